"""Lists of holdings as fund managers and custodians deliver them."""

import math

import pandas as pd
import pytest

import tradlife
from books import BOND, TERM, agrees, flat_curve, insurer, save
from tradlife.inputs.read_book import read_book

SHARE = {"Type": "EQUITY1", "Issuer": "Firm", "MarketValue": 600.25}
CASH = {"Type": "CASH", "Issuer": "Bank", "CQS": 2, "MarketValue": 500.5}


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "b.xlsx", insurer(TERM | {"PolicyTerm": 2}, holdings=None, treaty=None) | flat_curve(0.03))


def read(book, *holdings):
    return read_book(book, asset_file=pd.DataFrame(holdings))


def said(found, words):
    return [notice for notice in found.notices if words in notice]


def test_funds_file_has_coupons_in_percent_an_overdraft_and_a_footer(book, tmp_path, cli):
    lines = ["Holdings at quarter-end", "Asset,Type,Issuer,CQS,MarketValue,Nominal,Coupon (%),MaturityDate"]
    lines += ["B1,BOND,Firm,A,980000,1000000,4.25,2033-05-15", "C1,CASH,Bank,A,-1200,,,", "Total,,,,978800,,,", ""]
    lines += ["For information only, and not advice.", "Source: the custodian"]
    (tmp_path / "h.csv").write_text("\n".join(lines))
    found = tradlife.value(book, assets=tmp_path / "h.csv")
    clean = pd.read_csv(tmp_path / "h.csv", skiprows=1, nrows=1).drop(columns="Coupon (%)").assign(Coupon=0.0425)
    plain = tradlife.value(book, assets=clean)
    assert [found.assets, found.other_liabilities] == [980_000, 1200] and found.scr == plain.scr
    assert found.own_funds == agrees(plain.own_funds - 1200)
    assert said(found, "from row 7: left out as a footer") and said(found, "OtherLiabilities: C1 (-1,200)")
    assert "h.csv" in found.record["parameters"]["OtherLiabilities"]["source"]
    assert "Total 2 978,800" in " ".join(cli("check", book, "--assets", tmp_path / "h.csv").out.split())


@pytest.mark.parametrize("last", ["B2", "B2,BOND,Firm two,", "\nB2,BOND,Firm two,", "A note,,,5"])
def test_last_row_that_could_be_a_holding_is_no_footer(book, tmp_path, last):
    (tmp_path / "h.csv").write_text(f"Asset,Type,Issuer,MarketValue\nE1,EQUITY1,Firm,5\n{last}\n")
    with pytest.raises(tradlife.InputError, match=r"row [34].*is blank"):
        read_book(book, asset_file=tmp_path / "h.csv")


def test_index_linked_bond_is_valued_as_one_whose_nominal_is_indexed(book):
    linker = BOND | {"Type": "GOV", "Coupon": 0.00125, "Maturity": 3, "MarketValue": 1_700_000}
    found, indexed = (tradlife.value(book, assets=pd.DataFrame([linker | {"Nominal": n}])) for n in (1e6, 1.7e6))
    assert found.assets == 1_700_000 and found.scr == indexed.scr
    assert said(found, "taken as index-linked") and not said(indexed, "index-linked")
    assert said(read(book, linker | {"Nominal": 1.3e6}), "it costs more than it pays")


@pytest.mark.parametrize("date", ["9999-12-31", "31/12/9999", "99991231", "Perpetual"])
def test_perpetual_at_par_has_the_spread_and_duration_of_a_perpetuity(book, date):
    bond = BOND | {"MarketValue": 100, "Nominal": 100, "Coupon": 0.08, "Maturity": None, "MaturityDate": date}
    found = tradlife.value(book, assets=pd.DataFrame([bond]))
    assert found.holdings.loc["B1", "spread"] == pytest.approx(math.log(1.08 / 1.03), rel=1e-9)
    assert found.holdings.loc["B1", "duration"] == pytest.approx(1.08 / 0.08, rel=1e-4)
    assert said(found, "a perpetual, valued as repaid in 150 years")


