"""Cash flows that an edit has made depend on interest rates: the book is projected again on the shocked curves."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tradlife.engine.older_models import completed
from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import RunTotals, as_totals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.operations import SUM
from tradlife.inputs.yearly import YearlyRates
from tradlife.models.plan import release_of

NOTICE = (
    "an edit makes cash flows depend on interest rates. Today's interest charge comes from projecting again on each "
    "shocked curve. That of later years takes the cash flows as fixed, as simulate does with a model up to 0.2.0"
)


def with_reactions(passes: Passes, totals: RunTotals) -> RunTotals:
    """The totals, with any change that the two interest shocks make to the flows, with and without the VA."""
    if passes.book.is_given("Funds") or passes.book.is_given("WithProfit"):  # Totals.market_loss has that change
        return totals
    if totals.without_va() is not totals:
        basic = with_reactions(passes.on(Variant(drops_va=True).applied(passes.plan)), totals.without_va())
        totals = replace(totals, _basic=basic)
    release = release_of(passes.plan)
    years = range(totals.horizon() + 52)  # a formula may look at long rates from the last year
    with formulas_running():
        model = instantiate(passes.with_totals(None))
        portfolio = completed(model.Portfolio, "Portfolio", release)
        curves = {shock: YearlyRates(tuple(portfolio.forward_shocked(t, shock) for t in years)) for shock in (1, 2)}
    steps = range((totals.horizon() + 1) * passes.book.steps_per_year())
    base, changes = _flows(completed(totals, "Totals", release), steps), {}
    for shock, curve in curves.items():
        (found,) = passes.run(
            partial(_figures, release), "Shocking rates", [Variant(rates=((passes.scenario, curve),))]
        )
        changes[shock] = _flows(as_totals(passes, found), steps) - base
    if all(np.abs(change).max() <= 1e-11 * np.abs(base).max() for change in changes.values()):
        return totals
    return replace(totals, reactions={shock: tuple(change.tolist()) for shock, change in changes.items()})


def _figures(release: str, policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    totals, k = completed(policy.totals, "Totals", release), policy.steps_per_year
    for step in range((policy.last_step // k + 1) * k):
        for name in ("step_beg", "step_net"):
            yield SUM, (name, (), step), only_if(step // k <= totals.horizon(), getattr(totals, name), step)


def _flows(totals: Any, steps: range) -> Any:
    """The policies' net flow after each number of steps."""
    at_start, whole = (np.array([cell(step) for step in steps]) for cell in (totals.step_beg, totals.step_net))
    return np.append(at_start, 0) + np.append(0, whole - at_start)
