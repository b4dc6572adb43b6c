"""Checks that an edited model's book is still the sum of its policies, and that its life risks can be aggregated.

A run adds up each cell of Totals row by row, and stresses only what the policies have. So an amount of the whole firm
would be counted once for each row in Totals, and would be in no stress and no group in Portfolio.bel.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from tradlife import ops
from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.single_cells import forget_policies
from tradlife.errors import ModelError
from tradlife.inputs.economy import MARKET_SHOCKS
from tradlife.inputs.products import LINES
from tradlife.inputs.regime.schema import correlation_fault
from tradlife.models.plan import Plan, release_of
from tradlife.models.saved import releases
from tradlife.models.saved.members import Key
from tradlife.version import __version__

_ADVICE = (
    "Put a policy's cash flow in BaseProj. Put an expense of the whole firm in the workbook's table Overheads: "
    'see "An expense of the whole firm" in docs/formulas.md'
)
_NOT_A_SUM = (
    "is not in proportion to its totals, so it cannot be added up row by row. Put a floor, a cap or a ratio inside "
    "ops.total( ) if it is each policy's, and in Portfolio if it is the book's"
)
_OWN_VALUE = (
    "an edit makes Totals.pv_net_cf differ from the policies' own pv_net_cf. The difference is in the book's BEL, but "
    "in no stress and no group. To have it in all of them, edit the cash flow in BaseProj"
)
_OWN_BEL = (
    "Projection.bel is edited, but the book's BEL and the stresses come from pv_net_cf. So the edit is only in the "
    "figures of single policies and groups. To have it in the book, edit the cash flow in BaseProj"
)
_NEXT_TO_NONE = 1e-30
"""The count of a row without policies. A formula may divide by it."""
_WEIGHTS = (2.0**30, -(2.0**30))
"""Multiples of a policy's amounts that pass any cap and any floor on a total."""
_close = partial(math.isclose, rel_tol=1e-9, abs_tol=1e-6)


def calls_without_time(
    stresses: Sequence[tuple[int, int]], funds: Sequence[str]
) -> dict[tuple[str, ...], list[tuple[Any, ...]]]:
    """By their parameters, the arguments that a run gives to the cells of Totals that take no time."""
    return {
        (): [()],
        ("market",): [(market,) for market in MARKET_SHOCKS],
        ("fund",): [(fund,) for fund in funds],
        ("line",): [(line,) for line in LINES],
        ("line", "risk", "shock"): [(line, *stress) for line in LINES for stress in stresses],
    }


def cells_that_do_not_add_up(passes: Passes, cells: list[str]) -> dict[str, str]:
    """Try those cells of Totals on a policy of each kind, and stop at a shipped one that is no sum over policies.

    An own cell may be only a factor for others. So it is returned, with the error for whatever reads its sum.
    """
    if not _is_edited(passes.plan.children["Totals"]):
        return {}
    model, other_model, faults = instantiate(passes.plan), instantiate(passes.plan), dict[str, str]()
    for row in sorted(passes.book.varied_sample()):
        with formulas_running(f"policy {passes.book.policies.columns['Policy'][row]}: "):
            trial = _Trial(model, other_model, row, passes.scenario)
            for name, arguments in trial.calls(cells):
                if name not in faults and (fault := trial.fault(name, arguments)):
                    faults[name] = f"the cell Totals.{name}({', '.join(map(str, arguments))}) {fault}"
            if not _close(trial.totals[1.0].pv_net_cf(0), trial.projection.pv_net_cf(0)):
                passes.notices[_OWN_VALUE] = None
        forget_policies(model)
        forget_policies(other_model)
    if shipped := [name for name in faults if _is_shipped(name, passes.plan)]:
        raise ModelError(faults[shipped[0]])
    return faults


def check_portfolio(passes: Passes, totals: Any) -> None:
    """Stop if an edit makes the book's BEL other than that of its ``totals``, or its life correlations impossible."""
    plan = passes.with_totals(totals)
    _doubt_policy_bel(passes)
    if not _is_edited(plan.children["Portfolio"]) and not _is_edited(plan.children["Regime"]):
        return
    with formulas_running():
        model = instantiate(plan)
        _check_correlations(model)
        for t in range(totals.horizon() + 1):
            treaty = totals.pv_reins(t) if passes.book.is_given("Treaty") else 0.0
            overheads = model.Portfolio.pv_overheads(t) if passes.book.is_given("Overheads") else 0.0
            found, of_policies = model.Portfolio.bel(t), treaty - totals.pv_net_cf(t) + overheads
            if not _close(found, of_policies):
                raise ModelError(
                    f"the cell Portfolio.bel({t}) gives {found:,.2f}, but the policies' BEL is {of_policies:,.2f}. "
                    f"The difference would be in no stress and no group. {_ADVICE}"
                )


