"""The commands beyond the standard formula: aggregate, simulate and calibrate.

SciPy and Matplotlib are slow to import, so each command imports what it needs.
"""

import re
from pathlib import Path
from typing import Annotated, Literal

import typer

from tradlife.cli import options
from tradlife.cli.delivery import deliver
from tradlife.engine.passes.workers import Workers
from tradlife.errors import InputError
from tradlife.inputs.regime.read_regime import read_regime, shipped_regimes
from tradlife.inputs.subject import Subject
from tradlife.outputs.files import csv_bytes
from tradlife.outputs.terminal.tables import progress_bar
from tradlife.valuation.valuation import prepare

Simulations = Annotated[int | None, typer.Option(metavar="N", help="How many. 1,000,000 unless the file says.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same figures.")]
Sampling = Annotated[Literal["plain", "lhs", "sobol", "importance"] | None, typer.Option(help="How to sample.")]
Outcomes = Annotated[Path | None, typer.Option(metavar="FILE", help="Past yearly losses, to test the model against.")]
Quantile = Annotated[float, typer.Option(metavar="P", help="The quantile to backtest: 0.9 is 1 year in 10.")]


def aggregate(
    risks: Annotated[Path, typer.Argument(metavar="RISKS.toml", help="The loss distributions and their copula.")],
    simulations: Simulations = None,
    seed: Seed = None,
    sampling: Sampling = None,
    backtest: Outcomes = None,
    quantile: Quantile = 0.9,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Join loss distributions by a copula: VaR, TVaR, SCR and their allocation."""
    from tradlife.outputs.terminal.distributions import show_aggregation
    from tradlife.studies.internal_model import aggregation

    result = aggregation.aggregate(risks, aggregation.Request(simulations, seed, sampling, backtest, quantile))
    files = {}
    if out:
        from tradlife.outputs.charts.distribution_charts import histogram

        files = {"allocation.csv": csv_bytes(result.allocation), "losses.png": histogram(result)}
    deliver(
        result.to_dict(), lambda: show_aggregation(result), as_json, out, "aggregation.json", files, result._sources
    )


@options.with_subject("seed")
def simulate(
    subject: Subject,
    drivers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Changes to the drivers or their dependence.")
    ] = None,
    simulations: Simulations = None,
    seed: Seed = None,
    sampling: Sampling = None,
    backtest: Outcomes = None,
    quantile: Quantile = 0.9,
    method: options.Method = options.MethodName.recursive,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Simulate the one-year loss of own funds, beside the standard formula."""
    from tradlife.outputs.terminal.distributions import show_simulation
    from tradlife.studies.internal_model import aggregation, internal_model

    job = prepare(subject.seeded(seed), method)
    request = aggregation.Request(simulations, seed, sampling, backtest, quantile)
    with progress_bar() as progress:
        result = internal_model.simulate(job, drivers, request, Workers(workers, scheduler), progress)
    files = {}
    if out:
        from tradlife.outputs.charts.distribution_charts import allocation, histogram, proxy_errors
        from tradlife.outputs.excel.simulation import simulation_bytes

        files = {"losses.png": histogram(result), "allocation.png": allocation(result)}
        files |= {"proxy.png": proxy_errors(result), "simulation.xlsx": simulation_bytes(result)}
    deliver(result.to_dict(), lambda: show_simulation(result), as_json, out, "simulation.json", files, result._sources)


def calibrate(
    deaths: Annotated[
        Path, typer.Argument(metavar="DEATHS", help="A Human Mortality Database text file, CSV or Excel.")
    ],
    exposures: Annotated[Path, typer.Argument(metavar="EXPOSURES", help="The same, of exposures.")],
    sex: Annotated[
        Literal["total", "female", "male"], typer.Option(case_sensitive=False, help="The column to fit.")
    ] = "total",
    ages: Annotated[str | None, typer.Option(metavar="FROM-TO", help="20-90 if not given.")] = None,
    years: Annotated[
        str | None, typer.Option(metavar="FROM-TO", help="If not given, the 30 before the pandemic year.")
    ] = None,
    pandemic_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="2020, if that follows the fitted years.")
    ] = None,
    table_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Of the projected table. The year after the data.")
    ] = None,
    horizon: Annotated[int, typer.Option(metavar="YEARS", min=1, max=100, help="Of the trend shock.")] = 1,
    base: Annotated[str, typer.Option(metavar="NAME|FILE", help="The regime that the new one changes.")] = "solvency2",
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Fit Lee-Carter to deaths and exposures. With --out, write a mortality table, a regime file and a chart."""
    from tradlife.outputs.terminal.distributions import show_calibration
    from tradlife.studies.calibration import shocks

    rules = read_regime(base)
    choices = shocks.Choices(sex, _span(ages, "--ages"), _span(years, "--years"), pandemic_year, table_year, horizon)
    result, files = shocks.calibrate(deaths, exposures, choices), {}
    if out:
        from tradlife.outputs.calibrated_regime import regime_text
        from tradlife.outputs.charts.distribution_charts import lee_carter
        from tradlife.outputs.excel.mortality_table import table_bytes

        regime = regime_text(result, base if base in shipped_regimes() else str(rules.sources["regime"].path))
        files = {
            "calibrated.toml": regime.encode(),
            "mortality_table.xlsx": table_bytes(result),
            "lee_carter.png": lee_carter(result),
        }
    inputs = result.sources | rules.sources
    deliver(result.to_dict(), lambda: show_calibration(result), as_json, out, "calibration.json", files, inputs)


def _span(text: str | None, option: str) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,4})\s*(?:-|\u2013|:|\.\.)\s*(\d{1,4})\+?\s*", text)):
        raise InputError(f"{option} is {text!r}; write a range such as 20-90 or 1990-2019")
    return int(found[1]), int(found[2])
