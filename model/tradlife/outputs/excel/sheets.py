"""A workbook's look, and the one way that anything is written into it."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_range_abs
from xlsxwriter.worksheet import Worksheet

AMOUNT, WHOLE, RATE, PERCENT, GENERAL = "#,##0.00", "#,##0", "0.000000", "0.0%", "General"
NAVY, BLUE, GREY = "#1F3864", "#0000FF", "#595959"
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": NAVY},
    "note": {"italic": True, "font_color": GREY},
    "remark": {"italic": True, "font_color": GREY, "text_wrap": True, "valign": "top"},
    "warning": {"font_color": "#7F4A00", "bg_color": "#FFF2CC", "text_wrap": True, "valign": "top"},
    "meaning": {"italic": True, "font_color": GREY, "indent": 1},
    "header": {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "top"},
    "docstring": {"font_size": 8, "font_color": GREY, "bg_color": "#E7ECF4", "text_wrap": True, "valign": "top"}
    | {"left": 2, "left_color": "white"},
    "section": {"bold": True, "font_color": NAVY, "bg_color": "#E7ECF4"},
    "text": {},
    "label": {"align": "left"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "code": {"font_name": "Consolas", "font_size": 9, "text_wrap": True, "valign": "top"},
    "input": {"font_color": BLUE, "bg_color": "#FFF9E5"},
    "fixed": {"font_color": BLUE, "bg_color": "#E3E3E3"},
    "model": {"italic": True, "font_color": GREY},
    "formula": {},
    "result": {"bold": True, "top": 1},
    "headline": {"bold": True, "font_size": 13, "font_color": NAVY},
    "line": {"bottom": 1, "bottom_color": GREY, "right": 5, "right_color": "white"},
    "check": {"bold": True, "font_color": "#006100", "bg_color": "#D9EFD6"},
    "marked": {"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"},
}
LEGEND = {
    "input": "An input that you may change.",
    "fixed": "Not editable: it fixes the shape of the sheets, or what the model has worked out.",
    "formula": "A formula.",
    "model": "A value from the model. It does not recalculate.",
    "check": "A check. It turns red if it fails.",
    "marked": "A value in place of a formula that could not be translated. It does not recalculate.",
}
HEADER_ROW = 3
"""Rows count from 0. Above it are a title, a note and a gap."""
_HIGHEST_ROW = 409
_LIKE_A_REFERENCE = re.compile(r"(?i)[a-z]{1,3}\d|(r|c|rc|true|false)$")
"""The names that Excel may refuse: those that start like A1 or R1C1, and a few words of its own."""
_LONGEST_NAME = 240
"""Excel allows 255 characters, and a name may still need a prefix and a suffix."""
_UPRIGHT, _SIDEWAYS, _PLAIN_WIDTH = 125, 185, 9
"""The characters across a page that still print large enough to read, and those of a column that is left alone."""
_ROW_HEIGHT, _CHARACTER_WIDTH, _PAGE_WIDTH, _PAGE_HEIGHT = 15, 5.6, 537, 730
"""In points: a plain row, a character, and what can be printed on an upright page, with a little to spare."""
_TALLEST_PAGE = 1150
"""The points of rows that are still large enough to read when they are shrunk onto one page."""
_PICTURE_ROWS, _PICTURE_SCALE = 17, 0.66


class _PlainWorksheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.given_widths: dict[int, float] = {}
        self.given_heights: dict[int, float] = {}

    def set_row(self, row: int, height: float) -> None:
        """Remember the height, for printing."""
        self.given_heights[row] = height
        super().set_row(row, height)

    def set_column(self, first: int, last: int, width: float) -> None:
        """Remember the width, for printing."""
        self.given_widths |= dict.fromkeys(range(first, last + 1), width)
        super().set_column(first, last, width)

    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """Skip the search for functions newer than Excel 2016: none is used, and it takes most of the time."""
        return formula


class Workbook:
    """An Excel file in the making. Sheets appear in the order in which they are first asked for."""

    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self.xlsx = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self.xlsx.set_properties({"title": title, "created": datetime.datetime(2000, 1, 1)})  # equal runs, equal files
        self._formats: dict[tuple[str, str | None], Any] = {}
        self._names: set[str] = set()
        self.sheets: dict[str, Sheet] = {}

    def sheet(self, name: str, title: str, note: str = "") -> "Sheet":
        """A new sheet, set up for printing."""
        self.sheets[name] = Sheet(self, name, title, note)
        return self.sheets[name]

    def format(self, style: str, number: str | None = None) -> Any:
        """A style, with a number format for figures, which are set to the right."""
        if (style, number) not in self._formats:
            figure = {} if number is None else {"num_format": number, "align": "right"}
            self._formats[style, number] = self.xlsx.add_format(STYLES[style] | figure)
        return self._formats[style, number]

    def define(self, wanted: str, address: str) -> str:
        """Name a cell as nearly as Excel allows, and return that name."""
        name = re.sub(r"[^A-Za-z0-9]+", "_", wanted).strip("_")[:_LONGEST_NAME]
        if not name[:1].isalpha() or _LIKE_A_REFERENCE.match(name):
            name = f"input_{name}"
        while name.casefold() in self._names:
            name += "_"
        self._names.add(name.casefold())
        self.xlsx.define_name(name, f"={address}")
        return name

    def content(self) -> bytes:
        """The finished file."""
        for sheet in self.sheets.values():
            sheet.finish()
        self.xlsx.close()
        return self._buffer.getvalue()


class Sheet:
    """A sheet of a Workbook. Text is always written as text, so nothing that a user typed becomes a formula or link."""

    def __init__(self, workbook: Workbook, name: str, title: str, note: str) -> None:
        self.workbook, self.name, self.prefix = workbook, name, f"{quote_sheetname(name)}!"
        self.title, self._note = title, note
        self.is_one_page = self.is_one_page_wide = False
        self.block_ends: list[int] = []
        """The row below each table or picture that no page may cut. A sheet that has any is printed upright."""
        self._largest: dict[tuple[int, str], float] = {}
        """The largest figure written, by column and number format."""
        self.cells = cells = workbook.xlsx.add_worksheet(name, _PlainWorksheet)
        cells.set_paper(9)
        cells.set_margins(0.4, 0.4, 0.5, 0.6)
        cells.set_footer("&L&F&C&A&RPage &P of &N")
        cells.set_row(0, 21)
        self.value(0, 0, title, "title")

    def finish(self) -> None:
        """Widen any column that would show ####, choose the pages by the widths, and keep the note on the first."""
        for (column, number), size in self._largest.items():
            if (needed := _width_of(size, number)) > self.cells.given_widths.get(column, _PLAIN_WIDTH):
                self.cells.set_column(column, column, needed)
        widths = [self.cells.given_widths.get(column, _PLAIN_WIDTH) for column in range(self.cells.dim_colmax + 1)]
        if self.block_ends:
            self._break_pages(_PAGE_HEIGHT * max(sum(widths) * _CHARACTER_WIDTH / _PAGE_WIDTH, 1))
        elif sum(widths) > _UPRIGHT:
            self.cells.set_landscape()
        across = 1 if self.is_one_page or self.is_one_page_wide else math.ceil(sum(widths) / _SIDEWAYS - 0.1)
        self.cells.fit_to_pages(max(across, 1), int(self.is_one_page))
        shown = [end for end in accumulate(widths) if end <= _UPRIGHT] if across > 1 else [*accumulate(widths)]
        if len(shown) > 1 and len(self._note) > shown[-1]:
            self.paragraph(1, len(shown) - 1, self._note, int(shown[-1]), "remark")
        else:
            self.value(1, 0, self._note, "note")

    def _break_pages(self, room: float) -> None:
        """Start a page before each block that does not fit. A sheet that is only a little too long is shrunk."""

        def height(top: int, end: int) -> float:
            return sum(self.cells.given_heights.get(row, _ROW_HEIGHT) for row in range(top, end))

        self.is_one_page, self.is_one_page_wide = height(0, self.block_ends[-1]) <= _TALLEST_PAGE, True
        tops = [0]
        for start, end in pairwise(self.block_ends):
            if height(tops[-1], end) > room and not self.is_one_page:
                tops.append(start)
        self.cells.set_h_pagebreaks(tops[1:])

    def picture(self, row: int, name: str, png: bytes) -> int:
        """Put a chart of the usual size in a block of its own, and return the row below it."""
        size = {"x_scale": _PICTURE_SCALE, "y_scale": _PICTURE_SCALE, "object_position": 3}  # 3: whatever the cells do
        self.cells.insert_image(row, 0, name, {"image_data": io.BytesIO(png)} | size)
        return self.end_block(row + _PICTURE_ROWS)

    def end_block(self, row: int) -> int:
        """Let a page start at this row, and return it."""
        self.block_ends.append(row)
        return row

    def value(self, row: int, column: int, value: Any, style: str = "text", number: str | None = None) -> None:
        """Write a constant. None is a figure that does not exist."""
        look = self.workbook.format(style, number)
        if isinstance(value, bool):
            self.cells.write_boolean(row, column, value, look)
        elif isinstance(value, int | float) and math.isfinite(value):
            self.cells.write_number(row, column, value, look)
            self._measure(column, value, number)
        elif value == "":
            self.cells.write_blank(row, column, None, look)
        else:
            text = "n/a" if value is None else str(value)
            # XlsxWriter would take text in these tags for ready-made XML.
            self.cells.write_string(row, column, f"{text} " if text.startswith("<r>") else text, look)

    def formula(
        self, row: int, column: int, text: str, value: Any, style: str = "formula", number: str = GENERAL
    ) -> None:
        """Write a formula with its value, which is what a reader sees before anything is recalculated."""
        look = self.workbook.format(style, number)
        self.cells.write_formula(row, column, text, look, "n/a" if value is None else value)
        self._measure(column, value, number)

    def _measure(self, column: int, value: Any, number: str | None) -> None:
        if number and isinstance(value, int | float) and self._largest.get((column, number), 0) < abs(value) < math.inf:
            self._largest[column, number] = abs(value)

    def check(self, row: int, column: int, text: str, value: str) -> None:
        """Write a formula that gives OK, FAIL, or some word for "does not apply"."""
        self.formula(row, column, text, value, "check")
        failed = {"type": "cell", "criteria": "==", "value": '"FAIL"', "format": self.workbook.format("marked")}
        self.cells.conditional_format(row, column, row, column, failed)

    def headers(self, row: int, texts: Sequence[Any], figures: Sequence[int] = (), style: str = "header") -> None:
        """A row of headers. Those at the positions in ``figures`` are set to the right."""
        for column, text in enumerate(texts):
            self.value(row, column, text, style, GENERAL if column in figures else None)

    def range(self, top: int, left: int, bottom: int, right: int) -> str:
        """The address of a block of cells."""
        return str(xl_range_abs(top, left, bottom, right))

    def widths(self, *widths: float) -> None:
        """Set the widths of the first columns."""
        for column, width in enumerate(widths):
            self.cells.set_column(column, column, width)

    def freeze(self, rows: int, columns: int) -> None:
        """Keep the headers and the first columns in view, on screen and on every printed page."""
        self.cells.freeze_panes(rows, columns)
        self.cells.repeat_rows(HEADER_ROW, rows - 1)
        if columns:
            self.cells.repeat_columns(0, columns - 1)

    def paragraph(
        self, row: int, last_column: int, text: str, width: int, style: str = "wrapped", left: int = 0
    ) -> None:
        """Text across several columns, in a row that is high enough. ``width`` is the characters that fit a line."""
        self.cells.merge_range(row, left, row, last_column, "")
        self.value(row, left, text, style)
        self.cells.set_row(row, min(15 * lines_needed(text, width) + 1, _HIGHEST_ROW))

    def legend(self, row: int, styles: Sequence[str]) -> None:
        """Explain the styles."""
        self.headers(row, ["Styles", "", ""], style="section")
        for offset, style in enumerate(styles, 1):
            self.value(row + offset, 0, style.capitalize(), style)
            self.value(row + offset, 1, LEGEND[style])


def _width_of(size: float, number: str) -> float:
    """The width of a figure in a number format, with a sign and in bold. A General one is rounded to fit."""
    shown = number.partition(";")[0]
    places = len(shown.partition(".")[2])  # with what follows them, such as %
    figure = f"{size * (100 if '%' in shown else 1):{',' if ',' in shown else ''}.{places}f}"
    return 0 if "0" not in shown or "E" in shown else len(figure) + 2


def lines_needed(text: str, width: int) -> int:
    """The lines that a text takes if it wraps at about ``width`` characters."""
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.splitlines()) or 1


def number_format(values: Sequence[Any], unit: Any = None) -> str:
    """A format that suits a column: from its cell's annotation, or else from its values."""
    if all(isinstance(v, bool) for v in values):
        return '"TRUE";"TRUE";"FALSE"'  # LibreOffice would show 1 and 0
    numbers = [abs(v) for v in values if isinstance(v, int | float)]
    if not any(isinstance(v, float) for v in values) and unit != "Amount":
        return GENERAL
    return AMOUNT if unit == "Amount" or max(numbers, default=0) >= 100 else RATE
