"""The functions that go on a tape as they are: Python's own, those of math and NumPy, and ``ops``."""

import itertools
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any

import numpy as np

from tradlife.engine.recording import operations as op
from tradlife.engine.recording.symbols import (
    BLANK,
    BOOL,
    FLOAT,
    INT,
    MAYBE_NUMPY,
    NUMPY,
    Number,
    Symbol,
    Unrecordable,
    arithmetic,
    choose,
    extreme,
    flags_of,
    kind_of,
    place_of,
    truth,
    unary,
)

_WHOLE = INT | BOOL


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """The one or the other, where both have been worked out."""
    if isinstance(condition, Symbol) and (condition.__class__ is not Number or not condition.kind & BOOL):
        condition = truth(condition)
    if condition.__class__ is Number:
        return choose(condition, if_true, if_false)
    return if_true if condition else if_false


def minimum(a: Any, b: Any) -> Any:
    """As ``ops.minimum``."""
    return extreme(op.MIN, a, b) if isinstance(a, Symbol) or isinstance(b, Symbol) else a if a <= b or a != a else b


def maximum(a: Any, b: Any) -> Any:
    """As ``ops.maximum``."""
    return extreme(op.MAX, a, b) if isinstance(a, Symbol) or isinstance(b, Symbol) else a if a >= b or a != a else b


def ratio(a: Any, b: Any) -> Any:
    """As ``ops.ratio``."""
    return arithmetic(op.RATIO, a, b) if isinstance(b, Symbol) else a / (b or math.inf)


