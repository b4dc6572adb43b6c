"""What each table and column of the input means, in the words that workbooks show."""

_KEYS = (
    "A blank Product, PolType or Gen matches any policy. For each column, the matching row with the most of "
    "those three filled wins."
)
# For each table: what it is, and for each column its meaning and what a blank stands for.
GLOSSARY: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "PolicyData": (
        "One row for each policy or model point.",
        {
            "Policy": ("A unique id, text or number.", "its place in the table"),
            "Product": ("TERM, WL (whole life), ENDW (endowment) or ANN (annuity).", "required"),
            "PolType": ("A variant of the product.", "optional"),
            "Gen": ("The tariff generation.", "optional"),
            "Sex": ("M or F.", "required"),
            "IssueAge": ("The age at issue, in whole years.", "required"),
            "Duration": ("Whole years in force at the valuation date.", "0: new business"),
            "PolicyTerm": ("Years from issue to maturity.", "WL and ANN: for life; else required"),
            "PremTerm": ("Years of premiums. 1 is a single premium.", "the term; ANN: DeferPeriod"),
            "DeferPeriod": ("ANN only: years from issue to the first pension.", "0"),
            "PremFreq": ("Premium instalments a year.", "1"),
            "PolicyCount": ("How many policies the row stands for. May be fractional.", "1"),
            "SumAssured": ("The sum assured of one policy. For ANN, the yearly pension.", "required"),
            "AnnualPremium": ("The actual yearly premium of one policy.", "priced from ProductSpecTable"),
            "DisabBenefit": ("A lump sum for each disability claim. The policy stays in force.", "0"),
            "Segment": ("INST for group pension fund management, which has a higher mass lapse.", "RETAIL"),
            "Revisable": ("1 if the pension is exposed to revision risk.", "0"),
        },
    ),
    "ProductSpecTable": (
        f"The pricing basis: it fixes premiums, reserves and cash values. {_KEYS}",
        {
            "MortTablePrem": ("The id of the pricing table in MortalityTables.", "required"),
            "IntRatePrem": ("The pricing interest rate.", "required"),
            "MortTableVal": ("The table of the statutory reserve. It affects profit only.", "MortTablePrem"),
            "IntRateVal": ("The interest rate of the statutory reserve.", "IntRatePrem"),
            "LoadAcqSAParam1": ("The acquisition loading, per unit of sum assured.", "0"),
            "LoadAcqSAParam2": ("A further one, scaled by min(term / 10, 1).", "0"),
            "LoadMaintSA": ("The yearly loading, per unit of sum assured.", "0"),
            "LoadMaintSA2": ("A further yearly loading once premiums have ended.", "0"),
            "LoadMaintPremParam1": ("The loading as a share of the premium.", "0"),
            "LoadMaintPremParam2": ("In its place: this plus min(term, 10), in percent.", "0"),
            "SurrChargeParam1": ("The surrender charge at issue, per unit of sum assured.", "0"),
            "SurrChargeParam2": ("A further one, scaled by min(term / 10, 1).", "0"),
            "SurrValueFactor": ("The share of the cash value that is paid. 0 for none.", "1"),
            "ClaimTiming": ("MID or END: when in the year death claims are priced as paid.", "MID"),
        },
    ),
    "AssumptionTable": (
        f"The best-estimate basis. {_KEYS}",
        {
            "BaseMort": ("The id of the best-estimate table in MortalityTables.", "required"),
            "MortFactor": ("A factor on mortality: a number, or a column of AsmpByDuration.", "1"),
            "MortImprove": ("The yearly fall in mortality from the valuation date.", "0"),
            "Surrender": ("The surrender rate: a number, or a column of AsmpByDuration.", "0"),
            "DisabTable": ("The id of the disability incidence table.", "required with a DisabBenefit"),
            "CommInitPrem": ("Initial commission, as a share of the first year's premium.", "0"),
            "CommRenPrem": ("Renewal commission, as a share of the premium.", "0"),
            "CommRenTerm": ("The policy year, from 0, in which renewal commission stops.", "0"),
            "ExpsAcqPol": ("Acquisition expense for each policy.", "0"),
            "ExpsAcqAnnPrem": ("Acquisition expense, as a share of the first year's premium.", "0"),
            "ExpsAcqSA": ("Acquisition expense, per unit of sum assured.", "0"),
            "ExpsMaintPol": ("Yearly expense for each policy. It grows with inflation.", "0"),
            "ExpsMaintPrem": ("Yearly expense, as a share of the premium.", "0"),
            "ExpsMaintSA": ("Yearly expense, per unit of sum assured. It grows with inflation.", "0"),
        },
    ),
    "AsmpByDuration": (
        "Optional. Rates by policy year, in columns that you name and AssumptionTable refers to.",
        {"Year": ("The policy year, from 0. The last row continues.", "required")},
    ),
    "MortalityTables": (
        "Yearly rates of death or disability, with ages down the first column. A mortality table ends at its "
        "first rate of 1, or its last filled age. Disability incidence is 0 past the end of its table.",
        {
            "TableID": ("Row 1: the table's id, a number or a name.", "the one to its left"),
            "Sex": ("Row 2: M or F.", "required"),
        },
    ),
    "Scenarios": (
        "Risk-free interest rates.",
        {
            "ScenID": ("The scenario's number, for --scenario.", "required"),
            "Year": ("Years from the valuation date, from 0. The last row continues.", "required"),
            "IntRate": ("The one-year forward rate from that year to the next.", "required"),
        },
    ),
    "ConstParams": (
        "Optional. A name and its value in each row.",
        {
            "InflRate": ("Yearly expense inflation.", "0"),
            "CnsmpTax": ("Consumption tax on commission.", "0"),
            "OtherAssets": ("The value of the assets that are not in AssetCashFlows.", "0"),
            "MCRFloor": ("The absolute floor of the MCR, in the book's currency.", "0"),
            "CoCRate": ("The cost-of-capital rate, used unless --regime is given.", "6%"),
        },
    ),
    "PremiumWaiverCost": (
        "Optional. A bound and a cost in each row. The cost, a share of the premium, is that of the first row "
        "whose bound is blank or above the premium term.",
        {},
    ),
    "AssetCashFlows": (
        "Optional. Fixed cash flows of the assets, such as bonds. Their value moves with interest rates.",
        {
            "Year": ("Years from the valuation date.", "required"),
            "CashFlow": ("The amount received.", "required"),
        },
    ),
}

