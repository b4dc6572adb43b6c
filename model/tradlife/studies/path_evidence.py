"""The evidence behind a valuation on paths: their martingale tests, how the BEL converges, and fans of rates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.faults import formulas_running
from tradlife.errors import ModelError
from tradlife.inputs.paths.for_book import prices
from tradlife.inputs.paths.martingale import martingale_tests
from tradlife.inputs.paths.path_set import PathSet, section_edges
from tradlife.tabular.table import Floats
from tradlife.valuation.job import Job
from tradlife.valuation.result import Valuation
from tradlife.valuation.time_value import bels_on
from tradlife.valuation.valuation import Valuer

PERCENTILES = {"p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}
_SHARES_OF_SET = (1 / 8, 1 / 4, 1 / 2, 3 / 4)
_MOST_SINGLY = 200
"""The paths in a fan, if an edited formula can take only one path at a time."""


@dataclass(frozen=True)
class Fan:
    """How a yearly rate spreads over the paths."""

    subject: str
    table: pd.DataFrame
    """A row for each year from 1: the rate on the ``central`` path, and its PERCENTILES."""


@dataclass(frozen=True)
class PathEvidence:
    """What a reviewer asks to see of a valuation on paths."""

    valuation: Valuation
    martingale: pd.DataFrame
    """By asset and year: the ``mean`` that should be 1 before the fit, its ``error``, and whether it ``fails``."""
    tested_curve: str
    """The curve that the deflator is tested against, in words."""
    convergence: pd.DataFrame
    """By the number of paths used: the ``bel``, the ``time_value`` and its ``error``. The last row is the run's."""
    fans: dict[str, Fan]
    """That of "rates", and for a book with a with-profit fund that of "bonuses"."""


def path_evidence(job: Job, valuation: Valuation, valuer: Valuer) -> PathEvidence:
    """The evidence for a job that has paths."""
    assert job.paths is not None
    passes, model = valuer.passes(job), job.plain_model()
    years = min(job.paths.years, max(int(passes.horizons.max()) // job.book.steps_per_year(), 1))
    curve, tests = _tests(job, job.paths, model)
    fans = {"rates": _rates(job.paths, model, passes.scenario, years)}
    if bonuses := _bonuses(job, model, passes):
        fans["bonuses"] = bonuses
    tests = tests[tests.index.get_level_values("year") <= years]
    return PathEvidence(valuation, tests, curve, _convergence(job, valuation, passes), fans)


def _tests(job: Job, paths: PathSet, model: Any) -> tuple[str, pd.DataFrame]:
    """An insurer's set may be made on either curve, so it is tested against the one that it is nearer to."""
    with formulas_running():
        curves = {"the basic curve": model.Inputs.forward_rates(job.scenario)}
        if model.Inputs.has_va() and not paths.generator:
            curves["the curve with the VA"] = model.Inputs.va_rates(job.scenario)
    tests = {name: martingale_tests(paths, prices(curve, paths.years)) for name, curve in curves.items()}
    return min(tests.items(), key=lambda each: (each[1].loc["deflator"]["mean"] - 1).abs().sum())


def _convergence(job: Job, valuation: Valuation, passes: Passes) -> pd.DataFrame:
    """Each smaller set is the first sections of the whole, fitted by itself. Its error is the run's, scaled up."""
    assert job.paths and valuation.time_value is not None and valuation.time_value_error is not None
    edges = section_edges(len(job.paths))
    counts = sorted({edges[max(int(share * (len(edges) - 1)), 1)] for share in _SHARES_OF_SET} - {1})
    firsts = [job.paths.take(slice(count)) for count in counts]
    of_policies = [each.sums["bel"] for each in bels_on(passes, firsts, "Testing convergence")] if counts else []
    with formulas_running():
        overheads = job.plain_model(valuation._totals).Portfolio.pv_overheads(0)
    index = pd.Index([*counts, len(job.paths)], name="paths")
    table = pd.DataFrame({"bel": [*(bel + overheads for bel in of_policies), valuation.bel]}, index)
    table["time_value"] = table["bel"] - valuation.bel + valuation.time_value
    return table.assign(error=valuation.time_value_error * np.sqrt(len(job.paths) / index.to_numpy()))


def _rates(paths: PathSet, model: Any, scenario: int | str, years: int) -> Fan:
    def earned(economy: int | str) -> list[Any]:
        return [model.Economy[economy].disc_rate(year) for year in range(years)]

    return _fan("What cash earns in each year, after the fit to the liability curve", earned, scenario, len(paths))


def _bonuses(job: Job, model: Any, passes: Passes) -> Fan | None:
    """A run keeps only means over the paths, so one policy stands for the book: the longest of the largest fund."""
    funds = {name: fund.market_value for name, fund in job.book.funds.items() if not fund.is_linked}
    if not funds or not job.paths:
        return None
    fund, columns, k = max(funds, key=funds.__getitem__), job.book.policies.columns, job.book.steps_per_year()
    idx = int(np.where(np.asarray(columns["Fund"] == fund), passes.horizons, -1).argmax())
    years = min(int(passes.horizons[idx]) // k, job.paths.years)

    def declared(economy: int | str) -> list[Any]:
        policy, starts = model.Projection[idx, economy], range(0, years * k, k)
        return [(policy.bonus(t + k) - policy.bonus(t)) / (policy.sum_assured(t) + policy.bonus(t)) for t in starts]

    if not years or not columns["SumAssured"][idx] > 0:
        return None
    subject = f"Each year's bonus as a share of the benefit, for policy {columns['Policy'][idx]}, the longest in {fund}"
    return _fan(subject, declared, passes.scenario, len(job.paths))


def _fan(subject: str, by_year: Callable[[int | str], list[Any]], central: int | str, count: int) -> Fan:
    """``by_year`` gives the rates in the economy that it is given the name of."""
    values: Floats
    try:
        with formulas_running():
            values = np.hstack([np.broadcast_to(rate, (count, 1)) for rate in by_year(f"{central}+paths")])
    except ModelError:  # an edit has an if on a value that differs by path
        count = min(count, _MOST_SINGLY)
        with formulas_running():
            values = np.array([by_year(f"{central}+path{number}") for number in range(1, count + 1)])
        subject += f", on the first {count} paths"
    with formulas_running():
        columns = {"central": by_year(central)}
    spread = {name: np.percentile(values, level, axis=0) for name, level in PERCENTILES.items()}
    return Fan(subject, pd.DataFrame(columns | spread, pd.RangeIndex(1, values.shape[1] + 1, name="year")))
