"""Functions that read one cell of a column of codes. Each raises ValueError with the cause if it cannot."""

import re
from typing import Any

from tradlife.tabular import names


def as_typed(cell: Any) -> Any:
    """The cell itself, for a column that can be read only once more of the table is known, as dates are."""
    return cell


def flag(cell: Any) -> bool:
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


def steps_per_year(cell: Any) -> int:
    """1 for yearly steps, or 12 for monthly ones."""
    if (steps := names.label(cell)) not in (1, 12):
        raise ValueError("is not 1 or 12")
    return int(steps)


def age_basis(cell: Any) -> str:
    """LAST or NEAREST, also from a phrase such as "age last birthday"."""
    spellings = {"last": "LAST", "alb": "LAST", "nearest": "NEAREST", "anb": "NEAREST"}
    if (typed := names.fold(cell).removeprefix("age").removesuffix("birthday")) not in spellings:
        raise ValueError("is not LAST or NEAREST")
    return spellings[typed]
