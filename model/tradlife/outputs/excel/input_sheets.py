"""The sheets that hold a workbook's inputs, each beside the value that it was exported with."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_rowcol_to_cell

from tradlife.outputs.excel.leaves import GROUPS, Leaf
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, RATE, Sheet, Workbook, lines_needed, number_format

_TABLES = {
    "age": ("By age", "Rates by age", "Age"),
    "year": ("By year", "Rates and flows by year", "Year"),
    "path": ("Path", "How the path differs from the curve, year by year", "Year"),
    "total": ("Totals", "The book's totals by year, from the run", "t"),
    "holding": (
        "Holding inputs",
        "The listed holdings. Bonds and those in funds are not editable: the run's totals would not follow",
        "Asset",
    ),
    "lookup": ("Lookups", "Entries of the model's own tables", "Key"),
    "typed": ("Typed", "Values typed over formulas", "t or age"),
}
_NOT_EDITABLE = "The workbook cannot follow a change of this input. Change it in the model's input, and export again."


@dataclass
class InputSheets:
    """Where each input is, and formulas that count the changed ones."""

    addresses: dict[Leaf, str] = field(default_factory=dict)
    changed: list[str] = field(default_factory=list)
    changed_fixed: str = "0"


def write_inputs(workbook: Workbook, leaves: Iterable[Leaf], holdings: Sequence[str]) -> InputSheets:
    """Single values go on one sheet, each with a defined name. Tables get a sheet for each kind."""
    result, groups = InputSheets(), defaultdict(list)
    for leaf in leaves:
        groups[leaf.group].append(leaf)
    note = "Change a value in a cream cell, and everything recalculates. Each has a name, which the formulas use."
    _write_single(workbook.sheet("Inputs", "Inputs", note), [(g, groups[g]) for g in GROUPS if groups[g]], result)
    for group, (sheet_name, title, index) in _TABLES.items():
        if groups[group]:
            sheet = workbook.sheet(sheet_name, title, "To the right of the inputs are their values as exported.")
            _write_table(sheet, index, groups[group], result, holdings if group == "holding" else ())
    return result


def _write_single(sheet: Sheet, groups: list[tuple[str, list[Leaf]]], result: InputSheets) -> None:
    sheet.widths(34, 16, 16, 13, 84)
    sheet.headers(HEADER_ROW, ["Name", "Value", "As exported", "Editable", "  Meaning"], figures=(1, 2, 3))
    sheet.freeze(HEADER_ROW + 1, 1)
    row = first = HEADER_ROW + 1
    for group, leaves in groups:
        sheet.headers(row, [group, "", "", "", ""], style="section")
        row += 1
        for leaf in leaves:
            name = sheet.workbook.define(leaf.name, sheet.prefix + xl_rowcol_to_cell(row, 1, True, True))
            result.addresses[leaf] = name
            number = GENERAL if (number := number_format([leaf.value])) == RATE else number
            sheet.value(row, 0, name)
            _write_input(sheet, row, 1, 2, leaf, number)
            sheet.value(row, 3, "yes" if leaf.editable else "not editable", "text", GENERAL)
            sheet.value(row, 4, leaf.meaning, "meaning")
            row += 1
    now, then, editable = (sheet.prefix + sheet.range(first, column, row - 1, column) for column in (1, 2, 3))
    result.changed.append(f"SUMPRODUCT(--({now}<>{then}))")
    result.changed_fixed = f'SUMPRODUCT(({now}<>{then})*({editable}<>"yes"))'


def _write_table(sheet: Sheet, index: str, leaves: list[Leaf], result: InputSheets, labels: Sequence[str]) -> None:
    columns: dict[str, dict[int, Leaf]] = defaultdict(dict)
    for leaf in leaves:
        columns[leaf.name][leaf.index or 0] = leaf
    indexes = sorted({i for column in columns.values() for i in column})
    rows = {i: row for row, i in enumerate(indexes, HEADER_ROW + 2)}
    count, examples = len(columns), [next(iter(column.values())) for column in columns.values()]
    sheet.widths(20 if labels else 9, *[17] * count, 3, *[17] * count)
    sheet.headers(HEADER_ROW, [index, *columns, "", *columns], figures=range(2 * count + 2))
    meanings = [leaf.meaning + ("" if leaf.editable or labels else " Not editable.") for leaf in examples]
    sheet.headers(HEADER_ROW + 1, ["", *meanings, "", *["As exported."] * count], style="docstring")
    sheet.cells.set_row(HEADER_ROW + 1, 48)
    sheet.cells.set_row(HEADER_ROW, 15 * max(2, *(lines_needed(name, 17) for name in columns)))
    sheet.freeze(HEADER_ROW + 2, 1)
    for i, row in rows.items():
        sheet.value(row, 0, labels[i] if labels else i, "text", GENERAL)
    for position, column in enumerate(columns.values(), 1):
        number = number_format([leaf.value for leaf in column.values()])
        for i, leaf in column.items():
            result.addresses[leaf] = sheet.prefix + xl_rowcol_to_cell(rows[i], position)
            _write_input(sheet, rows[i], position, position + count + 1, leaf, number)
    top, bottom = HEADER_ROW + 2, max(rows.values())
    now, then = (sheet.prefix + sheet.range(top, left, bottom, left + count - 1) for left in (1, count + 2))
    result.changed.append(f"SUMPRODUCT(--({now}<>{then}))")


def _write_input(sheet: Sheet, row: int, column: int, copy_column: int, leaf: Leaf, number: str) -> None:
    sheet.value(row, column, leaf.value, "input" if leaf.editable else "fixed", number)
    sheet.value(row, copy_column, leaf.value, "model", number)
    if not leaf.editable:
        unchanged = f"={xl_rowcol_to_cell(row, column)}={xl_rowcol_to_cell(row, copy_column)}"
        rule = {"validate": "custom", "value": unchanged, "error_title": "Not editable", "error_message": _NOT_EDITABLE}
        sheet.cells.data_validation(row, column, row, column, rule)
