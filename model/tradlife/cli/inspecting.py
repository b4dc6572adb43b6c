"""The commands that look into one policy, or into the book: export and trace."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from tradlife.api import inspection
from tradlife.cli import options
from tradlife.errors import InputError
from tradlife.inputs.subject import Subject
from tradlife.models.live.cell_request import find_node
from tradlife.models.live.model import own_errors
from tradlife.outputs.terminal.trace import show_trace
from tradlife.support.memory import collection_paused
from tradlife.valuation import economies
from tradlife.valuation.live import open_subject

Economy = Annotated[
    str | None,
    typer.Option(
        metavar="WORDS",
        help="The policy's economy, such as va+equity1, va+path7 or basic. Without it, the curve of the results.",
    ),
]


@options.with_subject()
def export(
    subject: Subject,
    policy: Annotated[str, typer.Option(metavar="ID", help="The policy's id.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .xlsx file to write.")],
    anchor: Annotated[int, typer.Option(metavar="T", help="The step at which the nested projections start.")] = 0,
    economy: Economy = None,
) -> None:
    """Write one policy's review workbook, with live Excel formulas."""
    with _live(subject, "recursive") as live:
        inspection.export(live, policy, output, anchor, economy=economy)
        _say_economy(live, economies.chosen(live, economy))
    print(f"Wrote {output}", file=sys.stderr)


@options.with_subject("book")
def trace(
    subject_of: Callable[[str | None], Subject],
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="[BOOK] CELL",
            help='The workbook or run file, if any, and a cell such as "risk_life_sub(0, LAPSE)".',
        ),
    ],
    policy: Annotated[str | None, typer.Option(metavar="ID", help="The policy's id. Without one, the book.")] = None,
    depth: Annotated[int, typer.Option(metavar="N", min=0, help="How many levels to show.")] = 3,
    width: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="How many branches of a cell to show. Without it, 30, or 3 policies."),
    ] = None,
    dependents: Annotated[
        bool, typer.Option("--dependents", help="Show what uses the cell, not what it uses.")
    ] = False,
    method: Annotated[options.MethodName, typer.Option(help="For a policy.")] = options.MethodName.nested,
    economy: Economy = None,
) -> None:
    """Show where a number comes from, or where it goes."""
    if len(arguments) > 2:
        raise InputError('give at most a workbook and one cell, with the cell in quotes: "risk_life_sub(0, LAPSE)"')
    if economy is not None and policy is None:
        raise InputError(
            "--economy is for one policy, so add --policy ID. The book has views in its place: trace a cell such as "
            '"net().risk_equity(0)" or "without_va().bel(0)"'
        )
    subject = subject_of(arguments[0] if len(arguments) == 2 else None)
    with _live(subject, method.value) as live:
        space = live.Portfolio
        if policy is not None:
            space = live.Projection[inspection.find_idx(live, policy), economies.chosen(live, economy)]
            _say_economy(live, space.scen_id)
        node = find_node(space, arguments[-1])
        if dependents:  # modelx knows only of the cells that have been worked out
            space.risk_margin(0)
            if policy is None:
                space.status()
                space.solvency_ratio()
        show_trace(node, space, depth, dependents, width)


def _say_economy(live: Any, scen_id: Any) -> None:
    if text := economies.described(live, scen_id):
        print(f"Economy {text}", file=sys.stderr)


@contextmanager
def _live(subject: Subject, method: str) -> Iterator[Any]:
    with collection_paused():
        live = open_subject(subject, method)
        try:
            with own_errors():
                yield live
        finally:
            live.close()
