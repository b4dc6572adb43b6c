"""The sheet Paths of report.xlsx: the time value of the guarantees, and the evidence behind it."""

from collections.abc import Sequence
from typing import Any

from tradlife.inputs.paths.martingale import MOST_ERRORS
from tradlife.outputs.charts.path_charts import path_charts
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, WHOLE, Sheet, Workbook
from tradlife.outputs.lines import line_label
from tradlife.studies.path_evidence import PathEvidence
from tradlife.valuation.result import LINES, Valuation

_LAST_COLUMN, _TEXT_WIDTH = 4, 100
_BY_LINE = (
    "The standard error is that of sampling alone, and says nothing of the volatilities. The errors of the lines do "
    "not add up. The risk margin, the run-off and the cash flows are on the central path."
)
_CONVERGENCE = "Each smaller set is fitted and valued by itself. Its standard error is that of the run, scaled up."
_MARTINGALE = (
    "Each mean should be 1, and a year fails if it is over {} standard errors away. The deflator is taken over the "
    "prices of {}. The fit then makes every mean exactly 1. martingale_tests.csv has each year."
)


def write_paths(workbook: Workbook, evidence: PathEvidence) -> None:
    """Add the sheet: three tables, and then the charts."""
    valuation, paths = evidence.valuation, evidence.valuation.record["paths"]
    origin = f"in {paths['name']}" if paths["seed"] is None else f"from seed {paths['seed']}"
    note = f"Values from the run, on {paths['count']:,} paths of {paths['years']} years {origin}."
    sheet = workbook.sheet("Paths", "The time value of the guarantees", note)
    sheet.cells.hide_gridlines(2)
    sheet.widths(30, *[18] * _LAST_COLUMN)
    row = _write_lines(sheet, HEADER_ROW, valuation)
    headers = ["Convergence: paths used", "BEL", "Time value", "Standard error"]
    steps = [(f"{count:,}", *figures) for count, *figures in evidence.convergence.itertuples(name=None)]
    row = _write_table(sheet, row, headers, steps, [WHOLE] * 3)
    row = _write_note(sheet, row, _CONVERGENCE)
    row = _write_tests(sheet, row, evidence)
    if paths["constants"]:
        made = [*paths["constants"].items(), ("Term of the bond index, in years", round(paths["bond_term"], 2))]
        row = _write_table(sheet, row, ["The generator", "Value"], made, [GENERAL]) + 1
    sheet.end_block(row)
    for name, content in path_charts(evidence).items():
        row = sheet.picture(row, name, content)


def _write_lines(sheet: Sheet, top: int, valuation: Valuation) -> int:
    found, rows = valuation.time_value_by_line or {}, []
    for name in LINES:
        bel, value = valuation.bel_by_line[name], found[name]["value"]
        rows.append((line_label(valuation, name), bel - value, value, bel, found[name]["error"]))
    headers = ["Line of business", "On the central path", "Time value", "BEL", "Standard error"]
    total = _write_table(sheet, top, headers, rows, [WHOLE] * 4)
    sheet.value(total, 0, "Total", "result")
    for column in (1, 2, 3):
        cells = sheet.range(top + 1, column, total - 1, column)
        sheet.formula(total, column, f"SUM({cells})", sum(row[column] for row in rows), "result", WHOLE)
    sheet.value(total, 4, valuation.time_value_error, "result", WHOLE)
    return _write_note(sheet, total + 1, _BY_LINE)


def _write_tests(sheet: Sheet, top: int, evidence: PathEvidence) -> int:
    rows = []
    for asset, table in evidence.martingale.groupby("asset", sort=False):
        (_, year), mean, error, _ = next(table.sort_values("mean", key=lambda m: -abs(m - 1)).itertuples(name=None))
        rows.append((str(asset).title(), int(table["fails"].sum()), int(year), mean, error))
    headers = [
        "Martingale test, before the fit",
        "Years that fail",
        "Year furthest from 1",
        "Its mean",
        "Standard error",
    ]
    end = _write_table(sheet, top, headers, rows, [GENERAL, GENERAL, "0.0000", "0.0000"])
    for row, (_, failures, *_) in enumerate(rows, top + 1):
        sheet.value(row, 1, failures, "marked" if failures else "model", GENERAL)
    return _write_note(sheet, end, _MARTINGALE.format(MOST_ERRORS, evidence.tested_curve))


def _write_table(
    sheet: Sheet, top: int, headers: Sequence[str], rows: Sequence[Sequence[Any]], formats: Sequence[str]
) -> int:
    """Write labelled rows of values under their headers, and return the row after them."""
    sheet.headers(top, headers, range(1, len(headers)))
    for row, (label, *values) in enumerate(rows, top + 1):
        sheet.value(row, 0, label, "label")
        for column, (value, number) in enumerate(zip(values, formats, strict=True), 1):
            sheet.value(row, column, value, "model", number)
    return top + len(rows) + 1


def _write_note(sheet: Sheet, row: int, text: str) -> int:
    sheet.paragraph(row, _LAST_COLUMN, text, _TEXT_WIDTH, "remark")
    return row + 2
