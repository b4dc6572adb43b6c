"""A working copy of release 0.1.0 is carried onto this one."""

import json
import shutil
import zipfile

import pytest

import tradlife
from books import ONE_OF_EACH, ROOT, agrees, format_2, save, small_book
from tradlife.models.saved import merging, releases
from tradlife.models.saved.edits import saved_difference
from tradlife.models.saved.folder import files_in
from tradlife.support import paths

RELEASE = ROOT / "tests" / "releases" / "0.1.0"


@pytest.fixture
def old(tmp_path):
    """Makes a copy of 0.1.0 with some text of a space replaced. Its book lies beside it."""
    with zipfile.ZipFile(paths.RELEASES / "0.1.0.zip") as archive:
        archive.extractall(model := tmp_path / "old" / "TradLife_A_EX1")
    save(model.parent / "book.xlsx", small_book())

    def edit(space, before, after):
        text = (file := model / space / "__init__.py").read_text(encoding="utf-8")
        assert text.count(before) == 1
        file.write_text(text.replace(before, after), encoding="utf-8")
        return model.parent

    edit("Inputs", "book_file = None", 'book_file = "book.xlsx"')
    return edit


def conflicts(folder):
    edits = saved_difference(folder / "TradLife_A_EX1").edits
    return {str(c.edit.key): (str(c.target), c.is_conflict) for c in (merging.carried(e, "0.1.0") for e in edits)}


def test_merging_nothing_gives_the_shipped_model():
    shipped, merged = releases.files_of(tradlife.__version__), merging.merged([], {}, {})
    assert {name: text.split() for name, text in merged.items()} == {n: text.split() for n, text in shipped.items()}


@pytest.mark.slow
def test_stored_copy_upgrades_keeps_its_figures_and_then_values_months(cli, tmp_path, live):
    with zipfile.ZipFile(RELEASE / "working_copy.zip") as archive:
        archive.extractall(old := tmp_path / "old")
    before, new = files_in(old), tmp_path / "new"
    refused = cli("upgrade", old, new)
    assert refused.code == 2 and "have changed BaseProj.claims_death, so nothing was written" in refused.err
    assert "claim_cost" in refused.out and "year_len()" in refused.out and not new.exists()

    done = cli("upgrade", old, new, "--keep", "BaseProj.claims_death", "--json").json
    assert done["after"]["difference"]["risk_margin"] == agrees(0) and files_in(old) == before
    assert any(notice.startswith("regime.toml beside the workbook sets") for notice in done["notices"])
    then = json.loads((RELEASE / "figures.json").read_text())["commands"]["edited model"]
    now = tradlife.value(new, regime=old / "regime.toml")
    assert [now.bel, now.scr.total, now.risk_margin] == agrees([then["bel"], then["scr"]["total"], then["risk_margin"]])
    assert set(now.record["model"]["edits"]) == set(done["carried"]) and not any("beside" in n for n in now.notices)

    own = [policy | {"Channel": "Bank", "Loyalty": 0.5, "DurationMonths": 5} for policy in ONE_OF_EACH[:1]]
    monthly = save(tmp_path / "monthly.xlsx", format_2(*own))
    assert "tradlife upgrade" in cli("run", monthly, "--model", old).err
    result = tradlife.value(monthly, model=new)
    assert result.bel == agrees(-live(monthly, model=new).Projection[0].pv_net_cf(0))
    assert result.bel != agrees(tradlife.value(monthly).bel)


@pytest.mark.slow
def test_edits_with_saved_data_are_carried_without_a_question(cli, old, tmp_path, live):
    folder = old("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * (0.9 if t < 3 else 1)")
    model = live(folder / "book.xlsx", model=folder)
    model.Contract.may_leave = {"ENDW": True}
    model.Contract.can_surrender.formula = "def can_surrender(): return may_leave.get(product(), False)"
    model.write(folder / "TradLife_A_EX1")
    outcome = cli("upgrade", folder, new := tmp_path / "new")
    assert outcome.code == 0 and "Contract.may_leave: carried" in outcome.out and "figures differ" not in outcome.err
    assert "may be meant: Assumptions.lapse_rate_be\n" in outcome.err
    assert tradlife.value(new).bel == agrees(-sum(model.Projection[idx].pv_net_cf(0) for idx in range(4)))
    assert "it is already there" in cli("upgrade", folder, new).err


@pytest.mark.slow
def test_dropped_edit_shows_in_the_comparison(cli, old, tmp_path):
    folder = old("Assumptions", '(1 - field("MortImprove")) ** t', "0.99**t")
    assert "is not one of this copy's edits" in cli("upgrade", folder, tmp_path / "new", "--drop", "mort").err
    done = cli("upgrade", folder, tmp_path / "new", "--drop", "Assumptions.mort_factor", "--json").json
    assert done["after"]["bel"] == agrees(tradlife.value(folder / "book.xlsx").bel) != done["before"]["bel"]
    assert any("the figures differ" in notice for notice in done["notices"])


@pytest.mark.parametrize(
    ("space", "before", "after", "expected"),
    [
        (
            "Assumptions",
            "* Sensitivity.lapse",
            "* 0.5",
            {"Assumptions.lapse_rate_be": ("Assumptions.lapse_rate_be", False)},
        ),
        (
            "Assumptions",
            '(1 - field("MortImprove")) ** t',
            "1",
            {"Assumptions.mort_factor": ("Assumptions.mort_factor", True)},
        ),
        (
            "Portfolio",
            "bel(0) + risk_margin(0)",
            "bel(0)",
            {"Portfolio.technical_provisions": ("OwnFunds.technical_provisions", False)},
        ),
        (
            "BaseProj",
            "def net_cf(",
            "def reins_premiums(t): return 0\n\ndef net_cf(",
            {"BaseProj.reins_premiums": ("BaseProj.reins_premiums", True)},
        ),
        (
            "Contract",
            "def pension(",
            "def ceded(t): return 0\n\ndef pension(",
            {"Contract.ceded": ("Reinsurance.ceded", True)},
        ),
        (
            "Contract",
            "def pension(",
            "def bonus(t): return 0\n\ndef pension(",
            {"Contract.bonus": ("Bonuses.bonus", True)},
        ),
        (
            "Projection",
            "def method(",
            "def pols_death(t): return 0\n\ndef method(",
            {"Projection.pols_death": ("Projection.pols_death", True)},
        ),
        (
            "Projection",
            "def method(",
            "def premiums(t): return 0\n\ndef method(",
            {"Projection.premiums": ("Projection.premiums", False)},
        ),
    ],
)
def test_edit_follows_its_cell_and_is_a_conflict_if_the_release_changed_that_too(old, space, before, after, expected):
    assert conflicts(old(space, before, after)) == expected


def test_change_needs_a_closing_model_that_can_roll_forward(cli, old, book):
    outcome = cli("change", book, book, "--model", old("Assumptions", "* Sensitivity.lapse", "* 0.5"))
    assert outcome.code == 2 and "tradlife upgrade" in outcome.err


@pytest.mark.slow
def test_upgrade_does_not_repeat_the_notices_of_a_regime_file_that_is_in_use(cli, book, tmp_path):
    shutil.copytree(paths.MODEL, tmp_path / paths.MODEL.name)
    (tmp_path / "regime.toml").write_bytes('# Société\nbase = "solvency2"\nshocks.longevity = 0.3'.encode("cp1252"))
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nregime = "regime.toml"\nmodel = "TradLife_A_EX1"')
    assert "Notice: regime.toml: not UTF-8" in cli("check", tmp_path).err
    assert cli("upgrade", tmp_path, tmp_path / "new", "--json").json["notices"] == []
