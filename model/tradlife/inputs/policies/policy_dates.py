"""The policies' dates, read with one order of day and month, and with their centuries settled."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradlife.inputs.layout import DATES
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.settings import ASK_FOR_ORDER, Settings, for_valuation_dates, valuation_date
from tradlife.tabular import dates, names
from tradlife.tabular.dates import Days
from tradlife.tabular.table import Mask, show

_LATEST_ISSUE = np.timedelta64(3650, "D")
"""How far past the valuation date an issue date with a two-digit year may lie."""
_DATE_IN_NAME = re.compile(r"(?<!\d)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?!\d)")
_EARLIEST_EXTRACT = datetime.timedelta(27)
"""An extract may be taken a little before the valuation date. One from a month before is the last period's."""


@dataclass
class PolicyDates:
    """By column, the dates, with NaT where one is blank or faulty, and the rows that leave it blank."""

    valuation: datetime.date | None
    days: dict[str, Days]
    blank: dict[str, Mask]


def read_dates(policies: Policies, settings: Settings) -> PolicyDates | None:
    """Takes the dates out of the policies' columns. None, with the reason reported, if none can be read."""
    table, typed = policies.table, {name: policies.columns.pop(name) for name in DATES if name in policies.columns}
    faults = len(table.findings.problems)
    reader = dates.DateReader(
        settings.date_order or _order(policies), table.epoch or dates.EXCEL_EPOCH, bool(settings.date_order)
    )
    if len(table.findings.problems) > faults:
        return None
    valuation = _valuation(policies, typed.pop("ValuationDate", None), reader, settings.valuation_date)
    if len(table.findings.problems) > faults:
        return None
    if valuation is None and "IssueDate" in typed:
        table.problem("it has an IssueDate, so ConstParams needs a ValuationDate")
        return None
    nothing = np.full(len(table), np.datetime64("NaT", "D"))
    found = PolicyDates(valuation, dict.fromkeys(DATES, nothing), dict.fromkeys(DATES, np.ones(len(table), dtype=bool)))
    today = np.datetime64(valuation or "NaT", "D")
    for name in sorted(typed, key=lambda name: name != "IssueDate"):
        try:
            parts, found.blank[name] = _parts(policies, name, typed[name], reader)
        except dates.UnknownOrder as unclear:
            table.problem(f"{unclear} could have the day or the month first, and no other date tells; {ASK_FOR_ORDER}")
            return None
        issue = found.days["IssueDate"]
        if name == "MaturityDate":
            found.days[name] = _in_century_up_to(parts, issue + np.timedelta64(36_500, "D"))
        else:
            latest = today + _LATEST_ISSUE if name == "IssueDate" else np.fmin(issue, today)
            found.days[name] = _in_century_up_to(parts, latest)
    return found


def _order(policies: Policies) -> str | None:
    shown = policies.date_orders
    if "DMY" in shown and "MDY" in shown:
        policies.table.problem(
            f"its dates have the day first, as in {show(shown['DMY'])}, and the month first, as in "
            f"{show(shown['MDY'])}; mend those that are wrong. To list them, {ASK_FOR_ORDER}"
        )
    return "MDY" if "MDY" in shown else "DMY" if shown else None


def _valuation(
    policies: Policies, typed: Any, reader: dates.DateReader, constant: datetime.date | None
) -> datetime.date | None:
    """The workbook's date or the extract's, which must agree."""
    found = set()
    if typed is not None:
        reader = for_valuation_dates(reader, list(typed.categories), policies.table.notice)
    for code, cell in enumerate(() if typed is None else typed.categories):
        try:
            found.add(valuation_date(reader, cell))
        except ValueError as error:
            policies.table.problem(f"ValuationDate {show(cell)} {error}", int(np.argmax(typed.codes == code)))
            break
    if len(found) > 1:
        policies.table.problem(f"its rows have more than one ValuationDate: {names.listed(sorted(found)[:10])}")
    elif constant and found - {constant}:
        policies.table.problem(f"it is dated {min(found)}, but the ValuationDate in ConstParams is {constant}")
    elif constant and not found:
        _doubt_name(policies, constant)
    return constant or min(found, default=None)


def _doubt_name(policies: Policies, valuation: datetime.date) -> None:
    """Only its name can tell that an extract without a date of its own is that of an earlier quarter."""
    with suppress(ValueError):  # the name has no date, or digits that only look like one
        named = max(datetime.date(*map(int, parts)) for parts in _DATE_IN_NAME.findall(policies.table.where))
        if valuation - named > _EARLIEST_EXTRACT:
            policies.table.notice(
                f"its name has the date {named}, but its policies are valued at {valuation}. Is it an earlier "
                "extract? If not, rename it, or give it a column ValuationDate"
            )


def _parts(policies: Policies, name: str, typed: Any, reader: dates.DateReader) -> tuple[Any, Mask]:
    """Each row's year, month and day, and which rows have no date."""
    table, cells = policies.table, list(typed.categories)
    reader = reader.for_column(name, cells, table.notice)
    parts, causes = np.full((len(cells) + 1, 3), np.nan, dtype=np.float32), {}
    for code, cell in enumerate(cells):
        try:
            parts[code] = reader.read(cell) or np.nan
        except dates.UnknownOrder:
            raise dates.UnknownOrder(f"{name} {show(cell)}") from None
        except ValueError as error:
            causes[code] = f"{name} {show(cell)} {error}"
    faulty = np.isin(typed.codes, list(causes))
    table.report(faulty, lambda i: causes[typed.codes[i]])
    if (serial := next(filter(dates.is_serial, cells), None)) is not None and (day := reader.read(serial)):
        table.notice(f"numbers in {name} are taken as Excel's dates, so {serial} is {datetime.date(*day)}")
    each = parts[typed.codes].astype(float).T
    return each, np.isnan(each[0]) & ~faulty


def _in_century_up_to(parts: Any, latest: Any) -> Days:
    """A two-digit year gets the last century that keeps the date at or before ``latest``."""
    years, months, days = parts
    found = dates.to_days(np.where(years < 100, years + 2100, years), months, days)
    for century in (2000, 1900, 1800):
        if (late := (years < 100) & ~(found <= latest)).any():
            found = np.where(late, dates.to_days(years + century, months, days), found)
    return found
