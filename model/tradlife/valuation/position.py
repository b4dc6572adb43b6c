"""Reads a book's figures off the cells of Portfolio."""

import math
from typing import Any

import pandas as pd

from tradlife.errors import ModelError
from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import BOND_TYPES
from tradlife.inputs.regime.schema import LIFE_RISKS, MARKET_RISKS, stress_name
from tradlife.valuation.groups import FLOWS, TREATY_FLOWS, with_other_flows
from tradlife.valuation.older_models import OlderPortfolio, is_older
from tradlife.valuation.result import Approximation, Diversification, Scr

_SINGLE_FIGURES = (
    *("bel", "risk_margin", "technical_provisions", "assets", "own_funds", "solvency_ratio", "mcr"),
    *("recoverables", "other_liabilities", "uncharged_assets", "eligible_scr", "eligible_mcr", "mcr_ratio"),
)
_LATER_PARTS = {
    name: f"risk_{name}" for name in (*MARKET_RISKS[1:], "market", "default_type1", "default_type2", "default")
}
_LATER_PARTS["deferred_tax"] = "scr_deferred_tax"


def read_position(model_portfolio: Any, book: Book) -> dict[str, Any]:
    """The fields of a Valuation that come from the model."""
    portfolio = OlderPortfolio(model_portfolio) if is_older(model_portfolio) else model_portfolio
    years = range(portfolio.horizon() + 1)
    runoff = [
        {"t": t, "in_force": portfolio.pols_if(t), "bel": portfolio.bel(t)}
        | scr_parts(portfolio, t)
        | {"risk_margin": portfolio.risk_margin(t)}
        for t in years
    ]
    single = {name: getattr(portfolio, name)() for name in _SINGLE_FIGURES} | {
        "life_gross": portfolio.risk_life_gross(0)
    }
    for row in (single, *runoff):
        for name, figure in row.items():
            if figure is not None and not math.isfinite(figure):
                raise ModelError(f"the book's {name} is not a number. Trace it from Portfolio in the live model")
    columns = [*(name for name in runoff[0] if name not in _LATER_PARTS), *_LATER_PARTS]  # stored tables keep theirs
    return single | {
        "scr": Scr(**scr_parts(portfolio, 0)),
        "status": portfolio.status(),
        "eligible_tiers": None if portfolio.assets() is None else _eligible_tiers(portfolio),
        "diversification": Diversification(portfolio.diversification_life(), portfolio.diversification()),
        "simplified_risk_margins": {
            name: _approximation(getattr(portfolio, f"risk_margin_{name}")(), portfolio.risk_margin())
            for name in ("annuity", "linear", "proportional")
        },
        "runoff": pd.DataFrame(runoff, columns=columns).set_index("t"),
        "cash_flows": _cash_flows(portfolio, book),
        "holdings": _holdings(portfolio, book) if book.holdings else None,
        "single_names": _single_names(portfolio) if book.holdings else None,
    }


def scr_parts(portfolio: Any, t: int) -> dict[str, Any]:
    """The fields of Scr at a time."""
    shocks = portfolio.InterestShockID
    return {
        **{name: portfolio.risk_life_sub(t, risk) for risk, name in enumerate(LIFE_RISKS, 1)},
        **{stress_name(risk, shock): portfolio.risk_lapse(t, shock) for risk, shock in portfolio.stresses() if shock},
        "life": portfolio.risk_life(t),
        "interest_up": portfolio.risk_interest_sub(t, shocks.UP),
        "interest_down": portfolio.risk_interest_sub(t, shocks.DOWN),
        "interest": portfolio.risk_interest(t),
        "basic": portfolio.scr_basic(t),
        "operational": portfolio.scr_operational(t),
        "total": portfolio.scr(t),
        **{name: getattr(portfolio, cell)(t) for name, cell in _LATER_PARTS.items()},
    }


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
    years = range(
        max(portfolio.horizon(), book.last_asset_flow(), portfolio.last_bond_flow() if book.holdings else 0) + 1
    )
    columns = {name: [getattr(totals, name)(t) for t in years] for name in FLOWS}
    columns["asset_flow"] = [portfolio.Inputs.asset_flow(t) for t in years]
    columns |= {name: [getattr(totals, name)(t) for t in years] for name in TREATY_FLOWS if book.is_given("Treaty")}
    if book.holdings:
        columns["bond_flow"] = [sum(map(portfolio.bond_flow, range(t * k, (t + 1) * k))) for t in years]
    return with_other_flows(pd.DataFrame(columns, pd.Index(years, name="t")))
