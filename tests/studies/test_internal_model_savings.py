"""tradlife simulate with a VA, overheads, funds and paths, against valuations of books that were changed by hand."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import tradlife
from books import ASSUMPTIONS, agrees, regime_file, rows, save
from fund_books import IN_FUNDS, LINKED, OVERHEADS, PLAIN, SHARING, book_without_funds, fund_book
from guarantees import BLACK_SCHOLES, linked_book
from tradlife.outputs.terminal.distributions import show_simulation

OWN = ({"Asset": "G", "Type": "GOV", "MarketValue": 60_000, "Maturity": 3},)
OWN += ({"Asset": "E", "Type": "EQUITY1", "MarketValue": 9_000},)
IDLE = ("disability", "lapse", "revision", "catastrophe", "mass_lapse", "concentration", "default")
SPREAD_FALLS = {"U2": 4 * 0.025, "W2": 5 * 0.014}
"""Art. 176: the duration times the factor of the credit quality step."""


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("funds")
    drivers = regime_file(folder, "".join(f"[drivers.{name}]\nsize = 0\n" for name in IDLE))
    book = save(folder / "b.xlsx", fund_book(holdings=OWN + IN_FUNDS, treaty=None))
    return tradlife.simulate(book, drivers=drivers, simulations=10_000)


def moved_book(curves, at):
    """The same book, with its curves, prices, units and assumptions as a scenario leaves them."""
    side, years = "up" if at["interest"] > 0 else "down", curves.index.to_numpy()

    def prices(base, shocked, size):
        return (1 + curves[base] + size * (curves[shocked] - curves[base])) ** -years

    basic, adjusted = (prices(*pair, abs(at["interest"])) for pair in (("basic", side), ("with_va", f"{side}_va")))
    scenarios = [["ScenID", "Year", "IntRate"]]
    for number, price in enumerate((basic, adjusted), 1):
        scenarios += ([number, t, rate] for t, rate in enumerate(np.append(1, price)[:-1] / price.to_numpy() - 1))

    def value(held):
        fall = {"EQUITY1": 0.39 * at["equity"], "PROPERTY": 0.25 * at["property"]}.get(held["Type"], 0)
        fall += SPREAD_FALLS.get(held["Asset"], 0) * at["spread"] + 0.25 * at["currency"] * ("Currency" in held)
        fall += 1 - (basic / prices("basic", side, 0))[held["Maturity"]] if "Maturity" in held else 0
        return held["MarketValue"] * (1 - fall)

    holdings = [held | {"MarketValue": value(held)} for held in OWN + IN_FUNDS]
    units = LINKED | {"FundValue": sum(held["MarketValue"] for held in holdings if held.get("Fund") == "Growth") / 2}
    costs = 1 + 0.1 * at["expense"]
    basis = ASSUMPTIONS | {name: costs * ASSUMPTIONS[name] for name in ("ExpsMaintPol", "CommRenPrem")}
    tables = {"AssumptionTable": rows(basis | {"MortFactor": 0.8 * (1 + 0.15 * at["mortality"])})}
    tables["Overheads"] = [OVERHEADS[0], *([year, costs * amount] for year, amount in OVERHEADS[1:])]
    settings = {"InflRate": 0.02 + 0.01 * at["expense"]}
    return fund_book(
        units, SHARING, PLAIN, holdings=holdings, treaty=None, settings=settings, Scenarios=scenarios, **tables
    )


@pytest.mark.slow
@pytest.mark.parametrize("row", [0, 1, 60])
def test_a_revaluation_equals_the_valuation_of_the_book_in_that_scenario(simulated, tmp_path, row):
    before, at = simulated.standard_formula, simulated.validation.iloc[row]
    after = tradlife.value(save(tmp_path / "moved.xlsx", moved_book(before.curves, at)))
    assert at["full"] == agrees(before.own_funds + before.risk_margin - after.own_funds - after.risk_margin)


@pytest.mark.slow
def test_each_market_alone_loses_its_charge_net_of_bonuses(simulated):
    names, standard = ["interest", "equity", "property", "spread", "currency"], simulated.standard_formula
    table = simulated.allocation.loc[names]
    assert table["standalone"].tolist() == agrees([standard.scr_net[name] for name in names])
    assert table["standard_formula"].tolist() == agrees(table["standalone"].tolist())
    assert standard.scr_net["equity"] < 0.9 * standard.scr.equity


def test_without_funds_the_va_and_the_overheads_are_in_each_loss(tmp_path):
    result = tradlife.simulate(save(tmp_path / "b.xlsx", book_without_funds(PLAIN)), simulations=10_000)
    names = ["mortality", "expense", "interest"]
    expected = [getattr(result.standard_formula.scr, name) for name in names]
    assert result.allocation.loc[names, "standalone"].tolist() == agrees(expected)


@pytest.mark.slow
def test_on_paths_a_fall_in_equities_costs_the_rise_in_the_put(tmp_path):
    def put(units):
        strike, spread = 50 * math.exp(-0.2), 0.15 * math.sqrt(10)
        d = math.log(strike / units) / spread + spread / 2
        return strike * norm.cdf(d) - units * norm.cdf(d - spread)

    book = linked_book(tmp_path / "b.xlsx", BLACK_SCHOLES | {"EquityVolatility": 0.15})
    result = tradlife.simulate(book, paths=512, simulations=10_000)
    loss, standard = result.allocation.loc["equity", "standalone"], result.standard_formula
    assert loss == agrees(standard.scr.equity) and not result.proxy["is_poor"]
    assert abs(loss - (put(45 * 0.61) - put(45))) < 3 * standard.time_value_error < 0.1 * loss


@pytest.mark.slow
def test_output_says_how_the_funds_were_moved_and_what_is_left_out(simulated, capsys):
    show_simulation(simulated)
    words = " ".join(capsys.readouterr().out.split())
    assert "Basic SCR, net of bonuses" in words
    assert "units and bonuses follow the markets" in words and "leave out any change in the time value" in words


def test_live_model_refuses_to_discount_the_flows_of_funds_as_if_they_were_fixed(tmp_path, live):
    model = live(linked_book(tmp_path / "b.xlsx"))
    with pytest.raises(Exception, match="use projected_loss"):
        model.Portfolio.joint_loss((0.0,) * 8, 1.0)
    model.Economy.markets = (0, 1, 0, 0, 0)
    assert model.Totals[0].joint_value((0.0,) * 8) == agrees(-50 * math.exp(-0.2))


@pytest.mark.slow
def test_lapses_that_an_edit_makes_follow_rates_do_so_in_each_scenario(tmp_path, edited_model):
    model = edited_model("Stress", "lapse_rate_be(t), lapse_size", "lapse_rate_be(t) + 4 * disc_rate(t), lapse_size")
    policy = SHARING | {"Fund": None, "Bonus": None}
    result = tradlife.simulate(save(tmp_path / "b.xlsx", book_without_funds(policy)), model=model, simulations=10_000)
    assert result.allocation.loc["interest", "standalone"] == agrees(result.standard_formula.scr.interest)
