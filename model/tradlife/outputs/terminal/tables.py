"""Tables in the terminal. Text is never read as markup, and no figure is ever cut to fit."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tradlife.support.text import printable

_WIDER_THAN_ANY_TABLE = 1000
_RULED_HEADER = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


class Bold(list[str]):
    """A row of a table that is printed in bold."""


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


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """A function that moves a bar on standard error, if that is a terminal. The bar leaves nothing behind."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("Valuing", total=None)

        def move(activity: str, done: int, total: int) -> None:
            if done == 1:
                progress.reset(bar)
            progress.update(bar, description=activity, completed=done, total=total)

        yield move
