"""The model as each release shipped it."""

import zipfile
from functools import cache

from tradlife.models.saved.folder import files_in
from tradlife.models.saved.members import Key, Members, members_of
from tradlife.support import paths
from tradlife.version import __version__

MARK = Key("Inputs", "release")
FIRST = "0.1.0"
"""It has no mark."""


def known() -> list[str]:
    """Their numbers."""
    return sorted({__version__, *(file.stem for file in paths.RELEASES.glob("*.zip"))})


@cache
def files_of(release: str) -> dict[str, bytes]:
    """As ``files_in`` gives them."""
    if release == __version__:
        return files_in(paths.MODEL)
    with zipfile.ZipFile(paths.RELEASES / f"{release}.zip") as archive:
        return {name: archive.read(name) for name in sorted(archive.namelist())}


@cache
def shipped(release: str = __version__) -> Members:
    """Its members."""
    return members_of(files_of(release))


def release_of(members: Members) -> str:
    """The one that a model was made from."""
    if MARK in members:
        return str(members[MARK].meaning[1]).strip("'")
    return __version__ if Key("Timing", "") in members else FIRST
