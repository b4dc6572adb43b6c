"""A run file: a short TOML file that says what to value, so that nothing is left to the command line."""

import datetime
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.layout.values import currency_code
from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.inputs.subject import Entity, Subject
from tradlife.support.disk import user_path
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.tabular.toml_file import Section, read_toml, validated

NAME = "run.toml"
PATHS = ("book", "policies", "assets", "curve", "regime", "model")
_SLASHES = "Write a path with forward slashes, or in single quotes"


class Unnamed(int):
    """A default that a run file may replace."""


FIRST_SCENARIO = Unnamed(1)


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
    scenario: int | None = None
    regime: str | None = None
    model: str | None = None


def subject_of(book: PathLike | None = None, **options: Any) -> Subject:
    """``book`` is a workbook, a run file or its folder. The ``options`` that are given override a run file."""
    given = {name: value for name, value in options.items() if value is not None and value is not FIRST_SCENARIO}
    file = find_run_file(book)
    if book is not None and file is None and user_path(book).is_dir():
        others = [path.name for path in sorted(user_path(book).iterdir()) if path.suffix.lower() in (".xlsx", ".toml")]
        advice = f". It has {names.listed(others[:6])}" * bool(others)
        raise InputError(f"{book}: this folder has no {NAME}, so name a workbook or a run file{advice}")
    return Subject(book, **given) if file is None else replace(read_run_file(file, given), **given)


def find_run_file(path: PathLike | None) -> Path | None:
    """The run file that a path names, itself or as its folder."""
    if path is None:
        return None
    found = user_path(path)
    return (
        found
        if found.suffix.lower() == ".toml" and not found.is_dir()
        else found / NAME
        if (found / NAME).is_file()
        else None
    )


def read_run_file(path: Path, overridden: Any = ()) -> Subject:
    """Its paths count from its own folder, and must be there unless they are ``overridden``."""
    try:
        document, source = read_toml(path, said := list[str]())
    except InputError as error:
        has_backslash = "not valid TOML" in str(error) and b"\\" in path.read_bytes()
        raise InputError(f"{error}. {_SLASHES}" if has_backslash else error.problems) from None
    known = [name for name in _RunFile.model_fields if name not in document]
    if slips := {key: meant for key in document.keys() - _RunFile.model_fields.keys() if (meant := _meant(key, known))}:
        raise InputError(f"{source.name}: {key} is not a key of this file; did you mean {slips[key]}?" for key in slips)
    if "book" not in document:
        raise InputError(f'{source.name}: this is not a run file, which names a workbook, as in book = "book.xlsx"')
    if isinstance(text := document.get("date"), str):
        try:
            document["date"] = datetime.date.fromisoformat(text)
        except ValueError:
            raise InputError(f"{source.name}: date is {text!r}; write it as 2026-12-31") from None
    values = validated(_RunFile, document, source.name).model_dump(exclude_none=True)
    problems = []
    for name in (name for name in PATHS if name in values and name not in overridden):
        if name != "regime" or values[name].lower() not in shipped_regimes():
            typed, values[name] = values[name], path.parent / user_path(values[name].replace("\\", "/"))
            problems += [f"{source.name}: {name} is {typed!r}, {fault}" for fault in _faults(name, typed, values[name])]
    try:
        currency = currency_code(values.pop("currency")) if "currency" in values else None
    except ValueError as error:
        problems.append(f"{source.name}: currency {error}")
    if problems:
        raise InputError(problems)
    entity = Entity(values.pop("entity", "").strip() or None, values.pop("date", None), currency, source, tuple(said))
    return Subject(**values, entity=entity)


def _meant(key: str, known: list[str]) -> str | None:
    others = {"workbook": "book", "holdings": "assets", "company": "entity", "valuationdate": "date"}
    return others.get(names.fold(key)) or {name: name for name in known}.get(key.lower()) or names.mistyped(key, known)


def _faults(name: str, typed: str, path: Path) -> list[str]:
    if not typed.isprintable():
        return [f"in which a backslash has made a control character. {_SLASHES}"]
    if not typed.strip():
        return ["which names nothing; take the line out"]
    shipped = f", nor is it one of {names.listed(shipped_regimes(), 'or')}" * (name == "regime")
    return [] if path.exists() else [f"but there is no {path}{shipped}"]
