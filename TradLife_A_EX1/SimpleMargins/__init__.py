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
    return Regime.coc_rate() * margin_capital(0) * ops.ratio(totals().remaining_annuity(), pols_if(0))


def mean_remaining_term() -> float:
    """The policies' mean remaining term, weighted by count."""
    return ops.ratio(totals().remaining_term(), pols_if(0))


def risk_margin_linear() -> float:
    """The risk margin if capital ran off in a straight line over the mean remaining term."""
    term = mean_remaining_term()
    years = (t for t in range(horizon() + 1) if t < term)
    return margin_capital(0) * sum(margin_weight(t) * (1 - t / term) for t in years)


def risk_margin_proportional() -> "float | None":
    """The risk margin if capital followed the BEL. None where the BEL starts at 0 or is ever negative."""
    years = range(horizon() + 1)
    rounding = 1e-9 * max(abs(bel(t)) for t in years)
    if bel(0) <= rounding or min(bel(t) for t in years) < -rounding:
        return None
    return margin_capital(0) * sum(margin_weight(t) * bel(t) for t in years) / bel(0)


_allow_none = True

