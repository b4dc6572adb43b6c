"""Lays out the sample as the users' template: formatted, with a guide to every table and column."""

import datetime
import math
from pathlib import Path
from typing import Any

import xlsxwriter

INTRODUCTION = (
    "Every policy, rate and asset in this workbook is synthetic. To value your own book, save a copy, replace "
    "the rows of each sheet, and run:  tradlife run your_book.xlsx",
    "Keep the names of the sheets and columns. A column marked optional may be blank or left out. Rates are "
    "decimals: 3% is 0.03. You may add columns to PolicyData and group the results by them.",
)
KEYS = (
    "A blank Product, PolType or Gen matches any policy. For each column, the matching row with the most of "
    "those three filled wins."
)
# For each table: what it is, and for each column its meaning and what a blank stands for.
GUIDE: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "PolicyData": (
        "One row for each policy or model point.",
        {
            "Policy": ("A unique id, text or number.", "its place in the table"),
            "Product": ("TERM, WL (whole life), ENDW (endowment) or ANN (annuity).", "required"),
            "PolType": ("A variant of the product. Here, TERM type 2 is smokers.", "optional"),
            "Gen": ("The tariff generation. Here, 1 is the older.", "optional"),
            "Channel": ("Not used by the model: an example of a column to group by.", "optional"),
            "Sex": ("M or F.", "required"),
            "IssueAge": ("The age at issue, in whole years.", "required"),
            "Duration": ("Whole years in force at the valuation date.", "0: new business"),
            "PolicyTerm": ("Years from issue to maturity.", "WL and ANN: for life; else required"),
            "PremTerm": ("Years of premiums. 1 is a single premium.", "the term; ANN: DeferPeriod"),
            "DeferPeriod": ("ANN only: years from issue to the first pension.", "0"),
            "PremFreq": ("Premium instalments a year.", "1"),
            "PolicyCount": ("How many policies the row stands for. May be fractional.", "1"),
            "SumAssured": ("The sum assured of one policy. For ANN, the yearly pension.", "required"),
            "AnnualPremium": ("The actual yearly premium of one policy.", "priced from ProductSpecTable"),
            "DisabBenefit": ("A lump sum for each disability claim. The policy stays in force.", "0"),
            "Segment": ("INST for group pension fund management, which has a higher mass lapse.", "RETAIL"),
            "Revisable": ("1 if the pension is exposed to revision risk.", "0"),
        },
    ),
    "ProductSpecTable": (
        f"The pricing basis: it fixes premiums, reserves and cash values. {KEYS}",
        {
            "MortTablePrem": ("The id of the pricing table in MortalityTables.", "required"),
            "IntRatePrem": ("The pricing interest rate.", "required"),
            "MortTableVal": ("The table of the statutory reserve. It affects profit only.", "MortTablePrem"),
            "IntRateVal": ("The interest rate of the statutory reserve.", "IntRatePrem"),
            "LoadAcqSAParam1": ("The acquisition loading, per unit of sum assured.", "0"),
            "LoadAcqSAParam2": ("A further one, scaled by min(term / 10, 1).", "0"),
            "LoadMaintSA": ("The yearly loading, per unit of sum assured.", "0"),
            "LoadMaintSA2": ("A further yearly loading once premiums have ended.", "0"),
            "LoadMaintPremParam1": ("The loading as a share of the premium.", "0"),
            "SurrChargeParam1": ("The surrender charge at issue, per unit of sum assured.", "0"),
            "SurrChargeParam2": ("A further one, scaled by min(term / 10, 1).", "0"),
            "SurrValueFactor": ("The share of the cash value that is paid. 0 for none.", "1"),
            "ClaimTiming": ("MID or END: when in the year death claims are priced as paid.", "MID"),
        },
    ),
    "AssumptionTable": (
        f"The best-estimate basis. {KEYS}",
        {
            "BaseMort": ("The id of the best-estimate table in MortalityTables.", "required"),
            "MortFactor": ("A factor on mortality: a number, or a column of AsmpByDuration.", "1"),
            "MortImprove": ("The yearly fall in mortality from the valuation date.", "0"),
            "Surrender": ("The surrender rate: a number, or a column of AsmpByDuration.", "0"),
            "DisabTable": ("The id of the disability incidence table.", "required with a DisabBenefit"),
            "CommInitPrem": ("Initial commission, as a share of the first year's premium.", "0"),
            "CommRenPrem": ("Renewal commission, as a share of the premium.", "0"),
            "CommRenTerm": ("The policy year, from 0, in which renewal commission stops.", "0"),
            "ExpsAcqPol": ("Acquisition expense for each policy.", "0"),
            "ExpsAcqAnnPrem": ("Acquisition expense, as a share of the first year's premium.", "0"),
            "ExpsAcqSA": ("Acquisition expense, per unit of sum assured.", "0"),
            "ExpsMaintPol": ("Yearly expense for each policy. It grows with inflation.", "0"),
            "ExpsMaintPrem": ("Yearly expense, as a share of the premium.", "0"),
            "ExpsMaintSA": ("Yearly expense, per unit of sum assured. It grows with inflation.", "0"),
        },
    ),
    "AsmpByDuration": (
        "Optional. Rates by policy year, in columns that you name and AssumptionTable refers to.",
        {"Year": ("The policy year, from 0. The last row continues.", "required")},
    ),
    "MortalityTables": (
        "Yearly rates of death or disability, with ages down the first column. A mortality table ends at its "
        "first rate of 1, or its last filled age. Disability incidence is 0 past the end of its table.",
        {
            "TableID": ("Row 1: the table's id, a number or a name.", "the one to its left"),
            "Sex": ("Row 2: M or F.", "required"),
        },
    ),
    "Scenarios": (
        "Risk-free interest rates. Here 1 is central, 2 low and 3 high.",
        {
            "ScenID": ("The scenario's number, for --scenario.", "required"),
            "Year": ("Years from the valuation date, from 0. The last row continues.", "required"),
            "IntRate": ("The one-year forward rate from that year to the next.", "required"),
        },
    ),
    "ConstParams": (
        "Optional. A name and its value in each row.",
        {
            "InflRate": ("Yearly expense inflation.", "0"),
            "CnsmpTax": ("Consumption tax on commission.", "0"),
            "OtherAssets": ("The value of the assets that are not in AssetCashFlows.", "0"),
            "MCRFloor": ("The absolute floor of the MCR, in the book's currency.", "0"),
            "CoCRate": ("The cost-of-capital rate, used unless --regime is given.", "6%"),
        },
    ),
    "PremiumWaiverCost": (
        "Optional. A bound and a cost in each row. The cost, a share of the premium, is that of the first row "
        "whose bound is blank or above the premium term.",
        {},
    ),
    "AssetCashFlows": (
        "Optional. Fixed cash flows of the assets, such as bonds. Their value moves with interest rates.",
        {
            "Year": ("Years from the valuation date.", "required"),
            "CashFlow": ("The amount received.", "required"),
        },
    ),
}
HEADER_ROWS = {"MortalityTables": 2, "ConstParams": 0, "PremiumWaiverCost": 0}
CHOICES = {
    "Product": ["TERM", "WL", "ENDW", "ANN"],
    "Sex": ["M", "F"],
    "Segment": ["RETAIL", "INST"],
    "ClaimTiming": ["MID", "END"],
}
NUMBER_FORMATS = {
    "Policy": "@",
    **dict.fromkeys(["SumAssured", "DisabBenefit", "CashFlow"], "#,##0"),
    "AnnualPremium": "#,##0.00",
    "IntRate": "0.00000",
    **dict.fromkeys(["Select", "Smoker", "LapseTerm", "LapseSavings"], "0.000"),
}
NAVY = "#1F3864"
HEADER = {"bold": True, "font_color": "white", "bg_color": NAVY}


