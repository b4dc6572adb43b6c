"""Finds the maturities and spot rates in a curve file: EIOPA's monthly workbook as published, or a plain table."""

import re
from dataclasses import dataclass, replace

from tradlife.errors import InputError
from tradlife.tabular import names, numbers
from tradlife.tabular.delimited import read_delimited
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Table, is_blank
from tradlife.tabular.workbook import Workbook, is_workbook

HEADERS = ["maturity", "spot rate"]
WEIGHT = "weight"
VA_SHEET = "RFR_spot_with_VA"
_EIOPA_SHEET = "RFR_spot_no_VA"
_EIOPA_COUNTRY_ROW, _EIOPA_FIRST_ROW = 2, 11
_EIOPA_STATED = {"last_liquid_point": (5, 1), "convergence": (6, 1), "ufr": (7, 100), "va": (10, 10_000)}
"""What EIOPA states above each curve: its row, and what to divide it by."""
_SAYS_VA = re.compile(
    r"((?<![a-z])(with|incl|including|includes|plus|spot|rates?)|\+)[\W_]*(the )?"
    r"(va|volatility.adjust(ed|ments?))(?![a-z])(?![\W_]*(excl|not|removed|free))",
    re.IGNORECASE,
)
_ONE_SHEET = "save the one with the curve as a workbook of its own"
_MATURITY_WORDS = ("maturity", "term", "year", "tenor")
_RATE_WORDS = ("rate", "spot", "yield", "zero")
_HEADER_WORDS = (*HEADERS, *_MATURITY_WORDS, *_RATE_WORDS)


@dataclass(frozen=True)
class CurveTable:
    """A curve file's maturities, spot rates and any weights. Only EIOPA's workbook gives ``is_euro`` and the rest."""

    name: str
    table: Table
    says_va: str | None = None
    """Words of the file that say that these rates have a VA."""
    is_euro: bool | None = None
    last_liquid_point: float | None = None
    convergence: float | None = None
    """The years from the last liquid point to the convergence point."""
    ufr: float | None = None
    va: float | None = None
    with_va: "CurveTable | None" = None


def find_curve(content: bytes, name: str, country: str | None, findings: Findings, with_va: bool = False) -> CurveTable:
    """Find the maturities and spot rates in a file's content.

    ``country`` picks a column of EIOPA's workbook, and ``with_va`` asks for its rates with the VA too.
    """
    workbook = Workbook(content, name, findings) if is_workbook(content) else None
    if workbook and _EIOPA_SHEET in workbook.sheet_names:
        found = _eiopa(workbook.sheet(_EIOPA_SHEET), name, country or "Euro")
        if with_va and VA_SHEET in workbook.sheet_names:
            return replace(found, with_va=_eiopa(workbook.sheet(VA_SHEET), name, country or "Euro"))
        return found
    if country is not None:
        raise InputError(f"{name}: a country needs EIOPA's workbook, and this has no sheet {_EIOPA_SHEET}")
    grid = workbook.only_sheet(_ONE_SHEET, _HEADER_WORDS) if workbook else read_delimited(content, name, findings)
    table, headings = _plain_table(grid)
    return CurveTable(name, table, next(filter(_SAYS_VA.search, [*headings, grid.where]), None))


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
    stated = {
        key: round(rows[row][own] / divisor, 10)
        for key, (row, divisor) in _EIOPA_STATED.items()
        if row in rows and isinstance(rows[row][own], int | float)
    }
    table = Table.from_cells(grid.where, HEADERS, [(n, [row[filled[0]], row[own]]) for n, row in rates], grid.findings)
    return CurveTable(f"{name}, {chosen}", table, None, is_euro, **stated)


def _plain_table(grid: Grid) -> tuple[Table, list[str]]:
    """Take maturity and spot rate from a table's only two columns, or else by their headers, and any weights.

    It also gives the words above the rates: the titles, and their header.
    """
    width = max((len(row) for _, row in grid.rows), default=0)
    rows = [(number, [*row, *[None] * (width - len(row))]) for number, row in grid.rows]
    has_number = [any(numbers.readings(str(cell)) for cell in row) for _, row in rows]
    titled = [i + 1 for i, score in enumerate(grid.header_scores(_HEADER_WORDS)) if score > 1]
    top = titled[0] if titled else has_number.index(True) if any(has_number) else len(rows)
    used = [i for i in range(width) if any(not is_blank(row[i]) for _, row in rows[max(top - 1, 0) :])]
    headers = {i: str(rows[top - 1][1][i] or "").casefold() if top else "" for i in used}
    weights = [i for i in used if re.search(r"weight(?!ed)", headers[i])][:1]
    used = [i for i in used if i not in weights]
    rates = [i for i in used if any(word in headers[i] for word in _RATE_WORDS)]
    maturities = [i for i in used if i not in rates and any(word in headers[i] for word in _MATURITY_WORDS)]
    if len(used) == 2:
        maturity, rate = used[::-1] if rates == used[:1] else used
    elif len(rates) == len(maturities) == 1:
        maturity, rate = maturities[0], rates[0]
    else:
        raise InputError(
            f"{grid.where}: a curve has two columns, maturity and spot rate, and perhaps a third headed Weight; "
            f"this has {len(used) + len(weights)}"
        )
    if re.search("factor|price", headers[rate]):
        raise InputError(f"{grid.where}: a curve file holds spot rates, not discount factors or prices")
    starts_at_0 = any(str(row[maturity]).strip() in ("0", "0.0") for _, row in rows[top:])
    if "forward" in headers[rate] or (starts_at_0 and {"intrate", "scenid"} & set(map(names.fold, headers.values()))):
        raise InputError(f"{grid.where}: a curve file holds spot rates; forward rates go in Scenarios")
    if "month" in headers[maturity]:
        raise InputError(f"{grid.where} row {rows[top - 1][0]}: the header says months, but maturities are in years")
    if re.search("%|per ?cent|pct", headers[rate]) and not all("%" in str(row[rate]) for _, row in rows[top:]):
        raise InputError(f"{grid.where} row {rows[top - 1][0]}: the header says %, but rates are decimals: 3% is 0.03")
    cells = [(number, [row[i] for i in (maturity, rate, *weights)]) for number, row in rows[top:]]
    table = Table.from_cells(
        grid.where, [*HEADERS, WEIGHT] if weights else HEADERS, cells, grid.findings, grid.decimal_mark
    )
    titles = [str(cell) for _, row in rows[: max(top - 1, 0)] for cell in row if cell]
    return table, [*titles, str(rows[top - 1][1][rate]) if top else ""]
