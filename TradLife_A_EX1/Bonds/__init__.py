# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: a listed bond's cash flows, spread and duration. step counts the steps of Projection.

The spread z makes the flows, each times its discount factor and exp(-z m), worth the market value. m is in years.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def bonds() -> tuple:
    """The ids of the bonds."""
    return tuple(asset for kind in bond_types() for asset in of_type(kind))


def nominal(asset: str) -> "Amount":
    """What is repaid at maturity: Nominal, or without one the market value."""
    given = Inputs.book().holding(asset, "Nominal")
    return market_value(asset) if given is None else given


def coupon(asset: str) -> "Amount":
    """The bond's yearly interest."""
    rate = Inputs.book().holding(asset, "Coupon")
    return 0.0 if rate is None else nominal(asset) * rate


def maturity_step(asset: str) -> int:
    """The nearest step to the maturity, and at least 1. Without a maturity, ModDuration serves as one."""
    years = Inputs.book().holding(asset, "Maturity")
    years = Inputs.book().holding(asset, "ModDuration") if years is None else years
    return max(ops.floor(years * Inputs.steps_per_year() + 0.5), 1)


def payments(asset: str) -> dict:
    """By step, what the bond pays: its nominal at maturity, and a coupon then and at every whole year before."""
    last, year = int(maturity_step(asset)), Inputs.steps_per_year()
    if Inputs.book().holding(asset, "Coupon") is None:
        return {last: nominal(asset)}
    return dict.fromkeys(range(last, 0, -year), coupon(asset)) | {last: nominal(asset) + coupon(asset)}


def step_discount(step: int, less: float = 0.0) -> float:
    """The value today of 1 after that many steps, with something taken off every forward rate."""
    if step == 0:
        return 1.0
    year, k = (step - 1) // Inputs.steps_per_year(), Inputs.steps_per_year()
    return (1 + disc_rate(year) - less) ** (year - step / k) * step_discount(year * k, less)


def risk_free_values(asset: str) -> tuple:
    """Each payment's time m, and its value on the curve as it was before any what-if."""
    k = Inputs.steps_per_year()
    return tuple((step / k, paid * step_discount(step, Sensitivity.rates)) for step, paid in payments(asset).items())


def trial_value(asset: str, n: int) -> "Amount":
    """The value of the payments at the nth trial spread."""
    z = trial_spread(asset, n)
    return sum(value * ops.exp(-m * z) for m, value in risk_free_values(asset))


def trial_duration(asset: str, n: int) -> float:
    """The mean time of the bond's payments, weighted by their values at the nth trial spread."""
    z = trial_spread(asset, n)
    return sum(m * value * ops.exp(-m * z) for m, value in risk_free_values(asset)) / trial_value(asset, n)


def trial_spread(asset: str, n: int) -> float:
    """The spread after n rounds of Newton's method on the logarithm of the value."""
    if n == 0:
        return 0.0
    gap = ops.log(trial_value(asset, n - 1) / market_value(asset))
    return trial_spread(asset, n - 1) + gap / trial_duration(asset, n - 1)


def bond_spread(asset: str) -> float:
    """z: the bond's spread. Ten rounds find it for any price that is accepted, and one for a single payment."""
    z = trial_spread(asset, 10 if len(payments(asset)) > 1 else 1)
    return z + Sensitivity.spreads if Sensitivity.spreads and holding_type(asset) in types_of("SPREAD") else z


def adjusted_flows(asset: str) -> dict:
    """By step, each payment times exp(-z m). Discounted at the risk-free rates, these give the bond's value."""
    z, k = bond_spread(asset), Inputs.steps_per_year()
    return {step: paid * ops.exp(-(step / k) * z) for step, paid in payments(asset).items()}


def bond_value(asset: str) -> "Amount":
    """The value of the adjusted flows. Without a what-if, it is the market value."""
    return sum(flow * step_discount(step) for step, flow in adjusted_flows(asset).items())


def bond_duration(asset: str) -> float:
    """ModDuration, or without one the mean time of the adjusted flows, weighted by their values."""
    given, k = Inputs.book().holding(asset, "ModDuration"), Inputs.steps_per_year()
    if given is not None:
        return given
    timed = sum(step / k * flow * step_discount(step) for step, flow in adjusted_flows(asset).items())
    return timed / bond_value(asset)


def bonds_paying() -> dict:
    """By step, the ids of the bonds that pay then."""
    paying = {}
    for asset in bonds():
        for step in payments(asset):
            paying.setdefault(step, []).append(asset)
    return paying


def bond_flow(step: int) -> "Amount":
    """The adjusted flows of all the bonds after that many steps."""
    return sum((adjusted_flows(asset)[step] for asset in bonds_paying().get(step, ())), 0.0)


def last_bond_flow() -> int:
    """The whole year by which every bond has been repaid."""
    return ops.ceil(max(bonds_paying(), default=0) / Inputs.steps_per_year())


