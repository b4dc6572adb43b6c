"""A curve file with weights: the extrapolation of 2027, its shocks, and Smith-Wilson under the other regimes."""

import math

import pytest

import tradlife
from books import agrees, insurer, regime_file, rows, save, small_book
from spreadsheets import assert_same, cells, recalculate
from tradlife.inputs.subject import Subject
from tradlife.studies import what_ifs
from tradlife.valuation.valuation import Valuer, prepare

NEW = "solvency2-2027"
MARKET = {
    1: 0.02076,
    2: 0.021621,
    3: 0.022795,
    4: 0.0238,
    5: 0.02469,
    6: 0.02551,
    7: 0.02632,
    8: 0.027,
    9: 0.027631,
    10: 0.02827,
    11: 0.02879,
    12: 0.02927,
    13: 0.029779,
    15: 0.03043,
    20: 0.03133,
    25: 0.0315,
    30: 0.031431,
    40: 0.03106,
    50: 0.03031,
}
WEIGHTS = {20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}
EXAMPLE = {
    1: (0.02076, 0.05482, -0.00288, 0.02423, 0.05841, 0.00051),
    5: (0.02469, 0.0516, 0.00771, 0.02817, 0.05518, 0.01114),
    10: (0.02827, 0.04725, 0.01086, 0.03177, 0.05081, 0.0143),
    14: (0.03013, 0.04906, 0.01107, 0.03363, 0.05263, 0.01451),
    17: (0.03085, 0.04868, 0.01054, 0.03435, 0.05225, 0.01398),
    20: (0.03133, 0.04796, 0.01067, 0.03484, 0.05153, 0.0141),
    21: (0.03138, 0.04761, 0.01069, 0.03477, 0.05105, 0.01401),
    25: (0.03157, 0.04625, 0.01152, 0.03455, 0.04927, 0.01445),
    30: (0.03176, 0.04476, 0.01325, 0.03434, 0.04736, 0.01577),
    40: (0.03204, 0.04251, 0.0167, 0.03403, 0.04451, 0.01866),
    50: (0.03223, 0.04099, 0.01936, 0.03383, 0.04261, 0.02094),
    60: (0.03235, 0.03993, 0.02129, 0.03369, 0.04128, 0.02262),
    90: (0.03257, 0.03812, 0.02466, 0.03346, 0.03902, 0.02555),
    120: (0.03268, 0.03722, 0.02636, 0.03335, 0.03789, 0.02703),
    150: (0.03274, 0.03667, 0.02739, 0.03328, 0.03721, 0.02792),
}
"""EIOPA's worked example of May 2026, with a VA of 0.0034: by maturity, basic, up and down, and then with the VA.

The figures are those of open-source-modelling/EIOPA_constant_forward_methodology, rounded to 0.1 basis points.
"""
PENSION = {"Product": "ANN", "Sex": "M", "IssueAge": 50, "Duration": 1, "PolicyTerm": 20, "SumAssured": 1000}
EARLY = "interest.first_smoothing_point = 6"


def market_file(folder, rates=MARKET, weights=WEIGHTS, name="market.csv"):
    lines = (f"{maturity},{rate},{weights.get(maturity, '')}\n" for maturity, rate in rates.items())
    (folder / name).write_text("Maturity,Rate,Weight\n" + "".join(lines))
    return folder / name


def plain_file(folder, rates, name="plain.csv"):
    (folder / name).write_text("".join(f"{maturity},{rate!r}\n" for maturity, rate in rates.items()))
    return folder / name


def within_a_tenth_of_a_basis_point(expected):
    return pytest.approx(expected, abs=1e-5)


def test_eiopas_example_gives_its_six_curves(cli, book, tmp_path):
    found = cli("run", book, "--curve", market_file(tmp_path), "--va", 0.0034, "--regime", NEW, "--json").json
    assert list(found["curves"][0]) == ["maturity", "basic", "up", "down", "with_va", "up_va", "down_va"]
    for maturity, rates in EXAMPLE.items():
        assert list(found["curves"][maturity - 1].values()) == within_a_tenth_of_a_basis_point([maturity, *rates])
    assert found["record"]["interest_rates"] == (
        "market.csv, extrapolated from 20 years to UFR 3.3%, speed 0.11, with a VA of 34 bp (given)"
    )


