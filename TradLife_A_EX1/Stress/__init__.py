# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the rates and expenses of one policy in force, under each stress.

phase is "first" for the year in which the stress starts, and "later" for the others. The nested and
the recursive method share these cells. The limits on the rates are applied afterwards, in BaseProj.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def cat_rate(t: int) -> "Rate":
    """The extra mortality if a catastrophe strikes in year t."""
    size = ops.at(Regime.shock_catastrophe, age(t))
    return size * mort_rate_be(t) if Regime.catastrophe_is_relative() else size


def stressed_mort_rate(t: int, risk: int, phase: str) -> "Rate":
    """Mortality in year t under a stress."""
    if risk == LifeRiskID.MORT:
        return mort_rate_be(t) * (1 + Regime.shock_mortality())
    if risk == LifeRiskID.LONGV:
        return mort_rate_be(t) * (1 - Regime.shock_longevity())
    if risk == LifeRiskID.CAT and phase == "first" and Regime.catastrophe_releases_reserve():
        return mort_rate_be(t) + cat_rate(t)
    return mort_rate_be(t)


def extra_claim_rate(t: int, phase: str) -> "Rate":
    """Catastrophe deaths that are paid but stay in force, in a regime that releases no reserve."""
    return cat_rate(t) if phase == "first" and not Regime.catastrophe_releases_reserve() else 0.0


def stressed_lapse_rate(t: int, shock: int) -> "Rate":
    """The surrender rate in year t under a lapse shock."""
    w = lapse_rate_be(t)
    if shock == LapseShockID.UP:
        return ops.minimum(w * (1 + Regime.shock_lapse_up()), ops.maximum(w, Regime.shock_lapse_up_limit()))
    if shock == LapseShockID.DOWN:
        return ops.maximum(w * (1 - Regime.shock_lapse_down()), w - Regime.shock_lapse_down_limit())
    return w


def mass_lapse_rate() -> "Rate":
    """The share of policies that leave in a mass lapse."""
    share = ops.where(segment() == "INST", Regime.shock_lapse_mass_inst(), Regime.shock_lapse_mass_retail())
    return ops.where(can_surrender(), share, 0.0)


def stressed_disab_cost(t: int, risk: int, phase: str) -> "Amount":
    """Disability incidence in year t under a stress, times the benefit."""
    if risk != LifeRiskID.DISAB:
        return disab_cost(t)
    rise = Regime.shock_disability_first() if phase == "first" else Regime.shock_disability_later()
    return disab_cost(t) * (1 + rise)


def stressed_pension(t: int, risk: int) -> "Amount":
    """The pension of year t under a stress."""
    if risk != LifeRiskID.REV:
        return pension(t)
    return pension(t) * ops.where(is_revisable(), 1 + Regime.shock_revision(), 1.0)


def stressed_commissions(t: int, risk: int) -> "Amount":
    """Commission in year t under a stress. A regime may leave the initial commission as it is."""
    if risk != LifeRiskID.EXPS:
        return commissions_pp(t)
    exposed = commissions_pp(t) if Regime.initial_commission_is_stressed() else commissions_ren_pp(t)
    return commissions_pp(t) + exposed * Regime.shock_expense()


def stressed_exps_acq(t: int, risk: int) -> "Amount":
    """Acquisition expenses in year t under a stress."""
    return exps_acq_pp(t) * (1 + Regime.shock_expense()) if risk == LifeRiskID.EXPS else exps_acq_pp(t)


def stressed_exps_maint(t: int, risk: int) -> "Amount":
    """Maintenance expenses in year t under a stress, before excess inflation."""
    return exps_maint_pp(t) * (1 + Regime.shock_expense()) if risk == LifeRiskID.EXPS else exps_maint_pp(t)


def stressed_exps_indexed(t: int) -> "Amount":
    """The part of them that grows with inflation, under the expense stress."""
    return exps_indexed_pp(t) * (1 + Regime.shock_expense())


def excess_inflation(anchor: int, t: int) -> float:
    """The stressed expense index over the best-estimate one at time t, if the stress starts at the anchor."""
    years = t - anchor if Regime.inflation_shock_starts_at_anchor() else t
    return (1 + Regime.shock_expense_inflation() / (1 + Inputs.constant("InflRate"))) ** years


