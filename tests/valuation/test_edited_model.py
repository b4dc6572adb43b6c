"""An edit to a formula reaches the book run, or the run says why it cannot."""

import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, TERM, agrees, rows, save, small_book
from spreadsheets import cells

INNER_LAPSES = '''def lapse_rate(t):
    """Lapses that grow with the time since the stress began."""
    return ops.minimum(policy.stressed_lapse_rate(t, risk, shock) * (1 + 0.1 * (t - t0)), 1 - death_rate(t))


def proj_len('''


@pytest.mark.slow
def test_edit_to_a_cash_flow_reaches_both_methods(book, tmp_path, edited_model):
    model = edited_model("BaseProj", "return pols_if_beg1(t) * amount", "return 2 * pols_if_beg1(t) * amount")
    doubled = save(tmp_path / "doubled.xlsx", small_book(AssumptionTable=rows(ASSUMPTIONS | {"ExpsMaintPol": 80})))
    expected = tradlife.value(doubled)
    result = tradlife.value(book, model=model, method="nested")
    assert (result.bel, result.risk_margin) == agrees((expected.bel, expected.risk_margin))
    assert result.record["model"]["edited"] and not expected.record["model"]["edited"]
    result = tradlife.value(book, model=model)
    assert (result.bel, result.risk_margin) == agrees((expected.bel, expected.risk_margin))


@pytest.mark.slow
def test_edit_that_breaks_the_shortcut_fails_with_advice_and_runs_nested(cli, book, edited_model, live):
    model = edited_model("Projection/InnerProj", "def proj_len(", INNER_LAPSES)
    refused = cli("run", book, "--model", model, "--method", "recursive")
    assert (refused.code, refused.out) == (1, "")
    assert "--method nested" in refused.err and "policy " in refused.err
    nested = cli("run", book, "--model", model, "--method", "nested", "--json").json
    by_cells = live(book, model=model)
    assert nested["scr"]["mortality"] == agrees(sum(by_cells.Projection[i].risk_life_sub(0, 1) for i in range(4)))
    with pytest.warns(tradlife.Notice, match="breaks the recursive shortcut, so the book is nested"):
        assert by_cells.Portfolio.risk_margin(0) == agrees(nested["risk_margin"])


@pytest.mark.slow
def test_edit_that_makes_a_new_exposure_is_not_skipped_silently(book, edited_model):
    old = "ops.where(is_revisable(), 1 + stress_size(risk, LifeRiskID.REV) * Regime.shock_revision(), 1.0)"
    model = edited_model("Stress", old, "(1 + Regime.shock_revision())")
    revisable = tradlife.value(save(book, small_book(ONE_OF_EACH[3]))).scr.revision
    result = tradlife.value(save(book, small_book(ONE_OF_EACH[3] | {"Revisable": 0})), model=model)
    assert result.scr.revision == agrees(revisable) != 0


@pytest.mark.slow
def test_result_that_is_not_a_number_names_its_policy(book, edited_model):
    old = "sum_assured(t) + bonus(t) if any_bonus() else sum_assured(t), 0.0)"
    model = edited_model("Contract", old, 'float("nan"), 0.0)')
    with pytest.raises(tradlife.ModelError, match=r"policy E1: its \w+ is not a number"):
        tradlife.value(book, model=model)


def test_value_typed_over_a_formula_is_not_dropped_silently(cli, book, live, tmp_path):
    model = live(book)
    model.Regime.shock_mortality = 0.3
    model.write(tmp_path / "saved")
    outcome = cli("run", book, "--model", tmp_path / "saved")
    assert outcome.code == 2 and "Regime.shock_mortality" in outcome.err


def test_formula_can_read_the_users_own_columns(tmp_path, edited_model, live):
    old = "* Sensitivity.lapse"
    model = edited_model("Assumptions", old, '* ops.where(field("Channel") == "Bank", field("Loyalty"), 1.0)')
    policies = [TERM | {"Channel": "Bank", "Loyalty": 0.5}, TERM | {"Policy": "T2", "Channel": None, "Loyalty": 3}]
    book = save(tmp_path / "own.xlsx", small_book(*policies))
    halved = small_book(TERM, AsmpByDuration=[["Year", "Lapse"], [0, 0.05], [1, 0.035], [2, 0.025]])
    expected = [tradlife.value(save(tmp_path / "b.xlsx", tables)).bel for tables in (halved, small_book(TERM))]
    assert list(tradlife.value(book, model=model, per_policy=True).per_policy["bel"]) == agrees(expected)
    by_cells = live(book, model=model, method="recursive")
    assert -by_cells.Projection[0].pv_net_cf(0) == agrees(expected[0])
    assert cells(tradlife.export(by_cells, "T1", tmp_path / "r.xlsx"))["Loyalty"] == 0.5
    with pytest.raises(tradlife.ModelError, match="asks for the column 'Channel'"):
        tradlife.value(tmp_path / "b.xlsx", model=model)


@pytest.mark.parametrize(
    ("new", "message"),
    [('product() != "Annuity"', "it is always TERM, WL, ENDW, ANN or UL"), ("(product()", "Contract")],
)
def test_slip_in_a_formula_is_named(cli, book, edited_model, new, message):
    outcome = cli("run", book, "--model", edited_model("Contract", 'product() != "ANN"', new))
    assert outcome.code > 0 and message in outcome.err


def test_comment_that_compares_a_product_with_an_unknown_code_is_no_slip(book, edited_model):
    model = edited_model("Contract", 'product() != "ANN"', 'product() != "ANN"  # not product() != "Annuity"')
    assert tradlife.value(book, model=model).bel == agrees(tradlife.value(book).bel)


def test_file_that_is_not_python_is_named_when_a_live_model_is_opened(book, edited_model, live):
    with pytest.raises(tradlife.InputError, match=r"Contract.__init__\.py: this is not valid Python"):
        live(book, model=edited_model("Contract", 'product() != "ANN"', "(product()"))


def test_sensitivity_that_an_edit_has_cut_off_gets_a_notice(cli, book, edited_model):
    model = edited_model("Assumptions", " * Sensitivity.lapse", "")
    notices = cli("sensitivity", book, "--model", model, "--json").json["notices"]
    assert any(text.startswith("the BEL does not move under lapses +10% and lapses -10%. ") for text in notices)


def test_flow_that_is_only_in_the_start_of_step_part_gets_a_notice(book, edited_model):
    model = edited_model("BaseProj", "premiums(t) - claims_beg(t)", "0.985 * premiums(t) - claims_beg(t)")
    assert any("net_cf_beg is edited and net_cf is not" in text for text in tradlife.value(book, model=model).notices)
    edited_model("BaseProj", "premiums(t) - claims(t)", "0.985 * premiums(t) - claims(t)")
    assert not any("net_cf_beg" in text for text in tradlife.value(book, model=model).notices)


def test_mistyped_column_names_the_edited_cell(cli, book, edited_model):
    model = edited_model("Assumptions", "* Sensitivity.lapse", '* field("Chanel")')
    said = cli("run", book, "--model", model).err
    assert "Chanel" in said and "Assumptions.lapse_rate_be" in said.splitlines()[-1]