def test_live_model_follows_the_regimes_speed_and_a_ufr_comes_before_the_regimes(live, book, tmp_path):
    model = live(book, regime=NEW, curve=market_file(tmp_path, {10: 0.02, 20: 0.02}, {20: 1}), ufr=0.04)
    for speed in (0.11, 0.2):
        model.Regime.convergence_speed = speed
        past_20 = 30 * math.log(1.04) + math.log(1.02 / 1.04) * (1 - math.exp(-30 * speed)) / speed
        assert model.Portfolio.spot_rate(0, 50) == pytest.approx(math.exp((20 * math.log(1.02) + past_20) / 50) - 1)


def test_floor_comes_after_the_va_and_the_extrapolation(book, tmp_path):
    """At -5% the floor binds on the market's rates. Were it taken first, the VA would lift the curve off it."""
    curve = market_file(tmp_path, {1: -0.05, 20: -0.05}, {20: 1})
    curves = tradlife.value(book, regime=NEW, curve=curve, va=0.002).curves
    assert list(curves.loc[1, ["down", "down_va"]]) == [-0.0125, -0.0125]


def test_other_regimes_cut_the_file_at_the_first_smoothing_point(book, tmp_path):
    liquid = plain_file(tmp_path, {maturity: rate for maturity, rate in MARKET.items() if maturity <= 20})
    expected = tradlife.value(book, curve=liquid, ufr=0.033, va=0.0034)
    found = tradlife.value(book, curve=market_file(tmp_path), va=0.0034)
    assert found.curves.equals(expected.curves) and found.solvency_ratio == expected.solvency_ratio
    assert found.record["interest_rates"] == expected.record["interest_rates"].replace("plain", "market")


@pytest.fixture
def long_book(tmp_path):
    """A certain annuity of 1,000 at times 0 to 18, and regimes that extrapolate from 6 years."""
    tables = small_book(PENSION, AssumptionTable=rows({"BaseMort": 1, "MortFactor": 0}))
    regimes = {"old": "solvency2", "new": NEW, "phased": NEW}
    for name, base in regimes.items():
        speed = "interest.convergence_speed = 0.2" if name == "phased" else ""
        regime_file(tmp_path, f'base = "{base}"\n{EARLY}\n{speed}', f"{name}.toml")
    curve = market_file(tmp_path, {3: 0.01, 6: 0.012, 10: 0.011}, {6: 0.5, 10: 0.5})
    return save(tmp_path / "book.xlsx", tables), curve, [tmp_path / f"{name}.toml" for name in regimes]


def annuity(spots):
    return 1000 * (1 + sum((1 + spots[t]) ** -t for t in range(1, 19)))


def test_compare_values_each_regime_on_its_own_curve(long_book):
    book, curve, regimes = long_book
    found = what_ifs.compare(prepare(Subject(book, regime=regimes[0], curve=curve, va=0.002)), regimes[1:], Valuer())
    assert [each.bel for each in found] == agrees([annuity(each.curves["with_va"]) for each in found])
    assert [each.runoff.at[0, "bel"] for each in found] == agrees([annuity(each.curves["basic"]) for each in found])
    assert len({round(each.bel) for each in found}) == 3
    assert not [notice for each in found for notice in each.notices if "extrapolation is left out" in notice]


def test_interest_charge_is_on_the_shocked_curves_with_the_va(long_book):
    book, curve, regimes = long_book
    found = tradlife.value(book, regime=regimes[1], curve=curve, va=0.002)
    assert found.scr.interest_down == agrees(annuity(found.curves["down_va"]) - found.bel)


def test_edit_to_the_extrapolation_reaches_a_run_and_the_live_model_alike(long_book, edited_model, live):
    book, curve, regimes = long_book
    model = edited_model("Extrapolation", "Regime.convergence_speed()", "0.2")
    expected = tradlife.value(book, regime=regimes[2], curve=curve, va=0.002)
    options = {"regime": regimes[1], "curve": curve, "va": 0.002, "model": model}
    found, portfolio = tradlife.value(book, **options), live(book, **options).Portfolio
    assert [found.bel, portfolio.bel(0)] == agrees([expected.bel] * 2)
    assert [found.scr.interest_down, portfolio.risk_interest(0)] == agrees([expected.scr.interest_down] * 2)


