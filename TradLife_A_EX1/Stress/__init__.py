# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the rates and expenses of one policy in force, under each stress.

phase is "later" from a year after the stress starts: see BaseProj.stress_phase. The nested and
the recursive method share these cells. The limits on the rates are applied afterwards, in BaseProj.

risk is a LifeRiskID, or for the internal model a joint stress: a tuple with a multiple of the regime's
shock for each sub-risk in that order, and last for the mass lapse. Its shock is always MASS.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Inflation"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def is_joint(risk: "int | tuple") -> bool:
    """Whether a stress is a joint one of the internal model, and not one of the standard formula's."""
    return isinstance(risk, tuple)


def includes(risk: "int | tuple", part: int) -> bool:
    """Whether a stress has a sub-risk's shock in it. A joint stress has them all."""
    return is_joint(risk) or risk == part


def has_mass_lapse(shock: int) -> bool:
    """Whether a stress starts with a mass lapse."""
    return shock == LapseShockID.MASS


def has_catastrophe(risk: "int | tuple") -> bool:
    """Whether a stress starts with a catastrophe."""
    return includes(risk, LifeRiskID.CAT)


def has_extra_inflation(risk: "int | tuple") -> bool:
    """Whether a stress raises the inflation of expenses."""
    return includes(risk, LifeRiskID.EXPS)


def stress_size(risk: "int | tuple", part: int) -> "Rate":
    """How many times a stress has the regime's shock to a sub-risk: 1, except in a joint stress.

    In a joint stress, the longevity shock is for annuities alone, and the mortality shock for all others.
    """
    if not is_joint(risk):
        return 1
    if part in (LifeRiskID.MORT, LifeRiskID.LONGV):
        return ops.where(is_annuity() == (part == LifeRiskID.LONGV), risk[part - 1], 0.0)
    return risk[part - 1]


def cat_rate(t: int, risk: "int | tuple") -> "Rate":
    """The extra yearly mortality in step t if a catastrophe has struck. An addition to q is for each life."""
    size = stress_size(risk, LifeRiskID.CAT) * ops.at(Regime.shock_catastrophe, age(t))
    return size * mort_rate_be(t) if Regime.catastrophe_is_relative() else size * lives_insured()


def stressed_mort_rate(t: int, risk: "int | tuple", phase: str) -> "Rate":
    """Yearly mortality in step t under a stress: the best estimate, raised, lowered or with a catastrophe added."""
    q = mort_rate_be(t)
    if includes(risk, LifeRiskID.MORT):
        q = q * (1 + stress_size(risk, LifeRiskID.MORT) * Regime.shock_mortality())
    if includes(risk, LifeRiskID.LONGV):
        q = q * (1 - stress_size(risk, LifeRiskID.LONGV) * Regime.shock_longevity())
    if includes(risk, LifeRiskID.CAT) and phase != "later" and Regime.catastrophe_releases_reserve():
        q = q + cat_rate(t, risk)
    return q


def extra_claim_rate(t: int, risk: "int | tuple", phase: str) -> "Rate":
    """Catastrophe deaths that are paid but stay in force, in a regime that releases no reserve."""
    return cat_rate(t, risk) if phase != "later" and not Regime.catastrophe_releases_reserve() else 0.0


def lapse_size(risk: "int | tuple", shock: int) -> float:
    """How many times a stress has the regime's rise in lapses, or if negative, its fall."""
    if is_joint(risk):
        return stress_size(risk, LifeRiskID.LAPSE)
    return 1 if shock == LapseShockID.UP else -1 if shock == LapseShockID.DOWN else 0


def stressed_lapse_rate(t: int, risk: "int | tuple", shock: int) -> "Rate":
    """The yearly surrender rate in step t under a stress."""
    w, up, down = lapse_rate_be(t), lapse_size(risk, shock), -lapse_size(risk, shock)
    if up > 0:
        return ops.minimum(w * (1 + up * Regime.shock_lapse_up()), ops.maximum(w, Regime.shock_lapse_up_limit()))
    if down > 0:
        return ops.maximum(w * (1 - down * Regime.shock_lapse_down()), w - down * Regime.shock_lapse_down_limit())
    return w


