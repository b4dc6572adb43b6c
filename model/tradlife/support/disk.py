"""File operations that also hold on Windows, with its network drives and virus scanners."""

import os
import shutil
import tempfile
import time
import weakref
from contextlib import suppress
from pathlib import Path

_WAITS = (0.05, 0.1, 0.25, 0.5, 1.0)
"""The seconds to wait between tries to move a file, as a virus scanner holds a new one for a moment."""


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as the user typed it, with ~ read as the home folder. Excel's ~$book.xlsx is just a name."""
    found = Path(path)
    return found.expanduser() if found.parts[:1] == ("~",) else found


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths that exist are one file or folder. Some drives give every file the inode 0."""
    stats = first.stat(), second.stat()
    if all(stat.st_ino for stat in stats):
        return os.path.samestat(*stats)
    return str(first.resolve()).casefold() == str(second.resolve()).casefold()


def move_over(source: Path, target: Path) -> None:
    """Replace the target in one step, waiting a little if either is locked."""
    for wait in _WAITS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(wait)
    source.replace(target)


def discard(path: Path) -> None:
    """Remove a temporary file. One that is locked is left: it does no harm."""
    with suppress(OSError):
        path.unlink()


class ScratchFolder:
    """A temporary folder, removed after a ``with`` block or else with this object. What is locked is left.

    On a locked folder, tempfile's own class raises an error or, in Python 3.11, tries again without end.
    """

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="tradlife-"))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *_: object) -> None:
        self.remove()
