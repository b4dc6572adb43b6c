"""The first sheet of report.xlsx: what a chief actuary signs."""

import re
from dataclasses import dataclass
from pathlib import Path

from tradlife.models.saved.edits import Difference
from tradlife.outputs.excel.edits_sheet import described
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.labels import POSITION_LABELS, RATIOS
from tradlife.outputs.lines import figure, regime_name, uncharged_warning
from tradlife.tabular import names
from tradlife.valuation.result import Valuation
from tradlife.version import __version__

_HEADLINES = {name: POSITION_LABELS[name] for name in ("solvency_ratio", "mcr_ratio", "own_funds")}
_HEADLINES |= {"scr": "SCR", "mcr": "MCR", "technical_provisions": "Technical provisions"}
_LAST, _WIDTH = 3, 100
_NOT_GIVEN = "not given: a run file can give it"


@dataclass(frozen=True)
class Check:
    """``formula`` gives OK or FAIL."""

    label: str
    formula: str
    passed: bool


def add_cover(workbook: Workbook, valuation: Valuation) -> Sheet:
    """Take its place."""
    record = valuation.record
    title = "Solvency report" + f": {record['entity']}" * bool(record["entity"])
    return workbook.sheet("Cover", title, f"Made by tradlife {__version__}. It is not a filing.")


def write_cover(
    sheet: Sheet, valuation: Valuation, edits: Difference, own_keys: list[str], checks: list[Check], defined: set[str]
) -> None:
    """The user's regime files set ``own_keys``. ``defined`` has the names of the balance sheet's lines."""
    record, row = valuation.record, HEADER_ROW
    sheet.cells.hide_gridlines(2)
    sheet.widths(26, 24, 34, 16)
    bases = [Path(file["file"]).stem for role, file in record["inputs"].items() if role.startswith("regime base")]
    is_own = regime_name(valuation).endswith(".toml")
    changes = f". It sets {names.first_few(own_keys, 6) if own_keys else 'nothing of its own'}" * is_own
    facts = {"Entity": record["entity"], "Valuation date": record["valuation_date"], "Currency": record["currency"]}
    facts |= {
        "Regime": ", on ".join([regime_name(valuation), *bases]) + changes,
        "Interest rates": record["interest_rates"],
        "Model": described(edits),
    }
    facts["Files"] = ", ".join(
        file["file"] for role, file in record["inputs"].items() if not re.search("shocks|regime", role)
    )
    for label, text in facts.items():
        sheet.value(row, 0, label, "wrapped")
        sheet.paragraph(row, _LAST, text or _NOT_GIVEN, 72, "wrapped" if text else "remark", left=1)
        row += 1
    row = _section(sheet, row + 1, "Position")
    for name, label in _HEADLINES.items():
        style, number = ("headline", PERCENT) if name in RATIOS else ("formula", WHOLE)
        sheet.value(row, 0, label, style)
        if name in defined and (value := figure(valuation, "total" if name == "scr" else name)) is not None:
            sheet.formula(row, 1, name, value, style, number)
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


def _section(sheet: Sheet, row: int, title: str) -> int:
    sheet.headers(row, [title, *[""] * _LAST])
    return row + 1
