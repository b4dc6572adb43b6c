"""The constants that say how a workbook is read. All but Format count only in format 2."""

import datetime
import re
from dataclasses import dataclass, replace
from typing import Any

from tradlife.inputs.bounds import CALENDAR_YEAR
from tradlife.inputs.ratings import credit_step
from tradlife.tabular import dates, names
from tradlife.tabular.table import Table

TURN_ON = "add Format with the value 2 to ConstParams"
ASK_FOR_ORDER = "give DateFormat in ConstParams: DMY if the day comes first, or MDY if the month does"


@dataclass(frozen=True)
class Settings:
    """As they are in format 1, unless the workbook says otherwise."""

    format: int = 1
    steps_per_year: int = 1
    valuation_date: datetime.date | None = None
    age_basis: str = "LAST"
    date_order: str | None = None
    mort_base_year: int | None = None
    currency: str | None = None
    reinsurer_step: int | str | None = None
    entity: str | None = None
    shown_currency: str | None = None
    """These two come from a run file."""

    def described(self) -> dict[str, Any]:
        """For the record of a run."""
        date = self.valuation_date.isoformat() if self.valuation_date else None
        found = {"entity": self.entity, "valuation_date": date, "currency": self.currency or self.shown_currency}
        return found | {"workbook_format": self.format, "steps_per_year": self.steps_per_year}


def read_settings(rows: dict[str, Table]) -> Settings:
    """``rows`` has a table of one cell for each setting that a workbook of format 2 gives."""

    def value(name: str, convert: Any) -> Any:
        found: Any = rows[name].labels(name, convert).categories if name in rows else []
        return found[0] if len(found) else None

    settings = Settings(
        format=2,
        steps_per_year=value("StepsPerYear", _steps) or 1,
        age_basis=value("AgeBasis", _age_basis) or "LAST",
        date_order=value("DateFormat", dates.order_of),
        currency=value("Currency", currency_code),
        reinsurer_step=value("ReinsurerCQS", credit_step),
    )
    if "MortBaseYear" in rows and (year := rows["MortBaseYear"].numbers("MortBaseYear", CALENDAR_YEAR)[0]) > 0:
        settings = replace(settings, mort_base_year=int(year))
    if "ValuationDate" in rows:
        row = rows["ValuationDate"]
        dotted = "DMY" if "dots" in dates.orders_shown(row.values("ValuationDate")) else None
        reader = dates.DateReader(settings.date_order or dotted, row.epoch or dates.EXCEL_EPOCH)
        settings = replace(settings, valuation_date=value("ValuationDate", lambda cell: valuation_date(reader, cell)))
    return settings


def valuation_date(reader: dates.DateReader, cell: Any) -> datetime.date:
    """Raises ValueError with the cause."""
    try:
        found = reader.read(cell)
    except dates.UnknownOrder:
        raise ValueError(f"could have the day or the month first; {ASK_FOR_ORDER}") from None
    if found is None:
        raise ValueError("is not a date")
    return datetime.date(found.year + 2000 * (found.year < 100), found.month, found.day)


def currency_code(cell: Any) -> str:
    """Only codes are taken, as a sign or a name would not match another spelling. Raises ValueError with the cause."""
    if not re.fullmatch("[A-Z]{3}", code := str(cell).strip().upper()):
        raise ValueError("is not a code of three letters, such as EUR")
    return code


def _steps(cell: Any) -> int:
    if (steps := names.label(cell)) not in (1, 12):
        raise ValueError("is not 1 or 12")
    return int(steps)


def _age_basis(cell: Any) -> str:
    spellings = {"last": "LAST", "alb": "LAST", "nearest": "NEAREST", "anb": "NEAREST"}
    if (typed := names.fold(cell).removeprefix("age").removesuffix("birthday")) not in spellings:
        raise ValueError("is not LAST or NEAREST")
    return spellings[typed]
