# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: best-estimate rates, and expenses for one policy in force, before any stress."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Contract",
    ".Inflation"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def mort_table() -> "Space":
    """The best-estimate mortality table, BaseMort."""
    return ops.each(MortTable, field("BaseMort"), sex())


def disab_table() -> "Space":
    """The table of disability incidence, DisabTable."""
    return ops.each(MortTable, field("DisabTable"), sex())


def by_duration(column: str) -> "Space":
    """The rates by policy year that a column of AssumptionTable names."""
    return ops.each(DurationTable, field(column))


def last_age() -> "Years":
    """The last age of the best-estimate mortality table. With two lives, the age when either reaches it."""
    return ops.minimum(life_last_age(1), life_last_age(2)) if any_has("Sex2") else mort_table().last_age()


def is_last_age(t: int) -> "Flag":
    """Whether the table's last age is reached at time t, so that all die in the year."""
    return age(t) >= last_age()


def proj_len() -> "Years":
    """The last t with policies in force: at maturity, or in the last step of the table's last age."""
    table_end = (last_age() + 1 - issue_age()) * year_len() - 1
    return ops.minimum(policy_term() * year_len(), table_end) - duration_steps()


def horizon() -> int:
    """The longest proj_len of the policies: a single number, even for a block."""
    return ops.longest(proj_len())


def mort_factor(t: int) -> "Rate":
    """MortFactor in the policy year of time t, times the improvement since the valuation date."""
    return by_duration("MortFactor").rate(policy_year(t)) * (1 - field("MortImprove")) ** (t / year_len())


def mort_sensitivity() -> "Rate":
    """The what-if factor on mortality: 1, unless the space Sensitivity says otherwise."""
    own = ops.where(is_annuity(), Sensitivity.annuitant_mortality, Sensitivity.assured_mortality)
    return Sensitivity.mortality * own


def mort_rate_be(t: int) -> "Rate":
    """Best-estimate yearly mortality in step t, before the limits of death_rate."""
    return base_mort_rate(t) * mort_factor(t) * mort_sensitivity()


def lapse_rate_be(t: int) -> "Rate":
    """The best-estimate yearly surrender rate in step t, before the limit of lapse_rate."""
    return ops.where(can_surrender(), by_duration("Surrender").rate(policy_year(t)) * Sensitivity.lapse, 0.0)


def disab_rate_be(t: int) -> "Rate":
    """Best-estimate yearly disability incidence in step t, for a policy with that cover."""
    return ops.where(disab_benefit() > 0, disab_table().rate(age(t)), 0.0)


def disab_cost(t: int) -> "Amount":
    """The expected disability benefit in step t."""
    return disab_rate_be(t) * disab_benefit() / year_len()


def commission_base(t: int) -> "Amount":
    """The premium of step t with the consumption tax that commission bears."""
    return premium_due(t) * (1 + Inputs.constant("CnsmpTax"))


def commissions_init_pp(t: int) -> "Amount":
    """Initial commission, paid on the premiums of the first policy year."""
    return ops.where(policy_year(t) == 0, commission_base(t) * field("CommInitPrem"), 0.0)


def commissions_ren_pp(t: int) -> "Amount":
    """Renewal commission, paid from the second policy year until CommRenTerm."""
    is_paid = (policy_year(t) > 0) & (policy_year(t) < field("CommRenTerm"))
    return ops.where(is_paid, commission_base(t) * field("CommRenPrem"), 0.0)


def commissions_pp(t: int) -> "Amount":
    """All commission of step t."""
    return commissions_init_pp(t) + commissions_ren_pp(t)


def exps_acq_pp(t: int) -> "Amount":
    """Acquisition expenses, paid at issue."""
    variable = premium_due(t) * instalments("PremFreq") * field("ExpsAcqAnnPrem") + sum_assured(t) * field("ExpsAcqSA")
    return ops.where(policy_step(t) == 0, (variable + field("ExpsAcqPol")) * Sensitivity.expense, 0.0)


def exps_indexed_pp(t: int) -> "Amount":
    """The maintenance expenses of step t that grow with inflation."""
    at_valuation = sum_assured(t) * field("ExpsMaintSA") + field("ExpsMaintPol")
    return at_valuation * (inflation_factor(t) * Sensitivity.expense / year_len())


def exps_maint_pp(t: int) -> "Amount":
    """All maintenance expenses of step t: a share of the premium, and those that grow with inflation."""
    return premium_due(t) * field("ExpsMaintPrem") * Sensitivity.expense + exps_indexed_pp(t)


