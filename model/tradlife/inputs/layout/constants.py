"""The constants of ConstParams: amounts and rates that cells read, and settings that say how the workbook is read."""

from dataclasses import replace

from tradlife.inputs.bounds import AMOUNT, CALENDAR_YEAR, RATE, SIGNED_AMOUNT, SIGNED_RATE, SMALL_RATE
from tradlife.inputs.layout import values
from tradlife.inputs.layout.column import Column, Layout, in_format
from tradlife.inputs.ratings import credit_step
from tradlife.tabular import dates
from tradlife.tabular.names import label

_FORMAT_1 = [
    Column("InflRate", SIGNED_RATE, "Yearly expense inflation.", 0),
    Column("CnsmpTax", SMALL_RATE, "Consumption tax on commission.", 0),
    Column("OtherAssets", SIGNED_AMOUNT, "The value of the assets that are not in AssetCashFlows.", 0),
    Column("MCRFloor", AMOUNT, "The absolute floor of the MCR, in the book's currency.", 0),
    Column("CoCRate", SMALL_RATE, "The cost-of-capital rate, used unless --regime is given.", "6%"),
]
_SETTINGS = [
    Column("Format", label, "The version of this layout: 2.", 1),
    Column("StepsPerYear", values.steps_per_year, "1, or 12 for monthly steps.", 1),
    Column("ValuationDate", values.as_typed, "The valuation is at the end of this day.", "the policies' own column"),
    Column("AgeBasis", values.age_basis, "LAST or NEAREST: the birthday that gives the age at issue.", "LAST"),
    Column("DateFormat", dates.order_of, "DMY, MDY or YMD, for dates that do not show which.", "told from the file"),
    Column("MortBaseYear", CALENDAR_YEAR, "The year that BaseMort is for, where AssumptionTable gives none."),
    Column("Currency", values.currency_code, "The reporting currency, such as EUR.", "required if a holding names one"),
    Column("ReinsurerCQS", credit_step, "The reinsurer's credit quality step, rating or NR.", "required with a treaty"),
]
_TIERS = [
    Column("Tier1Restricted", AMOUNT, "Own funds of restricted tier 1.", 0),
    Column("Tier2", AMOUNT, "Own funds of tier 2, such as a subordinated loan.", 0),
    Column("Tier3", AMOUNT, "Own funds of tier 3.", 0),
]
_FORMAT_2 = [
    Column("SymmetricAdjustment", replace(RATE, low=-1), "What is added to the equity shocks today.", 0),
    Column("TaxRate", replace(RATE, usual=0.6), "The rate at which a loss saves tax.", 0),
    Column("OtherLiabilities", AMOUNT, "All liabilities but provisions, deferred tax and subordinated debt.", 0),
    Column("DeferredTaxLiability", AMOUNT, "The net deferred tax liability. It limits the tax relief on a loss.", 0),
    *_TIERS,
    Column("EarnedPremiums", AMOUNT, "Gross premiums earned in the last twelve months.", "from the policies in force"),
    Column("PriorPremiums", AMOUNT, "Gross premiums earned in the twelve months before.", "no charge for growth"),
]

CONST_PARAMS = Layout(
    "ConstParams",
    {
        1: "Optional. A name and its value in each row.",
        2: "Format 2 turns on dates, months, changing benefits, Mapping, a treaty, Assets and tiers.",
    },
    [*_FORMAT_1, *in_format(2, *_SETTINGS, *_FORMAT_2)],
    has_headers=False,
)
CONSTANTS = {column.name: column for column in CONST_PARAMS.declared if column.name not in [s.name for s in _SETTINGS]}
"""The amounts and rates, which a cell reads with ``Inputs.constant``."""
TIERS = tuple(column.name for column in _TIERS)
OF_BASES = ("InflRate", "CnsmpTax")
"""The constants that are assumptions about the policies, and so change with the bases."""
