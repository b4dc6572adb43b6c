# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the account of a unit-linked policy, and the benefits that follow it.

In each step the premium buys units, the charges cancel some, and the rest grow with the fund. The cash flows are the
whole premiums and benefits, so the BEL includes the units. Cover goes on if they run out.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def is_linked() -> "Flag":
    """Whether the product is UL."""
    return product() == "UL" if Inputs.is_given("Units") else False


def any_linked() -> bool:
    """Whether the policy, or any policy of a block, is unit-linked."""
    return bool(ops.any(is_linked()))


def units(t: int) -> "Amount":
    """A(t): the value of one policy's units at time t, before its premium. A market shock moves those of today."""
    if is_today(t):
        return field("FundValue") * ops.at(economy().fund_level, field("Fund"))
    return ops.maximum(units_bought(t - 1) - unit_charges(t - 1), 0.0) * unit_growth(t - 1)


def units_bought(t: int) -> "Amount":
    """A': the units at time t, with those that its premium buys."""
    return units(t) + field("Allocation") * premium_due(t)


def unit_charges(t: int) -> "Amount":
    """The policy fee and the charge for the sum at risk in step t. They are taken from the units at its start."""
    at_risk = ops.maximum(sum_assured(t) - units_bought(t), 0.0)
    return (field("PolicyFee") + field("RiskCharge") * life_table(1).rate(age(t)) * at_risk) / year_len()


def unit_growth(t: int) -> "Rate":
    """What 1 of units grows to in step t: the fund's return, less the fund charge."""
    over_cash = fund_over_cash((t + 1) // year_len()) if (t + 1) % year_len() == 0 else 1.0
    return (1 + disc_rate(t)) * over_cash * (1 - field("FundCharge")) ** (1 / year_len())


def units_on_death(t: int) -> "Amount":
    """What is paid on a death at time t: a multiple of the units, and at least the sum assured."""
    return ops.maximum(sum_assured(0), field("DeathFactor") * units(t))


def units_at_maturity(t: int) -> "Amount":
    """What is paid if the policy matures at time t: the units, and at least the guarantee."""
    return ops.maximum(units(t), field("MaturityGuarantee"))


def units_paid_out(t: int) -> "Rate":
    """The share of the units that a surrender in step t gets."""
    return 1 - by_duration("SurrPenalty").rate(policy_year(t))


def units_run_out(t: int = 0) -> "Flag":
    """Whether the charges take all the units in step t or later, while the policy still has cover."""
    if t > horizon():
        return False
    is_covered = (pols_if_beg1(t) > 0) & (sum_assured(t) > 0)
    return (is_covered & (units_bought(t) <= unit_charges(t))) | units_run_out(t + 1)


