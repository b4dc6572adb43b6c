"""The policies' columns: as symbols for a recording, and as numbers for a replay."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.engine.recording.kinds import BLANK, BOOL, FLOAT, INT
from tradlife.engine.recording.symbols import Number, Unrecordable
from tradlife.engine.recording.tables import Tabulator
from tradlife.engine.recording.tape import Bounds, Tape
from tradlife.inputs.book import Book

BASIS = "\0basis"
"""The column that says which basis each policy has."""
_OF_BASIS = ("Product", "Sex", "PolType", "Gen")


def policy_value(book: Book, name: str, tape: Tape, tables: Tabulator, known: dict[str, Any]) -> Any:
    """A column as a symbol, or as a plain value if the whole book has the same. ``known`` has the earlier columns."""
    if name == "Policy":
        raise Unrecordable("it uses the policy's id")
    values = book.policies.columns[name][book.basis_examples].tolist() if name in _OF_BASIS else book.by_basis(name)
    if values is not None:
        if BASIS not in known:
            known[BASIS] = _symbol(tape, BASIS, book.policies.basis_choice, INT)
        return tables.reader(values)(known[BASIS])
    column, is_whole = book.for_formulas(name)
    if isinstance(column, pd.Categorical):
        first = int(column.codes.min() >= 0)  # a blank has the code -1
        read = tables.reader([math.nan, *column.categories.tolist()][first:])
        return read(_symbol(tape, name, column.codes, INT) + (1 - first))
    return _symbol(tape, name, column, BOOL if column.dtype == bool else INT if is_whole else FLOAT)


def column_values(book: Book, name: str, rows: NDArray[np.intp]) -> Any:
    """The numbers that a replay is given for a column, in some rows of the book."""
    column = book.policies.basis_choice if name == BASIS else book.for_formulas(name)[0]
    return (column.codes if isinstance(column, pd.Categorical) else column)[rows]


def _symbol(tape: Tape, name: str, values: Any, kind: int) -> Any:
    low, high = values.min().item(), values.max().item()
    if low == high:
        return int(low) if kind == INT else low
    if low == low:
        return Number(tape, tape.column(name, Bounds(low, high)), kind)
    if np.isnan(values).all():
        return math.nan
    return Number(tape, tape.column(name, Bounds(np.nanmin(values), np.nanmax(values), True)), kind | BLANK)
