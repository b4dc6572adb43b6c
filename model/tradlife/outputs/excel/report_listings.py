"""The sheets of report.xlsx that list what the run used and gave, as values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.book import Book
from tradlife.inputs.layout import KEYS, TREATY
from tradlife.outputs.excel.report_cover import Check
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, WHOLE, Sheet, Workbook, lines_needed, number_format
from tradlife.outputs.labels import COLUMN_LABELS, ROW_FIGURES, row_lines
from tradlife.outputs.lines import regime_name
from tradlife.tabular import names
from tradlife.valuation.curves import CURVES
from tradlife.valuation.result import Valuation, cell_table, has_with_profit

_MOST_ROWS = 100_000
_IN_NET_FLOW = ("reins_premiums", "reins_recoveries", "overheads")
"""The parts of the net cash flow whose columns come after it."""
_CELLS_NOTE = (
    "Values from the run. A sum is over the rows of the book, even of a rate or an amount per policy. "
    "A cell of Portfolio has one value for each year, and a cell without t has only one."
)


def write_tables(workbook: Workbook, valuation: Valuation) -> None:
    """Add the sheets of the cash flows, and of the groups and the cells if the run had any."""
    numbers = {cell.column: number_format(np.ravel(valuation.cells[cell.asked]).tolist()) for cell in valuation._cells}
    if valuation.groups is not None:
        note = "Values from the run. Losses are the sums of the policies' own; shares are Euler's."
        note += " Both are net of what bonuses absorb." * has_with_profit(valuation)
        if len(valuation.groups) > _MOST_ROWS:
            note += f" These are the first {_MOST_ROWS:,}: groups.csv has them all."
        sheet = workbook.sheet("Groups", f"By {names.listed(valuation.groups.index.names)}", note)
        own = {risk.name: risk.label for risk in valuation._life_risks}
        own |= {cell.column: cell.label + "(0)" * cell.has_t for cell in valuation._cells}
        totals = {} if valuation.time_value_error is None else {"time_value_error": valuation.time_value_error}
        _write_frame(sheet, valuation.groups.head(_MOST_ROWS), 22, COLUMN_LABELS | own, numbers, totals)
    if valuation.group_cash_flows is not None:
        sheet = workbook.sheet("Group cash flows", "Best-estimate cash flows of each group", "Values from the run.")
        _write_frame(sheet, valuation.group_cash_flows, first_width=16)
    note = "Values from the run. Year t runs from time t to t + 1. The sheet BEL of report.xlsx has the timing."
    note += " They are those of the central path." * (valuation.time_value is not None)
    if later := [COLUMN_LABELS[name].lower() for name in _IN_NET_FLOW if name in valuation.cash_flows]:
        note += f" The net cash flow includes the {names.listed(later)}."
    sheet = workbook.sheet("Cash flows", "Best-estimate cash flows", note)
    _write_frame(sheet, valuation.cash_flows, first_width=7)
    sheet.end_block(HEADER_ROW + len(valuation.cash_flows) + 2)
    _write_curves(workbook, valuation)
    if (table := cell_table(valuation)) is not None:
        sheet = workbook.sheet("Cells", "The cells that were asked for", _CELLS_NOTE)
        rows = table.astype(object).where(table.notna(), "").reset_index().to_numpy().tolist()
        headers = ["Step", "Year", *(cell.label for cell in valuation._cells)]
        write_rows(sheet, headers, rows, [GENERAL, GENERAL, *numbers.values()], frozen=2, labels=2)
        sheet.widths(7, 7, *(max(len(header) + 2, 20) for header in headers[2:]))


def _write_curves(workbook: Workbook, valuation: Valuation) -> None:
    """Add a sheet of today's spot rates."""
    table, note = valuation.curves.dropna(axis="columns"), f"Values from the run: {valuation.record['interest_rates']}."
    sheet, count = workbook.sheet("Curves", "Spot rates, and the interest shocks", note), len(table.columns)
    rows = list(table.itertuples(name=None))
    write_rows(sheet, ["Maturity", *(CURVES[name] for name in table.columns)], rows, [GENERAL, *["0.000%"] * count])
    sheet.widths(10, *[13] * count)
    sheet.cells.set_row(HEADER_ROW, 30)


def write_reconciliation(workbook: Workbook, valuation: Valuation) -> Check:
    """Add a sheet of the rows that were read, left out and valued. Returns a check that they add up."""
    sheet = workbook.sheet("Policies", "From the rows read to the policies valued", "Values from the run.")
    lines: list[Any] = [
        (label, *(part[name] for name in ROW_FIGURES)) for label, part in row_lines(valuation.record["rows"])
    ]
    write_rows(sheet, ["Rows", *ROW_FIGURES.values()], lines, WHOLE)
    sheet.widths(30, 12, 18, 26)
    rest = sheet.range(HEADER_ROW + 2, 1, HEADER_ROW + len(lines), 1)
    formula = f'IF({sheet.prefix}$B${HEADER_ROW + 2}=SUM({sheet.prefix}{rest}),"OK","FAIL")'
    label = f"Each of the {lines[0][1]:,} rows read was valued, or left out for its status"
    return Check(label, formula, lines[0][1] == sum(line[1] for line in lines[1:]))


