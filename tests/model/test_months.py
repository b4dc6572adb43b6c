"""Monthly steps, changing benefits and two lives: what must hold, and values worked by hand."""

import datetime
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modelx.core.errors import FormulaError

import tradlife
from books import (
    AT_60,
    CASES,
    ONE_OF_EACH_SHAPE,
    REGIMES,
    STRESSES,
    agrees,
    format_2,
    load,
    rows,
    save,
)
from random_books import IN_MONTHS, monthly_books, random_books


@pytest.fixture
def shapes(tmp_path):
    return save(tmp_path / "shapes.xlsx", format_2(*ONE_OF_EACH_SHAPE))


@settings(max_examples=8)
@given(monthly_books(), st.sampled_from(REGIMES), st.data())
def test_nested_equals_recursive_at_any_month(book, regime, data):
    block = book.block(book.model(regime))
    for t in {0, block.horizon(), *data.draw(st.lists(st.integers(0, block.horizon()), min_size=3, max_size=3))}:
        for stress in STRESSES:
            assert block.loss_recursive(t, *stress) == agrees(block.loss_nested(t, *stress))


@settings(max_examples=8)
@given(monthly_books())
def test_monthly_policy_equals_the_same_policy_in_a_block(book):
    model = book.model()
    model.Inputs.method, block = "recursive", book.block(model)
    for idx in range(len(book.policies)):
        policy = model.Projection[idx]
        assert [policy.pv_net_cf(0), policy.risk_margin(0)] == agrees(
            [block.pv_net_cf(0)[idx], block.risk_margin(0)[idx]]
        )


@given(random_books())
def test_at_constant_rates_the_in_force_at_each_anniversary_is_the_yearly_models(book):
    book = replace(book, best_estimate=book.best_estimate | {"MortImprove": 0})
    yearly, monthly = book.block(book.model()), book.block(replace(book, settings=IN_MONTHS).model())
    for t in range(yearly.horizon() + 2):
        assert monthly.pols_if(12 * t) == agrees(yearly.pols_if(t))


def test_monthly_annuity_and_assurance_at_65_are_the_textbooks(tmp_path):
    """On the Standard Ultimate Life Table at 5%, with deaths spread evenly over each year of age."""
    tables = load(CASES / "textbook.xlsx") | {"ConstParams": list(IN_MONTHS)}
    life = {"Sex": "M", "IssueAge": 65, "SumAssured": 1, "PremTerm": 0}
    tables["PolicyData"] = rows(life | {"Product": "ANN", "PayFreq": 12}, life | {"Product": "WL"})
    annuity, assurance = tradlife.value(save(tmp_path / "m.xlsx", tables), per_policy=True).per_policy["bel"]
    assert (round(annuity, 4), round(assurance, 5)) == (13.0860, 0.36283)
    del tables["ConstParams"]
    yearly = tradlife.value(save(tmp_path / "y.xlsx", tables), per_policy=True).per_policy["bel"].tolist()
    i, d, i12, d12 = 0.05, 0.05 / 1.05, 12 * (1.05 ** (1 / 12) - 1), 12 * (1 - 1.05 ** (-1 / 12))
    assert annuity == agrees(i * d / (i12 * d12) * yearly[0] - (i - i12) / (i12 * d12))
    assert assurance == agrees(yearly[1] * i / i12)


def test_annuity_sold_three_months_ago_is_not_sold_again(tmp_path, live):
    sold = {"Product": "ANN", "Sex": "M", "IssueAge": 60, "SumAssured": 12_000, "PayFreq": 12, "PremTerm": 1}
    sold |= {"AnnualPremium": 160_000, "IssueDate": datetime.date(2026, 7, 1)}
    policy = live(save(tmp_path / "b.xlsx", format_2(sold))).Projection[0]
    assert (policy.pv_premiums(0), policy.pv_exps_acq(0), policy.claims_ann(0)) == (0, 0, 1000)
    assert policy.premiums_paid_lately() == 1


def test_benefits_follow_their_shapes(shapes, live):
    model = live(shapes)
    loan, joint, _, pension = (model.Projection[idx] for idx in range(4))
    assert loan.sum_assured(7) == agrees(100_000 * (1 - 1.05**-2) / (1 - 1.05 ** -(4 - 16 / 12)))
    assert [pension.pension(t) for t in (6, 7, 19)] == agrees([1000, 1030, 1060.9])
    assert [pension.death_benefit(t) for t in (0, 7, 17, 18)] == agrees([18 * 1000, 11 * 1030, 1030, 0])
    first, second = round(0.01 * 1.2**11, 6), round(0.008 * 1.2**8, 6)
    assert joint.mort_rate_be(0) == agrees(0.8 * (first + second - first * second))
    assert joint.cat_rate(0, 7) == agrees(0.003)
    assert loan.cash_value(3) == joint.cash_value(3) == 0


def test_first_death_ends_with_the_table_of_the_older_life(tmp_path, live):
    policy = ONE_OF_EACH_SHAPE[1] | {"IssueAge": 55, "IssueAge2": 68, "PolicyTerm": 10, "DurationMonths": 0}
    projection = live(save(tmp_path / "b.xlsx", format_2(policy))).Projection[0]
    assert projection.proj_len() == 35 and projection.pols_if(35) > 0 and projection.pols_if(36) == agrees(0)


