"""The one-year loss of a book's own funds, simulated on a proxy that is fitted to full revaluations."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.stats import qmc

from tradlife.engine.passes.runner import Progress
from tradlife.engine.passes.workers import Workers
from tradlife.errors import ModelError, Notice
from tradlife.studies.internal_model.aggregation import Aggregation, Request, summarise
from tradlife.studies.internal_model.backtest import backtest
from tradlife.studies.internal_model.copulas import Copula, CopulaSettings
from tradlife.studies.internal_model.dependence import correlation_matrix
from tradlife.studies.internal_model.drivers import (
    ASSET_DRIVERS,
    CALIBRATION_LEVEL,
    DRIVERS,
    EVENTS,
    MARKET_DRIVERS,
    TWO_SHOCKS,
    Driver,
    read_drivers,
)
from tradlife.studies.internal_model.estimates import Distribution, standard_error
from tradlife.studies.internal_model.proxy import Proxy
from tradlife.studies.internal_model.revaluer import Revaluer
from tradlife.studies.internal_model.sampling import Losses, SimulationSettings, check_size, draw
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.tabular.table import Floats
from tradlife.valuation.job import Job
from tradlife.valuation.life_risks import own_risks
from tradlife.valuation.record import input_sources
from tradlife.valuation.result import Scr, Valuation
from tradlife.valuation.valuation import run

POOR_ERROR = 0.01
"""A root-mean-square error above this share of the SCR gets a warning."""
_FITTING_STRESSES, _RATES_FOR_EACH, _FITTING_SPREAD = 256, 3, 1.4
_FITTING_PROJECTIONS, _FITTED_IN_THE_TAIL, _LARGEST_PILOT = 1024, 256, 400_000
_CHECKS_OF_EACH_KIND = 40
_SIMULATIONS_OF_A_VARIANT = 250_000


@dataclass(frozen=True, eq=False)
class Simulation(Aggregation):
    """The internal model's figures. Its SCR is the VaR itself, as losses count from the best estimate."""

    standard_formula: Valuation = field(repr=False)
    proxy: dict[str, Any]
    """How the proxy was fitted, and its error on fresh revaluations as a share of the SCR."""
    validation: pd.DataFrame = field(repr=False)
    """The revaluations that tested the proxy: each driver's multiple, the full loss and the proxy's."""
    dependence: pd.DataFrame = field(repr=False)
    """The SCR under other copulas and correlations."""
    correlations: pd.DataFrame | None = field(repr=False)
    deferred_tax: float = 0.0
    """The standard formula's adjustment for deferred tax, on the internal-model SCR and operational risk."""

    @property
    def standard_basic(self) -> float:
        """The standard formula's basic SCR less what bonuses absorb: the figure to set beside this SCR."""
        return self.standard_formula.scr.basic + self.standard_formula.scr.absorbed

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife simulate --json`` prints."""
        standard = self.standard_formula.to_dict()
        return super().to_dict() | {
            "standard_formula": standard["scr"],
            "standard_formula_net": standard["scr_net"],
            "deferred_tax": self.deferred_tax,
            "proxy": self.proxy,
            "dependence": self.dependence.reset_index().to_dict("records"),
            "correlations": None if self.correlations is None else self.correlations.to_dict("index"),
            **{key: standard[key] for key in ("regime", "record", "notices")},
        }


def simulate(
    job: Job, drivers_file: PathLike | None, request: Request, workers: Workers, progress: Progress | None = None
) -> Simulation:
    """Value the book by the standard formula, fit the proxy, simulate, and test the proxy on fresh scenarios."""
    if own := [risk.label for risk in own_risks(job.life_stresses()).values()]:
        raise ModelError(
            f"the internal model has drivers only for the seven standard life sub-risks, so its SCR would leave out "
            f"your {names.listed(own)}. To simulate the others, use a model whose Capital.life_risks has only those"
        )
    sources = input_sources(job)
    has_assets = job.book.is_given("Assets") or job.book.is_given("Treaty")
    file, drivers = read_drivers(drivers_file, job.regime, sources, DRIVERS + ASSET_DRIVERS * has_assets)
    settings, outcomes = request.settings(file.simulation), request.read_outcomes(sources)
    standard = run(job, workers=workers, progress=progress)
    job = replace(job, method=standard.record["method"])
    net = replace(standard.scr, **standard.scr_net)
    matrix = correlation_matrix(file, job.regime, net, list(drivers))
    chosen = file.copula
    if chosen.kind in ("gaussian", "t") and chosen.correlation is None:
        chosen = chosen.model_copy(update={"correlation": matrix.tolist()})
    copula = Copula(chosen, len(drivers), f"{sources['drivers'].name}, copula" if drivers_file else "copula")
    check_size(settings, copula, *request.levels())
    revalue = Revaluer(job, job.passes(workers, progress), standard)
    directions, alone, active = _each_alone(revalue, drivers)

    def multiples(uniforms: Floats) -> Floats:
        """The drivers' values at rows of quantiles. With fewer columns than drivers, those of the first drivers."""
        each = zip(drivers.values(), uniforms.T, directions, strict=False)
        return np.column_stack([driver.multiples(levels, way) for driver, levels, way in each])

    fitted = [name for name in drivers if name in DRIVERS or (revalue.projects_markets and name in MARKET_DRIVERS)]
    fitting = multiples(_fitting_levels(settings.seed, fitted, revalue.projects_markets))
    slopes = revalue.slopes(list(drivers)[len(fitted) :])
    proxy = Proxy(fitting, losses := revalue(fitting, "Fitting"), active, slopes)
    if revalue.projects_markets:  # guarantees bend the loss most where all markets fall, which a grid seldom reaches
        tail = _pilot_tail(proxy, multiples, copula, settings)[:, : len(fitted)]
        fitting, losses = np.vstack([fitting, tail]), np.append(losses, revalue(tail, "Fitting the tail"))
        proxy = Proxy(fitting, losses, active, slopes)
    sample = draw(copula, lambda uniforms: proxy.parts(multiples(uniforms)), settings, keep_uniforms=True)
    distribution = Distribution(sample)
    rows = _rows_to_check(distribution, settings)
    assert sample.uniforms is not None
    validation = pd.DataFrame(multiples(sample.uniforms[rows]), columns=list(drivers))
    validation["full"] = revalue(validation.to_numpy(), "Checking")
    validation["proxy"] = distribution.totals[rows]
    validation.index = pd.Index(["random"] * _CHECKS_OF_EACH_KIND + ["tail"] * _CHECKS_OF_EACH_KIND, name="kind")
    figures = summarise(distribution, copula, settings, dict(zip(drivers, alone, strict=True)), scr_is_var=True)
    figures["allocation"].insert(0, "standard_formula", _standard_charges(net, drivers))
    used = None if chosen.correlation is None else np.array(chosen.correlation)
    return Simulation(
        **figures,
        backtest=backtest(distribution, outcomes, request.quantile),
        _sources=sources,
        standard_formula=standard,
        proxy=_assess(validation, figures["scr"])
        | {
            "terms": len(proxy.terms),
            "revaluations_fitted": len(fitting),
            "projects_markets": revalue.projects_markets,
        },
        validation=validation,
        dependence=_dependence(matrix if used is None else used, lambda u: proxy.parts(multiples(u)), settings),
        correlations=None if used is None else pd.DataFrame(used, pd.Index(drivers, name="driver"), list(drivers)),
        deferred_tax=revalue.deferred_tax(figures["scr"] + standard.scr.operational),
    )


