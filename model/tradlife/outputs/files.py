"""Writing files: all of them or none, never over an input or earlier results, and with users' text kept as text."""

import io
import json
import os
import shutil
import warnings
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import Notice, OutputError
from tradlife.support.disk import discard, move_over, same_file

_LONGEST_NAME = 255
_LONGEST_KEPT_STEM = 200
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse targets that cannot be written or would replace an input, before the work is done."""
    protected, seen = [path for path in inputs if path.exists()], set()
    for target in targets:
        try:
            _check_target(target, protected)
        except OSError as error:
            raise _unwritable(target, error) from None
        if target.resolve() in seen:
            raise OutputError(f"{target}: two results would be written to this file; choose another name")
        seen.add(target.resolve())


def _check_target(target: Path, protected: list[Path]) -> None:
    existing = [path for path in (target, *target.resolve().parents) if path.exists()]
    if not existing:
        raise OutputError(f"{target}: cannot be written, because there is no drive {target.resolve().anchor}")
    if any(same_file(path, other) for path in existing for other in protected):
        raise OutputError(f"{target}: that is an input of this run, so it is not overwritten; choose another name")
    if target.is_dir():
        raise OutputError(f"{target}: cannot be written, because it is a folder")
    if existing[0] != target and not existing[0].is_dir():
        raise OutputError(f"{target}: cannot be written, because {existing[0]} is not a folder")
    if any(len(part) > _LONGEST_NAME for part in target.parts):
        raise OutputError(f"{target}: cannot be written, because a name may have at most {_LONGEST_NAME} characters")


def write_files(files: Mapping[Path, bytes], pack: Collection[Path] = ()) -> None:
    """Write every file beside its target, and only then move them into place.

    What is already there may have been signed or annotated. So a workbook that differs is kept under another name.
    ``pack`` has files of one folder that belong together: if any of them differs, all are kept, in a folder within it.
    """
    partial = {target: target.with_name(f".{target.stem[:8]}{n}.{os.getpid()}.tmp") for n, target in enumerate(files)}
    try:
        differing = []
        for target, content in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                target.open("ab").close()  # fails now, with nothing changed yet, if Excel has it open
                if (target in pack or target.suffix.lower() == ".xlsx") and target.read_bytes() != content:
                    differing.append(target)
            partial[target].write_bytes(content)
        if of_pack := [target for target in differing if target in pack]:
            target = max(of_pack, key=lambda path: path.stat().st_mtime)
            _keep_pack(sorted(path for path in set(pack) if path.is_file()), _last_saved(target))
        for target in differing:
            if target not in pack:
                _keep(target)
        for target, path in partial.items():
            move_over(path, target)
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        for path in partial.values():
            discard(path)


def _keep_pack(pack: list[Path], saved: str) -> None:
    """Copy the files to a folder that is named after that time, unless the same ones are kept already, and say so."""
    folder = pack[0].parent
    kept = next((other for other in sorted(folder.glob("earlier_*")) if _has_copies(other, pack)), None)
    if kept is None:
        (kept := _free_path(folder, f"earlier_{saved}", "")).mkdir()
        try:
            for path in pack:
                shutil.copy2(path, kept)
        except BaseException:  # half a pack would pass for a whole one
            shutil.rmtree(kept, ignore_errors=True)
            raise
    warnings.warn(f"the earlier results in {folder} differ from the new ones, and are kept in {kept}", Notice, 3)


def _has_copies(folder: Path, files: list[Path]) -> bool:
    with suppress(OSError):
        return not folder.is_symlink() and all((folder / each.name).read_bytes() == each.read_bytes() for each in files)
    return False


def _last_saved(file: Path) -> str:
    return f"{datetime.fromtimestamp(file.stat().st_mtime):%Y-%m-%d_%H%M}"


def _free_path(folder: Path, stem: str, suffix: str) -> Path:
    """A path that nothing has yet, with a number after the stem if it needs one."""
    paths = (folder / f"{stem}{ending}{suffix}" for ending in chain([""], (f"_{n}" for n in count(2))))
    return next(path for path in paths if not os.path.lexists(path))


def _keep(workbook: Path) -> None:
    """Rename a workbook after the time when it was last saved, unless the same one is kept already, and say so."""
    start = f"{workbook.stem[:_LONGEST_KEPT_STEM]}_earlier_"
    kept = _twin_of(workbook, start)
    if kept is None:
        move_over(workbook, kept := _free_path(workbook.parent, start + _last_saved(workbook), workbook.suffix))
    warnings.warn(f"the earlier {workbook} differs from the new one, and is kept as {kept.name}", Notice, stacklevel=3)


def _twin_of(workbook: Path, start: str) -> Path | None:
    """A file beside the workbook, whose name has that start, with the very same content."""
    content = workbook.read_bytes()
    for other in sorted(workbook.parent.iterdir()):
        with suppress(OSError):  # one that is open in Excel may not be readable
            if other.name.startswith(start) and not other.is_symlink() and other.read_bytes() == content:
                return other
    return None


def _unwritable(target: Path, error: OSError) -> OutputError:
    advice = ""
    if isinstance(error, PermissionError):
        advice = ". If it is open in Excel, close it and run again"
    elif len(str(target.absolute())) > _LONGEST_NAME:  # Windows says only that it cannot find the path
        advice = ". Its path may be too long: choose a shorter one"
    return OutputError(f"{target}: cannot be written ({error.strerror or error}){advice}")


def json_text(document: Any) -> str:
    """A document as strict JSON in ASCII, which any console and any parser can take."""
    return json.dumps(document, indent=2, allow_nan=False)


def json_bytes(document: Any) -> bytes:
    """A document as a file of strict JSON."""
    return (json_text(document) + "\n").encode()


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table and its index as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    safe = table.reset_index().rename(columns=_as_text)
    for position in range(safe.shape[1]):
        if safe.iloc[:, position].dtype.kind not in "iuf":
            safe.isetitem(position, np.array([*map(_as_text, safe.iloc[:, position])], dtype=object))
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def numbers_csv_bytes(table: pd.DataFrame) -> bytes:
    """A large table of numbers and its index as CSV, quickly. Each number reads back to the last bit."""
    import pyarrow as pa
    from pyarrow import csv

    buffer = io.BytesIO()
    csv.write_csv(pa.Table.from_pandas(table.reset_index(), preserve_index=False, nthreads=1), buffer)
    return buffer.getvalue()


def table_bytes(table: pd.DataFrame, target: Path) -> bytes:
    """A table as CSV or Parquet, as the target's name says."""
    if check_table_name(target) == ".csv":
        return csv_bytes(table)
    buffer = io.BytesIO()
    table.reset_index().to_parquet(buffer, index=False)
    return buffer.getvalue()


def check_table_name(target: Path) -> str:
    """The ending of a file for a table, which must be one that we write."""
    if target.suffix.lower() not in (".csv", ".parquet"):
        raise OutputError(f"{target}: the name must end in .csv or .parquet")
    return target.suffix.lower()


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
