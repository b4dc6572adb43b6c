"""An edit to a formula reaches the book run, or the run says why it cannot."""

import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, agrees, rows, save, small_book

INNER_LAPSES = '''def lapse_rate(t):
    """Lapses that grow with the time since the stress began."""
    return ops.minimum(policy.stressed_lapse_rate(t, risk, shock) * (1 + 0.1 * (t - t0)), 1 - death_rate(t))


def proj_len('''


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book())


def test_edit_to_a_cash_flow_reaches_both_methods(book, tmp_path, edited_model):
    model = edited_model("BaseProj", "return pols_if_beg1(t) * amount", "return 2 * pols_if_beg1(t) * amount")
    doubled = save(tmp_path / "doubled.xlsx", small_book(AssumptionTable=rows(ASSUMPTIONS | {"ExpsMaintPol": 80})))
    expected = tradlife.value(doubled)
    result = tradlife.value(book, model=model, method="nested")
    assert (result.bel, result.risk_margin) == agrees((expected.bel, expected.risk_margin))
    assert result.record["model"]["edited"] and not expected.record["model"]["edited"]
    result = tradlife.value(book, model=model)
    assert (result.bel, result.risk_margin) == agrees((expected.bel, expected.risk_margin))


def test_edit_that_breaks_the_shortcut_fails_with_advice_and_runs_nested(cli, book, edited_model, live):
    model = edited_model("Projection/InnerProj", "def proj_len(", INNER_LAPSES)
    refused = cli("run", book, "--model", model)
    assert (refused.code, refused.out) == (1, "")
    assert "--method nested" in refused.err and "policy " in refused.err
    nested = cli("run", book, "--model", model, "--method", "nested", "--json").json
    by_cells = live(book, model=model)
    assert nested["scr"]["mortality"] == agrees(sum(by_cells.Projection[i].risk_life_sub(0, 1) for i in range(4)))
    with pytest.raises(Exception, match="broken the recursive shortcut"):
        by_cells.Portfolio.risk_life()


def test_edit_that_makes_a_new_exposure_is_not_skipped_silently(book, edited_model):
    old = "ops.where(is_revisable(), 1 + stress_size(risk, LifeRiskID.REV) * Regime.shock_revision(), 1.0)"
    model = edited_model("Stress", old, "(1 + Regime.shock_revision())")
    with pytest.raises(tradlife.ModelError, match=r"(?s)policy A1 .* revision .*is_exposed"):
        tradlife.value(save(book, small_book(ONE_OF_EACH[3] | {"Revisable": 0})), model=model)


def test_formula_for_one_policy_only_is_named_with_its_mend(cli, book, edited_model):
    model = edited_model(
        "Contract", "return ops.where(is_annuity(), 0.0, sum_assured(t))", "return 0.0 if age(t) > 60 else 1.0"
    )
    outcome = cli("run", book, "--model", model)
    assert outcome.code == 1
    assert (
        "death_benefit" in outcome.err and "0.0 if age(t) > 60 else 1.0" in outcome.err and "ops.where" in outcome.err
    )


def test_result_that_is_not_a_number_names_its_policy(book, edited_model):
    old = "return ops.where(is_endowment(), sum_assured(t), 0.0)"
    model = edited_model("Contract", old, 'return ops.where(is_endowment(), float("nan"), 0.0)')
    with pytest.raises(tradlife.ModelError, match=r"policy E1: its \w+ is not a number"):
        tradlife.value(book, model=model)


def test_value_typed_over_a_formula_is_not_dropped_silently(cli, book, live, tmp_path):
    model = live(book)
    model.Regime.shock_mortality = 0.3
    model.write(tmp_path / "saved")
    outcome = cli("run", book, "--model", tmp_path / "saved")
    assert outcome.code == 2 and "Regime.shock_mortality" in outcome.err
