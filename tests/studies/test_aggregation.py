"""tradlife aggregate: copulas, estimates and their errors."""

import math

import numpy as np
import pytest
from scipy import stats

import tradlife
from books import ROOT, regime_file
from tradlife.studies.internal_model.copulas import Copula, CopulaSettings

RISKS_FILE = ROOT / "data" / "risks.toml"
# Normal(100, 10) plus LogNormal(4, 1) under a Gaussian copula of 0.5, by quadrature.
EXACT = {"mean": 190.017, "var": 830.605, "tvar": 944.922, "scr": 830.605 - 190.017}
EXACT_AT_VAR = {"expense": 113.25, "pandemic": 717.36}
METHODS = ["plain", "lhs", "sobol", "importance"]
HALF = [[1, 0.5], [0.5, 1]]


def normals(copula, *scales):
    return {
        "copula": copula,
        "risks": {f"r{i}": {"distribution": "norm", "loc": 5, "scale": s} for i, s in enumerate(scales)},
    }


@pytest.mark.parametrize("sampling", METHODS)
def test_estimates_agree_with_quadrature_within_their_errors(cli, sampling):
    result = cli("aggregate", RISKS_FILE, "--sampling", sampling, "--json").json
    for name, exact in EXACT.items():
        assert abs(result[name] - exact) < 3 * result["standard_errors"][name] + 0.0005 < 0.02 * exact
        assert sum(part[name] for part in result["allocation"].values()) == pytest.approx(result[name], rel=1e-12)
    for name, exact in EXACT_AT_VAR.items():
        assert abs(result["allocation"][name]["var"] - exact) < 3 * result["allocation"][name]["var_error"] + 0.005


@pytest.mark.slow
@pytest.mark.parametrize("sampling", METHODS)
def test_stated_errors_have_the_right_coverage(sampling):
    """About 94% of estimates should lie within 1.96 estimated errors. Over 120 seeds that share varies by 2.2%."""
    results = [tradlife.aggregate(RISKS_FILE, simulations=65_536, seed=seed, sampling=sampling) for seed in range(120)]
    scores = {
        name: [(getattr(r, name) - exact) / r.standard_errors[name] for r in results] for name, exact in EXACT.items()
    }
    scores["part"] = [
        (r.allocation.loc["expense", "var"] - 113.25) / r.allocation.loc["expense", "var_error"] for r in results
    ]
    for name, values in scores.items():
        assert np.mean(np.abs(values) < 1.96) > 0.86, name
        assert 0.5 < np.mean(np.abs(values) < 1) < 0.82, name


def test_normal_losses_under_a_gaussian_copula_give_the_square_root_formula():
    matrix, scales = np.array([[1, -0.25, 0.25], [-0.25, 1, 0.5], [0.25, 0.5, 1]]), np.array([10, 20, 30])
    result = tradlife.aggregate(normals({"correlation": matrix.tolist()}, *scales.tolist()), sampling="sobol")
    alone = stats.norm.ppf(0.995) * scales
    scr = math.sqrt(alone @ matrix @ alone)
    assert abs(result.scr - scr) < 3 * result.standard_errors["scr"] < 0.003 * scr
    assert np.all(
        np.abs(result.allocation["scr"] - alone * (matrix @ alone) / scr) < 3 * result.allocation["scr_error"]
    )
    assert result.diversification == pytest.approx(1 - scr / alone.sum(), abs=0.002)


def t_tail(rho, df):
    return 2 * stats.t.cdf(-math.sqrt((df + 1) * (1 - rho) / (1 + rho)), df + 1)


@pytest.mark.parametrize("survival", [False, True])
@pytest.mark.parametrize(
    ("settings", "tau", "lower", "upper"),
    [
        ({"kind": "gaussian", "correlation": [[1, 0.2], [0.2, 1]]}, 2 / math.pi * math.asin(0.2), 0, 0),
        ({"kind": "t", "correlation": HALF, "df": 3}, 1 / 3, t_tail(0.5, 3), t_tail(0.5, 3)),
        ({"kind": "clayton", "theta": 2}, 2 / (2 + 2), 2 ** (-1 / 2), 0),
        ({"kind": "gumbel", "theta": 1.4}, 1 - 1 / 1.4, 0, 2 - 2 ** (1 / 1.4)),
        ({"kind": "gumbel", "theta": 1}, 0, 0, 0),
    ],
)
def test_copula_has_its_theoretical_tau_and_tail_dependence(settings, tau, lower, upper, survival):
    copula = Copula(CopulaSettings(**settings, survival=survival), 2)
    u = copula.dependent(stats.qmc.Sobol(copula.dimensions, seed=1).random_base2(19))
    assert stats.kendalltau(*u[:32_768].T).statistic == pytest.approx(tau, abs=0.005)
    assert all(stats.kstest(column, "uniform").statistic < 0.002 for column in u.T)
    tails = [(side < 0.001).all(axis=1).mean() / 0.001 for side in (u, 1 - u)]
    assert (tails[::-1] if survival else tails) == pytest.approx([lower, upper], abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    "copula", [{"correlation": HALF}, {"kind": "t", "df": 4, "correlation": HALF, "survival": True}]
)
def test_importance_sampling_more_than_halves_the_spread_of_the_var_and_leaves_its_centre(copula):
    risks = normals(copula, 10, 30)
    plain, tilted = (
        [tradlife.aggregate(risks, simulations=20_000, seed=s, sampling=m).var for s in range(25)]
        for m in ("plain", "importance")
    )
    assert np.std(tilted) < np.std(plain) / 2
    assert abs(np.mean(tilted) - np.mean(plain)) < 3 * np.std(plain) / math.sqrt(25)


