"""The first sheet of report.xlsx: what a chief actuary signs."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tradlife.models.saved.edits import Difference
from tradlife.outputs.excel.edits_sheet import described
from tradlife.outputs.excel.report_signed import SIGNED_NAME, is_signed
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, NAVY, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.lines import business_lines, line_headers, line_label, ratio_warnings, regime_name
from tradlife.outputs.terminal.change import restatement
from tradlife.studies.change.result import Change
from tradlife.tabular import names
from tradlife.valuation.result import FIGURES, HEADLINES, Valuation, has_with_profit
from tradlife.version import __version__

_LAST, _WIDTH = 3, 100
_NOT_GIVEN = "not given: a run file can give it"
_OF_BONUSES = {"discretionary_benefits": "Future discretionary benefits", "scr_basic": "Basic SCR, gross"}
_OF_BONUSES |= {"scr_basic_net": "Basic SCR, net of bonuses", "scr_absorbed": FIGURES["absorbed"].label}
"""By defined name, the labels of the figures that a with-profit book adds."""


@dataclass(frozen=True)
class Check:
    """A check that the cover lists. ``formula`` gives OK or FAIL."""

    label: str
    formula: str
    passed: bool


def add_cover(workbook: Workbook, valuation: Valuation) -> Sheet:
    """Add the cover as the first sheet, to be filled when the checks are known."""
    record = valuation.record
    title = f"Solvency report: {record['entity']}" if record["entity"] else "Solvency report"
    return workbook.sheet("Cover", title, f"Made by tradlife {__version__}. It is not a filing.")


def write_cover(
    sheet: Sheet,
    valuation: Valuation,
    edits: Difference,
    own_keys: list[str],
    checks: list[Check],
    named: dict[str, Any],
    change: Change | None,
) -> None:
    """Fill the cover. The user's regime files set ``own_keys``, and ``named`` has the defined names' values."""
    record, row = valuation.record, HEADER_ROW
    sheet.cells.hide_gridlines(2)
    sheet.widths(28, 24, 32, 16)
    bases = [Path(file["file"]).stem for role, file in record["inputs"].items() if role.startswith("regime base")]
    regime = ", on ".join([regime_name(valuation), *bases])
    if regime_name(valuation).lower().endswith((".toml", ".toml.txt")):
        regime += f". It sets {names.first_few(own_keys, 6) if own_keys else 'nothing of its own'}"
    facts = {"Entity": record["entity"], "Valuation date": record["valuation_date"], "Currency": record["currency"]}
    facts |= {"Regime": regime, "Interest rates": record["interest_rates"]}
    facts |= {"Paths": record["paths"]["name"]} if record["paths"] else {}
    facts["Model"] = described(edits)
    facts["Files"] = ", ".join(
        file["file"] for role, file in record["inputs"].items() if not re.search("shocks|regime", role)
    )
    for label, text in facts.items():
        sheet.value(row, 0, label, "wrapped")
        sheet.paragraph(row, _LAST, text or _NOT_GIVEN, 72, "wrapped" if text else "remark", left=1)
        row += 1
    row = _write_position(sheet, row + 1, valuation, named)
    if business_lines(valuation):
        row = _write_lines(sheet, row + 1, valuation, named)
    if has_with_profit(valuation):
        row = _section(sheet, row + 1, "Bonuses")
        for name, label in _OF_BONUSES.items():
            row = _write_named(sheet, row, label, [name], named)
    if change:
        row = _write_change(sheet, row + 1, change)
    row = _section(sheet, row + 1, "Checks")
    for check in checks:
        sheet.paragraph(row, _LAST - 1, check.label, 85)
        sheet.check(row, _LAST, check.formula, "OK" if check.passed else "FAIL")
        row += 1
    row = _section(sheet, sheet.end_block(row + 1), "Notices")
    for notice in valuation.notices or ["None."]:
        sheet.paragraph(row, _LAST, notice, _WIDTH)
        row += 1
    sheet.headers(sheet.end_block(row + 1), ["Sign-off", "Name", "Signature", "Date"])
    for offset, role in enumerate(("Prepared by", "Reviewed by", "Approved by"), 2):
        sheet.headers(row + offset, [role, "", "", ""], style="line")
        sheet.cells.set_row(row + offset, 32)
    _write_contents(sheet, row + offset + 2)


def _write_contents(sheet: Sheet, row: int) -> None:
    """Say which sheets are signed and which are workings, and colour the tabs of the signed ones."""
    sheets = sheet.workbook.sheets
    signed = [name for name in sheets if is_signed(name)]
    for name in signed:
        sheets[name].cells.set_tab_color(NAVY)
    contents = {
        "Signed, with blue tabs": ", ".join(signed),
        "Workings": ", ".join(name for name in sheets if name not in signed),
        "To print or hand over": f"{SIGNED_NAME} has the signed sheets alone, as values from the run: choose Print "
        "Entire Workbook there. report.xlsx has the workings too, and formulas: its sheet Inputs explains the colours.",
    }
    for place, (label, text) in enumerate(contents.items(), _section(sheet, row, "Sheets")):
        sheet.value(place, 0, label, "wrapped")
        sheet.paragraph(place, _LAST, text, 72, left=1)
    sheet.end_block(place + 1)


def _write_position(sheet: Sheet, row: int, valuation: Valuation, named: dict[str, Any]) -> int:
    """Write the headline figures, with and without any VA, and what must be said beside the ratio."""
    has_va = valuation.without_va is not None
    row = _section(sheet, row, "Position", *["With the VA", "Without the VA"] * has_va)
    endings = ["", "_without_va"] if has_va else [""]
    for figure in (FIGURES[name] for name in HEADLINES):
        look = ("headline", PERCENT) if figure.unit == "ratio" else ("formula", WHOLE)
        row = _write_named(sheet, row, figure.label, [figure.flat_name + end for end in endings], named, *look)
    if valuation.status:
        row = _write_named(sheet, row, "Status", [f"status{end}" for end in endings], named, number=GENERAL)
    for warning in ratio_warnings(valuation):
        sheet.paragraph(row, _LAST, warning, _WIDTH, "warning")
        row += 1
    return row


def _write_lines(sheet: Sheet, row: int, valuation: Valuation, named: dict[str, Any]) -> int:
    """Write the BEL by line of business, and with paths the time value and its standard error."""
    row, errors = _section(sheet, row, *line_headers(valuation)), valuation.time_value_by_line
    figures = ["bel", "time_value"] if errors else ["bel"]
    for line in business_lines(valuation):
        if errors:
            sheet.value(row, 3, errors[line]["error"], "model", WHOLE)
        row = _write_named(sheet, row, line_label(valuation, line), [f"{name}_of_{line}" for name in figures], named)
    if errors:
        sheet.value(row, 3, valuation.time_value_error, "result", WHOLE)
    return _write_named(sheet, row, "Total", figures, named, "result")


def _write_named(
    sheet: Sheet,
    row: int,
    label: str,
    shown: list[str],
    named: dict[str, Any],
    style: str = "formula",
    number: str = WHOLE,
) -> int:
    """Write a label and some defined names in a row, and return the next row."""
    sheet.value(row, 0, label, style)
    for column, name in enumerate(shown, 1):
        if named.get(name) is None:
            sheet.value(row, column, None, style, number)
        else:
            sheet.formula(row, column, name, named[name], style, number)
    return row + 1


def _write_change(sheet: Sheet, row: int, change: Change) -> int:
    row = _section(sheet, row, "Change")
    if change.own_funds:
        unexplained = change.own_funds["closing"]["unexplained"]
        for label, amount in (
            ("Move in own funds", change.moves["own_funds"].sum()),
            ("Of which unexplained", unexplained),
        ):
            sheet.value(row, 0, label)
            sheet.value(row, 1, float(amount), "model", "+#,##0;-#,##0;0")
            row += 1
    untied = "The opening is valued again, and is not tied to the position that was reported: --reported does that."
    is_restated = change.reported is not None and change.reported["restated"].any()
    text = untied if change.reported is None else restatement(change.reported)
    sheet.paragraph(row, _LAST, text, _WIDTH, "warning" if is_restated else "wrapped")
    return row + 1


def _section(sheet: Sheet, row: int, title: str, *headers: str) -> int:
    sheet.headers(row, [title, *headers, *[""] * (_LAST - len(headers))], figures=range(1, _LAST + 1))
    return row + 1
