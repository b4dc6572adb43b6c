"""The two small tables without headers: ConstParams and PremiumWaiverCost."""

import math
from collections.abc import Collection

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bounds import SMALL_RATE, YEARS
from tradlife.inputs.layout import CONST_PARAMS, CONSTANTS
from tradlife.inputs.layout.column import LATEST_FORMAT, turn_on
from tradlife.inputs.own_inputs import Own, own_cells
from tradlife.inputs.settings import Settings, read_settings
from tradlife.tabular import names, numbers, units
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Table, is_blank
from tradlife.version import __version__

_NO_WAIVER = ((math.inf, 0.0),)


def read_constants(grid: Grid | None, used: Collection[str]) -> tuple[dict[str, float], Settings, dict[str, Own]]:
    """The amounts and rates by their proper names, the settings, and the user's own. Formulas read the ``used``."""
    if grid is None:
        return {}, Settings(), {}
    if all(isinstance(note, str | None) and not numbers.readings(note or "") for _, r in grid.rows for note in r[2:]):
        grid.rows = [(number, row[:2]) for number, row in grid.rows if not all(map(is_blank, row[:2]))]
    table = grid.headless(["name", "value"], lambda row: len(row) > 1 and names.fold(row[1]) == "value")
    table.require("name")
    format = _format(table)
    declared = CONST_PARAMS.columns(format)
    proper, rows, own = {names.fold(name): name for name in declared}, {}, dict[str, Own]()
    plain = set(map(names.fold, table.columns["name"]))
    for position, typed in enumerate(table.columns["name"]):
        header = units.split(str(typed))
        name = proper.get(names.fold(header.name))
        if name and (names.fold(typed) == names.fold(name) or names.fold(name) not in plain):
            cell = table.columns["value"].iloc[[position]]
            row = table.with_columns({header.typed: cell}, [table.row_numbers[position]])
            row = row.with_columns({name: header.convert(row, name, declared[name].bounds)})
            row.require(name)
            if name in rows:
                row.problem(f"{name} is given twice", 0)
            rows[name] = row
        elif typed is not None:
            own[header.typed.strip()] = _own_constant(table, position, header.typed.strip() in own)
            if header.typed.strip() not in used:
                _report_unknown(table, position, format)
    constants = {name: float(CONSTANTS[name].read(row)[0]) for name, row in rows.items() if name in CONSTANTS}
    if constants.get("TaxRate") and not constants.get("DeferredTaxLiability"):
        table.notice("TaxRate has no effect: a loss saves tax only up to DeferredTaxLiability, which is 0")
    if constants.get("DeferredTaxLiability") and "TaxRate" not in constants:
        table.notice("there is no TaxRate, so DeferredTaxLiability absorbs none of the SCR")
    return constants, read_settings(rows, format) if format > 1 else Settings(), own


def _own_constant(table: Table, position: int, is_repeated: bool) -> Own:
    name = str(table.columns["name"].iloc[position]).strip()
    row = table.with_columns({name: table.columns["value"].iloc[[position]]}, [table.row_numbers[position]]).unchecked()
    row.require(name)
    if is_repeated:
        row.problem(f"{name} is given twice", 0)
    return Own(own_cells(row, name)[0], tuple(row.findings.problems))


def _format(table: Table) -> int:
    """The workbook's Format. A later one than we know is refused at once, as no other fault in it could be trusted."""
    format = 1
    for number, name, value in zip(table.row_numbers, table.columns["name"], table.columns["value"], strict=True):
        given = min(numbers.readings(str(value)).values(), default=1) if names.fold(name) == "format" else 1
        if given > 2 and given not in range(LATEST_FORMAT + 1):
            raise InputError(
                f"{table.where} row {number}: Format is {given:g}, but tradlife {__version__} reads formats 1 to "
                f"{LATEST_FORMAT}, and would leave out what that one adds. Install a later release"
            )
        format = int(given) if given in range(2, LATEST_FORMAT + 1) else format
    return format


def _report_unknown(table: Table, position: int, format: int) -> None:
    typed, known = table.columns["name"].iloc[position], list(CONST_PARAMS.columns(format))
    if later := CONST_PARAMS.named(typed):
        advice = turn_on(min(column.format for column in CONST_PARAMS.declared if column.name == later.name))
        table.notice(f"{typed} is not used in a workbook of format {format}; to have it read, {advice}")
        return
    if names.fold(typed) in ("tier1", "tier1unrestricted") and "Tier2" in known:
        table.problem(
            f"{typed} is not given: it is the own funds that Tier1Restricted, Tier2 and Tier3 leave", position
        )
        return
    amounts = [name for name in known if name in CONSTANTS]
    meant = names.mistyped(typed, known) or names.resembled(typed, amounts)
    if meant and names.fold(meant) not in map(names.fold, table.columns["name"]):
        table.problem(names.slip_advice(typed, meant, CONST_PARAMS[meant].phrase), position)
    else:
        table.notice(f"{typed} is not used; the model reads {names.listed(known)}")


def read_waiver_costs(grid: Grid | None) -> tuple[tuple[float, float], ...]:
    """Each row's bound on the premium term and its cost. A blank bound is infinite."""
    if grid is None or not grid.rows:
        return _NO_WAIVER
    if all(len(row) == 1 for _, row in grid.rows):  # a sheet with one cost for every term
        grid.rows = [(number, [None, *row]) for number, row in grid.rows]
    table = grid.headless(["bound", "cost"], lambda row: all(str(cell)[:1].isalpha() and cell for cell in row))
    table.require("cost")
    bounds, costs = table.numbers("bound", YEARS, default=math.inf), table.numbers("cost", SMALL_RATE)
    hidden = np.concatenate([[False], bounds[1:] <= bounds[:-1]])[: len(table)]
    table.report(hidden, lambda _: "no premium term can reach this row; bounds must rise, with a blank one last")
    return tuple(zip(bounds.tolist(), costs.tolist(), strict=True)) or _NO_WAIVER
