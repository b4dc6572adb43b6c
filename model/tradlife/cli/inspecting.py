"""The commands that look into one policy, or into the model: export, trace and init."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from tradlife import checks, inspection
from tradlife.cli import options
from tradlife.errors import ModelError
from tradlife.memory import collection_paused
from tradlife.running.live import open_model, own_errors


def export(
    policy: Annotated[str, typer.Option(metavar="ID", help="The policy's id.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The .xlsx file to write.")],
    book: options.Book = None,
    anchor: Annotated[int, typer.Option(metavar="T", help="The time at which the nested projections start.")] = 0,
    policies: options.Policies = None,
    regime: options.Regime = None,
    scenario: options.Scenario = 1,
    curve: options.Curve = None,
    country: options.Country = None,
    model: options.Model = None,
) -> None:
    """Write one policy's review workbook, with live Excel formulas."""
    with _live(
        book, policies, regime, "recursive", scenario=scenario, curve=curve, country=country, model=model
    ) as live:
        idx = inspection.find_idx(live, policy)
        if model is not None:
            live.Inputs.method = _method_that_holds(live.Projection[idx, scenario])
        inspection.export(live, policy, output, anchor)
    print(f"Wrote {output}", file=sys.stderr)


def _method_that_holds(projection: Any) -> str:
    """After an edit that breaks the shortcut, only the nested method gives the model's figures."""
    with suppress(ModelError), own_errors():
        checks.reconcile(projection)
        return "recursive"
    return "nested"


@contextmanager
def _live(*arguments: Any, **settings: Any) -> Iterator[Any]:
    with collection_paused():
        live = open_model(*arguments, **settings)
        try:
            with own_errors():
                yield live
        finally:
            live.close()
