"""What a sheet of calculations is called, and how it is arranged."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Page:
    """A sheet of calculations. Sheets are in the order of their ``rank``."""

    rank: tuple[int, ...]
    name: str
    title: str
    note: str = "Each column is a cell of the model, under its name and docstring."
    first: tuple[str, ...] = ()
    last: tuple[str, ...] = ()
    """Cells to put at the left and at the right. The others are in the model's order."""
    keys: tuple[str, ...] = ()
    """For a page with a row for each holding, say: the headers of the cells' first arguments, which pick the row."""
    row_order: Callable[..., Any] = field(default=lambda *key: key, compare=False)


MARGIN = Page(
    (9,), "Margin", "The risk margin struck at each time", "A column for each time, summed from the bottom up."
)
