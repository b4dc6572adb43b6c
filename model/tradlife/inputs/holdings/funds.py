"""In format 3: the funds, which tie the policies, the holdings and the table Funds together."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.holdings.holdings import Holdings
from tradlife.inputs.layout import FUNDS
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.products import rows_that
from tradlife.tabular import names
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label, key_label
from tradlife.tabular.table import Table

_LARGEST_GAP = 0.01
_USUAL_GAIN = (-0.3, 0.5)


@dataclass(frozen=True)
class Fund:
    """A fund that has policies."""

    is_linked: bool
    rows: int
    """The rows of PolicyData that name it."""
    units: float
    """FundValue times PolicyCount, over those rows."""
    by_type: dict[str, float]
    """The market value of its holdings of each type."""
    set_aside: float
    """Its UNCHARGED holdings less what it owes. They are part of its value, and no shock moves them."""
    book_value: float | None = None
    release: float = 1.0

    @property
    def market_value(self) -> float:
        """The value of all that is in the fund."""
        return sum(self.by_type.values()) + self.set_aside

    def value(self, column: str) -> Any:
        """What a formula gets for one of its columns."""
        given = {"BookValue": self.book_value, "Release": self.release}
        return (given | {"IsLinked": self.is_linked, "SetAside": self.set_aside})[column]


def settle_funds(policies: Policies, holdings: Holdings, grid: Grid | None) -> tuple[dict[str, Fund], Holdings]:
    """The funds that have policies, and the holdings under those funds' names. The rest are the firm's own."""
    p = policies.columns
    proper = {key_label(name): name for name in (p["Fund"].categories if "Fund" in p else ()) if name}
    typed = holdings.columns.get("Fund", [])
    spelt = {name: proper.get(key_label(name), "") for name in {*typed, *holdings.aside_by_fund}}
    holdings = replace(holdings, columns=holdings.columns | {"Fund": [spelt[name] for name in typed]})
    _report_strays(policies, holdings, [name if not spelt[name] else "" for name in typed], proper.values())
    table, places = _funds_table(grid, proper)
    by_type: dict[str, Any] = {name: Counter() for name in ("", *proper.values())}
    for name, kind, value in zip(*(holdings.columns.get(c, ()) for c in ("Fund", "Type", "MarketValue")), strict=True):
        by_type[name][kind] += value
    funds, linked = {}, rows_that(p, lambda product: product.is_linked)
    for name, rows in _rows_by_fund(p).items():
        aside = sum(value for other, value in holdings.aside_by_fund.items() if spelt[other] == name)
        units = float(p["FundValue"][rows] @ p["PolicyCount"][rows])
        fund = Fund(bool(linked[rows[0]]), len(rows), units, dict(by_type[name]), float(aside))
        if len(others := rows[linked[rows] != fund.is_linked]):
            _report_both_kinds(policies, name, int(rows[0]), int(others[0]))
        elif not fund.by_type:
            policies.table.problem(_no_holdings(name, holdings, sorted(set(typed) - {""})), int(rows[0]))
        elif fund.market_value <= 0:
            policies.table.problem(f"its Fund {name!r} owes as much as it holds, in {holdings.where}", int(rows[0]))
        elif fund.is_linked:
            _tie_units(policies, name, fund, holdings.where)
        elif table is None or name not in places:
            advice = "give it a row there, with its BookValue and Release"
            policies.table.problem(f"its with-profit Fund {name!r} is not in the table Funds; {advice}", int(rows[0]))
        else:
            fund = _with_terms(fund, name, table.rows(np.array([places[name]])))
        if fund.is_linked and table is not None and name in places:
            table.notice(f"the row of {name!r} is not used, as that fund is unit-linked")
        funds[name] = fund
    return funds, holdings


def _rows_by_fund(p: dict[str, Any]) -> dict[str, Any]:
    if "Fund" not in p:
        return {}
    rows = pd.Series(p["Fund"].codes).groupby(p["Fund"].codes).indices
    return {name: rows[code] for code, name in enumerate(p["Fund"].categories) if name}


def _funds_table(grid: Grid | None, proper: dict[Label, str]) -> tuple[Table | None, dict[str, int]]:
    """The table Funds, and the position in it of each fund that has policies."""
    if grid is None or not grid.rows or (table := FUNDS.filled_table(grid)) is None:
        return None, {}
    typed, places = FUNDS["Fund"].read(table), dict[Label, int]()
    for position in np.flatnonzero(typed.notna()).tolist():
        if (first := places.setdefault(key_label(typed[position]), position)) != position:
            table.problem(f"Fund {typed[position]!r} is already in row {table.row_numbers[first]}", position)
    if idle := [repr(typed[position]) for key, position in places.items() if key not in proper]:
        table.notice(f"no policy has the Fund {names.first_few(idle)}, so what is given for it is not used")
    return table, {proper[key]: position for key, position in places.items() if key in proper}


def _with_terms(fund: Fund, name: str, row: Table) -> Fund:
    """A with-profit fund with what its row of Funds says."""
    row.require("Release")
    book_value, release = (float(FUNDS[column].read(row)[0]) for column in ("BookValue", "Release"))
    if release == 0:
        row.problem("Release is 0, so no gain or loss would ever reach the bonuses; it must be above 0", 0)
    if book_value == 0:
        row.problem("BookValue is 0; for a fund with no unrealised gain, leave it blank", 0)
    elif book_value > 0 and not _USUAL_GAIN[0] <= fund.market_value / book_value - 1 <= _USUAL_GAIN[1]:
        row.notice(
            f"row {row.row_numbers[0]} gives {name!r} a BookValue of {book_value:,.0f}, far from its market value of "
            f"{fund.market_value:,.0f}. The difference goes into the bonuses: are both for the same holdings?"
        )
    return replace(fund, book_value=None if math.isnan(book_value) else book_value, release=release)


def _tie_units(policies: Policies, name: str, fund: Fund, where: str) -> None:
    if abs(gap := fund.market_value - fund.units) > _LARGEST_GAP * fund.units:
        effect = "is the firm's own, at its own risk" if gap > 0 else "is a liability that no holding matches"
        policies.table.findings.notices.append(
            f"{where}: the fund {name!r} holds {fund.market_value:,.0f}, but its policies' units, FundValue times "
            f"PolicyCount, come to {fund.units:,.0f}. The gap of {abs(gap):,.0f} {effect}"
        )


def _report_both_kinds(policies: Policies, name: str, first: int, other: int) -> None:
    ids, products = policies.columns["Policy"], policies.columns["Product"]
    policies.table.problem(
        f"it is {products[other]}, but its Fund {name!r} is also that of policy {ids[first]}, which is "
        f"{products[first]}; a fund serves UL policies or with-profit ones, never both",
        other,
    )


def _no_holdings(name: str, holdings: Holdings, known: list[str]) -> str:
    if not known:
        return f"its Fund {name!r} has no holdings; list them in Assets, or in a file for --assets, with a column Fund"
    meant = names.mistyped(name, known)
    advice = f"did you mean {meant!r}?" if meant else f"those are in {names.first_few([*map(repr, known)], 10)}"
    return f"its Fund {name!r} has none of the holdings of {holdings.where}; {advice}"


def _report_strays(policies: Policies, holdings: Holdings, strays: list[str], known: Collection[str]) -> None:
    """Holdings of a fund without policies are the firm's own, unless only spaces or punctuation set its name apart."""
    findings, ids, folded = policies.table.findings, list(holdings.places), {names.fold(name): name for name in known}
    found = pd.DataFrame({"fund": strays, "value": holdings.columns.get("MarketValue", [])})
    for name, rows in list(found[found["fund"] != ""].groupby("fund", sort=False))[:200]:
        first = f"{holdings.where}: asset {ids[rows.index[0]]}" + f" (and {len(rows) - 1:,} more)" * (len(rows) > 1)
        if same := folded.get(names.fold(name)):
            findings.problems.append(f"{first}: Fund {name!r} is spelt {same!r} in the policies; give it one name")
        else:
            advice = f". Is {meant!r} meant?" if (meant := names.mistyped(name, known)) else ""
            findings.notices.append(
                f"{first}: no policy has the Fund {name!r}, so its holdings are the firm's own "
                f"(worth {rows['value'].sum():,.0f}){advice}"
            )
