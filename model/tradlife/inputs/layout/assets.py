"""The columns of Assets, the list of holdings."""

from dataclasses import replace

from tradlife.inputs.bounds import AMOUNT, RATE, YEARS
from tradlife.inputs.holding_types import TYPE_SPELLINGS, TYPES
from tradlife.inputs.layout.column import REQUIRED, Column, Layout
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
    ),
    Column(
        "Coupon",
        replace(RATE, high=0.5, usual=0.12),
        "A bond's yearly interest, as a share of Nominal.",
        0,
        also=("CouponRate",),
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

ASSETS = Layout(
    "Assets",
    {2: "Optional. One row for each holding, here or in a file for --assets."},
    [
        Column("Asset", label, "An id.", "its place in the table", also=("AssetID", "ID", "Holding", "HoldingID")),
        Column("Type", TYPE_SPELLINGS, f"{listed(TYPES, 'or')}.", REQUIRED, also=("AssetType", "AssetClass")),
        Column(
            "MarketValue",
            AMOUNT,
            "The value in the reporting currency, with accrued interest.",
            REQUIRED,
            also=("MV", "FairValue"),
        ),
        Column(
            "Issuer",
            label,
            "The single name: for cash, the bank.",
            "a name of its own",
            also=("IssuerName", "Counterparty"),
        ),
        Column(
            "CQS",
            credit_step,
            "The credit quality step, 0 to 6, or a rating such as AA- or Baa2.",
            "unrated",
            also=("Rating", "CreditRating", "CreditQualityStep"),
        ),
        Column("Currency", currency_code, "The holding's currency, such as USD.", "the reporting one", also=("CCY",)),
        Column("ValuationDate", as_typed, "The date of the list. It must be that of the policies."),
        *_OF_BONDS,
        Column("MaturityDate", as_typed, "The date of a bond's repayment.", also=("RedemptionDate",)),
    ],
)
