# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: reserves, profit, and further present values. None feeds the capital."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def reserve_total_end(t: int) -> "Amount":
    """The statutory reserve at time t. Between anniversaries it is a straight line, plus the unearned premium."""
    if any_unpriced():
        raise ValueError("reserves and profit do not apply with a changing benefit, a guarantee, two lives or units")
    rate = reserve_rate(RateBasisID.VAL, t)
    if is_monthly():
        rise = (reserve_rate(RateBasisID.VAL, t + year_len()) - rate) * step_of_year(t) / year_len()
        rate = rate + rise + unearned_rate(RateBasisID.VAL, t)
    reserve = pols_if(t) * sum_assured(t) * rate
    return reserve + pols_if(t) * bonus(t) * bonus_reserve_rate(t) if any_bonus() else reserve


def bonus_reserve_rate(t: int) -> "Rate":
    """The statutory reserve for 1 of bonus at time t. Between anniversaries it is a straight line."""
    start, end = benefit_value(RateBasisID.VAL, t), benefit_value(RateBasisID.VAL, t + year_len())
    return start + (end - start) * step_of_year(t) / year_len()


def change_rsrv(t: int) -> "Amount":
    """The increase in the statutory reserve over step t."""
    return reserve_total_end(t + 1) - reserve_total_end(t)


def invst_income(t: int) -> "Amount":
    """Interest on the opening reserve and on the net cash flow at the start of step t."""
    return disc_rate(t) * (reserve_total_end(t) + net_cf_beg(t))


def profit_bef_tax(t: int) -> "Amount":
    """The profit of step t, at its end."""
    return net_cf(t) + invst_income(t) - change_rsrv(t)


def pv_claims_death(t: int) -> "Amount":
    """The value at t of death benefits from step t on."""
    return 0.0 if t > horizon() else (claims_death(t) + pv_claims_death(t + 1)) / (1 + disc_rate(t))


def pv_claims_disab(t: int) -> "Amount":
    """The value at t of disability benefits from step t on."""
    return 0.0 if t > horizon() else (claims_disab(t) + pv_claims_disab(t + 1)) / (1 + disc_rate(t))


def pv_claims_surr(t: int) -> "Amount":
    """The value at t of surrender benefits from step t on."""
    return 0.0 if t > horizon() else (claims_surr(t) + pv_claims_surr(t + 1)) / (1 + disc_rate(t))


def pv_claims_mat(t: int) -> "Amount":
    """The value at t of maturity benefits from step t on."""
    return 0.0 if t > horizon() else claims_mat(t) + pv_claims_mat(t + 1) / (1 + disc_rate(t))


def pv_claims_ann(t: int) -> "Amount":
    """The value at t of pensions from step t on."""
    return 0.0 if t > horizon() else claims_ann(t) + pv_claims_ann(t + 1) / (1 + disc_rate(t))


def pv_commissions(t: int) -> "Amount":
    """The value at t of commissions from step t on."""
    return 0.0 if t > horizon() else commissions(t) + pv_commissions(t + 1) / (1 + disc_rate(t))


def pv_exps_acq(t: int) -> "Amount":
    """The value at t of acquisition expenses from step t on."""
    return 0.0 if t > horizon() else exps_acq(t) + pv_exps_acq(t + 1) / (1 + disc_rate(t))


def pv_exps_maint(t: int) -> "Amount":
    """The value at t of maintenance expenses from step t on."""
    return 0.0 if t > horizon() else exps_maint(t) + pv_exps_maint(t + 1) / (1 + disc_rate(t))


def remaining_annuity(t: int) -> "Rate":
    """The value at t of 1 a year in advance for the rest of the term, on best-estimate mortality alone."""
    if t > horizon():
        return 0.0
    later = (1 - death_rate(t)) * remaining_annuity(t + year_len()) / year_accumulation(t)
    return ops.where(t / year_len() < remaining_term(), 1 + later, 0.0)


