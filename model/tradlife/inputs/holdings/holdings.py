"""The checked list of holdings."""

from dataclasses import dataclass, field
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.holding_types import TYPES
from tradlife.tabular import names


@dataclass(frozen=True, eq=False)
class Holdings:
    """Each column as plain values, with None for a number that is not given."""

    where: str = "Assets"
    places: dict[str, int] = field(default_factory=dict)
    """By id, the holding's place in the columns."""
    columns: dict[str, list[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.places)

    def value(self, asset: object, column: str) -> Any:
        """One cell. An id that looks like a number may be given as one."""
        place = self.places.get(asset if isinstance(asset, str) else str(asset))
        if place is None:
            some = names.listed([*self.places][:3]) or "none"
            raise InputError(f"{self.where}: there is no holding {asset!r}; the first ids are {some}")
        return self.columns[column][place]

    def longest(self) -> float:
        """The years to the last bond's maturity."""
        pairs = zip(self.columns.get("Maturity", ()), self.columns.get("ModDuration", ()), strict=True)
        return max((duration or 0 if years is None else years for years, duration in pairs), default=0)

    def by_type(self) -> dict[str, dict[str, float]]:
        """Rows and market values, to tie back to the ledger."""
        sums: dict[str, dict[str, float]] = {kind: {"rows": 0, "market_value": 0.0} for kind in TYPES}
        for kind, value in zip(self.columns.get("Type", ()), self.columns.get("MarketValue", ()), strict=True):
            sums[kind]["rows"] += 1
            sums[kind]["market_value"] += value
        return {kind: figures for kind, figures in sums.items() if figures["rows"]}
