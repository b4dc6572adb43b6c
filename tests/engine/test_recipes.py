"""Each recipe in the manual gives the same figures in a run, in the live book and in Excel."""

import re
from collections import Counter

import pytest

import tradlife
from books import ONE_OF_EACH, RISKS, ROOT, TERM, agrees, flat_curve, rows, save, small_book
from savers import LINKED, SHARING, savers
from spreadsheets import recalculate
from three_ways import assert_three_ways_agree, saved_and_run, three_ways

PAGE = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^### (.*?)\n+```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
TOUCHED = {"Dynamic lapses": "E1", "A new lookup table": "W1"}
ON_SAVINGS = "Dynamic lapses on savings"
POLICIES = [
    policy | {"Channel": channel, "PolType": kind}
    for policy, channel, kind in zip(ONE_OF_EACH, ("Bank", "Agent", "Direct", "Bank"), (2, 1, 1, 1), strict=True)
]


def mortality(sex, age, factor):
    """The small book's table, which ends at 70."""
    return 1.0 if age >= 70 else round({"M": 0.01, "F": 0.008}[sex] * 1.2 ** (age - 50), 6) * factor


def critical_illness(anchor, is_stressed):
    """By time, the net flows from the anchor on of term cover at 50, with incidence up 35% and then 25%."""
    flows, alive = Counter(), 1.0
    for t in range(10):
        rise = 1 if t < anchor or not is_stressed else 1.35 if t == anchor else 1.25
        q, ill = mortality("M", 50 + t, 1), 0.0005 * 1.09 ** (20 + t) * rise
        leaving = alive * (1 - (1 - q) * (1 - ill))
        if t >= anchor:
            flows.update({t: 3_000 * alive, t + 1: -100_000 * leaving})
        alive -= leaving
    return flows


def paid_up(anchor, is_stressed):
    """The flows of an endowment with two of its eight premiums paid, by the number that are paid in the end."""
    flows, alive = Counter(), 1.0
    chances = {n: 0.97 ** (n - 3) * (0.03 if n < 8 else 1) for n in range(3, 9)}
    for t in range(6):
        q = mortality("F", 54 + t, 1.15 if is_stressed and t >= anchor else 1)
        for n, chance in chances.items() if t >= anchor else ():
            premium, cover = (9_000, 80_000) if t + 2 < n else (0, 10_000 * n)
            flows.update({t: chance * alive * premium, t + 1: -chance * alive * q * cover})
        alive *= 1 - q
    flows[6] -= alive * sum(chance * 10_000 * n for n, chance in chances.items())
    return flows


def spouses_pension(anchor, is_stressed):
    """The flows of a pension at 64, with half as a reversionary annuity to a wife of 61."""
    flows, he, she = Counter(), 1.0, 1.0
    for t in range(10):
        factor = 0.8 if is_stressed and t >= anchor else 1
        flows[t] = -9_000 * (he + 0.5 * she * (1 - he)) if t >= anchor else 0
        he, she = he * (1 - mortality("M", 64 + t, factor)), she * (1 - mortality("F", 61 + t, factor))
    return flows


ENDOWMENT = {"Product": "ENDW", "Sex": "F", "IssueAge": 52, "Duration": 2, "PolicyTerm": 8, "SumAssured": 80_000}
PENSION = {"Product": "ANN", "Sex": "M", "IssueAge": 62, "Duration": 2, "SumAssured": 9_000}
BY_HAND = {
    "A critical illness decrement": (critical_illness, TERM | {"AnnualPremium": 3_000}, "disability", False),
    "A paid-up option": (paid_up, ENDOWMENT | {"AnnualPremium": 9_000}, "mortality", True),
    "A spouse's pension": (spouses_pension, PENSION, "longevity", True),
}
"""The recipe's flows by hand, its policy, the stress that they take, and whether it needs the nested method."""


def test_manual_has_nine_recipes():
    assert len(RECIPES) == 9 and {*TOUCHED, *BY_HAND, ON_SAVINGS} < set(RECIPES)


