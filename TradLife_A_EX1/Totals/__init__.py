# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Totals[idx, scen_id=1]: sums over a block of policies. They are all that Portfolio knows of its policies.

Here t counts years, even in a monthly book: start(t) and steps(t) give the steps of Projection.

A book run adds up every cell here over the policies, each up to its own horizon. So a cell that you add must
give an amount of one policy, inside ops.total( ), and take no argument, or t, step, market, fund or line,
or t or line with risk and shock. An amount of the whole firm would be counted once for each row, so it stops the run.
"""

from modelx.serialize.jsonvalues import *

def _formula(idx: "int | range", scen_id: "int | str" = 1) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def proj() -> "Space":
    """The projection of the block."""
    return ops.each(Projection, idx, scen_id)


def proj_in(words: str) -> "Space":
    """The projection of the block in another Economy: this one with more words, such as "guaranteed"."""
    return ops.each(Projection, idx, proj().economy().moved(words))


def horizon() -> int:
    """The longest proj_len, in whole years."""
    return proj().horizon() // proj().year_len()


def start(t: int) -> int:
    """The step at which year t starts."""
    return t * proj().year_len()


def steps(t: int) -> range:
    """The steps of year t."""
    return range(start(t), start(t + 1))


def pols_if(t: int) -> float:
    """Policies in force at time t."""
    return ops.total(proj().pols_if(start(t)))


def premiums(t: int) -> float:
    """Premiums of year t."""
    return sum(step_premiums(step) for step in steps(t))


def claims(t: int) -> float:
    """Benefits of year t."""
    return sum(ops.total(proj().claims(step)) for step in steps(t))


def expenses(t: int) -> float:
    """Expenses and commissions of year t."""
    return sum(step_expenses(step) for step in steps(t))


def reins_premiums(t: int) -> float:
    """Reinsurance premiums of year t."""
    return sum(step_reins_premiums(step) for step in steps(t))


def reins_recoveries(t: int) -> float:
    """Reinsurance recoveries of year t."""
    return sum(step_recoveries(step) for step in steps(t))


def net_cf(t: int) -> float:
    """Income less outgo in year t."""
    return sum(step_net(step) for step in steps(t))


def net_cf_beg(t: int) -> float:
    """The part of net_cf that falls at the start of a step."""
    return sum(step_beg(step) for step in steps(t))


def step_premiums(step: int) -> float:
    """Premiums at the start of a step."""
    return ops.total(proj().premiums(step))


def step_expenses(step: int) -> float:
    """Expenses and commissions at the start of a step."""
    return ops.total(proj().expenses(step))


def step_reins_premiums(step: int) -> float:
    """Reinsurance premiums at the start of a step."""
    return ops.total(proj().reins_premiums(step)) if proj().any_has("Treaty") else 0.0


def step_recoveries(step: int) -> float:
    """Reinsurance recoveries at the end of a step."""
    return ops.total(proj().reins_recoveries(step)) if proj().any_has("Treaty") else 0.0


def step_beg(step: int) -> float:
    """Income less outgo at the start of a step."""
    return ops.total(proj().net_cf_beg(step))


def step_net(step: int) -> float:
    """Income less outgo in the whole of a step."""
    return ops.total(proj().net_cf(step))


def pv_net_cf(t: int) -> float:
    """The value at t of income less outgo from year t on."""
    return ops.total(proj().pv_net_cf(start(t)))


def pv_reins(t: int) -> float:
    """The value at t of reinsurance recoveries less premiums from year t on."""
    return ops.total(proj().pv_reins(start(t))) if proj().any_has("Treaty") else 0.0


def bel_today() -> float:
    """The best-estimate liability at the valuation date, gross of reinsurance."""
    return pv_reins(0) - pv_net_cf(0)


def book_loss(t: int, risk: int, shock: int) -> float:
    """The sum of the policies' losses at time t under a stress. Bonuses respond to it."""
    return ops.total(proj().book_loss(start(t), risk, shock))


def book_loss_gross(t: int, risk: int, shock: int) -> float:
    """The loss at time t under a stress, without the treaty."""
    if not proj().any_has("Treaty"):
        return book_loss(t, risk, shock)
    return ops.total(proj().book_loss_gross(start(t), risk, shock))