def mass_lapse_rate(risk: "int | tuple") -> "Rate":
    """The share of policies that leave in a mass lapse."""
    share = ops.where(segment() == "INST", Regime.shock_lapse_mass_inst(), Regime.shock_lapse_mass_retail())
    return ops.where(can_surrender(), risk[-1] * share if is_joint(risk) else share, 0.0)


def stressed_disab_cost(t: int, risk: "int | tuple", phase: str) -> "Amount":
    """Disability incidence in step t under a stress, at most 1, times the benefit."""
    if not includes(risk, LifeRiskID.DISAB):
        return disab_cost(t)
    rise = Regime.shock_disability_first() if phase != "later" else Regime.shock_disability_later()
    factor = 1 + stress_size(risk, LifeRiskID.DISAB) * rise
    return disab_cost(t) * factor / ops.maximum(disab_rate_be(t) * factor, 1.0)


def stressed_pension(t: int, risk: "int | tuple") -> "Amount":
    """The pension of step t under a stress."""
    if not includes(risk, LifeRiskID.REV):
        return pension(t)
    return pension(t) * ops.where(is_revisable(), 1 + stress_size(risk, LifeRiskID.REV) * Regime.shock_revision(), 1.0)


def stressed_commissions(t: int, risk: "int | tuple") -> "Amount":
    """Commission in step t under a stress. A regime may leave the initial commission as it is."""
    if not includes(risk, LifeRiskID.EXPS):
        return commissions_pp(t)
    exposed = commissions_pp(t) if Regime.initial_commission_is_stressed() else commissions_ren_pp(t)
    return commissions_pp(t) + exposed * expense_rise(risk)


def stressed_exps_acq(t: int, risk: "int | tuple") -> "Amount":
    """Acquisition expenses in step t under a stress."""
    return exps_acq_pp(t) * (1 + expense_rise(risk)) if includes(risk, LifeRiskID.EXPS) else exps_acq_pp(t)


def stressed_exps_maint(t: int, risk: "int | tuple") -> "Amount":
    """Maintenance expenses in step t under a stress, before excess inflation."""
    return exps_maint_pp(t) * (1 + expense_rise(risk)) if includes(risk, LifeRiskID.EXPS) else exps_maint_pp(t)


def stressed_exps_indexed(t: int, risk: "int | tuple") -> "Amount":
    """The maintenance expenses of step t that grow with inflation, in a stress that has the expense shock."""
    return exps_indexed_pp(t) * (1 + expense_rise(risk))


def check_stress(risk: int, shock: int) -> bool:
    """Fails unless the risk and the shock together name a stress, or none."""
    if not is_joint(risk) and (risk, shock) not in ((LifeRiskID.BASE, 0), *stresses()):
        raise ValueError(f"risk {risk}, shock {shock} is no stress: risk is 0 to 7, and LAPSE alone needs a shock")
    return True


def gains_offset(risk: int) -> bool:
    """Whether a policy's gain under a stress may offset the losses of others: only for expense and disability."""
    return risk in (LifeRiskID.EXPS, LifeRiskID.DISAB)


def is_edited() -> bool:
    """Whether a formula of the policy is edited or typed over. If so, no stress is skipped to save work."""
    return checks.is_edited(_space)


def is_exposed(risk: int) -> "Flag":
    """Whether a stress can touch the policy at all. Where it cannot, it is not projected. After an edit, any can."""
    if risk == LifeRiskID.DISAB and not is_edited():
        return disab_benefit() > 0
    if risk == LifeRiskID.LAPSE and not is_edited():
        return can_surrender()
    if risk == LifeRiskID.REV and not is_edited():
        return is_revisable()
    return risk != LifeRiskID.BASE


def is_over(t: int) -> bool:
    """Whether nothing is left to stress at time t: all have gone, or they all mature then."""
    if t != horizon() or is_edited():
        return t > horizon()
    return not ops.any(pols_if_beg1(t) > 0)


