# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The paths, fitted so that whichever curve is in use is reproduced exactly. T counts years.

Each value is a column with a row for every path. M and X have a mean of 1, and stay level after the last year.
kind is a class of assets that the paths have an index for: "equity", "property" or "bond".
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def last_year() -> int:
    """The last year of the paths."""
    return Inputs.path_set().years


def given(name: str, year: int) -> "Rate":
    """The "deflator", or a kind's total-return index, as the paths give it."""
    if year < 0:
        raise ValueError(f"year {year} is before the start: years count from 0")
    return getattr(Inputs.path_set(), name)[:, [min(year, last_year())]]


def deflator_fit(year: int) -> "Rate":
    """M(T): the deflator over its mean. Times the curve's discount factor, it is the deflator in use."""
    return given("deflator", year) / ops.path_mean(given("deflator", year))


def deflated(kind: str, year: int) -> "Rate":
    """V(c, T): a kind's index times the deflator."""
    return given("deflator", year) * given(kind, year)


def kind_types() -> dict:
    """By kind, its types of holding. All others count as cash."""
    equities, bonds = Portfolio.equity_types(), Portfolio.bond_types()
    return {"equity": equities, "property": Portfolio.types_of("PROPERTY"), "bond": bonds}


def fund_share(fund: str, kind: str) -> "Rate":
    """w(c): a kind's share of a fund's market value, as it was given."""
    held = (asset for asset in Portfolio.fund_holdings()[fund] if Portfolio.holding_type(asset) in kind_types()[kind])
    return sum((Portfolio.market_value(asset) for asset in held), 0.0) / Portfolio.fund_market_value(fund)


def fund_index(fund: str, year: int) -> "Rate":
    """Z(T): the fund's deflated index. Its mix is restored each year."""
    if year <= 0:
        return given("deflator", year)
    excess = (fund_share(fund, kind) * (deflated(kind, year) / deflated(kind, year - 1) - 1) for kind in kind_types())
    return fund_index(fund, year - 1) * (1 + sum(excess))


def fund_fit(fund: str, year: int) -> "Rate":
    """X(T): the fund's deflated index over its mean."""
    return fund_index(fund, year) / ops.path_mean(fund_index(fund, year))


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Portfolio = ("Interface", ("..", "Portfolio"), "absolute")