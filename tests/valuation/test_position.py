"""The solvency position, its allocation, and books at the edges."""

import pandas as pd
import pytest

import tradlife
from books import (
    ASSUMPTIONS,
    CASES,
    ONE_OF_EACH,
    REGIMES,
    RISKS,
    TERM,
    agrees,
    case,
    load,
    rows,
    save,
    slow,
    small_book,
    whole_scr,
)
from tradlife.support import paths

MIXED = CASES / "mixed.xlsx"


def test_sample_looks_like_a_small_solvent_insurer():
    result = tradlife.value(by="product")
    policies = pd.read_excel(paths.SAMPLE_BOOK, "PolicyData")
    assert result.policies == 1000 and set(result.groups.index) == {"TERM", "WL", "ENDW", "ANN"}
    assert 0.9 < (policies["Duration"] > 0).mean() < 1
    assert all(getattr(result.scr, name) > 0 for name in (*RISKS, "lapse_up", "lapse_down", "lapse_mass", "interest"))
    assert 1.5 < result.solvency_ratio < 2
    single_premiums, own_column = result.notices
    assert "a single premium" in single_premiums and "does not use the column Channel" in own_column


@pytest.mark.parametrize("column", ["Product", "Channel"])
@pytest.mark.slow
def test_groups_share_of_the_life_scr_is_its_finite_difference(column):
    policies = pd.read_excel(MIXED, "PolicyData")
    result, step = tradlife.value(MIXED, by=column), 1e-5

    def life(group, factor):
        counts = policies["PolicyCount"].where(policies[column] != group, policies["PolicyCount"] * factor)
        return tradlife.value(MIXED, policies.assign(PolicyCount=counts)).scr.life

    for group, share in result.groups["life_share"].items():
        assert share == pytest.approx((life(group, 1 + step) - life(group, 1 - step)) / (2 * step), rel=1e-7)
    sums = result.groups.sum()
    assert list(sums[["policies", "bel", "life_share", "risk_margin_share", "lapse_mass"]]) == agrees(
        [48, result.bel, result.scr.life, result.risk_margin, result.scr.lapse_mass]
    )


@pytest.mark.slow
def test_groups_share_of_the_risk_margin_is_its_finite_difference_without_operational_risk():
    policies, step = pd.read_excel(MIXED, "PolicyData"), 1e-5
    grown = [
        policies.assign(PolicyCount=policies["PolicyCount"] * (1 + s * (policies["Sex"] == "F"))) for s in (step, -step)
    ]
    up, down = (tradlife.value(MIXED, book, "lifelib").risk_margin for book in grown)
    share = tradlife.value(MIXED, regime="lifelib", by="sex").groups.loc["F", "risk_margin_share"]
    assert share == pytest.approx((up - down) / (2 * step), rel=1e-7)


def test_per_policy_figures_are_the_stand_alone_ones_in_the_order_of_the_input():
    path, expected = case("mixed")
    each = tradlife.value(path, per_policy=True).per_policy
    assert list(each.index) == [f"P{n:05}" for n in range(1, 49)]
    for (_, row), policy in zip(each.iterrows(), expected["policies_solvency2"], strict=True):
        now = policy["at"]["0"]
        assert dict(row[list(RISKS)]) == agrees({name: now[name] for name in RISKS})
        assert list(row[["bel", "life_standalone", "risk_margin_standalone"]]) == agrees(
            [-now["pv_net_cf"], now["risk_life"], policy["risk_margin"]]
        )


def test_blocks_add_up_to_the_whole(monkeypatch):
    path, expected = case("mixed")
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 5)
    result = tradlife.value(path, per_policy=True)
    assert result.solvency_ratio == agrees(expected["book"]["solvency2"]["solvency_ratio"])
    assert list(result.per_policy["risk_margin_standalone"]) == agrees(
        [p["risk_margin"] for p in expected["policies_solvency2"]]
    )
    assert result.per_policy["risk_margin_share"].sum() == agrees(expected["book"]["solvency2"]["risk_margin"])


def test_diversification_is_what_aggregation_takes_from_the_sum():
    path, expected = case("mixed")
    scr, found = expected["book"]["solvency2"]["scr"], tradlife.value(path).diversification
    parts = sum(scr[name] for name in RISKS)
    assert (found.life, found.overall) == agrees(
        (1 - scr["life"] / parts, 1 - scr["basic"] / (parts + scr["interest"]))
    )


