# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: interest-rate risk on the book's cash flows net of the assets' flows.

shock is an InterestShockID. Maturities count from the time t at which the curve is shocked.
The assets are on the basic curve, and the policies on the liability curve, which has any volatility adjustment.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def last_flow() -> int:
    """The last time at which a policy or an asset can have a cash flow."""
    return max(horizon() + 1, Inputs.last_asset_flow(), last_bond_flow())


def liability_flow(t: int) -> float:
    """The policies' income less their outgo and the overheads, after t steps of Projection."""
    at_end = totals().step_net(t - 1) - totals().step_beg(t - 1) if t > 0 else 0.0
    return at_end + totals().step_beg(t) - overhead_flow(t)


def net_flow(t: int) -> float:
    """All that comes in less all that goes out after t steps of Projection: policies and assets together."""
    return liability_flow(t) + asset_flow_at(t)


def asset_flow_at(step: int) -> float:
    """What the assets pay after that many steps: the listed bonds, and at whole years AssetCashFlows."""
    year, part = divmod(step, Inputs.steps_per_year())
    return bond_flow(step) + (0.0 if part else Inputs.asset_flow(year))


def interest_shocks() -> dict:
    """The two interest shocks, by their words in the name of an Economy."""
    return {"up": InterestShockID.UP, "down": InterestShockID.DOWN}


def spot_relative(t: int, maturity: int, shock: int) -> float:
    """A spot rate shocked by a share of itself. It rises by a minimum; a negative one does not fall."""
    r = spot_rate(t, maturity)
    if shock == InterestShockID.UP:
        return r + max(Regime.minimum_rise(), Regime.interest_shock("up", maturity) * abs(r))
    return r if r < 0 else r * (1 - Regime.interest_shock("down", maturity))


def spot_shifted(t: int, maturity: int, shock: int) -> float:
    """A spot rate shocked by a share of itself and then shifted, with a floor on the way down."""
    r = spot_rate(t, maturity) * Regime.interest_factor(maturity, shock) + Regime.interest_shift(maturity, shock)
    return r if shock == InterestShockID.UP else max(Regime.interest_shock("floor", maturity), r)


def log_shock(t: int, maturity: int, shock: int) -> float:
    """g(m): the logarithm of the base discount factor over the one from spot_shifted."""
    return maturity * ops.log((1 + spot_shifted(t, maturity, shock)) / (1 + spot_rate(t, maturity)))


def shock_sign(shock: int) -> int:
    """1 for a rise in rates, and -1 for a fall."""
    return 1 if shock == InterestShockID.UP else -1


def spot_extrapolated(t: int, maturity: int, shock: int) -> float:
    """A shocked spot rate past the first smoothing point F: g(F) + U h + (L - U)(1 - exp(-a h)) / a."""
    point, speed = Regime.first_smoothing_point(), Regime.convergence_speed()
    h = maturity - point
    liquid = (log_shock(t, point, shock) - log_shock(t, point - 5, shock)) / 5
    change = shock_sign(shock) * Regime.ultimate_forward_shock()
    ultimate = ops.log(1 + change / (1 + Regime.ultimate_forward_rate()))
    g = log_shock(t, point, shock) + ultimate * h + (liquid - ultimate) * (1 - ops.exp(-speed * h)) / speed
    return (1 + spot_rate(t, maturity)) * ops.exp(g / maturity) - 1


def spot_from_market(maturity: int, shock: int, va: float) -> float:
    """Today's spot rate with a VA, or with 0.0 for none, as shocking the market's rates moves it. The floor is last."""
    shocked, base = (Extrapolation[va, Sensitivity.rates, each].log_growth(maturity) for each in (shock, 0))
    before = economy().spot_rate(0, maturity) if va else spot_rate(0, maturity)
    r = (1 + before) * ops.exp((shocked - base) / maturity) - 1
    return r if shock == InterestShockID.UP else max(Regime.interest_shock("floor", maturity), r)


def spot_shocked(t: int, maturity: int, shock: int) -> float:
    """The spot rate under the regime's shock."""
    if Regime.interest_method() == "parallel":
        return spot_rate(t, maturity) + shock_sign(shock) * Regime.parallel_shift()
    if Regime.interest_method() == "relative":
        return spot_relative(t, maturity, shock)
    if t == 0 and Inputs.is_extrapolated():
        return spot_from_market(maturity, shock, 0.0)
    if maturity <= Regime.first_smoothing_point():
        return spot_shifted(t, maturity, shock)
    return spot_extrapolated(t, maturity, shock)


def zero_price(t: int, maturity: int, shock: int) -> float:
    """The value at t of 1 at a whole maturity: on the shocked curve, or for shock 0 on the base one."""
    if maturity == 0:
        return 1.0
    return (1 + (spot_shocked(t, maturity, shock) if shock else spot_rate(t, maturity))) ** -maturity


