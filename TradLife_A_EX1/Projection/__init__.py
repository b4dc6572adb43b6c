# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Projection[idx, scen_id=1]: the best-estimate projection of a policy, and its capital standing alone.

idx counts the rows of PolicyData from 0. A range of rows, such as range(100), is a block: then each
value that differs by policy is an array. t counts steps: years, or months if StepsPerYear is 12.

To change a cash flow or a rate, edit it in the space that it comes from, such as BaseProj or
Assumptions. An override of a BaseProj cell here would not reach the stressed projections.
"""

from modelx.serialize.jsonvalues import *

def _formula(idx: "int | range", scen_id: int = 1) -> None:
    return None


_bases = [
    ".BaseProj",
    ".PV",
    ".Capital",
    ".Profit",
    ".Stress",
    ".Assumptions",
    ".Timing",
    ".Benefits",
    ".Lives",
    ".Reinsurance"
]

_allow_none = None

_spaces = [
    "InnerProj",
    "UnitProj",
    "Shortcut"
]

# ---------------------------------------------------------------------------
# Cells

def pols_if_start(anchor: int) -> "Count":
    """The policies that a projection starts from: those in force at its anchor."""
    return policy_count() if anchor == 0 else pols_if(anchor)


def bel(t: int = 0) -> "Amount":
    """The policy's best-estimate liability at time t, gross of reinsurance."""
    return (pv_reins(t) if Inputs.is_given("Treaty") else 0.0) - pv_net_cf(t)


def method() -> str:
    """How losses are found: "nested" is the definition, and "recursive" a shortcut to the same figures."""
    return sources.method(Inputs.book_method if ops.is_block(policy_count()) else Inputs.method)


def check_stress(risk: int, shock: int) -> bool:
    """Fails unless the risk and the shock together name a stress, or none."""
    if not is_joint(risk) and (risk, shock) not in ((LifeRiskID.BASE, 0), *stresses()):
        raise ValueError(f"risk {risk}, shock {shock} is no stress: risk is 0 to 7, and LAPSE alone needs a shock")
    return True


def is_exposed(risk: int) -> "Flag":
    """Whether a stress can touch the policy at all. Where it cannot, it is not projected."""
    if risk == LifeRiskID.DISAB:
        return disab_benefit() > 0
    if risk == LifeRiskID.LAPSE:
        return can_surrender()
    if risk == LifeRiskID.REV:
        return is_revisable()
    return risk != LifeRiskID.BASE


def is_over(t: int) -> bool:
    """Whether nothing is left to stress at time t: all have gone, or they expire then and nothing is paid."""
    if t != horizon():
        return t > horizon()
    return not ops.any((pols_if_beg1(t) > 0) | (net_cf(t) != 0))


def stress_loss(t: int, risk: int, shock: int = 0) -> "Amount":
    """The fall in the value of net cash flows at time t under a stress that starts then."""
    if is_over(t) or not ops.any(is_exposed(risk)):
        return 0.0 * pols_if(t)
    loss = loss_nested(t, risk, shock) if method() == "nested" else loss_recursive(t, risk, shock)
    return ops.where(is_exposed(risk), loss, 0.0)


def loss_nested(t: int, risk: int, shock: int = 0) -> "Amount":
    """The loss by definition: the unstressed inner projection anchored at t, less the stressed one."""
    return InnerProj[t].pv_net_cf(t) - InnerProj[t, risk, shock].pv_net_cf(t)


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


def gains_offset(risk: int) -> bool:
    """Whether a policy's gain under a stress may offset the losses of others: only for expense and disability."""
    return risk in (LifeRiskID.EXPS, LifeRiskID.DISAB)


def book_loss(t: int, risk: int, shock: int = 0) -> "Amount":
    """What the policy adds to the book's loss."""
    return stress_loss(t, risk, shock) if gains_offset(risk) else ops.maximum(stress_loss(t, risk, shock), 0.0)


def margin_capital(t: int) -> "Amount":
    """K(t): the capital that the policy's own risk margin pays for."""
    return Shortcut.risk_life(t) if margin_takes_shortcut() else risk_life(t)


def margin_takes_shortcut() -> bool:
    """Nesting a monthly policy at every year takes minutes, so its margin is recursive if that agrees at two times."""
    if not is_monthly() or method() != "nested" or ops.is_block(policy_count()):
        return False
    rounding = 1e-9 * (policy_count() * sum_assured(0) + abs(pv_net_cf(0)))
    return all(abs(Shortcut.risk_life(t) - risk_life(t)) <= rounding for t in (0, horizon() // 2))


def remaining_term() -> "Years":
    """Years of cover left at the valuation date, up to the end of the mortality table."""
    return ops.minimum(policy_term(), last_age() + 1 - issue_age()) - duration_steps() / year_len()


def remaining_annuity(t: int) -> "Rate":
    """The value at t of 1 a year in advance for the rest of the term, on best-estimate mortality alone."""
    if t > horizon():
        return 0.0
    later = (1 - death_rate(t)) * remaining_annuity(t + year_len()) / year_accumulation(t)
    return ops.where(t / year_len() < remaining_term(), 1 + later, 0.0)


# ---------------------------------------------------------------------------
# References

policy = ("Interface", (".",), "auto")

t0 = 0

risk = 0

shock = 0

sources = ("Module", "tradlife.sources")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

MortTable = ("Interface", ("..", "MortTable"), "absolute")

SelectTable = ("Interface", ("..", "SelectTable"), "absolute")

MortScale = ("Interface", ("..", "MortScale"), "absolute")

DurationTable = ("Interface", ("..", "DurationTable"), "absolute")

CommTable = ("Interface", ("..", "CommTable"), "absolute")

RateBasisID = ("Interface", ("..", "Enums", "RateBasisID"), "absolute")