"""Assets: each holding checked, with blanks given their documented values."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.extracts.mapping import Mapping, UnknownCodes
from tradlife.inputs.extracts.row_ids import name_rows, read_ids, report_duplicates
from tradlife.inputs.holding_types import BOND_TYPES
from tradlife.inputs.holdings import bond_terms, holding_doubts
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.inputs.layout import ASSETS
from tradlife.inputs.ratings import UNRATED
from tradlife.inputs.settings import TURN_ON, Settings
from tradlife.tabular import names
from tradlife.tabular.table import Table

MOST_HOLDINGS = 1_000_000
_WITHOUT = {
    "Issuer": "every holding is a name of its own, which understates concentration risk",
    "CQS": "every holding is unrated",
    "Currency": "every holding is in the reporting currency, and there is no currency risk",
}


def headers(mapping: Mapping) -> list[str]:
    """What tells the header row from any titles above it."""
    return [*ASSETS.headers(), *mapping.sources()]


def read_holdings(source: Table, mapping: Mapping, settings: Settings, is_dated: bool) -> Holdings:
    """Faults go into the table's findings, and then the result is not to be used.

    ``is_dated`` is False if faulty policies may have hidden the valuation date. Bonds are then left unchecked.
    """
    table = _under_our_names(source, mapping)
    if table is None:
        return Holdings()
    ids = read_ids(table, "Asset", 0)
    name_rows(table, "asset", ids)
    report_duplicates(table, "Asset", ids)
    table.require("MarketValue")
    values = ASSETS["MarketValue"].read(table)
    holding_doubts.refuse_subtotals(table, values)
    if len(empty := np.flatnonzero(values == 0)):
        table.notice(f"{len(empty):,} with a MarketValue of 0, from asset {ids[empty[0]]} on, left out")
        table, ids, values = table.rows(values != 0), ids[values != 0], values[values != 0]
        name_rows(table, "asset", ids)
    table.require("Type")
    kinds = ASSETS["Type"].read(table)
    columns = {
        "Type": list(kinds),
        "MarketValue": values.tolist(),
        "Issuer": _issuers(table, ids),
        "CQS": _filled(ASSETS["CQS"].read(table), UNRATED),
        "Currency": _currencies(table, settings),
    }
    if is_dated or settings.valuation_date:
        columns |= bond_terms.read_terms(table, ids, np.asarray(kinds.isin(BOND_TYPES)), values, settings)
        holding_doubts.announce_doubts(table, columns, settings.currency)
    return Holdings(table.where, {asset: place for place, asset in enumerate(ids.tolist())}, columns)


def _under_our_names(source: Table, mapping: Mapping) -> Table | None:
    """None if a column is missing or a code has no meaning."""
    faults, mapped, unknown = len(source.findings.problems), mapping.apply(source), UnknownCodes()
    table = mapped.table
    for column, codes in mapped.unmapped.items():
        unknown.add(table, f"Mapping has no row for {column} {{}}", codes, np.ones(len(table), dtype=bool))
    unknown.report(table.where, table.findings)
    if len(table.findings.problems) > faults:
        return None
    for name in mapped.kept:
        table.columns.pop(name)
    others = ASSETS.recognise(table)
    if others is None:
        return None
    if others:
        gaps = [f". With no {name}, {effect}" for name, effect in _WITHOUT.items() if name not in table.columns]
        table.notice(
            f"the model does not use the column{'s' * (len(others) > 1)} {names.listed(others)}{''.join(gaps)}"
        )
    table.numeric_columns = {column.name for column in ASSETS.declared if column.bounds}
    return table


def _filled(labels: Any, blank: Any) -> list[Any]:
    return list(np.array([*labels.categories, blank], dtype=object)[labels.codes])


def _issuers(table: Table, ids: Any) -> list[str]:
    """Spellings that differ only in case, accents, spaces or punctuation are one name."""
    typed = table.labels("Issuer", lambda cell: str(names.label(cell)))
    first: dict[str, str | None] = {}
    for name in typed.categories:
        if first.setdefault(_folded(name), name) != name and _folded(name):
            table.notice(f"Issuer {name!r} is taken as the same name as {first[_folded(name)]!r}")
    first |= dict.fromkeys(["", "na", "none", "unknown"])
    proper = np.array([*(first[_folded(name)] for name in typed.categories), None], dtype=object)[typed.codes]
    taken, mark = set(typed.categories), "asset "
    while any(name.startswith(mark) for name in taken):
        mark = f"own {mark}"
    return [mark + asset if name is None else name for name, asset in zip(proper, ids.tolist(), strict=True)]


def _folded(name: str) -> str:
    return names.fold(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)))


def _currencies(table: Table, settings: Settings) -> list[str]:
    codes = ASSETS["Currency"].read(table)
    if len(codes.categories) and settings.currency is None:
        table.problem(
            "it names currencies, so ConstParams needs the reporting one as Currency"
            + f"; also {TURN_ON}" * (settings.format == 1)
        )
    elif len(table) and pd.notna(codes).all() and settings.currency not in codes.categories:
        table.notice(f"no holding is in the reporting currency, {settings.currency}, so all have currency risk")
    return _filled(codes, settings.currency or "")
