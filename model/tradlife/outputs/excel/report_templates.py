"""The supervisory templates as sheets of report.xlsx, and the sheet that checks their identities."""

from collections.abc import Sequence
from typing import Any

from tradlife.outputs.excel.identities import identities, tolerance
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import AMOUNT, GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.excel.symbolic.expression import Expression, lift, where
from tradlife.valuation.templates.parts import Key, Row, Section, Template

CHECKS = "Checks"


def add_sheets(workbook: Workbook, templates: Sequence[Template]) -> None:
    """Add the sheets of the templates and of their checks in their places, to be filled later."""
    for template in templates:
        workbook.sheet(template.code, f"{template.code} {template.title}", f"Not a filing. {template.note}")
    if templates:
        note = "Each side is worked out from the templates' own cells. BV numbers are EIOPA's validation rules."
        workbook.sheet(CHECKS, "Identities of the templates", note)


def write_templates(layout: Layout, templates: Sequence[Template], regime: Any) -> tuple[str, list[str]]:
    """Fill the sheets. Returns a formula for the verdict on all the identities, and those that fail."""
    cells: dict[Key, Expression] = {}
    for template in templates:
        sheet, top = layout.workbook.sheets[template.code], HEADER_ROW
        sheet.cells.hide_gridlines(2)
        sheet.widths(8, 48, 24 if template.code == "S.26.02" else 16, *[18] * 6)
        sheet.is_one_page = True
        for section in template.sections:
            cells |= {(template.code, *key): cell for key, cell in _write_section(sheet, layout, top, section).items()}
            top += len(section.rows) + 3
    return _write_checks(layout.workbook.sheets[CHECKS], layout, cells, regime)


def _write_section(sheet: Sheet, layout: Layout, top: int, section: Section) -> dict[tuple[str, str], Expression]:
    figures, cells = range(2, len(section.columns) + 2), {}
    sheet.headers(top, ["", "", *section.columns.values()], figures)
    sheet.headers(top + 1, ["", "", *section.columns], figures, style="section")
    sheet.cells.set_row(top, 31 if max(map(len, section.columns.values())) > 18 else 16)
    for place, row in enumerate(section.rows, top + 2):
        style = "result" if row.is_total else "formula"
        sheet.headers(place, [row.code, row.label, *[""] * len(figures)], style=style)
        for column, code, value in zip(figures, section.columns, row.values, strict=False):
            if isinstance(value, str):
                sheet.value(place, column, value, "text", GENERAL)
            elif value is not None:
                layout.show(sheet, place, column, value, _number(row, section.columns[code]), style)
                cells[row.code, code] = layout.cell_at(sheet, place, column, lift(value).value)
    return cells


def _number(row: Row, heading: str) -> str:
    return PERCENT if row.is_rate else "0.000%" if heading.startswith("Probability") else WHOLE


def _write_checks(sheet: Sheet, layout: Layout, cells: dict[Key, Expression], regime: Any) -> tuple[str, list[str]]:
    found, failed = identities(cells, regime), []
    first, last = HEADER_ROW + 1, HEADER_ROW + len(found)
    sheet.widths(10, 104, 18, 18, 9)
    sheet.headers(HEADER_ROW, ["Rule", "Identity", "Left", "Right", "Agree"], figures=[2, 3, 4])
    sheet.freeze(first, 0)
    sheet.value(last + 2, 1, "The largest difference that counts as rounding")
    layout.show(sheet, last + 2, 2, allowed := tolerance(cells), "0.0000")
    allowed = layout.cell_at(sheet, last + 2, 2, allowed.value)
    for row, identity in enumerate(found, first):
        sheet.headers(row, [identity.rule, identity.text], style="text")
        sides = []
        for column, side in ((2, identity.left), (3, identity.right)):
            layout.show(sheet, row, column, side, AMOUNT)
            sides.append(layout.cell_at(sheet, row, column, lift(side).value))
        verdict = where(abs(sides[0] - sides[1]) <= allowed, "OK", "FAIL")
        sheet.check(row, 4, layout.text(verdict, sheet), verdict.value)
        if verdict.value == "FAIL":
            failed.append(identity.text)
    return f'IF(COUNTIF({sheet.prefix}{sheet.range(first, 4, last, 4)},"OK")={len(found)},"OK","FAIL")', failed
