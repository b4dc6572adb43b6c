"""The arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.inputs.run_file import subject_of
from tradlife.inputs.subject import Subject


class MethodName(StrEnum):
    recursive = "recursive"
    nested = "nested"


def _unless_default(context: typer.Context, parameter: typer.CallbackParam, value: Any) -> Any:
    """An option's value if it was typed. Its default gives None, so that it does not override a run file."""
    return None if getattr(context.get_parameter_source(parameter.name or ""), "name", "") == "DEFAULT" else value


REGIME_HELP = f"A regime file, or one of {', '.join(shipped_regimes())}."

Book = Annotated[
    Path | None,
    typer.Argument(
        metavar="[BOOK]", help="A workbook, or a run file or its folder. Without one, the synthetic sample."
    ),
]
Policies = Annotated[
    Path | None, typer.Option(metavar="FILE", help="CSV, Excel or Parquet policies, in place of PolicyData.")
]
Assets = Annotated[
    Path | None, typer.Option(metavar="FILE", help="CSV, Excel or Parquet holdings, in place of the table Assets.")
]
Regime = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE", help=f"{REGIME_HELP} Without it, solvency2 as the workbook changes it."),
]
Scenario = Annotated[int, typer.Option(metavar="N", callback=_unless_default, help="The ScenID of the interest rates.")]
Curve = Annotated[
    Path | None, typer.Option(metavar="FILE", help="EIOPA's monthly workbook, or maturities and spot rates.")
]
Country = Annotated[str | None, typer.Option(metavar="NAME", help="The column of EIOPA's workbook. Euro if not given.")]
Ufr = Annotated[
    float | None,
    typer.Option(metavar="RATE", help="Fill and extend the curve by Smith-Wilson, to this rate: 0.033 for 3.3%."),
]
Alpha = Annotated[
    float | None, typer.Option(metavar="SPEED", help="Smith-Wilson's alpha. By EIOPA's rule if not given.")
]
Va = Annotated[
    str | None,
    typer.Option(
        metavar="published|RATE",
        help="The volatility adjustment: that of EIOPA's workbook, or a rate, such as 0.0014 for 14 bp. 0 for none.",
    ),
]
Paths = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|N",
        help="Value guarantees on risk-neutral paths: a file, or N to generate. 0 for none.",
    ),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of generated paths. 1 if not given.")]
Model = Annotated[
    Path | None, typer.Option(metavar="DIR", help="An edited copy of the model. It is code: trust it first.")
]
Method = Annotated[
    MethodName | None,
    typer.Option(
        callback=_unless_default,
        help="nested is slower, and right for any edit to the model. Unless you choose, it is used where it is needed.",
    ),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="How many cores to use. A large book uses them all.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster at this address.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the results and charts to a folder.")]
Reported = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Tie the opening to this results.json, reported at that date.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the tables.")]

Command = Callable[..., None]
_SUBJECT = {
    "book": Book,
    "policies": Policies,
    "assets": Assets,
    "regime": Regime,
    "scenario": Scenario,
    "curve": Curve,
    "country": Country,
    "ufr": Ufr,
    "alpha": Alpha,
    "va": Va,
    "paths": Paths,
    "seed": Seed,
    "model": Model,
}


def with_subject(*but: str) -> Callable[[Command], Command]:
    """Give a command the options that say what to value, and pass them to its first parameter as one Subject.

    ``but`` names those that the command takes in a way of its own. One without "book" gets a function of the book.
    """
    kind = inspect.Parameter.KEYWORD_ONLY
    shared = [
        inspect.Parameter(name, kind, default=getattr(Subject, name), annotation=option)
        for name, option in _SUBJECT.items()
        if name not in but
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            named = {option.name: given.pop(option.name) for option in shared}
            command(functools.partial(subject_of, **named) if "book" in but else subject_of(**named), **given)

        own = [parameter.replace(kind=kind) for parameter in inspect.signature(command).parameters.values()]
        every = [*shared, *own[1:]]
        with_options.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
        return with_options

    return decorate
