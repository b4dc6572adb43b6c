"""The sheets of an analysis of change, of the sensitivities and of a comparison of regimes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from tradlife.outputs.charts import study_charts
from tradlife.outputs.excel.paths_sheet import write_paths
from tradlife.outputs.excel.report_listings import write_record
from tradlife.outputs.excel.sheets import HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.labels import RATIOS
from tradlife.outputs.lines import GROSS_NOTE
from tradlife.outputs.terminal import change as words
from tradlife.outputs.terminal.studies import compared_headers, compared_lines, sensitive_figures
from tradlife.outputs.terminal.summary import heading
from tradlife.studies.change.result import Change
from tradlife.studies.path_evidence import PathEvidence
from tradlife.valuation.result import Valuation, has_with_profit

_MOVE, _POINTS = "+#,##0;-#,##0;0", '+0.0" pp";-0.0" pp";0.0" pp"'
_FORMATS = {"level": WHOLE, "move": _MOVE, "count": "#,##0.0", "ratio": PERCENT, "points": _POINTS}
_FORMATS |= {"return": "+0.00%;-0.00%;0.00%"}
_VALUES = "Each is a full valuation, and its figures are values from the run."


@dataclass(frozen=True)
class Studies:
    """The studies that go with a valuation."""

    change: Change | None = None
    sensitivities: dict[str, Valuation] | None = None
    regimes: list[Valuation] | None = None
    paths: PathEvidence | None = None

    @cached_property
    def waterfalls(self) -> dict[str, bytes]:
        """By file name, the charts of the analysis of change. Its sheet shows some of them too."""
        return study_charts.waterfalls(self.change) if self.change else {}


def write_studies(workbook: Workbook, studies: Studies) -> None:
    """Add a sheet for each of the studies that was run."""
    if studies.paths:
        write_paths(workbook, studies.paths)
    if studies.change:
        _write_change(
            workbook.sheet("Change", "Analysis of change", words.ORDER_NOTE), studies.change, studies.waterfalls
        )
    if studies.sensitivities:
        _write_sensitivities(workbook.sheet("Sensitivities", "Sensitivities", _VALUES), studies.sensitivities)
    if studies.regimes:
        note = _VALUES + f" {GROSS_NOTE}" * any(map(has_with_profit, studies.regimes))
        _write_regimes(workbook.sheet("Regimes", "The position under each regime", note), studies.regimes)


def study_bytes(studies: Studies, valuation: Valuation, more: dict[str, Any] | None = None) -> bytes:
    """A workbook of the studies' sheets alone, with the record of the run."""
    write_studies(workbook := Workbook(heading(valuation)), studies)
    write_record(workbook, valuation, more)
    return workbook.content()


def _level(sheet: Sheet, row: int, column: int, name: str, value: Any, style: str = "model") -> None:
    sheet.value(
        row, column, None if value is None or math.isnan(value) else value, style, PERCENT if name in RATIOS else WHOLE
    )


def _move(
    sheet: Sheet, at: tuple[int, int], name: str, ends: dict[tuple[int, int], Any], style: str = "formula"
) -> None:
    """A formula for the second of two cells less the first. A ratio's move is in points."""
    (first, before), (second, after) = ends.items()
    text, scale = f"{xl_rowcol_to_cell(*second)}-{xl_rowcol_to_cell(*first)}", 100 if name in RATIOS else 1
    if before is None or after is None or math.isnan(after - before):
        sheet.value(*at, None, style, WHOLE)
    else:
        move = scale * (after - before)
        signed, plain, places = (_POINTS, '0.0" pp"', 1) if scale > 1 else (_MOVE, WHOLE, 0)
        shown = plain if move and not round(move, places) else signed  # or a trifle would show as +0
        sheet.formula(*at, f"100*({text})" if scale > 1 else text, move, style, shown)


def _write_change(sheet: Sheet, change: Change, charts: dict[str, bytes]) -> None:
    sheet.cells.hide_gridlines(2)
    sheet.widths(42, *[13.5] * 7)
    figures, levels, top = range(1, len(words.FIGURE_LABELS) + 1), change.steps.to_numpy().tolist(), HEADER_ROW
    for label, valuation in (("Opening", change.opening), ("Closing", change.closing)):
        sheet.paragraph(top, len(figures), f"{label}: {heading(valuation)}", 115)
        top += 1
    first, labels = top + 2, list(words.STEP_LABELS.values())
    after = first + len(levels) + 3
    sheet.headers(first - 1, ["Change", *words.FIGURE_LABELS.values()], figures)
    sheet.headers(after - 1, ["The position after each step", *words.FIGURE_LABELS.values()], figures)
    for step, label in enumerate(labels):
        sheet.value(first + step, 0, label, "text" if step else "result")
        sheet.value(after + step, 0, label)
    sheet.value(last := first + len(levels), 0, "Closing", "result")
    for column, name in enumerate(words.FIGURE_LABELS, 1):
        values = [level[column - 1] for level in levels]
        for step, value in enumerate(values):
            _level(sheet, after + step, column, name, value)
            if step:
                ends = {(after + n, column): values[n] for n in (step - 1, step)}
                _move(sheet, (first + step, column), name, ends)
        _level(sheet, first, column, name, values[0], "result")
        _level(sheet, last, column, name, values[-1], "result")
        if not math.isnan(sum(values)):
            moves = f"SUM({sheet.range(first + 1, column, last - 1, column)})"
            if name in RATIOS:
                moves += "/100"
            number = PERCENT if name in RATIOS else WHOLE
            sheet.formula(last, column, f"{xl_rowcol_to_cell(first, column)}+{moves}", values[-1], "result", number)
    end = sheet.end_block(after + len(levels) + 1)
    for detail in words.details(change):
        end = sheet.end_block(_write_detail(sheet, end, detail))
    end = sheet.end_block(_write_split(sheet, end, change))
    end = sheet.end_block(_write_policies(sheet, end, change))
    name = next(name for name in ("solvency_ratio", "scr") if change.steps[name].notna().all())
    for drawn in [name, "own_funds"] if change.own_funds else [name]:
        if (file := f"change_{drawn}.png") in charts:
            end = sheet.picture(end, file, charts[file])


