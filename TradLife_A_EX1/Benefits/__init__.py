# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: cover and pensions that rise or fall, and a pension's guarantee.

These columns count only in a workbook of format 2. when is a time t, or "valuation" for the step before t = 0.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has(column: str) -> "Flag":
    """Whether the policy has a BenefitGrowth, a LoanRate, a GuaranteePeriod, a Sex2 or a Treaty, or is PaidUp."""
    if not Inputs.is_given(column):
        return False
    return is_ceded() if column == "Treaty" else field("Has" + column)


def option(column: str) -> "Rate":
    """The policy's BenefitGrowth, LoanRate or GuaranteePeriod: 0 if it has none."""
    return field(column) if Inputs.is_given(column) else 0.0


def any_has(column: str) -> bool:
    """Whether the policy, or any policy of a block, has a feature. What none has is not worked out."""
    return bool(ops.any(has(column)))


def is_unpriced() -> "Flag":
    """Whether commutation functions cannot price the policy. It then has no reserve, and no cash value but units."""
    return has("BenefitGrowth") | has("LoanRate") | has("GuaranteePeriod") | has("Sex2") | is_linked()


def any_unpriced() -> bool:
    """Whether the policy, or any policy of a block, cannot be priced."""
    return bool(ops.any(is_unpriced()))


def any_priced() -> bool:
    """Whether the policy, or any of a block, can be priced."""
    return not any_unpriced() or bool(ops.any(ops.where(is_unpriced(), False, True)))


def steps_at(when: "int | str") -> "Count":
    """The steps since issue at a time t, or at the start of the step before the valuation."""
    return ops.maximum(duration_steps() - 1, 0) if when == "valuation" else policy_step(when)


def growth_shape(when: "int | str") -> "Rate":
    """(1 + g)^y: a benefit that grows at each anniversary."""
    return (1 + option("BenefitGrowth")) ** (steps_at(when) // year_len())


def loan_shape(when: "int | str") -> "Rate":
    """What is still owed on a loan that is repaid in level instalments over the term, in any unit."""
    years_left = ops.maximum(policy_term() - steps_at(when) / year_len(), 0.0)
    owed = ops.where(option("LoanRate") == 0, years_left, 1 - (1 + option("LoanRate")) ** -years_left)
    return ops.where(has("LoanRate"), owed, 1.0)


def benefit_index(t: int) -> "Rate":
    """The benefit in step t as a multiple of SumAssured, which is the benefit in the step before the valuation."""
    return growth_shape(t) / growth_shape("valuation") * loan_shape(t) / loan_shape("valuation")


def guarantee_left(t: int) -> "Rate":
    """The years of pension that a death in step t is still owed: the guarantee's later instalments."""
    end = ops.minimum(defer_period() + option("GuaranteePeriod"), policy_term())
    paid = policy_step(t) * instalments("PayFreq") // year_len() + 1
    left = ops.maximum(end - paid / instalments("PayFreq"), 0.0)
    return ops.where(policy_year(t) >= defer_period(), left, 0.0)


