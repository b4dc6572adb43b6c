"""Dates as people and systems write them, and whole months between dates."""

import datetime
import re
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tradlife.tabular import names

Days = NDArray[np.datetime64]
EXCEL_EPOCH = datetime.date(1899, 12, 30)
_FIRST_YEAR, _LAST_YEAR, _NEVER = 1880, 2200, 9000
_DAY = 24 * 60
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:n]: number for number, name in enumerate(_MONTHS.split(), 1) for n in (3, 4, 9)}
_TIME = re.compile(
    r"(?i)(?:[ T:-](?P<hour>\d{1,2})(?P<mark>[:.])(?P<minute>\d\d)(?:(?P=mark)(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>[+-]\d\d(?::?\d\d){0,2}|[A-Z]{1,5}|[A-Z]+/[\w/+-]+)?|\s*(?:Z|UTC|[+-]\d\d:\d\d))$"
)
"""A time of day with any zone, as ISO 8601, SAS, DB2, Oracle and PostgreSQL write it."""
_DATE_WITH_DOTS = re.compile(r"\d+\. ?\d+\. ?\d+")
_NEVER_WORDS = ("infinity", "perpetual", "perp", "undated")
_LOWEST = re.compile(r"(?i)0001-?01-?01|0?1[-/.]0?1[-/.]0001|-infinity")
"""What databases put for a date that is not known."""
_THREE_NUMBERS = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})")
_DAY_AND_NAME = re.compile(r"([0-9]{1,2})(?:st|nd|rd|th)?[-/. ]*([^\W\d]+)[-/., ]*([0-9]{4}|[0-9]{2})")
_NAME_AND_DAY = re.compile(r"([^\W\d]+)[-/. ]*([0-9]{1,2})(?:st|nd|rd|th)?[-/, ]+([0-9]{4}|[0-9]{2})")
_NOT_A_DATE = "is not a date; write it as 2026-12-31, or give its DateFormat"


class Date(NamedTuple):
    """A year below 100 was written with two digits, and its century is still open."""

    year: int
    month: int
    day: int


class UnknownOrder(ValueError):
    """Nothing tells the day from the month."""


def order_of(date_format: object) -> str:
    """DMY, MDY or YMD, from that or a pattern such as dd/mm/yyyy. Raises ValueError for anything else."""
    letters = re.sub("[^A-Z]", "", str(date_format).upper())
    order = "".join(dict.fromkeys(letters))
    if order not in ("DMY", "MDY", "YMD"):
        raise ValueError("is not DMY, MDY or YMD, or a pattern such as dd/mm/yyyy")
    return order


def orders_shown(cells: Iterable[Any]) -> dict[str, str]:
    """Each order that some text can only be in, with an example. Dots alone suggest the day first: "dots"."""
    shown: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and (found := _THREE_NUMBERS.fullmatch(_bare(cell))) and len(found[1]) <= 2:
            first, second = int(found[1]), int(found[3])
            if 12 < first <= 31 and second <= 12:
                shown.setdefault("DMY", cell)
            elif first <= 12 < second <= 31:
                shown.setdefault("MDY", cell)
            elif found[2] == ".":
                shown.setdefault("dots", cell)
    return shown


@dataclass(frozen=True)
class DateReader:
    """Reads cells as dates. ``order`` settles 03/04/2026, and a bare number counts days from ``epoch``."""

    order: str | None = None
    epoch: datetime.date = EXCEL_EPOCH
    is_stated: bool = False
    """Whether the user gave the order. Only then are six bare digits a date."""
    next_day: frozenset[Any] = frozenset()
    """The cells that are local midnights stored in UTC, and so mean the day after the one that they show."""

    def for_column(self, name: str, cells: Sequence[Any], notice: Callable[[str], None]) -> "DateReader":
        """A reader for a column with these distinct cells, whose times of day show whether they are midnights."""
        if shifted := [cell for cell, is_shifted in zip(cells, _local_midnights(cells), strict=True) if is_shifted]:
            notice(f"{name} has times such as {shifted[0]}. They are taken as local midnights, of the next day")
        return replace(self, next_day=frozenset(shifted))

    def read(self, cell: Any) -> Date | None:
        """A cell's date, or None for a filler such as 0001-01-01 or 9999-12-31. Raises ValueError with the cause."""
        found = self._parsed(cell)
        if found is None or found.year >= _NEVER:
            return None
        if cell not in self.next_day:
            return found
        day = datetime.date(found.year + 2000 * (found.year < 100), found.month, found.day) + datetime.timedelta(1)
        return Date(day.year % 100 if found.year < 100 else day.year, day.month, day.day)

    def is_never(self, cell: Any) -> bool:
        """Whether the cell says that there is no end, as 9999-12-31 does. Raises ValueError as ``read`` does."""
        return (found := self._parsed(cell)) is not None and found.year >= _NEVER

    def _parsed(self, cell: Any) -> Date | None:
        text = _bare(str(names.label(cell)))
        if isinstance(cell, datetime.date):
            if cell.year <= 1:
                return None
            if cell.year < 100:
                raise ValueError(f"is not a date from {_FIRST_YEAR} to {_LAST_YEAR}")
            found = Date(cell.year, cell.month, cell.day)
        elif isinstance(cell, datetime.time) or not text.strip("0-/. ") or _LOWEST.fullmatch(text):
            return None
        elif text.lower() in _NEVER_WORDS:
            found = Date(_NEVER, 1, 1)
        elif is_serial(cell):
            day = self.epoch + datetime.timedelta(int(float(text)))
            found = Date(day.year, day.month, day.day)
        else:
            found = self._from_text(text)
        if found.year >= _NEVER:
            return found
        if found.year >= 100 and not _FIRST_YEAR <= found.year <= _LAST_YEAR:
            raise ValueError(
                f"is not a date from {_FIRST_YEAR} to {_LAST_YEAR}; if its year is not first, give DateFormat"
            )
        try:
            datetime.date(found.year if found.year >= 100 else 2000 + found.year, found.month, found.day)
        except ValueError:
            raise ValueError("is not a date: there is no such day") from None
        return found

    def _from_text(self, text: str) -> Date:
        if re.fullmatch("[0-9]{7,8}", text):  # as a number, 01022026 loses its 0
            text = text.zfill(8)
            year_first = re.fullmatch("(18|19|20|21|99)..(0[1-9]|1[0-2])..", text) or self.order not in ("DMY", "MDY")
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}" if year_first else f"{text[:2]}-{text[2:4]}-{text[4:]}"
        elif re.fullmatch("[0-9]{6}", text) and self.is_stated:
            text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
        if found := _THREE_NUMBERS.fullmatch(text):
            return self._from_numbers(found[1], found[3], found[4])
        for pattern, (day, name) in ((_DAY_AND_NAME, (1, 2)), (_NAME_AND_DAY, (2, 1))):
            if (found := pattern.fullmatch(text)) and found[name].lower() in _MONTH_NUMBERS:
                return Date(_year(found[3]), _MONTH_NUMBERS[found[name].lower()], int(found[day]))
        raise ValueError(_NOT_A_DATE)

    def _from_numbers(self, first: str, second: str, third: str) -> Date:
        if len(first) > 2 or (self.order == "YMD" and len(third) <= 2):
            return Date(_year(first), int(second), int(third))
        a, b, year = int(first), int(second), _year(third)
        if self.order == "YMD":
            raise ValueError("does not start with the year, as DateFormat says")
        if self.order is None and a != b and max(a, b) <= 12:
            raise UnknownOrder
        month_first = self.order == "MDY" or (self.order is None and b > 12)
        if (a if month_first else b) > 12 >= min(a, b):
            raise ValueError(f"is not a date with the {'month' if month_first else 'day'} first")
        return Date(year, a, b) if month_first else Date(year, b, a)


