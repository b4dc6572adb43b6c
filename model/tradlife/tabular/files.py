"""Opening an input file, and remembering exactly what was read."""

import codecs
import hashlib
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tradlife.errors import InputError
from tradlife.support.disk import user_path
from tradlife.tabular import limits

PathLike = str | os.PathLike[str]
_CHUNK = 1 << 22


@dataclass(frozen=True)
class Source:
    """What a run read. ``path`` is None for a DataFrame."""

    name: str
    sha256: str
    path: Path | None


@contextmanager
def open_file(path: PathLike, limit: int = limits.FILE_BYTES) -> Iterator[tuple[BinaryIO, Source]]:
    """The open file, at its start, and its hash."""
    path = user_path(path)
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}")
        with path.open("rb") as file:
            if not (size := os.fstat(file.fileno()).st_size):
                raise InputError(f"{path.name}: the file is empty")
            limits.check(size, limit, path.name, "bytes")
            source = Source(path.name, hashlib.file_digest(file, "sha256").hexdigest(), path.resolve())
            file.seek(0)
            yield file, source
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from None


def read_file(path: PathLike) -> tuple[bytes, Source]:
    """The content of a file that is small enough to hold whole."""
    with open_file(path) as (file, source):
        return file.read(), source


@contextmanager
def open_text(file: BinaryIO, name: str, notices: list[str]) -> Iterator[io.TextIOWrapper]:
    """The text as Excel, Notepad or a database saved it, with its line ends as they are. It closes the file."""
    start = file.read(4)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in start[:2]:
        encodings = ["utf-16-be" if start[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig"] if start.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1252"]
    encoding = next((encoding for encoding in encodings if _is_text(file, encoding)), None)
    if encoding is None:
        raise InputError(f"{name}: this is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8")
    if encoding == "cp1252":
        notices.append(f"{name}: not UTF-8, so it was read as Windows-1252")
    file.seek(0)
    with io.TextIOWrapper(file, encoding, newline="") as text:
        yield text


def decode(content: bytes, name: str, notices: list[str]) -> str:
    """A file's content as text, in any encoding that ``open_text`` reads."""
    with open_text(io.BytesIO(content), name, notices) as text:
        return text.read().lstrip("\ufeff").rstrip("\x1a")


def _is_text(file: BinaryIO, encoding: str) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        return not any("\0" in decoder.decode(chunk) for chunk in iter(lambda: file.read(_CHUNK), b"")) and (
            not decoder.decode(b"", final=True)
        )
    except UnicodeError:
        return False
