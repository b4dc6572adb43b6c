"""A file with one column of losses: a sample of a risk, or past outcomes."""

from dataclasses import replace

from tradlife.errors import InputError
from tradlife.inputs.bounds import SIGNED_AMOUNT
from tradlife.tabular import numbers
from tradlife.tabular.files import PathLike, Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.plain_file import plain_grid
from tradlife.tabular.table import Floats

_HEADERS = ("loss", "losses", "outcome", "outcomes")


def read_losses(path: PathLike) -> tuple[Floats, Source]:
    """Read losses from a CSV or Excel file: its column headed loss, or else its only column."""
    findings, (content, source) = Findings(), read_file(path)
    grid = plain_grid(content, source.name, findings, _HEADERS)
    if grid.decimal_mark == "." and len(grid.rows) > 1 and len(grid.rows[0][1]) == 1:
        joined = [(number, [",".join(cells)]) for number, cells in grid.rows]
        if joined != grid.rows and all(numbers.readings(cells[0]) for _, cells in joined[1:]):
            grid = replace(grid, rows=joined, decimal_mark=None)  # under a single header, commas are in the numbers
    if any(grid.header_scores(_HEADERS)):
        table = grid.table(_HEADERS)
        table.recognise(["loss"], synonyms={"loss": _HEADERS})
    elif all(len(cells) == 1 for _, cells in grid.rows):
        if any(grid.header_scores(("year", "date"))):
            raise InputError(f"{source.name}: its only column holds years or dates; it needs one headed loss")
        table = grid.headless(["loss"], lambda cells: not numbers.readings(str(cells[0])))
    else:
        raise InputError(f"{source.name}: it has several columns, and none is headed loss")
    table.require("loss")
    losses = table.numbers("loss", SIGNED_AMOUNT)
    if not len(losses):
        table.problem("it has no losses")
    findings.raise_problems()
    return losses, source
