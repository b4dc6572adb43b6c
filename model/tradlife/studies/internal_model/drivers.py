"""The internal model's risk drivers: how large each can be, and how they depend on each other.

A driver's value is a multiple of the regime's shock. By default its 99.5% point is 1.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import stats

from tradlife.errors import InputError, Notice
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.regime.schema import LIFE_RISKS, Correlation
from tradlife.studies.internal_model.copulas import CopulaSettings
from tradlife.studies.internal_model.marginals import scipy_distribution
from tradlife.studies.internal_model.sampling import SimulationSettings
from tradlife.tabular import names
from tradlife.tabular.files import PathLike, Source
from tradlife.tabular.table import Floats
from tradlife.tabular.toml_file import Section, read_toml, validated

DRIVERS = (*LIFE_RISKS, "mass_lapse", "interest")
"""The drivers of every book. All but the last are the model's joint stress, in its order."""
ASSET_DRIVERS = ("equity", "property", "spread", "currency", "concentration", "default")
"""The further drivers of a book with holdings or a treaty. Unless it moves funds, each has a linear loss."""
MARKET_DRIVERS = ("interest", *ASSET_DRIVERS[:4])
"""The drivers that move funds, in the order of the model's Economy.markets."""
TWO_SHOCKS = ("lapse", "interest")
"""The drivers that have a shock up and a shock down. Their adverse side is the one that hurts the book more."""
EVENTS = ("catastrophe", "mass_lapse", "concentration", "default")
"""The drivers that are never negative, and are nearly 0 in most years."""
CALIBRATION_LEVEL = 0.995

_EVENT_SPREAD = 1.5
_LARGEST_LEVEL, _LARGEST_EVENT = 2, 10
"""The most that a driver can be, as a multiple of its 99.5% point: one of EVENTS can go further than the others."""


class DriverFile(Section):
    """The tables of a drivers file, each of which changes the internal model's defaults."""

    drivers: dict[str, dict[str, Any]] = Field(default_factory=dict)
    correlations: dict[str, dict[str, Correlation]] = Field(default_factory=dict)
    copula: CopulaSettings = CopulaSettings()
    simulation: SimulationSettings = SimulationSettings()


class _Size(Section):
    size: Annotated[float, Field(ge=0, le=10)] = 1


@dataclass(frozen=True)
class Driver:
    """A distribution, scaled to have its 99.5% point at ``size``, and kept within what the model can take."""

    distribution: Any
    size: float
    lowest: float
    highest: float

    def multiples(self, levels: Any, direction: int = 1) -> Floats:
        """The driver's values at the quantiles ``levels``. With ``direction`` -1, high quantiles are its fall."""
        scaled = self.distribution.ppf(levels) * (direction * self.size / self.distribution.ppf(CALIBRATION_LEVEL))
        return np.asarray(np.clip(scaled, self.lowest, self.highest))


def read_drivers(
    path: PathLike | None, regime: Regime, sources: dict[str, Source], wanted: Sequence[str] = DRIVERS
) -> tuple[DriverFile, dict[str, Driver]]:
    """Read a drivers file, if there is one, and return its settings and each of the ``wanted`` drivers."""
    document: dict[str, Any] = {}
    if path is not None:
        document, sources["drivers"] = read_toml(path, [])
    where = sources["drivers"].name if path else "drivers"
    file = validated(DriverFile, document, where)
    typed = {*file.drivers, *file.correlations, *(name for row in file.correlations.values() for name in row)}
    every = (*DRIVERS, *ASSET_DRIVERS)
    if unknown := sorted(typed - set(every)):
        raise InputError(f"{where}: {names.listed(unknown)} is not one of the drivers {names.listed(every)}")
    if idle := sorted(typed - set(wanted)):
        message = f"{where}: {names.listed(idle)} has no effect on a book without holdings or a treaty"
        warnings.warn(message, Notice, stacklevel=5)
    if file.copula.correlation and len(file.copula.correlation) != len(wanted):
        raise InputError(
            f"{where}, copula: correlation: it must have {len(wanted)} rows of {len(wanted)} numbers, one for each "
            f"driver of this book in order: {names.listed(wanted)}"
        )
    for first, row in file.correlations.items():
        for second, value in row.items():
            if first == second or file.correlations.get(second, {}).get(first, value) != value:
                raise InputError(f"{where}: correlations.{first}.{second} is on the diagonal, or is given twice")
    if file.correlations and (file.copula.correlation or file.copula.kind in ("clayton", "gumbel")):
        raise InputError(f"{where}: [correlations] has no effect with this [copula]")
    return file, {
        name: _driver(name, file.drivers.get(name, {}), regime, f"{where}, drivers.{name}") for name in wanted
    }


def _driver(name: str, settings: dict[str, Any], regime: Regime, where: str) -> Driver:
    shaped = "distribution" in settings
    own = {key: value for key, value in settings.items() if key == "size" or not shaped}
    size = validated(_Size, own, where).size
    distribution = stats.lognorm(_EVENT_SPREAD) if name in EVENTS else stats.norm()
    if shaped:
        distribution = scipy_distribution({key: value for key, value in settings.items() if key != "size"}, where)
        if distribution.ppf(CALIBRATION_LEVEL) <= 0:
            raise InputError(f"{where}: its 99.5% point must be above 0")
    low, high = _possible(name, regime)
    if size > min(high, -low if name in TWO_SHOCKS else high):
        raise InputError(f"{where}: size {size:g} would take a rate outside 0 to 1")
    reach = size * (_LARGEST_EVENT if name in EVENTS else _LARGEST_LEVEL)
    return Driver(distribution, size, max(low, -reach), min(high, reach))


def _possible(name: str, regime: Regime) -> tuple[float, float]:
    """A driver's bounds, between which no rate or amount is negative, and no more than all the policies lapse."""
    shocks = regime.parameters.shocks
    falls = {
        "mortality": shocks.mortality,
        "disability": max(shocks.disability_first, shocks.disability_later),
        "lapse": shocks.lapse_down,
        "expense": shocks.expense,
        "revision": shocks.revision,
    }
    rises = {"longevity": shocks.longevity, "mass_lapse": max(shocks.lapse_mass_retail, shocks.lapse_mass_inst)}
    low, high = (1 / limits[name] if limits.get(name) else math.inf for limits in (falls, rises))
    return 0 if name in EVENTS else -low, high
