"""Runs the formulas once, for a policy that stands for all, and both ways at each ``if`` that differs by policy."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from types import FrameType, FunctionType
from typing import Any

from tradlife import ops
from tradlife.engine.python_model.compiling import TildeOnCondition
from tradlife.engine.python_model.spaces import Circular, Mode, Space
from tradlife.engine.recording.columns import Shape
from tradlife.engine.recording.functions import OPS
from tradlife.engine.recording.path_means import PathMeans
from tradlife.engine.recording.rewriting import HELPERS, recording_code
from tradlife.engine.recording.single_cells import SingleCells
from tradlife.engine.recording.symbols import Failure, Number, Symbol, Unrecordable, choose, sound
from tradlife.engine.recording.tables import Tabulator
from tradlife.engine.recording.tape import Tape
from tradlife.inputs.book import AnyPolicy
from tradlife.models.plan import Formula, Plan

_MOST_WAYS, _MOST_DECISIONS = 300, 150
_WORK = """\
            recorder = space._mode
            outer, recorder.trail = recorder.trail, None
            try:
                try:
                    value = body({arguments})
                except BaseException as error:
                    value = recorder.finish(space, formula, body, ({arguments}), None, error)
                else:
                    if recorder.trail is not None:
                        value = recorder.finish(space, formula, body, ({arguments}), value, None)
            except BaseException:
                del values[key]
                raise
            finally:
                recorder.trail = outer"""
_FATAL = (Circular, RecursionError, TildeOnCondition, MemoryError)
"""Errors that are not the fault of one branch."""


@dataclass
class _Trail:
    """The ways that one run of a formula has taken, by the places of their conditions."""

    ways: dict[int, bool] = field(default_factory=dict)
    new: list[Number] = field(default_factory=list)
    """The conditions that no earlier run had met. This run took them as false."""


class Recorder(AnyPolicy, Mode):
    """Stands for any policy. Given as ``idx``, it makes the cells of that ItemSpace, and no other, give symbols."""

    work = _WORK

    def __init__(self, plan: Plan, shape_of: Callable[[str], Shape]) -> None:
        """Start an empty tape, for the policies whose columns ``shape_of`` describes."""
        self.tape = Tape(self)
        self.paths = PathMeans(self.tape)
        self.trail: _Trail | None = None
        self._shape_of, self._tables = shape_of, Tabulator(self.tape)
        self.tabulate, self.choose_objects = self._tables.tabulate, self._tables.choose_objects
        self.lasting = [value for space in plan.spaces() for value in space.references.values()]
        self.single_cells: SingleCells | None = None
        """What takes the cells that cannot be recorded. Without it, the first of them ends the recording."""
        self._members = frozenset(name for space in plan.spaces() for name in (*space.cells, *space.children))
        self._columns: dict[str, Any] = {}
        self._sources: dict[str, Any] = {}
        self._on_symbols: set[tuple[int, str]] = set()
        self._replaced: dict[int, Any] = {}

    def value(self, name: str) -> Any:
        """The policy's value in a column."""
        if name == "Policy":
            raise Unrecordable("it uses the policy's id")
        if name not in self._columns:
            shape = self._shape_of(name)
            if shape.source not in self._sources:
                self._sources[shape.source] = shape.symbol(self.tape)
            found = self._sources[shape.source]
            self._columns[name] = found if shape.entries is None else self._tables.reader(shape.entries)(found)
        return self._columns[name]

    def replace(self, space: Any, stand_in: Any) -> None:
        """Give the policy's formulas something else in place of a space."""
        self._replaced[id(space)] = stand_in

    def load(self, space: Space, formula: Formula) -> Callable[..., Any]:
        """A formula as a function that can run on symbols."""
        if (code := recording_code(formula, self._members)) is None:
            return _refuse
        return FunctionType(code, vars(space), formula.name, formula.defaults)

    def adjust(self, space: Space) -> None:
        """Give a new space's formulas the helpers of rewritten code, our own ``ops``, and the replaced spaces."""
        names = vars(space)
        names |= HELPERS
        for name in space._plan.references:
            if names[name] is ops:
                names[name] = OPS
            elif id(names[name]) in self._replaced:
                names[name] = self._replaced[id(names[name])]

    def decide(self, condition: Number) -> bool:
        """The way that the running formula is to take at a condition that differs by policy."""
        if _running_mode() not in (self, None):  # such a cell would remember the value of the first way
            raise Unrecordable("it lets a space that is not the policy's own test something that differs by policy")
        trail = self.trail = self.trail or _Trail()
        way = trail.ways.get(condition.place)
        if way is None:
            way = trail.ways[condition.place] = False
            trail.new.append(condition)
            if len(trail.ways) > _MOST_DECISIONS:
                raise Unrecordable("it has a loop whose length differs by policy")
        return way

    def finish(self, space: Space, formula: Formula, body: Any, arguments: Any, value: Any, error: Any) -> Any:
        """The value of a cell whose first run met a condition or an error."""
        try:
            first = value if error is None else _failure(error)
            found = self._joined(lambda: body(*arguments), first, [_MOST_WAYS])
        except Unrecordable as stopped:
            if self.single_cells is None:
                raise
            return self.single_cells.column(space, formula, arguments, stopped)
        return sound(found)

    def call_cell(self, space: Space, formula: Formula, arguments: tuple[Any, ...]) -> Any:
        """The value of a cell that is called with an argument that differs by policy."""
        cell, mark = getattr(space, formula.name), (id(space), formula.name)
        if any(not isinstance(argument, Symbol) and _identity(argument) is not argument for argument in arguments):
            raise Unrecordable("it gives a cell a tuple of values that differ by policy")
        if space._mode is not self or mark in self._on_symbols:  # a chain of such calls might not end
            return self.tabulate(cell, arguments, cell if space._mode is not self else None)
        values, key = space._values[formula.name], tuple(map(_identity, arguments))
        if key not in values:
            outer, self.trail, body = self.trail, None, self.load(space, formula)
            self._on_symbols.add(mark)
            try:
                found = self._joined(run := lambda: body(*arguments), _attempt(run), [_MOST_WAYS])
            except Unrecordable as stopped:
                stopped.cell = stopped.cell or formula
                raise
            finally:
                self.trail = outer
                self._on_symbols.discard(mark)
            values[key] = arguments, sound(found)  # the arguments are kept, as the key may have their ids
        return values[key][1]

    def call_space(self, space: Space, arguments: tuple[Any, ...]) -> Any:
        """The ItemSpace for an argument that differs by policy."""
        if any(argument is self for argument in arguments) or space._mode is self:
            if (key := tuple(map(_identity, arguments))) not in space._items:
                space._items[key] = space._item(arguments)
            return space._items[key]
        return self.tabulate(space, arguments, id(space))

    def _joined(self, run: Callable[[], Any], found: Any, ways_left: list[int]) -> Any:
        """What the last run ``found``, joined with what the formula gives on each way that it did not take."""
        if (trail := self.trail) is None:
            return found
        ways = trail.ways
        for condition in reversed(trail.new):
            if not ways_left[0]:
                raise Unrecordable("it has a loop whose length differs by policy, or very many branches")
            ways_left[0] -= 1
            self.trail = _Trail(ways | {condition.place: True})
            found = choose(condition, self._joined(run, _attempt(run), ways_left), found)
            del ways[condition.place]
        return found


def _running_mode() -> Mode | None:
    """The mode of the space whose formula is running. A space's names are its formulas' globals."""
    frame: FrameType | None = sys._getframe(2)
    while frame and "_mode" not in frame.f_globals:
        frame = frame.f_back
    return frame.f_globals["_mode"] if frame else None


def _refuse(*_: Any) -> Any:
    raise Unrecordable("it has a try, or a match on a type")


def _attempt(run: Callable[[], Any]) -> Any:
    try:
        return run()
    except BaseException as error:
        return _failure(error)


def _failure(error: BaseException) -> Failure:
    """An error as the Failure of a branch, unless it is fatal or may come from a symbol's not being a real number."""
    if not isinstance(error, Exception) or isinstance(error, _FATAL):
        raise error
    if isinstance(error, TypeError | AttributeError):
        raise Unrecordable(f"it cannot be recorded ({type(error).__name__}: {error})")
    return Failure(error)


def _identity(value: Any) -> Any:
    if value.__class__ is Number:
        return Number, value.place, value.offset, value.kind
    if type(value) is tuple and any(isinstance(part, Symbol) for part in value):
        return tuple(map(_identity, value))
    return (Symbol, id(value)) if isinstance(value, Symbol) else value
