# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Economy[scen_id]: the interest rates and the funds' values on which a policy is projected. t counts years.

scen_id is a ScenID, for that curve as it stands. Words may be joined to it with +, as in "1+va+equity1":

va            the curve with the volatility adjustment
up, down      an interest shock has just struck; so too equity1, equity2, property, spread and currency
joint         the internal model's market shocks have just struck, in the multiples that the reference markets has
guaranteed    no new bonus is declared
path7         path 7 of Inputs.paths, counted from 1. Without such a word it is the central path
paths         all the paths at once. A value then has a row for each, and ops.path_mean gives their mean

Projection[idx, "1+va+equity1"] is the policy in that economy.
"""

from modelx.serialize.jsonvalues import *

def _formula(scen_id: "int | str") -> None:
    return None


_bases = [
    ".Rates"
]

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def year_len() -> int:
    """The number of steps in a year: 1, as t counts years here, whatever the steps of Projection."""
    return 1


def scenario() -> int:
    """The ScenID of the basic curve."""
    return sources.economy(scen_id).scenario


def has(word: str) -> bool:
    """Whether the economy's name has a word, such as "va" or "guaranteed"."""
    return word in sources.economy(scen_id).words


def market_shock() -> str:
    """The market shock that has just struck, or "" if none has."""
    return sources.economy(scen_id).market_shock


def moved(words: str) -> str:
    """The name of this economy with one more word, or with several joined by +."""
    return sources.economy(f"{scen_id}+{words}").name


def joint_markets() -> tuple:
    """The multiples of the shocks to interest, equity, property, spread and currency in a joint economy."""
    if markets is None:
        raise ValueError("set Economy.markets to five multiples of the shocks, such as (-1, 0.5, 0, 0, 0)")
    return tuple(markets)


def forward_rates() -> "YearlyRates":
    """The one-year forward rates, before any what-if. A shocked curve is worked out for longer than any life."""
    if has("joint"):
        return sources.YearlyRates(Portfolio.view(scenario(), has("va"), False).joint_rates(joint_markets()[0]))
    if has("up") or has("down"):
        book, shock = Portfolio.view(scenario(), has("va"), False), Portfolio.interest_shocks()[market_shock()]
        return sources.YearlyRates(tuple(book.forward_shocked(t, shock) for t in range(200)))
    if has("va") and Inputs.va != 0:
        Inputs.regime().check_allows_va()
        return Inputs.va_rates(scenario())
    return Inputs.forward_rates(scenario())


def first_rate() -> float:
    """f0: the rate of the first year, before any shock."""
    return Economy[f"{scenario()}+va" if has("va") else scenario()].disc_rate(0)


def fund_value(fund: str) -> "Amount":
    """The value of a fund's holdings, after any market shock."""
    book = Portfolio.view(scenario(), True, False)
    if has("joint"):
        return book.fund_value(fund) - book.joint_fund_loss(fund, joint_markets())
    return book.fund_value(fund) - (book.fund_loss(fund, market_shock()) if market_shock() else 0.0)


def fund_level(fund: str) -> "Rate":
    """1 - L: a fund's value as a multiple of the market value that was given. It is 1 for "", which is no fund."""
    return fund_value(fund) / Portfolio.fund_market_value(fund) if fund else 1.0


def fund_cover(fund: str) -> "Rate":
    """A fund's value as a multiple of its book value. It is 1 for "", which is no fund."""
    return fund_value(fund) / Portfolio.fund_book_value(fund) if fund else 1.0


def deflator_move(year: int) -> "Rate":
    """M(T) / M(T - 1): how the path's deflator moves against the curve's in the year that ends at T."""
    return sources.economy(scen_id).on_path(Paths.deflator_fit(year) / Paths.deflator_fit(max(year - 1, 0)))


def fund_move(fund: str, year: int) -> "Rate":
    """X(T) / X(T - 1): what a fund grows by on the path, over cash, in the year that ends at T. "" is cash."""
    move = Paths.fund_fit(fund, year) / Paths.fund_fit(fund, max(year - 1, 0)) if fund else Paths.given("deflator", 0)
    return sources.economy(scen_id).on_path(move)


# ---------------------------------------------------------------------------
# References

markets = None

sources = ("Module", "tradlife.sources")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

Economy = ("Interface", (".",), "absolute")

Portfolio = ("Interface", ("..", "Portfolio"), "absolute")

Paths = ("Interface", ("..", "Paths"), "absolute")