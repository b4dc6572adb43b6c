"""The risk-premium treaty, against figures worked by hand."""

import math
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tradlife
from books import ONE_OF_EACH, ONE_OF_EACH_SHAPE, STRESSES, TERM, agrees, flat_curve, insurer, rows, save, slow
from tradlife.engine.python_model.faults import formulas_running
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

# One year left at age 50, where q is 1%. There are no lapses or expenses, and interest is 2.5%.
LAST_YEAR = TERM | {"PolicyTerm": 1, "AnnualPremium": 300, "PolicyCount": 10}


def bare(tmp_path, treaty, policy=LAST_YEAR, **settings):
    tables = insurer(policy, holdings=None, OtherAssets=50_000, **settings) | flat_curve(0.025)
    return save(tmp_path / "b.xlsx", tables | {"AssumptionTable": rows({"Product": None, "BaseMort": 1} | treaty)})


@pytest.mark.parametrize(
    ("terms", "ceded"),
    [
        ({"QuotaShare": 0.4}, 40_000),
        ({"Retention": 75_000}, 25_000),
        ({"Retention": 0}, 100_000),
        ({"QuotaShare": 0.4, "Retention": 50_000}, 50_000),
        ({"QuotaShare": 0.4, "Retention": 70_000}, 40_000),
    ],
)
def test_bel_is_gross_and_the_mcr_and_the_losses_are_net(tmp_path, live, terms, ceded):
    book = live(bare(tmp_path, terms | {"ReinsRate": 0.5})).Portfolio
    bel, treaty = 10 * (1000 / 1.025 - 300), 10 * ceded * (0.01 / 1.025 - 0.005)
    recoverables = treaty * (1 - 0.5 * 0.0001)
    assert [book.bel(0), book.pv_reins(0), book.recoverables()] == agrees([bel, treaty, recoverables])
    at_risk = max(10 * (100_000 - ceded) - (bel - treaty), 0)
    assert book.mcr_linear() == agrees(0.021 * max(bel - recoverables, 0) + 0.0007 * at_risk)
    assert book.risk_life_sub(0, 7) == agrees(10 * (100_000 - ceded) * 0.0015 / 1.025)
    assert book.risk_life_gross(0) == agrees(10 * 150 / 1.025 * math.sqrt(2.5))


def test_dear_treaty_is_a_negative_asset_that_has_no_default_adjustment(tmp_path):
    result = tradlife.value(bare(tmp_path, {"QuotaShare": 0.5, "ReinsRate": 2}, ReinsurerCQS="B"))
    owed = 10 * 50_000 * (0.02 - 0.01 / 1.025)
    assert [result.recoverables, result.assets] == agrees([-owed, 50_000 - owed])
    assert result.scr.default == 0  # half of the saving in capital, 578, is less than what is owed


def test_reinsurers_lgd_is_half_of_what_it_owes_and_a_quarter_of_the_capital_it_saves(tmp_path):
    result = tradlife.value(bare(tmp_path, {"QuotaShare": 0.5, "ReinsRate": 0.5}, ReinsurerCQS="A"))
    saved = 5 * 150 / 1.025 * math.sqrt(2.5)
    lgd = 0.5 * 10 * 50_000 * (0.01 / 1.025 - 0.005) + 0.25 * saved
    assert result.scr.default == agrees(0.0670652667183 * lgd)


def test_treatys_premium_takes_no_factor_or_improvement(tmp_path, live):
    (tmp_path / "scale.csv").write_text("age,rate\n50,0.1\n")
    basis = {"QuotaShare": 1, "ReinsRate": 0.5, "MortFactor": 2, "MortImprove": "scale.csv", "MortBaseYear": 2024}
    policy = live(bare(tmp_path, basis)).Projection[0]
    assert [policy.reins_premiums(0), policy.reins_recoveries(0)] == agrees([5000, 10 * 100_000 * 0.02 * 0.9**2])


def test_gross_life_scr_is_that_of_the_book_without_the_treaty(tmp_path):
    policies = [policy | {"IssueAge": 62} for policy in ONE_OF_EACH]
    books = [insurer(*policies, StepsPerYear=12), insurer(*policies, treaty=None, StepsPerYear=12)]
    net, gross = (tradlife.value(save(tmp_path / "b.xlsx", book), by="Product") for book in books)
    assert [net.life_gross, net.bel] == agrees([gross.scr.life, gross.bel])
    assert net.scr.mortality < gross.scr.mortality / 2
    assert list(net.groups["bel"]) == agrees(list(gross.groups["bel"])) and net.groups.loc["ANN", "pv_reins"] == 0
    for flows in (net.cash_flows, net.group_cash_flows):
        outgo = flows["claims"] + flows["expenses"] + flows["reins_premiums"]
        assert list(flows["net_cf"]) == agrees(list(flows["premiums"] + flows["reins_recoveries"] - outgo))


def block_of(tables, regime=None):
    with tempfile.TemporaryDirectory() as folder:
        job = prepare(Subject(save(Path(folder) / "b.xlsx", tables), regime=regime))
    return job.plain_model().Projection[range(len(job.book))]


@given(st.integers(50, 62), st.integers(1, 6), st.floats(0, 3), st.floats(0, 20_000), st.sampled_from([1, 12]))
def test_full_quota_share_leaves_no_catastrophe_risk_on_term_cover(age, term, rate, premium, steps):
    """Where the dead leave the in-force, all that remains is the profit that they would have brought."""
    policy = TERM | {"IssueAge": age, "PolicyTerm": term, "AnnualPremium": premium}
    tables = insurer(policy, treaty={"QuotaShare": 1, "ReinsRate": rate}, StepsPerYear=steps)
    with formulas_running():
        assert block_of(tables, "cnsf").stress_loss(0, 7) == agrees([0])
        block = block_of(tables)
        if steps == 1:
            later = block.pv_net_cf(1) / block.pols_if(1) / 1.01
            assert block.stress_loss(0, 7) == agrees(0.0015 * later)
        if premium == 0:
            assert block.risk_life_sub(0, 7) == agrees([0])


@pytest.mark.parametrize("regime", ["solvency2", *slow("cnsf", "lifelib")])
def test_treatys_loss_is_the_same_by_both_methods_at_any_month(regime):
    block = block_of(insurer(*ONE_OF_EACH_SHAPE, StepsPerYear=12), regime)
    with formulas_running():
        for t, stress in ((t, stress) for t in (0, 7, 25) for stress in STRESSES):
            assert block.reins_loss_recursive(t, *stress) == agrees(block.reins_loss_nested(t, *stress))
        assert block.reins_loss(7, 1).min() < 0


@pytest.mark.slow
def test_edit_that_breaks_the_treatys_shortcut_is_caught(tmp_path, edited_model):
    model = edited_model("PV", "return (reins_recoveries(t) + pv_reins", "return (0.9 * reins_recoveries(t) + pv_reins")
    with pytest.raises(tradlife.ModelError, match="on its treaty under the mortality stress"):
        tradlife.value(save(tmp_path / "b.xlsx", insurer()), model=model, method="recursive")
