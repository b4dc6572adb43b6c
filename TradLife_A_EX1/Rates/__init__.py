# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection and Portfolio: the interest rates of the scenario scen_id."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def disc_rate(t: int) -> float:
    """f(t): the one-year forward rate from t to t + 1."""
    return Inputs.forward_rates(scen_id).rate(t) + Sensitivity.rates


def disc_factor(t: int) -> float:
    """The value at the valuation date of 1 at time t."""
    return 1.0 if t == 0 else 1 / (1 + disc_rate(t - 1)) * disc_factor(t - 1)


def spot_rate(t: int, maturity: int) -> float:
    """The annually compounded spot rate for a maturity, as seen from time t."""
    return (disc_factor(t) / disc_factor(t + maturity)) ** (1 / maturity) - 1