def book_loss_reins(t: int, risk: int, shock: int) -> float:
    """The part of book_loss that is a fall in the value of the treaty."""
    return ops.total(proj().book_loss_reins(start(t), risk, shock)) if proj().any_has("Treaty") else 0.0


def joint_flow(t: int, drivers: tuple) -> float:
    """What comes in less what goes out after t steps, under a joint stress that starts now."""
    inner = proj().InnerProj[0, drivers, LapseShockID.MASS]
    at_end = inner.net_cf(t - 1) - inner.net_cf_beg(t - 1) if t > 0 else 0.0
    return ops.total(at_end + inner.net_cf_beg(t))


def joint_value(drivers: tuple) -> float:
    """Today's value of the net cash flows under a joint stress, after the market shocks of Economy.markets."""
    return ops.total(ops.path_mean(proj_in("joint").InnerProj[0, drivers, LapseShockID.MASS].pv_net_cf(0)))


def premiums_last_year() -> float:
    """The premiums that fell due in the year before the valuation date, without those of unit-linked policies."""
    p = proj()
    return ops.total(ops.where(p.is_linked(), 0.0, p.policy_count() * p.premium_pp(0) * p.premiums_paid_lately()))


def capital_at_risk() -> float:
    """What would be paid on death or disability now, less the BEL, where that is positive. Both are net."""
    p = proj()
    on_death = p.death_benefit(0) - p.ceded(0)
    on_death = ops.where(p.is_linked(), p.units_on_death(0), on_death) if p.any_linked() else on_death
    cover = p.policy_count() * ops.maximum(on_death, p.disab_benefit())
    return ops.total(ops.maximum(ops.path_mean(cover + p.pv_net_cf(0)), 0.0))


def surrender_value() -> float:
    """What would be paid if every policy were surrendered now."""
    return ops.total(proj().policy_count() * proj().cash_value(0))


def bel_with_cash_value() -> float:
    """The BEL of the policies that would be paid something on surrender now."""
    p = proj()
    return ops.total(ops.where(p.cash_value(0) > 0, p.bel(0), 0.0))


def remaining_term() -> float:
    """The policies' remaining terms, each times its count."""
    return ops.total(proj().policy_count() * proj().remaining_term())


def remaining_annuity(t: int) -> float:
    """The policies' annuities from t over their remaining terms, each times its count today."""
    return ops.total(proj().policy_count() * proj().remaining_annuity(start(t)))


def bel_linked(t: int) -> float:
    """The BEL of the unit-linked policies at time t."""
    return ops.total(ops.where(proj().is_linked(), proj().bel(start(t)), 0.0)) if proj().any_linked() else 0.0


def premiums_linked(t: int) -> float:
    """The premiums of the unit-linked policies in year t."""
    p = proj()
    return ops.total(ops.where(p.is_linked(), sum(p.premiums(s) for s in steps(t)), 0.0)) if p.any_linked() else 0.0


def expenses_linked(t: int) -> float:
    """The maintenance expenses and renewal commission of the unit-linked policies in year t."""
    p = proj()
    if not p.any_linked():
        return 0.0
    paid = sum(p.exps_maint(step) + p.pols_if_beg1(step) * p.commissions_ren_pp(step) for step in steps(t))
    return ops.total(ops.where(p.is_linked(), paid, 0.0))


def linked_run_out() -> float:
    """The number of unit-linked policies whose units run out while they still have cover."""
    p = proj()
    return ops.total(ops.where(p.is_linked() & p.units_run_out(0), p.policy_count(), 0.0)) if p.any_linked() else 0.0


def fund_reserves(fund: str) -> float:
    """V(today) of the with-profit policies of a fund. A run stops if it is well above the fund's book value."""
    p = proj()
    if Inputs.book().fund(fund, "IsLinked") or not ops.any(p.has_fund()):
        return 0.0
    return ops.total(ops.where(p.field("Fund") == fund, p.policy_count() * p.reserve_today(), 0.0))


def bel_with_profit() -> float:
    """Today's BEL of the with-profit policies."""
    return ops.total(ops.where(proj().is_with_profit(), proj().bel(0), 0.0))