def write_assumptions(workbook: Workbook, book: Book, valuation: Valuation) -> None:
    """Add sheets of the effective parameters, and of the basis of each kind of policy."""
    note = "What the run used. Those that the formulas of this workbook depend on can be changed on the sheet Inputs."
    sheet = workbook.sheet("Assumptions", "Parameters", note)
    parameters = valuation.record["parameters"]
    write_rows(
        sheet, ["Parameter", "Value", " Source"], [(k, p["value"], f" {p['source']}") for k, p in parameters.items()]
    )
    sheet.widths(46, 58, 50)

    headers = [*KEYS, "Sex", *(name for name in book.basis_columns if not name.startswith("Has"))]
    examples = np.unique(book.policies.basis_choice, return_index=True)[1][:_MOST_ROWS]
    records = [book.select(int(row)) for row in examples]

    def applies(record: dict[str, Any], name: str) -> bool:
        return (
            not pd.isna(record[name]) and record.get(f"Has{name}", True) and (name not in TREATY or record["HasTreaty"])
        )

    rows = [[record[name] if applies(record, name) else "" for name in headers] for record in records]
    sheet = workbook.sheet(
        "Bases", "Pricing and best-estimate bases", "As they apply to each kind of policy in the book."
    )
    write_rows(sheet, headers, rows, frozen=len(KEYS) + 1)
    sheet.widths(*(max(len(str(cell)) for cell in column) + 3 for column in zip(headers, *rows, strict=True)))


def write_record(workbook: Workbook, valuation: Valuation, more: dict[str, Any] | None = None) -> None:
    """Add a sheet with the run's versions, hashes, counts and notices."""
    record = {key: value for key, value in valuation.record.items() if key not in ("parameters", "rows", "holdings")}
    entries = (
        pd.json_normalize({"regime": regime_name(valuation)} | record | (more or {})).astype(object).iloc[0].items()
    )
    rows = [(key, ", ".join(map(str, value)) if isinstance(value, list) else str(value)) for key, value in entries]
    sheet = workbook.sheet("Record", "The record of the run", "The same inputs and versions give the same figures.")
    sheet.widths(38, 86)
    sheet.headers(HEADER_ROW, ["Item", "Value"])
    for row, (key, text) in enumerate([*rows, *(("notice", notice) for notice in valuation.notices)], HEADER_ROW + 1):
        sheet.value(row, 0, key, "wrapped")
        sheet.value(row, 1, text, "wrapped")
        sheet.cells.set_row(row, min(15 * lines_needed(text, 80), 409))
        sheet.end_block(row + 1)


def _write_frame(
    sheet: Sheet,
    frame: pd.DataFrame,
    first_width: int,
    labels: Mapping[str, str] = COLUMN_LABELS,
    numbers: Mapping[str, str] | None = None,
    totals: Mapping[str, float] | None = None,
) -> None:
    """A table with the sum of each column below it. ``totals`` has those of the columns that do not add up."""
    keys = frame.index.nlevels
    headers = [*map(str, frame.index.names), *(labels[name] for name in frame.columns)]
    formats = [*[GENERAL] * keys, *((numbers or {}).get(name, WHOLE) for name in frame.columns)]
    write_rows(sheet, headers, list(frame.reset_index().itertuples(index=False, name=None)), formats, keys, labels=keys)
    sheet.widths(
        *[first_width] * keys, *(max(16, *(len(word) + 2 for word in header.split())) for header in headers[keys:])
    )
    sheet.cells.set_row(HEADER_ROW, 30)
    total = HEADER_ROW + len(frame) + 1
    sheet.headers(total, ["Total", *[""] * (keys - 1)], style="result")
    for column, name in enumerate(frame.columns, keys):
        if totals and name in totals:
            sheet.value(total, column, totals[name], "result", formats[column])
        else:
            cells = sheet.range(HEADER_ROW + 1, column, total - 1, column)
            sheet.formula(total, column, f"SUM({cells})", float(frame[name].sum()), "result", formats[column])


def write_rows(
    sheet: Sheet,
    headers: Sequence[str],
    rows: Sequence[Sequence[Any]],
    number: str | Sequence[str] = GENERAL,
    frozen: int = 1,
    labels: int = 1,
) -> None:
    """A table of values, each row after its ``labels``. A column whose header starts with a space holds text."""
    figures = [i for i, header in enumerate(headers) if i >= labels and header[0] != " "]
    formats = [number] * len(headers) if isinstance(number, str) else number
    sheet.headers(HEADER_ROW, headers, figures)
    sheet.freeze(HEADER_ROW + 1, frozen)
    for row, cells in enumerate(rows, HEADER_ROW + 1):
        for column, cell in enumerate(cells):
            style = "label" if column < labels else "model"
            sheet.value(row, column, cell, style, formats[column] if column in figures else None)
