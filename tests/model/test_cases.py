"""The books of tests/cases, whose figures come from a separate implementation of the method."""

from dataclasses import replace
from itertools import product

import pytest

from books import CASE_NAMES, CASES, LATER_CASES, REGIMES, RISKS, agrees, case, slow, whole_scr
from filled_templates import assert_templates_agree, rules_of
from tradlife import sources
from tradlife.engine.python_model.faults import formulas_running
from tradlife.inputs.subject import Subject
from tradlife.studies.what_ifs import compare
from tradlife.valuation.valuation import Valuer, prepare


def assert_book_agrees(result, expected):
    for key, figure in expected.items():
        if key == "runoff":
            for year in figure:
                assert {name: result["runoff"][year["t"]][name] for name in year} == agrees(year)
        elif key == "scr":
            assert result[key] == agrees(whole_scr(figure))
        else:
            assert result[key] == agrees(figure), key
    assert (result["mcr"] is None) == ("mcr" not in expected)


def assert_policy_agrees(policy, expected, pick=lambda value: value):
    assert pick(policy.premium_pp(0)) == agrees(expected["annual_premium"])
    assert pick(policy.proj_len()) == expected["proj_len"]
    assert pick(policy.risk_margin(0)) == agrees(expected["risk_margin"])
    for year, figures in expected["at"].items():
        t = int(year)
        found = {name: policy.risk_life_sub(t, risk) for risk, name in enumerate(RISKS, 1)}
        found |= {"pv_net_cf": policy.pv_net_cf(t), "risk_life": policy.risk_life(t), "pv_reins": policy.pv_reins(t)}
        assert {name: pick(value) for name, value in found.items()} == agrees({"pv_reins": 0} | figures)


@pytest.mark.parametrize(
    ("name", "regime", "method"), [*product(CASE_NAMES, REGIMES, ["recursive"]), ("protection", REGIMES[0], "nested")]
)
def test_every_figure_of_the_book(cli, name, regime, method):
    path, expected = case(name)
    result = cli("run", path, "--regime", regime, "--method", method, "--json").json
    assert_book_agrees(result, expected["book"][regime])
    longest = max(policy["proj_len"] for policy in expected["policies_solvency2"])
    assert [year["t"] for year in result["runoff"]] == list(range(longest + 1))


@pytest.mark.parametrize("method", ["recursive", *slow("nested")])
@pytest.mark.parametrize("name", CASE_NAMES)
def test_every_policy_on_its_own(name, method):
    path, expected = case(name)
    model = prepare(Subject(path)).plain_model()
    model.Inputs.method = method
    for policy in expected["policies_solvency2"]:
        assert model.Projection[policy["idx"]].method() == method
        assert_policy_agrees(model.Projection[policy["idx"]], policy)
        model.Projection._forget_items()


@pytest.mark.parametrize("method", ["recursive", "nested"])
def test_policies_in_the_live_model(live, method):
    path, expected = case("mixed")
    model = live(path, method=method)
    for idx in (0, 2, 8, 18, 27, 28):  # short ones, of every product but whole life
        assert_policy_agrees(model.Projection[idx], expected["policies_solvency2"][idx])


def test_book_in_the_live_model(live):
    path, expected = case("protection")
    model, figures = live(path), expected["book"]["solvency2"]
    assert model.Portfolio.risk_life() == agrees(figures["scr"]["life"])
    assert model.Portfolio.risk_margin() == agrees(figures["risk_margin"])
    assert model.Portfolio.solvency_ratio() == agrees(figures["solvency_ratio"])
    block = model.Projection[range(24)]
    for policy in expected["policies_solvency2"]:
        assert_policy_agrees(block, policy, pick=lambda values, idx=policy["idx"]: values[idx])


