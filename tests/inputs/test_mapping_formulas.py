"""Mapping's arithmetic, wildcards and joined sources, and which file a row is for."""

import pandas as pd
import pytest

import tradlife
from books import TERM, format_2, insurer, save
from tradlife.inputs.extracts import arithmetic, table_file
from tradlife.inputs.read_book import read_book

HEADER = ["Source", "Code", "Column", "Value", "Table"]
ROW = {name: value for name, value in TERM.items() if name not in ("Policy", "PolicyTerm")} | {"Duration": 1}


def read(folder, mapping, *extract, without=""):
    frame = pd.DataFrame([ROW | row for row in extract]).drop(columns=without, errors="ignore")
    frame.to_csv(folder / "p.csv", index=False)
    book = save(folder / "b.xlsx", format_2(PolicyData=None, Mapping=[HEADER, *mapping]))
    return read_book(book, folder / "p.csv")


def column(book, name):
    return list(book.column(name)[1])


@pytest.mark.parametrize("place", ["Source", "Value"])
@pytest.mark.parametrize(
    ("formula", "columns", "term"),
    [
        ("EXPIRY_AGE - IssueAge", {"EXPIRY_AGE": 65}, 15),
        ("TERM_MTHS / 12", {"TERM_MTHS": 96}, 8),
        ("cover to age\u2212issue age", {"Cover to age": 60}, 10),
        ("(A + B) * 2 - -1", {"A": 1, "B": 2}, 7),
        ("A + B * 2", {"A": 1, "B": 2}, 5),
        ("A - B", {"A": 9, "B": 2, "AB": 3}, 7),
        ("round([TERM (months)] / 12)", {"TERM (months)": 102}, 9),
        ("MIN(A, 12) + max(abs(B), 1)", {"A": 30, "B": -2}, 14),
        ("A * 50%", {"A": 14}, 7),
        ("A * 100", {"A": 0.07}, 7),
        ("PolicyTerm / 12", {"PolicyTerm": 120}, 10),
    ],
)
def test_row_gives_a_column_by_arithmetic(tmp_path, place, formula, columns, term):
    row = [formula, None, "PolicyTerm"] if place == "Source" else [None, None, "PolicyTerm", formula]
    found = read(tmp_path, [row], columns)
    assert found.select(0)["PolicyTerm"] == term
    assert [notice for notice in found.notices if "AB" not in notice] == []


def test_formula_reads_a_column_that_a_later_row_gives_and_a_code_may_set_one(tmp_path):
    mapping = [["PolicyTerm - 2", None, "PremTerm"], ["PLAN", "T65", "PolicyTerm", "65 - IssueAge"]]
    mapping += [["PLAN", "T10", "PolicyTerm", 10], ["PLAN", "TN", "PolicyTerm", "YEARS"]]
    found = read(tmp_path, mapping, {"PLAN": "T65"}, {"PLAN": "T10"}, {"PLAN": "TN", "YEARS": 4})
    assert (column(found, "PolicyTerm"), column(found, "PremTerm")) == ([15, 10, 4], [13, 8, 2])


def test_formula_on_an_age_waits_for_the_dates_that_give_it(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 2)
    dated = {
        "IssueAge": None,
        "Duration": None,
        "BirthDate": "1970-03-01",
        "IssueDate": "2024-10-15",
        "Status": "active",
    }
    mapping = [["PolicyTerm - 1", None, "PremTerm"], ["TO_AGE - IssueAge", None, "PolicyTerm"]]
    extract = [dated | {"TO_AGE": 65}, dated | {"TO_AGE": "?", "Status": "dead"}, dated | {"TO_AGE": 60}]
    for absent in ([], ["IssueAge"]):
        pd.DataFrame([ROW | row for row in extract]).drop(columns=absent).to_csv(tmp_path / "p.csv", index=False)
        book = save(tmp_path / "b.xlsx", format_2(PolicyData=None, Mapping=[HEADER, *mapping]))
        found = read_book(book, tmp_path / "p.csv")
        assert (column(found, "PolicyTerm"), column(found, "PremTerm")) == ([11, 6], [10, 5])
        assert list(found.other_columns) == ["TO_AGE", "Status"]


def test_holdings_get_their_value_from_units_and_a_price(tmp_path):
    holdings = [{"Type": "EQUITY1", "Issuer": "A", "Units": "1 200", "Price": 2.5}]
    tables = insurer(holdings=holdings) | {"Mapping": [HEADER, ["Units * Price", None, "MarketValue"]]}
    found = read_book(save(tmp_path / "b.xlsx", tables))
    assert found.holding("1", "MarketValue") == 3000


