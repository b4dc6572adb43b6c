"""Applies Mapping to a table: an extract's own column names and codes are turned into ours."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.extracts.arithmetic import Formula
from tradlife.inputs.extracts.codes import BLANK, Codes, Values, without_zeros
from tradlife.inputs.extracts.rules import Rule
from tradlife.inputs.layout.column import Layout
from tradlife.tabular import names, units
from tradlife.tabular.findings import Findings
from tradlife.tabular.names import Label, fold, key_label
from tradlife.tabular.table import Bounds, Mask, Table

WAITING = "formula for "
"""How the name starts of a column that holds formulas on an age or a term, which the dates have yet to give."""
_FROM_DATES = {"issueage": "BirthDate", "issueage2": "BirthDate2", "policyterm": "MaturityDate"}


@dataclass
class Mapped:
    """A table under our names."""

    table: Table
    unmapped: dict[str, "pd.Series[Any]"] = field(default_factory=dict)
    """By source column, the codes that have no row. The other rows are missing."""
    decide_status: set[str] = field(default_factory=set)
    """The source columns whose codes say whether a policy is in force."""
    kept: set[str] = field(default_factory=set)
    """The columns that codes and formulas were read from. They stay, for grouping."""


@dataclass
class Mapping:
    """The rows of Mapping that are for one table."""

    layout: Layout
    rules: list[Rule] = field(default_factory=list)
    used: set[Rule] = field(default_factory=set)
    """The rows that have applied to a table, or whose column it had already."""

    def sources(self) -> list[str]:
        """The columns that an extract is expected to have."""
        return [name for rule in self.rules for name in rule.may_read()]

    def apply(self, table: Table, overrides: bool = False) -> Mapped:
        """A row's own value comes first, then what its codes set, then what is set for every row.

        With ``overrides``, the table has been through a ready Mapping, and these rows only correct it.
        """
        if not self.rules or not table.columns:
            return Mapped(table)
        return _Reading(self, table, overrides).mapped()

    def bounds(self, target: str) -> Bounds | None:
        """The bounds of one of our columns of numbers, by the folded form of any of its names."""
        return column.bounds if (column := self.layout.named(target)) else None


class _Reading:
    """Works out the columns of one table. Each is made when it is first needed, so one row may read another's."""

    def __init__(self, mapping: Mapping, table: Table, overrides: bool) -> None:
        self._mapping, self._table, self._overrides = mapping, table, overrides
        self._own = {fold(name): name for name in table.columns}
        self._result = Mapped(table)
        self._made: dict[str, pd.Series[Any] | None] = {}
        self._waiting: set[str] = set()
        self._looked_up: dict[str, tuple[Any, list[Values | None]]] = {}
        self._late = self._given_by_dates()
        self._rules: dict[str, list[Rule]] = defaultdict(list)
        for rule in self._applicable():
            self._rules[rule.target].append(rule)

    def mapped(self) -> Mapped:
        """The table with every column that Mapping gives, and without those that it renames."""
        gone = {self._own.get(rule.origin) for rules in self._rules.values() for rule in rules if rule.is_rename}
        gone |= {self._own.get(target) for target in self._rules}
        columns = {name: cells for name, cells in self._table.columns.items() if name not in gone}
        for target, rules in self._rules.items():
            own, cells = self._own.get(target), self._column(target)
            name = own if own and not units.split(own).unit else rules[0].column
            if target in self._waiting:
                waiting = cells.map(lambda cell: isinstance(cell, Formula))
                columns[WAITING + name], cells = cells.where(waiting), cells.where(~waiting, None)
                self._result.kept.add(WAITING + name)
            columns[name] = cells
        self._announce_hidden(columns)
        self._result.table = self._table.with_columns(columns)
        return self._result

    def _announce_hidden(self, columns: Collection[str]) -> None:
        """Say which of the file's columns would have been read as one of ours, had Mapping not given that itself."""
        named = self._mapping.layout.named
        given = {named(target): target for target, rules in self._rules.items() if not any(r.is_rename for r in rules)}
        for header in (name for name in self._table.columns if name in columns and name not in self._result.kept):
            if (ours := named(units.split(header).name)) and given.get(ours, fold(header)) != fold(header):
                self._table.notice(
                    f"Mapping gives {ours.name}, so {header} is not read. For its values to come first, "
                    f"add a row that renames it to {ours.name}"
                )

    def _given_by_dates(self) -> set[str]:
        """The ages and terms that the file's dates will give, once the whole of it has been read."""
        declared, there = self._mapping.layout.columns(), {*self._own, *(rule.target for rule in self._mapping.rules)}
        dates = {key: declared[date] for key, date in _FROM_DATES.items() if "IssueDate" in declared}
        return {key for key, date in dates.items() if there.intersection(map(fold, (date.name, *date.also)))}

    def _applicable(self) -> list[Rule]:
        """The rules whose sources are in the file, or are given by other such rules."""
        own, late, made = self._own, self._late, {rule.target for rule in self._mapping.rules}
        rules = {r: r.settled(own, {*made, *late}, self._mapping.bounds(r.target)) for r in self._mapping.rules}
        found: dict[Rule, Rule] = {}
        for _ in rules:  # a chain of rules is at most this long
            there = {*own, *late, *(rule.target for rule in found.values())}
            ready = {key: rule for key, rule in rules.items() if there.issuperset(map(fold, rule.reads()))}
            ready = {key: r for key, r in ready.items() if r.formula or r.origin not in late - own.keys() - made}
            if ready.keys() == found.keys():
                break
            found = ready
        self._mapping.used |= {key for key, rule in rules.items() if key in found or rule.target in own}
        self._check_missing([rule for key, rule in rules.items() if key not in self._mapping.used], found, there)
        return [found[key] for key in rules if key in found]

    def _check_missing(self, unused: list[Rule], found: dict[Rule, Rule], there: set[str]) -> None:
        """A rule that lacks a source is a fault, unless the whole Mapping is for another kind of file."""
        table, needed = self._table, [rule for rule in unused if not rule.is_optional]
        is_foreign = not any(rule.reads() for rule in found.values()) and not self._overrides
        if is_foreign and any(rule.source and not rule.is_optional for rule in self._mapping.rules):
            table.notice("it has none of the columns that Mapping names, and is read under its own names")
        faults = [fault for rule in needed if (fault := rule.fault_in_source(table.columns))]
        if is_foreign or self._overrides:  # the rows are for another file, but for arithmetic on this one's columns
            needed = [rule for rule in needed if rule.formula]
        if needed and not faults:
            lacking = dict.fromkeys(name for rule in needed for name in rule.reads() if fold(name) not in there)
            listed = names.listed(lacking or [rule.source for rule in needed])
            faults.append(f"Mapping reads {listed}, but the columns are {names.listed(table.columns)}")
        for fault in faults:
            table.problem(fault)
        if faults:
            table.findings.raise_problems()  # any others would follow from it

    def _column(self, target: str) -> "pd.Series[Any]":
        """The cells of a column that Mapping gives."""
        if target not in self._made:
            self._made[target] = None
            self._made[target] = self._make(target)
        if (cells := self._made[target]) is None:
            self._table.problem(f"Mapping goes round in a circle: {self._rules[target][0].column} needs itself")
            self._table.findings.raise_problems()
        assert cells is not None
        return cells

    def _make(self, target: str) -> "pd.Series[Any]":
        rules, table, base = self._rules[target], self._table, self._base(target)
        if all(rule.is_rename for rule in rules):
            assert base is not None
            return base
        given, name = _cells(base, len(table)), rules[0].column
        by_rule, wins = self._by_codes(target, base)
        for rule in (rule for rule in rules if rule.formula and rule.code is None):
            is_open = pd.isna(by_rule)
            by_rule[is_open] = self._worked_out(rule, base, is_open)
            wins |= is_open & rule.reads_its_column
        wins = wins | (self._overrides & pd.notna(by_rule))
        if (ignored := _differing(given, by_rule) & ~wins).any():
            place, noun = table.place(table.row_numbers[int(ignored.argmax())]), self._mapping.layout.row_noun
            how = "its code sets" if any(rule.code is not None for rule in rules) else "its formula gives"
            table.notice(f"from {place}, a {noun}'s own {name} is used, and not the one that {how}")
        given = np.where(pd.isna(given) | wins, by_rule, given)
        for rule in (rule for rule in rules if rule.source is None and not rule.formula):
            given[pd.isna(given)] = rule.value
        return pd.Series(given, dtype=object)

    def _base(self, target: str) -> "pd.Series[Any] | None":
        """The cells that the file itself has for a column, under that name or another, and in our unit."""
        rules, table, own = self._rules[target], self._table, self._own.get(target)
        name, every = rules[0].column, [rule for each in self._rules.values() for rule in each]
        bounds = None if units.split(name).unit else self._mapping.bounds(target)
        is_moved = any(rule.is_rename and rule.origin == target for rule in every)
        if len(renames := [rule for rule in rules if rule.is_rename]) > 1:
            table.problem(f"Mapping gives it {name} twice; say which rows are for which in a column Table")
        if not renames:
            is_recoded = any(rule.code is not None and rule.origin == target for rule in rules)
            is_used = own and not is_moved and (self._overrides or not is_recoded)
            return units.split(own).convert(table, name, bounds) if own and is_used else None
        if renames[0].origin not in self._own:
            return self._column(renames[0].origin)
        source = self._own[renames[0].origin]
        if own and not (is_moved or self._overrides or any(rule.origin == target for rule in every)):
            table.problem(
                f"Mapping renames {source} to {name}, but there is such a column already; "
                f"add a row that renames {own} to a name of your own"
            )
        return units.renamed(table, source, name, bounds)

    def _by_codes(self, target: str, base: Any) -> tuple[Any, Mask]:
        """What each row's codes set the column to, and where that is a formula on the column itself."""
        table, rules = self._table, [rule for rule in self._rules[target] if rule.code is not None]
        filled, wins = np.full(len(table), None, dtype=object), np.zeros(len(table), dtype=bool)
        for source in {rule.origin: rule for rule in rules}.values():
            places, meanings = self._look_up(source)
            chosen = [(meaning or {}).get(target) for meaning in meanings]
            values = np.array([None if isinstance(v, Rule) else v for v in chosen], dtype=object)[places]
            for rule in (rule for rule in rules if rule.formula and rule.origin == source.origin):
                rows = np.array([value is rule for value in chosen])[places]
                values[rows] = self._worked_out(rule, base, rows)
                wins |= rows & rule.reads_its_column
            self._report_clashes(source, filled, values)
            filled = np.where(pd.isna(values), filled, values)
        return filled, wins

    def _report_clashes(self, rule: Rule, before: Any, values: Any) -> None:
        self._table.report(
            _differing(before, values),
            lambda i: f"its codes set {rule.column} to both {before[i]} and, by {rule.source}, {values[i]}",
        )

    def _look_up(self, rule: Rule) -> tuple[Any, list[Values | None]]:
        """What each distinct code of a rule's source sets, and each row's place among those. Blank comes last."""
        if rule.origin not in self._looked_up:
            rows: dict[Label, Values] = defaultdict(dict)
            is_joined = len(rule.code_columns) > 1
            for each in (r for rules in self._rules.values() for r in rules if r.code is not None):
                if each.origin == rule.origin:
                    code = without_zeros(each.code) if is_joined else key_label(each.code)
                    rows[code][each.target] = each if each.formula else each.value
            name, labels = self._source(rule)
            codes = Codes(dict(rows), set(labels.categories), is_joined)
            found = self._table.with_columns({name: pd.Series(labels)})
            by_code = dict(zip(found.values(name), found.converted_values(name, codes.of), strict=True))
            meanings = [*(by_code[code] for code in labels.categories), codes.of_blank()]
            self._looked_up[rule.origin] = labels.codes, meanings
            if not self._overrides:
                unknown = np.array([meaning is None for meaning in meanings])[labels.codes]
                self._result.unmapped[name] = pd.Series(labels).where(unknown)
            if any("status" in values for values in rows.values()):
                self._result.decide_status.add(name)
        return self._looked_up[rule.origin]

    def _source(self, rule: Rule) -> tuple[str, Any]:
        """A source's name and codes. Those of columns that & joins have a space between them."""
        parts = []
        for name in rule.code_columns:
            own = self._own.get(fold(name))
            self._result.kept.add(own or self._rules[fold(name)][0].column)
            source = self._table if own else self._table.with_columns({name: self._column(fold(name))})
            parts.append(source.labels(own or name))
        if len(parts) == 1:
            return own or name, parts[0]
        texts = (np.array([*map(str, part.categories), BLANK.lower()], dtype=object)[part.codes] for part in parts)
        return str(rule.source), pd.Categorical([" ".join(words) for words in zip(*texts, strict=True)])

    def _worked_out(self, rule: Rule, base: Any, rows: Mask) -> Any:
        """What a rule's formula gives in some rows, or the formula itself in each if it must wait for the dates."""
        assert rule.formula is not None
        operands = {}
        for name in rule.formula.columns:
            key, own = fold(name), self._own.get(fold(name))
            if key in self._rules and key != rule.target and not (own and units.split(name).unit):
                operands[name] = self._column(key)
                self._result.kept.add(self._rules[key][0].column)
            elif own or (key == rule.target and base is not None):
                operands[name] = self._table.columns[own] if own else base
                self._result.kept.add(own or rule.column)
        others = set(map(fold, rule.formula.columns)) - {rule.target}
        if others & (self._waiting | self._late) or len(operands) < len(rule.formula.columns):
            self._waiting.add(rule.target)
            return np.full(rows.sum(), rule.formula, dtype=object)
        rule.formula.announce_gaps(self._table.with_columns(operands), rows, rule.column)
        return _cells(pd.Series(rule.formula.cells(self._table, operands)), len(self._table))[rows]


def _cells(column: "pd.Series[Any] | None", rows: int) -> Any:
    """A column's cells as objects, with None for a blank."""
    if column is None:
        return np.full(rows, None, dtype=object)
    cells = column.to_numpy(dtype=object, copy=True)
    cells[Table("", {"": column}, range(rows), Findings()).blank("")] = None
    return cells


def _differing(first: Any, second: Any) -> Mask:
    """The rows in which both have a value, and not the same one."""
    both = pd.notna(first) & pd.notna(second)
    both[both] = [key_label(a) != key_label(b) for a, b in zip(first[both], second[both], strict=True)]
    return np.asarray(both)
