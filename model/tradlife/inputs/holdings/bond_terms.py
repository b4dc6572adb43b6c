"""A bond's nominal, coupon, maturity and duration, and whether its price fits them."""

import datetime
import re
from typing import Any

import numpy as np

from tradlife.inputs.holdings.listing import Listing
from tradlife.inputs.layout import ASSETS, BOND_TERMS
from tradlife.inputs.settings import ASK_FOR_ORDER, TURN_ON, Settings, for_valuation_dates
from tradlife.tabular import dates, names
from tradlife.tabular.table import Floats, Mask, Table, show

_LIKE_A_DATE = re.compile(r"\s*[0-9]+([-/.])\w+\1[0-9]+")
_DAYS_IN_A_YEAR = 365.25
_PERPETUAL_YEARS = 150.0
_HIGH_YIELD, _HIGHEST_YIELD, _LEAST_OF_NOMINAL = 0.12, 0.5, 0.02
_DEAR, _INDEXED, _ABSURD = 1.15, 1.5, 5
"""Prices, as multiples of all a bond's payments, above which it is in doubt, is index-linked, and is refused."""


def read_terms(
    listing: Listing, is_bond: Mask, settings: Settings, today: datetime.date | None
) -> dict[str, list[Any]]:
    """For every holding, each of BOND_TERMS or None. A maturity is in years from ``today``."""
    holdings, bonds = listing.table, listing.rows(is_bond)
    table = bonds.table
    if ignored := [name for name in (*BOND_TERMS, "MaturityDate") if (~holdings.blank(name) & ~is_bond).any()]:
        holdings.notice(f"{names.listed(ignored)}: not used for holdings that are not bonds")
    faults = len(table.findings.problems)
    if any(_LIKE_A_DATE.match(str(cell)) for cell in table.values("Maturity")):
        table.problem("Maturity is in years from now; name a column of dates MaturityDate")
        table = table.with_columns({name: cells for name, cells in table.columns.items() if name != "Maturity"})
    terms = {name: ASSETS[name].read(table, with_default=False) for name in BOND_TERMS}
    reader = _date_reader(holdings, settings).for_column("MaturityDate", table.values("MaturityDate"), table.notice)
    by_date = _years_to_maturity(table, reader, today)
    if len(differing := np.flatnonzero(np.abs(terms["Maturity"] - by_date) > 1)):
        first = table.place(table.row_numbers[differing[0]])
        table.notice(f"Maturity is used, but is over a year from MaturityDate on {len(differing):,}, from {first} on")
    terms["Maturity"] = np.where(np.isnan(terms["Maturity"]), by_date, terms["Maturity"])
    if len(table.findings.problems) == faults:
        _settle_perpetuals(bonds, reader, terms)
        years = np.where(np.isnan(terms["Maturity"]), terms["ModDuration"], terms["Maturity"])
        table.report(np.isnan(years), lambda _: "a bond needs a Maturity, a MaturityDate or a ModDuration")
        _check_prices(bonds, terms, years, settings.steps_per_year)
    terms["Coupon"][terms["Coupon"] == 0] = np.nan
    columns = {name: np.full(len(holdings), None, dtype=object) for name in terms}
    for name, numbers in terms.items():
        columns[name][is_bond] = np.where(np.isnan(numbers), None, numbers.astype(object))
    return {name: column.tolist() for name, column in columns.items()}


def _date_reader(table: Table, settings: Settings) -> dates.DateReader:
    """A reader for the list's dates. They show their own order, as they may come from another system."""
    shown = dates.orders_shown(cell for name in ("MaturityDate", "ValuationDate") for cell in table.values(name))
    order = settings.date_order or ("DMY" if "DMY" in shown else "MDY" if "MDY" in shown else "DMY" if shown else None)
    return dates.DateReader(order, table.epoch or dates.EXCEL_EPOCH, bool(settings.date_order))


def _read_date(reader: dates.DateReader, cell: Any) -> datetime.date | None:
    try:
        found = reader.read(cell)
    except dates.UnknownOrder:
        raise ValueError(f"could have the day or the month first, and no other date tells; {ASK_FOR_ORDER}") from None
    return found and datetime.date(found.year + 2000 * (found.year < 100), found.month, found.day)


