# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: three common approximations to the risk margin, to set beside the exact one."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def risk_margin_annuity() -> float:
    """The cost of today's capital for as long as the policies' mean annuity, weighted by count."""
    return Regime.coc_rate() * margin_capital(0) * mean_annuity()


def mean_annuity() -> float:
    """The policies' mean annuity over their remaining terms, on the basic curve."""
    return ops.ratio(runoff_basis().totals().remaining_annuity(0), pols_if(0))


def mean_remaining_term() -> float:
    """The policies' mean remaining term, weighted by count."""
    return ops.ratio(totals().remaining_term(), pols_if(0))


def linear_cost(t: int) -> float:
    """The cost from year t on of 1 of capital that runs off in a straight line over the mean remaining term."""
    if t >= mean_remaining_term():
        return 0.0
    return margin_weight(t) * (1 - t / mean_remaining_term()) + linear_cost(t + 1)


def risk_margin_linear() -> float:
    """The risk margin if today's capital ran off in a straight line."""
    return margin_capital(0) * linear_cost(0)


def bel_cost(t: int) -> float:
    """The cost from year t on of capital equal to the BEL."""
    return 0.0 if t > horizon() else margin_weight(t) * bel(t) + bel_cost(t + 1)


def lowest_bel(t: int) -> float:
    """The lowest BEL from time t on."""
    return bel(t) if t >= horizon() else ops.minimum(bel(t), lowest_bel(t + 1))


def risk_margin_proportional() -> "float | None":
    """The risk margin if capital followed the BEL. None where the BEL starts at 0 or is ever negative."""
    if has_va() or has_paths():
        return runoff_basis().risk_margin_proportional()
    rounding = 1e-6
    if bel(0) <= rounding or lowest_bel(0) < -rounding:
        return None
    return margin_capital(0) * bel_cost(0) / bel(0)


_allow_none = True

