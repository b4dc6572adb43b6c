"""The checks sheet of a review workbook."""

from dataclasses import dataclass
from typing import Any

from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import AMOUNT, HEADER_ROW, Sheet
from tradlife.outputs.excel.symbolic.expression import lift

_RELATIVE, _ABSOLUTE = 1e-9, 1e-6
TOLERANCE_NOTE = "Two figures agree if they differ by at most 1e-9 of their size, or by 0.000001."
_DIFFERENCE = "0.0E+00"


@dataclass(frozen=True)
class Comparison:
    """A figure from the nested projections, and the one that the capital is built on."""

    label: str
    nested: Any
    recursive: Any


def write_checks(
    sheet: Sheet,
    layout: Layout,
    results: dict[str, tuple[str, Any]],
    comparisons: list[Comparison],
    anchor: int,
    is_nested: bool,
) -> tuple[str, bool]:
    """Fill the sheet. Returns the address of its verdict, and whether that is OK as exported."""
    sheet.widths(48, 20, 20, 14, 18)
    verdict_row, changed_row, fixed_row = range(HEADER_ROW, HEADER_ROW + 3)
    changed = f"$B${changed_row + 1}"
    sheet.value(changed_row, 0, "Inputs changed since the export")
    sheet.formula(changed_row, 1, "+".join(layout.inputs.changed), 0)
    if layout.marked:
        sheet.value(changed_row, 2, " Marked values do not follow a change.", "note")
        sheet.check(changed_row, 4, f'IF({changed}=0,"OK","FAIL")', "OK")
    sheet.value(fixed_row, 0, "Of those, inputs that are not editable")
    sheet.formula(fixed_row, 1, layout.inputs.changed_fixed, 0)
    sheet.check(fixed_row, 4, f'IF(B{fixed_row + 1}=0,"OK","FAIL")', "OK")

    row = fixed_row + 2
    sheet.headers(row, ["This workbook against the model", "Workbook", "Model", "Difference", "Check"], range(1, 5))
    for name, (label, expression) in results.items():
        row += 1
        value = lift(expression).value
        sheet.value(row, 0, label)
        sheet.formula(row, 1, name, value, number=AMOUNT)
        sheet.value(row, 2, value, "model", AMOUNT)
        _compare(sheet, row, value, value, unless=f"{changed}>0")

    row += 2
    kind, *sides = ("projections", "Inner", "Outer") if is_nested else ("methods", "Nested", "Recursive")
    sheet.headers(row, [f"The two {kind} at t = {anchor}", *sides, "Difference", "Check"], range(1, 5))
    passed = True
    for comparison in comparisons:
        row += 1
        sheet.value(row, 0, comparison.label)
        layout.show(sheet, row, 1, comparison.nested, AMOUNT)
        layout.show(sheet, row, 2, comparison.recursive, AMOUNT)
        passed &= _compare(sheet, row, lift(comparison.nested).value, lift(comparison.recursive).value)

    if "Projection.stress_loss" in layout.marked and not is_nested:  # its recursive form was wrong somewhere
        row, passed = row + 1, False
        sheet.value(row, 0, "The two methods at other times")
        sheet.check(row, 4, '"FAIL"', "FAIL")

    checks = f"E{changed_row + 1}:E{row + 1}"
    faults = f'COUNTIF({checks},"FAIL")+SUMPRODUCT(--ISERROR({checks}))'
    sheet.value(verdict_row, 0, "All checks", "section", None)
    sheet.check(verdict_row, 1, f'IF({faults}=0,"OK","FAIL")', "OK" if passed else "FAIL")
    sheet.is_one_page = True
    return f"{sheet.prefix}$B${verdict_row + 1}", passed


def _compare(sheet: Sheet, row: int, left: float, right: float, unless: str | None = None) -> bool:
    n = row + 1
    agrees = abs(left - right) <= max(_RELATIVE * abs(right), _ABSOLUTE)
    test = f'IF(ABS(D{n})<=MAX({_RELATIVE:G}*ABS(C{n}),{_ABSOLUTE:G}),"OK","FAIL")'
    sheet.formula(row, 3, f"B{n}-C{n}", left - right, number=_DIFFERENCE)
    sheet.check(row, 4, f'IF({unless},"inputs changed",{test})' if unless else test, "OK" if agrees else "FAIL")
    return agrees
