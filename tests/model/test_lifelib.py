"""Beside lifelib 0.17.2, on the workbook that its package ships."""

from pathlib import Path

import lifelib
import modelx as mx
import pandas as pd
import pytest

import tradlife
from books import CASES
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

LIBRARY = Path(lifelib.__file__).parent / "libraries" / "annuallife"
WORKBOOK = LIBRARY / "input.xlsx"
SUB_RISKS = {"mortality": 1, "longevity": 2, "lapse": 4, "expense": 5}
SUM_ASSURED = 1_000_000


@pytest.fixture(scope="module")
def ours():
    model = prepare(Subject(WORKBOOK, regime="lifelib")).plain_model()
    return model.Projection[range(300)]


@pytest.fixture(scope="module")
def theirs():
    model = mx.read_model(LIBRARY / "TradLife_A_EX1", name="Lifelib")
    yield model
    model.close()


def test_workbook_runs_unchanged(cli):
    outcome = cli("run", WORKBOOK, "--json")
    assert outcome.json["policies"] == 300 and outcome.json["regime"] == "solvency2"
    assert "LapseRatePrem" in outcome.err


def test_term_and_whole_life_policies_agree_with_recorded_lifelib_figures(ours):
    for row in pd.read_csv(CASES / "lifelib.csv").to_dict("records"):
        idx, t = row["idx"], row["t"]
        found = {
            "annual_premium": ours.premium_pp(0),
            "proj_len": ours.proj_len(),
            "risk_margin_0": ours.risk_margin(0),
        }
        found |= {"pv_net_cf": ours.pv_net_cf(t), "risk_life": ours.risk_life(t)}
        found |= {name: ours.risk_life_sub(t, risk) for name, risk in SUB_RISKS.items()}
        allowed = 1e-6 if idx < 100 else 10e-6 * SUM_ASSURED
        assert {name: values[idx] for name, values in found.items()} == pytest.approx(
            {name: row[name] for name in found}, rel=0, abs=allowed
        )
        assert found["proj_len"][idx] == row["proj_len"]


@pytest.mark.parametrize("idx", [3, 56, 99])
def test_term_policy_agrees_with_lifelib_itself(ours, theirs, idx):
    policy = theirs.Projection[idx]
    flows = "pols_if_beg1 pols_death pols_lapse pols_maturity premiums claims commissions exps_acq exps_maint net_cf"
    for cell in (
        *flows.split(),
        "cash_value_rate",
        "pv_premiums",
        "pv_claims",
        "pv_expenses",
        "risk_life",
        "risk_margin",
    ):
        for t in range(16):
            assert getattr(ours, cell)(t)[idx] == pytest.approx(policy.cells[cell](t), rel=0, abs=1e-6), (cell, t)


def test_endowments_differ_because_we_pay_the_maturity_benefit(ours, theirs):
    policy = theirs.Projection[200]
    assert ours.premium_pp(0)[200] == pytest.approx(policy.premium_pp(0), rel=1e-9)
    assert policy.claims_mat(10) == 0
    assert ours.claims_mat(10)[200] == pytest.approx(policy.pols_maturity(10) * SUM_ASSURED, rel=1e-9)


def test_named_regime_says_which_workbook_values_it_overrides():
    with pytest.warns(tradlife.Notice) as notices:
        prepare(Subject(WORKBOOK, regime="lifelib"))
    assert any("shocks.catastrophe is 0.0, not 0.0015 as in LifeShocks" in str(n.message) for n in notices)
