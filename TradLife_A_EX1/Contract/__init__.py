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
    return ops.where(field("HasAnnualPremium"), field("AnnualPremium"), sum_assured(0) * premium_rate())


def premium_due(t: int) -> "Amount":
    """The premium of year t, paid at its start."""
    return ops.where(policy_year(t) < prem_term(), premium_pp(t), 0.0)


def death_benefit(t: int) -> "Amount":
    """The benefit on death in year t."""
    return ops.where(is_annuity(), 0.0, sum_assured(t))


def maturity_benefit(t: int) -> "Amount":
    """The benefit if the policy matures at time t."""
    return ops.where(is_endowment(), sum_assured(t), 0.0)


def pension(t: int) -> "Amount":
    """The pension of year t, paid at its start."""
    return ops.where(is_annuity() & (policy_year(t) >= defer_period()), sum_assured(t), 0.0)


def can_surrender() -> "Flag":
    """Whether the policy can lapse or be surrendered. An annuity cannot."""
    return product() != "ANN"


def surr_charge_init() -> "Rate":
    """The surrender charge at issue, per unit of sum assured. There is none without premiums."""
    return ops.where(prem_term() > 0, field("SurrChargeParam1") + field("SurrChargeParam2") * term_scale(), 0.0)


def surr_charge(t: int) -> "Rate":
    """The surrender charge at time t. It runs off over the premium term, or ten years if that is shorter."""
    return surr_charge_init() * ops.maximum(1 - ops.ratio(policy_year(t), ops.minimum(prem_term(), 10)), 0.0)


def cash_value_rate(t: int) -> "Rate":
    """CV(y) per unit of sum assured: the reserve on the pricing basis less the charge, if positive."""
    value = field("SurrValueFactor") * ops.maximum(reserve_rate(RateBasisID.PREM, t) - surr_charge(t), 0.0)
    return ops.where(can_surrender(), value, 0.0)


def cash_value(t: int) -> "Amount":
    """CV(y): what a surrender at time t gets."""
    return sum_assured(t) * cash_value_rate(t)


def surr_benefit(t: int) -> "Amount":
    """What a surrender during year t gets: the mean of the cash values at its start and end."""
    return (cash_value(t) + cash_value(t + 1)) / 2


