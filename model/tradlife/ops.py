"""Helpers that let one formula serve a single policy, or a live block of policies such as ``Projection[range(9)]``.

For one policy every value is a plain Python number, and so is every result here. For a block, a value
that differs by policy is a NumPy array. Saved models call these functions by name, so the names are
part of the public interface.
"""

import builtins
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy import ndarray

SUCCESSORS: dict[str, Callable[..., Any]] = {}
"""By the name of a live space, the function that has taken over from ``each`` for a range of its policies.

Copies saved by 0.1.0 and 0.2.0 still ask ``each`` for the book's Totals. The module ``checks`` fills this in.
"""


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Excel's IF, policy by policy."""
    if not isinstance(condition, ndarray):
        return if_true if condition else if_false
    return np.where(condition, if_true, if_false)


def minimum(a: Any, b: Any) -> Any:
    """The smaller of two values, policy by policy."""
    if isinstance(a, ndarray) or isinstance(b, ndarray):
        return np.minimum(a, b)
    return a if a <= b or a != a else b  # as in NumPy, a NaN on either side is passed on


def maximum(a: Any, b: Any) -> Any:
    """The larger of two values, policy by policy."""
    if isinstance(a, ndarray) or isinstance(b, ndarray):
        return np.maximum(a, b)
    return a if a >= b or a != a else b


def ratio(numerator: Any, denominator: Any) -> Any:
    """A quotient that is 0 where the denominator is 0."""
    if isinstance(denominator, ndarray):
        return numerator / np.where(denominator == 0, np.inf, denominator)
    return numerator / (denominator or math.inf)


def sqrt(x: Any) -> Any:
    """The square root, policy by policy."""
    return np.sqrt(x) if isinstance(x, ndarray) else math.sqrt(x)


def exp(x: Any) -> Any:
    """The exponential, policy by policy."""
    return np.exp(x) if isinstance(x, ndarray) else math.exp(x)


def log(x: Any) -> Any:
    """The natural logarithm, policy by policy."""
    return np.log(x) if isinstance(x, ndarray) else math.log(x)


def floor(x: Any) -> Any:
    """The whole number at or below, policy by policy."""
    return np.floor(x).astype(int) if isinstance(x, ndarray) else math.floor(x)


def ceil(x: Any) -> Any:
    """The whole number at or above, policy by policy."""
    return -floor(-x)


def is_block(value: Any) -> bool:
    """Whether a value is an array, with an entry for each policy of a block."""
    return isinstance(value, ndarray)


def any(condition: Any) -> bool:
    """Whether the condition holds for at least one policy. A plain ``if`` may branch on this."""
    return bool(condition.any() if isinstance(condition, ndarray) else condition)


def path_mean(value: Any) -> Any:
    """The mean over the paths. In an economy with all of them, a value that differs by path has a row for each."""
    if not isinstance(value, ndarray) or value.ndim < 2:
        return value
    return float(value.mean()) if value.shape[1] == 1 else value.mean(axis=0)


def total(amount: Any) -> float:
    """The sum over the policies, of their means over any paths."""
    amount = path_mean(amount)
    return float(amount.sum() if isinstance(amount, ndarray) else amount)


def longest(years: Any) -> int:
    """The largest of the policies' whole numbers of years."""
    return int(years.max() if isinstance(years, ndarray) else years)


def at(cells: Callable[..., Any], argument: Any, *same: Any) -> Any:
    """``cells(argument, *same)``, where the first argument is a whole number or a code that may differ by policy."""
    if isinstance(argument, pd.Categorical):
        return at(lambda code: cells(argument.categories[code], *same), argument.codes.astype(np.intp))
    if not isinstance(argument, ndarray):
        return cells(argument, *same)
    lowest = int(argument.min())
    offsets = argument - lowest
    present = np.flatnonzero(np.bincount(offsets))
    values = np.array([cells(lowest + offset, *same) for offset in present.tolist()])
    if values.ndim > 1:
        raise ValueError("a block cannot be projected on all the paths at once: open one policy, or one path")
    table = np.zeros(present[-1] + 1, values.dtype)
    table[present] = values
    return table.take(offsets)


def each(space: Any, *keys: Any) -> Any:
    """``space[keys]``, for a cell to return. The keys may differ by policy.

    If they do, the result's cells take no argument or one whole number, such as an age, which may also
    differ by policy. Any further arguments are the same for all.
    """
    if builtins.any(isinstance(key, ndarray | pd.Categorical) for key in keys):
        return _SpacePerPolicy(space, keys)
    if keys and isinstance(keys[0], range) and hasattr(space, "_impl") and space.name in SUCCESSORS:
        return SUCCESSORS[space.name](space, *keys)
    return OneSpace(space(*keys))


def itself(space: Any) -> Any:
    """A space without arguments, for a cell to return."""
    return OneSpace(space)


class OneSpace:
    """Stands for an ItemSpace. Spyder pickles a cell's value to show it, and a space itself cannot be pickled."""

    def __init__(self, space: Any) -> None:
        self._space = space

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        member = getattr(self._space, name)
        if callable(member):
            setattr(self, name, member)
        return member

    def __repr__(self) -> str:
        return repr(self._space)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (repr(self),)


class _SpacePerPolicy(OneSpace):
    """Stands for a different ItemSpace for each policy of a block."""

    def __init__(self, space: Any, keys: Sequence[Any]) -> None:
        columns = np.broadcast_arrays(*(np.asarray(key) for key in keys))
        combined = np.zeros(len(columns[0]), dtype=np.intp)
        for column in columns:
            codes, distinct = pd.factorize(column)
            combined = combined * len(distinct) + codes
        _, examples, self._choice = np.unique(combined, return_index=True, return_inverse=True)
        self._spaces = [space(*key) for key in zip(*(c[examples].tolist() for c in columns), strict=True)]
        self._columns: dict[Any, list[Any]] = {}
        self._arrays: dict[Any, Any] = {}

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda argument=None, *same: self._look_up(name, argument, same)

    def __repr__(self) -> str:
        return f"<one of {len(self._spaces)} spaces for each policy>"

    def _look_up(self, name: str, argument: Any, same: tuple[Any, ...]) -> Any:
        if argument is None:
            return np.array([getattr(space, name)() for space in self._spaces])[self._choice]
        if np.min(argument) < 0:  # the table below starts at 0, and would be read from its end
            pairs = zip(*(column.tolist() for column in np.broadcast_arrays(self._choice, argument)), strict=True)
            return np.array([getattr(self._spaces[choice], name)(x, *same) for choice, x in pairs])
        width = len(self._spaces)
        values = self._columns.setdefault((name, same), [])
        known, needed = len(values) // width, longest(argument) + 1
        if needed > known:
            cells = [getattr(space, name) for space in self._spaces]
            values.extend(cell(x, *same) for x in range(known, needed) for cell in cells)
            self._arrays[name, same] = np.array(values)
        return self._arrays[name, same].take(argument * width + self._choice)
