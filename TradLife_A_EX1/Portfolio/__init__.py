# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The whole book: its BEL, SCR and risk margin at every t, and its solvency position today. t counts years.

scen_id is the scenario. In a live model the totals come from projecting all the policies as one block,
which suits a few thousand, or a few hundred in months. After an edit that does not suit a block, they
are the sums of the single policies, as in tradlife.value(), which sets run_totals to them.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = [
    ".Capital",
    ".Holdings",
    ".Bonds",
    ".InterestRisk",
    ".Concentration",
    ".MarketRisk",
    ".DefaultRisk",
    ".OwnFunds",
    ".Disclosure",
    ".SimpleMargins",
    ".Revaluation"
]

_allow_none = None

_spaces = [
    "Gross"
]

# ---------------------------------------------------------------------------
# Cells

def totals() -> "Space":
    """The sums over all the policies."""
    if run_totals is not None:
        return run_totals
    reconciliation()
    return checks.totals(Totals, range(Inputs.policy_rows()), scen_id)


def reconciliation() -> dict:
    """Compares the recursive method with the nested one. If an edit parts them, the book is nested, with a notice."""
    return checks.reconcile(Projection[Inputs.book().varied_sample(), scen_id])


def year_len() -> int:
    """t counts years here, whatever the steps of Projection."""
    return 1


def horizon() -> int:
    """The last t with policies in force."""
    return totals().horizon()


def pols_if(t: int = 0) -> float:
    """Policies in force at time t."""
    return totals().pols_if(t)


def bel(t: int = 0) -> float:
    """The best-estimate liability at time t, gross of reinsurance."""
    return pv_reins(t) - totals().pv_net_cf(t)


def stress_loss(t: int, risk: int, shock: int = 0) -> float:
    """The book's loss at time t under a stress that starts then."""
    return totals().book_loss(t, risk, shock)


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
    """The risks of flat aggregation, each weighted by its correlation with one of them."""
    return sum(Regime.corr_flat(i, j) * flat_charge(t, j) for j in flat_risks())


def modules_combined(life: float, market: float, default: float) -> float:
    """Three modules with their correlations."""
    pairs = Regime.corr_life_interest() * life * market + Regime.corr_life_default() * life * default
    pairs = pairs + Regime.corr_market_default() * market * default
    return ops.sqrt(ops.maximum(life**2 + market**2 + default**2 + 2 * pairs, 0.0))


def scr_basic(t: int = 0) -> float:
    """The basic SCR at time t: the life, market and default modules, or life and interest risks in one matrix."""
    if Regime.aggregation_method() == "flat":
        return ops.sqrt(ops.maximum(sum(flat_charge(t, i) * flat_correlated(t, i) for i in flat_risks()), 0.0))
    return modules_combined(risk_life(t), risk_market(t), risk_default(t))


def earned_premiums(t: int) -> float:
    """The premiums of the year before time t. For the year just ended, EarnedPremiums where it is given."""
    if t > 0:
        return totals().premiums(t - 1)
    return Inputs.constant("EarnedPremiums") if Inputs.has_constant("EarnedPremiums") else totals().premiums_last_year()


def op_on_premiums(t: int) -> float:
    """The operational charge on premiums at time t. Today, fast growth over PriorPremiums counts twice."""
    if t > 0 or not Inputs.has_constant("PriorPremiums"):
        return Regime.op_premium_factor() * earned_premiums(t)
    growth = earned_premiums(0) - Regime.op_growth_threshold() * Inputs.constant("PriorPremiums")
    return Regime.op_premium_factor() * (earned_premiums(0) + ops.maximum(growth, 0.0))


def op_on_provisions(t: int) -> float:
    """The operational charge on the BEL at time t."""
    return Regime.op_provision_factor() * ops.maximum(bel(t), 0.0)


def op_uncapped(t: int) -> float:
    """Operational risk at time t before its cap: the larger of the two charges."""
    return ops.maximum(op_on_premiums(t), op_on_provisions(t))


def scr_operational(t: int = 0) -> float:
    """Operational risk at time t, capped at a share of the basic SCR."""
    return ops.minimum(Regime.op_cap() * scr_basic(t), op_uncapped(t))


def tax_relief(t: int, loss: float) -> float:
    """The tax that a loss at time t saves, up to the deferred tax liability (Art. 207)."""
    return ops.minimum(Inputs.constant("TaxRate") * loss, asset_scale(t) * Inputs.constant("DeferredTaxLiability"))


def scr_deferred_tax(t: int = 0) -> float:
    """The adjustment for deferred tax at time t. It is 0 or negative."""
    return 0.0 - tax_relief(t, scr_basic(t) + scr_operational(t))


def scr(t: int = 0) -> float:
    """The solvency capital requirement at time t."""
    return scr_basic(t) + scr_operational(t) + scr_deferred_tax(t)


def margin_basic(t: int) -> float:
    """The basic SCR of a firm that takes the policies over. In most regimes it hedges all market risk."""
    if Regime.margin_capital_basis() == "life":
        return modules_combined(risk_life(t), 0.0, risk_default_reinsurer(t))
    if Regime.aggregation_method() == "flat":
        return scr_basic(t)
    return modules_combined(risk_life(t), risk_interest(t), risk_default_reinsurer(t))


def margin_capital(t: int) -> float:
    """K(t): the capital that the risk margin pays for (Art. 38)."""
    if Regime.margin_capital_basis() == "basic":
        return margin_basic(t)
    return margin_basic(t) + ops.minimum(Regime.op_cap() * margin_basic(t), op_uncapped(t))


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


# ---------------------------------------------------------------------------
# References

scen_id = 1

run_totals = None

sources = ("Module", "tradlife.sources")

checks = ("Module", "tradlife.checks")

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Sensitivity = ("Interface", ("..", "Sensitivity"), "absolute")

Projection = ("Interface", ("..", "Projection"), "absolute")

Totals = ("Interface", ("..", "Totals"), "absolute")

InterestShockID = ("Interface", ("..", "Enums", "InterestShockID"), "absolute")