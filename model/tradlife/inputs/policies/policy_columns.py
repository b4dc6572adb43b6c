"""Finds the model's columns among the headers of a policy table, and reads frequencies that are written as words."""

import numpy as np

from tradlife.inputs.layout import POLICY_DATA
from tradlife.inputs.layout.column import turn_on
from tradlife.inputs.policies import own_columns
from tradlife.inputs.products import PRODUCTS
from tradlife.tabular import names
from tradlife.tabular.table import Mask, Table, Unreadable

_FREQUENCIES = {
    **dict.fromkeys(["annual", "annually", "yearly", "year", "a", "y"], 1),
    **dict.fromkeys(["halfyearly", "semiannual", "semiannually", "h"], 2),
    **dict.fromkeys(["quarterly", "quarter", "q"], 4),
    **dict.fromkeys(["monthly", "month", "m"], 12),
    **{"fortnightly": 26, "weekly": 52},
}
"""S, biannual and bimonthly are left out: each has two meanings."""
_SINGLE = ("single", "singlepremium")


def recognise(table: Table, format: int, harmless: set[str]) -> list[str] | None:
    """Name the model's columns, and return the user's own. If one is missing, the error says how others can give it."""
    known = POLICY_DATA.columns(format)
    unlike = [name for name in table.columns if own_columns.conversion(name, known, format)]
    others = POLICY_DATA.recognise(table, format, {*harmless, *own_columns.LIFELIB_COLUMNS, *unlike})
    if others is None:
        absent = [name for name in known if name not in table.columns]
        hints = [own_columns.conversion(name, absent, format) for name in unlike]
        if advice := ". ".join(dict.fromkeys(filter(None, [*hints, POLICY_DATA.how_to_read(table.columns, format)]))):
            table.findings.problems[-1] += f". {advice}"
    elif not {"IssueAge", "BirthDate"} & (set(table.columns) - set(others)):
        table.problem(f"it needs a column IssueAge or BirthDate; the columns are {names.listed(table.columns)}")
        return None
    return others


def refuse_later_products(table: Table, format: int) -> None:
    """Have a Product that only a later format knows reported as that, and not as a slip."""
    later = {names.fold(name): p for code, p in PRODUCTS.items() if p.format > format for name in (code, p.word)}
    found = {word: later[names.fold(word)] for word in table.words("Product") if names.fold(word) in later}
    cause = f"is not in a workbook of format {format}; to have it read"
    table.translate("Product", {w: Unreadable(repr(w), f"{cause}, {turn_on(p.format)}") for w, p in found.items()})


def read_frequency_words(table: Table, column: str) -> Mask:
    """Put numbers in place of the words in the column. Returns the rows of PremFreq that say single."""
    words = _FREQUENCIES | dict.fromkeys(_SINGLE if column == "PremFreq" else (), 1)
    usual = [word for word in ("monthly", "quarterly", "half-yearly", "annual", "single") if names.fold(word) in words]
    cause = f"is not {names.listed(['a number', *usual], 'or')}"
    meant = {word: words.get(names.fold(word)) or Unreadable(repr(word), cause) for word in table.words(column)}
    single = [word for word in meant if names.fold(word) in _SINGLE]
    rows = table.columns[column].isin(single).to_numpy() if single else np.zeros(len(table), dtype=bool)
    table.translate(column, meant)
    return rows
