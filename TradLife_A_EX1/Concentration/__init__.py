# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the charge for holding too much of a single name (Art. 182-187).

A name is an issuer and a kind: "PROPERTY", "GOV_OTHER", "COVERED_HIGH" for covered bonds of the best steps,
"COVERED" for the other covered bonds, or "OTHER" for its other bonds and its equities.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def name_kind(asset: str) -> str:
    """Which of its issuer's five names a holding belongs to."""
    kind, cqs = Inputs.book().type_trait(holding_type(asset), "single_name"), credit_step(asset)
    if kind == "COVERED" and cqs != "NR" and cqs <= Regime.covered_worst_step():
        return "COVERED_HIGH"
    return kind


def exposed_types() -> tuple:
    """The types that are an exposure to a name: all investments but GOV."""
    return tuple(kind for kind in investment_types() if kind not in types_of("INTEREST"))


def single_names() -> dict:
    """By issuer and kind, the ids of the name's holdings."""
    names = {}
    for asset in (asset for kind in exposed_types() for asset in of_type(kind) if not is_linked(asset)):
        names.setdefault((holding_issuer(asset), name_kind(asset)), []).append(asset)
    return names


def exposure(issuer: str, kind: str = "OTHER") -> "Amount":
    """The value of the name's holdings."""
    return sum(holding_value(asset) for asset in single_names()[issuer, kind])


def name_step(issuer: str, kind: str = "OTHER") -> int:
    """The name's credit quality step: the mean of its holdings' steps, weighted by value and rounded up."""
    weighted = sum(
        holding_value(asset) * (Regime.unrated_step() if credit_step(asset) == "NR" else credit_step(asset))
        for asset in single_names()[issuer, kind]
    )
    return ops.ceil(ops.ratio(weighted, exposure(issuer, kind)) - 1e-9)


def name_threshold(issuer: str, kind: str = "OTHER") -> "Rate":
    """The share of the investments that the name may have without a charge."""
    if kind == "PROPERTY":
        return Regime.concentration_threshold_property()
    if kind == "COVERED_HIGH":
        return Regime.concentration_threshold_covered()
    return Regime.concentration_threshold(name_step(issuer, kind))


def name_factor(issuer: str, kind: str = "OTHER") -> "Rate":
    """g: the charge on each 1 above the threshold."""
    if kind == "PROPERTY":
        return Regime.concentration_factor_property()
    if kind == "COVERED_HIGH":
        return Regime.concentration_factor_covered()
    if kind == "GOV_OTHER":
        return Regime.concentration_factor_government(name_step(issuer, kind))
    return Regime.concentration_factor(name_step(issuer, kind))


def concentration_base() -> "Amount":
    """The investments that a threshold is a share of: all but those of unit-linked funds."""
    return sum(held_at_risk(kind) for kind in investment_types()) if Inputs.is_given("Units") else investments()


def name_charge(issuer: str, kind: str = "OTHER") -> "Amount":
    """The name's charge: g times its exposure above the threshold."""
    excess = exposure(issuer, kind) - name_threshold(issuer, kind) * concentration_base()
    return name_factor(issuer, kind) * ops.maximum(excess, 0.0)


def concentration_today() -> "Amount":
    """The charge for today's holdings. The names are taken as independent."""
    return ops.sqrt(sum(name_charge(issuer, kind) ** 2 for issuer, kind in single_names()))


