"""The values of the model's Totals cells, added up over a book."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, cast

import numpy as np

from tradlife.engine.passes import whole_book
from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.figures import Figures, Policy, only_if
from tradlife.engine.passes.replay import Outcome, Rows
from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.spaces import watched
from tradlife.engine.recording.operations import SUM
from tradlife.engine.recording.tape import Floats
from tradlife.errors import ModelError
from tradlife.inputs.economy import economy
from tradlife.models.plan import Formula, Plan
from tradlife.tabular import names

_Cells = dict[tuple[str, ...], list[str]]
"""The names of some cells, by their parameters."""
_SPECIAL = ("proj", "proj_in", "horizon", "start", "steps", "joint_flow", "joint_value")
_NEVER_OPEN = re.compile(r"Portfolio|Paths|path_set|_va\b|\bva\b|va_rates")
_OPEN_TO_POLICIES = re.compile("Sensitivity|Economy|forward_rates")
_VALUES_ON_PATHS = ("pv_net_cf", "pv_reins", "bel_linked", "discretionary_benefits")
_CENTRAL = ("linked_run_out", "line_loss", "line_premiums", "line_expenses", "fund_reserves")
"""The cells of Totals with t whose value at 0 is a mean over the paths, and those without t that are not."""
_ECONOMIES_AT_ONCE, _PATHS_AT_ONCE = 256, 64_000
"""The most economies of joint stresses in one recording, and the most paths that they may have between them."""
_SIGNATURES = (*whole_book.calls_without_time((), ()), ("t",), ("step",), ("t", "risk", "shock"))


@dataclass
class RunTotals:
    """Stands in for the Totals space in Portfolio: each cell is a method, and is 0 past the horizon."""

    last_t: int
    values: dict[tuple[str, tuple[Any, ...]], Floats]
    """By cell and stress, the values from t = 0, or from step 0. A cell without t has only that first one."""
    policies: int
    reactions: dict[int, tuple[float, ...]] = field(default_factory=dict)
    """By InterestShockID, how the net flow after each number of steps changes when projected on that curve."""
    _formulas: dict[str, Formula] = field(default_factory=dict, repr=False)
    """The cells of Totals, whose parameters say how each may be called."""
    refusals: dict[str, str] = field(default_factory=dict)
    """By cell, why its sum over the rows is not the book's figure."""
    _basic: "RunTotals | None" = field(default=None, repr=False)
    _central: "RunTotals | None" = field(default=None, repr=False)

    def __getattr__(self, name: str) -> Callable[..., float]:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self.refusals:
            raise ModelError(self.refusals[name])

        def cell(*given: Any, **named: Any) -> float:
            arguments = self._formulas[name].bound(given, named) if name in self._formulas else given
            has_time = bool(arguments) and not isinstance(arguments[0], str)
            t, stress = (arguments[0], arguments[1:]) if has_time else (0, arguments)
            if t < 0:
                raise ValueError(f"Totals.{name} is asked for at {t}, which is before the start: times count from 0")
            by_year = self.values.get((name, stress))
            if by_year is None:
                if stress == (0, 0):  # no stress, no loss
                    return 0.0
                raise KeyError(f"Totals has no cell {name}, or no stress {stress}")
            return float(by_year[t]) if t < len(by_year) else 0.0

        return cell

    def horizon(self) -> int:
        """The longest proj_len, in whole years."""
        return self.last_t

    def without_va(self) -> "RunTotals":
        """The totals on the basic curve. Without a volatility adjustment they are these."""
        return self._basic or self

    def central(self) -> "RunTotals":
        """The totals on the central path. With paths, these differ from them only in today's values and losses."""
        return self._central or self


