"""Edits that an actuary would make, written as for one policy. Expected values come from inputs that mean the same."""

import modelx as mx
import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, TERM, agrees, flat_curve, format_2, rows, save, small_book
from three_ways import assert_three_ways_agree, one_at_a_time, saved_and_run

BASE_LAPSES = 'by_duration("Surrender").rate(policy_year(t)) * Sensitivity.lapse'


@pytest.fixture
def opened(tmp_path, live):
    def open_on(*policies, **tables):
        return live(save(tmp_path / "book.xlsx", small_book(*policies, **tables)), method="recursive")

    return open_on


@pytest.fixture
def shipped(tmp_path):
    def value(*policies, **tables):
        return tradlife.value(save(tmp_path / "other.xlsx", small_book(*policies, **tables)))

    return value


def edit(cell, *lines):
    cell.formula = f"def {cell.name}({', '.join(cell.parameters)}):\n    " + "\n    ".join(lines)


def lapses(factor):
    return {"AsmpByDuration": [["Year", "Lapse"], [0, 0.1 * factor], [1, 0.07 * factor], [2, 0.05 * factor]]}


def live_error(cell):
    with pytest.raises(mx.core.errors.FormulaError):
        cell()
    return str(mx.get_error())


@pytest.mark.slow
def test_two_conditions_add_up_to_two(opened, shipped, tmp_path):
    policies = [TERM | {"Policy": f"T{n}", "SumAssured": n * 100_000} for n in (1, 2, 3)]
    model = opened(*policies)
    edit(
        model.Assumptions.lapse_rate_be,
        f"return {BASE_LAPSES} * (1 - 0.25 * ((sum_assured(t) > 150_000) + (sum_assured(t) > 250_000)))",
    )
    expected = [shipped(policy, **lapses(f)).bel for policy, f in zip(policies, (1, 0.75, 0.5), strict=True)]
    assert list(assert_three_ways_agree(model, tmp_path, "T3").per_policy["bel"]) == agrees(expected)


@pytest.mark.slow
def test_own_column_of_whole_numbers_indexes_a_table(opened, shipped, tmp_path):
    model = opened(TERM | {"RatedAge": 53}, TERM | {"Policy": "T2", "RatedAge": 50})
    edit(model.Assumptions.mort_rate_be, 'return MortTable[1, sex()].rate(field("RatedAge") + t) * mort_factor(t)')
    assert type(model.Projection[0].field("RatedAge")) is int
    rated = shipped(TERM, AssumptionTable=rows(ASSUMPTIONS | {"MortFactor": 0.8 * 1.2**3})).bel
    found = assert_three_ways_agree(model, tmp_path, "T1").per_policy["bel"]
    assert found["T1"] == pytest.approx(rated, rel=1e-3)  # the table is rounded to six places
    assert found["T2"] == agrees(shipped(TERM).bel)


@pytest.mark.slow
def test_update_in_place_changes_no_other_cell(opened, shipped, tmp_path):
    model = opened()
    edit(
        model.Assumptions.exps_maint_pp, "amount = exps_indexed_pp(t)", "amount += premium_due(t) / 20", "return amount"
    )
    expected = shipped(AssumptionTable=rows(ASSUMPTIONS | {"ExpsMaintPrem": 0.05}))
    assert assert_three_ways_agree(model, tmp_path, "W1").scr.expense == agrees(expected.scr.expense)


@pytest.mark.slow
def test_fact_about_a_block_is_that_of_the_one_policy(opened, shipped, tmp_path):
    model = opened()
    edit(model.Contract.premium_due, "return ops.where(policy_year(t) < ops.longest(prem_term()), premium_pp(t), 0.0)")
    assert assert_three_ways_agree(model, tmp_path, "W1").bel == agrees(shipped().bel)


