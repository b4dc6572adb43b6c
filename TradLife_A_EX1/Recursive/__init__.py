# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the recursive method, a shortcut to the nested method's losses in linear time.

No figure is defined here, so a first reading can skip this space. It values one policy in force, in
UnitProj, and scales that by the in-force. An edit that breaks this premise is found: see shortcut_fault.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def loss_recursive(t: int, risk: int, shock: int = 0) -> "Amount":
    """The loss by the shortcut: the in-force at t times the loss on one policy."""
    return pols_if(t) * (unit_value(t, LifeRiskID.BASE, 0) - unit_value(t, risk, shock))


def unit_value(t: int, risk: int, shock: int) -> "Amount":
    """The value at t of one policy in force, under a stress that starts then.

    The extra inflation of the expense stress depends on when it started. The value is linear in that
    index, so it lies exactly between the values for a start today and for one far in the future.
    """
    if is_monthly() and risk in (LifeRiskID.CAT, LifeRiskID.DISAB):
        return unit_first(risk, shock).pv_first_year(t, t)
    earliest = unit_first(risk, shock).pv_unit(t)
    if risk != LifeRiskID.EXPS:
        return earliest
    last = 100 * year_len()
    latest = unit_later(risk, shock, last).pv_unit(t)
    highest, lowest = excess_inflation(0, t, risk), excess_inflation(last, t, risk)
    return earliest + (latest - earliest) * ops.ratio(highest - excess_inflation(t, t, risk), highest - lowest)


def lasts_one_year(risk: int, shock: int) -> bool:
    """Whether a stress is over after its first year, or sooner. The shortcut relies on this."""
    return risk == LifeRiskID.CAT or (risk == LifeRiskID.LAPSE and shock == LapseShockID.MASS)


def unit_first(risk: int, shock: int) -> "Space":
    """The unit projection for a stress's first year. Where all years are alike, the later one serves."""
    differs = lasts_one_year(risk, shock) or risk == LifeRiskID.DISAB
    return ops.each(UnitProj, risk, shock, "first" if differs else "later")


def unit_later(risk: int, shock: int, anchor: int) -> "Space":
    """The unit projection for the years after a stress's first."""
    if lasts_one_year(risk, shock):
        return ops.each(UnitProj, LifeRiskID.BASE, 0, "later")
    return ops.each(UnitProj, risk, shock, "later", anchor)


def shortcut_fault() -> str:
    """Why the recursive method cannot be used after an edit, or "" if it agrees with the nested one."""
    return checks.shortcut_fault(_space) if is_edited() else ""


def margin_takes_shortcut() -> bool:
    """Whether a monthly policy's risk margin is recursive, to save minutes. The methods must agree now and halfway."""
    if not is_monthly() or method() != "nested" or ops.is_block(policy_count()) or shortcut_fault():
        return False
    rounding = 1e-9 * (policy_count() * sum_assured(0) + abs(pv_net_cf(0)))
    return all(abs(Shortcut.risk_life(t) - risk_life(t)) <= rounding for t in (0, horizon() // 2))


