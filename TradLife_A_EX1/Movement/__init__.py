# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Movement[n]: what the book expects of its next n steps, for tradlife change. n counts the steps of Projection.

Money earns the risk-free rate, and bonds their spreads too. The BEL unwinds on the liability curve, which has any
volatility adjustment. At the end the curves are the same as today's.
"""

from modelx.serialize.jsonvalues import *

def _formula(n: int) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def growth(step: int) -> float:
    """What 1 after that many steps has grown to at the end."""
    return Portfolio.step_discount(step) / Portfolio.step_discount(n)


def liability_growth(step: int) -> float:
    """What 1 after that many steps has grown to at the end, on the liability curve."""
    return Portfolio.liability_step_price(step, 0) / Portfolio.liability_step_price(n, 0)


def value_at_end(step: int) -> float:
    """The value at the end of 1 after that many steps: grown if it falls earlier, and discounted if later."""
    return growth(step) if step < n else Portfolio.step_discount(step - n)


def net_beg(step: int) -> float:
    """The policies' income less outgo at the start of a step, net of any treaty and of the overheads."""
    return Portfolio.totals().step_beg(step) - Portfolio.overhead_flow(step)


def net_end(step: int) -> float:
    """The policies' income less outgo at the end of a step, net of any treaty."""
    return Portfolio.totals().step_net(step) - Portfolio.totals().step_beg(step)


def gross_beg(step: int) -> float:
    """The income less outgo at the start of a step, with the overheads but without the treaty."""
    return net_beg(step) + Portfolio.totals().step_reins_premiums(step)


def gross_end(step: int) -> float:
    """The policies' income less outgo at the end of a step, without the treaty."""
    return net_end(step) - Portfolio.totals().step_recoveries(step)


def cash_flows() -> float:
    """The gross income less outgo of the period. The BEL rises as income comes in, and falls as outgo is paid."""
    return sum((gross_beg(step) + gross_end(step) for step in range(n)), 0.0)


def expected_cash(item: str) -> float:
    """One item of the period's cash, as PolicyMovement names them. Whatever an edit adds is among the claims."""
    book = Portfolio.totals()
    if item == "claims":
        return cash_flows() - expected_cash("premiums") - expected_cash("expenses")
    if item == "expenses":
        return 0.0 - sum(book.step_expenses(step) + Portfolio.overhead_flow(step) for step in range(n))
    income = {"premiums": book.step_premiums, "recoveries": book.step_recoveries}
    return sum((income[item](step) if item in income else -book.step_reins_premiums(step) for step in range(n)), 0.0)


def interest() -> float:
    """The period's interest on the BEL, and on its cash flows from when they fall."""
    grown = sum(gross_beg(s) * liability_growth(s) + gross_end(s) * liability_growth(s + 1) for s in range(n))
    return Portfolio.bel(0) * (liability_growth(0) - 1) + grown - cash_flows()


def restarting(expected: float) -> float:
    """What the BEL gains as the curve and indices start afresh. expected is the BEL of the expected survivors."""
    return expected - Portfolio.bel(0) - (interest() + cash_flows())


def interest_restarted(expected: float) -> float:
    """The interest that the analysis of change shows: with the cash flows, it takes today's BEL to the expected one."""
    return interest() + restarting(expected)


def experience(expected: float, actual: float) -> float:
    """The BEL of the policies that are actually left at the end, less that of the expected survivors."""
    return actual - expected


def years_left(asset: str) -> float:
    """A bond's time to maturity at the end. It is 0 or less if the bond has been repaid."""
    return (Portfolio.maturity_step(asset) - n) / Inputs.steps_per_year()


def bond_value(asset: str, z: float) -> float:
    """The market value at the end of what a bond has still to pay, at the spread z."""
    k, left = Inputs.steps_per_year(), {step - n: paid for step, paid in Portfolio.payments(asset).items() if step > n}
    return sum(paid * Portfolio.step_discount(s, Sensitivity.rates) * ops.exp(-z * s / k) for s, paid in left.items())


