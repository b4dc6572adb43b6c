"""The modelx model as an actuary meets it."""

import ast
import shutil

import modelx as mx
import pytest
from modelx.core.errors import FormulaError

import tradlife
from books import RISKS, ROOT, TERM, agrees, regime_file, save, small_book
from tradlife.support import paths

ON_BOTH = (
    "pols_if pols_if_beg1 pols_death pols_lapse pols_maturity premiums claims claims_death claims_surr claims_mat "
    "claims_ann commissions exps_acq exps_maint expenses net_cf lapse_rate pv_premiums pv_claims pv_expenses pv_net_cf"
)
ON_PROJECTION = (
    "risk_life risk_margin age sum_assured premium_pp cash_value_rate disc_rate reserve_total_end change_rsrv "
    "invst_income profit_bef_tax"
)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return save(tmp_path_factory.mktemp("live") / "book.xlsx", small_book())


@pytest.fixture(scope="module")
def model(book):
    """Shared by the tests that change nothing."""
    model = tradlife.open_model(book)
    yield model
    model.close()


def ancestors(node, depth):
    deeper = [older for precedent in node.preds if depth > 1 for older in ancestors(precedent, depth - 1)]
    return [*node.preds, *deeper]


def test_model_opens_with_modelx_alone_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = mx.read_model(ROOT / "TradLife_A_EX1", name="Plain")
    policy = model.Projection[0]
    cost = sum(0.06 * policy.risk_life(t) * policy.disc_factor(t + 1) for t in range(11))
    assert policy.method() == "nested"
    assert policy.risk_margin(0) == agrees(cost) and cost > 0
    model.close()


@pytest.mark.parametrize(("risk", "shocks"), [(1, [0]), (5, [0]), (4, [1, 2, 3])])
@pytest.mark.parametrize("t", [0, 2])
def test_precedents_of_a_sub_risk_lead_into_the_inner_projections(model, risk, shocks, t):
    policy = model.Projection[0]
    policy.risk_life_sub(t, risk)
    reached = [node.obj for node in ancestors(policy.risk_life_sub.node(t, risk), 4)]
    unstressed = policy.InnerProj[0] if t == 0 else policy
    for projection in (unstressed, *(policy.InnerProj[t, risk, shock] for shock in shocks)):
        assert any(cells is projection.pv_net_cf for cells in reached)
    assert policy.InnerProj[t].pv_net_cf(t) == policy.pv_net_cf(t)


@pytest.mark.parametrize("idx", range(4))
def test_lifelibs_cell_names_give_plain_numbers(model, idx):
    policy = model.Projection[idx]
    inner = policy.InnerProj[1, model.Enums.LifeRiskID.LAPSE, model.Enums.LapseShockID.MASS]
    values = [policy.cells[name](1) for name in (ON_BOTH + " " + ON_PROJECTION).split()]
    values += [inner.cells[name](1) for name in ON_BOTH.split()]
    assert {type(value) for value in values} <= {float, int}
    assert inner.proj_len() == policy.proj_len() == (10, 12, 6, 12)[idx]


def test_enums_have_lifelibs_numbers(model):
    risks, shocks = model.Enums.LifeRiskID, model.Enums.LapseShockID
    assert [getattr(risks, n) for n in ("BASE", "MORT", "LONGV", "DISAB", "LAPSE", "EXPS", "REV", "CAT")] == [*range(8)]
    assert [shocks.UP, shocks.DOWN, shocks.MASS] == [1, 2, 3]


def test_every_space_and_cell_has_a_docstring_and_none_is_a_placeholder():
    for file in paths.MODEL.rglob("__init__.py"):
        module = ast.parse(file.read_text(encoding="utf-8"))
        assert ast.get_docstring(module), file
        for cell in (node for node in module.body if isinstance(node, ast.FunctionDef) and node.name != "_formula"):
            assert ast.get_docstring(cell), cell.name
            assert ast.unparse(cell.body[1]) not in ("return 0", "return 0.0", "pass"), cell.name


def test_model_is_text_exactly_as_modelx_writes_it(tmp_path):
    model = mx.read_model(shutil.copytree(paths.MODEL, tmp_path / "copy"), name="Copy")
    model.Projection[0].risk_life(0)
    model.write(tmp_path / "written")
    model.close()

    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {p.relative_to(folder): p.read_text("utf-8").replace('"Copy"', '"TradLife_A_EX1"') for p in found}

    assert files(tmp_path / "written") == files(paths.MODEL)


