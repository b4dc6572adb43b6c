"""Actuals: the ledger's cash since the opening date, which only the analysis of change reads."""

import math
from dataclasses import dataclass

from tradlife.inputs.layout import ACTUALS
from tradlife.inputs.layout.kinds import LEDGER_ITEMS
from tradlife.tabular.grid import Grid


@dataclass(frozen=True)
class Actual:
    """One item of cash, positive if it came in, and the part of it from new business: NaN if that is not given."""

    amount: float
    new_business: float


def read_actuals(grid: Grid | None) -> dict[str, Actual]:
    """The cash that the table gives, by item."""
    if grid is None or not grid.rows or (table := ACTUALS.filled_table(grid)) is None:
        return {}
    items, amounts, parts = (ACTUALS[name].read(table) for name in ("Item", "Amount", "NewBusiness"))
    found: dict[str, Actual] = {}
    for row, typed in enumerate(items):
        if typed not in LEDGER_ITEMS:
            continue
        item, sign = LEDGER_ITEMS[typed]
        if typed in items[:row]:
            table.problem(f"{typed} is given twice; give its total in one row", row)
        elif item in ("income", "capital") and parts[row] > 0:
            table.problem(f"{typed} has no part from new business; leave NewBusiness blank", row)
        elif parts[row] > amounts[row]:
            table.problem(f"NewBusiness is a part of Amount, but {parts[row]:,.0f} is over {amounts[row]:,.0f}", row)
        before = found.get(item, Actual(0.0, math.nan))
        found[item] = Actual(before.amount + sign * float(amounts[row]), sign * float(parts[row]))
    return found
