"""The bridge between two valuations."""

import datetime
import json
import math
import tomllib

import pandas as pd
import pytest

import tradlife
from books import (
    ASSUMPTIONS,
    BOND,
    HOLDINGS,
    ONE_OF_EACH,
    ONE_OF_EACH_SHAPE,
    TERM,
    agrees,
    flat_curve,
    format_2,
    insurer,
    regime_file,
    rows,
    save,
    small_book,
)
from spreadsheets import assert_same, cells, recalculate

STEPS = ["opening", "method", "assumptions", "rates", "in_force", "new_business", "closing"]
NO_INFLATION = {"ConstParams": [["OtherAssets", 150_000]]}


@pytest.fixture
def bridge(tmp_path):
    def between(opening, closing, **options):
        return tradlife.change(save(tmp_path / "a.xlsx", opening), save(tmp_path / "b.xlsx", closing), **options)

    return between


def moved(change):
    return [step for step, moves in change.moves.iterrows() if (moves.abs() > 1e-7).any()]


def position(result):
    return [result.bel, result.risk_margin, result.scr.total, result.own_funds, result.solvency_ratio]


def constants(**values):
    return {"ConstParams": [[*pair] for pair in ({"InflRate": 0.02, "OtherAssets": 150_000} | values).items()]}


def test_ends_are_the_two_runs_and_each_step_is_a_book_that_could_be_run(cli, tmp_path):
    heavier, new = {"AssumptionTable": rows(ASSUMPTIONS | {"MortFactor": 0.9})}, TERM | {"Policy": "new"}
    books = [small_book(), small_book(**constants(CoCRate=0.05))]
    books += [books[1] | heavier, books[1] | heavier | flat_curve(0.04)]
    kept = ONE_OF_EACH[:3]  # an annuitant leaves with nothing, so no cash is paid
    books += [books[3] | {"PolicyData": rows(*policies)} for policies in (kept, (new, *kept))]
    books += [books[5] | constants(CoCRate=0.05, OtherAssets=170_000)]
    files = [save(tmp_path / f"{step}.xlsx", book) for step, book in zip(STEPS, books, strict=True)]
    steps = cli("change", files[0], files[-1], "--json").json["steps"]
    assert [step["step"] for step in steps] == STEPS
    for step, file in zip(steps, files, strict=True):
        found = [step[name] for name in ("bel", "risk_margin", "scr", "own_funds", "solvency_ratio")]
        assert found == agrees(position(tradlife.value(file))), step["step"]
    assert steps[0]["scr"] + sum(step["change"]["scr"] for step in steps[1:]) == agrees(steps[-1]["scr"])


@pytest.mark.parametrize("book", [small_book(), insurer(), small_book(ConstParams=None)])
def test_equal_runs_give_no_movement(bridge, book):
    change = bridge(book, book)
    assert not change.moves.fillna(0).any(axis=None) and set(change.in_force.values()) == {0}
    assert list(change.policies["rows"]) == [4, 0, 0, 0, 4] and change.months == 0
    json.dumps(change.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("step", "opening", "closing"),
    [
        ("method", small_book(), small_book(**constants(CoCRate=0.05))),
        ("assumptions", small_book(), small_book(**constants(InflRate=0.03))),
        ("assumptions", small_book(), small_book(AsmpByDuration=[["Year", "Lapse"], [0, 0.02]])),
        ("assumptions", insurer(treaty=None), insurer()),
        ("rates", small_book(), small_book(**flat_curve(0.04))),
        ("in_force", small_book(), small_book(*ONE_OF_EACH[:3], ONE_OF_EACH[3] | {"SumAssured": 9_500})),
        ("in_force", insurer(), insurer(*ONE_OF_EACH[:3])),
        ("new_business", insurer(), insurer(TERM | {"Policy": "new"}, *ONE_OF_EACH)),
        ("closing", small_book(), small_book(**constants(OtherAssets=160_000))),
        ("closing", insurer(), insurer(holdings=HOLDINGS[1:])),
        ("closing", insurer(), insurer(Tier2=20_000, OtherLiabilities=5_000)),
    ],
)
def test_one_changed_input_moves_one_step(bridge, step, opening, closing):
    assert moved(bridge(opening, closing)) == [step]


@pytest.mark.slow
def test_edited_model_moves_only_the_method(book, edited_model, tmp_path):
    edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * 0.5")
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nmodel = "edited"')
    assert moved(tradlife.change(book, tmp_path)) == ["method"]


@pytest.mark.slow
def test_going_from_years_to_months_is_a_change_of_method(bridge):
    assert moved(bridge(small_book(), format_2())) == ["method"]


