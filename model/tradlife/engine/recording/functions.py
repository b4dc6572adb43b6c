"""How each function of the vocabulary goes on a tape."""

import itertools
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from tradlife import ops
from tradlife.engine.recording import operations as op
from tradlife.engine.recording.kinds import BLANK, BOOL, FLOAT, INT, MAYBE_NUMPY, NUMPY, WHOLE, flags_of
from tradlife.engine.recording.symbols import (
    Number,
    Symbol,
    Unrecordable,
    arithmetic,
    choose,
    extreme,
    kind_of,
    place_of,
    truth,
    unary,
)
from tradlife.engine.vocabulary import FUNCTIONS, Function


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """``ops.where`` for values that may be symbols. Both sides have been worked out."""
    if isinstance(condition, Symbol) and (condition.__class__ is not Number or not condition.kind & BOOL):
        condition = truth(condition)
    if condition.__class__ is Number:
        return choose(condition, if_true, if_false)
    return if_true if condition else if_false


def minimum(a: Any, b: Any) -> Any:
    """``ops.minimum`` for values that may be symbols."""
    return extreme(op.MIN, a, b) if isinstance(a, Symbol) or isinstance(b, Symbol) else a if a <= b or a != a else b


def maximum(a: Any, b: Any) -> Any:
    """``ops.maximum`` for values that may be symbols."""
    return extreme(op.MAX, a, b) if isinstance(a, Symbol) or isinstance(b, Symbol) else a if a >= b or a != a else b


def ratio(a: Any, b: Any) -> Any:
    """``ops.ratio`` for values that may be symbols."""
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
    """A number as an int. Python raises an error for a blank, so the result is never marked as one."""
    if x.kind & WHOLE:
        return Number(x.tape, x.place, INT, x.offset) if x.kind & INT else Number(x.tape, x.place, BOOL) + 0
    return unary(operation, x, INT, 0)


def _round(x: Any, digits: Any = None) -> Any:
    if digits is None:
        return _to_whole(op.RINT, x)
    if x.kind & NUMPY:
        return _numpy_round(x, digits)
    if x.kind & WHOLE and digits >= 0:
        return _to_whole(op.RINT, x)
    if x.kind & MAYBE_NUMPY or not isinstance(digits, int) or abs(digits) > 22:
        raise Unrecordable("it rounds in a way that differs by policy")
    if digits < 0:
        return unary(op.RINT, x / 10**-digits, INT if x.kind & WHOLE else FLOAT) * 10**-digits
    return Number(x.tape, x.tape.add(op.ROUND, place_of(x.tape, x), x.tape.constant(10**digits)), flags_of(x.kind))


def _numpy_round(x: Number, decimals: int = 0) -> Any:
    if x.kind & WHOLE and decimals >= 0:
        return x
    scale, kind = 10.0 ** abs(operator.index(decimals)), INT if x.kind & WHOLE else FLOAT
    rounded = unary(op.RINT, x * scale) / scale if decimals >= 0 else unary(op.RINT, x / scale) * scale
    return Number(x.tape, rounded.place, kind | flags_of(x.kind))


def _numpy(x: Any) -> Any:
    """A value as one of NumPy's own numbers."""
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
    """Record a function of NumPy. Where Python would raise an error it gives NaN, and the plain formulas decide."""
    return _numpy(x) if x.kind & WHOLE and operation in (op.FLOOR, op.TRUNC) else _numpy(unary(operation, x))


def _float(x: Any) -> Any:
    return Number(x.tape, place_of(x.tape, x), x.kind & BLANK) if x.__class__ is Number else float(x)


def _log(x: Any, base: Any) -> Any:
    above, below = (_of_math(op.LOG, each) if isinstance(each, Number) else math.log(each) for each in (x, base))
    return above / below