@pytest.mark.parametrize(
    ("mapping", "columns", "message"),
    [
        ([["A / B", None, "PolicyTerm"]], {"A": 1, "B": 0}, r"row 2 \(policy 1\): PolicyTerm = A / B divides by 0"),
        ([["A / 12", None, "PolicyTerm"]], {"A": "ten"}, "cannot be worked out, as A 'ten' is not a clear number"),
        ([["A / 12", None, "PolicyTerm"]], {"A": 100}, "PolicyTerm 8.33333333333333 is not a whole number"),
        ([["A / 12", None, "PolicyTerm"]], {"A": None}, "PolicyTerm is blank, but TERM needs one"),
        ([["EXPIRY - IssueAge", None, "PremTerm"]], {"PolicyTerm": 9}, "Mapping reads EXPIRY, but the columns are"),
        ([["A ** 2", None, "PremTerm"]], {"A": 2, "PolicyTerm": 9}, "is neither a column nor arithmetic"),
        ([["A + B", None, "C"], ["C + 1", None, "B"]], {"A": 1, "B": 1, "PolicyTerm": 9}, "goes round in a circle"),
        ([["A + 1", None, "PremTerm"], ["A - 1", None, "PremTerm"]], {"A": 3}, "an earlier row gives PremTerm"),
    ],
)
def test_fault_in_a_formula_is_named(tmp_path, mapping, columns, message):
    with pytest.raises(tradlife.InputError, match=message):
        read(tmp_path, mapping, columns)


