"""What is declared of a column and of a table, and how a table is read from that declaration."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tradlife.inputs.layout.kinds import KINDS, Holds
from tradlife.tabular import names, numbers, units
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Bounds, Table

LATEST_FORMAT = 3
REQUIRED = "required"
TAGS = {
    "sparse": "a book that lacks the column goes without it, and does not get it filled with the default",
    "addition": "it joined its format after a release, so a header that is like it stays the user's own",
    "names-table": "its cells name a mortality table",
    "names-duration": "its cells may name a column of AsmpByDuration",
    "names-scale": "its cells may name a scale of improvement",
    "setting": "it says how the workbook is read, and is no amount for Inputs.constant",
    "basis": "it is a constant that changes with the bases, in an analysis of change",
    "generator": "it is a constant from which paths are generated",
    "treaty": "it is a term of the treaty",
    "tier": "it is a tier of own funds",
    "bond": "it is a number that only a bond has",
    "savings": "it is a column of the policies that only a book with units or bonuses has",
    "units": "it is a term of unit-linked policies, and is 0 for any other",
    "bonuses": "it is a term of the products that can have bonuses, and is 0 for any other",
}


def turn_on(format: int) -> str:
    """The advice for a workbook that has something which only a later format reads."""
    return "add Format with the value 2 to ConstParams" if format == 2 else f"set Format to {format} in ConstParams"


@dataclass(frozen=True)
class Column:
    """A column of a table, or a constant of ConstParams: one row of columns.csv."""

    name: str
    format: int
    """The workbook format from which the row applies. In an earlier one, a column of this name is the user's own."""
    kind: str
    """What its cells hold: one of KINDS."""
    blank: str
    """What an empty cell stands for: REQUIRED, a number, one of the codes, or else words for the user."""
    also: tuple[str, ...]
    """Other names that its header may have."""
    rare_blanks: float
    """Blank cells get a notice if they are at most this share of like rows. More of them are taken to be meant."""
    tags: frozenset[str]
    """The column's marks, each of which TAGS explains."""
    meaning: str

    @property
    def holds(self) -> Holds:
        """The column's bounds, its codes with their other spellings, or the function that reads one of its cells."""
        return KINDS[self.kind]

    @property
    def default(self) -> Any:
        """The value of an empty cell, or None if its reader must work that out."""
        if isinstance(self.holds, Mapping) and self.blank in self.holds:
            return self.blank
        return float(self.blank) if numbers.PLAIN.fullmatch(self.blank) else None

    @property
    def bounds(self) -> Bounds | None:
        """The range of a column of numbers, and None for any other."""
        return self.holds if isinstance(self.holds, Bounds) else None

    @property
    def phrase(self) -> str:
        """The first sentence of the meaning, to put inside a message."""
        text = self.meaning.split(". ")[0].rstrip(".")
        return text[0].lower() + text[1:] if text[1] == text[1].lower() else text

    def read(self, table: Table, with_default: bool = True) -> Any:
        """The checked cells: an array of numbers, or a Categorical. A faulty cell is reported, and is missing."""
        if isinstance(self.holds, Bounds):
            default = self.default if with_default else None
            return table.numbers(self.name, self.holds, math.nan if default is None else default)
        if isinstance(self.holds, Mapping):
            return table.choices(self.name, self.holds)
        return table.labels(self.name, self.holds)


@dataclass(frozen=True)
class Layout:
    """A table of the workbook."""

    name: str
    purposes: Mapping[int, str]
    """By workbook format, what the table is for, or what that format adds. The first is the one that introduced it."""
    declared: Sequence[Column]
    """A later row for a name replaces an earlier one, from its format on."""
    has_headers: bool = True
    row_noun: str = "row"
    """What a row of it is called in a message."""

    def __getitem__(self, name: str) -> Column:
        return self.columns()[name]

    def columns(self, format: int = LATEST_FORMAT) -> dict[str, Column]:
        """The columns that a workbook of that format has, by name."""
        return {column.name: column for column in self.declared if column.format <= format}

    def up_to(self, format: int) -> "Layout":
        """The table as a workbook of that format has it. The names that later formats add are the user's own."""
        return replace(self, declared=[column for column in self.declared if column.format <= format])

    def tagged(self, tag: str) -> tuple[str, ...]:
        """The names of the columns that have one of TAGS."""
        return tuple(name for name, column in self.columns().items() if tag in column.tags)

    def headers(self, format: int = LATEST_FORMAT) -> list[str]:
        """Every name that a header row may have."""
        return [name for column in self.columns(format).values() for name in (column.name, *column.also)]

    def named(self, header: str) -> Column | None:
        """The column that a header stands for in the latest format, if any."""
        folded = names.fold(header)
        return next((c for c in self.columns().values() if folded in map(names.fold, (c.name, *c.also))), None)

    def added_by(self, format: int, headers: Collection[str]) -> list[str]:
        """Those of a user's headers that this format is the first to read."""
        added = set(map(names.fold, self.headers(format))) - set(map(names.fold, self.headers(format - 1)))
        return [name for name in headers if names.fold(name) in added]

    def how_to_read(self, headers: Collection[str], format: int) -> str:
        """The advice for those of a user's headers that only a later format reads, or "" if there are none."""
        found = {later: self.added_by(later, headers) for later in range(format + 1, LATEST_FORMAT + 1)}
        return ". ".join(f"To have {names.listed(some)} read, {turn_on(n)}" for n, some in found.items() if some)

    def recognise(self, table: Table, format: int = LATEST_FORMAT, harmless: Collection[str] = ()) -> list[str] | None:
        """Give the table's columns their proper names. Returns the others, or None if a required one is missing.

        A unit in a header is applied. A header that looks like a mistyped column is a fault, unless it is ``harmless``.
        """
        columns = self.columns(format).values()
        present = set(map(names.fold, table.columns))
        bounds = {n: c.bounds for c in columns for n in (c.name, *(() if names.fold(c.name) in present else c.also))}
        units.apply_to(table, bounds)
        additions = [column.name for column in columns if "addition" in column.tags]
        return table.recognise(
            [column.name for column in columns if column.blank == REQUIRED],
            [column.name for column in columns],
            [*harmless, *(header for header in table.columns if names.mistyped(header, additions))],
            {column.name: column.also for column in columns},
            {column.name: column.phrase for column in columns},
        )

    def filled_table(self, grid: Grid) -> Table | None:
        """The grid as this table, with any gap in a required column reported. None if such a column is missing."""
        if self.recognise(table := grid.table(self.headers())) is None:
            return None
        for column in self.columns().values():
            if column.blank == REQUIRED:
                table.require(column.name)
        return table
