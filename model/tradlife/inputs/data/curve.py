"""A risk-free curve from a file, checked, and perhaps extended by Smith-Wilson."""

from dataclasses import dataclass

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bounds import SIGNED_RATE, YEARS
from tradlife.inputs.data import smith_wilson
from tradlife.inputs.data.curve_layouts import HEADERS, CurveTable, find_curve
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular.files import PathLike, Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Bounds, Floats, Mask, Table

EXTENDED_TO = 150
_MOST_FITTED = 2000
_UFR, _ALPHA = Bounds(0, 0.2, hint="; write 3.3% as 0.033"), Bounds(0.001, 1)
_FILL = "give a row for every whole year, or an ultimate forward rate (--ufr) for Smith-Wilson to fill them in"


@dataclass(frozen=True)
class Curve:
    """Annually compounded spot rates from maturity 1, and the one-year forward rates that they imply."""

    name: str
    spots: tuple[float, ...]
    forwards: YearlyRates
    source: Source
    notices: tuple[str, ...]
    is_euro: bool | None = None
    """Whether this is the euro's curve, or None if the file does not say."""
    last_liquid_point: float | None = None


def read_curve(
    path: PathLike, country: str | None = None, ufr: float | None = None, alpha: float | None = None
) -> Curve:
    """Read a curve file, and extend it if ``ufr`` is given. An InputError lists every fault that can be found."""
    findings = Findings()
    content, source = read_file(path)
    found = find_curve(content, source.name, country, findings)
    table, maturities, spots = _points(found.table)
    if ufr is None:
        _check_every_year(table, maturities)
    forwards = _forwards(maturities, spots)
    cause = "this spot rate and the one before imply a forward rate of"
    table.report(_is_absurd(forwards), lambda i: f"{cause} {forwards[i]:.0%}")
    findings.raise_problems()
    name = found.name
    if ufr is not None:
        spots, name = _extended(found, maturities, spots, ufr, alpha)
        forwards = _forwards(np.arange(1.0, len(spots) + 1), spots)
    rates = tuple(spots.tolist()), YearlyRates(tuple(forwards.tolist()))
    return Curve(name, *rates, source, tuple(findings.notices), found.is_euro, found.last_liquid_point)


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


def _extended(
    found: CurveTable, maturities: Floats, spots: Floats, ufr: float, alpha: float | None
) -> tuple[Floats, str]:
    """Smith-Wilson's spot rates for every whole year, and a name for the curve that says how they were made."""
    if (liquid := found.last_liquid_point) and maturities[0] <= liquid < maturities[-1]:
        maturities, spots = maturities[maturities <= liquid], spots[maturities <= liquid]
        found.table.notice(f"the rates past the last liquid point, {liquid:g} years, are replaced by Smith-Wilson's")
    if len(maturities) > _MOST_FITTED:
        raise InputError(f"{found.name}: Smith-Wilson takes at most {_MOST_FITTED:,} rates; keep one for each month")
    years = np.arange(1.0, max(EXTENDED_TO, maturities[-1]) + 1)
    unfit = InputError(
        f"{found.name}: no sensible Smith-Wilson curve leads from these rates to a UFR of {ufr * 100:g}%. "
        "Check the last few rates and the UFR, or give a higher alpha"
    )
    with np.errstate(all="ignore"):
        try:
            if (alpha := alpha or smith_wilson.usual_alpha(maturities, spots, ufr)) is None:
                raise unfit
            factors = smith_wilson.discount_factors(maturities, spots, ufr, alpha, years)
        except np.linalg.LinAlgError:
            raise unfit from None
        if not (factors > 0).all() or _is_absurd(factors[:-1] / factors[1:] - 1).any():
            raise unfit
    how = f"Smith-Wilson from {maturities[-1]:g} years to UFR {ufr * 100:g}%, alpha {alpha:g}"
    return factors ** (-1 / years) - 1, f"{found.name}, {how}"
