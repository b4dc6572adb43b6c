"""A table as it was found in a file, and its columns as checked numbers and codes.

Every input table goes through here, whatever file it came from, so they all accept the same spellings
and name their faults in the same way.
"""

import datetime
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat, zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.tabular import names, numbers
from tradlife.tabular.findings import Findings

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Row = tuple[int, list[Any]]
"""The number of a row as its user sees it, and its cells."""

_ROWS_IN_FULL = 200


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no usable value, such as #N/A."""

    shown: str
    cause: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Bounds:
    """The values that a numeric column may hold."""

    low: float = 0
    high: float = 1e15
    whole: bool = False
    hint: str = ""
    unit: str = ""
    """What the numbers are in, such as years or decimals, so that a header with another unit can be converted."""
    usual: float = math.inf
    """A size above which a rate is allowed, but is more likely a percentage typed without its sign."""

    def query(self, column: str, value: float) -> str:
        """The notice for a value above the usual."""
        return f"{column} {value:g} is read as {value:.0%}, which is unusual"

    def fault(self, value: float) -> str:
        """Why the value is not allowed."""
        if value < 0 <= self.low:
            return "is negative"
        if self.low <= value <= self.high:
            return "is not a whole number"
        return f"is outside {self.low:g} to {self.high:g}{self.hint}"


def is_blank(value: Any) -> bool:
    """Whether a cell holds nothing but, at most, spaces."""
    return value is None or (isinstance(value, str) and not value.strip())


def show(value: Any) -> str:
    """A cell's value for a message."""
    if isinstance(value, str):
        return repr(value if len(value) <= 40 else value[:40] + "...")
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return f"{value:.15g}" if isinstance(value, float) else str(value)


