# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The book's life capital as it would be without the treaty. Each policy is floored on its gross loss."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    "..Capital"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stress_loss(t: int, risk: int, shock: int = 0) -> float:
    """The book's loss at time t under a stress that starts then, without the treaty. Bonuses respond."""
    loss = portfolio.totals().book_loss_gross(t, risk, shock)
    return loss + portfolio.overheads_loss(t) if portfolio.has_overheads_loss(risk) else loss


# ---------------------------------------------------------------------------
# References

portfolio = ("Interface", ("..",), "auto")

Regime = ("Interface", ("...", "Regime"), "absolute")