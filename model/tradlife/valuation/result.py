"""What a valuation gives. Each figure is declared here, on its field, and every output follows the declaration."""

import math
from dataclasses import KW_ONLY, asdict, dataclass, field, fields
from typing import Annotated, Any

import pandas as pd

from tradlife.engine.passes.totals import RunTotals
from tradlife.inputs.layout import TIERS
from tradlife.valuation.cells import Cell, Values
from tradlife.valuation.figures import Entry, Figure, declared
from tradlife.valuation.sums import Sums

FORMAT_VERSION = 1
_TABLES_NOT_IN_JSON = ("per_policy", "holdings", "single_names", "templates", "group_cells")
CAPITAL_LINES = range(100, 500)
"""The lines that build up the SCR, which is line 500. The balance sheet is above them, and the ratios are below."""
HEADLINES = ("solvency_ratio", "mcr_ratio", "own_funds", "total", "mcr", "technical_provisions")
"""The figures on the cover of the report."""
SENSITIVE = ("bel", "total", "risk_margin", "solvency_ratio")
"""The columns of a table of sensitivities. Its JSON and CSV files have every figure."""
WITHOUT_VA = ("technical_provisions", "own_funds", "total", "mcr", "solvency_ratio")
"""The figures that are also given without the volatility adjustment."""
LINES = {
    "with_profit": Figure("With-profit", "bel_with_profit", None, default=0.0),
    "unit_linked": Figure("Unit-linked", "bel_linked", None, default=0.0),
    "other": Figure("Other life", "bel_other", None),
}
"""The lines of business, each with its BEL."""
BRIDGED = ("bel", "risk_margin", "total", "own_funds", "solvency_ratio")
"""The figures of the analysis of change."""


def _charge(template: str, row: str, label: str, is_total: bool = False) -> Entry:
    """The net and the gross capital in the template of a module."""
    return Entry(template, row, "C0060 C0080", label, is_total)


def _life(label: str, risk: str, line: int, row: str) -> Figure:
    entry = _charge("S.26.03", row, f"{label} risk")
    return Figure(label, "risk_life_sub", line, (entry,), code=f"LifeRiskID.{risk}", depth=1, module="life")


def _lapse(label: str, shock: str, line: int, row: str, row_label: str) -> Figure:
    entry = _charge("S.26.03", row, f"  {row_label}")
    return Figure(label, "risk_lapse", line, (entry,), code=f"LapseShockID.{shock}", depth=2)


def _rates(label: str, shock: str, line: int, row: str) -> Figure:
    entry = _charge("S.26.01", row, f"  {label}")
    return Figure(label, "risk_interest_sub", line, (entry,), code=f"InterestShockID.{shock}", depth=2)


def _market(label: str, cell: str, line: int, row: str) -> Figure:
    entry = _charge("S.26.01", row, f"{label} risk")
    return Figure(label, cell, line, (entry,), depth=1, module="market", shown="unless nil")


def _default(label: str, cell: str, line: int, row: str, row_label: str) -> Figure:
    entry = Entry("S.26.02", row, "C0080", row_label)
    return Figure(label, cell, line, (entry,), depth=1, module="default", shown="unless nil")


def _module(label: str, cell: str, line: int, row: str, total: Entry, shown: Any = "always") -> Figure:
    """A module of the SCR. ``row`` is in the template of the whole, and ``total`` is the last row of its own."""
    entries = Entry("S.25.01", row, "C0030 C0040", total.label), total
    return Figure(label, cell, line, entries, is_total=True, shown=shown)


def _overall(row: str, label: str, is_total: bool = False) -> tuple[Entry]:
    return (Entry("S.25.01", row, "C0100", label, is_total),)


def _balance(row: str, label: str, is_total: bool = False) -> tuple[Entry]:
    return (Entry("S.02.01", row, "C0010", label, is_total),)


def _funds(row: str, label: str) -> tuple[Entry]:
    return (Entry("S.23.01", row, "C0010", label, is_total=True),)


