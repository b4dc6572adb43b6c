# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection and Overheads: the expense index, and what the expense stress adds to expenses."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def inflation_factor(t: int) -> float:
    """The expense index at time t, from 1 at the valuation date."""
    return (1 + Inputs.constant("InflRate")) ** (t / year_len())


def expense_rise(risk: "int | tuple") -> float:
    """The share by which expenses rise, in a stress that has the expense shock."""
    return stress_size(risk, LifeRiskID.EXPS) * Regime.shock_expense()


def excess_inflation(anchor: int, t: int, risk: "int | tuple") -> float:
    """The stressed expense index over the best-estimate one at time t, if the stress starts at the anchor."""
    years = (t - anchor if Regime.inflation_shock_starts_at_anchor() else t) / year_len()
    extra = stress_size(risk, LifeRiskID.EXPS) * Regime.shock_expense_inflation()
    return (1 + extra / (1 + Inputs.constant("InflRate"))) ** years


