"""The columns of the two basis tables, ProductSpecTable and AssumptionTable."""

from dataclasses import replace

from tradlife.inputs.bounds import AMOUNT, CALENDAR_YEAR, FACTOR, RATE, SIGNED_RATE, SMALL_RATE, YEARS
from tradlife.inputs.layout.column import REQUIRED, Column, Layout, in_format
from tradlife.tabular.names import label
from tradlife.tabular.table import Bounds

KEYS = ("Product", "PolType", "Gen")
"""The columns of PolicyData that both tables have too, to say which policies a row is for."""

_MATCHING = (
    "A blank Product, PolType or Gen matches any policy. For each column, the matching row with the most of "
    "those three filled wins."
)
_OF_COVER = replace(RATE, hint="; write 3 per mille as 0.003", usual=0.05)
_OF_PREMIUM = replace(RATE, high=3, hint="; write 40% as 0.4", usual=1.5)
_POINTS = Bounds(0, 89, hint="; it is in percentage points", unit="percent")
_SURRENDERS = replace(RATE, usual=0.9)


def _table(name: str, meaning: str, blank: str) -> Column:
    return Column(name, label, meaning, blank, refers_to="table")


def _by_duration(name: str, bounds: Bounds, what: str, blank: float) -> Column:
    return Column(name, bounds, f"{what}: a number, or a column of AsmpByDuration.", blank, refers_to="duration")


PRICING = Layout(
    "ProductSpecTable",
    {1: f"The pricing basis: it fixes premiums, reserves and cash values. {_MATCHING}"},
    [
        _table("MortTablePrem", "The id of the pricing table in MortalityTables.", REQUIRED),
        Column("IntRatePrem", SIGNED_RATE, "The pricing interest rate.", REQUIRED),
        _table("MortTableVal", "The table of the statutory reserve. It affects profit only.", "MortTablePrem"),
        Column("IntRateVal", SIGNED_RATE, "The interest rate of the statutory reserve.", "IntRatePrem"),
        Column("LoadAcqSAParam1", SMALL_RATE, "The acquisition loading, per unit of sum assured.", 0),
        Column("LoadAcqSAParam2", SMALL_RATE, "A further acquisition loading, scaled by min(term / 10, 1).", 0),
        Column("LoadMaintSA", _OF_COVER, "The yearly loading, per unit of sum assured.", 0),
        Column("LoadMaintSA2", _OF_COVER, "A further yearly loading once premiums have ended.", 0),
        Column("LoadMaintPremParam1", RATE, "The loading as a share of the premium.", "from LoadMaintPremParam2"),
        Column("LoadMaintPremParam2", _POINTS, "The premium's loading is this plus min(term, 10), in percent.", "none"),
        Column("SurrChargeParam1", SMALL_RATE, "The surrender charge at issue, per unit of sum assured.", 0),
        Column("SurrChargeParam2", SMALL_RATE, "A further surrender charge, scaled by min(term / 10, 1).", 0),
        Column("SurrValueFactor", FACTOR, "The share of the cash value that is paid. 0 for none.", 1),
        Column("ClaimTiming", {"MID": (), "END": ()}, "MID or END: when in the year deaths are priced as paid.", "MID"),
    ],
)

_TREATY = [
    Column("QuotaShare", RATE, "The share of each death benefit that is reinsured. Not for ANN.", 0),
    Column("Retention", AMOUNT, "The most of a death benefit that is kept, after the quota share.", "no limit"),
    Column("ReinsRate", FACTOR, "The reinsurance premium, as a multiple of BaseMort on what is ceded.", "no treaty"),
]
TREATY = tuple(column.name for column in _TREATY)

ASSUMPTIONS = Layout(
    "AssumptionTable",
    {
        1: f"The best-estimate basis. {_MATCHING}",
        2: "MortImprove may also name a scale of improvement, by age or by age and calendar year.",
    },
    [
        _table("BaseMort", "The id of the best-estimate table in MortalityTables.", REQUIRED),
        _by_duration("MortFactor", FACTOR, "A factor on mortality", 1),
        Column(
            "MortImprove",
            SIGNED_RATE,
            "The yearly fall in mortality from the valuation date.",
            0,
            later={2: {"refers_to": "scale"}},
        ),
        _by_duration("Surrender", _SURRENDERS, "The surrender rate", 0),
        _table("DisabTable", "The id of the disability incidence table.", "required with a DisabBenefit"),
        Column("CommInitPrem", _OF_PREMIUM, "Initial commission, as a share of the first year's premium.", 0),
        Column("CommRenPrem", SMALL_RATE, "Renewal commission, as a share of the premium.", 0),
        Column("CommRenTerm", YEARS, "The policy year, from 0, in which renewal commission stops.", 0),
        Column("ExpsAcqAnnPrem", _OF_PREMIUM, "Acquisition expense, as a share of the first year's premium.", 0),
        Column("ExpsAcqSA", SMALL_RATE, "Acquisition expense, per unit of sum assured.", 0),
        Column("ExpsAcqPol", AMOUNT, "Acquisition expense for each policy.", 0),
        Column("ExpsMaintPrem", SMALL_RATE, "Yearly expense, as a share of the premium.", 0),
        Column("ExpsMaintSA", _OF_COVER, "Yearly expense, per unit of sum assured. It grows with inflation.", 0),
        Column("ExpsMaintPol", AMOUNT, "Yearly expense for each policy. It grows with inflation.", 0),
        *in_format(
            2,
            Column("MortBaseYear", CALENDAR_YEAR, "The year that BaseMort is for, from which a scale improves it."),
            *_TREATY,
            is_sparse=True,
        ),
    ],
)
