"""sensitivity and compare on a book with funds, a VA and overheads, against separate runs on changed inputs."""

import pytest

import tradlife
from books import FLAT, HOLDINGS, ONE_OF_EACH, PRICING, agrees, regime_file, rows, save, slow
from fund_books import IN_FUNDS, LINKED, OVERHEADS, PLAIN, SHARING, book_without_funds, curves, fund_book
from tradlife.inputs.subject import Subject
from tradlife.studies import what_ifs
from tradlife.valuation.valuation import Valuer, prepare

ADDS_UP = ("bel", "discretionary_benefits", "risk_margin", "own_funds", "solvency_ratio", "mcr_linear")
LAPSES_AFTER_A_FALL = "ops.minimum(policy.stressed_lapse_rate(t, risk, shock), 1 - death_rate(t))"


def assert_same(found, expected):
    found, expected = found.to_dict(), expected.to_dict()
    for key in (*ADDS_UP, "scr", "scr_net", "bel_by_line", "without_va"):
        assert found[key] == agrees(expected[key]), key


def revalued(factors):
    """The book with holdings at multiples of their values, by id. The units move with their fund."""
    holdings = [each | {"MarketValue": each["MarketValue"] * factors(each)} for each in HOLDINGS + IN_FUNDS]
    level = sum(each["MarketValue"] for each in holdings if each.get("Fund") == "Growth") / 80_000
    return (LINKED | {"FundValue": 40_000 * level}, SHARING, PLAIN), holdings


@pytest.mark.parametrize("is_edited", [False, *slow(True)])
def test_funds_and_bonuses_move_with_each_sensitivity(tmp_path, edited_model, is_edited):
    dynamic = LAPSES_AFTER_A_FALL.replace("shock),", "shock) * (1 + 30 / (10 + policy.units(t) / 1000)),")
    model = edited_model("BaseProj", LAPSES_AFTER_A_FALL, dynamic) if is_edited else None
    found = what_ifs.sensitivity(prepare(Subject(save(tmp_path / "b.xlsx", fund_book()), model=model)), Valuer())

    def separately(*policies, **changes):
        return tradlife.value(save(tmp_path / "changed.xlsx", fund_book(*policies, **changes)), model=model)

    for label, kind, factor in (("equities -25%", "EQUITY1", 0.75), ("property +25%", "PROPERTY", 1.25)):
        policies, holdings = revalued(lambda each, kind=kind, factor=factor: factor if each["Type"] == kind else 1)
        assert_same(found[label], separately(*policies, holdings=holdings))
    base = found["base"]
    assert found["equities -25%"].bel_by_line["unit_linked"] < base.bel_by_line["unit_linked"] - 5000
    assert found["spreads +100 bp"].discretionary_benefits < base.discretionary_benefits - 500
    assert not any("does not move" in notice for notice in base.notices)

    for label, rate in (("spreads +100 bp", 0.035), ("rates -100 bp", 0.025)):
        values = found[label].holdings["value"]  # that bonds are repriced rightly is tested with the holdings
        policies, holdings = revalued(lambda each, values=values: values[each["Asset"]] / each["MarketValue"])
        expected = separately(*policies, holdings=holdings, Scenarios=curves(rate))
        for name in ("bel", "discretionary_benefits", "assets"):
            assert getattr(found[label], name) == agrees(getattr(expected, name))
        assert found[label].scr.life == agrees(expected.scr.life)


def test_expense_sensitivity_moves_the_overheads_on_both_curves(tmp_path):
    def book(factor):
        overheads = [OVERHEADS[0], *([year, amount * factor] for year, amount in OVERHEADS[1:])]
        bases = rows({"Product": None, "BaseMort": 1, "ExpsMaintPol": 40 * factor})
        return save(tmp_path / f"{factor}.xlsx", book_without_funds(PLAIN, Overheads=overheads, AssumptionTable=bases))

    assert_same(what_ifs.sensitivity(prepare(Subject(book(1))), Valuer())["expenses +10%"], tradlife.value(book(1.1)))


@pytest.mark.parametrize(
    ("rule", "is_shared"),
    [
        ("[risk_margin]\ncoc_rate = 0.03", True),
        ("[market]\nproperty = 0.4", False),
        ('base = "solvency2-2027"', False),
        *(
            pytest.param(f"[market]\n{key} = 0.3", False, marks=pytest.mark.slow)
            for key in ("equity_type1", "currency")
        ),
    ],
)
def test_compare_projects_again_if_a_market_shock_differs(tmp_path, rule, is_shared):
    book = save(tmp_path / "b.xlsx", fund_book())
    other = regime_file(tmp_path, rule if rule.startswith("base") else f'base = "solvency2"\n{rule}')
    first, second = what_ifs.compare(prepare(Subject(book)), [other], Valuer())
    assert (second._totals is first._totals) == is_shared
    again, back = what_ifs.compare(prepare(Subject(book, regime=other)), ["solvency2"], Valuer())
    assert_same(second, again)
    assert_same(back, first)


def test_compare_shows_the_net_charges_and_the_ratio_without_the_va(cli, tmp_path):
    book = save(tmp_path / "b.xlsx", fund_book())
    alone = tradlife.value(book, regime="solvency-uk").to_dict()
    entry = cli("compare", book, "--regime", "solvency-uk", "--json").json["regimes"][1]
    for key in ("scr_net", "without_va", "bel_by_line", "discretionary_benefits"):
        assert entry[key] == agrees(alone[key])
    shown = cli("compare", book, "--regime", "solvency-uk").out
    (line,) = (line for line in shown.splitlines() if "without the VA" in line)
    assert f"{alone['without_va']['solvency_ratio']:.1%}" in line and "Absorbed by bonuses" in shown


@pytest.mark.parametrize("regime", ["cnsf", "lifelib", "flat"])
@pytest.mark.parametrize("has", ["funds", "bonuses", "va"])
def test_regime_without_a_place_for_savings_or_the_va_refuses_before_any_work(cli, tmp_path, monkeypatch, regime, has):
    plain = {"holdings": None, "ProductSpecTable": rows(PRICING)}
    tables = {
        "funds": fund_book(settings={"VAScenario": None}),
        "bonuses": book_without_funds(ONE_OF_EACH[2], bonus_rate=0.01, settings={"VAScenario": None}, **plain),
        "va": book_without_funds(PLAIN, **plain),
    }
    book, rules = save(tmp_path / "b.xlsx", tables[has]), regime_file(tmp_path, FLAT) if regime == "flat" else regime
    monkeypatch.delattr(Valuer, "project")
    for command in (("compare", "--regime", rules), ("run", "--with-regime", rules, "--out", tmp_path / "pack")):
        outcome = cli(command[0], book, *command[1:])
        assert outcome.code == 2 and ("no volatility adjustment" if has == "va" else "cannot value the") in outcome.err
    assert not (tmp_path / "pack").exists()
