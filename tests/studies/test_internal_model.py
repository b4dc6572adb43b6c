"""tradlife simulate: joint stresses, the proxy, and the comparison with the standard formula."""

import math

import numpy as np
import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, RISKS, TERM, agrees, insurer, regime_file, rows, save, slow, small_book
from spreadsheets import assert_same, cells, recalculate
from tradlife.inputs.regime.read_regime import read_regime
from tradlife.studies.internal_model.dependence import correlation_matrix
from tradlife.studies.internal_model.drivers import ASSET_DRIVERS, DRIVERS, DriverFile
from tradlife.valuation.result import Scr

# Dear term cover and an annuity: every policy loses under each shock that touches it, or is not touched.
ONE_SIGN = small_book(ONE_OF_EACH[0] | {"AnnualPremium": 9000, "Duration": 1}, ONE_OF_EACH[3] | {"Duration": 3})
QUICK = {"simulations": 65_536, "sampling": "sobol"}


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", ONE_SIGN)


def only(folder, driver, more=""):
    text = "".join(f"[drivers.{name}]\nsize = 0\n" for name in DRIVERS if name != driver)
    return regime_file(folder, text + more, "drivers.toml")


@pytest.mark.slow
def test_proxy_is_within_one_percent_on_the_sample():
    result = tradlife.simulate(**QUICK)
    errors = (result.validation["proxy"] - result.validation["full"]) / result.scr
    assert errors.abs().max() < 0.01 and result.proxy["error"] == agrees(math.sqrt((errors**2).mean()))
    assert result.validation.loc["tail", "full"].max() > result.scr > result.validation.loc["tail", "full"].min()
    assert result.allocation["scr"].sum() == agrees(result.scr)
    by_dependence = result.dependence["scr"]
    assert by_dependence["Gaussian"] == pytest.approx(result.scr, rel=0.02)
    assert by_dependence.iloc[:4].is_monotonic_increasing and by_dependence["t, 4 degrees of freedom"] > result.scr


@pytest.mark.parametrize("regime", ["solvency2-2027", "cnsf"])
def test_each_driver_at_its_point_loses_its_standard_formula_charge(book, regime):
    table = tradlife.simulate(book, regime=regime, simulations=10_000).allocation
    assert list(table["standalone"].drop("catastrophe")) == agrees(list(table["standard_formula"].drop("catastrophe")))
    # The annuity gains from a catastrophe, unless the regime releases no reserve.
    gap = table.loc["catastrophe", "standard_formula"] - table.loc["catastrophe", "standalone"]
    assert gap == agrees(0) if regime == "cnsf" else gap > 1


@pytest.mark.parametrize("driver", ["longevity", *slow("mass_lapse", "interest")])
def test_one_driver_alone_simulates_its_standard_formula_charge(book, tmp_path, driver):
    result = tradlife.simulate(book, drivers=only(tmp_path, driver), **QUICK)
    assert result.scr == pytest.approx(result.allocation.loc[driver, "standard_formula"], rel=0.01)
    assert result.allocation.loc[driver, "scr"] == agrees(result.scr)


def test_joint_stress_equals_the_book_with_its_assumptions_changed(tmp_path, live):
    book = save(tmp_path / "book.xlsx", small_book(TERM | {"AnnualPremium": 3000}))
    changed = ASSUMPTIONS | {
        "MortFactor": 0.8 * 1.3,
        "ExpsMaintPol": 38,
        "ExpsAcqPol": 142.5,
        "CommInitPrem": 0.19,
        "CommRenPrem": 0.0285,
    }
    tables = small_book(
        TERM | {"AnnualPremium": 3000},
        AssumptionTable=rows(changed),
        AsmpByDuration=[["Year", "Lapse"], [0, 0.075], [1, 0.0525], [2, 0.0375]],
        ConstParams=[["InflRate", 0.015]],
    )
    loss = live(book).Portfolio.joint_loss((2, 1, 0, -0.5, -0.5, 0, 0, 0), 0)
    assert loss == agrees(tradlife.value(save(tmp_path / "changed.xlsx", tables)).bel - tradlife.value(book).bel)


def test_default_correlations_give_the_square_root_formula_for_linear_losses():
    regime, charges, interest = read_regime("solvency2"), np.array([5.0, 9, 1, 7, 2, 1, 3]), 6
    matrix = correlation_matrix(DriverFile(), regime, Scr(*charges, *[0] * 4, *[interest] * 3, *[0] * 3))
    life = math.sqrt(
        sum(
            regime.correlation("correlations", i + 1, j + 1) * a * b
            for i, a in enumerate(charges)
            for j, b in enumerate(charges)
        )
    )
    sizes = np.array([*charges, 0, interest])
    assert sizes @ matrix @ sizes == agrees(life**2 + interest**2 + 0.5 * life * interest)
    assert np.linalg.eigvalsh(matrix)[0] > 0 and DRIVERS[:7] == RISKS


