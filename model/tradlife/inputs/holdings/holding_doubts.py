"""What is allowed in a list of holdings, but is more likely a slip that would give a wrong figure."""

import re
from typing import Any

import numpy as np

from tradlife.inputs.holding_types import BOND_TYPES, charged
from tradlife.inputs.holdings.listing import Listing
from tradlife.inputs.layout import ASSETS
from tradlife.inputs.settings import SIGNS
from tradlife.tabular.table import Mask


def announce_doubts(listing: Listing, columns: dict[str, list[Any]], currency: str | None) -> None:
    """Give those notices. ``columns`` are the checked ones."""
    table = listing.table
    kinds, steps, codes = (np.array(columns[name], dtype=object) for name in ("Type", "CQS", "Currency"))
    years, duration, coupon = (np.array(columns[name], dtype=float) for name in ("Maturity", "ModDuration", "Coupon"))
    is_risky = np.array([step in (4, 5, 6) for step in steps], dtype=bool) | (codes != (currency or ""))
    doubts = {
        "GOV, which has no spread charge, but below BBB or in another currency; is GOV_OTHER or BOND meant?": (
            np.isin(kinds, charged("INTEREST")) & is_risky
        ),
        "a Coupon but no maturity, so it is repaid at its ModDuration, which understates how it moves with rates": (
            np.isnan(years) & (coupon > 0)
        ),
        "a ModDuration that does not fit the maturity; spread risk takes the one, and interest risk the other": (
            (duration > years + 1) | (duration < np.minimum(years, 20) / 4 - 0.5)
        ),
    }
    caveats = ASSETS["Caveat"].read(table)
    doubts |= {str(caveat): np.asarray(caveats == caveat) for caveat in caveats.categories[:20]}
    for text, rows in doubts.items():
        listing.notice_of(rows, text)
    pays_coupons = np.isin(kinds, BOND_TYPES) & (years > 1)
    if "Coupon" not in table.columns and pays_coupons.any():
        table.notice("there is no Coupon column, so every bond pays only at maturity, which overstates its duration")
    _announce_gaps(listing, kinds, pays_coupons)
    typed = "".join(cell for cell in table.values("MarketValue") if isinstance(cell, str))
    for sign, meant in SIGNS.items():
        if currency and sign in typed and not re.fullmatch(meant, currency):
            table.notice(f"a MarketValue with {sign} is taken as {currency}: no amount is converted")


def _announce_gaps(listing: Listing, kinds: Any, pays_coupons: Mask) -> None:
    """Count the blank cells of each column, among the holdings whose charge depends on it."""
    table, is_rated = listing.table, np.isin(kinds, charged("SPREAD", "DEFAULT1"))
    effects = {
        "Issuer": (
            is_rated | np.isin(kinds, charged("EQUITY1", "EQUITY2")),
            "it is a name of its own, which may understate concentration and default risk",
        ),
        "Coupon": (pays_coupons, "it pays only at maturity. For a zero-coupon bond, write 0"),
        "Nominal": (np.isin(kinds, BOND_TYPES), "its MarketValue is repaid"),
        "CQS": (is_rated, "it is unrated. If it has no rating, write NR"),
        "Currency": (np.ones(len(kinds), dtype=bool), "it is in the reporting currency"),
    }
    for name, (applies, effect) in effects.items():
        blank = table.blank(name) & applies
        if name in table.columns and blank.sum() <= ASSETS[name].rare_blanks * applies.sum():
            listing.notice_of(blank, f"{name} is blank, so {effect}")