# What a workbook of format 2 may have as well. In any other, these names are the user's own.
FORMAT_2: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "PolicyData": (
        "Dates may stand in for IssueAge, Duration and PolicyTerm.",
        {
            "Status": ("In force, or why the row is left out: lapsed, dead, matured and so on.", "an error"),
            "BirthDate": ("The date of birth. With IssueDate, it gives IssueAge.", "optional"),
            "IssueDate": ("The date on which cover began. With ValuationDate, it gives the duration.", "optional"),
            "MaturityDate": ("The date on which cover ends. With IssueDate, it gives PolicyTerm.", "optional"),
            "ValuationDate": ("The date of the extract, the same in every row.", "that of ConstParams"),
            "DurationMonths": ("Policy months that have begun by the valuation date.", "optional"),
            "InstalmentPremium": ("One instalment of the premium. Times PremFreq, it is AnnualPremium.", "optional"),
            "PayFreq": ("ANN only: instalments of pension a year.", "1"),
            "BenefitGrowth": ("TERM and ANN: the rise in the benefit at each anniversary.", "level"),
            "LoanRate": ("TERM only: cover falls like a repayment loan at this rate.", "level"),
            "GuaranteePeriod": ("ANN only: years from the first pension that are paid even after death.", "0"),
            "Sex2": ("TERM only: the sex of a second life. The policy pays on the first death.", "one life"),
            "IssueAge2": ("The second life's age at issue.", "optional"),
            "BirthDate2": ("The second life's date of birth.", "optional"),
        },
    ),
    "AssumptionTable": (
        "MortImprove may also name a scale of improvement, by age or by age and calendar year.",
        {
            "MortBaseYear": (
                "The calendar year that BaseMort is for. A scale improves it from then on.",
                "with a scale",
            ),
            "QuotaShare": ("The share of each death benefit that is reinsured. Not for ANN.", "0"),
            "Retention": ("The most of a death benefit that is kept, after the quota share.", "no limit"),
            "ReinsRate": ("The reinsurance premium, as a multiple of BaseMort on the amount ceded.", "with a treaty"),
        },
    ),
    "ConstParams": (
        "Format 2 turns on dates, months, changing benefits, Mapping, a treaty, Assets and tiers.",
        {
            "Format": ("The version of this layout: 2.", "1"),
            "StepsPerYear": ("1, or 12 for monthly steps.", "1"),
            "ValuationDate": ("The valuation is at the end of this day.", "the policies' own column"),
            "AgeBasis": ("LAST or NEAREST: the birthday that gives the age at issue.", "LAST"),
            "DateFormat": ("DMY, MDY or YMD, for a file whose dates do not show which.", "told from the file"),
            "MortBaseYear": ("As in AssumptionTable, for all rows that give none.", "optional"),
            "Currency": ("The reporting currency, such as EUR.", "required if a holding names one"),
            "ReinsurerCQS": ("The reinsurer's credit quality step or rating, or NR.", "required with a treaty"),
            "SymmetricAdjustment": ("What is added to the equity shocks at the valuation date.", "0"),
            "OtherLiabilities": ("All liabilities but technical provisions, deferred tax and subordinated debt.", "0"),
            "DeferredTaxLiability": ("The net deferred tax liability. It limits the tax relief on a loss.", "0"),
            "TaxRate": ("The rate at which a loss saves tax.", "0"),
            "Tier1Restricted": ("Own funds of restricted tier 1.", "0"),
            "Tier2": ("Own funds of tier 2, such as a subordinated loan.", "0"),
            "Tier3": ("Own funds of tier 3.", "0"),
            "EarnedPremiums": ("Gross premiums earned in the last twelve months.", "from the policies in force"),
            "PriorPremiums": ("Those of the twelve months before.", "no charge for growth"),
        },
    ),
    "Mapping": (
        "Optional. How to read an extract. Without a Code, a row renames a column. With one, it sets a column of "
        "ours wherever the source has that code. Without a Source, it sets that column for every policy.",
        {
            "Source": ("A column of the extract.", "every policy"),
            "Code": ("A value in it. (blank) stands for an empty cell.", "the whole column"),
            "Column": ("A column of PolicyData or Assets, or one of your own.", "required"),
            "Value": ("What that column gets.", "left blank"),
            "Table": ("PolicyData or Assets: which of the two the row is for.", "told from Column"),
        },
    ),
    "Assets": (
        "Optional. One row for each holding, here or in a file for --assets. The last five columns are for bonds.",
        {
            "Asset": ("A unique id.", "its place in the table"),
            "Type": (
                "GOV, GOV_OTHER, BOND, COVERED, EQUITY1, EQUITY2, PROPERTY, CASH, RECEIVABLE or OVERDUE.",
                "required",
            ),
            "MarketValue": ("The value in the reporting currency, with accrued interest.", "required"),
            "Issuer": ("The single name: for cash, the bank.", "a name of its own"),
            "CQS": ("The credit quality step, 0 to 6, or a rating such as AA- or Baa2.", "unrated"),
            "Currency": ("The holding's currency, such as USD.", "the reporting currency"),
            "ValuationDate": ("The date of the list. It must be that of the policies.", "optional"),
            "Nominal": ("What is repaid at maturity, in the reporting currency.", "MarketValue"),
            "Coupon": ("Yearly interest, as a share of Nominal.", "0"),
            "Maturity": ("Years from the valuation date to repayment.", "MaturityDate, or ModDuration"),
            "MaturityDate": ("The date of repayment.", "optional"),
            "ModDuration": ("The modified duration, in years.", "from the cash flows"),
        },
    ),
}

