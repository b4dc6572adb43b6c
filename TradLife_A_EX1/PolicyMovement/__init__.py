# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""PolicyMovement[idx, n, fate]: how a policy's next n steps differ from those expected, for tradlife change.

fate is what became of the whole row: "stayed", a cause of leaving, or "unknown" if the cause is not given.
cause is "death", "surrender" or "maturity". A maturity that falls within the n steps is expected, and is no such exit.
item is "premiums", "claims", "expenses", "reins_premiums" or "recoveries". Cash is positive if it comes in.
"""

from modelx.serialize.jsonvalues import *

def _formula(idx: int, n: int, fate: str = "stayed", scen_id: int = 1) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def proj() -> "Space":
    """The policy's projection from the start of the period."""
    return Projection[idx, scen_id]


def steps() -> range:
    """The steps in which a policy can leave. A period that is shorter than a step still has one."""
    return range(max(n, 1))


def survivors(step: int) -> "Count":
    """The policies that are expected to be in force after that many steps."""
    return proj().pols_if(step) if step <= proj().horizon() else 0.0


def is_open(step: int) -> "Count":
    """1 if the policy's cover runs through a step, and else 0."""
    return 1.0 if survivors(step) > 0 and proj().pols_if_beg1(step) > 0 else 0.0


def likely_exits(cause: str, step: int) -> "Count":
    """The deaths or the surrenders that the assumptions give for a step."""
    if cause == "maturity" or not is_open(step):
        return 0.0
    return proj().pols_death(step) if cause == "death" else proj().pols_lapse(step)


def exits(cause: str, step: int) -> "Count":
    """The exits of a step. A known cause is as likely in any step. An unknown one is shared by the assumed rates."""
    if fate == "unknown":
        return survivors(0) * ops.ratio(likely_exits(cause, step), survivors(0) - survivors(len(steps())))
    if fate == cause == "maturity":
        return survivors(0) if step == steps()[-1] and survivors(n) > 0 else 0.0
    return survivors(0) * ops.ratio(is_open(step), sum(is_open(s) for s in steps())) if fate == cause else 0.0


def expected_exits(cause: str, step: int) -> "Count":
    """The exits that the period was expected to have in a step."""
    return likely_exits(cause, step) if step < n else 0.0


def extra_exits(cause: str, step: int) -> "Count":
    """The exits before a step, less those expected."""
    return sum((exits(cause, s) - expected_exits(cause, s) for s in range(step)), 0.0)


def benefit(cause: str, step: int) -> "Amount":
    """What one policy is paid if it leaves in a step. It is taken from the claims, so that an edit to them counts."""
    p, likely = proj(), likely_exits(cause, step)
    if cause == "maturity":
        return p.maturity_benefit(n) if survivors(n) > 0 else 0.0
    if likely > 0:
        return (p.claims_death(step) if cause == "death" else p.claims_surr(step)) / likely
    return (p.death_benefit(step) if cause == "death" else p.surr_benefit(step)) if is_open(step) else 0.0


def cash_on_exit(item: str, cause: str, step: int) -> "Amount":
    """The cash when one policy leaves in a step: its benefit, and on death the reinsurer's part of that."""
    if item == "recoveries" and cause == "death" and is_open(step):
        return benefit(cause, step) * proj().ceded_share(step)
    return -benefit(cause, step) if item == "claims" else 0.0


def cash_in_force(item: str, step: int) -> "Amount":
    """The cash of a step for one policy that neither dies nor is surrendered. Disability claims are as expected."""
    if item == "recoveries" or step >= n or survivors(step) == 0:
        return 0.0
    p = proj()
    outgo = {"claims": p.claims(step) - p.claims_death(step) - p.claims_surr(step), "expenses": p.expenses(step)}
    return (outgo | {"premiums": -p.premiums(step), "reins_premiums": p.reins_premiums(step)})[item] / -survivors(step)


def units_left() -> "Amount":
    """The units that a policy which stays is projected to have at the end. They are 0 unless it is unit-linked."""
    return ops.where(proj().is_linked(), proj().units(n), 0.0) if n <= proj().horizon() else 0.0


def units_added(step: int) -> "Amount":
    """What a step adds to one policy's units without the fund's return: what its premium buys, less the charges."""
    if step > proj().horizon():
        return 0.0
    p = proj()
    return ops.where(p.is_linked(), p.units(step + 1) / (1 + p.disc_rate(step)) - p.units(step), 0.0)


def extra_cash(item: str, cause: str) -> "Amount":
    """The period's cash less that expected: the benefits of the extra exits, and the later cash that they stop."""
    paid = sum((exits(cause, s) - expected_exits(cause, s)) * cash_on_exit(item, cause, s) for s in steps())
    return paid - sum(extra_exits(cause, s) * cash_in_force(item, s) for s in steps())


# ---------------------------------------------------------------------------
# References

Projection = ("Interface", ("..", "Projection"), "absolute")