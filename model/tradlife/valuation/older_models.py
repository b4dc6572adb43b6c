"""Lets the Portfolio of a model saved by release 0.1.0 answer for the cells that it lacks.

Such a model is never given holdings, a treaty, tax or tiers, so each answer is 0 or another of its cells.
"""

import operator
from collections.abc import Callable
from typing import Any

from tradlife.engine.passes.totals import RunTotals

_NIL = (
    *("risk_equity", "risk_property", "risk_spread", "risk_concentration", "risk_currency"),
    *("risk_default_type1", "risk_default_type2", "risk_default", "scr_deferred_tax"),
    *("recoverables", "other_liabilities", "eligible_restricted", "eligible_tier2", "eligible_tier3"),
)
_SAME = {"risk_market": "risk_interest", "risk_life_gross": "risk_life"}
_SAME |= {"eligible_scr": "own_funds", "tier1_unrestricted": "own_funds"}


def is_older(portfolio: Any) -> bool:
    """Whether a live or a plain Portfolio is such a model's."""
    return not hasattr(portfolio, "risk_market")


def add_reactions(portfolio: Any, totals: RunTotals) -> None:
    """It has no cell for cash flows that change with interest rates, so their value is put into today's loss."""
    for shock, changes in totals.reactions.items():
        gain = sum(
            change * (1 + portfolio.spot_shocked(0, t, shock)) ** -t if t else change
            for t, change in enumerate(changes)
        )
        portfolio._values["interest_loss"][0, shock, 1] = portfolio.interest_loss(0, shock, 1) - gain


class OlderPortfolio:
    """Supplies the cells of Portfolio that a model saved by 0.1.0 lacks.

    ``branching`` evaluates a function that has an ``if``. The report gives one that keeps both branches for Excel.
    """

    def __init__(self, portfolio: Any, branching: Callable[[Any], Any] = operator.call) -> None:
        self._portfolio, self._branching = portfolio, branching

    def __getattr__(self, name: str) -> Any:
        return (lambda *_: 0.0) if name in _NIL else getattr(self._portfolio, _SAME.get(name, name))

    def uncharged_assets(self) -> Any:
        """All that it has."""
        return 0.0 if self.assets() is None else self.assets()

    def eligible_mcr(self) -> Any:
        """All own funds."""
        return None if self.mcr() is None else self.own_funds()

    def mcr_ratio(self) -> Any:
        """Over the MCR."""
        if self.eligible_mcr() is None:
            return None
        return self._branching(lambda: None if self.mcr() == 0 else self.eligible_mcr() / self.mcr())
