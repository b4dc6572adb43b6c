"""What is allowed in a list of holdings, but is more likely a slip that would give a wrong figure."""

import re
from typing import Any

import numpy as np

from tradlife.inputs.holding_types import BOND_TYPES
from tradlife.tabular.table import Floats, Mask, Table

_TOTAL = re.compile(r"(?i)\b(sub-? ?)?totals?\b|^\s*sum\b")
_SIGNS = {"\u20ac": "EUR", "\u00a3": "GBP|EGP|GIP", "$": "..D|MXN|BRL|CLP|COP|ARS", "\u00a5": "JPY|CNY"}


def refuse_subtotals(table: Table, values: Floats) -> None:
    """A row that is called a total and has the sum of some rows just above it. A firm may be named Total."""
    labelled = np.zeros(len(table), dtype=bool)
    for column in ("Asset", "Issuer"):
        labelled |= np.asarray(table.labels(column, lambda cell: int(bool(_TOTAL.search(str(cell))))) == 1)
    counted, is_subtotal = np.nan_to_num(values), np.zeros(len(table), dtype=bool)
    for row in np.flatnonzero(labelled & (counted > 0))[:2000]:
        sums = np.cumsum(counted[:row][::-1])
        if np.isclose(sums, values[row], rtol=1e-6, atol=1).any():
            is_subtotal[row], counted[row] = True, 0
    table.report(is_subtotal, lambda _: "this is the total of the rows above it, and would count twice; delete it")


def announce_doubts(table: Table, columns: dict[str, list[Any]], currency: str | None) -> None:
    """``columns`` are the checked ones."""
    kinds, steps, codes = (np.array(columns[name], dtype=object) for name in ("Type", "CQS", "Currency"))
    years, duration, coupon = (np.array(columns[name], dtype=float) for name in ("Maturity", "ModDuration", "Coupon"))
    is_risky = np.array([step in (4, 5, 6) for step in steps], dtype=bool) | (codes != (currency or ""))
    doubts = {
        "GOV, which has no spread charge, but below BBB or in another currency; is GOV_OTHER or BOND meant?": (
            (kinds == "GOV") & is_risky
        ),
        "a Coupon but no maturity, so it is repaid at its ModDuration, which understates how it moves with rates": (
            np.isnan(years) & (coupon > 0)
        ),
        "a ModDuration that does not fit the maturity; spread risk takes the one, and interest risk the other": (
            (duration > years + 1) | (duration < np.minimum(years, 20) / 4 - 0.5)
        ),
    }
    for text, rows in doubts.items():
        notice_of(table, rows, text)
    if "Coupon" not in table.columns and (np.isin(kinds, BOND_TYPES) & (years > 1)).any():
        table.notice("there is no Coupon column, so every bond pays only at maturity, which overstates its duration")
    typed = "".join(cell for cell in table.values("MarketValue") if isinstance(cell, str))
    for sign, meant in _SIGNS.items():
        if currency and sign in typed and not re.fullmatch(meant, currency):
            table.notice(f"a MarketValue with {sign} is taken as {currency}: no amount is converted")


def notice_of(table: Table, rows: Mask, what: str) -> None:
    """Name the first such holding, and count the others."""
    if len(found := np.flatnonzero(rows)) and table.row_name:
        others = f" (and {len(found) - 1:,} more)" * (len(found) > 1)
        table.notice(f"{table.row_name(int(found[0]))}{others}: {what}")
