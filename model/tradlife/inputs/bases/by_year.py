"""The tables that run by year: AsmpByDuration, Scenarios, AssetCashFlows and Overheads."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tradlife.inputs.bounds import SIGNED_AMOUNT
from tradlife.inputs.layout import ASSET_FLOWS, BY_DURATION, OVERHEADS, SCENARIOS
from tradlife.inputs.own_inputs import Own
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular import names, units
from tradlife.tabular.grid import Grid
from tradlife.tabular.names import Label
from tradlife.tabular.sequence import Positions, in_sequence
from tradlife.tabular.table import Bounds, Table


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
        self.used[name] = self._rates(self._table, name, bounds)
        return name

    def own_columns(self) -> dict[str, Own]:
        """The columns that no assumption of the model names, which the user's own may."""
        found = {}
        for name in set(self._names.values()) - self.used.keys() if self._order is not None else ():
            table = self._table.unchecked()
            rates = self._rates(table, name, replace(SIGNED_AMOUNT, unit="decimals"))
            found[name] = Own(rates, tuple(table.findings.problems))
        return found

    def _rates(self, table: Table, name: str, bounds: Bounds) -> YearlyRates:
        table.require(name)
        rates = table.with_cells(name, units.split(name).convert(table, "a rate", bounds)).numbers(name, bounds)
        return YearlyRates(tuple(rates[self._order].ravel().tolist()))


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


def read_overheads(grid: Grid | None) -> dict[int, float]:
    """The amount of each year that has one."""
    if grid is None or not grid.rows or (table := OVERHEADS.filled_table(grid)) is None:
        return {}
    years, amounts = OVERHEADS["Year"].read(table), OVERHEADS["Amount"].read(table)
    is_again = pd.Series(years).duplicated().to_numpy() & ~np.isnan(years)
    table.report(is_again, lambda i: f"Year {years[i]:.0f} is in an earlier row too; give each year's total once")
    found = {int(year): float(amount) for year, amount in zip(years, amounts, strict=True) if year >= 0 and amount > 0}
    if found and 0 not in years:
        table.notice("there is no Year 0, so the first year after the valuation date has no overheads")
    elif found and len(table) == 1:
        table.notice("it has only Year 0, and its last row does not continue, so later years have no overheads")
    return found
