"""report_to_sign.xlsx: the signed sheets of the report alone, as values."""

import io
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from books import HOLDINGS, insurer, save
from spreadsheets import assert_same, cells, cover, recalculate
from tradlife.cli.folder import folder_files
from tradlife.inputs.subject import Subject
from tradlife.outputs.excel.sheets import Workbook
from tradlife.outputs.files import write_files
from tradlife.valuation.valuation import prepare, run


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The report of a book with holdings, and its signed part."""
    folder = tmp_path_factory.mktemp("signed")
    job = prepare(Subject(save(folder / "book.xlsx", insurer())))
    write_files(folder_files(job, run(job), folder / "out", None))
    return folder / "out" / "report.xlsx", folder / "out" / "report_to_sign.xlsx"


def test_cover_names_every_sheet_as_signed_or_as_workings(files):
    report, part = map(openpyxl.load_workbook, files)
    front = cover(cells(files[1]), "B")
    signed, workings = (front[label][0].split(", ") for label in ("Signed, with blue tabs", "Workings"))
    assert signed == part.sheetnames == [sheet.title for sheet in report if sheet.sheet_properties.tabColor]
    assert sorted(signed + workings) == sorted(report.sheetnames)
    assert {"Cover", "Balance sheet", "SCR", "S.25.01", "Record"} < set(signed)
    assert {"Inputs", "Capital", "Holdings", "Formulas"} < set(workings)
    assert {sheet.sheet_state for sheet in report} == {"visible"}
    assert all(sheet.print_title_rows == report[sheet.title].print_title_rows for sheet in part)
    assert part["Charts"].print_area == report["Charts"].print_area != ""


def test_signed_part_has_the_reports_values_and_no_formula(files):
    whole, part = cells(files[0]), cells(files[1], formulas=True)
    sheets = {sheet for sheet, _ in part}
    assert part == {key: value for key, value in whole.items() if isinstance(key, tuple) and key[0] in sheets}


def test_signed_part_refers_to_nothing_that_it_lacks_and_holds_nothing_of_the_workings(files):
    with zipfile.ZipFile(files[0]) as whole, zipfile.ZipFile(files[1]) as file:
        parts = {name: file.read(name).decode() for name in file.namelist() if name.endswith((".xml", ".rels"))}
        holding = f">{HOLDINGS[0]['Asset']}<"
        assert holding in whole.read("xl/sharedStrings.xml").decode() and holding not in "".join(parts.values())
    trees = {name: ElementTree.fromstring(text) for name, text in parts.items()}
    listed = {entry.get("PartName")[1:] for entry in trees["[Content_Types].xml"] if entry.get("PartName")}
    assert listed == {name for name in parts if name.endswith(".xml")} - {"[Content_Types].xml"}
    assert {f"xl/{link.get('Target')}" for link in trees["xl/_rels/workbook.xml.rels"]} < listed
    charted = {name.strip("'") for text in parts.values() for name in re.findall("<c:f>(.*?)!", text)}
    assert charted and charted < set(openpyxl.load_workbook(files[1]).sheetnames)


def test_legend_of_formulas_is_only_in_the_workbook_that_has_them(files):
    assert [key[0] for key, text in cells(files[0]).items() if text == "A formula."] == ["Inputs"]
    assert not {"A formula.", "An input that you may change."} & set(cells(files[1]).values())


@pytest.mark.parametrize(("rows", "breaks"), [(20, []), (30, [30, 60])])
def test_pages_break_between_tables_unless_a_little_shrinking_fits_them_on_one(rows, breaks):
    """An upright A4 page has room for about 50 rows at full size."""
    sheet = (workbook := Workbook("Pages")).sheet("Tables", "Tables")
    for table in (1, 2, 3):
        sheet.end_block(table * rows)
    printed = openpyxl.load_workbook(io.BytesIO(workbook.content()))["Tables"]
    assert [each.id for each in printed.row_breaks.brk] == breaks
    assert (printed.page_setup.fitToHeight == 0) == bool(breaks)


@pytest.mark.slow
def test_signed_part_opens_in_libreoffice_with_the_same_values(files, tmp_path):
    assert_same(recalculate([files[1]], tmp_path)[0], cells(files[1]))
