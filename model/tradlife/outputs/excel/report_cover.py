"""The first sheet of report.xlsx: what a chief actuary signs."""

import re
from dataclasses import dataclass
from pathlib import Path

from tradlife.models.saved.edits import Difference
from tradlife.outputs.excel.edits_sheet import described
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.lines import regime_name, uncharged_warning
from tradlife.outputs.terminal.change import restatement
from tradlife.studies.change.result import Change
from tradlife.tabular import names
from tradlife.valuation.result import FIGURES, HEADLINES, Valuation
from tradlife.version import __version__

_LAST, _WIDTH = 3, 100
_NOT_GIVEN = "not given: a run file can give it"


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
    defined: set[str],
    change: Change | None,
) -> None:
    """Fill the cover. The user's regime files set ``own_keys``, and ``defined`` names the balance sheet's lines."""
    record, row = valuation.record, HEADER_ROW
    sheet.cells.hide_gridlines(2)
    sheet.widths(26, 24, 34, 16)
    bases = [Path(file["file"]).stem for role, file in record["inputs"].items() if role.startswith("regime base")]
    regime = ", on ".join([regime_name(valuation), *bases])
    if regime_name(valuation).endswith(".toml"):
        regime += f". It sets {names.first_few(own_keys, 6) if own_keys else 'nothing of its own'}"
    facts = {"Entity": record["entity"], "Valuation date": record["valuation_date"], "Currency": record["currency"]}
    facts |= {"Regime": regime, "Interest rates": record["interest_rates"], "Model": described(edits)}
    facts["Files"] = ", ".join(
        file["file"] for role, file in record["inputs"].items() if not re.search("shocks|regime", role)
    )
    for label, text in facts.items():
        sheet.value(row, 0, label, "wrapped")
        sheet.paragraph(row, _LAST, text or _NOT_GIVEN, 72, "wrapped" if text else "remark", left=1)
        row += 1
    row = _section(sheet, row + 1, "Position")
    for figure in (FIGURES[name] for name in HEADLINES):
        style, number = ("headline", PERCENT) if figure.unit == "ratio" else ("formula", WHOLE)
        sheet.value(row, 0, figure.label, style)
        if figure.flat_name in defined and (value := figure.of(valuation)) is not None:
            sheet.formula(row, 1, figure.flat_name, value, style, number)
        else:
            sheet.value(row, 1, None, style, number)
        row += 1
    if valuation.status:
        sheet.value(row, 0, "Status")
        sheet.formula(row, 1, "status", valuation.status, number=GENERAL)
        row += 1
    if warning := uncharged_warning(valuation):
        sheet.paragraph(row, _LAST, warning, _WIDTH, "warning")
        row += 1
    if change:
        row = _write_change(sheet, row + 1, change)
    row = _section(sheet, row + 1, "Checks")
    for check in checks:
        sheet.paragraph(row, _LAST - 1, check.label, 85)
        sheet.check(row, _LAST, check.formula, "OK" if check.passed else "FAIL")
        row += 1
    row = _section(sheet, row + 1, "Notices")
    for notice in valuation.notices or ["None."]:
        sheet.paragraph(row, _LAST, notice, _WIDTH)
        row += 1
    sheet.headers(row + 1, ["Sign-off", "Name", "Signature", "Date"])
    for offset, role in enumerate(("Prepared by", "Reviewed by", "Approved by"), 2):
        sheet.headers(row + offset, [role, "", "", ""], style="line")
        sheet.cells.set_row(row + offset, 32)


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


def _section(sheet: Sheet, row: int, title: str) -> int:
    sheet.headers(row, [title, *[""] * _LAST])
    return row + 1
