"""What must hold for any book of unit-linked or with-profit policies. The books are random, from fixed seeds."""

import random

import pytest

import tradlife
from books import ASSUMPTIONS, PRICING, agrees, rows, save, slow
from fund_books import curves, fund_book
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

pytestmark = pytest.mark.parametrize("seed", [1, *slow(2, 3, 4)])
KINDS = ("EQUITY1", "EQUITY2", "PROPERTY", "BOND", "GOV", "CASH")


def lives(rng, products, is_monthly):
    """Eight policies that have at most seven years to run."""
    for number in range(8):
        product, years = rng.choice(products), rng.randint(1, 3)
        policy = {"Policy": number, "Product": product, "Sex": rng.choice("MF"), "IssueAge": rng.randint(64, 66)}
        policy |= {"PolicyTerm": None if product in ("WL", "ANN") else rng.randint(4, 5), "Fund": "F"}
        policy |= {"DurationMonths": 12 * years + rng.randint(0, 11)} if is_monthly else {"Duration": years}
        yield policy | {
            "PolicyCount": rng.choice([1, 2.5, 9]),
            "PremTerm": 1 if product == "ANN" else rng.choice([1, 4]),
        }


def holdings(rng, value):
    """A fund with every kind of holding, some in another currency."""
    weights = [rng.random() for _ in KINDS]
    return [
        {"Asset": kind, "Type": kind, "MarketValue": value * weight / sum(weights), "Fund": "F", "CQS": 3}
        | {"Currency": rng.choice(["EUR", "USD"]), "Maturity": rng.randint(1, 20) if kind in ("BOND", "GOV") else None}
        for kind, weight in zip(KINDS, weights, strict=True)
    ]


def with_profit(folder, seed, pricing, assumptions):
    """A random with-profit book, whose fund's book value is from 1 to 1.1 times its reserves."""
    rng, steps = random.Random(seed), 12 if seed % 2 == 0 else 1
    policies = [
        policy | {"SumAssured": rng.randint(5, 90) * 1000, "Bonus": rng.choice([0, 700])}
        for policy in lives(rng, ["WL", "ENDW", "ANN"], steps > 1)
    ]
    tables = {"ProductSpecTable": rows(PRICING | pricing), "AssumptionTable": rows(ASSUMPTIONS | assumptions)}
    tables |= {"Scenarios": curves(rng.uniform(0.03, 0.06)), "treaty": None, "settings": {"StepsPerYear": steps}}

    def book(value):
        funds = rows({"Fund": "F", "BookValue": value, "Release": rng.choice([0.1, 0.4, 1])})
        held = holdings(rng, value * rng.uniform(0.95, 1.45))
        return save(folder / "b.xlsx", fund_book(*policies, holdings=held, Funds=funds, **tables))

    model = prepare(Subject(book(1e6))).plain_model()
    reserves = sum(model.Projection[n].reserve_today() * each["PolicyCount"] for n, each in enumerate(policies))
    return book(reserves * rng.uniform(1, 1.1))


def test_linked_policy_without_charges_costs_or_guarantees_is_worth_its_units_and_has_no_market_charge(tmp_path, seed):
    rng, steps = random.Random(seed), 12 if seed % 2 == 0 else 1
    policies = [
        policy | {"SumAssured": 0, "FundValue": rng.randint(1, 90) * 1000, "AnnualPremium": rng.choice([0, 2400])}
        for policy in lives(rng, ["UL"], steps > 1)
    ]
    units = [policy["FundValue"] * policy["PolicyCount"] for policy in policies]
    tables = {"AssumptionTable": rows({"Product": None, "BaseMort": 1, "Surrender": "Lapse"}), "Overheads": None}
    tables |= {"ProductSpecTable": rows(PRICING), "Scenarios": curves(rng.uniform(-0.005, 0.06)), "Funds": None}
    held, settings = holdings(rng, sum(units)), {"StepsPerYear": steps}
    book = save(tmp_path / "b.xlsx", fund_book(*policies, holdings=held, treaty=None, settings=settings, **tables))
    result = tradlife.value(book, per_policy=True)
    assert result.per_policy["bel"].tolist() == agrees(units)
    assert [result.scr.market, result.scr.default, result.scr.life] == agrees([0, 0, 0])


def test_without_participation_net_equals_gross(tmp_path, seed):
    result = tradlife.value(with_profit(tmp_path, seed, {"Participation": 0}, {}))
    assert result.scr_net == agrees({name: result.scr_parts()[name] for name in result.scr_net})
    assert [result.discretionary_benefits, result.scr.absorbed] == agrees([0, 0]) and result.scr.market > 0


def test_bonuses_absorb_no_more_of_an_equity_fall_than_a_fund_that_covers_its_reserves_loses(tmp_path, seed):
    model = prepare(Subject(with_profit(tmp_path, seed, {"Participation": 1}, {"MortFactor": 1}))).plain_model()
    for market in ("equity1", "equity2"):
        absorbed = -sum(model.Totals[idx, "1+va"].market_loss(market) for idx in range(8))
        assert 0 < absorbed <= model.Portfolio.fund_loss("F", market)
