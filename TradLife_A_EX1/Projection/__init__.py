# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Projection[idx, scen_id=1]: the best-estimate projection of a policy, and its capital standing alone.

idx counts the rows of PolicyData from 0. A range of rows, such as range(100), is a block: then each
value that differs by policy is an array. t counts steps: years, or months if StepsPerYear is 12.
scen_id is a ScenID, or any other Economy, such as "1+va" or "1+equity1".

A loss is found by projecting the policy again from an anchor t, under a stress, in InnerProj. Capital
takes stress_loss on to risk_life and risk_margin. Recursive is only a shortcut to the same losses.

To change a cash flow or a rate, edit it in the space that it comes from, such as BaseProj or
Assumptions. An override of a BaseProj cell here would not reach the stressed projections.
"""

from modelx.serialize.jsonvalues import *

def _formula(idx: "int | range", scen_id: "int | str" = 1) -> None:
    return None


_bases = [
    ".BaseProj",
    ".PV",
    ".Capital",
    ".Profit",
    ".Stress",
    ".Assumptions",
    ".Timing",
    ".Benefits",
    ".Lives",
    ".Units",
    ".Bonuses",
    ".Reinsurance",
    ".Recursive"
]

_allow_none = None

_spaces = [
    "InnerProj",
    "UnitProj",
    "Shortcut"
]

# ---------------------------------------------------------------------------
# Cells

def pols_if_start(anchor: int) -> "Count":
    """The policies that a projection starts from: those in force at its anchor."""
    return policy_count() if anchor == 0 else pols_if(anchor)


def economy() -> "Space":
    """The interest rates, the funds' values and the basis on which the policy is projected."""
    return ops.each(Economy, scen_id)


def fund_over_cash(year: int) -> "Rate":
    """What the policy's fund grows by, over cash, as that many years are completed. It is 1 on the central path."""
    return ops.at(economy().fund_move, field("Fund"), year) if year > 0 and Inputs.is_on_path(scen_id) else 1.0


def bel(t: int = 0) -> "Amount":
    """The policy's best-estimate liability at time t, gross of reinsurance."""
    return (pv_reins(t) if Inputs.is_given("Treaty") else 0.0) - pv_net_cf(t)


def stress_loss(t: int, risk: int, shock: int = 0) -> "Amount":
    """The fall in the value of net cash flows at time t under a stress that starts then. On paths, its mean."""
    if is_over(t) or not ops.any(is_exposed(risk)):
        return 0.0 * pols_if(t)
    loss = loss_nested(t, risk, shock) if method() == "nested" else loss_recursive(t, risk, shock)
    return ops.where(is_exposed(risk), ops.path_mean(loss), 0.0)


def loss_nested(t: int, risk: int, shock: int = 0) -> "Amount":
    """The loss by definition: the value at t of net cash flows without a stress, less that with it from t on.

    Without an edit, the unstressed InnerProj repeats this projection, so it is made only for today, to be looked at.
    """
    unstressed = InnerProj[t].pv_net_cf(t) if t == 0 or is_edited() else pv_net_cf(t)
    return unstressed - InnerProj[t, risk, shock].pv_net_cf(t)


def method() -> str:
    """How losses are found: "nested" is the definition, and "recursive" a shortcut to the same figures."""
    if ops.is_block(policy_count()):
        return "nested" if sources.method(Inputs.book_method) == "nested" or shortcut_fault() else "recursive"
    if sources.method(Inputs.method) == "recursive" and shortcut_fault():
        raise checks.ShortcutError(shortcut_fault())
    return Inputs.method


def book_loss(t: int, risk: int, shock: int = 0) -> "Amount":
    """What the policy adds to the book's loss. A gain counts as 0, except under the expense and disability stresses."""
    return stress_loss(t, risk, shock) if gains_offset(risk) else ops.maximum(stress_loss(t, risk, shock), 0.0)


def margin_capital(t: int) -> "Amount":
    """K(t): the capital that the policy's own risk margin pays for."""
    return Shortcut.risk_life(t) if margin_takes_shortcut() else risk_life(t)


# ---------------------------------------------------------------------------
# References

policy = ("Interface", (".",), "auto")

t0 = 0

risk = 0

shock = 0

sources = ("Module", "tradlife.sources")

checks = ("Module", "tradlife.checks")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

MortTable = ("Interface", ("..", "MortTable"), "absolute")

SelectTable = ("Interface", ("..", "SelectTable"), "absolute")

MortScale = ("Interface", ("..", "MortScale"), "absolute")

DurationTable = ("Interface", ("..", "DurationTable"), "absolute")

CommTable = ("Interface", ("..", "CommTable"), "absolute")

RateBasisID = ("Interface", ("..", "Enums", "RateBasisID"), "absolute")

Economy = ("Interface", ("..", "Economy"), "absolute")