"""A run's means over paths, against the same policies projected on one path at a time."""

from dataclasses import replace

import numpy as np
import pytest

import tradlife
from books import CASES, agrees, save, slow
from fund_books import LINKED, PLAIN, SHARING, book_without_funds, fund_book
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.recording import kernel
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

PATHS = CASES / "paths.csv"
LAPSE_RATE = 'by_duration("Surrender").rate(policy_year(t)) * Sensitivity.lapse'
DYNAMIC = {
    "with rates": f"{LAPSE_RATE} + 2 * ops.maximum(disc_rate(t) - 0.03, 0.0)",
    "with the units": f'{LAPSE_RATE} * (0.5 if is_linked() and units(t) < field("MaturityGuarantee") * 1.2 else 1)',
}
STRESSES = {"mortality": (1, 0), "longevity": (2, 0), "lapse_up": (4, 1), "lapse_down": (4, 2), "lapse_mass": (4, 3)}


def path_by_path(job, figure, words=""):
    """Each policy's mean of a figure, from plain Python on each single path."""
    model = replace(job, method="nested").plain_model()
    with formulas_running():
        each = [
            [figure(model.Projection[idx, f"1+va+path{path}{words}"]) for idx in range(len(job.book))]
            for path in range(1, len(job.paths) + 1)
        ]
    return np.mean(each, axis=0)


def value_of(policy):
    return policy.pv_net_cf(0)


@pytest.mark.parametrize("lapses", [None, *slow(*DYNAMIC)], ids=str)
def test_run_gives_the_means_of_the_single_paths(tmp_path, edited_model, lapses):
    model = edited_model("Assumptions", LAPSE_RATE, DYNAMIC[lapses]) if lapses else None
    book = save(tmp_path / "book.xlsx", fund_book())
    result = tradlife.value(book, model=model, paths=PATHS, per_policy=True)
    job = prepare(Subject(book, model=model, paths=PATHS))
    assert not [notice for notice in result.notices if "slower" in notice]
    assert result.bel - result.time_value == agrees(tradlife.value(book, model=model).bel)
    assert list(result.per_policy["bel"])[:3] == agrees(list(path_by_path(job, lambda policy: policy.bel(0))))
    values = path_by_path(job, value_of)
    assert result.discretionary_benefits == agrees(sum(path_by_path(job, value_of, "+guaranteed") - values))
    for market in ("equity1", "up"):
        assert result._totals.market_loss(market) == agrees(sum(values - path_by_path(job, value_of, f"+{market}")))
    for stress in STRESSES.values():
        losses = values - path_by_path(job, lambda policy, stress=stress: value_of(policy.InnerProj(0, *stress)))
        assert result._totals.book_loss(0, *stress) == agrees(np.maximum(losses, 0).sum())


@pytest.mark.parametrize("steps", [1, 12])
def test_policy_with_fixed_cash_flows_has_its_value_on_the_curve_and_is_run_on_no_path(tmp_path, monkeypatch, steps):
    monkeypatch.delattr(kernel, "sums_for_each")
    book = save(tmp_path / "book.xlsx", book_without_funds(PLAIN, settings={"StepsPerYear": steps}))
    on_curve, on_paths = tradlife.value(book), tradlife.value(book, paths=PATHS)
    assert [on_paths.bel, on_paths.scr.total] == pytest.approx([on_curve.bel, on_curve.scr.total], rel=1e-12)
    assert [on_paths.time_value, on_paths.time_value_error] == pytest.approx([0, 0], abs=1e-12 * abs(on_curve.bel))


def test_fixed_cash_flows_beside_savings_are_run_on_no_path(tmp_path, monkeypatch):
    instructions, run = [], kernel._sum_stretches
    monkeypatch.setattr(
        kernel, "_sum_stretches", lambda rows, *rest: instructions.append(len(rows)) or run(rows, *rest)
    )
    counts = []
    for copies in (0, 200):
        plain = (PLAIN | {"Policy": 10 + n, "SumAssured": 1000 + n} for n in range(copies))
        tradlife.value(save(tmp_path / "book.xlsx", fund_book(LINKED, SHARING, PLAIN, *plain)), paths=PATHS, workers=1)
        counts.append(sum(map(bool, instructions)))
        instructions.clear()
    assert 0 < counts[0] <= counts[1] <= counts[0] / 3 * 32  # only those in the savers' batch of 32 join them
