"""The name of an economy: a ScenID, and any words that are joined to it with +. The space Economy explains them."""

import re
from typing import Any, NamedTuple

from tradlife.errors import InputError
from tradlife.tabular import names

MARKET_SHOCKS = ("up", "down", "equity1", "equity2", "property", "spread", "currency")
WORDS = ("va", *MARKET_SHOCKS, "joint", "guaranteed", "paths")
_ONE_PATH = re.compile(r"path\d+")


class Economy(NamedTuple):
    """The parts of an economy's name. The ``words`` are in the order of WORDS."""

    scenario: Any
    words: tuple[str, ...] = ()

    @property
    def name(self) -> Any:
        """The economy's scen_id in the model."""
        return "+".join([str(self.scenario), *self.words]) if self.words else self.scenario

    @property
    def market_shock(self) -> str:
        """The word for the economy's market shock, or "" if it has none."""
        return next((word for word in self.words if word in MARKET_SHOCKS), "")

    @property
    def has_paths(self) -> bool:
        """Whether the economy is on one path, or on all of them at once."""
        return any(word.startswith("path") for word in self.words)

    def on_path(self, values: Any) -> Any:
        """Of a column with a value for each path, the one on the economy's path, or the whole column if it has all."""
        if "paths" in self.words:
            return values
        if not 1 <= (number := int(self.words[-1].removeprefix("path"))) <= len(values):
            raise InputError(f"the economy {self.name!r} has no path: they count from 1 to {len(values):,}")
        return float(values[number - 1, 0])


def economy(scen_id: Any) -> Economy:
    """The economy that a scen_id names. Any of WORDS or a path such as path7 may follow the ScenID."""
    parts, words = scen_id.split("+") if isinstance(scen_id, str) else [], set()
    while len(parts) > 1 and ((word := parts[-1].strip().lower()) in WORDS or _ONE_PATH.fullmatch(word)):
        words.add(parts.pop().strip().lower())
    if not words:
        return Economy(scen_id)
    if len(shocks := [word for word in (*MARKET_SHOCKS, "joint") if word in words]) > 1:
        raise InputError(f"the economy {scen_id!r} has the shocks {names.listed(shocks)}, but it can have only one")
    if len(paths := sorted(word for word in words if word.startswith("path"))) > 1:
        raise InputError(f"the economy {scen_id!r} has {names.listed(paths)}, but it can have only one of them")
    scenario = "+".join(parts).strip()
    ordered = *(word for word in WORDS[:-1] if word in words), *paths
    return Economy(int(scenario) if scenario.isdecimal() else scenario, ordered)
