"""Seeded samples from a copula, in independent groups, from which standard errors follow."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from tradlife.errors import InputError
from tradlife.studies.internal_model.copulas import Copula, Tilt
from tradlife.tabular.table import Floats
from tradlife.tabular.toml_file import Section

GROUPS = 32
_FEWEST_IN_THE_TAIL = 50
_LARGEST_SAMPLE = 400_000_000
"""The most losses that a sample may hold: simulations times risks."""
_PILOT_SHARE = 0.1
_MOST_THREADS = 8

Level = Annotated[float, Field(ge=0.5, lt=1)]
Losses = Callable[[Floats], Floats]
"""A function from rows of dependent uniforms to rows of losses, with a column for each risk."""


class SimulationSettings(Section):
    """The [simulation] table of a file."""

    simulations: Annotated[int, Field(gt=0)] = 1_000_000
    seed: Annotated[int, Field(ge=0)] = 1
    sampling: Literal["plain", "lhs", "sobol", "importance"] = "plain"
    var_level: Level = 0.995
    tvar_level: Level = 0.99


@dataclass(frozen=True)
class Sample:
    """Rows of losses, as GROUPS equal groups one after another, and the weight of each row."""

    parts: Floats
    weights: Floats
    uniforms: Floats | None = None


def check_size(settings: SimulationSettings, copula: Copula, *other_levels: float) -> None:
    """Refuse a run that is too small for its quantiles, too large to hold, or not possible for the copula."""
    level = max(settings.var_level, settings.tvar_level, *other_levels)
    if settings.simulations < (needed := math.ceil(round(_FEWEST_IN_THE_TAIL / (1 - level), 6))):
        raise InputError(
            f"{settings.simulations:,} simulations are too few for the {100 * level:g}% quantile: it takes "
            f"{needed:,} to put {_FEWEST_IN_THE_TAIL} beyond it"
        )
    if settings.simulations * copula.size > _LARGEST_SAMPLE:
        raise InputError(f"for {copula.size} risks, the most simulations are {_LARGEST_SAMPLE // copula.size:,}")
    if settings.sampling == "importance" and not copula.is_elliptical:
        raise InputError(f"importance sampling is for the gaussian and t copulas, not {copula.kind}")


def draw(copula: Copula, losses: Losses, settings: SimulationSettings, keep_uniforms: bool = False) -> Sample:
    """Draw a sample of losses from a copula. The same settings always give the same sample."""
    pilot_rng, *rngs = np.random.default_rng(settings.seed).spawn(GROUPS + 1)
    count, tilt = settings.simulations, None
    if settings.sampling == "importance":  # the pilot is paid for out of the simulations
        pilot = math.ceil(count * _PILOT_SHARE)
        count, tilt = count - pilot, _find_tilt(copula, losses, pilot_rng, pilot, settings.var_level)
    size = 2 * math.ceil(count / GROUPS / 2)

    def group(rng: np.random.Generator) -> tuple[Floats, Floats, Floats | None]:
        independent = _independent(settings.sampling, rng, size, copula.dimensions)
        uniforms, weights = copula.tilted(independent, tilt) if tilt else (copula.dependent(independent), None)
        weights = np.ones(len(uniforms)) if weights is None else weights
        return losses(uniforms), weights, uniforms if keep_uniforms else None

    threads = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        with threadpool_limits(1):  # or BLAS would start threads of its own in each of ours
            parts, weights, kept = zip(*threads.map(group, rngs), strict=True)
    finally:
        threads.shutdown(cancel_futures=True)
    sample = Sample(np.concatenate(parts), np.concatenate(weights), np.concatenate(kept) if keep_uniforms else None)
    if not np.abs(sample.parts).max() < 1e100:
        raise InputError("some simulated losses are infinite or not numbers; check the distributions' parameters")
    return sample


def _independent(method: str, rng: np.random.Generator, size: int, dimensions: int) -> Floats:
    if method == "sobol":  # its points are evenly spread only in powers of two
        points = qmc.Sobol(dimensions, bits=52, seed=rng).random_base2(math.ceil(math.log2(size)))
    elif method == "lhs":
        points = qmc.LatinHypercube(dimensions, seed=rng).random(size)
    else:
        points = rng.random((size, dimensions))
    return np.asarray(points)


def _find_tilt(copula: Copula, losses: Losses, rng: np.random.Generator, count: int, level: float) -> Tilt:
    """Centre the factors where a pilot's worst losses had them: one step of the cross-entropy method."""
    normals, mixing = copula.factors(rng.random((count, copula.dimensions)))
    totals = losses(copula.from_factors(normals, mixing)).sum(axis=1)
    worst = np.argsort(totals)[-max(math.ceil(2 * (1 - level) * count), 20) :]
    return Tilt(normals[worst].mean(axis=0), float(mixing[worst].mean()))
