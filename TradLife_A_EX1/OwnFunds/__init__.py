# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the balance sheet, the tiers of own funds, and how they cover the SCR and the MCR."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def technical_provisions() -> float:
    """The BEL plus the risk margin."""
    return bel(0) + risk_margin(0)


def pv_asset_flows(t: int) -> float:
    """The value at t of the fixed asset flows from time t on."""
    if t > Inputs.last_asset_flow():
        return 0.0
    return Inputs.asset_flow(t) + pv_asset_flows(t + 1) / (1 + disc_rate(t))


def uncharged_assets() -> float:
    """OtherAssets and the value of AssetCashFlows. They carry no equity, spread or default charge."""
    return Inputs.constant("OtherAssets") + pv_asset_flows(0)


def assets() -> "float | None":
    """The value of the assets, with the recoverables. None if the workbook gives none."""
    return uncharged_assets() + holdings_value() + recoverables() if Inputs.has_assets() else None


_allow_none = True

def other_liabilities() -> float:
    """The liabilities beside the technical provisions, with deferred tax. Subordinated debt is not among them."""
    return Inputs.constant("OtherLiabilities") + Inputs.constant("DeferredTaxLiability")


def own_funds() -> "float | None":
    """Assets less technical provisions and other liabilities."""
    return None if assets() is None else assets() - technical_provisions() - other_liabilities()


_allow_none = True

def tier1_unrestricted() -> "float | None":
    """U: the own funds that are in no other tier."""
    tiered = Inputs.constant("Tier1Restricted") + Inputs.constant("Tier2") + Inputs.constant("Tier3")
    return None if own_funds() is None else own_funds() - tiered


_allow_none = True

def eligible_restricted() -> float:
    """r: the restricted tier 1 that counts as tier 1 (Art. 82)."""
    unrestricted = 0.0 if own_funds() is None else ops.maximum(tier1_unrestricted(), 0.0)
    return ops.minimum(Inputs.constant("Tier1Restricted"), Regime.restricted_limit() * unrestricted)


def available_tier2() -> float:
    """Tier 2, with the restricted tier 1 that is over its limit."""
    return Inputs.constant("Tier2") + Inputs.constant("Tier1Restricted") - eligible_restricted()


def eligible_tier2() -> float:
    """e2: the tier 2 that counts toward the SCR."""
    return ops.minimum(available_tier2(), Regime.lower_tiers_limit() * scr(0))


def eligible_tier3() -> float:
    """e3: the tier 3 that counts toward the SCR. It has a limit of its own, and one together with tier 2."""
    room = ops.minimum(Regime.tier3_limit() * scr(0), Regime.lower_tiers_limit() * scr(0) - eligible_tier2())
    return ops.minimum(Inputs.constant("Tier3"), room)


def eligible_scr() -> "float | None":
    """The own funds that count toward the SCR."""
    if own_funds() is None:
        return None
    return tier1_unrestricted() + eligible_restricted() + eligible_tier2() + eligible_tier3()


_allow_none = True

def solvency_ratio() -> "float | None":
    """Eligible own funds over the SCR. None without assets, or if the SCR is 0."""
    return None if own_funds() is None or scr(0) == 0 else eligible_scr() / scr(0)


_allow_none = True

def reins_with_profit() -> float:
    """The value of the treaty on the with-profit policies."""
    return totals().pv_reins_with_profit() if Inputs.is_given("WithProfit") and Inputs.is_given("Treaty") else 0.0


def mcr_guaranteed() -> float:
    """The guaranteed BEL of the with-profit policies, net of the treaty, if positive."""
    return ops.maximum(bel_with_profit() - discretionary_benefits(0) - reins_with_profit(), 0.0)


def mcr_discretionary() -> float:
    """The future discretionary benefits, if positive."""
    return ops.maximum(discretionary_benefits(0), 0.0)


def mcr_linked() -> float:
    """The BEL of the unit-linked policies, if positive."""
    return ops.maximum(bel_linked(0), 0.0)


def mcr_provisions() -> float:
    """The BEL of the business that is neither with-profit nor unit-linked, net of its recoverables, if positive."""
    return ops.maximum(bel_other() - (recoverables() - reins_with_profit()), 0.0)


def mcr_on_savings() -> float:
    """The part of the linear MCR that is on with-profit and unit-linked provisions."""
    if not Inputs.has_savings():
        return 0.0
    on_benefits = Regime.mcr_guaranteed_factor() * mcr_guaranteed() + Regime.mcr_linked_factor() * mcr_linked()
    return on_benefits - Regime.mcr_discretionary_factor() * mcr_discretionary()


def mcr_linear() -> float:
    """The minimum capital requirement before its corridor and floor (Art. 251)."""
    on_bel = mcr_on_savings() + Regime.mcr_provision_factor() * mcr_provisions()
    return on_bel + Regime.mcr_capital_at_risk_factor() * totals().capital_at_risk()


def mcr_combined() -> float:
    """The linear MCR, kept within its corridor around the SCR."""
    low, high = Regime.mcr_corridor_low() * scr(0), Regime.mcr_corridor_high() * scr(0)
    return ops.minimum(ops.maximum(mcr_linear(), low), high)


def mcr() -> "float | None":
    """The minimum capital requirement. None in a regime without one."""
    return ops.maximum(Inputs.constant("MCRFloor"), mcr_combined()) if Regime.has_mcr() else None


_allow_none = True

def eligible_tier2_mcr() -> "float | None":
    """The tier 2 that counts toward the MCR. Tier 3 does not."""
    return None if mcr() is None else ops.minimum(available_tier2(), Regime.mcr_tier2_limit() * mcr())


_allow_none = True

def eligible_mcr() -> "float | None":
    """The own funds that count toward the MCR."""
    if own_funds() is None or mcr() is None:
        return None
    return tier1_unrestricted() + eligible_restricted() + eligible_tier2_mcr()


_allow_none = True

def mcr_ratio() -> "float | None":
    """The own funds that count toward the MCR, over the MCR."""
    return None if eligible_mcr() is None or mcr() == 0 else eligible_mcr() / mcr()


_allow_none = True

def status() -> "str | None":
    """A word for the solvency ratio. An MCR that is not covered is critical whatever the ratio."""
    if own_funds() is None:
        return None
    if eligible_scr() < 0.5 * scr(0) or (mcr() is not None and eligible_mcr() < mcr()):
        return "critical"
    if eligible_scr() < scr(0):
        return "insufficient"
    return "adequate" if eligible_scr() < 1.5 * scr(0) else "comfortable"


_allow_none = True

