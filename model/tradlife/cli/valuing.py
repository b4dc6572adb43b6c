"""The commands that value a book: run, and check, which only reads it."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tradlife import sources
from tradlife.cli import options
from tradlife.cli.delivery import print_result
from tradlife.engine.passes.workers import Workers
from tradlife.errors import InputError
from tradlife.inputs import notices
from tradlife.inputs.rates import Rates
from tradlife.inputs.run_file import subject_of
from tradlife.inputs.subject import Subject
from tradlife.models.saved.folder import model_folder
from tradlife.outputs.files import check_table_name, check_targets, table_bytes, write_files
from tradlife.outputs.terminal.profile import profile_document, show_profile
from tradlife.outputs.terminal.summary import show_summary
from tradlife.outputs.terminal.tables import progress_bar
from tradlife.studies import what_ifs
from tradlife.studies.change.bridge import Bridge
from tradlife.studies.path_evidence import path_evidence
from tradlife.valuation import valuation
from tradlife.valuation.job import Job
from tradlife.valuation.record import input_paths
from tradlife.valuation.saved_model import load_model


@options.with_subject()
def run(
    subject: Subject,
    method: options.Method = options.MethodName.recursive,
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Split the results by a policy column, or several.")
    ] = None,
    per_policy: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write each policy's figures to a .csv or .parquet file."),
    ] = None,
    cell: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Add a cell to the results: Projection's as a sum, or Portfolio's. Or several."
        ),
    ] = None,
    out: options.Out = None,
    with_change: Annotated[
        Path | None, typer.Option(metavar="OPENING", help="Add to --out the change since this workbook or run file.")
    ] = None,
    reported: options.Reported = None,
    with_sensitivity: Annotated[
        bool, typer.Option("--with-sensitivity", help="Add to --out the sensitivities.")
    ] = False,
    with_regime: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|FILE", help="Add to --out a comparison with this regime, or several."),
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Value a book: BEL, SCR, risk margin and solvency ratio."""
    targets = []
    if per_policy:
        check_table_name(per_policy)
        targets.append(per_policy)
    if out:
        from tradlife.cli import folder  # Matplotlib is slow to import

        asked = {"change": with_change, "sensitivity": with_sensitivity, "compare": with_regime}
        studied = (name for study, given in asked.items() if given for name in folder.STUDY_NAMES[study])
        targets += [out / name for name in (*folder.FILE_NAMES, *studied)]
        targets += [out / folder.PATHS_NAME] * isinstance(subject.paths, int)
        targets += [out / name for name in folder.EVIDENCE_NAMES if subject.paths is not None]
    elif with_change or with_sensitivity or with_regime:
        raise InputError("--with-change, --with-sensitivity and --with-regime add to the report, so give --out too")
    if reported and not with_change:
        raise InputError("--reported ties the opening of an analysis of change, so give --with-change too")
    job, where = valuation.prepare(subject, method), Workers(workers, scheduler)
    own = what_ifs.own_sensitivities(subject, job) if with_sensitivity else {}
    with progress_bar() as progress:
        valuer = valuation.Valuer(where, progress)
        bridge = Bridge(subject_of(with_change, method=method), job, valuer, reported) if with_change else None
        regimes = what_ifs.other_regimes(job, with_regime or ())
        others = (path for regime in regimes for path in input_paths(replace(job, regime=regime)))
        check_targets(targets, [*input_paths(job), *others, *(bridge.inputs if bridge else ())])
        result = valuer.value(job, by or None, per_policy is not None, cell or subject.cells)
        change = bridge.change() if bridge else None
        sensitivities = what_ifs.sensitivity(job, valuer, own) if with_sensitivity else None
        compared = what_ifs.compare(job, regimes, valuer) if regimes else None
        evidence = path_evidence(job, result, valuer) if out and job.paths else None
    studies = {"change": change, "sensitivities": sensitivities, "regimes": compared, "paths": evidence}
    files = folder.folder_files(job, result, out, per_policy, **studies) if out else {}
    if per_policy and result.per_policy is not None:
        files[per_policy] = table_bytes(result.per_policy, per_policy)
    write_files(files, folder.pack_in(out, per_policy) if out else ())
    print_result(result.to_dict(), lambda: show_summary(result), as_json)
    for written in filter(None, (out, per_policy)):
        print(f"Wrote {written}", file=sys.stderr)


@options.with_subject()
def check(subject: Subject, as_json: options.Json = False) -> None:
    """Check the inputs, and show counts and sums to tie back to the source system."""
    model_folder(subject.model)
    checked, regime, curve = sources.read(subject)
    sources.announce(ending := notices.curve_ends_early(checked, curve))
    said = [*notices.of_inputs(Rates(checked, regime, curve, subject.scenario, subject.va)), *ending]
    paths = None
    if subject.paths is not None:  # with the shipped model, so that a check runs none of a user's code
        job = Job(load_model(None), checked, regime, curve, subject.scenario, "recursive", va=subject.va)
        paths = job.on_paths(subject.paths, subject.seed).paths
    document = profile_document(checked, said, paths)
    print_result(document, lambda: show_profile(checked, document), as_json)
