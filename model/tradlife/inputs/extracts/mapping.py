"""The Mapping table: an extract's own column names and codes, turned into ours."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.layout import ASSETS, MAPPING, POLICY_DATA
from tradlife.tabular import names
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label, key_label
from tradlife.tabular.table import Mask, Table, Unreadable, is_blank

HEADERS = tuple(MAPPING.columns())
_IN_BOTH = {names.fold(name) for name in ASSETS.columns() if name in POLICY_DATA.columns()}
_OF_ASSETS = set(map(names.fold, ASSETS.headers())) - _IN_BOTH - {"id"}
_BLANK, _MOST_LISTED = "(BLANK)", 40


@dataclass
class Mapped:
    """A batch under our names, and by source column the codes that have no row, which are missing elsewhere."""

    table: Table
    unmapped: dict[str, "pd.Series[Any]"] = field(default_factory=dict)
    kept: set[str] = field(default_factory=set)
    """The columns of codes, which stay for grouping."""


@dataclass
class Mapping:
    """Columns are held by their folded names. ``typed`` has them as the table spells them."""

    renames: dict[str, str] = field(default_factory=dict)
    """For a column of ours, its source."""
    codes: dict[str, dict[Label, dict[str, Any]]] = field(default_factory=lambda: defaultdict(dict))
    """For a source, and each code in it, the values that it sets."""
    constants: dict[str, Any] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    either: list[tuple[Any, ...]] = field(default_factory=list)
    """Rows for a column that both policies and holdings have. Each applies where its source is."""
    matched: set[str] = field(default_factory=set)
    """The sources of those that have applied."""

    def sources(self) -> list[str]:
        """The columns that an extract is expected to have."""
        return list(dict.fromkeys([*self.renames.values(), *self.codes]))

    def sets_status(self, source: str) -> bool:
        """Whether the codes of that column say if a policy is in force."""
        return any("status" in values for values in self.codes[names.fold(source)].values())

    def apply(self, table: Table) -> Mapped:
        """A policy's own value comes first, then what its codes set, then what is set for every policy."""
        own = {names.fold(name): name for name in table.columns}
        for row in (row for row in self.either if names.fold(row[0]) in own):
            self.matched.add(names.fold(row[0]))
            try:
                _add_row(self, *row)
            except ValueError:
                table.problem(f"Mapping gives it {row[2]} twice; say which rows are for which in a column Table")
        if not self.typed or not table.columns:
            return Mapped(table)
        self._check_sources(table, own)
        renames = {target: own[source] for target, source in self.renames.items() if source in own}
        coded = [source for source in self.codes if source in own]
        replaced = {*renames.values(), *(own[source] for source in coded if source in self._targets(source))}
        columns = {name: cells for name, cells in table.columns.items() if name not in replaced}
        for target, source in renames.items():
            if own.get(target) in columns and target not in coded:
                table.problem(f"Mapping renames {source} to {self.typed[target]}, but there is such a column already")
            columns[own.get(target, self.typed[target])] = table.columns[source]
        mapped = Mapped(table, kept={own[source] for source in coded} - replaced)
        filled = self._by_codes(mapped, [own[source] for source in coded])
        for target in dict.fromkeys([*filled, *self.constants]):
            name = own.get(target, self.typed[target])
            given = _cells(columns.get(name), len(table))
            if target in filled and (ignored := _differing(given, filled[target])).any():
                place = table.place(table.row_numbers[int(ignored.argmax())])
                table.notice(f"from {place}, a policy's own {name} is used, and not the one that its code sets")
            for layer in (filled.get(target), self.constants.get(target)):
                given = given if layer is None else np.where(pd.isna(given), layer, given)
            columns[name] = pd.Series(given, dtype=object)
        mapped.table = table.with_columns(columns)
        return mapped

    def _targets(self, source: str) -> set[str]:
        by_code = {target for values in self.codes.get(source, {}).values() for target in values}
        return by_code | {target for target, its_source in self.renames.items() if its_source == source}

    def _check_sources(self, table: Table, own: dict[str, str]) -> None:
        missing = [source for source in self.sources() if source not in own]
        if missing and missing == self.sources():
            table.notice("it has none of the columns that Mapping names, and is read under its own names")
        elif needed := [self.typed[source] for source in missing if not self._targets(source) <= set(own)]:
            table.problem(f"Mapping reads {names.listed(needed)}, but the columns are {names.listed(table.columns)}")
            table.findings.raise_problems()  # any others would follow from it

    def _by_codes(self, mapped: Mapped, sources: list[str]) -> dict[str, Any]:
        table = mapped.table
        filled: dict[str, Any] = {}
        for source in sources:
            known, labels = self.codes[names.fold(source)], table.labels(source, key_label)
            meanings = [*(known.get(code) for code in labels.categories), known.get(_BLANK, {})]
            unknown = np.array([meaning is None for meaning in meanings])[labels.codes]
            mapped.unmapped[source] = pd.Series(labels).where(unknown)
            for target in dict.fromkeys(target for values in known.values() for target in values):
                values = np.array([(meaning or {}).get(target) for meaning in meanings], dtype=object)[labels.codes]
                if target in filled:
                    self._report_clashes(table, source, self.typed[target], filled[target], values)
                    values = np.where(pd.isna(values), filled[target], values)
                filled[target] = values
        return filled

    @staticmethod
    def _report_clashes(table: Table, source: str, target: str, before: Any, values: Any) -> None:
        table.report(
            _differing(before, values),
            lambda i: f"its codes set {target} to both {before[i]} and, by {source}, {values[i]}",
        )


