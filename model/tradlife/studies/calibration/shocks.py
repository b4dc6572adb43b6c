"""Fits Lee-Carter to deaths and exposures, and takes mortality, longevity and catastrophe shocks from the fit."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError, Notice
from tradlife.studies.calibration.experience import read_experience
from tradlife.studies.calibration.lee_carter import LeeCarter, fit, relative_shock
from tradlife.tabular.files import PathLike, Source
from tradlife.valuation.result import FORMAT_VERSION

LEVEL = 0.995
_USUAL_PANDEMIC, _USUAL_AGES, _USUAL_YEARS = 2020, (20, 90), 30
_FEWEST_YEARS = 5

Span = tuple[int, int]


@dataclass(frozen=True)
class Choices:
    """The user's choices for a calibration. None stands for the usual choice."""

    sex: str = "total"
    ages: Span | None = None
    years: Span | None = None
    pandemic_year: int | None = None
    table_year: int | None = None
    horizon: int = 1


@dataclass(frozen=True, eq=False)
class Calibration:
    """A Lee-Carter fit, and the shocks and the trend that are taken from it."""

    choices: Choices
    model: LeeCarter
    observed: pd.DataFrame
    """The central death rates to which the model was fitted."""
    table_year: int
    pandemic_year: int | None
    delta_k: float | None
    """The pandemic year's k less its forecast from the last fitted year, with both matched to their total deaths."""
    mortality_shock: float
    longevity_shock: float
    improvement: float
    """The trend's yearly fall in mortality, for MortImprove."""
    sources: dict[str, Source]

    @property
    def scope(self) -> str:
        """The sex, ages and years that were fitted, as text for a heading."""
        ages, years = self.model.a.index, self.model.k.index
        return f"{self.choices.sex}, ages {ages[0]}-{ages[-1]}, years {years[0]}-{years[-1]}"

    def catastrophe(self) -> "pd.Series[float] | None":
        """The pandemic's rise in mortality at each age."""
        return None if self.delta_k is None else pd.Series(relative_shock(self.model.b, self.delta_k))

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife calibrate --json`` prints."""
        model, catastrophe = self.model, self.catastrophe()
        own = ("table_year", "pandemic_year", "delta_k", "mortality_shock", "longevity_shock", "improvement")
        return {
            "format_version": FORMAT_VERSION,
            "sex": self.choices.sex,
            "horizon": self.choices.horizon,
            **{name: getattr(model, name) for name in ("variance_explained", "drift", "volatility")},
            **{name: getattr(self, name) for name in own},
            **{name: getattr(model, name).to_dict() for name in "abk"},
            "catastrophe": None if catastrophe is None else catastrophe.to_dict(),
            "inputs": {role: {"file": s.name, "sha256": s.sha256} for role, s in self.sources.items()},
        }


def calibrate(deaths_file: PathLike, exposures_file: PathLike, choices: Choices) -> Calibration:
    """Fit Lee-Carter, and work out the shocks."""
    data = read_experience(deaths_file, exposures_file, choices.sex)
    deaths, notices = data.deaths.counts, data.notices
    sources = {"deaths": data.deaths.source, "exposures": data.exposures.source}
    ages, years, pandemic = _spans(deaths, choices)
    rates = data.rates(data.single_ages(ages, [*years, *filter(None, [pandemic])]), years)
    model, delta_k = fit(pd.DataFrame(np.log(rates))), None
    if pandemic is not None:
        # Both years are matched to their deaths alike, or the fit's error in the last would count as pandemic.
        before, during = (model.matching_k(*year) for year in data.totals(list(rates.index), [years[-1], pandemic]))
        delta_k = during - (before + model.drift * (pandemic - years[-1]))
    if pandemic is None and _USUAL_PANDEMIC in years:
        notices.append(
            f"{_USUAL_PANDEMIC} is among the fitted years, so it bends the trend and gives no catastrophe shock"
        )
    if pandemic is not None and pandemic - years[-1] > 2:
        notices.append(
            f"{pandemic} is {pandemic - years[-1]} years past the fit, so its shock includes the forecast's error"
        )
    table_year = choices.table_year or int(deaths.columns.max()) + 1
    if not years[0] <= table_year <= years[-1] + 100:
        raise InputError(f"the table's year is {table_year}, but it must be from {years[0]} to {years[-1] + 100}")
    weights = deaths.loc[rates.index, years].sum(axis="columns")
    deviation = float(model.deviation(choices.horizon, LEVEL))
    rise, fall, trend = (
        float(np.average(relative_shock(model.b, k), weights=weights)) for k in (deviation, -deviation, model.drift)
    )
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=2)
    return Calibration(
        choices, model, rates, table_year, pandemic, delta_k, max(rise, fall), -min(rise, fall), -trend, sources
    )


def _spans(deaths: pd.DataFrame, choices: Choices) -> tuple[list[int], list[int], int | None]:
    """The ages and years of the fit, and the pandemic year, which must come after them."""
    pandemic = choices.pandemic_year
    if pandemic is None and _USUAL_PANDEMIC in deaths.columns and (choices.years or (0, 0))[1] < _USUAL_PANDEMIC:
        pandemic = _USUAL_PANDEMIC
    last = int(deaths.columns.max()) if pandemic is None else min(pandemic - 1, int(deaths.columns.max()))
    years = choices.years or (max(last - _USUAL_YEARS + 1, int(deaths.columns.min())), last)
    ages = choices.ages or (max(_USUAL_AGES[0], int(deaths.index.min())), min(_USUAL_AGES[1], int(deaths.index.max())))
    if years[1] - years[0] + 1 < _FEWEST_YEARS or ages[1] <= ages[0]:
        raise InputError(
            f"the fit needs {_FEWEST_YEARS} years and 2 ages or more, not {years[0]}-{years[1]} and {ages[0]}-{ages[1]}"
        )
    if pandemic is not None and pandemic <= years[1]:
        raise InputError(f"the pandemic year {pandemic} must come after the fitted years, which end in {years[1]}")
    return list(range(ages[0], ages[1] + 1)), list(range(years[0], years[1] + 1)), pandemic
