"""The funds in an analysis of change. Whenever a step moves a fund's holdings, it moves the units and bonuses too.

A fund's *cover* is its market value over its book value. That is how its gains and losses reach the bonuses.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.totals import RunTotals
from tradlife.inputs.book import Book
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.studies.change.matching import Matching
from tradlife.studies.change.rolling import with_values

Row = dict[str, Any]


class FundReturns:
    """What the opening funds earned in the period, as expected and beyond that, and what their policies got of it."""

    def __init__(self, opening: Book, start: Book, period: Any, gains: dict[str, float], closing: Book) -> None:
        """``start`` is the opening book on the closing rates, ``period`` its Movement, and ``gains`` are by holding."""
        self._opening, self._start, self._closing = opening, start, closing
        self.gains = dict.fromkeys(start.funds, 0.0)
        """By fund, what its opening holdings have earned beyond the expected."""
        for asset, gain in gains.items() if start.funds else ():
            if fund := opening.holding(asset, "Fund"):
                self.gains[fund] += gain
        self._excess = {name: period.fund_excess(name) for name in start.funds}
        self._growth = {name: period.fund_growth(name) for name in start.funds}
        self._covers = {name: period.fund_cover(name) for name, fund in start.funds.items() if fund.book_value}
        self._unit_moves: dict[str, float] = {}
        self.topped_up = self.withdrawn = 0.0
        """What the units of the policies that stay have gained and lost, other than by their funds' returns."""
        self.gain_on_flows = 0.0
        """What the unit-linked funds have earned on the money that came in, less that on the money that left."""
        self.gain_on_claims = 0.0
        """What markets added to the units that were paid out. On average, those had half of the period's move."""
        self.notices = [
            f"the fund {name!r} has no BookValue in {book.name}, so it has no unrealised gain at that date, and its "
            "future bonuses cannot carry what markets did in the period"
            for name in start.funds
            for book in (opening, closing)
            if name in book.funds and not book.funds[name].is_linked and not book.funds[name].book_value
        ]

    def as_expected(self, survivors: Book) -> Book:
        """The projected survivors, with the return that their funds are expected to make in place of the curve's."""
        return _with_covers(_with_units_times(survivors, self._excess), self._covers)

    def with_closing_gains(self, book: Book) -> Book:
        """The book with its funds' unrealised gains as they are at the closing date, but for what markets added."""
        values, covers = market_values(self._closing), {}
        for name, fund in self._closing.funds.items():
            covers[name] = (values[name] - self.gains.get(name, 0.0)) / fund.book_value if fund.book_value else 1.0
        return _with_covers(book, covers)

    def before_markets(self, survivors: Book | None, rows: Any, matching: Matching) -> Book:
        """The closing book, with what markets added taken out of the units and the gains again.

        ``survivors`` are as expected, and ``rows`` are their opening rows. A fund's units have moved as those of its
        middle policy have. What a policy has beyond that, or short of it, was paid in or out before markets moved.
        """
        book, first, last = self._closing, self._start.policies.columns, self._closing.policies.columns
        linked = [name for name, fund in self._start.funds.items() if fund.is_linked]
        expected = np.full(len(self._start), np.nan)
        if linked and survivors is not None and book.is_given("Units"):
            expected[rows] = survivors.policies.columns["FundValue"]
        units = np.array(last.get("FundValue", np.zeros(len(book))), dtype=float)
        for name in linked:
            is_in = np.asarray(first["Fund"] == name)
            stays = (is_in & ~np.isnan(expected))[matching.were] & np.asarray(last["Product"] == "UL")[matching.kept]
            were, kept = matching.were[stays], matching.kept[stays]
            due, given, counts = expected[were], units[kept], last["PolicyCount"][kept]
            move = self._unit_moves[name] = _middle(given[due > 0] / due[due > 0], self._holdings_move(name))
            held, staying = np.minimum(due, given / move), np.minimum(counts, first["PolicyCount"][were])
            units[kept] = held + (given - move * held)
            self.topped_up += float(counts @ units[kept] - staying @ held)
            self.withdrawn += float(staying @ (due - held))
            at_first = (first["PolicyCount"] * first["FundValue"])[is_in].sum()
            flows = (counts @ held - at_first * self._growth[name]) / self._excess[name]
            self.gain_on_flows += float(flows * (self._excess[name] * move - 1))
            gone = (at_first - staying @ first["FundValue"][were]) * self._growth[name] + staying @ (due - held)
            self.gain_on_claims += float(gone * (move - 1) / 2)
        return self.with_closing_gains(with_values(book, {"FundValue": units}) if linked and book.funds else book)

    def table(self) -> pd.DataFrame:
        """By fund, the return on its opening holdings, in three parts and in all, and that on any units."""
        listed, values, lines = market_values(self._opening), market_values(self._start), {}
        for name, growth in self._growth.items():
            level = values[name] / listed[name]
            parts = {"rates": level - 1, "expected": level * (growth - 1), "markets": self.gains[name] / listed[name]}
            units = level * growth * self._unit_moves.get(name, np.nan) - 1
            lines[name] = parts | {"holdings": sum(parts.values()), "units": units}
        return pd.DataFrame.from_dict(lines, orient="index").rename_axis("fund")

    def _holdings_move(self, name: str) -> float:
        """What a fund's opening holdings have grown to, as a multiple of what was expected."""
        return max(1 + self.gains[name] / float(market_values(self._start)[name] * self._growth[name]), 1e-9)