@pytest.mark.parametrize("method", ["recursive", *slow("nested")])
@pytest.mark.parametrize("regimes", ["+".join(REGIMES[:3]), *slow(*REGIMES[3:])])
@pytest.mark.parametrize("name", [*CASE_NAMES, *LATER_CASES])
def test_every_figure_and_template_by_both_methods(name, regimes, method):
    """The first three regimes have the same life shocks, so compare projects once for them."""
    (path, expected), regimes = case(name), regimes.split("+")
    job = prepare(Subject(path, regime=regimes[0]), method)
    longest = max(policy["proj_len"] for policy in expected["policies_solvency2"])
    for regime, result in zip(regimes, compare(job, regimes[1:], Valuer()), strict=True):
        assert_book_agrees(result.to_dict(), expected["book"][regime])
        assert list(result.runoff.index) == list(range(longest // result.record["steps_per_year"] + 1))
        rules = rules_of(replace(job, regime=sources.regime(regime, job.book)))
        assert_templates_agree(result.templates["value"].to_dict(), rules, expected["book"][regime])


def test_regimes_that_are_compared_share_a_projection_only_if_their_life_rules_are_the_same():
    path, expected = case("insurer")
    results = compare(prepare(Subject(path, regime=REGIMES[0])), REGIMES[1:], Valuer())
    for regime, result in zip(REGIMES, results, strict=True):
        assert_book_agrees(result.to_dict(), expected["book"][regime])
    assert [result._totals is results[0]._totals for result in results] == [True, True, True, False, False]


@pytest.mark.parametrize("method", ["recursive", *slow("nested")])
@pytest.mark.parametrize("name", LATER_CASES)
def test_every_policy_of_format_2_on_its_own(name, method):
    path, expected = case(name)
    model = prepare(Subject(path)).plain_model()
    model.Inputs.method = method
    with formulas_running():
        for policy in expected["policies_solvency2"]:
            assert_policy_agrees(model.Projection[policy["idx"]], policy)
            model.Projection._forget_items()


def test_book_with_holdings_and_a_treaty_in_the_live_model(live):
    path, expected = case("insurer")
    book, figures = live(path).Portfolio, expected["book"]["solvency2"]
    assert [book.risk_market(0), book.risk_default(0)] == agrees([figures["scr"]["market"], figures["scr"]["default"]])
    assert [book.recoverables(), book.solvency_ratio()] == agrees([figures["recoverables"], figures["solvency_ratio"]])


@pytest.mark.parametrize(
    ("name", "regimes", "method"),
    [
        ("adjusted", REGIMES[:3], "recursive"),
        ("savings", REGIMES[:1], "recursive"),
        *(
            pytest.param(*run, marks=pytest.mark.slow)
            for run in [
                ("adjusted", REGIMES[:3], "nested"),
                ("savings", REGIMES[1:3], "recursive"),
                ("savings", REGIMES[:3], "nested"),
                ("monthly_savings", REGIMES[:3], "recursive"),
                ("monthly_savings", REGIMES[:1], "nested"),
            ]
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "+".join(value),
)
def test_every_figure_of_a_book_of_format_3(name, regimes, method):
    path, expected = case(name)
    results = compare(prepare(Subject(path, regime=regimes[0]), method), regimes[1:], Valuer())
    for regime, result in zip(regimes, results, strict=True):
        assert result.record["method"] == method
        assert_book_agrees(result.to_dict(), expected["book"][regime])


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("savings", "recursive"),
        pytest.param("savings", "nested", marks=pytest.mark.slow),
        pytest.param("monthly_savings", "recursive", marks=pytest.mark.slow),
    ],
)
def test_every_figure_of_a_book_on_paths(name, method):
    path, expected = case(name)
    first, *others = regimes = list(expected["book_with_paths"])
    results = compare(prepare(Subject(path, regime=first, paths=CASES / "paths.csv"), method), others, Valuer())
    for regime, result in zip(regimes, results, strict=True):
        assert_book_agrees(result.to_dict(), expected["book_with_paths"][regime])


@pytest.mark.parametrize("method", ["recursive", *slow("nested")])
@pytest.mark.parametrize("name", ["savings", *slow("monthly_savings")])
def test_every_savings_policy_on_its_own_and_on_the_guaranteed_basis(name, method):
    path, expected = case(name)
    model = prepare(Subject(path)).plain_model()
    model.Inputs.method = method
    with formulas_running():
        for figures in expected["policies_solvency2"]:
            policy, guaranteed = (model.Projection[figures["idx"], economy] for economy in (1, "1+guaranteed"))
            found = {risk: policy.risk_life_sub(0, code) for code, risk in enumerate(RISKS, 1)}
            found |= {"pv_net_cf": policy.pv_net_cf(0), "pv_net_cf_guaranteed": guaranteed.pv_net_cf(0)}
            assert found | {"idx": figures["idx"], "risk_life": policy.risk_life(0)} == agrees(figures)
            model.Projection._forget_items()