class Table:
    """Named columns of raw cells. Reading a column reports its bad cells and gives them as blanks."""

    def __init__(
        self,
        where: str,
        columns: Mapping[str, "pd.Series[Any]"],
        row_numbers: Sequence[int] | NDArray[np.int_],
        findings: Findings,
        decimal_mark: str | None = None,
    ) -> None:
        self.where = where
        self.columns = dict(columns)
        self.row_numbers = row_numbers
        self.findings = findings
        self.row_name: Callable[[int], str] | None = None
        self.place: Callable[[int], str] = "row {}".format
        """Where the row with a number is. A table in several files names the file too."""
        self.decimal_mark = decimal_mark
        """The decimal mark that the file's format implies, until the table's own numbers are found to show one."""
        self.numeric_columns: set[str] | None = None
        """The columns that can show the decimal mark, if not all can: an id such as 1.10 shows nothing."""
        self.epoch: datetime.date | None = None
        """In a workbook, the day from which Excel counts its dates."""
        self.converted: list[str] = []
        """The headers whose unit has been applied."""
        self._marks: dict[str, set[str]] = {}
        self._queried: set[str] = set()
        self._factorised: dict[str, tuple[NDArray[np.intp], list[Any]]] = {}

    @classmethod
    def from_cells(
        cls,
        where: str,
        headers: Sequence[Any],
        rows: Sequence[Row],
        findings: Findings,
        decimal_mark: str | None = None,
    ) -> "Table":
        """The table of ``rows`` under ``headers``. Empty columns without a header are left out."""
        columns: dict[str, pd.Series[Any]] = {}
        by_column = chain(zip_longest(*(cells for _, cells in rows)), repeat((None,) * len(rows)))
        for position, (header, cells) in enumerate(zip(headers, by_column, strict=False)):
            name = "" if is_blank(header) else str(header).strip()
            if position == 0 and not name and all(str(cell).isdecimal() for cell in cells):
                continue  # row numbers, as pandas and R write them
            if name and name not in columns:
                columns[name] = pd.Series(cells, dtype=object)
            elif (filled := next((i for i, cell in enumerate(cells) if not is_blank(cell)), None)) is None:
                continue
            elif not name:
                findings.problems.append(
                    f"{where} row {rows[filled][0]}: {show(cells[filled])} is in a column with no "
                    "header; give the column a name, or clear it"
                )
            elif tuple(columns[name]) != cells:  # as they are under a header that is merged across both
                findings.problems.append(f"{where}: column {name} appears twice")
        return cls(where, columns, [number for number, _ in rows], findings, decimal_mark)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def rows(self, wanted: Mask | NDArray[np.intp]) -> "Table":
        """A table of some of these rows, which keep their numbers."""
        columns = {name: cells.iloc[wanted].reset_index(drop=True) for name, cells in self.columns.items()}
        return self.with_columns(columns, np.asarray(self.row_numbers)[wanted])

    def with_columns(self, columns: Mapping[str, "pd.Series[Any]"], row_numbers: Any = None) -> "Table":
        """A table from the same place in the same file, with other cells."""
        rows = self.row_numbers if row_numbers is None else row_numbers
        other = Table(self.where, columns, rows, self.findings, self.decimal_mark)
        other.place, other.epoch, other.numeric_columns = self.place, self.epoch, self.numeric_columns
        return other

    def with_cells(self, column: str, cells: "pd.Series[Any]") -> "Table":
        """The table with other cells in one column."""
        return self.with_columns(self.columns | {column: cells})

    def set_column(self, column: str, cells: "pd.Series[Any]") -> None:
        """Put other cells in one column of this table, or add it."""
        self.columns[column] = cells
        self._factorised.pop(column, None)

    def unchecked(self) -> "Table":
        """The same table, whose faults and notices go nowhere but into its own findings."""
        other = self.with_columns(self.columns)
        other.findings, other.row_name = Findings(), self.row_name
        return other

    def keep_decimal_mark(self, column: str) -> None:
        """Remember the decimal mark that a column shows, before its texts are turned into numbers."""
        if len(shown := self._marks_shown(column)) == 1:
            (self.decimal_mark,) = shown

    def problem(self, cause: str, position: int | None = None) -> None:
        """Report a fault of the table, or of the row at ``position``."""
        row = "" if position is None else f" {self.place(self.row_numbers[position])}"
        name = "" if position is None or self.row_name is None else f" ({self.row_name(position)})"
        self.findings.problems.append(f"{self.where}{row}{name}: {cause}")

    def notice(self, text: str) -> None:
        """Say something about the table without stopping the run."""
        self.findings.notices.append(f"{self.where}: {text}")

    def report(self, faulty: Mask, cause: Callable[[int], str]) -> None:
        """Report every row where ``faulty`` holds. ``cause`` words the fault of the row at a position."""
        positions = np.flatnonzero(faulty)
        for position in positions[:_ROWS_IN_FULL]:
            self.problem(cause(int(position)), int(position))
        if len(rest := positions[_ROWS_IN_FULL:]):
            self.problem(f"the same check fails on {len(rest):,} more rows: {self._ranges(rest)}")

    def recognise(
        self,
        required: Collection[str],
        optional: Collection[str] = (),
        harmless: Collection[str] = (),
        synonyms: Mapping[str, Collection[str]] | None = None,
        meanings: Mapping[str, str] | None = None,
    ) -> list[str] | None:
        """Give known columns their proper names. Returns the other columns, or None if one is missing.

        A column that looks like a mistyped known one is a fault, unless it is listed as ``harmless``.
        ``meanings`` say what the known columns hold, so that the user can tell whether it is the same thing.
        """
        known = {names.fold(name): name for name in (*required, *optional)}
        present = {names.fold(name) for name in self.columns}
        stand_ins = {
            names.fold(other): name
            for name, others in (synonyms or {}).items()
            for other in others
            if names.fold(name) not in present
        }
        renamed: dict[str, pd.Series[Any]] = {}
        for name, cells in self.columns.items():
            proper = (known | stand_ins).get(names.fold(name), name)
            if proper != name and name not in self.converted and re.search("[%‰\uff05]", name):
                self.problem(f"the header {name} gives a unit, but {proper} is read as it stands; write 3% as 0.03")
            if proper in renamed:
                self.problem(f"column {proper} appears twice")
            renamed.setdefault(proper, cells)
        self.columns, self._factorised = renamed, {}
        absent = [name for name in known.values() if name not in renamed]
        others = [name for name in renamed if name not in known.values() and name not in self.converted]
        suspects = {name: names.mistyped(name, absent) for name in others if name not in harmless}
        for name, meant in suspects.items():
            if meant:
                self.problem(f"column {names.slip_advice(name, meant, (meanings or {}).get(meant))}")
        missing = [name for name in required if name in absent]
        for name in missing:
            if name not in suspects.values():
                self.problem(f"column {name} is missing; the columns are {names.listed(renamed) or 'none'}")
        return None if missing else others

    def blank(self, column: str) -> Mask:
        """Which rows have nothing in the column: all of them, if there is no such column."""
        if column not in self.columns:
            return np.ones(len(self), dtype=bool)
        if self.columns[column].dtype.kind in "iuf":
            return self.columns[column].isna().to_numpy()
        codes, distinct = self._distinct(column)
        return np.array([*map(is_blank, distinct), True])[codes]

    def values(self, column: str) -> list[Any]:
        """The distinct cells of the column."""
        return self._distinct(column)[1]

    def words(self, column: str) -> list[str]:
        """The distinct texts of the column that are not numbers."""
        if column in self.columns and self.columns[column].dtype.kind in "iuf":
            return []
        texts = (value for value in self.values(column) if isinstance(value, str))
        return [text for text in texts if not is_blank(text) and not numbers.readings(text)]

    def translate(self, column: str, values: Mapping[str, Any]) -> None:
        """From now on, read some texts of the column as other values."""
        if values:
            codes, distinct = self._distinct(column)
            self._factorised[column] = codes, [values.get(v, v) if isinstance(v, str) else v for v in distinct]

    def converted_values(self, column: str, convert: Callable[[Any], Any]) -> list[Any]:
        """Each distinct cell of the column, converted. One for which ``convert`` raises ValueError is reported."""
        return self._convert(column, convert)[1][:-1]

    def require(self, column: str) -> None:
        """Report the rows that have nothing in the column."""
        self.report(self.blank(column), lambda _: f"{column} is blank")

    def numbers(self, column: str, bounds: Bounds, default: float = math.nan) -> Floats:
        """The column as numbers: ``default`` where it is blank, and NaN where it is faulty."""
        if (cells := self.columns.get(column)) is None:
            return np.full(len(self), default, dtype=float)
        if cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=math.nan, copy=True)
            blank = np.isnan(values)
        else:
            codes, converted = self._convert(column, partial(self.number, column))
            values, blank = np.array(converted, dtype=float)[codes], self.blank(column)
        outside = (values < bounds.low) | (values > bounds.high)
        if bounds.whole and cells.dtype.kind not in "iu":
            outside |= values > np.floor(values)
        self.report(outside, lambda i: f"{column} {show(float(values[i]))} {bounds.fault(values[i])}")
        values[outside] = math.nan
        if len(unusual := np.flatnonzero(np.abs(values) > bounds.usual)):
            row, value = self.row_numbers[unusual[0]], values[unusual[0]]
            self.findings.notices.append(f"{self.where} {self.place(row)}: {bounds.query(column, value)}")
        values[blank] = default
        return values

    def labels(self, column: str, convert: Callable[[Any], Any] = names.label) -> pd.Categorical:
        """The column as ids or codes, missing where it is blank or ``convert`` raises ValueError."""
        codes, converted = self._convert(column, convert)
        merged, categories = pd.factorize(np.array(converted, dtype=object))
        return pd.Categorical.from_codes(merged[codes], pd.Index(categories, dtype=object))

    def choices(self, column: str, spellings: Mapping[str, Collection[str]]) -> pd.Categorical:
        """The column as one of a few codes, each of which may have other ``spellings``."""
        proper = {names.fold(s): code for code, others in spellings.items() for s in (code, *others)}

        def choose(value: Any) -> str:
            if names.fold(value) not in proper:
                raise ValueError(f"is not {names.listed(spellings, 'or')}")
            return proper[names.fold(value)]

        return self.labels(column, choose)

    def _distinct(self, column: str) -> tuple[NDArray[np.intp], list[Any]]:
        """The column's distinct values, and each row's position among them: -1 for an empty cell."""
        if column not in self.columns:
            return np.full(len(self), -1), []
        if column not in self._factorised:
            try:
                codes, distinct = pd.factorize(self.columns[column])
            except TypeError:  # cells that hold lists or the like
                codes, distinct = pd.factorize(self.columns[column].map(str, na_action="ignore"))
            self._factorised[column] = codes, distinct.tolist()
        return self._factorised[column]

    def _convert(self, column: str, convert: Callable[[Any], Any]) -> tuple[NDArray[np.intp], list[Any]]:
        """Like ``_distinct``, with each value converted once. Blank and faulty ones become None."""
        codes, distinct = self._distinct(column)
        converted: list[Any] = [None] * (len(distinct) + 1)
        causes: dict[int, str] = {}
        for code, value in enumerate(distinct):
            try:
                if isinstance(value, Unreadable):
                    raise ValueError(value.cause)
                converted[code] = None if is_blank(value) else convert(value)
            except ValueError as error:
                causes[code] = f"{column} {show(value)} {error}"
        if causes:
            self.report(np.isin(codes, list(causes)), lambda i: causes[codes[i]])
        return codes, converted

    def number(self, column: str, value: Any) -> float:
        """One cell of a column as a number. Raises ValueError with the cause if it is none."""
        if isinstance(value, str):
            if numbers.PLAIN.fullmatch(value):
                return float(value)
            found = numbers.readings(value)
            number = numbers.choose(found, self._mark(column) if len(found) > 1 else None)
            if number.is_integer() and number < max(found.values()) and column not in self._queried:
                self._queried.add(column)
                self.notice(f"{column} {show(value)} is read as {number:g}, not as {max(found.values()):.15g}")
            return number
        try:
            if isinstance(value, bool) or math.isnan(number := float(value)):
                raise TypeError
        except (TypeError, OverflowError):
            raise ValueError("is not a number") from None
        return number

    def _mark(self, column: str) -> str | None:
        """The decimal mark that the column shows, else the table, else the format. None if they show both."""
        shown = self._marks_shown(column) or set().union(*map(self._marks_shown, self.numeric_columns or self.columns))
        if len(shown) == 1:
            (self.decimal_mark,) = shown
        return None if len(shown) > 1 else self.decimal_mark

    def _marks_shown(self, column: str) -> set[str]:
        if column not in self._marks:
            self._marks[column] = numbers.decimal_marks(v for v in self._distinct(column)[1] if isinstance(v, str))
        return self._marks[column]

    def _ranges(self, positions: NDArray[np.intp]) -> str:
        rows = np.asarray(self.row_numbers)[positions]
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        shown = [f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:_ROWS_IN_FULL]]
        return ", ".join(shown) + (", ..." if len(runs) > len(shown) else "")