def pv_reins_with_profit() -> float:
    """Today's value of the treaty on the with-profit policies."""
    return ops.total(ops.where(proj().is_with_profit(), proj().pv_reins(0), 0.0))


def pols_guaranteed() -> float:
    """The number of policies whose benefits follow a fund but have a floor."""
    p = proj()
    return ops.total(ops.where(p.has_guarantee(), p.policy_count(), 0.0)) if Inputs.is_given("Funds") else 0.0


def bel_linked_guaranteed() -> float:
    """Today's BEL of the unit-linked policies that have a sum assured or a maturity guarantee."""
    p = proj()
    return ops.total(ops.where(p.is_linked() & p.has_guarantee(), p.bel(0), 0.0)) if p.any_linked() else 0.0


def premiums_last_year_linked() -> float:
    """The premiums of the unit-linked policies that fell due in the year before the valuation date."""
    p = proj()
    paid = p.policy_count() * p.premium_pp(0) * p.premiums_paid_lately()
    return ops.total(ops.where(p.is_linked(), paid, 0.0)) if p.any_linked() else 0.0


def line_premiums(line: str) -> float:
    """Today's value of the premiums of a line of business. Only a book with savings is split into lines."""
    return ops.total(ops.where(proj().is_in_line(line), proj().pv_premiums(0), 0.0)) if Inputs.has_savings() else 0.0


def line_expenses(line: str) -> float:
    """Today's value of the expenses and commissions of a line of business."""
    return ops.total(ops.where(proj().is_in_line(line), proj().pv_expenses(0), 0.0)) if Inputs.has_savings() else 0.0


def line_surrender_value(line: str) -> float:
    """The part of surrender_value that is in a line of business."""
    paid = proj().policy_count() * proj().cash_value(0)
    return ops.total(ops.where(proj().is_in_line(line), paid, 0.0)) if Inputs.has_savings() else 0.0


def line_bel_with_cash_value(line: str) -> float:
    """The part of bel_with_cash_value that is in a line of business."""
    p = proj()
    counts = p.is_in_line(line) & (p.cash_value(0) > 0)
    return ops.total(ops.where(counts, p.bel(0), 0.0)) if Inputs.has_savings() else 0.0


def line_loss(line: str, risk: int, shock: int) -> float:
    """The part of today's book_loss that is in a line of business."""
    p = proj()
    return ops.total(ops.where(p.is_in_line(line), p.book_loss(0, risk, shock), 0.0)) if Inputs.has_savings() else 0.0


def discretionary_benefits(t: int) -> float:
    """FDB: the value at t of the bonuses that are still to be declared."""
    if not Inputs.is_given("WithProfit"):
        return 0.0
    return ops.total(proj_in("guaranteed").pv_net_cf(start(t)) - proj().pv_net_cf(start(t)))


def book_loss_guaranteed(t: int, risk: int, shock: int) -> float:
    """The loss at time t under a stress on the guaranteed basis, for the policies that count in book_loss."""
    if not Inputs.is_given("WithProfit"):
        return book_loss(t, risk, shock)
    counts = proj().gains_offset(risk) | (proj().stress_loss(start(t), risk, shock) > 0)
    return ops.total(ops.where(counts, proj_in("guaranteed").stress_loss(start(t), risk, shock), 0.0))


def market_loss(market: str) -> float:
    """The fall in today's value of the net cash flows, when they are projected again after a market shock."""
    if not Inputs.has_savings() and not Inputs.is_on_path(scen_id):
        return 0.0
    return ops.total(proj().pv_net_cf(0) - proj_in(market).pv_net_cf(0))


def market_loss_guaranteed(market: str) -> float:
    """The fall in today's value of the net cash flows after a market shock, if no bonus can respond to it."""
    if not Inputs.is_given("WithProfit"):
        return market_loss(market)
    return ops.total(proj_in("guaranteed").pv_net_cf(0) - proj_in(f"{market}+guaranteed").pv_net_cf(0))


# ---------------------------------------------------------------------------
# References

Projection = ("Interface", ("..", "Projection"), "absolute")

Inputs = ("Interface", ("..", "Inputs"), "absolute")