def book_totals(
    passes: Passes, sensitivities: Sequence[dict[str, float]] = ({},), is_edited: bool = True
) -> list[RunTotals]:
    """Every cell of Totals, for each set of values of the space Sensitivity. An edited model's are checked."""
    plan = passes.plan
    given, cells = plan.children["Sensitivity"].references, _cells(plan)
    opened = sorted({name for each in sensitivities for name in each})
    values = [tuple((name, each.get(name, given[name])) for name in opened) for each in sensitivities]
    drops = [False, True] if "va" in economy(passes.scenario).words else [False]
    variants = [Variant(each, drops_va=drop, number=n) for n, (drop, each) in enumerate(product(drops, values))]
    funds = sorted(passes.book.fund_names())  # so that the order of the policies does not matter to a recording
    outcomes = for_variants(passes, partial(_figures, cells, funds), "Valuing", variants)
    every = [name for alike in cells.values() for name in alike]
    refusals = whole_book.cells_that_do_not_add_up(passes, every) if is_edited else {}
    each = [replace(as_totals(passes, outcome), refusals=refusals) for outcome in outcomes]
    if passes.paths:
        today = partial(_todays_figures, cells, funds)
        means = for_variants(passes.moved("paths"), today, "Valuing on paths", variants)
        each = [_with_means(central, as_totals(passes, found)) for central, found in zip(each, means, strict=True)]
    if len(drops) > 1:
        each = [replace(with_va, _basic=basic) for with_va, basic in zip(each, each[len(values) :], strict=False)]
    if is_edited:
        whole_book.check_portfolio(passes, each[0])
    return each


def for_variants(
    passes: Passes, figures: Figures, activity: str, variants: Sequence[Variant], groups: Rows | None = None
) -> list[Outcome]:
    """The outcome of each variant: from one recording if that serves them all, and else from one for each."""
    if len(variants) == 1 or _one_recording_serves(passes.plan):
        return passes.run(figures, activity, variants, groups)
    return [passes.on(each.applied(passes.plan)).run(figures, activity, groups=groups)[0] for each in variants]


def _with_means(central: RunTotals, today: RunTotals) -> RunTotals:
    """The central totals, with today's values and losses as their means over the paths."""
    means = {key: np.append(values, central.values[key][1:]) for key, values in today.values.items()}
    return replace(central, values=central.values | means, _central=central)


def joint_totals(passes: Passes, stresses: Sequence[tuple[float, ...]], activity: str) -> RunTotals:
    """The book's cash flows under each joint stress."""
    variants = [Variant(drivers=stress) for stress in stresses]
    each = [as_totals(passes, found) for found in passes.run(_joint_figures, activity, variants)]
    values = {("joint_flow", (s,)): found.values["joint_flow", ()] for s, found in zip(stresses, each, strict=True)}
    return replace(each[0], values=values)


