# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the funds that back unit-linked and with-profit policies, and what a market shock takes from them.

market names a shock: "up", "down", "equity1", "equity2", "property", "spread" or "currency".
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def funds() -> tuple:
    """The names of the funds that have policies."""
    return Inputs.book().fund_names()


def holding_fund(asset: str) -> str:
    """The fund that a holding is in, or "" if it is the firm's own."""
    return Inputs.book().holding(asset, "Fund")


def is_linked(asset: str) -> bool:
    """Whether a holding is in a unit-linked fund. It then has no concentration or default charge."""
    fund = holding_fund(asset) if Inputs.is_given("Units") else ""
    return fund != "" and Inputs.book().fund(fund, "IsLinked")


def held_linked(kind: str) -> "Amount":
    """The value of the holdings of one type that are in unit-linked funds."""
    return sum((holding_value(asset) for asset in of_type(kind) if is_linked(asset)), 0.0)


def held_at_risk(kind: str) -> "Amount":
    """The value of the holdings of one type that are not in unit-linked funds."""
    return held(kind) - held_linked(kind) if Inputs.is_given("Units") else held(kind)


def fund_holdings() -> dict:
    """By fund, the ids of its holdings."""
    found = {}
    for asset in holdings():
        found.setdefault(holding_fund(asset), []).append(asset)
    return found


def fund_set_aside(fund: str) -> "Amount":
    """A fund's UNCHARGED holdings less its overdrafts. They are part of its value, and no shock moves them."""
    return Inputs.book().fund(fund, "SetAside")


def fund_market_value(fund: str) -> "Amount":
    """The market value of a fund's holdings, as it was given."""
    return sum(market_value(asset) for asset in fund_holdings()[fund]) + fund_set_aside(fund)


def fund_book_value(fund: str) -> "Amount":
    """A fund's BookValue, or without one its market value."""
    given = Inputs.book().fund(fund, "BookValue")
    return fund_market_value(fund) if given is None else given


def fund_value(fund: str) -> "Amount":
    """The value of a fund's holdings: their market value, unless the space Sensitivity moves it."""
    return sum(holding_value(asset) for asset in fund_holdings()[fund]) + fund_set_aside(fund)


def fund_bond_term() -> float:
    """The term of the bond index of generated paths: the funds' mean bond duration, by value, and at least 1."""
    owned = [asset for asset in bonds() if holding_fund(asset)] if Inputs.is_given("Funds") else []
    timed = sum(market_value(asset) * market_duration(asset) for asset in owned)
    return max(timed / sum(market_value(asset) for asset in owned), 1.0) if timed else 1.0


def market_duration(asset: str) -> float:
    """A bond's duration at its market value, before any what-if: ModDuration, or else the mean time of its payments."""
    given = Inputs.book().holding(asset, "ModDuration")
    return trial_duration(asset, 10) if given is None else given


def fund_loss(fund: str, market: str) -> "Amount":
    """The loss on a fund's holdings under a market shock."""
    return sum(holding_loss(asset, market) for asset in fund_holdings()[fund])


def holding_loss(asset: str, market: str) -> "Amount":
    """The loss on one holding under a market shock. A bond gains from a fall in rates."""
    if market == "currency":
        return currency_charge(asset)
    if market not in interest_shocks():
        return holding_charge(asset) if holding_type(asset) in types_of(market.upper()) else 0.0
    if holding_type(asset) not in bond_types():
        return 0.0
    flows, shock = adjusted_flows(asset).items(), interest_shocks()[market]
    return sum(flow * (step_price(step, 0) - step_price(step, shock)) for step, flow in flows)


