"""The time value of the guarantees by line and by group, with its standard error.

The fit ties the paths together, so the spread of single paths' values says little of the error of their mean. Instead
each section of the set is fitted and valued by itself, and the spread of the sections gives the error.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.figures import Policy
from tradlife.engine.passes.replay import Outcome
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import for_variants
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.recording.operations import GROUP, SUM
from tradlife.inputs.paths.path_set import PathSet
from tradlife.valuation.groups import Grouping
from tradlife.valuation.result import LINES


def with_time_value(
    passes: Passes, portfolio: Any, grouping: Grouping | None, tables: dict[str, Any]
) -> dict[str, Any]:
    """The ``tables`` of the second pass, with the fields of a Valuation that only a run on paths has."""
    assert passes.paths is not None
    sections = passes.paths.sections()
    outcomes, sizes = bels_on(passes, sections, "Measuring the error", grouping), list(map(len, sections))
    bels = pd.DataFrame([outcome.sums for outcome in outcomes])
    bels["other"] = bels["bel"] - bels["with_profit"] - bels["unit_linked"]
    with formulas_running():
        values = {name: line.read(portfolio) - line.read(portfolio.central()) for name, line in LINES.items()}
    errors = {name: float(standard_error(bels[name].to_numpy(), sizes)) for name in bels}
    if grouping:
        by_group = standard_error(np.array([outcome.by_group["bel"] for outcome in outcomes]), sizes)
        tables = tables | {"groups": tables["groups"].assign(time_value_error=by_group)}
    return tables | {
        "time_value_error": errors["bel"],
        "time_value_by_line": {name: {"value": value, "error": errors[name]} for name, value in values.items()},
    }


def bels_on(passes: Passes, sets: Sequence[PathSet], activity: str, grouping: Grouping | None = None) -> list[Outcome]:
    """The policies' BEL on each of some sets of paths: in all, for the two lines of savings, and by any group."""
    variants = [Variant(paths=each, number=number) for number, each in enumerate(sets)]
    figures, groups = partial(_figures, grouping is not None), grouping.codes if grouping else None
    return for_variants(passes.moved("paths"), figures, activity, variants, groups)


def standard_error(means: Any, sizes: Any) -> Any:
    """The standard error of a mean over all the paths, from the ``means`` of sections that have those ``sizes``."""
    gaps = means - np.average(means, axis=0, weights=sizes)
    return np.sqrt(np.average(gaps**2, axis=0, weights=sizes) / (len(sizes) - 1))


def _figures(by_group: bool, policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    totals = policy.totals
    yield SUM, "bel", totals.bel_today()
    yield SUM, "with_profit", totals.bel_with_profit()
    yield SUM, "unit_linked", totals.bel_linked(0)
    if by_group:
        yield GROUP, "bel", totals.bel_today()
