"""What a template is made of."""

from dataclasses import dataclass
from typing import Any

Key = tuple[str, str, str]
"""A template, a row and a column."""


class Row:
    """``values`` has one for each column of its section, or None. The label's indent shows what is part of what."""

    def __init__(self, code: str, label: str, *values: Any, is_total: bool = False, is_rate: bool = False) -> None:
        self.code, self.label, self.values, self.is_total, self.is_rate = code, label, values, is_total, is_rate


@dataclass(frozen=True)
class Section:
    """Rows that share their columns, which are headings by code."""

    columns: dict[str, str]
    rows: list[Row]


@dataclass(frozen=True)
class Template:
    """``note`` says what a filer must still decide."""

    code: str
    title: str
    note: str
    sections: list[Section]

    def cells(self) -> dict[Key, Any]:
        """Those that are filled."""
        return {
            (self.code, row.code, column): value
            for section in self.sections
            for row in section.rows
            for column, value in zip(section.columns, row.values, strict=False)
            if value is not None
        }
