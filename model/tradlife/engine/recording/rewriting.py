"""Rewrites a formula so that calls, lookups, ``in`` and ``is`` come to us, as symbols cannot take those over."""

import ast
import math
import operator
import re
from collections.abc import Callable, Hashable
from functools import cache, reduce
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.python_model.compiling import FORMULAS, Rewriter, compiled, helper_call
from tradlife.engine.python_model.spaces import Space
from tradlife.engine.recording.functions import ON_ANY, ON_NUMBERS, where
from tradlife.engine.recording.symbols import Failure, Number, Symbol, Unrecordable, kind_of, sound
from tradlife.engine.recording.tables import Choice
from tradlife.models.plan import Formula

_PASS_SYMBOLS_ON = {sum, any, all, len, zip, enumerate, iter, next, tuple, list, dict, sorted, reversed, map, filter}
_PASS_SYMBOLS_ON |= {math.prod}
_MOST_KEYS = 300
_UNRECORDABLE = (ast.Try, ast.MatchClass, ast.MatchSingleton, ast.MatchSequence, ast.MatchMapping)


class _ForRecording(Rewriter):
    def __init__(self, members: frozenset[str]) -> None:
        self._members = members

    def visit_Call(self, node: ast.Call) -> ast.expr:
        super().visit_Call(node)
        called = node.func
        name = called.id if isinstance(called, ast.Name) else getattr(called, "attr", "")
        if name in self._members or (isinstance(called, ast.Attribute) and ast.unparse(called.value) == "ops"):
            return node
        call = helper_call("_call", node, called, *node.args)
        call.keywords = node.keywords
        return call

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        is_slice = any(isinstance(part, ast.Slice) for part in ast.walk(node.slice))
        if not isinstance(node.ctx, ast.Load) or is_slice or isinstance(node.slice, ast.Constant):
            return node
        return helper_call("_look_up", node, node.value, node.slice)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        helper = {ast.In: "_is_in", ast.NotIn: "_is_in", ast.Is: "_is", ast.IsNot: "_is"}.get(type(node.ops[0]))
        if helper is None or len(node.ops) > 1:
            return node
        wanted = ast.copy_location(ast.Constant(isinstance(node.ops[0], ast.In | ast.Is)), node)
        return helper_call(helper, node, node.left, node.comparators[0], wanted)


@cache
def recording_code(formula: Formula, members: frozenset[str]) -> CodeType | None:
    """A formula's code for symbols, or None. ``members`` names the cells and spaces, which need no help."""
    nodes = ast.walk(ast.parse(formula.source.strip())) if re.search("try|match", formula.source) else ()
    if any(isinstance(node, _UNRECORDABLE) for node in nodes):
        return None
    return compiled(formula, _ForRecording(members).visit)


def _call(function: Any, /, *arguments: Any, **named: Any) -> Any:
    if isinstance(function, Choice | Space) or (type(function) is FunctionType and _is_of_model(function)):
        return function(*arguments, **named)
    known = function if isinstance(function, Hashable) else None
    if known in ON_ANY:
        return ON_ANY[known](*arguments, **named)
    if known in _PASS_SYMBOLS_ON and not (len(arguments) == 1 and isinstance(arguments[0], Symbol)):
        return function(*arguments, **named)
    given = (*arguments, *named.values())
    symbol = next((argument for argument in given if isinstance(argument, Symbol)), None)
    owner = getattr(function, "__self__", None)
    if isinstance(owner, dict | pd.Series) and function.__name__ == "get" and symbol is not None and not named:
        return _get(owner, *arguments)
    if isinstance(owner, list | dict | set | tuple):
        return function(*arguments, **named)
    if known is not isinstance and any(map(_holds_symbols, given)):
        raise Unrecordable(f"it gives {_name(function)} a list of values that differ by policy")
    if symbol is None:
        return function(*arguments, **named)
    if (rule := ON_NUMBERS.get((known, len(given)))) and not any(isinstance(argument, Choice) for argument in given):
        return rule(*arguments, **named)
    if known in (isinstance, type) and isinstance(symbol, Number):
        raise Unrecordable("it asks for the type of a number that differs by policy")

    def on_values(*values: Any) -> Any:
        return function(*values[: len(arguments)], **dict(zip(named, values[len(arguments) :], strict=True)))

    try:
        return symbol.tape.recorder.tabulate(on_values, given)
    except Unrecordable as stopped:
        stopped.cause = f"it gives {_name(function)} a value that differs by policy"
        raise


