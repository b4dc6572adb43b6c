"""A working copy's edits, and an upgrade, as the terminal shows them."""

import difflib
import textwrap
from collections.abc import Sequence
from typing import Any

from tradlife.models.saved.edits import Difference
from tradlife.models.saved.members import Member
from tradlife.models.saved.merging import Carried
from tradlife.support.text import printable
from tradlife.valuation.result import FORMAT_VERSION
from tradlife.version import __version__


def difference_document(found: Difference) -> dict[str, Any]:
    """What ``tradlife diff --json`` prints."""
    edits = [edit.to_dict() for edit in found.edits or ()]
    return {"format_version": FORMAT_VERSION, "release": found.release, "sha256": found.sha256, "edits": edits}


def show_difference(name: str, found: Difference) -> None:
    """Print each edit of a working copy, with its formula set against the release's."""
    print(printable(f"{name}: {found}; SHA-256 {found.sha256}"))
    if found.edits:
        print("Lines with - are only in the release, and those with + only in your copy.")
    for edit in found.edits or ():
        print(printable(f"\n{edit.key}: {edit.kind}, {edit.change}"))
        if edit.kind != "space":
            print(printable(_against(edit.before, edit.after)))


def show_conflicts(conflicts: Sequence[Carried], release: str) -> None:
    """Print, for each conflict of an upgrade, how the user and this release have each changed ``release``."""
    for conflict in conflicts:
        print(printable(f"{conflict.edit.key}\n\n  Your change to {release}:"))
        print(printable(_against(conflict.edit.before, conflict.edit.after)))
        moved = f", in {conflict.target.space}" if conflict.target != conflict.edit.key else ""
        theirs = _against(conflict.edit.before, conflict.theirs)
        print(printable(f"\n  The change in {__version__}{moved}:\n{theirs}\n"))


def _against(before: Member | None, after: Member | None) -> str:
    old, new = (member.text.splitlines() if member else [] for member in (before, after))
    lines = []
    for kind, start, end, first, last in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        lines += [f"{' ' if kind == 'equal' else '-'} {line}" for line in old[start:end]]
        lines += [f"+ {line}" for line in new[first:last] if kind != "equal"]
    return textwrap.indent("\n".join(line.rstrip() for line in lines), "  ")
