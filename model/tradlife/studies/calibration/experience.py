"""Deaths and exposures that belong together, and the part of them that a fit can use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.data.population import Population, read_population
from tradlife.tabular import names
from tradlife.tabular.files import PathLike

_LOWEST_CRUDE_RATE = 2e-5
_JUMP_OF_AN_OPEN_GROUP = 1.5
"""At old ages each age has less exposure than the one before. A last age with this many times as much is a group."""


@dataclass(frozen=True, eq=False)
class Experience:
    """The deaths and the exposures of one population. ``notices`` says what is left out of them."""

    deaths: Population
    exposures: Population
    notices: list[str]

    def single_ages(self, ages: list[int], years: list[int]) -> list[int]:
        """Those of ``ages`` that are below any open age group. Both files must have them, and all the ``years``."""
        files = self.deaths, self.exposures
        starts = [file.open_ages[year] for file in files for year in years if year in file.open_ages]
        reason = "{0}+ is an open age group, not one age"
        if not starts and (last := self._unmarked_group()) is not None:
            starts, reason = [last], "{0} has far more exposure than the age before, so it must be an open age group"
        if starts and min(starts) <= ages[-1]:
            ages = [age for age in ages if age < min(starts)]
            self.notices.append(f"ages from {min(starts)} are left out: {reason.format(min(starts))}")
        if len(ages) < 2:
            raise InputError(f"the fit needs 2 ages or more below the open age group {min(starts)}+")
        for file in files:
            for kind, wanted, present in (("age", ages, file.counts.index), ("year", years, file.counts.columns)):
                if absent := [value for value in wanted if value not in present]:
                    span = f"{present.min()} to {present.max()}"
                    raise InputError(f"{file.source.name}: it has no {kind} {absent[0]}; its {kind}s run from {span}")
        return ages

    def rates(self, ages: list[int], years: list[int]) -> pd.DataFrame:
        """Death rates, with NaN where there is no logarithm, and without the oldest ages if they have too few."""
        deaths, exposures = (file.counts.loc[ages, years] for file in (self.deaths, self.exposures))
        self._check_sizes(deaths, exposures)
        rates = deaths.where(deaths > 0) / exposures.where(exposures > 0)
        enough = rates.notna().mean(axis="columns") >= 0.5
        kept = enough[::-1].cummax()[::-1]
        if sparse := [*enough.index[kept & ~enough], *rates.columns[rates.isna().all()]] or (
            kept.sum() < 2 and [*enough.index]
        ):
            raise InputError(f"there are too few deaths or exposures at age or year {sparse[0]}; choose others to fit")
        if not kept.all():
            self.notices.append(
                f"ages from {kept.idxmin()} are left out: most of their years have no deaths or no exposure"
            )
        if missing := int(rates[kept].isna().sum().sum()):
            self.notices.append(f"{missing} rates have no deaths, no exposure or no value, and are treated as missing")
        return rates[kept]

    def totals(self, ages: list[int], years: list[int]) -> list[tuple[float, "pd.Series[float]"]]:
        """Each year's deaths in all and its exposures, over the ages that have both in every one of the years."""
        deaths, exposures = (file.counts.loc[ages, years] for file in (self.deaths, self.exposures))
        known = (deaths.notna() & exposures.notna()).all(axis="columns")
        found = [(float(deaths[year][known].sum()), exposures[year].where(known, 0)) for year in years]
        for year, (died, exposed) in zip(years, found, strict=True):
            if not died or not exposed.sum():
                raise InputError(f"{self.deaths.source.name}: {year} has no deaths or no exposure at these ages")
        return found

    def _unmarked_group(self) -> int | None:
        counts = self.exposures.counts
        if len(counts) < 2 or (last := int(counts.index[-1])) < 70:
            return None
        return last if counts.iloc[-1].sum() > _JUMP_OF_AN_OPEN_GROUP * counts.iloc[-2].sum() else None

    def _check_sizes(self, deaths: pd.DataFrame, exposures: pd.DataFrame) -> None:
        """Refuse deaths whose size shows them to be exposures or rates, as a file without a title does not say."""
        name, died, exposed = self.deaths.source.name, np.nansum(deaths), np.nansum(exposures)
        if died >= exposed > 0:
            raise InputError(f"{name} has no fewer deaths than there is exposure; give deaths first")
        if died > 0 and (np.nanmax(deaths) < 1 or died < _LOWEST_CRUDE_RATE * exposed):
            raise InputError(
                f"{name}: its values are too small for numbers of deaths (the largest is {np.nanmax(deaths):.3g}), "
                "and look like death rates; give the deaths themselves"
            )


def read_experience(deaths_file: PathLike, exposures_file: PathLike, sex: str) -> Experience:
    """Read the files of deaths and of exposures, and check that they are of one population."""
    notices: list[str] = []
    deaths = read_population(deaths_file, sex, "deaths", notices)
    exposures = read_population(exposures_file, sex, "exposures", notices)
    first, second = deaths.source.name, exposures.source.name
    if deaths.place and exposures.place and names.fold(deaths.place) != names.fold(exposures.place):
        notices.append(
            f"{first} is for {deaths.place}, but {second} is for {exposures.place}: "
            "unless those are one population, every figure is wrong"
        )
    if deaths.sex and exposures.sex and deaths.sex != exposures.sex:
        raise InputError(f"{first} has the sex {deaths.sex}, but {second} has {exposures.sex}; they must be the same")
    if (deaths.sex is None) != (exposures.sex is None) and (known := deaths.sex or exposures.sex) != "total":
        notices.append(f"{second if deaths.sex else first} does not say which sex it is for, and is taken as {known}")
    return Experience(deaths, exposures, notices)
