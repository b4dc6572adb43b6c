"""How a live model's cells are named and ordered when they are shown to people."""

from collections.abc import Iterator
from typing import Any

from tradlife.inputs.layout import TABLES

TEXT_PARAMETERS = ("asset", "issuer", "bank", "fund")
TIME_PARAMETERS = ("t", "now", "when")
_UNDER_INTEREST_SHOCKS = (
    "risk_interest_sub",
    "corr_market",
    "step_price",
    "liability_step_price",
    "behaviour_loss",
    "forward_shocked",
    "assets_on_curve",
    "bel_on_curve",
    "Extrapolation",
)
_ENUMS = {"risk": "LifeRiskID", "part": "LifeRiskID", "shock": "LapseShockID", "basis": "RateBasisID"}


class CellIndex:
    """Knows which space defines each cell, the order that they were written in, and the names of codes."""

    def __init__(self, model: Any) -> None:
        self.codes = {
            enum: {name: code for name, code in space.refs.items() if isinstance(code, int)}
            for enum, space in model.Enums.spaces.items()
        }
        self._spaces = {space.name: space for space in live_spaces(model)}
        self._defined = {s.name: [n for n, c in s.cells.items() if c._is_defined()] for s in self._spaces.values()}
        self._inputs = [
            *(name for t in TABLES.values() if 1 in t.purposes for name in t.columns(1)),
            *model.Regime.cells,
        ]
        self._lineages: dict[str, list[str]] = {}

    def home(self, cells: Any) -> str:
        """The space in which the cell's formula is written, and so where to edit it."""
        return self._definers(cells)[0]

    def origin(self, cells: Any) -> str:
        """The space that first defines the cell, even if another has overridden it."""
        return self._definers(cells)[-1]

    def order(self, cells: Any) -> tuple[int, int]:
        """A key that sorts cells as the model lists them."""
        origin = self.origin(cells)
        return list(self._defined).index(origin), self._defined[origin].index(cells.name)

    def input_order(self, name: str) -> int:
        """A key that sorts inputs as the input workbook and the Regime space list them."""
        return self._inputs.index(name) if name in self._inputs else len(self._inputs)

    def label(self, name: str, arguments: dict[str, Any], brackets: str = "()") -> str:
        """A cell with its arguments, and with codes by their names, as in ``risk_life_sub(0, LAPSE)``."""
        is_interest = "maturity" in arguments or name in _UNDER_INTEREST_SHOCKS
        shown = []
        for parameter, value in arguments.items():
            enum = "InterestShockID" if parameter == "shock" and is_interest else _ENUMS.get(parameter)
            codes = self.codes.get(enum or "", {})
            if parameter != "shock" or value != 0:
                plain = f"{value:.10g}" if isinstance(value, float) and abs(value) >= 1000 else str(value)
                plain = f'"{value}"' if parameter in TEXT_PARAMETERS and not plain.isidentifier() else plain
                shown.append(next((code for code, number in codes.items() if number == value), plain))
        return f"{name}{brackets[0]}{', '.join(shown)}{brackets[1]}"

    def _definers(self, cells: Any) -> list[str]:
        space = space_name(cells.parent)
        if space not in self._lineages:
            self._lineages[space] = [space, *(base.name for base in self._spaces[space].bases)]
        return [name for name in self._lineages[space] if cells.name in self._defined[name]]


def live_spaces(parent: Any) -> Iterator[Any]:
    """All the spaces inside a live model or space, each before its own children. ItemSpaces are left out."""
    for space in getattr(parent, "named_spaces", parent.spaces).values():
        yield space
        yield from live_spaces(space)


def is_item(space: Any) -> bool:
    """Whether a space is one made from arguments, such as Projection[0]."""
    return type(space).__name__ == "ItemSpace"


def space_name(space: Any) -> str:
    """The name of a space, which is ``Projection`` for that space and for each of its ItemSpaces."""
    return str(space.parent.name if is_item(space) else space.name)


def space_arguments(space: Any) -> dict[str, Any]:
    """The arguments of an ItemSpace by their names; none for any other space."""
    return dict(zip(space.parent.parameters, space.argvalues, strict=True)) if is_item(space) else {}
