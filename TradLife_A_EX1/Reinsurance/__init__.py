# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: a risk-premium treaty on the death benefit, quota share or surplus or both.

Cash flows and losses are net of it. The BEL is gross: pv_reins less pv_net_cf.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def is_ceded() -> "Flag":
    """Whether the treaty covers the policy: its basis has a treaty's terms, and it is neither an annuity nor UL."""
    return field("HasTreatyTerms") & (product() != "ANN") & (product() != "UL") if Inputs.is_given("Treaty") else False


def ceded(t: int) -> "Amount":
    """The part of the death benefit of step t that the reinsurer pays. Bonuses are not ceded."""
    if not any_has("Treaty"):
        return 0.0 * death_benefit(t)
    cover = death_benefit(t) - bonus(t) if any_bonus() else death_benefit(t)
    shared = (1 - field("QuotaShare")) * cover
    retained = ops.where(field("HasRetention"), ops.minimum(shared, field("Retention")), shared)
    return ops.where(has("Treaty"), cover - retained, 0.0)


def ceded_share(t: int) -> "Rate":
    """The share of the death benefit of step t that the reinsurer pays."""
    return ops.ratio(ceded(t), death_benefit(t))


def treaty_mort_rate(t: int) -> "Rate":
    """BaseMort as it stands in the table: the treaty's tariff takes no factor, improvement or stress."""
    first = life_table(1).rate(age(t))
    return ops.where(has("Sex2"), 1 - (1 - first) * (1 - life_table(2).rate(life_age(t, 2))), first)


def reins_premium_pp(t: int) -> "Amount":
    """The reinsurance premium of step t for one policy, paid at its start."""
    return ceded(t) * field("ReinsRate") * treaty_mort_rate(t) / year_len() if any_has("Treaty") else 0.0


def reins_loss(t: int, risk: int, shock: int = 0) -> "Amount":
    """The fall in pv_reins at time t under a stress that starts then. It is the treaty's part of stress_loss."""
    if not any_has("Treaty") or is_over(t) or not ops.any(is_exposed(risk)):
        return 0.0 * pols_if(t)
    loss = reins_loss_nested(t, risk, shock) if method() == "nested" else reins_loss_recursive(t, risk, shock)
    return ops.where(is_exposed(risk), ops.path_mean(loss), 0.0)


def reins_loss_nested(t: int, risk: int, shock: int = 0) -> "Amount":
    """The fall in pv_reins by definition, from two inner projections."""
    return InnerProj[t].pv_reins(t) - InnerProj[t, risk, shock].pv_reins(t)


def reins_loss_recursive(t: int, risk: int, shock: int = 0) -> "Amount":
    """The fall in pv_reins by the recursive shortcut."""
    unit = unit_first(risk, shock)
    stressed = unit.reins_first_year(t, t) if is_monthly() and risk == LifeRiskID.CAT else unit.reins_unit(t)
    return pols_if(t) * (unit_first(LifeRiskID.BASE, 0).reins_unit(t) - stressed)


def book_loss_gross(t: int, risk: int, shock: int = 0) -> "Amount":
    """What the policy would add to the book's loss without the treaty."""
    loss = stress_loss(t, risk, shock) - reins_loss(t, risk, shock)
    return loss if gains_offset(risk) else ops.maximum(loss, 0.0)


def book_loss_reins(t: int, risk: int, shock: int = 0) -> "Amount":
    """The part of the policy's book_loss that is a fall in the value of the treaty."""
    return ops.where(gains_offset(risk) | (stress_loss(t, risk, shock) > 0), reins_loss(t, risk, shock), 0.0)


