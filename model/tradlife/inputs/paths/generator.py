"""Generates risk-neutral paths: a Hull-White short rate, lognormal equity and property, and a rolling bond.

The short rate is x plus a function of time that reproduces the curve, where dx = -a x dt + sigma dW and x(0) = 0.
B(u) = (1 - exp(-a u)) / a is how much the log of a bond with u years to run falls for each unit of x.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tradlife.errors import InputError
from tradlife.inputs.book import Book
from tradlife.inputs.layout import CONST_PARAMS
from tradlife.inputs.paths.draws import yearly_draws
from tradlife.inputs.paths.path_set import CLASSES, PathSet
from tradlife.tabular import names
from tradlife.tabular.table import Floats

USUAL_SEED = 1
CONSTANTS = CONST_PARAMS.tagged("generator")
_CORRELATIONS = ("EquityRateCorrelation", "EquityPropertyCorrelation", "PropertyRateCorrelation")
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_IN_YEAR, _SHARES = (_NODES + 1) / 2, _WEIGHTS / 2
"""Times within a year and their weights. They integrate B to the last digit, where its closed forms fail near a = 0."""


@dataclass(frozen=True)
class Generator:
    """All that decides a set of generated paths."""

    count: int
    seed: int
    constants: dict[str, float]
    """Those of CONSTANTS that are given."""
    prices: tuple[float, ...]
    """The value today of 1 at each year from 0, to the last year of the paths."""
    bond_term: float

    def paths(self) -> PathSet:
        """The paths. The same generator always gives the same ones."""
        equity, rate, estate, extra = self._steps()
        deflator = self._rates(rate, extra)[1]
        deflated = {"bond": self._deflated_bond(rate, extra)}
        for name, steps in (("equity", equity), ("property", estate)):
            if (volatility := self.constants.get(f"{name.title()}Volatility")) is not None:
                deflated[name] = _martingale(volatility * steps, volatility**2)
        indices: dict[str, Any] = {name: deflated.get(name, 1.0) / deflator for name in CLASSES}
        if not all(np.isfinite(index).all() and index.min() > 0 for index in indices.values()):
            raise InputError("ConstParams: the volatilities are so large that the paths leave the range of numbers")
        classes = tuple(name for name in CLASSES if name in deflated)
        name = f"{self.count:,} paths from seed {self.seed}"
        return PathSet(name, deflator, **indices, classes=classes, generator=self)

    def scaled(self, **factors: float) -> "Generator":
        """The generator with some constants multiplied, each by its factor. Its draws are the same."""
        return replace(self, constants={name: v * factors.get(name, 1.0) for name, v in self.constants.items()})

    def rates(self) -> tuple[Floats, Floats]:
        """x and the deflator, by path and year."""
        _, rate, _, extra = self._steps()
        return self._rates(rate, extra)

    @property
    def _a(self) -> float:
        return self.constants.get("MeanReversion", 0.0)

    def _b(self, years: ArrayLike) -> Floats:
        return -np.expm1(-self._a * np.asarray(years)) / self._a if self._a else np.asarray(years, dtype=float)

    def _steps(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The yearly steps of the Brownian motions of equity, the rate and property, and independent normals."""
        first, second, third, extra = yearly_draws(self.count, len(self.prices) - 1, self.seed)
        equity_rate, equity_property, property_rate = (self.constants.get(name, 0.0) for name in _CORRELATIONS)
        own = math.sqrt(1 - equity_rate**2)
        shared = (property_rate - equity_rate * equity_property) / own if own else 0.0
        rest = math.sqrt(max(1 - equity_property**2 - shared**2, 0.0))
        return (
            first,
            equity_rate * first + own * second,
            equity_property * first + shared * second + rest * third,
            extra,
        )

    def _integral(self, term: float, steps: Floats, extra: Floats) -> Floats:
        """For each year, the integral of B(term - s) dW(s) over it, given the year's step of W."""
        weights = self._b(term - _IN_YEAR)
        mean = float((_SHARES * weights).sum())
        return mean * steps + math.sqrt((_SHARES * (weights - mean) ** 2).sum()) * extra

    def _variance(self, term: ArrayLike) -> Floats:
        """The variance of that integral, for each term."""
        return np.asarray((_SHARES * self._b(np.subtract.outer(term, _IN_YEAR)) ** 2).sum(axis=-1))

    def _rates(self, steps: Floats, extra: Floats) -> tuple[Floats, Floats]:
        """x and its integral are drawn together from their exact law, so yearly steps bring no error."""
        a, sigma, years = self._a, self.constants["RateVolatility"], steps.shape[1]
        within, x = self._integral(1, steps, extra), np.zeros((self.count, years + 1))
        for year in range(years):
            x[:, year + 1] = x[:, year] * math.exp(-a) + sigma * (steps[:, year] - a * within[:, year])
        earned = x[:, :-1] * self._b(1) + sigma * within
        return x, np.array(self.prices) * _martingale(-earned, sigma**2 * self._variance(np.arange(1, years + 1)))

    def _deflated_bond(self, steps: Floats, extra: Floats) -> Floats:
        """The deflator times the index of a zero-coupon bond that is bought afresh each year."""
        sigma, term = self.constants["RateVolatility"], self.bond_term
        return _martingale(-sigma * self._integral(term, steps, extra), sigma**2 * self._variance(term))


def _martingale(log_steps: Floats, added_variance: Floats | float) -> Floats:
    """The exponential of the sums of normal steps, from 1 at year 0, with a mean of 1 at every year."""
    return np.asarray(np.exp(np.pad(log_steps - added_variance / 2, ((0, 0), (1, 0))).cumsum(axis=1)))


def checked_constants(book: Book, held: Collection[str]) -> dict[str, float]:
    """The generator's constants. ``held`` are the classes of asset that the funds hold."""
    given, where = (
        {name: book.constants[name] for name in CONSTANTS if name in book.constants},
        f"{book.name}, ConstParams",
    )
    needed = ["MeanReversion"] * (given.get("RateVolatility") != 0) + ["RateVolatility"]
    needed += [f"{name.title()}Volatility" for name in ("equity", "property") if name in held]
    if missing := [name for name in needed if name not in given]:
        advice = ", and Format 3" * (book.settings.format < 3)
        raise InputError(
            f"{where}: to generate paths it needs {names.listed(missing)}{advice}. There is no default, because the "
            "value of the guarantees rests on them"
        )
    first, second, third = (given.get(name, 0.0) for name in _CORRELATIONS)
    if 1 + 2 * first * second * third - first**2 - second**2 - third**2 < -1e-12:
        reach = math.sqrt((1 - first**2) * (1 - second**2))
        raise InputError(
            f"{where}: the correlations contradict each other. With EquityRateCorrelation {first:g} and "
            f"EquityPropertyCorrelation {second:g}, PropertyRateCorrelation must be from {first * second - reach:.3g} "
            f"to {first * second + reach:.3g}, and it is {third:g}"
        )
    return given
