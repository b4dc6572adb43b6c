"""The list of operations that a recording makes. Equal ones are there once."""

import math
from array import array
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import operations as op

Floats = NDArray[np.float64]
OPERATION, A, B, C = range(4)
"""The columns of a program's code: an operation, and its operands. An absent operand is -1."""
PLACE, KIND, SLOT = range(3)
"""The columns of a program's results: the place of the value, SUM, EACH or GROUP, and its slot among that kind."""
_MOST_REMEMBERED = 300_000


class Bounds(NamedTuple):
    """What a value stays within over the whole book, unless it is NaN, which it may be if it is ``risky``."""

    low: float
    high: float
    risky: bool = False


UNKNOWN = Bounds(-math.inf, math.inf, True)


class PathWork(NamedTuple):
    """What a tape with means over paths has besides. Its columns follow the policies': the paths', then the means."""

    values: list[Floats]
    """For each variant, a row for each of the paths' columns, with its value on every path."""
    means: NDArray[np.int32]
    """For each column of means, the place of the value whose mean it is."""


@dataclass(frozen=True)
class Program:
    """A finished tape. ``code`` has a row for each operation, and ``results`` one for each result, in that order."""

    code: NDArray[np.int32]
    constants: Floats
    tables: Floats
    columns: list[Any]
    """For each column, the name of the policies' column or the SingleCell that fills it."""
    parameters: dict[Hashable, int]
    """The constants that each replay may set, with their places."""
    seeds: NDArray[np.int32]
    """The whole numbers that step after step depends on, such as the steps left to run."""
    results: NDArray[np.int32]
    paths: PathWork | None = None
    answers: Floats | None = None
    """For each variant, a row with the value of each Parameter."""

    def blank_results(self, policies: int, groups: int) -> dict[int, Floats]:
        """Zeros for each result of SUM, for each policy under each of EACH, and for each group under each of GROUP."""
        sizes = {op.SUM: (), op.EACH: (policies,), op.GROUP: (groups,)}
        return {kind: np.zeros(((self.results[:, KIND] == kind).sum(), *size)) for kind, size in sizes.items()}


