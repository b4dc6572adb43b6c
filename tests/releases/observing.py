"""What a user of a release can see: its public names, and what it gives for some stored files.

recording.py writes these observations into a release's record. They use public names only, so the tests can take the
same ones of today's code.
"""

import contextlib
import csv
import dataclasses
import functools
import inspect
import io
import json
import re
import tempfile
import zipfile
from pathlib import Path

import lifelib
import modelx as mx
import openpyxl
import typer

import tradlife
from tradlife import checks, cli, ops, sources

LIFELIB_BOOK = Path(lifelib.__file__).parent / "libraries" / "annuallife" / "input.xlsx"


@dataclasses.dataclass(frozen=True)
class Release:
    """What is observed of a release, in its unpacked working copy.

    ``commands`` are run with --json, and the one named "edited model" writes files. ``tables`` has those of its CSV
    files whose values are recorded, each with the number of leading columns that name a row.
    """

    number: str
    commands: dict[str, str]
    traces: list[str]
    export: str
    tables: dict[str, int] = dataclasses.field(default_factory=dict)

    @property
    def folder(self):
        return Path(__file__).with_name(self.number)

    @functools.cached_property
    def figures(self):
        return json.loads((self.folder / "figures.json").read_text("utf-8"))

    @functools.cached_property
    def names(self):
        return json.loads((self.folder / "names.json").read_text("utf-8"))

    def unpack(self, folder):
        with zipfile.ZipFile(self.folder / "working_copy.zip") as archive:
            archive.extractall(folder)
        return folder


FIRST = Release(
    "0.1.0",
    commands={
        "edited model": "run book.xlsx --model . --regime regime.toml --by Channel --per-policy each.csv --out out",
        "edited model, nested": "run book.xlsx --model . --regime regime.toml --method nested",
        "shipped model": "run book.xlsx --by LoanRate",
        "whole regime, curve and policy file": "run book.xlsx --regime whole.toml "
        "--curve curve.csv --policies more.csv",
        "compare": "compare book.xlsx --model . --regime regime.toml --regime solvency2-2027 --regime cnsf",
        "sensitivity": "sensitivity book.xlsx --model .",
        "check": "check book.xlsx --model .",
        "simulate": "simulate book.xlsx --model . --drivers drivers.toml",
        "aggregate": "aggregate risks.toml --backtest losses.csv",
        "calibrate": "calibrate deaths.csv exposures.csv",
        "the sample": "run",
        "lifelib's workbook": "run LIFELIB_BOOK",
    },
    traces=["trace book.xlsx --model . --policy T1 claims_death(2) --depth 2"],
    export="export book.xlsx --model . --regime regime.toml --policy T1 --anchor 2",
)
SECOND = Release(
    "0.2.0",
    commands={
        "edited model": "run . --by Fund --by Bonus --per-policy each.csv --out out "
        "--with-change opening.toml --with-sensitivity --with-regime solvency2-2027",
        "edited model, by fund": "run run.toml --by Fund",
        "edited model, nested": "run . --method nested",
        "opening": "run opening.toml",
        "shipped model": "run book.xlsx --by Bonus,FundValue",
        "shipped model, nested": "run book.xlsx --method nested --scenario 2",
        "check": "check .",
        "compare": "compare . --regime regime.toml --regime solvency2-2027 --regime solvency-uk",
        "sensitivity": "sensitivity .",
        "change": "change opening.toml run.toml",
        "simulate": "simulate . --drivers drivers.toml",
        "diff": "diff .",
        "the sample": "run",
        "the second sample": "init insurer --sample insurer; run insurer",
    },
    traces=["trace . --policy E1 lapse_rate_be(2) --depth 2", "trace . risk_property(0) --depth 2"],
    export="export . --policy E1 --anchor 2",
    tables={"each.csv": 1, "templates.csv": 3, "holdings.csv": 1, "single_names.csv": 1, "groups.csv": 2}
    | {"change.csv": 1, "change_in_force.csv": 1, "change_policies.csv": 1, "sensitivity.csv": 1, "compare.csv": 1},
)
THIRD = Release(
    "0.3.0",
    commands={
        "edited model": "run . --by Channel --per-policy each.csv --out out",
        "edited model, central path": "run . --paths 0 --by TerminalBonus",
        "shipped model, nested": "run book.xlsx --method nested --by RingFenced",
        "shipped model, generated paths": "run opening.toml",
        "shipped model, market rates": "run market.toml",
        "check": "check .",
        "compare": "compare book.xlsx --regime regime.toml --regime solvency2-2027",
        "sensitivity": "sensitivity market.toml",
        "change": "change opening.toml run.toml",
        "diff": "diff .",
    },
    traces=["trace . --policy U1 lapse_rate_be(2) --depth 2"],
    export="export . --policy U1 --anchor 2",
    tables={"each.csv": 1, "templates.csv": 3, "holdings.csv": 1, "groups.csv": 1, "convergence.csv": 1},
)
RELEASES = {release.number: release for release in (FIRST, SECOND, THIRD)}
LONG_RUNS = ("the sample", "the second sample", "lifelib's workbook")