def _write_detail(sheet: Sheet, top: int, detail: words.Detail) -> int:
    sheet.headers(top, detail.headers, range(1, len(detail.headers)))
    first = top + 1
    for row, line in enumerate(detail.lines, top + 1):
        sheet.value(row, 0, line.label, "result" if line.is_total else "text")
        for column, (value, kind) in enumerate(line.figures, 1):
            if line.is_total and first == row:  # a step that has no parts
                sheet.value(row, column, value, "result", _MOVE)
                first = row + 1
            elif line.is_total:
                sheet.formula(
                    row, column, f"SUM({sheet.range(first, column, row - 1, column)})", value, "result", _MOVE
                )
                first = row + 1
            elif not math.isnan(value):
                sheet.value(row, column, round(100 * value if kind == "points" else value, 6), "model", _FORMATS[kind])
    if detail.note:
        sheet.paragraph(row := row + 1, len(words.FIGURE_LABELS), detail.note, 115, "remark")
    return row + 2


def _write_split(sheet: Sheet, top: int, change: Change) -> int:
    sheet.headers(top, [f"The BEL over {words.period(change)}", "Amount"], figures=[1])
    for row, (label, amount) in enumerate(words.split_lines(change), top + 1):
        sheet.value(row, 0, label)
        sheet.value(row, 1, amount, "model", _MOVE)
    sheet.value(row + 1, 0, words.STEP_LABELS["in_force"], "result")
    sheet.formula(row + 1, 1, f"B{top + 2}+B{row}+B{row + 1}", sum(change.in_force.values()), "result", _MOVE)
    return row + 3


def _write_policies(sheet: Sheet, top: int, change: Change) -> int:
    sheet.headers(top, ["Policies", *words.POLICY_LABELS.values()], figures=[1, 2, 3])
    for row, (name, *figures) in enumerate(change.policies.itertuples(), top + 1):
        is_end = name in ("opening", "closing")
        sheet.value(row, 0, name.capitalize(), "result" if is_end else "text")
        for column, amount in enumerate(figures, 1):
            number = "(#,##0)" if (name, column) == ("changed", 1) else WHOLE if is_end else _MOVE
            sheet.value(row, column, -amount if name == "left" else amount, "result" if is_end else "model", number)
    return row + 2


def _write_sensitivities(sheet: Sheet, valuations: dict[str, Valuation]) -> None:
    base, first = valuations["base"], HEADER_ROW + 1
    columns = sensitive_figures(base)
    labels = [figure.heading for figure in columns]
    headers = ["Sensitivity", *labels, *(f"Change in {words.in_a_sentence(label)}" for label in labels)]
    sheet.headers(HEADER_ROW, headers, range(1, len(headers)))
    sheet.cells.set_row(HEADER_ROW, 30)
    sheet.widths(max(30, *(len(label) + 2 for label in valuations)), *[12] * len(headers))
    sheet.freeze(first, 1)
    for row, (label, valuation) in enumerate(valuations.items(), first):
        sheet.value(row, 0, label)
        for column, figure in enumerate(columns, 1):
            _level(sheet, row, column, figure.name, figure.of(valuation))
            if valuation is not base:
                ends = {(first, column): figure.of(base), (row, column): figure.of(valuation)}
                _move(sheet, (row, column + len(columns)), figure.name, ends)
    sheet.is_one_page = True


def _write_regimes(sheet: Sheet, valuations: list[Valuation]) -> None:
    first, headers = valuations[0], compared_headers(valuations)
    sheet.headers(HEADER_ROW, headers, range(1, len(headers)))
    lines = compared_lines(valuations)
    sheet.widths(max(30, *(len(line.indented) for line in lines)), *[16] * len(headers))
    sheet.cells.hide_gridlines(2)
    for row, line in enumerate(lines, HEADER_ROW + 1):
        style = "result" if line.is_total else "formula"
        sheet.value(row, 0, line.indented, style)
        for place, valuation in enumerate(valuations):
            column, value = max(2 * place, 1), line.of(valuation)
            _level(sheet, row, column, line.name, value, "result" if line.is_total else "model")
            if place:
                ends = {(row, 1): line.of(first), (row, column): value}
                _move(sheet, (row, column + 1), line.name, ends, style)
    sheet.is_one_page = True