@pytest.mark.slow
def test_plain_formulas_and_an_import_work_in_months(tmp_path, live):
    policies = [TERM | {"PolicyTerm": 2, "DurationMonths": 5}, ONE_OF_EACH[2] | {"PolicyTerm": 4}]
    model = live(save(tmp_path / "book.xlsx", format_2(*policies)), method="recursive")
    edit(
        model.Assumptions.lapse_rate_be,
        "import math",
        "if 51 <= age(t) < 55 and not is_annuity():",
        "    return round(math.sqrt(age(t)) / 100, 3)",
        "return 0.02",
    )
    assert_three_ways_agree(model, tmp_path, "T1")
    assert [model.Projection[0].lapse_rate_be(t) for t in (6, 7)] == [0.02, 0.071]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["import statistics", "factor = statistics.NormalDist(0.5).cdf(sum_assured(t) / 3.3e5)"], "it gives cdf a"),
        (
            ["factor, left = 1.0, sum_assured(t)", "while left > 2e4:", "    factor, left = factor * 0.9, left / 2"],
            "loop",
        ),
        (["try:", "    factor = 1 / duration()", "except ZeroDivisionError:", "    factor = 2"], "it has a try"),
        (['factor = 0.5 if policy_id() == "W1" else 1'], "the policy's id"),
    ],
)
@pytest.mark.slow
def test_what_cannot_be_recorded_is_slower_but_no_different(opened, shipped, tmp_path, lines, cause):
    model = opened()
    edit(model.Assumptions.lapse_rate_be, *lines, f"return {BASE_LAPSES} * factor * can_surrender()")
    result = saved_and_run(model, tmp_path)
    assert (result.bel, result.scr.mortality) == agrees(one_at_a_time(model)) and result.bel != agrees(shipped().bel)
    assert model.Portfolio.risk_margin(0) == agrees(result.risk_margin)
    (notice,) = [notice for notice in result.notices if "slower" in notice]
    assert "the cell Assumptions.lapse_rate_be is worked out policy by policy" in notice and cause in notice


def test_tilde_on_a_condition_is_refused_in_all_three_ways(opened, tmp_path):
    model = opened()
    edit(model.Assumptions.mort_factor, "return ops.where(~is_annuity(), 1.2, 1.0)")
    mend = r"In place of ~x, write \(not x\)"
    with pytest.raises(tradlife.ModelError, match=rf"(?s)Assumptions.mort_factor.*{mend}"):
        saved_and_run(model, tmp_path)
    with pytest.raises(tradlife.ModelError, match=mend):
        tradlife.export(model, "A1", tmp_path / "r.xlsx")
    assert "write (not x)" in live_error(model.Portfolio.bel)


def test_blank_that_makes_a_result_nan_is_named(opened, tmp_path):
    model = opened(ONE_OF_EACH[3] | {"Rise": 0.02}, ONE_OF_EACH[3] | {"Policy": "A2", "Rise": None})
    edit(model.Contract.pension, 'return sum_assured(t) * (1 + field("Rise")) ** t')
    with pytest.raises(tradlife.ModelError, match=r"policy A2: its Rise is blank in book\.xlsx"):
        saved_and_run(model, tmp_path)
    assert "policy A2: its Rise is blank" in live_error(model.Portfolio.bel)


@pytest.mark.slow
def test_error_of_one_policy_names_it_and_the_edited_cell(opened, tmp_path):
    model = opened(*[TERM | {"Policy": f"T{n}", "Channel": "Web" if n == 27 else "Bank"} for n in range(40)])
    model.Assumptions.rating = {"Bank": 1.1}
    edit(model.Assumptions.mort_factor, 'return rating[field("Channel")]')
    with pytest.raises(tradlife.ModelError, match=r"(?s)policy T27: the cell Assumptions.mort_factor.*KeyError: 'Web'"):
        saved_and_run(model, tmp_path)


def test_circular_reference_lists_its_loop(opened, tmp_path):
    model = opened()
    edit(model.Assumptions.lapse_rate_be, "return 0.05 * pols_if(t + 1) / pols_if(0)")
    with pytest.raises(tradlife.ModelError, match="circular") as error:
        saved_and_run(model, tmp_path)
    for cell in ("lapse_rate_be(0)   (edited)", "pols_if(1)", "pols_if_end(0)", "pols_lapse(0)", "lapse_rate(0)"):
        assert cell in str(error.value)


