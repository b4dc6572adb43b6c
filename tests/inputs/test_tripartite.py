"""Holdings in the Tripartite Template. The positions here are synthetic."""

import pandas as pd
import pytest

import tradlife
from books import TERM, agrees, insurer, outside_file, save
from tradlife.inputs.read_book import read_book

FIELDS = {
    "total": "5_Net_asset_valuation_of_the_portfolio_or_the_share_class_in_portfolio_currency",
    "portfolio_currency": "4_Portfolio_currency_(B)",
    "date": "6_Valuation_date",
    "cic": "12_CIC_code_of_the_instrument",
    "id": "14_Identification_code_of_the_financial_instrument",  # as an older version names it
    "nominal": "19_Nominal_amount",
    "currency": "21_Quotation_currency_(A)",
    "local_value": "22_Market_valuation_in_quotation_currency_(A)",
    "value": "24_Market_valuation_in_portfolio_currency_(B)",
    "rate_type": "32_Interest_rate_type",
    "coupon": "33_Coupon_rate",
    "maturity": "39_Maturity_date",
    "issuer": "46_Issuer_name",
    "group": "49_Name_of_the_group_of_the_issuer",
    "country": "52_Issuer_country",
    "step": "59_Credit_quality_step",
}
POSITION = {"portfolio_currency": "EUR", "date": "2026-09-30", "cic": "DE21", "currency": "EUR", "value": 1000}
POSITION |= {"coupon": 0.03, "maturity": "2031-09-30", "issuer": "Firm", "country": "DE", "step": 2}
MAPPING = ["Source", "Code", "Column", "Value"]


def template(*positions):
    rows = (POSITION | {"id": f"P{number}"} | position for number, position in enumerate(positions, 1))
    return pd.DataFrame(rows).rename(columns=FIELDS)


def read(folder, *positions, mapping=None, **settings):
    tables = insurer(holdings=None, **settings) | ({"Mapping": [MAPPING, *mapping]} if mapping else {})
    template(*positions).to_csv(folder / "tpt.csv", index=False, sep=";")
    return read_book(save(folder / "b.xlsx", tables), asset_file=folder / "tpt.csv")


def said(found, words):
    return [notice for notice in found.notices if words in notice]


TYPES = {
    ("IT11", "IT", "EUR"): "GOV",
    ("XL15", "PL", "PLN"): "GOV",
    ("LU12", "US", "USD"): "GOV",
    ("US11", "US", "USD"): "GOV_OTHER",
    ("GB11", "GB", "GBP"): "GOV_OTHER",
    ("LU11", "PL", "EUR"): "BOND",
    ("LU11", "MX", "USD"): "BOND",
    ("DE13", "DE", "EUR"): "BOND",
    ("XL28", None, "EUR"): "BOND",
    ("DE26", "DE", "EUR"): "BOND",
    ("DE27", "DE", "EUR"): "COVERED",
    ("de31", "DE", "EUR"): "EQUITY1",
    ("US31", "CN", "USD"): "EQUITY1",
    ("HK31", "DE", "HKD"): "EQUITY2",
    ("XL31", "DE", "EUR"): "EQUITY2",
    ("LU41", "LU", "EUR"): "EQUITY2",
    ("XT72", None, "EUR"): "CASH",
    ("XT74", "DE", "EUR"): "BOND",
    ("XT81", "DE", "EUR"): "BOND",
    ("XT91", "DE", "EUR"): "PROPERTY",
    ("GB11", "UK", "GBP"): "GOV_OTHER",
    ("GR11", "EL", "EUR"): "GOV",
}


def test_cic_code_with_the_issuers_country_and_the_currency_gives_the_type(tmp_path):
    found = read(tmp_path, *(dict(zip(("cic", "country", "currency"), key, strict=True)) for key in TYPES))
    assert dict(zip(TYPES, found.holdings.columns["Type"], strict=True)) == TYPES
    assert said(found, "asset P16: a fund that is not looked through") and said(found, "asset P8: a bond of a region")


def test_template_gives_the_figures_of_the_same_holdings_under_our_names(tmp_path):
    dollars = {"currency": "USD", "nominal": 1200, "local_value": 1250, "step": 9, "group": "Group", "total": 3500}
    share = {"cic": "FR31", "value": 2500, "coupon": None, "maturity": None, "step": None, "total": 3500}
    ours = [
        {"Type": "BOND", "MarketValue": 1000, "Nominal": 960, "Coupon": 0.03, "MaturityDate": "2031-09-30"}
        | {"Issuer": "Group", "Currency": "USD"},
        {"Type": "EQUITY1", "MarketValue": 2500, "Issuer": "Firm"},
    ]
    book = save(tmp_path / "b.xlsx", insurer(TERM, holdings=None))
    found, plain = (tradlife.value(book, assets=table) for table in (template(dollars, share), pd.DataFrame(ours)))
    assert vars(found.scr) == agrees(vars(plain.scr)) and list(found.holdings["Issuer"]) == ["Group", "Firm"]
    assert said(found, "its rows add up to 3,500, which ties to its own total") and not said(found, "does not use")


def test_rows_that_do_not_add_up_to_the_files_own_total_get_a_notice(tmp_path):
    assert said(read(tmp_path, {"total": 1500}), "its rows add up to 1,000, but its own total is 1,500")