class Tape:
    """A tape that is being recorded. An operation is known by its place on it."""

    def __init__(self, recorder: Any) -> None:
        self.recorder = recorder
        self.code, self.length = array("i"), 0
        self.places: dict[tuple[int, int, int, int], int] = {}
        self.floats: dict[bytes, Any] = {}
        self.conditions: dict[tuple[int, int, int], Any] = {}
        """``floats`` and ``conditions`` are like ``places``, for the most common operations, and hold the symbols."""
        self.uses: Counter[int] = Counter()
        """How often each whole number has been compared with a constant, or has picked from a table."""
        self._constants: list[float] = []
        self._constant_places: dict[float, int] = {}
        self._tables: list[float] = []
        self._table_starts: dict[bytes, int] = {}
        self.columns: list[Any] = []
        self._parameters: dict[Hashable, int] = {}
        self._given: dict[int, Bounds] = {}
        self._bounds: dict[int, Bounds] = {}

    def add(self, operation: int, a: int, b: int = -1, c: int = -1) -> int:
        """The place of an operation, which is added unless it is there."""
        key = operation, a, b, c
        place = self.places.get(key)
        if place is None:
            place = self.places[key] = self.length
            self.length += 1
            self.code.extend(key)
        return place

    def constant(self, value: float) -> int:
        """The place of a number."""
        place = self._constant_places.get(value)
        if place is None:
            if value != value and value is not math.nan:
                return self.constant(math.nan)
            self._constants.append(value)
            place = self._constant_places[value] = self.add(op.CONSTANT, len(self._constants) - 1)
        return place

    def parameter(self, name: Hashable) -> int:
        """The place of a number that each replay gives."""
        if name not in self._parameters:
            self._constants.append(math.nan)
            self._parameters[name] = len(self._constants) - 1
        return self.add(op.CONSTANT, self._parameters[name])

    def column(self, source: Any, bounds: Bounds) -> int:
        """The place of a value that is given for each policy."""
        self.columns.append(source)
        self._given[place := self.add(op.COLUMN, len(self.columns) - 1)] = bounds
        return place

    def table(self, entries: Sequence[float]) -> int:
        """Where the entries start among the tables. Equal ones are shared, so a second run meets the same places."""
        start = self._table_starts.setdefault(array("d", entries).tobytes(), len(self._tables))
        if start == len(self._tables):
            self._tables += entries
        return start

    def promise(self, place: int, bounds: Bounds) -> None:
        """Give a place closer bounds than the tape can work out."""
        self._given[place] = bounds
        self._bounds.pop(place, None)

    def bounds(self, place: int) -> Bounds:
        """The bounds of the value at a place."""
        found = self._given.get(place) or self._bounds.get(place)
        if found is None:
            found = self._bounds[place] = self._worked_out_bounds(*self.code[4 * place : 4 * place + 4])
        return found

    def entries(self, place: int) -> tuple[int, int, list[float]] | None:
        """For a value made from one table and constants: the place of the pick, the lowest pick, and each value."""
        operation, a, b, _ = self.code[4 * place : 4 * place + 4]
        if operation == op.TAKE:
            low, high, _ = self.bounds(a)
            return a, int(low), self._tables[b + int(low) : b + int(high) + 1]
        if not op.TAKE < operation < op.WHERE:
            return None
        first, second = self._number(a), self._number(b) if operation >= op.ADD else 0.0
        if (first is None) == (second is None) or (found := self.entries(a if first is None else b)) is None:
            return None
        pairs = ((value if first is None else first, value if second is None else second) for value in found[2])
        return found[0], found[1], [op.apply(operation, x, y, 0.0) for x, y in pairs]

    def is_column(self, place: int) -> bool:
        """Whether the value is given for each policy."""
        return self.code[4 * place] == op.COLUMN

    def thin_out(self) -> None:
        """Keep memory in bounds on a very long tape, at the price of recording some operations twice."""
        if len(self.floats) > _MOST_REMEMBERED:
            self.floats.clear()

    def program(self, results: Sequence[tuple[int, int, int]]) -> Program:
        """The tape as it stands, as a program that gives these results."""
        return Program(
            np.array(self.code, dtype=np.int32).reshape(-1, 4),
            np.array(self._constants, dtype=float),
            np.array([*self._tables, math.nan], dtype=float),
            list(self.columns),
            dict(self._parameters),
            np.array(sorted(place for place, count in self.uses.items() if count > 2), dtype=np.int32),
            np.array(sorted(results), dtype=np.int32).reshape(-1, 3),
        )

    def _number(self, place: int) -> float | None:
        operation, a = self.code[4 * place : 4 * place + 2]
        return self._constants[a] if operation == op.CONSTANT and self._constants[a] == self._constants[a] else None

    def _worked_out_bounds(self, operation: int, a: int, b: int, c: int) -> Bounds:
        if operation == op.CONSTANT:
            value = self._constants[a]
            is_parameter = value != value and a in self._parameters.values()
            return Bounds(value, value) if value == value else UNKNOWN if is_parameter else Bounds(0, 0, True)
        if operation == op.TAKE:
            low, high, risky = self.bounds(a)
            entries = self._tables[b + int(low) : b + int(high) + 1]
            sound = [entry for entry in entries if entry == entry] or [0]
            return Bounds(min(sound), max(sound), risky or len(sound) < len(entries) or entries[0] != entries[0])
        if op.LT <= operation <= op.NE or operation == op.ISNAN:
            return Bounds(0, 1, operation != op.ISNAN and (self.bounds(a).risky or self.bounds(b).risky))
        x, y, z = (self.bounds(operand) if operand >= 0 else Bounds(0, 0) for operand in (a, b, c))
        low, high = op.limits(operation, x.low, x.high, y.low, y.high, z.low, z.high)
        return Bounds(low, high, x.risky or y.risky or z.risky or high - low == math.inf)
