"""The checked list of holdings."""

import datetime
from dataclasses import dataclass, field
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.holding_types import TYPES
from tradlife.tabular import names


@dataclass(frozen=True, eq=False)
class Holdings:
    """The holdings that the model charges: each column as plain values, with None for a number that is not given."""

    where: str = "Assets"
    places: dict[str, int] = field(default_factory=dict)
    """By id, the holding's place in the columns."""
    columns: dict[str, list[Any]] = field(default_factory=dict)
    set_aside: dict[str, list[float]] = field(default_factory=dict)
    """The values of the rows that count only in the balance sheet, by the constant that they are added to."""
    currency: str | None = None
    date: datetime.date | None = None
    """The currency and the date that the list itself says it has."""
    aside_by_fund: dict[str, float] = field(default_factory=dict)
    """The net value of the rows that are set aside, by the Fund that they give."""

    def __len__(self) -> int:
        return len(self.places)

    def value(self, asset: object, column: str) -> Any:
        """A holding's cell in a column. An id that looks like a number may be given as one."""
        place = self.places.get(asset if isinstance(asset, str) else str(asset))
        if place is None:
            some = names.listed([*self.places][:3]) or "none"
            raise InputError(f"{self.where}: there is no holding {asset!r}; the first ids are {some}")
        return self.columns[column][place]

    def additions(self) -> dict[str, float]:
        """What the rows that are set aside add to OtherAssets and to OtherLiabilities."""
        return {name: abs(sum(values)) for name, values in self.set_aside.items()}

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
        sums |= {f"in {name}": {"rows": len(v), "market_value": sum(v)} for name, v in self.set_aside.items()}
        return {kind: figures for kind, figures in sums.items() if figures["rows"]}
