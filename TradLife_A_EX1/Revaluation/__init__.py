# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the loss of own funds, before the risk margin, under a joint stress.

The internal model's proxy is fitted to these. drivers is a joint stress, as described in Stress. interest
is a multiple of the regime's rise in rates, or if negative, of its fall.

joint_loss holds the cash flows as they are when markets move. Where they follow the markets, the book is projected
again for projected_loss. markets has multiples of the shocks to interest, equity, property, spread and currency.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def joint_spots(shock: int, of_liabilities: bool) -> tuple:
    """Today's basic or liability spot rates from maturity 1, under an InterestShockID, or for 0 as they are."""
    maturities = range(1, max(last_flow() + 2, 201))
    if of_liabilities:
        return tuple(spot_liability(0, m, shock) for m in maturities)
    return tuple(spot_shocked(0, m, shock) if shock else spot_rate(0, m) for m in maturities)


def joint_curve(interest: float, of_liabilities: bool) -> tuple:
    """By year, the value now of 1 on that curve, moved by a multiple of the regime's shock. Any VA stays as it is."""
    shock = InterestShockID.UP if interest > 0 else InterestShockID.DOWN
    spots = enumerate(zip(joint_spots(0, of_liabilities), joint_spots(shock, of_liabilities), strict=True), 1)
    return 1.0, *((1 + base + abs(interest) * (shocked - base)) ** -m for m, (base, shocked) in spots)


def joint_discount(t: int, interest: float) -> float:
    """The value now of 1 at time t, on the moved basic curve."""
    return joint_curve(interest, False)[t]


def joint_prices(interest: float, of_liabilities: bool) -> tuple:
    """By step, the value now of 1 on the moved basic or liability curve. In a year, log prices are a line."""
    k, price = Inputs.steps_per_year(), joint_curve(interest, of_liabilities)
    return tuple(price[t] * (price[t + 1] / price[t]) ** (j / k) for t in range(last_flow() + 1) for j in range(k))


def joint_assets(t: int, interest: float) -> float:
    """The value now of the assets' cash flows from the start of year t on."""
    prices = joint_prices(interest, False)
    return sum(asset_flow_at(step) * prices[step] for step in range(t * Inputs.steps_per_year(), len(prices)))


def joint_overheads(t: int, drivers: tuple, interest: float) -> float:
    """The value now of the overheads from the start of year t on."""
    if not Inputs.is_given("Overheads"):
        return 0.0
    steps = (step for step in range(t * Inputs.steps_per_year(), overheads().end()) if overhead_flow(step))
    return sum(overheads().paid_stressed(0, step, drivers) * joint_prices(interest, True)[step] for step in steps)


def joint_value(t: int, drivers: tuple, interest: float) -> float:
    """The value now of the policies', the overheads' and the assets' cash flows from the start of year t on."""
    if interest and Inputs.is_given("Funds"):
        raise ValueError("benefits that follow a fund change with interest rates, so use projected_loss for this book")
    prices = joint_prices(interest, True)
    steps = range(t * Inputs.steps_per_year(), len(prices))
    of_policies = sum(totals().joint_flow(step, drivers) * prices[step] for step in steps)
    return of_policies + joint_assets(t, interest) - joint_overheads(t, drivers, interest)


def joint_loss(drivers: tuple, interest: float) -> float:
    """The fall in the assets less the BEL, on the central path. Any policy's gain offsets the others' losses."""
    return joint_value(0, (0.0,) * len(drivers), 0.0) - joint_value(0, drivers, interest)


def asset_loss(driver: str, multiple: float) -> float:
    """The loss from "default", or a market sub-risk other than interest: a multiple of its standard charge."""
    return multiple * (risk_default(0) if driver == "default" else risk_market_sub(0, driver))


def joint_rates(interest: float) -> tuple:
    """The liability curve's forward rates as they are given, moved by a multiple of the regime's shock."""
    moved, base, given = joint_curve(interest, True), joint_curve(0.0, True), Inputs.forward_rates(liability_id())
    return tuple(given.rate(t) + (moved[t] / moved[t + 1] - base[t] / base[t + 1]) for t in range(200))


def equity_multiple() -> float:
    """The share of the shocks to both types of equity at once at which the holdings lose their combined charge."""
    e1, e2 = equity_charge("EQUITY1"), equity_charge("EQUITY2")
    return ops.ratio(ops.sqrt(e1**2 + 2 * Regime.corr_equity_types() * e1 * e2 + e2**2), e1 + e2)


def joint_falls(fund: str) -> tuple:
    """What a fund, or for "" the firm's own holdings, loses for 1 of equity, property, spread and currency."""
    if fund not in fund_holdings():
        return 0.0, 0.0, 0.0, 0.0
    equity = equity_multiple() * (fund_loss(fund, "equity1") + fund_loss(fund, "equity2"))
    return equity, fund_loss(fund, "property"), fund_loss(fund, "spread"), fund_loss(fund, "currency")


def fund_flows(fund: str) -> dict:
    """By step, the adjusted flows of a fund's bonds."""
    flows = {}
    for asset in (asset for asset in bonds() if holding_fund(asset) == fund):
        for step, flow in adjusted_flows(asset).items():
            flows[step] = flows.get(step, 0.0) + flow
    return flows


def joint_bond_loss(fund: str, interest: float) -> float:
    """What a fund's bonds lose from the move in rates."""
    before, after = joint_prices(0.0, False), joint_prices(interest, False)
    return sum((flow * (before[step] - after[step]) for step, flow in fund_flows(fund).items()), 0.0)


def joint_fall(fund: str, markets: tuple) -> float:
    """What a fund, or for "" the firm's own holdings, loses from all the markets but interest."""
    return sum(multiple * fall for multiple, fall in zip(markets[1:], joint_falls(fund), strict=True))


def joint_fund_loss(fund: str, markets: tuple) -> float:
    """What a fund loses from all the markets. The losses add, and stop when nothing is left."""
    return min(joint_bond_loss(fund, markets[0]) + joint_fall(fund, markets), fund_value(fund))


def projected_loss(drivers: tuple, markets: tuple, on_policies: float) -> float:
    """The fall in the assets less the BEL. on_policies is the fall in Totals.joint_value, with Economy.markets set."""
    interest, unstressed = markets[0], (0.0,) * len(drivers)
    on_own = joint_assets(0, 0.0) - joint_assets(0, interest) - sum(joint_bond_loss(fund, interest) for fund in funds())
    on_assets = on_own + joint_fall("", markets) + sum(joint_fund_loss(fund, markets) for fund in funds())
    return on_assets + on_policies + joint_overheads(0, drivers, interest) - joint_overheads(0, unstressed, 0.0)


