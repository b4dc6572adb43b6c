# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Portfolio: each holding's own charge, and figures that only the templates and the record of a run ask for."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def flow_steps() -> range:
    """Every step at which a policy or an asset can have a cash flow."""
    return range(last_flow() * Inputs.steps_per_year() + 1)


def pv_premiums() -> "Amount":
    """The value today of all future premiums."""
    return sum(totals().step_premiums(step) * liability_step_price(step, 0) for step in flow_steps())


def pv_expenses() -> "Amount":
    """The value today of all future expenses and commissions, with the overheads."""
    return sum(totals().step_expenses(step) * liability_step_price(step, 0) for step in flow_steps()) + pv_overheads(0)


def pv_benefits() -> "Amount":
    """The value today of all future benefits: the part of the BEL that is neither premiums nor expenses."""
    return bel(0) + pv_premiums() - pv_expenses()


def bel_net() -> "Amount":
    """The BEL less the reinsurance recoverables."""
    return bel(0) - recoverables()


def provisions_net() -> "Amount":
    """The technical provisions less the reinsurance recoverables."""
    return technical_provisions() - recoverables()


def total_investments() -> "Amount":
    """The value of AssetCashFlows, and of the bonds, equities and property that are not in unit-linked funds."""
    return concentration_base() + pv_asset_flows(0)


def linked_assets() -> "Amount":
    """The value of all the holdings of unit-linked funds."""
    return sum(held_linked(kind) for kind in investment_types() + types_of("DEFAULT1") + types_of("DEFAULT2"))


def subordinated_liabilities() -> "Amount":
    """The own funds that the balance sheet shows as liabilities: all but unrestricted tier 1."""
    return Inputs.constant("Tier1Restricted") + Inputs.constant("Tier2") + Inputs.constant("Tier3")


def total_liabilities() -> "Amount | None":
    """All the liabilities of the balance sheet, with the subordinated ones. None without assets."""
    return None if assets() is None else assets() - own_funds() + subordinated_liabilities()


_allow_none = True

def available_mcr() -> "Amount | None":
    """The own funds that are available for the MCR, before the limits: all but tier 3. None without assets."""
    return None if own_funds() is None else own_funds() - Inputs.constant("Tier3")


_allow_none = True

def reins_flow(step: int) -> "Amount":
    """Reinsurance recoveries less premiums after that many steps."""
    return (totals().step_recoveries(step - 1) if step > 0 else 0.0) - totals().step_reins_premiums(step)


def assets_on_curve(shock: int) -> "Amount":
    """The value today of the bonds, the asset cash flows and the treaty: under an InterestShockID, or 0 for none."""
    treaty = sum(reins_flow(step) * liability_step_price(step, shock) for step in flow_steps())
    return treaty + sum(asset_flow_at(step) * step_price(step, shock) for step in flow_steps())


def bel_on_curve(shock: int) -> "Amount":
    """The BEL under an InterestShockID, or for 0 on the base curve."""
    outgo = ((step, reins_flow(step) - liability_flow(step)) for step in flow_steps())
    as_if_fixed = sum(amount * liability_step_price(step, shock) for step, amount in outgo) + (time_value() or 0.0)
    return as_if_fixed + behaviour_loss(shock) if shock else as_if_fixed


def reins_after(risk: int, shock: int) -> "Amount":
    """The value of the treaty, before default, just after a life stress today."""
    return pv_reins(0) - totals().book_loss_reins(0, risk, shock)


def bel_after(risk: int, shock: int) -> "Amount":
    """The BEL just after a life stress today. It rises by the part of the loss that is not on the treaty."""
    return bel(0) + stress_loss(0, risk, shock) - totals().book_loss_reins(0, risk, shock)


def equity_after(kind: str) -> "Amount":
    """The value of the equities of the charge "EQUITY1" or "EQUITY2", after their fall."""
    return sum(held(each) for each in types_of(kind)) - equity_charge(kind)


def held_after(name: str, kinds: tuple) -> "Amount":
    """The value of some types of holding after the market sub-risk of that name, which falls on them alone."""
    if not Inputs.is_given("Funds"):
        return sum(held(kind) for kind in kinds) - risk_market_sub(0, name)
    return sum(held(kind) for kind in kinds) - (spread_today() if name == "spread" else property_charge())