def _look_up(holder: Any, key: Any) -> Any:
    parts = key if type(key) is tuple else (key,)
    symbol = None if isinstance(holder, Space) else next((p for p in parts if isinstance(p, Symbol)), None)
    if symbol is None:
        return holder[key]
    owner = getattr(holder, "obj", holder) if type(holder).__module__.startswith("pandas") else holder
    recorder = symbol.tape.recorder
    is_lasting = isinstance(owner, pd.Series | pd.DataFrame) and any(owner is known for known in recorder.lasting)

    def on_values(own: Any, *values: Any) -> Any:
        return (holder if is_lasting else own)[values if type(key) is tuple else values[0]]

    try:
        own, name = (owner, type(holder)) if is_lasting else (holder, None)
        return recorder.tabulate(on_values, (own, *parts), name)
    except Unrecordable:
        if not isinstance(holder, dict | pd.Series) or not isinstance(key, Number):
            raise
        return _by_keys(holder, key, Failure(KeyError()))


def _get(holder: Any, key: Any, default: Any = None) -> Any:
    if not isinstance(key, Symbol):
        return holder.get(key, default)
    if isinstance(key, Number) and (len(holder) <= 8 or key.bounds().risky):
        return _by_keys(holder, key, default)
    return key.tape.recorder.tabulate(lambda own: holder.get(own, default), (key,))


def _by_keys(holder: Any, key: Number, otherwise: Any) -> Any:
    """Look up a key that could be any number, by comparing it with each of the holder's keys."""
    if len(holder) > _MOST_KEYS:
        raise Unrecordable("it looks a number up among too many keys")
    for own in (own for own in holder.keys() if kind_of(own) is not None):  # noqa: SIM118 (a Series gives its values)
        otherwise = where(key == (own.item() if isinstance(own, np.generic) else own), holder[own], otherwise)
    return sound(otherwise)


def _is_in(member: Any, holder: Any, wanted: bool) -> Any:
    if not isinstance(member, Symbol) and not isinstance(holder, Symbol):
        return (member in holder) is wanted
    is_short = isinstance(holder, tuple | list | set | frozenset | dict | range) and len(holder) <= _MOST_KEYS
    if is_short and isinstance(member, Number):
        return where(reduce(operator.or_, (member == own for own in holder), False), wanted, not wanted)
    if _holds_symbols(holder):
        return (member in holder) is wanted
    recorder = (member if isinstance(member, Symbol) else holder).tape.recorder
    return recorder.tabulate(lambda a, b: (a in b) is wanted, (member, holder))


def _is(a: Any, b: Any, wanted: bool) -> Any:
    symbol = a if isinstance(a, Symbol) else b
    if not isinstance(symbol, Symbol) or (isinstance(symbol, Number) and (a is None or b is None)):
        return (a is b) is wanted
    if isinstance(symbol, Number) and not isinstance(a if symbol is b else b, bool):
        raise Unrecordable("it uses `is` on a number")
    return symbol.tape.recorder.tabulate(lambda x, y: (x is y) is wanted, (a, b))


def _is_of_model(function: FunctionType) -> bool:
    """Whether a function is a cell, one of ``ops``, or one that a formula has defined."""
    file = function.__code__.co_filename
    return file == "<cell>" or file in FORMULAS or function.__module__ == where.__module__


def _holds_symbols(value: Any) -> bool:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return any(isinstance(part, Symbol) or _holds_symbols(part) for part in parts)


def _name(function: Any) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


HELPERS: dict[str, Callable[..., Any]] = {helper.__name__: helper for helper in (_call, _look_up, _is_in, _is)}
"""What rewritten code needs among its globals."""