def test_same_seed_gives_the_same_figures():
    first, again, other = (
        tradlife.aggregate(RISKS_FILE, simulations=20_000, seed=seed).to_dict() for seed in (3, 3, 4)
    )
    assert first == again and first["var"] != other["var"]


def test_empirical_sample_from_a_file_or_a_list(tmp_path):
    (tmp_path / "fire.csv").write_text("year;loss\n" + "\n".join(f"{n};{n},5" for n in range(500)))
    text = '[copula]\ncorrelation = [[1, 1], [1, 1]]\n[risks.fire]\nsample = "fire.csv"\n[risks.fee]\nsample = [7]\n'
    result = tradlife.aggregate(regime_file(tmp_path, text), simulations=131_072, sampling="sobol")
    assert (result.mean, result.var, result.tvar) == pytest.approx((257, 504.5, 504.5), abs=0.02)
    assert list(result.allocation["var"]) == pytest.approx([497.5, 7])


def test_backtest_counts_exceedances_and_gives_the_binomial_p_value(cli, tmp_path):
    risks = regime_file(tmp_path, '[copula]\ncorrelation = [[1]]\n[risks."=x"]\ndistribution = "uniform"\nscale = 100')
    (tmp_path / "past.csv").write_text("\n".join(["50"] * 15 + ["95"] * 5))
    options = ["aggregate", risks, "--backtest", tmp_path / "past.csv", "--simulations", 100_000]
    test = cli(*options, "--json").json["backtest"]
    five_or_more = 1 - sum(math.comb(20, n) * 0.1**n * 0.9 ** (20 - n) for n in range(5))
    assert (test["exceedances"], test["expected"], test["threshold"]) == pytest.approx((5, 2, 90), rel=0.005)
    assert test["p_value_too_many"] == test["p_value"] == pytest.approx(five_or_more)
    assert "5 of 20 outcomes exceed the 90% quantile" in cli(*options, "--out", tmp_path / "out").out
    assert (tmp_path / "out" / "losses.png").read_bytes()[1:4] == b"PNG"
    assert "\n'=x," in (tmp_path / "out" / "allocation.csv").read_text()


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("scale = 10", "scale = -10", [], "risks.expense: norm is impossible with loc = 100 and scale = -10"),
        ('"norm"', '"normal"', [], "'normal' is not a distribution of scipy.stats; did you mean norm?"),
        ('"norm"', '"test"', [], "'test' is not a distribution"),
        ('"norm"', '"cauchy"', [], "its mean is not finite"),
        ("s = 1", "sigma = 1", [], "lognorm takes s, loc and scale, not sigma"),
        ("s = 1", 's = "1"', [], "s is '1', but it should be a number"),
        ("[0.5, 1]]", "[0.4, 1]]", [], "correlation: it is not symmetric"),
        ("0.5", "1.5", [], "not positive semi-definite"),
        ("[[1, 0.5], [0.5, 1]]", "[[1]]", [], "it must have 2 rows of 2 numbers"),
        ('"gaussian"', '"t"', [], "the t copula needs df"),
        ('"gaussian"', '"gumbel"\ntheta = 0.5', [], "the gumbel copula needs 1 or more"),
        ('"gaussian"', '"frank"', [], "copula.kind is 'frank', but it should be"),
        ("kind", "knd", [], "copula.knd is not a key of this file"),
        ("", "", ["--simulations", 1000], "1,000 simulations are too few for the 99.5% quantile: it takes 10,000"),
        ("", "", ["--seed", -1], "seed is -1"),
        ("", "", ["--backtest", "x.csv", "--quantile", 90], "for 1 year in 10, give 0.9"),
        (
            '"gaussian"\ncorrelation = [[1, 0.5], [0.5, 1]]',
            '"clayton"\ntheta = 1',
            ["--sampling", "importance"],
            "is for the gaussian and t",
        ),
    ],
)
def test_impossible_request_is_named(cli, tmp_path, old, new, options, message):
    outcome = cli("aggregate", regime_file(tmp_path, RISKS_FILE.read_text().replace(old, new)), *options)
    assert outcome.code == 2 and message in outcome.err
