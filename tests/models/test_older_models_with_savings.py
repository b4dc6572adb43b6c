"""Models and formulas that were written before there were funds, bonuses, overheads, the VA and paths."""

import re
import warnings
import zipfile

import modelx as mx
import pytest

import tradlife
from books import ROOT, agrees, format_2, save, small_book
from savers import AT_A_RATE, LINKED, PLAIN, SHARING, savers
from tradlife.models.live.edits import live_difference
from tradlife.models.saved import releases
from tradlife.models.saved.edits import difference
from tradlife.models.saved.members import Key, formula
from tradlife.models.saved.unfit_edits import FEATURES, unfit_edits
from tradlife.support import paths

OLDER = ("0.1.0", "0.2.0")


def copy_of(release, folder):
    with zipfile.ZipFile(paths.RELEASES / f"{release}.zip") as archive:
        archive.extractall(model := folder / "old" / "TradLife_A_EX1")
    return model


def replace_in(model, space, before, after):
    text = (file := model / space / "__init__.py").read_text(encoding="utf-8")
    assert text.count(before) == 1
    file.write_text(text.replace(before, after), encoding="utf-8")


def plain(settings=None, **tables):
    return format_2(PLAIN, settings={"Format": 3, "StepsPerYear": 1} | (settings or {}), **tables)


BOOKS = {
    "unit-linked policies": savers(LINKED, VAScenario=None),
    "funds": savers(SHARING, VAScenario=None),
    "bonuses": savers(AT_A_RATE, VAScenario=None),
    "overheads": plain(Overheads=[["Year", "Amount"], [0, 300]]),
    "a VA": plain({"VAScenario": 2}),
}


@pytest.mark.parametrize("release", OLDER)
@pytest.mark.parametrize("what", BOOKS)
def test_older_model_refuses_a_book_of_which_it_would_leave_something_out(cli, tmp_path, release, what):
    book, folder = save(tmp_path / "book.xlsx", BOOKS[what]), copy_of(release, tmp_path)
    outcome = cli("run", book, "--model", folder)
    assert outcome.code == 2 and what in outcome.err.partition("Error")[2] and "tradlife upgrade" in outcome.err
    model = mx.read_model(folder, name="Older")
    model.Inputs.book_file = str(book)
    try:
        with pytest.raises(Exception, match=f"(?s){what}.*tradlife upgrade"):
            model.Projection[0].pv_net_cf(0)
    finally:
        model.close()


@pytest.mark.parametrize("release", OLDER)
def test_older_model_refuses_the_options_that_it_would_leave_out(cli, tmp_path, release):
    book, folder = save(tmp_path / "book.xlsx", small_book(PLAIN)), copy_of(release, tmp_path)
    (curve := tmp_path / "curve.csv").write_text("Maturity,Rate\n1,0.02\n2,0.02\n3,0.02\n")
    on_va, trace = ("--curve", curve, "--ufr", 0.033, "--va", 0.002), ("trace", book, "pv_net_cf(0)", "--policy", "T1")
    for command in [
        ("run", book, "--paths", 10),
        ("run", book, *on_va),
        (*trace, "--paths", 10),
        (*trace, *on_va),
        (*trace, "--economy", "up"),
    ]:
        outcome = cli(*command, "--model", folder)
        assert outcome.code == 2 and f"saved by tradlife {release}" in outcome.err, command
        assert "tradlife upgrade" in outcome.err


def said_of(cells, features=FEATURES):
    """The notices for this release's model with some formulas, which are given by space and name."""
    edited = {Key(*name.rsplit(".", 1)): formula("cell", text) for name, text in cells.items()}
    return unfit_edits(difference(releases.shipped() | edited, ""), features)


@pytest.mark.parametrize(
    ("name", "features"),
    [
        ("Contract.death_benefit", {"Units", "Bonuses"}),
        ("Contract.maturity_benefit", {"Units", "Bonuses"}),
        ("Contract.cash_value", {"Units", "Bonuses"}),
        ("Contract.surr_benefit", {"Units"}),
        ("Contract.pension", {"Bonuses"}),
        ("Reinsurance.ceded", {"Bonuses"}),
        ("Rates.disc_rate", {"Paths"}),
        ("Projection.stress_loss", {"Paths"}),
        ("MarketRisk.risk_equity", {"Funds"}),
        ("Portfolio.bel", {"Overheads"}),
        ("Portfolio.scr", {"WithProfit"}),
        ("Portfolio.scr_operational", {"Units"}),
        ("Portfolio.margin_capital", {"Units", "WithProfit", "VA", "Paths"}),
        ("Assumptions.lapse_rate_be", set()),
        ("Pricing.reserve_rate", set()),
    ],
)
def test_formula_of_0_2_0_is_named_for_just_the_features_that_it_lacks(name, features):
    cells = {name: releases.shipped("0.2.0")[Key(*name.split("."))].text + "  # mine"}
    assert {each for each in FEATURES if said_of(cells, [each])} == features


