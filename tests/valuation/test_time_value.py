"""The time value of guarantees against closed forms, and its error against its spread over many seeds."""

import threading

import numpy as np
import pandas as pd
import pytest

import tradlife
from books import CASES, agrees, save
from fund_books import LINKED, PLAIN, SHARING, VOLATILITIES, fund_book
from guarantees import BLACK_SCHOLES, HULL_WHITE, linked_book, sharing_book
from tradlife.engine.passes.workers import Workers
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare, run

CLOSED_FORMS = {
    "Black-Scholes": (lambda file: linked_book(file, BLACK_SCHOLES), 45.34055942, 45, "unit_linked"),
    "nearer the money": (lambda file: linked_book(file, BLACK_SCHOLES, 42.5), 43.41808289, 42.5, "unit_linked"),
    "with Hull-White rates": (lambda file: linked_book(file, HULL_WHITE), 46.95441024, 45, "unit_linked"),
    "Bacinello": (sharing_book, 121.39680952, 100 * (1.024 / 1.02 / 1.03) ** 10, "with_profit"),
}
"""The book, its BEL, its BEL on the central path, and its line. The put on a bond is among the generator's tests."""


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_guarantee_has_its_closed_form_value_within_three_standard_errors(tmp_path, name):
    book, bel, central, line = CLOSED_FORMS[name]
    found = tradlife.value(book(tmp_path / "b.xlsx"), paths=16_384)
    assert abs(found.bel - bel) < 3 * found.time_value_error < 0.025 * (bel - central)
    assert found.bel - found.time_value == agrees(central)
    assert found.time_value_by_line[line] == agrees({"value": found.time_value, "error": found.time_value_error})


@pytest.mark.slow
def test_stated_error_is_the_true_one_over_many_seeds(tmp_path):
    """The spread of 40 draws is itself uncertain by 11%, and the bounds are three times that."""
    book, bel, *_ = CLOSED_FORMS["with Hull-White rates"]
    job = prepare(Subject(book(tmp_path / "b.xlsx")))
    runs = [run(job.on_paths(400, seed)) for seed in range(40)]
    gaps, errors = np.array([(each.bel - bel, each.time_value_error) for each in runs]).T
    stated = np.sqrt(np.mean(errors**2))
    assert np.sqrt(np.mean(gaps**2)) == pytest.approx(stated, rel=0.33)
    assert abs(gaps.mean()) < 3 * stated / np.sqrt(40)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return save(tmp_path_factory.mktemp("mixed") / "b.xlsx", fund_book(settings=VOLATILITIES))


@pytest.fixture(scope="module")
def on_paths(mixed):
    return tradlife.value(mixed, paths=40, by="Product", per_policy=True)


@pytest.mark.parametrize("table", ["groups", "per_policy"])
def test_groups_and_policies_on_paths_add_up_to_the_book(on_paths, table):
    book, sums = on_paths.to_dict(), getattr(on_paths, table).sum()
    for name in ("bel", "time_value", "discretionary_benefits"):
        assert sums[name] == agrees(book[name]), name
    for name in ("mortality", "lapse_up", "lapse_mass", "expense"):
        assert sums[name] == agrees(book["scr_net"][name]), name
    assert [sums["life_share"], sums["risk_margin_share"]] == agrees([book["scr_net"]["life"], book["risk_margin"]])


def test_each_line_has_the_time_value_and_the_error_of_its_group(on_paths):
    groups, lines = on_paths.groups[["time_value", "time_value_error"]], on_paths.time_value_by_line
    for product, line in (("UL", "unit_linked"), ("ENDW", "with_profit")):
        assert groups.loc[product].tolist() == agrees([lines[line]["value"], lines[line]["error"]])
        assert 0 < lines[line]["error"] < lines[line]["value"]
    assert groups.loc[["TERM", "(overheads)"]].abs().max(axis=None) < 1e-7
    assert lines["other"] == pytest.approx({"value": 0, "error": 0}, abs=1e-7)


def test_time_value_is_what_the_paths_add_and_the_risk_margin_stays(mixed, on_paths):
    central = tradlife.value(mixed, per_policy=True)
    assert on_paths.per_policy["time_value"].tolist() == agrees(
        (on_paths.per_policy - central.per_policy)["bel"].tolist()
    )
    assert on_paths.risk_margin == agrees(central.risk_margin)
    assert on_paths.runoff.to_numpy() == agrees(central.runoff.to_numpy())
    assert (central.time_value, central.time_value_error, central.time_value_by_line) == (None, None, None)


def test_identical_paths_of_a_file_have_no_time_value_and_no_error(mixed):
    twins = pd.concat([pd.read_csv(CASES / "paths.csv").query("Path == 1").assign(Path=n) for n in range(8)])
    found = tradlife.value(mixed, paths=twins)
    assert [found.time_value, found.time_value_error] == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.slow
def test_seed_gives_the_same_bytes_for_any_workers_and_every_pass_shows_progress(mixed):
    policies = pd.DataFrame([LINKED, SHARING, PLAIN] * 33).drop(columns="Policy").eval("PolicyCount = PolicyCount / 33")
    job, told = prepare(Subject(mixed, policies.eval("IssueAge = IssueAge + index % 4"), paths=40, seed=3)), []
    alone = run(job, "Product", True, Workers(1))
    shared = run(job, "Product", True, Workers(3), lambda *said: told.append(said))
    assert shared.to_dict() == alone.to_dict() and shared.per_policy.equals(alone.per_policy)
    ended = {activity: total for activity, done, total in told if done == total}
    assert min(ended[activity] for activity in ("Valuing on paths", "Allocating on paths", "Measuring the error")) > 1


def test_run_that_is_interrupted_on_the_paths_leaves_no_thread(mixed):
    def interrupt(activity, *_):
        if activity == "Valuing on paths":
            raise KeyboardInterrupt

    policies, before = pd.DataFrame([LINKED] * 99).drop(columns="Policy"), threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        run(prepare(Subject(mixed, policies, paths=8)), workers=Workers(2), progress=interrupt)
    assert threading.active_count() == before
