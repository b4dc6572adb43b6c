"""Named loss distributions joined by a copula."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError, Notice
from tradlife.inputs.data.losses import read_losses
from tradlife.studies.internal_model.backtest import Backtest, backtest
from tradlife.studies.internal_model.copulas import Copula, CopulaSettings
from tradlife.studies.internal_model.estimates import Distribution, standard_error
from tradlife.studies.internal_model.marginals import Empirical, scipy_distribution
from tradlife.studies.internal_model.sampling import SimulationSettings, check_size, draw
from tradlife.tabular.files import PathLike, Source
from tradlife.tabular.table import Floats
from tradlife.tabular.toml_file import Section, read_toml, validated
from tradlife.valuation.result import FORMAT_VERSION

MEASURES = ("mean", "var", "tvar", "scr")


class _RiskFile(Section):
    copula: CopulaSettings
    risks: dict[str, dict[str, Any]]
    simulation: SimulationSettings = SimulationSettings()


class _SampleOfLosses(Section):
    sample: list[float]


@dataclass(frozen=True, eq=False)
class Aggregation:
    """The measures of a simulated total loss."""

    mean: float
    var: float
    tvar: float
    scr: float
    diversification: float | None
    """The share of the risks' stand-alone SCRs that joining them saves, or None if their sum is not positive."""
    standard_errors: dict[str, float | None]
    allocation: pd.DataFrame
    """A row for each risk: its stand-alone SCR, and its Euler share of each measure with the standard error."""
    copula: str
    simulation: dict[str, Any]
    backtest: Backtest | None
    _distribution: Distribution = field(repr=False)
    _sources: dict[str, Source] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife aggregate --json`` prints."""
        plain = (*MEASURES, "diversification", "standard_errors", "copula", "simulation")
        return {
            "format_version": FORMAT_VERSION,
            **{name: getattr(self, name) for name in plain},
            "allocation": self.allocation.to_dict("index"),
            "backtest": self.backtest and asdict(self.backtest),
            "inputs": {role: {"file": s.name, "sha256": s.sha256} for role, s in self._sources.items()},
        }


@dataclass(frozen=True)
class Request:
    """What a caller may set over a file's [simulation] table, and the past outcomes to test."""

    simulations: int | None = None
    seed: int | None = None
    sampling: str | None = None
    outcomes: PathLike | Sequence[float] | None = None
    quantile: float = 0.9

    def settings(self, in_file: SimulationSettings) -> SimulationSettings:
        """The file's settings, with the caller's on top."""
        given = {key: value for key in ("simulations", "seed", "sampling") if (value := getattr(self, key)) is not None}
        return validated(SimulationSettings, in_file.model_dump() | given, "options")

    def read_outcomes(self, sources: dict[str, Source]) -> Sequence[float] | None:
        """The past outcomes, checked before the simulation is run."""
        if self.outcomes is None:
            return None
        if not 0 < self.quantile < 1:
            raise InputError(f"the quantile to backtest is {self.quantile:g}; for 1 year in 10, give 0.9")
        if isinstance(self.outcomes, str | Path):
            losses, sources["outcomes"] = read_losses(self.outcomes)
            return list(losses)
        return validated(_SampleOfLosses, {"sample": np.asarray(self.outcomes).tolist()}, "outcomes").sample

    def levels(self) -> list[float]:
        """Any further quantile that the sample must be large enough for."""
        return [] if self.outcomes is None else [max(self.quantile, 1 - self.quantile)]


