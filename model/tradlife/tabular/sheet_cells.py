"""The stored values of one worksheet, straight from openpyxl's parser.

Its public readers visit every cell of the used range, which one stray format makes vast, or else know nothing
of merged cells.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._reader import WorkSheetParser

from tradlife.tabular import limits
from tradlife.tabular.table import Unreadable, is_blank

Cells = dict[int, dict[int, Any]]
"""The filled cells of a sheet, by row and then by column."""


class Percentage(float):
    """A number that Excel shows as a percentage, and so is a decimal whatever its header says."""


def read_cells(sheet: Any, where: str) -> Cells:
    """Every cell of a merged range has the value that the range shows."""
    cells: Cells = defaultdict(dict)
    formulas = set()
    merged: list[Any] = []
    percent_styles = _percent_styles(sheet.parent)
    for cell in _parse(sheet, False, merged):
        if cell["data_type"] == "f":
            formulas.add((cell["row"], cell["column"]))
        elif not is_blank(cell["value"]):
            cells[cell["row"]][cell["column"]] = _value(cell, percent_styles)
    for cell in _parse(sheet, True, []) if formulas else ():
        if (cell["row"], cell["column"]) in formulas and not is_blank(value := _value(cell, percent_styles)):
            cells[cell["row"]][cell["column"]] = value
    filled = [area for area in merged if area.min_col in cells.get(area.min_row, ())]
    limits.check(sum(a.size["rows"] * a.size["columns"] for a in filled), limits.MERGED_CELLS, where, "merged cells")
    for area in filled:
        for row, column in area.cells:
            cells[row][column] = cells[area.min_row][area.min_col]
    return dict(sorted(cells.items()))


def _parse(sheet: Any, stored_values: bool, merged: list[Any]) -> Iterator[dict[str, Any]]:
    book = sheet.parent
    with sheet._get_source() as source:
        parser: Any = WorkSheetParser(source, sheet._shared_strings, stored_values, book.epoch, book._date_formats)
        for _, row in parser.parse():
            yield from row
    merged += parser.merged_cells.mergeCell if parser.merged_cells else ()


def _percent_styles(workbook: Any) -> set[int]:
    formats = BUILTIN_FORMATS | dict(enumerate(workbook._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    shown = (re.sub(r'"[^"]*"|\\.', "", formats.get(style.numFmtId, "")) for style in workbook._cell_styles)
    return {number for number, text in enumerate(shown) if "%" in text}


def _value(cell: dict[str, Any], percent_styles: set[int]) -> Any:
    value = cell["value"]
    if cell["style_id"] in percent_styles and type(value) in (int, float):
        return Percentage(value)
    if value is None and cell["data_type"] == "n":
        cause = "is a formula with no stored value; open the workbook in Excel and save it"
        return Unreadable(f"in {get_column_letter(cell['column'])}{cell['row']}", cause)
    if cell["data_type"] == "e":
        return Unreadable(str(value), "is an Excel error")
    return str(value).upper() if isinstance(value, bool) else value
