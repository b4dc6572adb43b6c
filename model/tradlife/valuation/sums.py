"""Values of Portfolio's cells that sum over all steps or all holdings. A report takes them as they are."""

from dataclasses import dataclass, field
from functools import reduce
from itertools import product
from typing import Any

from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import TYPES

Values = dict[tuple[str, tuple[Any, ...]], float]
"""Values of Portfolio, by cell and arguments."""
View = tuple[str, ...]
"""The cells that lead from the reported Portfolio to one of its views, such as ("without_va", "net")."""
_NAMES_IN_TEMPLATE = 10


@dataclass(frozen=True)
class Sums:
    """What a report cannot work out in formulas of a sensible size."""

    over_steps: dict[View, Values] = field(default_factory=dict)
    over_holdings: Values = field(default_factory=dict)
    largest_names: tuple[str | None, ...] = ()
    """The largest names of default risk: banks, and None for the reinsurer."""


def views(portfolio: Any) -> dict[View, Any]:
    """The distinct views of a Portfolio, plain or symbolic, each by the first way to it. The reported one is first."""
    found: dict[tuple[bool, ...], tuple[View, Any]] = {}
    for basis, bonuses in product([(), ("without_va",), ("runoff_basis",), ("central",)], [(), ("net",)]):
        space = reduce(lambda space, cell: getattr(space, cell)(), basis + bonuses, portfolio)
        found.setdefault((space.has_va(), space.has_paths(), bool(space.is_gross())), (basis + bonuses, space))
    return dict(found.values())


def read_sums(portfolio: Any, book: Book, has_templates: bool) -> Sums:
    """The sums that a report takes from the Portfolio of a run."""

    def values(*keys: tuple[str, tuple[Any, ...]]) -> Values:
        return {(cell, arguments): getattr(portfolio, cell)(*arguments) for cell, arguments in keys}

    distinct, has_overheads = views(portfolio).items(), book.is_given("Overheads")
    over_steps = {view: _by_year(space, has_overheads) for view, space in distinct if view[:1] != ("central",)}
    if not has_templates:
        return Sums(over_steps)
    over_steps[()] |= values(("pv_premiums", ()), ("pv_expenses", ()))
    over_steps[()] |= values(*product(["assets_on_curve", "bel_on_curve"], [(0,), (1,), (2,)]))
    if ("net",) in over_steps:
        over_steps["net",] |= {("bel_on_curve", (shock,)): portfolio.net().bel_on_curve(shock) for shock in (1, 2)}
    losses = {bank: portfolio.bank_lgd(bank) for bank in portfolio.bank_accounts()}
    losses |= {None: portfolio.reinsurer_lgd(0)} if portfolio.reinsurer_lgd(0) else {}
    largest = tuple(sorted(losses, key=lambda name: -losses[name])[:_NAMES_IN_TEMPLATE])
    whole = ("spread_today", "concentration_today", "foreign_value", "cash_variance", "cash_covariance")
    over_holdings = values(*(("held", (kind,)) for kind in TYPES), *((cell, ()) for cell in whole))
    over_holdings |= values(*((cell, (bank,)) for bank in largest if bank for cell in ("bank_lgd", "bank_pd")))
    if book.is_given("Units"):
        over_holdings |= values(*(("held_linked", (kind,)) for kind in TYPES))
    return Sums(over_steps, over_holdings, largest)


def _by_year(view: Any, has_overheads: bool) -> Values:
    """A view's interest charges and overheads: in every year if the run-off is on its basis, and else today's."""
    years = range(1 if view.has_va() or view.has_paths() else view.horizon() + 1)
    keys: list[tuple[str, tuple[int, ...]]] = [("risk_interest_sub", (t, shock)) for t in years for shock in (1, 2)]
    if has_overheads:
        keys += [(cell, (t,)) for cell in ("pv_overheads", "overheads_loss") for t in years]
    return {(cell, arguments): getattr(view, cell)(*arguments) for cell, arguments in keys}
