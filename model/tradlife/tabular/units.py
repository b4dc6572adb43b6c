"""Units in headers, such as ``Coupon (%)`` or ``PolicyTerm (months)``: each is applied, or else refused."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradlife.tabular import names
from tradlife.tabular.sheet_cells import Percentage
from tradlife.tabular.table import Bounds, Table, show

_DAYS_IN_A_MONTH = 365.25 / 12
_SIZES: dict[str, dict[str, float]] = {
    "share": {"decimals": 10_000, "percent": 100, "per mille": 10, "basis points": 1},
    "time": {"years": 12, "months": 1, "weeks": 7 / _DAYS_IN_A_MONTH, "days": 1 / _DAYS_IN_A_MONTH},
    "amount": {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9},
}
"""The units of each kind of quantity, with their sizes."""
_SPELLINGS = {
    "percent": "%|per ?cent(age)?|pct",
    "per mille": "‰|per ?mille",
    "basis points": "bps?|basis points?",
    "years": "y|yrs?|years?",
    "months": "m|mths?|mos?|months?",
    "weeks": "wks?|weeks?",
    "days": "days?",
    "thousands": "k|t|tsd|1?[,.']?000'?s?|thousands?",
    "millions": "m|mn|mio|millions?",
    "billions": "bn|billions?",
}
_CURRENCY = re.compile(
    r"[$€£¥]|EUR|USD|GBP|CHF|JPY|CAD|AUD|NZD|DKK|NOK|SEK|PLN|CZK|HUF|RON|MXN|BRL|CNY|HKD|SGD|INR|ZAR", re.IGNORECASE
)
_BRACKETS = re.compile(r"(.*\w.*?)\s*[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]\s*", re.IGNORECASE)
_SIGN = re.compile("(?<![0-9])[%‰]|[$€£¥]")  # in a name such as 80% AM92, the sign is no unit
_LAST_WORD = re.compile(
    r"(?i).+(?<!per)(?:[ _.-](mths?|months|days|pct|percent|bps|thousands|millions)|(?-i:[a-z](Mths|Months|Days))"
    r"|(?<!per )[ _$€£¥'\u2019](000s?)|[$€£¥] ?([km]))"
)


@dataclass(frozen=True)
class Header:
    """A header, taken apart into the name of a column and what it says of its unit."""

    typed: str
    name: str
    unit: str = ""
    currency: str = ""

    def convert(self, table: Table, column: str, bounds: Bounds | None) -> "pd.Series[Any]":
        """The cells under this header, in the unit of our ``column``. A unit that does not fit it is a fault."""
        if self.currency and bounds:
            table.findings.currencies[f"{table.where}: the header {self.typed}"] = self.currency.upper()
        if not self.unit or bounds is None:
            return table.columns[self.typed]
        if self._is_no_unit_of(bounds):
            if _unit_for(self.unit, bounds):
                table.notice(f"{self.typed} is read as it stands. If {self.unit} is its unit, spell that out")
            return table.columns[self.typed]
        if (unit := _unit_for(self.unit, bounds)) is None:
            wanted = f"is in {bounds.unit}" if bounds.unit not in ("", "units") else "is a plain amount or number"
            table.problem(f"the header {self.typed} gives a unit that {column} cannot have: it {wanted}")
            return table.columns[self.typed]
        return _converted(table, self.typed, unit, bounds.unit)

    def _is_no_unit_of(self, bounds: Bounds) -> bool:
        """Beside an amount or a rate, a lone m may be monthly or male, t is a time, and year says how often."""
        is_doubtful = self.unit.lower() in ("y", "yr", "year") or (
            self.unit.lower() in ("m", "t") and not self.currency
        )
        return is_doubtful and bounds.unit not in _SIZES["time"]


def split(typed: str) -> Header:
    """The unit is a sign such as % anywhere in the header, or else a known word in brackets at its end."""
    plain = unicodedata.normalize("NFKC", typed)  # full-width brackets and signs become the usual ones
    if found := _BRACKETS.fullmatch(plain):
        currency = _CURRENCY.search(found[2])
        unit = "%" if "%" in _SIGN.findall(found[2]) else _CURRENCY.sub("", found[2]).strip(" .'\u2019")
        if _units_spelt(unit) or (currency and not unit):
            return Header(typed, found[1], unit, currency[0] if currency else "")
    if sign := _SIGN.search(plain):
        return Header(typed, typed, sign[0]) if sign[0] in "%‰" else Header(typed, typed, currency=sign[0])
    return Header(typed, typed)


def renamed(table: Table, source: str, column: str, bounds: Bounds | None, hint: str = "") -> "pd.Series[Any]":
    """The cells of a column that Mapping renames. There a last word such as _MTHS or _PCT is a unit too.

    Systems keep decimals under _PCT as often as percentages, so that word counts only if decimals are impossible.
    """
    header, found = split(source), _LAST_WORD.fullmatch(source)
    word = next(filter(None, found.groups())) if found else hint
    if header.unit or bounds is None or (unit := _unit_for(word, bounds)) is None:
        return header.convert(table, column, bounds)
    numbers = _numbers(table, source)
    if unit == "percent" and bounds.unit == "decimals" and not (abs(numbers) > bounds.high).any():
        if len(examples := numbers[numbers > 0]):
            _say_once(table, f"{source} is read as decimals", f"{examples[0]:g} is {examples[0]:.2%}")
        return table.columns[source]
    return _converted(table, source, unit, bounds.unit)


def _units_spelt(text: str) -> list[str]:
    return [unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, text, re.IGNORECASE)]


def _unit_for(text: str, bounds: Bounds) -> str | None:
    """The unit that the text means for a column. So m is months for a term, and millions for an amount."""
    return next((u for u in _units_spelt(text) for kind in _SIZES.values() if u in kind and bounds.unit in kind), None)


def _numbers(table: Table, column: str) -> Any:
    """The column's plain numbers. A word is NaN, and so is a cell that has a unit of its own, as 4.25% has."""

    def number(cell: Any) -> float:
        try:
            return np.nan if str(cell).rstrip().endswith(("%", "‰")) else table.number(column, cell)
        except ValueError:
            return np.nan

    cells = table.columns[column]
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(dtype=float, na_value=np.nan)
    numbers = np.asarray(table.unchecked().labels(column, number), dtype=float)
    return np.where([isinstance(cell, Percentage) for cell in cells], np.nan, numbers)


