"""Policies given apart from the workbook: CSV, Excel, Parquet or a DataFrame.

CSV and Parquet files are read in batches, so that only their checked, compact columns are ever held whole.
"""

import hashlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs import limits
from tradlife.inputs.delimited import delimited_batches
from tradlife.inputs.files import PathLike, Source, open_file
from tradlife.inputs.findings import Findings
from tradlife.inputs.policies import COLUMNS, Policies, read_policies
from tradlife.inputs.table import Table
from tradlife.inputs.workbook import Workbook, is_workbook
from tradlife.memory import collection_paused

_BATCH_ROWS = 200_000


def read_policy_file(policies: PathLike | pd.DataFrame, findings: Findings) -> tuple[Policies | None, Source]:
    """The policies, as ``read_policies`` gives them. The kind of file is told from its content, not its name."""
    if isinstance(policies, pd.DataFrame):
        frame = _with_named_index(policies)
        found = read_policies([_frame_table(frame, "policies DataFrame", findings)])
        return found, Source("DataFrame", _hash(frame), None)
    with open_file(policies, limits.POLICY_FILE_BYTES) as (file, source), collection_paused():
        start = file.read(4)
        file.seek(0)
        if start == b"PAR1":
            return read_policies(_parquet_batches(file, source.name, findings)), source
        if not is_workbook(start):
            return read_policies(delimited_batches(file, source.name, COLUMNS, findings, _BATCH_ROWS)), source
        workbook = Workbook(file.read(limits.FILE_BYTES), source.name, findings)
        grid = workbook.find("PolicyData") or workbook.only_sheet("name the one with the policies PolicyData", COLUMNS)
        return read_policies([grid.table(COLUMNS)]), source


def _parquet_batches(file: BinaryIO, name: str, findings: Findings) -> Iterator[Table]:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        reader, before = parquet.ParquetFile(file), 0
        limits.check(reader.metadata.num_rows, limits.POLICIES, name, "policies")
        wanted = [column for column in reader.schema_arrow.names if not column.startswith("__index_level_")]
        empty = [] if reader.metadata.num_rows else [reader.schema_arrow.empty_table()]
        for batch in empty or reader.iter_batches(_BATCH_ROWS, columns=wanted):
            yield _frame_table(batch.to_pandas(ignore_metadata=True, types_mapper=_text_type), name, findings, before)
            before += len(batch)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{name}: the Parquet file is damaged ({str(error).strip()})") from None


def _text_type(arrow_type: object) -> Any:
    return pd.StringDtype("pyarrow") if str(arrow_type) in ("string", "large_string") else None


def _with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with any named index, such as Policy, as a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _frame_table(frame: pd.DataFrame, where: str, findings: Findings, before: int = 0) -> Table:
    """Rows are numbered from 1, as there is no header row to count."""
    for name in frame.columns[frame.columns.duplicated()]:
        findings.problems.append(f"{where}: column {name} appears twice")
    columns = {str(name).strip(): cells for name, cells in frame.items()}
    return Table(where, columns, np.arange(before + 1, before + len(frame) + 1), findings)


def _hash(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    for _, cells in frame.items():
        plain = cells.astype(str) if cells.dtype == object else cells
        digest.update(pd.util.hash_pandas_object(plain, index=False, categorize=False).to_numpy().tobytes())
    return digest.hexdigest()