def _each_alone(revalue: Revaluer, drivers: dict[str, Driver]) -> tuple[list[int], list[float], list[bool]]:
    """For each driver: which way is adverse, the loss at its 99.5% point, and whether it moves the book at all."""
    points = [np.diag([driver.multiples(CALIBRATION_LEVEL, way) for driver in drivers.values()]) for way in (1, -1)]
    up, down = np.split(revalue(np.vstack(points), "Probing"), 2)
    directions = [
        -1 if name in TWO_SHOCKS and fall > rise else 1 for name, rise, fall in zip(drivers, up, down, strict=True)
    ]
    return directions, np.where(np.array(directions) > 0, up, down).tolist(), ((up != 0) | (down != 0)).tolist()


def _fitting_levels(seed: int, drivers: list[str], projects_markets: bool) -> Floats:
    """Quantiles spread wider than the drivers themselves, so that the tail is fitted and not extrapolated.

    Unless the markets are projected, one projection serves several curves.
    """

    def spread(count: int, columns: int) -> Floats:
        points = qmc.Sobol(columns, seed=seed).random(count)
        return np.asarray(_FITTING_SPREAD * special.ndtri(np.clip(points, 1e-4, 1 - 1e-4)))

    if projects_markets:
        return np.asarray(special.ndtr(spread(_FITTING_PROJECTIONS, len(drivers)) + np.isin(drivers, EVENTS)))
    scores = spread(_FITTING_STRESSES, len(DRIVERS) - 1 + _RATES_FOR_EACH)
    stresses, rates = scores[:, : len(DRIVERS) - 1], scores[:, len(DRIVERS) - 1 :]
    stresses += np.isin(DRIVERS[:-1], EVENTS)  # an event is negligible below its median
    return np.asarray(special.ndtr(np.column_stack([stresses.repeat(_RATES_FOR_EACH, axis=0), rates.ravel()])))