def aggregate(risks: PathLike | Mapping[str, Any], request: Request) -> Aggregation:
    """Simulate the total loss of the risks in a risk file, or in a dict with the same keys."""
    notices: list[str] = []
    sources: dict[str, Source] = {}
    if isinstance(risks, Mapping):
        document, where, folder = dict(risks), "risks", Path()
    else:
        document, sources["risks"] = read_toml(risks, notices)
        where, folder = Path(risks).name, Path(risks).parent
    file = validated(_RiskFile, document, where)
    marginals = _marginals(file.risks, where, folder, sources, notices)
    copula, settings = Copula(file.copula, len(marginals), f"{where}, copula"), request.settings(file.simulation)
    outcomes = request.read_outcomes(sources)
    check_size(settings, copula, *request.levels())
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=3)

    def losses(uniforms: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.column_stack([m.ppf(u) for m, u in zip(marginals.values(), uniforms.T, strict=True)])

    distribution = Distribution(draw(copula, losses, settings))
    alone = {name: float(m.ppf(settings.var_level) - m.mean()) for name, m in marginals.items()}
    return Aggregation(
        **summarise(distribution, copula, settings, alone, scr_is_var=False),
        backtest=backtest(distribution, outcomes, request.quantile),
        _sources=sources,
    )


def summarise(
    distribution: Distribution, copula: Copula, settings: SimulationSettings, alone: dict[str, float], scr_is_var: bool
) -> dict[str, Any]:
    """The fields of an Aggregation that describe its sample. The SCR is the VaR less the mean, or the VaR itself."""
    measures = distribution.measures(settings.var_level, settings.tvar_level)
    scr = measures.var if scr_is_var else measures.var - measures.mean
    parts = {"mean": measures.mean, "var": measures.var, "tvar": measures.tvar, "scr": scr}
    totals: dict[str, Any] = {name: float(rows[0].sum()) for name, rows in parts.items()}
    errors = {name: float(standard_error(rows.sum(axis=1))) for name, rows in parts.items()}
    table = {"standalone": list(alone.values())} | {name: rows[0] for name, rows in parts.items()}
    table |= {f"{name}_error": standard_error(rows) for name, rows in parts.items()}
    summed = sum(alone.values())
    return totals | {
        "diversification": 1 - totals["scr"] / summed if summed > 0 else None,
        "standard_errors": errors | {"diversification": errors["scr"] / summed if summed > 0 else None},
        "allocation": pd.DataFrame(table, index=pd.Index(list(alone), name="risk")),
        "copula": str(copula),
        "simulation": settings.model_dump() | {"simulations": len(distribution.totals)},
        "_distribution": distribution,
    }


def _marginals(
    risks: dict[str, dict[str, Any]], where: str, folder: Path, sources: dict[str, Source], notices: list[str]
) -> dict[str, Any]:
    marginals, problems = {}, [] if risks else [f"{where}: it needs at least one [risks.NAME] table"]
    for name, settings in risks.items():
        place = f"{where}, risks.{name}"
        try:
            if "distribution" in settings and settings["distribution"] != "empirical":
                marginals[name] = scipy_distribution(settings, place)
            else:
                marginals[name] = _empirical(name, settings, place, folder, sources)
        except InputError as error:
            problems += error.problems
            continue
        with np.errstate(all="ignore"):
            mean, variance = marginals[name].mean(), marginals[name].var()
        if not math.isfinite(mean):
            problems.append(f"{place}: its mean is not finite, so there is no SCR or TVaR")
        elif not math.isfinite(variance):
            notices.append(f"{place}: its variance is infinite, so only the VaR's standard error can be trusted")
    if problems:
        raise InputError(problems)
    return marginals


def _empirical(name: str, settings: dict[str, Any], place: str, folder: Path, sources: dict[str, Source]) -> Empirical:
    sample = settings.get("sample")
    if sample is None:
        raise InputError(f"{place}: it needs a distribution, or a sample")
    if isinstance(sample, str | Path):
        sample, sources[f"sample of {name}"] = read_losses(folder / sample)
    rest = {key: value for key, value in settings.items() if key != "distribution"}
    listed = sample.tolist() if hasattr(sample, "tolist") else sample
    if not (values := validated(_SampleOfLosses, rest | {"sample": listed}, place).sample):
        raise InputError(f"{place}: its sample is empty")
    return Empirical(np.sort(np.array(values, dtype=float)))