def _local_midnights(cells: Sequence[Any]) -> list[bool]:
    """Which of a column's distinct cells are midnights east of Greenwich, stored in UTC, and so mean the next day.

    Such a column has round times only, within the few hours by which its clocks have changed. Without a zone, those
    must be late in the evening. Real times of day are spread wider, and noon is a way to avoid the problem.
    """
    times = [_time_of_day(cell) for cell in cells]
    late = [time for time in times if time and time.minutes]
    if not late:
        return [False] * len(cells)
    minutes = [time.minutes or _DAY for time in times if time]
    usual = statistics.mode(time.minutes for time in late)
    earliest = 11 * 60 if all(time.has_zone for time in late) else 21 * 60
    is_evening = min(minutes) >= earliest and set(minutes) != {12 * 60}
    is_shifted = is_evening and usual % 15 == 0 and max(minutes) - min(minutes) <= 3 * 60
    return [bool(is_shifted and time and time.minutes) for time in times]


class _Time(NamedTuple):
    minutes: float
    has_zone: bool


def _time_of_day(cell: Any) -> _Time | None:
    """A cell's time of day. None for a plain date, and for a filler, whose time means nothing."""
    if isinstance(cell, datetime.datetime):
        minutes = 60 * cell.hour + cell.minute + cell.second / 60
        return _Time(minutes, cell.tzinfo is not None) if _FIRST_YEAR <= cell.year <= _LAST_YEAR else None
    if not isinstance(cell, str) or _bare(cell) == cell.strip() or re.search("9999|0001-|0000-", _bare(cell)):
        return None
    if not (found := _TIME.search(cell.strip())) or not found["hour"]:
        return None
    hour = int(found["hour"]) % 12 + 12 * (found["half"].upper() == "PM") if found["half"] else int(found["hour"])
    seconds = float((found["second"] or "0").replace(",", "."))
    return _Time(60 * hour + int(found["minute"]) + seconds / 60, bool(found["zone"]))


def is_serial(cell: Any) -> bool:
    """Whether a cell is a number of five digits, which is how Excel holds a date that has lost its format."""
    return not isinstance(cell, datetime.date) and bool(re.fullmatch(r"[1-9][0-9]{4}(\.[0-9]+)?", str(cell).strip()))


def to_days(years: Any, months: Any, days: Any) -> Days:
    """Arrays of the three parts as dates. A year of NaN gives NaT."""
    known = ~np.isnan(years)
    month = np.where(known, (years - 1970) * 12 + months - 1, 0).astype(np.int64).astype("datetime64[M]")
    found = month.astype("datetime64[D]") + np.where(known, days - 1, 0).astype(np.int64).astype("timedelta64[D]")
    return np.asarray(np.where(known, found, np.datetime64("NaT", "D")))


def months_completed(start: Any, end: Any) -> NDArray[np.float64]:
    """The whole months between two arrays of dates, or NaN where either is NaT.

    A month ends on the day that it began, or on the last day of a month that lacks it.
    """
    first, last = start.astype("datetime64[M]"), end.astype("datetime64[M]")
    last_day = (last + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    anniversary = np.minimum(last.astype("datetime64[D]") + (start - first.astype("datetime64[D]")), last_day)
    return np.asarray((last - first) / np.timedelta64(1, "M") - (end < anniversary))


def _bare(text: str) -> str:
    """The text of a date, without any time of day."""
    text = text.strip()
    return text if _DATE_WITH_DOTS.fullmatch(text) else _TIME.sub("", text, count=1)


def _year(digits: str) -> int:
    if len(digits) not in (2, 4) or (len(digits) == 4 and int(digits) < 100):
        raise ValueError(_NOT_A_DATE)
    return int(digits)