def equity_loss(kind: str) -> "Amount":
    """Today's loss when the equities of the charge "EQUITY1" or "EQUITY2" fall, with any change in the BEL."""
    return market_loss(kind.lower(), equity_charge(kind))


def bel_after_market(market: str) -> "Amount":
    """The BEL just after a shock to the funds' holdings today, such as "equity1" or "spread"."""
    return bel(0) + liability_loss(market)


def foreign_after(sign: int) -> "Amount":
    """The value of what is held in other currencies after they rise (sign 1) or fall (-1)."""
    move = Regime.shock_currency() * foreign_value() if Inputs.is_given("Funds") else risk_currency(0)
    return foreign_value() + sign * move


def deferred_tax_after() -> "Amount":
    """The deferred tax liability that is left after a loss the size of the SCR."""
    return Inputs.constant("DeferredTaxLiability") + scr_deferred_tax(0)


def diversified_life() -> "Amount":
    """Today's life SCR less the sum of its sub-risks. It is 0 or negative."""
    return risk_life(0) - risk_life_undiversified(0)


def diversified_market() -> "Amount":
    """Today's market SCR less the sum of its sub-risks. It is 0 or negative."""
    return risk_market(0) - sum(risk_market_sub(0, name) for name in market_risks())


def diversified_default() -> "Amount":
    """Today's default SCR less the sum of its two types. It is 0 or negative."""
    return risk_default(0) - risk_default_type1(0) - risk_default_type2(0)


def diversified_basic() -> "Amount":
    """Today's basic SCR less the sum of the market, default and life modules."""
    return scr_basic(0) - risk_market(0) - risk_default(0) - risk_life(0)


def op_limit() -> "Amount":
    """The most that operational risk can be today."""
    return Regime.op_cap() * scr_basic(0)


def op_capped() -> "Amount":
    """Today's operational risk without the charge for unit-linked business, to which the cap does not apply."""
    return scr_operational(0) - op_on_linked(0) if Inputs.is_given("Units") else scr_operational(0)


def mcr_corridor(is_top: bool) -> "Amount":
    """The top or the bottom of the MCR's corridor around the SCR."""
    return (Regime.mcr_corridor_high() if is_top else Regime.mcr_corridor_low()) * scr(0)


def turnover(t: int, at_end: bool) -> "Amount":
    """The policies' money in and out at the start or the end of year t. A monthly book has it all at the end."""
    whole = totals().premiums(t) + totals().claims(t) + totals().expenses(t)
    late = totals().net_cf_beg(t) - totals().net_cf(t) if Inputs.steps_per_year() == 1 else whole
    return abs(late if at_end else whole - late)


def policy_share_after(years: int, by_value: bool = False) -> "Rate":
    """The share of the policies' turnover that falls after that many years: by amount, or by present value."""
    flows = [(t + at_end, turnover(t, at_end)) for t in range(horizon() + 1) for at_end in (False, True)]
    sizes = [(time, flow * disc_factor(time) if by_value else flow) for time, flow in flows]
    return sum(size for time, size in sizes if time > years) / (sum(size for _, size in sizes) or 1)


def asset_share_after(years: int) -> "Rate":
    """The share of the assets' cash flows that falls after that many years."""
    sizes = [(t, abs(Inputs.asset_flow(t))) for t in range(Inputs.last_asset_flow() + 1)]
    sizes += [(step / Inputs.steps_per_year(), bond_flow(step)) for step in flow_steps()]
    return sum(size for time, size in sizes if time > years) / (sum(size for _, size in sizes) or 1)


def holding_charge(asset: str) -> "Amount | None":
    """A holding's own loss under its equity, property, spread or type 2 shock. Cash is charged only as a whole."""
    kind = holding_type(asset)
    if kind in bond_types():
        return spread_charge(asset)
    if kind in equity_types():
        return holding_value(asset) * equity_shock(kind)
    return None if kind in types_of("DEFAULT1") else holding_value(asset) * type_shock(kind)


_allow_none = True

def currency_charge(asset: str) -> "Amount":
    """A holding's part of the currency charge."""
    return holding_value(asset) * Regime.shock_currency() if is_foreign(asset) else 0.0


