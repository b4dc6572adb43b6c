"""Files as people really have them: large, merged or totalled."""

import gc
import warnings
import zipfile

import pandas as pd
import psutil
import pytest
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, TERM, rows, save, small_book
from policy_files import CSV_FILES, POLICIES, as_csv, content
from tradlife.inputs.data.losses import read_losses
from tradlife.inputs.extracts import table_file
from tradlife.inputs.read_book import read_book
from tradlife.tabular import limits


@pytest.mark.parametrize("kind", ["plain", "title and gaps", "UTF-16 with tabs", "parquet"])
def test_file_read_in_batches_is_the_same_book(book, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 3)
    if kind == "parquet":
        pd.DataFrame(list(ONE_OF_EACH)).to_parquet(tmp_path / "p")
    else:
        (tmp_path / "p").write_bytes(CSV_FILES[kind])
    assert content(book, tmp_path / "p") == content(book)


def test_faults_and_default_ids_carry_across_batches(book, tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 2)
    policies = [TERM | {"Policy": name} for name in ("a", "b", None, "3", "a")] + [TERM | {"Duration": 11}]
    (tmp_path / "p.csv").write_text(as_csv(rows(*policies)))
    with pytest.raises(tradlife.InputError) as caught:
        read_book(book, tmp_path / "p.csv")
    assert caught.value.problems == [
        "p.csv row 5 (policy 3): duplicate Policy id: it is already in row 4",
        "p.csv row 6 (policy a): duplicate Policy id: it is already in row 2",
        "p.csv row 7 (policy T1): Duration 11 is past the PolicyTerm of 10",
    ]


def test_id_does_not_settle_the_decimal_mark(book, tmp_path):
    (tmp_path / "p.csv").write_text("Policy;Product;Sex;IssueAge;SumAssured\n1.10;WL;M;50;250.000\n")
    with pytest.raises(tradlife.InputError, match="could mean 250 or 250000"):
        read_book(book, tmp_path / "p.csv")


def test_labelled_totals_row_is_left_out_with_a_notice_and_an_unlabelled_one_is_named(book, tmp_path):
    totalled = save(tmp_path / "t.xlsx", small_book(PolicyData=[*POLICIES, ["Total", None, None, None, None, 239_000]]))
    assert content(totalled) == content(book)
    assert read_book(totalled).notices == ("t.xlsx, PolicyData row 6: left out as a row of totals",)
    with pytest.raises(tradlife.InputError, match=r"row 6 .*if this last row holds totals"):
        read_book(save(totalled, small_book(PolicyData=[*POLICIES, [None] * 5 + [239_000]])))


def test_merged_cells_hold_what_they_show(tmp_path):
    table = rows(
        ASSUMPTIONS | {"PolType": None},
        {"Product": "TERM", "PolType": 1, "ExpsAcqPol": 1},
        {"Product": "TERM", "PolType": 2, "ExpsAcqPol": 2},
    )
    policies = [policy | {"PolType": 2} for policy in ONE_OF_EACH]

    def merge(workbook):
        workbook["AssumptionTable"].merge_cells("A3:A4")
        workbook["MortalityTables"].merge_cells("B1:C1")
        workbook["MortalityTables"].merge_cells("A1:A2")
        sheet = workbook["PolicyData"]
        sheet.insert_rows(2)
        for column in range(1, sheet.max_column + 1):
            sheet.merge_cells(start_row=1, end_row=2, start_column=column, end_column=column)

    tables = small_book(*policies, AssumptionTable=table)
    assert content(save(tmp_path / "merged.xlsx", tables, merge)) == content(save(tmp_path / "plain.xlsx", tables))


def test_stray_format_in_the_last_row_changes_nothing(book, tmp_path):
    def stray(workbook):
        workbook["PolicyData"]["XFD1048576"].font = Font(bold=True)

    assert content(save(tmp_path / "stray.xlsx", small_book(), stray)) == content(book)


def test_policy_typed_a_little_below_a_named_range_is_not_lost(tmp_path):
    def name_it(workbook):
        workbook["PolicyData"].insert_rows(5, 2)
        workbook.defined_names["PolicyData"] = DefinedName("PolicyData", attr_text="PolicyData!$A$1:$Z$4")

    with pytest.raises(tradlife.InputError, match="row 7: this row is just below the range"):
        read_book(save(tmp_path / "b.xlsx", small_book(), name_it))


def test_notes_beside_and_below_a_named_range_do_not_stop_the_run(book, tmp_path):
    def annotate(workbook):
        sheet = workbook["Scenarios"]
        sheet["D1"], sheet["D2"], sheet["A6"] = "Remark", "from the treasury", "Source: our own curve"
        workbook.defined_names["Scenarios"] = DefinedName("Scenarios", attr_text="Scenarios!$A$1:$C$5")

    annotated = save(tmp_path / "b.xlsx", small_book(), annotate)
    assert content(annotated) == content(book) and "column Remark is just right" in read_book(annotated).notices[0]


