"""The two tables that a regime file names: interest shocks by maturity, and spread shocks by duration."""

from pathlib import Path

import pandas as pd

from tradlife.inputs.bounds import RATE, YEARS
from tradlife.inputs.ratings import credit_step
from tradlife.inputs.regime.schema import CREDIT_STEPS
from tradlife.inputs.yearly import YearlyRates
from tradlife.support import paths
from tradlife.tabular import names
from tradlife.tabular.delimited import read_delimited
from tradlife.tabular.files import Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.sequence import in_sequence
from tradlife.tabular.table import Bounds, Table

SpreadShocks = dict[tuple[str, int | str], dict[float, dict[str, float]]]
"""By type and step, and then by the duration that a row starts from, its a and b."""

_INTEREST_COLUMNS = {
    "parallel": (),
    "relative": ("up", "down"),
    "relative-and-shift": ("s_up", "b_up", "s_down", "b_down", "floor"),
}
_INTEREST_BOUNDS = {"up": Bounds(0, 10), "s_up": Bounds(0, 10), "floor": Bounds(-0.2, 0.2)}
_INTEREST_BOUNDS |= {"b_up": Bounds(0, 0.2), "b_down": Bounds(0, 0.2)}
_SPREAD_COLUMNS = ["type", "cqs", "from", "a", "b"]


def read_interest_shocks(
    folder: Path, name: str, method: str, findings: Findings
) -> tuple[dict[str, YearlyRates], Source]:
    """Each column of the table of interest shocks. It must have those that the method needs."""
    needed = ["maturity", *_INTEREST_COLUMNS[method]]
    table, source = _table(folder, name, needed, findings)
    every = [column for columns in _INTEREST_COLUMNS.values() for column in columns]
    if table.recognise(needed, every) is None:
        return {}, source
    present = [column for column in every if column in table.columns]
    for column in ("maturity", *present):
        table.require(column)
    order = in_sequence(table, "maturity", table.numbers("maturity", YEARS), start=1)
    columns = {column: table.numbers(column, _INTEREST_BOUNDS.get(column, Bounds(0, 1))) for column in present}
    return {column: YearlyRates(tuple(values[order].tolist())) for column, values in columns.items()}, source


def read_spread_shocks(folder: Path, name: str, findings: Findings) -> tuple[SpreadShocks, Source]:
    """The table of spread shocks. Every step of BOND must have rows, and those of a type and step start from 0."""
    table, source = _table(folder, name, _SPREAD_COLUMNS, findings)
    shocks: SpreadShocks = {}
    faults = len(findings.problems)
    if table.recognise(_SPREAD_COLUMNS) is None:
        return shocks, source
    for column in _SPREAD_COLUMNS:
        table.require(column)
    kinds = table.choices("type", dict.fromkeys(["BOND", "COVERED", "GOV_OTHER"], ()))
    numbers = (table.numbers(c, b).tolist() for c, b in (("from", Bounds(0, 200)), ("a", RATE), ("b", RATE)))
    for position, row in enumerate(zip(kinds, table.labels("cqs", credit_step), *numbers, strict=True)):
        kind, cqs, start, a, b = row
        if not any(map(pd.isna, row)):
            if start in shocks.setdefault((kind, cqs), {}):
                table.problem(f"{kind} of step {cqs} already has a row from {start:g}", position)
            shocks[kind, cqs][start] = {"a": a, "b": b}
    wanted = dict.fromkeys([*(("BOND", cqs) for cqs in CREDIT_STEPS), *shocks])
    lacking = [f"{kind} of step {cqs}" for kind, cqs in wanted if 0 not in shocks.get((kind, cqs), {})]
    if lacking and len(findings.problems) == faults:
        table.problem(f"it has no row from 0 for {names.listed(lacking)}")
    return shocks, source


def _table(folder: Path, name: str, headers: list[str], findings: Findings) -> tuple[Table, Source]:
    """A table that a regime file names. A copy of a shipped regime still finds the shipped table."""
    path = paths.REGIMES / name if not (folder / name).exists() and (paths.REGIMES / name).exists() else folder / name
    content, source = read_file(path)
    return read_delimited(content, source.name, findings).table(headers), source
