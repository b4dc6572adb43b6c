"""Turns a failure inside a formula into a message that names the cell."""

import linecache
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from tradlife.engine.python_model.compiling import FORMULAS, TildeOnCondition
from tradlife.engine.python_model.spaces import Circular
from tradlife.errors import InputError, ModelError, ShortcutError, TradlifeError
from tradlife.models.live.model import circular
from tradlife.models.plan import Formula

_RECURSION_LIMIT = 20_000
"""A chain of cells is some eight frames for each step, and a policy may run for 2,400 months."""
_IN_SHORTCUT = (
    "That was in UnitProj, the recursive shortcut, which carries nothing from step to step and may start below its t0. "
    'If the edit relies on either, run with --method nested (for a live policy, Inputs.method = "nested").'
)


class _Call(NamedTuple):
    formula: Formula
    line: str
    space: str


@contextmanager
def formulas_running(subject: str = "") -> Iterator[None]:
    """Let formulas run deep, with NumPy quiet, and name the cell if one fails. ``subject`` starts that message."""
    limit = sys.getrecursionlimit()
    depth = sum(1 for _ in traceback.walk_stack(None))
    sys.setrecursionlimit(depth + _RECURSION_LIMIT)  # at the limit that modelx sets, an endless chain crashes Python
    try:
        with np.errstate(all="ignore"):
            yield
    except Exception as error:
        is_ours = isinstance(error, TradlifeError | MemoryError) and not isinstance(error, TildeOnCondition)
        calls = _calls(error)
        if type(error) in (InputError, ModelError) and (edited := _last_edited(calls)):
            raise type(error)(f"{error} (met in the edited cell {edited.formula})") from None
        if is_ours or not calls:
            raise
        if any(call.space == "UnitProj" and call.formula.is_edited for call in calls):
            raise ShortcutError(f"{subject}{_message(error, calls)}\n{_IN_SHORTCUT}") from error
        raise ModelError(subject + _message(error, calls)) from error
    finally:
        sys.setrecursionlimit(limit)


def most_called(error: BaseException) -> Formula:
    """The cell to blame for a chain that does not end: the most frequent in it, and if possible an edited one."""
    counts = Counter(call.formula for call in _calls(error))
    return max(counts, key=lambda formula: (counts[formula] > 9, formula.is_edited, counts[formula]))


def _calls(error: BaseException) -> list[_Call]:
    return [
        _Call(FORMULAS[file], linecache.getline(file, line).strip(), frame.f_globals.get("_name", ""))
        for frame, line in traceback.walk_tb(error.__traceback__)
        if (file := frame.f_code.co_filename) in FORMULAS
    ]


def _last_edited(calls: list[_Call]) -> _Call | None:
    return next((call for call in reversed(calls) if call.formula.is_edited), None)


def _message(error: Exception, calls: list[_Call]) -> str:
    if isinstance(error, Circular):
        return circular(_loop(error))
    if isinstance(error, RecursionError):
        message = f"the cell {most_called(error)} needs itself at other arguments, in a chain that does not end"
        if len(calls) < _RECURSION_LIMIT // 10:  # from Python 3.12, calls through C have a lower limit of their own
            message += ", or that is too long to pass through any, all, next or map. If it does end, use a for loop"
        return message
    last, edited = calls[-1], _last_edited(calls)
    cause = str(error) if isinstance(error, TradlifeError) else f"{type(error).__name__}: {error}"
    if edited is None or edited.formula is last.formula:
        message = f"the cell {last.formula} failed at\n    {last.line}\n{cause}"
    else:
        message = f"the edited cell {edited.formula} failed at\n    {edited.line}\n{cause} (in {last.formula})"
    return message


def _loop(error: BaseException) -> list[str]:
    """The cells of a circular chain, read from their own frames, which know their arguments."""
    cells = [f.f_locals for f, _ in traceback.walk_tb(error.__traceback__) if f.f_code.co_filename == "<cell>"]
    places = [(id(cell["values"]), cell.get("_key_", cell["key"])) for cell in cells]
    start = places.index(places[-1])
    return [
        f"{cell['formula']}({', '.join(map(repr, key if type(key) is tuple else (key,)))})"
        + ("   (edited)" if cell["formula"].is_edited else "")
        for cell, (_, key) in zip(cells[start:-1], places[start:], strict=False)
    ]
