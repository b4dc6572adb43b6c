"""The tables that run by year: AsmpByDuration, Scenarios and AssetCashFlows."""

import numpy as np

from tradlife.inputs.layout import ASSET_FLOWS, BY_DURATION, SCENARIOS
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular import names, units
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label
from tradlife.tabular.sequence import Positions, in_sequence
from tradlife.tabular.table import Bounds


class DurationTable:
    """AsmpByDuration. A column is checked when an assumption names it, as its use sets its bounds."""

    def __init__(self, grid: Grid | None) -> None:
        self.used: dict[str, YearlyRates] = {}
        self._names: dict[str, str] = {}
        self._order: Positions | None = None
        if grid is not None:
            self._table = grid.table(BY_DURATION.headers())
            others = BY_DURATION.recognise(self._table)
            self._names = {name.casefold(): name for name in self._table.columns if name != "Year"}
            if others is not None:
                self._table.require("Year")
                years = BY_DURATION["Year"].read(self._table)
                self._order = in_sequence(self._table, "Year", years, start=0)

    def use(self, typed: str, bounds: Bounds) -> str:
        """The proper name of the column that an assumption refers to. Raises ValueError if there is none."""
        name = typed if typed in self._names.values() else self._names.get(typed.casefold())
        if name is None:
            columns = names.listed(self._names.values()) or "none"
            raise ValueError(f"is neither a number nor a column of AsmpByDuration, which has {columns}")
        self._table.require(name)
        cells = units.split(name).convert(self._table, "a rate", bounds)
        rates = self._table.with_cells(name, cells).numbers(name, bounds)
        if self._order is not None:
            self.used[name] = YearlyRates(tuple(rates[self._order].tolist()))
        return name


def read_scenarios(grid: Grid) -> dict[Label, YearlyRates]:
    """The one-year forward rates of each scenario."""
    if (table := SCENARIOS.filled_table(grid)) is None:
        return {}
    if not len(table):
        table.problem("it has no rows")
    ids, years, rates = (SCENARIOS[name].read(table) for name in ("ScenID", "Year", "IntRate"))
    scenarios = {}
    for code, scen_id in enumerate(ids.categories):
        order = in_sequence(table, "Year", years, 0, np.flatnonzero(ids.codes == code))
        if order is not None:
            scenarios[scen_id] = YearlyRates(tuple(rates[order].tolist()))
    return scenarios


def read_asset_flows(grid: Grid | None) -> dict[int, float]:
    """The amount received at each time. Rows of the same year, such as two bonds, add up."""
    if grid is None or not grid.rows or (table := ASSET_FLOWS.filled_table(grid)) is None:
        return {}
    flows: dict[int, float] = {}
    for year, amount in zip(ASSET_FLOWS["Year"].read(table), ASSET_FLOWS["CashFlow"].read(table), strict=True):
        if not np.isnan(year):
            flows[int(year)] = flows.get(int(year), 0.0) + float(amount)
    return flows
