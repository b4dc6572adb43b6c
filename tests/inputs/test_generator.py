"""The generator by itself, against the closed forms of the Hull-White model."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tradlife.inputs.paths.draws import yearly_draws
from tradlife.inputs.paths.generator import Generator
from tradlife.inputs.paths.martingale import martingale_tests
from tradlife.inputs.paths.path_set import section_edges

A, SIGMA = 0.05, 0.01
CONSTANTS = {"MeanReversion": A, "RateVolatility": SIGMA, "EquityVolatility": 0.2, "PropertyVolatility": 0.1}
CONSTANTS |= {"EquityRateCorrelation": -0.3, "EquityPropertyCorrelation": 0.5, "PropertyRateCorrelation": 0.2}


def generator(count=4096, seed=1, years=40, **constants):
    return Generator(count, seed, CONSTANTS | constants, tuple(math.exp(-0.03 * t) for t in range(years + 1)), 6.5)


def bond_price(x, t, term):
    """P(t, t + term) on a flat 3%, from the short rate: Brigo and Mercurio, Interest Rate Models, (3.36) and (3.39)."""
    rate, b = x + 0.03 + (SIGMA * (1 - math.exp(-A * t)) / A) ** 2 / 2, (1 - math.exp(-A * term)) / A
    return np.exp(-0.03 * term + b * 0.03 - SIGMA**2 / (4 * A) * (1 - math.exp(-2 * A * t)) * b**2 - b * rate)


def put(seed, count):
    """The mean and the standard error of a put at 10 years on the 20-year bond."""
    x, deflator = generator(count, seed, 10).rates()
    paid = deflator[:, 10] * np.maximum(math.exp(-0.3) - bond_price(x[:, 10], 10, 10), 0)
    means = [part.mean() for part in np.split(paid, section_edges(count)[1:-1])]
    return paid.mean(), np.std(means, ddof=1) / math.sqrt(len(means))


def test_put_on_a_bond_has_its_closed_form_value():
    value, error = put(1, 32_768)
    assert abs(value - 0.0432480298) < 3 * error < 0.0003


def test_bond_index_is_a_zero_coupon_bond_that_is_bought_afresh_each_year():
    x, index = generator(8).rates()[0], generator(8).paths().bond
    for t in (0, 1, 17, 39):
        assert index[:, t + 1] / index[:, t] == pytest.approx(
            bond_price(x[:, t + 1], t + 1, 5.5) / bond_price(x[:, t], t, 6.5), rel=1e-12
        )


@pytest.mark.parametrize("a", [0, 1e-9, 0.05, 2])
def test_rate_and_its_integral_have_their_exact_joint_law(a):
    x, deflator = generator(16_384, years=3, MeanReversion=a).rates()
    for t in (1, 3):
        u = (np.arange(10_000) + 0.5) * t / 10_000
        loadings = np.array([np.exp(-a * u), -np.expm1(-a * u) / a if a else u])
        exact = SIGMA**2 * loadings @ loadings.T * t / 10_000
        assert np.cov(x[:, t], -np.log(deflator[:, t])) == pytest.approx(exact, rel=0.03)


def test_indices_have_their_volatilities_and_correlations():
    paths, x = generator().paths(), generator().rates()[0]
    equity, estate = (np.diff(np.log(paths.deflator * index)).ravel() for index in (paths.equity, paths.property))
    found = np.corrcoef([equity, (x[:, 1:] - x[:, :-1] * math.exp(-A)).ravel(), estate])
    assert [equity.std(), estate.std()] == pytest.approx([0.2, 0.1], rel=0.005)
    assert [found[0, 1], found[0, 2], found[1, 2]] == pytest.approx([-0.3, 0.5, 0.2], abs=0.007)


def test_deflators_reproduce_the_curve_and_every_index_is_a_martingale():
    tests = martingale_tests(generator().paths(), generator().prices)
    assert len(tests) == 4 * 40 and ((tests["mean"] - 1).abs() < 3 * tests["error"]).all()
    assert tests.loc["deflator", "error"].max() < 0.015


def test_rates_without_volatility_are_the_curve():
    paths = generator(4, RateVolatility=0).paths()
    assert paths.deflator == pytest.approx(np.tile(generator().prices, (4, 1)), rel=1e-15)
    assert paths.bond == pytest.approx(1 / paths.deflator, rel=1e-15)


def test_perfectly_correlated_indices_are_the_same():
    ones = dict.fromkeys(("EquityRateCorrelation", "EquityPropertyCorrelation", "PropertyRateCorrelation"), 1)
    paths = generator(4, PropertyVolatility=0.2, **ones).paths()
    assert np.array_equal(paths.equity, paths.property)


def test_seed_fixes_the_paths_however_long_the_book_is():
    short, long = generator(50, years=7).paths(), generator(50, years=70).paths()
    assert short.table().equals(long.table().query("Year <= 7"))
    assert not np.isin(generator(50, seed=2, years=7).paths().equity[:, 1:], short.equity).any()


def test_other_volatilities_keep_the_draws():
    paths = generator(40).paths()
    moved, years = paths.with_volatilities(equity=1.5), np.arange(41)
    before, after = (np.log(each.deflator * each.equity) for each in (paths, moved))
    assert (after + 0.3**2 / 2 * years) / 0.3 == pytest.approx((before + 0.2**2 / 2 * years) / 0.2, abs=1e-12)
    assert np.array_equal(moved.property, paths.property) and np.array_equal(moved.deflator, paths.deflator)


@pytest.mark.parametrize(("count", "sections"), [(2, 2), (3, 2), (8, 2), (41, 10), (1000, 20), (1024, 16), (1001, 20)])
def test_sections_are_the_whole_set_in_order_and_keep_pairs_together(count, sections):
    paths = generator(count, years=2).paths()
    sizes = [len(part) for part in paths.sections()]
    assert np.array_equal(np.concatenate([part.equity for part in paths.sections()]), paths.equity)
    assert len(sizes) == sections and max(sizes) - min(sizes) <= 3
    assert count < 4 or not any(size % 2 for size in sizes[:-1])


def test_sections_are_independent_and_each_is_more_even_than_plain_draws():
    draws = yearly_draws(20 * 64, 32, seed=3)[:3].reshape(3, 20, 64, 32)
    means = draws.mean(axis=2)
    assert means.std() < 0.2 / math.sqrt(64)
    assert means.mean(axis=1).std() == pytest.approx(means.std() / math.sqrt(20), rel=0.25)


@pytest.mark.slow
def test_sound_set_of_plain_draws_seldom_fails_the_martingale_test():
    """Over 100 years at 25%, the sample's own standard error would fail about half of these sets."""
    sound, rng, failed = generator(1000, years=100, RateVolatility=0).paths(), np.random.default_rng(1), 0
    for _ in range(100):
        logs = np.pad(rng.normal(-(0.25**2) / 2, 0.25, (1000, 100)), ((0, 0), (1, 0))).cumsum(axis=1)
        paths = replace(sound, equity=np.exp(logs) / sound.deflator, classes=("equity",))
        failed += martingale_tests(paths, sound.generator.prices)["fails"].any()
    assert failed <= 2