@pytest.mark.parametrize("regime", ["solvency2", "solvency2-2027"])
def test_default_correlations_give_the_basic_scr_with_three_modules_too(tmp_path, regime):
    scr = tradlife.value(save(tmp_path / "b.xlsx", insurer()), regime=regime).scr
    matrix = correlation_matrix(DriverFile(), read_regime(regime), scr, DRIVERS + ASSET_DRIVERS)
    sizes = np.array([getattr(scr, name, 0) for name in DRIVERS + ASSET_DRIVERS])
    assert math.sqrt(sizes @ matrix @ sizes) == agrees(scr.basic) and np.linalg.eigvalsh(matrix)[0] > 0


@pytest.mark.parametrize("driver", ["equity", *slow("spread", "default", "interest")])
def test_one_driver_of_a_book_with_holdings_simulates_its_charge(tmp_path, driver):
    book = save(tmp_path / "b.xlsx", insurer(TERM, TaxRate=0.2, DeferredTaxLiability=1e6))
    text = "".join(f"[drivers.{name}]\nsize = 0\n" for name in DRIVERS + ASSET_DRIVERS if name != driver)
    result = tradlife.simulate(book, drivers=regime_file(tmp_path, text), **QUICK)
    standard = result.standard_formula.scr
    error = result.standard_errors["scr"]
    assert abs(result.scr - getattr(standard, driver)) < 4 * error < 0.15 * result.scr and not result.proxy["is_poor"]
    assert result.deferred_tax == agrees(-0.2 * (result.scr + standard.operational))


@pytest.mark.slow
def test_output_says_how_default_is_counted_and_why_the_gaussian_scr_appears_twice(cli, tmp_path):
    words = cli("simulate", save(tmp_path / "b.xlsx", insurer(TERM)), "--simulations", 10_000).out.split()
    assert "Default and concentration count as rare events" in " ".join(words)
    assert "differs from it only by sampling error" in " ".join(words)


@pytest.mark.slow
def test_file_changes_a_driver_and_the_dependence(cli, book, tmp_path):
    text = '[drivers.revision]\nsize = 2\ndistribution = "t"\ndf = 5\n[correlations]\nlongevity.revision = 0.5\n'
    text += '[copula]\nkind = "t"\ndf = 6\n[simulation]\nsimulations = 12800\n'
    result = cli("simulate", book, "--drivers", regime_file(tmp_path, text), "--json", "--out", tmp_path / "out").json
    assert result["allocation"]["revision"]["standalone"] == agrees(2 * result["standard_formula"]["revision"])
    assert (result["copula"], result["simulation"]["simulations"]) == ("t (6 degrees of freedom)", 12_800)
    assert result["correlations"]["revision"]["longevity"] == 0.5 and len(list((tmp_path / "out").glob("*.png"))) == 3
    (found,) = recalculate([tmp_path / "out" / "simulation.xlsx"], tmp_path)
    assert_same(found, cells(tmp_path / "out" / "simulation.xlsx"))
    assert found["Summary", "B5"] == agrees(result["scr"])


@pytest.mark.slow
def test_poor_proxy_gets_a_warning(cli, tmp_path):
    """With rates this high, the limits on q and w put kinks where a polynomial cannot follow."""
    book = save(tmp_path / "b.xlsx", small_book(TERM, AssumptionTable=rows(ASSUMPTIONS | {"Surrender": 0.93})))
    outcome = cli("simulate", book, "--drivers", only(tmp_path, "lapse"), "--simulations", 20_000)
    assert "the proxy is poor" in outcome.err and "Internal-model SCR" in outcome.out


def test_book_without_risk_has_no_capital(cli, tmp_path):
    book = save(tmp_path / "b.xlsx", small_book(TERM | {"Duration": 10}))
    result = cli("simulate", book, "--simulations", 10_000, "--json").json
    assert (result["scr"], result["diversification"], result["proxy"]["is_poor"]) == (0, None, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[drivers.mortalty]\nsize = 1", "mortalty is not one of the drivers"),
        ("[drivers.mortality]\nsze = 1", "sze is not a key"),
        ("[drivers.mass_lapse]\nsize = 2", "size 2 would take a rate outside 0 to 1"),
        ('[drivers.expense]\ndistribution = "norm"\nloc = -9', "its 99.5% point must be above 0"),
        ("[correlations]\nlapse.mass_lapse = -1", "not positive semi-definite"),
        ('[correlations]\nlapse.interest = 0\n[copula]\nkind = "gumbel"\ntheta = 2', "has no effect"),
    ],
)
def test_fault_in_a_driver_file_is_named(cli, book, tmp_path, text, message):
    outcome = cli("simulate", book, "--drivers", regime_file(tmp_path, text))
    assert outcome.code == 2 and "mine.toml" in outcome.err and message in outcome.err
