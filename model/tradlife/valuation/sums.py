"""Values of Portfolio's cells that sum over all steps or all holdings. A report takes them as they are."""

from dataclasses import dataclass, field
from typing import Any

from tradlife.inputs.holding_types import TYPES

Values = dict[tuple[str, tuple[Any, ...]], float]
"""Values of Portfolio, by cell and arguments."""
_NAMES_IN_TEMPLATE = 10


@dataclass(frozen=True)
class Sums:
    """What a report cannot work out in formulas of a sensible size."""

    over_steps: Values = field(default_factory=dict)
    over_holdings: Values = field(default_factory=dict)
    largest_names: tuple[str | None, ...] = ()
    """The largest names of default risk: banks, and None for the reinsurer."""


def read_sums(portfolio: Any, has_templates: bool) -> Sums:
    """The sums that a report takes from the Portfolio of a run."""

    def values(*keys: tuple[str, tuple[Any, ...]]) -> Values:
        return {(cell, arguments): getattr(portfolio, cell)(*arguments) for cell, arguments in keys}

    over_steps = values(*(("risk_interest_sub", (t, s)) for t in range(portfolio.horizon() + 1) for s in (1, 2)))
    if not has_templates:
        return Sums(over_steps)
    over_steps |= values(("pv_premiums", ()), ("pv_expenses", ()))
    over_steps |= values(*((cell, (shock,)) for cell in ("assets_on_curve", "bel_on_curve") for shock in (0, 1, 2)))
    losses = {bank: portfolio.bank_lgd(bank) for bank in portfolio.bank_accounts()}
    losses |= {None: portfolio.reinsurer_lgd(0)} if portfolio.reinsurer_lgd(0) else {}
    largest = tuple(sorted(losses, key=lambda name: -losses[name])[:_NAMES_IN_TEMPLATE])
    whole = ("spread_today", "concentration_today", "foreign_value", "cash_variance", "cash_covariance")
    over_holdings = values(*(("held", (kind,)) for kind in TYPES), *((cell, ()) for cell in whole))
    over_holdings |= values(*((cell, (bank,)) for bank in largest if bank for cell in ("bank_lgd", "bank_pd")))
    return Sums(over_steps, over_holdings, largest)