def test_error_in_a_column_that_is_only_for_grouping_is_a_group(tmp_path):
    book = save(
        tmp_path / "b.xlsx",
        small_book(
            TERM | {"Region": "#N/A"}, *(p | {"Region": r} for p, r in zip(ONE_OF_EACH[1:], (10, 2, None), strict=True))
        ),
    )
    assert list(tradlife.value(book, by="region").groups.index) == [2, 10, "#N/A", "(blank)"]


def test_workbook_that_unpacks_to_a_huge_size_is_refused(book, monkeypatch):
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 3_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    with pytest.raises(tradlife.InputError, match="bytes when unpacked, and the limit is 2,000,000"):
        read_book(book)


def test_too_many_policies_are_refused(book, tmp_path, monkeypatch):
    monkeypatch.setattr("tradlife.inputs.read_book.MOST_POLICIES", 3)
    pd.DataFrame(list(ONE_OF_EACH)).to_parquet(tmp_path / "p.parquet")
    with pytest.raises(tradlife.InputError, match="it has 4 policies, and the limit is 3"):
        read_book(book, tmp_path / "p.parquet")


@pytest.mark.parametrize(
    ("table", "content_of_table", "reference", "message"),
    [
        (
            "AssetCashFlows",
            [["Year", "CashFlow"], [1, 9], ["Bond B"], [2, 5]],
            "A1:B2",
            "row 4: this row is just below",
        ),
        (
            "AssetCashFlows",
            [["Year", "CashFlow"], [1, 9], ["Total", 9], [2, 5]],
            "A1:B2",
            "row 4: this row is just below",
        ),
        ("ConstParams", [["InflRate", 0.02], ["MCRFloor", 5]], "A2:B2", "row 1: this row is just above"),
        ("PolicyData", rows({"Duration": 3} | TERM), "B1:G2", "column Duration is just left of"),
        ("PolicyData", rows(TERM | {"Note": "x", "Duration": 3}), "A1:F2", "column Duration is just right of"),
    ],
)
def test_data_on_any_side_of_a_named_range_is_not_lost(tmp_path, table, content_of_table, reference, message):
    def name_it(workbook):
        workbook.defined_names[table] = DefinedName(table, attr_text=f"{table}!{reference}")

    with pytest.raises(tradlife.InputError, match=message):
        read_book(save(tmp_path / "b.xlsx", small_book(**{table: content_of_table}), name_it))


def test_columns_own_numbers_settle_its_decimal_mark_and_a_doubtful_reading_is_announced(book, tmp_path):
    header = "Product,Sex,IssueAge,SumAssured,PolicyCount\n"
    (tmp_path / "p.csv").write_text(header + "WL,M,50,100.000,1.5\nWL,M,50,1.250.000,1\n")
    assert [policy["SumAssured"] for policy in content(book, tmp_path / "p.csv")[0]] == [100_000, 1_250_000]
    (tmp_path / "p.csv").write_text(header + "WL,M,50,100.000,1\n")
    assert read_book(book, tmp_path / "p.csv").notices == ("p.csv: SumAssured '100.000' is read as 100, not as 100000",)


def test_csv_from_pandas_and_notes_beside_the_constants_are_ordinary(book, tmp_path):
    pd.DataFrame(list(ONE_OF_EACH)).to_csv(tmp_path / "p.csv")
    constants = [["Name", "Value", "Note"], ["InflRate", 0.02, "as last year"], ["OtherAssets", 150_000]]
    assert content(save(tmp_path / "b.xlsx", small_book(ConstParams=constants)), tmp_path / "p.csv") == content(book)


def test_key_with_leading_zeros_matches_its_number(tmp_path):
    table = rows(ASSUMPTIONS, {"PolType": 1, "ExpsMaintPol": 500})
    assert (
        content(save(tmp_path / "b.xlsx", small_book(TERM | {"PolType": "01"}, AssumptionTable=table)))[0][0][
            "ExpsMaintPol"
        ]
        == 500
    )


def test_loss_file_loses_no_row_and_takes_decimal_commas(tmp_path):
    (tmp_path / "l.csv").write_text("loss\n900,5\n10\n")
    assert list(read_losses(tmp_path / "l.csv")[0]) == [900.5, 10]
    (tmp_path / "l.csv").write_text("year\n2001\n")
    with pytest.raises(tradlife.InputError, match="it needs one headed loss"):
        read_losses(tmp_path / "l.csv")
    (tmp_path / "l.csv").write_text("900\n800\nNA\n10\n")
    with pytest.raises(tradlife.InputError, match="row 3: loss 'NA' is not a number"):
        read_losses(tmp_path / "l.csv")


@pytest.mark.parametrize("text", ["Product,Sex\nWL,M\n", 'Product,Sex,IssueAge,SumAssured\nWL,M,"5"0,1\n'])
def test_csv_file_is_closed_after_an_error(book, tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResourceWarning)
        with pytest.raises(tradlife.InputError):
            read_book(book, tmp_path / "p.csv")
        gc.collect(1)
    assert [str(warning.message) for warning in caught if "p.csv" in str(warning.message)] == []
    assert not [file for file in psutil.Process().open_files() if file.path.endswith("p.csv")]
