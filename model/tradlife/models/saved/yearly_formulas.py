"""The formulas that an upgrade has carried from the first release, whose steps were always years.

In a monthly book such a formula may charge a year's amount every month. The upgraded model lists each in a reference,
with a fingerprint of its code, so that monthly runs can name those that the user has neither edited nor checked.
"""

import ast
import json
import re
import zlib
from collections.abc import Mapping
from pathlib import Path

from tradlife.models.saved.edits import YEARLY
from tradlife.models.saved.folder import files_in
from tradlife.models.saved.members import Key, Member, members_of, saved_value
from tradlife.tabular import names


def listing(cells: Mapping[Key, Member]) -> Member:
    """The reference that lists some cells as written for yearly steps."""
    text = " ".join(f"{key}:{_fingerprint(member)}" for key, member in cells.items())
    return Member("reference", ("value", repr(text)), f"{YEARLY.name} = {json.dumps(text, ensure_ascii=False)}")


def unchecked_formulas(folder: Path) -> list[str]:
    """For a monthly book, a notice that names the listed formulas which are still as they were carried."""
    if not (listed := str(saved_value(folder, YEARLY) or "").split()):
        return []
    cells = {str(key): member for key, member in members_of(files_in(folder)).items() if member.kind == "cell"}
    entries = (entry.partition(":") for entry in listed)
    found = [name for name, _, fingerprint in entries if name in cells and _fingerprint(cells[name]) == fingerprint]
    if not found:
        return []
    return [
        f"this book has monthly steps, but your formulas for {names.listed(found)} were written for yearly ones. "
        "Here t counts months and an amount is that of one month, so divide a yearly amount by year_len(). "
        f"Edit each, or if they are right as they are, set {YEARLY} = None and save the model"
    ]


def _fingerprint(cell: Member) -> str:
    """A hash of a formula's code. Its docstring, comments and layout, and the version of Python, do not change it."""
    node = ast.parse(cell.text).body[0]
    if isinstance(node, ast.FunctionDef) and ast.get_docstring(node) is not None:
        del node.body[0]
    code = re.sub(r"""[\s'"\\]""", "", ast.unparse(node))
    return f"{zlib.crc32(code.encode()):08x}"
