"""tradlife calibrate: Lee-Carter, on a synthetic population whose parameters are known, and on the UK's."""

import math

import numpy as np
import pytest

import tradlife
from books import ONE_OF_EACH, PRICING, agrees, load, outside_file, rows, save, small_book
from tradlife.studies.calibration.lee_carter import relative_shock

AGES, YEARS = np.arange(40, 111), np.arange(2000, 2020)
A = -9.5 + 0.08 * AGES
B = np.linspace(2, 0.5, len(AGES)) / np.linspace(2, 0.5, len(AGES)).sum()
STEPS = -1.2 + 0.5 * (-1.0) ** np.arange(len(YEARS) - 1)
K = np.cumsum([0, *STEPS]) - np.cumsum([0, *STEPS]).mean()
PANDEMIC = 6.0


def population(folder, layout="HMD"):
    """Deaths and exposures. The oldest ages are empty in some years, and the open age in most."""
    k = dict(zip(YEARS, K, strict=True)) | {2020: K[-1] + STEPS.mean() + PANDEMIC}
    for what in ("Deaths", "Exposure"):
        lines = (
            [f"Synthetic, {what} (period 1x1)", "", "  Year   Age   Female   Male   Total"]
            if layout == "HMD"
            else [f"year,age,{what}"]
        )
        for year in k:
            for age, a, b in zip(AGES, A, B, strict=True):
                exposure = (
                    0
                    if year < 2020 and ((age == 110 and year % 4) or (age > 106 and year % 7 == 0))
                    else 1e6 * 0.9 ** (age - 40)
                )
                value, label = (
                    exposure * (math.exp(a + b * k[year]) if what == "Deaths" else 1),
                    f"{age}{'+' * int(age == 110)}",
                )
                lines.append(
                    f"  {year}   {label}   .   1   {value:.8f}" if layout == "HMD" else f"{year},{label},{value:.8f}"
                )
        (folder / what).write_text("\n".join(lines))
    return folder / "Deaths", folder / "Exposure"


@pytest.mark.parametrize("layout", ["HMD", "CSV"])
def test_known_parameters_are_recovered_despite_empty_cells_and_the_open_age(cli, tmp_path, layout):
    outcome = cli("calibrate", *population(tmp_path, layout), "--ages", "40-110+", "--json")
    result, scale = outcome.json, B[:-1].sum()
    assert "ages from 110 are left out" in outcome.err and "9 rates have no deaths" in outcome.err
    assert list(result["a"].values()) == pytest.approx(A[:-1], rel=1e-6)
    assert list(result["b"].values()) == pytest.approx(B[:-1] / scale, rel=1e-6)
    assert [result[key] for key in ("variance_explained", "drift", "volatility", "delta_k")] == pytest.approx(
        [1, scale * STEPS.mean(), scale * STEPS.std(ddof=1), scale * PANDEMIC], rel=1e-6
    )
    assert list(result["catastrophe"].values()) == pytest.approx(np.exp(B[:-1] * PANDEMIC) - 1, rel=1e-6)


def test_trend_shock_is_the_deaths_weighted_move_at_the_quantile(cli, tmp_path):
    result = cli("calibrate", *population(tmp_path), "--ages", "40-60", "--horizon", 4, "--json").json
    move = 2.5758293035489 * STEPS.std(ddof=1) * math.sqrt(4 + 16 / 19)
    deaths = 0.9 ** np.arange(21) * np.exp(A[:21, None] + np.outer(B[:21], K)).sum(axis=1)
    assert result["mortality_shock"] == pytest.approx(np.average(np.exp(B[:21] * move) - 1, weights=deaths), rel=1e-6)
    assert result["longevity_shock"] == pytest.approx(np.average(1 - np.exp(-B[:21] * move), weights=deaths), rel=1e-6)


@pytest.mark.slow
def test_written_table_and_regime_value_a_book(cli, tmp_path, live):
    assert (
        "Variance explained"
        in cli("calibrate", *population(tmp_path), "--table-year", 2025, "--out", tmp_path / "out").out
    )
    tables = small_book(
        *ONE_OF_EACH[1:],
        ProductSpecTable=rows(PRICING | {"MortTablePrem": "LC2025"}),
        AssumptionTable=rows({"BaseMort": "LC2025"}),
    )
    book = save(tmp_path / "book.xlsx", tables | load(tmp_path / "out" / "mortality_table.xlsx"))
    policy = live(book, regime=tmp_path / "out" / "calibrated.toml").Projection[0]
    q = 1 - math.exp(-math.exp(A[18] + B[18] * (K[-1] + 6 * STEPS.mean())))
    assert (policy.age(0), policy.last_age(), policy.death_rate(0)) == pytest.approx((58, 120, q), rel=1e-6)
    assert policy.InnerProj[0, 7].death_rate(0) == pytest.approx(q * math.exp(B[18] * PANDEMIC), rel=1e-5)
    assert np.all(np.diff([policy.death_rate(t) for t in range(63)]) > 0)
    assert tradlife.value(book, regime=tmp_path / "out" / "calibrated.toml").scr.catastrophe > 0
    assert (tmp_path / "out" / "lee_carter.png").read_bytes()[1:4] == b"PNG"


def test_shock_formula_on_the_published_example():
    assert round(relative_shock(0.045, 6.76), 3) == agrees(0.356)


def test_united_kingdom(cli):
    """Data: Human Mortality Database (mortality.org), CC BY 4.0."""
    files = [outside_file(f"HMD_UK_{what}_1x1.txt") for what in ("Deaths", "Exposures")]
    result = cli("calibrate", *files, "--ages", "20-90", "--years", "1990-2019", "--pandemic-year", 2020, "--json").json
    assert (round(result["variance_explained"], 4), round(result["drift"], 4), round(result["b"]["50"], 6)) == (
        0.948,
        -1.0733,
        0.012131,
    )
    assert [round(result["catastrophe"][age], 3) for age in ("50", "80")] == [0.11, 0.156]
    assert round(result["delta_k"], 3) == 8.628


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--ages", "20-90"], "Deaths: it has no age 20; its ages run from 40 to 110"),
        (["--ages", "old"], "write a range such as 20-90"),
        (["--years", "2017-2019"], "the fit needs 5 years"),
        (["--pandemic-year", 2010, "--years", "2000-2019"], "must come after the fitted years"),
        (["--pandemic-year", 2021], "it has no year 2021"),
        (["--sex", "female"], "too few deaths or exposures"),
        (["--table-year", 1900], "the table's year is 1900"),
    ],
)
def test_impossible_choice_is_named(cli, tmp_path, options, message):
    outcome = cli("calibrate", *population(tmp_path), *options)
    assert outcome.code == 2 and message in outcome.err


@pytest.mark.parametrize("layout", ["HMD", "CSV"])
def test_files_the_wrong_way_round_are_refused(cli, tmp_path, layout):
    outcome = cli("calibrate", *population(tmp_path, layout)[::-1])
    assert outcome.code == 2 and "give deaths first" in outcome.err
