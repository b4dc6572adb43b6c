"""Reads today's spot rates off the cells of Portfolio: basic and with the VA, as they are and shocked."""

import math
from typing import Any

import pandas as pd

from tradlife.inputs.data.curve import EXTENDED_TO

CURVES = {
    "basic": "Basic",
    "up": "Rates up",
    "down": "Rates down",
    "with_va": "With the VA",
    "up_va": "Rates up, with the VA",
    "down_va": "Rates down, with the VA",
}
"""The label of each curve, by its column."""


def read_curves(portfolio: Any, has_va: bool, is_shipped: bool) -> pd.DataFrame:
    """The curves by maturity. The columns with the VA are blank where there is none."""
    shocks, rows = (portfolio.InterestShockID.UP, portfolio.InterestShockID.DOWN), []
    for maturity in range(1, EXTENDED_TO + 1):
        try:
            row = [portfolio.spot_rate(0, maturity), *(portfolio.spot_shocked(0, maturity, s) for s in shocks)]
            row += [portfolio.spot_liability(0, maturity, s) if has_va else math.nan for s in (0, *shocks)]
        except Exception:  # an edited formula need not have rates past the last cash flow
            if is_shipped or maturity <= portfolio.last_flow():
                raise
            break
        rows.append(row)
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="maturity"), list(CURVES), dtype=float)
