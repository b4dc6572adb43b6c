# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the market module (Art. 164-188), on interest risk and the listed holdings.

In the run-off, the holdings keep their mix and their durations, so each charge on them shrinks by asset_scale.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def equity_shock(kind: str) -> "Rate":
    """The fall in a type of equity, with the symmetric adjustment."""
    return type_shock(kind) + Inputs.constant("SymmetricAdjustment")


def market_loss(market: str, on_assets: float) -> "Amount":
    """Today's loss under a market shock: that on the assets, and the rise in the BEL where benefits follow a fund."""
    return ops.maximum(on_assets + liability_loss(market), 0.0) if Inputs.is_given("Funds") else on_assets


def equity_charge(kind: str) -> "Amount":
    """Today's loss on the equities of the charge "EQUITY1" or "EQUITY2", before they are combined."""
    return sum(equity_shock(each) * held(each) for each in types_of(kind))


def risk_equity(t: int = 0) -> "Amount":
    """The capital for equity risk at time t."""
    e1, e2 = market_loss("equity1", equity_charge("EQUITY1")), market_loss("equity2", equity_charge("EQUITY2"))
    return asset_scale(t) * ops.sqrt(e1**2 + 2 * Regime.corr_equity_types() * e1 * e2 + e2**2)


def property_charge() -> "Amount":
    """Today's loss on the property."""
    return sum(type_shock(kind) * held(kind) for kind in types_of("PROPERTY"))


def risk_property(t: int = 0) -> "Amount":
    """The capital for property risk at time t."""
    return asset_scale(t) * market_loss("property", property_charge())


def spread_shock(asset: str) -> "Rate":
    """The fall in a bond's value: a + b (d - from), on the last row of the table whose from is below d."""
    kind, cqs = holding_type(asset), credit_step(asset)
    if kind not in types_of("SPREAD"):
        return 0.0
    d = ops.maximum(bond_duration(asset), Regime.minimum_duration())
    start = next((start for start in Regime.spread_starts(kind, cqs) if start > 0 and start < d), 0.0)
    return ops.minimum(Regime.spread_base(kind, cqs, start) + Regime.spread_slope(kind, cqs, start) * (d - start), 1.0)


def spread_charge(asset: str) -> "Amount":
    """A bond's charge for spread risk."""
    return holding_value(asset) * spread_shock(asset)


def spread_today() -> "Amount":
    """The charge for spread risk on all of today's bonds."""
    return sum((spread_charge(asset) for asset in bonds()), 0.0)


def risk_spread(t: int = 0) -> "Amount":
    """The capital for spread risk at time t."""
    return asset_scale(t) * market_loss("spread", spread_today())


def risk_concentration(t: int = 0) -> "Amount":
    """The capital for concentration risk at time t."""
    return asset_scale(t) * concentration_today()


def foreign_value() -> "Amount":
    """The value of all that is held in other currencies."""
    return sum((holding_value(asset) for asset in holdings() if is_foreign(asset)), 0.0)


def risk_currency(t: int = 0) -> "Amount":
    """The capital for currency risk at time t."""
    return asset_scale(t) * market_loss("currency", Regime.shock_currency() * foreign_value())


def market_risks() -> tuple:
    """The six market sub-risks."""
    return "interest", "equity", "property", "spread", "concentration", "currency"


def risk_market_sub(t: int, name: str) -> "Amount":
    """The capital for one market sub-risk at time t."""
    cells = risk_interest, risk_equity, risk_property, risk_spread, risk_concentration, risk_currency
    return cells[market_risks().index(name)](t)


def market_correlated(t: int, name: str) -> "Amount":
    """The sum of the market sub-risks at time t, each weighted by its correlation with the one that is named."""
    shock = InterestShockID.UP if rise_counts(t) else InterestShockID.DOWN
    return sum(Regime.corr_market(name, other, shock) * risk_market_sub(t, other) for other in market_risks())


def risk_market(t: int = 0) -> "Amount":
    """The market SCR at time t: the square root of the sum of Corr(i, j) sub(i) sub(j)."""
    square = sum(risk_market_sub(t, name) * market_correlated(t, name) for name in market_risks())
    return ops.sqrt(ops.maximum(square, 0.0))


