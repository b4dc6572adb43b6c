"""How a figure of the results is declared. The declarations are on the fields of Scr and Valuation, in result.py."""

from collections.abc import Callable
from dataclasses import KW_ONLY, MISSING, dataclass, fields, replace
from operator import attrgetter
from typing import Any, Literal

from tradlife.engine.older_models import lacks


@dataclass(frozen=True)
class Entry:
    """A figure's row in a supervisory template. It fills the ``columns``, which have spaces between them."""

    template: str
    row: str
    columns: str
    label: str
    """The row's label, whose indent shows what is part of what."""
    is_total: bool = False


@dataclass(frozen=True)
class Figure:
    """A number in the results. The field that it annotates gives its name in Python, in JSON and in CSV files."""

    label: str
    cell: str
    """The cell of Portfolio that gives the figure. That of a part of the SCR takes t."""
    line: int | None
    """The figure's place in the tables of the terminal, compare and the report. With None it is in none of them."""
    entries: tuple[Entry, ...] = ()
    _: KW_ONLY
    code: str = ""
    """A further argument of the cell, such as LifeRiskID.MORT, or a whole number."""
    unit: Literal["amount", "ratio"] = "amount"
    depth: int = 0
    """1 for a part of a line, and 2 for a detail of the line above it."""
    module: str = ""
    """The name of the module of the SCR that aggregates it."""
    is_total: bool = False
    shown: Literal["always", "unless nil"] | Callable[[Any], bool] = "always"
    """When the tables have its line. A function is given the Valuation."""
    short: str = ""
    """A shorter label for the head of a narrow column, if it needs one."""
    # These three come from the field.
    name: str = ""
    default: float | None = None
    is_yearly: bool = False

    @property
    def indented(self) -> str:
        """The label as a table shows it."""
        return " " * (0, 2, 6)[self.depth] + self.label

    @property
    def heading(self) -> str:
        """The label at the head of a narrow column."""
        return self.short or self.label

    @property
    def flat_name(self) -> str:
        """The name where the SCR's parts have no object of their own: in a workbook, and in the analysis of change."""
        return "scr" if self.name == "total" else self.name

    def read(self, portfolio: Any, t: int = 0) -> Any:
        """The figure from a Portfolio, plain or symbolic. An older model that lacks its cell gives the default."""
        if lacks(portfolio, self.cell):
            return self.default
        arguments = [t] if self.is_yearly else []
        if self.code:
            arguments.append(int(self.code) if self.code.isdecimal() else attrgetter(self.code)(portfolio))
        return getattr(portfolio, self.cell)(*arguments)

    def of(self, valuation: Any) -> Any:
        """The figure in a Valuation. A user's own sub-risk is no field of Scr, so it is kept apart."""
        if not self.is_yearly:
            return getattr(valuation, self.name)
        if hasattr(valuation.scr, self.name):
            return getattr(valuation.scr, self.name)
        return valuation._own_risks[self.name]

    def is_shown(self, valuation: Any) -> bool:
        """Whether the tables of a Valuation have the figure's line."""
        if callable(self.shown):
            return self.shown(valuation)
        return self.shown == "always" or bool(self.of(valuation))


def declared(result: Any, is_yearly: bool) -> dict[str, Figure]:
    """By name, the figures on the fields of a dataclass."""
    return {
        field.name: replace(
            figure, name=field.name, default=None if field.default is MISSING else field.default, is_yearly=is_yearly
        )
        for field in fields(result)
        for figure in getattr(field.type, "__metadata__", ())
    }
