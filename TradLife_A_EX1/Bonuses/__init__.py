# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the bonuses of a with-profit policy. They add to the sum assured, or to the pension.

With a fund, the book income above the pricing rate buys paid-up additions at each anniversary. The policy's reserve
earns cash, and a share of its unrealised gain is released. Without a fund, the additions grow at BonusRate.
At an anniversary t, with i the pricing rate and U the price of 1 of bonus:

invested          W      = the reserve / (1 + i)
book_income       income = interest on W + Release x fund_gain
income_credited   credit = max(min(Participation x income, income - MinRetained x W) - i W, 0)
bonus_declared           = credit / U
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def has_fund() -> "Flag":
    """Whether the policy shares in a with-profit fund."""
    return (field("Fund") != "") & (product() != "UL") if Inputs.is_given("Funds") else False


def is_with_profit() -> "Flag":
    """Whether the policy earns bonuses: it has a fund, or else a BonusRate."""
    if not Inputs.is_given("WithProfit"):
        return False
    return has_fund() | ((field("BonusRate") > 0) & (product() != "TERM") & (product() != "UL"))


def any_bonus() -> bool:
    """Whether the policy, or any policy of a block, has bonuses or earns them."""
    return Inputs.is_given("Bonuses") and bool(ops.any(is_with_profit() | (field("Bonus") > 0)))


def bonus(t: int) -> "Amount":
    """B(t): the bonuses that have been declared up to and including time t. The guaranteed basis adds none."""
    if is_today(t) or economy().has("guaranteed"):
        return field("Bonus")
    return bonus(t - 1) + ops.where(is_anniversary(t), bonus_declared(t), 0.0)


def is_anniversary(t: int) -> "Flag":
    """Whether a policy year begins at time t."""
    return step_of_year(t) == 0 if is_monthly() else True


def bonus_declared(t: int) -> "Amount":
    """The bonus that is declared if time t is an anniversary. It is 0 today, as Bonus already has today's."""
    if is_today(t):
        return 0.0
    at_rate = ops.where(is_with_profit(), field("BonusRate") * (sum_assured(t) + bonus(t - 1)), 0.0)
    if not ops.any(has_fund()):
        return at_rate
    return ops.where(has_fund(), ops.ratio(income_credited(t), bonus_price(t)), at_rate)


def bonus_price(t: int) -> "Rate":
    """U(y): the value of 1 of bonus at the last anniversary by time t, on the pricing basis."""
    return benefit_value(RateBasisID.PREM, t)


def bonus_price_between(t: int) -> "Rate":
    """The value of 1 of bonus at time t: the straight line from U(y) to U(y + 1)."""
    if not is_monthly():
        return bonus_price(t)
    return bonus_price(t) + (bonus_price(t + year_len()) - bonus_price(t)) * step_of_year(t) / year_len()


def policy_reserve(t: int, declared: int) -> "Amount":
    """V(y): the pricing reserve at the last anniversary by time t, with the bonuses as they are at time declared."""
    reserve = sum_assured(t) * ops.maximum(reserve_rate(RateBasisID.PREM, t), 0.0) + bonus(declared) * bonus_price(t)
    return ops.where(bonus_price(t) > 0, reserve, 0.0)


def reserve_today() -> "Amount":
    """V(today): the pricing reserve at the valuation date. In months, the line from V(y), and unearned premium."""
    if not is_monthly():
        return policy_reserve(0, 0)
    rise = (policy_reserve(year_len(), 0) - policy_reserve(0, 0)) * step_of_year(0) / year_len()
    return policy_reserve(0, 0) + rise + sum_assured(0) * unearned_rate(RateBasisID.PREM, 0)


def invested(t: int) -> "Amount":
    """W: what was invested for the policy in the year that ends at the anniversary t. It is 0 today."""
    return 0.0 if is_today(t) else policy_reserve(t, t - 1) / (1 + int_rate(RateBasisID.PREM))


def cash_growth(t: int) -> float:
    """g: what cash has grown by in the year that ends at time t, or since today if that is shorter."""
    return disc_factor(max(t - year_len(), 0)) / disc_factor(t)


def fund_gain(t: int) -> "Amount":
    """The policy's gain over cash at the anniversary t, before any is released. It is 0 today."""
    if is_today(t):
        return 0.0
    at_market = invested(t) + unrealised_gain(t - 1)
    return (at_market * fund_over_cash(t // year_len()) - invested(t)) * cash_growth(t)


def release_rate() -> "Rate":
    """Release: the share of its unrealised gain that the policy's fund takes into book income each year."""
    return ops.at(Inputs.fund_release, field("Fund"))


def unrealised_gain(t: int) -> "Amount":
    """H: the policy's share of its fund's market value over book value, as of the last anniversary by time t."""
    if is_today(t):
        return reserve_today() * (ops.at(economy().fund_cover, field("Fund")) - 1)
    is_released = is_anniversary(t) & (bonus_price(t) > 0)
    return ops.where(is_released, (1 - release_rate()) * fund_gain(t), unrealised_gain(t - 1))


def book_income(t: int) -> "Amount":
    """The income of the year that ends at the anniversary t: interest on what was invested, and the gain released."""
    before_today = (1 + economy().first_rate()) ** (1 - t / year_len()) if t < year_len() else 1.0
    return invested(t) * (cash_growth(t) * before_today - 1) + release_rate() * fund_gain(t)


def income_credited(t: int) -> "Amount":
    """The policy's share of the book income at the anniversary t, above what the pricing rate has promised."""
    share = ops.minimum(field("Participation") * book_income(t), book_income(t) - field("MinRetained") * invested(t))
    return ops.maximum(share - int_rate(RateBasisID.PREM) * invested(t), 0.0)


