"""Reading holdings, a treaty and the constants of the position."""

import datetime

import pandas as pd
import pytest

import tradlife
from books import (
    ASSUMPTIONS,
    BOND,
    FLAT,
    HOLDINGS,
    ONE_OF_EACH,
    TERM,
    TREATY,
    agrees,
    insurer,
    regime_file,
    rows,
    save,
    small_book,
)
from tradlife.inputs.extracts import table_file
from tradlife.inputs.ratings import credit_step
from tradlife.inputs.read_book import read_book
from tradlife.inputs.regime.read_regime import read_regime
from tradlife.support import paths


def bond(**changes):
    return insurer(holdings=[BOND | changes])


B1 = "b.xlsx, Assets row 2 (asset B1): "
FAULTS = {
    "type": (bond(Type="Equity"), B1 + "Type 'Equity' is not GOV, GOV_OTHER"),
    "no type": (bond(Type=None), B1 + "Type is blank"),
    "rating": (bond(CQS="A-1"), B1 + "CQS 'A-1' is not a step from 0 to 6"),
    "step": (bond(CQS=7), B1 + "CQS 7 is not a step"),
    "no maturity": (bond(Maturity=None), B1 + "a bond needs a Maturity, a MaturityDate or a ModDuration"),
    "perpetual": (bond(Maturity=None, Coupon=None, MaturityDate="9999-12-31"), B1 + "a perpetual bond needs a Coupon"),
    "filler for a date": (bond(Maturity=None, MaturityDate="00000000"), B1 + "a bond needs a Maturity"),
    "year as maturity": (bond(Maturity=2033), B1 + "Maturity 2033 is outside 0 to 150; it is in years from now"),
    "matured": (bond(MaturityDate="2026-09-29"), B1 + "MaturityDate '2026-09-29' is before the valuation date"),
    "unclear date": (bond(MaturityDate="03/04/2031"), "could have the day or the month first"),
    "nominal in thousands": (bond(Nominal=48), B1 + "MarketValue 50000 against Nominal 48 implies an absurd spread"),
    "the same, a century": (bond(Nominal=48, Maturity=100), "implies an absurd spread"),
    "value in thousands": (bond(MarketValue=50, Coupon=None, Maturity=40), "implies an absurd spread"),
    "coupon in percent": (bond(Coupon=4), B1 + "Coupon 4 is outside 0 to 0.5; write 3% as 0.03"),
    "date as maturity": (bond(Maturity="2036-09-30"), "name a column of dates MaturityDate"),
    "subtotal": (
        insurer(
            holdings=[
                *HOLDINGS[:4],
                {"Asset": "Total, real assets", "Type": "PROPERTY", "MarketValue": 50_000},
                HOLDINGS[4],
            ]
        ),
        "row 6 (asset Total, real assets): this is the total of the rows above it",
    ),
    "tier 1": (insurer(Tier1=5), "Tier1 is not given: it is the own funds that"),
    "short position": (bond(MarketValue=-5), B1 + "MarketValue -5 is negative"),
    "twice": (insurer(holdings=[BOND, BOND]), "row 3 (asset B1): duplicate Asset id: it is already in row 2"),
    "mistyped column": (bond(ModDuraton=3), "ModDuraton looks like a mistyped ModDuration"),
    "currency sign": (bond(Currency="$"), B1 + "Currency '$' is not a code of three letters"),
    "no reporting currency": (insurer(Currency=None), "ConstParams needs the reporting one as Currency"),
    "other quarter": (
        bond(ValuationDate="2026-06-30"),
        "it is dated 2026-06-30, but the policies are valued at 2026-09-30",
    ),
    "no date": (
        insurer(holdings=[BOND | {"Maturity": None, "MaturityDate": "2030-01-01"}], ValuationDate=None),
        "needs a ValuationDate",
    ),
    "no rate": (
        insurer(treaty={"QuotaShare": 0.5}),
        "AssumptionTable: no row gives ReinsRate for the policies of Product TERM",
    ),
    "no rate for a surplus": (insurer(treaty={"Retention": 90_000}), "no row gives ReinsRate"),
    "no rate for cover that grows": (
        insurer(TERM | {"BenefitGrowth": 0.05, "AnnualPremium": 9}, treaty={"Retention": 120_000}),
        "no row gives ReinsRate",
    ),
    "share in percent": (insurer(treaty=TREATY | {"QuotaShare": 40}), "QuotaShare 40 is outside 0 to 1"),
    "no reinsurer": (insurer(ReinsurerCQS=None), "ConstParams needs ReinsurerCQS"),
    "adjustment": (insurer(SymmetricAdjustment=0.12), "SymmetricAdjustment 0.12 is outside -0.1 to 0.1"),
    "negative tier": (insurer(Tier2=-1), "Tier2 -1 is negative"),
    "mistyped constant": (insurer(OtherLiability=1), "looks like a mistyped OtherLiabilities"),
    "mistyped table": (insurer(holdings=None) | {"Asset": rows(BOND)}, "Asset looks like a mistyped Assets"),
}