def printed(folder, command):
    """The standard output of a command that succeeds."""
    arguments = [str(LIFELIB_BOOK) if word == "LIFELIB_BOOK" else word for word in command.split()]
    out, err = io.StringIO(), io.StringIO()
    with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            cli.main(arguments)
        except SystemExit as stop:
            assert not stop.code, err.getvalue()
    return out.getvalue()


def result(release, folder, name):
    """A command's JSON, after any commands that prepare for it. Of a long run-off, every tenth year is enough."""
    *before, command = release.commands[name].split(";")
    for step in before:
        printed(folder, step)
    document = json.loads(printed(folder, f"{command} --json"))
    if name in LONG_RUNS:
        document |= {table: document[table][::10] for table in ("runoff", "cash_flows")}
    return document


def written(release, folder):
    """What the command "edited model" wrote: its files, its tables, and the sheets and named values of its report."""
    paths = [folder / "each.csv", *sorted((folder / "out").glob("*.csv"))]
    tables = {path.name: list(csv.reader(path.read_text("utf-8-sig").splitlines())) for path in paths}
    return {
        "files": dict.fromkeys(sorted(path.name for path in (folder / "out").iterdir()), True),
        "headers": {name: table[0] for name, table in tables.items()},
        "tables": {name: _by_row(tables[name], keys) for name, keys in release.tables.items()},
        "sheets": dict.fromkeys(openpyxl.load_workbook(folder / "out" / "report.xlsx").sheetnames, True),
        "report": named_values(folder / "out" / "report.xlsx"),
    }


def _by_row(table, keys):
    header, *rows = table
    return {" ".join(row[:keys]): dict(zip(header[keys:], map(_number, row[keys:]), strict=True)) for row in rows}


def _number(text):
    try:
        return float(text)
    except ValueError:
        return text


def traced(release, folder):
    return [line for command in release.traces for line in printed(folder, command).splitlines()]


def exported(release, folder):
    printed(folder, f"{release.export} -o review.xlsx")
    return named_values(folder / "review.xlsx")


def named_values(path):
    workbook = openpyxl.load_workbook(path, data_only=True)
    places = {name: next(defined.destinations) for name, defined in workbook.defined_names.items()}
    return {name: workbook[sheet][address].value for name, (sheet, address) in places.items()}


def opened(folder):
    """The working copy as Spyder opens it: by modelx alone."""
    model = mx.read_model(folder / "TradLife_A_EX1", name="Stored")
    try:
        policy = model.Projection[tradlife.find_idx(model, "T1")]
        return {
            "by year": tradlife.to_frame(policy, "lapse_rate", "claims_death", "pv_net_cf").to_dict("list"),
            "risk_margin": policy.risk_margin(0),
            "solvency_ratio": model.Portfolio.solvency_ratio(),
        }
    finally:
        model.close()


def signature(function):
    """The arguments that can be given by position, in order, and every argument with its default."""
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD],
        "defaults": {
            p.name: "" if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) else _default(p.default) for p in parameters
        },
    }


def _default(value):
    return "required" if value is inspect.Parameter.empty else repr(value)


def members(kind):
    """A class's public fields, properties and methods."""
    names = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
    found = {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}
    return {name: signature(member) if inspect.isfunction(member) else {} for name, member in found.items()}


