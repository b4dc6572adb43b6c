"""A risk-free curve from a file, checked, perhaps extended by Smith-Wilson, and with any volatility adjustment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bounds import SIGNED_RATE, YEARS
from tradlife.inputs.data import adjustment, smith_wilson
from tradlife.inputs.data.adjustment import PUBLISHED, Adjustment, Va
from tradlife.inputs.data.curve_layouts import HEADERS, VA_SHEET, WEIGHT, CurveTable, find_curve
from tradlife.inputs.data.market_rates import MarketRates, read_market
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular.files import PathLike, Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Bounds, Floats, Mask, Table

EXTENDED_TO = 150
_MOST_FITTED, _LATEST_LIQUID = 2000, 50
_UFR, _ALPHA = Bounds(0, 0.2, hint="; write 3.3% as 0.033"), Bounds(0.001, 1)
_FILL = "give a row for every whole year, or an ultimate forward rate (--ufr) for Smith-Wilson to fill them in"


@dataclass(frozen=True)
class Curve:
    """The basic curve's annually compounded spot rates from maturity 1, and any VA.

    A file with weights gives ``market`` and no spot rates, because its curve depends on the regime.
    """

    name: str
    spots: tuple[float, ...]
    source: Source
    notices: tuple[str, ...]
    is_euro: bool | None = None
    """Whether this is the euro's curve, or None if the file does not say."""
    last_liquid_point: float | None = None
    va: Adjustment | None = None
    market: MarketRates | None = None

    @cached_property
    def forwards(self) -> YearlyRates:
        """The one-year forward rates of the basic curve. Only an older model asks market rates for them."""
        if self.market:
            raise InputError(
                f"{self.name} has weights, and this model has no cells to extrapolate market rates: it was saved by "
                "an earlier tradlife. Carry your edits onto a new one with tradlife upgrade"
            )
        return _yearly(np.array(self.spots))

    @property
    def years(self) -> int:
        """The last maturity that has a rate of its own. After it, the last forward rate continues."""
        return EXTENDED_TO if self.market else len(self.spots)

    def cut_at(self, point: int, ufr: float) -> "Curve":
        """The market rates up to a first smoothing point, extended by Smith-Wilson. A UFR of their own comes first."""
        assert self.market
        liquid = np.array([pair for pair in self.market.checked(point).rates.items() if pair[0] <= point])
        ufr = ufr if self.market.ufr is None else self.market.ufr
        spots, how = _extended(self.name, liquid[:, 0], liquid[:, 1], ufr, self.market.alpha)
        va = self.va and _added(self.name, spots, point, self.va.rate, ufr)
        return replace(self, name=f"{self.name}, {how}", spots=tuple(spots.tolist()), va=va, market=None)


def read_curve(
    path: PathLike, country: str | None = None, ufr: float | None = None, alpha: float | None = None, va: Va = None
) -> Curve:
    """Read a curve file, and extend it if ``ufr`` is given. An InputError lists every fault that can be found."""
    findings = Findings()
    content, source = read_file(path)
    found = find_curve(content, source.name, country, findings, va == PUBLISHED)
    _check_va(found, va, ufr)
    if WEIGHT in found.table.columns:
        market = read_market(*_points(found.table), ufr, alpha)
        given = Adjustment(float(va), "given") if va else None
        return Curve(found.name, (), source, tuple(findings.notices), va=given, market=market)
    name, spots, last_given = _spots(found, ufr, alpha)
    adjusted = _adjustment(found, spots, last_given, va, ufr) if va else None
    said = tuple(findings.notices)
    return Curve(name, tuple(spots.tolist()), source, said, found.is_euro, found.last_liquid_point, adjusted)


def _spots(found: CurveTable, ufr: float | None, alpha: float | None) -> tuple[str, Floats, float]:
    """A name that says how a curve was made, its spot rates for every whole year, and its last given maturity."""
    table, maturities, spots = _points(found.table)
    if ufr is None:
        _check_every_year(table, maturities)
        return found.name, spots, maturities[-1]
    if (liquid := found.last_liquid_point) and maturities[0] <= liquid < maturities[-1]:
        maturities, spots = maturities[maturities <= liquid], spots[maturities <= liquid]
        table.notice(f"the rates past the last liquid point, {liquid:g} years, are replaced by Smith-Wilson's")
    spots, how = _extended(found.name, maturities, spots, ufr, alpha)
    return f"{found.name}, {how}", spots, maturities[-1]


def _check_va(found: CurveTable, va: Va, ufr: float | None) -> None:
    """Refuse a VA that this file cannot take. If none is asked for, a file that has one of its own gets a notice."""
    if found.says_va:
        fault = f"{found.says_va!r} says that these rates already have a VA"
        advice = "Give the rates without it as the curve, and the VA with --va"
        if va is not None:
            raise InputError(f"{found.name}: {fault}. {advice}")
        found.table.notice(f"{fault}, but they are taken as the basic curve, for assets and risk margin too. {advice}")
    if va == PUBLISHED and found.with_va is None:
        raise InputError(f"{found.name}: va {PUBLISHED} needs EIOPA's sheet {VA_SHEET}. Give the VA as a rate instead")
    if found.with_va and found.with_va.va is None:
        raise InputError(f"{found.name}: the sheet {VA_SHEET} states no VA for this country")
    if isinstance(va, float) and va:
        found.table.findings.notices += adjustment.doubts(va)
        if ufr is None and WEIGHT not in found.table.columns and not (found.ufr and found.last_liquid_point):
            raise InputError(
                f"{found.name}: a VA is added up to the last liquid point, and the curve is then extended afresh. So "
                "end the file at that point and give an ultimate forward rate (--ufr), or give it a column Weight"
            )


