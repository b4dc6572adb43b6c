"""The columns of PolicyData."""

from dataclasses import replace

from tradlife.inputs.bounds import AGE, AMOUNT, MONTHS, SIGNED_RATE, YEARS
from tradlife.inputs.layout.column import REQUIRED, Column, Layout, in_format
from tradlife.inputs.layout.values import as_typed, flag
from tradlife.inputs.products import PRODUCT_NAMES, PRODUCT_SPELLINGS, SEXES
from tradlife.tabular.names import key_label, label
from tradlife.tabular.table import Bounds

FREQUENCY = Bounds(1, 366, whole=True)
_TERM = replace(YEARS, low=1)

_FORMAT_1 = [
    Column(
        "Policy",
        label,
        "A unique id, text or number.",
        "its place in the table",
        also=("PolicyID", "PolicyNo", "PolicyNumber"),
    ),
    Column("Product", PRODUCT_SPELLINGS, f"{PRODUCT_NAMES}.", REQUIRED),
    Column("PolType", key_label, "A variant of the product.", also=("PolicyType",)),
    Column("Gen", key_label, "The tariff generation."),
    Column("Sex", SEXES, "M or F.", REQUIRED, also=("Gender",)),
    Column("IssueAge", AGE, "The age at issue, in whole years.", REQUIRED, later={2: {"blank": "from the dates"}}),
    Column(
        "Duration",
        YEARS,
        "Whole years in force at the valuation date.",
        0,
        later={2: {"holds": replace(YEARS, whole=False), "blank": "from the dates, or else 0"}},
        rare_blanks=1,
    ),
    Column("PolicyTerm", _TERM, "Years from issue to maturity.", "WL and ANN: for life; else required"),
    Column("PremTerm", YEARS, "Years of premiums. 1 is a single premium.", "the term; ANN: DeferPeriod"),
    Column("DeferPeriod", YEARS, "ANN only: years from issue to the first pension.", 0),
    Column("PremFreq", FREQUENCY, "Premium instalments a year.", 1, rare_blanks=0.5),
    Column("PolicyCount", AMOUNT, "How many policies the row stands for. May be fractional.", 1, rare_blanks=1),
    Column("SumAssured", AMOUNT, "The sum assured of one policy. For ANN, the yearly pension.", REQUIRED),
    Column("AnnualPremium", AMOUNT, "The actual yearly premium of one policy.", "priced by the model", rare_blanks=0.5),
    Column("DisabBenefit", AMOUNT, "A lump sum for each disability claim. The policy stays in force.", 0),
    Column("Segment", label, "INST for group pension fund management, which has a higher mass lapse.", "RETAIL"),
    Column("Revisable", flag, "1 if the pension is exposed to revision risk.", 0),
]
_DATES = [
    Column("BirthDate", as_typed, "The date of birth. With IssueDate, it gives IssueAge.", also=("DateOfBirth", "DOB")),
    Column(
        "IssueDate",
        as_typed,
        "The date on which cover began. With ValuationDate, it gives the duration.",
        also=("StartDate", "DateOfIssue", "InceptionDate", "CommencementDate", "EntryDate", "PolicyStartDate"),
    ),
    Column(
        "MaturityDate",
        as_typed,
        "The date on which cover ends. With IssueDate, it gives PolicyTerm.",
        also=("DateOfMaturity", "ExpiryDate", "EndDate", "PolicyEndDate"),
    ),
    Column("BirthDate2", as_typed, "The second life's date of birth.", also=("DateOfBirth2", "DOB2")),
    Column("ValuationDate", as_typed, "The date of the extract, the same in every row.", "that of ConstParams"),
]
_FORMAT_2 = [
    Column(
        "Status",
        label,
        "In force, or why the row is left out: lapsed, dead, matured and so on.",
        "an error",
        also=("PolicyStatus",),
    ),
    *_DATES,
    Column(
        "DurationMonths",
        MONTHS,
        "Policy months that have begun by the valuation date.",
        also=("DurationMth", "DurationInMonths", "MonthsInForce"),
    ),
    Column(
        "InstalmentPremium",
        AMOUNT,
        "One instalment of the premium. Times PremFreq, it is AnnualPremium.",
        also=("InstallmentPremium", "ModalPremium"),
    ),
    Column("PayFreq", FREQUENCY, "ANN only: instalments of pension a year.", 1),
    Column("BenefitGrowth", SIGNED_RATE, "TERM and ANN: the rise in the benefit at each anniversary.", 0),
    Column("LoanRate", replace(SIGNED_RATE, low=0), "TERM only: cover falls like a loan at this rate.", "level"),
    Column("GuaranteePeriod", YEARS, "ANN only: years from the first pension that are paid even after death.", 0),
    Column("Sex2", SEXES, "TERM only: a second life's sex. The first death is paid.", "one life", also=("Gender2",)),
    Column("IssueAge2", AGE, "The second life's age at issue."),
]

POLICY_DATA = Layout(
    "PolicyData",
    {1: "One row for each policy or model point.", 2: "Dates may stand in for IssueAge, Duration and PolicyTerm."},
    [*_FORMAT_1, *in_format(2, *_FORMAT_2, is_sparse=True)],
    row_noun="policy",
)
DATES = tuple(column.name for column in _DATES)
