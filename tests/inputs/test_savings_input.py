"""Format 3: units, bonuses, funds and overheads are read, or refused with their table and row."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, CASES, PRICING, ROOT, TERM, TREATY, agrees, insurer, load, rows, save
from tradlife import InputError
from tradlife.inputs.read_book import read_book
from tradlife.support import paths

LIFE = {"Sex": "F", "IssueAge": 55, "Duration": 3, "PolicyTerm": 10, "PolicyCount": 2}
LINKED = LIFE | {"Policy": "U1", "Product": "UL", "SumAssured": 0, "Fund": "Growth", "FundValue": 5000}
SHARING = LIFE | {"Policy": "E1", "Product": "ENDW", "SumAssured": 20_000, "Fund": "Profit", "Bonus": 300}
PENSION = SHARING | {"Product": "ANN", "GuaranteePeriod": 5, "Fund": None, "Bonus": None}
SHARES = {"Asset": "S1", "Type": "EQUITY1", "MarketValue": 10_000, "Issuer": "A", "Fund": "Growth"}
BONDS = {"Asset": "G1", "Type": "GOV", "MarketValue": 21_000, "ModDuration": 5, "Fund": "Profit"}
OWN = {"Asset": "P1", "Type": "PROPERTY", "MarketValue": 700}
CHARGES = {"Product": "UL", "FundCharge": 0.012, "SurrPenalty": "Lapse"}
TERMS = {"Fund": "Profit", "BookValue": 20_000, "Release": 0.2}


def book(folder, policies=(LINKED, SHARING), holdings=(SHARES, BONDS, OWN), charges=None, settings=None, **tables):
    content = insurer(*policies, holdings=holdings, treaty=None, **{"Format": 3} | (settings or {}))
    content["ProductSpecTable"] = rows(PRICING | {"Participation": 0.85}, CHARGES | (charges or {}))
    content |= {"Funds": rows(TERMS)} | tables
    return save(folder / "b.xlsx", {name: table for name, table in content.items() if table})


def said(found, text):
    return any(text in notice for notice in found.notices)


def test_records_have_each_products_own_terms_and_nothing_of_the_others(tmp_path):
    bases = {"AssumptionTable": rows(ASSUMPTIONS | TREATY), "settings": {"ReinsurerCQS": 1}}
    found = read_book(book(tmp_path, (LINKED, SHARING, TERM | {"Duration": 1, "PolicyCount": 1}), **bases))
    columns = ("Fund", "FundValue", "Bonus", "Allocation", "FundCharge", "SurrPenalty", "Participation", "HasTreaty")
    assert [[found.select(row)[name] for name in columns] for row in range(3)] == [
        ["Growth", 5000, 0, 1, 0.012, "Lapse", 0, False],
        ["Profit", 0, 300, 0, 0, 0, 0.85, True],
        ["", 0, 0, 0, 0, 0, 0, True],
    ]
    assert (found.select(0)["AnnualPremium"], found.select(0)["HasAnnualPremium"]) == (0, True)
    assert [found.fund("Profit", name) for name in ("IsLinked", "BookValue", "Release")] == [False, 20_000, 0.2]
    assert [found.fund("Growth", name) for name in ("IsLinked", "BookValue", "Release")] == [True, None, 1]
    assert [found.holding(asset, "Fund") for asset in found.holding_ids()] == ["Growth", "Profit", ""]
    assert found.varied_sample() == {0, 1, 2} and not said(found, "PolicyData")


@pytest.mark.parametrize(
    ("policy", "rate", "features"),
    [
        (LINKED, None, {"Units", "Funds"}),
        (SHARING, None, {"Bonuses", "WithProfit", "Funds"}),
        (SHARING | {"Fund": None}, None, {"Bonuses"}),
        (SHARING | {"Fund": None, "Bonus": 0}, 0.01, {"Bonuses", "WithProfit"}),
        (TERM | {"Fund": None, "FundValue": 0}, 0.01, set()),
    ],
)
def test_book_has_only_the_features_and_columns_that_its_policies_use(tmp_path, policy, rate, features):
    found = read_book(book(tmp_path, [policy], AssumptionTable=rows(ASSUMPTIONS | {"BonusRate": rate})))
    assert set(found.features()) - {"Assets"} == features
    assert {name in found.select(0) for name in ("Fund", "Bonus", "BonusRate", "Allocation")} == {bool(features)}


def test_unit_linked_book_needs_no_pricing_basis_but_any_other_policy_does(tmp_path):
    assert len(read_book(book(tmp_path, [LINKED], ProductSpecTable=rows(CHARGES)))) == 1
    with pytest.raises(InputError, match="no row gives MortTablePrem for the policies of Product TERM"):
        read_book(book(tmp_path, [LINKED, TERM], ProductSpecTable=rows(CHARGES)))


ERRORS = {
    "row 2 (policy U1): it is UL, so it needs a Fund": {"policies": [LINKED | {"Fund": None}]},
    "row 2 (policy U1): it is UL, so it needs a FundValue": {"policies": [LINKED | {"FundValue": None}]},
    "row 2 (policy U1): Bonus is for WL, ENDW and ANN only": {"policies": [LINKED | {"Bonus": 5}]},
    "row 2 (policy E1): FundValue is for UL only": {"policies": [SHARING | {"FundValue": 5}]},
    "row 2 (policy E1): MaturityGuarantee is for UL only": {"policies": [SHARING | {"MaturityGuarantee": 5}]},
    "row 2 (policy T1): Fund is for WL, ENDW, ANN and UL only": {"policies": [TERM | {"Fund": "Profit"}]},
    "row 2 (policy E1): it has a Bonus, but with its GuaranteePeriod": {"policies": [PENSION | {"Bonus": 5}]},
    "row 2 (policy E1): it has a Fund, but with its GuaranteePeriod": {"policies": [PENSION | {"Fund": "Profit"}]},
    "row 2 (policy E1): it has a BonusRate, but with its GuaranteePeriod": {
        "policies": [PENSION],
        "AssumptionTable": rows(ASSUMPTIONS | {"BonusRate": 0.01}),
    },
    "row 3 (policy E1): it has a Fund, so it is with-profit, but no row": {"ProductSpecTable": rows(PRICING, CHARGES)},
    "row 3 (policy E1): it is ENDW, but its Fund 'Growth' is also that of policy U1": {
        "policies": [LINKED, SHARING | {"Fund": "growth"}]
    },
    "row 2 (policy U1): its Fund 'Grwoth' has none of the holdings of b.xlsx, Assets; did you mean 'Growth'?": {
        "policies": [LINKED | {"Fund": "Grwoth"}]
    },
    "row 2 (policy U1): its Fund 'Growth' has no holdings": {"policies": [LINKED], "holdings": None},
    "row 2 (policy U1): its Fund 'Growth' owes as much as it holds": {
        "holdings": [SHARES, BONDS, {"Asset": "C", "Type": "CASH", "MarketValue": -10_000, "Fund": "Growth"}]
    },
    "row 3 (policy E1): its with-profit Fund 'Profit' is not in the table Funds": {"Funds": None},
    "Assets: asset P1: Fund 'Pro-fit' is spelt 'Profit'": {"holdings": [SHARES, BONDS, OWN | {"Fund": "Pro-fit"}]},
    "Funds row 3: Fund 'PROFIT' is already in row 2": {"Funds": rows(TERMS, TERMS | {"Fund": "PROFIT"})},
    "Funds row 2: Release is 0": {"Funds": rows(TERMS | {"Release": 0})},
    "Funds row 2: Release is blank": {"Funds": rows(TERMS | {"Release": None})},
    "Funds row 2: Release 25 is outside 0 to 1": {"Funds": rows(TERMS | {"Release": 25})},
    "Funds row 2: BookValue is 0": {"Funds": rows(TERMS | {"BookValue": 0})},
    "ProductSpecTable row 3: FundCharge 0.8 is outside 0 to 0.2; write 1.2% as": {"charges": {"FundCharge": 0.8}},
    "ProductSpecTable row 3: Allocation 97 is outside": {"charges": {"Allocation": 97}},
    "ProductSpecTable row 3: DeathFactor 101 is outside": {"charges": {"DeathFactor": 101}},
    "ProductSpecTable row 3: SurrPenalty 5 is outside": {"charges": {"SurrPenalty": 5}},
    "ProductSpecTable row 2: Participation 85 is outside": {"ProductSpecTable": rows(PRICING | {"Participation": 85})},
    "AssumptionTable row 2: BonusRate 1.5 is outside": {"AssumptionTable": rows(ASSUMPTIONS | {"BonusRate": 1.5})},
    "Overheads row 3: Year 0 is in an earlier row too": {"Overheads": [["Year", "Amount"], [0, 5], [0, 6]]},
    "Overheads row 2: Amount -5 is negative": {"Overheads": [["Year", "Amount"], [0, -5]]},
    "Overheads row 2: Year 2027 is outside": {"Overheads": [["Year", "Amount"], [2027, 5]]},
    "ConstParams: VAScenario 7 is not a ScenID of Scenarios, which has 1 and 2": {"settings": {"VAScenario": 7}},
    "row 2 (policy U1): Product 'UL' is not in a workbook of format 2; to have it read, set Format to 3": {
        "settings": {"Format": 2}
    },
}


@pytest.mark.parametrize("message", ERRORS, ids=range(len(ERRORS)))
def test_fault_is_named_with_its_table_and_row(tmp_path, message):
    with pytest.raises(InputError) as error:
        read_book(book(tmp_path, **ERRORS[message]))
    assert message in str(error.value)


NOTICES = {
    "the fund 'Growth' holds 10,000, but its policies' units, FundValue times PolicyCount, come to 10,120": {
        "policies": [LINKED | {"FundValue": 5060}, SHARING]
    },
    "asset P1: no policy has the Fund 'Profits', so its holdings are the firm's own (worth 700). Is 'Profit' meant?": {
        "holdings": [SHARES, BONDS, OWN | {"Fund": "Profits"}]
    },
    "Funds: no policy has the Fund 'Old'": {"Funds": rows(TERMS, TERMS | {"Fund": "Old"})},
    "Funds: the row of 'Growth' is not used": {"Funds": rows(TERMS, {"Fund": "Growth"})},
    "row 2 gives 'Profit' a BookValue of 20, far from": {"Funds": rows(TERMS | {"BookValue": 20})},
    "the guarantee is never paid": {"policies": [LINKED | {"PolicyTerm": None, "MaturityGuarantee": 9}, SHARING]},
    "policy U1 has no FundCharge": {"charges": {"FundCharge": None}},
    "policy U1 has an Allocation below 0.5": {"charges": {"Allocation": 0.03}},
    "policy U1 has a DeathFactor below 1": {"charges": {"DeathFactor": 0.01}},
    "row 3 gives LoadMaintSA, which UL policies do not use": {"charges": {"LoadMaintSA": 0.001}},
    "policy E1 has both a Fund and a BonusRate": {"AssumptionTable": rows(ASSUMPTIONS | {"BonusRate": 0.01})},
    "policy E1 has a Bonus, but no Fund or BonusRate": {"policies": [LINKED, SHARING | {"Fund": None}]},
    "Overheads: there is no Year 0": {"Overheads": [["Year", "Amount"], [1, 5]]},
    "Overheads: it has only Year 0": {"Overheads": [["Year", "Amount"], [0, 5]]},
    "it has UnitLinkedExpenses, but no policy is UL": {"policies": [SHARING], "settings": {"UnitLinkedExpenses": 5}},
}


@pytest.mark.parametrize("message", NOTICES, ids=range(len(NOTICES)))
def test_likely_slip_gets_a_notice(tmp_path, message):
    assert said(read_book(book(tmp_path, **NOTICES[message])), message)


def test_sound_book_with_units_within_1_percent_of_their_fund_has_no_notice(tmp_path):
    assert read_book(book(tmp_path, [LINKED | {"FundValue": 5040}, SHARING])).notices == ()


def test_overheads_are_0_in_a_year_without_a_row(tmp_path):
    found = read_book(book(tmp_path, Overheads=[["Year", "Amount (000s)"], [2, 7], [0, 9], [5, 0]]))
    assert [found.overheads(year) for year in range(4)] == [9000, 0, 7000, 0] and found.last_overheads() == 2
    assert found.is_given("Overheads") and read_book(book(tmp_path)).last_overheads() == -1


def test_format_2_keeps_these_names_as_the_users_own_and_says_how_to_have_them_read(tmp_path):
    tables = {"ProductSpecTable": rows(PRICING | {"Participation": 85}), "Overheads": [["Year", "Amount"], [0, 5]]}
    tables["Mapping"] = [["Source", "Column"], ["SumAssured / 10", "FundValue"]]
    found = read_book(book(tmp_path, [SHARING | {"Bonus": "none"}], settings={"Format": 2, "VAScenario": 2}, **tables))
    assert found.features() == ["Assets"] and found.settings.va_scenario is None and found.holding("S1", "Fund") == ""
    assert [found.select(0)[name] for name in ("Bonus", "FundValue", "Participation")] == ["none", 2000, 85]
    for names in ("Funds and Overheads", "Fund, Bonus and FundValue", "Participation"):
        assert said(found, f"To have {names} read, set Format to 3 in ConstParams")
    assert said(found, "VAScenario is not used in a workbook of format 2; to have it read, set Format to 3")


def test_extracts_reach_their_funds_through_mapping_and_one_security_may_be_in_two(tmp_path):
    mapping = [["Source", "Code", "Column", "Value"], ["FUND_CD", None, "Fund"], ["UNITS * PRICE", None, "FundValue"]]
    mapping += [["PTF", "UL*", "Fund", "GROWTH"], ["PTF", "GS", "Fund", "Profit"], ["PTF", "FREE", "Fund"]]
    policies = pd.DataFrame([LINKED | {"UNITS": 400, "PRICE": 12.5}, SHARING]).drop(columns="FundValue")
    policies.rename(columns={"Fund": "FUND_CD"}).to_parquet(tmp_path / "p.parquet")
    held = pd.DataFrame([SHARES | {"PTF": code} for code in ("UL1", "GS", "FREE")]).drop(columns="Fund")
    held.to_csv(tmp_path / "a.csv", index=False)
    path = book(tmp_path, holdings=None, Mapping=mapping, Funds=rows(TERMS | {"BookValue": None}))
    found = read_book(path, tmp_path / "p.parquet", asset_file=tmp_path / "a.csv")
    funds = {asset: found.holding(asset, "Fund") for asset in found.holding_ids()}
    assert funds == {"S1": "Growth", "S1 (2)": "Profit", "S1 (3)": ""} and not said(found, "further position")
    assert found.funds["Growth"].units == 10_000 and found.fund("Profit", "BookValue") is None


def test_check_ties_each_fund_with_its_overdraft_and_its_uncharged_holdings(tmp_path, cli):
    aside = [
        {"Asset": "C", "Type": "CASH", "MarketValue": -500},
        {"Asset": "D", "Type": "UNCHARGED", "MarketValue": 200},
    ]
    path = book(tmp_path, holdings=[SHARES, BONDS, *(row | {"Fund": "Growth"} for row in aside)])
    document = json.loads(cli("check", path, "--json").out)
    growth, profit = document["funds"]["Growth"], document["funds"]["Profit"]
    assert (growth["market_value"], growth["units"], growth["surplus_over_units"]) == (9700, 10_000, -300)
    assert growth["mix"] == {"EQUITY1": 10_000, "set aside": -300} and profit["unrealised_gain"] == 1000
    assert document["products"]["Total"]["sums_times_count"]["Bonus"] == 600
    lines = [line.split() for line in cli("check", path).out.splitlines()]
    assert ["Profit", "1", "21,000", "20,000", "1,000", "5.0%", "20.0%"] in lines
    assert ["Growth", "0.0%", "103.1%", "0.0%", "-3.1%"] in lines


def test_other_steps_and_other_bases_leave_a_book_in_format_3():
    found = read_book(CASES / "savings.xlsx", steps_per_year=12, bases_file=CASES / "monthly_savings.xlsx")
    assert (found.settings.format, found.steps_per_year()) == (3, 12)
    assert set(found.fund_names()) == {"Profit", "Growth", "Balanced"} and found.select(1)["FundValue"] == 97_000


@pytest.mark.parametrize("aside", [{"Type": "UNCHARGED", "MarketValue": 4000}, {"Type": "CASH", "MarketValue": -4000}])
def test_units_fall_by_just_what_their_fund_loses_whatever_it_has_set_aside(tmp_path, aside):
    holdings = [SHARES | {"MarketValue": 10_000 - aside["MarketValue"]}, aside | {"Asset": "X", "Fund": "Growth"}]
    free = {"ProductSpecTable": rows({"Product": "UL"}), "AssumptionTable": rows({"BaseMort": 1}), "Funds": None}
    found = tradlife.value(book(tmp_path, [LINKED], holdings, **free))
    assert (found.bel, found.scr.equity) == (agrees(10_000), agrees(0))


def test_run_of_format_2_says_that_a_column_fund_is_not_used(tmp_path, cli):
    outcome = cli("run", book(tmp_path, [SHARING], settings={"Format": 2}, ProductSpecTable=rows(PRICING), Funds=None))
    assert "PolicyData: the model does not use the columns Fund and Bonus" in outcome.err


def test_third_sample_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_savings.py", tmp_path], check=True)
    files = sorted(paths.SAVINGS.iterdir())
    assert len(files) == 6
    for file in files:
        content = load if file.suffix == ".xlsx" else Path.read_text
        assert content(file) == content(tmp_path / file.name)


@pytest.mark.parametrize(("run", "date"), [("opening.toml", "2026-06-30"), ("run.toml", "2026-09-30")])
def test_init_gives_the_third_sample_whose_units_tie_with_no_notice(tmp_path, cli, run, date):
    assert cli("init", tmp_path, "--sample", "savings").code == 0
    checked = cli("check", tmp_path / run, "--json").json
    extract = pd.read_csv(tmp_path / f"extract_{date}.csv").query("Status == 'in force' and Fund == 'Growth'")
    assert (checked["valuation_date"], checked["notices"]) == (date, [])
    assert checked["funds"]["Growth"]["units"] == agrees(50 * extract["FundValue"].sum())
    assert abs(checked["funds"]["Growth"]["surplus_over_units"]) < 50  # each holding is in whole euros


@pytest.mark.parametrize(
    ("linked", "sharing", "notice"),
    [
        ({"MaturityGuarantee": 0.9}, {}, "U1 has a MaturityGuarantee of under 2% of FundValue"),
        ({"MaturityGuarantee": 90}, {}, "U1 has a MaturityGuarantee of under 2% of FundValue"),
        ({"MaturityGuarantee": 45_000}, {}, "U1 has a MaturityGuarantee of over 4 times FundValue"),
        ({}, {"Bonus": 50_000}, "E1 has a Bonus of over twice SumAssured"),
        ({"MaturityGuarantee": 45_000, "AnnualPremium": 6000}, {}, None),
    ],
)
def test_guarantee_or_bonus_out_of_scale_gets_a_notice(tmp_path, linked, sharing, notice):
    found = read_book(book(tmp_path, (LINKED | linked, SHARING | sharing)))
    assert said(found, notice) if notice else not said(found, "an amount for one policy")


@pytest.mark.parametrize(("rate", "gap"), [(0.044, "140 bp"), (0.0014, "-286 bp"), (0.0314, None)])
def test_va_scenario_far_from_the_basic_curve_gets_a_notice(tmp_path, cli, rate, gap):
    curves = [["ScenID", "Year", "IntRate"], [1, 0, 0.03], [2, 0, rate]]
    notices = cli("check", book(tmp_path, settings={"VAScenario": 2}, Scenarios=curves), "--json").json["notices"]
    gaps = [notice.split(" starts ")[1].split(" from ")[0] for notice in notices if "unusual for a VA" in notice]
    assert gaps == ([gap] if gap else [])
