"""What bonuses absorb, and the overheads: published insurers, and hand calculations of what the cases lack."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tradlife
from books import agrees, rows, save
from fund_books import CHARGES, FUND, LINKED, PLAIN, SHARING, fund_book
from tradlife.engine.passes.totals import RunTotals
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import Valuer, prepare

# In EUR thousand, from S.25.01 and S.28.01 of these Italian insurers' solvency and financial condition reports.
# The rows are: market, default, life, health and basic SCR, gross and then net; operational risk, the adjustments for
# provisions and for tax, and the SCR; guaranteed, discretionary, unit-linked and other provisions, capital at risk
# and the linear MCR.
PUBLISHED = {
    "Athora Italia, 2025": [
        (141_241, 33_006, 157_699, 0, 248_953),
        (89_252, 24_469, 133_543, 0, 187_307),
        (22_693, -61_646, -9_250, 200_750),
        (4_411_248, 97_698, 640_129, 21_091, 1_872_538, 164_370),
    ],
    "CNP Vita Assicura, 2024": [
        (1_067_691, 53_518, 857_937, 0, 1_545_451),
        (576_753, 53_518, 496_048, 0, 867_945),
        (92_321, -677_506, -188_067, 772_198),
        (14_430_272, 966_394, 6_490_511, 178_070, 6_313_578, 537_260),
    ],
    "Banco BPM Vita, 2025": [
        (374_191, 4_504, 149_397, 520, 437_752),
        (298_882, 4_504, 42_850, 520, 313_768),
        (73_310, -123_984, -82_043, 305_034),
        (5_305_443, 503_281, 1_086_958, 0, 2_165_744, 179_255),
    ],
    "Cardif Vita, 2025": [
        (1_676_862, 5_698, 617_809, 16_105, 1_933_106),
        (424_386, 5_698, 254_037, 16_105, 553_422),
        (127_471, -1_379_684, -163_414, 517_478),
        (14_727_387, 2_057_791, 5_371_932, 525_398, 11_604_568, 494_668),
    ],
}


@pytest.mark.parametrize("insurer", PUBLISHED)
def test_published_modules_give_the_published_absorption_scr_and_linear_mcr(tmp_path, insurer):
    """The model has no health module. Where an insurer has one, its basic SCRs are typed in too."""
    gross, net, (operational, absorbed, tax, scr), (guaranteed, fdb, linked, other, at_risk, mcr) = PUBLISHED[insurer]
    settings = {"VAScenario": None, "TaxRate": 0.3082, "DeferredTaxLiability": -tax}
    book = save(tmp_path / "b.xlsx", fund_book(LINKED, SHARING, treaty=None, settings=settings, Overheads=None))
    sums = {"bel_with_profit": guaranteed + fdb, "discretionary_benefits": fdb, "bel_linked": linked}
    sums |= {"pv_net_cf": -(guaranteed + fdb + linked + other), "pv_reins": 0, "capital_at_risk": at_risk}
    totals = RunTotals(0, {(cell, ()): np.array([amount]) for cell, amount in sums.items()}, 2)
    portfolio = prepare(Subject(book)).plain_model(totals).Portfolio
    for view, (market, default, life, health, basic) in ((portfolio, gross), (portfolio.net()._space, net)):
        typed = {"risk_market": market, "risk_default": default, "risk_life": life, "scr_operational": operational}
        for cell, amount in (typed | ({"scr_basic": basic} if health else {})).items():
            view._values[cell][0] = amount
    found = [portfolio.scr_basic(), portfolio.net().scr_basic(), portfolio.scr_absorbed(), portfolio.scr()]
    assert [*found, portfolio.mcr_linear()] == pytest.approx([gross[-1], net[-1], absorbed, scr, mcr], abs=2)


RATE, PRICING_RATE, SHARE = 0.05, 0.02, 0.8
PAID_UP = {"Policy": "E", "Product": "ENDW", "Sex": "M", "IssueAge": 50, "Duration": 2, "PremTerm": 1}
PAID_UP |= {"SumAssured": 102_000, "Fund": "Profit"}
SHARES = {"Asset": "S", "Type": "EQUITY1", "MarketValue": 60_000, "Issuer": "A", "Fund": "Profit"}
BUILDING = {"Asset": "P", "Type": "PROPERTY", "MarketValue": 40_000, "Fund": "Profit"}
BONUS = (SHARE * RATE - PRICING_RATE) / (1 + PRICING_RATE)
"""The yearly compound bonus of a paid-up policy whose fund has no unrealised gain."""


def certain(folder, years=1, policy=None, book_value=None, **tables):
    """A paid-up endowment with some years left, on a flat curve, that nobody leaves and that costs nothing."""
    lives = [["TableID", 1, None], ["Sex", "M", "F"], *([age, age // 70, age // 70] for age in range(50, 71))]
    bases = {
        "MortalityTables": lives,
        "ProductSpecTable": rows({"Product": None, "MortTablePrem": 1, "IntRatePrem": 0.02, "Participation": SHARE}),
        "AssumptionTable": rows({"Product": None, "BaseMort": 1}),
        "Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, RATE]],
        "Funds": rows({"Fund": "Profit", "BookValue": book_value, "Release": 1}),
        "Overheads": None,
        "holdings": (SHARES, BUILDING),
    }
    policy = PAID_UP | {"PolicyTerm": 2 + years} | (policy or {})
    return save(folder / "b.xlsx", fund_book(policy, treaty=None, settings={"VAScenario": None}, **bases | tables))


@pytest.mark.parametrize("book_value", [None, 96_000])
def test_blank_book_value_means_no_unrealised_gain(tmp_path, book_value):
    result = tradlife.value(certain(tmp_path, years=3, book_value=book_value))
    gain = 100_000 / book_value - 1 if book_value else 0
    first = (SHARE * (RATE + gain * (1 + RATE)) - PRICING_RATE) / (1 + PRICING_RATE)  # all the gain is released
    assert result.bel == agrees(102_000 * (1 + first) * (1 + BONUS) ** 2 / (1 + RATE) ** 3)
    assert result.discretionary_benefits == agrees(result.bel - 102_000 / (1 + RATE) ** 3)


def test_bonuses_absorb_no_more_than_they_are_worth(tmp_path):
    """A fall in equities wipes out the one bonus that is left, and so does a fall in property. It can go only once."""
    result, fdb = tradlife.value(certain(tmp_path)), 102_000 * BONUS / (1 + RATE)
    scr, net = result.scr, result.scr_net
    assert [scr.equity, scr.property, net["equity"], net["property"]] == agrees(
        [23_400, 10_000, 23_400 - fdb, 10_000 - fdb]
    )
    assert scr.basic - net["basic"] > 1.1 * fdb and scr.absorbed == agrees(-fdb)
    assert scr.total == agrees(0.8 * (scr.basic + scr.operational - fdb))


def test_bonus_rate_without_any_fund_is_discretionary_but_absorbs_no_market_loss(tmp_path):
    bases = {"AssumptionTable": rows({"Product": None, "BaseMort": 1, "BonusRate": 0.015}), "Funds": None}
    own = [SHARES | {"Fund": None}]
    result = tradlife.value(certain(tmp_path, 3, {"Fund": None, "Bonus": 500}, holdings=own, **bases))
    guaranteed, growth, fallen = 102_500 / 1.05**3, 1.015**3, 1.05**3 / (1 + 0.05 * (1 - 0.56)) ** 3 - 1
    assert [result.bel_by_line["with_profit"], result.bel] == agrees([guaranteed * growth] * 2)
    assert result.discretionary_benefits == agrees(guaranteed * (growth - 1))
    assert result.scr.equity == result.scr_net["equity"] == agrees(23_400)
    assert [result.scr.interest, result.scr_net["interest"]] == agrees([guaranteed * fallen * g for g in (1, growth)])


@pytest.fixture(scope="module")
def with_losses(tmp_path_factory):
    """Gives the Portfolio of a fund without bonds, with other losses typed into its totals: net, and then gross."""
    job = prepare(Subject(certain(tmp_path_factory.mktemp("ties"))))
    totals = Valuer().projected(job).totals

    def portfolio(cell, losses):
        cells = (cell, f"{cell}_guaranteed")
        typed = {(cells[n], key): np.array([pair[n]]) for key, pair in losses.items() for n in (0, 1)}
        return job.plain_model(replace(totals, values=totals.values | typed)).Portfolio

    return portfolio


@pytest.mark.parametrize(
    ("up", "down", "mass", "charge"),
    [
        ((70, 80), (0, 0), (60, 500), 80),
        ((70, 80), (0, 900), (70, 90), 90),
        ((70, 90), (70, 20), (70, 80), 90),
        ((70, -5), (0, 0), (60, 500), 0),
    ],
)
def test_gross_lapse_charge_is_that_of_the_worst_net_shock_and_on_a_tie_the_larger(with_losses, up, down, mass, charge):
    portfolio = with_losses("book_loss", {(4, 1): up, (4, 2): down, (4, 3): mass})
    assert (portfolio.risk_life_sub(0, 4), portfolio.net().risk_life_sub(0, 4)) == (charge, 70)


@pytest.mark.parametrize(
    ("up", "down", "charge", "is_up"),
    [
        ((900, 100), (800, 700), 100, True),
        ((800, 700), (900, 100), 100, False),
        ((-50, 700), (-20, 100), 700, True),
        ((-20, 100), (-50, 700), 700, False),
        ((-20, -700), (-50, -100), 0, False),
    ],
)
def test_net_interest_losses_choose_the_direction_and_on_a_tie_the_gross_and_then_down(
    with_losses, up, down, charge, is_up
):
    portfolio = with_losses("market_loss", {("up",): up, ("down",): down})
    assert portfolio.risk_interest() == agrees(charge) and portfolio.rise_counts(0) == is_up
    for view in (portfolio, portfolio.net()):
        rates, equity, building = view.risk_interest(), view.risk_equity(), view.risk_property()
        square = rates**2 + equity**2 + building**2 + 1.5 * equity * building + view.risk_concentration() ** 2
        assert view.risk_market() == agrees(math.sqrt(square + (0 if is_up else rates * (equity + building))))


def test_overheads_after_the_run_off_are_left_out_with_a_notice(tmp_path):
    overheads = [["Year", "Amount"], [0, 100], [2, 300], [3, 4000], [9, 50_000]]
    with pytest.warns(tradlife.Notice, match="run-off ends with year 2, so the 54,000 of later years, up to year 9,"):
        result = tradlife.value(certain(tmp_path, years=2, Overheads=overheads))
    assert result.bel_by_line["other"] == agrees(100 + 300 * (1.02 / 1.05) ** 2)
    assert result.cash_flows["overheads"].tolist() == agrees([100, 0, 300 * 1.02**2])
    assert result.scr.expense == agrees(1.1 * (100 + 300 * (1.03 / 1.05) ** 2) - result.bel_by_line["other"])
    assert any("54,000 of later years" in notice for notice in result.notices)


def test_notice_counts_the_covered_policies_whose_units_run_out(tmp_path):
    small = LINKED | {"FundValue": 100, "MaturityGuarantee": None}
    policies = LINKED, small | {"Policy": 4, "PolicyCount": 5}, small | {"Policy": 5, "SumAssured": 0}
    tables = fund_book(*policies, treaty=None, Funds=None, ProductSpecTable=rows(CHARGES))
    (said,) = (text for text in tradlife.value(save(tmp_path / "b.xlsx", tables)).notices if "use up" in text)
    assert "the units of 5 of the unit-linked policies" in said


def test_book_with_nothing_doubtful_has_neither_notice(tmp_path):
    notices = tradlife.value(save(tmp_path / "b.xlsx", fund_book())).notices
    assert not any("use up" in text or "is left out" in text for text in notices)


def test_reserves_over_five_percent_above_the_book_value_stop_a_run_and_the_live_book(tmp_path, live):
    """Two policies reserve 102,000 / 1.02 each."""
    holdings = [SHARES | {"MarketValue": 190_000}]
    assert tradlife.value(certain(tmp_path, 1, {"PolicyCount": 2}, 190_500, holdings=holdings)).bel > 0
    book = certain(tmp_path, 1, {"PolicyCount": 2}, 190_400, holdings=holdings)
    message = "the policies of 'Profit' have reserves of 200,000 .* above its BookValue of 190,400"
    with pytest.raises(tradlife.InputError, match=message):
        tradlife.value(book)
    with pytest.raises(Exception, match=message):
        live(book).Portfolio.scr()
    with pytest.raises(tradlife.InputError, match=r"its market value \(its BookValue is blank\) of 190,000"):
        tradlife.value(certain(tmp_path, 1, {"PolicyCount": 2}, holdings=holdings))


def test_each_fund_is_tested_on_its_own_policies(tmp_path):
    second = SHARING | {"Policy": 4, "Fund": "Closed"}
    holdings = [SHARES | {"MarketValue": 180_000}, BUILDING | {"Fund": "Closed"}]
    funds = rows(FUND, {"Fund": "Closed", "Release": 1})
    with pytest.raises(tradlife.InputError) as stop:
        tradlife.value(save(tmp_path / "b.xlsx", fund_book(SHARING, second, PLAIN, holdings=holdings, Funds=funds)))
    assert ["'Closed'" in problem for problem in stop.value.problems] == [True]


def test_charge_typed_over_the_gross_book_alone_is_not_taken_as_absorbed(tmp_path, live):
    book = live(save(tmp_path / "book.xlsx", fund_book(SHARING, PLAIN))).Portfolio
    book.scr_absorbed()
    book.risk_concentration[0] = 500_000
    with pytest.raises(Exception, match=r"typed over only one of Portfolio\.risk_concentration"):
        book.scr_absorbed()
    book.net().risk_concentration[0] = 500_000
    assert book.net().scr_basic(0) > 500_000
    assert book.scr_absorbed() == agrees(book.net().scr_basic(0) - book.scr_basic(0))
