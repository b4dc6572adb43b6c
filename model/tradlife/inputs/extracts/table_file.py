"""A table given apart from the workbook: CSV, Excel, Parquet, a folder of Parquet parts, or a DataFrame.

CSV and Parquet files are read in batches, so that only their checked, compact columns need ever be held whole.
"""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from tradlife.inputs.layout import expected_columns
from tradlife.support.disk import user_path
from tradlife.support.memory import collection_paused
from tradlife.tabular import limits
from tradlife.tabular.delimited import delimited_batches, only_numbers
from tradlife.tabular.files import PathLike, Source, open_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.frames import frame_hash, frame_table, with_named_index
from tradlife.tabular.parquet import MAGIC, ParquetFolder, parquet_batches
from tradlife.tabular.table import Table
from tradlife.tabular.workbook import Workbook, is_workbook

_BATCH_ROWS = 200_000
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Wanted:
    """The table that a file stands in for."""

    table: str
    noun: str
    """What its rows are, in the plural."""
    headers: list[str]
    most_rows: int
    is_numeric: bool = False
    """Whether its files are mostly nothing but numbers, which can be read much faster."""

    def check_count(self, count: int, where: str) -> None:
        """Refuse a file that says it has more rows than can be read."""
        limits.check(count, self.most_rows, where, self.noun)


def read_table_file(
    given: PathLike | pd.DataFrame, wanted: Wanted, read: Callable[[Iterable[Table]], _Result], findings: Findings
) -> tuple[_Result, Source]:
    """What ``read`` makes of the batches. The kind of file is told from its content, not its name."""
    if isinstance(given, pd.DataFrame):
        frame = with_named_index(given)
        found = read([frame_table(frame, f"{wanted.noun} DataFrame", findings)])
        return found, Source("DataFrame", frame_hash(frame), None)
    if user_path(given).is_dir():
        folder = ParquetFolder(user_path(given))
        with collection_paused(), closing(folder.batches(findings, _BATCH_ROWS, wanted.check_count)) as batches:
            return read(batches), folder.source()
    with open_file(given, limits.STREAMED_BYTES) as (file, source), collection_paused():
        start = file.read(4)
        file.seek(0)
        if start == MAGIC:
            return read(parquet_batches(file, source.name, findings, _BATCH_ROWS, wanted.check_count)), source
        if not is_workbook(start):
            if wanted.is_numeric and (table := only_numbers(file, source.name, findings)):
                return read([table]), source
            with closing(delimited_batches(file, source.name, wanted.headers, findings, _BATCH_ROWS)) as batches:
                return read(batches), source
        workbook = Workbook(file.read(limits.FILE_BYTES), source.name, findings, expected_columns(1))
        workbook.expect({wanted.table: wanted.headers})
        advice = f"name the one with the {wanted.noun} {wanted.table}"
        grid = workbook.find(wanted.table) or workbook.only_sheet(advice, wanted.headers)
        return read([grid.table(wanted.headers, has_footer=True)]), source


def whole_table(batches: Iterable[Table], wanted: Wanted) -> Table:
    """The batches end to end, for a table that is small enough to hold."""
    parts, rows = [], 0
    for part in batches:
        wanted.check_count(rows := rows + len(part), part.where)
        parts.append(part)
    if len(parts) == 1:
        return parts[0]
    columns = {name: pd.concat([part.columns[name] for part in parts], ignore_index=True) for name in parts[0].columns}
    return parts[0].with_columns(columns, [number for part in parts for number in part.row_numbers])
