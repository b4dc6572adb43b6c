"""A run file: a short TOML file that says what to value, so that nothing is left to the command line."""

import datetime
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from tradlife.errors import InputError
from tradlife.inputs.data.adjustment import checked_va
from tradlife.inputs.layout.kinds import currency_code
from tradlife.inputs.paths.for_book import checked_choice
from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.inputs.subject import Entity, Subject
from tradlife.support.disk import user_path
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.tabular.toml_file import SLASHES, Section, notepad_advice, read_toml, unseen_character, validated

NAME = "run.toml"
PATHS = ("book", "policies", "assets", "curve", "regime", "model", "paths")
_ENDINGS = (".toml", ".toml.txt")
"""A run file's name ends in one of these. Notepad gives it the second."""


class Unnamed:
    """Marks an argument's default, which a run file may replace, unlike the same value given by the caller."""


class _UnnamedNumber(Unnamed, int): ...


class _UnnamedText(Unnamed, str): ...


FIRST_SCENARIO = _UnnamedNumber(1)
USUAL_METHOD = _UnnamedText("recursive")


class _RunFile(Section):
    book: str
    entity: str | None = None
    date: datetime.date | None = None
    currency: str | None = None
    policies: str | None = None
    assets: str | None = None
    curve: str | None = None
    country: str | None = None
    ufr: float | None = None
    alpha: float | None = None
    va: Any = None
    paths: Any = None
    seed: int | None = None
    scenario: int | None = None
    regime: str | None = None
    model: str | None = None
    method: Literal["recursive", "nested"] | None = None
    cells: list[str] | None = None
    sensitivities: dict[str, Any] | None = None


def subject_of(book: PathLike | None = None, **options: Any) -> Subject:
    """Say what to value, from a workbook, a run file or its folder. Any ``options`` given override a run file."""
    given = {name: value for name, value in options.items() if value is not None and not isinstance(value, Unnamed)}
    if file := find_run_file(book):
        subject = replace(read_run_file(file, given), **given)
        _check_rates(subject, file.name, given)
        return subject
    if book is not None and (folder := user_path(book)).is_dir():
        if advice := notepad_advice(folder / NAME):
            raise InputError(f"{book}: this folder has no {NAME}{advice}")
        others = [path.name for path in sorted(folder.iterdir()) if path.name.lower().endswith((".xlsx", *_ENDINGS))]
        advice = f". It has {names.listed(others[:6])}" if others else ""
        raise InputError(f"{book}: this folder has no {NAME}, so name a workbook or a run file{advice}")
    return Subject(book, **given)


def find_run_file(path: PathLike | None) -> Path | None:
    """The run file that a path names, itself or as its folder. A workbook's path gives None."""
    if path is None:
        return None
    found = user_path(path)
    if found.name.lower().endswith(_ENDINGS) and not found.is_dir():
        return found
    return found / NAME if (found / NAME).is_file() else None


def read_run_file(path: Path, overridden: Collection[str] = ()) -> Subject:
    """Read a run file. Its paths count from its own folder, and must exist unless their keys are ``overridden``."""
    document, source = read_toml(path, said := list[str]())
    known = [name for name in _RunFile.model_fields if name not in document]
    if slips := {key: meant for key in document.keys() - _RunFile.model_fields.keys() if (meant := _meant(key, known))}:
        raise InputError(f"{source.name}: {key} is not a key of this file; did you mean {slips[key]}?" for key in slips)
    if faults := [*_sensitivity_faults(document.get("sensitivities", {}))]:
        raise InputError(f"{source.name}: {fault}" for fault in faults)
    if "book" not in document:
        raise InputError(f'{source.name}: this is not a run file, which names a workbook, as in book = "book.xlsx"')
    if isinstance(text := document.get("date"), str):
        try:
            document["date"] = datetime.date.fromisoformat(text)
        except ValueError:
            raise InputError(f"{source.name}: date is {text!r}; write it as 2026-12-31") from None
    values = validated(_RunFile, document, source.name).model_dump(exclude_none=True)
    problems = []
    try:
        values["paths"], _ = checked_choice(values.pop("paths", None), values.get("seed"))
    except InputError as error:
        problems.append(f"{source.name}: {error}")
    for name in (name for name in PATHS if isinstance(values.get(name), str) and name not in overridden):
        if name != "regime" or values[name].lower() not in shipped_regimes():
            typed, values[name] = values[name], path.parent / user_path(values[name].replace("\\", "/"))
            if fault := _path_fault(name, typed, values[name], path):
                problems.append(f"{source.name}: {name} is {typed!r}, {fault}")
    try:
        currency = currency_code(values.pop("currency")) if "currency" in values else None
    except ValueError as error:
        problems.append(f"{source.name}: currency {error}")
    try:
        checked_va(values.get("va"))
    except InputError as error:
        problems.append(f"{source.name}: {error}")
    if problems:
        raise InputError(problems)
    entity = Entity(values.pop("entity", "").strip() or None, values.pop("date", None), currency, source, tuple(said))
    return Subject(**values, entity=entity)


def _meant(key: str, known: list[str]) -> str | None:
    others = {"workbook": "book", "holdings": "assets", "company": "entity", "valuationdate": "date"}
    others |= {"sensitivity": "sensitivities", "policy": "policies", "extract": "policies"}
    return others.get(names.fold(key)) or {name: name for name in known}.get(key.lower()) or names.mistyped(key, known)


def _sensitivity_faults(tables: Any) -> Iterator[str]:
    """What is wrong with the form of a run file's sensitivities. Only the model can say which references there are."""
    if not isinstance(tables, dict) or not all(isinstance(changes, dict) for changes in tables.values()):
        yield 'each sensitivity needs a line such as [sensitivities."its name"], and below that its changes'
        return
    for label, changes in tables.items():
        if not label.strip() or not label.isprintable() or not changes:
            yield f"sensitivity {label!r} needs a printable name, and at least one change such as mortality = 1.1"
        for key, value in changes.items():
            if key in (*_RunFile.model_fields, "format"):
                yield f"{key} has become part of sensitivity {label!r}; move its line above the first [sensitivities]"
            elif not isinstance(value, int | float) or not math.isfinite(value):
                yield f"in sensitivity {label!r}, {key} is {value!r}; write a plain number, such as 1.1 or 0.01"


def _path_fault(key: str, typed: str, path: Path, run_file: Path) -> str | None:
    if not typed.strip():
        return "which names nothing; take the line out"
    if path.exists():
        return None
    if re.search("[\b\t\n\f\r]", typed) and b"\\" in run_file.read_bytes():
        return f"in which a backslash has made a control character. {SLASHES}"
    if unseen := unseen_character(typed):
        return f"which has {unseen}, and no file has that name; type it again"
    shipped = f", nor is it one of {names.listed(shipped_regimes(), 'or')}" if key == "regime" else ""
    return f"but there is no {path}{notepad_advice(path) or shipped}"


def _check_rates(subject: Subject, name: str, given: Collection[str]) -> None:
    """Refuse lines of a run file that contradict the other choices of interest rates, and name that file."""
    if subject.curve is None:
        if idle := [
            key for key in ("country", "ufr", "alpha") if key not in given and getattr(subject, key) is not None
        ]:
            raise InputError(f"{name}: it has {names.listed(idle)} for a curve file, but no curve is named")
    elif subject.scenario != 1 and (own := [key for key in ("curve", "scenario") if key not in given]):
        raise InputError(
            f"{name}: scenario {subject.scenario} was asked for, but the curve {Path(subject.curve).name} replaces the "
            f"Scenarios table; take the line for {names.listed(own, 'or')} out of this run file"
        )