def joint_values(passes: Passes, variants: Sequence[Variant], activity: str) -> list[float]:
    """Totals.joint_value of the book for each variant, on any paths. The economies of a recording are kept few."""
    size, found = _ECONOMIES_AT_ONCE if _one_recording_serves(passes.plan) else 1, list[float]()
    size = max(min(size, _PATHS_AT_ONCE // len(passes.paths)), 1) if passes.paths else size
    for start in range(0, len(variants), size):
        some = [replace(variant, number=n) for n, variant in enumerate(variants[start : start + size])]
        first = (passes.moved("paths") if passes.paths else passes).on(some[0].applied(passes.plan))
        first.progress = None
        with watched() as models:
            found += [outcome.sums["joint_value"] for outcome in first.run(_joint_value, activity, some)]
        for model in models:  # each variant had one, which would wait for a garbage collection
            model._dissolve()
        if passes.progress:
            passes.progress(activity, len(found), len(variants))
    return found


def as_totals(passes: Passes, outcome: Outcome) -> RunTotals:
    """The book's totals, from an outcome whose sums have a cell, a stress and a time as their keys."""
    if outcome.policies != len(passes.book):
        raise ModelError(f"{len(passes.book):,} policies were read, but {outcome.policies:,} were valued")
    by_time: dict[Any, dict[int, float]] = defaultdict(dict)
    for (name, stress, t), value in cast(dict[Any, float], outcome.sums).items():
        by_time[name, stress][t] = value
    values = {key: np.array([found.get(t, 0.0) for t in range(max(found) + 1)]) for key, found in by_time.items()}
    last_t = int(passes.horizons.max()) // passes.book.steps_per_year()
    return RunTotals(last_t, values, outcome.policies, _formulas=passes.plan.children["Totals"].cells)


def _cells(plan: Plan) -> _Cells:
    """The names of the cells of Totals that a run adds up, by their parameters."""
    cells: _Cells = {signature: [] for signature in _SIGNATURES}
    for name, formula in plan.children["Totals"].cells.items():
        if name not in _SPECIAL:
            if formula.parameters not in cells:
                allowed = names.listed((f"({', '.join(signature)})" for signature in _SIGNATURES), "or")
                raise ModelError(f"the cell Totals.{name} must take one of these lists of arguments: {allowed}")
            cells[formula.parameters].append(name)
    return cells


def _figures(cells: _Cells, funds: list[str], policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    """A policy's values in the cells of Totals, from the last year back, which is how present values build up."""
    totals, k = policy.totals, policy.steps_per_year
    yearly = [(name, ()) for name in cells["t",] if name != "pv_net_cf"]
    yearly += [(name, stress) for stress in policy.projection.stresses() for name in cells["t", "risk", "shock"]]
    for t in range(policy.last_step // k, -1, -1):
        is_in_force = t <= totals.horizon()
        yield SUM, ("pv_net_cf", (), t), only_if(is_in_force, totals.pv_net_cf, t)  # first, for an error to name
        for step, name in product(range((t + 1) * k - 1, t * k - 1, -1), cells["step",]):
            yield SUM, (name, (), step), only_if(is_in_force, getattr(totals, name), step)
        for name, stress in yearly:
            yield SUM, (name, stress, t), only_if(is_in_force, getattr(totals, name), t, *stress)
        policy.year_is_done()
    yield from _timeless(cells, funds, policy)


def _todays_figures(cells: _Cells, funds: list[str], policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    """A policy's values in the cells of Totals that are means over the paths. Cash flows stay on the central path."""
    for name in _VALUES_ON_PATHS:
        yield SUM, (name, (), 0), getattr(policy.totals, name)(0)
    for stress, name in product(policy.projection.stresses(), cells["t", "risk", "shock"]):
        yield SUM, (name, stress, 0), getattr(policy.totals, name)(0, *stress)
    yield from _timeless(cells, funds, policy, _CENTRAL)


def _timeless(
    cells: _Cells, funds: list[str], policy: Policy, left_out: Sequence[str] = ()
) -> Iterator[tuple[int, Hashable, Any]]:
    for parameters, calls in whole_book.calls_without_time(policy.projection.stresses(), funds).items():
        for arguments, name in product(calls, cells[parameters]):
            if name not in left_out:
                yield SUM, (name, arguments, 0), getattr(policy.totals, name)(*arguments)


def _joint_figures(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    totals, k = policy.totals, policy.steps_per_year
    for t in range((policy.last_step // k + 1) * k + 1):
        flow = only_if(t <= (totals.horizon() + 1) * k, totals.joint_flow, t, policy.drivers)
        yield SUM, ("joint_flow", (), t), flow


def _joint_value(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    yield SUM, "joint_value", policy.totals.joint_value(policy.drivers)


def _one_recording_serves(plan: Plan) -> bool:
    """Whether one recording serves all variants. A table that read what they change would be recorded with just one."""
    of_policies = {*plan.children["Projection"].formulas(), *plan.children["Totals"].formulas()}
    return not any(
        _NEVER_OPEN.search(formula.source) or (_OPEN_TO_POLICIES.search(formula.source) and formula not in of_policies)
        for formula in plan.formulas()
        if formula.is_edited and formula.home not in ("Allocation", "Portfolio")
    )
