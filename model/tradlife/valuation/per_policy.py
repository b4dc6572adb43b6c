"""The second pass of a run: each policy's own figures, its shares of the book's, and the groups' sums."""

from collections.abc import Hashable, Iterable, Iterator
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
    groups, release = grouping.codes if grouping else None, release_of(passes.plan)
    central = {name: each for name, each in columns.items() if not passes.paths or each.is_central or name == "bel"}
    (found,) = passes.run(partial(_figures, central, grouping, per_policy, release), "Allocating", groups=groups)
    if passes.paths:
        others = {name: column for name, column in columns.items() if not column.is_central}
        figures = partial(_today, others, grouping, per_policy, release)
        (means,) = passes.moved("paths").run(figures, "Allocating on paths", groups=groups)
        found.each = _with_means(found.each, means.each, columns)
        found.by_group = _with_means(found.by_group, means.by_group, columns)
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


def _with_means(central: dict[Hashable, Any], means: dict[Hashable, Any], order: Iterable[str]) -> dict[Hashable, Any]:
    """The figures of the central path, with those that are means over the paths in their place, and the time value."""
    both = central | means
    time_value: dict[Hashable, Any] = {"time_value": means["bel"] - central["bel"]} if means else {}
    return {**{name: both[name] for name in order if name in both}, **both, **time_value}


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
    yield from _today(columns, grouping, per_policy, release, policy)


def _today(
    columns: dict[str, Column], grouping: Grouping | None, per_policy: bool, release: str, policy: Policy
) -> Iterator[tuple[int, Hashable, Any]]:
    projection = completed(policy.projection, "Projection", release)
    shares = completed(policy.model.Allocation[policy.idx], "Allocation", release)
    for name, column in columns.items():
        if per_policy:
            yield EACH, name, column.read(projection, shares)
        if grouping and column.is_summed:
            yield GROUP, name, column.read(projection, shares)
