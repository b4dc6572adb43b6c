"""Cash flows that an edit has made depend on interest rates: the book is projected again on the shocked curves."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import RunTotals, as_totals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.operations import SUM
from tradlife.inputs.yearly import YearlyRates

NOTICE = (
    "an edit makes cash flows depend on interest rates. Today's interest charge comes from projecting again on each "
    "shocked curve. That of later years, and simulate, take the cash flows as fixed"
)


def with_reactions(passes: Passes, totals: RunTotals) -> RunTotals:
    """The totals, with any change that the two interest shocks make to the flows."""
    with formulas_running():
        model = instantiate(passes.plan)
        curves = [_shocked(model, passes.scenario, totals.horizon() + 2, shock) for shock in (1, 2)]
    base = _flows(totals)
    changes = {}
    for shock, curve in enumerate(curves, 1):
        again = passes.on(passes.plan.with_typed("Inputs", forward_rates={(passes.scenario,): curve}))
        changes[shock] = _flows(as_totals(passes, again.run(_figures, "Shocking rates")[0])) - base
    if all(np.abs(change).max() <= 1e-11 * np.abs(base).max() for change in changes.values()):
        return totals
    return replace(totals, reactions={shock: tuple(change.tolist()) for shock, change in changes.items()})


def _shocked(model: Any, scenario: int, years: int, shock: int) -> YearlyRates:
    """The input's forward rates, each moved as far as the shock moves the model's."""
    book, given = model.Portfolio, model.Inputs.forward_rates(scenario)
    book.scen_id = scenario

    def forward(t: int, spot: Any) -> float:
        return float((1 + spot(t + 1)) ** (t + 1) / (1 + spot(t)) ** t if t else 1 + spot(1))

    moves = (
        forward(t, lambda m: book.spot_shocked(0, m, shock)) - forward(t, lambda m: book.spot_rate(0, m))
        for t in range(years + 50)  # a formula may look at long rates from the last year
    )
    return YearlyRates(tuple(given.rate(t) + move for t, move in enumerate(moves)))


def _names(has_steps: bool) -> tuple[str, str]:
    """A model of release 0.1.0 has no cells by step."""
    return ("step_beg", "step_net") if has_steps else ("net_cf_beg", "net_cf")


def _figures(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    totals, k = policy.totals, policy.steps_per_year
    for step in range((policy.last_step // k + 1) * k):
        for name in _names(hasattr(totals, "step_net")):
            yield SUM, (name, (), step), only_if(step // k <= totals.horizon(), getattr(totals, name), step)


def _flows(totals: RunTotals) -> Any:
    """The net flow after each number of steps."""
    at_start, whole = (totals.values[name, ()] for name in _names(("step_net", ()) in totals.values))
    return np.append(at_start, 0) + np.append(0, whole - at_start)
