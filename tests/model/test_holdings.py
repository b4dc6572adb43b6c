"""Market and default risk on listed holdings, against figures worked by hand."""

import math
import tempfile
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import tradlife
from books import BOND, HOLDINGS, TERM, agrees, flat_curve, insurer, regime_file, save
from tradlife.inputs.holding_types import BOND_TYPES, TYPES
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

SHORT = TERM | {"PolicyTerm": 2}


def portfolio(*holdings, rate=0.03, regime=None, **settings):
    with tempfile.TemporaryDirectory() as folder:
        tables = insurer(SHORT, holdings=holdings, treaty=None, **settings) | flat_curve(rate)
        return prepare(Subject(save(Path(folder) / "b.xlsx", tables), regime=regime)).plain_model().Portfolio


@pytest.mark.parametrize(
    ("accounts", "charge"),
    [
        ([(1000, 2)], 67.0652667183),  # three standard deviations
        ([(1000, 4)], 544.4263035526),  # five
        ([(1000, 5)], 1000),  # all
        ([(1000, None)], 1000),
        ([(400, 1), (1000, 2), (250, 2), (300, 3)], 103.7080938244),
    ],
)
def test_each_band_of_type_1_default(accounts, charge):
    book = portfolio(*({"Type": "CASH", "MarketValue": value, "CQS": cqs} for value, cqs in accounts))
    assert [book.risk_default_type1(0), book.risk_default(0)] == agrees([charge] * 2)


def test_bank_with_two_ratings_is_one_name_at_their_mean_pd():
    book = portfolio(*({"Type": "CASH", "MarketValue": v, "CQS": c, "Issuer": "X"} for v, c in [(750, 2), (250, 3)]))
    p = 0.75 * 0.0005 + 0.25 * 0.0024
    assert book.risk_default_type1(0) == agrees(3000 * math.sqrt(p * (1 - p)))


@pytest.mark.parametrize(
    ("kind", "cqs", "duration", "shock"),
    [
        ("BOND", 2, 0.25, 0.014),
        ("BOND", 2, 5, 0.07),
        ("BOND", 1, 10, 0.055 + 5 * 0.006),
        ("BOND", 4, 20, 0.465),  # the next row starts at 0.466
        ("BOND", None, 12, 0.235 + 2 * 0.012),
        ("BOND", 6, 120, 1),
        ("COVERED", 0, 7, 0.045),
        ("COVERED", 3, 2, 0.05),
        ("GOV_OTHER", 1, 9, 0),
        ("GOV_OTHER", None, 2, 0.06),
        ("GOV", 6, 9, 0),
    ],
)
def test_spread_shock_is_read_from_the_table(kind, cqs, duration, shock):
    bond = {"Asset": "B", "Type": kind, "MarketValue": 1000, "CQS": cqs, "ModDuration": duration}
    assert portfolio(bond).spread_charge("B") == agrees(1000 * shock)


def test_par_bonds_spread_and_duration_are_those_of_its_yield():
    book = portfolio(BOND | {"Nominal": 50_000, "Coupon": 0.05, "Maturity": 10})
    assert book.bond_spread("B1") == agrees(math.log(1.05 / 1.03))
    assert book.bond_duration("B1") == agrees((1 - 1.05**-10) / (1 - 1 / 1.05))


@pytest.mark.parametrize(("years", "steps", "paid_at"), [(2.5, 1, [3, 2, 1]), (0, 1, [1]), (1.125, 12, [14, 2])])
def test_maturity_goes_to_the_nearest_step_with_halves_up(years, steps, paid_at):
    assert list(portfolio(BOND | {"Maturity": years}, StepsPerYear=steps).payments("B1")) == paid_at


def test_concentration_is_by_name_and_on_the_investments_alone():
    book = portfolio(
        {"Type": "GOV", "MarketValue": 700, "Maturity": 3, "Issuer": "X"},
        {"Type": "BOND", "MarketValue": 90, "Maturity": 3, "Issuer": "X", "CQS": 1},
        {"Type": "EQUITY1", "MarketValue": 30, "Issuer": " x"},
        {"Type": "PROPERTY", "MarketValue": 180, "Issuer": "X"},
        {"Type": "CASH", "MarketValue": 5000, "Issuer": "X"},
    )
    assert book.name_step("X") == 2  # (90 * 1 + 30 * 5) / 120, exactly
    assert book.risk_concentration(0) == agrees(math.hypot(0.21 * (120 - 30), 0.12 * (180 - 100)))


def test_every_parameter_of_the_new_modules_can_be_set_in_a_regime_file(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "type,cqs,from,a,b\n" + "".join(f"BOND,{s},0,0.5,0\n" for s in [*range(7), "NR"])
    )
    text = 'base = "solvency2"\n[market]\nproperty = 0.1\nspread_table = "mine.csv"\n[default]\nreceivable = 0.5\n'
    book = portfolio(*HOLDINGS, regime=regime_file(tmp_path, text + "[concentration]\nfactor = [0, 0, 0, 0, 0, 0, 0]"))
    assert [book.risk_property(0), book.risk_spread(0), book.risk_default_type2(0)] == agrees([3000, 25_000, 1000])
    assert book.risk_concentration(0) == agrees(0.12 * (30_000 - 19_000))


