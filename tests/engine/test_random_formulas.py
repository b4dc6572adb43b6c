"""Whatever a formula gives for each policy alone, in the live model, a run gives too."""

import math
from dataclasses import replace
from itertools import count, product

import modelx as mx
import numpy as np
import pytest

import tradlife
from books import TERM, agrees, save, slow, small_book
from random_formulas import REFERENCES, random_formula, varied_policies
from tradlife.engine.recording.operations import EACH
from tradlife.inputs.subject import Subject
from tradlife.models.plan import plan_of
from tradlife.valuation.valuation import prepare, run

POLICIES, TIMES = 9, range(4)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    book = save(tmp_path_factory.mktemp("random") / "book.xlsx", small_book(*varied_policies(POLICIES)))
    with pytest.warns(tradlife.Notice):
        model, job = tradlife.open_model(book, method="recursive"), prepare(Subject(book))
    for name, value in REFERENCES.items():
        setattr(model.Projection, name, value)
    yield model, job
    model.close()


def job_of(model, job):
    """As if the live model had been saved."""
    edited = replace(job.model.difference, edits=None)
    return replace(job, model=replace(job.model, difference=edited, plan=plan_of(model)))


def alone(model, name, times=TIMES):
    """By t and policy, or the error that the formula gives for some policy."""
    try:
        with np.errstate(all="ignore"):
            values = [[float(model.Projection[idx].cells[name](t)) for idx in range(POLICIES)] for t in times]
    except mx.core.errors.FormulaError:
        return mx.get_error()
    return values if np.isfinite(values).all() else ArithmeticError()


def in_a_pass(passes, name):
    (found,) = passes.run(lambda policy: ((EACH, t, getattr(policy.projection, name)(t)) for t in TIMES), "")
    return [found.each[t].tolist() for t in TIMES]


@pytest.mark.parametrize("first", [0, *slow(60, 120, 180)])
def test_random_formula_has_the_value_of_each_policy_alone(opened, monkeypatch, first):
    (model, job), replayed = opened, 0
    formulas = {f"f{seed}": random_formula(f"f{seed}", seed) for seed in range(first, first + 60)}
    for name, formula in formulas.items():
        model.Projection.new_cells(name, formula=formula)
    job = job_of(model, job)
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 4)
    for (name, formula), worth_compiling in product(formulas.items(), (math.inf, 0)):
        monkeypatch.setattr("tradlife.engine.passes.replay._WORTH_COMPILING", worth_compiling)
        expected, passes = alone(model, name), job.passes()
        if isinstance(expected, list):
            assert in_a_pass(passes, name) == [pytest.approx(row, rel=1e-12) for row in expected], formula
            replayed += not passes.notices
        elif not isinstance(expected, TypeError):  # a run can round a NumPy condition, say, and Python cannot
            with pytest.raises(tradlife.ModelError, match=r"policy P\d"):
                in_a_pass(passes, name)
    assert replayed > 0.8 * 2 * len(formulas)  # or this would only test the way that goes policy by policy


@pytest.mark.parametrize("seed", [0, *slow(*range(1, 6))])
def test_book_with_random_rates_has_the_figures_of_its_single_policies(opened, seed):
    model, job = opened
    original = model.Assumptions.disab_rate_be.formula.source, model.Assumptions.exps_maint_pp.formula.source
    sound = (f"g{n}" for n in count(100 * seed) if is_sound(model, f"g{n}", random_formula(f"g{n}", n)))
    model.Assumptions.disab_rate_be.formula = f"def disab_rate_be(t): return 0.01 / (1 + abs({next(sound)}(t)))"
    model.Assumptions.exps_maint_pp.formula = (
        f"def exps_maint_pp(t): return exps_indexed_pp(t) + min(abs({next(sound)}(t)), 90)"
    )
    found = run(job_of(model, job), per_policy=True).per_policy[["bel", "life_standalone", "risk_margin_standalone"]]
    policies = [model.Projection[idx] for idx in range(POLICIES)]
    assert found.to_numpy().tolist() == [agrees([-p.pv_net_cf(0), p.risk_life(0), p.risk_margin(0)]) for p in policies]
    model.Assumptions.disab_rate_be.formula, model.Assumptions.exps_maint_pp.formula = original


def is_sound(model, name, formula):
    model.Projection.new_cells(name, formula=formula)
    return isinstance(alone(model, name, range(23)), list)


@pytest.mark.parametrize("worth_compiling", [math.inf, 0])
def test_round_settles_ties_as_python_does(tmp_path, live, monkeypatch, worth_compiling):
    amounts = [0.125, 0.375, 2.675, 1.005, 0.285, 1.015, 8.345, -0.125, 0.5, 1.5, 2.5]
    book = save(tmp_path / "b.xlsx", small_book(*(TERM | {"Policy": n, "X": x} for n, x in enumerate(amounts))))
    model = live(book)
    model.Projection.new_cells("f", formula='def f(t): return round(field("X"), t) if t else round(field("X"))')
    monkeypatch.setattr("tradlife.engine.passes.replay._WORTH_COMPILING", worth_compiling)
    assert in_a_pass(job_of(model, prepare(Subject(book))).passes(), "f") == [
        [round(x, t) for x in amounts] for t in TIMES
    ]
