"""PolicyData: each row checked on its own, with blanks given their documented values."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.extracts.row_ids import TEXT, name_rows, read_ids, report_duplicates
from tradlife.inputs.layout import DATES, POLICY_DATA
from tradlife.inputs.layout.column import REQUIRED, Column
from tradlife.inputs.policies.policy_columns import read_frequency_words, recognise, refuse_later_products
from tradlife.inputs.policies.status import Census
from tradlife.tabular import dates, limits, names
from tradlife.tabular.table import Mask, Table

MOST_POLICIES = 50_000_000


@dataclass
class Policies:
    """The columns that the model reads, and the others, which are kept as they are for grouping."""

    table: Table
    """A table without cells, which names the rows in messages."""
    given: set[str]
    """The model's columns that the file has."""
    columns: dict[str, Any]
    """The checked columns. Dates are still as they were typed."""
    others: dict[str, "pd.Series[Any]"]
    blank: dict[str, Any]
    """For each optional column, which rows leave it empty. NaN does not tell, as a faulty number is NaN too."""
    unused: list[str] = field(default_factory=list)
    rows: dict[str, Any] = field(default_factory=dict)
    """The rows read, left out and valued, each with their sums."""
    left_out: Any = None
    """By id, the Status of each row that is not valued."""
    date_orders: dict[str, str] = field(default_factory=dict)
    """The orders of day and month that the dates show, in rows that are left out too."""
    is_term_by_dates: Any = False
    """Which policies' PolicyTerm was worked out from their dates."""

    def notice_of(self, rows: Mask, what: str) -> None:
        """Say how many policies have something, and which is the first."""
        if len(found := np.flatnonzero(rows)):
            first = self.columns["Policy"][found[0]]
            who = f"{len(found):,} policies, from {first} on, have" if len(found) > 1 else f"policy {first} has"
            self.table.notice(f"{who} {what}")


@dataclass(frozen=True)
class PolicyReader:
    """How a workbook says that its policies are to be read."""

    format: int
    mapping: Mapping

    def headers(self) -> list[str]:
        """The names that tell the header row from any titles above it."""
        return [*POLICY_DATA.columns(self.format), *self.mapping.sources()]

    def read(self, batches: Iterable[Table]) -> Policies | None:
        """The policies in force, with NaN for a faulty number. None if the table lacks a column or has none."""
        layout, census, before = POLICY_DATA.columns(self.format), Census(), 0
        parts: list[Policies] = []
        orders: dict[str, str] = {}
        for batch in batches:
            limits.check(before + len(batch), MOST_POLICIES, batch.where, "policies or more")
            table = (mapped := self.mapping.apply(batch)).table
            others = recognise(table, self.format, mapped.kept) if table.columns else None
            if not len(table) + before:
                table.problem("the book is empty: it needs at least one policy, in a row below the headers")
            if others is None or not len(table) + before:
                return None
            table.numeric_columns = {name for name, column in layout.items() if column.bounds}
            ids = read_ids(table, "Policy", before)
            before, converted = before + len(table), [name for name in table.converted if name in table.columns]
            name_rows(table, "policy", ids)
            if self.format > 1:
                orders = dates.orders_shown(cell for name in DATES for cell in table.values(name)) | orders
                if not (wanted := census.rows_to_value(mapped, ids)).all():
                    table, ids = table.rows(wanted), ids[wanted]
                    name_rows(table, "policy", ids)
            if len(table):
                refuse_later_products(table, self.format)
                parts.append(_read_batch(table, layout, ids, others, converted))
        faults = len(table.findings.problems)
        census.report_unknown(table)
        if not parts:
            if len(table.findings.problems) == faults:
                table.problem(f"none of its {before:,} rows is in force")
            return None
        whole = _whole(parts)
        whole.unused = [name for name in others or () if name not in mapped.kept]
        whole.rows, whole.date_orders = census.reconciled(table, whole.columns), orders
        whole.left_out = census.statuses_left_out()
        return whole


