"""The supervisory templates as sheets of report.xlsx, and the sheet that checks their identities."""

from collections.abc import Sequence
from typing import Any

from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import AMOUNT, GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.excel.symbolic.expression import Expression, lift, reference, where
from tradlife.valuation.life_risks import Stresses
from tradlife.valuation.templates.identities import Identity, identities, tolerance
from tradlife.valuation.templates.parts import Key, Row, Section, Template

CHECKS = "Checks"
_HEADINGS = {
    False: "Checks: a figure worked out again, apart from the model's cell",
    True: "Sums: they hold however wrong the capital is, and fail if a template's cell is typed over",
}
"""By whether they are sums, the heading of the identities."""


def add_sheets(workbook: Workbook, templates: Sequence[Template]) -> None:
    """Add the sheets of the templates and of their checks in their places, to be filled later."""
    for template in templates:
        workbook.sheet(template.code, f"{template.code} {template.title}", f"Not a filing. {template.note}")
    if templates:
        note = "Each side is worked out from the templates' own cells. BV numbers are EIOPA's validation rules."
        workbook.sheet(CHECKS, "Checks and sums of the templates", note)


def expressions(templates: Sequence[Template], portfolio: Any, stresses: Stresses) -> list[Any]:
    """All that must be laid out before the sheets are filled: the templates' values, and the rules of their checks."""
    values = {key: value for template in templates for key, value in template.cells().items()}
    stand_ins = {key: reference(object(), lift(value).value, False) for key, value in values.items()}
    checks = identities(stand_ins, portfolio, stresses) if templates else []
    return [*values.values(), *(check.right for check in checks)]


def write_templates(
    layout: Layout, templates: Sequence[Template], portfolio: Any, stresses: Stresses
) -> tuple[str, bool]:
    """Fill the sheets. Returns a formula for the verdict on all the identities, and whether they hold."""
    cells: dict[Key, Expression] = {}
    for template in templates:
        sheet, top = layout.workbook.sheets[template.code], HEADER_ROW
        sheet.cells.hide_gridlines(2)
        longest = max(len(row.code) for section in template.sections for row in section.rows)
        sheet.widths(
            longest + 3,
            48,
            24 if template.code == "S.26.02" else 16,
            *[18] * (max(len(s.columns) for s in template.sections) - 1),
        )
        sheet.is_one_page = True
        for section in template.sections:
            cells |= {(template.code, *key): cell for key, cell in _write_section(sheet, layout, top, section).items()}
            top += len(section.rows) + 3
    return _write_checks(
        layout.workbook.sheets[CHECKS], layout, identities(cells, portfolio, stresses), tolerance(cells)
    )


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


def _write_checks(sheet: Sheet, layout: Layout, found: list[Identity], allowed: Expression) -> tuple[str, bool]:
    first, last, passed = HEADER_ROW + 1, HEADER_ROW + len(found) + 2, True
    sheet.widths(10, 104, 18, 18, 9)
    sheet.value(last + 2, 1, "The largest difference that counts as rounding")
    layout.show(sheet, last + 2, 2, allowed, "0.0000")
    allowed = layout.cell_at(sheet, last + 2, 2, allowed.value)
    row = HEADER_ROW
    for is_sum, heading in _HEADINGS.items():
        sheet.headers(row, ["Rule", heading, "Left", "Right", "Agree"], figures=[2, 3, 4])
        for identity in (each for each in found if each.is_sum == is_sum):
            row += 1
            sheet.headers(row, [identity.rule, identity.text], style="text")
            sides = []
            for column, side in ((2, identity.left), (3, identity.right)):
                layout.show(sheet, row, column, side, AMOUNT)
                sides.append(layout.cell_at(sheet, row, column, lift(side).value))
            verdict = where(abs(sides[0] - sides[1]) <= allowed, "OK", "FAIL")
            sheet.check(row, 4, layout.text(verdict, sheet), verdict.value)
            passed = passed and verdict.value == "OK"
        row += 2
    return f'IF(COUNTIF({sheet.prefix}{sheet.range(first, 4, last, 4)},"OK")={len(found)},"OK","FAIL")', passed
