"""The columns of Assets, the list of holdings."""

from dataclasses import replace

from tradlife.inputs.bounds import AMOUNT, RATE, SIGNED_AMOUNT, YEARS
from tradlife.inputs.holding_types import TYPE_SPELLINGS, TYPES, UNCHARGED
from tradlife.inputs.layout.column import REQUIRED, Column, Layout, in_format
from tradlife.inputs.layout.values import as_typed, currency_code
from tradlife.inputs.ratings import credit_step
from tradlife.tabular.names import label, listed

_DURATION = replace(YEARS, high=150, whole=False, hint="; it is in years")

_OF_BONDS = [
    Column(
        "Nominal",
        AMOUNT,
        "A bond's repayment at maturity, in the reporting currency.",
        "MarketValue",
        also=("NominalValue", "Par", "ParValue", "FaceValue"),
        rare_blanks=0.5,
    ),
    Column(
        "Coupon",
        replace(RATE, high=0.5, usual=0.12),
        "A bond's yearly interest, as a share of Nominal.",
        0,
        also=("CouponRate",),
        rare_blanks=1,
    ),
    Column(
        "Maturity",
        replace(_DURATION, hint="; it is in years from now, and a date goes in MaturityDate"),
        "Years from the valuation date to a bond's repayment.",
        "MaturityDate, or ModDuration",
        also=("YearsToMaturity",),
    ),
    Column("ModDuration", _DURATION, "A bond's duration, in years.", "from its flows", also=("ModifiedDuration",)),
]
BOND_TERMS = tuple(column.name for column in _OF_BONDS)
_OF_THE_LIST = [
    Column("PortfolioCurrency", currency_code, "The currency that the list's amounts are in.", "not checked"),
    Column("PortfolioValue", AMOUNT, "The list's own total, in each row, to which the rows are tied.", "not checked"),
    Column("Caveat", label, "What the model leaves out of the holding's risk. A notice repeats it, with the value."),
]

ASSETS = Layout(
    "Assets",
    {2: "Optional. One row for each holding, here or in a file for --assets."},
    [
        Column("Asset", label, "An id.", "its place in the table", also=("AssetID", "ID", "Holding", "HoldingID")),
        Column(
            "Type", TYPE_SPELLINGS, f"{listed([*TYPES, UNCHARGED], 'or')}.", REQUIRED, also=("AssetType", "AssetClass")
        ),
        Column(
            "MarketValue",
            SIGNED_AMOUNT,
            "The value in the reporting currency, with accrued interest. Negative cash is a liability.",
            REQUIRED,
            also=("MV", "FairValue"),
        ),
        Column(
            "Issuer",
            label,
            "The single name: for cash, the bank.",
            "a name of its own",
            also=("IssuerName", "Counterparty"),
            rare_blanks=1,
        ),
        Column(
            "CQS",
            credit_step,
            "The credit quality step, 0 to 6, or a rating such as AA- or Baa2.",
            "unrated",
            also=("Rating", "CreditRating", "CreditQualityStep"),
            rare_blanks=0.5,
        ),
        Column(
            "Currency",
            currency_code,
            "The holding's currency, such as USD.",
            "the reporting one",
            also=("CCY",),
            rare_blanks=0.5,
        ),
        Column("ValuationDate", as_typed, "The date of the list. It must be that of the policies."),
        *_OF_BONDS,
        Column(
            "MaturityDate",
            as_typed,
            "The date of a bond's repayment. 9999-12-31 is a perpetual.",
            also=("RedemptionDate",),
        ),
        *in_format(2, *_OF_THE_LIST, is_addition=True),
    ],
    row_noun="holding",
)