def _whole(parts: list[Policies]) -> Policies:
    rows = parts[0].table.with_columns({}, np.concatenate([part.table.row_numbers for part in parts]))
    joined = (_joined([getattr(part, group) for part in parts]) for group in ("columns", "others", "blank"))
    whole = Policies(rows, parts[0].given, next(joined), next(joined), next(joined))
    whole.blank = defaultdict(partial(np.broadcast_to, True, len(rows)), whole.blank)
    name_rows(rows, "policy", whole.columns["Policy"])
    report_duplicates(rows, "Policy", whole.columns["Policy"])
    return whole


def _read_batch(table: Table, layout: dict[str, Column], ids: Any, others: list[str], converted: list[str]) -> Policies:
    given = set(table.columns) - {*others, *converted}
    if others and not {"Duration", "DurationMonths", "IssueDate"} & given:
        table.notice("there is no Duration column, so every policy is new business")
    unlabelled = table.blank("Product") & table.blank("Sex") & (np.arange(len(table)) == len(table) - 1)
    table.report(unlabelled, lambda _: "if this last row holds totals, delete it or label it Total")
    single = {name: read_frequency_words(table, name) for name, column in layout.items() if column.kind == "frequency"}
    columns, blank = {"Policy": ids}, {"PremTerm": table.blank("PremTerm")}
    for name, column in layout.items():
        if column.blank == REQUIRED:
            table.require(name)
        elif name in given and name != "Policy":
            blank[name] = table.blank(name)
        if name not in ("Policy", "Status") and (name in given or "sparse" not in column.tags):
            columns[name] = _read_column(table, column)
    terms = columns["PremTerm"]
    is_single = single["PremFreq"]
    table.report(is_single & (terms > 1), lambda i: f"PremFreq says single, but PremTerm is {terms[i]:.0f}, not 1")
    terms[is_single & blank["PremTerm"]] = 1
    blank["PremTerm"] = blank["PremTerm"] & ~is_single
    kept = [*others, *converted, *({"Status"} & given)]
    rows = table.with_columns({}, np.asarray(table.row_numbers, dtype=np.int32))
    return Policies(rows, given, columns, {name: _compact(table.columns[name]) for name in kept}, _thin(blank))


def _read_column(table: Table, column: Column) -> Any:
    """Whole numbers are held as float32, which is compact and has NaN for a faulty one."""
    if column.name == "Segment":
        return _segments(table)
    values = column.read(table)
    if column.kind == "flag":
        return np.asarray(values == 1)
    return values.astype(np.float32) if column.bounds and column.bounds.whole else values


def _thin(masks: dict[str, Mask]) -> dict[str, Mask]:
    """The masks, of which one that is the same in every row takes no memory, and cannot be written to."""
    return {name: np.broadcast_to(m[0], len(m)) if m.all() or not m.any() else m for name, m in masks.items()}


def _joined(parts: list[dict[str, Any]]) -> dict[str, Any]:
    """The batches' columns end to end. Each batch gives up a column as it is joined, to keep memory low."""
    whole: dict[str, Any] = {}
    for name in list(parts[0]):
        pieces = [part.pop(name) for part in parts]
        if isinstance(pieces[0], pd.Categorical):
            whole[name] = union_categoricals(pieces)
        elif isinstance(pieces[0], np.ndarray):
            is_uniform = all(piece.strides == (0,) and piece[0] == pieces[0][0] for piece in pieces)
            whole[name] = np.broadcast_to(pieces[0][0], sum(map(len, pieces))) if is_uniform else np.concatenate(pieces)
        elif isinstance(pieces[0], pd.Series):
            whole[name] = pd.concat(pieces, ignore_index=True)
        else:  # in one piece, or taking some rows would copy them all
            chunks = pd.concat(map(pd.Series, pieces)).array
            whole[name] = pd.arrays.ArrowStringArray(chunks.__arrow_array__().combine_chunks())  # type: ignore[attr-defined]
    return whole


def _compact(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    return cells.astype(TEXT) if pd.api.types.infer_dtype(cells) == "string" else cells.copy()


def _segments(table: Table) -> Any:
    typed = table.labels("Segment", lambda value: names.fold(value).upper())
    if unusual := [segment for segment in typed.categories if segment not in ("INST", "RETAIL")]:
        table.notice(f"Segment {names.listed(unusual[:10])} counts as RETAIL: only INST takes the higher mass lapse")
    return pd.Categorical.from_codes(np.asarray(typed == "INST", dtype=np.int8), pd.Index(["RETAIL", "INST"]))
