"""What a template is made of."""

from dataclasses import dataclass
from typing import Any

from tradlife.inputs.holding_types import TYPES
from tradlife.valuation.result import FIGURES

Key = tuple[str, str, str]
"""A template, a row and a column."""
NET = {"S.25.01": "C0030", "S.26.01": "C0060", "S.26.02": "C0070", "S.26.03": "C0060"}
"""By template, the column of the capital that is net of what bonuses absorb."""


class Row:
    """A row of a template. ``values`` has one for each column of its section, or None.

    The label's indent shows what is part of what.
    """

    def __init__(self, code: str, label: str, *values: Any, is_total: bool = False, is_rate: bool = False) -> None:
        self.code, self.label, self.values, self.is_total, self.is_rate = code, label, values, is_total, is_rate


@dataclass(frozen=True)
class Section:
    """Rows that share their columns, which are headings by code."""

    columns: dict[str, str]
    rows: list[Row]


@dataclass(frozen=True)
class Template:
    """A supervisory template. ``note`` says what a filer must still decide."""

    code: str
    title: str
    note: str
    sections: list[Section]

    def cells(self) -> dict[Key, Any]:
        """The values of the cells that are filled."""
        return {
            (self.code, row.code, column): value
            for section in self.sections
            for row in section.rows
            for column, value in zip(section.columns, row.values, strict=False)
            if value is not None
        }


def template(portfolio: Any, code: str, title: str, note: str, *sections: Section) -> Template:
    """A template of those sections, and of the rows that figures declare in it.

    A declared row joins the section that has its columns. If a section has a row of that code already, that one gives
    the other columns.
    """
    return Template(code, title, note, [_with_figures(portfolio, code, section) for section in sections])


def _with_figures(portfolio: Any, code: str, section: Section) -> Section:
    rows = {row.code: row for row in section.rows}
    for figure in FIGURES.values():
        for entry in figure.entries:
            if entry.template == code and set(entry.columns.split()) <= set(section.columns):
                given = rows[entry.row].values if entry.row in rows else ()
                values = dict(zip(section.columns, given, strict=False))
                for column in entry.columns.split():
                    values[column] = figure.read(portfolio.net() if column == NET.get(code) else portfolio)
                look = {"is_total": entry.is_total, "is_rate": figure.unit == "ratio"}
                rows[entry.row] = Row(entry.row, entry.label, *map(values.get, section.columns), **look)
    return Section(section.columns, [rows[row] for row in sorted(rows)])


def held_in_rows(portfolio: Any, *rows: str) -> Any:
    """The value of the types of holding that the balance sheet has in those rows, outside unit-linked funds."""
    return sum(portfolio.held_at_risk(kind) for kind, traits in TYPES.items() if traits.row in rows)
