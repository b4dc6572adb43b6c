"""The cells that a user asks to see: sums over the policies of Projection's, and Portfolio's as they are."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tradlife.errors import InputError
from tradlife.models.plan import Plan
from tradlife.tabular import names

SPACES = ("Projection", "Portfolio")
"""The spaces whose cells can be asked for. A name that both have means the first one's."""
_KEY_COLUMNS = ("Policy", "policies", "step", "year")

Values = dict[str, float | list[float]]
"""By the name that was asked for, a cell's values from t = 0, or its one value if it has no t."""


@dataclass(frozen=True)
class Cell:
    """A cell that was ``asked`` for, with or without its space. ``column`` is its name in a table."""

    asked: str
    space: str
    name: str
    has_t: bool
    column: str

    @property
    def is_of_policies(self) -> bool:
        """Whether each policy has its own value."""
        return self.space == "Projection"

    @property
    def label(self) -> str:
        """The cell's name for people, which says whether it is a sum."""
        return f"Sum of {self.name}" if self.is_of_policies else f"Portfolio.{self.name}"


def find_cells(plan: Plan, asked: Sequence[str], other_columns: Collection[str]) -> list[Cell]:
    """The cells that the names mean. One with the name of another column gets a column of its own."""
    cells, problems = [], []
    for text in dict.fromkeys(asked):
        prefix, _, name = text.rpartition(".")
        spaces = [space for space in SPACES if prefix in ("", space) and name in plan.children[space].cells]
        if not spaces:
            problems.append(f"cell {text!r} is in neither Projection nor Portfolio{_advice(plan, prefix, name)}")
        elif (parameters := plan.children[spaces[0]].cells[name].parameters) not in ((), ("t",)):
            problems.append(
                f"cell {spaces[0]}.{name} takes {names.listed(parameters)}, but a cell in the results takes t alone, "
                "or nothing. Add such a cell that calls this one"
            )
        else:
            column = f"{text} (cell)" if text in (*_KEY_COLUMNS, *other_columns) else text
            cells.append(Cell(text, spaces[0], name, bool(parameters), column))
    if problems:
        raise InputError(problems)
    return cells


def ambiguous(plan: Plan, cells: Sequence[Cell]) -> list[str]:
    """A notice for each name that could have meant the book's own figure."""
    return [
        f"the cell {cell.name} is given as the sum of the policies' own values, which need not be the book's. "
        f"Ask for Portfolio.{cell.name} to get the book's, or for Projection.{cell.name} to say that you mean the sum"
        for cell in cells
        if cell.is_of_policies and cell.asked in plan.children["Portfolio"].cells
    ]


def _advice(plan: Plan, prefix: str, name: str) -> str:
    """The end of the message for a name that is not known."""
    known = [f"{space}.{cell}" for space in SPACES for cell in plan.children[space].cells]
    if "(" in name:
        return "; give its name alone, without arguments"
    if same := [full for full in known if full.endswith(f".{name}")]:
        return f"; did you mean {names.listed(same, 'or')}?"
    if homes := [".".join(space.path) for space in plan.spaces() if name in space.cells]:
        return f", but in {homes[0]}. Add a cell to one of those two that calls it"
    if meant := names.mistyped(name, [full.partition(".")[2] for full in known]):
        return f"; did you mean {meant}?"
    return ". If it is your own, save the model, and name its folder in the run file or with --model"