def _converted(table: Table, column: str, unit: str, wanted: str) -> "pd.Series[Any]":
    sizes, numbers = next(kind for kind in _SIZES.values() if unit in kind), _numbers(table, column)
    converted = numbers * sizes[unit] / sizes[wanted]
    if unit == wanted or np.isnan(numbers).all():
        return table.columns[column]
    first = int(np.argmax(abs(numbers) > 0))
    if abs(numbers[first]) > 0:
        _say_once(table, f"{column} is in {unit}", f"{show(float(numbers[first]))} is read as {converted[first]:,.10g}")
    table.keep_decimal_mark(column)
    return pd.Series(np.where(np.isnan(numbers), table.columns[column].to_numpy(dtype=object), converted))


def _say_once(table: Table, fact: str, example: str) -> None:
    """Give a notice, unless an earlier batch of the same file has given it with another example."""
    if not any(notice.startswith(f"{table.where}: {fact}") for notice in table.findings.notices):
        table.notice(f"{fact}, so {example}")


def apply_to(table: Table, bounds: dict[str, Bounds | None]) -> None:
    """Convert each column whose header is one of the names in ``bounds`` with a unit, and give it that name.

    One with a word for its unit stays under its own header too, as a formula may know it by that.
    """
    known = {names.fold(name): name for name in bounds}
    for header in [split(typed) for typed in table.columns]:
        name = known.get(names.fold(header.name))
        if name is None or bounds[name] is None or not (header.unit or header.currency):
            continue
        is_word = names.fold(header.typed) != names.fold(name)
        others = {names.fold(typed) for typed in table.columns if typed != header.typed}
        if is_word and (names.fold(header.typed) in known or names.fold(name) in others):
            continue
        cells = header.convert(table, name, bounds[name])
        table.converted.append(header.typed)
        table.set_column(name if is_word else header.typed, cells)