def test_shapes_work_in_years_too(tmp_path, live):
    loan = AT_60 | {"Product": "TERM", "PolicyTerm": 4, "DurationMonths": 24, "LoanRate": 0, "AnnualPremium": 1}
    policy = live(save(tmp_path / "b.xlsx", format_2(loan, settings={"StepsPerYear": 1}))).Projection[0]
    assert [policy.sum_assured(t) for t in range(3)] == agrees([200_000 / 3, 100_000 / 3, 0])


def test_reserves_and_profit_say_where_they_do_not_apply(shapes, live):
    model = live(shapes)
    for cell in ("reserve_total_end", "profit_bef_tax", "change_rsrv"):
        with pytest.raises(FormulaError, match="do not apply"):
            model.Projection[0].cells[cell](0)
    assert "profit_bef_tax" not in tradlife.to_frame(model.Projection[0])
    endowment = model.Projection[2]
    profits = sum(endowment.profit_bef_tax(t) * endowment.disc_factor(t + 1) for t in range(endowment.proj_len() + 1))
    assert profits == agrees(endowment.reserve_total_end(0) + endowment.pv_net_cf(0))


def test_live_risk_margin_nests_only_twice_and_sub_risks_still_nest(shapes, live):
    policy = live(shapes).Projection[3]
    margin = policy.risk_margin(0)
    assert {key[0] for key in policy.InnerProj.itemspaces} == {0, policy.proj_len() // 2}
    nested = sum(0.06 * policy.risk_life(t) * policy.disc_factor(t + 12) for t in range(0, policy.proj_len() + 1, 12))
    assert margin == agrees(nested) and (24, 2, 0) in policy.InnerProj.itemspaces


def test_live_risk_margin_nests_throughout_after_an_edit_that_breaks_the_shortcut(shapes, live):
    model = live(shapes)
    model.BaseProj.pols_lapse.formula = (
        "def pols_lapse(t):\n    return pols_if_beg1(t) * lapse_rate(t) / 12 * 0.9 ** (t - t0)"
    )
    policy = model.Projection[2]
    nested = sum(0.06 * policy.risk_life(t) * policy.disc_factor(t + 12) for t in (0, 12, 24))
    assert policy.risk_margin(0) == agrees(nested) != policy.Shortcut.risk_life(0)
    assert not policy.margin_takes_shortcut()


def test_live_portfolio_and_shares_count_years_and_give_the_runs_figures(shapes, live):
    result, model = tradlife.value(shapes, per_policy=True), live(shapes)
    assert model.Portfolio.solvency_ratio() == agrees(result.solvency_ratio)
    assert model.Portfolio.bel(2) == agrees(-sum(model.Projection[idx].pv_net_cf(24) for idx in range(4)))
    premiums = sum(model.Projection[idx].premiums(t) for idx in range(4) for t in range(12, 24))
    assert result.cash_flows["premiums"][1] == agrees(premiums)
    shares = result.per_policy[["life_share", "risk_margin_share"]].sum().tolist()
    assert shares == agrees([result.scr.life, result.risk_margin])


def test_parallel_shock_in_months_is_the_fall_in_value_at_the_shocked_flat_rate(tmp_path):
    def value(rate):
        tables = format_2(*ONE_OF_EACH_SHAPE, Scenarios=[["ScenID", "Year", "IntRate"], [1, 0, rate]])
        return tradlife.value(save(tmp_path / "b.xlsx", tables), regime="cnsf")

    assert value(0.03).scr.interest_down == agrees(value(0.02).bel - value(0.03).bel)


@pytest.mark.slow
def test_compare_sensitivity_and_trace_work_in_months(cli, shapes, tmp_path):
    base = tradlife.value(shapes)
    assert cli("compare", shapes, "--json").json["regimes"][0]["bel"] == agrees(base.bel)
    raised = format_2(*ONE_OF_EACH_SHAPE)
    raised["Scenarios"] = [raised["Scenarios"][0], *([1, t, f] for t, f in enumerate((0.02, 0.03, 0.04)))]
    moved = {entry["name"]: entry["bel"] for entry in cli("sensitivity", shapes, "--json").json["sensitivities"]}
    assert moved["rates +100 bp"] == agrees(tradlife.value(save(tmp_path / "r.xlsx", raised)).bel)
    assert "InnerProj[5, MORT].pv_net_cf(5)" in cli("trace", shapes, "--policy", "loan", "risk_life_sub(5, MORT)").out


@pytest.mark.slow
def test_joint_stress_in_months_revalues_as_the_standard_formula_does(shapes, live):
    portfolio = live(shapes).Portfolio
    expense, nothing = (0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0), (0.0,) * 8
    assert portfolio.joint_value(0, nothing, 0.0) == agrees(-portfolio.bel(0))
    assert portfolio.joint_loss(expense, 0.0) == agrees(portfolio.risk_life_sub(0, 5))
    assert portfolio.joint_loss(nothing, -1.0) == agrees(portfolio.interest_loss(0, 2))


@pytest.mark.slow
def test_simulation_works_in_months(shapes):
    result = tradlife.simulate(shapes, simulations=20_000)
    assert not result.proxy["is_poor"] and math.isclose(result.scr, result.standard_formula.scr.basic, rel_tol=0.4)
