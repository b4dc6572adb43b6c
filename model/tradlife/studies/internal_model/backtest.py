"""Tests past outcomes against a quantile of the simulated loss."""

from collections.abc import Sequence
from dataclasses import dataclass

from scipy import stats

from tradlife.errors import InputError
from tradlife.studies.internal_model.estimates import Distribution


@dataclass(frozen=True)
class Backtest:
    """How many past outcomes exceeded a simulated quantile, and how likely that count is under the model.

    ``p_value`` is two-sided. ``p_value_too_many`` asks only whether the model understates the risk.
    """

    quantile: float
    threshold: float
    outcomes: int
    exceedances: int
    expected: float
    p_value: float
    p_value_too_many: float


def backtest(distribution: Distribution, outcomes: Sequence[float] | None, quantile: float) -> Backtest | None:
    """Count the past outcomes, if any were given, above a quantile. Under the model, that count is binomial."""
    if outcomes is None:
        return None
    if not len(outcomes):
        raise InputError("a backtest needs at least one outcome")
    threshold, chance = distribution.quantile(quantile), 1 - quantile
    count = int(sum(outcome > threshold for outcome in outcomes))
    either, more = (stats.binomtest(count, len(outcomes), chance, side).pvalue for side in ("two-sided", "greater"))
    return Backtest(quantile, threshold, len(outcomes), count, chance * len(outcomes), float(either), float(more))