@pytest.mark.slow
@pytest.mark.parametrize("name", BY_HAND)
def test_recipe_gives_the_figures_of_a_hand_calculation_in_all_three_ways(tmp_path, live, name):
    flows, policy, risk, is_nested = BY_HAND[name]
    other = ONE_OF_EACH[1] | {"IssueAge": 63, "SumAssured": 0, "AnnualPremium": 0}  # another product and term
    basis = rows({"Product": None, "BaseMort": 1, "MortFactor": 1, "Surrender": 0})
    tables = small_book(policy | {"Policy": "P"}, other, AssumptionTable=basis, **flat_curve(0.03))
    model = live(save(tmp_path / "book.xlsx", tables))
    exec(RECIPES[name], {"model": model})

    def value(anchor, is_stressed=False):
        return sum(flow / 1.03 ** (t - anchor) for t, flow in flows(anchor, is_stressed).items())

    result, workbook = three_ways(model, tmp_path, "P", marked="Projection.stress_loss" if is_nested else None)
    today, later = (value(anchor) - value(anchor, is_stressed=True) for anchor in (0, 3))
    single, code = model.Projection[0], RISKS.index(risk) + 1
    assert [single.bel(0), result.bel, workbook["bel"]] == agrees([-value(0)] * 3)
    assert [single.risk_life_sub(0, code), getattr(result.scr, risk), workbook[f"risk_{risk}"]] == agrees([today] * 3)
    assert [single.risk_life_sub(3, code), model.Portfolio.risk_life_sub(3, code)] == agrees([later] * 2)
    assert min(today, later) > 0
    assert ["shortcut" in notice for notice in result.notices if "slower" in notice] == ([True] if is_nested else [])


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in RECIPES if name not in (*BY_HAND, ON_SAVINGS)])
def test_recipe_changes_the_figures_alike_in_all_three_ways(tmp_path, live, name):
    book = save(tmp_path / "book.xlsx", small_book(*POLICIES))
    model, policy = live(book, method="recursive"), TOUCHED.get(name, "T1")
    exec(RECIPES[name].replace("age - 70", "age - 55"), {"model": model})  # these lives end at 70
    result = assert_three_ways_agree(model, tmp_path, policy)
    assert result.per_policy.loc[policy, "bel"] != agrees(
        tradlife.value(book, per_policy=True).per_policy.loc[policy, "bel"]
    )
    assert not [notice for notice in result.notices if "slower" in notice]


def test_savers_surrender_by_the_value_of_their_guarantee_and_by_their_funds_gain(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", savers(LINKED, SHARING, fund={"BookValue": 23_000})))
    exec(RECIPES[ON_SAVINGS], {"model": model})
    found = [model.Projection[idx, economy].lapse_rate(0) for idx in (0, 1) for economy in (1, "1+equity1")]
    sharing = [1 - 5 * (value / 23_000 - 1) for value in (24_000, 24_000 - 0.39 * 4_000)]
    assert found == agrees([0.05 * multiple for multiple in (5_000 / 7_000, 0.5, *sharing)])


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["U1", "E1"])
def test_lapses_on_savings_change_the_figures_alike_in_all_three_ways(tmp_path, live, policy):
    tables = savers(LINKED, SHARING, VAScenario=None) | {"Overheads": None}
    model = live(save(tmp_path / "book.xlsx", {name: table for name, table in tables.items() if table}))
    single = model.Projection[tradlife.find_idx(model, policy)]
    before = single.bel(0)
    exec(RECIPES[ON_SAVINGS], {"model": model})
    result, book = saved_and_run(model, tmp_path, per_policy=True), model.Portfolio
    assert (book.bel(), book.scr(0), book.risk_margin(0)) == agrees((result.bel, result.scr.total, result.risk_margin))
    (found,) = recalculate([tradlife.export(model, policy, tmp_path / "review.xlsx")], tmp_path)
    after = model.Projection[tradlife.find_idx(model, policy)].bel(0)
    assert [found["bel"], result.per_policy.loc[policy, "bel"]] == agrees([after] * 2) and after != agrees(before)


def test_variant_of_a_product_leaves_bonuses_and_units_as_they_were(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", savers(LINKED | {"PolType": 1}, SHARING | {"PolType": 1})))
    before = [model.Projection[idx].bel(0) for idx in (0, 1)]
    exec(RECIPES["A variant of a product"], {"model": model})
    assert [model.Projection[idx].bel(0) for idx in (0, 1)] == agrees(before)
