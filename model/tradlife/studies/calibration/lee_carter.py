"""The Lee-Carter model, ln m(x, t) = a(x) + b(x) k(t), with k a random walk with drift."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from tradlife.errors import InputError

_OLDEST_AGE = 120
_AGES_IN_THE_SLOPE = 10


@dataclass(frozen=True, eq=False)
class LeeCarter:
    """A fitted Lee-Carter model, in which b sums to 1 and k to 0.

    k is as the singular value decomposition gives it, and is not fitted again to deaths.
    """

    a: "pd.Series[float]"
    b: "pd.Series[float]"
    k: "pd.Series[float]"
    variance_explained: float

    @property
    def drift(self) -> float:
        """The mean yearly change in k."""
        return float(np.diff(self.k).mean())

    @property
    def volatility(self) -> float:
        """The standard deviation of the yearly change in k."""
        return float(np.diff(self.k).std(ddof=1))

    def forecast(self, year: Any) -> Any:
        """The trend's k for a year after the fit."""
        return self.k.iloc[-1] + self.drift * (year - self.k.index[-1])

    def deviation(self, years: Any, level: float) -> Any:
        """How far k can be from its forecast so many years on, allowing for the error in the drift."""
        return special.ndtri(level) * self.volatility * np.sqrt(years + years**2 / (len(self.k) - 1))

    def rates(self, k: float) -> "pd.Series[float]":
        """The central death rate at each age, for a value of k."""
        return pd.Series(np.exp(self.a + self.b * k))

    def matching_k(self, deaths: float, exposures: "pd.Series[float]") -> float:
        """The k at which the exposures would give that many deaths in all."""
        start = float(self.k.iloc[-1])
        with np.errstate(all="ignore"):
            found = optimize.root_scalar(lambda k: np.log(self.rates(k) @ exposures / deaths), x0=start, x1=start + 1)
        if not found.converged or not math.isfinite(found.root):
            raise InputError(
                "no k gives a year's deaths for the catastrophe shock; choose ages at which mortality has a trend"
            )
        return float(found.root)

    def life_table(self, year: int) -> "pd.Series[float]":
        """q by age in a year. Past the fitted ages the logit of m goes on in a straight line, as in Kannisto's law."""
        rates = self.rates(self.forecast(year) if year > self.k.index[-1] else self.k[year])
        last = rates.iloc[-_AGES_IN_THE_SLOPE:].clip(upper=0.99)
        slope, intercept = np.polyfit(last.index, special.logit(last), 1)
        older = np.arange(rates.index[-1] + 1, _OLDEST_AGE + 1)
        extended = special.expit(intercept + slope * rates.index[-1] + max(slope, 0) * (older - rates.index[-1]))
        q = pd.Series(-np.expm1(-np.concatenate([rates, extended])), np.concatenate([rates.index, older]))
        q.iloc[-1] = 1
        return q


def relative_shock(b: Any, change_in_k: float) -> Any:
    """The share by which a move in k raises mortality: exp(b x change) - 1."""
    return np.expm1(b * change_in_k)


def fit(log_rates: pd.DataFrame) -> LeeCarter:
    """Fit Lee-Carter to ln m by age and year. A missing entry takes the fit's own value until that settles."""
    observed = log_rates.notna().to_numpy()
    values = np.where(observed, log_rates, log_rates.mean(axis="columns").to_numpy()[:, None])
    for _ in range(2000):
        a = values.mean(axis=1)
        left, strengths, right = np.linalg.svd(values - a[:, None], full_matrices=False)
        fitted = a[:, None] + strengths[0] * np.outer(left[:, 0], right[0])
        change = np.abs(fitted - values)[~observed].max(initial=0)
        values = np.where(observed, values, fitted)
        if change < 1e-9:
            break
    scale = left[:, 0].sum()
    if strengths[0] < 1e-9 or abs(scale) < 1e-6:
        raise InputError("these death rates have no trend over the years that Lee-Carter can fit")
    explained = 1 - ((values - fitted)[observed] ** 2).sum() / ((values - a[:, None])[observed] ** 2).sum()
    b, k = pd.Series(left[:, 0] / scale, log_rates.index), pd.Series(right[0] * strengths[0] * scale, log_rates.columns)
    return LeeCarter(pd.Series(a, log_rates.index), b, k, float(explained))
