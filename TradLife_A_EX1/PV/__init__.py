# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Present values at time t of the cash flows from step t on. Each is the step's own flow plus the next value."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def pv_net_cf(t: int) -> "Amount":
    """The value at t of income less outgo from step t on. The BEL is pv_reins less this."""
    if t > policy.horizon():
        return 0.0
    at_end = net_cf(t) - net_cf_beg(t) + pv_net_cf(t + 1)
    return net_cf_beg(t) + at_end / (1 + policy.disc_rate(t))


def pv_premiums(t: int) -> "Amount":
    """The value at t of premiums from step t on."""
    if t > policy.horizon():
        return 0.0
    return premiums(t) + pv_premiums(t + 1) / (1 + policy.disc_rate(t))


def pv_claims(t: int) -> "Amount":
    """The value at t of all benefits from step t on."""
    if t > policy.horizon():
        return 0.0
    at_end = claims(t) - claims_beg(t) + pv_claims(t + 1)
    return claims_beg(t) + at_end / (1 + policy.disc_rate(t))


def pv_expenses(t: int) -> "Amount":
    """The value at t of expenses and commissions from step t on."""
    if t > policy.horizon():
        return 0.0
    return expenses(t) + pv_expenses(t + 1) / (1 + policy.disc_rate(t))


def pv_reins(t: int) -> "Amount":
    """The value at t of reinsurance recoveries less reinsurance premiums from step t on. It may be negative."""
    if t > policy.horizon() or not policy.any_has("Treaty"):
        return 0.0 * pols_if(t)
    return (reins_recoveries(t) + pv_reins(t + 1)) / (1 + policy.disc_rate(t)) - reins_premiums(t)