@settings(max_examples=40)
@given(st.floats(0.02, 1.6), st.floats(0, 0.5), st.floats(0, 150), st.floats(-0.01, 0.08), st.sampled_from([1, 12]))
@example(0.5, 0.5, 100.05, -0.01, 12)
@example(0.0201, 0.001, 150, -0.01, 12)
@example(0.3, 0.1, 149.06, 0, 12)
@example(6, 0.05, 100, 0.08, 1)
@pytest.mark.slow
def test_bonds_adjusted_flows_are_worth_its_market_value(price, coupon, years, rate, steps):
    bond = BOND | {"MarketValue": 1000 * price, "Nominal": 1000, "Coupon": coupon, "Maturity": years}
    try:
        book = portfolio(bond, rate=rate, StepsPerYear=steps)
    except tradlife.InputError as error:
        assume("absurd spread" not in str(error))
        raise
    flows = (book.bond_flow(step) / (1 + rate) ** (step / steps) for step in range(151 * steps))
    assert sum(flows) == pytest.approx(1000 * price, rel=1e-11)


@st.composite
def holdings(draw):
    kind, value = draw(st.sampled_from(list(TYPES))), draw(st.floats(1000, 1e6))
    row = {"Type": kind, "MarketValue": value, "Issuer": draw(st.sampled_from("XYZ"))}
    row |= {"CQS": draw(st.sampled_from([None, *range(7)])), "Currency": draw(st.sampled_from(["EUR", "USD"]))}
    terms = {"Nominal": value * draw(st.floats(0.9, 1.1)), "Coupon": 0.03, "Maturity": draw(st.floats(1, 25))}
    return row | (terms if kind in BOND_TYPES else {})


@given(st.lists(holdings(), min_size=1, max_size=8), st.floats(0.01, 0.99))
@pytest.mark.slow
def test_splitting_a_holding_in_two_changes_nothing(rows, share):
    parts = [
        rows[0] | {k: rows[0][k] * s for k in {"MarketValue", "Nominal"} & set(rows[0])} for s in (share, 1 - share)
    ]
    with tempfile.TemporaryDirectory() as folder:
        book = save(Path(folder) / "b.xlsx", insurer(SHORT))
        whole, split = (tradlife.value(book, assets=pd.DataFrame(each)) for each in (rows, [*parts, *rows[1:]]))
    assert asdict(split.scr) == agrees(asdict(whole.scr))
    assert [split.solvency_ratio, *split.runoff["total"]] == agrees([whole.solvency_ratio, *whole.runoff["total"]])


def test_sensitivities_equal_a_book_with_those_prices(cli, tmp_path):
    zero = BOND | {"Coupon": None, "Nominal": 60_000}
    listed = {row["Asset"]: row for row in (zero, *HOLDINGS[1:])}
    outcome = cli(
        "sensitivity", save(tmp_path / "b.xlsx", insurer(holdings=listed.values()) | flat_curve(0.03)), "--json"
    )
    found = {entry["name"]: entry for entry in outcome.json["sensitivities"]}
    moves = {
        "equities -25%": (0.03, {"E1": 0.75}),
        "property +25%": (0.03, {"P1": 1.25}),
        "spreads +100 bp": (0.03, {"B1": math.exp(-0.07)}),
        "rates +100 bp": (0.04, {"B1": (1.03 / 1.04) ** 7, "G1": (1.03 / 1.04) ** 4}),
    }
    for name, (rate, factors) in moves.items():
        priced = [row | {"MarketValue": row["MarketValue"] * factors.get(asset, 1)} for asset, row in listed.items()]
        result = tradlife.value(save(tmp_path / "c.xlsx", insurer(holdings=priced) | flat_curve(rate)))
        assert [found[name]["assets"], found[name]["solvency_ratio"]] == agrees([result.assets, result.solvency_ratio])
    assured, annuitants, both = (
        found[f"{whose}mortality +10%"]["difference"]["bel"] for whose in ("assured lives' ", "annuitants' ", "")
    )
    assert assured > 0 > annuitants and assured + annuitants == agrees(both)


@pytest.mark.slow
def test_trace_leads_from_each_charge_to_one_bond_and_one_name(cli, tmp_path):
    book = save(tmp_path / "b.xlsx", insurer(holdings=[*HOLDINGS, BOND | {"Asset": 17, "CQS": 5, "Issuer": "A firm"}]))
    spread = cli("trace", book, "risk_spread(0)", "--depth", 2).out.splitlines()
    assert [line.lstrip("|`- ").split()[0] for line in spread[3:6]] == [
        'spread_charge("17")',
        "spread_charge(B1)",
        "spread_charge(G1)",
    ]
    assert 'name_charge("A firm", OTHER) = 33,872.00' in cli("trace", book, "risk_concentration(0)").out
    assert 'credit_step("17") = 5   (input)' in cli("trace", book, "spread_charge(17)").out
    missing = cli("trace", book, "spread_charge(B9)")
    assert missing.code == 2 and "there is no holding 'B9'" in missing.err
    assert 'did you mean ("A firm", OTHER)?' in cli("trace", book, "name_charge('a firm')").err
    assert "bond_spread is for bonds, and E1 is EQUITY1" in cli("trace", book, "bond_spread(E1)").err
