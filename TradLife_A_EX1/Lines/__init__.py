# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: today's technical provisions by line of business, for the templates of a book with savings.

line is "with_profit", "unit_linked" or "other". The overheads and the reinsurer's default are under "other".
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def lines() -> tuple:
    """The lines of business."""
    return "with_profit", "unit_linked", "other"


def line_bel(line: str) -> "Amount":
    """The BEL of a line."""
    return bel_with_profit() if line == "with_profit" else bel_linked(0) if line == "unit_linked" else bel_other()


def line_treaty(line: str) -> "Amount":
    """The value of the treaty on a line, if the reinsurer always pays. It covers no unit-linked policy."""
    if line == "unit_linked":
        return 0.0
    return reins_with_profit() if line == "with_profit" else pv_reins(0) - reins_with_profit()


def line_recoverables(line: str) -> "Amount":
    """The recoverables of a line, as the MCR takes them."""
    return recoverables() - reins_with_profit() if line == "other" else line_treaty(line)


def line_expenses(line: str) -> "Amount":
    """The value of the future expenses and commissions of a line."""
    return totals().line_expenses(line) + pv_overheads(0) if line == "other" else totals().line_expenses(line)


def line_benefits(line: str) -> "Amount":
    """The value of the future benefits of a line: the part of its BEL that is neither premiums nor expenses."""
    return line_bel(line) + totals().line_premiums(line) - line_expenses(line)


def line_charge(line: str, risk: int) -> "Amount":
    """The capital for one life sub-risk of a line on its own, with bonuses that respond."""
    loss = max(totals().line_loss(line, risk, shock) for each, shock in stresses() if each == risk)
    return ops.maximum(loss + overheads_loss(0) if line == "other" and has_overheads_loss(risk) else loss, 0.0)


def line_life(line: str) -> "Amount":
    """The life SCR of a line on its own."""
    charges = {risk: line_charge(line, risk) for risk in life_risks()}
    square = sum(Regime.corr_life(i, j) * charges[i] * charges[j] for i in charges for j in charges)
    return ops.sqrt(ops.maximum(square, 0.0))


def line_margin(line: str) -> "Amount":
    """A line's part of the risk margin, in proportion to its own life SCR. If no line has one, "other" has it all."""
    if has_va() or has_paths():
        return runoff_basis().line_margin(line)
    whole = sum(line_life(each) for each in lines())
    return risk_margin(0) * (line_life(line) / whole if whole > 0 else 1.0 if line == "other" else 0.0)


def line_provisions(line: str) -> "Amount":
    """The technical provisions of a line."""
    return line_bel(line) + line_margin(line)