def has_treaty(valuation: "Valuation") -> bool:
    """Whether any policy is reinsured."""
    return "reins_premiums" in valuation.cash_flows


def has_with_profit(valuation: "Valuation") -> bool:
    """Whether any policy earns bonuses, so that net and gross charges may differ."""
    return bool(valuation.bel_by_line["with_profit"])


def _has_market(valuation: "Valuation") -> bool:
    return any(part.of(valuation) for part in parts_of("market") if part.name != "interest")


def _has_default(valuation: "Valuation") -> bool:
    return any(part.of(valuation) for part in parts_of("default"))


def _has_tiers(valuation: "Valuation") -> bool:
    return any(valuation.record["parameters"].get(name, {}).get("value") for name in TIERS)


def _has_cover(valuation: "Valuation") -> bool:
    return valuation.mcr_ratio is not None


_LIFE_TOTAL = _charge("S.26.03", "R0900", "Life underwriting risk", is_total=True)
_MARKET_TOTAL = _charge("S.26.01", "R0800", "Market risk", is_total=True)
_DEFAULT_TOTAL = Entry("S.26.02", "R0400", "C0070 C0080", "Counterparty default risk", is_total=True)
_BASIC_TOTAL = Entry("S.25.01", "R0100", "C0030 C0040", "Basic SCR", is_total=True)
_INTEREST = _charge("S.26.01", "R0100", "Interest rate risk")


