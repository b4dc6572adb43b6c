"""Parquet files, and folders of them as Spark, Dask and DuckDB write."""

import bisect
import hashlib
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import unquote

import pandas as pd

from tradlife.errors import InputError
from tradlife.tabular import limits, names
from tradlife.tabular.files import Source, open_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.frames import frame_table
from tradlife.tabular.table import Table

MAGIC = b"PAR1"
_NOT_PLAIN = {"_delta_log": "a Delta table, which keeps deleted rows too", "_temporary": "still being written"}
_BLANK_PARTITION = "__HIVE_DEFAULT_PARTITION__"
CheckRows = Callable[[int, str], None]


def parquet_batches(file: BinaryIO, name: str, findings: Findings, size: int, check_rows: CheckRows) -> Iterator[Table]:
    """The file as tables of at most ``size`` rows. ``check_rows`` may refuse its length before any is read."""
    before = 0
    for frame in _frames(file, name, size, check_rows):
        yield frame_table(frame, name, findings, before)
        before += len(frame)


def is_parquet_folder(folder: Path) -> bool:
    """Whether a folder has Parquet files anywhere in it."""
    return any(folder.rglob("*.parquet"))


class ParquetFolder:
    """A folder's parts as one table, in the order of their names. A folder named ``Product=WL`` gives that column."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._name = folder, folder.resolve().name
        for marker, cause in _NOT_PLAIN.items():
            if (folder / marker).exists():
                raise InputError(f"{self._name}: this folder is {cause}; export the table as plain Parquet")
        files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
        self._parts = sorted(path.as_posix() for path in files if not any(p[0] in "._" for p in path.parts))
        if not self._parts:
            raise InputError(f"{self._name}: this is a folder, and it has no Parquet files")
        self._digest = hashlib.sha256()
        self._starts: list[int] = []

    def source(self) -> Source:
        """The folder as a source, with a hash of the names and contents of the parts that have been read."""
        return Source(self._name, self._digest.hexdigest(), self._folder.resolve())

    def batches(self, findings: Findings, size: int, check_rows: CheckRows) -> Generator[Table, None, None]:
        """Tables of at most ``size`` rows. One with no rows is given only if all the parts are empty."""
        before, first = 0, None
        for part in self._parts:
            self._starts.append(before)
            for frame in self._part_frames(part, size, check_rows):
                first = frame.iloc[:0] if first is None else first
                if odd := set(frame.columns) ^ set(first.columns):
                    raise InputError(
                        f"{self._name}: the parts must have the same columns, but only one of {self._parts[0]} "
                        f"and {part} has {names.listed(sorted(odd))}"
                    )
                if len(frame):
                    table = frame_table(frame, self._name, findings, before)
                    table.place = self._place
                    yield table
                    before += len(frame)
        if not before and first is not None:
            yield frame_table(first, self._name, findings)

    def _part_frames(self, part: str, size: int, check_rows: CheckRows) -> Iterator[pd.DataFrame]:
        pairs = (folder.split("=", 1) for folder in part.split("/")[:-1] if "=" in folder)
        keys = {unquote(key): None if value == _BLANK_PARTITION else unquote(value) for key, value in pairs}
        with open_file(self._folder / part, limits.STREAMED_BYTES) as (file, source):
            if file.read(len(MAGIC)) != MAGIC:
                raise InputError(f"{self._name}: a folder must hold Parquet files only, and {part} is not one")
            self._digest.update(f"{part}\0{source.sha256}\0".encode())
            for frame in _frames(file, f"{self._name}, {part}", size, check_rows):
                yield frame.assign(**{key: value for key, value in keys.items() if key not in frame.columns})

    def _place(self, row: int) -> str:
        part = bisect.bisect_left(self._starts, row) - 1
        return f"{self._parts[part]} row {row - self._starts[part]}"


def _frames(file: BinaryIO, name: str, size: int, check_rows: CheckRows) -> Iterator[pd.DataFrame]:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        reader = parquet.ParquetFile(file, coerce_int96_timestamp_unit="ms")  # in nanoseconds, 9999 would overflow
        instants = [column.name for column in reader.schema if column.physical_type == "INT96"]
        check_rows(reader.metadata.num_rows, name)
        wanted = [n for n in reader.schema_arrow.names if not n.startswith(("__index_level_", "__null_dask_index"))]
        empty = [] if reader.metadata.num_rows else [reader.schema_arrow.empty_table().select(wanted)]
        for batch in empty or reader.iter_batches(size, columns=wanted):
            frame = batch.to_pandas(ignore_metadata=True, types_mapper=_text_type)
            for field in batch.schema:  # older writers store text without saying that it is text
                if "binary" in str(field.type) and not pa.types.is_nested(field.type):
                    frame[field.name] = frame[field.name].astype(object).str.decode("utf-8", "backslashreplace")
            for column in set(instants) & set(frame.columns):  # Spark and Hive store these in UTC, and do not say so
                frame[column] = frame[column].dt.tz_localize("UTC")
            yield frame
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name}: the Parquet file is damaged ({str(error).strip()})") from None


def _text_type(arrow_type: object) -> Any:
    return pd.StringDtype("pyarrow") if str(arrow_type) in ("string", "large_string") else None