@pytest.mark.parametrize("cell", ON_BOTH.split())
def test_a_time_before_the_anchor_says_so(model, cell):
    with pytest.raises(FormulaError, match=r"t = 2 is before this projection's anchor, t0 = 3"):
        model.Projection[0].InnerProj[3, 1].cells[cell](2)
    with pytest.raises(FormulaError, match=r"t = -1 is before .* anchor"):
        model.Projection[0].cells[cell](-1)


@pytest.mark.parametrize("method", ["nested", "recursive"])
def test_capital_before_the_valuation_date_says_so(book, live, method):
    model = live(book, method=method)
    for cells in (model.Projection[0].risk_life, model.Projection[0].risk_margin, model.Portfolio.disc_factor):
        with pytest.raises(FormulaError, match="is before"):
            cells(-1)


def test_capital_is_zero_after_the_last_policy_has_gone(model):
    policy = model.Projection[0]
    assert [policy.risk_life(11), policy.risk_margin(11), policy.pv_net_cf(30), policy.pols_if(30)] == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.Projection[4].age(0), "rows count from 0 to 3"),
        (lambda m: m.Projection[-1].age(0), "rows count from 0 to 3"),
        (lambda m: m.Projection["T1"].age(0), "must be a row counted from 0"),
        (lambda m: m.Projection[0, 9].disc_rate(0), "no ScenID 9; it has 1 and 2"),
        (lambda m: m.Projection[0].InnerProj[0, 4], "LAPSE alone needs a shock"),
        (lambda m: m.Projection[0].risk_life_sub(0, 8), "is no stress"),
    ],
)
def test_an_argument_that_names_nothing_is_refused(model, ask, message):
    with pytest.raises(FormulaError, match=message):
        ask(model)


def test_scenario_picks_the_interest_rates(model, book):
    assert [model.Projection[0].disc_rate(t) for t in (0, 1, 2, 9)] == [0.01, 0.02, 0.03, 0.03]
    flat = [model.Projection[idx, 2] for idx in range(4)]
    value = sum((p.net_cf_beg(t) + (p.net_cf(t) - p.net_cf_beg(t)) / 1.05) / 1.05**t for p in flat for t in range(13))
    assert tradlife.value(book, scenario=2).bel == agrees(-value)


def test_changing_an_input_leaves_no_stale_value(book, live, tmp_path):
    model = live(book)

    def figures():
        return (
            model.Projection[0].risk_life_sub(0, 1),
            model.Portfolio.risk_life_sub(0, 1),
            model.Portfolio.risk_margin(),
        )

    def afresh(path, regime=None):
        result = tradlife.value(path, regime=regime, per_policy=True)
        return agrees((result.per_policy["mortality"].iloc[0], result.scr.mortality, result.risk_margin))

    assert figures() == afresh(book)
    model.Inputs.regime_name = "solvency-uk"
    assert figures() == afresh(book, "solvency-uk")
    other = save(tmp_path / "other.xlsx", small_book(TERM | {"IssueAge": 58}))
    model.Inputs.book_file = str(other)
    assert figures() == afresh(other, "solvency-uk")
    model.Regime.shock_mortality = 0.3
    assert figures() == afresh(other, regime_file(tmp_path, 'base = "solvency-uk"\nshocks.mortality = 0.3'))


def test_two_open_models_do_not_disturb_each_other(model, live):
    sample = live()
    assert (model.Inputs.policy_rows(), sample.Inputs.policy_rows()) == (4, 1000)


def test_open_model_reports_bad_input_at_once(tmp_path):
    before = set(mx.get_models())
    with pytest.raises(tradlife.InputError, match=r"PolicyData row 2 \(policy T1\): Sex 'X' is not M or F"):
        tradlife.open_model(save(tmp_path / "bad.xlsx", small_book(TERM | {"Sex": "X"})))
    assert set(mx.get_models()) == before


def test_all_seven_sub_risks_are_at_work(model):
    assert all(model.Portfolio.risk_life_sub(0, risk) > 0 for risk in range(1, len(RISKS) + 1))
