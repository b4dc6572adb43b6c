"""An edit that makes a stress bite, or that breaks the recursive shortcut, is right or is refused."""

import warnings

import modelx as mx
import pytest

import tradlife
from books import ONE_OF_EACH, TERM, agrees, flat_curve, format_2, rows, save, small_book
from spreadsheets import cells
from tradlife.errors import ShortcutError
from tradlife.models.live.model import own_errors
from tradlife.models.saved import merging, releases
from tradlife.models.saved.edits import saved_difference

BARE = {"AssumptionTable": rows({"Product": None, "BaseMort": 1, "MortFactor": 0, "Surrender": 0}), **flat_curve(0)}
"""A basis with no deaths, lapses, expenses or interest."""
SHORT = TERM | {"PolicyTerm": 3, "AnnualPremium": 100}
SICK_PAY = "def disab_cost(t):\n    return 40.0"
SICK_PAY_CHARGE = 40 * (0.35 + 0.25 + 0.25)
ENDLESS = """def claims_mat(t):
    return pols_maturity(t) * policy.maturity_benefit(t) + (saved(t) if policy.is_maturing(t) else 0.0)"""
SAVED = "def saved(t):\n    return 0.0 if t == t0 else saved(t - 1) + 0.1 * premiums(t - 1)"


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book(SHORT, **BARE))


def saved(model, folder):
    model.write(folder / "TradLife_A_EX1")
    return folder / "TradLife_A_EX1"


def with_endless_chain(model):
    model.BaseProj.new_cells("saved", formula=SAVED)
    model.BaseProj.claims_mat.formula = ENDLESS
    return model


@pytest.fixture(params=["0.1.0", "0.2.0"])
def older(request, tmp_path, book):
    """A copy of an earlier release, opened by modelx alone."""
    for name, content in releases.files_of(request.param).items():
        (file := tmp_path / "older" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    model = mx.read_model(tmp_path / "older", name="Older")
    model.Inputs.book_file = str(book)
    yield model
    model.close()


@pytest.mark.slow
def test_stress_that_an_edit_makes_bite_is_charged_in_every_way(book, live, tmp_path):
    model = live(book)
    assert model.Projection[0].risk_life_sub(0, 3) == model.Portfolio.risk_life_sub(0, 3) == 0
    model.Assumptions.disab_cost.formula = SICK_PAY
    found = [model.Projection[0].risk_life_sub(0, 3), model.Portfolio.risk_life_sub(0, 3)]
    found += [cells(tradlife.export(model, "T1", tmp_path / "review.xlsx"))["risk_disability"]]
    folder = saved(model, tmp_path)
    found += [tradlife.value(book, model=folder, method=method).scr.disability for method in ("nested", "recursive")]
    assert found == agrees([SICK_PAY_CHARGE] * 5)


def test_value_typed_after_a_calculation_makes_its_stress_bite(book, live):
    policy = live(book).Projection[0]
    assert policy.risk_life_sub(0, 3) == 0
    policy.disab_cost[1] = 40.0
    assert policy.risk_life_sub(0, 3) == agrees(40 * 0.25)


def test_edit_of_the_inner_projection_alone_bites_even_at_maturity(book, live):
    model = live(book)
    assert model.Projection[0].risk_life_sub(3, 6) == 0
    formula = "def claims_mat(t):\n    return 7.0 * pols_maturity(t) if risk == LifeRiskID.REV else 0.0"
    model.Projection.InnerProj.claims_mat.formula = formula
    assert model.Projection[0].risk_life_sub(3, 6) == agrees(7)


def test_lapses_that_an_edit_gives_to_an_annuity_are_stressed(tmp_path, live):
    pension = ONE_OF_EACH[3] | {"IssueAge": 68, "Duration": 1, "DeferPeriod": 0}
    model = live(save(tmp_path / "book.xlsx", small_book(pension, **BARE)))
    model.Assumptions.lapse_rate_be.formula = "def lapse_rate_be(t):\n    return 0.1"
    assert model.Projection[0].risk_life_sub(0, 4) == agrees(9_000 * 0.05)  # 5% more stay for the last pension


@pytest.mark.slow
def test_older_copy_that_skips_such_a_stress_says_so_until_it_is_upgraded(older, book, tmp_path, cli):
    older.Assumptions.disab_cost.formula = SICK_PAY
    with pytest.warns(tradlife.Notice, match="even if an edit makes that stress bite"):
        older.Projection[0].risk_life_sub(0, 3)
    folder = saved(older, tmp_path / "old")
    for attempt in (
        lambda: tradlife.value(book, model=folder),
        lambda: tradlife.value(book, model=folder, method="nested"),
        lambda: tradlife.export(older, "T1", tmp_path / "review.xlsx"),
        older.Portfolio.risk_life,
    ):
        with pytest.raises(tradlife.ModelError, match=r"(?s)loses 34.00 under the disability.*upgrade"), own_errors():
            attempt()
    keep = [] if "Timing" in older.spaces else ["--keep", "Assumptions.disab_cost"]  # 0.2.0 changed that cell
    assert cli("upgrade", tmp_path / "old", tmp_path / "new", *keep).code == 0
    assert tradlife.value(book, model=tmp_path / "new").scr.disability == agrees(SICK_PAY_CHARGE)


def test_unedited_older_copy_has_no_such_notice_and_its_edit_follows_a_cell_that_has_moved(older, tmp_path):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*stress bite")
        older.Projection[0].pols_if(0)
    older.Projection.lasts_one_year.formula = "def lasts_one_year(risk, shock):\n    return risk == 7 or shock == 3"
    found = saved_difference(saved(older, tmp_path))
    (change,) = (merging.carried(edit, found.release) for edit in found.edits)
    assert (str(change.target), change.is_conflict) == ("Recursive.lasts_one_year", False)


@pytest.mark.slow
def test_chain_that_ends_only_at_the_anchor_is_nested_unless_the_shortcut_is_asked_for(book, live, tmp_path):
    model = with_endless_chain(live(book, method="recursive"))
    with pytest.raises(ShortcutError, match=r"(?s)BaseProj.saved needs itself.*--method nested"):
        tradlife.value(book, model=saved(model, tmp_path), method="recursive")
    with pytest.raises(ShortcutError, match='method = "nested"'), own_errors():
        model.Projection[0].risk_life(0)
    with pytest.warns(tradlife.Notice, match="so the book is nested"):
        assert (model.Portfolio.bel(0), model.Portfolio.risk_life_sub(0, 4)) == agrees((-270, 0.4 * 270))
    assert model.Projection[range(1)].risk_life_sub(0, 4) == agrees([0.4 * 270])
    assert cells(tradlife.export(model, "T1", tmp_path / "review.xlsx"))["risk_lapse"] == agrees(0.4 * 270)
    assert model.Inputs.method == "recursive"


@pytest.mark.slow
def test_monthly_policy_with_such_a_chain_has_its_risk_margin_live_and_in_a_run(live, tmp_path):
    book = save(tmp_path / "book.xlsx", format_2(SHORT | {"PolicyTerm": 1}, **BARE))
    model = with_endless_chain(live(book))
    policy = model.Projection[0]
    result = tradlife.value(book, model=saved(model, tmp_path), per_policy=True)
    expected = 0.06 * (policy.risk_life(0) + policy.risk_life(12))
    assert [policy.risk_margin(0), *result.per_policy["risk_margin_standalone"]] == agrees([expected] * 2)
    assert expected > 0