def _interp(x: Any, points: Any, values: Any) -> Any:
    pairs = list(zip(map(float, points), map(float, values), strict=True))
    found = pairs[0][1]
    for (x0, y0), (x1, y1) in itertools.pairwise(pairs):
        found = where(x >= x0, (y1 - y0) / (x1 - x0) * (x - x0) + y0, found)
    return where(x >= pairs[-1][0], pairs[-1][1], found) + 0 * x


def _clip(x: Any, low: Any, high: Any) -> Any:
    raised = x if low is None else maximum(x, low)
    return raised if high is None else minimum(raised, high)


def path_mean(value: Any) -> Any:
    """``ops.path_mean``, for a symbol or a plain value."""
    return value.tape.recorder.paths.mean(value) if value.__class__ is Number else ops.path_mean(value)


_FOR_ANY_VALUES: dict[str, Callable[..., Any]] = {
    "any": truth,
    "path_mean": path_mean,
    "total": lambda amount: path_mean(_float(amount)),
    **{function.__name__: function for function in (where, minimum, maximum, ratio, sum)},
    **{"min": partial(_builtin_extreme, min), "max": partial(_builtin_extreme, max)},
    **{"at": operator.call, "each": operator.call},
    "is_block": lambda _: True,
    "itself": lambda space: space,
}
_RULES: dict[str, Callable[..., Any]] = _FOR_ANY_VALUES | {
    **dict.fromkeys(["trunc", "longest"], partial(_to_whole, op.TRUNC)),
    **{"floor": partial(_to_whole, op.FLOOR), "ceil": lambda x: -_to_whole(op.FLOOR, -x), "log_to_base": _log},
    **{"round": _round, "numpy_round": _numpy_round, "clip": _clip, "interp": _interp},
    "divmod": lambda a, b: (a // b, a % b),
    **{"abs": abs, "pow": operator.pow, "float_pow": lambda a, b: _float(a) ** _float(b), "square": lambda x: x * x},
    **{"bool": truth, "float": _float, "isnan": _isnan, "logical_not": lambda x: where(x, False, True)},
    **{"isna": lambda x: where(x != x, True, False), "notna": lambda x: where(x != x, False, True)},
    **{"logical_and": lambda a, b: truth(a) & truth(b), "logical_or": lambda a, b: truth(a) | truth(b)},
    "sign": lambda x: where(x > 0, 1, where(x < 0, -1, 0)) + 0 * x,
}
"""By its name in FUNCTIONS, how a function is recorded. All but the first few need a symbol among their arguments."""


def _rule(function: Function, module: ModuleType) -> Callable[..., Any]:
    """How a module's spelling of a function is recorded. NumPy's gives NumPy's numbers, and floats from floor."""
    if module is np and function.name == "ceil":
        return lambda x: -_of_numpy(op.FLOOR, -x)
    if function.operation is not None and (module is np or function.name not in _RULES):
        return partial(_of_numpy if module is np else _of_math, function.operation)
    rule = _RULES[function.name]
    return (lambda *arguments, **named: _numpy(rule(*arguments, **named))) if module is np else rule


def _of_ops(function: Function) -> Callable[..., Any]:
    rule, plain = _rule(function, ops), function.plain
    return rule if function.name in _FOR_ANY_VALUES else lambda x: rule(x) if x.__class__ is Number else plain(x)


ON_ANY = {function.plain: _RULES[function.name] for function in FUNCTIONS if function.name in ("min", "max")}
"""By the function that a formula calls, what stands in for it whatever its arguments are."""
ON_NUMBERS = {
    (getattr(module, name), count): _rule(function, module)
    for function in FUNCTIONS
    for (module, name), count in itertools.product(function.places(), function.arguments)
    if module is not ops
}
"""By a function and the number of its arguments, what stands in for it if one of them is a symbol for a number."""
OPS = SimpleNamespace(**{name: _of_ops(f) for f in FUNCTIONS for module, name in f.places() if module is ops})
"""What a formula gets as ``ops``. Each means what it does for one policy, but that policy is part of a book."""