def test_bonds_keep_their_spreads_when_rates_move(bridge):
    zero = {"Asset": "Z", "Type": "BOND", "MarketValue": 50_000, "Maturity": 10, "CQS": 2}
    opening = insurer(TERM, holdings=[zero], treaty=None) | flat_curve(0.02)
    moves = (change := bridge(opening, opening | flat_curve(0.03))).moves
    fall = 50_000 * ((1.02 / 1.03) ** 10 - 1)
    assert moves.loc["rates", ["own_funds", "bel", "risk_margin"]].sum() == agrees(fall)
    assert change.own_funds["closing"]["markets"] == agrees(-fall)  # the closing list has the old price
    assert change.own_funds["closing"]["unexplained"] == agrees(0)


def rolled_term(premium):
    """TERM a year on: at 50, q is 0.8 of 1%, and 10% lapse."""
    return TERM | {"AnnualPremium": premium, "Duration": 1, "PolicyCount": 1 - 0.008 - 0.1}


def test_book_rolled_on_a_year_as_expected_has_the_interest_and_cash_flows_worked_by_hand(bridge):
    tables = (
        flat_curve(0.03)
        | NO_INFLATION
        | {"ProductSpecTable": rows({"Product": None, "MortTablePrem": 1, "IntRatePrem": 0.02, "SurrValueFactor": 0})}
    )
    change = bridge(small_book(TERM | {"AnnualPremium": 3000}, **tables), small_book(rolled_term(3000), **tables))
    at_start, at_end, opening = 3000 - 0.2 * 3000 - 150 - 40, -0.008 * 100_000, change.steps.loc["opening"]
    expected = {"interest": 0.03 * (opening["bel"] + at_start), "cash_flows": at_start + at_end, "experience": 0}
    assert change.in_force == agrees(expected) and (change.months, change.restarting) == (12, 0)
    after = change.steps.loc["in_force"]
    assert after[["own_funds", "bel", "risk_margin"]].sum() == agrees((150_000 + at_start) * 1.03 + at_end)
    assert after["own_funds"] + after["risk_margin"] == agrees(1.03 * (opening["own_funds"] + opening["risk_margin"]))


def test_inflation_and_a_sloping_curve_are_no_experience_but_a_lapse_is(bridge):
    tables = {"AssumptionTable": rows(ASSUMPTIONS | {"MortImprove": 0.01})}
    opening = small_book(TERM | {"AnnualPremium": 3000}, **tables)
    change = bridge(opening, small_book(rolled_term(3000), **tables))
    assert change.in_force["experience"] == agrees(0) and change.restarting != 0
    assert sum(change.in_force.values()) == agrees(change.moves.loc["in_force", "bel"])
    fewer = bridge(opening, small_book(rolled_term(3000) | {"PolicyCount": 0.892 * 0.75}, **tables))
    assert fewer.in_force["experience"] == agrees(-0.25 * change.closing.bel)
    assert change.experience[["cash", "bel", "own_funds"]].to_numpy() == agrees(0)
    assert list(fewer.experience["actual"][:2]) == agrees(
        [(1 - 0.892 * 0.75) * share / 0.108 for share in (0.008, 0.1)]
    )


@pytest.mark.slow
def test_monthly_book_with_changing_benefits_rolled_on_a_quarter_has_no_experience(bridge, tmp_path, live):
    opening = format_2(*ONE_OF_EACH_SHAPE)
    model = live(save(tmp_path / "live.xlsx", opening))
    later = [
        policy
        | {"DurationMonths": 20, "PolicyCount": (p := model.Projection[idx]).pols_if(3), "SumAssured": p.sum_assured(2)}
        for idx, policy in enumerate(ONE_OF_EACH_SHAPE)
    ]
    change = bridge(opening, format_2(*later, settings={"ValuationDate": datetime.date(2026, 12, 31)}))
    assert (change.months, change.in_force["experience"]) == (3, agrees(0))
    assert change.experience[["cash", "bel", "own_funds"]].to_numpy() == agrees(0)
    assert change.in_force["cash_flows"] == agrees(
        sum(model.Projection[i].net_cf(t) for i in range(4) for t in range(3))
    )


def test_assets_earn_the_rate_and_bonds_their_spread_over_the_period(bridge):
    price = 1.03**-1 * 2000 * math.exp(-0.01) + 1.03**-2 * 52_000 * math.exp(-0.02)
    holdings = [BOND | {"Nominal": 50_000, "Maturity": 2, "MarketValue": price}, HOLDINGS[2]]
    holdings.append({"Asset": "G", "Type": "GOV", "MarketValue": 10_000, "Nominal": 10_400, "Maturity": 1})
    flows = {"AssetCashFlows": [["Year", "CashFlow"], [0, 100], [1, 200], [3, 300]]}
    idle = TERM | {"PolicyCount": 1e-9}
    opening = insurer(idle, holdings=holdings, treaty=None) | flat_curve(0.03) | flows
    closing = insurer(idle | {"Duration": 1}, treaty=None, ValuationDate=datetime.date(2027, 9, 30)) | flat_curve(0.03)
    expected = 2000 + 52_000 / 1.03 * math.exp(-0.01) + 20_000 * 1.03 + 10_400 + 103 + 200 + 300 / 1.03**2
    assert bridge(opening, closing).steps.loc["in_force", "own_funds"] == pytest.approx(expected, abs=1e-3)


