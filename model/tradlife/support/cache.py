"""The folder in which work is kept between runs. Whatever is wrong with it or missing from it only slows a run.

An entry is written under another name and then moved into place, so two runs can share the folder. It starts with a
hash of its name and its content, so one that is damaged counts as missing.
"""

import hashlib
import os
import re
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

from tradlife.support.disk import discard, move_over

MOST_BYTES = 500_000_000
"""The size of the cache. Past it, the entries that have gone unused for longest are removed."""
_OURS = re.compile(r"[0-9a-f]{64}-.*\.(model|asked|tape|tmp)")
"""The names of our entries. The folder may hold the user's files too, and those are never removed."""
_HASH_BYTES = 32


def folder() -> Path:
    """The folder that TRADLIFE_CACHE names, or else ours among the user's caches."""
    return Path(os.environ.get("TRADLIFE_CACHE") or platformdirs.user_cache_dir("tradlife", False))


def read(name: str) -> memoryview | None:
    """An entry's content, or None if it is missing or damaged."""
    path = folder() / name
    try:
        stored = memoryview(path.read_bytes())
    except OSError:
        return None
    if stored[:_HASH_BYTES] != _hash(name, stored[_HASH_BYTES:]):
        return None
    with suppress(OSError):
        os.utime(path)  # which marks it as used
    return stored[_HASH_BYTES:]


def write(name: str, content: bytes) -> None:
    """Keep an entry, unless it would crowd out most of the others, or the folder cannot be written."""
    if len(content) > MOST_BYTES // 2:
        return
    path = folder() / name
    partial = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.writelines([_hash(name, content), content])
        move_over(partial, path)
    except OSError:
        discard(partial)
    room = MOST_BYTES
    for entry, size in _entries():
        if (room := room - size) < 0:
            discard(entry)


def names(start: str, ending: str) -> list[str]:
    """The entries whose names start and end so, with the last used first."""
    return [entry.name for entry, _ in _entries(start) if entry.suffix == ending]


def _entries(start: str = "") -> list[tuple[Path, int]]:
    """Our entries and the room that they take on a disk, with the last used first."""
    found = []
    with suppress(OSError), os.scandir(folder()) as files:
        for file in files:
            if file.name.startswith(start) and _OURS.fullmatch(file.name):
                with suppress(OSError):  # another run has just removed it
                    found.append((file.stat().st_mtime_ns, Path(file), file.stat().st_size + 4096))
    return [(path, size) for _, path, size in sorted(found, reverse=True)]


def _hash(name: str, content: bytes | memoryview) -> bytes:
    found = hashlib.sha256(name.encode())
    found.update(content)
    return found.digest()
