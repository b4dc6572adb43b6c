"""The files of ``--out``, for run, change, sensitivity and compare."""

from pathlib import Path
from typing import Any

import pandas as pd

from tradlife.cli.delivery import announce_stale
from tradlife.outputs.charts import path_charts, run_charts, study_charts
from tradlife.outputs.excel.report import report_bytes
from tradlife.outputs.excel.report_signed import SIGNED_NAME, signed_bytes
from tradlife.outputs.excel.study_sheets import Studies, study_bytes
from tradlife.outputs.files import csv_bytes, json_bytes, numbers_csv_bytes, write_files
from tradlife.outputs.terminal.change import change_tables
from tradlife.outputs.terminal.studies import comparison_document, sensitivity_document, study_table
from tradlife.studies.change.result import FIGURES
from tradlife.valuation.job import Job
from tradlife.valuation.record import input_paths
from tradlife.valuation.result import Valuation, cell_table

REPORT_NAMES = ("report.xlsx", SIGNED_NAME)
FILE_NAMES = (
    "results.json",
    "summary.csv",
    "runoff.csv",
    "cash_flows.csv",
    "curves.csv",
    "groups.csv",
    "group_cash_flows.csv",
    "cells.csv",
    "group_cells.csv",
    "holdings.csv",
    "single_names.csv",
    "templates.csv",
    *REPORT_NAMES,
    *run_charts.CHARTS,
)
PATHS_NAME = "generated_paths.csv"
EVIDENCE_NAMES = ("martingale_tests.csv", "convergence.csv", "fans.csv", *path_charts.CHART_NAMES)
STUDY_NAMES = {
    "change": (
        *("change.json", "change.csv", "change_in_force.csv", "change_policies.csv"),
        *("change_own_funds.csv", "change_experience.csv", "change_cash.csv", "change_funds.csv"),
        *(f"change_{name}.png" for name in FIGURES),
    ),
    "sensitivity": ("sensitivity.json", "sensitivity.csv", "sensitivity.png"),
    "compare": ("compare.json", "compare.csv", "compare.png"),
}
ALL_NAMES = (
    *(*FILE_NAMES, PATHS_NAME, *EVIDENCE_NAMES),
    *(name for study, own in STUDY_NAMES.items() for name in (f"{study}.xlsx", *own)),
)


def folder_files(
    job: Job, valuation: Valuation, folder: Path, per_policy: Path | None, **study: Any
) -> dict[Path, bytes]:
    """The content of each file that ``run --out`` writes. Groups, cells and holdings may have none."""
    document, studies = valuation.to_dict(), Studies(**study)
    tables = {
        "summary.csv": _summary(document),
        "runoff.csv": valuation.runoff,
        "cash_flows.csv": valuation.cash_flows,
        "curves.csv": valuation.curves,
        "groups.csv": valuation.groups,
        "group_cash_flows.csv": valuation.group_cash_flows,
        "cells.csv": cell_table(valuation),
        "group_cells.csv": valuation.group_cells,
        "holdings.csv": valuation.holdings,
        "single_names.csv": valuation.single_names,
        "templates.csv": valuation.templates,
    }
    files = {"results.json": json_bytes(document)} | study_files(studies)
    files |= {name: csv_bytes(table) for name, table in tables.items() if table is not None}
    files |= {name: run_charts.render(valuation, draw) for name, draw in run_charts.CHARTS.items()}
    if job.paths and job.paths.generator:
        files[PATHS_NAME] = numbers_csv_bytes(job.paths.table())
    in_use = [per_policy, *(folder / path.name for path in input_paths(job) if path.parent == folder.resolve())]
    # This comes before the report is made, so that its cover has the notice.
    announce_stale(
        folder / name for name in ALL_NAMES if name not in (*files, *REPORT_NAMES) and folder / name not in in_use
    )
    files["report.xlsx"] = report_bytes(job, valuation, studies)
    files[SIGNED_NAME] = signed_bytes(files["report.xlsx"])
    return {folder / name: content for name, content in files.items()}


def pack_in(folder: Path, per_policy: Path | None = None) -> list[Path]:
    """The files that belong together in a folder of results, whichever command wrote them."""
    beside = [per_policy] if per_policy and per_policy.resolve().parent == folder.resolve() else []
    return [*(folder / name for name in ALL_NAMES), *beside]


def study_files(studies: Studies) -> dict[str, bytes]:
    """The JSON, CSV and chart files of each study that was made, by file name."""
    files = {}
    if change := studies.change:
        files["change.json"] = json_bytes(change.to_dict())
        files |= {name: csv_bytes(table) for name, table in change_tables(change).items()}
        files |= studies.waterfalls
    if studies.sensitivities:
        files["sensitivity.json"] = json_bytes(document := sensitivity_document(studies.sensitivities))
        files["sensitivity.csv"] = csv_bytes(study_table(document["sensitivities"], "name"))
        files["sensitivity.png"] = study_charts.tornado(studies.sensitivities)
    if studies.regimes:
        files["compare.json"] = json_bytes(document := comparison_document(studies.regimes))
        files["compare.csv"] = csv_bytes(study_table(document["regimes"], "regime"))
        files["compare.png"] = study_charts.regimes(studies.regimes)
    if evidence := studies.paths:
        fans = pd.concat({name: fan.table for name, fan in evidence.fans.items()}, names=["fan"])
        tables = {
            "martingale_tests.csv": evidence.martingale,
            "convergence.csv": evidence.convergence,
            "fans.csv": fans,
        }
        files |= {name: csv_bytes(table) for name, table in tables.items()} | path_charts.path_charts(evidence)
    return files


def study_targets(command: str, folder: Path) -> list[Path]:
    """The files that the command change, sensitivity or compare may write to a folder."""
    return [folder / name for name in (*STUDY_NAMES[command], f"{command}.xlsx")]


def write_study(command: str, folder: Path, valuation: Valuation, **study: Any) -> None:
    """Write the files of the command change, sensitivity or compare, and a workbook with that study's sheet."""
    studies = Studies(**study)
    opening = {"opening": {key: c.opening.record[key] for key in ("inputs", "model")}} if (c := studies.change) else {}
    named = study_files(studies) | {f"{command}.xlsx": study_bytes(studies, valuation, opening)}
    write_files({folder / name: content for name, content in named.items()}, pack_in(folder))


def _summary(document: dict[str, object]) -> pd.DataFrame:
    """The table of summary.csv: each single figure of a run, under its dotted key in the JSON."""
    tables = ("runoff", "cash_flows", "curves", "groups", "group_cash_flows", "cells")
    left_out = ("format_version", "regime", "record", "notices", *tables)
    figures = pd.json_normalize({key: value for key, value in document.items() if key not in left_out})
    return figures.astype(object).T.set_axis(["value"], axis="columns").rename_axis("figure")