@pytest.mark.parametrize(
    "text",
    ["open('made', 'w')", "A(1)", "[A][0]", "A ** 9 ** 9", "(" * 140 + "A", "round(A, 2)", "A, 5", "1 + 2", "A+" * 200],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(ValueError):
        arithmetic.parse(text)


def test_code_in_a_workbook_is_taken_for_the_name_of_a_column_and_never_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(tradlife.InputError, match="is neither a column nor arithmetic"):
        read(tmp_path, [["__import__('os').mkdir('made') or A", None, "PolicyTerm"]], {"A": 5})
    assert not (tmp_path / "made").exists()


def test_header_or_value_with_a_dash_is_no_formula(tmp_path):
    mapping = [["Policy-Term", None, "PolicyTerm"], ["IssueAge-Band", None, "Band"], [None, None, "Tariff", "A-1"]]
    mapping += [[None, None, "PremFreq", "half-yearly"]]
    found = read(tmp_path, mapping, {"Policy Term": 7, "IssueAge-Band": "50+"}).select(0)
    assert [found[name] for name in ("PolicyTerm", "Band", "Tariff", "PremFreq")] == [7, "50+", "A-1", 2]


WILD = [["PLAN", "*", "PolicyTerm", 5], ["PLAN", "??1?", "PolicyTerm", 6], ["PLAN", "t*", "Gen", 2]]
WILD += [["PLAN", "TA1?", "PolicyTerm", 7], ["PLAN", "TA19", "PolicyTerm", 8], ["PLAN", "[~*]", "PolicyTerm", 9]]


def test_most_exact_code_wins_for_each_column_whatever_the_order_of_the_rows(tmp_path):
    plans = [{"PLAN": plan} for plan in ("X", "xy1z", "TA10", "TA19", "0010", "XY1ZZ", "[*]", "[a]")]
    for mapping in (WILD, WILD[::-1]):
        found = read(tmp_path, mapping, *plans)
        assert column(found, "PolicyTerm") == [5, 6, 7, 8, 6, 5, 9, 5]
        assert [gen == 2 for gen in column(found, "Gen")] == [False, False, True, True, False, False, False, False]


@pytest.mark.parametrize(
    ("mapping", "plans", "message"),
    [
        ([["PLAN", "A?", "Gen", 1], ["PLAN", "?B", "Gen", 2]], ["AB"], r"PLAN 'AB' fits both A\? and \?B in Mapping"),
        ([["PLAN", "A?", "Gen", 1]], ["AB", "ABC"], r"Mapping has no row for PLAN ABC \(1 row\)"),
        ([["PLAN", "?", "Gen", 1]], ["X"], "Mapping has no row for PLAN X"),
        ([["PLAN", "**", "Gen", 1]], ["**", "X"], "Mapping has no row for PLAN X"),
    ],
)
def test_code_that_no_wildcard_settles_is_a_fault(tmp_path, mapping, plans, message):
    with pytest.raises(tradlife.InputError, match=message):
        read(tmp_path, mapping, *({"PLAN": plan, "PolicyTerm": 5} for plan in plans))


def test_codes_of_joined_columns_set_a_column_together(tmp_path):
    mapping = [["PLAN & SMOKER", code, "PolicyTerm", n] for code, n in (("A Y", 5), ("A *", 6), ("* (blank)", 7))]
    extract = {"PLAN": "A", "SMOKER": "Y"}, {"PLAN": "A", "SMOKER": "N"}, {"PLAN": "B", "SMOKER": None}
    assert column(read(tmp_path, mapping, *extract), "PolicyTerm") == [5, 6, 7]


FUND = [{"Type": "EQUITY1", "Issuer": "A", "Currency": "EUR", "Local": "JPY", "MarketValue": 800}]


@pytest.mark.parametrize("own", [{}, {"Currency": "GBP"}])
def test_row_that_moves_a_holdings_column_out_of_the_way_applies_to_the_holdings(tmp_path, own):
    mapping = [HEADER, ["Currency", None, "FundCcy"], ["Local", None, "Currency"]]
    book = save(tmp_path / "b.xlsx", insurer(TERM | own, holdings=FUND) | {"Mapping": mapping})
    assert tradlife.value(book).scr.currency == 200


@pytest.mark.parametrize(("own", "currency", "whose"), [({}, "EUR", "these holdings"), ({"CCY": 1}, "USD", "the pol")])
def test_such_a_row_that_could_be_for_either_file_says_which_it_was_taken_for(tmp_path, own, currency, whose):
    holdings = [{"Type": "PROPERTY", "CCY": "USD", "MarketValue": 800}]
    tables = insurer(TERM | own, holdings=holdings) | {"Mapping": [HEADER, ["CCY", None, "Other"]]}
    found = read_book(save(tmp_path / "b.xlsx", tables))
    assert found.holding("1", "Currency") == currency
    assert any(f"from CCY to Other is taken to be for {whose}" in notice for notice in found.notices)


def test_holdings_column_is_still_read_when_its_codes_set_another(tmp_path):
    holdings = [{"Issuer": "State", "MarketValue": 5, "Maturity": 3, "Coupon": 0}]
    tables = insurer(holdings=holdings) | {"Mapping": [HEADER, ["Issuer", "State", "Type", "GOV_OTHER"]]}
    assert read_book(save(tmp_path / "b.xlsx", tables)).holding("1", "Issuer") == "State"


def test_blank_that_loses_an_amount_gets_a_notice_and_can_be_counted_as_0(tmp_path):
    mapping = [["BASE + RIDER", None, "AnnualPremium"]]
    extract = [{"PolicyTerm": 9} | row for row in ({"BASE": 500, "RIDER": 20}, {"BASE": 400}, {"BASE": 300})]
    lost = "from row 3, BASE + RIDER gives no AnnualPremium where RIDER is blank"
    assert any(lost in notice for notice in read(tmp_path, mapping, *extract).notices)
    mended = read(tmp_path, [*mapping, [None, None, "RIDER", 0]], *extract)
    assert column(mended, "AnnualPremium") == [520, 400, 300]
    assert not any("gives no" in notice for notice in mended.notices)


@pytest.mark.parametrize(("code", "plan"), [("1 Y", "01"), ("01 y", "1"), ("1 *", "01"), ("0? Y", "01")])
def test_leading_zeros_make_no_difference_in_a_joined_source(tmp_path, code, plan):
    mapping = [["PLAN & SM", code, "PolicyTerm", 7], ["PLAN & SM", "*", "PolicyTerm", 9]]
    found = read(tmp_path, mapping, {"PLAN": plan, "SM": "Y"}, {"PLAN": "10", "SM": "Y"})
    assert column(found, "PolicyTerm") == [7, 9]


@pytest.mark.parametrize(
    ("header", "name", "meant"),
    [
        ("Sum assured \u20ac'000", "SumAssured", 120_000),
        ("SA_000", "SumAssured", 120_000),
        ("SA \u20ack", "SumAssured", 120_000),
        ("SA in thousands", "SumAssured", 120_000),
        ("SA (Tsd. EUR)", "SumAssured", 120_000),
        ("SA (in Mio. EUR)", "SumAssured", 120_000_000),
        ("SA_1000", "SumAssured", 120),
        ("Premium (m)", "AnnualPremium", 120),
        ("Premium (Y)", "AnnualPremium", 120),
        ("Benefit (t)", "SumAssured", 120),
        ("TermMonths", "PremTerm", 10),
        ("TERM_MTH", "PremTerm", 10),
        ("Term (m)", "PremTerm", 10),
    ],
)
def test_renamed_header_has_a_unit_only_where_that_is_clear(tmp_path, header, name, meant):
    found = read(tmp_path, [[header, None, name]], {header: 120, "PolicyTerm": 20}, without=name)
    assert found.select(0)[name] == meant


def test_default_that_hides_a_column_under_another_name_gets_a_notice(tmp_path):
    default, extract = [None, None, "Sex", "M"], [{"PolicyTerm": 9, "Gender": "F"}, {"PolicyTerm": 9}]
    hidden = read(tmp_path, [default], *extract, without="Sex")
    assert any("Mapping gives Sex, so Gender is not read" in notice for notice in hidden.notices)
    renamed = read(tmp_path, [default, ["Gender", None, "Sex"]], *extract, without="Sex")
    assert column(renamed, "Sex") == ["F", "M"] and not any("is not read" in notice for notice in renamed.notices)


def test_policy_column_under_another_name_keeps_its_meaning_when_mapping_reads_its_codes(tmp_path):
    found = read(tmp_path, [["Gender", "F", "PolicyTerm", 7]], {"Gender": "F"}, without="Sex")
    assert [column(found, "Sex"), column(found, "PolicyTerm")] == [["F"], [7]]
