"""The martingale test of a set of paths, before the fit: on average, each deflated asset keeps today's value."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tradlife.inputs.paths.path_set import PathSet
from tradlife.tabular.table import Floats

MOST_ERRORS = 4
_ROUNDING = 0.001
"""A gap below this passes, however small its standard error: a set with no volatility has only its rounding."""


def martingale_tests(paths: PathSet, prices: Sequence[float]) -> pd.DataFrame:
    """By asset and year: a mean that should be 1, its standard error, and whether it fails.

    For "deflator" that is the mean deflator over the curve's price, of ``prices`` by year from 0. For a class it is
    the mean of the deflator times the index.
    """
    values = {"deflator": paths.deflator / np.asarray(prices[: paths.years + 1])}
    values |= {name: paths.deflator * getattr(paths, name) for name in paths.classes}
    return pd.concat({name: _test(each[:, 1:]) for name, each in values.items()}, names=["asset", "year"])


def _test(values: Floats) -> pd.DataFrame:
    """A sample that happens to lack the few largest values has both a low mean and a small spread, and among a hundred
    tests one would often fail for that alone. So the spread is at least that of a lognormal with the sample's logs.
    """
    with np.errstate(over="ignore"):
        spread = np.maximum(values.std(axis=0, ddof=1), np.sqrt(np.expm1(np.log(values).var(axis=0, ddof=1))))
    mean, error = values.mean(axis=0), spread / np.sqrt(len(values))
    fails = np.abs(mean - 1) > np.maximum(MOST_ERRORS * error, _ROUNDING)
    return pd.DataFrame({"mean": mean, "error": error, "fails": fails}, index=range(1, len(mean) + 1))