def test_one_security_on_two_rows_is_charged_as_their_sum(book):
    lots = [BOND | {"MarketValue": 500 * n, "Nominal": 480 * n} for n in (60, 40)]
    two = tradlife.value(book, assets=pd.DataFrame([*lots, SHARE | {"Asset": "B1 (2)"}]))
    one = tradlife.value(book, assets=pd.DataFrame([BOND, SHARE]))
    assert list(two.holdings.index) == ["B1", "B1 (3)", "B1 (2)"] and said(two, "a further position")
    assert [two.assets, two.scr.spread, two.scr.total] == agrees([one.assets, one.scr.spread, one.scr.total])


def test_step_9_is_unrated(book):
    assert read(book, BOND | {"CQS": 9}).holding("B1", "CQS") == "NR"


def test_list_without_ids_that_is_pasted_twice_gets_a_notice(book):
    (notice,) = said(read(book, SHARE, CASH, SHARE, CASH), "listed twice")
    assert "asset 3 (and 1 more)" in notice and "worth 1,101" in notice
    assert not said(read(book, SHARE | {"Lot": 1}, SHARE | {"Lot": 2}), "listed twice")


@pytest.mark.parametrize("column", ["date", "As of", "REPORT_DT", "ValuationDate"])
@pytest.mark.parametrize("has_ids", [False, True])
def test_lists_of_several_dates_are_refused(tmp_path, column, has_ids):
    book = save(tmp_path / "b.xlsx", insurer(holdings=None, ValuationDate=None))
    stacked = [
        holding | {column: day, "MarketValue": holding["MarketValue"] + n}
        for n, day in enumerate(["2026-06-30", "2026-09-30"])
        for holding in (SHARE, CASH)
    ]
    with pytest.raises(tradlife.InputError, match="2026-06-30 and 2026-09-30"):
        read(book, *(row | {"Asset": row["Type"]} if has_ids else row for row in stacked))


def test_dates_of_purchase_are_not_the_dates_of_lists(book):
    lots = (SHARE | {"PurchaseDate": day, "date": day, "Issuer": day} for day in ("2020-01-01", "2021-01-01"))
    (notice,) = said(read(book, *lots), "its column")
    assert "its column date has 2020-01-01 and 2021-01-01. All the rows are added up" in notice


def test_one_id_for_two_types_is_refused(book):
    with pytest.raises(tradlife.InputError, match="duplicate Asset id: it is already in row 1, with another Type"):
        read(book, SHARE | {"Asset": 1}, CASH | {"Asset": 1})


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("Issuer", None),
        ("Issuer", "-"),
        ("Issuer", "n/a"),
        ("Coupon", None),
        ("Nominal", None),
        ("CQS", " "),
        ("Currency", None),
    ],
)
def test_blank_cell_in_a_filled_column_gets_a_notice_with_its_value(book, column, cell):
    filled = BOND | {"Currency": "EUR"}
    (notice,) = said(read(book, filled, filled | {"Asset": "B2", column: cell}), "is blank")
    assert f"asset B2: {column} is blank" in notice and "(worth 50,000)" in notice


def test_blank_cell_of_a_column_that_does_not_apply_gets_no_notice(book):
    bill = {"Type": "GOV", "MarketValue": 5, "Nominal": 5, "Maturity": 0.5}
    assert read(book, BOND, SHARE, bill, {"Type": "PROPERTY", "MarketValue": 9}).notices == ()


SWAP = {"Asset": "S1", "Type": "Swap", "MarketValue": -7_500}


def test_what_cannot_be_charged_stops_the_run_with_its_value_even_if_that_is_0(book):
    with pytest.raises(tradlife.InputError) as raised:
        read(book, SHARE, SWAP, {"Asset": "F1", "Type": "future", "MarketValue": 0})
    swap, future, advice = raised.value.problems
    assert swap.endswith("(asset S1): the model has no charge for DERIVATIVE, and this is worth -7,500")
    assert "(asset F1)" in future and "worth -7,500 in all" in advice and "UNCHARGED" in advice


