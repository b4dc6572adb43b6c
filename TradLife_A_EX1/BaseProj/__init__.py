# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The in-force and the cash flows of step t, which runs from time t to t + 1. A step is a year or a month.

Projection, InnerProj and UnitProj all inherit these cells, so an edit here reaches every method.
Amounts are positive. policy is the Projection, which has the amounts for one policy in force.
t0, risk and shock are the anchor and the stress; in Projection itself all three are 0.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stress_phase(t: int) -> str:
    """Whether step t is the "first" of the stress, in the rest of its "first year", or "later"."""
    if t < t0:
        raise ValueError(f"t = {t} is before this projection's anchor, t0 = {t0}")
    return "first" if t == t0 else "first year" if t < t0 + policy.year_len() else "later"


def pols_if(t: int) -> "Count":
    """Policies in force at time t, before any mature."""
    return policy.pols_if_start(t0) if stress_phase(t) == "first" else pols_if_end(t - 1)


def pols_maturity(t: int) -> "Count":
    """Policies that mature at time t."""
    return ops.where(policy.is_maturing(t), pols_if(t), 0.0)


def pols_lapse_mass(t: int) -> "Count":
    """Policies that leave at time t in a mass lapse."""
    if stress_phase(t) == "first" and policy.has_mass_lapse(shock):
        return (pols_if(t) - pols_maturity(t)) * policy.mass_lapse_rate(risk)
    return 0.0


def pols_if_beg1(t: int) -> "Count":
    """Policies that go through step t: in force at its start, after maturities and any mass lapse."""
    staying = pols_if(t) - pols_maturity(t)
    return staying - pols_lapse_mass(t) if policy.has_mass_lapse(shock) else staying


def death_rate(t: int) -> "Rate":
    """q: yearly mortality in step t. It is at most 1, and is 1 at the table's last age under every stress."""
    q = policy.stressed_mort_rate(t, risk, stress_phase(t))
    return ops.where(policy.is_last_age(t), 1.0, ops.minimum(q, 1.0))


def lapse_rate(t: int) -> "Rate":
    """w: the yearly surrender rate in step t. Only those who do not die can surrender."""
    return ops.minimum(policy.stressed_lapse_rate(t, risk, shock), 1 - death_rate(t))


def pols_death(t: int) -> "Count":
    """Deaths in step t. In a month, q / (K - j (q + w)) of those in force die, so exits are even over the year."""
    deaths = pols_if_beg1(t) * death_rate(t)
    if not policy.is_monthly():
        return deaths
    return deaths / (policy.year_len() - policy.step_of_year(t) * (death_rate(t) + lapse_rate(t)))


def pols_lapse(t: int) -> "Count":
    """Surrenders in step t, apart from a mass lapse. In months, they are spread as deaths are."""
    lapses = pols_if_beg1(t) * lapse_rate(t)
    if not policy.is_monthly():
        return lapses
    return lapses / (policy.year_len() - policy.step_of_year(t) * (death_rate(t) + lapse_rate(t)))


def pols_if_end(t: int) -> "Count":
    """Policies still in force at the end of step t. The floor only removes rounding."""
    return ops.maximum(pols_if_beg1(t) - pols_death(t) - pols_lapse(t), 0.0)


def premiums(t: int) -> "Amount":
    """Premiums of step t, received at its start."""
    return pols_if_beg1(t) * policy.premium_due(t)


def claims_death(t: int) -> "Amount":
    """Death benefits of step t, paid at its end. A catastrophe may add some whose policies stay in force."""
    deaths = pols_death(t)
    if policy.has_catastrophe(risk):
        extra = ops.minimum(policy.extra_claim_rate(t, risk, stress_phase(t)), 1 - death_rate(t))
        deaths = deaths + pols_if_beg1(t) * extra / policy.year_len()
    return deaths * policy.death_benefit(t)


def claims_disab(t: int) -> "Amount":
    """Disability benefits of step t, paid at its end. The policies stay in force."""
    return pols_if_beg1(t) * policy.stressed_disab_cost(t, risk, stress_phase(t))


def claims_mass(t: int) -> "Amount":
    """Cash values paid on a mass lapse at time t."""
    return pols_lapse_mass(t) * policy.cash_value(t)


def claims_surr(t: int) -> "Amount":
    """Surrender benefits of step t, paid at its end, and those of any mass lapse."""
    gradual = pols_lapse(t) * policy.surr_benefit(t)
    return gradual + claims_mass(t) if policy.has_mass_lapse(shock) else gradual


def claims_mat(t: int) -> "Amount":
    """Maturity benefits, paid at time t."""
    return pols_maturity(t) * policy.maturity_benefit(t)


def claims_ann(t: int) -> "Amount":
    """Pensions of step t, paid at its start."""
    return pols_if_beg1(t) * policy.stressed_pension(t, risk)


def claims(t: int) -> "Amount":
    """All benefits of step t. Those that are not in claims_beg are paid at its end."""
    return claims_death(t) + claims_disab(t) + claims_surr(t) + claims_mat(t) + claims_ann(t)


def claims_beg(t: int) -> "Amount":
    """The benefits of step t that are paid at its start."""
    if policy.has_mass_lapse(shock) and policy.Regime.mass_lapse_is_paid_at_once():
        return claims_mat(t) + claims_ann(t) + claims_mass(t)
    return claims_mat(t) + claims_ann(t)


def commissions(t: int) -> "Amount":
    """Commissions of step t, paid at its start."""
    return pols_if_beg1(t) * policy.stressed_commissions(t, risk)


def exps_acq(t: int) -> "Amount":
    """Acquisition expenses, paid at issue, even for policies that then leave in a mass lapse."""
    return (pols_if(t) - pols_maturity(t)) * policy.stressed_exps_acq(t, risk)


def exps_maint(t: int) -> "Amount":
    """Maintenance expenses of step t, paid at its start. The expense stress adds to their inflation."""
    amount = policy.stressed_exps_maint(t, risk)
    if policy.has_extra_inflation(risk):
        amount = amount + policy.stressed_exps_indexed(t, risk) * (policy.excess_inflation(t0, t, risk) - 1)
    return pols_if_beg1(t) * amount


def expenses(t: int) -> "Amount":
    """All expenses and commissions of step t, paid at its start."""
    return commissions(t) + exps_acq(t) + exps_maint(t)


def reins_premiums(t: int) -> "Amount":
    """Reinsurance premiums of step t, paid at its start."""
    return pols_if_beg1(t) * policy.reins_premium_pp(t)


def reins_recoveries(t: int) -> "Amount":
    """The reinsurer's part of the death benefits of step t, received at its end."""
    return claims_death(t) * policy.ceded_share(t)


def net_cf(t: int) -> "Amount":
    """Income less outgo in step t, net of any treaty. What is not in net_cf_beg falls at its end."""
    gross = premiums(t) - claims(t) - expenses(t)
    return gross - reins_premiums(t) + reins_recoveries(t) if policy.any_has("Treaty") else gross


def net_cf_beg(t: int) -> "Amount":
    """The part of net_cf that falls at the start of step t."""
    gross = premiums(t) - claims_beg(t) - expenses(t)
    return gross - reins_premiums(t) if policy.any_has("Treaty") else gross


