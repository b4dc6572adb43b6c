"""ProductSpecTable and AssumptionTable: values keyed by Product, PolType and Gen."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pandas as pd

from tradlife.inputs.bases.by_year import DurationTable
from tradlife.inputs.layout import KEYS, POLICY_DATA, PRICING, TREATY
from tradlife.inputs.layout.column import REQUIRED, Column, Layout
from tradlife.inputs.own_inputs import Own, own_cells, with_blanks
from tradlife.inputs.policies.policy_columns import refuse_later_products
from tradlife.inputs.products import PRODUCTS, Product
from tradlife.inputs.settings import TURN_ON
from tradlife.tabular import names, numbers
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label
from tradlife.tabular.table import Table, show

Key = tuple[Label | None, ...]

# lifelib's workbook has these too. They are not typing slips, though the model does not read them.
_LIFELIB_COLUMNS = (
    *("LapseRatePrem", "LapseRateVal", "Hsx", "Tsx", "Hax", "Tax"),
    *("Renewal", "InvstRet", "InflRate", "CnsmpTax"),
)


def describe(key: Key) -> str:
    """A key in words for a message, such as ``Product TERM, PolType 2``."""
    return ", ".join(f"{name} {part}" for name, part in zip(KEYS, key, strict=True) if part is not None)


class KeyedTable:
    """A basis table. For each column, the matching row with the most keys filled that has a value wins."""

    def __init__(
        self, grid: Grid, layout: Layout, format: int, durations: DurationTable, used: Collection[str]
    ) -> None:
        """Read and check the table. Own columns that formulas have ``used`` get no notice."""
        self.columns = columns = layout.columns(format)
        self.table = table = grid.table([*KEYS, *columns])
        harmless = (*_LIFELIB_COLUMNS, *used)
        self._is_pricing = layout.name == PRICING.name
        key_columns = [replace(POLICY_DATA.columns(format)[name], blank="any", also=()) for name in KEYS]
        # A book of unit-linked policies needs no pricing basis, so from format 3 only ``resolve`` asks for one.
        headers = [replace(c, blank="") if self._is_pricing and format > 2 else c for c in columns.values()]
        own = replace(layout, declared=[*key_columns, *headers]).recognise(table, format, harmless)
        self.usable, self.own = own is not None, own or []
        if others := [name for name in self.own if name not in used]:
            notice = f"the model does not use the column{'s' * (len(others) > 1)} {names.listed(others)}"
            if format == 1 and set(map(names.fold, layout.added_by(2, others))) & set(map(names.fold, TREATY)):
                notice += f". To have a treaty read from AssumptionTable, {TURN_ON}"
            table.notice(". ".join(filter(None, [notice, layout.how_to_read(others, max(format, 2))])))
        refuse_later_products(table, format)
        keys = [column.read(table) for column in key_columns]
        self.keys: list[Key] = list(zip(*map(_with_none, keys), strict=True))
        unread = [key.isna() & ~table.blank(name) for name, key in zip(KEYS, keys, strict=True)]
        self._rows = [row for row in range(len(table)) if not any(faulty[row] for faulty in unread)]
        self.usable &= len(self._rows) == len(table)
        self._values = {name: _with_none(self._read(column, durations)) for name, column in columns.items()}
        self._blank = {name: table.blank(name) for name in columns}
        self._announce_idle()

    def resolve(self, key: Key) -> dict[str, Any]:
        """Every column's value for the policies of a key. Ties and missing values are reported."""
        matching, found = self._matching(key), {}
        for name, column in self.columns.items():
            if not self._applies(column, PRODUCTS[str(key[0])]):
                found[name] = 0.0 if column.tags & {"units", "bonuses"} or name == "IntRatePrem" else column.default
                continue
            filled = [row for row in matching if not self._blank[name][row]]
            found[name] = self._winner(self.table, name, self._values[name], filled, key) if filled else column.default
            if not filled and column.blank == REQUIRED and self.usable:
                self.table.problem(f"no row gives {name} for the policies of {describe(key)}")
        return found

    def own_columns(self, keys: list[Key], table_ids: Collection[Label]) -> dict[str, Own]:
        """Each of the user's own columns, with its value for each key. Ids of mortality tables are integers."""
        matching, found = {key: self._matching(key) for key in keys} if self.own else {}, {}
        for name in self.own:
            table = self.table.unchecked()
            cells = own_cells(table, name)
            if all(cell is None or cell in table_ids for cell in cells):
                cells = [None if cell is None else names.label(cell) for cell in cells]
            filled = {key: [row for row in rows if cells[row] is not None] for key, rows in matching.items()}
            values = [self._winner(table, name, cells, filled[key], key) if filled[key] else None for key in keys]
            found[name] = Own(with_blanks(values), tuple(dict.fromkeys(table.findings.problems)))
        return found

    def rows_with(self, column: str) -> list[tuple[int, Any]]:
        """The position and value of each row that fills the column."""
        return [(row, value) for row, value in enumerate(self._values[column]) if value is not None]

    def _applies(self, column: Column, product: Product) -> bool:
        """Whether a column means anything for a product. A unit-linked one has no pricing basis and no treaty."""
        if "units" in column.tags:
            return product.is_linked
        if "bonuses" in column.tags:
            return product.can_have("Bonus")
        return not (product.is_linked and (self._is_pricing or "treaty" in column.tags))

    def _announce_idle(self) -> None:
        """Name what a product's own row gives in vain. The treaty has a notice of its own."""
        for row, (code, *_) in enumerate(self.keys):
            given = (c for name, c in self.columns.items() if self._values[name][row] and "treaty" not in c.tags)
            if idle := [column.name for column in given if code and not self._applies(column, PRODUCTS[str(code)])]:
                number = self.table.row_numbers[row]
                self.table.notice(f"row {number} gives {names.listed(idle)}, which {code} policies do not use")

    def _matching(self, key: Key) -> list[int]:
        return [row for row in self._rows if all(k in (None, p) for k, p in zip(self.keys[row], key, strict=True))]

    def _winner(self, table: Table, name: str, values: list[Any], filled: list[int], key: Key) -> Any:
        """The value of the row, among those ``filled``, that has the most keys. A tie is reported to the table."""
        fewest_blanks = min(self.keys[row].count(None) for row in filled)
        first, *rivals = [row for row in filled if self.keys[row].count(None) == fewest_blanks]
        for rival in rivals:
            if values[rival] != values[first] and None not in (values[rival], values[first]):
                table.problem(
                    f"{name} {show(values[rival])} ties with {show(values[first])} in row "
                    f"{table.row_numbers[first]} for {describe(key)}; add a row with more keys filled",
                    rival,
                )
        return values[first]

    def _read(self, column: Column, durations: DurationTable) -> Any:
        name, bounds = column.name, column.bounds
        if bounds is None or not column.tags & {"names-duration", "names-scale"}:
            return column.read(self.table, with_default=False)

        def constant_or_column(value: Any) -> float | str:
            if isinstance(value, str) and not numbers.readings(value):
                return value.strip() if "names-scale" in column.tags else durations.use(value.strip(), bounds)
            number = self.table.number(name, value)
            if not bounds.low <= number <= bounds.high:
                raise ValueError(bounds.fault(number))
            if number > bounds.usual:
                self.table.notice(bounds.query(name, number))
            return number

        return self.table.labels(name, constant_or_column)


def _with_none(values: Any) -> list[Any]:
    return [None if pd.isna(value) else value for value in values.tolist()]