@pytest.mark.parametrize(
    ("ratio", "floor", "status"),
    [
        (1.501, 0, "comfortable"),
        (1.499, 0, "adequate"),
        (1.001, 0, "adequate"),
        (0.999, 0, "insufficient"),
        (0.501, 0, "insufficient"),
        (0.499, 0, "critical"),
        (2, 1e7, "critical"),
    ],
)
def test_status_follows_the_ratio_and_the_mcr(tmp_path, ratio, floor, status):
    path, expected = case("textbook")
    figures = expected["book"]["solvency2"]
    constants = [
        ["OtherAssets", figures["technical_provisions"] + ratio * figures["scr"]["total"]],
        ["MCRFloor", floor],
    ]
    result = tradlife.value(save(tmp_path / "b.xlsx", load(path) | {"ConstParams": constants}))
    assert (result.solvency_ratio, result.status) == (agrees(ratio), status)


EDGES = {
    "no assets": small_book(ConstParams=None),
    "negative BEL": small_book(TERM | {"AnnualPremium": 20_000}),
    "zero SCR": small_book(TERM | {"Duration": 10}),
    "no policies in force": small_book(TERM | {"PolicyCount": 0}, AssetCashFlows=[["Year", "CashFlow"], [30, 1000]]),
    "negative rates": small_book(Scenarios=[["ScenID", "Year", "IntRate"], [1, 0, -0.02]]),
    "zero rates": small_book(Scenarios=[["ScenID", "Year", "IntRate"], [1, 0, 0]]),
    "all lapse": small_book(TERM, AssumptionTable=rows(ASSUMPTIONS | {"Surrender": 1})),
}


@pytest.mark.parametrize("regime", [*REGIMES[:2], *slow(*REGIMES[2:])])
@pytest.mark.parametrize("tables", EDGES.values(), ids=EDGES)
def test_book_at_an_edge_gives_numbers_whose_shares_add_up(cli, tmp_path, tables, regime):
    book = save(tmp_path / "b.xlsx", tables)
    result = cli("run", book, "--regime", regime, "--by", "sex", "--json").json  # which cannot hold a NaN
    assert sum(group["risk_margin_share"] for group in result["groups"]) == agrees(result["risk_margin"])
    assert min(result["scr"].values()) >= 0


@pytest.mark.slow
@pytest.mark.parametrize("edge", ["no assets", "negative BEL", "zero SCR"])
def test_book_at_an_edge_can_be_shown_and_charted(cli, tmp_path, edge):
    outcome = cli("run", save(tmp_path / "b.xlsx", EDGES[edge]), "--out", tmp_path / "out")
    assert outcome.code == 0 and "nan" not in outcome.out.split() and "n/a" in outcome.out


def test_figures_that_do_not_exist_are_null(tmp_path):
    no_assets, negative, zero = (tradlife.value(save(tmp_path / "b.xlsx", EDGES[edge])) for edge in list(EDGES)[:3])
    assert (no_assets.assets, no_assets.own_funds, no_assets.solvency_ratio, no_assets.status) == (None,) * 4
    assert negative.bel < 0 and negative.simplified_risk_margins["proportional"].value is None
    assert (zero.scr.total, zero.own_funds, zero.solvency_ratio, zero.status) == (0, 150_000, None, "comfortable")


def test_lapse_and_expense_sensitivities_equal_a_changed_workbook(cli, tmp_path):
    found = {
        e["name"]: e
        for e in cli("sensitivity", save(tmp_path / "b.xlsx", small_book()), "--json").json["sensitivities"]
    }
    changed = {
        "lapses +10%": small_book(AsmpByDuration=[["Year", "Lapse"], [0, 0.11], [1, 0.077], [2, 0.055]]),
        "expenses -10%": small_book(
            *ONE_OF_EACH, AssumptionTable=rows(ASSUMPTIONS | {"ExpsMaintPol": 36, "ExpsAcqPol": 135})
        ),
    }
    for name, tables in changed.items():
        result = tradlife.value(save(tmp_path / "changed.xlsx", tables))
        assert [found[name][key] for key in ("bel", "risk_margin", "solvency_ratio")] == agrees(
            [result.bel, result.risk_margin, result.solvency_ratio]
        )


def test_compare_gives_each_regime_and_its_difference_from_the_first(cli):
    path, expected = case("protection")
    found = cli("compare", path, "--regime", "solvency-uk", "--regime", "cnsf", "--regime", "lifelib", "--json").json[
        "regimes"
    ]
    assert [entry["regime"] for entry in found] == ["solvency-uk", "cnsf", "lifelib"]
    uk, cnsf = expected["book"]["solvency-uk"], expected["book"]["cnsf"]
    assert found[1]["scr"] == agrees(whole_scr(cnsf["scr"])) and found[1]["difference"]["mcr"] is None
    assert found[1]["difference"]["risk_margin"] == agrees(cnsf["risk_margin"] - uk["risk_margin"])
