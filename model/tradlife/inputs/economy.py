"""The name of an economy: a ScenID, and any words that are joined to it with +. The space Economy explains them."""

from typing import Any, NamedTuple

from tradlife.errors import InputError
from tradlife.tabular import names

MARKET_SHOCKS = ("up", "down", "equity1", "equity2", "property", "spread", "currency")
WORDS = ("va", *MARKET_SHOCKS, "guaranteed")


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


def economy(scen_id: Any) -> Economy:
    """The economy that a scen_id names. Whatever is not one of WORDS at its end is the ScenID."""
    parts, words = scen_id.split("+") if isinstance(scen_id, str) else [], set()
    while len(parts) > 1 and parts[-1].strip().lower() in WORDS:
        words.add(parts.pop().strip().lower())
    if not words:
        return Economy(scen_id)
    if len(shocks := [word for word in MARKET_SHOCKS if word in words]) > 1:
        raise InputError(f"the economy {scen_id!r} has the shocks {names.listed(shocks)}, but it can have only one")
    scenario = "+".join(parts).strip()
    return Economy(int(scenario) if scenario.isdecimal() else scenario, tuple(word for word in WORDS if word in words))
