"""Risk measures of a sample, their Euler allocations, and standard errors by the jackknife over its groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tradlife.studies.internal_model.sampling import GROUPS, Sample
from tradlife.tabular.table import Floats

_WINDOW = 0.3
"""A risk's part of the VaR comes from the losses within this share of the tail's probability on each side."""


@dataclass(frozen=True)
class Measures:
    """Each risk's part of the mean, the VaR and the TVaR. A measure is the sum of its parts.

    The first row is the estimate. Each further one leaves out a group of the sample.
    """

    mean: Floats
    var: Floats
    tvar: Floats


def standard_error(estimates: Floats) -> Floats:
    """The jackknife standard error of an array of ``Measures``, or of any smooth function of its rows."""
    return np.asarray(np.sqrt((GROUPS - 1) * estimates[1:].var(axis=0)))


class Distribution:
    """The distribution of a sample's total loss."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.totals = sample, sample.parts.sum(axis=1)

    @cached_property
    def worst_first(self) -> np.ndarray:
        """The rows from the largest total down. Among equal totals, the groups take turns."""
        in_turns = np.arange(len(self.totals)).reshape(GROUPS, -1).T.ravel()
        return in_turns[np.argsort(-self.totals[in_turns], kind="stable")]

    def quantile(self, level: float) -> float:
        """The smallest total that is exceeded with probability at most 1 - level."""
        exceeding = np.cumsum(self.sample.weights[self.worst_first]) / len(self.totals)
        return float(self.totals[self.worst_first[_position(exceeding, 1 - level)]])

    def measures(self, var_level: float, tvar_level: float) -> Measures:
        """Estimate the mean, the VaR and the TVaR: on the whole sample, and then without each of its groups."""
        parts, weights, size = self.sample.parts, self.sample.weights, len(self.totals) // GROUPS
        by_group = weights.reshape(GROUPS, size)
        sums, masses = np.einsum("gn,gnr->gr", by_group, parts.reshape(GROUPS, size, -1)), by_group.sum(axis=1)
        means = np.vstack(
            [sums.sum(axis=0) / masses.sum(), (sums.sum(axis=0) - sums) / (masses.sum() - masses)[:, None]]
        )
        reach = 2 * (1 - min(var_level, tvar_level)) * len(weights)
        tail = self.worst_first[: np.searchsorted(np.cumsum(weights[self.worst_first]), reach) + 1]
        parts, totals, weights = parts[tail], self.totals[tail], weights[tail]
        exceeding, beyond = np.cumsum(weights) / len(self.totals), 1 - var_level
        at, top, bottom = (_position(exceeding, beyond * share) for share in (1, 1 - _WINDOW, 1 + _WINDOW))
        near, steepness = slice(top, bottom + 1), (totals[top] - totals[bottom]) / (2 * _WINDOW * beyond)
        var, tvar = [], []
        for left_out in range(-1, GROUPS):
            chances = weights * (tail // size != left_out) / (len(self.totals) - size * (left_out >= 0))
            # The quantile of a smaller sample is too jumpy for a jackknife, so it is moved along its slope.
            quantile = totals[at] + steepness * (chances[: at + 1].sum() - exceeding[at])
            var.append(_parts_at(quantile, parts[near], totals[near], chances[near]))
            in_tail = np.diff(np.minimum(np.cumsum(chances), 1 - tvar_level), prepend=0)
            tvar.append(in_tail @ parts / (1 - tvar_level))
        return Measures(means, np.array(var), np.array(tvar))


def _position(exceeding: Floats, tail: float) -> int:
    return min(int(np.searchsorted(exceeding, tail * (1 + 1e-9))), len(exceeding) - 1)


def _parts_at(total: float, parts: Floats, totals: Floats, chances: Floats) -> Floats:
    """E[part | total], from a straight line through some rows. Such lines sum to the total itself."""
    weights = chances / chances.sum()
    centre, offsets = weights @ parts, totals - weights @ totals
    if (spread := weights @ offsets**2) <= (1e-12 * total) ** 2:  # the total is the same in all of them
        return np.asarray(centre)
    return np.asarray(centre + (weights * offsets) @ (parts - centre) / spread * (total - centre.sum()))
