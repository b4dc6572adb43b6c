"""The Python functions for Monte Carlo work. SciPy is slow to import, so it waits until one is called."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from tradlife.engine.passes.workers import Workers
from tradlife.inputs.run_file import USUAL_METHOD, subject_of
from tradlife.tabular.files import PathLike
from tradlife.valuation.valuation import prepare

if TYPE_CHECKING:
    from tradlife.studies.internal_model.aggregation import Aggregation
    from tradlife.studies.internal_model.internal_model import Simulation


def aggregate(
    risks: PathLike | Mapping[str, Any],
    *,
    simulations: int | None = None,
    seed: int | None = None,
    sampling: str | None = None,
    backtest: PathLike | Sequence[float] | None = None,
    quantile: float = 0.9,
) -> "Aggregation":
    """Join loss distributions by a copula.

    risks: a TOML file, or a dict with the same keys.
    simulations, seed, sampling: in place of the file's. Sampling is "plain", "lhs", "sobol" or "importance".
    backtest, quantile: past losses, or a file of them, and the quantile whose exceedances are counted.
    """
    from tradlife.studies.internal_model import aggregation

    return aggregation.aggregate(risks, aggregation.Request(simulations, seed, sampling, backtest, quantile))


def simulate(
    book: PathLike | None = None,
    policies: PathLike | pd.DataFrame | None = None,
    regime: PathLike | None = None,
    *,
    drivers: PathLike | None = None,
    simulations: int | None = None,
    seed: int | None = None,
    sampling: str | None = None,
    backtest: PathLike | Sequence[float] | None = None,
    quantile: float = 0.9,
    method: str = USUAL_METHOD,
    workers: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> "Simulation":
    """Simulate a book's one-year loss. ``drivers`` is a file that changes the drivers or their dependence.

    ``options`` are ``assets``, ``scenario``, ``curve``, ``country``, ``ufr``, ``alpha``, ``va``, ``paths``
    and ``model``. ``seed`` is also that of generated paths.
    All the other arguments are as in ``value`` and ``aggregate``.
    """
    from tradlife.studies.internal_model import aggregation, internal_model

    job = prepare(subject_of(book, policies=policies, regime=regime, method=method, **options).seeded(seed))
    request = aggregation.Request(simulations, seed, sampling, backtest, quantile)
    return internal_model.simulate(job, drivers, request, Workers(workers, scheduler))
