"""Records any function of values of which the book has few: it is worked out for each, and looked up in a table."""

import itertools
import math
import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradlife.engine.recording import operations as op
from tradlife.engine.recording.functions import where
from tradlife.engine.recording.kinds import BLANK, BOOL, INT, MAYBE_NUMPY, NUMPY, WHOLE, either_kind
from tradlife.engine.recording.symbols import Failure, Number, Symbol, Unrecordable, choose, kind_of, sound
from tradlife.engine.recording.tape import Tape

_MOST_ENTRIES, _MOST_SYMBOLS = 300_000, 300
_PADDING = 64
"""A table that is kept covers whole blocks of this many, so that the ages of many years find it there."""
_UNUSED = Failure(ValueError())
"""Stands for a NaN in a padded table, as at an age below its first. A blank there would slow all that follows."""


def _by_table(function: Callable[..., Any], swapped: bool = False) -> Any:
    def apply(self: "Choice", *other: Any) -> Any:
        arguments = (*other, self) if swapped else (self, *other)
        return self.tape.recorder.tabulate(function, arguments, function)

    return apply


class Choice(Symbol):
    """One of some values that are not all numbers, such as a product's code or a mortality table."""

    def __init__(self, pick: Number, values: Sequence[Any]) -> None:
        self.tape, self._pick, self._values = pick.tape, pick, values

    __eq__, __ne__, __hash__ = _by_table(operator.eq), _by_table(operator.ne), Symbol._refuse
    __lt__, __le__, __gt__, __ge__ = (_by_table(f) for f in (operator.lt, operator.le, operator.gt, operator.ge))
    __add__, __radd__ = _by_table(operator.add), _by_table(operator.add, True)
    __sub__, __rsub__ = _by_table(operator.sub), _by_table(operator.sub, True)
    __mul__, __rmul__ = _by_table(operator.mul), _by_table(operator.mul, True)
    __truediv__, __rtruediv__ = _by_table(operator.truediv), _by_table(operator.truediv, True)
    __getitem__ = _by_table(operator.getitem)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            raise Unrecordable("it passes arguments by name to something that differs by policy")
        return self.tape.recorder.tabulate(operator.call, (self, *arguments), operator.call)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        vars(self)[name] = member = self.tape.recorder.tabulate(getattr, (self, name))
        return member


@dataclass
class _Axis:
    """Some arguments that vary together: which of the ``rows`` of their values applies, counted from ``low``."""

    positions: list[int]
    rows: list[tuple[Any, ...]]
    pick: Any
    low: int = 0


