"""Works out the cells that a user asks to see. Those of Projection take a pass of their own over the policies."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import RunTotals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.recording.operations import EACH, GROUP, SUM
from tradlife.engine.recording.symbols import Symbol, kind_of
from tradlife.errors import ModelError
from tradlife.valuation.cells import Cell, Values
from tradlife.valuation.groups import Grouping
from tradlife.valuation.job import Job


def with_cells(
    job: Job, totals: RunTotals, passes: Passes, cells: list[Cell], grouping: Grouping | None, tables: dict[str, Any]
) -> dict[str, Any]:
    """The ``tables`` of the second pass, with the cells that were asked for."""
    values = _of_portfolio(job.own_model(totals).Portfolio, [c for c in cells if not c.is_of_policies])
    if summed := [cell for cell in cells if cell.is_of_policies]:
        sums, tables = _of_policies(passes, summed, grouping, tables)
        values |= sums
    return tables | {"cells": {cell.asked: values[cell.asked] for cell in cells}, "_cells": tuple(cells)}


def _of_portfolio(portfolio: Any, cells: Sequence[Cell]) -> Values:
    """The values of some cells of Portfolio, by year."""

    def value(cell: Cell, *t: int) -> float:
        found = getattr(portfolio, cell.name)(*t)
        if kind_of(found) is None or not math.isfinite(found):
            raise _no_number(cell, t, found, "")
        return float(found)

    with formulas_running():
        years = range(portfolio.horizon() + 1)
        return {cell.asked: [value(cell, t) for t in years] if cell.has_t else value(cell) for cell in cells}


def _of_policies(
    passes: Passes, cells: Sequence[Cell], grouping: Grouping | None, tables: Mapping[str, Any]
) -> tuple[Values, dict[str, Any]]:
    """The sums of some cells of Projection, and the ``tables`` of the second pass with a column more for each."""
    figures = partial(_figures, cells, grouping, "per_policy" in tables)
    (found,) = passes.run(figures, "Adding up cells", groups=grouping.codes if grouping else None)
    steps, tables = int(passes.horizons.max()) + 1, dict(tables)
    values: Values = {}
    for cell in cells:
        sums = [float(found.sums[cell.column, t]) for t in range(steps if cell.has_t else 1)]
        values[cell.asked] = sums if cell.has_t else sums[0]
    for name, columns in (("per_policy", found.each), ("groups", found.by_group)):
        if name in tables:
            tables[name] = tables[name].assign(**{cell.column: columns[cell.column, 0] for cell in cells})
    if grouping and grouping.flows and (by_step := [cell.column for cell in cells if cell.has_t]):
        tables["group_cells"] = grouping.by_time(found.by_group, by_step, "step", steps)
    return values, tables


def _figures(
    cells: Sequence[Cell], grouping: Grouping | None, per_policy: bool, policy: Policy
) -> Iterator[tuple[int, Hashable, Any]]:
    projection = policy.projection

    def value(cell: Cell, *t: int) -> Any:
        found = getattr(projection, cell.name)(*t)
        if not isinstance(found, Symbol) and kind_of(found) is None:
            raise _no_number(cell, t, found, f"policy {projection.policy_id()}: ")
        return found

    for t in range(policy.last_step, -1, -1):  # the way that present values build up
        for cell in (cell for cell in cells if cell.has_t or t == 0):
            found = only_if(t <= projection.horizon(), value, cell, t) if cell.has_t else value(cell)
            yield SUM, (cell.column, t), found
            if grouping and (grouping.flows or t == 0):
                yield GROUP, (cell.column, t), found
            if per_policy and t == 0:
                yield EACH, (cell.column, t), found
        if t % policy.steps_per_year == 0:
            policy.year_is_done()


def _no_number(cell: Cell, t: tuple[int, ...], found: Any, where: str) -> ModelError:
    call = f"{cell.space}.{cell.name}({', '.join(map(str, t))})"
    shown = repr(found) if isinstance(found, str | float | None) else f"a {type(found).__name__}"
    return ModelError(f"{where}{call} is {shown}, but a cell in the results must be a number")
