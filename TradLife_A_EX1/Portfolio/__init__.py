# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The whole book: its BEL, SCR and risk margin at every t, and its solvency position today. t counts years.

Read bel, stress_loss, scr_basic, scr and margin_capital here, and then OwnFunds. All that they know of the policies
is totals(). That cell and the views come last.

scen_id is the scenario. In a live model the totals come from projecting all the policies as one block,
which suits a few thousand, or a few hundred in months. After an edit that does not suit a block, they
are the sums of the single policies, as in tradlife.value(), which sets run_totals to them.

Portfolio itself is the position as it is reported: with any volatility adjustment (VA), with charges that are gross of
what bonuses absorb, and with today's values as means over any paths. without_va(), net() and central() are the same
cells in another view, which is Portfolio[scen_id, with_va, is_net, on_paths].
"""

from modelx.serialize.jsonvalues import *

def _formula(scen_id: int = 1, with_va: bool = True, is_net: bool = False, on_paths: bool = True) -> None:
    return None


_bases = [
    ".Capital",
    ".Holdings",
    ".Bonds",
    ".Funds",
    ".InterestRisk",
    ".Concentration",
    ".MarketRisk",
    ".DefaultRisk",
    ".Absorption",
    ".OwnFunds",
    ".Disclosure",
    ".Lines",
    ".SimpleMargins",
    ".Revaluation"
]

_allow_none = None

_spaces = [
    "Gross"
]

# ---------------------------------------------------------------------------
# Cells

def lapse_counts(t: int, shock: int) -> bool:
    """Whether a lapse shock may set the charge at time t. Gross, only the one with the largest net loss may."""
    return net().risk_lapse(t, shock) == net().risk_life_sub(t, LifeRiskID.LAPSE) if is_gross() else True


def year_len() -> int:
    """The number of steps in a year: 1, as t counts years here, whatever the steps of Projection."""
    return 1


def horizon() -> int:
    """The last t with policies in force."""
    return totals().horizon()


def pols_if(t: int = 0) -> float:
    """Policies in force at time t."""
    return totals().pols_if(t)


def bel(t: int = 0) -> float:
    """The best-estimate liability at time t, gross of reinsurance, with any overheads."""
    of_policies = pv_reins(t) - totals().pv_net_cf(t)
    return of_policies + pv_overheads(t) if Inputs.is_given("Overheads") else of_policies


def overheads() -> "Space":
    """The space of the firm's overheads, which are paid for as long as the book runs."""
    return ops.each(Overheads, liability_id(), horizon())


def overhead_flow(step: int) -> float:
    """The overheads that are paid after that many steps of Projection."""
    return overheads().paid(step) if Inputs.is_given("Overheads") else 0.0


def pv_overheads(t: int = 0) -> float:
    """The value at t of the overheads from year t on."""
    return overheads().pv(t * Inputs.steps_per_year()) if Inputs.is_given("Overheads") else 0.0


def overheads_loss(t: int) -> float:
    """The rise in the value at t of the overheads under the expense stress, the only life stress that they take."""
    return overheads().expense_loss(t * Inputs.steps_per_year())


def has_overheads_loss(risk: int) -> bool:
    """Whether a life stress adds a loss on overheads to that on the policies."""
    return risk == LifeRiskID.EXPS and Inputs.is_given("Overheads")


def stress_loss(t: int, risk: int, shock: int = 0) -> float:
    """The book's loss at time t under a stress that starts then. Bonuses respond to it only in net()."""
    loss = totals().book_loss_guaranteed(t, risk, shock) if is_gross() else totals().book_loss(t, risk, shock)
    return loss + overheads_loss(t) if has_overheads_loss(risk) else loss


def flat_risks() -> tuple:
    """The risks of flat aggregation: the life sub-risks, then interest. That is 8, or the first free number after."""
    interest = LifeRiskID.CAT + 1
    while interest in life_risks():
        interest = interest + 1
    return (*life_risks(), interest)


def flat_charge(t: int, i: int) -> float:
    """The capital for one risk of flat aggregation."""
    return risk_life_sub(t, i) if i in life_risks() else risk_interest(t)


def flat_correlated(t: int, i: int) -> float:
    """The sum of the risks of flat aggregation, each weighted by its correlation with the one that is named."""
    return sum(Regime.corr_flat(i, j) * flat_charge(t, j) for j in flat_risks())


