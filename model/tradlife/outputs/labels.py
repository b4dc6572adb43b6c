"""How figures are named and written for people."""

from typing import Any

from tradlife.valuation.columns import FLOWS, policy_columns
from tradlife.valuation.result import FIGURES, SCR_PARTS

RATIOS = tuple(figure.flat_name for figure in FIGURES.values() if figure.unit == "ratio")
_SCR_LABELS = {name: figure.label for name, figure in SCR_PARTS.items()}
DRIVER_LABELS = _SCR_LABELS | {"lapse": "Lapse level", "mass_lapse": "Mass lapse", "default": "Default"}
COLUMN_LABELS = {
    **_SCR_LABELS,
    **{name: column.label for name, column in policy_columns({}, has_treaty=True, has_bonuses=True).items()},
    **{name: flow.label for name, flow in FLOWS.items()},
    "policies": "Policies",
    "time_value": "Time value",
    "time_value_error": "Its standard error",
    "asset_flow": "Asset cash flow",
    "other": "Other, added by an edit",
    "bond_flow": "Listed bonds, less their spreads",
}
ASSET_DRIVERS_NOTE = (
    "Each asset driver loses a multiple of its standard charge. Default and concentration count as rare events, "
    "like a catastrophe, that reach their charges once in 200 years. No single issuer is simulated."
)
FUNDS_NOTE = (
    "In each full revaluation the policies are projected again on the moved curve and funds, so any units and bonuses "
    "follow the markets, and the standard formula's charges are shown net of what bonuses absorb. Default and "
    "concentration are multiples of their charges, and reach no policy. Volatilities and any VA do not move."
)
DEPENDENCE_NOTE = (
    "These rows share one smaller sample, so that their differences are sharp. The row with the copula of the main "
    "figure estimates that same SCR again, and differs from it only by sampling error."
)
ROW_FIGURES = {"rows": "Count", "sum_assured": "SumAssured", "sum_assured_times_count": "Times PolicyCount"}


def row_lines(rows: dict[str, Any]) -> list[tuple[str, dict[str, float]]]:
    """The reconciliation of a book's rows, line by line."""
    left_out = [(f"Left out: {reason}", figures) for reason, figures in rows["left_out"].items()]
    return [("Read", rows["read"]), *left_out, ("Valued", rows["valued"])]


def money(amount: float | None, signed: bool = False) -> str:
    """An amount in whole units, with thousands separators."""
    if amount is None:
        return "n/a"
    return f"{round(amount):+,}" if signed and round(amount) else f"{round(amount):,}"


def percent(share: float | None, signed: bool = False) -> str:
    """A share as a percentage, to one decimal."""
    if share is None:
        return "n/a"
    return f"{share:+.1%}" if signed and round(share, 3) else f"{share:z.1%}"


def points(change: float | None) -> str:
    """A change in a ratio, in percentage points."""
    return percent(change, signed=True).replace("%", " pp")


def signed(name: str, change: float | None) -> str:
    """A change in a figure, which may be a ratio."""
    return points(change) if name in RATIOS else money(change, signed=True)
