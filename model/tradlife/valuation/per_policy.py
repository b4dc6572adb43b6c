"""The second pass of a run: each policy's own figures, its shares of the book's, and the groups' sums."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.recording.operations import EACH, GROUP
from tradlife.inputs.regime.schema import LIFE_RISKS, stress_name
from tradlife.valuation.groups import Grouping

_NOT_ADDITIVE = ("lapse", "life_standalone", "risk_margin_standalone")


def second_pass(passes: Passes, grouping: Grouping | None, per_policy: bool) -> dict[str, pd.DataFrame | None]:
    """The fields of a Valuation. The model of the ``passes`` must have the book's totals."""
    figures = partial(_figures, grouping, per_policy, passes.book.is_given("Treaty"))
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
    grouping: Grouping | None, per_policy: bool, has_treaty: bool, policy: Policy
) -> Iterator[tuple[int, Hashable, Any]]:
    projection, totals, shares, k = (
        policy.projection,
        policy.totals,
        policy.model.Allocation[policy.idx],
        policy.steps_per_year,
    )
    pv_reins = projection.pv_reins if has_treaty else lambda _: 0.0
    for t in range(policy.last_step // k, -1, -1):  # the way that present values build up
        projection.pv_net_cf(t * k), pv_reins(t * k), shares.risk_margin_share(t)
        if per_policy:
            projection.margin_from(0, t * k)
        for name in grouping.flows if grouping else ():
            yield GROUP, (name, t), only_if(t <= totals.horizon(), getattr(totals, name), t)
        if t:
            policy.year_is_done()
    cells: dict[str, Callable[[], Any]] = {
        "count": lambda: projection.pols_if(0),
        "bel": lambda: pv_reins(0) - projection.pv_net_cf(0),
        **{name: partial(projection.risk_life_sub, 0, risk) for risk, name in enumerate(LIFE_RISKS, 1)},
        **{stress_name(r, s): partial(projection.risk_lapse, 0, s) for r, s in projection.stresses() if s},
        "life_standalone": lambda: projection.risk_life(0),
        "risk_margin_standalone": lambda: projection.risk_margin(0),
        "life_share": lambda: shares.life_share(0),
        "risk_margin_share": lambda: shares.risk_margin_share(0),
        **({"pv_reins": lambda: pv_reins(0)} if has_treaty else {}),
    }
    for name, cell in cells.items():
        if per_policy:
            yield EACH, name, cell()
        if grouping and name not in _NOT_ADDITIVE:
            yield GROUP, name, cell()
