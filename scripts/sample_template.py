"""Lays out the sample as the users' template: formatted, with a guide to every table and column."""

import datetime
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from tradlife.inputs.layout import TABLES
from tradlife.inputs.layout.column import Column

INTRODUCTION = (
    "Every policy, rate and asset in this workbook is synthetic. To value your own book, save a copy, replace "
    "the rows of each sheet, and run:  tradlife run your_book.xlsx",
    "Keep the names of the sheets and columns. A column marked optional may be blank or left out. Rates are "
    "decimals: 3% is 0.03. You may add columns to PolicyData and group the results by them, as with Channel.",
    "In this sample, TERM's PolType 2 is smokers, Gen 1 is the older tariff, and scenarios 1, 2 and 3 are central, "
    "low and high interest rates.",
)
HEADER_ROWS = {"MortalityTables": 2, "ConstParams": 0, "PremiumWaiverCost": 0}
NUMBER_FORMATS = {
    "Policy": "@",
    **dict.fromkeys(["SumAssured", "DisabBenefit", "CashFlow"], "#,##0"),
    "AnnualPremium": "#,##0.00",
    "IntRate": "0.00000",
    **dict.fromkeys(["Select", "Smoker", "LapseTerm", "LapseSavings"], "0.000"),
}
NAVY = "#1F3864"
HEADER = {"bold": True, "font_color": "white", "bg_color": NAVY}


def write_template(
    path: Path, tables: dict[str, list[list[Any]]], introduction: Sequence[str] = INTRODUCTION, format: int = 1
) -> None:
    """A guide, and then one sheet for each table, so that added rows are never outside a range."""
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"title": "tradlife sample book", "created": datetime.datetime(2026, 1, 1)})
        _write_guide(book, introduction, format)
        for name, rows in tables.items():
            _write_table(book, name, rows, TABLES[name].columns(format))


def _write_guide(book: Any, introduction: Sequence[str], format: int) -> None:
    sheet = _new_sheet(book, "Guide")
    sheet.hide_gridlines(2)
    for position, width in enumerate((24, 72, 34)):
        sheet.set_column(position, position, width)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.write(0, 0, "tradlife input workbook", book.add_format({"bold": True, "font_size": 16, "font_color": NAVY}))
    sheet.set_row(0, 24)

    def paragraph(row: int, text: str) -> None:
        sheet.merge_range(row, 0, row, 2, text, wrapped)
        sheet.set_row(row, 15 * math.ceil(len(text) / 130) + 3)

    for row, text in enumerate(introduction, 1):
        paragraph(row, text)
    row = len(introduction) + 2
    for name, table in TABLES.items():
        purpose = " ".join(text for since, text in table.purposes.items() if since <= format)
        if not purpose:
            continue
        columns = table.columns(format)
        sheet.write_row(row, 0, [name, "", "If blank" if columns else ""], book.add_format(HEADER))
        paragraph(row + 1, purpose)
        for offset, column in enumerate(columns.values(), 2):
            sheet.write(row + offset, 0, column.name, book.add_format({"bold": True}))
            sheet.write_row(row + offset, 1, [column.meaning, column.blank])
        row += len(columns) + 3
    sheet.ignore_errors({"number_stored_as_text": f"C1:C{row}"})


def _write_table(book: Any, name: str, rows: list[list[Any]], guide: dict[str, Column]) -> None:
    sheet, header_rows = _new_sheet(book, name), HEADER_ROWS.get(name, 1)
    for column, cells in enumerate(zip(*rows, strict=True)):
        heading = cells[0] if header_rows else None
        is_text = any(isinstance(cell, str) for cell in cells[header_rows:])
        look = {"align": "left", "indent": 1} if is_text else {"align": "right"}
        number_format = NUMBER_FORMATS.get(str(heading), "0.000000" if header_rows == 2 and column else "General")
        width = max(len(str(cell)) for cell in cells if cell is not None) + 4
        sheet.set_column(column, column, max(width, 10), book.add_format(look | {"num_format": number_format}))
        sheet.write_column(0, column, cells[:header_rows], book.add_format(HEADER | look))
        for row, cell in enumerate(cells[header_rows:], header_rows):
            is_amount = not header_rows and isinstance(cell, int) and cell >= 1000
            sheet.write(row, column, cell, book.add_format({"num_format": "#,##0"}) if is_amount else None)
        if heading in guide:
            note = f"{guide[heading].meaning}\nIf blank: {guide[heading].blank}"
            sheet.data_validation(0, column, 0, column, {"validate": "any", "input_message": note})
        if heading in guide and isinstance(codes := guide[heading].holds, Mapping):
            sheet.data_validation(1, column, 1_048_575, column, {"validate": "list", "source": list(codes)})
    if header_rows:
        sheet.freeze_panes(header_rows, 3 if name.endswith("Table") else 1)
        sheet.repeat_rows(0, header_rows - 1)


def _new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&LSynthetic sample data&C&A&RPage &P of &N")
    return sheet
