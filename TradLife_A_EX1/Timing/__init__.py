# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: where the policy stands at step t. A step is a year, or a month if StepsPerYear is 12.

K is the number of steps in a year. A policy has had D steps at the valuation date, and s = D + t at step t.
frequency is "PremFreq" or "PayFreq".
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def year_len() -> int:
    """K: the number of steps in a year."""
    return Inputs.steps_per_year()


def is_monthly() -> bool:
    """Whether a step is a month."""
    return year_len() > 1


def is_today(t: int) -> bool:
    """Whether t is the valuation date, from which units and bonuses are rolled forward. An earlier t is an error."""
    if t < 0:
        raise ValueError(f"t = {t} is before the valuation date, which is t = 0")
    return t == 0


def duration_steps() -> "Count":
    """D: the steps that have begun by the valuation date."""
    return field("DurationMonths") if is_monthly() else duration()


def policy_step(t: int) -> "Count":
    """s: steps since issue at time t."""
    return duration_steps() + t


def step_of_year(t: int) -> "Count":
    """j: the place of step t in its policy year, from 0."""
    return policy_step(t) - year_len() * policy_year(t)


def instalments(frequency: str) -> "Count":
    """p: how many instalments fall due in a year. A frequency that does not fit the steps counts as one in each."""
    if not is_monthly():
        return 1
    return ops.where(year_len() % field(frequency) == 0, field(frequency), year_len())


def instalments_before(t: int, frequency: str) -> "Count":
    """How many of the policy year's instalments fell due before step t."""
    return (step_of_year(t) * instalments(frequency) + year_len() - 1) // year_len()


def instalment_share(t: int, frequency: str) -> "Rate":
    """The share of a yearly amount that falls due at time t."""
    if not is_monthly():
        return 1
    is_due = instalments_before(t, frequency) * year_len() == step_of_year(t) * instalments(frequency)
    return ops.where(is_due, 1 / instalments(frequency), 0.0)


def premiums_paid_lately() -> "Rate":
    """The share of a yearly premium that fell due in the year before the valuation date."""
    gap = year_len() // instalments("PremFreq")
    first = ops.maximum(duration_steps() - year_len(), 0)
    last = ops.minimum(duration_steps(), prem_term() * year_len()) - 1
    return ops.maximum(last // gap - (first - 1) // gap, 0) / instalments("PremFreq")


def remaining_term() -> "Years":
    """Years of cover left at the valuation date, up to the end of the mortality table."""
    return ops.minimum(policy_term(), last_age() + 1 - issue_age()) - duration_steps() / year_len()


