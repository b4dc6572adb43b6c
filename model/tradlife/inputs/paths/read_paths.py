"""Reads a file of paths, which has a row for each path and year."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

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
    wanted = Wanted("Paths", "rows of paths", [*PATHS.headers(), *mapping.sources()], MOST_ROWS)
    table, source = read_table_file(given, wanted, partial(_checked_rows, mapping=mapping, wanted=wanted), findings)
    findings.raise_problems()
    found = _by_path_and_year(table)
    classes = tuple(name for name in CLASSES if name in found)
    indices = {name: found[name] if name in found else 1 / found["deflator"] for name in CLASSES}
    said = tuple(dict.fromkeys(findings.notices))
    return PathSet(source.name, found["deflator"], **indices, source=source, notices=said, classes=classes)


def _checked_rows(batches: Iterable[Table], mapping: Mapping, wanted: Wanted) -> Table:
    """The batches end to end, with their cells as numbers."""
    parts, rows = [], 0
    for batch in batches:
        wanted.check_count(rows := rows + len(batch), batch.where)
        table = mapping.apply(batch).table
        if (others := PATHS.recognise(table)) is None:
            table.findings.raise_problems()
        if others:
            table.notice(f"{names.listed(others)} is not used; the model reads {names.listed(PATHS.columns())}")
        given = [name for name in PATHS.columns() if name in table.columns]
        for name in given:
            table.require(name)
        parts.append(pd.DataFrame({name: np.asarray(PATHS[name].read(table)) for name in given}, table.row_numbers))
    whole = pd.concat(parts)
    return table.with_columns({name: whole[name].reset_index(drop=True) for name in whole}, whole.index.to_numpy())


def _by_path_and_year(table: Table) -> dict[str, Floats]:
    """Each column of values as an array, once every path is known to have each year once."""
    ids, year = table.columns["Path"], table.columns["Year"].to_numpy(dtype=int)
    path, labels = pd.factorize(ids, sort=not any(isinstance(label, str) for label in ids.unique()))
    table.row_name = lambda row: f"path {ids[row]}, year {year[row]}"
    values = {name: table.columns[name].to_numpy() for name in _VALUES if name in table.columns}
    for name, column in values.items():
        table.report(column <= 0, lambda row: f"{name} {column[row]:g} is not positive")  # noqa: B023
    last = int(year.max(initial=0))
    table.report(pd.Index(path * (last + 1) + year).duplicated(), lambda _: "an earlier row has this path and year")
    if len(labels) < FEWEST_PATHS or not last:
        table.problem(f"it needs at least {FEWEST_PATHS} paths, with a row for each year from 1")
    table.findings.raise_problems()
    arrays = {name.lower(): np.ones((len(labels), last + 1)) for name in values}
    for name, column in values.items():
        arrays[name.lower()][path, year] = column
    return arrays
