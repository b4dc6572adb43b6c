"""Reads a book's figures off the cells of Portfolio."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tradlife.errors import ModelError
from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import BOND_TYPES
from tradlife.valuation.columns import FLOWS, flow_names, with_other_flows, with_overheads
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import (
    FIGURES,
    LINES,
    POSITION,
    SCR_PARTS,
    WITHOUT_VA,
    Approximation,
    Diversification,
    Scr,
)

_BEYOND_BASIC = ("operational", "absorbed", "deferred_tax", "total")


def read_position(portfolio: Any, book: Book, life_risks: Sequence[Figure], is_brief: bool = False) -> dict[str, Any]:
    """The fields of a Valuation that come from the model. If it ``is_brief``, the run-off has only today."""
    basic, today = portfolio.without_va(), _year(portfolio, 0, life_risks)
    years = range(1 if is_brief else portfolio.horizon() + 1)
    runoff = [_year(portfolio.runoff_basis(), t, life_risks) for t in years]
    of_basic_scr = [part for part in (*SCR_PARTS.values(), *life_risks) if part.name not in _BEYOND_BASIC]
    single = {name: figure.read(portfolio) for name, figure in POSITION.items()}
    for row in (single, today, *runoff):
        for name, figure in row.items():
            if figure is not None and not math.isfinite(figure):
                raise ModelError(f"the book's {name} is not a number. Trace it from Portfolio in the live model")
    return single | {
        "scr": Scr(**{name: today[name] for name in SCR_PARTS}),
        "scr_net": {part.name: part.read(portfolio.net()) for part in of_basic_scr},
        "bel_by_line": {name: line.read(portfolio) for name, line in LINES.items()},
        "without_va": {f.flat_name: f.read(basic) for f in map(FIGURES.__getitem__, WITHOUT_VA)}
        if portfolio.has_va()
        else None,
        "status": portfolio.status(),
        "eligible_tiers": None if portfolio.assets() is None else _eligible_tiers(portfolio),
        "diversification": Diversification(portfolio.diversification_life(), portfolio.diversification()),
        "simplified_risk_margins": {
            name: _approximation(getattr(portfolio, f"risk_margin_{name}")(), portfolio.risk_margin())
            for name in ("annuity", "linear", "proportional")
        },
        "runoff": pd.DataFrame(runoff).set_index("t"),
        "cash_flows": _cash_flows(portfolio, book),
        "holdings": _holdings(portfolio, book) if book.holdings else None,
        "single_names": _single_names(portfolio) if book.holdings else None,
        "_own_risks": {risk.name: today[risk.name] for risk in life_risks},
        "_life_risks": tuple(life_risks),
    }


def _year(portfolio: Any, t: int, life_risks: Sequence[Figure]) -> dict[str, Any]:
    """A row of the run-off. The parts that came after 0.1.0 follow the risk margin, so that no column has moved."""
    row = {"t": t, "in_force": portfolio.pols_if(t), "bel": portfolio.bel(t)}
    parts = {figure.name: figure.read(portfolio, t) for figure in (*SCR_PARTS.values(), *life_risks)}
    first = list(parts)[: list(parts).index("total") + 1]
    return row | {name: parts[name] for name in first} | {"risk_margin": portfolio.risk_margin(t)} | parts


def holding_figures(portfolio: Any, asset: str) -> dict[str, Any]:
    """A holding's value, duration, spread and charges. None for those that its type does not have."""
    is_bond = portfolio.holding_type(asset) in BOND_TYPES
    return {
        "value": portfolio.holding_value(asset),
        "duration": portfolio.bond_duration(asset) if is_bond else None,
        "spread": portfolio.bond_spread(asset) if is_bond else None,
        "charge": portfolio.holding_charge(asset),
        "currency_charge": portfolio.currency_charge(asset),
    }


def _holdings(portfolio: Any, book: Book) -> pd.DataFrame:
    ids, given = book.holding_ids(), book.holdings.columns
    described = pd.DataFrame({name: given[name] for name in ("Type", "Issuer", "CQS", "Currency")}, dtype=object)
    figures = pd.DataFrame([holding_figures(portfolio, asset) for asset in ids], dtype=float)
    return described.join(figures).set_axis(pd.Index(ids, name="Asset"))


def _single_names(portfolio: Any) -> pd.DataFrame:
    cells = {"exposure": "exposure", "step": "name_step", "threshold": "name_threshold"}
    cells |= {"factor": "name_factor", "charge": "name_charge"}
    rows = [(*name, *(getattr(portfolio, cell)(*name) for cell in cells.values())) for name in portfolio.single_names()]
    table = pd.DataFrame(rows, columns=["Issuer", "kind", *cells])
    return table.sort_values(["charge", "exposure"], ascending=False).set_index(["Issuer", "kind"])


def _eligible_tiers(portfolio: Any) -> dict[str, float]:
    return {
        "tier1_unrestricted": portfolio.tier1_unrestricted(),
        "tier1_restricted": portfolio.eligible_restricted(),
        "tier2": portfolio.eligible_tier2(),
        "tier3": portfolio.eligible_tier3(),
    }


def _approximation(value: float | None, exact: float) -> Approximation:
    return Approximation(value, None if value is None or exact == 0 else value / exact - 1)


def _cash_flows(portfolio: Any, book: Book) -> pd.DataFrame:
    totals, k = portfolio.totals(), book.steps_per_year()
    years = range(max(portfolio.horizon(), book.last_asset_flow(), portfolio.last_bond_flow()) + 1)
    flows = {name: [getattr(totals, name)(t) for t in years] for name in flow_names(book.is_given("Treaty"))}
    columns = {name: flow for name, flow in flows.items() if not FLOWS[name].needs_treaty}
    columns |= {"asset_flow": [portfolio.Inputs.asset_flow(t) for t in years]} | flows
    if book.holdings:
        columns["bond_flow"] = [sum(map(portfolio.bond_flow, range(t * k, (t + 1) * k))) for t in years]
    table = pd.DataFrame(columns, pd.Index(years, name="t"))
    if book.is_given("Overheads"):
        table = with_overheads(table, yearly_overheads(portfolio, years))
    return with_other_flows(table)


def yearly_overheads(portfolio: Any, years: range) -> list[float]:
    """The overheads that are paid in each year."""
    k = portfolio.Inputs.steps_per_year()
    return [sum(map(portfolio.overhead_flow, range(t * k, (t + 1) * k))) for t in years]
