"""The policies' columns: as symbols for a recording, and as numbers for a replay."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradlife.engine.recording.kinds import BLANK, BOOL, FLOAT, INT
from tradlife.engine.recording.symbols import Number
from tradlife.engine.recording.tape import Bounds, Tape
from tradlife.inputs.book import Book

BASIS = "\0basis"
"""The column that says which basis each policy has."""
_ANY_AMOUNT = 1e15


class Shape(NamedTuple):
    """All that a recording knows of a column."""

    source: str
    """The column that a replay is given."""
    kind: int
    bounds: Bounds
    entries: list[Any] | None = None
    """If the source only numbers the column's values, those values."""

    def symbol(self, tape: Tape) -> Any:
        """The source as a symbol, or as a plain value if the whole book has the same."""
        low, high, has_blank = self.bounds
        if low != low or (low == high and not has_blank):
            return int(low) if self.kind == INT and low == low else low
        return Number(tape, tape.column(self.source, self.bounds), self.kind | BLANK * has_blank)


def shape_of(book: Book, is_roomy: bool, name: str) -> Shape:
    """A column's shape. If it ``is_roomy``, its bounds are round numbers that other extracts are likely to share."""
    source = BASIS if name in book.basis_keys or book.by_basis(name) is not None else name
    values, is_whole = (None, True) if source == BASIS else book.for_formulas(name)
    if values is None or isinstance(values, pd.Categorical):
        order, labels = _labels_in_order(book, source)
        entries = book.basis_keys.get(name) or book.by_basis(name) or labels
        return Shape(source, INT, Bounds(0, len(order) - 1), [entries[number] for number in order])
    kind = BOOL if values.dtype == bool else INT if is_whole else FLOAT
    low, high = values.min().item(), values.max().item()
    if has_blank := low != low and not np.isnan(values).all():
        low, high = np.nanmin(values).item(), np.nanmax(values).item()
    if is_roomy and kind != BOOL and low < high:
        low, high = -_round_bound(-low, kind) if low < 0 else 0, _round_bound(high, kind)
    return Shape(source, kind, Bounds(low, high, has_blank))


def source_values(book: Book, source: str) -> Any:
    """The numbers that a replay is given for a column."""
    values = None if source == BASIS else book.for_formulas(source)[0]
    if values is not None and not isinstance(values, pd.Categorical):
        return values
    order, labels = _labels_in_order(book, source)
    ranks = np.zeros(len(labels), np.min_scalar_type(len(labels)))
    ranks[order] = np.arange(len(order))
    return ranks[book.policies.basis_choice if values is None else values.codes]


def _labels_in_order(book: Book, source: str) -> tuple[list[int], list[Any]]:
    """A coded column's codes, in an order that does not depend on that of the rows, and the label of each code."""
    labels: list[Any]
    if source == BASIS:
        labels = list(zip(*book.basis_keys.values(), strict=True))
    else:
        values = book.for_formulas(source)[0]
        labels = [*values.categories.tolist(), *[math.nan] * bool(values.codes.min() < 0)]  # a blank has the code -1
    return sorted(range(len(labels)), key=lambda code: repr(labels[code])), labels


def _round_bound(value: float, kind: int) -> float:
    """A bound at or above a value. A whole number's is kept near, because tables have an entry for all below it."""
    if kind == FLOAT:
        return max(value, _ANY_AMOUNT)
    whole = max(int(value), 0)
    return whole | 31 if whole < 128 else 2 ** whole.bit_length() - 1
