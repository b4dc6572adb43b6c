"""What a regime file may say. The shipped solvency2.toml explains each key."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from tradlife.tabular.toml_file import Section

LIFE_RISKS = ("mortality", "longevity", "disability", "lapse", "expense", "revision", "catastrophe")
"""The life sub-risks as a regime file names them, in the order of Enums.LifeRiskID from 1."""
RISKS = (*LIFE_RISKS, "interest")
MARKET_RISKS = ("interest", "equity", "property", "spread", "concentration", "currency")
CREDIT_STEPS = (0, 1, 2, 3, 4, 5, 6, "NR")

Fraction = Annotated[float, Field(ge=0, le=1)]
Increase = Annotated[float, Field(ge=0, le=10)]
SmallRate = Annotated[float, Field(ge=0, le=0.2)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Step = Annotated[int, Field(ge=0, le=6)]
ByStep = Annotated[list[Fraction], Field(min_length=7, max_length=7)]


class Shocks(Section):
    mortality: Increase
    longevity: Fraction
    disability_first: Increase
    disability_later: Increase
    lapse_up: Increase
    lapse_up_limit: Fraction
    lapse_down: Fraction
    lapse_down_limit: Fraction
    lapse_mass_retail: Fraction
    lapse_mass_inst: Fraction
    expense: Increase
    expense_inflation: SmallRate
    revision: Increase
    catastrophe: Increase
    catastrophe_by_age: dict[str, Increase] = Field(default_factory=dict)


class Rules(Section):
    catastrophe_is_relative: bool
    catastrophe_releases_reserve: bool
    initial_commission_is_stressed: bool
    inflation_shock_starts_at_anchor: bool
    mass_lapse_is_paid_at_once: bool
    allows_savings_and_va: bool


class Interest(Section):
    method: Literal["parallel", "relative", "relative-and-shift"]
    table: str
    parallel_shift: SmallRate
    minimum_rise: SmallRate
    first_smoothing_point: Annotated[int, Field(ge=6, le=150)]
    ultimate_forward_rate: SmallRate
    ultimate_forward_shock: SmallRate
    convergence_speed: Annotated[float, Field(gt=0, le=1)]


class Market(Section):
    equity_type1: Fraction
    equity_type2: Fraction
    equity_correlation: Correlation
    symmetric_adjustment_limit: Fraction
    property: Fraction
    currency: Fraction
    spread_table: str
    minimum_duration: Increase


class Concentration(Section):
    threshold: ByStep
    factor: ByStep
    government_factor: ByStep
    property_threshold: Fraction
    property_factor: Fraction
    covered_threshold: Fraction
    covered_factor: Fraction
    covered_worst_step: Step
    unrated_step: Step


class Default(Section):
    probability: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=8, max_length=8)]
    gamma: Increase
    reinsurance_loss_share: Fraction
    mitigation_share: Fraction
    low_band: Fraction
    low_multiple: Increase
    high_band: Fraction
    high_multiple: Increase
    receivable: Fraction
    overdue: Fraction
    correlation: Correlation


class Aggregation(Section):
    method: Literal["modular", "flat"]
    life_interest: Correlation
    life_default: Correlation
    market_default: Correlation


class Operational(Section):
    cap: Fraction
    premium_factor: Fraction
    provision_factor: Fraction
    growth_threshold: Increase
    unit_linked_factor: Fraction


class OwnFunds(Section):
    restricted_limit: Increase
    lower_tiers_limit: Fraction
    tier3_limit: Fraction
    mcr_tier2_limit: Fraction


class Mcr(Section):
    applies: bool
    provision_factor: Fraction
    guaranteed_factor: Fraction
    discretionary_factor: Fraction
    unit_linked_factor: Fraction
    capital_at_risk_factor: Fraction
    corridor_low: Fraction
    corridor_high: Fraction


class RiskMargin(Section):
    coc_rate: Fraction
    decay: Fraction
    floor: Fraction
    capital: Literal["life", "basic"]


class Parameters(Section):
    shocks: Shocks
    rules: Rules
    correlations: dict[str, dict[str, Correlation]]
    flat_correlations: dict[str, dict[str, Correlation]] = Field(default_factory=dict)
    interest: Interest
    market: Market
    market_correlations: dict[str, dict[str, Correlation]]
    market_correlations_up: dict[str, dict[str, Correlation]]
    concentration: Concentration
    default: Default
    aggregation: Aggregation
    operational: Operational
    own_funds: OwnFunds
    mcr: Mcr
    risk_margin: RiskMargin


def correlation_fault(matrix: Any) -> str | None:
    """Why a symmetric matrix with a unit diagonal is still no correlation matrix, if it is not."""
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest >= -1e-10:
        return None
    return (
        f"this is no correlation matrix: it is not positive semi-definite (its smallest eigenvalue is "
        f"{smallest:.3g}), so the correlations contradict each other"
    )


def stress_name(risk: int, shock: int = 0) -> str:
    """The name of a stress in messages and in a workbook's inputs, from its LifeRiskID and LapseShockID."""
    name = LIFE_RISKS[risk - 1] if 1 <= risk <= len(LIFE_RISKS) else f"life_risk_{risk}"
    return name + {0: "", 1: "_up", 2: "_down", 3: "_mass"}.get(shock, f"_{shock}")
