"""Policies given apart from the workbook: CSV, Excel, Parquet or a DataFrame."""

import hashlib
import io
from collections.abc import Collection

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.delimited import read_delimited
from tradlife.inputs.files import PathLike, Source, read_file
from tradlife.inputs.findings import Findings
from tradlife.inputs.table import Table
from tradlife.inputs.workbook import Workbook, is_workbook


def read_policy_file(
    policies: PathLike | pd.DataFrame, expected: Collection[str], findings: Findings
) -> tuple[Table, Source]:
    """The policy table. The kind of file is told from its content, not its name."""
    if isinstance(policies, pd.DataFrame):
        frame = _with_named_index(policies)
        hashed = pd.util.hash_pandas_object(frame.astype(str), index=False).to_numpy().tobytes()
        digest = hashlib.sha256(repr(list(frame.columns)).encode() + hashed).hexdigest()
        return _frame_table(frame, "policies DataFrame", findings), Source("DataFrame", digest, None)
    content, source = read_file(policies)
    if content.startswith(b"PAR1"):
        try:
            frame = _with_named_index(pd.read_parquet(io.BytesIO(content)))
        except (OSError, ValueError) as error:
            raise InputError(f"{source.name}: the Parquet file is damaged ({error})") from None
        return _frame_table(frame, source.name, findings), source
    if not is_workbook(content):
        return read_delimited(content, source.name, findings).table(expected), source
    workbook = Workbook(content, source.name, findings)
    grid = workbook.find("PolicyData") or workbook.only_sheet("name the one with the policies PolicyData")
    return grid.table(expected), source


def _with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with any named index, such as Policy, as a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _frame_table(frame: pd.DataFrame, where: str, findings: Findings) -> Table:
    """Rows are numbered from 1, as there is no header row to count."""
    for name in frame.columns[frame.columns.duplicated()]:
        findings.problems.append(f"{where}: column {name} appears twice")
    columns = {str(name).strip(): cells for name, cells in frame.items()}
    return Table(where, columns, np.arange(1, len(frame) + 1), findings)
