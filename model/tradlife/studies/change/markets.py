"""What markets have done to the opening holdings, from their prices at the two dates and from nothing else."""

import re
from collections import Counter
from typing import Any

from tradlife.inputs.book import Book
from tradlife.inputs.holdings.holdings import Holdings

_NO_PRICE = (
    "{:,} of the funds' holdings, from {} on, have no Quantity at one date or both. So what the funds bought or sold "
    "of them counts as a move in markets, and the same again, with the other sign, is unexplained"
)


def market_gains(period: Any, opening: Book, closing: Any) -> tuple[dict[str, float], list[str]]:
    """By id, the gain on each investment that is in both lists, and a notice of those that are in only one.

    ``period`` is the opening model's Movement, and ``closing`` is the closing model.
    """
    before, after, first, last = opening.holdings, closing.Inputs.book().holdings, period.Portfolio, closing.Portfolio
    held = [asset for asset in before.places if first.holding_type(asset) in first.investment_types()]
    gains, pairs = {}, _pairs(before, after)
    for asset, later in ((asset, pairs[asset]) for asset in held if asset in pairs):
        value = last.holding_value(later) * (_share(before, asset, after, later, first.is_foreign(asset)) or 1.0)
        gains[asset] = period.market_gain(asset, value, after.value(later, "Maturity"))
    priced = {pairs[asset] for asset in gains}
    repaid = {asset for asset in first.bonds() if period.years_left(asset) <= 0}
    sold = sum(first.holding_value(asset) for asset in held if asset not in gains and asset not in repaid)
    now_held = (asset for asset in after.places if last.holding_type(asset) in last.investment_types())
    bought = sum(last.holding_value(asset) for asset in now_held if asset not in priced)
    notice = (
        f"investments of {sold:,.0f} are only in the opening list, and of {bought:,.0f} only in the closing one. "
        "They have no price at the other date, so any gain or loss on them is unexplained"
    )
    in_funds = [asset for asset in gains if opening.funds and before.value(asset, "Fund")]
    blind = [asset for asset in in_funds if not _share(before, asset, after, pairs[asset], first.is_foreign(asset))]
    return gains, ([notice] if sold or bought else []) + ([_NO_PRICE.format(len(blind), blind[0])] if blind else [])


def _pairs(before: Holdings, after: Holdings) -> dict[str, str]:
    """By opening id, the closing id of the same holding: that of its own fund, or else the one that has its id."""
    first, last = _positions(before), _positions(after)
    pairs = {asset: last[key] for key, asset in first.items() if key in last}
    unpaired = after.places.keys() - pairs.values()
    pairs |= {asset: asset for asset in before.places if asset not in pairs and asset in unpaired}
    return {a: b for a, b in pairs.items() if all(before.value(a, c) == after.value(b, c) for c in ("Type", "Issuer"))}


def _positions(held: Holdings) -> dict[tuple[str, str, int], str]:
    """The ids of the funds' holdings, by security, fund and turn. The reader numbers a security that comes again."""
    found, turns = {}, Counter[tuple[str, str]]()
    for asset, fund in zip(held.places, held.columns.get("Fund", ()), strict=False):
        plain = re.sub(r" \(\d+\)$", "", asset)
        turns[key := (plain if plain in held.places else asset, fund)] += 1
        found[*key, turns[key]] = asset
    return found if any(fund for _, fund, _ in found) else {}


def _share(before: Holdings, asset: str, after: Holdings, later: str, is_foreign: bool) -> float | None:
    """The opening quantity over the closing one, or None if that is not known. A Nominal moves with its currency."""
    for column in ("Quantity",) if is_foreign else ("Quantity", "Nominal"):
        if column in before.columns and column in after.columns:
            first, last = before.value(asset, column), after.value(later, column)
            if first and last:
                return float(first / last)
    return None
