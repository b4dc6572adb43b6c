"""The second pass of a run: each policy's own figures, its shares of the book's, and the groups' sums."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from tradlife.engine.older_models import completed
from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.recording.operations import EACH, GROUP
from tradlife.models.plan import release_of
from tradlife.valuation.columns import Column
from tradlife.valuation.groups import Grouping


def second_pass(
    passes: Passes, columns: dict[str, Column], grouping: Grouping | None, per_policy: bool
) -> dict[str, pd.DataFrame | None]:
    """The tables of a Valuation by policy and by group. The model of the ``passes`` must have the book's totals."""
    figures = partial(_figures, columns, grouping, per_policy, release_of(passes.plan))
    (found,) = passes.run(figures, "Allocating", groups=grouping.codes if grouping else None)
    book, tables = passes.book, dict[str, pd.DataFrame | None]()
    if grouping:
        years = passes.horizons.max() // book.steps_per_year() + 1
        tables |= {
            "groups": grouping.sums(found.by_group),
            "group_cash_flows": grouping.cash_flows(found.by_group, years),
        }
    if per_policy:
        tables["per_policy"] = pd.DataFrame(
            found.each, pd.Index(book.policies.columns["Policy"], name="Policy"), copy=False
        )
    return tables


def _figures(
    columns: dict[str, Column], grouping: Grouping | None, per_policy: bool, release: str, policy: Policy
) -> Iterator[tuple[int, Hashable, Any]]:
    projection = completed(policy.projection, "Projection", release)
    shares = completed(policy.model.Allocation[policy.idx], "Allocation", release)
    totals, k = policy.totals, policy.steps_per_year
    for t in range(policy.last_step // k, -1, -1):  # the way that present values build up
        projection.bel(t * k), shares.risk_margin_share(t)
        if per_policy:
            projection.margin_from(0, t * k)
        for name in grouping.flows if grouping else ():
            yield GROUP, (name, t), only_if(t <= totals.horizon(), getattr(totals, name), t)
        if t:
            policy.year_is_done()
    for name, column in columns.items():
        if per_policy:
            yield EACH, name, column.read(projection, shares)
        if grouping and column.is_summed:
            yield GROUP, name, column.read(projection, shares)
