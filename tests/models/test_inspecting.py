"""tradlife trace and init, and the helpers for a live model."""

import itertools
import math
import re

import modelx as mx
import pytest

import tradlife
from books import CASES, ONE_OF_EACH, TERM, agrees, case, insurer, save, slow, small_book
from tradlife.inputs.regime.read_regime import read_regime
from tradlife.support import paths

MIXED = CASES / "mixed.xlsx"


def test_trace_shows_precedents_with_their_values_to_a_depth(cli):
    lines = cli("trace", MIXED, "--policy", "P00001", "risk_life_sub(0, MORT)", "--depth", 3).out.splitlines()
    assert lines[0] == "risk_life_sub(0, MORT) = 5,067.75"
    assert "      |- InnerProj[0, BASE].pv_net_cf(0) = -25,883.14   ..." in lines
    assert "      `- InnerProj[0, MORT].pv_net_cf(0) = -30,950.89   ..." in lines


def test_trace_reaches_the_inputs(cli, book):
    out = cli("trace", book, "--policy", "T1", "InnerProj[1, mort].death_rate(2)", "--depth", 9).out
    for line in (
        "MortTable[1, M].rate(52) = 0.0144   (input)",
        "Regime.shock_mortality() = 0.15   (input)",
        "(see above)",
    ):
        assert line in out
    assert "..." not in out


def test_trace_shows_dependents(cli, book):
    out = cli("trace", book, "--policy", "T1", "Regime.coc_rate", "--dependents", "--depth", 3).out
    assert out.startswith("Regime.coc_rate() = 0.06\n") and "risk_margin(0) = " in out


def test_trace_of_the_book_starts_from_the_ratio(cli):
    path, expected = case("protection")
    lines = cli("trace", path, "solvency_ratio", "--depth", 1).out.splitlines()
    assert lines[:2] == [
        "solvency_ratio() = 2.03993",
        f"|- own_funds() = {expected['book']['solvency2']['own_funds']:,.2f}   ...",
    ]


def test_trace_of_the_book_goes_on_to_its_largest_policies_and_down_to_their_rates(cli, tmp_path):
    sizes = {"S": 1, "XL": 40, "M": 2, "L": 5}
    policies = [TERM | {"Policy": name, "PolicyTerm": 1, "PolicyCount": count} for name, count in sizes.items()]
    book = save(tmp_path / "b.xlsx", small_book(*policies))
    out = cli("trace", book, "stress_loss(0, MORT)", "--depth", 20).out
    loss = 100_000 * 0.01 * 0.8 * 0.15 / 1.01
    assert re.findall(r"= (\S+)   \(policy (\w+)\)", out) == [(f"{loss * sizes[n]:,.2f}", n) for n in ("XL", "L", "M")]
    assert "`- and 1 more" in out and "raise --width, or trace any other with --policy ID" in out
    assert "MortTable[1, M].rate(50) = 0.01   (input)" in out
    wider = cli("trace", book, "bel(0)", "--width", 4).out
    assert "(policy S)   ..." in wider and "--width" not in wider and "raise --depth" in wider


def test_trace_that_cuts_a_list_short_says_how_to_see_the_rest(cli, book):
    out = cli("trace", book, "--policy", "T1", "claims(0)", "--depth", 1, "--width", 2).out
    assert "`- and 3 more" in out and "raise --width to see the others" in out


