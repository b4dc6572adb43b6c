"""Reads the table Mapping, and decides for each row whether it is for the policies or the holdings."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.extracts.rules import Rule
from tradlife.inputs.layout import ASSETS, MAPPING, PATHS, POLICY_DATA
from tradlife.tabular import names
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import fold, key_label
from tradlife.tabular.table import Table, Unreadable, is_blank

_CELLS = ("Source", "Code", "Column", "Value")


@dataclass
class Mappings:
    """The rows for the policies, the holdings and the paths. One that could be for the first two is in both."""

    policies: Mapping
    holdings: Mapping
    paths: Mapping

    def targets(self) -> tuple[set[str], set[str], set[str]]:
        """The folded names of our columns: those of both tables, those of the holdings alone, and all of them."""
        policies, holdings = self.policies.layout, self.holdings.layout
        in_both = {fold(name) for name in holdings.columns() if name in policies.columns()}
        of_assets = set(map(fold, holdings.headers())) - in_both - {"id"}
        return in_both, of_assets, {*map(fold, policies.headers()), *in_both, *of_assets}

    def for_holdings(self, table: Table) -> Mapping:
        """The holdings' rows, once the policies have been read.

        A row that gives a name of the user's own is for the policies if they have its source, unless it makes
        way for another column of the holdings.
        """
        given, own = {rule.target for rule in self.holdings.rules}, set(map(fold, table.columns))
        rules, ours = [], self.targets()[2]
        for rule in self.holdings.rules:
            is_open = rule.is_optional and rule.target not in ours and rule.origin not in given
            is_taken = is_open and rule in self.policies.used
            if is_open and rule.is_rename and rule.origin in own & ours:
                which = "the policies, which have that column too" if is_taken else "these holdings"
                table.notice(
                    f"Mapping's row from {rule.source} to {rule.column} is taken to be for {which}. "
                    "To say which it is for, fill in its column Table"
                )
            if not is_taken:
                rules.append(rule)
        return replace(self.holdings, rules=rules)

    def announce_unused(self, where: str, findings: Findings) -> None:
        """Once both tables have been read, name the rows for either that neither had a use for."""
        used = self.policies.used | self.holdings.used
        if lost := dict.fromkeys(rule.source for rule in self.policies.rules if rule.is_optional and rule not in used):
            findings.notices.append(f"{where}: neither the policies nor the holdings have {names.listed(lost, 'or')}")


def read_mapping(grid: Grid | None, has_holdings: bool, format: int) -> Mappings:
    """The checked rows of Mapping. Without the table, neither mapping changes anything."""
    format = max(format, 2)  # a file of holdings can be given with a workbook of format 1
    mappings = Mappings(Mapping(POLICY_DATA.up_to(format)), Mapping(ASSETS.up_to(format)), Mapping(PATHS))
    in_both, of_assets, ours = mappings.targets()
    if grid is None or not grid.rows or (table := MAPPING.filled_table(grid)) is None:
        return mappings
    homes = MAPPING["Table"].read(table)
    rows = list(zip(*(table.columns.get(name, [None] * len(table)) for name in _CELLS), strict=True))
    has_holdings |= "Assets" in homes.categories or any(fold(row[2]) == "marketvalue" for row in rows)
    by_table = {"PolicyData": mappings.policies, "Assets": mappings.holdings, "Paths": mappings.paths}
    for position, (cells, home) in enumerate(zip(rows, homes, strict=True)):
        try:
            if (rule := _rule(cells)) is None:
                continue
            if not pd.isna(home):
                _add(by_table[home], rule)
            elif has_holdings and rule.source and (rule.target in in_both or rule.target not in ours):
                _add(mappings.policies, replace(rule, is_optional=True))
                _add(mappings.holdings, replace(rule, is_optional=True))
            else:
                _add(mappings.holdings if has_holdings and rule.target in of_assets else mappings.policies, rule)
        except ValueError as error:
            table.problem(str(error), position)
    return mappings


def _rule(cells: Collection[Any]) -> Rule | None:
    """A row's cells as a rule, or None if its blank Column has been reported. Raises ValueError with a fault."""
    if unreadable := [cell for cell in cells if isinstance(cell, Unreadable)]:
        advice = ". Write a formula of Mapping as text, without =" if "NAME" in str(unreadable[0]) else ""
        raise ValueError(f"{unreadable[0]} {unreadable[0].cause}{advice}")
    source, code, column, value = (None if is_blank(cell) else cell for cell in cells)
    if column is None:
        return None
    if source is None and (code is not None or value is None):
        raise ValueError("a row without a Source sets a column for every policy: it needs a Value, and no Code")
    if source is not None and code is None and value is not None:
        raise ValueError(f"it has the Value {value}, but no Code; for an empty cell, write (blank)")
    return Rule(None if source is None else str(source).strip(), code, str(column).strip(), value)


def _meaning(rule: Rule) -> tuple[str, list[str], Any]:
    """A source is known by its letters and digits, but in a formula its signs count too."""
    return rule.origin, re.findall("[-+*/()]", rule.source or "") if rule.code is None else [], rule.value


def _add(mapping: Mapping, rule: Rule) -> None:
    """Add a rule, or raise ValueError if an earlier one differs. Rules for either table may each suit one file."""
    for earlier in (earlier for earlier in mapping.rules if earlier.target == rule.target):
        if rule.code is not None and earlier.code is not None:
            is_twin = earlier.origin == rule.origin and key_label(earlier.code) == key_label(rule.code)
        else:
            is_twin = (earlier.code, earlier.source is None) == (rule.code, rule.source is None)
            is_twin &= earlier.origin == rule.origin or not (earlier.is_optional or rule.is_optional)
        if is_twin and _meaning(earlier) != _meaning(rule):
            raise ValueError(f"an earlier row gives {rule.column} from the same place, and differs")
        if is_twin:
            return
    mapping.rules.append(rule)
