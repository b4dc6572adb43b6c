"""A file with one column of losses: a sample of a risk, or past outcomes."""

from tradlife.errors import InputError
from tradlife.inputs import numbers
from tradlife.inputs.files import PathLike, Source, read_file
from tradlife.inputs.findings import Findings
from tradlife.inputs.plain_file import plain_grid
from tradlife.inputs.table import SIGNED_AMOUNT, Floats

_HEADERS = ("loss", "losses", "outcome", "outcomes")


def read_losses(path: PathLike) -> tuple[Floats, Source]:
    """The column headed loss, or else the only column. CSV or Excel."""
    findings, (content, source) = Findings(), read_file(path)
    grid = plain_grid(content, source.name, findings, _HEADERS)
    if any(grid.header_scores(_HEADERS)):
        table = grid.table(_HEADERS)
        table.recognise(["loss"], synonyms={"loss": _HEADERS})
    elif all(len(cells) == 1 for _, cells in grid.rows):
        table = grid.headless(["loss"], lambda cells: not numbers.readings(str(cells[0])))
    else:
        raise InputError(f"{source.name}: it has several columns, and none is headed loss")
    table.require("loss")
    losses = table.numbers("loss", SIGNED_AMOUNT)
    if not len(losses):
        table.problem("it has no losses")
    findings.raise_problems()
    return losses, source