def test_uncharged_holdings_count_at_their_values_and_are_named(book):
    accepted = SWAP | {"Type": "UNCHARGED"}, {"Asset": "O1", "Type": "UNCHARGED", "MarketValue": 9_000}
    found = tradlife.value(book, assets=pd.DataFrame([SHARE, *accepted]))
    assert [found.assets, found.uncharged_assets, found.other_liabilities] == [9_600.25, 9_000, 7_500]
    assert said(found, "leaves out the risk of O1 (9,000) and S1 (-7,500)")


@pytest.mark.parametrize(
    "days", [("30/06/2026", "30/09/2026"), (20260630, 20260930), ("2026Q2", "2026Q3"), ("Jun-26", "Sep-26")]
)
def test_ids_that_come_again_under_other_dates_are_refused_whatever_that_column_is_called(book, days):
    with pytest.raises(tradlife.InputError, match=r"its column Stand has .* the same holdings come under each"):
        read(book, *(SHARE | {"Asset": "E1", "Stand": day} for day in days))


@pytest.mark.parametrize("own", [{"Mandate": ["Life 1", "Life 2"]}, {"Updated": ["2026-01-01", "2026-02-01"]}])
def test_other_own_columns_are_not_the_dates_of_lists(book, own):
    ((name, values),) = own.items()
    assert not said(read(book, *(holding | {name: v} for v in values for holding in (SHARE, CASH))), "its column")


def read_mapped(folder, lines, *mapping):
    tables = insurer(holdings=None) | {"Mapping": [["Source", "Code", "Column", "Value"], *mapping]}
    (folder / "h.csv").write_text("\n".join(lines))
    return read_book(save(folder / "m.xlsx", tables), asset_file=folder / "h.csv")


@pytest.mark.parametrize("target", ["Type", "Region"])
@pytest.mark.parametrize(("source", "code"), [("CCY", "USD"), ("Rating", "AA"), ("Counterparty", "Bank")])
def test_column_under_another_name_keeps_its_meaning_when_mapping_reads_its_codes(tmp_path, source, code, target):
    lines = ["Asset,Type,MarketValue,Counterparty,Rating,CCY", "A,CASH,100,Bank,AA,USD"]
    found = read_mapped(tmp_path, lines, [source, code, target, "CASH"])
    assert [found.holding("A", name) for name in ("Issuer", "CQS", "Currency")] == ["Bank", 1, "USD"]


def test_codes_that_are_no_ratings_are_only_codes(tmp_path):
    found = read_mapped(tmp_path, ["Asset,MarketValue,Rating", "A,100,liquid"], ["Rating", "liquid", "Type", "CASH"])
    assert found.holding("A", "Type") == "CASH" and said(found, "With no CQS, every holding is unrated")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["X1,A,100", "X2,B,200", ",Subtotal,300", "X3,C,50"], "row 4.*total of the rows above"),
        (["Total equities,,300", "X1,A,100", "X2,B,200"], "row 2.*total of the rows below"),
        (["X1,A,100", "X2,B,200", "Net asset value,,300"], "row 4.*total of the rows above"),
    ],
)
def test_total_is_found_wherever_it_is_labelled(tmp_path, lines, message):
    with pytest.raises(tradlife.InputError, match=message):
        read_mapped(tmp_path, ["Asset,Name,MarketValue", *lines], [None, None, "Type", "EQUITY1"])


def test_sum_with_no_id_gets_a_notice_and_a_fund_named_total_does_not(tmp_path):
    lines = ["Asset,Name,MarketValue", "X1,A,100", "X2,Total Return,100", ",,200", ",,7"]
    found = said(read_mapped(tmp_path, lines, [None, None, "Type", "EQUITY1"]), "the sum of the rows above")
    assert len(found) == 1 and "asset 3: no id" in found[0] and "worth 200" in found[0]


def test_lists_stacked_under_their_price_dates_are_refused(book):
    rows = [SHARE | {"Asset": name, "Price Date": day} for day in ("2026-06-30", "2026-09-30") for name in "AB"]
    with pytest.raises(tradlife.InputError, match="the same holdings come under each"):
        read(book, *rows)
    assert not said(read(book, rows[0], rows[3]), "added up")
