"""What to value, as the user named it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from tradlife.inputs.data.adjustment import Va, checked_va
from tradlife.inputs.paths.for_book import Paths, checked_choice
from tradlife.tabular.files import PathLike, Source


@dataclass(frozen=True)
class Entity:
    """Whose valuation it is, as a run file says. None of this moves a figure."""

    name: str | None = None
    date: datetime.date | None = None
    currency: str | None = None
    source: Source | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Subject:
    """Built once, from options, arguments or a run file. ``tradlife.value`` explains each field."""

    book: PathLike | None = None
    policies: PathLike | pd.DataFrame | None = None
    regime: PathLike | None = None
    scenario: int = 1
    curve: PathLike | None = None
    country: str | None = None
    model: PathLike | None = None
    ufr: float | None = None
    alpha: float | None = None
    assets: PathLike | pd.DataFrame | None = None
    method: str | None = None
    """None unless the user has asked for one."""
    cells: Sequence[str] = ()
    sensitivities: dict[str, dict[str, float]] = field(default_factory=dict)
    """A run file's own sensitivities by name, each with its changes to the references of the space Sensitivity."""
    entity: Entity = field(default_factory=Entity)
    is_opening: bool = False
    """The earlier run of a change, which rightly leaves later edits unused."""
    va: Va = None
    paths: Paths = None
    seed: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "va", checked_va(self.va))
        for name, value in zip(("paths", "seed"), checked_choice(self.paths, self.seed), strict=True):
            object.__setattr__(self, name, value)

    def seeded(self, seed: int | None) -> "Subject":
        """The subject with a simulation's seed for its paths too, if they are generated."""
        return replace(self, seed=seed) if seed is not None and isinstance(self.paths, int) else self
