"""The edits of a live model as it stands, saved or not."""

import ast
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from tradlife.models.plan import Link, Module, reference_of
from tradlife.models.saved.edits import Difference, difference, saved_difference
from tradlife.models.saved.folder import files_in
from tradlife.models.saved.members import Key, Member, Members, formula, members_of

_LONGEST = 4000


def live_difference(model: Any) -> Difference:
    """A live model's edits against its release. Its tables and typed values are shown, as a saved one's cannot be."""
    folder = Path(model.path)
    is_there = (folder / "_system.json").is_file()
    saved = members_of(files_in(folder)) if is_there else {}
    members = dict(_members(model, "", saved))
    on_disk = saved_difference(folder) if is_there else Difference("", None, "")
    found = difference(members, on_disk.sha256)
    return replace(found, is_saved=_summary(found) == _summary(on_disk))


def _summary(found: Difference) -> dict[Key, Any]:
    """Edits in a form that compares a live model with its files. Saved data cannot be compared without loading it."""

    def is_data(member: Member) -> bool:
        return member.kind == "reference" and member.meaning[1].startswith(("('", "data"))

    return {edit.key: "data" if edit.after and is_data(edit.after) else edit.after for edit in found.edits or ()}


def _members(space: Any, path: str, saved: Members) -> Iterator[tuple[Key, Member]]:
    yield Key(path, ""), Member("space", None, "a space")
    if space.doc:
        as_saved = saved.get(key := Key(path, "_doc"))
        doc = formula("setting", f'"""{space.doc}"""')
        yield key, as_saved if as_saved and ast.literal_eval(as_saved.text) == space.doc else doc
    yield Key(path, "_allow_none"), formula("setting", f"_allow_none = {space.allow_none}")
    if path:
        bases = tuple(base.fullname.partition(".")[2] for base in space._direct_bases)
        yield Key(path, "_bases"), Member("setting", bases, f"_bases = {list(bases)}")
        source = _source("_formula", space.formula) if space.formula else "_formula = None"
        yield Key(path, "_formula"), formula("setting", source)
        yield from _cells(space, path)
    own = space._impl.own_refs if path else space._impl.global_refs
    for name, reference in own.items():
        if not name.startswith("_") and not (path and reference.is_derived()):
            yield Key(path, name), _reference(name, reference_of(space if path else None, name, space.refs[name]))
    for name, child in (space.named_spaces if path else space.spaces).items():
        yield from _members(child, f"{path}.{name}".lstrip("."), saved)


def _cells(space: Any, path: str) -> Iterator[tuple[Key, Member]]:
    for name, cell in space.cells.items():
        if cell._is_defined():
            more = [] if cell.allow_none is None else [f"_allow_none = {cell.allow_none}"]
            more += [] if cell.is_cached else ["_is_cached = False"]
            yield Key(path, name), formula("cell", "\n\n".join([_source(name, cell.formula), *more]))
        if keys := cell._impl.input_keys:
            yield Key(path, f"{name}[...]"), _typed({(name, key): cell(*key) for key in keys})
    if typed := dict(_typed_in_items(space)):
        yield Key(path, "[...]"), _typed(typed)


def _typed_in_items(space: Any) -> Iterator[tuple[tuple[str, Any], Any]]:
    for item in space.itemspaces.values():
        for name, cell in item._impl.cells.items():
            yield from (((f"{item._get_repr()}.{name}", key), cell.data[key]) for key in cell.input_keys)


def _typed(values: dict[tuple[str, Any], Any]) -> Member:
    lines = sorted(f"{name}({', '.join(map(repr, key))}) = {value!r}" for (name, key), value in values.items())
    return Member("typed values", None, "\n".join(lines)[:_LONGEST])


def _source(name: str, live: Any) -> str:
    source = str(live.source).strip()
    return f"{name} = {source}" if source.startswith("lambda") else source


def _reference(name: str, value: Any) -> Member:
    if isinstance(value, Link):
        return Member("reference", ("link", path := ".".join(value.path)), f"{name} = {path}")
    if isinstance(value, Module):
        return Member("reference", ("module", value.name), f"{name} = the module {value.name}")
    is_plain = type(value) in (bool, int, float, str, type(None))
    return Member("reference", ("value", repr(value) if is_plain else "data"), f"{name} = {value!r}"[:_LONGEST])
