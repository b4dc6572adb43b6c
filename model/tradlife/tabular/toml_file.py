"""Reading the TOML files that hold settings: run files, regimes, risks and drivers."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from tradlife.errors import InputError
from tradlife.support.disk import user_path
from tradlife.tabular.files import PathLike, Source, decode, read_file

FORMAT = 1
SLASHES = "Write a path with forward slashes, or in single quotes"

_Schema = TypeVar("_Schema", bound=BaseModel)


class Section(BaseModel):
    """A table of a settings file, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


def read_toml(path: PathLike, notices: list[str]) -> tuple[dict[str, Any], Source]:
    """Read a TOML file's keys, less ``format``, which must be one that this release knows."""
    if advice := notepad_advice(user_path(path)):
        raise InputError(f"{path}: there is no such file{advice}")
    content, source = read_file(path)
    lines = decode(content, source.name, notices).splitlines()
    try:
        document = tomllib.loads("\n".join(lines))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source.name}: this is not valid TOML: {_syntax_fault(str(error), lines)}") from None
    if (version := document.pop("format", FORMAT)) != FORMAT:
        advice = "; write it without quotes" if isinstance(version, str) else ""
        raise InputError(f"{source.name}: format is {version!r}, but this tradlife reads format {FORMAT}{advice}")
    return document, source


def notepad_advice(path: Path) -> str:
    """The end of a message about a missing file, if it is there with .txt after its name. Otherwise it is empty."""
    if path.exists() or not (saved := Path(f"{path}.txt")).is_file():
        return ""
    return f". There is {saved.name}: Notepad adds .txt, and Windows may hide it. Rename that file to {path.name}"


def unseen_character(text: str) -> str | None:
    """Name the first character of the text that looks like a space, or like nothing, but is not a plain space."""
    for character in text:
        if not character.isprintable():
            name = "tab" if character == "\t" else unicodedata.name(character, "control character").lower()
            return f"a {name.replace('no-break', 'non-breaking')} (U+{ord(character):04X})"
    return None


def validated(schema: type[_Schema], document: dict[str, Any], where: str) -> _Schema:
    """Check a document against a schema, and raise an InputError with each key that does not fit."""
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        raise InputError(f"{where}: {'.'.join(map(str, f['loc']))} {_cause(f)}" for f in error.errors()) from None


def _syntax_fault(error: str, lines: list[str]) -> str:
    """The parser's message, with advice that fits the place at which it stopped."""
    place = re.search(r"at line (\d+), column (\d+)", error)
    line = lines[int(place[1]) - 1] if place else lines[-1]
    if place and (unseen := unseen_character(line[int(place[2]) - 1 : int(place[2])].strip("\t"))):
        return f"{place[0]} there is {unseen}, as pasted text often has. Delete it, or type a plain space"
    if "Invalid value" in error:
        error += ". Put text in straight double quotes, and a number with a decimal point"
    elif re.match(r"[^#=]*=\s*[-+]?\d+[, ]\d", line):
        error += ". Write a number with a decimal point, and nothing between its thousands: 1000, or 0.5"
    has_escape = re.search(r"""=\s*(?:"[^"]*|[^'"#]*)\\""", line)
    return f"{error}. {SLASHES}" if has_escape else error


def _cause(fault: Any) -> str:
    if fault["type"] == "missing":
        return "is missing"
    if fault["type"] == "extra_forbidden":
        return "is not a key of this file"
    return f"is {fault['input']!r}, but {fault['msg'].replace('Input should', 'it should')}"
