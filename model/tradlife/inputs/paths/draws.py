"""The random numbers of generated paths: scrambled Sobol points, laid along each path by a Brownian bridge."""

import warnings
from itertools import pairwise

import numpy as np

from tradlife.inputs.paths.path_set import section_edges
from tradlife.tabular.table import Floats

_FIRST_YEAR, _BRIDGED_YEARS = 16, 32
"""The bridge fixes the first of these years, then the second, and then halves each span. Later years are plain draws.
It is the same for any book, so a longer book has the same paths as a shorter one, and more years of them."""
_MOTIONS = 3


def yearly_draws(count: int, years: int, seed: int) -> Floats:
    """Independent standard normals, by kind, path and year: the steps of three Brownian motions, and one more.

    Each section is scrambled by itself, so the sections are independent of each other.
    """
    sizes = [end - start for start, end in pairwise(section_edges(count))]
    streams = np.random.default_rng(seed).spawn(len(sizes))
    return np.concatenate([_section(size, years, stream) for size, stream in zip(sizes, streams, strict=True)], axis=1)


def _section(size: int, years: int, stream: np.random.Generator) -> Floats:
    from scipy.special import ndtri  # SciPy is slow to import
    from scipy.stats import qmc

    for_sobol, for_rest = stream.spawn(2)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # any size is unbiased; a power of 2 is best
        points = qmc.Sobol(_BRIDGED_YEARS * _MOTIONS, seed=for_sobol).random(size) + 2.0**-31  # so that none is 0
    draws = for_rest.standard_normal((max(years, _BRIDGED_YEARS), size, _MOTIONS + 1))
    draws[:_BRIDGED_YEARS, :, :_MOTIONS] = _bridged(ndtri(points).reshape(size, _BRIDGED_YEARS, -1).swapaxes(0, 1))
    return draws[:years].T


def _bridged(normals: Floats) -> Floats:
    """The yearly steps of Brownian motions whose broad shape comes from the first normals, and detail from the last."""
    level, unused = np.zeros((_BRIDGED_YEARS + 1, *normals.shape[1:])), iter(normals)
    for year in range(_FIRST_YEAR, _BRIDGED_YEARS + 1, _FIRST_YEAR):
        level[year] = level[year - _FIRST_YEAR] + np.sqrt(_FIRST_YEAR) * next(unused)
    half = _FIRST_YEAR
    while half := half // 2:
        for year in range(half, _BRIDGED_YEARS, 2 * half):
            level[year] = (level[year - half] + level[year + half]) / 2 + np.sqrt(half / 2) * next(unused)
    return np.diff(level, axis=0)