def _doubt_policy_bel(passes: Passes) -> None:
    """Note an edit that gives a policy another BEL than the book counts. An older model's bel is the user's own."""
    plan = passes.plan
    if (
        plan.children["Inputs"].references.get("release") == __version__
        and plan.children["Projection"].cells["bel"].is_edited
    ):
        with formulas_running():
            model = instantiate(plan)
            policies = (model.Projection[row, passes.scenario] for row in passes.book.varied_sample())
            if not all(_close(each.bel(0), each.pv_reins(0) - each.pv_net_cf(0)) for each in policies):
                passes.notices[_OWN_BEL] = None


def _check_correlations(model: Any) -> None:
    risks, correlation = list(model.Portfolio.life_risks()), model.Regime.corr_life
    for i in risks:
        if correlation(i, i) != 1:
            raise ModelError(f"Regime.corr_life({i}, {i}) is {correlation(i, i):g}, but a risk with itself has 1")
        for j in risks:
            if not _close(correlation(i, j), correlation(j, i)):
                raise ModelError(
                    f"Regime.corr_life({i}, {j}) is {correlation(i, j):g}, but corr_life({j}, {i}) is "
                    f"{correlation(j, i):g}. They must be the same"
                )
    if fault := correlation_fault(np.array([[correlation(i, j) for j in risks] for i in risks])):
        raise ModelError(f"Regime.corr_life: {fault}")


class _Trial:
    """The Totals of one row, with ops.total giving multiples of its amounts, and with no policies in the row."""

    def __init__(self, model: Any, other_model: Any, row: int, scenario: int | str) -> None:
        self.projection, empty = model.Projection[row, scenario], other_model.Projection[row, scenario]
        vars(empty)["policy_count"] = lambda: _NEXT_TO_NONE
        self.totals = {weight: _weighted(model, row, scenario, weight) for weight in (0.0, 1.0, *_WEIGHTS)}
        self._empty = {weight: _weighted(other_model, row, scenario, weight) for weight in (0.0, 1.0)}
        self._has_fixed_flows = not _close(empty.pv_net_cf(0), 0)
        self._plan, self._formulas = model._plan, model._plan.children["Totals"].cells
        self._steps, self._funds = model.Inputs.book().steps_per_year(), model.Inputs.book().fund_names()

    def calls(self, cells: list[str]) -> Iterator[tuple[str, tuple[Any, ...]]]:
        """Those of the cells that are edited, each with all the arguments that a run gives it."""
        timeless = calls_without_time(self.projection.stresses(), self._funds)
        for t in range(self.totals[1.0].horizon() + 1):
            arguments: dict[tuple[str, ...], list[tuple[Any, ...]]] = {
                **{key: [] if t else calls for key, calls in timeless.items()},
                ("t",): [(t,)],
                ("step",): [(step,) for step in range(t * self._steps, (t + 1) * self._steps)],
                ("t", "risk", "shock"): [(t, *stress) for stress in self.projection.stresses()],
            }
            for name in cells:
                if self._formulas[name].is_edited:
                    yield from ((name, each) for each in arguments[self._formulas[name].parameters])
            for projection in (self.projection, self._empty[1.0].proj()):
                projection.InnerProj._forget_items()

    def fault(self, name: str, arguments: tuple[Any, ...]) -> str | None:
        """Why a cell is no sum over policies, if it is none."""
        # An own cell may well add up what each row has, such as 1. So may any, if the rows have fixed cash flows.
        is_by_policy = _is_shipped(name, self._plan) and not self._has_fixed_flows
        one = getattr(self.totals[1.0], name)(*arguments)
        try:
            for_none = getattr(self._empty[float(is_by_policy)], name)(*arguments)
            outside = getattr(self.totals[0.0], name)(*arguments)
            multiples = [(getattr(self.totals[weight], name)(*arguments) - outside) / weight for weight in _WEIGHTS]
        except (ArithmeticError, ValueError):
            return _NOT_A_SUM
        if not all(_close(outside + multiple, one) for multiple in multiples):
            return _NOT_A_SUM
        if not _close(for_none, 0):
            return f"gives {for_none:,.2f} for no policies, and a run would count that once for each row. {_ADVICE}"
        return None


def _weighted(model: Any, row: int, scenario: int | str, weight: float) -> Any:
    """A new ItemSpace of Totals, in which ops.total multiplies a row's amount by the weight."""
    totals = model.Totals._item((row, scenario))
    vars(totals)["ops"] = SimpleNamespace(**vars(ops) | {"total": lambda amount: weight * ops.total(amount)})
    return totals


def _is_edited(space: Plan) -> bool:
    return any(formula.is_edited for formula in space.formulas())


def _is_shipped(cell: str, model: Plan) -> bool:
    """Whether the model's own release had that cell of Totals. A later release may have taken a user's name."""
    release = release_of(model)
    return Key("Totals", cell) in releases.shipped(release if release in releases.known() else __version__)
