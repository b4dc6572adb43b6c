# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the lines of business, and the losses that lower bonuses would absorb (Art. 83, 206).

Every charge is found twice. Portfolio's own is gross: it is on the guaranteed basis, so no bonus can respond.
That of net() lets the bonuses respond. Without with-profit policies the two are the same.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def bel_linked(t: int = 0) -> "Amount":
    """The BEL of the unit-linked policies at time t."""
    return totals().bel_linked(t) if Inputs.is_given("Units") else 0.0


def bel_with_profit() -> "Amount":
    """Today's BEL of the with-profit policies."""
    return totals().bel_with_profit() if Inputs.is_given("WithProfit") else 0.0


def bel_other() -> "Amount":
    """Today's BEL of the policies that are neither with-profit nor unit-linked, with the overheads."""
    return bel(0) - bel_with_profit() - bel_linked(0) if Inputs.has_savings() else bel(0)


def discretionary_benefits(t: int = 0) -> "Amount":
    """FDB: the future discretionary benefits. They are the BEL at time t, less that on the guaranteed basis."""
    return totals().discretionary_benefits(t) if Inputs.is_given("WithProfit") else 0.0


def time_value() -> "Amount | None":
    """The time value of the guarantees: the BEL, less that on the central path. None without paths."""
    return bel(0) - central().bel(0) if has_paths() else None


_allow_none = True

def is_gross() -> bool:
    """Whether the charges here are on the guaranteed basis, and so may differ from those of net()."""
    return Inputs.is_given("WithProfit") and not is_net


def liability_loss(market: str) -> "Amount":
    """Today's rise in the policies' BEL, net of the treaty, when they are projected again after a market shock."""
    return totals().market_loss_guaranteed(market) if is_gross() else totals().market_loss(market)


def absorbed(t: int, saving: float) -> "Amount":
    """How much of a saving, a gross charge less the net one, counts at time t: no more than the bonuses are worth."""
    checks.typed_in_both(_space, net())  # refuses a value that is typed over the gross book alone
    return ops.maximum(ops.minimum(saving, discretionary_benefits(t)), 0.0)


def scr_absorbed(t: int = 0) -> "Amount":
    """The adjustment for the loss that bonuses absorb at time t. It is 0 or negative."""
    return 0.0 - absorbed(t, scr_basic(t) - net().scr_basic(t)) if is_gross() else 0.0


def margin_absorbed(t: int) -> "Amount":
    """The adjustment for the loss that bonuses absorb at time t, in the capital that the risk margin pays for."""
    return 0.0 - absorbed(t, margin_basic(t) - net().margin_basic(t)) if is_gross() else 0.0


