"""A named range, and the data that a user may have typed just outside it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any, NamedTuple

from tradlife.tabular import names
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import is_note, is_totals_row
from tradlife.tabular.sheet_cells import Cells
from tradlife.tabular.table import Row

_BLANK_ROWS_THAT_END_A_TABLE = 4


class Area(NamedTuple):
    """A rectangle of cells, numbered from 1."""

    left: int
    top: int
    right: int
    bottom: int

    def rows(self, cells: Cells) -> list[Row]:
        """The area's rows that have anything in them."""
        return [
            (number, [row.get(column) for column in range(self.left, self.right + 1)])
            for number, row in cells.items()
            if self.top <= number <= self.bottom and any(self.left <= column <= self.right for column in row)
        ]

    def holds(self, row: int, column: int) -> bool:
        """Whether a cell is inside it."""
        return self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass
class Surroundings:
    """The cells around a range. ``taken`` are the areas of other tables, whose cells are not stray."""

    cells: Cells
    area: Area
    taken: list[Area]
    columns: Collection[str] | None
    """The table's columns that are read. None for a table without headers."""

    def report(self, where: str, reference: str, findings: Findings) -> None:
        """A stray row like the table's own, or a column that is read, is a fault. Others get a notice."""
        advice = f"the range {reference} and would be left out; if it belongs, extend the range in Excel's Name Manager"
        inside = self.area.rows(self.cells)
        for side, (number, row) in self._stray_rows():
            is_fault = number in (self.area.top - 1, self.area.bottom + 1) or _shape(row) in (
                _shape(r) for _, r in inside
            )
            found = findings.problems if is_fault else findings.notices
            found.append(f"{where} row {number}: this row is just {side} {advice}")
            if is_fault:
                break
        for side, header in self._stray_columns(inside[0][0]) if inside else ():
            is_fault = bool(names.mistyped(header, self.columns or ()))
            (findings.problems if is_fault else findings.notices).append(
                f"{where}: column {header} is just {side} {advice}"
            )

    def _stray_rows(self) -> Iterator[tuple[str, Row]]:
        area, last = self.area, self.area.bottom
        if self.columns is None:
            for row in area._replace(top=area.top - 1, bottom=area.top - 1).rows(self.cells):
                if any(isinstance(cell, int | float) for cell in row[1]) and not self._is_taken(row[0], area.left):
                    yield "above", row
        for number, cells in area._replace(top=area.bottom + 1, bottom=max(self.cells, default=0)).rows(self.cells):
            if number - last > _BLANK_ROWS_THAT_END_A_TABLE:
                return
            last = number
            if not (self._is_taken(number, area.left) or is_note(cells) or is_totals_row(cells)):
                yield "below", (number, cells)

    def _stray_columns(self, header_row: int) -> Iterator[tuple[str, Any]]:
        headers = self.cells[header_row]
        for side, columns in (("left of", count(self.area.left - 1, -1)), ("right of", count(self.area.right + 1))):
            for column in takewhile(lambda c: c in headers and not self._is_taken(header_row, c), columns):
                filled = self.area._replace(left=column, right=column).rows(self.cells)
                if len(filled) > 1 and self.columns is not None:
                    yield side, headers[column]

    def _is_taken(self, row: int, column: int) -> bool:
        return any(area.holds(row, column) for area in self.taken)


def _shape(row: list[Any]) -> list[bool | None]:
    """Which of a row's first cells, after its id, hold text and which numbers."""
    return [None if cell is None else isinstance(cell, str) for cell in row[1:4]]
