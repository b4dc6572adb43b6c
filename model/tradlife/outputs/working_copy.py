"""A user's own copy of the model and the sample, to edit."""

import datetime
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from tradlife.errors import OutputError
from tradlife.inputs import run_file
from tradlife.inputs.regime.read_regime import DEFAULT, OWN_NAME
from tradlife.models.saved.folder import files_in
from tradlife.outputs.files import check_targets, write_files
from tradlife.support import paths

BOOK_NAME, OPENING_BOOK, OPENING_NAME = "book.xlsx", "book_2026-06-30.xlsx", "opening.toml"
_MEANINGS = {
    run_file.NAME: "what to value: every command takes this file, or its folder",
    OPENING_NAME: "the same for the quarter-end before, for tradlife change",
    paths.MODEL.name: "the model: open it in Spyder, edit it and save it",
    "book": "the synthetic sample: put your own data in it",
    OPENING_BOOK: "the workbook as it was at the quarter-end before",
    "extract": "a synthetic quarter-end extract",
    "holdings": "synthetic holdings at that quarter-end",
    "curve": "synthetic spot rates at that date",
    OWN_NAME: "a regime to change",
}
"""What each file of a working copy is, by the start of its name."""
_TO_EDIT = {"book": BOOK_NAME, "regime": OWN_NAME, "model": paths.MODEL.name}


def _quarter_ends(entity: str, **opening: str) -> dict[str, dict[str, str]]:
    """A sample's two runs. They share no file, so that an edit shows as a step between them."""
    return {
        name: {"entity": entity, "policies": f"extract_{date}.csv", "assets": f"holdings_{date}.csv", **own}
        for name, date, own in (
            (run_file.NAME, "2026-09-30", _TO_EDIT),
            (OPENING_NAME, "2026-06-30", {"book": OPENING_BOOK, **opening, "regime": DEFAULT}),
        )
    }


_RUNS = {
    "simple": {run_file.NAME: {"entity": "Synthetic sample", **_TO_EDIT}},
    "insurer": _quarter_ends("Synthetic Life", curve="curve_2026-06-30.csv"),
    "savings": _quarter_ends("Synthetic Savings"),
}
_FOLDERS = {"insurer": paths.INSURER, "savings": paths.SAVINGS}
_REFERENCES = {"book": "book_file", "policies": "policy_file", "assets": "asset_file"}
_KEYS = {
    "entity": '"Its name"',
    "date": "2026-12-31  # if the book has no ValuationDate",
    "currency": '"EUR"  # if the book has no Currency',
    "book": '"book.xlsx"',
    "policies": '"extract.csv"  # in place of PolicyData',
    "assets": '"holdings.csv"  # in place of the table Assets',
    "curve": '"EIOPA.xlsx"  # in place of Scenarios',
    "va": '"published"  # the volatility adjustment of that file, or a rate such as 0.0014',
    "paths": '1000  # to value guarantees: a number of paths to generate, or a file such as "paths.csv"',
    "regime": '"solvency2"',
    "model": f'"{paths.MODEL.name}"',
    "method": '"nested"  # without it, recursive unless an edit needs nested',
    "cells": '["claims_surr", "Portfolio.scr"]  # to add to the results',
}
_SENSITIVITY = """
# Your own sensitivities go last, each with its changes to the model's space Sensitivity.
# [sensitivities."pandemic and low rates"]
# mortality = 1.3
# rates = -0.01"""
_REGIME = f"""\
# Your own regime, which {run_file.NAME} names. It is its base, with the values that you set here.
# Below are all the keys, with the values of solvency2: to change one, take the # from the start of its line.
format = 1
base = "solvency2"
"""


def make_working_copy(folder: Path, sample: str = "simple") -> dict[str, str]:
    """Write a working copy, and return the name and the meaning of each part. Nothing that is there is replaced."""
    data = {BOOK_NAME: paths.SAMPLE_BOOK.read_bytes()} if sample == "simple" else files_in(_FOLDERS[sample])
    runs = _RUNS[sample]
    data |= {keys["book"]: data[BOOK_NAME] for keys in runs.values() if keys["book"] not in data}
    data |= {name: run_text(keys).encode() for name, keys in runs.items()} | {OWN_NAME: _regime().encode()}
    refuse_existing(folder, [paths.MODEL.name, *data])
    model, inputs = files_in(paths.MODEL), "Inputs/__init__.py"
    for key, name in runs[run_file.NAME].items():
        if reference := _REFERENCES.get(key):
            model[inputs] = model[inputs].replace(
                f"\n{reference} = None".encode(), f'\n{reference} = "{name}"'.encode()
            )
    write_working_copy(folder, model, data)
    return {
        name: text for start, text in _MEANINGS.items() for name in (paths.MODEL.name, *data) if name.startswith(start)
    }


def refuse_existing(folder: Path, names: Iterable[str]) -> None:
    """Fail if the folder has a file of any of the ``names``."""
    for name in names:
        if (folder / name).exists():
            raise OutputError(f"{folder / name}: it is already there, and is left as it is; choose another folder")


def write_working_copy(folder: Path, model: Mapping[str, bytes], others: Mapping[str, bytes]) -> None:
    """Write the model's files, and the others beside its folder."""
    files = {folder / paths.MODEL.name / name: content for name, content in model.items()}
    files |= {folder / name: content for name, content in others.items()}
    check_targets(files, [])
    write_files(files)


def run_text(keys: Mapping[str, Any], sensitivities: Mapping[str, Mapping[str, float]] | None = None) -> str:
    """A run file. The usual keys that it lacks are there as comments."""
    lines = ["# What to value. Paths count from this file's folder, and an option overrides a line.", "format = 1"]
    for key in {**_KEYS, **keys}:
        value = keys.get(key)
        lines.append(f"# {key} = {_KEYS[key]}" if value is None else f"{key} = {_toml(value)}")
    for name, changes in (sensitivities or {}).items():
        lines += ["", f"[sensitivities.{_toml(name)}]"]
        lines += [
            f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(by)}" for key, by in changes.items()
        ]
    if not sensitivities:
        lines.append(_SENSITIVITY)
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    return str(value) if isinstance(value, datetime.date) else json.dumps(value, ensure_ascii=False)


def _regime() -> str:
    shipped = (paths.REGIMES / "solvency2.toml").read_text(encoding="utf-8")
    lines = shipped[shipped.index("\n[") :].splitlines()
    return _REGIME + "".join(f"# {line}\n" if line[:1].isalpha() else f"{line}\n" for line in lines)
