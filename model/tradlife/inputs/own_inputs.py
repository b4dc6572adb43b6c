"""What a workbook holds that only the user's own formulas read: columns of the bases, constants and tables.

A fault in one of them is raised when a formula asks for it, since a workbook may hold anything beside its inputs.
"""

import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tradlife.errors import InputError, ModelError, Notice
from tradlife.tabular import names, numbers
from tradlife.tabular.files import Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import is_note
from tradlife.tabular.table import Table, is_blank, show
from tradlife.tabular.workbook import Workbook


@dataclass(frozen=True)
class Own:
    """The value of an own column or constant, or else why it has none."""

    value: Any
    problems: tuple[str, ...] = ()

    def checked(self) -> Any:
        """The value. Raises InputError if there are problems."""
        if self.problems:
            raise InputError(self.problems)
        return self.value


@dataclass(frozen=True)
class OwnInputs:
    """Each by the name that the workbook gives it."""

    source: Source
    constants: dict[str, Own]
    basis_columns: dict[str, Own]
    """The own columns of the two basis tables, each with a value for every basis."""
    durations: dict[str, Own]
    """The columns of AsmpByDuration that no shipped column names."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The tables that have been read so far."""

    def constant(self, name: str) -> Any:
        """An own constant: a number, or else text or a date."""
        if name not in self.constants:
            raise ModelError(f"a formula asks for the constant {name!r}, {lacks(self.source, name, self.constants)}")
        return self.constants[name].checked()

    def table(self, name: str) -> pd.DataFrame:
        """A named range, an Excel table or a sheet. One that no saved formula names is read only now."""
        if name not in self.tables:
            content, source = read_file(self.source.path or self.source.name)
            if source.sha256 != self.source.sha256:
                raise InputError(f"{source.name} has changed since it was read; set Inputs.book_file again")
            findings = Findings()
            workbook = Workbook(content, source.name, findings)
            if (found := read_own_table(workbook, name)) is None:
                raise ModelError(
                    f"a formula asks for the table {name!r}, {lacks(source, name, workbook.table_names())}"
                )
            findings.raise_problems()
            for notice in findings.notices:
                warnings.warn(notice, Notice, stacklevel=2)
            self.tables[name] = found
        return self.tables[name]


def lacks(source: Source, name: str, known: Collection[str]) -> str:
    """The end of a message about a name that the workbook does not have."""
    meant = names.mistyped(name, known) or names.resembled(name, known)
    return f"which {source.name} does not have" + (f"; did you mean {meant!r}?" if meant else "")


def own_cells(table: Table, column: str) -> list[Any]:
    """A column's cells, each a float if it is a number, None if it is blank, and else text or a date."""

    def cell(value: Any) -> Any:
        if isinstance(value, int | float) or (isinstance(value, str) and numbers.readings(value)):
            return table.number(column, value)
        return value.strip() if isinstance(value, str) else value

    return [None if pd.isna(value) else value for value in table.labels(column, cell).tolist()]


def with_blanks(values: list[Any]) -> list[Any]:
    """The values with each None as a formula sees a blank: "" among texts, and otherwise NaN."""
    is_text = {type(value) for value in values} - {type(None)} == {str}
    return [("" if is_text else math.nan) if value is None else value for value in values]


def read_own_table(workbook: Workbook, name: str) -> pd.DataFrame | None:
    """The table under its first row, indexed by its first column. None if the workbook has no such table."""
    if (grid := workbook.find(name)) is None:
        return None
    top = next((place for place, (_, row) in enumerate(grid.rows) if not is_note(row) or is_blank(row[0])), None)
    if top is None or top == len(grid.rows) - 1 or len(grid.rows[top][1]) < 2:
        raise InputError(f"{grid.where}: it needs a row of headers, and below it keys with values beside them")
    first, *headers = grid.rows[top][1]
    key = "its first column" if is_blank(first) else str(first).strip()
    table = Table.from_cells(grid.where, [key, *headers], grid.rows[top + 1 :], grid.findings)
    table.require(key)
    cells = table.columns[key]
    keys = pd.Index([_key(cell) for cell in cells], name=None if is_blank(first) else key)
    table.report(keys.duplicated() & ~table.blank(key), lambda i: f"an earlier row has the key {show(keys[i])} too")
    columns = {_key(header): with_blanks(own_cells(table, header)) for header in list(table.columns)[1:]}
    return pd.DataFrame(columns, keys)


def _key(cell: Any) -> Any:
    """A whole number is an integer, whether it was typed as a number or as text. 007 stays text."""
    return names.label(cell) if isinstance(cell, str) or (isinstance(cell, float) and cell.is_integer()) else cell
