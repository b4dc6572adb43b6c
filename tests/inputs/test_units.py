"""A unit in a header is applied or refused, and a term in months is never valued as years."""

import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, BOND, PRICING, TERM, agrees, format_2, insurer, rows, save, small_book
from tradlife.inputs.data.losses import read_losses
from tradlife.inputs.read_book import read_book

MAPPING = ["Source", "Code", "Column", "Value"]


def but(record, old, new, value):
    return {name: cell for name, cell in record.items() if name != old} | {new: value}


@pytest.mark.parametrize(
    ("column", "header", "typed", "meant"),
    [
        ("Coupon", "Coupon (%)", 0.1, 0.001),
        ("Coupon", "Coupon%", 4.25, 0.0425),
        ("Coupon", "% coupon", "4,25", 0.0425),
        ("Coupon", "Coupon (% p.a.)", 4, 0.04),
        ("Coupon", "Coupon rate [pct]", 4, 0.04),
        ("Coupon", "Coupon\uff08\uff05\uff09", 4, 0.04),
        ("Coupon", "Coupon (bp)", 425, 0.0425),
        ("Coupon", "Coupon (%)", "4.25%", 0.0425),
        ("Maturity", "Maturity (months)", 90, 7.5),
        ("Maturity", "Maturity (in years)", 7, 7),
        ("Maturity", "Maturity (days)", 1461, 4),
        ("MarketValue", "Market Value (EUR)", 49_000, 49_000),
        ("MarketValue", "MV (\u20ac'000)", 49, 49_000),
        ("MarketValue", "MarketValue (EUR m)", 0.049, 49_000),
        ("Nominal", "Nominal (kEUR)", 47, 47_000),
    ],
)
def test_unit_in_a_holdings_header_is_applied(tmp_path, column, header, typed, meant):
    book = save(tmp_path / "b.xlsx", insurer(holdings=[but(BOND, column, header, typed)]))
    assert read_book(book).holding("B1", column) == pytest.approx(meant, rel=1e-12)


def test_cell_that_excel_shows_as_a_percentage_is_not_divided_again(tmp_path):
    def show_first_as_percent(workbook):
        workbook["Assets"]["H2"].number_format = "0.00%"
        assert workbook["Assets"]["H1"].value == "Coupon (%)"

    bonds = [but(BOND | {"Asset": n}, "Coupon", "Coupon (%)", 0.04) for n in "AB"]
    found = read_book(save(tmp_path / "b.xlsx", insurer(holdings=bonds), show_first_as_percent))
    assert found.holdings.columns["Coupon"] == pytest.approx([0.04, 0.0004])
    assert any("Coupon (%) is in percent, so 0.04 is read as 0.0004" in notice for notice in found.notices)


def test_converted_column_still_shows_the_decimal_mark_of_its_file(tmp_path):
    (tmp_path / "h.csv").write_text("Type;MarketValue;Coupon (%);Maturity\nGOV;100.000;4,25;5\n")
    found = read_book(save(tmp_path / "b.xlsx", insurer()), asset_file=tmp_path / "h.csv")
    assert [found.holding("1", name) for name in ("MarketValue", "Coupon")] == [100_000, 0.0425]


@pytest.mark.parametrize(
    ("column", "header", "message"),
    [
        ("MarketValue", "Market Value (%)", "gives a unit that MarketValue cannot have"),
        ("MarketValue", "MV (% of NAV)", "gives a unit that MV cannot have"),
        ("Coupon", "Coupon (years)", "gives a unit that Coupon cannot have: it is in decimals"),
        ("MarketValue", "MarketValue (USD)", "says USD, but the book is in EUR, and nothing is converted"),
        ("Nominal", "Nominal \u00a3", "says \u00a3, but the book is in EUR"),
    ],
)
def test_unit_that_does_not_fit_is_refused(tmp_path, column, header, message):
    with pytest.raises(tradlife.InputError, match=message):
        read_book(save(tmp_path / "b.xlsx", insurer(holdings=[but(BOND, column, header, BOND[column])])))


def test_units_are_applied_in_every_table(book, tmp_path):
    policy = but(but(TERM, "PolicyTerm", "PolicyTerm (months)", 120), "SumAssured", "SumAssured (000s)", 100)
    tables = small_book(
        policy | {"PremTerm (m)": 96},
        ProductSpecTable=rows(but(PRICING, "IntRatePrem", "IntRatePrem (%)", 2)),
        AssumptionTable=rows(but(ASSUMPTIONS, "MortFactor", "MortFactor %", 80) | {"Surrender": "Lapse (%)"}),
        AsmpByDuration=[["Year", "Lapse (%)"], [0, 10], [1, 7], [2, 5]],
        Scenarios=[["ScenID", "Year", "IntRate (bps)"], [1, 0, 100], [1, 1, 200], [1, 2, 300]],
        ConstParams=[["InflRate (%)", 2], ["OtherAssets (thousands)", 150]],
    )
    found = tradlife.value(save(tmp_path / "units.xlsx", tables), by="PremTerm (m)")
    plain = tradlife.value(book, pd.DataFrame([TERM | {"PremTerm": 8}]))
    assert [found.bel, found.solvency_ratio] == agrees([plain.bel, plain.solvency_ratio])
    assert list(found.groups.index) == [96] and not any("does not use" in notice for notice in found.notices)


