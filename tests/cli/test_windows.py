"""What Windows does differently, by mocks."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

import tradlife
from books import TERM, agrees, save, small_book
from tradlife import sources
from tradlife.cli import main
from tradlife.support import disk


@pytest.fixture
def no_inodes(monkeypatch):
    """As on some network and cloud drives."""
    stat = os.stat

    def without_inode(*arguments, **options):
        found = stat(*arguments, **options)
        return os.stat_result((found[0], 0, *found[2:]))

    monkeypatch.setattr(os, "stat", without_inode)


def test_drive_without_inodes_takes_outputs_and_still_protects_inputs(cli, book, tmp_path, no_inodes):
    (tmp_path / "p.csv").write_text("Product,Sex,IssueAge,Duration,SumAssured\nWL,M,50,1,1000\n")
    options = ["run", book, "--policies", tmp_path / "p.csv", "--per-policy"]
    assert cli(*options, tmp_path / "each.csv").code == 0 and (tmp_path / "each.csv").read_text().startswith("Policy,")
    assert "is an input of this run" in cli(*options, tmp_path / ".." / tmp_path.name / "p.csv").err


def test_drive_without_inodes_still_tells_two_files_of_one_name_apart(book, tmp_path, monkeypatch, no_inodes):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(Path(shutil.copy(book, tmp_path / "here")).parent)
    with pytest.raises(tradlife.InputError, match="give the full path"):
        sources.locate("book.xlsx", tmp_path / "model")


def test_out_on_a_missing_drive_is_named(cli, book, monkeypatch):
    exists, missing = Path.exists, Path("/Q/results/each.csv").resolve()
    monkeypatch.setattr(Path, "exists", lambda path: path not in (missing, *missing.parents) and exists(path))
    outcome = cli("run", book, "--per-policy", missing)
    assert outcome.code == 2 and "there is no drive" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        "run book.xlsx --out X",
        "run book.xlsx --out new/X",
        "run X",
        "run book.xlsx --regime X",
        "check --model X",
        "init X",
    ],
)
def test_very_long_name_is_an_error_and_no_traceback(cli, book, monkeypatch, command):
    monkeypatch.chdir(book.parent)
    outcome = cli(*command.replace("X", "x" * 300).split())
    assert outcome.code == 2 and "x" * 300 in outcome.err and list(book.parent.iterdir()) == [book]


def test_longest_name_that_the_drive_takes_is_written(cli, book, tmp_path):
    target = tmp_path / ("x" * 251 + ".csv")
    assert cli("run", book, "--per-policy", target).code == 0 and target.exists()


def test_name_with_brackets_is_not_a_pattern(tmp_path, monkeypatch, capsys):
    save(tmp_path / "book[1].xlsx", small_book(TERM))
    save(tmp_path / "book1.xlsx", small_book())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["tradlife", "check", "book[1].xlsx"])
    with pytest.raises(SystemExit):
        main()
    assert capsys.readouterr().out.startswith("book[1].xlsx: no problems in 1 policy")


def test_tilde_is_the_home_folder_only_on_its_own(cli, book, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert cli("run", "~/book.xlsx", "--per-policy", "~/each.csv").code == 0 and (tmp_path / "each.csv").exists()
    assert "~$book.xlsx: there is no such file" in cli("check", "~$book.xlsx").err


def locked(*_, **__):
    raise PermissionError(errno.EACCES, "The process cannot access the file")


def test_output_that_a_virus_scanner_holds_for_a_moment_is_written(cli, book, tmp_path, monkeypatch):
    attempts = iter([locked, locked, Path.replace])
    tradlife.value(book)  # so that the model is cached by now
    monkeypatch.setattr(Path, "replace", lambda *paths: next(attempts)(*paths))
    assert cli("run", book, "--per-policy", tmp_path / "each.csv").code == 0 and (tmp_path / "each.csv").exists()


def test_temporary_files_that_stay_locked_do_not_stop_a_run(book, tmp_path, monkeypatch):
    expected = tradlife.value(book).bel
    monkeypatch.setenv("TRADLIFE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(disk, "_WAITS", ())
    for name in ("unlink", "replace", "rmdir"):
        monkeypatch.setattr(os, name, locked)
    assert tradlife.value(book).bel == agrees(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        ["-m", "tradlife", "trace", "b.xlsx", "--policy", "T1", "age(0)"],
        ["-c", "import modelx, tradlife; tradlife.open_model('b.xlsx')"],
    ],
)
def test_control_characters_in_a_notice_do_not_reach_the_terminal_once_modelx_is_imported(tmp_path, program):
    save(tmp_path / "b.xlsx", small_book(TERM, ConstParams=[["Red\x9b31m", 1]]))
    shown = subprocess.run([sys.executable, *program], cwd=tmp_path, capture_output=True, encoding="utf-8", check=True)
    assert "Notice: b.xlsx, ConstParams: Red\\x9b31m is not used" in shown.stderr and "\x9b" not in shown.stderr