def modules_combined(life: float, market: float, default: float) -> float:
    """The life, market and default modules together: the square root of the sum of Corr(i, j) SCR(i) SCR(j)."""
    pairs = Regime.corr_life_interest() * life * market + Regime.corr_life_default() * life * default
    pairs = pairs + Regime.corr_market_default() * market * default
    return ops.sqrt(ops.maximum(life**2 + market**2 + default**2 + 2 * pairs, 0.0))


def scr_basic(t: int = 0) -> float:
    """The basic SCR at time t: the life, market and default modules, or life and interest risks in one matrix."""
    if Regime.aggregation_method() == "flat":
        return ops.sqrt(ops.maximum(sum(flat_charge(t, i) * flat_correlated(t, i) for i in flat_risks()), 0.0))
    return modules_combined(risk_life(t), risk_market(t), risk_default(t))


def earned_premiums(t: int) -> float:
    """The premiums of the year before time t. Unit-linked ones do not count. For t = 0, EarnedPremiums if given."""
    if t > 0:
        return totals().premiums(t - 1) - (totals().premiums_linked(t - 1) if Inputs.is_given("Units") else 0.0)
    return Inputs.constant("EarnedPremiums") if Inputs.has_constant("EarnedPremiums") else totals().premiums_last_year()


def op_on_premiums(t: int) -> float:
    """The operational charge on premiums at time t. Today, fast growth over PriorPremiums counts twice."""
    if t > 0 or not Inputs.has_constant("PriorPremiums"):
        return Regime.op_premium_factor() * earned_premiums(t)
    growth = earned_premiums(0) - Regime.op_growth_threshold() * Inputs.constant("PriorPremiums")
    return Regime.op_premium_factor() * (earned_premiums(0) + ops.maximum(growth, 0.0))


def op_on_provisions(t: int) -> float:
    """The operational charge on the BEL at time t, without that of unit-linked policies."""
    return Regime.op_provision_factor() * ops.maximum(bel(t) - bel_linked(t), 0.0)


def op_uncapped(t: int) -> float:
    """Operational risk at time t before its cap: the larger of the charges on premiums and on provisions."""
    return ops.maximum(op_on_premiums(t), op_on_provisions(t))


def linked_expenses(t: int) -> float:
    """E: the expenses of unit-linked policies in the year before time t. Today's are given, or else year 0's."""
    if t == 0 and Inputs.has_constant("UnitLinkedExpenses"):
        return Inputs.constant("UnitLinkedExpenses")
    return totals().expenses_linked(max(t - 1, 0))


def op_on_linked(t: int) -> float:
    """The operational charge for unit-linked business at time t. The cap does not apply to it."""
    return Regime.op_linked_factor() * linked_expenses(t) if Inputs.is_given("Units") else 0.0


def scr_operational(t: int = 0) -> float:
    """Operational risk at time t, capped at a share of the basic SCR."""
    return ops.minimum(Regime.op_cap() * scr_basic(t), op_uncapped(t)) + op_on_linked(t)


def tax_relief(t: int, loss: float) -> float:
    """The tax that a loss at time t saves, up to the deferred tax liability (Art. 207)."""
    return ops.minimum(Inputs.constant("TaxRate") * loss, asset_scale(t) * Inputs.constant("DeferredTaxLiability"))


def scr_deferred_tax(t: int = 0) -> float:
    """The adjustment for deferred tax at time t. It is 0 or negative."""
    return 0.0 - tax_relief(t, scr_basic(t) + scr_operational(t) + scr_absorbed(t))


def scr(t: int = 0) -> float:
    """The solvency capital requirement at time t: basic and operational, less what bonuses and tax absorb."""
    return scr_basic(t) + scr_operational(t) + scr_absorbed(t) + scr_deferred_tax(t)


def margin_basic(t: int) -> float:
    """The basic SCR of a firm that takes the policies over. In most regimes it hedges all market risk."""
    if Regime.margin_capital_basis() == "life":
        return modules_combined(risk_life(t), 0.0, risk_default_reinsurer(t))
    if Regime.aggregation_method() == "flat":
        return scr_basic(t)
    return modules_combined(risk_life(t), risk_interest(t), risk_default_reinsurer(t))


def margin_capital(t: int) -> float:
    """K(t): the capital that the risk margin pays for (Art. 38). It has no VA, and is on the central path."""
    if has_va() or has_paths():
        return runoff_basis().margin_capital(t)
    if Regime.margin_capital_basis() == "basic":
        return margin_basic(t) + margin_absorbed(t)
    operational = ops.minimum(Regime.op_cap() * margin_basic(t), op_uncapped(t)) + op_on_linked(t)
    return margin_basic(t) + operational + margin_absorbed(t)