@pytest.mark.slow
def test_trace_shows_the_totals_of_a_run_and_says_why_it_stops_at_them(cli, book, edited_model):
    old = "ops.where(is_endowment(), sum_assured(t) + bonus(t) if any_bonus() else sum_assured(t), 0.0)"
    model = edited_model("Contract", old, "sum_assured(t) if is_endowment() else 0.0")
    out = " ".join(cli("trace", book, "--model", model, "bel(0)", "--depth", 4).out.split())
    assert f"Totals.pv_net_cf(0) = {-tradlife.value(book).bel:,.2f} (from a run)" in out
    assert "does not suit a block" in out and "cells are Contract.maturity_benefit. Go on with --policy ID" in out
    assert (
        "totals()   (from a run)" in cli("trace", book, "--model", model, "Regime.shock_mortality", "--dependents").out
    )


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("risk_lif(0)", "Projection has no cell or space risk_lif; did you mean risk_life?"),
        ("risk_life_sub(0)", "risk_life_sub takes t and risk"),
        ("risk_life_sub(0, LAPS)", "risk is 'LAPS', but it must be a whole number or a code"),
        ("risk_life(", "is not a cell"),
        ("InnerProj[0]", "is not a cell"),
        ("age(open('x'))", "is not a number, a text or a code"),
        ("InnerProj[3].claims(1)", "before this projection's anchor"),
    ],
)
def test_trace_names_what_is_wrong_with_the_request(cli, book, cell, message):
    outcome = cli("trace", book, "--policy", "T1", cell)
    assert outcome.code == 2 and message in outcome.err


def test_helpers_find_a_policy_and_tabulate_its_cells(live):
    path, expected = case("mixed")
    model = live(path)
    policy = model.Projection[tradlife.find_idx(model, "P00003")]
    table = tradlife.to_frame(policy)
    assert list(table.index) == list(range(11)) and {"age", "claims_mat", "profit_bef_tax"} <= set(table)
    assert table.loc[3, "pv_net_cf"] == agrees(expected["policies_solvency2"][2]["at"]["3"]["pv_net_cf"])
    inner = tradlife.to_frame(policy.InnerProj[3], "pols_if", "net_cf")
    assert inner.to_numpy() == agrees(table.loc[3:, ["pols_if", "net_cf"]].to_numpy())
    with pytest.raises(tradlife.InputError, match="did you mean premiums"):
        tradlife.to_frame(policy, "premium")
    with pytest.raises(tradlife.InputError, match="there is no policy 'P3'"):
        tradlife.find_idx(model, "P3")


ARGUMENTS = {
    **{"of_liabilities": [False, True], "markets": [(-1.0, 0.5, 0.0, 1.0, 0.0)], "on_policies": [100.0]},
    **{"part": [1, 5], "drivers": [(0.5,) * 8], "interest": [-0.5]},
    **{"t": [0, 2], "x": [55], "y": [1], "anchor": [1], "start": [1], "maturity": [3, 25], "basis": [1, 2]},
    **{"now": [1, "issue"], "end": ["maturity"], "phase": ["first", "later"], "age": [55]},
    **{"frequency": ["PremFreq"], "life": [1, 2], "feature": ["Sex2"], "step": [1], "year": [2030]},
    **{"i": [1, 7], "j": [2], "scen_id": [1], "name": ["InflRate"], "prem_term": [5], "risk": [1, 3, 5, 6, 7]},
    **{"cqs": [0, 6], "kind": ["BOND"], "n": [2], "less": [0.0], "p": [0.01], "driver": ["default", "equity"]},
    **dict.fromkeys(["default", "variance", "lgd", "loss", "multiple", "saving", "on_assets"], (1.0,)),
    **{"market": ["equity1", "up"], "line": ["with_profit", "other"], "words": ["guaranteed"], "scenario": [1]},
    **{"on_va": [False], "as_net": [True], "with_paths": [False], "declared": [0]},
}
OF_CELL = {
    "modules_combined": {"market": [1.0]},
    "corr_market": {"i": ["interest"], "j": ["spread"]},
    **{cell: {"name": ["interest", "currency"]} for cell in ("risk_market_sub", "market_correlated")},
    "held_after": {"name": ["spread"], "kinds": [("BOND", "COVERED")]},
    "types_of": {"charge": ["SPREAD", "DEFAULT2"]},
    **{
        cell: {"kind": ["EQUITY2"]}
        for cell in ("type_shock", "equity_shock", "equity_charge", "equity_after", "equity_loss")
    },
    "table": {"name": ["AsmpByDuration"]},
    "mcr_corridor": {"is_top": [False, True]},
    "turnover": {"at_end": [False, True]},
    "foreign_after": {"sign": [1, -1]},
    **{cell: {"years": [0, 2], "by_value": [False, True]} for cell in ("policy_share_after", "asset_share_after")},
}