def spot_liability(t: int, maturity: int, shock: int) -> float:
    """A spot rate of the liability curve: shocked, or for shock 0 as it is. A shock leaves the VA as it was."""
    if shock and t == 0 and has_va() and Inputs.is_extrapolated():
        return spot_from_market(maturity, shock, Inputs.adjustment(scen_id).rate)
    basic = spot_shocked(t, maturity, shock) if shock else spot_rate(t, maturity)
    return basic + economy().spot_rate(t, maturity) - spot_rate(t, maturity) if has_va() else basic


def liability_price(t: int, maturity: int, shock: int) -> float:
    """The value at t of 1 at a whole maturity on the liability curve: shocked, or for shock 0 as it is."""
    return (1 + spot_liability(t, maturity, shock)) ** -maturity if maturity else 1.0


def liability_factor(t: int) -> float:
    """The value at the valuation date of 1 at time t, on the liability curve."""
    return economy().disc_factor(t) if has_va() else disc_factor(t)


def forward_shocked(t: int, shock: int) -> float:
    """The liability curve's forward rate of year t as it is given, moved by an interest shock."""
    shocked, base = (liability_price(0, t, each) / liability_price(0, t + 1, each) for each in (shock, 0))
    return Inputs.forward_rates(liability_id()).rate(t) + (shocked - base)


def step_price(step: int, shock: int) -> float:
    """The value today of 1 after that many steps, under an InterestShockID, or for 0 on the base curve."""
    year, part = divmod(step, Inputs.steps_per_year())
    share = part / Inputs.steps_per_year()
    return zero_price(0, year, shock) ** (1 - share) * zero_price(0, year + 1, shock) ** share


def liability_step_price(step: int, shock: int) -> float:
    """The value today of 1 after that many steps on the liability curve: shocked, or for shock 0 as it is."""
    year, part = divmod(step, Inputs.steps_per_year())
    share = part / Inputs.steps_per_year()
    return liability_price(0, year, shock) ** (1 - share) * liability_price(0, year + 1, shock) ** share


def pv_year(t: int, maturity: int, shock: int) -> float:
    """The value at t of the net flows of the year that ends at a maturity. In a year, log prices are a line."""
    k, value = Inputs.steps_per_year(), 0.0
    first = (t + maturity - 1) * k
    sides = [(asset_flow_at, zero_price), (liability_flow, liability_price)] if has_va() else [(net_flow, zero_price)]
    for flow, price in sides:
        start, end = price(t, maturity - 1, shock), price(t, maturity, shock)
        value += sum(flow(first + j) * start ** (1 - j / k) * end ** (j / k) for j in range(1, k + 1))
    return value


def interest_loss(t: int, shock: int, maturity: int = 1) -> float:
    """The fall in the value at t of the net flows of this maturity and all longer ones."""
    if t + maturity > last_flow():
        return 0.0
    return pv_year(t, maturity, 0) - pv_year(t, maturity, shock) + interest_loss(t, shock, maturity + 1)


def behaviour_loss(shock: int) -> float:
    """What is lost today because the cash flows change on a shocked curve, as those of savings or of an edit do."""
    if not Inputs.has_savings() and not has_paths():
        changes = sources.flow_changes(totals(), shock)
        return 0.0 - sum(change * liability_step_price(step, shock) for step, change in enumerate(changes))
    falls = ((step, liability_step_price(step, 0) - liability_step_price(step, shock)) for step in flow_steps())
    if_fixed = sum((liability_flow(step) + overhead_flow(step)) * fall for step, fall in falls)
    return liability_loss("up" if shock == InterestShockID.UP else "down") - if_fixed


def risk_interest_sub(t: int, shock: int) -> float:
    """The capital for a rise or a fall in rates at time t. With savings, today's shrinks with the policies in force."""
    if t > 0 and Inputs.has_savings():
        return asset_scale(t) * risk_interest_sub(0, shock)
    return ops.maximum(interest_loss(t, shock) + (behaviour_loss(shock) if t == 0 else 0.0), 0.0)


def rise_excess(t: int) -> float:
    """The capital for a rise in rates at time t, less that for a fall."""
    return risk_interest_sub(t, InterestShockID.UP) - risk_interest_sub(t, InterestShockID.DOWN)


def rise_counts(t: int) -> bool:
    """Whether the rise in rates sets the charge at time t. The net losses say so, or else the gross (Art. 165(2))."""
    if not Inputs.is_given("WithProfit"):
        return risk_interest_sub(t, InterestShockID.UP) > risk_interest_sub(t, InterestShockID.DOWN)
    return ops.where(net().rise_excess(t) == 0, gross().rise_excess(t), net().rise_excess(t)) > 0


def risk_interest(t: int = 0) -> float:
    """The capital for interest-rate risk at time t: that for the worse of the two shocks."""
    up, down = risk_interest_sub(t, InterestShockID.UP), risk_interest_sub(t, InterestShockID.DOWN)
    return ops.where(rise_counts(t), up, down)


