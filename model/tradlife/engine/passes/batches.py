"""The work on one batch of policies, which any thread, process or machine can do."""

import pickle
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.recording import numpy_replay
from tradlife.engine.recording.questions import Parameter
from tradlife.engine.recording.single_cells import SingleCell, single_values
from tradlife.engine.recording.tape import Floats, Program
from tradlife.errors import RunError
from tradlife.inputs.book import Book
from tradlife.inputs.paths.path_set import PathSet
from tradlife.inputs.yearly import YearlyRates
from tradlife.models.plan import Plan
from tradlife.version import __version__

Results = dict[int, Floats]
"""A batch's results: for SUM a value for each result, for EACH a row of policies, and for GROUP a row of groups."""
_unpacked = lru_cache(maxsize=1)(pickle.loads)


@dataclass(frozen=True)
class Variant:
    """What may differ between two replays of one tape."""

    sensitivity: tuple[tuple[str, float], ...] = ()
    """References of the space Sensitivity, with their values."""
    drivers: tuple[float, ...] = ()
    drops_va: bool = False
    """Whether the volatility adjustment is switched off."""
    paths: PathSet | None = None
    """Paths in place of the model's."""
    number: int = 0
    """The variant's place among those that were recorded together."""
    markets: tuple[float, ...] = ()
    """The reference of the space Economy of that name: the market shocks that go with the drivers."""
    known: tuple[tuple[str, tuple[Any, ...], Any], ...] = ()
    """Cells of Portfolio, each with its arguments and its value, which the variant's model need not work out again."""
    rates: tuple[tuple[int | str, YearlyRates], ...] = ()
    """Forward rates in place of the model's, each after the scen_id that it is for."""

    def applied(self, plan: Plan) -> Plan:
        """The plan with this variant's values in the space Sensitivity, perhaps without the VA or on other paths."""
        plan = plan.with_references("Inputs", paths=self.paths) if self.paths else plan
        plan = plan.with_references("Inputs", va=0) if self.drops_va else plan
        plan = plan.with_references("Economy", markets=self.markets) if self.markets else plan
        if self.rates:
            plan = plan.with_typed("Inputs", forward_rates={(scen_id,): rates for scen_id, rates in self.rates})
        for cell, arguments, value in self.known:
            typed = plan.children["Portfolio"].typed.get(cell, {})
            plan = plan.with_typed("Portfolio", **{cell: {**typed, arguments: value}})
        return plan.with_references("Sensitivity", **dict(self.sensitivity))


@dataclass(frozen=True)
class Batch:
    """The data of some policies that are replayed together."""

    columns: Floats
    """A row for each column of the tape. Those of cells that cannot be recorded are still to be filled."""
    groups: NDArray[np.intp]
    """Each policy's group, counted within the batch."""
    singly: tuple[Book, NDArray[np.int_]] | None
    """For cells that cannot be recorded: a book of just these policies, and the last step at which each needs them."""


@dataclass(frozen=True)
class Order:
    """What to do with each batch. It holds all that is needed, so a worker reads no file."""

    program: Program
    variants: tuple[Variant, ...]
    is_compiled: bool
    plan: Plan | None
    """The model without its book, if some cells cannot be recorded."""

    def carry_out(self, batch: Batch) -> list[Results]:
        """Replay the tape on a batch, and give the results of each variant."""
        results = [self.program.blank_results(len(batch.groups), batch.groups.max() + 1) for _ in self.variants]
        alike: dict[bytes, dict[int, Results]] = {}
        for variant, constants, found in zip(self.variants, self._constants, results, strict=True):
            columns = self._columns(batch, variant)
            if self.program.paths and not self.plan:  # variants that differ only in their paths share most of the work
                alike.setdefault(constants.tobytes(), {})[variant.number] = found
            else:
                self._replay(constants, columns, batch.groups, {variant.number: found})
        for packed, each in alike.items():
            self._replay(np.frombuffer(packed).copy(), batch.columns, batch.groups, each)
        return results

    @cached_property
    def _constants(self) -> list[Floats]:
        """For each variant, the tape's constants with its parameters set."""
        return list(map(self._constants_of, self.variants))

    def _constants_of(self, variant: Variant) -> Floats:
        parameters, constants = self.program.parameters, self.program.constants.copy()
        answers = () if self.program.answers is None else self.program.answers[variant.number]
        given: dict[Any, float] = dict(enumerate(variant.drivers))
        given |= {Parameter(number): answer for number, answer in enumerate(answers)}
        constants[list(parameters.values())] = [given[name] for name in parameters]
        return constants

    def _columns(self, batch: Batch, variant: Variant) -> Floats:
        """The batch's columns, with those of the cells that cannot be recorded filled in."""
        if not self.plan or not batch.singly:
            return batch.columns
        (book, last_steps), columns = batch.singly, batch.columns.copy()
        cells = {row: source for row, source in enumerate(self.program.columns) if isinstance(source, SingleCell)}
        plan = variant.applied(self.plan).with_typed("Inputs", book={(): book})
        with formulas_running():
            columns[list(cells)] = single_values(plan, list(cells.values()), last_steps.tolist(), variant.drivers)
        return columns

    def _replay(self, constants: Floats, columns: Floats, groups: Any, results: dict[int, Results]) -> None:
        """Fill the results of some variants, by their numbers. Only on paths can there be more than one."""
        if self.program.paths:
            from tradlife.engine.recording import path_replay

            path_replay.replay(self.program, constants, columns, groups, results)
        elif self.is_compiled:
            from tradlife.engine.recording import kernel  # importing Numba takes longer than a small book does

            kernel.replay(self.program, constants, columns, groups, *results.values())
        else:
            numpy_replay.replay(self.program, constants, columns, groups, *results.values())


def run_task(version: str, order: bytes, batch: bytes) -> list[Results]:
    """Carry out an order in another process."""
    if version != __version__:
        raise RunError(f"a worker has tradlife {__version__}, but this is {version}; install the same on all")
    unpacked: Order = _unpacked(order)
    return unpacked.carry_out(pickle.loads(batch))
