"""Records a mean over the paths so that as little as possible is worked out on each path.

The mean of a sum is the sum of the means, and a factor that is the same on all paths can be taken out. So a mean is
pushed down through a present value until it meets something that is not linear, such as the floor on a bonus. Only that
is run on every path, and its mean, weighted by the deflator, comes back to the tape as a column.

With the shipped formulas that leaves the account or the bonus, once for all the stresses. If an edit makes decrements
depend on the path, nothing is linear and the whole projection is run on every path. The figures are right either way.
"""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tradlife.engine.recording import operations as op
from tradlife.engine.recording.symbols import Number, Unrecordable, place_of
from tradlife.engine.recording.tape import OPERATION, UNKNOWN, A, Bounds, PathWork, Program, Tape

POLICY, PATH, MEAN = 1, 2, 4
"""What a value may depend on: the policy, the path, or a mean over the paths. They are bits of one number."""
_UNWEIGHTED = -1
_MOST_WEIGHTS = 4
"""A value that is wanted under more weights than this is run on the paths, or a recursion could multiply its terms."""


class _OnPaths(NamedTuple):
    """The source of a column that differs by path: its row among the paths' values."""

    number: int


class _MeanOf(NamedTuple):
    """The source of a column that is the mean over the paths of the value at a place."""

    place: int


class PathMeans:
    """The values of one tape that differ by path, and their means."""

    def __init__(self, tape: Tape) -> None:
        self._tape, self._depends = tape, bytearray()
        self._inputs: dict[int, Number] = {}
        self._not_linear: set[int] = set()
        """The places that must be run on every path, because something that is not linear needs them."""
        self._means: dict[tuple[int, int], int] = {}
        self._columns: dict[int, int] = {}
        self._weights: Counter[int] = Counter()

    def given(self, number: int, bounds: Bounds) -> Number:
        """A value that differs by path. They are numbered in the order in which they are first asked for."""
        if number not in self._inputs:
            assert number == len(self._inputs)
            self._inputs[number] = Number(self._tape, self._tape.column(_OnPaths(number), bounds))
        return self._inputs[number]

    def mean(self, value: Number) -> Number:
        """The mean of a value over the paths. One that is the same on all is given back."""
        if not self._inputs:
            return value
        place = place_of(self._tape, value)
        self._classify()
        return Number(self._tape, self._mean(place, _UNWEIGHTED)) if self._depends[place] & PATH else value

    def finished(self, program: Program) -> Program:
        """The program with the policies' columns first, then those of the paths, and last the means.

        The paths' values are still to be filled in.
        """
        if not self._inputs:
            return program
        self._classify()
        depends, code, sources = np.frombuffer(self._depends, np.uint8).copy(), program.code.copy(), program.columns
        order = np.argsort(
            [isinstance(each, _OnPaths) + 2 * isinstance(each, _MeanOf) for each in sources], stable=True
        )
        is_column = code[:, OPERATION] == op.COLUMN
        code[is_column, A] = np.argsort(order)[code[is_column, A]]
        means = np.array([each.place for each in sources if isinstance(each, _MeanOf)], dtype=np.int32)
        work = PathWork([], means)
        own = [each for each in sources if not isinstance(each, _OnPaths | _MeanOf)]
        return replace(program, code=code, columns=own, seeds=program.seeds[depends[program.seeds] < PATH], paths=work)

    def _operation(self, place: int) -> Any:
        return self._tape.code[4 * place : 4 * place + 4]

    def _classify(self) -> None:
        """Find what each new place depends on, and which of them must be run on every path."""
        depends, code = self._depends, self._tape.code[4 * len(self._depends) :]
        for operation, a, b, c in zip(code[::4], code[1::4], code[2::4], code[3::4], strict=True):
            if operation < op.TAKE:
                source = self._tape.columns[a] if operation == op.COLUMN else None
                kind = PATH if type(source) is _OnPaths else MEAN if type(source) is _MeanOf else POLICY
                depends.append(0 if source is None else kind)
                continue
            first, second = depends[a], depends[b] if operation >= op.ADD else 0
            depends.append(both := first | second | (depends[c] if operation == op.WHERE else 0))
            if both & PATH and both & MEAN:
                raise Unrecordable("it uses a mean over the paths on a single path")
            if both == POLICY | PATH and not _is_linear(operation, first, second):
                self._run_on_paths(len(depends) - 1)

    def _run_on_paths(self, place: int) -> None:
        waiting = [place]
        while waiting:
            if self._depends[place := waiting.pop()] == POLICY | PATH and place not in self._not_linear:
                self._not_linear.add(place)
                operation, *operands = self._operation(place)
                waiting += operands[: 1 if operation < op.ADD else 2 if operation < op.WHERE else 3]

    def _mean(self, place: int, weight: int) -> int:
        """The place of the mean of a value times a weight, which is the place of something that no policy changes."""
        if (found := self._means.get((place, weight))) is None:
            self._weights[place] += 1
            found = self._means[place, weight] = self._pushed_down(place, weight)
        return found

    def _pushed_down(self, place: int, weight: int) -> int:
        add, depends = self._tape.add, self._depends
        if not depends[place] & PATH:
            return place if weight == _UNWEIGHTED else add(op.MUL, place, self._column(weight))
        if factors := self._factors(place):
            return add(op.MUL, self._mean(factors[0], weight), factors[1])
        if depends[place] == PATH or place in self._not_linear or self._weights[place] > _MOST_WEIGHTS:
            return self._column(place if weight == _UNWEIGHTED else add(op.MUL, place, weight))
        operation, a, b, c = self._operation(place)
        if operation == op.WHERE:
            return add(op.WHERE, a, self._mean(b, weight), self._mean(c, weight))
        if operation in (op.ADD, op.SUB):
            return add(operation, self._mean(a, weight), self._mean(b, weight))
        if operation == op.MUL and depends[b] == POLICY | PATH:
            a, b = b, a
        if not depends[b] & PATH:
            return add(operation, self._mean(a, weight), b)
        return self._mean(a, add(operation, self._tape.constant(1.0) if weight == _UNWEIGHTED else weight, b))

    def _factors(self, place: int, is_inner: bool = False) -> tuple[int, int] | None:
        """A product as what differs by path, and a factor that does not. So stresses that change only that share it."""
        operation, a, b, _ = self._operation(place)
        if operation != op.MUL or self._depends[place] != POLICY | PATH:
            return None
        if not self._depends[a] & self._depends[b] & PATH:
            return (a, b) if self._depends[a] & PATH else (b, a)
        if is_inner or self._depends[b] != POLICY | PATH or not (inner := self._factors(a, is_inner=True)):
            return None
        rest = self._tape.add(op.MUL, inner[0], b)
        self._classify()
        return rest, inner[1]

    def _column(self, place: int) -> int:
        if place not in self._columns:
            self._columns[place] = self._tape.column(_MeanOf(place), UNKNOWN)
        return self._columns[place]


def _is_linear(operation: int, first: int, second: int) -> bool:
    """Whether a mean can be pushed through an operation, given what its first two operands depend on."""
    if operation == op.WHERE:
        return not first & PATH
    if operation == op.MUL:
        return not first == second == POLICY | PATH
    if operation in (op.DIV, op.RATIO):
        return second != POLICY | PATH
    return operation in (op.ADD, op.SUB)
