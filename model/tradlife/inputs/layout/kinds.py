"""The kinds of value that a column can hold: numbers within bounds, codes, or what a function reads from a cell.

Such a function raises ValueError with the cause if it cannot read the cell.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from tradlife.inputs.bounds import (
    AGE,
    AMOUNT,
    CALENDAR_YEAR,
    FACTOR,
    RATE,
    SIGNED_AMOUNT,
    SIGNED_RATE,
    SMALL_RATE,
    YEARS,
)
from tradlife.inputs.holding_types import TYPE_SPELLINGS
from tradlife.inputs.products import SEXES, product_spellings
from tradlife.inputs.ratings import credit_step
from tradlife.tabular import dates, names
from tradlife.tabular.table import Bounds

Holds = Bounds | Mapping[str, Collection[str]] | Callable[[Any], Any]
_NOT_A_DATE = "; it is in years from now, and a date goes in MaturityDate"
LEDGER_ITEMS = {
    "Premiums": ("premiums", 1),
    "Claims": ("claims", -1),
    "Expenses": ("expenses", -1),
    "ReinsPremiums": ("reins_premiums", -1),
    "Recoveries": ("recoveries", 1),
    "DividendsAndRent": ("income", 1),
    "CapitalIn": ("capital", 1),
    "CapitalOut": ("capital", -1),
}
"""For each Item of the table Actuals, the cash that it is part of, and whether it comes in or goes out."""


def _as_typed(cell: Any) -> Any:
    """The cell itself, for a column that can be read only once more of the table is known, as dates are."""
    return cell


def _flag(cell: Any) -> bool:
    """1 or 0, or a word for either."""
    spellings = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}
    if (typed := str(names.label(cell)).casefold()) not in spellings:
        raise ValueError("is not 1 or 0")
    return spellings[typed]


def currency_code(cell: Any) -> str:
    """A currency's code. A sign or a name is refused, as it would not match another spelling."""
    if not re.fullmatch("[A-Z]{3}", code := str(cell).strip().upper()):
        raise ValueError("is not a code of three letters, such as EUR")
    return code


def _steps_per_year(cell: Any) -> int:
    """1 for yearly steps, or 12 for monthly ones."""
    if (steps := names.label(cell)) not in (1, 12):
        raise ValueError("is not 1 or 12")
    return int(steps)


def _age_basis(cell: Any) -> str:
    """LAST or NEAREST, also from a phrase such as "age last birthday"."""
    spellings = {"last": "LAST", "alb": "LAST", "nearest": "NEAREST", "anb": "NEAREST"}
    if (typed := names.fold(cell).removeprefix("age").removesuffix("birthday")) not in spellings:
        raise ValueError("is not LAST or NEAREST")
    return spellings[typed]


KINDS: dict[str, Holds] = {
    "amount": AMOUNT,
    "signed amount": SIGNED_AMOUNT,
    "rate": RATE,
    "small rate": SMALL_RATE,
    "signed rate": SIGNED_RATE,
    "factor": FACTOR,
    "share of cover": replace(RATE, hint="; write 3 per mille as 0.003", usual=0.05),
    "share of premium": replace(RATE, high=3, hint="; write 40% as 0.4", usual=1.5),
    "percentage points": Bounds(0, 89, hint="; it is in percentage points", unit="percent"),
    "surrender rate": replace(RATE, usual=0.9),
    "loan rate": replace(SIGNED_RATE, low=0),
    "tax rate": replace(RATE, usual=0.6),
    "adjustment": replace(RATE, low=-1),
    "coupon": replace(RATE, high=0.5, usual=0.12),
    "yearly share": replace(RATE, high=0.2, hint="; write 1.2% as 0.012", usual=0.06),
    "allocation": replace(RATE, high=2, hint="; write 97% as 0.97", usual=1.1),
    "mean reversion": replace(RATE, high=2, hint="; write 5% as 0.05", usual=0.5),
    "rate volatility": replace(RATE, high=0.05, hint="; it is absolute, so write 80 bp as 0.008", usual=0.025),
    "volatility": replace(RATE, hint="; write 18% as 0.18", usual=0.5),
    "correlation": replace(RATE, low=-1, hint="; write 30% as 0.3"),
    "index": Bounds(-AMOUNT.high),
    "years": YEARS,
    "part years": replace(YEARS, whole=False),
    "term": replace(YEARS, low=1),
    "maturity": replace(YEARS, high=150, whole=False, hint=_NOT_A_DATE),
    "duration": replace(YEARS, high=150, whole=False, hint="; it is in years"),
    "months": Bounds(-12 * YEARS.high, 12 * YEARS.high, whole=True, unit="months"),
    "age": AGE,
    "calendar year": CALENDAR_YEAR,
    "frequency": Bounds(1, 366, whole=True),
    "product": product_spellings(1),
    "product or UL": product_spellings(3),
    "holding type": TYPE_SPELLINGS,
    "sex": SEXES,
    "timing": {"MID": (), "END": ()},
    "ledger item": dict.fromkeys(LEDGER_ITEMS, ()),
    "table name": {"PolicyData": ("Policies",), "Assets": ("Holdings",), "Paths": ()},
    "text": names.label,
    "name": lambda cell: str(names.label(cell)),
    "key": names.key_label,
    "flag": _flag,
    "date": _as_typed,
    "any": _as_typed,
    "currency": currency_code,
    "credit step": credit_step,
    "steps": _steps_per_year,
    "age basis": _age_basis,
    "date order": dates.order_of,
}
