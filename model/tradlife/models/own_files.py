"""The files outside its folder that a model reads for itself: those attached to it, and those that its edits name."""

import ast
import glob
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath

from tradlife.errors import InputError
from tradlife.models.plan import Module, Plan
from tradlife.models.saved.edits import FILES
from tradlife.models.saved.folder import namesake
from tradlife.support.disk import user_path
from tradlife.tabular.files import Source

_ENDINGS = "csv|tsv|txt|dat|xls[xmb]?|ods|parquet|feather|json|toml|ya?ml|xml|pkl|pickle|np[yz]|h5|db|sqlite|gz|zip"
_ENDING, _DATA_FILE = re.compile(rf"(?i)\.({_ENDINGS})\b"), re.compile(rf"(?i).*\.({_ENDINGS})")


@dataclass(frozen=True)
class OwnFiles:
    """A model's own files by their roles in the record, and notices of any that may not be what is meant."""

    sources: dict[str, Source]
    notices: list[str]


def own_files(plan: Plan, folder: Path) -> OwnFiles:
    """Find a model's own files before it runs, so that no output can take the place of one."""
    folder, notices = folder.resolve(), []
    found = attached_files(plan, folder)
    for member, pattern in sorted({(m, text) for m, text in _texts(plan) if _DATA_FILE.fullmatch(text)}):
        found += (matches := _matches(pattern, folder))
        if not matches:
            notices.append(
                f"{member} names the file {pattern}, which was not found. If it is read, the record lacks its hash, "
                'and an output could overwrite it: name it in full, as in _model.path.parent / "tables/lapse.csv"'
            )
    outside = sorted({file for file in found if not file.is_relative_to(folder)})  # the model's hash covers the rest
    for file in outside:
        if not file.is_relative_to(folder.parent) and (own := namesake(file, folder)) and own.resolve() != file:
            notices.append(f"the model reads {file}, and not {own} in its own working copy")
    sources = (Source(file.name, file_hash(file), file) for file in outside)
    return OwnFiles({f"model file {number}": source for number, source in enumerate(sources, 1)}, notices)


def attached_files(plan: Plan, folder: Path) -> list[Path]:
    """The files that new_pandas, new_module and their like have attached to a model, where they exist."""
    return [file for name in plan.attached if (file := (folder / name).resolve()).is_file()]


def file_hash(file: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with file.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file}: the model names this file, but it cannot be read ({error.strerror})") from None


def _texts(plan: Plan) -> Iterator[tuple[str, str]]:
    """The texts in edited formulas, in kept modules and in references, each after the name of its member."""
    for formula in set(plan.formulas()):
        if _ENDING.search(formula.source) and formula.is_edited:
            yield from ((str(formula), text) for text in _patterns(ast.parse(formula.source.strip())))
    for space in plan.spaces():
        for name, value in space.references.items():
            if isinstance(value, Module) and value.source:
                yield from ((f"the module {name}", text) for text in _patterns(ast.parse(value.source)))
            elif (".".join(space.path), name) not in FILES:
                yield from ((f"the reference {name}", glob.escape(str(part))) for part in _paths_in(value))


def _paths_in(value: object) -> Iterable[str | PurePath]:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
    return (part for part in parts if isinstance(part, str | PurePath))


def _patterns(node: ast.AST) -> Iterator[str]:
    """The patterns of the files that some code names. A docstring names none."""
    if _DATA_FILE.fullmatch(pattern := _pattern(node)):
        yield pattern
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from _patterns(child)


def _pattern(node: ast.AST) -> str:
    """An expression as a pattern of paths, with * for each part that is worked out, and without such a first folder."""
    match node:
        case ast.Constant(str(text)):
            return glob.escape(text)
        case ast.JoinedStr(parts):
            return "".join(map(_pattern, parts)).removeprefix("*/")
        case ast.BinOp(left, ast.Add(), right):
            return (_pattern(left) + _pattern(right)).removeprefix("*/")
        case ast.BinOp(left, ast.Div(), right):
            return f"{_pattern(left)}/{_pattern(right)}".removeprefix("*/")
    return "*"


def _matches(pattern: str, folder: Path) -> list[Path]:
    """The files that fit a pattern beside the model, or else inside it, or else in the working directory."""
    path = user_path(re.sub(r"\*+", "*", pattern))
    if path.stem == "*":  # it would take in the results of earlier runs too
        return []
    for root in (folder.parent, folder, Path()):
        if found := [file for file in (root / path.anchor).glob(str(path.relative_to(path.anchor))) if file.is_file()]:
            return [file.resolve() for file in found]
    return []
