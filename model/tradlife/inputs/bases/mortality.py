"""MortalityTables: yearly rates by table, sex and age."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tradlife.inputs.bounds import AGE
from tradlife.inputs.products import SEXES
from tradlife.tabular import names
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label
from tradlife.tabular.sequence import in_sequence
from tradlife.tabular.table import Bounds, Table, is_blank

_LOWEST_USUAL_LAST_RATE = 0.3
_RATE = Bounds(0, 1, hint="; write 3 per mille as 0.003")


@dataclass(frozen=True)
class AgeTable:
    """One column of rates, for every age from ``first_age`` on."""

    first_age: int
    rates: tuple[float, ...]
    is_closed: bool = False
    """Whether this is a table of mortality, which nobody outlives, and not one of disability."""
    select: dict[int, tuple[float, ...]] = field(default_factory=dict)
    """By age at issue, the rates of the first policy years. After them the ultimate ``rates`` apply."""

    def selected_at(self, age: int) -> "AgeTable":
        """The rates by attained age for lives of that age at issue."""
        if not (first := self.select.get(age)):
            return self
        return AgeTable(age, (*first, *self.rates[age + len(first) - self.first_age :]), self.is_closed)

    @property
    def last_age(self) -> int:
        """The first age with a rate of 1, else the last age that is filled."""
        return self.first_age + (self.rates.index(1) if 1 in self.rates else len(self.rates) - 1)

    @property
    def is_cut_short(self) -> bool:
        """Whether the table stops at an age that many would outlive."""
        return 1 not in self.rates and self.rates[-1] < _LOWEST_USUAL_LAST_RATE

    def rate(self, age: int) -> float:
        """The rate as typed, and NaN below the table's start. Past its end, 1 if it is closed, else 0."""
        if age < self.first_age:
            return float("nan")
        if self.is_closed and age > self.last_age:
            return 1.0
        return self.rates[age - self.first_age] if age - self.first_age < len(self.rates) else 0.0


@dataclass(frozen=True)
class Scale:
    """Yearly improvements in mortality: a row for each age, with a column for each calendar year or one for all."""

    first_age: int
    first_year: int | None
    rates: tuple[tuple[float, ...], ...]

    def place(self, age: int, year: int) -> tuple[int, int | None]:
        """The age and year of the entry that applies: the last of each continues."""
        age = min(age, self.first_age + len(self.rates) - 1)
        return age, None if self.first_year is None else min(year, self.first_year + len(self.rates[0]) - 1)

    def rate(self, age: int, year: int) -> float:
        """The improvement at an age in a calendar year, or NaN before the scale's first age or year."""
        age, column = self.place(age, year)
        row, position = age - self.first_age, (column or 0) - (self.first_year or 0)
        return self.rates[row][position] if min(row, position) >= 0 else float("nan")


Mortality = dict[tuple[Label, str], AgeTable]


def read_mortality(grid: Grid) -> Mortality | None:
    """The tables by id and sex, or None if their layout is faulty."""
    sexes = {names.fold(s): sex for sex, others in SEXES.items() for s in (sex, *others)}
    top = next(
        (i for i, (_, row) in enumerate(grid.rows) if i and any(names.fold(c) in sexes for c in row[1:])),
        None,
    )
    if top is None:
        grid.findings.problems.append(
            f"{grid.where}: it needs two header rows, the table id and then the sex (M or F), above the ages"
        )
        return None
    (id_row, ids), (sex_row, sex_cells) = grid.rows[top - 1], grid.rows[top]
    problems = len(grid.findings.problems)
    keys: dict[str, tuple[Label, str]] = {}
    headers: list[Any] = ["age"]
    table_id: Label | None = None
    for typed_id, typed_sex in zip(ids[1:], sex_cells[1:], strict=True):
        table_id = table_id if is_blank(typed_id) else names.label(typed_id)
        sex = sexes.get(names.fold(typed_sex))
        headers.append(f"table {table_id} ({sex})" if sex else None)
        if sex and table_id is None:
            grid.findings.problems.append(f"{grid.where} row {id_row}: the first table has no id")
        elif sex and table_id is not None:
            keys[headers[-1]] = table_id, sex
        elif not is_blank(typed_sex):
            grid.findings.problems.append(f"{grid.where} row {sex_row}: sex {typed_sex!r} is not M or F")
    if len(grid.findings.problems) > problems:
        return None
    table = Table.from_cells(grid.where, headers, grid.rows[top + 1 :], grid.findings)
    table.require("age")
    ages = table.numbers("age", AGE)
    order = in_sequence(table, "age", ages)
    columns = {key: _column(table, header, ages, order) for header, key in keys.items()}
    return None if order is None else {key: column for key, column in columns.items() if column}


def _column(table: Table, header: str, ages: Any, order: Any) -> AgeTable | None:
    rates = table.numbers(header, _RATE)
    if len(heavy := np.flatnonzero((ages >= 5) & (ages <= 40) & (rates > 0.05) & (rates < 1))):
        table.notice(
            f"{header} has {rates[heavy[0]]:g} at age {ages[heavy[0]]:.0f}; are its rates per mille or in percent?"
        )
    if order is None or not len(filled := np.flatnonzero(~table.blank(header)[order])):
        return None
    span = order[filled[0] : filled[-1] + 1]
    gaps = table.blank(header) & np.isin(np.arange(len(table)), span)
    table.report(gaps, lambda i: f"{header} has no rate at age {ages[i]:.0f}, between ages that have one")
    return AgeTable(int(ages[span[0]]), tuple(rates[span].tolist()))
