"""Finds what would count twice in a list of holdings: subtotals, several dates, and rows that are repeated."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.extracts.row_ids import TEXT
from tradlife.inputs.holdings.listing import Listing
from tradlife.inputs.layout import ASSETS
from tradlife.tabular import names
from tradlife.tabular.table import Table, is_blank

_TOTAL = re.compile(r"(?i)\b(sub-? ?)?totals?\b|^\s*(sum|nav|net assets?)\b")
_A_DATE = re.compile(
    r"(?i)(19|20)\d\d[-/. ]?(Q[1-4]$|[01]\d($|[-/. ]?[0-3]\d\b))|(\d\d?[-/. ]\w+|[a-z]{3,9}|Q[1-4])[-/. ](19|20)?\d\d\b"
)
_A_LISTS_DATE = re.compile("(?<!man)(?<!up)(?<!price)(?<!pricing)date|dt$|asof|asat|period|quarter|month|snapshot")
_A_HOLDINGS_OWN_DATE = re.compile("purchas|acqui|trade|settle|issue|start|call|coupon|matur|redem|expir|end|rat")


def refuse_subtotals(listing: Listing) -> None:
    """Report a row that is called a total and has the sum of some rows next to it. A firm may be named Total.

    A row that has such a sum and merely lacks an id gets a notice.
    """
    table, values = listing.table, listing.values
    has_no_id, labelled = table.blank("Asset"), np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if column in ("Asset", "Issuer") or (has_no_id.any() and column not in ASSETS.columns(2)):
            says_total = table.unchecked().labels(column, lambda cell: int(bool(_TOTAL.search(str(cell))))) == 1
            labelled |= np.asarray(says_total) & (has_no_id | (column in ("Asset", "Issuer")))
    counted, (is_sum, is_heading) = np.nan_to_num(values), np.zeros((2, len(table)), dtype=bool)
    unnamed = has_no_id & ~labelled & (not has_no_id.all())
    for row in sorted([*np.flatnonzero(labelled & (counted > 0))[:2000], *np.flatnonzero(unnamed)[-2000:]]):
        above, below = np.cumsum(counted[:row][::-1]), np.cumsum(counted[row + 1 :])
        is_foot = _has(above if labelled[row] else above[1:], values[row])
        is_heading[row] = labelled[row] and not is_foot and _has(below[1:], values[row])
        if counted[row] > 0 and (is_foot or is_heading[row]):
            is_sum[row], counted[row] = True, 0
    side = np.where(is_heading, "below", "above")
    table.report(
        is_sum & labelled, lambda i: f"this is the total of the rows {side[i]} it, and would count twice; delete it"
    )
    listing.notice_of(is_sum & unnamed, "no id, and the sum of the rows above it. If it is their total, delete it")


def _has(sums: Any, value: float) -> bool:
    return bool(np.isclose(sums, value, rtol=1e-6, atol=1).any())


def check_several_dates(table: Table, others: list[str]) -> None:
    """One of the user's ``others`` columns may show that the lists of several dates have been stacked.

    That is a fault if most holdings come again under another of its dates, and else it gets a notice.
    """
    for name in others:
        days = [str(day).removesuffix(" 00:00:00") for day in table.values(name) if not is_blank(day)]
        if _A_HOLDINGS_OWN_DATE.search(names.fold(name)) or len(days) < 2 or not all(map(_A_DATE.match, days)):
            continue
        has_ids, is_named_so = "Asset" in table.columns, _A_LISTS_DATE.search(names.fold(name))
        identity = ["Asset"] if has_ids else ["Type", "Issuer", "Currency", "MaturityDate"]
        rows = pd.DataFrame({"holding": _kinds(table, identity), "day": _kinds(table, [name])})
        found = f"its column {name} has {names.first_few(days)}"
        come_again = (rows.groupby("holding")["day"].transform("nunique") > 1).mean() > 0.5
        if come_again and (has_ids or (is_named_so and 2 * len(days) <= len(table))):
            table.problem(
                f"{found}, and the same holdings come under each, so they would be added up. Keep the rows of the "
                "valuation date, or if these are dates of purchase, name the column PurchaseDate"
            )
        elif is_named_so:
            table.notice(f"{found}. All the rows are added up: if those are the dates of several lists, keep one")


def settle_repeats(listing: Listing, source: Table, has_funds: bool) -> Listing:
    """Give each position in one security an id of its own. ``source`` is the same list with the file's own columns."""
    table, ids = listing.table, pd.Series(listing.ids)
    is_copy = pd.Series(_kinds(source, list(source.columns))).duplicated().to_numpy() & (listing.values != 0)
    is_again = ids.duplicated().to_numpy()
    listing.notice_of(is_copy & ~is_again, "the same in every column as an earlier row. Is it listed twice?")
    if not is_again.any():
        return listing
    codes, types = pd.factorize(ids)[0], _kinds(table, ["Type"])
    first = np.unique(codes, return_index=True)[1][codes]
    table.report(
        is_again & (is_copy | (types != types[first])),
        lambda i: (
            f"duplicate Asset id: it is already in {table.place(table.row_numbers[first[i]])}, "
            + ("and the row is a copy of an earlier one" if is_copy[i] else "with another Type")
        ),
    )
    in_same_fund = pd.DataFrame({"id": codes, "fund": _kinds(table, ["Fund"]) if has_funds else 0}).duplicated()
    listing.notice_of(
        in_same_fund.to_numpy(), "an earlier row has the same id, so this is a further position in that security"
    )
    own, taken, numbers = ids.to_numpy(dtype=object), set(ids), dict.fromkeys(ids[is_again], 1)
    for row in np.flatnonzero(is_again):
        security = own[row]
        while own[row] in taken:
            numbers[security] += 1
            own[row] = f"{security} ({numbers[security]})"
        taken.add(own[row])
    return Listing(table, pd.array(own, dtype=TEXT), listing.values)


def _kinds(table: Table, columns: list[str]) -> Any:
    """A number for each row, which is the same for rows that agree in all of those columns."""
    kinds, quiet = np.zeros(len(table), dtype=np.intp), table.unchecked()
    for labels in map(quiet.labels, columns):
        kinds = pd.factorize(kinds * (len(labels.categories) + 1) + labels.codes)[0]
    return kinds
