"""The commands that value a book several times: compare, sensitivity and change."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tradlife.cli import options
from tradlife.cli.delivery import announce_stale, print_result
from tradlife.engine.passes.workers import Workers
from tradlife.inputs.run_file import subject_of
from tradlife.inputs.subject import Subject
from tradlife.outputs.files import check_targets
from tradlife.outputs.terminal import studies
from tradlife.outputs.terminal.change import show_change
from tradlife.outputs.terminal.tables import progress_bar
from tradlife.studies import what_ifs
from tradlife.studies.change.bridge import Bridge
from tradlife.valuation.record import input_paths
from tradlife.valuation.result import Valuation
from tradlife.valuation.valuation import Valuer, prepare

_RUN = "A workbook, or a run file or its folder."


@options.with_subject("regime")
def compare(
    subject: Subject,
    regime: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|FILE", help=f"{options.REGIME_HELP} Give it once for each."),
    ] = None,
    method: options.Method = options.MethodName.recursive,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Value a book under several regimes, side by side.

    With fewer than two, the book's own regime comes first. With none, solvency2-2027 follows it.
    """
    names = regime or ["solvency2-2027"]
    job = prepare(replace(subject, regime=names.pop(0)) if len(names) > 1 else subject, method)
    others = what_ifs.other_regimes(job, names)
    write = _writer("compare", out, (p for r in (job.regime, *others) for p in input_paths(replace(job, regime=r))))
    with progress_bar() as progress:
        results = what_ifs.compare(job, others, Valuer(Workers(workers, scheduler), progress))
    write(results[0], regimes=results)
    print_result(studies.comparison_document(results), lambda: studies.show_comparison(results), as_json)


@options.with_subject()
def sensitivity(
    subject: Subject,
    method: options.Method = options.MethodName.recursive,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Show how the position moves with interest rates, mortality, lapses, expenses and markets.

    A run file can add sensitivities of your own.
    """
    job = prepare(subject, method)
    own, write = what_ifs.own_sensitivities(subject, job), _writer("sensitivity", out, input_paths(job))
    with progress_bar() as progress:
        results = what_ifs.sensitivity(job, Valuer(Workers(workers, scheduler), progress), own)
    write(results["base"], sensitivities=results)
    print_result(studies.sensitivity_document(results), lambda: studies.show_sensitivity(results), as_json)


def change(
    opening: Annotated[Path, typer.Argument(metavar="OPENING", help=f"The earlier valuation. {_RUN}")],
    closing: Annotated[Path, typer.Argument(metavar="CLOSING", help="The later one.")],
    regime: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="The regime of both.")] = None,
    model: Annotated[Path | None, typer.Option(metavar="DIR", help="The model of both.")] = None,
    reported: options.Reported = None,
    paths: options.Paths = None,
    seed: options.Seed = None,
    method: options.Method = options.MethodName.recursive,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Show why the position moved between two valuations, step by step."""
    shared = {"regime": regime, "model": model, "method": method, "paths": paths, "seed": seed}
    first, last = (subject_of(book, **shared) for book in (opening, closing))
    with progress_bar() as progress:
        bridge = Bridge(first, prepare(last), Valuer(Workers(workers, scheduler), progress), reported)
        write = _writer("change", out, bridge.inputs)
        result = bridge.change()
    write(result.closing, change=result)
    print_result(result.to_dict(), lambda: show_change(result), as_json)


def _writer(command: str, out: Path | None, inputs: Iterable[Path]) -> Callable[..., None]:
    """Check the output folder before the work is done, and return a function that writes the study to it."""
    if out is None:
        return lambda *_, **__: None
    from tradlife.cli import folder  # Matplotlib is slow to import

    check_targets(folder.study_targets(command, out), inputs)

    def write(base: Valuation, **study: Any) -> None:
        folder.write_study(command, out, base, **study)
        announce_stale(out / name for name in folder.REPORT_NAMES)
        print(f"Wrote {out}", file=sys.stderr)

    return write