def test_coupons_may_be_decimals_or_percentages_and_a_floating_one_is_named(tmp_path):
    found = read(tmp_path, {"coupon": 0.25}, {"coupon": 4, "rate_type": "Floating"})
    assert found.holdings.columns["Coupon"] == [0.0025, 0.04] and said(found, "asset P2: a floating rate")
    assert read(tmp_path, {"coupon": 0.04}).holding("P1", "Coupon") == 0.04


@pytest.mark.parametrize(
    ("position", "kind"),
    [
        *(({"cic": cic}, "DERIVATIVE") for cic in ("XLA1", "XLB2", "XLC1", "XLD1", "XTE2", "XLF1")),
        *(({"cic": cic}, "STRUCTURED") for cic in ("XL52", "LU61")),
        *(({"cic": cic}, "OTHER") for cic in ("XT09", "XT84", "XT75", "nonsense", None)),
        ({"cic": "FR11", "country": None}, "OTHER"),
    ],
)
def test_position_that_cannot_be_charged_is_named_with_its_value(tmp_path, position, kind):
    with pytest.raises(tradlife.InputError, match=rf"asset P2\): the model has no charge for {kind}.* worth -4,321"):
        read(tmp_path, {}, position | {"value": -4321})


def test_workbooks_own_mapping_corrects_the_ready_one(tmp_path):
    mapping = [["CIC", "??E?", "Type", "UNCHARGED"], ["Asset", "P1", "Type", "GOV"]]
    mapping += [["MarketValue * 0.5", None, "MarketValue"]]
    found = read(tmp_path, {}, {}, {"cic": "XTE2", "value": 80}, mapping=mapping)
    assert found.holdings.columns["Type"] == ["GOV", "BOND"] and found.holdings.columns["MarketValue"] == [500, 500]
    assert found.constant("OtherAssets") == 40


def test_column_type_that_is_added_to_the_file_wins_where_it_is_filled(tmp_path):
    assert read(tmp_path, {"Type": "COVERED"}, {}).holdings.columns["Type"] == ["COVERED", "BOND"]


def test_mapping_that_reads_the_template_by_itself_is_left_to_do_so(tmp_path):
    mapping = [[FIELDS["value"], None, "MarketValue"], [FIELDS["cic"], "DE21", "Type", "EQUITY2"]]
    mapping += [[FIELDS["date"], None, "ValuationDate"], [FIELDS["maturity"], None, "MaturityDate"]]
    found = read(tmp_path, {"currency": "USD"}, mapping=mapping)
    assert [found.holding("1", name) for name in ("Type", "Currency")] == ["EQUITY2", "EUR"]


@pytest.mark.parametrize(
    ("position", "message"),
    [
        ({"portfolio_currency": "USD"}, "its PortfolioCurrency says USD, but the book is in EUR"),
        ({"date": "2026-06-30"}, "it is dated 2026-06-30, but the policies are valued at 2026-09-30"),
    ],
)
def test_template_in_another_currency_or_of_another_date_is_refused(tmp_path, position, message):
    with pytest.raises(tradlife.InputError, match=message):
        read(tmp_path, position)


def test_book_without_a_date_or_a_currency_takes_the_templates(tmp_path):
    found = read(tmp_path, {"currency": "USD"}, ValuationDate=None, Currency=None)
    assert found.currency() == "EUR" and found.holding("P1", "Maturity") == 1826 / 365.25


def test_findatex_sample_runs_unchanged_and_ties_to_its_own_total(cli, tmp_path):
    book = save(tmp_path / "b.xlsx", insurer(holdings=None, treaty=None, ValuationDate="2025-12-31"))
    result = cli("run", book, "--assets", outside_file("TPT_sample.xlsx"), "--json").json
    values = {kind: sums["market_value"] for kind, sums in result["record"]["holdings"].items()}
    assert values == {"GOV": 5e6, "EQUITY1": 3e6, "CASH": 2e6} and result["assets"] == 1e7
    assert result["scr"]["equity"] == agrees(0.39 * 3e6) and any("ties to its own" in n for n in result["notices"])


def test_correcting_one_code_leaves_the_other_holdings_as_they_are(tmp_path):
    mapping = [["Currency", "CNH", "Currency", "CNY"], ["CQS", 9, "CQS", 3], ["Asset", "P1", "Coupon", 0.03]]
    positions = {"currency": "CNH", "step": 9, "coupon": 30}, {"currency": "USD", "coupon": 2.5}
    found = read(tmp_path, *positions, mapping=mapping).holdings.columns
    assert [found["Currency"], found["CQS"], found["Coupon"]] == [["CNY", "USD"], [3, 2], [0.03, 0.025]]


@pytest.mark.parametrize("position", [{"country": "DEU"}, {"country": "Italy"}, {"currency": None}])
def test_states_bond_that_cannot_be_placed_is_refused(tmp_path, position):
    with pytest.raises(tradlife.InputError, match=r"asset P1.*no charge for OTHER"):
        read(tmp_path, {"cic": "DE11"} | position, {})


def test_nominal_that_cannot_be_converted_gets_a_notice(tmp_path):
    assert said(read(tmp_path, {"nominal": 1500}), "gives no Nominal where 22_Market")
