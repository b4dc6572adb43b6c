"""Replays a tape an operation at a time on NumPy arrays. It is slow, but it starts at once."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import operations as op
from tradlife.engine.recording.tape import OPERATION, A, B, C, Floats, Program
from tradlife.engine.vocabulary import FUNCTIONS


def _finite(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: np.where(np.isfinite(found := function(*operands)), found, math.nan)


def _comparison(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A comparison whose result stays an array of booleans for as long as it has no NaN to pass on."""

    def compare(a: Any, b: Any) -> Any:
        lost = np.isnan(np.minimum(a, b, dtype=float))
        return np.where(lost, math.nan, function(a, b)) if lost.any() else function(a, b)

    return compare


def _where(condition: Any, a: Any, b: Any) -> Any:
    found = np.where(condition, a, b)
    return found if condition.dtype == bool else found + (condition - condition)


def _divide(a: Any, b: Any) -> Any:
    return a / b if b.all() else np.where(b == 0, math.nan, a / b)


def _one_at_a_time(operation: int) -> Callable[..., Any]:
    return np.vectorize(lambda a, b=0.0: op.apply(operation, a, b, 0.0), otypes=[float])


def _round(a: Any, scale: Any) -> Any:
    found, ties = np.asarray(np.rint(a * scale) / scale), np.abs(a * scale - np.rint(a * scale)) == 0.5
    found[ties] = _one_at_a_time(op.ROUND)(np.asarray(a)[ties], scale)
    return found


_FUNCTIONS: dict[int, Callable[..., Any]] = {
    **{
        f.operation: _finite(getattr(np, name))
        for f in FUNCTIONS
        for module, name in f.places()
        if module is np and f.operation
    },
    op.ADD: np.add,
    op.SUB: np.subtract,
    op.MUL: np.multiply,
    op.MUL_BLANK: np.multiply,
    op.DIV: _divide,
    op.MIN: np.minimum,
    op.MAX: np.maximum,
    op.ABS: np.abs,
    op.ISNAN: np.isnan,
    op.WHERE: _where,
    op.LT: _comparison(np.less),
    op.LE: _comparison(np.less_equal),
    op.NUMBER: lambda a: a.astype(float),
    op.EQ: _comparison(np.equal),
    op.NE: _comparison(np.not_equal),
    op.ROUND: _round,
    op.RATIO: lambda a, b: np.where(b == 0, a * 0, a / b),
    op.ERF: _one_at_a_time(op.ERF),
    op.FLOORDIV: _finite(np.floor_divide),
    op.MOD: _finite(np.mod),
    op.POW: _finite(lambda a, b: np.power(a, b) + 0 * a + 0 * b),
}


def replay(
    program: Program, constants: Floats, columns: Floats, groups: NDArray[np.intp], results: dict[int, Floats]
) -> None:
    """Fill ``results``, which has an array for SUM, EACH and GROUP. ``columns`` has a row for each of the tape's."""
    code, count, tables = program.code, columns.shape[1], program.tables
    last_use = np.arange(len(code) + 1)
    for operand, first in ((A, op.TAKE), (B, op.ADD), (C, op.WHERE)):
        users = np.flatnonzero(code[:, OPERATION] >= first)
        np.maximum.at(last_use, code[users, operand], users)
    wanted: dict[int, list[list[int]]] = {}
    for place, *result in program.results.tolist():
        wanted.setdefault(place, []).append(result)
    values: list[Any] = [None] * (len(code) + 1)
    last = last_use.tolist()
    with np.errstate(all="ignore"):
        for place, (operation, a, b, c) in enumerate(zip(*code.T.tolist(), strict=True)):
            if operation == op.WHERE:
                value = _where(values[a], values[b], values[c])
                if last[c] == place:
                    values[c] = None
            elif operation >= op.ADD:
                value = _FUNCTIONS[operation](values[a], values[b])
            elif operation > op.TAKE:
                value = _FUNCTIONS[operation](values[a])
            elif operation == op.TAKE:
                value = tables[np.where(np.isnan(values[a]), -1, values[a] + b).astype(np.intp)]
            else:
                value = columns[a] if operation == op.COLUMN else constants[a]
            values[place] = value if last[place] > place else None
            if operation >= op.TAKE and last[a] == place:
                values[a] = None
            if operation >= op.ADD and last[b] == place:
                values[b] = None
            for kind, slot in wanted.get(place, ()):
                each = value if value.ndim else np.full(count, value)
                if kind == op.GROUP:
                    results[kind][slot] = np.bincount(groups, each, results[kind].shape[1])
                else:
                    results[kind][slot] = each.sum() if kind == op.SUM else each
