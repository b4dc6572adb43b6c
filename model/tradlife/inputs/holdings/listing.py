"""A list of holdings while it is being checked, and how a notice names some of its rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tradlife.inputs.extracts.row_ids import name_rows
from tradlife.tabular import names
from tradlife.tabular.table import Floats, Mask, Table


@dataclass
class Listing:
    """The table, with each row's id and market value."""

    table: Table
    ids: Any
    values: Floats

    def __post_init__(self) -> None:
        name_rows(self.table, "asset", self.ids)

    def rows(self, wanted: Mask) -> "Listing":
        """A list of some of the rows."""
        return Listing(self.table.rows(wanted), self.ids[wanted], self.values[wanted])

    def notice_of(self, rows: Mask, what: str) -> None:
        """Name the first holding that has something, and give the count and the value of all that have."""
        if len(found := np.flatnonzero(rows)):
            others = f" (and {len(found) - 1:,} more)" if len(found) > 1 else ""
            worth = np.nansum(self.values[found])
            self.table.notice(f"asset {self.ids[found[0]]}{others}: {what} (worth {worth:,.0f})")

    def named(self, rows: Mask) -> str:
        """The holdings with their values, the largest first."""
        found = sorted(np.flatnonzero(rows), key=lambda row: -abs(self.values[row]))
        return names.first_few([f"{self.ids[row]} ({self.values[row]:,.0f})" for row in found], 20)
