"""The tables that run by year: AsmpByDuration, Scenarios and AssetCashFlows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tradlife.inputs import names
from tradlife.inputs.grid import Grid
from tradlife.inputs.names import Label
from tradlife.inputs.table import SIGNED_AMOUNT, SIGNED_RATE, YEARS, Bounds, Floats, Table

Positions = NDArray[np.intp]


@dataclass(frozen=True)
class YearlyRates:
    """Rates from year 0, of which the last continues."""

    rates: tuple[float, ...]

    def rate(self, year: int) -> float:
        """The rate of a year."""
        if year < 0:
            raise ValueError(f"year {year} is before the start: years count from 0")
        return self.rates[min(year, len(self.rates) - 1)]


def in_sequence(
    table: Table, column: str, years: Floats, start: int | None = None, rows: Positions | None = None
) -> Positions | None:
    """``rows`` in the order of their years, or None, with the reason reported, if any is missing or repeated."""
    rows = np.arange(len(table)) if rows is None else rows
    if not len(rows):
        table.problem("it has no rows")
        return None
    if np.isnan(years[rows]).any():
        return None
    rows = rows[np.argsort(years[rows], kind="stable")]
    before = np.concatenate([[years[rows[0]] - 1 if start is None else start - 1], years[rows[:-1]]])
    faults = np.flatnonzero(years[rows] != before + 1)
    for i in faults:
        year, expected = years[rows[i]], before[i] + 1
        if i == 0:
            cause = f"{column} starts at {year:.0f}; it must start at {start}"
        elif year < expected:
            cause = f"{column} {year:.0f} is already in row {table.row_numbers[rows[i - 1]]}"
        else:
            cause = f"{column} jumps from {before[i]:.0f} to {year:.0f}; every one between needs a row"
        table.problem(cause, int(rows[i]))
    return None if len(faults) else rows


class DurationTable:
    """AsmpByDuration. A column is checked when an assumption names it, as its use sets its bounds."""

    def __init__(self, grid: Grid | None) -> None:
        self.used: dict[str, YearlyRates] = {}
        self._names: dict[str, str] = {}
        self._order: Positions | None = None
        if grid is not None:
            self._table = grid.table(["Year"])
            others = self._table.recognise(["Year"])
            self._names = {name.casefold(): name for name in self._table.columns if name != "Year"}
            if others is not None:
                self._table.require("Year")
                years = self._table.numbers("Year", YEARS)
                self._order = in_sequence(self._table, "Year", years, start=0)

    def use(self, typed: str, bounds: Bounds) -> str:
        """The proper name of the column that an assumption refers to. Raises ValueError if there is none."""
        name = typed if typed in self._names.values() else self._names.get(typed.casefold())
        if name is None:
            columns = names.listed(self._names.values()) or "none"
            raise ValueError(f"is neither a number nor a column of AsmpByDuration, which has {columns}")
        self._table.require(name)
        rates = self._table.numbers(name, bounds)
        if self._order is not None:
            self.used[name] = YearlyRates(tuple(rates[self._order].tolist()))
        return name


def read_scenarios(grid: Grid) -> dict[Label, YearlyRates]:
    """The one-year forward rates of each scenario."""
    columns = ["ScenID", "Year", "IntRate"]
    table = grid.table(columns)
    if table.recognise(columns) is None:
        return {}
    for column in columns:
        table.require(column)
    if not len(table):
        table.problem("it has no rows")
    ids, years, rates = (
        table.labels("ScenID"),
        table.numbers("Year", YEARS),
        table.numbers("IntRate", SIGNED_RATE),
    )
    scenarios = {}
    for code, scen_id in enumerate(ids.categories):
        order = in_sequence(table, "Year", years, 0, np.flatnonzero(ids.codes == code))
        if order is not None:
            scenarios[scen_id] = YearlyRates(tuple(rates[order].tolist()))
    return scenarios


def read_asset_flows(grid: Grid | None) -> dict[int, float]:
    """The amount received at each time. Rows of the same year, such as two bonds, add up."""
    columns = ["Year", "CashFlow"]
    if grid is None or not grid.rows or (table := grid.table(columns)).recognise(columns) is None:
        return {}
    for column in columns:
        table.require(column)
    flows: dict[int, float] = {}
    for year, amount in zip(table.numbers("Year", YEARS), table.numbers("CashFlow", SIGNED_AMOUNT), strict=True):
        if not np.isnan(year):
            flows[int(year)] = flows.get(int(year), 0.0) + float(amount)
    return flows
