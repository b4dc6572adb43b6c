"""What a valuation gives."""

from dataclasses import KW_ONLY, asdict, dataclass, field, fields
from typing import Any

import pandas as pd

from tradlife.engine.passes.totals import RunTotals
from tradlife.valuation.sums import Sums

FORMAT_VERSION = 1
_NOT_IN_JSON = ("per_policy", "holdings", "single_names", "templates", "_totals", "_sums")


@dataclass(frozen=True)
class Scr:
    """The solvency capital requirement and its parts."""

    mortality: float
    longevity: float
    disability: float
    lapse: float
    expense: float
    revision: float
    catastrophe: float
    lapse_up: float
    lapse_down: float
    lapse_mass: float
    life: float
    interest_up: float
    interest_down: float
    interest: float
    basic: float
    operational: float
    total: float
    equity: float = 0.0
    property: float = 0.0
    spread: float = 0.0
    concentration: float = 0.0
    currency: float = 0.0
    market: float = 0.0
    default_type1: float = 0.0
    default_type2: float = 0.0
    default: float = 0.0
    deferred_tax: float = 0.0
    """0 or negative."""


@dataclass(frozen=True)
class Diversification:
    """The share of the sum of the parts that aggregation takes away."""

    life: float
    overall: float


@dataclass(frozen=True)
class Approximation:
    """A simplified risk margin, and its error as a share of the exact one. None where there is none."""

    value: float | None
    error: float | None


@dataclass(frozen=True, eq=False)
class Valuation:
    """A book's figures at the valuation date, and their run-off. Amounts are in the book's currency."""

    policies: int
    regime: str
    bel: float
    scr: Scr
    risk_margin: float
    technical_provisions: float
    assets: float | None
    own_funds: float | None
    solvency_ratio: float | None
    status: str | None
    mcr: float | None
    diversification: Diversification
    simplified_risk_margins: dict[str, Approximation]
    runoff: pd.DataFrame = field(repr=False)
    """A row for each t: the in-force, the BEL, every part of the SCR, and the risk margin."""
    cash_flows: pd.DataFrame = field(repr=False)
    """A row for each year t: premiums, claims, expenses, the net flow, and those of the assets and any treaty."""
    record: dict[str, Any] = field(repr=False)
    """What was run: versions, hashes of the inputs and the model, and each parameter with its source."""
    _totals: RunTotals = field(repr=False)
    notices: tuple[str, ...] = field(default=(), repr=False)
    groups: pd.DataFrame | None = field(default=None, repr=False)
    """With ``by``: a row for each value of that column, or for each set of values of several."""
    per_policy: pd.DataFrame | None = field(default=None, repr=False)
    """With ``per_policy``: a row for each policy, in the order of the input."""
    group_cash_flows: pd.DataFrame | None = field(default=None, repr=False)
    """With ``by``: a row for each group and year t."""
    _: KW_ONLY
    recoverables: float = 0.0
    """The treaty as an asset, after the reinsurer's expected default. ``assets`` includes it, and ``bel`` is gross."""
    life_gross: float = 0.0
    """The life SCR without the treaty."""
    other_liabilities: float = 0.0
    """With the deferred tax liability."""
    uncharged_assets: float = 0.0
    """OtherAssets and the value of AssetCashFlows, which carry no equity, spread or default charge."""
    eligible_scr: float | None = None
    """The own funds that count toward the SCR, and so the top of the solvency ratio."""
    eligible_tiers: dict[str, float] | None = field(default=None, repr=False)
    eligible_mcr: float | None = None
    mcr_ratio: float | None = None
    holdings: pd.DataFrame | None = field(default=None, repr=False)
    """A row for each listed holding: its value, duration, spread and charges."""
    single_names: pd.DataFrame | None = field(default=None, repr=False)
    """A row for each name of concentration risk, the largest charge first."""
    templates: pd.DataFrame | None = field(default=None, repr=False)
    """The supervisory templates: a value for each template, row and column."""
    _sums: Sums = field(default_factory=Sums, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife run --json`` prints. It leaves out the long tables."""
        members = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in _NOT_IN_JSON}
        return {"format_version": FORMAT_VERSION} | {name: _plain(member) for name, member in members.items()}


def _plain(member: Any) -> Any:
    if isinstance(member, pd.DataFrame):
        return member.reset_index().to_dict("records")
    if isinstance(member, Scr | Diversification | Approximation):
        return asdict(member)
    if isinstance(member, dict):
        return {key: _plain(value) for key, value in member.items()}
    return list(member) if isinstance(member, tuple) else member
