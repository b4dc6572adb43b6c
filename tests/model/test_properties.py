"""What must hold for any book."""

from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from books import REGIMES, RISKS, STRESSES, agrees
from random_books import random_books
from tradlife.valuation.valuation import run

regimes = st.sampled_from(REGIMES)


@given(random_books())
def test_model_agrees_with_an_independent_implementation(book):
    model = book.model()
    for idx, reference in enumerate(book.references()):
        policy = model.Projection[idx]
        assert policy.proj_len() == reference.length
        assert policy.premium_pp(0) == agrees(reference.premium)
        for t in {0, reference.length // 2, reference.length}:
            base = reference.value(t)
            assert policy.pv_net_cf(t) == agrees(base)
            for stress in STRESSES:
                assert policy.stress_loss(t, *stress) == agrees(base - reference.value(t, stress))


@given(random_books(), regimes)
def test_nested_equals_recursive(book, regime):
    block = book.block(book.model(regime))
    for t in range(block.horizon() + 1):
        for stress in STRESSES:
            assert block.loss_recursive(t, *stress) == agrees(block.loss_nested(t, *stress))


@given(random_books(), regimes)
def test_one_policy_equals_the_same_policy_in_a_block(book, regime):
    model = book.model(regime)
    block = book.block(model)
    for idx in range(len(book.policies)):
        policy = model.Projection[idx]
        for t in range(block.horizon() + 1):
            for cell in ("pols_if", "pv_net_cf", "profit_bef_tax", "risk_life", "risk_margin"):
                assert getattr(policy, cell)(t) == agrees(getattr(block, cell)(t)[idx]), (cell, t)


@given(random_books())
def test_unstressed_inner_projection_equals_the_outer_one(book):
    block = book.block(book.model())
    for t0 in range(block.horizon() + 1):
        for t in range(t0, block.horizon() + 1):
            for cell in ("pols_if", "premiums", "claims", "expenses", "pv_net_cf"):
                assert getattr(block.InnerProj[t0], cell)(t) == agrees(getattr(block, cell)(t))


@given(random_books(), regimes)
def test_in_force_is_never_negative_and_every_policy_leaves_once(book, regime):
    block = book.block(book.model(regime))
    anchor = min(1, block.horizon())
    for t0, projection in [(0, block), *((anchor, block.InnerProj[anchor, *stress]) for stress in STRESSES)]:
        gone = 0
        for t in range(t0, block.horizon() + 2):
            assert projection.pols_if(t) + gone == pytest.approx(block.pols_if(t0), abs=1e-12)
            exits = [getattr(projection, f"pols_{way}")(t) for way in ("death", "lapse", "lapse_mass", "maturity")]
            assert all(np.all(count >= 0) for count in (projection.pols_if(t), *exits))
            gone = gone + sum(exits)
        assert np.all(projection.pols_if(block.horizon() + 1) == 0)


@given(random_books(), regimes, st.sampled_from([0.25, 7]))
@pytest.mark.slow
def test_results_scale_with_policy_count(book, regime, scale):
    one, scaled = run(book.job(regime)), run(book.job(regime, scale=scale))
    assert scaled.bel == agrees(scale * one.bel)
    assert scaled.risk_margin == agrees(scale * one.risk_margin)
    assert asdict(scaled.scr) == agrees({name: scale * charge for name, charge in asdict(one.scr).items()})


@given(random_books(), regimes)
def test_aggregate_never_exceeds_the_sum_of_its_parts(book, regime):
    result = run(book.job(regime), per_policy=True)
    runoff, each, rounding = result.runoff, result.per_policy, 1e-6
    assert np.all(runoff["life"] <= runoff[list(RISKS)].sum(axis="columns") + rounding)
    assert np.all(runoff["basic"] <= runoff["life"] + runoff["interest"] + rounding)
    assert np.all(each["life_standalone"] <= each[list(RISKS)].sum(axis="columns") + rounding)
    assert result.scr.lapse <= each["lapse"].sum() + rounding


@given(random_books(), regimes)
@pytest.mark.slow
def test_euler_shares_sum_to_the_books_figures(book, regime):
    result = run(book.job(regime), per_policy=True)
    assert result.per_policy["life_share"].sum() == agrees(result.scr.life)
    assert result.per_policy["risk_margin_share"].sum() == agrees(result.risk_margin)


@given(random_books())
def test_value_of_profits_is_the_opening_reserve_less_the_bel(book):
    block = book.block(book.model())
    profits = sum(block.profit_bef_tax(t) * block.disc_factor(t + 1) for t in range(block.horizon() + 1))
    assert profits == agrees(block.reserve_total_end(0) + block.pv_net_cf(0))


@given(random_books())
def test_present_values_of_the_parts_add_up(book):
    block = book.block(book.model())
    inner = block.InnerProj[0, 4, 3]
    for p in (block, inner):
        assert p.pv_premiums(0) - p.pv_claims(0) - p.pv_expenses(0) == agrees(p.pv_net_cf(0))
    kinds = ("death", "disab", "surr", "mat", "ann")
    assert sum(getattr(block, f"pv_claims_{kind}")(0) for kind in kinds) == agrees(block.pv_claims(0))
    assert block.pv_commissions(0) + block.pv_exps_acq(0) + block.pv_exps_maint(0) == agrees(block.pv_expenses(0))