class UnknownCodes:
    """Counts codes that have no meaning, over all the batches of a file, to list them once."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[Any]] = defaultdict(Counter)
        self._first: dict[str, str] = {}

    def add(self, table: Table, cause: str, codes: "pd.Series[Any]", rows: Mask) -> None:
        """Those of the ``rows`` in which ``codes`` has one. ``cause`` has {} where the list goes."""
        if len(found := np.flatnonzero(rows & codes.notna().to_numpy())):
            self._counts[cause].update(codes.iloc[found].astype(object).value_counts().to_dict())
            self._first.setdefault(cause, table.place(table.row_numbers[found[0]]))

    def report(self, where: str, findings: Findings) -> None:
        """One fault for each cause."""
        for cause, counts in self._counts.items():
            shown = [f"{code} ({n:,} row{'s' * (n > 1)})" for code, n in counts.most_common(_MOST_LISTED)]
            shown += [f"{len(counts) - _MOST_LISTED:,} more"] * (len(counts) > _MOST_LISTED)
            findings.problems.append(f"{where}, from {self._first[cause]}: {cause.replace('{}', names.listed(shown))}")


def read_mapping(grid: Grid | None, has_holdings: bool) -> tuple[Mapping, Mapping]:
    """The mapping of the policies, and that of the holdings. Without the table, neither changes anything."""
    mappings = {"PolicyData": Mapping(), "Assets": Mapping()}
    if grid is not None and grid.rows and (table := MAPPING.filled_table(grid)) is not None:
        _read_rows(table, mappings, has_holdings)
    return mappings["PolicyData"], mappings["Assets"]


def announce_unmatched(where: str, mappings: tuple[Mapping, Mapping], findings: Findings) -> None:
    """Once both tables have been read: the rows for either that neither had a use for."""
    found = {source for mapping in mappings for source in mapping.matched}
    if lost := [row[0] for row in mappings[0].either if names.fold(row[0]) not in found]:
        findings.notices.append(f"{where}: neither the policies nor the holdings have {names.listed(lost, 'or')}")


def _read_rows(table: Table, mappings: dict[str, Mapping], has_holdings: bool) -> None:
    homes = MAPPING["Table"].read(table)
    rows = list(zip(*(table.columns.get(name, [None] * len(table)) for name in HEADERS[:4]), strict=True))
    has_holdings |= "Assets" in homes.categories or any(names.fold(row[2]) == "marketvalue" for row in rows)
    for position, (cells, home) in enumerate(zip(rows, homes, strict=True)):
        row, target = tuple(None if is_blank(cell) else cell for cell in cells), names.fold(cells[2])
        try:
            if unreadable := [cell for cell in row if isinstance(cell, Unreadable)]:
                raise ValueError(f"{unreadable[0]} {unreadable[0].cause}")
            if row[2] is None:
                continue
            if not pd.isna(home):
                _add_row(mappings[home], *row)
            elif has_holdings and target in _IN_BOTH and row[0] is not None:
                _add_row(Mapping(), *row)
                for mapping in mappings.values():
                    mapping.either.append(row)
            else:
                _add_row(mappings["Assets" if has_holdings and target in _OF_ASSETS else "PolicyData"], *row)
        except ValueError as error:
            table.problem(str(error), position)


def _add_row(mapping: Mapping, typed_source: Any, code: Any, column: Any, value: Any) -> None:
    source, target = names.fold(typed_source), names.fold(column)
    mapping.typed[target] = str(column).strip()
    if typed_source is None:
        if code is not None or value is None:
            raise ValueError("a row without a Source sets a column for every policy: it needs a Value, and no Code")
        values, entry = mapping.constants, value
    elif code is None:
        if value is not None:
            raise ValueError(f"it has the Value {value}, but no Code; for an empty cell, write (blank)")
        values, entry = mapping.renames, source
    else:
        values, entry = mapping.codes[source].setdefault(key_label(code), {}), value
    mapping.typed.setdefault(source, str(typed_source).strip())
    if values.setdefault(target, entry) != entry:
        raise ValueError(f"an earlier row gives {column} from the same place, and differs")


def _cells(column: "pd.Series[Any] | None", rows: int) -> Any:
    """As objects, with None for a blank."""
    if column is None:
        return np.full(rows, None, dtype=object)
    cells = column.to_numpy(dtype=object, copy=True)
    cells[Table("", {"": column}, range(rows), Findings()).blank("")] = None
    return cells


def _differing(first: Any, second: Any) -> Mask:
    """Where both have a value, and not the same one."""
    both = pd.notna(first) & pd.notna(second)
    both[both] = [key_label(a) != key_label(b) for a, b in zip(first[both], second[both], strict=True)]
    return np.asarray(both)
