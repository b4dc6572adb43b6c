"""What the policies have paid and been paid in the period. The arithmetic is that of the space PolicyMovement."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.figures import Policy
from tradlife.engine.passes.runner import Passes
from tradlife.engine.recording.operations import EACH, SUM
from tradlife.inputs.actuals import Actual
from tradlife.studies.change import rolling
from tradlife.valuation.job import Job
from tradlife.valuation.saved_model import load_model
from tradlife.valuation.valuation import Valuer

ITEMS = ("premiums", "claims", "expenses", "reins_premiums", "recoveries")
CAUSES = {"deaths": "death", "surrenders": "surrender", "other": "maturity"}
"""Each line of the experience, with the cause of leaving that it has."""
_SPACE = "PolicyMovement"


@dataclass(frozen=True)
class Exits:
    """What the opening policies' fates gave, by cause."""

    cash: pd.DataFrame
    """The cash less that expected: a row for each item, and a column for each cause."""
    expected: dict[str, float]
    extra: dict[str, Any]
    """For each opening row, the exits less those expected."""


def exits_of(job: Job, valuer: Valuer, n: int, fates: dict[str, Any]) -> Exits:
    """The exits of the job's policies in n steps. ``fates`` has, for each fate, the share of each row that met it."""

    def figures(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
        rows = [(policy.projection.field(f"share {fate}"), _movement(policy, n, fate)) for fate in fates]
        for cause in CAUSES.values():
            yield SUM, cause, sum((_movement(policy, n).expected_exits(cause, step) for step in range(n)), 0.0)
            yield EACH, cause, sum(share * row.extra_exits(cause, len(row.steps())) for share, row in rows)
            for item in ITEMS:
                yield SUM, (item, cause), sum(share * row.extra_cash(item, cause) for share, row in rows)

    shares = {f"share {fate}": share for fate, share in fates.items()}
    found = _passes(replace(job, book=rolling.with_values(job.book, shares)), valuer).run(figures, "Exits")[0]
    causes = list(CAUSES.values())
    cash = pd.DataFrame({cause: {item: found.sums[item, cause] for item in ITEMS} for cause in causes}, dtype=float)
    return Exits(cash, {c: float(found.sums[c]) for c in causes}, {c: found.each[c] for c in causes})


def of_new_business(job: Job, valuer: Valuer, rows: Any, steps: Any) -> dict[str, float]:
    """By item, the cash of some of the job's policies in the last ``steps`` of each, through which they all stayed.

    Under ``funds`` is what the units of those that were issued in that time have earned.
    """
    if not (n := int(steps.max(initial=0))):
        return dict.fromkeys([*ITEMS, "funds"], 0.0)

    def figures(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
        row, own = _movement(policy, n), policy.projection.field("steps in the period")
        for item in ITEMS:
            yield SUM, item, row.survivors(0) * sum((step < own) * row.cash_in_force(item, step) for step in range(n))
        if book.is_given("Units"):
            added = sum((step < own) * row.units_added(step) for step in range(n))
            earned = (policy.projection.field("closing units") - added) * policy.projection.field("is issued")
            yield SUM, "funds", row.survivors(0) * earned

    book = rolling.aged(job.book.part(rows, job.model.plan.texts()), -steps)
    if book.is_given("Units"):
        units, is_issued = book.policies.columns["FundValue"], 1.0 * (book.is_new() & (steps > 0))
        book = rolling.with_values(book, {"FundValue": 0 * units, "closing units": units, "is issued": is_issued})
    passes = _passes(replace(job, book=rolling.with_values(book, {"steps in the period": steps})), valuer)
    found = passes.run(figures, "New business")[0].sums
    return {item: float(found.get(item, 0.0)) for item in (*ITEMS, "funds")}


def against_ledger(estimates: dict[str, Any], actuals: dict[str, Actual]) -> pd.DataFrame:
    """A row for each item: the parts of its estimate, and what the ledger has in all and for new business, or NaN."""
    table = pd.DataFrame(estimates).loc[list(ITEMS)]
    table["estimated"] = table.sum(axis="columns")
    given = [actuals.get(item, Actual(np.nan, np.nan)) for item in ITEMS]
    table["actual"], table["actual_new_business"] = [a.amount for a in given], [a.new_business for a in given]
    return table.rename_axis("item") + 0.0  # and never -0.0


def _movement(policy: Policy, n: int, fate: str = "stayed") -> Any:
    return getattr(policy.model, _SPACE)[policy.idx, n, fate, policy.scenario]


def _passes(job: Job, valuer: Valuer) -> Passes:
    """The passes over the job's policies. A model of an earlier release borrows this release's space for them."""
    passes = valuer.passes(job)
    if _SPACE not in (spaces := passes.plan.children):
        passes.plan = replace(passes.plan, children=spaces | {_SPACE: load_model().plan.children[_SPACE]})
    return passes
