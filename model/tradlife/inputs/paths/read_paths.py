"""Reads a file of paths, which has a row for each path and year."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.extracts.table_file import Wanted, read_table_file
from tradlife.inputs.layout import PATHS
from tradlife.inputs.paths.path_set import CLASSES, FEWEST_PATHS, PathSet
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Floats, Table

MOST_ROWS = 15_000_000
_VALUES = ("Deflator", *map(str.title, CLASSES))


def read_paths(given: PathLike | pd.DataFrame, mapping: Mapping | None = None) -> PathSet:
    """The checked paths: in the order of their ids if those are numbers, and else in that of the file."""
    findings, mapping = Findings(), mapping or Mapping(PATHS)
    wanted = Wanted("Paths", "rows of paths", [*PATHS.headers(), *mapping.sources()], MOST_ROWS, is_numeric=True)
    table, source = read_table_file(given, wanted, partial(_checked_rows, mapping=mapping, wanted=wanted), findings)
    findings.raise_problems()
    found = _by_path_and_year(table)
    classes = tuple(name for name in CLASSES if name in found)
    indices: dict[str, Any] = {name: found[name] if name in found else 1 / found["deflator"] for name in CLASSES}
    said = tuple(dict.fromkeys(findings.notices))
    return PathSet(source.name, found["deflator"], **indices, source=source, notices=said, classes=classes)


def _checked_rows(batches: Iterable[Table], mapping: Mapping, wanted: Wanted) -> Table:
    """The batches end to end, with their cells as numbers."""
    parts, rows = [], 0
    for batch in batches:
        wanted.check_count(rows := rows + len(batch), batch.where)
        table = (mapped := mapping.apply(batch)).table
        if (others := PATHS.recognise(table)) is None:
            table.findings.raise_problems()
        if unused := [name for name in others or () if name not in mapped.kept]:
            table.notice(f"{names.listed(unused)} is not used; the model reads {names.listed(PATHS.columns())}")
        given = [name for name in PATHS.columns() if name in table.columns]
        for name in given:
            table.require(name)
        _refuse_calendar_years(table)
        numbers = {name: np.asarray(PATHS[name].read(table)) for name in given}
        parts.append(pd.DataFrame(numbers, np.asarray(table.row_numbers)))
    whole = pd.concat(parts)
    return table.with_columns({name: whole[name].reset_index(drop=True) for name in given}, whole.index.to_numpy())


def _refuse_calendar_years(table: Table) -> None:
    """One fault says so if Year is such as 2027, in place of one for every row."""
    first = pd.to_numeric(table.columns["Year"].head(100).astype(object), errors="coerce").astype(float).min()
    if 1900 < first < 2200:
        table.problem(f"Year has calendar years, such as {first:.0f}. It must count from the valuation date: 1, 2, 3")
        table.findings.raise_problems()


def _by_path_and_year(table: Table) -> dict[str, Floats]:
    """Each column of values as an array, once every path is known to have each year once."""
    ids, year = table.columns["Path"], table.columns["Year"].to_numpy(dtype=int)
    path, labels = pd.factorize(ids, sort=not any(isinstance(label, str) for label in ids.unique()))
    table.row_name = lambda row: f"path {ids[row]}, year {year[row]}"
    values = {name: table.columns[name].to_numpy() for name in _VALUES if name in table.columns}
    for name, column in values.items():
        _check_levels(table, name, column, year)
    last = int(year.max(initial=0))
    table.report(pd.Index(path * (last + 1) + year).duplicated(), lambda _: "an earlier row has this path and year")
    if len(labels) < FEWEST_PATHS or not last:
        table.problem(f"it needs at least {FEWEST_PATHS} paths, with a row for each year from 1")
    elif not (year % 12).any():
        table.problem("Year has only multiples of 12. If it counts months, divide it by 12")
    else:
        _check_lengths(table, labels, path, year)
    table.findings.raise_problems()
    arrays = {name.lower(): np.ones((len(labels), last + 1)) for name in values}
    for name, column in values.items():
        arrays[name.lower()][path, year] = np.where(year, column, 1.0)
        if _is_year_by_year(arrays[name.lower()]):
            table.problem(f"{name} seems to hold each year's own factor; give their running product, from year 0")
    table.findings.raise_problems()
    return arrays


def _check_levels(table: Table, name: str, column: Floats, year: NDArray[np.int_]) -> None:
    """A column must be an index that starts at 1. If all of it is something else, one fault says so."""
    first = float(np.median(column[year == 1])) if (year == 1).any() else 1.0
    start = f"{name} is about {first:.3g} at year 1, but it must be an index that is 1 at year 0"
    if first < 0.5:
        table.problem(f"{start}. These look like rates or returns: give the running product of 1 plus each")
    elif first > 2:
        table.problem(f"{start}. If it starts at 100, say, give Mapping a row for Paths from {name} / 100 to {name}")
    else:
        table.report(column <= 0, lambda row: f"{name} {column[row]:g} is not positive")
        table.report(
            (year == 0) & (column > 0) & (abs(column - 1) > 1e-6), lambda row: f"{name} {column[row]:g} is not 1"
        )


def _check_lengths(table: Table, labels: Any, path: NDArray[np.intp], year: NDArray[np.int_]) -> None:
    """Every path must have every year from 1 to the last."""
    has = np.zeros((len(labels), year.max() + 1), dtype=bool)
    has[path, year] = has[:, 0] = True
    if len(short := np.flatnonzero(~has.all(axis=1))):
        missing = names.first_few([str(year) for year in np.flatnonzero(~has[short[0]])])
        others = f", and {len(short) - 1:,} more of the {len(labels):,} paths have gaps" * (len(short) > 1)
        table.problem(
            f"path {labels[short[0]]} has no row for year {missing}{others}. Every path needs every year from 1 to "
            f"the last, which is {year.max()}"
        )


def _is_year_by_year(index: Floats) -> bool:
    """Whether an index gives back each year's move in the next, as yearly factors do: with a correlation of -1/2."""
    moves = np.diff(np.log(index), axis=1)
    moves -= moves.mean(axis=0)
    size = (moves**2).mean()
    return bool(moves[1:, 1:].size >= 200 and size > 1e-4 and (moves[:, 1:] * moves[:, :-1]).mean() < -0.35 * size)
