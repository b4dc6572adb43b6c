# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Overheads[scen_id, last_year]: the firm's expenses that do not shrink with the book. t counts steps.

They are paid up to the end of last_year, which is the last year of the run-off.
"""

from modelx.serialize.jsonvalues import *

def _formula(scen_id: "int | str", last_year: int) -> None:
    return None


_bases = [
    ".Rates",
    ".Inflation"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def year_len() -> int:
    """K: the number of steps in a year."""
    return Inputs.steps_per_year()


def end() -> int:
    """The time by which all have been paid."""
    return (last_year + 1) * year_len()


def paid(t: int) -> "Amount":
    """The overheads of step t, paid at its start."""
    if t >= end():
        return 0.0
    return Inputs.overheads(t // year_len()) / year_len() * inflation_factor(t) * Sensitivity.expense


def paid_stressed(anchor: int, t: int, risk: "int | tuple") -> "Amount":
    """The overheads of step t, under the expense stress or a joint stress that starts at the anchor."""
    return paid(t) * (1 + expense_rise(risk)) * excess_inflation(anchor, t, risk)


def stress_size(risk: "int | tuple", part: int) -> float:
    """The multiple of a sub-risk's shock in a stress: 1, except in a joint stress, which Stress explains."""
    return risk[part - 1] if isinstance(risk, tuple) else 1


def pv(t: int) -> "Amount":
    """The value at t of the overheads from step t on."""
    return 0.0 if t >= end() else paid(t) + pv(t + 1) / (1 + disc_rate(t))


def expense_loss(t: int) -> "Amount":
    """The rise in the value at t of the overheads, under an expense stress that starts then."""
    steps = (step for step in range(t, end()) if paid(step))
    return sum((paid_stressed(t, s, LifeRiskID.EXPS) - paid(s)) * disc_factor(s) for s in steps) / disc_factor(t)


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")