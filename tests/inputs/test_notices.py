"""Input that is valid, but more often a slip than meant."""

import pytest

from books import ASSUMPTIONS, ONE_OF_EACH, TERM, regime_file, rows, save, small_book
from tradlife.inputs.read_book import read_book


def test_rates_that_look_like_percentages_or_per_mille_are_queried(tmp_path):
    per_mille = [["Id", 1], ["Sex", "M"], *([age, 0.5] for age in range(30, 71))]
    tables = small_book(
        TERM,
        MortalityTables=per_mille,
        ConstParams=[["InflRate", 1]],
        Scenarios=rows({"ScenID": 1, "Year": 0, "IntRate": 0.5}),
    )
    notices = " ".join(read_book(save(tmp_path / "b.xlsx", tables)).notices)
    assert all(words in notices for words in ("IntRate 0.5 is read as 50%", "InflRate 1 is read as 100%", "per mille"))


def test_likely_slips_that_are_valid_input_get_notices(tmp_path):
    basis = rows(ASSUMPTIONS | {"ExpsMaintSA": 0.3, "MortFactor": 15, "Surrender": 1})
    tables = small_book(TERM | {"YearsInForce": 3}, AssumptionTable=basis, Assets=[["Year", "CashFlow"], [1, 9]])
    notices = " ".join(read_book(save(tmp_path / "b.xlsx", tables)).notices)
    for words in (
        "ExpsMaintSA 0.3 is read",
        "MortFactor 15 is read",
        "Surrender 1 is read",
        "no Duration column",
        "nothing is read from the sheet Assets",
    ):
        assert words in notices


def test_input_that_is_valid_but_seldom_meant_gets_notices(tmp_path):
    tables = small_book(
        {name: value for name, value in ONE_OF_EACH[1].items() if name != "PolicyCount"}
        | {"AnnualPremium": 0, "PolType": "S", "Lives": 50},
        AssumptionTable=rows(ASSUMPTIONS | {"CommRenTerm": None}, {"PolType": 2, "MortFactor": 2}),
    )
    tables["MortalityTables"] = tables["MortalityTables"][:-3]
    notices = " ".join(read_book(save(tmp_path / "b.xlsx", tables)).notices)
    for words in (
        "AnnualPremium of 0",
        "PolType S is in no basis row",
        "if it holds PolicyCount",
        "want of a CommRenTerm",
        "stops at age 67",
    ):
        assert words in notices


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "cnsf"\nshocks.catastrophe = 0.0015', "is a share of q"),
        ('base = "solvency2"\nshocks.catastrophe = 0.15', "is added to q"),
        ('base = "solvency2"\ninterest.parallel_shift = 0.02', "has no effect"),
    ],
)
def test_regime_value_that_will_not_do_what_was_meant_gets_a_notice(cli, book, tmp_path, text, message):
    assert message in cli("check", book, "--regime", regime_file(tmp_path, text)).err


@pytest.mark.parametrize(
    ("constants", "regime", "is_said"),
    [([], "solvency2", True), ([["MCRFloor", 0]], "solvency2", False), ([], "cnsf", False)],
)
def test_mcr_without_a_floor_says_so(cli, tmp_path, constants, regime, is_said):
    book = save(tmp_path / "b.xlsx", small_book(TERM, ConstParams=[["OtherAssets", 1], *constants]))
    outcome = cli("run", book, "--regime", regime, "--json")
    assert ("EUR 4 million" in outcome.err) == ("EUR 4 million" in " ".join(outcome.json["notices"])) == is_said
