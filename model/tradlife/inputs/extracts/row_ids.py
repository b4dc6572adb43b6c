"""The ids of policies and of holdings."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tradlife.tabular import names
from tradlife.tabular.table import Table

TEXT = pd.StringDtype("pyarrow")


def read_ids(table: Table, column: str, before: int) -> Any:
    """Ids as text, so that 007 stays 007. A blank one is the row's place in the table, from 1."""
    cells = table.columns.get(column)
    if cells is not None and cells.dtype.kind in "iu":
        ids = pd.Series(pd.array(pa.array(cells).cast(pa.large_string()), dtype=TEXT))
    elif cells is not None and pd.api.types.infer_dtype(cells) in ("string", "integer"):
        ids = cells.astype(TEXT).str.strip().replace("", None)
    else:
        typed = table.labels(column, lambda value: str(value.strip() if isinstance(value, str) else names.label(value)))
        ids = pd.Series(np.asarray(typed, dtype=object), dtype=TEXT)
    ids = ids.reset_index(drop=True)
    if ids.hasnans:
        ids = ids.fillna(pd.Series(np.arange(before + 1, before + len(table) + 1)).astype(TEXT))
    return ids.array


def name_rows(table: Table, noun: str, ids: Any) -> None:
    """Have messages name each row by its id."""
    table.row_name = lambda position: f"{noun} {ids[position]}"


def report_duplicates(table: Table, column: str, ids: Any) -> None:
    """Report each row whose id an earlier one has."""
    if _are_in_order(ids):  # as in most extracts, and much quicker to see
        return
    codes, distinct = pd.factorize(ids)
    if len(distinct) < len(ids):
        first = np.unique(codes, return_index=True)[1][codes]
        repeated = first != np.arange(len(ids))
        table.report(
            repeated, lambda i: f"duplicate {column} id: it is already in {table.place(table.row_numbers[first[i]])}"
        )


def _are_in_order(ids: Any) -> bool:
    """Whether each comes after the one before: by length, and then as text."""
    text = pa.array(ids)
    growth = np.diff(np.asarray(pc.binary_length(text)))
    return bool(((growth > 0) | ((growth == 0) & np.asarray(pc.greater(text[1:], text[:-1])))).all())
