"""tradlife calibrate on deaths and exposures as they come, for a synthetic population whose rates are known."""

import numpy as np
import pandas as pd
import pytest

from books import save

AGES, YEARS = np.arange(60, 101), np.arange(2008, 2021)
B = np.linspace(2, 0.5, len(AGES)) / len(AGES)
K = -(YEARS - 2014) + 0.3 * (-1.0) ** YEARS + 5 * (YEARS == 2020)
EXPOSURES = pd.DataFrame(np.outer(1e5 * 0.93 ** (AGES - 60), np.ones(len(YEARS))), AGES, YEARS)
EXPOSURES = EXPOSURES.rename_axis(index="Age", columns="Year")
DEATHS = EXPOSURES * np.exp((-10 + 0.09 * AGES)[:, None] + np.outer(B, K))


def long(counts, name="Total"):
    return counts.T.stack().rename(name).reset_index()


def hmd(counts, title):
    lines = (f"  {y}  {x}  {value / 2}  {value / 2}  {value}" for y, x, value in long(counts).itertuples(index=False))
    return "\n".join([f"{title}\tLast modified: 01 Feb 2025", "", "  Year  Age  Female  Male  Total", *lines])


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(deaths, exposures, *options):
        for name, content in (("d.csv", deaths), ("e.csv", exposures)):
            (tmp_path / name).write_text(content if isinstance(content, str) else content.to_csv(index=False), "utf-8")
        return cli("calibrate", tmp_path / "d.csv", tmp_path / "e.csv", "--json", *options)

    return run


def assert_known_fit(result, last_age=90, level=0):
    count, k = last_age - 59, K[:-1]
    a = -10 + 0.09 * AGES + B * k.mean() + level
    assert list(result["a"].values()) == pytest.approx(a[:count], rel=1e-9)
    excess = K[-1] - k[-1] - np.diff(k).mean()
    assert list(result["catastrophe"].values()) == pytest.approx(np.expm1(B[:count] * excess), rel=1e-6)