SYNONYMS = {
    "Asset": ("AssetID", "ID", "Holding", "HoldingID"),
    "Type": ("AssetType", "AssetClass"),
    "MarketValue": ("MV", "FairValue"),
    "Issuer": ("IssuerName", "Counterparty"),
    "CQS": ("Rating", "CreditRating", "CreditQualityStep"),
    "Currency": ("CCY",),
    "Nominal": ("NominalValue", "Par", "ParValue", "FaceValue"),
    "Coupon": ("CouponRate",),
    "Maturity": ("YearsToMaturity",),
    "MaturityDate": ("RedemptionDate",),
    "ModDuration": ("ModifiedDuration",),
}


WORKBOOK_TABLES: dict[str, list[str] | None] = {
    **{
        table: ["Product", "PolType", "Gen", *GLOSSARY.get(table, ("", {}))[1]]
        for table in (*GLOSSARY, "LifeCorr", "LargePolDiscount")
    },
    **dict.fromkeys(["ConstParams", "PremiumWaiverCost", "LifeShocks"]),
}
"""Each table that a workbook may hold, with the columns that must not be left out of it. None if it has no headers."""


def meanings(table: str) -> dict[str, str]:
    """The meaning of each column of a table, as a phrase to put in a message."""
    columns = GLOSSARY.get(table, ("", {}))[1] | FORMAT_2.get(table, ("", {}))[1]
    sentences = {name: meaning.split(". ")[0].rstrip(".") for name, (meaning, _) in columns.items()}
    return {
        name: text[0].lower() + text[1:] if text[1] == text[1].lower() else text for name, text in sentences.items()
    }
