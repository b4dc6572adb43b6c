"""A set of risk-neutral paths, as the model's cells see it."""

import builtins
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tradlife.tabular.files import Source
from tradlife.tabular.table import Floats

if TYPE_CHECKING:
    from tradlife.inputs.paths.generator import Generator

CLASSES = ("equity", "property", "bond")
"""The classes of asset that have an index."""
SECTIONS = 20
FEWEST_PATHS = 2
MOST_PATHS = 100_000


def section_edges(count: int) -> list[int]:
    """Where each section of a set starts, and where the last ends. A section has at least four paths, if two can.

    The edges are even, so that the two paths of an antithetic pair stay together. They depend on the count alone,
    so a generated set has the same sections when it is read back from a file.
    """
    if count < 4:
        return [0, count // 2, count]
    parts = max(2, min(16 if count.bit_count() == 1 else SECTIONS, count // 4))  # Sobol points are best in powers of 2
    return [2 * (count // 2 * n // parts) for n in range(parts)] + [count]


@dataclass(frozen=True, eq=False, repr=False)
class PathSet:
    """Each array has a row for each path and a column for each year from 0, at which all are 1."""

    name: str
    deflator: Floats
    """1 over the cash account."""
    equity: Floats
    property: Floats
    bond: Floats
    """Total-return indices. One that was not given is the cash account."""
    source: Source | None = None
    """The file, or None if the paths were generated."""
    notices: tuple[str, ...] = ()
    classes: tuple[str, ...] = CLASSES
    """Those of CLASSES whose index was given."""
    generator: "Generator | None" = None
    """What made the paths, or None if they were read."""

    def __len__(self) -> int:
        return len(self.deflator)

    def __repr__(self) -> str:
        return f"<{len(self):,} paths of {self.years} years: {self.name}>"

    @builtins.property
    def years(self) -> int:
        """The last year that the paths have."""
        return int(self.deflator.shape[1]) - 1

    def described(self) -> dict[str, Any]:
        """What the record of a run says of the paths. A file has no seed, constants or bond_term."""
        made = {name: getattr(self.generator, name, None) for name in ("seed", "constants", "bond_term")}
        return {"name": self.name, "count": len(self), "years": self.years, **made}

    def table(self) -> pd.DataFrame:
        """The paths as a file has them, with a row for each path and year from 1."""
        rows = pd.MultiIndex.from_product([range(1, len(self) + 1), range(1, self.years + 1)], names=["Path", "Year"])
        columns = {name.title(): getattr(self, name)[:, 1:].ravel() for name in ("deflator", *self.classes)}
        return pd.DataFrame(columns, rows)

    def take(self, rows: slice) -> "PathSet":
        """Some of the paths, as a set of their own."""
        return replace(
            self, notices=(), generator=None, **{name: getattr(self, name)[rows] for name in ("deflator", *CLASSES)}
        )

    def sections(self) -> list["PathSet"]:
        """The set cut into consecutive parts. The spread of their values gives a standard error."""
        return [self.take(slice(start, end)) for start, end in pairwise(section_edges(len(self)))]

    def with_volatilities(self, equity: float = 1.0, property: float = 1.0, rates: float = 1.0) -> "PathSet":
        """The same paths with each volatility multiplied by a factor.

        Generated ones are made again from the same draws. Those of a file have their logs stretched and their means
        kept, which comes to the same if they are lognormal with Gaussian rates.
        """
        if self.generator:
            factors = {"EquityVolatility": equity, "PropertyVolatility": property, "RateVolatility": rates}
            return self.generator.scaled(**factors).paths()
        deflator, indices = _stretched(self.deflator, rates), {}
        for name, factor in zip(CLASSES, (equity, property, rates), strict=True):
            deflated = self.deflator * getattr(self, name)
            growth = _stretched(deflated[:, 1:] / deflated[:, :-1], factor)
            indices[name] = np.hstack([deflated[:, :1], growth.cumprod(axis=1)]) / deflator
        return replace(
            self, deflator=deflator, equity=indices["equity"], property=indices["property"], bond=indices["bond"]
        )

    def is_random(self, name: str) -> bool:
        """Whether the "deflator", or a class's index over cash, differs between the paths by more than rounding."""
        values = self.deflator if name == "deflator" else self.deflator * getattr(self, name)
        return bool(np.log(values).std(axis=0).max() > 1e-4)


def _stretched(values: Floats, factor: float) -> Floats:
    """Values by path and year whose logs are ``factor`` times as far apart, with each year's mean as it was."""
    powers = values**factor
    return np.asarray(powers * (values.mean(axis=0) / powers.mean(axis=0)))
