"""Gives the overheads a row of their own among the groups and the policies, so that those add up to the book."""

from typing import Any

import pandas as pd

from tradlife.valuation.columns import with_overheads
from tradlife.valuation.position import yearly_overheads

LABEL = "(overheads)"
_ALONE = ("life_standalone", "risk_margin_standalone")
"""The columns that are left blank, because overheads cannot stand without the policies."""


def with_overheads_rows(model: Any, tables: dict[str, Any]) -> dict[str, Any]:
    """The ``tables`` of the second pass, each with the overheads last. The ``model`` must have the book's totals."""
    portfolio, shares, tables = model.Portfolio, model.Allocation["overheads"], dict(tables)
    figures = {"bel": portfolio.pv_overheads(0), "expense": portfolio.overheads_loss(0)}
    figures |= {"life_share": shares.life_share(0), "risk_margin_share": shares.risk_margin_share(0)}
    for name in ("groups", "per_policy"):
        if (table := tables.get(name)) is not None:
            cells = {column: None if column in _ALONE else figures.get(column, 0) for column in table.columns}
            row = pd.DataFrame([cells], _index(table, [()]))
            tables[name] = pd.concat([table, row.astype(table.dtypes)])
    if (flows := tables.get("group_cash_flows")) is not None:
        years = range(portfolio.horizon() + 1)
        rows = pd.DataFrame(0.0, _index(flows, [(t,) for t in years]), flows.columns)
        paid = yearly_overheads(portfolio, years)
        tables["group_cash_flows"] = pd.concat([with_overheads(flows, 0.0), with_overheads(rows, paid)])
    return tables


def _index(table: pd.DataFrame, ends: list[tuple[int, ...]]) -> "pd.Index[Any]":
    """An index like the table's, with LABEL in every level but those that ``ends`` fill."""
    keys = [(LABEL,) * (table.index.nlevels - len(end)) + end for end in ends]
    index = pd.MultiIndex.from_tuples(keys, names=table.index.names)
    return index if index.nlevels > 1 else index.get_level_values(0)
