"""Cells that cannot be recorded. They are worked out policy by policy, and come to the tape as columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from tradlife.engine.python_model.spaces import Space, instantiate
from tradlife.engine.recording.kinds import BOOL, MAYBE_NUMPY, NUMPY
from tradlife.engine.recording.symbols import Number, Symbol, Unrecordable, kind_of
from tradlife.engine.recording.tape import UNKNOWN, Floats, Tape
from tradlife.inputs.book import AnyPolicy
from tradlife.models.plan import Formula, Plan

_EXAMPLES = 5
_IDX = "\0idx"


class Drivers(tuple[Any, ...]):
    """A joint stress whose multiples are parameters of the tape. As a key, it is itself and nothing else."""

    __hash__, __eq__ = object.__hash__, object.__eq__


@dataclass(frozen=True)
class SingleCell:
    """The way to a cell's value from the model: each space's name, with its arguments if it is an ItemSpace."""

    spaces: tuple[tuple[str, tuple[Any, ...] | None], ...]
    name: str
    arguments: tuple[Any, ...]
    step: int = 0
    """The t of a policy's cell. Well past the policy's end, it is not worked out."""
    is_condition: bool = False

    def value(self, model: Any, idx: int, drivers: Any) -> Any:
        """The cell's value for one policy."""

        def given(arguments: tuple[Any, ...]) -> list[Any]:
            return [idx if type(a) is str and a == _IDX else drivers if a is Drivers else a for a in arguments]

        for name, arguments in self.spaces:
            model = getattr(model, name) if arguments is None else getattr(model, name)(*given(arguments))
        return getattr(model, self.name)(*given(self.arguments))


class SingleCells:
    """The cells of one recording that could not be recorded."""

    def __init__(self, tape: Tape, plan: Plan, policies: int) -> None:
        self._tape, self._model = tape, cache(lambda: instantiate(plan))
        self._examples = sorted({n * policies // _EXAMPLES for n in range(_EXAMPLES)})
        self.causes: dict[str, str] = {}
        """By cell, why it cannot be recorded."""

    def column(self, space: Space, formula: Formula, arguments: tuple[Any, ...], stopped: Unrecordable) -> Number:
        """A cell as a column of the tape. If it is no number, ``stopped`` is raised for its caller to be taken."""
        if stopped.cell is None or (formula.is_edited and not stopped.cell.is_edited):
            stopped.cell = formula
        spaces, walked = [], space
        while walked._parent is not None:
            spaces.append((walked._name, None if walked._key is None else _plain(walked._key, stopped)))
            walked = walked._parent if walked._key is None else walked._parent._parent
        step = dict(zip(formula.parameters, arguments, strict=True)).get("t") if spaces[-1][0] == "Projection" else 0
        step = step if type(step) is int else 0
        cell = SingleCell(tuple(spaces[::-1]), formula.name, _plain(arguments, stopped), step)
        kinds = [kind_of(value) for value in self._tried(cell)]
        if None in kinds:
            raise stopped
        self.causes.setdefault(str(stopped.cell), stopped.cause)
        is_condition = bool(kinds) and all(kind and kind & BOOL for kind in kinds)
        flags = MAYBE_NUMPY * any(kind and kind & NUMPY for kind in kinds)
        source = replace(cell, is_condition=is_condition)
        return Number(self._tape, self._tape.column(source, UNKNOWN), BOOL * is_condition | flags)

    def _tried(self, cell: SingleCell) -> list[Any]:
        found = []
        for idx in self._examples[: 1 if cell.step else None]:
            try:
                found.append(cell.value(self._model(), idx, (0.0,) * 8))
            except Exception:  # the policies that need this value will say so
                continue
        return found


def single_values(plan: Plan, cells: Sequence[SingleCell], last_steps: Sequence[int], drivers: Any) -> Floats:
    """Work cells out policy by policy: a row for each cell, a column for each policy, and NaN for no number."""
    model, values = instantiate(plan), np.full((len(cells), len(last_steps)), math.nan)
    for idx, last in enumerate(last_steps):
        for row, cell in enumerate(cells):
            try:
                value = cell.value(model, idx, drivers) if cell.step <= last else None
            except Exception:  # it matters only if the policy's result needs it
                continue
            if (kind := kind_of(value)) is not None and (kind & BOOL or not cell.is_condition):
                values[row, idx] = value
        forget_policies(model)
    return values


def forget_policies(model: Any) -> None:
    """Free all that a plain model holds for single policies."""
    for name, space in model._plan.children.items():
        if space.formula and "idx" in space.formula.parameters:
            getattr(model, name)._forget_items()


def _plain(arguments: tuple[Any, ...], stopped: Unrecordable) -> tuple[Any, ...]:
    if any(isinstance(argument, Symbol) for argument in arguments):
        raise stopped
    return tuple(_IDX if isinstance(a, AnyPolicy) else Drivers if type(a) is Drivers else a for a in arguments)
