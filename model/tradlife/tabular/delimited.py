"""Text files with commas, semicolons or tabs between their values."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Generator, Iterator
from contextlib import suppress
from itertools import islice
from typing import BinaryIO, TextIO

import numpy as np

from tradlife.errors import InputError
from tradlife.tabular.files import open_text
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Row, Table

_DELIMITERS = "\t;|,"


def read_delimited(content: bytes, name: str, findings: Findings) -> Grid:
    """The file's filled rows, numbered by line."""
    with open_text(io.BytesIO(content), name, findings.notices) as text:
        rows, mark = _rows(text, name)
        return Grid(name, list(rows), findings, mark, ragged_is_fault=True)


def delimited_batches(
    file: BinaryIO, name: str, expected: Collection[str], findings: Findings, size: int
) -> Generator[Table, None, None]:
    """The file as tables of at most ``size`` rows, each under the same header. There is at least one."""
    with open_text(file, name, findings.notices) as text:
        rows, mark = _rows(text, name)
        grid = Grid(name, list(islice(rows, size)), findings, mark, ragged_is_fault=True)
        header = grid.rows[grid.header_position(expected) :][:1]
        while True:
            yield (table := grid.table(expected, has_footer=True))
            if not (batch := list(islice(rows, size))):
                return
            grid = Grid(name, header + batch, findings, table.decimal_mark, ragged_is_fault=True)


def only_numbers(file: BinaryIO, name: str, findings: Findings) -> Table | None:
    """The file as one table, read quickly, if it is a line of headers above nothing but plain numbers.

    For any other file it gives None, and leaves the file at its start for ``delimited_batches``, which names faults.
    """
    import pyarrow as pa
    from pyarrow import csv as arrow

    line = file.readline(10_000).decode("utf-8-sig", "replace").strip()
    delimiter = max(_DELIMITERS, key=line.count)
    headers = [header.strip('" ') for header in line.split(delimiter)]
    is_plain = all(header.isascii() and header.isprintable() and header for header in headers)
    for mark in ".,".replace(delimiter, "") if is_plain and len(set(headers)) == len(headers) else "":
        file.seek(0)
        as_floats = dict.fromkeys(headers, pa.float64())
        with suppress(pa.ArrowInvalid):
            frame = arrow.read_csv(
                file,
                arrow.ReadOptions(column_names=headers, skip_rows=1, use_threads=False),
                arrow.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                arrow.ConvertOptions(column_types=as_floats, null_values=[], decimal_point=mark),
            ).to_pandas()
            if np.isfinite(frame.to_numpy()).all():
                return Table(name, dict(frame.items()), np.arange(2, len(frame) + 2), findings)
    file.seek(0)
    return None


def _rows(text: TextIO, name: str) -> tuple[Iterator[Row], str | None]:
    """The rows, and the decimal mark that the delimiter implies."""
    start = text.read(20_000).lstrip("\ufeff")
    text.seek(0)
    declared = start[4] if start[:4].lower() == "sep=" and start[4:5] in tuple(_DELIMITERS) else None
    delimiter = declared or max(_DELIMITERS, key=lambda d: _regularity(start, d))

    def rows() -> Iterator[Row]:
        reader, line = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True), 0
        try:
            for cells in reader:
                if "".join(cells).strip(" \t\r\n\xa0\x1a\ufeff") and not (declared and line == 0):
                    yield line + 1, cells
                line = reader.line_num
        except csv.Error as error:
            raise InputError(f"{name} row {line + 1}: a quotation mark is out of place ({error})") from None

    return rows(), "." if delimiter == "," else None


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first lines split into the same number of values, more than one."""
    try:
        lines = list(csv.reader(text.splitlines()[:50], delimiter=delimiter))
    except csv.Error:
        return 0
    return max(Counter(len(cells) for cells in lines if len(cells) > 1).values(), default=0)
