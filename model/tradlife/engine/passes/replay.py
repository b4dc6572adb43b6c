"""Gathers the results of a pass, and goes back to plain Python for any policy whose result is not a number."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife import ops
from tradlife.engine.passes.batches import Batch, Order, Results, Variant
from tradlife.engine.passes.figures import Policy, Recording
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.columns import source_values
from tradlife.engine.recording.operations import EACH, GROUP, SUM
from tradlife.engine.recording.single_cells import forget_policies
from tradlife.engine.recording.symbols import kind_of
from tradlife.engine.recording.tape import Floats
from tradlife.errors import ModelError
from tradlife.inputs.book import Book
from tradlife.models.plan import Plan
from tradlife.tabular import names

Rows = NDArray[np.intp]
_FEW = 16
"""A batch of so few is not halved again in the search for a policy that fails."""
_WORTH_COMPILING = 0.3
"""The seconds that NumPy would take, above which it pays to load the compiled kernel."""


@dataclass
class Outcome:
    """The figures of a pass, by their keys: sums over the policies, values for each policy, and sums by group."""

    sums: dict[Hashable, float] = field(default_factory=dict)
    each: dict[Hashable, Floats] = field(default_factory=dict)
    by_group: dict[Hashable, Floats] = field(default_factory=dict)
    policies: int = 0


@dataclass
class Replay:
    """One pass of a recording over a book. ``groups`` and ``horizons`` have a value for each policy of the book."""

    plan: Plan
    book: Book
    scenario: int | str
    recording: Recording
    variants: Sequence[Variant] = (Variant(),)
    groups: Rows | None = None
    horizons: NDArray[np.int_] | None = None

    def __post_init__(self) -> None:
        variants, count = tuple(self.variants), len(self.book)
        self._sizes = {EACH: count, GROUP: 1 if self.groups is None else int(self.groups.max()) + 1}
        self._outcomes, self._singly = [Outcome() for _ in variants], 0
        self.order, program = None, self.recording.program
        if program is not None:
            seconds = len(program.code) * len(variants) * (1.6e-6 * math.ceil(count / 8192) + 0.7e-9 * count)
            has_cells = not all(isinstance(source, str) for source in program.columns)
            without_book = self.plan.with_references("Inputs", book_file=None)
            without_book = without_book.with_typed("Inputs", book={}, policy_rows={(): count})
            is_compiled = seconds > _WORTH_COMPILING or bool(variants[0].drivers)  # hundreds of those will follow
            self.order = Order(program, variants, is_compiled, without_book if has_cells else None)
            named = ((place, source) for place, source in enumerate(program.columns) if isinstance(source, str))
            self._sources = {place: source_values(self.book, source) for place, source in named}
            self._totals = [program.blank_results(count, self._sizes[GROUP]) for _ in variants]

    def batch(self, rows: Rows) -> Batch:
        """All that a worker needs of some policies."""
        assert self.order is not None
        sources, singly = self.order.program.columns, None
        columns = np.zeros((len(sources), len(rows)))
        for place, values in self._sources.items():
            columns[place] = values[rows]
        if self.order.plan:
            ends = np.zeros(len(rows), int) if self.horizons is None else self.horizons[rows]
            singly = self.book.part(rows, self.plan.texts()), ends + 2 * self.book.steps_per_year()
        if self.groups is None:
            return Batch(columns, np.zeros(len(rows), np.intp), singly)
        return Batch(columns, np.unique(self.groups[rows], return_inverse=True)[1], singly)

    def take(self, rows: Rows, results: list[Results] | None) -> None:
        """Add what a batch gave for each variant."""
        for number in range(len(self.variants)):
            self._add(number, rows, None if results is None else results[number])

    def outcomes(self) -> list[Outcome]:
        """The outcome of each variant, once all the batches have been taken."""
        for outcome, totals in zip(self._outcomes, self._totals if self.order else (), strict=False):
            for (kind, key), slot in self.recording.slots.items():
                _figures(outcome, kind)[key] = totals[kind][slot] + _figures(outcome, kind).get(key, 0.0)
        return self._outcomes

    def notices(self) -> list[str]:
        """A notice for each thing that has made this pass slower."""
        singly = "some policies are worked out one at a time, which is much slower: on them, a formula meets a NaN"
        return [*self.recording.notices, singly] if self._singly and self.order else self.recording.notices

    def _add(self, number: int, rows: Rows, results: Results | None) -> None:
        if results is not None and all(np.isfinite(values).all() for values in results.values()):
            totals = self._totals[number]
            totals[SUM] += results[SUM]
            totals[EACH][:, rows] = results[EACH]
            totals[GROUP][:, [0] if self.groups is None else np.unique(self.groups[rows])] += results[GROUP]
            self._outcomes[number].policies += len(rows)
        elif self.order is None or len(rows) <= _FEW:
            self._add_singly(number, rows)
        else:
            order = replace(self.order, variants=(self.variants[number],))
            for half in np.array_split(rows, 2):
                self._add(number, half, order.carry_out(self.batch(half))[0])

    def _add_singly(self, number: int, rows: Rows) -> None:
        variant, outcome = self.variants[number], self._outcomes[number]
        model = instantiate(variant.applied(self.plan))
        for row in sorted(rows.tolist()):
            last = 0 if self.horizons is None else int(self.horizons[row])
            policy = Policy(model, row, self.scenario, last, variant.drivers)
            with formulas_running(f"policy {self.book.policies.columns['Policy'][row]}: "):
                for kind, key, figure in self.recording.figures(policy):
                    value = ops.path_mean(figure)
                    if type(value) is not int and (kind_of(value) is None or not math.isfinite(value)):
                        raise not_a_number(policy.projection, key[0] if isinstance(key, tuple) else str(key))
                    figures = _figures(outcome, kind)
                    if kind == SUM:
                        figures[key] = figures.get(key, 0.0) + value
                    else:
                        place = row if kind == EACH else 0 if self.groups is None else self.groups[row]
                        if key not in figures:
                            figures[key] = np.zeros(self._sizes[kind])
                        figures[key][place] += value
            forget_policies(model)
            outcome.policies += 1
            self._singly += 1


def not_a_number(projection: Any, figure: str) -> ModelError:
    """The error for a policy whose figure is not a number. It names any blank that the formulas have read."""
    policy, file = projection.policy_id(), projection.Inputs.book().policy_file
    if blank := [name for name, value in projection.record().own.items() if value != value]:
        return ModelError(
            f"policy {policy}: its {names.listed(blank)} is blank in {file}, which makes its {figure} not a number. "
            "Fill it in, or test for a blank in the formula with math.isnan"
        )
    return ModelError(f"policy {policy}: its {figure} is not a number. Trace that cell in the live model")


def _figures(outcome: Outcome, kind: int) -> dict[Hashable, Any]:
    return outcome.sums if kind == SUM else outcome.each if kind == EACH else outcome.by_group
