"""The commands for working copies of the model: init, diff and upgrade."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from tradlife.api.upgrading import Upgrade, known_edits, model_named
from tradlife.cli import options
from tradlife.cli.delivery import print_result
from tradlife.inputs import run_file
from tradlife.models.live.edits import live_difference
from tradlife.models.live.model import scratch_model
from tradlife.outputs.terminal import edits, studies
from tradlife.outputs.working_copy import make_working_copy
from tradlife.support.text import printable
from tradlife.valuation.result import FORMAT_VERSION
from tradlife.version import __version__

Copy = Annotated[Path, typer.Argument(metavar="COPY", help="A working copy, its model's folder, or a run file.")]


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make it in.")],
    sample: Annotated[
        Literal["simple", "insurer", "savings"],
        typer.Option(
            help="simple is a yearly book. insurer is monthly, with extracts and holdings for two quarter-ends. "
            "savings is the same for unit-linked and with-profit policies."
        ),
    ] = "simple",
) -> None:
    """Make a working copy: the model, a sample workbook, a regime file and a run file."""
    for name, meaning in make_working_copy(folder, sample).items():
        print(f"{folder / name}\n    {meaning}")
    print(f'Value the book with:  tradlife run "{folder}"')


def diff(copy: Copy, as_json: options.Json = False) -> None:
    """Show where a working copy differs from the release that it was made from."""
    with scratch_model(folder := model_named(copy)) as live:
        found = known_edits(folder, live_difference(live))
    print_result(edits.difference_document(found), lambda: edits.show_difference(folder.name, found), as_json)


def upgrade(
    copy: Copy,
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The folder for the new working copy.")],
    keep: Annotated[
        list[str] | None, typer.Option(metavar="CELL", help="Where both have changed it, carry your formula as it is.")
    ] = None,
    drop: Annotated[list[str] | None, typer.Option(metavar="CELL", help="Leave your edit to it behind.")] = None,
    book: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The workbook or run file to compare on, if not the copy's own.")
    ] = None,
    method: options.Method = options.MethodName.recursive,
    as_json: options.Json = False,
) -> None:
    """Carry a working copy's edits onto this release's model, and compare the figures."""
    work = Upgrade(copy, keep or (), drop or ())
    if not as_json:
        edits.show_conflicts(work.conflicts, work.release)
    done = work.write(new, book, method)
    carried = {str(change.edit.key): str(change.target) for change in work.carried}
    compared = studies.comparison_document(done.figures)["regimes"] if done.figures else [None, None]

    def show() -> None:
        print(f"From release {work.release} to {__version__}, with {len(carried)} edit{'s' * (len(carried) != 1)}.")
        for name, target in carried.items():
            print(printable(f"  {name}: carried" + f" to {target}" * (name != target)))
        for name in work.dropped:
            print(printable(f"  {name}: dropped"))
        if done.figures:
            before, after = done.figures
            print()
            studies.show_comparison([replace(before, regime="Before"), replace(after, regime="After")])
        about_data = " Its run file reads your data where it is." if (new / run_file.NAME).exists() else ""
        print(printable(f"\nWrote {new}.{about_data}"))

    document = {"format_version": FORMAT_VERSION, "from": work.release, "to": __version__, "carried": carried}
    document |= {"dropped": work.dropped, "before": compared[0], "after": compared[1], "notices": done.notices}
    print_result(document, show, as_json)
