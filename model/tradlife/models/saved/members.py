"""A model's cells, references and settings as text. Saved files are parsed, and nothing in them is run."""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from tradlife.errors import InputError

Kind = Literal["space", "setting", "cell", "reference", "typed values"]
FILE = "__init__.py"
RULE = "# " + "-" * 75
_SECTION = re.compile(r"# (-{20,}|Cells|References)\s*")


class Key(NamedTuple):
    """Names a member. ``space`` is a dotted path, and "" for the model. A space's own ``name`` is ""."""

    space: str
    name: str

    def __str__(self) -> str:
        return ".".join(filter(None, self)) or "the model"


@dataclass(frozen=True)
class Member:
    """A space, setting, cell or reference of a model, as text. Two are equal if their ``meaning`` is."""

    kind: Kind
    meaning: Any
    text: str = field(compare=False)


Members = dict[Key, Member]


def formula(kind: Kind, text: str) -> Member:
    """A member whose meaning is its text, apart from blank lines."""
    return Member(kind, tuple(line.rstrip() for line in text.splitlines() if line.strip()), text.strip())


def members_of(files: Mapping[str, bytes]) -> Members:
    """The members of a saved model, in the order of its files, with each space after its parent's own members."""
    found: Members = {}
    pending = [""]
    while pending:
        space = pending.pop()
        name = "/".join([*filter(None, space.split(".")), FILE])
        if name not in files:
            raise InputError(f"{name}: the model names this space, but the file is not there")
        own, children = _parsed(space, name, files[name])
        found |= own
        pending += (f"{space}.{child}".lstrip(".") for child in reversed(children))
    for name in files:
        *spaces, folder, cell = "", "", *name.split("/")
        if folder == "_data" and any(spaces):
            key = Key(".".join(filter(None, spaces)), f"{cell.replace('_dynamic_inputs', '')}[...]")
            found[key] = Member("typed values", None, "values typed over the formula")
    return found


def literal_of(member: Member | None) -> Any:
    """The value of a reference that is text or a number. Any other member gives None."""
    value = ast.literal_eval(member.meaning[1]) if member and member.meaning[0] == "value" else None
    return value if isinstance(value, str | int | float) else None


def saved_value(folder: Path, key: Key) -> Any:
    """The text or number that a model's folder has for a reference, or None. Only its space's file is read."""
    file = folder.joinpath(*key.space.split("."), FILE)
    return literal_of(_parsed(key.space, str(file), file.read_bytes())[0].get(key)) if file.is_file() else None


@lru_cache(maxsize=256)
def _parsed(space: str, name: str, content: bytes) -> tuple[Members, list[str]]:
    try:
        lines = content.decode("utf-8-sig").replace("\r\n", "\n").split("\n")
        body = ast.parse("\n".join(lines)).body
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{name}: this is not valid Python: {str(error).replace('<unknown>, ', '')}") from None
    references = [*map(str.strip, lines), "# References"].index("# References") + 1
    found, children, cell = {Key(space, ""): Member("space", None, "a space")}, [], None
    for node, text in _pieces(body, lines):
        value, own = getattr(node, "value", None), _name(node)
        if isinstance(node, ast.ImportFrom) or own == "_name":
            continue
        if own == "_spaces":
            children = _literal(value)
        elif own == "_bases":
            found[Key(space, own)] = Member("setting", tuple(_resolved(space, base) for base in _literal(value)), text)
        elif node is body[0] and not own:
            found[Key(space, "_doc")] = formula("setting", text)
        elif own and not own.startswith("_") and (isinstance(node, ast.FunctionDef) or node.lineno < references):
            found[cell := Key(space, own)] = formula("cell", text)
        elif own and node.lineno > references:
            found[Key(space, own)] = Member("reference", _reference(space, value), text)
        elif cell:  # such as _allow_none, or a lambda's docstring
            found[cell] = formula("cell", f"{found[cell].text}\n\n{text}")
        else:
            found[Key(space, own)] = formula("setting", text)
    return found, children


def _pieces(body: list[ast.stmt], lines: list[str]) -> Iterator[tuple[ast.stmt, str]]:
    """Each statement of a file, with its text and the comments above it."""
    starts = [node.lineno - 1 for node in body]
    for place in range(1, len(starts)):
        while (above := lines[starts[place] - 1]).startswith("#") and not _SECTION.fullmatch(above):
            starts[place] -= 1
    for node, (start, end) in zip(body, pairwise([*starts, len(lines)]), strict=False):
        yield node, "\n".join(line for line in lines[start:end] if not _SECTION.fullmatch(line)).strip()


def _name(node: ast.stmt) -> str:
    return str(getattr(node.targets[0], "id", "") if isinstance(node, ast.Assign) else getattr(node, "name", ""))


def _literal(node: Any) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        return ast.unparse(node)


def _resolved(space: str, relative: str) -> str:
    """The full path of a base space, from one that has a dot in front for each level that it goes up."""
    rest = relative.lstrip(".")
    return ".".join([*space.split(".")[: len(rest) - len(relative)], *filter(None, [rest])])


def _reference(space: str, node: Any) -> Any:
    match _literal(node):
        case ("Interface", (dots, *path), *_):
            parents = space.split(".")[: 1 - len(dots) or None] if space else []
            return "link", ".".join([*parents, *path])
        case ("Module", name):
            return "module", name
        case value:
            return "value", repr(value)


def lineage(members: Members, space: str) -> list[str]:
    """A space and all that it inherits from, each before its own bases."""
    bases = members[key].meaning if (key := Key(space, "_bases")) in members else ()
    every = [space, *(ancestor for base in bases for ancestor in lineage(members, base))]
    return list(dict.fromkeys(reversed(every)))[::-1]


def home_of(members: Members, key: Key) -> Key | None:
    """Where the cell or reference that a space has under a name is defined. Settings are not inherited."""
    spaces = [key.space] if key.name[:1] in ("", "_") else [*lineage(members, key.space), ""]
    return next((Key(space, key.name) for space in spaces if Key(space, key.name) in members), None)
