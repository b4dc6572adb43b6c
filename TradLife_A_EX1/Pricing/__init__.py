# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: premiums and reserves per unit of sum assured, from commutation functions.

basis is RateBasisID.PREM or VAL. A point in the contract's life (when, now, start, end) is a time t,
or one of "issue", "premium_end", "first_pension" and "maturity".
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Policy"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def comm_table(basis: int) -> "Space":
    """The commutation table of the pricing or the valuation basis."""
    table = field("MortTablePrem" if basis == RateBasisID.PREM else "MortTableVal")
    return ops.each(CommTable, sex(), int_rate(basis), table)


def int_rate(basis: int) -> "Rate":
    """The interest rate of the pricing or the valuation basis."""
    return field("IntRatePrem" if basis == RateBasisID.PREM else "IntRateVal")


def age_at(when: "int | str") -> "Years":
    """The age at a point in the contract's life."""
    if when == "issue":
        return issue_age()
    if when == "premium_end":
        return issue_age() + prem_term()
    if when == "first_pension":
        return issue_age() + defer_period()
    if when == "maturity":
        return issue_age() + policy_term()
    return age(when)


def Dx_at(basis: int, when: "int | str") -> "Amount":
    """The commutation function D, at the age that is reached at a point in the contract's life."""
    return comm_table(basis).Dx(age_at(when))


def Nx_at(basis: int, when: "int | str") -> "Amount":
    """The commutation function N, at the age that is reached at a point in the contract's life."""
    return comm_table(basis).Nx(age_at(when))


def Mx_at(basis: int, when: "int | str") -> "Amount":
    """The commutation function M, at the age that is reached at a point in the contract's life."""
    return comm_table(basis).Mx(age_at(when))


def annuity_due(basis: int, now: "int | str", start: str, end: str) -> "Rate":
    """a(y; u, w): the value now of 1 a year in advance while alive, from start (or now, if later) to end."""
    first = ops.minimum(Nx_at(basis, now), Nx_at(basis, start))
    return ops.ratio(ops.maximum(first - Nx_at(basis, end), 0.0), Dx_at(basis, now))


def pure_endowment(basis: int, now: "int | str", end: str) -> "Rate":
    """E(y, w): the value now of 1 at the end, if alive."""
    return ops.where(age_at(now) <= age_at(end), ops.ratio(Dx_at(basis, end), Dx_at(basis, now)), 0.0)


def claim_acceleration(basis: int) -> "Rate":
    """Half a year's interest where death claims are priced as paid mid-year, else 1."""
    return ops.where(field("ClaimTiming") == "END", 1.0, ops.sqrt(1 + int_rate(basis)))


def death_cover(basis: int, now: "int | str") -> "Rate":
    """The value now of 1 on death before maturity."""
    deaths = ops.maximum(Mx_at(basis, now) - Mx_at(basis, "maturity"), 0.0)
    return claim_acceleration(basis) * ops.ratio(deaths, Dx_at(basis, now))


def benefit_value(basis: int, now: "int | str") -> "Rate":
    """B(y): the value now of the pensions, or of the death cover and any maturity benefit."""
    pensions = annuity_due(basis, now, "first_pension", "maturity")
    maturity = ops.where(is_endowment(), pure_endowment(basis, now, "maturity"), 0.0)
    return ops.where(is_annuity(), pensions, death_cover(basis, now) + maturity)


def outgo_value(basis: int, now: "int | str") -> "Rate":
    """B(y) plus the loading for maintenance after premiums end."""
    paid_up_years = annuity_due(basis, now, "premium_end", "maturity")
    return benefit_value(basis, now) + field("LoadMaintSA2") * paid_up_years


def instalment_annuity(end: str) -> "Rate":
    """a_k(w): the value at issue of 1 a year in k instalments, on the pricing basis."""
    basis, k = RateBasisID.PREM, prem_freq()
    adjustment = (k - 1) / (2 * k) * (1 - pure_endowment(basis, "issue", end))
    return annuity_due(basis, "issue", "issue", end) - adjustment


def term_scale() -> "Rate":
    """min(n/10, 1): how far the second acquisition loading and surrender charge apply."""
    return ops.minimum(policy_term() / 10, 1.0)


def load_acq() -> "Rate":
    """Alpha: the loading for acquisition, per unit of sum assured."""
    return field("LoadAcqSAParam1") + field("LoadAcqSAParam2") * term_scale()


def load_prem() -> "Rate":
    """Beta: the loading for maintenance, as a share of the premium."""
    by_term = (field("LoadMaintPremParam2") + ops.minimum(policy_term(), 10)) / 100
    otherwise = ops.where(field("HasLoadMaintPremParam2"), by_term, 0.0)
    return ops.where(field("HasLoadMaintPremParam1"), field("LoadMaintPremParam1"), otherwise)


def load_waiver() -> "Rate":
    """Delta: the loading for premium waiver, as a share of the premium."""
    return ops.at(Inputs.waiver_cost, prem_term())


def premium_rate() -> "Rate":
    """The yearly gross premium: the value of benefits and loadings, spread over the premium term."""
    loadings = load_acq() + field("LoadMaintSA") * instalment_annuity("maturity")
    needed = (outgo_value(RateBasisID.PREM, "issue") + loadings) / (1 - load_prem() - load_waiver())
    return ops.ratio(needed, instalment_annuity("premium_end"))


def net_prem_rate(basis: int) -> "Rate":
    """P: the yearly net premium."""
    return ops.ratio(outgo_value(basis, "issue"), annuity_due(basis, "issue", "issue", "premium_end"))


def reserve_rate(basis: int, t: int) -> "Rate":
    """The net-premium reserve at the last anniversary by time t, before its premium, pension or maturity."""
    if not any_priced():
        raise ValueError("reserves do not apply to a policy with a changing benefit, a guarantee, two lives or units")
    return outgo_value(basis, t) - net_prem_rate(basis) * annuity_due(basis, t, "issue", "premium_end")


def unearned_rate(basis: int, t: int) -> "Rate":
    """The net premium that has been paid by time t for the rest of the policy year."""
    ahead = instalments_before(t, "PremFreq") / instalments("PremFreq") - step_of_year(t) / year_len()
    return ops.where((policy_year(t) < prem_term()) & (product() != "ANN"), net_prem_rate(basis) * ahead, 0.0)


