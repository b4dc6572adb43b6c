"""Carries a working copy's edits onto this release's model. Where both have changed a thing, the user must choose."""

import ast
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from tradlife.models.saved import releases
from tradlife.models.saved.edits import Edit
from tradlife.models.saved.members import FILE, RULE, Key, Member, Members, home_of, lineage
from tradlife.version import __version__


@dataclass(frozen=True)
class Carried:
    """An edit, the place that it has in this release, and what this release has there."""

    edit: Edit
    target: Key
    theirs: Member | None
    is_conflict: bool


def carried(edit: Edit, release: str) -> Carried:
    """Find an edit's place in this release. Its cell may have moved to a base space, and a new name may be taken."""
    base, new = releases.shipped(release), releases.shipped()
    heirs = [key.space for key in new if not key.name and edit.key.space in ("", *lineage(new, key.space))]
    home = home_of(new, edit.key)
    if home is None and edit.before is None and edit.key.name[:1] not in ("", "_"):
        others = (Key(space, edit.key.name) for space in heirs)
        home = next((found for key in others if not home_of(base, key) and (found := home_of(new, key))), None)
    theirs = home and new[home]
    is_override = edit.before is not None and edit.key not in base
    is_conflict = _code(theirs) not in (_code(edit.before), _code(edit.after))
    if edit.kind == "space":
        is_conflict = edit.after is not None and theirs is not None
    return Carried(edit, edit.key if is_override or home is None else home, theirs, is_conflict)


def merged(changes: Collection[Carried], inputs: Members, own_files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of this release's model with the user's changes. Data that was saved with the copy goes along."""
    members = releases.shipped() | inputs
    for change in changes:
        if change.edit.after is not None:
            members[change.target] = change.edit.after
        else:
            members.pop(change.target, None)
    files = {name: content for name, content in own_files.items() if name.rpartition("/")[2] != FILE}
    files["_system.json"] = (own := releases.files_of(__version__))["_system.json"]
    header = own[FILE].decode().replace("\r\n", "\n").partition("\n\n")[0]
    for space in (key.space for key in members if not key.name):
        files["/".join([*filter(None, space.split(".")), FILE])] = _file(members, space, header).encode()
    return files


def uses_t_as_a_number(edit: Edit) -> bool:
    """Whether the edit does more with t than hand it, or a neighbour of it, to other cells."""

    def uses(member: Member | None) -> set[str]:
        lines = re.sub(r'(?s)""".*?"""', "", member.text).splitlines() if member and member.kind == "cell" else []
        return {line for line in lines if re.search(r"\bt\b", re.sub(r"[\w\]]\((t( [+-] 1)?)[,):]|#.*", "", line))}

    return bool(uses(edit.after) - uses(edit.before))


def _code(member: Member | None) -> object:
    """The part of a member that decides its figures: it has no docstring, annotation or comment."""
    if member is None or not member.text.startswith(("def ", "#")):
        return member
    tree = ast.parse(member.text)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            node.body, node.returns = node.body[ast.get_docstring(node) is not None :], None
        elif isinstance(node, ast.arg):
            node.annotation = None
    return ast.dump(tree)


def _file(members: Members, space: str, header: str) -> str:
    """The text of a space's file, as modelx lays it out."""
    own = {key.name: member for key, member in members.items() if key.space == space and key.name}
    paths = (key.space.rpartition(".") for key in members if key.space and not key.name)
    children = ",\n".join(f'    "{name}"' for parent, _, name in paths if parent == space)
    plain = {"_formula": "None", "_bases": "[]"} if space else {"_name": '"TradLife_A_EX1"'}
    parts = [header, *([own["_doc"].text] if "_doc" in own else []), "from modelx.serialize.jsonvalues import *"]
    for name, text in (plain | {"_allow_none": "None"}).items():
        parts.append(own[name].text if name in own else f"{name} = {text}")
    parts.append(f"_spaces = [\n{children}\n]" if children else "_spaces = []")
    for kind, title, gap in (("cell", "Cells", "\n"), ("reference", "References", "")):
        if texts := [member.text + gap for member in own.values() if member.kind == kind]:
            parts += [f"{RULE}\n# {title}", *texts]
    return "\n\n".join(parts) + "\n"
