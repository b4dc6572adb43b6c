"""A bond's nominal, coupon, maturity and duration, and whether its price fits them."""

import datetime
import re
from typing import Any

import numpy as np

from tradlife.inputs.extracts.row_ids import name_rows
from tradlife.inputs.holdings.holding_doubts import notice_of
from tradlife.inputs.layout.assets import ASSETS, BOND_TERMS
from tradlife.inputs.settings import ASK_FOR_ORDER, TURN_ON, Settings
from tradlife.tabular import dates, names
from tradlife.tabular.table import Floats, Mask, Table, show

_DATES = ("MaturityDate", "ValuationDate")
_LIKE_A_DATE = re.compile(r"\s*[0-9]+([-/.])\w+\1[0-9]+")
_DAYS_IN_A_YEAR = 365.25
_HIGH_YIELD, _HIGHEST_YIELD, _MOST_OF_PAYMENTS, _LEAST_OF_NOMINAL = 0.12, 0.5, 1.5, 0.02


def read_terms(holdings: Table, ids: Any, is_bond: Mask, values: Floats, settings: Settings) -> dict[str, list[Any]]:
    """For every holding, each of BOND_TERMS or None. A maturity is in years."""
    _check_valuation_date(holdings, settings)
    table = holdings.rows(is_bond)
    name_rows(table, "asset", ids[is_bond])
    if ignored := [name for name in (*BOND_TERMS, "MaturityDate") if (~holdings.blank(name) & ~is_bond).any()]:
        holdings.notice(f"{names.listed(ignored)}: not used for holdings that are not bonds")
    faults = len(table.findings.problems)
    if any(_LIKE_A_DATE.match(str(cell)) for cell in table.values("Maturity")):
        table.problem("Maturity is in years from now; name a column of dates MaturityDate")
        table = table.with_columns({name: cells for name, cells in table.columns.items() if name != "Maturity"})
    terms = {name: ASSETS[name].read(table, with_default=False) for name in BOND_TERMS}
    by_date = _years_to_maturity(table, _date_reader(holdings, settings), settings.valuation_date)
    if len(differing := np.flatnonzero(np.abs(terms["Maturity"] - by_date) > 1)):
        first = table.place(table.row_numbers[differing[0]])
        table.notice(f"Maturity is used, but is over a year from MaturityDate on {len(differing):,}, from {first} on")
    terms["Maturity"] = np.where(np.isnan(terms["Maturity"]), by_date, terms["Maturity"])
    if len(table.findings.problems) == faults:
        years = np.where(np.isnan(terms["Maturity"]), terms["ModDuration"], terms["Maturity"])
        table.report(np.isnan(years), lambda _: "a bond needs a Maturity, a MaturityDate or a ModDuration")
        _check_prices(table, values[is_bond], terms, years, settings.steps_per_year)
    terms["Coupon"][terms["Coupon"] == 0] = np.nan
    columns = {name: np.full(len(holdings), None, dtype=object) for name in terms}
    for name, numbers in terms.items():
        columns[name][is_bond] = np.where(np.isnan(numbers), None, numbers.astype(object))
    return {name: column.tolist() for name, column in columns.items()}


def _date_reader(table: Table, settings: Settings) -> dates.DateReader:
    """The list's own dates show their order, as it need not come from the system that the policies do."""
    shown = dates.orders_shown(cell for name in _DATES for cell in table.values(name))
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
        if (table.blank("Maturity") & ~table.blank("MaturityDate")).any():
            table.problem(f"it has a MaturityDate, so ConstParams needs a ValuationDate; in format 1, also {TURN_ON}")
        return np.full(len(table), np.nan)

    def years(cell: Any) -> float | None:
        if (day := _read_date(reader, cell)) and day < today:
            raise ValueError(f"is before the valuation date, {today}; money still due is a RECEIVABLE")
        return None if day is None else (day - today).days / _DAYS_IN_A_YEAR

    return np.asarray(table.labels("MaturityDate", years), dtype=float)


def _check_valuation_date(table: Table, settings: Settings) -> None:
    """So that one quarter's holdings are not set against another's policies."""
    reader = _date_reader(table, settings)
    for day in table.labels("ValuationDate", lambda cell: _read_date(reader, cell)).categories[:10]:
        if settings.valuation_date not in (None, day):
            table.problem(f"it is dated {day}, but the policies are valued at {settings.valuation_date}")


def _check_prices(table: Table, values: Floats, terms: dict[str, Floats], years: Floats, steps_per_year: int) -> None:
    """No curve is needed to see that a price is far above all the payments, or far below them at any sane yield."""
    nominal, coupon = np.where(np.isnan(terms["Nominal"]), values, terms["Nominal"]), np.nan_to_num(terms["Coupon"])
    years = np.maximum(years, 1 / steps_per_year)
    coupons = np.ceil(years)

    def price_at(rate: float) -> Floats:
        v = np.exp(-rate)
        return np.asarray(v**years + coupon * v ** (years - coupons + 1) * (1 - v**coupons) / (1 - v))

    too_high = values > _MOST_OF_PAYMENTS * nominal * (1 + coupon * coupons)
    too_low = values < nominal * np.clip(price_at(_HIGHEST_YIELD), _LEAST_OF_NOMINAL, 0.5)

    def cause(i: int) -> str:
        advice = ". For a bond in distress, leave Nominal and Coupon blank" * bool(too_low[i])
        return (
            f"MarketValue {show(float(values[i]))} against Nominal {show(float(nominal[i]))} implies an absurd spread; "
            f"give both in the same units, neither in thousands, and in the reporting currency{advice}"
        )

    table.report((too_high | too_low) & ~np.isnan(years), cause)
    is_cheap = values < nominal * np.minimum(price_at(_HIGH_YIELD), 0.85)
    notice_of(table, is_cheap, f"its price implies a yield above {_HIGH_YIELD:.0%}; check its Nominal and Coupon")
