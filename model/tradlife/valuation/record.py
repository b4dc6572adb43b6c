"""The record of a run: enough to repeat it, and nothing that changes when it is repeated."""

import importlib.metadata
import platform
from pathlib import Path
from typing import Any

from tradlife.inputs.book import Book
from tradlife.inputs.layout import CONSTANTS
from tradlife.tabular.files import Source
from tradlife.valuation.job import ADDED, FACTORS, Job
from tradlife.version import __version__

_PACKAGES = ("modelx", "numpy", "pandas", "openpyxl")
_SENSITIVITIES = dict.fromkeys(FACTORS, 1) | dict.fromkeys(ADDED, 0)


def input_sources(job: Job) -> dict[str, Source]:
    """Every file that the run read, by its role."""
    curve = {"curve": job.curve.source} if job.curve else {}
    paths = {"paths": job.paths.source} if job.paths and job.paths.source else {}
    return job.book.sources | job.regime.sources | curve | paths | job.model.files.sources


def input_paths(job: Job) -> list[Path]:
    """The files and the model folder that no output may touch."""
    return [job.model.folder, *(source.path for source in input_sources(job).values() if source.path)]


def run_record(job: Job, policies_valued: int, reconciliation: dict[str, Any] | None) -> dict[str, Any]:
    """Versions, hashes, counts, and each effective parameter with its source."""
    versions = {"tradlife": __version__, "python": platform.python_version()}
    model = job.model.difference
    edits = None if model.edits is None else [str(edit.key) for edit in model.edits]
    return {
        "versions": versions | {package: importlib.metadata.version(package) for package in _PACKAGES},
        "inputs": {role: {"file": s.name, "sha256": s.sha256} for role, s in input_sources(job).items()},
        "model": {"sha256": model.sha256, "edited": not model.is_shipped, "release": model.release, "edits": edits},
        "method": job.method,
        **job.rates.described(),
        "paths": job.paths.described() if job.paths else None,
        **job.book.settings.described(),
        "policies_read": job.book.rows["read"]["rows"],
        "policies_valued": policies_valued,
        "rows": job.book.rows,
        "holdings": job.book.holdings.by_type(),
        "reconciliation": reconciliation,
        "parameters": {key: {"value": v, "source": source} for key, (v, source) in _parameters(job).items()},
    }


def _source_of(book: Book, constant: str) -> str:
    source = f"{book.name}, ConstParams" if constant in book.constants else "not given"
    return f"{source}, with rows of {book.holdings.where}" if constant in book.holdings.set_aside else source


def _parameters(job: Job) -> dict[str, tuple[Any, str]]:
    book, sensitivity = job.book, job.plan().children["Sensitivity"].references
    constants = {
        name: (book.constant(name), _source_of(book, name))
        for name, column in CONSTANTS.items()
        if (name in book.constants or (column.format <= book.settings.format and "generator" not in column.tags))
        and name != "CoCRate"  # it is the regime's
    }
    settings = {"Currency": book.settings.currency, "ReinsurerCQS": book.settings.reinsurer_step}
    given = {name: (value, f"{book.name}, ConstParams") for name, value in settings.items() if value is not None}
    what_ifs = {
        f"Sensitivity.{name}": (value, "the model")
        for name, neutral in _SENSITIVITIES.items()
        if (value := sensitivity.get(name, neutral)) != neutral
    }
    return job.regime.effective | constants | given | what_ifs