def _years_to_maturity(table: Table, reader: dates.DateReader, today: datetime.date | None) -> Floats:
    if today is None:
        if (table.blank("Maturity") & ~table.blank("MaturityDate") & ~_is_undated(table, reader)).any():
            table.problem(f"it has a MaturityDate, so ConstParams needs a ValuationDate; in format 1, also {TURN_ON}")
        return np.full(len(table), np.nan)

    def years(cell: Any) -> float | None:
        if (day := _read_date(reader, cell)) and day < today:
            raise ValueError(f"is before the valuation date, {today}; money still due is a RECEIVABLE")
        return None if day is None else (day - today).days / _DAYS_IN_A_YEAR

    return np.asarray(table.labels("MaturityDate", years), dtype=float)


def _is_undated(table: Table, reader: dates.DateReader) -> Mask:
    return np.asarray(table.unchecked().labels("MaturityDate", reader.is_never) == 1)


def _settle_perpetuals(bonds: Listing, reader: dates.DateReader, terms: dict[str, Floats]) -> None:
    """A bond dated 9999-12-31 pays its coupon for as long as a curve lasts, unless it has a Maturity or a duration."""
    is_perpetual = _is_undated(bonds.table, reader) & np.isnan(terms["Maturity"]) & np.isnan(terms["ModDuration"])
    bonds.table.report(is_perpetual & ~(terms["Coupon"] > 0), lambda _: "a perpetual bond needs a Coupon")
    bonds.notice_of(
        is_perpetual,
        f"a perpetual, valued as repaid in {_PERPETUAL_YEARS:.0f} years. If a call is expected, give that date",
    )
    terms["Maturity"][is_perpetual] = _PERPETUAL_YEARS


def read_list_date(table: Table, settings: Settings) -> datetime.date | None:
    """The date that the list says it has. One quarter's holdings must not be set against another's policies."""
    reader = for_valuation_dates(_date_reader(table, settings), table.values("ValuationDate"), table.notice)
    days: list[datetime.date] = sorted(table.labels("ValuationDate", lambda cell: _read_date(reader, cell)).categories)
    if len(days) > 1:
        table.problem(f"it has the holdings of {names.first_few([*map(str, days)])}; keep the rows of one date")
    elif days and settings.valuation_date not in (None, days[0]):
        table.problem(f"it is dated {days[0]}, but the policies are valued at {settings.valuation_date}")
    return days[0] if days else None


def _check_prices(bonds: Listing, terms: dict[str, Floats], years: Floats, steps_per_year: int) -> None:
    """No curve is needed to see that a price is far above all the payments, or far below them at any sane yield."""
    table, values = bonds.table, bonds.values
    nominal, coupon = np.where(np.isnan(terms["Nominal"]), values, terms["Nominal"]), np.nan_to_num(terms["Coupon"])
    years = np.maximum(years, 1 / steps_per_year)
    coupons = np.ceil(years)

    def price_at(rate: float) -> Floats:
        v = np.exp(-rate)
        return np.asarray(v**years + coupon * v ** (years - coupons + 1) * (1 - v**coupons) / (1 - v))

    payments = nominal * (1 + coupon * coupons)
    too_high = values > _ABSURD * payments
    too_low = values < nominal * np.clip(price_at(_HIGHEST_YIELD), _LEAST_OF_NOMINAL, 0.5)

    def cause(i: int) -> str:
        advice = ". For a bond in distress, leave Nominal and Coupon blank" * bool(too_low[i])
        return (
            f"MarketValue {show(float(values[i]))} against Nominal {show(float(nominal[i]))} implies an absurd spread; "
            f"give both in the same units, neither in thousands, and in the reporting currency{advice}"
        )

    table.report((too_high | too_low) & ~np.isnan(years), cause)
    is_cheap = values < nominal * np.minimum(price_at(_HIGH_YIELD), 0.85)
    bonds.notice_of(is_cheap, f"its price implies a yield above {_HIGH_YIELD:.0%}; check its Nominal and Coupon")
    is_indexed, advice = values > _INDEXED * payments, "give the indexed Nominal"
    bonds.notice_of(
        is_indexed,
        "its price is far above all its payments, so it is taken as index-linked, and its MarketValue as its indexed "
        f"nominal. To be exact, {advice}, in the reporting currency",
    )
    bonds.notice_of(~is_indexed & (values > _DEAR * payments), f"it costs more than it pays. If index-linked, {advice}")
    terms["Nominal"][is_indexed] = np.nan
