"""Tables in the terminal. Text is never read as markup, and no figure is ever cut to fit."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_WIDER_THAN_ANY_TABLE = 1000
_RULED_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


class Bold(list[str]):
    """A row to emphasise."""


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table with labels on the left and figures on the right, after a blank line."""
    table = Table(box=_RULED_HEADER, show_edge=False, pad_edge=False)
    for position, header in enumerate(headers):
        table.add_column(Text(printable(header)), justify="right" if position else "left", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row), style="bold" if isinstance(row, Bold) else None)
    console = Console(file=sys.stdout, width=_WIDER_THAN_ANY_TABLE, highlight=False)
    console.print()
    console.print(table)


def printable(text: str) -> str:
    """The text with control characters, which a terminal would act on, spelt out."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