def risk_life_undiversified(t: int = 0) -> float:
    """The plain sum of the life sub-risks at time t."""
    return sum(risk_life_sub(t, risk) for risk in life_risks())


def diversification_life(t: int = 0) -> float:
    """The share of the sum of the life sub-risks that their correlations take away."""
    return ops.ratio(risk_life_undiversified(t) - risk_life(t), risk_life_undiversified(t))


def diversification(t: int = 0) -> float:
    """The share of the sum of the life and market sub-risks and default risk that is not in the basic SCR."""
    parts = risk_life_undiversified(t) + sum(risk_market_sub(t, name) for name in market_risks()) + risk_default(t)
    return ops.ratio(parts - scr_basic(t), parts)


def biting_shock(t: int, risk: int) -> int:
    """The shock that sets a sub-risk at time t: for lapse the worst of the three, else 0."""
    return max((s for r, s in stresses() if r == risk), key=lambda shock: stress_loss(t, risk, shock))


def life_gradient(t: int, risk: int) -> float:
    """How much the life SCR at time t grows for each 1 of further loss under a sub-risk's biting shock."""
    return ops.ratio(risk_correlated(t, risk), risk_life(t)) if risk_life_sub(t, risk) > 0 else 0.0


def totals() -> "Space":
    """The sums over all the policies, on the liability curve: from a run if there is one, else from Totals."""
    if is_net:
        return gross().totals()
    if run_totals is not None:
        on_curve = run_totals if with_va else run_totals.without_va()
        return on_curve if on_paths else on_curve.central()
    Portfolio.reconciliation()
    return checks.totals(Totals, range(Inputs.policy_rows()), projection_id())


def view(scenario: int, on_va: bool, as_net: bool, with_paths: bool = True) -> "Space":
    """The book on a scenario, in one of its views. Views that cannot differ are one space."""
    on_va, with_paths = on_va or not Inputs.has_va(), with_paths or not Inputs.has_paths()
    key = scenario, on_va, as_net and Inputs.is_given("WithProfit"), with_paths
    is_reported = key == (Portfolio.scen_id, Portfolio.with_va, Portfolio.is_net, Portfolio.on_paths)
    return ops.itself(Portfolio) if is_reported else ops.each(Portfolio, *key)


def without_va() -> "Space":
    """The book on the basic curve."""
    return view(scen_id, False, is_net, on_paths)


def net() -> "Space":
    """The book with bonuses that respond to each stress and shock."""
    return view(scen_id, with_va, True, on_paths)


def gross() -> "Space":
    """The book with each stress and shock on the guaranteed basis."""
    return view(scen_id, with_va, False, on_paths)


def central() -> "Space":
    """The book on the central path."""
    return view(scen_id, with_va, is_net, False)


def runoff_basis() -> "Space":
    """The book without the VA and on the central path. The risk margin and the run-off come from it."""
    return view(scen_id, False, is_net, False)


def has_paths() -> bool:
    """Whether today's values and losses are means over paths. Cash flows and later years stay on the central path."""
    return on_paths and Inputs.has_paths()


def has_va() -> bool:
    """Whether the liability curve differs from the basic one, on which disc_rate and the assets stay."""
    return with_va and Inputs.has_va()


def liability_id() -> "int | str":
    """The name of the Economy that has the liability curve, on the central path."""
    return f"{scen_id}+va" if has_va() else scen_id


def projection_id() -> "int | str":
    """The name of the Economy in which the policies are valued today."""
    return f"{liability_id()}+paths" if has_paths() else liability_id()


def economy() -> "Space":
    """The Economy that has the liability curve."""
    return ops.each(Economy, liability_id())


def reconciliation() -> dict:
    """The comparison of the recursive method with the nested one. If an edit parts them, the book is nested."""
    return checks.reconcile(Projection[Inputs.book().varied_sample(), scen_id])


# ---------------------------------------------------------------------------
# References

scen_id = 1

with_va = True

is_net = False

on_paths = True

run_totals = None

sources = ("Module", "tradlife.sources")

checks = ("Module", "tradlife.checks")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

Projection = ("Interface", ("..", "Projection"), "absolute")

Totals = ("Interface", ("..", "Totals"), "absolute")

InterestShockID = ("Interface", ("..", "Enums", "InterestShockID"), "absolute")

Economy = ("Interface", ("..", "Economy"), "absolute")

Extrapolation = ("Interface", ("..", "Extrapolation"), "absolute")

Overheads = ("Interface", ("..", "Overheads"), "absolute")

Portfolio = ("Interface", (".",), "absolute")