def test_misfit_of_the_last_year_is_not_taken_for_a_pandemic(calibrate):
    """2019 is off the trend at the oldest ages, and 2020 is 2019 again with a year's improvement and no more."""
    deaths = DEATHS.copy()
    deaths.loc[82:, 2019] *= 1.1
    fit = calibrate(long(deaths), long(EXPOSURES)).json
    a, b = (np.array(list(fit[name].values())) for name in "ab")
    grid = np.linspace(-20, 20, 400_001)
    totals = np.exp(a + np.outer(grid, b)) @ EXPOSURES.loc[:90, 2019].to_numpy()
    matched = np.interp(deaths.loc[:90, 2019].sum(), totals, grid)
    deaths.loc[:90, 2020] = EXPOSURES.loc[:90, 2020] * np.exp(a + b * (matched + fit["drift"]))
    assert matched - fit["k"]["2019"] > 0.3
    assert calibrate(long(deaths), long(EXPOSURES)).json["delta_k"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("label", ["85+", "85 and over", ">=85", "85 years or more", 85])
def test_open_age_group_is_left_out_of_the_fit(calibrate, label):
    def grouped(counts):
        return long(pd.concat([counts.loc[:84], counts.loc[85:].sum().to_frame(label).T]).rename_axis("Age"))

    outcome = calibrate(grouped(DEATHS), grouped(EXPOSURES))
    assert_known_fit(outcome.json, last_age=84)
    assert "ages from 85 are left out" in outcome.err and "open age group" in outcome.err


def by_sex(counts, name, **factors):
    return pd.concat(long(counts * factor, name).assign(Sex=sex) for sex, factor in factors.items())


@pytest.mark.parametrize(("sex", "factor"), [("male", 1.5), ("female", 0.7), ("total", 1.1)])
def test_sex_column_picks_rows_and_the_total_adds_them(calibrate, sex, factor):
    files = by_sex(DEATHS, "Deaths", M=1.5, F=0.7), by_sex(EXPOSURES, "Exposures", Male=1, Female=1)
    assert_known_fit(calibrate(*files, "--sex", sex).json, level=np.log(factor))


def test_rows_for_both_sexes_together_are_not_added_again(calibrate):
    files = by_sex(DEATHS, "Deaths", M=0.6, F=0.4, Total=1), by_sex(EXPOSURES, "Exposures", M=0.5, F=0.5)
    assert_known_fit(calibrate(*files).json)


MATRICES = {
    "ages down": lambda counts: counts.to_csv(),
    "years down": lambda counts: counts.T.to_csv(),
    "from R": lambda counts: counts.add_prefix("X").rename_axis(None).to_csv(),
    "German, with a title": lambda counts: "Utopia 2008 to 2020\n\n" + counts.to_csv(sep=";", decimal=","),
    "with totals": lambda counts: pd.concat([counts, counts.sum().to_frame("Total").T]).to_csv(),
}


@pytest.mark.parametrize("write", MATRICES.values(), ids=MATRICES)
def test_matrix_of_ages_and_years_reads_like_a_long_file(calibrate, write):
    assert_known_fit(calibrate(write(DEATHS), write(EXPOSURES)).json)


def test_matrix_in_a_workbook(cli, tmp_path):
    files = [
        save(tmp_path / f"{n}.xlsx", {"Data": [["Age", *YEARS.tolist()], *counts.reset_index().to_numpy().tolist()]})
        for n, counts in enumerate((DEATHS, EXPOSURES))
    ]
    assert_known_fit(cli("calibrate", *files, "--json").json)


def test_year_of_a_change_of_territory_is_taken_after_the_change(calibrate):
    exposures = EXPOSURES.rename(columns={2012: "2012+"}).assign(**{"2012-": EXPOSURES[2012] * 0.8})
    outcome = calibrate(
        long(DEATHS), hmd(exposures.rename_axis(columns="Year"), "Utopia, Exposure to risk (period 1x1)")
    )
    assert_known_fit(outcome.json)
    assert "2012- is left out" in outcome.err


RATES = DEATHS / EXPOSURES


@pytest.mark.parametrize(
    ("deaths", "exposures", "message"),
    [
        (
            hmd(RATES, "Utopia, Death rates (period 1x1)"),
            long(EXPOSURES),
            "d.csv: its title says that it holds death rates",
        ),
        (long(1000 * RATES, "DeathRate"), long(EXPOSURES), "its column DeathRate says that it holds death rates"),
        (long(RATES), long(EXPOSURES), "d.csv: its values are too small for numbers of deaths"),
        (hmd(DEATHS, "Utopia, Deaths (cohort 1x1)"), long(EXPOSURES), "figures by year of birth"),
        (long(DEATHS), hmd(EXPOSURES, "Utopia, Exposure to risk (cohort 1x1)"), "e.csv: its title says that it holds"),
        (long(DEATHS), hmd(EXPOSURES, "Utopia, Population size (1-year)"), "the population on one day"),
        (hmd(EXPOSURES, "Utopia, Population size (1-year)"), long(EXPOSURES), "the population on one day"),
        (long(DEATHS.rename(index={60: "55-60"})), long(EXPOSURES), "age groups such as 55-60"),
        (
            by_sex(DEATHS, "Deaths", M=1),
            by_sex(EXPOSURES, "Exposures", M=1, F=1),
            "has the sex male, but e.csv has total",
        ),
        (by_sex(DEATHS, "Deaths", U=1), long(EXPOSURES), "Sex 'U' is not Female, Male or Total"),
        (pd.concat(long(DEATHS).assign(Country=c) for c in "AB"), long(EXPOSURES), "its column Country has A and B"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 80 else "",
)
def test_file_that_holds_something_else_is_refused(calibrate, deaths, exposures, message):
    outcome = calibrate(deaths, exposures)
    assert outcome.code == 2 and message in outcome.err


def test_files_of_two_countries_are_named_and_those_of_one_are_not(calibrate):
    deaths = hmd(DEATHS, "North Utopia, Deaths (period 1x1),")
    same, other = (hmd(EXPOSURES, f"{name}, Exposure to risk (period 1x1),") for name in ("North Utopia", "Erewhon"))
    assert calibrate(deaths, same).err == ""
    assert "d.csv is for North Utopia, but e.csv is for Erewhon" in calibrate(deaths, other).err
