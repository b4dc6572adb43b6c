# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection, Portfolio and others: the interest rates of the economy that scen_id names."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def disc_rate(t: int) -> float:
    """f(t): the interest from t to t + 1. A month takes its part of the forward rate, and a path acts at year ends."""
    yearly = Inputs.forward_rates(scen_id).rate(t // year_len()) + Sensitivity.rates
    rate = yearly if year_len() == 1 else (1 + yearly) ** (1 / year_len()) - 1
    if Inputs.is_on_path(scen_id) and (t + 1) % year_len() == 0:
        return (1 + rate) / Economy[scen_id].deflator_move((t + 1) // year_len()) - 1
    return rate


def year_accumulation(t: int) -> float:
    """What 1 at time t grows to in a year."""
    return 1 + disc_rate(t) if year_len() == 1 else disc_factor(t) / disc_factor(t + year_len())


def disc_factor(t: int) -> float:
    """The value at the valuation date of 1 at time t."""
    return 1.0 if t == 0 else 1 / (1 + disc_rate(t - 1)) * disc_factor(t - 1)


def spot_rate(t: int, maturity: int) -> float:
    """The annually compounded spot rate for a maturity in years, as seen from time t."""
    return (disc_factor(t) / disc_factor(t + maturity * year_len())) ** (1 / maturity) - 1


