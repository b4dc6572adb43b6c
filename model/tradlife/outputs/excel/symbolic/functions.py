"""The functions that a translated formula may call, under the names that it knows them by."""

import builtins
import math
import operator
from collections.abc import Callable
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from tradlife.outputs.excel.symbolic.expression import Expression, call, concrete, extreme, rounded, total, where


def _or_plain(plain: Callable[..., Any], translated: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, *more: translated(x, *more) if isinstance(x, Expression) else plain(x, *more)


def _numpy_round(x: Expression, digits: Any = 0) -> Expression:
    return rounded(x, digits, float(np.round(x.value, concrete(digits))))


def _whole(x: Expression) -> Expression:
    return call("count", x) if isinstance(x.value, bool) else x if isinstance(x.value, int) else call("trunc", x)


_MIN, _MAX = extreme("min"), extreme("max")
_MATHS: dict[str, Any] = {name: partial(call, name) for name in ("sqrt", "exp", "log")}
_MATHS["floor"] = _or_plain(math.floor, partial(call, "floor"))
_MATHS["ceil"] = _or_plain(math.ceil, lambda x: -call("floor", -x))
_MORE_MATHS = _MATHS | {"trunc": _or_plain(math.trunc, _whole), "fabs": abs, "pi": math.pi, "e": math.e}
_MORE_MATHS["isnan"] = _or_plain(math.isnan, lambda _: False)
_MORE_MATHS |= {"log10": lambda x: call("log", x) / math.log(10), "log1p": lambda x: call("log", 1 + x)}
_CHOICES = {"where": where, "minimum": _MIN, "maximum": _MAX}
_OPS: dict[str, Any] = {
    "ratio": lambda a, b: where(b == 0, 0.0, a / b),
    "at": lambda cells, argument: cells(argument),
    "each": lambda space, *keys: space(*keys),
    "is_block": lambda _: False,
    **dict.fromkeys(["any", "total", "longest"], lambda value: value),
}
_NUMPY: dict[str, Any] = {
    **{"abs": abs, "power": operator.pow, "clip": lambda x, low, high: _MIN(_MAX(x, low), high)},
    **dict.fromkeys(["round", "around"], _or_plain(np.round, _numpy_round)),
}
_MODULES: dict[str, dict[str, Any]] = {
    "tradlife.ops": _OPS | _CHOICES | _MATHS,
    "numpy": _NUMPY | _CHOICES | _MORE_MATHS,
    "math": _MORE_MATHS | {"pow": operator.pow},
}

BUILTINS = vars(builtins) | {
    "min": _MIN,
    "max": _MAX,
    "sum": total,
    "float": lambda x: x + 0,
    "int": _or_plain(int, _whole),
    "__import__": lambda *arguments: symbolic_module(builtins.__import__(*arguments)),
}


def symbolic_module(module: ModuleType) -> Any:
    """What a formula gets in place of a module that the model refers to: only what can be translated."""
    return SimpleNamespace(**_MODULES.get(module.__name__, {}))
