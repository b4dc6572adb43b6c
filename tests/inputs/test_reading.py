"""The same book gives the same figures however it was laid out or saved."""

import pandas as pd
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, PRICING, TERM, agrees, rows, save, small_book
from policy_files import CSV_FILES, POLICIES, as_csv, content
from tradlife.inputs.read_book import read_book


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return save(tmp_path_factory.mktemp("reading") / "book.xlsx", small_book())


@pytest.mark.parametrize("file", CSV_FILES.values(), ids=CSV_FILES)
def test_policy_csv_reads_like_the_workbook(book, tmp_path, file):
    (tmp_path / "policies.csv").write_bytes(file)
    assert content(book, tmp_path / "policies.csv") == content(book)


def test_dataframe_parquet_and_excel_policies_read_like_the_workbook(book, tmp_path):
    frame = pd.DataFrame(list(ONE_OF_EACH))
    frame.to_parquet(tmp_path / "p.parquet")
    untouched = frame.copy()
    kinds = [frame, frame.convert_dtypes(), frame.set_index("Policy"), frame.astype({"Product": "category"})]
    for policies in (*kinds, tmp_path / "p.parquet", save(tmp_path / "p.xlsx", {"Sheet1": POLICIES})):
        assert content(book, policies) == content(book)
    assert frame.equals(untouched)


def test_workbook_needs_no_policy_table_beside_a_policy_file(book, tmp_path):
    assert content(save(tmp_path / "b.xlsx", small_book(PolicyData=None)), pd.DataFrame(list(ONE_OF_EACH))) == content(
        book
    )


def test_short_csv_row_is_not_filled_with_defaults(book, tmp_path):
    (tmp_path / "p.csv").write_text("Product,Sex,IssueAge,SumAssured,Duration\nWL,M,50,1000,5\nWL,M,50,10")
    with pytest.raises(tradlife.InputError, match=r"p\.csv row 3: has 4 values, but the header has 5"):
        read_book(book, tmp_path / "p.csv")


def test_ids_keep_leading_zeros_and_default_to_the_row(book, tmp_path):
    (tmp_path / "p.csv").write_text(
        as_csv(rows(TERM | {"Policy": "007"}, TERM | {"Policy": 7}, TERM | {"Policy": None}))
    )
    assert [policy["Policy"] for policy in content(book, tmp_path / "p.csv")[0]] == ["007", "7", "3"]


@pytest.mark.parametrize("kind", ["range", "sheet's range", "table", "titled sheet"])
def test_table_is_found_as_a_range_a_table_or_a_sheet(book, tmp_path, kind):
    def move(workbook):
        sheet = workbook["PolicyData"]
        sheet.insert_rows(1, 3)
        sheet.insert_cols(1)
        sheet["B1"] = "Policies in force"
        last = get_column_letter(sheet.max_column)
        if kind != "titled sheet":
            sheet.title = "Bob's data"
            sheet["B10"] = "A note well below"
        if kind == "table":
            sheet["B9"] = "Total"
            sheet.add_table(Table(displayName="PolicyData", ref=f"B4:{last}9", totalsRowCount=1))
        elif "range" in kind:
            scope = workbook if kind == "range" else sheet
            scope.defined_names["PolicyData"] = DefinedName("PolicyData", attr_text=f"'Bob''s data'!$B$4:${last}$8")

    assert content(save(tmp_path / "b.xlsx", small_book(), move)) == content(book)


def test_row_with_the_most_keys_wins_column_by_column(tmp_path):
    table = rows(
        ASSUMPTIONS | {"PolType": None, "Gen": None},
        {"Product": "TERM", "ExpsMaintPol": 1, "ExpsAcqPol": 2},
        {"Product": "TERM", "PolType": 2, "ExpsMaintPol": 0},
        {"Gen": "old", "CommRenTerm": 9, "ExpsAcqPol": 2},
    )
    policies = TERM | {"PolType": 1, "Gen": "new"}, TERM | {"Policy": "T2", "PolType": "2", "Gen": "Old"}
    found, _ = content(save(tmp_path / "b.xlsx", small_book(*policies, AssumptionTable=table)))
    assert [(p["ExpsMaintPol"], p["ExpsAcqPol"], p["CommRenTerm"]) for p in found] == [(1, 2, 5), (0, 2, 9)]


def test_table_ends_at_its_first_rate_of_one(tmp_path, live):
    tables = small_book(ONE_OF_EACH[1])
    tables["MortalityTables"][2 + 65 - 50][2] = 1
    policy = live(save(tmp_path / "b.xlsx", tables)).Projection[0]
    assert (policy.policy_term(), policy.proj_len(), policy.death_rate(7), policy.pols_if(8)) == (11, 7, 1, 0)


def test_waiver_cost_is_that_of_the_first_bound_above_the_premium_term(tmp_path):
    found = read_book(save(tmp_path / "b.xlsx", small_book(PremiumWaiverCost=[[5, 0.1], [10, 0.2], [None, 0.3]])))
    assert [found.waiver_cost(term) for term in (4, 5, 9, 10)] == [0.1, 0.2, 0.2, 0.3]


def test_what_is_ignored_is_announced(tmp_path):
    tables = small_book(
        TERM | {"Premium": 900, "Segment": "Group"},
        ProductSpecTable=rows(PRICING | {"Comment": "new tariff"}, {"Gen": 2, "LoadMaintSA": 0.01}),
    )
    with pytest.warns(tradlife.Notice):
        result = tradlife.value(save(tmp_path / "b.xlsx", tables))
    for words in ("if it holds AnnualPremium", "GROUP counts as RETAIL", "column Comment", "no Gen column"):
        assert any(words in notice for notice in result.notices), words


def test_policy_at_the_end_of_its_term_is_worth_its_maturity_benefit(tmp_path):
    result = tradlife.value(save(tmp_path / "b.xlsx", small_book(ONE_OF_EACH[2] | {"Duration": 8})))
    assert (result.bel, result.scr.total, result.risk_margin) == agrees((2.5 * 80_000, 0, 0))
