"""A workbook or a pack that an output would replace may have been signed, so it is kept."""

import datetime
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from tradlife.errors import OutputError
from tradlife.outputs.files import write_files
from tradlife.support import disk

SAVED = datetime.datetime(2026, 10, 14, 9, 30).timestamp()
KEPT = "report_earlier_2026-10-14_0930.xlsx"
KEPT_PACK = "earlier_2026-10-14_0930"


def contents(folder):
    return {file.name: contents(file) if file.is_dir() else file.read_bytes() for file in folder.iterdir()}


def write(folder, report):
    """Write a table and a report, and return the notices."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        write_files({folder / "summary.csv": report, folder / "report.xlsx": report})
    os.utime(folder / "report.xlsx", (SAVED, SAVED))
    return [str(each.message) for each in said]


def test_report_that_differs_is_kept_under_the_time_it_was_saved(tmp_path):
    assert write(tmp_path, b"signed") == []
    (notice,) = write(tmp_path, b"new")
    assert notice == f"the earlier {tmp_path / 'report.xlsx'} differs from the new one, and is kept as {KEPT}"
    assert contents(tmp_path) == {KEPT: b"signed", "report.xlsx": b"new", "summary.csv": b"new"}


def test_each_different_report_is_kept_once(tmp_path):
    said = [write(tmp_path, report) for report in (b"a", b"a", b"b", b"a", b"b", b"c", b"c")]
    assert [len(each) for each in said] == [0, 0, 1, 1, 1, 1, 0] and said[4][0].endswith(KEPT)
    second = KEPT.replace(".", "_2.")
    assert contents(tmp_path) == {KEPT: b"a", second: b"b", "report.xlsx": b"c", "summary.csv": b"c"}


@pytest.mark.parametrize("step", ["open", "replace"])
def test_report_that_is_open_in_excel_stops_the_write_with_nothing_changed(tmp_path, monkeypatch, step):
    write(tmp_path, b"signed")
    before, original = contents(tmp_path), getattr(Path, step)

    def locked(path, *arguments, **options):
        if path.name == "report.xlsx":
            raise PermissionError(13, "Permission denied")
        return original(path, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match=r"report\.xlsx: .* open in Excel"):
        patch.setattr(disk, "_WAITS", ())
        patch.setattr(Path, step, locked)
        write(tmp_path, b"new")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", ["summary.csv", "report.xlsx"])
def test_write_that_fails_halfway_keeps_the_report_and_says_where(tmp_path, monkeypatch, failing):
    write(tmp_path, b"signed")
    replace = Path.replace

    def drive_goes(path, target):
        if target.name == failing:
            raise OSError(5, "Input/output error")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", drive_goes)
    with pytest.warns(match=KEPT), pytest.raises(OutputError, match=failing):
        write_files({tmp_path / "summary.csv": b"new", tmp_path / "report.xlsx": b"new"})
    assert contents(tmp_path)[KEPT] == b"signed"


def test_workbook_with_the_longest_name_is_kept(tmp_path):
    (target := tmp_path / ("x" * 250 + ".XLSX")).write_bytes(b"signed")
    write_files({target: b"new"})
    assert sorted(contents(tmp_path).values()) == [b"new", b"signed"]


def write_pack(folder, **named):
    """Write some of a pack's files, each named by its ending, and return the notices."""
    pack = {ending: folder / f"results.{ending}" for ending in ("json", "xlsx", "png")}
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        write_files({pack[ending]: content for ending, content in named.items()}, pack.values())
    for ending in named:
        os.utime(pack[ending], (SAVED, SAVED))
    return [str(each.message) for each in said]


@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_whole_pack_is_kept_under_its_own_names_if_any_file_of_it_differs(tmp_path, ending):
    assert write_pack(tmp_path, json=b"figures", xlsx=b"signed", png=b"chart") == []
    signed = contents(tmp_path)
    (tmp_path / "notes.txt").write_bytes(b"mine")
    (notice,) = write_pack(tmp_path, **{ending: b"new"})
    assert notice.endswith(f"are kept in {tmp_path / KEPT_PACK}")
    assert contents(tmp_path) == signed | {f"results.{ending}": b"new", "notes.txt": b"mine", KEPT_PACK: signed}


def test_each_different_pack_is_kept_once(tmp_path):
    said = [write_pack(tmp_path, json=figures) for figures in (b"a", b"a", b"b", b"a", b"b")]
    assert [len(each) for each in said] == [0, 0, 1, 1, 1]
    kept = {KEPT_PACK: {"results.json": b"a"}, f"{KEPT_PACK}_2": {"results.json": b"b"}}
    assert contents(tmp_path) == kept | {"results.json": b"b"}


def test_pack_that_cannot_be_kept_whole_is_not_replaced(tmp_path, monkeypatch):
    write_pack(tmp_path, json=b"figures", xlsx=b"signed")
    before, copy = contents(tmp_path), shutil.copy2

    def disk_fills(path, folder):
        if path.suffix == ".xlsx":
            raise OSError(28, "No space left on device")
        copy(path, folder)

    monkeypatch.setattr(shutil, "copy2", disk_fills)
    with pytest.raises(OutputError, match="No space"):
        write_pack(tmp_path, json=b"new", xlsx=b"new")
    assert contents(tmp_path) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run book.xlsx --out out", "report_to_sign"),
        ("compare book.xlsx --out out", "compare"),
        ("export book.xlsx --policy T1 -o out/review.xlsx", "review"),
    ],
)
def test_rerun_in_another_process_keeps_only_what_was_signed(cli, book, monkeypatch, command, name):
    monkeypatch.chdir(book.parent)
    again = [sys.executable, "-m", "tradlife", *command.split()]
    assert cli(*command.split()).code == 0
    before = contents(out := book.parent / "out")
    (signed := out / f"{name}.xlsx").write_bytes(b"signed")
    os.utime(signed, (SAVED, SAVED))
    said = subprocess.run(again, capture_output=True, text=True, check=True).stderr
    is_pack = "--out" in command
    kept = KEPT_PACK if is_pack else KEPT.replace("report", name)
    assert contents(out) == before | {kept: before | {signed.name: b"signed"} if is_pack else b"signed"}
    assert said.count(" kept ") == 1 and kept in said