def test_change_of_regime_and_then_of_market_rates_are_steps_of_their_own(long_book, tmp_path):
    book, curve, regimes = long_book
    later = market_file(tmp_path, {3: 0.01, 6: 0.012, 10: 0.011}, {6: 0.1, 10: 0.9}, "later.csv")
    ends = {"opening": (regimes[0], curve), "method": (regimes[1], curve), "rates": (regimes[1], later)}
    for step, (regime, rates) in ends.items():
        (tmp_path / f"{step}.toml").write_text(f"book = '{book}'\nregime = '{regime}'\ncurve = '{rates}'")
    bel = tradlife.change(tmp_path / "opening.toml", tmp_path / "rates.toml").steps["bel"]
    assert list(bel[list(ends)]) == agrees([tradlife.value(tmp_path / f"{step}.toml").bel for step in ends])
    assert bel[list(ends)].round(2).is_unique


def test_compare_says_that_a_curve_without_weights_leaves_the_new_extrapolation_out(cli, book):
    outcome = cli("compare", book, "--json")
    (notice,) = [notice for notice in outcome.json["notices"] if "extrapolation" in notice]
    assert notice.startswith(f"the new extrapolation is left out under {NEW}") and notice in outcome.err
    assert "extrapolation" not in cli("compare", book, "--regime", "solvency-uk").err


def test_sensitivity_to_rates_is_the_curve_of_market_rates_and_a_ufr_that_have_moved(live, book, tmp_path):
    """The market's rates are flat at the UFR, so a parallel move of the forward rates is one of the spot rates."""
    moved, expected = (
        live(book, regime=NEW, curve=market_file(tmp_path, {20: r, 30: r}, {20: 0.4, 30: 0.6}, f"{r}.csv"), ufr=r)
        for r in (0.03, 0.04)
    )
    moved.Sensitivity.rates = 0.01
    for shock in (1, 2):
        shocked = [[model.Portfolio.spot_shocked(0, m, shock) for m in (1, 20, 25, 60)] for model in (moved, expected)]
        assert shocked[0] == pytest.approx(shocked[1], abs=1e-12)


@pytest.mark.parametrize(
    ("rates", "weights", "options", "message"),
    [
        (MARKET, {20: 0.5, 30: 0.4}, [], "market.csv: the weights add up to 0.9, but they must add up to 1"),
        (MARKET, {}, [], "the weights add up to 0, but"),
        (MARKET, {20: 33, 30: 67}, [], "row 16: weight 33 is outside 0 to 1; write 33% as 0.33"),
        (MARKET, {15: 0.5, 20: 0.5}, [], "row 15: maturity 15 has a weight of 0.5, but weights start at the first"),
        ({10: 0.02, 30: 0.02}, {30: 1}, [], "it has no rate at the first smoothing point, 20 years"),
        ({0.5: 0.02, 20: 0.02}, {20: 1}, [], "row 2: maturity 0.5 is not whole"),
        (MARKET, WEIGHTS, ["--va", "published"], "va published needs EIOPA's sheet RFR_spot_with_VA"),
    ],
)
def test_fault_in_market_rates_is_named(cli, book, tmp_path, rates, weights, options, message):
    outcome = cli("check", book, "--curve", market_file(tmp_path, rates, weights), *options)
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("va", [0, 0.0034])
def test_report_and_review_workbook_recalculate_on_market_rates(cli, tmp_path, va):
    book = save(tmp_path / "book.xlsx", insurer())
    options = book, "--curve", market_file(tmp_path), "--va", va, "--regime", NEW
    result = cli("run", *options, "--out", tmp_path / "out", "--json")
    review = cli("export", *options, "--policy", "A1", "--output", tmp_path / "review.xlsx")
    assert review.code == 0 and "translated" not in result.err + review.err
    files = [tmp_path / "out" / "report.xlsx", tmp_path / "review.xlsx"]
    found = recalculate(files, tmp_path)
    for file, values in zip(files, found, strict=True):
        assert_same(values, cells(file))
        assert "FAIL" not in values.values()
    assert found[0]["solvency_ratio"] == agrees(result.json["solvency_ratio"])
    assert found[0]["Curves", "G154" if va else "D154"] == within_a_tenth_of_a_basis_point(EXAMPLE[150][5 if va else 2])
