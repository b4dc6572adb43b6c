"""One row of Mapping: what it reads, and which column it gives."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tradlife.inputs.extracts import arithmetic
from tradlife.inputs.extracts.arithmetic import Formula
from tradlife.tabular import numbers
from tradlife.tabular.names import fold
from tradlife.tabular.table import Bounds


@dataclass(frozen=True)
class Rule:
    """The first four fields are the row's cells. Whether one of them is a formula depends on the file's columns."""

    source: str | None
    code: Any
    column: str
    value: Any
    is_optional: bool = False
    """Whether the row could be for the policies or the holdings, and so applies only where its source is."""
    formula: Formula | None = None
    code_columns: tuple[str, ...] = ()
    """The source of a row with a code: one column, or several that & joins."""

    @cached_property
    def target(self) -> str:
        """The folded name of the column that it gives."""
        return fold(self.column)

    @cached_property
    def origin(self) -> str:
        """The folded name of its source: "" if it has none, or if that is a formula."""
        return "" if self.source is None or (self.formula and self.code is None) else fold(self.source)

    @property
    def is_rename(self) -> bool:
        """Whether the row gives one column another name."""
        return bool(self.origin) and self.code is None

    @property
    def reads_its_column(self) -> bool:
        """Whether its formula converts the column that it gives, as ``PolicyTerm / 12`` does."""
        return self.formula is not None and self.target in map(fold, self.formula.columns)

    def may_read(self) -> list[str]:
        """Every name in it that could be a column of the file."""
        formula = self._parsed()
        return [*(formula.columns if formula else ()), *([self.source, *self.source.split("&")] if self.source else ())]

    def reads(self) -> list[str]:
        """The columns that a settled rule needs."""
        source = self.code_columns or ([str(self.source)] if self.is_rename else ())
        return [*source, *(self.formula.columns if self.formula else ())]

    def settled(self, own: Mapping[str, str], others: Collection[str], bounds: Bounds | None) -> "Rule":
        """The rule for a file with the ``own`` columns, by folded name. Mapping can give the ``others``.

        Text is a formula if all that it names is there. A header such as Sum-Assured or a value such as A-1 is not.
        """
        formula, joined = self._parsed(), tuple[str, ...]()
        is_header = self.source is not None and fold(self.source) in own
        if formula is not None:
            known = [fold(name) in own or fold(name) in others for name in formula.columns]
            if self.source is not None and self.code is None:
                is_formula = not is_header or (all(known) and own[fold(self.source)] != self.source)
                is_formula = is_formula and not formula.is_copy and any(known)
            elif str(self.value).lstrip().startswith(("=", "[")):
                is_formula = bounds is not None or all(known)
            elif formula.is_copy:  # a word such as monthly, for PremFreq, stays a word
                is_formula = all(known) and bounds is not None and bool(bounds.unit)
            else:
                is_formula = any(known) if bounds else all(known)
            formula = formula if is_formula else None
        if self.source is not None and self.code is not None:
            joined = (self.source,) if is_header else tuple(name.strip() for name in self.source.split("&"))
        return replace(self, formula=formula, code_columns=joined)

    def fault_in_source(self, headers: Collection[str]) -> str | None:
        """Why a source that looks like arithmetic on one of the ``headers`` is none."""
        if self.is_rename and self.source and any(header in self.source for header in headers):
            try:
                arithmetic.parse(self.source)
            except ValueError as error:
                return f"Mapping's Source {self.source!r} is neither a column nor arithmetic: {error}"
        return None

    def _parsed(self) -> Formula | None:
        text = self.source if self.source is not None and self.code is None else self.value
        if isinstance(text, str) and not numbers.readings(text):
            with suppress(ValueError):
                return arithmetic.parse(text)
        return None