def _adjustment(found: CurveTable, spots: Floats, last_given: float, va: str | float, ufr: float | None) -> Adjustment:
    """The VA on a curve's basic spot rates. EIOPA's workbook supplies its own UFR, if none is given."""
    if published := found.with_va:
        how = f"published in {VA_SHEET}" + ("" if ufr is None else ", and extended afresh")
        return Adjustment(published.va or 0.0, how, _yearly(_spots(published, ufr, None)[1]))
    if ufr is None:
        assert found.ufr and found.last_liquid_point
        return _added(found.name, spots, found.last_liquid_point, float(va), found.ufr, found.convergence)
    if last_given > _LATEST_LIQUID:
        found.table.notice(
            f"the VA is added in full up to {last_given:g} years, as the last maturity is taken for the last liquid "
            "point. If the later rates are extrapolated, take them out: the euro's last liquid point is 20 years"
        )
    return _added(found.name, spots, last_given, float(va), ufr)


def _added(name: str, spots: Floats, liquid: float, rate: float, ufr: float, period: float | None = None) -> Adjustment:
    """A VA that is added to the spot rate of each whole year up to the last liquid point, with alpha fitted afresh."""
    kept = spots[: max(int(liquid), 1)]
    adjusted, how = _extended(name, np.arange(1.0, len(kept) + 1), kept + rate, ufr, None, period)
    return Adjustment(rate, f"given; {how}", _yearly(adjusted))


def check_extension(ufr: float | None, alpha: float | None) -> None:
    """Refuse a Smith-Wilson parameter that is out of bounds, and an alpha without a UFR."""
    if ufr is None and alpha is not None:
        raise InputError("alpha is the speed at which a curve tends to its ultimate forward rate, so it needs a ufr")
    for name, value, bounds in (("ufr", ufr, _UFR), ("alpha", alpha, _ALPHA)):
        if value is not None and not (isinstance(value, int | float) and bounds.low <= value <= bounds.high):
            raise InputError(f"{name} {value!r} is not a number from {bounds.low:g} to {bounds.high:g}{bounds.hint}")


def _points(table: Table) -> tuple[Table, Floats, Floats]:
    """A curve's rows, maturities and spot rates in the order of maturity, without any row for maturity 0."""
    table.require("maturity")
    maturities = table.numbers("maturity", Bounds(0, YEARS.high))
    if (maturities == 0).any():
        table.notice(
            "the row for maturity 0 is left out, and the others are read as spot rates. "
            "If they are one-year forward rates from year 0, they belong in the workbook's Scenarios"
        )
    order = np.argsort(maturities, kind="stable")
    order = order[maturities[order] != 0]
    table, maturities = table.rows(order), maturities[order]
    if not len(table):
        table.problem("it has no rows")
    table.require(HEADERS[1])
    spots = table.numbers(HEADERS[1], SIGNED_RATE)
    repeated = np.diff(maturities, prepend=0) == 0
    table.report(repeated, lambda i: f"maturity {maturities[i]:g} is already in row {table.row_numbers[i - 1]}")
    table.findings.raise_problems()
    forwards, cause = _forwards(maturities, spots), "this spot rate and the one before imply a forward rate of"
    table.report(_is_absurd(forwards), lambda i: f"{cause} {forwards[i]:.0%}")
    table.findings.raise_problems()
    return table, maturities, spots


def _check_every_year(table: Table, maturities: Floats) -> None:
    def gap(i: int) -> str:
        fault = f"jumps from {maturities[i - 1]:g} to" if i else "starts at"
        return f"maturity {fault} {maturities[i]:g}; {_FILL}"

    table.report(maturities % 1 > 0, lambda i: f"maturity {maturities[i]:g} is not a whole number; {_FILL}")
    table.report(np.diff(maturities, prepend=0) > 1, gap)
    table.findings.raise_problems()


def _forwards(maturities: Floats, spots: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.expm1(np.diff(maturities * np.log1p(spots), prepend=0) / np.diff(maturities, prepend=0))


def _is_absurd(forwards: Floats) -> Mask:
    return ~((forwards >= SIGNED_RATE.low) & (forwards <= SIGNED_RATE.high))


def _yearly(spots: Floats) -> YearlyRates:
    return YearlyRates(tuple(_forwards(np.arange(1.0, len(spots) + 1), spots).tolist()))


def _extended(
    name: str, maturities: Floats, spots: Floats, ufr: float, alpha: float | None, period: float | None = None
) -> tuple[Floats, str]:
    """Smith-Wilson's spot rates for every whole year, and words that say how they were made."""
    if len(maturities) > _MOST_FITTED:
        raise InputError(f"{name}: Smith-Wilson takes at most {_MOST_FITTED:,} rates; keep one for each month")
    years = np.arange(1.0, max(EXTENDED_TO, maturities[-1]) + 1)
    unfit = InputError(
        f"{name}: no sensible Smith-Wilson curve leads from these rates to a UFR of {ufr * 100:g}%. "
        "Check the last few rates and the UFR, or give a higher alpha"
    )
    with np.errstate(all="ignore"):
        try:
            if (alpha := alpha or smith_wilson.usual_alpha(maturities, spots, ufr, period)) is None:
                raise unfit
            factors = smith_wilson.discount_factors(maturities, spots, ufr, alpha, years)
        except np.linalg.LinAlgError:
            raise unfit from None
        if not (factors > 0).all() or _is_absurd(factors[:-1] / factors[1:] - 1).any():
            raise unfit
    how = f"Smith-Wilson from {maturities[-1]:g} years to UFR {ufr * 100:g}%, alpha {alpha:g}"
    return factors ** (-1 / years) - 1, how
