"""A model that an earlier release saved is lent the cells that it lacks."""

from dataclasses import replace

import pytest

import tradlife
from books import ONE_OF_EACH, agrees, format_2, insurer, save, small_book
from spreadsheets import cells
from tradlife.inputs.subject import Subject
from tradlife.models.saved import releases
from tradlife.valuation.result import FIGURES
from tradlife.valuation.valuation import prepare

OWN_NAMES = {
    "PV": ["bel"],
    "Totals": ["bel_today"],
    "Portfolio": ["bel_net", "bel_after", "turnover", "forward_shocked", "diversified_life"],
    "Movement": ["restarting", "experience"],
}
DYNAMIC_LAPSES = "* Sensitivity.lapse, 0.0)", "* Sensitivity.lapse * (1 + 10 * disc_rate(t)), 0.0)"


def older_copy(folder, release):
    """With dynamic lapses, and own cells that have the names of later ones. The lapses read the own ``bel``."""
    for name, content in releases.files_of(release).items():
        text = content.decode()
        own = "".join(f"def {cell}():\n    return 1.0\n\n\n" for cell in OWN_NAMES.get(name.partition("/__")[0], ()))
        text = text.replace("# Cells\n\n", f"# Cells\n\n{own}")
        if name == "Assumptions/__init__.py":
            assert DYNAMIC_LAPSES[0] in text
            text = text.replace(DYNAMIC_LAPSES[0], DYNAMIC_LAPSES[1].replace("10 *", "10 * bel() *"))
        (file := folder / release / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
    return folder / release


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_own_cell_with_a_later_name_serves_the_users_formulas_and_not_the_results(
    tmp_path, edited_model, live, release
):
    book, older = save(tmp_path / "b.xlsx", small_book()), older_copy(tmp_path, release)
    found, expected = (
        tradlife.value(book, model=model, per_policy=True)
        for model in (older, edited_model("Assumptions", *DYNAMIC_LAPSES))
    )
    assert any("depend on interest rates" in notice for notice in found.notices)
    assert vars(found.scr) == agrees(vars(expected.scr))
    assert found.per_policy["bel"].tolist() == agrees(expected.per_policy["bel"].tolist())
    assert found.record["past_last_rate"] == agrees(expected.record["past_last_rate"])
    if release != "0.1.0":
        assert found.templates["value"].to_dict() == agrees(expected.templates["value"].to_dict())
    review = tradlife.export(live(book, method="recursive", model=older), "T1", tmp_path / "r.xlsx")
    assert cells(review)["bel"] == agrees(expected.per_policy.loc["T1", "bel"])


@pytest.mark.slow
def test_change_on_a_model_of_0_2_0_splits_the_in_force_as_todays_does(tmp_path, edited_model):
    opening = save(tmp_path / "a.xlsx", format_2(settings={"StepsPerYear": 1}))
    older_by_a_year = (policy | {"Duration": policy.get("Duration", 0) + 1} for policy in ONE_OF_EACH)
    closing = format_2(*older_by_a_year, settings={"StepsPerYear": 1, "ValuationDate": "2027-09-30"})
    found, expected = (
        tradlife.change(opening, save(tmp_path / "b.xlsx", closing), model=model)
        for model in (older_copy(tmp_path, "0.2.0"), edited_model("Assumptions", *DYNAMIC_LAPSES))
    )
    assert found.restarting and found.restarting == agrees(expected.restarting)
    assert found.in_force == agrees(expected.in_force)
    assert found.own_funds["in_force"]["deaths"] > 0
    assert found.own_funds == {step: agrees(parts) for step, parts in expected.own_funds.items()}


def test_figure_whose_cell_an_older_model_lacks_has_its_default(tmp_path):
    book = save(tmp_path / "b.xlsx", insurer())
    later = replace(FIGURES["mcr"], cell="bel_net", default=None)
    older, todays = (
        prepare(Subject(book, model=m)).plain_model().Portfolio for m in (older_copy(tmp_path, "0.2.0"), None)
    )
    assert later.read(older) is None
    assert later.read(todays) == agrees(todays.bel(0) - todays.recoverables())
