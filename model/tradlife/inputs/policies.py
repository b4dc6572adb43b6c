"""PolicyData: each row checked on its own, with blanks given their documented values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs import names
from tradlife.inputs.keyed import PRODUCTS, key_label
from tradlife.inputs.mortality import SEXES
from tradlife.inputs.table import AGE, AMOUNT, YEARS, Bounds, Table

_REQUIRED = ("Product", "Sex", "IssueAge", "SumAssured")
_TERM = Bounds(1, YEARS.high, whole=True)
_NUMBERS = {
    "IssueAge": (AGE, math.nan),
    "SumAssured": (AMOUNT, math.nan),
    "Duration": (YEARS, 0),
    "PolicyTerm": (_TERM, math.nan),
    "DeferPeriod": (YEARS, 0),
    "PremTerm": (YEARS, math.nan),
    "PremFreq": (Bounds(1, 366, whole=True), 1),
    "AnnualPremium": (AMOUNT, math.nan),
    "PolicyCount": (AMOUNT, 1),
    "DisabBenefit": (AMOUNT, 0),
}
WHOLE_NUMBERS = tuple(name for name, (bounds, _) in _NUMBERS.items() if bounds.whole)
COLUMNS = tuple(dict.fromkeys(["Policy", *_REQUIRED, "PolType", "Gen", *_NUMBERS, "Segment", "Revisable"]))
_LIFELIB_COLUMNS = ("MaxPolicyTerm", "PaymentMode")


@dataclass
class Policies:
    """The columns that the model reads, and the others, which are kept for grouping."""

    table: Table
    columns: dict[str, Any]
    others: dict[str, pd.Categorical]


def read_policies(table: Table) -> Policies | None:
    """The policies, with NaN for a faulty number. None if the table lacks a column or is empty."""
    others = table.recognise(_REQUIRED, COLUMNS, _LIFELIB_COLUMNS) if table.columns else None
    if not len(table):
        table.problem("the book is empty: it needs at least one policy, in a row below the headers")
    if others is None or not len(table):
        return None
    absent = [name for name in COLUMNS if name not in table.columns]
    for name in others:
        if name not in _LIFELIB_COLUMNS and (meant := names.resembled(name, absent)):
            table.notice(f"column {name} is kept for grouping only; if it holds {meant}, give it that name")
    ids = _ids(table)
    table.row_name = lambda position: f"policy {ids[position]}"
    _report_duplicates(table, ids)
    for name in _REQUIRED:
        table.require(name)
    columns = {
        "Policy": ids,
        "Product": table.choices("Product", PRODUCTS),
        "Sex": table.choices("Sex", SEXES),
        "PolType": table.labels("PolType", key_label),
        "Gen": table.labels("Gen", key_label),
        **{name: table.numbers(name, bounds, default) for name, (bounds, default) in _NUMBERS.items()},
        "Segment": _segments(table),
        "Revisable": np.asarray(table.labels("Revisable", _flag) == 1),
    }
    return Policies(table, columns, {name: table.labels(name, _as_typed) for name in others})


def _ids(table: Table) -> Any:
    """Ids as text, so that 007 stays 007. A blank one is the policy's place in the table, from 1."""
    typed = table.labels("Policy", lambda value: str(_as_typed(value)))
    ids = np.asarray(typed, dtype=object)
    blank = np.flatnonzero(typed.isna())
    ids[blank] = [str(position + 1) for position in blank]
    return ids


def _as_typed(value: Any) -> names.Label:
    return value.strip() if isinstance(value, str) else names.label(value)


def _report_duplicates(table: Table, ids: Any) -> None:
    codes, _ = pd.factorize(ids)
    first = np.unique(codes, return_index=True)[1][codes]
    repeated = first != np.arange(len(ids))
    table.report(repeated, lambda i: f"duplicate Policy id: it is already in row {table.row_numbers[first[i]]}")


def _segments(table: Table) -> Any:
    typed = table.labels("Segment", lambda value: names.fold(value).upper())
    if unusual := [segment for segment in typed.categories if segment not in ("INST", "RETAIL")]:
        table.notice(f"Segment {names.listed(unusual[:10])} counts as RETAIL: only INST takes the higher mass lapse")
    return pd.Categorical.from_codes(np.asarray(typed == "INST", dtype=np.int8), pd.Index(["RETAIL", "INST"]))


def _flag(value: Any) -> int:
    spellings = {"1": 1, "true": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "no": 0, "n": 0}
    typed = str(names.label(value)).casefold()
    if typed not in spellings:
        raise ValueError("is not 1 or 0")
    return spellings[typed]
