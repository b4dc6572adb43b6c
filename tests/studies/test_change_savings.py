"""The bridge with a VA, overheads, funds and paths. The figures are worked by hand.

A year passes, in one step. Nobody is expected to die or surrender, money earns 3%, and markets move on the last day.
"""

import datetime
import json
import math

import pytest
from scipy.stats import norm

import tradlife
from books import agrees, format_2, rows, save

LIFE = {"Sex": "F", "IssueAge": 60, "PolicyTerm": 5, "PremTerm": 1, "AnnualPremium": 0, "Status": "in force"}
UNITS = {"Product": "UL", "FundCharge": 0.01, "Allocation": 0.98, "SurrPenalty": 0.02}
GROWN = 1.03 * 0.99
"""What 1 of units is expected to become in the year."""


def firm(year, policies, holdings, rate=0.03, va=None, charges=UNITS, settings=None, **tables):
    constants = {"Format": 3, "StepsPerYear": 1, "InflRate": 0, "OtherAssets": None, "SymmetricAdjustment": 0}
    constants |= {"ValuationDate": datetime.date(2025 + year, 12, 31), "VAScenario": va and 2}
    own = {
        "MortalityTables": [["TableID", 1], ["Sex", "F"], *([x, x // 70] for x in range(60, 71))],
        "ProductSpecTable": rows(
            {"Product": None, "MortTablePrem": 1, "IntRatePrem": 0, "Participation": 0.8}, charges
        ),
        "AssumptionTable": rows({"Product": None, "BaseMort": 1, "Surrender": 0}),
        "Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, rate], [2, 0, rate + (va or 0)]],
        "Assets": rows(*holdings),
    }
    aged = (LIFE | {"Duration": 1 + year} | policy for policy in policies)
    return format_2(*aged, settings=constants | (settings or {}), **own | tables)


def linked(name, units, **columns):
    return {"Policy": name, "Product": "UL", "SumAssured": 0, "Fund": "F", "FundValue": units} | columns


def endowment(**columns):
    return {"Policy": "E", "Product": "ENDW", "SumAssured": 100_000} | columns


def shares(value, price=1, fund="F"):
    return {"Asset": "S", "Type": "EQUITY1", "MarketValue": value, "Quantity": value / price, "Fund": fund}


def bank(value):
    return {"Asset": "C", "Type": "CASH", "MarketValue": value}


@pytest.fixture
def bridge(tmp_path):
    def between(opening, closing, **options):
        change = tradlife.change(save(tmp_path / "a.xlsx", opening), save(tmp_path / "b.xlsx", closing), **options)
        sums = {step: sum(parts.values()) for step, parts in change.own_funds.items()}
        assert sums == agrees(change.moves["own_funds"][list(sums)].to_dict())
        json.dumps(change.to_dict(), allow_nan=False)
        return change

    return between


def test_a_fall_in_units_costs_the_firm_only_its_charges_and_each_event_keeps_its_line(bridge):
    opening = firm(0, [linked("A", 100_000), linked("B", 50_000)], [shares(150_000), bank(20_000)])
    a, n = 100_000 * GROWN, 19_600 * GROWN
    sale = linked("N", n, Duration=1, AnnualPremium=20_000, Fund="G")
    policies = [linked("A", 0.8 * a), linked("B", 0, Status="surrendered"), sale]
    penalty = 0.02 * 50_000 * GROWN
    cash = 20_600 + 400 + 0.01 * 1.03 * 150_000 + 0.01 * 19_600 + penalty
    change = bridge(
        opening, firm(1, policies, [shares(0.8 * a, 0.8 * 1.03), bank(n) | {"Asset": "D", "Fund": "G"}, bank(cash)])
    )
    in_force, new, closing = change.own_funds.values()
    assert in_force["expected"] == agrees(0.03 * (170_000 - 150_000 * 0.99**4))
    assert in_force["surrenders"] == agrees(50_000 * GROWN * (0.99**3 - 0.98))
    assert [in_force["deaths"], in_force["other"], closing["unexplained"]] == agrees([0, 0, 0])
    assert [new["cash"], new["provisions"], new["funds"]] == agrees([20_000, -n * 0.99**4, n - 19_600 * 0.99])
    assert [change.markets[name] for name in ("own_holdings", "fund_holdings", "policies")] == agrees(
        [0, -0.2 * a, 0.2 * a * 0.99**3]
    )
    assert closing["markets"] == agrees(-0.2 * a * (1 - 0.99**3) - change.moves["risk_margin"]["closing"])
    assert change.funds.loc["F"].tolist() == agrees([0, 0.03, -0.206, -0.176, -0.176])
    assert change.cash.loc["claims", "markets"] == agrees(0.1 * 50_000 * 1.03)


def test_units_without_charges_leave_the_firm_no_gain_no_loss_and_no_capital_at_any_step(bridge):
    def bond(nominal, years, rate):
        held = {"Asset": "G", "Type": "GOV", "Nominal": nominal, "Maturity": years, "Fund": "F"}
        return held | {"MarketValue": nominal / (1 + rate) ** years}

    def book(year, nominals, rate, spread):
        policies = [linked(name, bond(x, 6 - year, rate + spread)["MarketValue"]) for name, x in nominals.items()]
        holdings = [bond(sum(nominals.values()), 6 - year, rate + spread)]
        return firm(year, policies, holdings, rate, charges={"Product": "UL", "FundCharge": 0})

    # A is topped up and B is drawn down, which with C and D leaves the return of the middle policy.
    before, after = dict.fromkeys("ABCD", 50_000), {"A": 80_000, "B": 10_000, "C": 50_000, "D": 50_000}
    change = bridge(book(0, before, 0.03, 0.01), book(1, after, 0.05, 0.02))
    assert change.steps["own_funds"].tolist() == agrees([0] * 7)
    assert change.steps["scr"].tolist() == agrees([0] * 7)
    assert change.moves["bel"]["rates"] == agrees(200_000 / 1.04**6 * ((1.03 / 1.05) ** 6 - 1))
    assert change.cash.loc["premiums", "experience"] == agrees(30_000 / 1.07**5)
    assert change.funds.loc["F", ["holdings", "units"]].tolist() == agrees([1.04**6 / 1.07**5 - 1] * 2)
    assert change.own_funds["in_force"]["other"] == agrees(0)


@pytest.mark.parametrize(("declared", "fall", "is_absorbed"), [(2_400, 2_000, True), (3_000, 30_000, False)])
def test_bonuses_take_their_share_of_a_fall_down_to_the_guarantee(bridge, declared, fall, is_absorbed):
    def book(year, bonus, value, price):
        funds = rows({"Fund": "F", "BookValue": 100_000 + bonus, "Release": 1})
        policy = endowment(PolicyTerm=3, Fund="F", Bonus=bonus)
        return firm(
            year, [policy], [shares(value, price), bank(9_000 * 1.03**year + year * (3_000 - bonus))], Funds=funds
        )

    reserve = 100_000 + declared
    change = bridge(book(0, 0, 100_000, 1), book(1, declared, reserve - fall, 1.03 * (1 - fall / reserve)))
    in_force, _, closing = change.own_funds.values()
    # The price fell on the opening holdings, of which the part that was not declared had been sold by then.
    on_opening = 103_000 * fall / reserve

    def bel(reserve, gain):
        return (reserve + max(0.8 * (0.03 * reserve + 1.03 * gain), 0)) / 1.03

    assert in_force["bonuses"] == agrees(bel(102_400, 0) - bel(reserve, on_opening - fall))
    assert change.markets["fund_holdings"] == agrees(-on_opening)
    assert change.markets["policies"] == agrees(0.8 * on_opening if is_absorbed else 0.024 * reserve / 1.03)
    assert [in_force["other"], closing["unexplained"]] == agrees([0, on_opening - fall])


def test_a_new_va_is_in_rates_and_the_bel_then_unwinds_at_it(bridge):
    change = bridge(
        firm(0, [endowment()], [bank(100_000)], va=0.002), firm(1, [endowment()], [bank(103_000)], va=0.005)
    )
    assert change.own_funds["rates"] == agrees({"curve": 0, "va": 100_000 * (1.032**-4 - 1.035**-4)})
    bel = 100_000 / 1.035**4
    assert [change.in_force["interest"], change.in_force["experience"], change.restarting] == agrees(
        [0.035 * bel, 0, 0]
    )
    assert change.own_funds["in_force"]["expected"] == agrees(3_000 - 0.035 * bel)
    assert change.own_funds["closing"] == agrees(
        dict.fromkeys(["markets", "capital", "deferred_tax", "unexplained"], 0)
    )


def test_overheads_are_paid_as_expected_and_a_new_budget_is_an_assumption(bridge):
    def budget(*amounts):
        return [["Year", "Amount"], *map(list, enumerate(amounts))]

    opening = firm(0, [endowment()], [bank(100_000)], Overheads=budget(900, 800, 700))
    change = bridge(opening, firm(1, [endowment()], [bank(99_100 * 1.03)], Overheads=budget(800, 1_000)))
    assert change.moves["bel"]["assumptions"] == agrees(300 / 1.03**2)
    assert [change.cash.loc["expenses", "expected"], change.in_force["cash_flows"]] == agrees([-900, -900])
    assert [change.restarting, change.in_force["experience"], change.own_funds["in_force"]["other"]] == agrees([0] * 3)
    assert change.own_funds["closing"]["unexplained"] == agrees(0)


def test_when_every_policy_is_new_no_margin_is_left_after_in_force_and_an_ended_fund_is_sold(bridge):
    opening = firm(0, [linked("A", 100_000)], [shares(100_000), bank(20_000)], va=0.002)
    policies = [linked("A", 0, Status="surrendered"), endowment(Duration=1, AnnualPremium=95_000)]
    change = bridge(opening, firm(1, policies, [bank(118_000)], va=0.002))
    assert change.steps.loc["in_force", ["bel", "risk_margin"]].tolist() == agrees([0, 0])
    assert change.steps.loc["in_force", "own_funds"] == agrees(123_600 - 0.98 * 100_000 * 1.032 * 0.99)


def guaranteed(year, volatility):
    policy = linked("A", 100_000 * 1.03**year, MaturityGuarantee=110_000)
    holdings = [shares(policy["FundValue"], 1.03**year), bank(30_000 * 1.03**year)]
    settings = {"RateVolatility": 0, "EquityVolatility": volatility}
    return firm(year, [policy], holdings, charges={"Product": "UL", "FundCharge": 0}, settings=settings)


def put(units, years, volatility):
    """The guarantee's value, by Black and Scholes."""
    strike, spread = 110_000 / 1.03**years, volatility * math.sqrt(years)
    d = math.log(strike / units) / spread + spread / 2
    return strike * norm.cdf(d) - units * norm.cdf(d - spread)


def test_on_paths_a_volatility_is_in_rates_and_the_time_value_is_no_experience(bridge):
    change = bridge(guaranteed(0, 0.1), guaranteed(1, 0.2), paths=2048)
    assert change.moves["bel"][["method", "assumptions", "new_business", "closing"]].tolist() == agrees([0] * 4)
    assert change.moves["bel"]["rates"] == pytest.approx(put(100_000, 4, 0.2) - put(100_000, 4, 0.1), rel=0.02)
    assert change.in_force["interest"] - 3_000 == pytest.approx(put(103_000, 3, 0.2) - put(100_000, 4, 0.2), abs=200)
    assert [change.in_force["experience"], change.own_funds["closing"]["unexplained"]] == agrees([0, 0])
    assert not [notice for notice in change.notices if "different paths" in notice]


def test_paths_that_only_the_closing_run_has_are_a_change_of_method(tmp_path):
    book = save(tmp_path / "a.xlsx", guaranteed(0, 0.1))
    (tmp_path / "run.toml").write_text('book = "a.xlsx"\npaths = 64\n', encoding="utf-8")
    change = tradlife.change(book, tmp_path / "run.toml")
    assert change.moves["bel"].tolist() == agrees([change.closing.time_value, 0, 0, 0, 0, 0])
    assert any("only the closing run has paths" in notice for notice in change.notices)


def test_a_security_in_two_funds_is_matched_within_each_and_one_without_a_quantity_gets_a_notice(bridge):
    own, in_fund = ({"Asset": "S", "Type": "EQUITY1", "Issuer": "X", "Fund": fund} for fund in (None, "F"))
    opening = firm(0, [linked("A", 1_000)], [own | {"MarketValue": 9_000}, in_fund | {"MarketValue": 1_000}])
    closing = firm(1, [linked("A", 990)], [in_fund | {"MarketValue": 1_000}, own | {"MarketValue": 9_000}])
    change = bridge(opening, closing)
    assert [change.markets["own_holdings"], change.funds.loc["F", "holdings"]] == agrees([-270, 0])
    assert any("1 of the funds' holdings, from S (2) on, have no Quantity" in notice for notice in change.notices)


def test_first_unit_linked_sale_of_a_firm_in_format_2_brings_its_own_fund(bridge):
    opening = firm(0, [endowment()], [bank(100_000)], charges={"Product": "WL"}, settings={"Format": 2})
    sale = linked("N", 15_000, Duration=1, AnnualPremium=20_000)
    closing = firm(1, [endowment(), sale], [shares(15_000), bank(103_000 + 20_000 - 19_600 * 0.99)])
    change = bridge(opening, closing)
    assert [change.own_funds["new_business"]["funds"], change.funds] == [agrees(15_000 - 19_600 * 0.99), None]
    assert change.own_funds["closing"]["unexplained"] == agrees(0)
    assert change.steps.loc["new_business", "own_funds"] == agrees(change.closing.own_funds)
