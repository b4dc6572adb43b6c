"""Recalculating workbooks with LibreOffice, and reading them."""

import functools
import os
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest


@functools.cache
def _profile():
    """LibreOffice's settings take a while to set up, so a test process keeps one set."""
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def recalculate(paths, folder):
    """Each workbook's values after LibreOffice has worked every formula out from nothing."""
    soffice = shutil.which("soffice") or shutil.which("libreoffice")
    if soffice is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice Calc is needed to recalculate workbooks")
    (folder / "bare").mkdir()
    for path in paths:
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(folder / "bare" / path.name, "w") as bare:
            for name in source.namelist():
                content = re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name))
                # Print titles make LibreOffice lay out every page as it loads, which takes seconds.
                bare.writestr(name, re.sub(rb'<definedName name="_xlnm.*?</definedName>', b"", content))
    command = [soffice, f"-env:UserInstallation={Path(_profile().name).as_uri()}", "--headless", "--convert-to", "xlsx"]
    files = [folder / "bare" / path.name for path in paths]
    subprocess.run([*command, "--outdir", folder / "done", *files], check=True, capture_output=True, timeout=400)
    return [cells(folder / "done" / path.name) for path in paths]


def cells(path, formulas=False):
    """Every filled cell by sheet and address, and each defined name's by that name."""
    workbook = openpyxl.load_workbook(path, read_only=True, data_only=not formulas)
    found = {(s.title, c.coordinate): c.value for s in workbook for row in s for c in row if c.value is not None}
    for name, defined in workbook.defined_names.items():
        found[name] = found.get(place(defined))
    workbook.close()
    return found


def place(defined_name):
    sheet, address = next(defined_name.destinations)
    return sheet, address.replace("$", "")


def column(found, sheet, header, first_row=6):
    """The cells under a header, by their address."""
    letters = next(
        key[1][:-1] for key, value in found.items() if key[0] == sheet and value == header and key[1][-1] == "4"
    )
    rows = ((sheet, f"{letters}{row}") for row in range(first_row, 400))
    return {key: found[key] for key in rows if key in found}


def changed(path, target, changes):
    """A copy with some cells typed over. A key is a defined name, or a sheet and an address."""
    workbook = openpyxl.load_workbook(path)
    for key, value in changes.items():
        sheet, address = place(workbook.defined_names[key]) if isinstance(key, str) else key
        workbook[sheet][address] = value
    workbook.save(target)
    return target


def assert_same(recalculated, stored):
    """To 1e-9 of each value, or 1e-9 outright for what is the small difference of two large ones."""
    differing = {
        key: (value, recalculated.get(key))
        for key, value in stored.items()
        if isinstance(value, float | int)
        and not (
            isinstance(recalculated.get(key), float | int)
            and abs(recalculated[key] - value) <= 1e-9 * max(1, abs(value))
        )
    }
    assert not differing
    words = {key: value for key, value in stored.items() if value in ("OK", "FAIL", "n/a", "comfortable", "adequate")}
    assert {key: recalculated[key] for key in words} == words
    assert not [value for value in recalculated.values() if isinstance(value, str) and value.startswith(("#", "Err:"))]


def cover(found, letters):
    """By label in the first column of the sheet Cover, what stands beside it in the columns with those letters."""
    labels = {key[1][1:]: text for key, text in found.items() if key[0] == "Cover" and key[1][0] == "A"}
    rows = {text: [found.get(("Cover", letter + row)) for letter in letters] for row, text in labels.items()}
    return {text: [value for value in row if value is not None] for text, row in rows.items()}
