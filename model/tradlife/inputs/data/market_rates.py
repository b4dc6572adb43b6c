"""A curve file with weights: the market's rates, from which the rules of 2027 make the curve."""

from dataclasses import dataclass, field, replace

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bounds import RATE
from tradlife.inputs.data.curve_layouts import WEIGHT
from tradlife.tabular.table import Floats, Table


@dataclass(frozen=True)
class MarketRates:
    """Zero rates and their weights by maturity, with any UFR and alpha that were given for them."""

    rates: dict[int, float]
    weights: dict[int, float]
    """Only those above 0."""
    ufr: float | None
    alpha: float | None
    where: str = field(compare=False)
    rows: dict[int, int] = field(compare=False)

    def checked(self, point: int) -> "MarketRates":
        """These rates, provided that they fit a regime's first smoothing point."""
        advice = "For another point, set interest.first_smoothing_point in a regime file"
        problems = [
            f"{self.where} row {self.rows[maturity]}: maturity {maturity} has a weight of {weight:g}, but weights "
            f"start at the first smoothing point, {point} years. {advice}"
            for maturity, weight in self.weights.items()
            if maturity < point
        ]
        if point not in self.rates:
            problems.append(f"{self.where}: it has no rate at the first smoothing point, {point} years. {advice}")
        if problems:
            raise InputError(problems)
        return self


def read_market(table: Table, maturities: Floats, spots: Floats, ufr: float | None, alpha: float | None) -> MarketRates:
    """The market rates of a table with weights, of which a blank one is 0."""
    table.report(maturities % 1 > 0, lambda i: f"maturity {maturities[i]:g} is not whole, as with weights it must be")
    weights = np.nan_to_num(table.numbers(WEIGHT, replace(RATE, hint="; write 33% as 0.33")))
    table.findings.raise_problems()
    if abs(weights.sum() - 1) > 1e-9:
        raise InputError(f"{table.where}: the weights add up to {weights.sum():.10g}, but they must add up to 1")
    years = maturities.astype(int).tolist()
    weighted = {year: weight for year, weight in zip(years, weights.tolist(), strict=True) if weight}
    rows = dict(zip(years, map(int, table.row_numbers), strict=True))
    return MarketRates(dict(zip(years, spots.tolist(), strict=True)), weighted, ufr, alpha, table.where, rows)
