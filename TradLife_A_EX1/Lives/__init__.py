# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the table's mortality for the one or two lives of a policy.

life is 1, or 2 for the second life of a policy that pays on the first death. A single life is its own second.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def life_sex(life: int) -> "Code":
    """The life's sex: M or F."""
    return field("Sex2") if life == 2 and Inputs.is_given("Sex2") else sex()


def life_issue_age(life: int) -> "Years":
    """The life's age at issue."""
    return field("IssueAge2") if life == 2 and Inputs.is_given("Sex2") else issue_age()


def life_age(t: int, life: int) -> "Years":
    """The life's age at time t."""
    return age(t) if life == 1 else life_issue_age(life) + policy_year(t)


def life_table(life: int) -> "Space":
    """BaseMort for the life's sex, and in a book with a select table, for its age at issue."""
    if Inputs.is_given("Select"):
        return ops.each(SelectTable, field("BaseMort"), life_sex(life), life_issue_age(life))
    return mort_table() if life == 1 else ops.each(MortTable, field("BaseMort"), life_sex(life))


def life_scale(life: int) -> "Space":
    """The scale of improvement in mortality that the policy's MortImprove names."""
    if not Inputs.is_given("MortScale"):
        return ops.each(MortScale, "none", life_sex(life), 0)
    return ops.each(MortScale, field("MortScale"), life_sex(life), field("MortBaseYear"))


def life_mort_rate(t: int, life: int) -> "Rate":
    """The table's rate in step t, improved by any scale up to that calendar year."""
    q = life_table(life).rate(life_age(t, life))
    if Inputs.is_given("MortScale"):
        return q * life_scale(life).factor(life_age(t, life), Inputs.calendar_year(t))
    return q


def base_mort_rate(t: int) -> "Rate":
    """The table's yearly mortality in step t, before any factor. With two lives, the chance that either dies."""
    if not any_has("Sex2"):
        return life_mort_rate(t, 1)
    either = 1 - (1 - life_mort_rate(t, 1)) * (1 - life_mort_rate(t, 2))
    return ops.where(has("Sex2"), either, life_mort_rate(t, 1))


def life_last_age(life: int) -> "Years":
    """The first life's age when this life reaches the end of its table."""
    return life_table(life).last_age() + issue_age() - life_issue_age(life)


def lives_insured() -> "Count":
    """The number of lives that the policy covers: 1 or 2."""
    return ops.where(has("Sex2"), 2, 1)


