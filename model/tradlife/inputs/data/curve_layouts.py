"""Finds the maturities and spot rates in a curve file: EIOPA's monthly workbook as published, or a plain table."""

import re
from dataclasses import dataclass

from tradlife.errors import InputError
from tradlife.tabular import names, numbers
from tradlife.tabular.delimited import read_delimited
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Table, is_blank
from tradlife.tabular.workbook import Workbook, is_workbook

HEADERS = ["maturity", "spot rate"]
_EIOPA_SHEET = "RFR_spot_no_VA"
_EIOPA_COUNTRY_ROW, _EIOPA_LIQUID_ROW, _EIOPA_FIRST_ROW = 2, 5, 11
_ONE_SHEET = "save the one with the curve as a workbook of its own"
_MATURITY_WORDS = ("maturity", "term", "year", "tenor")
_RATE_WORDS = ("rate", "spot", "yield", "zero")
_HEADER_WORDS = (*HEADERS, *_MATURITY_WORDS, *_RATE_WORDS)


@dataclass(frozen=True)
class CurveTable:
    """A curve file's maturities and spot rates. Only EIOPA's workbook gives ``is_euro`` and ``last_liquid_point``."""

    name: str
    table: Table
    is_euro: bool | None = None
    last_liquid_point: float | None = None


def find_curve(content: bytes, name: str, country: str | None, findings: Findings) -> CurveTable:
    """Find the maturities and spot rates in a file's content. ``country`` picks a column of EIOPA's workbook."""
    workbook = Workbook(content, name, findings) if is_workbook(content) else None
    if workbook and _EIOPA_SHEET in workbook.sheet_names:
        return _eiopa(workbook.sheet(_EIOPA_SHEET), name, country or "Euro")
    if country is not None:
        raise InputError(f"{name}: a country needs EIOPA's workbook, and this has no sheet {_EIOPA_SHEET}")
    grid = workbook.only_sheet(_ONE_SHEET, _HEADER_WORDS) if workbook else read_delimited(content, name, findings)
    return CurveTable(name, _plain_table(grid))


def _eiopa(grid: Grid, name: str, country: str) -> CurveTable:
    rows = dict(grid.rows)
    filled = [i for i, cell in enumerate(rows.get(_EIOPA_FIRST_ROW, [])) if not is_blank(cell)]
    if len(filled) < 2 or _EIOPA_COUNTRY_ROW not in rows:
        raise InputError(f"{grid.where}: it should have countries in row 2 and maturities from row 11")
    countries = {str(c).strip(): i for i, c in enumerate(rows[_EIOPA_COUNTRY_ROW]) if i > filled[0] and c}
    chosen = next((known for known in countries if names.fold(known) == names.fold(country)), None)
    if chosen is None:
        raise InputError(f"{grid.where}: it has no country {country!r}; it has {names.listed(countries)}")
    own, rates = countries[chosen], [(n, row) for n, row in grid.rows if n >= _EIOPA_FIRST_ROW]
    is_euro = "Euro" in countries and all(row[own] == row[countries["Euro"]] for _, row in rates)
    liquid = rows[_EIOPA_LIQUID_ROW][own] if _EIOPA_LIQUID_ROW in rows else None
    table = Table.from_cells(grid.where, HEADERS, [(n, [row[filled[0]], row[own]]) for n, row in rates], grid.findings)
    return CurveTable(f"{name}, {chosen}", table, is_euro, liquid if isinstance(liquid, int | float) else None)


def _plain_table(grid: Grid) -> Table:
    """Take maturity and spot rate from a table's only two columns, or else by their headers. Titles are skipped."""
    width = max((len(row) for _, row in grid.rows), default=0)
    rows = [(number, [*row, *[None] * (width - len(row))]) for number, row in grid.rows]
    has_number = [any(numbers.readings(str(cell)) for cell in row) for _, row in rows]
    titled = [i + 1 for i, score in enumerate(grid.header_scores(_HEADER_WORDS)) if score > 1]
    top = titled[0] if titled else has_number.index(True) if any(has_number) else len(rows)
    used = [i for i in range(width) if any(not is_blank(row[i]) for _, row in rows[max(top - 1, 0) :])]
    headers = {i: str(rows[top - 1][1][i] or "").casefold() if top else "" for i in used}
    rates = [i for i in used if any(word in headers[i] for word in _RATE_WORDS)]
    maturities = [i for i in used if i not in rates and any(word in headers[i] for word in _MATURITY_WORDS)]
    if len(used) == 2:
        maturity, rate = used[::-1] if rates == used[:1] else used
    elif len(rates) == len(maturities) == 1:
        maturity, rate = maturities[0], rates[0]
    else:
        raise InputError(f"{grid.where}: a curve has two columns, maturity and spot rate; this has {len(used)}")
    if re.search("factor|price", headers[rate]):
        raise InputError(f"{grid.where}: a curve file holds spot rates, not discount factors or prices")
    starts_at_0 = any(str(row[maturity]).strip() in ("0", "0.0") for _, row in rows[top:])
    if "forward" in headers[rate] or (starts_at_0 and {"intrate", "scenid"} & set(map(names.fold, headers.values()))):
        raise InputError(f"{grid.where}: a curve file holds spot rates; forward rates go in Scenarios")
    if "month" in headers[maturity]:
        raise InputError(f"{grid.where} row {rows[top - 1][0]}: the header says months, but maturities are in years")
    if re.search("%|per ?cent|pct", headers[rate]) and not all("%" in str(row[rate]) for _, row in rows[top:]):
        raise InputError(f"{grid.where} row {rows[top - 1][0]}: the header says %, but rates are decimals: 3% is 0.03")
    pairs = [(number, [row[maturity], row[rate]]) for number, row in rows[top:]]
    return Table.from_cells(grid.where, HEADERS, pairs, grid.findings, grid.decimal_mark)
