# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""The parameters of the regime, one to a cell.

To try another value in a live model, assign it: Regime.shock_mortality = 0.2.
For a book run, put it in a regime file.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def shock_mortality() -> float:
    """The share by which mortality rises."""
    return Inputs.regime().value("shocks.mortality")


def shock_longevity() -> float:
    """The share by which mortality falls."""
    return Inputs.regime().value("shocks.longevity")


def shock_disability_first() -> float:
    """The share by which disability incidence rises in the first year."""
    return Inputs.regime().value("shocks.disability_first")


def shock_disability_later() -> float:
    """The share by which disability incidence rises after the first year."""
    return Inputs.regime().value("shocks.disability_later")


def shock_lapse_up() -> float:
    """The share by which lapse rates rise."""
    return Inputs.regime().value("shocks.lapse_up")


def shock_lapse_up_limit() -> float:
    """The highest rate that the rise in lapses can lead to."""
    return Inputs.regime().value("shocks.lapse_up_limit")


def shock_lapse_down() -> float:
    """The share by which lapse rates fall."""
    return Inputs.regime().value("shocks.lapse_down")


def shock_lapse_down_limit() -> float:
    """The most by which a lapse rate falls."""
    return Inputs.regime().value("shocks.lapse_down_limit")


def shock_lapse_mass_retail() -> float:
    """The share of retail policies that leave in a mass lapse."""
    return Inputs.regime().value("shocks.lapse_mass_retail")


def shock_lapse_mass_inst() -> float:
    """The share of group pension fund policies that leave in a mass lapse."""
    return Inputs.regime().value("shocks.lapse_mass_inst")


def shock_expense() -> float:
    """The share by which expenses and commissions rise."""
    return Inputs.regime().value("shocks.expense")


def shock_expense_inflation() -> float:
    """What the expense stress adds to the rate of inflation."""
    return Inputs.regime().value("shocks.expense_inflation")


def shock_revision() -> float:
    """The share by which revisable pensions rise."""
    return Inputs.regime().value("shocks.revision")


def shock_catastrophe(age: int) -> float:
    """The catastrophe shock at an age."""
    return Inputs.regime().catastrophe(age)


def catastrophe_is_relative() -> bool:
    """Whether the catastrophe shock is a share of q, not an addition to it."""
    return Inputs.regime().value("rules.catastrophe_is_relative")


def catastrophe_releases_reserve() -> bool:
    """Whether the extra deaths of a catastrophe leave the in-force."""
    return Inputs.regime().value("rules.catastrophe_releases_reserve")


def initial_commission_is_stressed() -> bool:
    """Whether initial commission takes the expense shock."""
    return Inputs.regime().value("rules.initial_commission_is_stressed")


def inflation_shock_starts_at_anchor() -> bool:
    """Whether the higher inflation starts with the stress, not at the valuation date."""
    return Inputs.regime().value("rules.inflation_shock_starts_at_anchor")


def mass_lapse_is_paid_at_once() -> bool:
    """Whether mass surrenders are paid at the start of the year, not its end."""
    return Inputs.regime().value("rules.mass_lapse_is_paid_at_once")


def interest_method() -> str:
    """The form of the interest shock: "parallel", "relative" or "relative-and-shift"."""
    return Inputs.regime().value("interest.method")


def parallel_shift() -> float:
    """The size of a parallel interest shock."""
    return Inputs.regime().value("interest.parallel_shift")


def minimum_rise() -> float:
    """The least that a spot rate rises under a relative shock."""
    return Inputs.regime().value("interest.minimum_rise")


def first_smoothing_point() -> int:
    """The maturity past which a relative-and-shift shock is extrapolated."""
    return Inputs.regime().value("interest.first_smoothing_point")


def ultimate_forward_rate() -> float:
    """The forward rate toward which the curve is extrapolated."""
    return Inputs.regime().value("interest.ultimate_forward_rate")


def ultimate_forward_shock() -> float:
    """The shock to the ultimate forward rate."""
    return Inputs.regime().value("interest.ultimate_forward_shock")


def convergence_speed() -> float:
    """The speed at which the extrapolated shock converges."""
    return Inputs.regime().value("interest.convergence_speed")


def shock_equity_type1() -> float:
    """The fall in type 1 equities, before the symmetric adjustment."""
    return Inputs.regime().value("market.equity_type1")


def shock_equity_type2() -> float:
    """The fall in type 2 equities, before the symmetric adjustment."""
    return Inputs.regime().value("market.equity_type2")


def corr_equity_types() -> float:
    """The correlation between the two types of equity."""
    return Inputs.regime().value("market.equity_correlation")


