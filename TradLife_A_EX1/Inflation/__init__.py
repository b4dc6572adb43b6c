# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection and Overheads: the expense index, and what the expense stress adds to it."""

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


def extra_inflation(anchor: int, t: int, size: float) -> float:
    """The stressed index over the best-estimate one at time t, after a multiple of the expense shock at the anchor."""
    years = (t - anchor if Regime.inflation_shock_starts_at_anchor() else t) / year_len()
    return (1 + size * Regime.shock_expense_inflation() / (1 + Inputs.constant("InflRate"))) ** years


