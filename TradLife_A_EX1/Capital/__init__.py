# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection and Portfolio: from losses under stress to the life SCR and the risk margin.

Each of the two says what stress_loss, margin_capital, horizon and year_len are for it.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Rates"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stresses() -> tuple:
    """The stresses of the life module, each as its risk and its shock."""
    lapse_shocks = (LapseShockID.UP, LapseShockID.DOWN, LapseShockID.MASS)
    return tuple((r, s) for r in life_risks() for s in (lapse_shocks if r == LifeRiskID.LAPSE else (0,)))


def life_risks() -> range:
    """The seven life sub-risks."""
    return range(LifeRiskID.MORT, LifeRiskID.CAT + 1)


def risk_lapse(t: int, shock: int) -> "Amount":
    """The capital for one of the three lapse shocks at time t."""
    return ops.maximum(stress_loss(t, LifeRiskID.LAPSE, shock), 0.0)


def risk_life_sub(t: int, risk: int) -> "Amount":
    """The capital for one life sub-risk at time t: its loss if positive, and for lapse the worst of three."""
    if risk != LifeRiskID.LAPSE:
        return ops.maximum(stress_loss(t, risk), 0.0)
    shocks = LapseShockID.UP, LapseShockID.DOWN, LapseShockID.MASS
    up, down, mass = (ops.where(lapse_counts(t, shock), risk_lapse(t, shock), 0.0) for shock in shocks)
    return ops.maximum(ops.maximum(up, down), mass)


def lapse_counts(t: int, shock: int) -> bool:
    """Whether a lapse shock may set the charge at time t. Any may, except in the gross charge of Portfolio."""
    return True


def risk_correlated(t: int, risk: int) -> "Amount":
    """The sum of the life sub-risks at time t, each weighted by its correlation with the one that is named."""
    return sum(Regime.corr_life(risk, other) * risk_life_sub(t, other) for other in life_risks())


def risk_life(t: int = 0) -> "Amount":
    """The life SCR at time t: the square root of the sum of Corr(i, j) sub(i) sub(j)."""
    square = sum(risk_life_sub(t, each) * risk_correlated(t, each) for each in life_risks())
    return ops.sqrt(ops.maximum(square, 0.0))


def margin_rate(t: int) -> float:
    """The yearly cost of 1 of capital that is held t years after the risk margin is struck."""
    return Regime.coc_rate() * ops.maximum(Regime.margin_decay() ** t, Regime.margin_floor())


def margin_from(start: int, t: int) -> "Amount":
    """The value at t of the cost of capital from t on, year by year, for a risk margin struck at time start."""
    if t > horizon():
        return 0.0
    cost = margin_rate((t - start) // year_len()) * margin_capital(t)
    return (cost + margin_from(start, t + year_len())) / year_accumulation(t)


def margin_weight(t: int) -> float:
    """What 1 of capital for the year from t adds to today's risk margin."""
    return margin_rate(t // year_len()) * disc_factor(t + year_len())


def risk_margin(t: int = 0) -> "Amount":
    """The risk margin at time t: the cost of holding capital until the last policy has gone."""
    return margin_from(t, t)


