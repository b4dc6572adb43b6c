"""A working copy is set against the model that its number stands for, or else the user is told."""

import shutil
import subprocess
import sys
import zipfile

import pytest

import tradlife
from books import ROOT, agrees
from tradlife.models.saved import releases
from tradlife.models.saved.edits import saved_difference
from tradlife.models.saved.folder import files_in, sha256
from tradlife.support import paths

NUMBER = tradlife.__version__
USERS_EDIT = ("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse / 2")


def test_shipped_model_is_the_one_archived_under_its_release():
    """If this fails, the model has changed since its release. Run, say: python scripts/release.py 0.4.0.dev0"""
    assert releases.release_of(releases.shipped()) == NUMBER
    assert releases.is_in_development(NUMBER) == (".dev" in NUMBER), "only a release has an archive"
    assert sha256(releases.files_of(NUMBER)) == sha256(files_in(paths.MODEL)), "see this test's docstring"


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """Stands in for the shipped model, with no archives. Gives a function that changes a formula of that model."""
    monkeypatch.setattr(paths, "MODEL", shutil.copytree(paths.MODEL, tmp_path / "checkout" / paths.MODEL.name))
    monkeypatch.setattr(paths, "RELEASES", tmp_path / "checkout")

    def forget():
        for function in (releases.files_of, releases.shipped, releases.has_shipped, releases._formulas):
            function.cache_clear()

    def change():
        text = (file := paths.MODEL / "Assumptions" / "__init__.py").read_text(encoding="utf-8")
        file.write_text(text.replace("* Sensitivity.expense", "* Sensitivity.expense * 2", 1), encoding="utf-8")
        forget()

    forget()
    yield change
    forget()


def edited(folder):
    return [str(edit.key) for edit in saved_difference(folder).edits]


def test_released_number_stands_for_its_archive_after_the_model_is_changed(checkout, edited_model):
    shutil.make_archive(paths.RELEASES / NUMBER, "zip", paths.MODEL)
    copy = edited_model(*USERS_EDIT)
    checkout()
    assert edited(copy) == ["Assumptions.lapse_rate_be"] and str(saved_difference(copy)).startswith(f"release {NUMBER}")
    (edit,) = saved_difference(paths.MODEL).edits
    assert not saved_difference(paths.MODEL).is_shipped
    assert not releases.has_shipped("Assumptions", edit.key.name, edit.after.text)


def test_between_releases_the_model_may_change_and_a_copy_says_that_its_base_is_in_doubt(checkout, edited_model, cli):
    copy = edited_model(*USERS_EDIT)
    checkout()
    assert saved_difference(paths.MODEL).is_shipped and len(edited(copy)) == 2
    outcome = cli("diff", copy)
    assert f"unreleased {NUMBER} as it is now, with 2 edits" in outcome.out
    assert "A cell that tradlife has changed since the copy was made counts as your edit" in outcome.err


def test_copy_from_between_earlier_releases_is_not_upgraded(edited_model, cli, tmp_path):
    copy = edited_model("Inputs", f'release = "{NUMBER}"', 'release = "0.2.1.dev0"')
    outcome = cli("upgrade", copy, tmp_path / "new")
    assert outcome.code == 2 and "a version between two releases" in outcome.err and not (tmp_path / "new").exists()


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0.3.0.dev1", "0.3.0.dev2"])
def test_copy_of_an_archived_preview_is_upgraded_with_its_users_edit_alone(release, tmp_path, cli, book, edited_model):
    with zipfile.ZipFile(paths.RELEASES / f"{release}.zip") as archive:
        archive.extractall(old := tmp_path / "old" / paths.MODEL.name)
    space, before, after = USERS_EDIT
    (file := old / space / "__init__.py").write_bytes(file.read_bytes().replace(before.encode(), after.encode()))
    assert str(saved_difference(old)) == f"release {release}, with 1 edit"
    done = cli("upgrade", old, tmp_path / "new", "--book", book, "--json").json
    assert edited(tmp_path / "new" / paths.MODEL.name) == ["Assumptions.lapse_rate_be"]
    expected = tradlife.value(book, model=edited_model(*USERS_EDIT)).bel
    assert [done["before"]["bel"], done["after"]["bel"]] == agrees([expected, expected])


@pytest.mark.slow
@pytest.mark.parametrize(("number", "words"), [("0.2.0", "is already released"), ("0.4", "is not a number")])
def test_script_refuses_a_number_that_is_taken_or_misspelt(number, words):
    done = subprocess.run([sys.executable, ROOT / "scripts" / "release.py", number], capture_output=True, text=True)
    assert done.returncode == 2 and words in done.stderr
