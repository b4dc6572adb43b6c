# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: the default of the reinsurer, of banks and of debtors (Art. 189-202).

Type 1 is the reinsurer and each bank, which is an Issuer of CASH. Each has a loss given default, LGD, and a
probability of default, PD. Type 2 is the receivables.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def pv_reins(t: int = 0) -> "Amount":
    """The value at t of reinsurance recoveries less premiums, if the reinsurer always pays."""
    return totals().pv_reins(t) if Inputs.is_given("Treaty") else 0.0


def reinsurer_pd() -> "Rate":
    """The reinsurer's PD."""
    return Regime.default_probability(Inputs.reinsurer_step())


def reins_exposure(t: int) -> "Amount":
    """The value today of what the reinsurer owes at each whole year from t on."""
    return 0.0 if t > horizon() else liability_factor(t) * ops.maximum(pv_reins(t), 0.0) + reins_exposure(t + 1)


def recoverables() -> "Amount":
    """The treaty as an asset: its value, less the expected loss from the reinsurer's default (Art. 42)."""
    if not Inputs.is_given("Treaty"):
        return 0.0
    return pv_reins(0) - Regime.reinsurance_loss_share() * reinsurer_pd() * central().reins_exposure(0)


def risk_life_gross(t: int = 0) -> "Amount":
    """The life SCR at time t without the treaty. Bonuses respond to each stress."""
    if is_net:
        return gross().risk_life_gross(t)
    return Gross.risk_life(t) if Inputs.is_given("Treaty") else net().risk_life(t)


def reinsurer_lgd(t: int) -> "Amount":
    """The reinsurer's LGD at time t: on what it owes, and on the capital that the treaty saves."""
    if not Inputs.is_given("Treaty"):
        return 0.0
    saved = ops.maximum(risk_life_gross(t) - net().risk_life(t), 0.0)
    return ops.maximum(Regime.reinsurance_loss_share() * (pv_reins(t) + Regime.mitigation_share() * saved), 0.0)


def reinsurer_variance(t: int) -> "Amount":
    """The variance of the loss on the reinsurer alone. For one name, the terms add up to p (1 - p) LGD^2."""
    return reinsurer_pd() * (1 - reinsurer_pd()) * reinsurer_lgd(t) ** 2


def bank_accounts() -> dict:
    """By bank, the ids of the cash that is held there."""
    accounts = {}
    for asset in (asset for kind in types_of("DEFAULT1") for asset in of_type(kind) if not is_linked(asset)):
        accounts.setdefault(holding_issuer(asset), []).append(asset)
    return accounts


def bank_lgd(bank: str) -> "Amount":
    """A bank's LGD: all the cash that it holds."""
    return sum(holding_value(asset) for asset in bank_accounts()[bank])


def bank_pd(bank: str) -> "Rate":
    """A bank's PD: the mean over its accounts, weighted by value."""
    accounts = bank_accounts()[bank]
    return sum(holding_value(a) * Regime.default_probability(credit_step(a)) for a in accounts) / bank_lgd(bank)


def bank_groups() -> tuple:
    """The PD and the total LGD of each group of banks with one rating. A bank with several is a group of its own."""
    groups = {}
    for bank, accounts in bank_accounts().items():
        steps = {credit_step(asset) for asset in accounts}
        groups.setdefault(("step", steps.pop()) if len(steps) == 1 else ("bank", bank), []).append(bank)
    return tuple((bank_pd(banks[0]), sum(bank_lgd(bank) for bank in banks)) for banks in groups.values())


def common_shock(p: float) -> "Amount":
    """The covariance, through the shock that all share, of 1 of LGD at the PD p with the loss on all the banks."""
    shape = 1 + Regime.default_gamma()
    return sum((p * (1 - p) * q * (1 - q) / (shape * (p + q) - p * q) * lgd for q, lgd in bank_groups()), 0.0)


def bank_own_variance(bank: str) -> "Amount":
    """The part of the variance of the loss on a bank that the common shock does not explain."""
    p, gamma = bank_pd(bank), Regime.default_gamma()
    return (1 + 2 * gamma) * p * (1 - p) / (2 + 2 * gamma - p) * bank_lgd(bank) ** 2


def cash_variance() -> "Amount":
    """The variance of the loss on today's cash."""
    common = sum((lgd * common_shock(p) for p, lgd in bank_groups()), 0.0)
    return common + sum(bank_own_variance(bank) for bank in bank_accounts())


def cash_covariance() -> "Amount":
    """The covariance of the loss on today's cash with the loss on 1 of the reinsurer's LGD."""
    return common_shock(reinsurer_pd())


def type1_charge(variance: float, lgd: float) -> "Amount":
    """D1: a multiple of the standard deviation, which is higher, or the whole LGD, as that deviation grows."""
    deviation = ops.sqrt(variance)
    if deviation <= Regime.default_low_band() * lgd:
        return Regime.default_low_multiple() * deviation
    return Regime.default_high_multiple() * deviation if deviation <= Regime.default_high_band() * lgd else lgd


def type1_variance(t: int) -> "Amount":
    """The variance of the loss on the banks and the reinsurer together, at time t."""
    between = 2 * asset_scale(t) * reinsurer_lgd(t) * cash_covariance()
    return asset_scale(t) ** 2 * cash_variance() + between + reinsurer_variance(t)


def risk_default_type1(t: int = 0) -> "Amount":
    """The capital for the default of the banks and the reinsurer at time t."""
    cash = sum(held_at_risk(kind) for kind in types_of("DEFAULT1"))
    return type1_charge(type1_variance(t), asset_scale(t) * cash + reinsurer_lgd(t))


def risk_default_reinsurer(t: int = 0) -> "Amount":
    """The capital for the default of the reinsurer alone, which is what the risk margin pays for."""
    return type1_charge(reinsurer_variance(t), reinsurer_lgd(t))


def risk_default_type2(t: int = 0) -> "Amount":
    """D2: the capital for receivables at time t."""
    return asset_scale(t) * sum(type_shock(kind) * held_at_risk(kind) for kind in types_of("DEFAULT2"))


def risk_default(t: int = 0) -> "Amount":
    """The counterparty default SCR at time t."""
    d1, d2 = risk_default_type1(t), risk_default_type2(t)
    return ops.sqrt(d1**2 + 2 * Regime.corr_default_types() * d1 * d2 + d2**2)


