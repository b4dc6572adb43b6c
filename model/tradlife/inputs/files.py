"""Opening an input file, and remembering exactly what was read."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from tradlife.errors import InputError

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Source:
    """What a run read. ``path`` is None for a DataFrame."""

    name: str
    sha256: str
    path: Path | None


def read_file(path: PathLike) -> tuple[bytes, Source]:
    """The file's content, read once, so that its hash is of what was valued."""
    path = Path(path).expanduser()
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{path}: cannot be read ({cause})") from None
    if not content:
        raise InputError(f"{path.name}: the file is empty")
    return content, Source(path.name, hashlib.sha256(content).hexdigest(), path.resolve())


def decode(content: bytes, name: str, notices: list[str]) -> str:
    """The text of a file as Excel, Notepad or a database saved it."""
    if content.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        encodings = ["utf-32"]
    elif content.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-16"]
    elif b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        if encoding == "cp1252":
            notices.append(f"{name}: not UTF-8, so it was read as Windows-1252")
        return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError(f"{name}: this is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8")