@functools.cache
def _simulation():
    """Any simulation shows the names of its classes, and that of the first working copy is the quickest."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(FIRST.unpack(folder)):
        return tradlife.simulate("book.xlsx", simulations=10_000, backtest="losses.csv")


def python_names(folder):
    functions = {f"tradlife.{name}": getattr(tradlife, name) for name in tradlife.__all__}
    for module in (ops, sources, checks):
        own = {n: f for n, f in vars(module).items() if getattr(f, "__module__", "") == module.__name__}
        functions |= {f"{module.__name__}.{n}": f for n, f in own.items() if not n.startswith("_")}
    found = {name: signature(f) if inspect.isfunction(f) else {} for name, f in functions.items()}
    for name, kind in functions.items():
        if inspect.isclass(kind):
            found[name] = {"bases": dict.fromkeys([base.__name__ for base in kind.__mro__], True)}
    with contextlib.chdir(folder):
        book, *_ = sources.everything("book.xlsx", None, None, 1, None, None)
        simulation, valuation = _simulation(), tradlife.value("book.xlsx")
        curve = sources.curve("curve.csv", None, 1)
        returned = [
            *(valuation, valuation.scr, valuation.diversification, valuation.simplified_risk_margins["linear"]),
            *(simulation, simulation.backtest, tradlife.aggregate("risks.toml")),
            *(book, book.age_table(1, "M"), sources.regime(None, book), curve, curve.forwards),
        ]
    returned += [value for name, value in vars(valuation).items() if not name.startswith("_")]
    kinds = [*map(type, returned), *(getattr(tradlife, name) for name in tradlife.__all__)]
    found |= {kind.__name__: members(kind) for kind in kinds if dataclasses.is_dataclass(kind)}
    return found | {"record()": dict.fromkeys(book.select(0), True)}


@functools.cache
def command_line():
    group = typer.main.get_command(cli.app)
    return {
        name: {
            "positional": [p.name for p in command.params if p.param_type_name == "argument"],
            "defaults": {
                flag: "required" if p.required else str(p.default)
                for p in command.params
                for flag in (p.opts if p.param_type_name == "option" else [p.name])
            },
            "choices": _choices(printed(Path(), f"{name} --help".removeprefix("tradlife"))),
        }
        for name, command in {"tradlife": group, **group.commands}.items()
    }


def _choices(help_text):
    listed = re.findall(r"(--[\w-]+) [<\[](\w+(?:\|\w+)+)[>\]]", help_text)
    return {f"{option} {choice}": True for option, choices in listed for choice in choices.split("|")}


@functools.cache
def model_names():
    def described(space):
        return {
            "formula": signature(space.formula.func) if space.formula else {},
            "cells": {name: signature(cells.formula.func) for name, cells in space.cells.items()},
            "spaces": {name: described(inner) for name, inner in space.named_spaces.items()},
            "references": {
                name: value if isinstance(value, int | float | str) else "present"
                for name, value in space.refs.items()
                if not name.startswith("_") and not name.endswith("_file")
            }
            | {name: "present" for name in space.refs if name.endswith("_file")},
        }

    model = tradlife.open_model()
    try:
        return {name: described(space) for name, space in model.spaces.items()}
    finally:
        model.close()


def record(release):
    assert tradlife.__version__ == release.number, "a record is written by its own release"
    with tempfile.TemporaryDirectory() as name:
        folder = release.unpack(Path(name))
        figures = {"commands": {name: result(release, folder, name) for name in release.commands}}
        figures |= {"written": written(release, folder), "opened": opened(folder)}
        figures |= {"exported": exported(release, folder), "trace": traced(release, folder)}
        names = {"python": python_names(folder), "commands": command_line(), "model": model_names()}
    for file, document in {"figures.json": figures, "names.json": names}.items():
        with (release.folder / file).open("x", encoding="utf-8", newline="\n") as target:  # a record is never rewritten
            target.write(_lines(document) + "\n")


def _lines(value, depth=0):
    """JSON with each small part on one line."""
    text = json.dumps(value)
    if len(text) < 600 or not isinstance(value, dict | list):
        return text
    items = value.items() if isinstance(value, dict) else (((None, part)) for part in value)
    parts = [
        " " * (depth + 1) + (f"{json.dumps(k)}: " if k is not None else "") + _lines(v, depth + 1) for k, v in items
    ]
    return text[0] + "\n" + ",\n".join(parts) + "\n" + " " * depth + text[-1]