NEED_MORE_INPUT = {"curve", "adjustment", "va_rates", "path_set", "spot_from_market"}
"""The cells that need a curve file, a VA or paths. Those of savings have a test in test_economies."""


def every_value(space):
    of_savings = {*space.model.Units.cells, *space.model.Bonuses.cells} if "any_bonus" in space.cells else set()
    for name, cells in space.cells.items():
        if name in NEED_MORE_INPUT | of_savings or "fund" in cells.parameters:
            continue
        choices = ARGUMENTS | {"shock": [0] if "risk" in cells.parameters else [1, 2]}
        choices["column"] = {"interest_shock": ["up"], "field": ["Surrender"], "by_duration": ["Surrender"]}.get(
            name, ["LoanRate"]
        )
        choices["when"] = [1, "valuation" if name in ("steps_at", "growth_shape", "loan_shape") else "maturity"]
        if name == "calendar_year" and space.book().settings.valuation_date is None:
            continue
        choices["start"] = ["issue"] if name == "annuity_due" else [0]
        if "asset" in cells.parameters or "issuer" in cells.parameters or "bank" in cells.parameters:
            choices |= {"asset": space.bonds(), "bank": space.bank_accounts(), "kind": ["OTHER"]}
            choices["issuer"] = [issuer for issuer, kind in space.single_names() if kind == "OTHER"]
        choices |= OF_CELL.get(name, {})
        for arguments in itertools.product(*(choices[parameter] for parameter in cells.parameters)):
            yield name, cells(*arguments)


@pytest.mark.parametrize(
    "tables", [small_book(), *slow(insurer(*(p | {"IssueAge": 62} for p in ONE_OF_EACH), StepsPerYear=12))]
)
def test_every_cell_evaluates_for_each_product(tmp_path, live, tables):
    model = live(save(tmp_path / "b.xlsx", tables))
    model.Economy.markets = ARGUMENTS["markets"][0]
    spaces = [model.Inputs, model.Regime, model.Portfolio, model.MortTable[1, "M"], model.DurationTable["Lapse"]]
    spaces += [model.CommTable["F", 0.02, 1], model.SelectTable[1, "M", 50], model.MortScale["none", "M", 2020]]
    for idx in range(4):
        policy = model.Projection[idx]
        spaces += [
            policy,
            policy.InnerProj[0, 4, 3],
            policy.UnitProj[5, 0, "later"],
            model.Totals[idx],
            model.Allocation[idx],
        ]
    for space in spaces:
        for name, value in every_value(space):
            assert type(value).__module__ != "numpy", (space, name)
            assert not isinstance(value, float) or math.isfinite(value), (space, name)


def test_working_copy_reads_its_own_workbook_from_any_folder(cli, tmp_path):
    assert cli("init", tmp_path / "work").code == 0
    assert (tmp_path / "work" / "book.xlsx").read_bytes() == paths.SAMPLE_BOOK.read_bytes()
    assert read_regime(tmp_path / "work" / "regime.toml").parameters == read_regime("solvency2").parameters
    save(tmp_path / "work" / "book.xlsx", small_book(TERM))
    model = mx.read_model(tmp_path / "work" / "TradLife_A_EX1", name="Working")
    assert model.Projection[0].policy_id() == "T1"
    model.close()
    with pytest.warns(tradlife.Notice, match="saved with book_file = 'book.xlsx'.* here, the sample"):
        tradlife.open_model(model=tmp_path / "work").close()


def test_init_replaces_nothing(cli, tmp_path):
    (tmp_path / "book.xlsx").write_text("mine")
    outcome = cli("init", tmp_path)
    assert outcome.code == 2 and "already there" in outcome.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
