# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Extrapolation[va, shift, shock]: today's curve by the rules of 2027, from a curve file with weights.

va is a volatility adjustment. shift is added to every forward rate of the market and to the UFR, as by
Sensitivity.rates. shock is an InterestShockID, or 0 for none. t is a maturity in whole years, and F is
the regime's first smoothing point. Extrapolation[0.0] is the basic curve.
"""

from modelx.serialize.jsonvalues import *

def _formula(va: float = 0.0, shift: float = 0.0, shock: int = 0) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def market() -> "MarketRates":
    """The curve file's zero rates and weights, each by maturity."""
    return Inputs.curve().market.checked(Regime.first_smoothing_point())


def given_before(t: int) -> int:
    """The last maturity before t that the file has a rate for, or 0."""
    return max((m for m in market().rates if m < t), default=0)


def given_forward(t: int) -> float:
    """The market's one-year forward rate up to t. It is level between two maturities of the file."""
    start, end, rates = given_before(t), min(m for m in market().rates if m >= t), market().rates
    return ((1 + rates[end]) ** end / (1 + rates.get(start, 0.0)) ** start) ** (1 / (end - start)) - 1


def market_growth(t: int) -> float:
    """What 1 grows to by t at the market's rates, with the shift and before any shock."""
    return market_growth(t - 1) * (1 + given_forward(t) + shift) if t else 1.0


def market_log(t: int) -> float:
    """G(t) = t ln(1 + z) on the market's zero rate z, after any shock but before its floor."""
    if not t or not shock:
        return ops.log(market_growth(t))
    z = market_growth(t) ** (1 / t) - 1
    return t * ops.log(1 + z * Regime.interest_factor(t, shock) + Regime.interest_shift(t, shock))


def liquid_forward(t: int) -> float:
    """The continuous forward rate that a maturity's weight applies to: from F to t, or for F itself up to F."""
    point = Regime.first_smoothing_point()
    start = given_before(point) if t == point else point
    return (market_log(t) - market_log(start)) / (t - start) + (ops.log(1 + va) if t == point else 0.0)


def last_liquid_forward() -> float:
    """LLFR: the weighted mean of the liquid forward rates."""
    return sum(weight * liquid_forward(t) for t, weight in market().weights.items())


def ultimate_forward() -> float:
    """u = ln(1 + UFR), after any shock. Inputs.curve_ufr comes before the regime's UFR."""
    ufr = Regime.ultimate_forward_rate() if market().ufr is None else market().ufr
    sign = 0 if not shock else 1 if shock == InterestShockID.UP else -1
    return ops.log(1 + ufr + shift + sign * Regime.ultimate_forward_shock())


def log_growth(t: int) -> float:
    """G(t) of the curve. Up to F it is the market's, with the VA. G(F + h) = G(F) + u h + (LLFR - u)(1 - e^-ah) / a."""
    point, speed, u = Regime.first_smoothing_point(), Regime.convergence_speed(), ultimate_forward()
    if t <= point:
        return market_log(t) + t * ops.log(1 + va)
    h = t - point
    return log_growth(point) + u * h + (last_liquid_forward() - u) * (1 - ops.exp(-speed * h)) / speed


def forward_rates() -> "YearlyRates":
    """The curve's one-year forward rates, for 150 years."""
    years = range(Inputs.curve().years)
    return sources.YearlyRates(tuple(ops.exp(log_growth(t + 1) - log_growth(t)) - 1 for t in years))


# ---------------------------------------------------------------------------
# References

sources = ("Module", "tradlife.sources")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

InterestShockID = ("Interface", ("..", "Enums", "InterestShockID"), "absolute")