"""sensitivity and compare on paths, against separate runs on changed inputs and the same paths."""

import math
from statistics import NormalDist

import numpy as np
import pytest

import tradlife
from books import agrees, flat_curve, save
from fund_books import VOLATILITIES, fund_book
from guarantees import BLACK_SCHOLES, HULL_WHITE, linked_book
from tradlife.inputs.paths.generator import Generator
from tradlife.inputs.paths.read_paths import read_paths
from tradlife.inputs.subject import Subject
from tradlife.studies import what_ifs
from tradlife.valuation.valuation import Valuer, prepare


def position(valuation):
    return [valuation.bel, valuation.time_value, valuation.scr.total, valuation.scr.market, valuation.own_funds]


@pytest.mark.slow
def test_sensitivities_keep_the_paths_and_move_each_volatility_that_matters(tmp_path):
    def separately(constants=HULL_WHITE, **changes):
        return position(tradlife.value(linked_book(tmp_path / "c.xlsx", constants, **changes), paths=64, seed=5))

    book = linked_book(tmp_path / "b.xlsx", HULL_WHITE | {"PropertyVolatility": 0.1})
    found = what_ifs.sensitivity(prepare(Subject(book, paths=64, seed=5)), Valuer())
    assert [name for name in found if "volatility" in name] == [
        f"{name} volatility {move}" for name in ("rate", "equity") for move in ("+25%", "-25%")
    ]
    assert position(found["base"]) == agrees(separately())
    assert position(found["equity volatility +25%"]) == agrees(separately(HULL_WHITE | {"EquityVolatility": 0.0375}))
    assert position(found["rate volatility -25%"]) == agrees(separately(HULL_WHITE | {"RateVolatility": 0.0075}))
    assert position(found["equities -25%"]) == agrees(separately(units=33.75))
    assert position(found["rates -100 bp"]) == agrees(separately(**flat_curve(math.expm1(0.02) - 0.01)))


def test_volatility_of_a_file_moves_as_black_scholes_says(tmp_path, cli):
    book = linked_book(tmp_path / "b.xlsx", BLACK_SCHOLES)
    prepare(Subject(book, paths=4096)).paths.table().to_csv(tmp_path / "own.csv")
    entries = cli("sensitivity", book, "--paths", tmp_path / "own.csv", "--json").json["sensitivities"]
    found = {entry["name"]: entry["time_value"] for entry in entries if "volatility" in entry["name"]}

    def put(volatility):
        strike, spread = 50 * math.exp(-0.2), volatility * math.sqrt(10)
        d = math.log(strike / 45) / spread
        return strike * NormalDist().cdf(d + spread / 2) - 45 * NormalDist().cdf(d - spread / 2)

    expected = {"equity volatility +25%": put(0.0375), "equity volatility -25%": put(0.0225)}
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("moved", ["equity", "property", "rates"])
def test_stretched_file_is_the_set_that_is_generated_with_the_other_volatility(moved):
    made = Generator(4096, 1, VOLATILITIES, tuple(1.03**-t for t in range(21)), 6.0).paths()
    stretched = read_paths(made.table().reset_index()).with_volatilities(**{moved: 1.25})
    gaps = np.log(stretched.table() / made.with_volatilities(**{moved: 1.25}).table()).abs()
    assert gaps.max(axis=None) < 0.01 * np.log(stretched.table() / made.table()).abs().max(axis=None)


@pytest.mark.slow
def test_compare_values_each_regime_on_the_same_paths(tmp_path):
    book = save(tmp_path / "b.xlsx", fund_book(settings=VOLATILITIES))
    first, second = what_ifs.compare(prepare(Subject(book, paths=16, seed=2)), ["solvency2-2027"], Valuer())
    assert position(second) == agrees(position(tradlife.value(book, regime="solvency2-2027", paths=16, seed=2)))
    assert second.time_value == agrees(first.time_value) and second.record["paths"] == first.record["paths"]
