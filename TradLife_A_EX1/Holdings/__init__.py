# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the listed holdings, one at a time. asset is a holding's id, and kind a Type.

One charge takes each type: "INTEREST" or "SPREAD" for bonds, "EQUITY1", "EQUITY2", "PROPERTY", "DEFAULT1" for cash,
or "DEFAULT2" for receivables. The types and their traits are listed once, in tradlife's inputs/holding_types.py.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def holdings() -> tuple:
    """The ids of the listed holdings."""
    return Inputs.book().holding_ids()


def holding_type(asset: str) -> str:
    """The holding's Type."""
    return Inputs.book().holding(asset, "Type")


def holding_issuer(asset: str) -> str:
    """The holding's Issuer. A holding without one has a name of its own."""
    return Inputs.book().holding(asset, "Issuer")


def credit_step(asset: str) -> "int | str":
    """The credit quality step: 0 to 6, or "NR" if unrated."""
    return Inputs.book().holding(asset, "CQS")


def is_foreign(asset: str) -> bool:
    """Whether the holding is not in the reporting currency."""
    return Inputs.book().holding(asset, "Currency") != Inputs.book().currency()


def market_value(asset: str) -> "Amount":
    """MarketValue, as it was given."""
    return Inputs.book().holding(asset, "MarketValue")


def holding_value(asset: str) -> "Amount":
    """The holding's value: its MarketValue, unless the space Sensitivity moves it."""
    if holding_type(asset) in bond_types():
        return bond_value(asset) if Sensitivity.rates or Sensitivity.spreads else market_value(asset)
    if holding_type(asset) in equity_types():
        return market_value(asset) * Sensitivity.equity_values
    if holding_type(asset) in types_of("PROPERTY"):
        return market_value(asset) * Sensitivity.property_values
    return market_value(asset)


def types_of(charge: str) -> tuple:
    """The types of holding that a charge takes."""
    return Inputs.book().types_charged(charge)


def type_shock(kind: str) -> "Rate":
    """The fall in a type of equity, property or receivable: the cell of Regime that the type names."""
    return getattr(Regime, Inputs.book().type_trait(kind, "shock"))()


def bond_types() -> tuple:
    """The types that have cash flows."""
    return types_of("INTEREST") + types_of("SPREAD")


def equity_types() -> tuple:
    """The types that have equity risk."""
    return types_of("EQUITY1") + types_of("EQUITY2")


def investment_types() -> tuple:
    """The types that have market risk. The others have default risk."""
    return bond_types() + equity_types() + types_of("PROPERTY")


def of_type(kind: str) -> tuple:
    """The ids of the holdings of one type."""
    return tuple(asset for asset in holdings() if holding_type(asset) == kind)


def held(kind: str) -> "Amount":
    """The value of the holdings of one type."""
    return sum((holding_value(asset) for asset in of_type(kind)), 0.0)


def investments() -> "Amount":
    """The value of the bonds, equities and property."""
    return sum(held(kind) for kind in investment_types())


def holdings_value() -> "Amount":
    """The value of all the listed holdings."""
    return investments() + sum(held(kind) for kind in types_of("DEFAULT1") + types_of("DEFAULT2"))


def asset_scale(t: int) -> float:
    """The share of the holdings that is left at time t. They shrink with the policies in force."""
    return 1.0 if t == 0 else ops.ratio(pols_if(t), pols_if(0))