def _builtin_extreme(plain: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    values = list(arguments[0]) if len(arguments) == 1 else list(arguments)
    if "key" in options or not any(isinstance(value, Symbol) for value in values):
        return plain(values, **options)

    def pair(a: Any, b: Any) -> Any:
        if ((kind_of(a) or 0) | (kind_of(b) or 0)) & BLANK:  # Python keeps the first, unless the second beats it
            return where(b < a if plain is min else b > a, b, a)
        return minimum(a, b) if plain is min else maximum(a, b)

    return reduce(pair, values)


def _to_whole(operation: int, x: Number) -> Any:
    """Python raises an error for a blank, so the result is none."""
    if x.kind & _WHOLE:
        return Number(x.tape, x.place, INT, x.offset) if x.kind & INT else Number(x.tape, x.place, BOOL) + 0
    return unary(operation, x, INT, 0)


def _ceil(x: Number) -> Any:
    return -_to_whole(op.FLOOR, -x)


def _round(x: Any, digits: Any = None) -> Any:
    if digits is None:
        return _to_whole(op.RINT, x)
    if x.kind & NUMPY:
        return _numpy_round(x, digits)
    if x.kind & _WHOLE and digits >= 0:
        return _to_whole(op.RINT, x)
    if x.kind & MAYBE_NUMPY or not isinstance(digits, int) or abs(digits) > 22:
        raise Unrecordable("it rounds in a way that differs by policy")
    if digits < 0:
        return unary(op.RINT, x / 10**-digits, INT if x.kind & _WHOLE else FLOAT) * 10**-digits
    return Number(x.tape, x.tape.add(op.ROUND, place_of(x.tape, x), x.tape.constant(10**digits)), flags_of(x.kind))


def _numpy_round(x: Number, decimals: int = 0) -> Any:
    if x.kind & _WHOLE and decimals >= 0:
        return _numpy(x)
    scale, kind = 10.0 ** abs(operator.index(decimals)), INT if x.kind & _WHOLE else FLOAT
    rounded = unary(op.RINT, x * scale) / scale if decimals >= 0 else unary(op.RINT, x / scale) * scale
    return _numpy(Number(x.tape, rounded.place, kind | flags_of(x.kind)))


def _numpy(x: Any) -> Any:
    """The same value, as one of NumPy's."""
    if x.__class__ is Number:
        return Number(x.tape, x.place, x.kind & ~MAYBE_NUMPY | NUMPY, x.offset)
    return x if isinstance(x, Symbol) else np.array(x)[()]


def _isnan(x: Number) -> Any:
    if x.kind & BLANK:
        return unary(op.ISNAN, x, BOOL, 0)
    return Number(x.tape, x.tape.add(op.NE, place := place_of(x.tape, x), place), BOOL)


def _of_math(operation: int, x: Number) -> Any:
    return unary(operation, x, FLOAT, x.kind & BLANK)


def _of_numpy(operation: int, x: Number) -> Any:
    """Where Python raises an error, NumPy gives a NaN, and the plain formulas then say what comes of it."""
    return _numpy(x) if x.kind & _WHOLE and operation in (op.FLOOR, op.TRUNC) else _numpy(unary(operation, x))


def _float(x: Any) -> Any:
    return Number(x.tape, place_of(x.tape, x), x.kind & BLANK) if x.__class__ is Number else float(x)


def _log(x: Any, *base: Any) -> Any:
    logs = [_of_math(op.LOG, each) if isinstance(each, Number) else math.log(each) for each in (x, *base)]
    return reduce(operator.truediv, logs)


def _interp(x: Any, points: Any, values: Any) -> Any:
    pairs = list(zip(map(float, points), map(float, values), strict=True))
    found = pairs[0][1]
    for (x0, y0), (x1, y1) in itertools.pairwise(pairs):
        found = where(x >= x0, (y1 - y0) / (x1 - x0) * (x - x0) + y0, found)
    return _numpy(where(x >= pairs[-1][0], pairs[-1][1], found) + 0 * x)


def _clip(x: Any, low: Any, high: Any) -> Any:
    raised = x if low is None else maximum(x, low)
    return _numpy(raised if high is None else minimum(raised, high))


def _as_numpy(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: _numpy(function(*arguments))


_UNARY = {"sqrt": op.SQRT, "exp": op.EXP, "log": op.LOG, "log10": op.LOG10, "log2": op.LOG2, "log1p": op.LOG1P}
_UNARY |= {"expm1": op.EXPM1, "sin": op.SIN, "cos": op.COS, "tanh": op.TANH}
_OF_MATH = _UNARY | {"atan": op.ATAN, "erf": op.ERF, "fabs": op.ABS}
_OF_NUMPY = _UNARY | {"arctan": op.ATAN, "fabs": op.ABS, "floor": op.FLOOR, "trunc": op.TRUNC, "rint": op.RINT}

ON_ANY: dict[Any, Callable[..., Any]] = {min: partial(_builtin_extreme, min), max: partial(_builtin_extreme, max)}
"""By the function that a formula calls, what stands in for it whatever its arguments are."""
ON_NUMBERS: dict[Any, Callable[..., Any]] = {
    **{getattr(math, name): partial(_of_math, operation) for name, operation in _OF_MATH.items()},
    **{getattr(np, name): partial(_of_numpy, operation) for name, operation in _OF_NUMPY.items()},
    **{abs: abs, pow: operator.pow, bool: truth, float: _float, round: _round, divmod: lambda a, b: (a // b, a % b)},
    **dict.fromkeys([int, math.trunc], partial(_to_whole, op.TRUNC)),
    **{math.floor: partial(_to_whole, op.FLOOR), math.ceil: _ceil, math.isnan: _isnan, math.log: _log},
    math.pow: lambda a, b: _float(a) ** _float(b),
    **{np.round: _numpy_round, np.around: _numpy_round, np.interp: _interp, np.clip: _clip},
    **{np.abs: _as_numpy(abs), np.isnan: _as_numpy(_isnan), np.power: _as_numpy(operator.pow)},
    **{np.minimum: _as_numpy(minimum), np.maximum: _as_numpy(maximum), np.where: _as_numpy(where)},
    **{np.ceil: lambda x: -_of_numpy(op.FLOOR, -x), np.square: _as_numpy(lambda x: x * x)},
    np.sign: _as_numpy(lambda x: where(x > 0, 1, where(x < 0, -1, 0)) + 0 * x),
    np.logical_not: _as_numpy(lambda x: where(x, False, True)),
    np.logical_and: _as_numpy(lambda a, b: truth(a) & truth(b)),
    np.logical_or: _as_numpy(lambda a, b: truth(a) | truth(b)),
}
"""The same, where some argument is a symbol for a number."""


def _either(plain: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: ON_NUMBERS[plain](x) if x.__class__ is Number else plain(x)


OPS = SimpleNamespace(
    **{"where": where, "minimum": minimum, "maximum": maximum, "ratio": ratio, "any": truth},
    **{name: _either(getattr(math, name)) for name in ("sqrt", "exp", "log", "floor", "ceil")},
    **{"total": _float, "longest": _either(int), "is_block": lambda _: True},
    **{"at": operator.call, "each": operator.call},
)
"""What a formula gets as ``ops``. Each means what it does for one policy, but that policy is part of a book."""
