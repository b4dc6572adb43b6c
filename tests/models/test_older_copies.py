"""A model as any release shipped it, opened by modelx alone."""

import subprocess
import sys

import modelx as mx
import pytest

from books import TERM, agrees, save, small_book
from tradlife.models.plan import plan_of
from tradlife.models.saved import releases

POLICIES = [TERM | {"Policy": f"T{n}", "SumAssured": n * 100_000} for n in (1, 2, 3)]
LAPSES = "def lapse_rate_be(t):\n    return 0.05 * ((sum_assured(t) > 150_000) + (sum_assured(t) > 250_000))"


@pytest.fixture(params=releases.known())
def copy(request, tmp_path):
    for name, content in releases.files_of(request.param).items():
        (file := tmp_path / "model" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    model = mx.read_model(tmp_path / "model", name="Copy")
    model.Inputs.book_file = str(save(tmp_path / "book.xlsx", small_book(*POLICIES)))
    yield model
    model.close()


def test_book_is_the_sum_of_its_policies_after_an_edit_that_means_something_else_on_arrays(copy):
    copy.Assumptions.lapse_rate_be.formula = LAPSES
    expected = -sum(copy.Projection[idx].pv_net_cf(0) for idx in range(3))
    assert -copy.Totals[range(3)].pv_net_cf(0) != agrees(expected)  # for NumPy, True + True is True
    assert copy.Portfolio.bel() == agrees(expected)


def test_formula_is_edited_unless_its_release_has_it_in_that_space(copy):
    copy.Projection.claims_death.formula = copy.BaseProj.claims_death.formula.source  # the same text, as an override
    copy.Assumptions.lapse_rate_be.formula = LAPSES
    edited = {formula.name for formula in plan_of(copy).formulas() if formula.is_edited}
    assert edited == {"claims_death", "lapse_rate_be"}


@pytest.mark.slow
def test_full_collections_become_rare_when_a_book_is_read_and_not_on_import():
    script = """
import gc
before = gc.get_threshold()
from tradlife import checks, ops, sources
assert gc.get_threshold() == before
sources.book(None)
assert gc.get_threshold()[2] > before[2]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
