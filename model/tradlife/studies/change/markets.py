"""What markets have done to the opening holdings, from their prices at the two dates and from nothing else."""

from typing import Any

from tradlife.inputs.book import Book
from tradlife.inputs.holdings.holdings import Holdings


def market_gains(period: Any, opening: Book, closing: Any) -> tuple[dict[str, float], list[str]]:
    """By id, the gain on each investment that is in both lists, and a notice of those that are in only one.

    ``period`` is the opening model's Movement, and ``closing`` is the closing model.
    """
    before, after, first, last = opening.holdings, closing.Inputs.book().holdings, period.Portfolio, closing.Portfolio
    held = [asset for asset in before.places if first.holding_type(asset) in first.investment_types()]
    gains = {}
    for asset in (asset for asset in held if _is_in_both(asset, before, after)):
        value = last.holding_value(asset) * _share(asset, before, after, first.is_foreign(asset))
        gains[asset] = period.market_gain(asset, value, after.value(asset, "Maturity"))
    repaid = {asset for asset in first.bonds() if period.years_left(asset) <= 0}
    sold = sum(first.holding_value(asset) for asset in held if asset not in gains and asset not in repaid)
    now_held = (asset for asset in after.places if last.holding_type(asset) in last.investment_types())
    bought = sum(last.holding_value(asset) for asset in now_held if asset not in gains)
    notice = (
        f"investments of {sold:,.0f} are only in the opening list, and of {bought:,.0f} only in the closing one. "
        "They have no price at the other date, so any gain or loss on them is unexplained"
    )
    return gains, [notice] if sold or bought else []


def _is_in_both(asset: str, before: Holdings, after: Holdings) -> bool:
    return asset in after.places and all(before.value(asset, c) == after.value(asset, c) for c in ("Type", "Issuer"))


def _share(asset: str, before: Holdings, after: Holdings, is_foreign: bool) -> float:
    """The opening quantity over the closing one, or 1 if that is not known. A Nominal moves with its currency."""
    for column in ("Quantity",) if is_foreign else ("Quantity", "Nominal"):
        first, last = (held.value(asset, column) if column in held.columns else None for held in (before, after))
        if first and last:
            return float(first / last)
    return 1.0
