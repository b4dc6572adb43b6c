"""Finding a table in an Excel workbook: a named range, an Excel table or a sheet of that name."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.packaging.relationship import get_dependents
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.table import Table
from openpyxl.xml.constants import REL_NS
from openpyxl.xml.functions import fromstring

from tradlife.errors import InputError
from tradlife.inputs import limits, names
from tradlife.inputs.findings import Findings
from tradlife.inputs.glossary import GLOSSARY
from tradlife.inputs.grid import Grid, is_totals_row
from tradlife.inputs.sheet_cells import Cells, read_cells
from tradlife.inputs.table import Row

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576
_GAP = 3


def is_workbook(content: bytes) -> bool:
    """Whether the file is Excel's, whatever its name."""
    return content.startswith((b"PK\x03\x04", _OLE_SIGNATURE))


class Workbook:
    """The stored values of a workbook."""

    def __init__(self, content: bytes, name: str, findings: Findings) -> None:
        self.name = name
        self._findings = findings
        self._sheets: dict[str, Cells] = {}
        if content.startswith(_OLE_SIGNATURE):
            raise InputError(f"{name}: this is an old .xls workbook or has a password; save it as .xlsx without one")
        with self._parsing():
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            advice = "; for a very large book, give the policies as CSV or Parquet"
            limits.check(unpacked, limits.UNPACKED_BYTES, name, "bytes when unpacked", advice)
            self._book: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)

    @property
    def sheet_names(self) -> list[str]:
        """The names of the worksheets, in order."""
        return [sheet.title for sheet in self._book.worksheets]

    def find(self, table: str) -> Grid | None:
        """The table of that name, or None if the workbook has none."""
        where = f"{self.name}, {table}"
        ranges = {place for name, place in self._ranges if names.fold(name) == names.fold(table)}
        if len(ranges) > 1:
            places = names.listed(sorted(f"{sheet}!{cells}" for sheet, cells in ranges))
            raise InputError(f"{where}: the name is given to both {places}; keep one in Excel's Name Manager")
        if ranges:
            return Grid(where, self._range(table, where, *ranges.pop()), self._findings)
        sheet = next((s for s in self.sheet_names if names.fold(s) == names.fold(table)), None)
        return None if sheet is None else self.sheet(sheet, where)

    def sheet(self, title: str, where: str | None = None) -> Grid:
        """A whole sheet, from its first filled column to its last."""
        cells = self._cells(title)
        columns = {column for row in cells.values() for column in row} or {1}
        rows = _rows(cells, 1, _LAST_ROW, min(columns), max(columns))
        return Grid(where or f"{self.name}, {title}", rows, self._findings)

    def only_sheet(self, advice: str, headers: Collection[str]) -> Grid:
        """The one sheet that has anything on it, or else the one with at least two of the headers."""
        filled = [grid for title in self.sheet_names if (grid := self.sheet(title)).rows]
        likely = filled if len(filled) == 1 else [grid for grid in filled if max(grid.header_scores(headers)) > 1]
        if len(likely) != 1:
            raise InputError(f"{self.name}: it has {len(filled)} filled sheets; {advice}")
        return likely[0]

    def report_mistyped(self, tables: Collection[str]) -> None:
        """Report any range or sheet whose name is a slip away from one of ``tables`` that is absent."""
        present = [*(name for name, _ in self._ranges), *self.sheet_names]
        folded = {names.fold(name) for name in present}
        absent = [table for table in tables if names.fold(table) not in folded]
        for name in present:
            if meant := names.mistyped(name, absent):
                self._findings.problems.append(
                    f"{self.name}: {name} looks like a mistyped {meant}; correct it, or rename it"
                )

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
            raise InputError(f"{self.name}: not an Excel .xlsx workbook, or damaged ({error})") from None

    @cached_property
    def _ranges(self) -> list[tuple[str, tuple[str, str]]]:
        """Each name, with the sheet and cells that it refers to. A broken name has no sheet."""
        tables = {table.displayName: (sheet, _without_totals(table)) for sheet, table in self._tables}
        found = list(tables.items())
        for scope in (self._book, *self._book.worksheets):
            for name, defined in scope.defined_names.items():
                sheet, _, cells = defined.attr_text.rpartition("!")
                place = (sheet.removeprefix("'").removesuffix("'").replace("''", "'"), cells.replace("$", ""))
                found.append((name, tables.get(cells.partition("[")[0], place) if not sheet else place))
        return found

    def _range(self, table: str, where: str, sheet: str, reference: str) -> list[Row]:
        try:
            left, top, right, bottom = range_boundaries(reference if sheet in self.sheet_names else "#REF!")
        except ValueError:
            raise InputError(
                f"{where}: the name refers to {sheet}!{reference}, which is not one range of cells; "
                "mend it in Excel's Name Manager"
            ) from None
        cells = self._cells(sheet)
        left, top, bottom = left or 1, top or 1, bottom or _LAST_ROW
        right = right or max((max(row) for row in cells.values()), default=1)
        rows = _rows(cells, top, bottom, left, right)
        advice = f"the range {sheet}!{reference} and would be left out; extend the range in Excel's Name Manager"
        has_totals = any(t.totalsRowCount and (s, _without_totals(t)) == (sheet, reference) for s, t in self._tables)
        for number, below in [] if has_totals else _rows(cells, bottom + 1, bottom + 1 + _GAP, left, right)[:1]:
            if _is_data(below, rows[-1][1] if rows and number > bottom + 1 else below):
                self._findings.problems.append(f"{where} row {number}: this row is just below {advice}, or move it")
        if (
            rows
            and (beside := cells[rows[0][0]].get(right + 1))
            and _rows(cells, top, bottom, right + 1, right + 1)[1:]
        ):
            is_needed = names.mistyped(beside, GLOSSARY.get(table, ("", {}))[1])
            findings = self._findings.problems if is_needed else self._findings.notices
            findings.append(f"{where}: column {beside} is just right of {advice} if it belongs there")
        return rows

    @cached_property
    def _tables(self) -> list[tuple[str, Any]]:
        """Each Excel table, with its sheet. openpyxl's streaming reader leaves them in the archive."""
        archive, found = self._book._archive, []
        with self._parsing():
            for sheet in self._book.worksheets:
                folder, _, name = sheet._worksheet_path.rpartition("/")
                if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
                    for link in get_dependents(archive, links).find(f"{REL_NS}/table"):
                        found.append((sheet.title, Table.from_tree(fromstring(archive.read(link.target)))))
        return found

    def _cells(self, title: str) -> Cells:
        if title not in self._sheets:
            with self._parsing():
                self._sheets[title] = read_cells(self._book[title], f"{self.name}, {title}")
        return self._sheets[title]


def _is_data(cells: list[Any], like: list[Any]) -> bool:
    """Whether a row is neither a note nor totals, and starts with text and numbers where another row does."""

    def shape(row: list[Any]) -> list[Any]:
        return [None if cell is None else isinstance(cell, str) for cell in row[:3]]

    filled = {cell for cell in cells if cell is not None}
    is_note = len(filled) == 1 and isinstance(filled.pop(), str)
    return not is_note and not is_totals_row(cells) and shape(cells) == shape(like)


def _without_totals(table: Any) -> str:
    """The cells of an Excel table, less its totals row."""
    start, _, end = str(table.ref).partition(":")
    column = end.rstrip("0123456789")
    return f"{start}:{column}{int(end[len(column) :]) - (table.totalsRowCount or 0)}" if end else start


def _rows(cells: Cells, top: int, bottom: int, left: int, right: int) -> list[Row]:
    return [
        (number, [row.get(column) for column in range(left, right + 1)])
        for number, row in cells.items()
        if top <= number <= bottom and any(left <= column <= right for column in row)
    ]