@pytest.mark.parametrize(("tables", "message"), FAULTS.values(), ids=FAULTS)
def test_fault_is_named(cli, tmp_path, tables, message):
    outcome = cli("check", save(tmp_path / "b.xlsx", tables))
    assert outcome.code == 2 and message in outcome.err


NOTICES = {
    "nothing held": (
        insurer(holdings=[BOND, {"Asset": "Z", "Type": "?", "MarketValue": 0}]),
        "1 with a MarketValue of 0",
    ),
    "spellings": (
        insurer(holdings=[BOND, BOND | {"Asset": 2, "Issuer": "UTILITY."}]),
        "'UTILITY.' is taken as the same name",
    ),
    "issuer unread": (
        insurer(holdings=[{"Type": "EQUITY1", "MarketValue": 5, "Company": "X"}]),
        "the column Company. With no Issuer, every holding is a name of its own",
    ),
    "accents": (
        insurer(holdings=[BOND, BOND | {"Asset": "Total SA", "Issuer": "Utilit\u00fd", "MarketValue": 49_000}]),
        "is taken as the same name",
    ),
    "weak state": (bond(Type="GOV", CQS="CCC"), "asset B1: GOV, which has no spread charge, but below BBB"),
    "duration alone": (bond(Maturity=None, ModDuration=6), "a Coupon but no maturity"),
    "odd duration": (bond(ModDuration=45), "a ModDuration that does not fit the maturity"),
    "no coupons": (insurer(holdings=[{"Type": "GOV", "MarketValue": 5, "Maturity": 9}]), "there is no Coupon column"),
    "nominal in crowns": (bond(Nominal=500_000, Maturity=10, Coupon=0.01), "its price implies a yield above 12%"),
    "dollars": (bond(MarketValue="$50,000.00"), "a MarketValue with $ is taken as EUR"),
    "rate per mille": (insurer(treaty=TREATY | {"ReinsRate": 0.0012}), "so the cover is nearly free"),
    "annuities ceded": (
        insurer() | {"AssumptionTable": rows(ASSUMPTIONS | TREATY, {"Product": "ANN", "QuotaShare": 0.5})},
        "QuotaShare has no effect for ANN",
    ),
    "no adjustment": (insurer(SymmetricAdjustment=None), "has no SymmetricAdjustment"),
    "idle treaty": (insurer(treaty={"Retention": 1e6}), "no policy is reinsured"),
    "idle tax": (insurer(TaxRate=0.2), "TaxRate has no effect"),
    "two maturities": (
        bond(MaturityDate=datetime.date(2040, 1, 1)),
        "Maturity is used, but is over a year from MaturityDate",
    ),
}


@pytest.mark.parametrize(("tables", "message"), NOTICES.values(), ids=NOTICES)
def test_doubt_gets_a_notice(cli, tmp_path, tables, message):
    assert any(
        message in notice for notice in cli("check", save(tmp_path / "b.xlsx", tables), "--json").json["notices"]
    )


@pytest.mark.parametrize(
    ("step", "spellings"),
    [
        (0, "AAA Aaa 0 CQS0"),
        (1, "AA+ aa- Aa3 AAu AA(low) AA-*-"),
        (2, "A A\u2212 A1 2.0"),
        (3, "BBB- Baa1"),
        (4, "BB+ Ba2"),
        (5, "B B3"),
        (6, "CCC+ Caa1 Ca C D SD"),
        ("NR", "NR n/r Unrated N/A - WR"),
    ],
)
def test_rating_gives_its_step(step, spellings):
    assert {credit_step(spelling) for spelling in spellings.split()} == {step}