def _pilot_tail(
    proxy: Proxy, multiples: Callable[[Floats], Floats], copula: Copula, settings: SimulationSettings
) -> Floats:
    """The drivers in the worst scenarios of a pilot, which is drawn apart from the simulation itself."""
    count = min(math.ceil(_FITTED_IN_THE_TAIL / (2.5 * (1 - settings.var_level))), _LARGEST_PILOT)
    pilot = multiples(copula.dependent(np.random.default_rng(settings.seed + 1).random((count, copula.dimensions))))
    return pilot[np.argsort(proxy.parts(pilot).sum(axis=1))[-_FITTED_IN_THE_TAIL:]]


def _rows_to_check(distribution: Distribution, settings: SimulationSettings) -> Any:
    """The scenarios that test the proxy: some at random, and some spread evenly over twice the tail of the VaR."""
    weights, rng = distribution.sample.weights, np.random.default_rng(settings.seed)
    exceeding = np.cumsum(weights[distribution.worst_first]) / len(weights)
    chances = (np.arange(_CHECKS_OF_EACH_KIND) + 0.5) / _CHECKS_OF_EACH_KIND * 2 * (1 - settings.var_level)
    tail = distribution.worst_first[np.minimum(np.searchsorted(exceeding, chances), len(weights) - 1)]
    return np.concatenate([rng.choice(len(weights), _CHECKS_OF_EACH_KIND, p=weights / weights.sum()), tail])


def _assess(validation: pd.DataFrame, scr: float) -> dict[str, Any]:
    scale = abs(scr) or validation["full"].abs().max() or 1
    errors = (validation["proxy"] - validation["full"]) / scale
    overall, tail = (math.sqrt((part**2).mean()) for part in (errors, errors["tail"]))
    if is_poor := max(overall, tail) > POOR_ERROR:
        warnings.warn(
            f"the proxy is poor: on fresh revaluations its error is {overall:.1%} of the SCR, and {tail:.1%} in the "
            "tail. Do not rely on the internal model's figures more closely than that",
            Notice,
            stacklevel=4,
        )
    return {"error": overall, "tail_error": tail, "largest_error": float(errors.abs().max())} | {
        "is_poor": is_poor,
        "revaluations_checked": len(errors),
    }


def _standard_charges(scr: Scr, drivers: Iterable[str]) -> list[float]:
    special_cases = {"lapse": max(scr.lapse_up, scr.lapse_down), "mass_lapse": scr.lapse_mass}
    return [special_cases[name] if name in special_cases else getattr(scr, name) for name in drivers]


def _dependence(matrix: Floats, losses: Losses, settings: SimulationSettings) -> pd.DataFrame:
    """The SCR under other copulas, all on the same Sobol points, so that differences are sharper than the errors."""
    count = min(settings.simulations, max(_SIMULATIONS_OF_A_VARIANT, math.ceil(100 / (1 - settings.var_level))))
    smaller, rows = settings.model_copy(update={"simulations": count, "sampling": "sobol"}), {}
    for label, variant in _variants(matrix):
        sample = draw(Copula(variant, len(matrix)), losses, smaller)
        var = Distribution(sample).measures(settings.var_level, settings.tvar_level).var.sum(axis=1)
        rows[label] = {"scr": float(var[0]), "standard_error": float(standard_error(var))}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("dependence")


def _variants(matrix: Floats) -> Iterator[tuple[str, CopulaSettings]]:
    yield "Independent", CopulaSettings(correlation=np.eye(len(matrix)).tolist())
    yield "Gaussian", CopulaSettings(correlation=matrix.tolist())
    for share, words in ((0.25, "a quarter of the way"), (0.5, "halfway")):
        yield (
            f"Gaussian, correlations {words} to 1",
            CopulaSettings(correlation=(matrix + share * (1 - matrix)).tolist()),
        )
    for df in (10, 4):
        yield f"t, {df} degrees of freedom", CopulaSettings(kind="t", df=df, correlation=matrix.tolist())
    pairs = np.clip(matrix[np.triu_indices(len(matrix), 1)], -1, 1)
    tau = float(np.clip(2 / np.pi * np.arcsin(pairs).mean(), 0.001, 0.9))  # the mean of the pairs' Kendall's tau
    yield f"Gumbel, tau {tau:.2f}", CopulaSettings(kind="gumbel", theta=1 / (1 - tau))
    yield f"Survival Clayton, tau {tau:.2f}", CopulaSettings(kind="clayton", theta=2 * tau / (1 - tau), survival=True)
