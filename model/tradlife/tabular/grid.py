"""Finding a table's header among the rows of a range, a sheet or a text file."""

import datetime
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradlife.tabular import names, numbers
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Row, Table, is_blank, show

_MOST_TITLE_ROWS = 30
_TOTAL_WORDS = {"total", "totals", "sum", "grandtotal"}


@dataclass
class Grid:
    """Filled rows, before their headers are known."""

    where: str
    rows: list[Row]
    findings: Findings
    decimal_mark: str | None = None
    ragged_is_fault: bool = False
    """In a text file a short row has lost a value, and nothing tells which."""
    epoch: datetime.date | None = None

    def header_scores(self, expected: Collection[str]) -> list[int]:
        """How many of the ``expected`` headers each of the first rows has."""
        wanted = {names.fold(name) for name in expected}
        return [len(wanted.intersection(map(names.fold, cells))) for _, cells in self.rows[:_MOST_TITLE_ROWS]]

    def header_position(self, expected: Collection[str]) -> int:
        """The first row that has most of the ``expected`` headers. Those above it are titles."""
        scores = self.header_scores(expected)
        return scores.index(max(scores)) if scores else 0

    def table(self, expected: Collection[str], has_footer: bool = False) -> Table:
        """The table under its header, without repeats of the header or a closing row of totals.

        With ``has_footer``, every real row has a number in it, so lines of mere text at the end are left out too.
        """
        if not self.rows:
            return Table(self.where, {}, [], self.findings)
        top = self.header_position(expected)
        headers = self.rows[top][1]
        rows = [row for row in self.rows[top + 1 :] if row[1] != headers]
        if has_footer and (start := _footer_start(rows, len(headers))) < len(rows):
            first = show(next(cell for cell in rows[start][1] if not is_blank(cell)))
            self.findings.notices.append(f"{self.where} from row {rows[start][0]}: left out as a footer: {first}")
            del rows[start:]
        totals = rows.pop() if rows and is_totals_row(rows[-1][1]) else None
        table = self._table(headers, rows)
        if totals:
            self.findings.notices.append(f"{self.where} row {totals[0]}: left out as a row of totals")
        if self.ragged_is_fault:
            width = max((i for i, header in enumerate(headers, 1) if not is_blank(header)), default=0)
            short = np.array([len(cells) < width for _, cells in rows], dtype=bool)
            table.report(short, lambda i: f"has {len(rows[i][1])} values, but the header has {width}")
        return table

    def headless(self, headers: Sequence[str], is_header: Callable[[list[Any]], bool]) -> Table:
        """A table that needs no header row. Where a user has added one, ``is_header`` knows it."""
        top = next((i + 1 for i, (_, cells) in enumerate(self.rows[:3]) if is_header(cells)), 0)
        titles_only = all(is_note(cells) for _, cells in self.rows[: max(top - 1, 0)])
        return self._table(headers, self.rows[top if titles_only else 0 :])

    def _table(self, headers: Sequence[Any], rows: list[Row]) -> Table:
        width = max((len(cells) for _, cells in rows), default=0)
        padded = [*headers, *[None] * (width - len(headers))]
        table = Table.from_cells(self.where, padded, rows, self.findings, self.decimal_mark)
        table.epoch = self.epoch
        return table


def _footer_start(rows: list[Row], width: int) -> int:
    """The place of the first of the closing lines of prose.

    Such a line has no number, and is one phrase, or else is split by its commas and set off by a blank line.
    """
    start = len(rows)
    for place in range(len(rows) - 1, 0, -1):
        number, cells = rows[place]
        texts = {cell for cell in cells if not is_blank(cell)}
        if any(not isinstance(text, str) or numbers.readings(text) for text in texts) or is_totals_row(cells):
            break
        is_set_off = number > rows[place - 1][0] + 1 and 2 * len(texts) <= width
        if any(len(text.split()) > 1 for text in texts) and (is_set_off or (len(texts) == 1 and start == place + 1)):
            start = place
    return start


def is_totals_row(cells: Sequence[Any]) -> bool:
    """Whether the only word in a row is Total or the like."""
    words = {names.fold(cell) for cell in cells if isinstance(cell, str) and any(c.isalpha() for c in cell)}
    return bool(words) and words <= _TOTAL_WORDS


def is_note(cells: Sequence[Any]) -> bool:
    """Whether a row holds one piece of text, and no number."""
    filled = {cell for cell in cells if not is_blank(cell)}
    return len(filled) == 1 and all(isinstance(cell, str) and not numbers.readings(cell) for cell in filled)