def test_holdings_are_the_same_from_any_kind_of_file(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 4)
    frame = pd.DataFrame(HOLDINGS).astype({"CQS": "string"})
    frame.to_parquet(tmp_path / "h.parquet")
    frame.to_csv(tmp_path / "h.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    save(tmp_path / "h.xlsx", {"Notes": [["As at today"]], "List": [["Our holdings"], *rows(*HOLDINGS)]})
    expected = read_book(save(tmp_path / "whole.xlsx", insurer())).holdings.columns
    book = save(tmp_path / "b.xlsx", insurer(holdings=[BOND | {"MarketValue": 49_000}]))
    for given in (frame, *(tmp_path / f"h.{ending}" for ending in ("parquet", "csv", "xlsx"))):
        assert read_book(book, asset_file=given).holdings.columns == expected
    assert expected["CQS"] == [3, "NR", "NR", "NR", 2, "NR"] and expected["Nominal"][:2] == [48_000, None]


MAPPING = [["Source", "Code", "Column", "Value"], ["END", None, "MaturityDate"], ["DUE", None, "MaturityDate"]]
MAPPING += [
    ["MV", None, "MarketValue"],
    ["CLS", "G", "Type", "GOV"],
    ["CLS", "U", "Type", "BOND"],
    ["CLS", "U", "CCY", "USD"],
    ["CLS", "G", "CCY", "EUR"],
]


def test_one_mapping_serves_the_policies_and_the_holdings(cli, tmp_path):
    policy = TERM | {"PolicyTerm": None, "IssueDate": "2024-10-15", "END": "2031-10-15"}
    book = save(tmp_path / "b.xlsx", insurer(policy, holdings=None) | {"Mapping": MAPPING})
    (tmp_path / "h.csv").write_text("CLS,MV,DUE,Coupon\nG,100,30/09/2030,2%\nu,200,30/09/28,0\n")
    found = read_book(book, asset_file=tmp_path / "h.csv")
    assert found.select(0)["PolicyTerm"] == 7 and found.notices == ()
    assert [found.holding("2", name) for name in ("Type", "Currency", "Maturity")] == ["BOND", "USD", 731 / 365.25]
    assert "neither the policies nor the holdings have DUE" in read_book(book).notices[-1]
    (tmp_path / "h.csv").write_text("CLS,MV,DUE\nX,1,\nX,2,\n")
    assert (
        "h.csv, from row 2: Mapping has no row for CLS X (2 rows)"
        in cli("check", book, "--assets", tmp_path / "h.csv").err
    )


def test_mapping_row_for_a_policys_own_currency_says_so_in_its_table(tmp_path):
    mapping = [["Source", "Code", "Column", "Value", "Table"], ["CCY", None, "Currency", None, "PolicyData"]]
    book = read_book(save(tmp_path / "b.xlsx", insurer(TERM | {"CCY": "GBP"}) | {"Mapping": mapping}))
    assert list(book.other_columns["Currency"]) == ["GBP"] and book.holding("B1", "Currency") == "EUR"


def test_in_format_1_these_names_stay_the_users_own(book, tmp_path):
    constants = [["InflRate", 0.02], ["OtherAssets", 150_000], ["Tier2", 5000], ["OtherLiabilities", 900]]
    tables = small_book(
        *ONE_OF_EACH, ConstParams=constants, Assets=rows(BOND), AssumptionTable=rows(ASSUMPTIONS | TREATY)
    )
    result = tradlife.value(save(tmp_path / "own.xlsx", tables))
    assert result.solvency_ratio == tradlife.value(book).solvency_ratio
    assert sum("add Format with the value 2" in notice for notice in result.notices) == 4


def test_tiers_above_own_funds_get_a_notice(tmp_path):
    assert "more than own funds" in tradlife.value(save(tmp_path / "b.xlsx", insurer(Tier2=9e6))).notices[-1]


def test_holdings_of_a_file_add_to_the_other_assets_of_any_workbook(book):
    result = tradlife.value(book, assets=pd.DataFrame({"Type": ["EQUITY1"], "MarketValue": [150_000]}))
    assert [result.assets, result.uncharged_assets, result.scr.equity] == agrees([300_000, 150_000, 0.39 * 150_000])


def test_regime_decides_the_limit_of_the_adjustment_and_flat_aggregation_takes_no_holdings(cli, tmp_path):
    book = save(tmp_path / "b.xlsx", insurer(SymmetricAdjustment=-0.13))
    assert tradlife.value(book, regime="solvency2-2027").scr.equity == agrees(0.26 * 20_000)
    for tables in (insurer(treaty=None), insurer(holdings=None)):
        outcome = cli("check", save(book, tables), "--regime", regime_file(tmp_path, FLAT))
        assert outcome.code == 2 and "mine.toml: flat aggregation has only the life sub-risks" in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "concentration.factor = [0.1, 0.2]",
            "concentration.factor is [0.1, 0.2], but it should have at least 7 items",
        ),
        ("concentration.factor = [0, 0, 0, 0, 0, 0, 73]", "but it should be less than or equal to 1"),
        ("market_correlations.equity.spread = -1", "market_correlations: this is no correlation matrix"),
        ("market_correlations.equity.lapse = 0", "is not a pair of the risks interest, equity"),
        ('market.spread_table = "few.csv"', "few.csv: it has no row from 0 for BOND of step 1"),
    ],
)
def test_fault_in_a_regimes_new_keys_is_named(tmp_path, text, message):
    (tmp_path / "few.csv").write_text("type,cqs,from,a,b\nBOND,0,0,0,0.01\n")
    with pytest.raises(tradlife.InputError) as raised:
        read_regime(regime_file(tmp_path, f'base = "solvency2"\n{text}'))
    assert message in str(raised.value)


@pytest.mark.slow
@pytest.mark.parametrize("date", ["2026-06-30", "2026-09-30"])
def test_second_sample_has_every_module_and_a_plausible_ratio(date):
    files = (paths.INSURER / name for name in ("book.xlsx", f"extract_{date}.csv"))
    result = tradlife.value(*files, assets=paths.INSURER / f"holdings_{date}.csv")
    assert 1.5 < result.solvency_ratio < 3 and result.uncharged_assets == 0 and len(result.notices) == 1
    assert min(getattr(result.scr, name) for name in ("equity", "property", "spread", "concentration", "currency")) > 0
    assert result.life_gross > result.scr.life and result.eligible_tiers["tier2"] > 0 > result.scr.deferred_tax
