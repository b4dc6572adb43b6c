"""Tiers, tax and operational risk: by hand, and against what real insurers have published."""

import pytest

import tradlife
from books import TERM, agrees, insurer, save, small_book

# From Italian life insurers' solvency and financial condition reports, in EUR thousand.
# market, default, life, basic SCR; SCR, MCR; the four tiers; eligible for the SCR, its tiers 2 and 3, and for the MCR.
POSITIONS = {
    "Athora Italia 2025": (
        (141241, 33006, 157699, 248953),
        (200750, 90338),
        (283711, 0, 81858, 49152),
        (384086, 81858, 18517, 301778),
    ),
    "Helvetia Vita 2025": (
        (107306, 3699, 86468, 154928),
        (136129, 61258),
        (291692, 0, 73388, 1001),
        (359756, 68064, 0, 303943),
    ),
    "CNP Vita Assicura 2024": (
        (1067691, 53518, 857937, 1545451),
        (772198, 347489),
        (1763031, 0, 455175, 0),
        (2149130, 386099, 0, 1832529),
    ),
    "Credit Agricole Vita 2024": (
        (1107758, 9697, 951518, 1633897),
        (1035798, 466109),
        (1342138, 225964, 462333, 0),
        (2030435, 462333, 0, 1661324),
    ),
}
# interest (from a rise in rates), equity, property, spread, concentration, currency; the market SCR.
MARKETS = {
    "CNP Vita Assicura 2024": (172772, 200205, 79706, 307698, 3069, 48529, 576753),
    "Athora Italia 2025": (22709, 19596, 18168, 54314, 0, 9934, 89252),
    "Athora Italia 2024": (11287, 16411, 10091, 61882, 0, 4088, 83334),
}
TIERS = ("Tier1Restricted", "Tier2", "Tier3")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    opened = tradlife.open_model(save(tmp_path_factory.mktemp("typed") / "b.xlsx", small_book(TERM)))
    yield opened
    opened.close()


def typed(model, scr, mcr, unrestricted, *tiers):
    for name, amount in zip(TIERS, tiers, strict=True):
        model.Inputs.constant[name] = amount
    book = model.Portfolio
    book.scr[0], book.mcr[()], book.own_funds[()] = scr, mcr, unrestricted + sum(tiers)
    return book


@pytest.mark.parametrize(("modules", "required", "tiers", "eligible"), POSITIONS.values(), ids=POSITIONS)
def test_published_modules_give_the_published_basic_scr_and_eligible_own_funds(
    model, modules, required, tiers, eligible
):
    book = typed(model, *required, *tiers)
    book.risk_market[0], book.risk_default[0], book.risk_life[0], basic = modules
    found = [book.scr_basic(0), book.eligible_scr(), book.eligible_tier2(), book.eligible_tier3(), book.eligible_mcr()]
    assert found == pytest.approx([basic, *eligible], abs=2)


@pytest.mark.parametrize("charges", MARKETS.values(), ids=MARKETS)
def test_published_sub_risks_give_the_published_market_scr(model, charges):
    book = model.Portfolio
    book.risk_market.clear_all()
    book.risk_interest_sub[0, 1], book.risk_interest_sub[0, 2] = charges[0], 0
    for name, charge in zip(("equity", "property", "spread", "concentration", "currency"), charges[1:], strict=False):
        book.cells[f"risk_{name}"][0] = charge
    assert book.risk_market(0) == pytest.approx(charges[-1], abs=2)


@pytest.mark.parametrize(
    ("tiers", "for_scr", "for_mcr", "status"),
    [
        ((800, 100, 50, 30), 980, 950, "insufficient"),  # no limit bites
        (
            (800, 300, 0, 0),
            1100,
            1080,
            "adequate",
        ),  # 100 of restricted tier 1 falls to tier 2, and 80 counts for the MCR
        ((800, 0, 700, 0), 1300, 880, "adequate"),  # tier 2 is at most half of the SCR
        ((800, 0, 0, 400), 950, 800, "insufficient"),  # tier 3 is at most 15% of it
        ((800, 0, 450, 400), 1300, 880, "adequate"),  # and shares that half
        ((-100, 200, 0, 0), 100, -20, "critical"),  # with no unrestricted tier 1, no restricted counts as tier 1
        ((300, 0, 2000, 0), 800, 380, "critical"),  # own funds are far above the MCR, but not those that count
    ],
)
def test_each_limit_of_the_tiers(model, tiers, for_scr, for_mcr, status):
    book = typed(model, 1000, 400, *tiers)
    assert [book.eligible_scr(), book.eligible_mcr(), book.solvency_ratio()] == agrees(
        [for_scr, for_mcr, for_scr / 1000]
    )
    assert book.status() == status


@pytest.mark.parametrize(("prior", "charged"), [(None, 5000), (5000, 5000), (2500, 7000), (0, 10_000)])
def test_premiums_that_grew_by_over_a_fifth_count_twice(tmp_path, prior, charged):
    result = tradlife.value(save(tmp_path / "b.xlsx", insurer(TERM, EarnedPremiums=5000, PriorPremiums=prior)))
    assert result.scr.operational == agrees(0.04 * charged)


def test_tax_relief_is_the_rate_on_the_loss_up_to_the_liability(tmp_path):
    books = (insurer(TaxRate=0.25, DeferredTaxLiability=liability) for liability in (None, 1000, 50_000))
    none, small, large = (tradlife.value(save(tmp_path / "b.xlsx", book)) for book in books)
    assert [small.scr.total, large.scr.total] == agrees([none.scr.total - 1000, 0.75 * none.scr.total])
    assert [small.own_funds, large.risk_margin] == agrees([none.own_funds - 1000, none.risk_margin])


@pytest.mark.slow
def test_summary_says_what_the_ratio_rests_on_and_leaves_out_what_the_book_lacks(cli, book, tmp_path):
    plain, listed = cli("run", book).out, cli("run", save(tmp_path / "b.xlsx", insurer())).out
    assert "The ratio rests on 150,000 of OtherAssets" in plain and "rests on" not in listed
    for label in ("of which recoverables", "before reinsurance", "Equity", "Market SCR", "Default SCR"):
        assert label in listed and label not in plain
    assert "Deferred tax" not in listed and "Eligible" not in listed
    assert "rests on" in cli("compare", book).out