class Tabulator:
    """Keeps the tables of one tape."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._kept: dict[Hashable, tuple[Any, Callable[[Any], Any]]] = {}
        self._axes: dict[Hashable, tuple[Any, Any, list[tuple[Any, ...]]]] = {}

    def tabulate(self, function: Callable[..., Any], arguments: Sequence[Any], name: Hashable = None) -> Any:
        """Record ``function(*arguments)`` as a table. If it has a ``name``, it never changes, and the table is kept."""
        axes = self._find_axes(arguments, name is not None)
        if math.prod(len(axis.rows) for axis in axes) > _MOST_ENTRIES:
            raise Unrecordable("it looks something up by values of which there are too many")
        key = None if name is None else _key(name, arguments, axes)
        if key not in self._kept:
            results = [_attempt(function, arguments, axes, rows) for rows in itertools.product(*(a.rows for a in axes))]
            if key is not None and any(isinstance(axis.rows, _Whole) for axis in axes):
                results = [_UNUSED if type(found) is float and found != found else found for found in results]
            self._kept[key] = arguments, self.reader(results)  # the arguments are kept, as the key has their ids
        pick = 0
        for axis in axes:
            pick = pick * len(axis.rows) + (axis.pick - axis.low)
        return (self._kept.pop(None) if key is None else self._kept[key])[1](pick)

    def reader(self, values: Sequence[Any]) -> Callable[[Any], Any]:
        """A function that gives the value at a pick, as a symbol unless they are all the same."""
        tape, good = self._tape, [value for value in values if value.__class__ is not Failure]
        if not good:
            raise values[0].error
        if any(isinstance(value, Symbol) for value in good):
            return lambda pick: _chain(pick, values)
        if len(good) == len(values) and len({_identity(value) for value in good}) == 1:
            return lambda _: good[0]
        kinds = {kind_of(value) for value in good}
        if None in kinds:
            return lambda pick: Choice(pick, values) if isinstance(pick, Number) else sound(values[pick])
        kind = kinds.pop() or 0
        for other in kinds:
            kind = either_kind(kind, other or 0)
        start = tape.table([math.nan if value.__class__ is Failure else float(value) for value in values])

        def read(pick: Any) -> Any:
            if not isinstance(pick, Number):
                return sound(values[pick])
            tape.uses[pick.place] += 1
            return Number(tape, tape.add(op.TAKE, pick.place, start + pick.offset), kind)

        return read

    def choose_objects(self, condition: Number, if_true: Any, if_false: Any) -> Any:
        """Record a choice between two values that are not both numbers."""
        if type(if_true) is type(if_false) is tuple and len(if_true) == len(if_false):
            return tuple(choose(condition, a, b) for a, b in zip(if_true, if_false, strict=True))
        sides = [self._options(value) for value in (if_true, if_false)]
        pick = choose(condition, sides[0][0], sides[1][0] + len(sides[0][1]))
        return self.reader([*sides[0][1], *sides[1][1]])(pick)

    def _options(self, value: Any) -> tuple[Any, list[Any]]:
        if not isinstance(value, Symbol):
            return 0, [value]
        (axis,) = self._find_axes([value], False)
        return axis.pick - axis.low, [row[0] for row in axis.rows]

    def _find_axes(self, arguments: Sequence[Any], is_padded: bool) -> list[_Axis]:
        together: dict[tuple[int, int], list[tuple[int, Any]]] = {}
        ranges = []
        for position, argument in enumerate(arguments):
            if argument.__class__ is Choice:
                together.setdefault((argument._pick.place, argument._pick.offset), []).append((position, argument))
            elif argument.__class__ is Number:
                entries = self._tape.entries(argument.place)
                if entries and (self._tape.is_column(entries[0]) or not argument.kind & WHOLE):
                    together.setdefault((entries[0], -entries[1]), []).append((position, argument))
                else:
                    ranges.append(_range(position, argument, is_padded))
        return [*(self._joint_axis(pick, members) for pick, members in together.items()), *ranges]

    def _joint_axis(self, pick: tuple[int, int], members: list[tuple[int, Any]]) -> _Axis:
        """The axis of arguments that share one pick, with each distinct set of their values once."""
        key = pick, *(id(m) if m.__class__ is Choice else (m.place, m.offset, m.kind) for _, m in members)
        if key not in self._axes:
            columns = [member._values if member.__class__ is Choice else _values(member) for _, member in members]
            rows = list(zip(*columns, strict=False))
            firsts: dict[Hashable, tuple[int, tuple[Any, ...]]] = {}
            places = [firsts.setdefault(tuple(map(_identity, row)), (len(firsts), row))[0] for row in rows]
            old = Number(self._tape, pick[0], INT, pick[1])
            new = old if len(firsts) == len(rows) else self.reader(places)(old)
            self._axes[key] = members, new, [row for _, row in firsts.values()]
        return _Axis([position for position, _ in members], self._axes[key][2], self._axes[key][1])


def _convert(kind: int) -> Callable[[Any], Any]:
    """How a float of the tape becomes the value that Python would have."""
    if kind & NUMPY:
        return np.bool_ if kind & BOOL else np.int64 if kind & INT else np.float64
    return bool if kind & BOOL else int if kind & INT else float


def _values(number: Number) -> list[Any]:
    entries, convert = number.tape.entries(number.place), _convert(number.kind)
    assert entries is not None
    lost = math.nan if number.kind & BLANK else Failure(ValueError())
    return [convert(entry + number.offset) if entry == entry else lost for entry in entries[2]]


def _range(position: int, number: Number, is_padded: bool) -> _Axis:
    """The axis of a whole number or a condition: every value between its bounds."""
    tape, kind = number.tape, number.kind
    low, high, _ = (0, 1, False) if kind & BOOL else number.bounds()
    if not kind & WHOLE or high - low > _MOST_ENTRIES or (kind & BOOL and kind & MAYBE_NUMPY):
        raise Unrecordable("it gives a number that differs by policy to something that cannot be recorded")
    low, high = math.ceil(low), math.floor(high)
    if is_padded and kind & INT and low >= 0:
        low, high = 0 if high < 4 * _PADDING else low - low % _PADDING, high + (-1 - high) % _PADDING
    pick = Number(tape, number.place, BOOL) + 0 if kind & BOOL else Number(tape, number.place, INT, number.offset)
    return _Axis([position], _Whole(range(low, high + 1), _convert(kind)), pick, low)  # type: ignore[arg-type]


class _Whole:
    """The rows of a range of whole numbers, which are made only if its table is not there yet."""

    def __init__(self, numbers: range, convert: Callable[[Any], Any]) -> None:
        self.numbers, self.convert = numbers, convert

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, place: int) -> tuple[Any]:
        return (self.convert(self.numbers[place]),)


def _key(name: Hashable, arguments: Sequence[Any], axes: list[_Axis]) -> Hashable:
    shapes = [
        (*a.positions, (a.rows.numbers, a.rows.convert) if isinstance(a.rows, _Whole) else id(a.rows)) for a in axes
    ]
    return name, *shapes, *(_identity(argument) for argument in arguments if not isinstance(argument, Symbol))


def _identity(value: Any) -> Any:
    """A key that is equal for values that nothing can tell apart."""
    if isinstance(value, str | int | float | np.generic | None):
        return type(value), value if value == value else "nan"
    return tuple(map(_identity, value)) if type(value) is tuple else id(value)


def _attempt(function: Callable[..., Any], arguments: Sequence[Any], axes: list[_Axis], rows: Sequence[Any]) -> Any:
    given = list(arguments)
    for axis, row in zip(axes, rows, strict=True):
        for position, value in zip(axis.positions, row, strict=True):
            if value.__class__ is Failure:
                return value
            given[position] = value
    try:
        return function(*given)
    except Exception as error:  # it matters only if some policy has these values
        return Failure(error.with_traceback(None))


def _chain(pick: Any, values: Sequence[Any]) -> Any:
    """Pick among values by a chain of choices, as values that are symbols themselves cannot go in a table."""
    if not isinstance(pick, Number):
        return sound(values[pick])
    low, high, _ = pick.bounds()
    places = range(max(int(low), 0), min(int(high) + 1, len(values)))
    if len(places) > _MOST_SYMBOLS:
        raise Unrecordable("it picks among too many values that differ by policy")
    found = values[places[0]]
    for place in places[1:]:
        found = where(pick == place, values[place], found)
    return sound(found)
