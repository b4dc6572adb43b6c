"""Text files with commas, semicolons or tabs between their values."""

import csv
import io
from collections import Counter
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.files import decode
from tradlife.inputs.findings import Findings
from tradlife.inputs.table import Grid, Row

_DELIMITERS = "\t;|,"


def read_delimited(content: bytes, name: str, findings: Findings) -> Grid:
    """The file's filled rows, numbered by line."""
    text = decode(content, name, findings.notices)
    declared = text[4] if text[:4].lower() == "sep=" and len(text) > 4 else None
    delimiter = declared or max(_DELIMITERS, key=lambda d: _regularity(text, d))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    line = 0
    try:
        for cells in reader:
            if "".join(cells).strip() and not (declared and line == 0):
                rows.append((line + 1, cells))
            line = reader.line_num
    except csv.Error as error:
        raise InputError(f"{name} row {line + 1}: a quotation mark is out of place ({error})") from None
    return Grid(name, rows, findings, "." if delimiter == "," else None, ragged_is_fault=True)


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first lines split into the same number of values, more than one."""
    try:
        lines: list[list[Any]] = list(csv.reader(text[:20_000].splitlines()[:50], delimiter=delimiter))
    except csv.Error:
        return 0
    return max(Counter(len(cells) for cells in lines if len(cells) > 1).values(), default=0)