def write_template(path: Path, tables: dict[str, list[list[Any]]]) -> None:
    """A guide, and then one sheet for each table, so that added rows are never outside a range."""
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"title": "tradlife sample book", "created": datetime.datetime(2026, 1, 1)})
        _write_guide(book)
        for name, rows in tables.items():
            _write_table(book, name, rows)


def _write_guide(book: Any) -> None:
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

    for row, text in enumerate(INTRODUCTION, 1):
        paragraph(row, text)
    row = len(INTRODUCTION) + 2
    for name, (purpose, columns) in GUIDE.items():
        sheet.write_row(row, 0, [name, "", "If blank" if columns else ""], book.add_format(HEADER))
        paragraph(row + 1, purpose)
        for offset, (column, texts) in enumerate(columns.items(), 2):
            sheet.write(row + offset, 0, column, book.add_format({"bold": True}))
            sheet.write_row(row + offset, 1, texts)
        row += len(columns) + 3
    sheet.ignore_errors({"number_stored_as_text": f"C1:C{row}"})


def _write_table(book: Any, name: str, rows: list[list[Any]]) -> None:
    sheet, header_rows, guide = _new_sheet(book, name), HEADER_ROWS.get(name, 1), GUIDE[name][1]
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
            meaning, if_blank = guide[heading]
            note = f"{meaning}\nIf blank: {if_blank}"
            sheet.data_validation(0, column, 0, column, {"validate": "any", "input_message": note})
        if heading in CHOICES:
            sheet.data_validation(1, column, 1_048_575, column, {"validate": "list", "source": CHOICES[heading]})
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
