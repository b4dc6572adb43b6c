# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""UnitProj[risk, shock, phase, t0=0]: the recursive method. Every step starts afresh with one policy in force.

Cash flows are proportional to the in-force, and a stress depends on its anchor only through whether a
step is in its "first" year or a "later" one (the phase). So one backward pass values every anchor at once.
The exception is the extra inflation of the expense stress, which counts from t0: see Recursive.unit_value.
"""

from modelx.serialize.jsonvalues import *

def _formula(risk: int, shock: int, phase: str, t0: int = 0) -> dict:
    # A live model must be told which Projection this belongs to. A run knows.
    _space._parent.check_stress(risk, shock)
    return {"refs": {"policy": _space._parent}}


_bases = [
    "..BaseProj"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def stress_phase(t: int) -> str:
    """Every step is valued as one of this phase."""
    return phase


def pols_if(t: int) -> float:
    """One policy is in force at the start of every step."""
    return 1.0


def later() -> "Space":
    """The unit projection that takes over when this phase ends."""
    return policy.unit_later(risk, shock, t0)


def pv_unit(t: int) -> "Amount":
    """V(t): the value at t of the net cash flows of one policy in force then."""
    if t > policy.horizon():
        return 0.0
    at_end = net_cf(t) - net_cf_beg(t) + pols_if_end(t) * later().pv_unit(t + 1)
    return net_cf_beg(t) + at_end / (1 + policy.disc_rate(t))


def pv_first_year(anchor: int, t: int) -> "Amount":
    """pv_unit in a monthly book, where the phase lasts for the twelve steps from the anchor."""
    if t == anchor + policy.year_len() or t > policy.horizon():
        return later().pv_unit(t)
    at_end = net_cf(t) - net_cf_beg(t) + pols_if_end(t) * pv_first_year(anchor, t + 1)
    return net_cf_beg(t) + at_end / (1 + policy.disc_rate(t))


def reins_unit(t: int) -> "Amount":
    """The treaty's part of pv_unit."""
    if t > policy.horizon():
        return 0.0
    at_end = reins_recoveries(t) + pols_if_end(t) * later().reins_unit(t + 1)
    return at_end / (1 + policy.disc_rate(t)) - reins_premiums(t)


def reins_first_year(anchor: int, t: int) -> "Amount":
    """The treaty's part of pv_first_year."""
    if t == anchor + policy.year_len() or t > policy.horizon():
        return later().reins_unit(t)
    at_end = reins_recoveries(t) + pols_if_end(t) * reins_first_year(anchor, t + 1)
    return at_end / (1 + policy.disc_rate(t)) - reins_premiums(t)


# ---------------------------------------------------------------------------
# References

policy = ("Interface", ("..",), "auto")