def test_formula_that_goes_round_the_cell_with_the_bonus_is_named_and_one_that_reaches_it_is_not():
    claims = "def claims_death(t):\n    return pols_death(t) * policy.{}(t)"
    (said,) = said_of({"BaseProj.claims_death": claims.format("sum_assured")}, ["Bonuses"])
    assert said.startswith("your formula for BaseProj.claims_death may leave out bonuses")
    own = {"Contract.with_costs": "def with_costs(t):\n    return death_benefit(t) + 50"}
    assert said_of(own | {"BaseProj.claims_death": claims.format("with_costs")}) == []


@pytest.mark.parametrize(
    ("space", "expression", "is_named"),
    [
        ("Assumptions", "0.1 if scen_id == 2 else 0.05", True),
        ("BaseProj", "policy.scen_id in (2, 3)", True),
        ("Assumptions", "{2: 0.1}.get(scen_id, 0.05)", True),
        ("Assumptions", "Inputs.forward_rates(scen_id).rate(t) + Projection[0, scen_id].age(t)", False),
        ("Assumptions", "Inputs.Economy[scen_id].scenario() == 2", False),
        ("OwnFunds", "scen_id == 2", False),
    ],
)
def test_formula_that_takes_scen_id_for_a_number_is_named(space, expression, is_named):
    cells = {f"{space}.mine": f"def mine(t):\n    return {expression}"}
    assert ["for a number" in text for text in said_of(cells, ["VA"])] == [True] * is_named
    assert said_of(cells, ["Overheads"]) == []


def test_override_of_the_expense_index_is_named_if_there_are_overheads():
    text = "def inflation_factor(t):\n    return 1.05**t"
    assert "does not reach the overheads" in said_of({"Projection.inflation_factor": text}, ["Overheads"])[0]
    assert said_of({"Inflation.inflation_factor": text}) == []


def test_every_cell_that_a_feature_lists_is_in_the_model():
    known = {key.name for key in releases.shipped()} | {"path_mean"}
    assert {cell for feature in FEATURES.values() for cell in feature.cells.split()} <= known


@pytest.mark.slow
def test_upgraded_edits_are_right_on_a_savings_book_or_are_named(cli, tmp_path, live):
    old = copy_of("0.2.0", tmp_path)
    save(old.parent / "book.xlsx", small_book(PLAIN))
    replace_in(old, "Inputs", "book_file = None", 'book_file = "book.xlsx"')
    replace_in(
        old, "Contract", "ops.where(is_endowment(), sum_assured(t), 0.0)", "1.01 * sum_assured(t) * is_endowment()"
    )
    replace_in(old, "Assumptions", '(1 + Inputs.constant("InflRate")) **', "1.05 **")
    replace_in(old, "Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * (2 if scen_id == 1 else 1)")
    new = tmp_path / "new"
    assert "have changed Contract.maturity_benefit" in cli("upgrade", old.parent, new).err
    assert cli("upgrade", old.parent, new, "--keep", "Contract.maturity_benefit").code == 0

    book = save(tmp_path / "savings.xlsx", savers(SHARING))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = live(book, model=new)
    said = [" ".join(tradlife.value(book, model=new).notices), " ".join(str(each.message) for each in caught)]
    for text in said:
        assert re.search(r"Contract.maturity_benefit may leave out[^.]* bonuses", text)
        assert "Assumptions.lapse_rate_be may take scen_id for a number" in text
    assert model.Portfolio.pv_overheads(0) == agrees(300 + 200 * 1.05 / 1.033)  # the edit that moved to Inflation
    assert not [text for text in tradlife.value(new).notices if "your formula" in text]


def test_no_recipe_of_the_manual_is_named(live):
    model, page = live(), (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    for recipe in re.findall(r"^### .*?\n+```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        exec(recipe, {"model": model})
        assert unfit_edits(live_difference(model), FEATURES) == []