def test_header_with_a_unit_stays_the_users_own_beside_the_plain_column(book):
    found = read_book(book, pd.DataFrame([TERM | {"PolicyTerm (months)": 36}])).select(0)
    assert (found["PolicyTerm"], found["PolicyTerm (months)"]) == (10, 36)


def test_table_without_units_refuses_a_percent_sign(tmp_path):
    (tmp_path / "losses.csv").write_text("Year,Loss (%)\n2020,5\n2021,7\n")
    with pytest.raises(tradlife.InputError, match=r"the header Loss \(%\) gives a unit"):
        read_losses(tmp_path / "losses.csv")


@pytest.mark.parametrize(
    ("source", "typed", "column", "meant"),
    [
        ("TERM (months)", 96, "PolicyTerm", 8),
        ("TERM_MTHS", 96, "PolicyTerm", 8),
        ("AGE_MONTHS", 96, "DurationMonths", 96),
        ("RATE (%)", 0.5, "LoanRate", 0.005),
        ("LoanRate (%)", 0.5, "LoanRate", 0.005),
        ("RATE_PCT", 5, "LoanRate", 0.05),
        ("RATE_PCT", 0.05, "LoanRate", 0.05),
    ],
)
def test_unit_of_a_column_that_mapping_renames_is_applied(tmp_path, source, typed, column, meant):
    policy = but(TERM | {"AnnualPremium": 9}, column, source, typed)
    book = save(tmp_path / "b.xlsx", format_2(policy, Mapping=[MAPPING, [source, None, column]]))
    assert read_book(book).select(0)[column] == pytest.approx(meant)


def test_value_that_mapping_sets_is_in_our_unit_whatever_the_files_header(tmp_path):
    policies = (TERM | {"Policy": n, "AnnualPremium": 9, "LoanRate (%)": rate} for n, rate in enumerate([3, None]))
    book = save(tmp_path / "b.xlsx", format_2(*policies, Mapping=[MAPPING, [None, None, "LoanRate", 0.05]]))
    assert read_book(book).policies.columns["LoanRate"].tolist() == [0.03, 0.05]


@pytest.mark.parametrize("columns", [{"PolicyTerm": 240}, {"Product": "WL", "PolicyTerm": None, "PremTerm": 240}])
def test_term_that_can_only_be_months_is_refused(tmp_path, columns):
    with pytest.raises(tradlife.InputError, match=r"Term 240 would run to age 290.* if it is 20 years in months"):
        read_book(save(tmp_path / "b.xlsx", small_book(TERM | columns)))


@pytest.mark.parametrize(("term", "is_doubted"), [(120, True), (246, True), (70, False), (99, False), (999, False)])
def test_other_term_that_outlasts_any_life_gets_a_notice_unless_it_means_for_life(tmp_path, term, is_doubted):
    found = read_book(save(tmp_path / "b.xlsx", small_book(TERM | {"PolicyTerm": term})))
    assert any("runs past age 130: is it in months?" in notice for notice in found.notices) == is_doubted


def test_term_that_a_far_date_gives_is_not_taken_for_months(tmp_path):
    policy = TERM | {"Product": "WL", "PolicyTerm": None, "IssueDate": "2018-12-31", "MaturityDate": "2150-12-31"}
    book = read_book(save(tmp_path / "b.xlsx", format_2(policy)))
    assert book.select(0)["PolicyTerm"] == 132 and book.notices == ()


def test_column_of_codes_takes_no_unit(tmp_path):
    book = save(tmp_path / "b.xlsx", insurer(holdings=[but(BOND, "CQS", "Rating (M)", "A1")]))
    assert read_book(book).holding("B1", "CQS") == "NR"


@pytest.mark.parametrize("name", ["80% AM92", "Factor (80%)", "Sel (M)"])
def test_name_of_a_column_by_duration_need_not_have_a_unit(tmp_path, name):
    by_year, basis = [["Year", name], [0, 0.8]], rows(ASSUMPTIONS | {"MortFactor": name, "Surrender": 0})
    model = tradlife.open_model(
        book=save(tmp_path / "b.xlsx", small_book(AsmpByDuration=by_year, AssumptionTable=basis))
    )
    assert model.Projection[0].mort_factor(0) == 0.8
