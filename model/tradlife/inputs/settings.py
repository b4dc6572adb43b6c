"""The constants that say how a workbook is read. All but Format count only in format 2."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tradlife.inputs.layout import CONST_PARAMS
from tradlife.inputs.layout.column import turn_on
from tradlife.tabular import dates
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Table

TURN_ON = turn_on(2)
ASK_FOR_ORDER = "give DateFormat in ConstParams: DMY if the day comes first, or MDY if the month does"
SIGNS = {"\u20ac": "EUR", "\u00a3": "GBP|EGP|GIP", "$": "..D|MXN|BRL|CLP|COP|ARS", "\u00a5": "JPY|CNY"}
"""For each currency sign, a pattern of the codes that it may stand for."""


@dataclass(frozen=True)
class Settings:
    """How a workbook is to be read. The defaults are those of format 1."""

    format: int = 1
    steps_per_year: int = 1
    valuation_date: datetime.date | None = None
    age_basis: str = "LAST"
    date_order: str | None = None
    mort_base_year: int | None = None
    currency: str | None = None
    reinsurer_step: int | str | None = None
    va_scenario: int | str | None = None
    """The ScenID of the curve with the volatility adjustment."""
    entity: str | None = None
    shown_currency: str | None = None
    """The entity and the currency that a run file names. They move no figure."""

    def described(self) -> dict[str, Any]:
        """The settings as the record of a run shows them."""
        date = self.valuation_date.isoformat() if self.valuation_date else None
        found = {"entity": self.entity, "valuation_date": date, "currency": self.currency or self.shown_currency}
        return found | {"workbook_format": self.format, "steps_per_year": self.steps_per_year}


def read_settings(rows: dict[str, Table], format: int) -> Settings:
    """The settings of a workbook of format 2 or later. ``rows`` has a table of one cell for each that it gives."""

    def value(name: str) -> Any:
        found = CONST_PARAMS[name].read(rows[name])[0] if name in rows else None
        return None if pd.isna(found) else found

    settings = Settings(
        format=format,
        steps_per_year=value("StepsPerYear") or 1,
        age_basis=value("AgeBasis") or "LAST",
        date_order=value("DateFormat"),
        mort_base_year=int(year) if (year := value("MortBaseYear")) else None,
        currency=value("Currency"),
        reinsurer_step=value("ReinsurerCQS"),
        va_scenario=value("VAScenario"),
    )
    if "ValuationDate" in rows:
        row = rows["ValuationDate"]
        dotted = "DMY" if "dots" in dates.orders_shown(row.values("ValuationDate")) else None
        reader = dates.DateReader(settings.date_order or dotted, row.epoch or dates.EXCEL_EPOCH)
        found = row.labels("ValuationDate", lambda cell: valuation_date(reader, cell)).categories
        settings = replace(settings, valuation_date=next(iter(found), None))
    return settings


def for_valuation_dates(reader: dates.DateReader, cells: list[Any], notice: Callable[[str], None]) -> dates.DateReader:
    """A reader for a column ValuationDate. A month's last day stays as it is, whatever its time of day."""
    others = []
    for cell in cells:
        with suppress(ValueError):
            if (valuation_date(reader, cell) + datetime.timedelta(days=1)).day != 1:
                others.append(cell)
    return reader.for_column("ValuationDate", others, notice)


def valuation_date(reader: dates.DateReader, cell: Any) -> datetime.date:
    """A cell as a valuation date, which may not be blank. Raises ValueError with the cause."""
    try:
        found = reader.read(cell)
    except dates.UnknownOrder:
        raise ValueError(f"could have the day or the month first; {ASK_FOR_ORDER}") from None
    if found is None:
        raise ValueError("is not a date")
    return datetime.date(found.year + 2000 * (found.year < 100), found.month, found.day)


def check_currencies(findings: Findings, reporting: str | None) -> None:
    """No amount is converted, so every currency that a header claims must be the reporting one, or all the same."""
    codes = [claimed for claimed in findings.currencies.values() if claimed not in SIGNS]
    expected = reporting or next(iter(codes), None)
    for place, claimed in findings.currencies.items():
        if expected and not re.fullmatch(SIGNS.get(claimed, claimed), expected):
            findings.problems.append(f"{place} says {claimed}, but the book is in {expected}, and nothing is converted")
