"""Finding a table in an Excel workbook: a named range, an Excel table or a sheet of that name."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping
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
from tradlife.tabular import limits, names
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.ranges import Area, Surroundings
from tradlife.tabular.sheet_cells import Cells, read_cells
from tradlife.tabular.table import Row

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_NOTES = ("guide", "notes", "readme", "cover", "contents")


def is_workbook(content: bytes) -> bool:
    """Whether the file is Excel's, whatever its name."""
    return content.startswith((b"PK\x03\x04", _OLE_SIGNATURE))


class Workbook:
    """The stored values of a workbook.

    ``tables`` names those that it may hold, each with the columns that are read, or None if it has no headers.
    """

    def __init__(
        self, content: bytes, name: str, findings: Findings, tables: Mapping[str, Collection[str] | None] | None = None
    ) -> None:
        self.name = name
        self._known = {names.fold(table): columns for table, columns in (tables or {}).items()}
        self._findings = findings
        self._sheets: dict[str, Cells] = {}
        if content.startswith(_OLE_SIGNATURE):
            raise InputError(f"{name}: this is an old .xls workbook or has a password; save it as .xlsx without one")
        with self._parsing():
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            advice = "; give a very large table as CSV or Parquet"
            limits.check(unpacked, limits.UNPACKED_BYTES, name, "bytes when unpacked", advice)
            self._book: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)

    @property
    def sheet_names(self) -> list[str]:
        """The names of the worksheets, in order."""
        return [sheet.title for sheet in self._book.worksheets]

    def expect(self, tables: Mapping[str, Collection[str] | None]) -> None:
        """Add to the ``tables`` that it may hold."""
        self._known |= {names.fold(table): columns for table, columns in tables.items()}

    def find(self, table: str) -> Grid | None:
        """The table of that name, or None if the workbook has none."""
        where = f"{self.name}, {table}"
        ranges = {place for name, place in self._ranges if names.fold(name) == names.fold(table)}
        if len(ranges) > 1:
            places = names.listed(sorted(f"{sheet}!{cells}" for sheet, cells in ranges))
            raise InputError(f"{where}: the name is given to both {places}; keep one in Excel's Name Manager")
        if ranges:
            return Grid(where, self._range(table, where, *ranges.pop()), self._findings, epoch=self._book.epoch.date())
        sheet = next((s for s in self.sheet_names if names.fold(s) == names.fold(table)), None)
        return None if sheet is None else self.sheet(sheet, where)

    def sheet(self, title: str, where: str | None = None) -> Grid:
        """A whole sheet, from its first filled column to its last."""
        cells = self._cells(title)
        columns = {column for row in cells.values() for column in row} or {1}
        rows = Area(min(columns), 1, max(columns), _LAST_ROW).rows(cells)
        return Grid(where or f"{self.name}, {title}", rows, self._findings, epoch=self._book.epoch.date())

    def only_sheet(self, advice: str, headers: Collection[str]) -> Grid:
        """The one sheet that has anything on it, or else the one with at least two of the headers."""
        filled = [grid for title in self.sheet_names if (grid := self.sheet(title)).rows]
        likely = filled if len(filled) == 1 else [grid for grid in filled if max(grid.header_scores(headers)) > 1]
        if len(likely) != 1:
            raise InputError(f"{self.name}: it has {len(filled)} filled sheets; {advice}")
        return likely[0]

    def unread_sheets(self) -> list[str]:
        """The sheets that hold none of the tables, other than those named like notes."""
        holders = {place[0] for name, place in self._ranges if names.fold(name) in self._known} | set(self._sheets)
        return [s for s in self.sheet_names if s not in holders and names.fold(s) not in _NOTES]

    def table_names(self) -> list[str]:
        """The names of the workbook's ranges, Excel tables and sheets."""
        return list(dict.fromkeys([*(name for name, _ in self._ranges), *self.sheet_names]))

    def report_mistyped(self, tables: Collection[str]) -> None:
        """Report any range or sheet whose name is a slip away from one of ``tables`` that is absent."""
        present = self.table_names()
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
        if sheet not in self.sheet_names or not reference or (area := _area(reference)) is None:
            raise InputError(
                f"{where}: the name refers to {sheet}!{reference}, which is not one range of cells; "
                "mend it in Excel's Name Manager"
            )
        cells = self._cells(sheet)
        if area.right == _LAST_COLUMN:
            area = area._replace(right=max((max(row) for row in cells.values()), default=1))
        others = [
            _area(place[1]) for name, place in self._ranges if place[0] == sheet and names.fold(name) in self._known
        ]
        others += [_area(t.ref) for s, t in self._tables if s == sheet and t.totalsRowCount]
        surroundings = Surroundings(
            cells, area, [other for other in others if other], self._known.get(names.fold(table), ())
        )
        surroundings.report(where, f"{sheet}!{reference}", self._findings)
        return area.rows(cells)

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


def _area(reference: str) -> Area | None:
    """A range of cells, or None if the text is not one."""
    try:
        left, top, right, bottom = range_boundaries(reference)
    except ValueError:
        return None
    return Area(left or 1, top or 1, right or _LAST_COLUMN, bottom or _LAST_ROW)


def _without_totals(table: Any) -> str:
    """The cells of an Excel table, less its totals row."""
    start, _, end = str(table.ref).partition(":")
    column = end.rstrip("0123456789")
    return f"{start}:{column}{int(end[len(column) :]) - (table.totalsRowCount or 0)}" if end else start