def test_policies_move_from_the_opening_to_the_closing(bridge):
    closing = ONE_OF_EACH[1] | {"SumAssured": 60_000}, *ONE_OF_EACH[2:], TERM | {"Policy": "new", "SumAssured": 7_000}
    assert bridge(small_book(), small_book(*closing)).policies.to_numpy().tolist() == [
        [4, 5.5, 359_000],
        [1, 1, 100_000],
        [1, 0, 10_000],
        [1, 1, 7_000],
        [4, 5.5, 276_000],
    ]


def test_book_of_which_nothing_is_left_has_only_its_assets(bridge):
    change = bridge(small_book(ONE_OF_EACH[3]), small_book(TERM | {"Policy": "new"}))
    assert list(change.steps.loc["in_force"])[:4] == [0, 0, 0, 150_000]
    assert any("no policy id is in both" in notice for notice in change.notices)


def test_ids_that_are_only_row_numbers_get_a_notice(bridge):
    unnamed = [{k: v for k, v in policy.items() if k != "Policy"} for policy in ONE_OF_EACH]
    assert any("needs a column Policy" in n for n in bridge(small_book(*unnamed), small_book(*unnamed[1:])).notices)


@pytest.mark.parametrize(
    ("opening", "closing", "message"),
    [
        (insurer(), insurer(ValuationDate=datetime.date(2025, 9, 30)), "2025-09-30, is before the opening date"),
        (small_book(rolled_term(900)), small_book(TERM), "give the earlier first"),
        (insurer(), insurer(Currency="GBP"), "in EUR and the closing run in GBP"),
        (
            small_book(),
            small_book(TERM, AssumptionTable=rows(ASSUMPTIONS | {"Product": "TERM"})),
            "in the step assumptions.*b.xlsx, AssumptionTable",
        ),
    ],
)
def test_runs_that_cannot_be_bridged_are_refused(bridge, opening, closing, message):
    with pytest.raises(tradlife.InputError, match=message):
        bridge(opening, closing)


@pytest.mark.slow
def test_out_writes_tables_charts_and_a_sheet_that_recalculates(cli, book, tmp_path):
    closing = save(tmp_path / "b.xlsx", small_book(rolled_term(3000), TERM | {"Policy": "new"}, **flat_curve(0.04)))
    outcome = cli("change", book, closing, "--out", out := tmp_path / "out")
    assert "depends on the order" in outcome.out and "Expected cash flows" in outcome.out
    assert len(list(out.glob("change_*.png"))) == 5
    table = pd.read_csv(out / "change.csv", index_col="step")
    parts = pd.read_csv(out / "change_own_funds.csv").groupby("step")["own_funds"].sum()
    assert parts.to_dict() == agrees(table["own_funds_change"][-3:].to_dict())
    assert list(table.index) == STEPS and table.loc["closing", "bel"] == agrees(tradlife.value(closing).bel)
    assert table["bel_change"].sum() == agrees(table.loc["closing", "bel"] - tradlife.value(book).bel)
    assert_same(recalculate([out / "change.xlsx"], tmp_path)[0], cells(out / "change.xlsx"))
    save(out / "change.xlsx", small_book())
    assert "is an input of this run" in cli("change", out / "change.xlsx", closing, "--out", out).err


@pytest.mark.slow
def test_files_that_both_runs_use_get_a_notice_as_an_edit_there_would_show_in_no_step(book, tmp_path, edited_model):
    edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * 0.5")
    regime_file(tmp_path, 'base = "solvency2"\nshocks.longevity = 0.3', "regime.toml")
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nregime = "regime.toml"\nmodel = "edited"')
    shared = tradlife.change(tmp_path, tmp_path).notices
    assert any(text.startswith("both runs use book.xlsx, regime.toml and the edited model edited.") for text in shared)
    apart = tradlife.change(save(tmp_path / "before.xlsx", small_book()), tmp_path)
    assert moved(apart) == ["method"] and not [text for text in apart.notices if "both" in text or "beside" in text]


def test_second_samples_two_runs_share_no_file_that_a_user_edits(cli, tmp_path):
    cli("init", tmp_path, "--sample", "insurer")
    runs = [tomllib.loads((tmp_path / name).read_text()) for name in ("opening.toml", "run.toml")]
    assert {key for key, _ in runs[0].items() & runs[1].items()} == {"format", "entity"}
