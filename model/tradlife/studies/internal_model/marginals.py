"""The distribution of one risk: one of SciPy's, or an empirical sample."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from tradlife.errors import InputError
from tradlife.tabular import names
from tradlife.tabular.table import Floats

_EVERYDAY_NAMES = {"normal": "norm", "gaussian": "norm", "lognormal": "lognorm", "exponential": "expon"}


@dataclass(frozen=True)
class Empirical:
    """A distribution in which each value of a sample is equally likely, with the methods that we use of SciPy's."""

    ordered: Floats

    def ppf(self, levels: Any) -> Any:
        """The smallest value that at least this share of the sample does not exceed."""
        return self.ordered[np.maximum(np.ceil(np.asarray(levels) * len(self.ordered)).astype(np.intp) - 1, 0)]

    def mean(self) -> float:
        """The sample's mean."""
        return float(self.ordered.mean())

    def var(self) -> float:
        """The sample's variance."""
        return float(self.ordered.var())


def scipy_distribution(settings: dict[str, Any], where: str) -> Any:
    """Make the SciPy distribution that the key ``distribution`` names, with the other keys as its parameters."""
    parameters = dict(settings)
    name = str(parameters.pop("distribution"))
    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        known = [n for n, member in vars(stats).items() if isinstance(member, stats.rv_continuous)]
        meant = _EVERYDAY_NAMES.get(name.lower()) or names.mistyped(name, known)
        raise InputError(
            f"{where}: {name!r} is not a distribution of scipy.stats" + f"; did you mean {meant}?" * bool(meant)
        )
    if type(family)._ppf is stats.rv_continuous._ppf:
        raise InputError(f"{where}: SciPy finds each quantile of {name} by a slow search; give a sample of it instead")
    shapes = (family.shapes or "").replace(",", " ").split()
    allowed = [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]
    problems = [f"{name} needs {shape}" for shape in shapes if shape not in parameters]
    for key, value in parameters.items():
        if key not in allowed:
            problems.append(f"{name} takes {names.listed(allowed)}, not {key}")
        elif isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
            problems.append(f"{key} is {value!r}, but it should be a number")
    if problems:
        raise InputError(f"{where}: {problem}" for problem in problems)
    frozen = family(**parameters)
    with np.errstate(all="ignore"):
        if not np.isfinite(frozen.ppf([0.001, 0.999])).all():
            given = names.listed(f"{key} = {value}" for key, value in parameters.items())
            raise InputError(f"{where}: {name} is impossible with {given}")
    return frozen