def expected_value(asset: str) -> float:
    """What a holding is expected to be worth at the end: a bond at its spread, and any other with interest."""
    if Portfolio.holding_type(asset) not in Portfolio.bond_types():
        return Portfolio.holding_value(asset) * growth(0)
    return bond_value(asset, Portfolio.bond_spread(asset))


def bond_cash(asset: str) -> float:
    """What a bond has paid by the end, with interest."""
    return sum((paid * growth(step) for step, paid in Portfolio.payments(asset).items() if step <= n), 0.0)


def fund_growth(fund: str) -> float:
    """What 1 in a fund is expected to grow to by the end, with its bonds' spreads and what they pay."""
    held, bonds = Portfolio.fund_holdings()[fund], set(Portfolio.bonds())
    value = sum(expected_value(asset) + (bond_cash(asset) if asset in bonds else 0.0) for asset in held)
    return (value + Portfolio.fund_set_aside(fund) * growth(0)) / Portfolio.fund_value(fund)


def fund_excess(fund: str) -> float:
    """A fund's expected growth as a multiple of the liability curve's, at which the projections grow it."""
    return fund_growth(fund) / liability_growth(0)


def fund_cover(fund: str) -> float:
    """A with-profit fund's expected market value over its book value at the end. Part of its gain has been released."""
    kept = (1 - Inputs.fund_release(fund)) ** (n / Inputs.steps_per_year())
    return 1 + (Portfolio.fund_value(fund) / Portfolio.fund_book_value(fund) * fund_excess(fund) - 1) * kept


def extra_coupons(asset: str, maturity: "float | None") -> float:
    """The coupons that a bond has paid by its dates, less those of its steps. maturity is its Maturity at the end."""
    before = Inputs.book().holding(asset, "Maturity")
    if before is None or maturity is None:
        return 0.0
    paid = max(ops.ceil(before - 0.0025) - ops.ceil(maturity - 0.0025), 0)  # leap days do not make another year
    return Portfolio.coupon(asset) * (paid - sum(step <= n for step in Portfolio.payments(asset)))


def market_gain(asset: str, value: float, maturity: "float | None" = None) -> float:
    """What a holding has earned beyond the expected. value is what today's quantity of it is worth at the end."""
    if Portfolio.holding_type(asset) not in Portfolio.bond_types():
        return value - expected_value(asset)
    return value + extra_coupons(asset, maturity) - expected_value(asset) if years_left(asset) > 0 else 0.0


def flows_left() -> dict:
    """By year, the AssetCashFlows that are still to come, brought forward by the whole years that have passed."""
    k, years = Inputs.steps_per_year(), range(Inputs.last_asset_flow() + 1)
    return {t - n // k: Inputs.asset_flow(t) for t in years if t * k >= n and Inputs.asset_flow(t)}


def flows_cash() -> float:
    """What AssetCashFlows are worth at the end, paid or not, beyond the value of flows_left."""
    k = Inputs.steps_per_year()
    worth = sum(Inputs.asset_flow(t) * value_at_end(t * k) for t in range(Inputs.last_asset_flow() + 1))
    return worth - sum(flow * Portfolio.step_discount(t * k) for t, flow in flows_left().items())


def cash() -> float:
    """All that has come in by the end, with interest: from the policies, the bonds and the other assets."""
    policies = sum(net_beg(step) * growth(step) + net_end(step) * growth(step + 1) for step in range(n))
    bonds = sum(bond_cash(asset) for asset in Portfolio.bonds())
    others = Portfolio.holdings_value() - sum(Portfolio.held(kind) for kind in Portfolio.bond_types())
    return policies + bonds + flows_cash() + (Inputs.constant("OtherAssets") + others) * (growth(0) - 1)


def other_assets() -> float:
    """OtherAssets at the end, which all the cash that has come in has joined."""
    return Inputs.constant("OtherAssets") + cash()


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

Portfolio = ("Interface", ("..", "Portfolio"), "absolute")