def market_values(book: Book) -> dict[str, float]:
    """By fund, the value of its holdings as the book now lists them."""
    values = {name: fund.set_aside for name, fund in book.funds.items()}
    for name, value in zip(*(book.holdings.columns.get(c, ()) for c in ("Fund", "MarketValue")), strict=False):
        if name in values:
            values[name] += value
    return values


def repriced(book: Book, holdings: Holdings) -> Book:
    """The book with other prices for its holdings. Units move with them, and book values do not."""
    before, after = market_values(book), market_values(moved := replace(book, holdings=holdings))
    return _with_units_times(moved, {name: after[name] / before[name] for name in before})


def owed(book: Book, totals: RunTotals) -> dict[str, float]:
    """By fund, its policies' units or reserves."""
    p = book.policies.columns
    return {
        name: float((p["PolicyCount"] * p["FundValue"])[p["Fund"] == name].sum())
        if fund.is_linked
        else totals.fund_reserves(name)
        for name, fund in book.funds.items()
    }


def backing(*dates: tuple[Book, RunTotals]) -> dict[str, float]:
    """By fund, its book value for each 1 that it owes, at the first of the dates at which it owes anything."""
    found: dict[str, float] = {}
    for book, totals in reversed(dates):
        values, debts = market_values(book), owed(book, totals)
        found |= {name: (book.funds[name].book_value or values[name]) / debt for name, debt in debts.items() if debt}
    return found


def with_mixes(book: Book, opening: Book, closing: Book) -> Book:
    """The book, whose holdings are those of ``opening``, with the funds and the covers of ``closing``.

    A fund that has no holding among those gets its closing ones. A fund that has ended loses its holdings.
    """
    if not opening.funds and not closing.funds:
        return book
    rows = {asset: row for asset, row in _rows(book.holdings).items() if row["Fund"] in ("", *closing.funds)}
    lacking = closing.funds.keys() - {row["Fund"] for row in rows.values()}
    for asset, row in _rows(closing.holdings).items():
        if row["Fund"] in lacking:
            currency = book.currency() if row["Currency"] == closing.currency() else row["Currency"]
            rows[f"{asset} (at the closing date)"] = row | {"Currency": currency}
    aside = {name: opening.funds[name].set_aside if name in opening.funds else 0.0 for name in closing.funds}
    funds = {name: replace(fund, set_aside=aside[name]) for name, fund in closing.funds.items()}
    return _with_covers(replace(book, holdings=_holdings(book.holdings, rows), funds=funds), _covers(closing))


def resized(book: Book, debts: dict[str, float], backed: dict[str, float], before: Holdings) -> tuple[Holdings, float]:
    """The holdings once each fund has traded its own mix to back its ``debts``, and the cash left of ``before``."""
    if book.holdings is before:
        return before, 0.0
    values, covers, scales = market_values(book), _covers(book), defaultdict[str, float](lambda: 1.0)
    for name in book.funds.keys() & backed.keys():
        aside = book.funds[name].set_aside
        scales[name] = (debts[name] * backed[name] * covers.get(name, 1.0) - aside) / (values[name] - aside)
    rows = {
        asset: row | {c: row[c] * scales[row["Fund"]] for c in ("MarketValue", "Nominal") if row[c] is not None}
        for asset, row in _rows(book.holdings).items()
        if scales[row["Fund"]] > 0
    }
    spare = sum(before.columns.get("MarketValue", ())) - sum(row["MarketValue"] for row in rows.values())
    return _holdings(book.holdings, rows), spare


def _middle(moves: Any, on_holdings: float) -> float:
    """The median of the policies' moves and that of the holdings. Of two in the middle, the nearer to the holdings'."""
    ordered = np.sort(np.append(moves[moves > 0], on_holdings))
    return float(min(ordered[[(len(ordered) - 1) // 2, len(ordered) // 2]], key=lambda move: abs(move - on_holdings)))


def _with_units_times(book: Book, factors: dict[str, float]) -> Book:
    if not book.is_given("Units"):
        return book
    funds = book.policies.columns["Fund"]
    by_policy = np.array([factors.get(name, 1.0) for name in funds.categories])[funds.codes]
    return with_values(book, {"FundValue": book.policies.columns["FundValue"] * by_policy})


def _covers(book: Book) -> dict[str, float]:
    values = market_values(book)
    return {name: values[name] / fund.book_value for name, fund in book.funds.items() if fund.book_value}


def _with_covers(book: Book, covers: dict[str, float]) -> Book:
    values = market_values(book)
    moved = {n: replace(f, book_value=values[n] / covers[n]) for n, f in book.funds.items() if n in covers}
    return replace(book, funds=book.funds | moved) if moved else book


def _rows(held: Holdings) -> dict[str, Row]:
    columns = {"Fund": [""] * len(held)} | {name: values for name, values in held.columns.items() if values}
    return {asset: {name: values[place] for name, values in columns.items()} for asset, place in held.places.items()}


def _holdings(like: Holdings, rows: dict[str, Row]) -> Holdings:
    names = dict.fromkeys(name for row in rows.values() for name in row)
    columns = {name: [row.get(name) for row in rows.values()] for name in names}
    return Holdings(like.where, {asset: place for place, asset in enumerate(rows)}, columns)