@dataclass(frozen=True)
class Scr:
    """The solvency capital requirement and its parts."""

    mortality: Annotated[float, _life("Mortality", "MORT", 110, "R0100")]
    longevity: Annotated[float, _life("Longevity", "LONGV", 120, "R0200")]
    disability: Annotated[float, _life("Disability", "DISAB", 130, "R0300")]
    lapse: Annotated[float, _life("Lapse", "LAPSE", 140, "R0400")]
    expense: Annotated[float, _life("Expense", "EXPS", 150, "R0500")]
    revision: Annotated[float, _life("Revision", "REV", 160, "R0600")]
    catastrophe: Annotated[float, _life("Catastrophe", "CAT", 170, "R0700")]
    lapse_up: Annotated[float, _lapse("Lapse up", "UP", 141, "R0410", "Lapses up")]
    lapse_down: Annotated[float, _lapse("Lapse down", "DOWN", 142, "R0420", "Lapses down")]
    lapse_mass: Annotated[float, _lapse("Mass lapse", "MASS", 143, "R0430", "Mass lapse")]
    life: Annotated[float, _module("Life SCR", "risk_life", 190, "R0030", _LIFE_TOTAL)]
    interest_up: Annotated[float, _rates("Rates up", "UP", 211, "R0120")]
    interest_down: Annotated[float, _rates("Rates down", "DOWN", 212, "R0110")]
    interest: Annotated[float, Figure("Interest", "risk_interest", 210, (_INTEREST,), depth=1, module="market")]
    basic: Annotated[float, Figure("Basic SCR", "scr_basic", 400, (_BASIC_TOTAL,), is_total=True)]
    operational: Annotated[float, Figure("Operational", "scr_operational", 420, _overall("R0130", "Operational risk"))]
    total: Annotated[float, Figure("SCR", "scr", 500, _overall("R0220", "SCR", is_total=True), is_total=True)]
    equity: Annotated[float, _market("Equity", "risk_equity", 220, "R0200")] = 0.0
    property: Annotated[float, _market("Property", "risk_property", 230, "R0300")] = 0.0
    spread: Annotated[float, _market("Spread", "risk_spread", 240, "R0400")] = 0.0
    concentration: Annotated[float, _market("Concentration", "risk_concentration", 250, "R0500")] = 0.0
    currency: Annotated[float, _market("Currency", "risk_currency", 260, "R0600")] = 0.0
    market: Annotated[float, _module("Market SCR", "risk_market", 290, "R0010", _MARKET_TOTAL, _has_market)] = 0.0
    default_type1: Annotated[
        float, _default("Banks and reinsurer", "risk_default_type1", 310, "R0100", "Type 1: banks and the reinsurer")
    ] = 0.0
    default_type2: Annotated[
        float, _default("Receivables", "risk_default_type2", 320, "R0300", "Type 2: receivables")
    ] = 0.0
    default: Annotated[float, _module("Default SCR", "risk_default", 390, "R0020", _DEFAULT_TOTAL, _has_default)] = 0.0
    deferred_tax: Annotated[
        float,
        Figure(
            "Deferred tax",
            "scr_deferred_tax",
            450,
            _overall("R0150", "Loss absorbed by deferred tax"),
            shown="unless nil",
        ),
    ] = 0.0
    """0 or negative."""
    absorbed: Annotated[
        float,
        Figure(
            "Absorbed by bonuses",
            "scr_absorbed",
            430,
            _overall("R0140", "Loss absorbed by technical provisions"),
            shown=has_with_profit,
        ),
    ] = 0.0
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
    bel: Annotated[float, Figure("Best-estimate liability", "bel", 30, short="BEL")]
    scr: Scr
    risk_margin: Annotated[float, Figure("Risk margin", "risk_margin", 40)]
    technical_provisions: Annotated[float, Figure("Technical provisions", "technical_provisions", 50)]
    assets: Annotated[float | None, Figure("Assets", "assets", 10, _balance("R0500", "Total assets", is_total=True))]
    own_funds: Annotated[float | None, Figure("Own funds", "own_funds", 70, is_total=True)]
    solvency_ratio: Annotated[
        float | None,
        Figure(
            "Solvency ratio",
            "solvency_ratio",
            510,
            _funds("R0620", "Eligible own funds over the SCR"),
            unit="ratio",
            is_total=True,
        ),
    ]
    status: str | None
    mcr: Annotated[float | None, Figure("MCR", "mcr", 560, (Entry("S.28.01", "R0400", "C0070", "MCR", is_total=True),))]
    diversification: Diversification
    simplified_risk_margins: dict[str, Approximation]
    runoff: pd.DataFrame = field(repr=False)
    """A row for each t: the in-force, the BEL, every part of the SCR, and the risk margin, all without the VA."""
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
    recoverables: Annotated[
        float,
        Figure("of which recoverables", "recoverables", 20, _balance("R0330", "    Life"), depth=1, shown="unless nil"),
    ] = 0.0
    """The treaty as an asset, after the reinsurer's expected default. ``assets`` includes it, and ``bel`` is gross."""
    life_gross: Annotated[float, Figure("before reinsurance", "risk_life_gross", 191, depth=2, shown=has_treaty)] = 0.0
    """The life SCR without the treaty. It is net of bonuses, so compare it with ``scr_net["life"]``."""
    other_liabilities: Annotated[float, Figure("Other liabilities", "other_liabilities", 60, shown="unless nil")] = 0.0
    """The liabilities beside the technical provisions, with the deferred tax liability."""
    uncharged_assets: Annotated[float, Figure("Assets without a charge", "uncharged_assets", None)] = 0.0
    """OtherAssets and the value of AssetCashFlows, which carry no equity, spread or default charge."""
    eligible_scr: Annotated[float | None, Figure("Eligible for the SCR", "eligible_scr", 80, shown=_has_tiers)] = None
    """The own funds that count toward the SCR, and so the top of the solvency ratio."""
    eligible_tiers: dict[str, float] | None = field(default=None, repr=False)
    eligible_mcr: Annotated[
        float | None,
        Figure("Eligible for the MCR", "eligible_mcr", 550, shown=lambda v: _has_tiers(v) and _has_cover(v)),
    ] = None
    mcr_ratio: Annotated[
        float | None,
        Figure(
            "MCR cover",
            "mcr_ratio",
            570,
            _funds("R0640", "Eligible own funds over the MCR"),
            unit="ratio",
            shown=_has_cover,
        ),
    ] = None
    mcr_linear: Annotated[float | None, Figure("Linear MCR", "mcr_linear", None)] = None
    discretionary_benefits: Annotated[
        float, Figure("of which future bonuses", "discretionary_benefits", 32, depth=1, shown=has_with_profit)
    ] = 0.0
    """The BEL less that on the guaranteed basis, on which no new bonus is declared."""
    time_value: Annotated[
        float | None,
        Figure("of which time value", "time_value", 34, depth=1, shown=lambda v: v.time_value is not None),
    ] = None
    """The BEL less that on the central path. It and the next two are None without paths."""
    time_value_error: float | None = None
    """The standard error of the time value, and so of the BEL."""
    time_value_by_line: dict[str, dict[str, float]] | None = field(default=None, repr=False)
    """For each of LINES, the time value as its ``value`` and its ``error``."""
    bel_by_line: dict[str, float] = field(default_factory=dict, repr=False)
    """The BEL of each of LINES. Overheads are under ``other``."""
    scr_net: dict[str, float] = field(default_factory=dict, repr=False)
    """The parts of the basic SCR with bonuses that respond to each shock. Those of ``scr`` are gross of that."""
    without_va: dict[str, float | None] | None = field(default=None, repr=False)
    """The figures of WITHOUT_VA on the basic curve. None if there is no volatility adjustment."""
    holdings: pd.DataFrame | None = field(default=None, repr=False)
    """A row for each listed holding: its value, duration, spread and charges."""
    single_names: pd.DataFrame | None = field(default=None, repr=False)
    """A row for each name of concentration risk, the largest charge first."""
    templates: pd.DataFrame | None = field(default=None, repr=False)
    """The supervisory templates: a value for each template, row and column."""
    cells: Values = field(default_factory=dict, repr=False)
    """With ``cells``: for one of Projection its sums over the policies by step, and for one of Portfolio by year."""
    group_cells: pd.DataFrame | None = field(default=None, repr=False)
    """With ``cells`` and ``by``: a row for each group and step."""
    curves: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    """A row for each maturity: today's spot rates, as they are and shocked. Those with the VA are NaN without one."""
    _cells: tuple[Cell, ...] = field(default=(), repr=False)
    _sums: Sums = field(default_factory=Sums, repr=False)
    _own_risks: dict[str, float] = field(default_factory=dict, repr=False)
    _life_risks: tuple[Figure, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife run --json`` prints. It leaves out the long tables."""
        names = [f.name for f in fields(self) if f.name not in _TABLES_NOT_IN_JSON and not f.name.startswith("_")]
        document = {"format_version": FORMAT_VERSION} | {name: _plain(getattr(self, name)) for name in names}
        return document | {"scr": self.scr_parts(), "curves": _plain(self.curves.replace({math.nan: None}))}

    def scr_parts(self) -> dict[str, float]:
        """The fields of ``scr`` by name, and then any life sub-risks that the user has added, such as life_ci."""
        return asdict(self.scr) | {risk.name: risk.of(self) for risk in self._life_risks}


SCR_PARTS, POSITION = declared(Scr, is_yearly=True), declared(Valuation, is_yearly=False)
FIGURES = SCR_PARTS | POSITION


def parts_of(module: str) -> list[Figure]:
    """The declared sub-risks of a module of the SCR."""
    return [figure for figure in SCR_PARTS.values() if figure.module == module]


def cell_table(valuation: Valuation) -> pd.DataFrame | None:
    """The cells that were asked for, by step. A year's value is at its first step, and one without t at step 0."""
    k, columns = valuation.record["steps_per_year"], {}
    for cell in valuation._cells:
        values = pd.Series(valuation.cells[cell.asked])
        columns[cell.column] = values if cell.is_of_policies else values.set_axis(values.index * k)
    if not columns:
        return None
    table = pd.DataFrame(columns).sort_index()
    return table.set_axis(pd.MultiIndex.from_arrays([table.index, table.index // k], names=["step", "year"]))


def _plain(member: Any) -> Any:
    if isinstance(member, pd.DataFrame):
        return member.reset_index().to_dict("records")
    if isinstance(member, Diversification | Approximation):
        return asdict(member)
    if isinstance(member, dict):
        return {key: _plain(value) for key, value in member.items()}
    return list(member) if isinstance(member, tuple) else member
