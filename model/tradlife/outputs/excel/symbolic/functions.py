"""How each function of the vocabulary is translated, and the modules and builtins that a translated formula sees."""

import builtins
import math
import operator
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from tradlife import checks
from tradlife.engine.vocabulary import FUNCTIONS, Function
from tradlife.outputs.excel.symbolic.expression import (
    Expression,
    Untranslatable,
    call,
    concrete,
    extreme,
    rounded,
    total,
    where,
)


def _or_plain(plain: Callable[..., Any], translated: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x, *more: translated(x, *more) if isinstance(x, Expression) else plain(x, *more)


def _numpy_round(x: Expression, digits: Any = 0) -> Expression:
    return rounded(x, digits, float(np.round(x.value, concrete(digits))))


def _whole(x: Expression) -> Expression:
    return call("count", x) if isinstance(x.value, bool) else x if isinstance(x.value, int) else call("trunc", x)


_MIN, _MAX = extreme("min"), extreme("max")
_RULES: dict[str, Callable[..., Any]] = {
    **{function.name: partial(call, function.name) for function in FUNCTIONS if function.excel},
    **{"log10": lambda x: call("log", x) / math.log(10), "log1p": lambda x: call("log", 1 + x)},
    "floor": _or_plain(math.floor, partial(call, "floor")),
    "ceil": _or_plain(math.ceil, lambda x: -call("floor", -x)),
    **{"trunc": _or_plain(int, _whole), "numpy_round": _or_plain(np.round, _numpy_round), "float": lambda x: x + 0},
    **{"abs": abs, "fabs": abs, "pow": pow, "float_pow": pow, "isnan": _or_plain(math.isnan, lambda _: False)},
    **{"min": _MIN, "minimum": _MIN, "max": _MAX, "maximum": _MAX, "clip": lambda x, a, b: _MIN(_MAX(x, a), b)},
    **{"sum": total, "where": where, "ratio": lambda a, b: where(b == 0, 0.0, a / b)},
    **{"at": operator.call, "each": operator.call},
    "is_block": lambda _: False,
    **dict.fromkeys(["any", "total", "longest", "itself", "path_mean"], lambda value: value),
}
"""By its name in FUNCTIONS, how a function is translated. Python's round, bool and the like need no rule."""


@cache
def _translated(module: ModuleType) -> dict[str, Callable[..., Any]]:
    """Those of a module's functions that can be translated, by their names."""
    rows: dict[str, list[Function]] = {}
    for function in FUNCTIONS:
        for home, name in function.places():
            if home is module and function.name in _RULES:
                rows.setdefault(name, []).append(function)
    return {name: _by_count(getattr(module, name), functions) for name, functions in rows.items()}


def _by_count(plain: Callable[..., Any], functions: list[Function]) -> Callable[..., Any]:
    """A stand-in for a function, which translates a call only by the rule for its number of arguments."""
    rules = {count: _RULES[function.name] for function in functions for count in function.arguments}

    def translate(*arguments: Any, **named: Any) -> Any:
        count = len(arguments) + len(named)
        if count not in rules and any(isinstance(given, Expression) for given in (*arguments, *named.values())):
            raise Untranslatable(f"it calls {plain.__name__} with a number of arguments that cannot be translated")
        return rules.get(count, plain)(*arguments, **named)

    return translate if rules else _RULES[functions[0].name]


def symbolic_module(module: ModuleType) -> Any:
    """What a formula gets in place of a module that the model refers to: only what can be translated."""
    if module is checks:  # the live model has passed this check, which has no value to translate
        return SimpleNamespace(typed_in_both=lambda *_: None)
    return SimpleNamespace(**_translated(module), **{"pi": math.pi, "e": math.e} if module in (math, np) else {})


BUILTINS = vars(builtins) | _translated(builtins)
BUILTINS["__import__"] = lambda *arguments: symbolic_module(builtins.__import__(*arguments))