def shock_property() -> float:
    """The fall in property."""
    return Inputs.regime().value("market.property")


def shock_currency() -> float:
    """The fall in other currencies."""
    return Inputs.regime().value("market.currency")


def minimum_duration() -> float:
    """The least duration that spread risk takes for a bond."""
    return Inputs.regime().value("market.minimum_duration")


def concentration_threshold(cqs: int) -> float:
    """The share of the assets that one name may have without a charge."""
    return Inputs.regime().by_step("concentration.threshold", cqs)


def concentration_factor(cqs: int) -> float:
    """g: the charge on what one name has above its threshold."""
    return Inputs.regime().by_step("concentration.factor", cqs)


def concentration_factor_government(cqs: int) -> float:
    """g: the charge on what one GOV_OTHER name has above its threshold."""
    return Inputs.regime().by_step("concentration.government_factor", cqs)


def concentration_threshold_property() -> float:
    """The threshold for one property."""
    return Inputs.regime().value("concentration.property_threshold")


def concentration_factor_property() -> float:
    """g for one property."""
    return Inputs.regime().value("concentration.property_factor")


def concentration_threshold_covered() -> float:
    """The threshold for well-rated covered bonds."""
    return Inputs.regime().value("concentration.covered_threshold")


def concentration_factor_covered() -> float:
    """g for well-rated covered bonds."""
    return Inputs.regime().value("concentration.covered_factor")


def covered_worst_step() -> int:
    """The worst credit quality step of a well-rated covered bond."""
    return Inputs.regime().value("concentration.covered_worst_step")


def unrated_step() -> int:
    """The credit quality step that an unrated holding counts as, for concentration."""
    return Inputs.regime().value("concentration.unrated_step")


def default_probability(cqs: "int | str") -> float:
    """PD at a credit quality step, or for "NR"."""
    return Inputs.regime().by_step("default.probability", cqs)


def default_gamma() -> float:
    """The shape of the common shock to all counterparties."""
    return Inputs.regime().value("default.gamma")


def reinsurance_loss_share() -> float:
    """The share of what the reinsurer owes that is lost if it defaults."""
    return Inputs.regime().value("default.reinsurance_loss_share")


def mitigation_share() -> float:
    """The share of the treaty's saving in life SCR that counts as owed."""
    return Inputs.regime().value("default.mitigation_share")


def default_low_band() -> float:
    """Up to this share of the total LGD, the standard deviation takes the low multiple."""
    return Inputs.regime().value("default.low_band")


def default_low_multiple() -> float:
    """The low multiple of the standard deviation."""
    return Inputs.regime().value("default.low_multiple")


def default_high_band() -> float:
    """Up to this share of the total LGD, the standard deviation takes the high multiple."""
    return Inputs.regime().value("default.high_band")


def default_high_multiple() -> float:
    """The high multiple of the standard deviation."""
    return Inputs.regime().value("default.high_multiple")


def shock_receivable() -> float:
    """The share of receivables that is lost."""
    return Inputs.regime().value("default.receivable")


def shock_overdue() -> float:
    """The share of overdue receivables from intermediaries that is lost."""
    return Inputs.regime().value("default.overdue")


def corr_default_types() -> float:
    """The correlation between the two types of default risk."""
    return Inputs.regime().value("default.correlation")


def aggregation_method() -> str:
    """How the basic SCR is built up: "modular" or "flat"."""
    return Inputs.regime().value("aggregation.method")


def corr_life_interest() -> float:
    """The correlation between the life module and the market module, which has interest risk."""
    return Inputs.regime().value("aggregation.life_interest")


def corr_life_default() -> float:
    """The correlation between the life and the default module."""
    return Inputs.regime().value("aggregation.life_default")


def corr_market_default() -> float:
    """The correlation between the market and the default module."""
    return Inputs.regime().value("aggregation.market_default")


def op_cap() -> float:
    """The cap on operational risk, as a share of the basic SCR."""
    return Inputs.regime().value("operational.cap")


def op_premium_factor() -> float:
    """Operational risk as a share of earned premiums."""
    return Inputs.regime().value("operational.premium_factor")


def op_provision_factor() -> float:
    """Operational risk as a share of the BEL."""
    return Inputs.regime().value("operational.provision_factor")


def op_linked_factor() -> float:
    """Operational risk as a share of a year's expenses of unit-linked policies."""
    return Inputs.regime().value("operational.unit_linked_factor")


def op_growth_threshold() -> float:
    """Premiums above this multiple of the year before's are charged twice."""
    return Inputs.regime().value("operational.growth_threshold")