@pytest.mark.slow
def test_shortcut_is_checked_on_every_policy(opened, tmp_path):
    pension = ONE_OF_EACH[3] | {"DeferPeriod": 0, "Guarantee": 0}
    odd = pension | {"Policy": "odd", "IssueAge": 62, "Guarantee": 5}
    model = opened(*[pension | {"Policy": f"A{n}"} for n in range(20)], odd, pension | {"Policy": "last"})
    edit(
        model.BaseProj.claims_ann,
        'is_certain = policy.policy_year(t) < policy.field("Guarantee")',
        "return (policy.policy_count() if is_certain else pols_if_beg1(t)) * policy.stressed_pension(t, risk)",
    )
    assert 20 not in model.Inputs.book().varied_sample()
    with pytest.raises(tradlife.ModelError, match=r"(?s)policy odd .*--method nested"):
        saved_and_run(model, tmp_path, method="recursive")
    with pytest.warns(tradlife.Notice, match="the book is nested.*policy odd"):
        model.Portfolio.risk_life()
    nested = saved_and_run(model, tmp_path, method="nested")
    assert nested.scr.longevity == agrees(sum(max(model.Projection[i].loss_nested(0, 2), 0) for i in range(22)))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["recursive", "nested"])
def test_override_that_misses_the_stresses_gets_a_notice(opened, tmp_path, method):
    model = opened()
    edit(model.Projection.claims_death, "return 0.5 * pols_death(t) * death_benefit(t)")
    assert any("the BEL and the SCR rest on" in n for n in saved_and_run(model, tmp_path, method=method).notices)


@pytest.mark.slow
def test_interest_charge_with_dynamic_lapses_is_a_revaluation_on_the_shocked_curve(opened, tmp_path):
    model = opened(ONE_OF_EACH[2] | {"PolicyTerm": 15}, **flat_curve(0.03))
    edit(model.Assumptions.lapse_rate_be, f"return {BASE_LAPSES} + 10 * max(disc_rate(t) - 0.035, 0)")
    result = saved_and_run(model, tmp_path)
    # Article 166 of Delegated Regulation 2015/35, by maturity. A rise is at least one point.
    rises = [0.7, 0.7, 0.64, 0.59, 0.55, 0.52, 0.49, 0.47, 0.44, 0.42, 0.39, 0.37, 0.35, 0.34, 0.33, 0.31]
    curve = pd.DataFrame({"Maturity": range(1, 17), "Spot": [0.03 + max(0.03 * rise, 0.01) for rise in rises]})
    curve.to_csv(tmp_path / "up.csv", index=False)
    shocked = tradlife.value(model.Inputs.book_file, model=tmp_path / "saved", curve=tmp_path / "up.csv")
    assert [result.scr.interest_up, model.Portfolio.risk_interest_sub(0, 1)] == agrees([shocked.bel - result.bel] * 2)
    assert model.Portfolio.interest_loss(0, 1) < 0 < result.scr.interest_up  # on fixed flows, the rise is a gain
    assert any("projecting again on each shocked curve" in notice for notice in result.notices)


@pytest.mark.slow
def test_added_cash_flow_has_a_column_and_the_tables_add_up(opened, tmp_path):
    model = opened()
    edit(model.BaseProj.net_cf, "return premiums(t) - claims(t) - expenses(t) - 0.3 * premiums(t)")
    result = saved_and_run(model, tmp_path, by="Product")
    for flows in (result.cash_flows, result.group_cash_flows):
        assert list(flows["other"]) == agrees(list(-0.3 * flows["premiums"]))
        assert list(flows.eval("premiums - claims - expenses + other")) == agrees(list(flows["net_cf"]))


@pytest.mark.slow
def test_live_book_of_an_edited_model_follows_every_later_change(opened, tmp_path):
    model = opened()
    model.Assumptions.cut = 0.5
    edit(model.Assumptions.lapse_rate_be, f"return {BASE_LAPSES} * cut if can_surrender() else 0.0")
    other = save(tmp_path / "other.xlsx", small_book(*ONE_OF_EACH[:2]))
    changes = [
        lambda: None,
        lambda: setattr(model.Assumptions, "cut", 0.7),
        lambda: setattr(model.Sensitivity, "mortality", 1.1),
        lambda: setattr(model.Regime, "shock_mortality", 0.3),
        lambda: edit(model.MortTable.rate, "return 0.02"),
        lambda: edit(model.BaseProj.exps_acq, "return 20 * pols_if(t)"),
        lambda: setattr(model.Inputs, "book_file", str(other)),
    ]
    seen = []
    for change in changes:
        change()
        seen.append((model.Portfolio.bel(), model.Portfolio.risk_life_sub(0, 1)))
        assert seen[-1] == agrees(one_at_a_time(model))
    assert len(set(seen)) == len(changes)
