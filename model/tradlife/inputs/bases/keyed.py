"""ProductSpecTable and AssumptionTable: values keyed by Product, PolType and Gen."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tradlife.inputs.bases.by_year import DurationTable
from tradlife.inputs.bounds import AMOUNT, CALENDAR_YEAR, FACTOR, RATE, SIGNED_RATE, SMALL_RATE, YEARS
from tradlife.inputs.glossary import meanings
from tradlife.inputs.products import PRODUCTS
from tradlife.inputs.settings import TURN_ON
from tradlife.tabular import names, numbers
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label, key_label
from tradlife.tabular.table import Bounds, show

KEYS = ("Product", "PolType", "Gen")

Key = tuple[Label | None, ...]


@dataclass(frozen=True)
class Column:
    """What a column holds, and its value where no row gives one. None stands for "not given"."""

    kind: str
    default: Any = 0.0
    bounds: Bounds = RATE
    required: bool = False


_YEARLY_SHARE_OF_COVER = Column("number", bounds=Bounds(0, 1, hint="; write 3 per mille as 0.003", usual=0.05))
_TABLE_ID = Column("table", None)
PRICING = {
    "MortTablePrem": Column("table", None, required=True),
    "IntRatePrem": Column("number", None, SIGNED_RATE, required=True),
    "MortTableVal": _TABLE_ID,
    "IntRateVal": Column("number", None, SIGNED_RATE),
    "LoadAcqSAParam1": Column("number", bounds=SMALL_RATE),
    "LoadAcqSAParam2": Column("number", bounds=SMALL_RATE),
    "LoadMaintSA": _YEARLY_SHARE_OF_COVER,
    "LoadMaintSA2": _YEARLY_SHARE_OF_COVER,
    "LoadMaintPremParam1": Column("number", None),
    "LoadMaintPremParam2": Column("number", None, Bounds(0, 89, hint="; it is in percentage points")),
    "SurrChargeParam1": Column("number", bounds=SMALL_RATE),
    "SurrChargeParam2": Column("number", bounds=SMALL_RATE),
    "SurrValueFactor": Column("number", 1.0, FACTOR),
    "ClaimTiming": Column("timing", "MID"),
}
_SHARE_OF_PREMIUM = Column("number", bounds=Bounds(0, 3, hint="; write 40% as 0.4", usual=1.5))
BEST_ESTIMATE = {
    "BaseMort": Column("table", None, required=True),
    "MortFactor": Column("by_duration", 1.0, FACTOR),
    "MortImprove": Column("number", bounds=SIGNED_RATE),
    "Surrender": Column("by_duration", bounds=Bounds(0, 1, hint=RATE.hint, usual=0.9)),
    "DisabTable": _TABLE_ID,
    "CommInitPrem": _SHARE_OF_PREMIUM,
    "CommRenPrem": Column("number", bounds=SMALL_RATE),
    "CommRenTerm": Column("number", bounds=YEARS),
    "ExpsAcqAnnPrem": _SHARE_OF_PREMIUM,
    "ExpsAcqSA": Column("number", bounds=SMALL_RATE),
    "ExpsAcqPol": Column("number", bounds=AMOUNT),
    "ExpsMaintPrem": Column("number", bounds=SMALL_RATE),
    "ExpsMaintSA": _YEARLY_SHARE_OF_COVER,
    "ExpsMaintPol": Column("number", bounds=AMOUNT),
}
TREATY = {
    "QuotaShare": Column("number"),
    "Retention": Column("number", None, AMOUNT),
    "ReinsRate": Column("number", None, FACTOR),
}
LATER_ASSUMPTIONS = (
    BEST_ESTIMATE
    | TREATY
    | {
        "MortImprove": Column("scale", bounds=SIGNED_RATE),
        "MortBaseYear": Column("number", None, CALENDAR_YEAR),
    }
)
"""AssumptionTable in format 2."""
# lifelib's workbook has these too. They are not typing slips, though the model does not read them.
_LIFELIB_COLUMNS = (
    *("LapseRatePrem", "LapseRateVal", "Hsx", "Tsx", "Hax", "Tax"),
    *("Renewal", "InvstRet", "InflRate", "CnsmpTax"),
)


def describe(key: Key) -> str:
    """``Product TERM, PolType 2``."""
    return ", ".join(f"{name} {part}" for name, part in zip(KEYS, key, strict=True) if part is not None)


class KeyedTable:
    """For each column, the matching row with the most keys filled that has a value wins."""

    def __init__(self, grid: Grid, columns: Mapping[str, Column], durations: DurationTable) -> None:
        self.columns = columns
        self.table = table = grid.table([*KEYS, *columns])
        required = [name for name, column in columns.items() if column.required]
        optional = [name for name in (*KEYS, *columns) if name not in required]
        meant = meanings("ProductSpecTable") | meanings("AssumptionTable")
        others = table.recognise(required, optional, _LIFELIB_COLUMNS, meanings=meant)
        self.usable = others is not None
        if others:
            later = [name for name in others if names.fold(name) in map(names.fold, TREATY)]
            advice = f". To have a treaty read from AssumptionTable, {TURN_ON}" * bool(
                later and columns is BEST_ESTIMATE
            )
            table.notice(f"the model does not use the column{'s' * (len(others) > 1)} {names.listed(others)}{advice}")
        keys = [table.choices("Product", PRODUCTS), *(table.labels(key, key_label) for key in KEYS[1:])]
        self.keys: list[Key] = list(zip(*map(_with_none, keys), strict=True))
        unread = [key.isna() & ~table.blank(name) for name, key in zip(KEYS, keys, strict=True)]
        self._rows = [row for row in range(len(table)) if not any(faulty[row] for faulty in unread)]
        self.usable &= len(self._rows) == len(table)
        self._values = {name: _with_none(self._read(name, durations)) for name in columns}
        self._blank = {name: table.blank(name) for name in columns}

    def resolve(self, key: Key) -> dict[str, Any]:
        """Every column's value for the policies of a key. Ties and missing values are reported."""
        matching = [row for row in self._rows if all(k in (None, p) for k, p in zip(self.keys[row], key, strict=True))]
        return {name: self._winner(name, matching, key) for name in self.columns}

    def rows_with(self, column: str) -> list[tuple[int, Any]]:
        """The position and value of each row that fills the column."""
        return [(row, value) for row, value in enumerate(self._values[column]) if value is not None]

    def _winner(self, name: str, matching: list[int], key: Key) -> Any:
        filled = {row: len(KEYS) - self.keys[row].count(None) for row in matching if not self._blank[name][row]}
        if not filled:
            if self.columns[name].required and self.usable:
                self.table.problem(f"no row gives {name} for the policies of {describe(key)}")
            return self.columns[name].default
        first, *rivals = [row for row, count in filled.items() if count == max(filled.values())]
        values = self._values[name]
        for rival in rivals:
            if values[rival] != values[first] and None not in (values[rival], values[first]):
                self.table.problem(
                    f"{name} {show(values[rival])} ties with {show(values[first])} in row "
                    f"{self.table.row_numbers[first]} for {describe(key)}; add a row with more keys filled",
                    rival,
                )
        return values[first]

    def _read(self, name: str, durations: DurationTable) -> Any:
        column = self.columns[name]
        if column.kind == "number":
            return self.table.numbers(name, column.bounds)
        if column.kind == "timing":
            return self.table.choices(name, {"MID": (), "END": ()})
        if column.kind == "table":
            return self.table.labels(name)

        def constant_or_column(value: Any) -> float | str:
            if isinstance(value, str) and not numbers.readings(value):
                return value.strip() if column.kind == "scale" else durations.use(value.strip(), column.bounds)
            number = self.table.number(name, value)
            if not column.bounds.low <= number <= column.bounds.high:
                raise ValueError(column.bounds.fault(number))
            if number > column.bounds.usual:
                self.table.notice(column.bounds.query(name, number))
            return number

        return self.table.labels(name, constant_or_column)


def _with_none(values: Any) -> list[Any]:
    return [None if pd.isna(value) else value for value in values.tolist()]
