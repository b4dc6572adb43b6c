# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: what one policy in force pays and receives. No stress changes the contract."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Pricing"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def premium_pp(t: int) -> "Amount":
    """The yearly premium: AnnualPremium where given, else as priced. premium_due says when it is paid."""
    if not any_priced():
        return field("AnnualPremium")
    return ops.where(field("HasAnnualPremium"), field("AnnualPremium"), sum_assured(0) * premium_rate())


def premium_due(t: int) -> "Amount":
    """The premium of step t, paid at its start."""
    return ops.where(policy_year(t) < prem_term(), premium_pp(t), 0.0) * instalment_share(t, "PremFreq")


def death_benefit(t: int) -> "Amount":
    """The benefit on death in step t, with any bonuses or units. An annuity pays what is left of any guarantee."""
    insured = sum_assured(t) + bonus(t) if any_bonus() else sum_assured(t)
    cover = ops.where(is_annuity(), insured * guarantee_left(t) if any_has("GuaranteePeriod") else 0.0, insured)
    return ops.where(is_linked(), units_on_death(t + 1), cover) if any_linked() else cover


def maturity_benefit(t: int) -> "Amount":
    """The benefit if the policy matures at time t: an endowment's sum assured and bonuses, or the units."""
    endowment = ops.where(is_endowment(), sum_assured(t) + bonus(t) if any_bonus() else sum_assured(t), 0.0)
    return ops.where(is_linked(), units_at_maturity(t), endowment) if any_linked() else endowment


def pension(t: int) -> "Amount":
    """The pension of step t with any bonuses, paid at its start."""
    yearly = sum_assured(t) + bonus(t) if any_bonus() else sum_assured(t)
    return ops.where(is_annuity() & (policy_year(t) >= defer_period()), yearly, 0.0) * instalment_share(t, "PayFreq")


def can_surrender() -> "Flag":
    """Whether the policy can lapse or be surrendered. An annuity cannot."""
    return product() != "ANN"


def is_in_line(line: str) -> "Flag":
    """Whether the policy is in a line of business: "with_profit", "unit_linked" or "other"."""
    if line == "other":
        return ops.where(is_with_profit() | is_linked(), False, True)
    return is_with_profit() if line == "with_profit" else is_linked()


def has_guarantee() -> "Flag":
    """Whether a benefit follows a fund but has a floor. Such a floor has a time value, which only paths can give."""
    if not any_linked():
        return has_fund()
    return has_fund() | (is_linked() & ((sum_assured(0) > 0) | (field("MaturityGuarantee") > 0)))


def surr_charge_init() -> "Rate":
    """The surrender charge at issue, per unit of sum assured. There is none without premiums."""
    return ops.where(prem_term() > 0, field("SurrChargeParam1") + field("SurrChargeParam2") * term_scale(), 0.0)


def surr_charge(t: int) -> "Rate":
    """The surrender charge in the policy year of time t. It runs off over the premium term, or at most ten years."""
    return surr_charge_init() * ops.maximum(1 - ops.ratio(policy_year(t), ops.minimum(prem_term(), 10)), 0.0)


def cash_value_rate(t: int) -> "Rate":
    """CV(y) per unit of sum assured: the reserve on the pricing basis less the charge, if positive."""
    value = field("SurrValueFactor") * ops.maximum(reserve_rate(RateBasisID.PREM, t) - surr_charge(t), 0.0)
    return ops.where(can_surrender(), value, 0.0)


def cash_value_between(t: int) -> "Rate":
    """The cash value in a month, per unit of sum assured: the line from CV(y) to CV(y + 1), and unearned premium."""
    rise = (cash_value_rate(t + year_len()) - cash_value_rate(t)) * step_of_year(t) / year_len()
    return cash_value_rate(t) + rise + field("SurrValueFactor") * unearned_rate(RateBasisID.PREM, t)


def cash_value(t: int) -> "Amount":
    """What a surrender at time t gets: the cash value of the sum assured and bonuses, or units less any penalty."""
    unpriced = ops.where(is_linked(), units_paid_out(t) * units(t), 0.0) if any_linked() else 0.0
    if not any_priced():
        return unpriced + 0.0 * sum_assured(t)
    value = sum_assured(t) * (cash_value_between(t) if is_monthly() else cash_value_rate(t))
    if any_bonus():
        value = value + ops.where(can_surrender(), field("SurrValueFactor") * bonus(t) * bonus_price_between(t), 0.0)
    return ops.where(is_unpriced(), unpriced, value) if any_unpriced() else value


def surr_benefit(t: int) -> "Amount":
    """What a surrender during step t gets: the mean of the cash values at its start and end, or units at its end."""
    mean = (cash_value(t) + cash_value(t + 1)) / 2
    return ops.where(is_linked(), units_paid_out(t) * units(t + 1), mean) if any_linked() else mean