def restricted_limit() -> float:
    """The most restricted tier 1, as a share of unrestricted."""
    return Inputs.regime().value("own_funds.restricted_limit")


def lower_tiers_limit() -> float:
    """The most of tiers 2 and 3 together, as a share of the SCR."""
    return Inputs.regime().value("own_funds.lower_tiers_limit")


def tier3_limit() -> float:
    """The most tier 3, as a share of the SCR."""
    return Inputs.regime().value("own_funds.tier3_limit")


def mcr_tier2_limit() -> float:
    """The most tier 2, as a share of the MCR."""
    return Inputs.regime().value("own_funds.mcr_tier2_limit")


def has_mcr() -> bool:
    """Whether the regime has a minimum capital requirement."""
    return Inputs.regime().value("mcr.applies")


def mcr_provision_factor() -> float:
    """The linear MCR as a share of the BEL."""
    return Inputs.regime().value("mcr.provision_factor")


def mcr_guaranteed_factor() -> float:
    """The linear MCR as a share of the guaranteed BEL of with-profit policies."""
    return Inputs.regime().value("mcr.guaranteed_factor")


def mcr_discretionary_factor() -> float:
    """What the linear MCR falls by, as a share of the future discretionary benefits."""
    return Inputs.regime().value("mcr.discretionary_factor")


def mcr_linked_factor() -> float:
    """The linear MCR as a share of the BEL of unit-linked policies."""
    return Inputs.regime().value("mcr.unit_linked_factor")


def mcr_capital_at_risk_factor() -> float:
    """The linear MCR as a share of the capital at risk."""
    return Inputs.regime().value("mcr.capital_at_risk_factor")


def mcr_corridor_low() -> float:
    """The lowest MCR, as a share of the SCR."""
    return Inputs.regime().value("mcr.corridor_low")


def mcr_corridor_high() -> float:
    """The highest MCR, as a share of the SCR."""
    return Inputs.regime().value("mcr.corridor_high")


def coc_rate() -> float:
    """The cost-of-capital rate."""
    return Inputs.regime().value("risk_margin.coc_rate")


def margin_decay() -> float:
    """The factor by which each further year of capital counts less in the risk margin."""
    return Inputs.regime().value("risk_margin.decay")


def margin_floor() -> float:
    """The least that a year of capital counts in the risk margin."""
    return Inputs.regime().value("risk_margin.floor")


def margin_capital_basis() -> str:
    """The capital that the risk margin of a book pays for: "life" or "basic"."""
    return Inputs.regime().value("risk_margin.capital")


def interest_shock(column: str, maturity: int) -> float:
    """An entry of the table of interest shocks."""
    return Inputs.regime().interest_shock(column, maturity)


def interest_factor(maturity: int, shock: int) -> float:
    """What a relative-and-shift shock multiplies a spot rate by, for an InterestShockID."""
    if shock == InterestShockID.UP:
        return 1 + interest_shock("s_up", maturity)
    return 1 - interest_shock("s_down", maturity)


def interest_shift(maturity: int, shock: int) -> float:
    """What a relative-and-shift shock adds to a spot rate once it is multiplied, for an InterestShockID."""
    return interest_shock("b_up", maturity) if shock == InterestShockID.UP else -interest_shock("b_down", maturity)


def spread_starts(kind: str, cqs: "int | str") -> tuple:
    """The durations from which the rows of the table of spread shocks apply, longest first."""
    return Inputs.regime().spread_starts(kind, cqs)


def spread_base(kind: str, cqs: "int | str", start: float) -> float:
    """a: the spread shock at the start of a row."""
    return Inputs.regime().spread_shock("a", kind, cqs, start)


def spread_slope(kind: str, cqs: "int | str", start: float) -> float:
    """b: what each year of duration past the start of a row adds to the spread shock."""
    return Inputs.regime().spread_shock("b", kind, cqs, start)


def corr_market(i: str, j: str, shock: int) -> float:
    """The correlation between two market sub-risks, where that InterestShockID sets the interest charge."""
    return Inputs.regime().market_correlation(i, j, shock == InterestShockID.UP)


def corr_life(i: int, j: int) -> float:
    """The correlation between two life sub-risks. Those of a sub-risk that you add must be given here."""
    return Inputs.regime().correlation("correlations", i, j)


def corr_flat(i: int, j: int) -> float:
    """The correlation between two risks in flat aggregation, numbered as in Portfolio.flat_risks."""
    return Inputs.regime().correlation("flat_correlations", i, j)


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")

InterestShockID = ("Interface", ("..", "Enums", "InterestShockID"), "absolute")