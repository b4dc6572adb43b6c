"""A life sub-risk that the user adds, by the manual's recipe, is listed, aggregated and exported."""

import csv
import json
import math
import re

import pytest

import tradlife
from books import FLAT, RISKS, ROOT, TERM, agrees, flat_curve, regime_file, rows, save, small_book
from spreadsheets import assert_same, cells, recalculate
from three_ways import saved_and_run
from tradlife.inputs.regime.read_regime import read_regime

SECTION = (
    (ROOT / "docs" / "formulas.md").read_text("utf-8").split("## A life sub-risk of your own")[1].split("\n## ")[0]
)
RECIPE, FLAT_RECIPE = re.findall(r"```python\n(.*?)```", SECTION, re.DOTALL)
HEAT = 0.002 * 100_000 / 1.025
"""The further claims on one year of cover."""


@pytest.fixture
def model(tmp_path, live):
    tables = flat_curve(0.025) | {"AssumptionTable": rows({"Product": None, "BaseMort": 1, "ExpsMaintPol": 40})}
    opened = live(save(tmp_path / "book.xlsx", small_book(TERM | {"PolicyTerm": 1}, **tables)), method="recursive")
    exec(RECIPE, {"model": opened})
    return opened


def with_heat(standard, others):
    """An aggregate with heat added, whose correlation with each of the other charges is 0.25."""
    return math.sqrt(standard**2 + HEAT**2 + 2 * 0.25 * HEAT * sum(others))


@pytest.mark.slow
@pytest.mark.filterwarnings("error:.*(marked value|checks fail|templates fail)")
def test_own_risk_is_the_same_live_in_a_run_and_in_both_workbooks(model, tmp_path, cli):
    book, out = tmp_path / "book.xlsx", tmp_path / "out"
    shipped = tradlife.value(book).scr
    expected = [HEAT, with_heat(shipped.life, [getattr(shipped, risk) for risk in RISKS])]
    assert [model.Portfolio.risk_life_sub(0, 8), model.Portfolio.risk_life(0)] == agrees(expected)
    review = tradlife.export(model, "T1", tmp_path / "review.xlsx")
    model.write(tmp_path / "saved")
    options = "--by", "Product", "--with-sensitivity", "--with-regime", "solvency2-2027"
    outcome = cli("run", book, "--model", tmp_path / "saved", "--out", out, *options)
    assert outcome.code == 0 and not re.search("marked value|fail", outcome.err)
    run, compared, sensitive = (
        json.loads((out / f"{n}.json").read_text()) for n in ("results", "compare", "sensitivity")
    )
    for entry in (run, compared["regimes"][1], sensitive["sensitivities"][0]):
        assert [entry["scr"]["life_heat"], entry["scr"]["life"]] == agrees(expected)
    assert [run["groups"][0]["life_heat"], run["groups"][0]["life_share"]] == agrees(expected)
    higher = next(entry for entry in sensitive["sensitivities"] if entry["name"] == "rates +100 bp")
    assert higher["difference"]["scr"]["life_heat"] == agrees(200 / 1.035 - HEAT)
    for file, key in (("summary.csv", ["scr.life_heat"]), ("templates.csv", ["S.26.03", "life_heat", "C0080"])):
        lines = csv.reader((out / file).read_text("utf-8-sig").splitlines())
        assert [float(line[-1]) for line in lines if line[:-1] == key] == agrees([HEAT])
    in_review, in_report = recalculate([review, out / "report.xlsx"], tmp_path)
    assert_same(in_review, cells(review))
    assert_same(in_report, cells(out / "report.xlsx"))
    assert [in_review["risk_life_heat"], in_review["risk_life"]] == agrees(expected)
    row = next(key[1][1:] for key, text in in_report.items() if key[0] == "S.26.03" and text == "life_heat")
    assert [in_report["S.26.03", f"I{int(row) + down}"] for down in (0, 2)] == agrees(expected)
    assert "FAIL" not in in_report.values()
    refused = cli("simulate", book, "--model", tmp_path / "saved")
    assert refused.code == 1 and "would leave out your HEAT" in " ".join(refused.err.split())


@pytest.mark.slow
def test_flat_aggregation_takes_an_own_risk_only_with_its_correlations(model, tmp_path, cli):
    regime = regime_file(tmp_path, FLAT)
    with pytest.raises(tradlife.ModelError, match=r"interest is 9.*Regime\.corr_flat"):
        saved_and_run(model, tmp_path, regime=regime)
    exec(FLAT_RECIPE, {"model": model})
    shipped, result = (
        tradlife.value(tmp_path / "book.xlsx", regime=regime).scr,
        saved_and_run(model, tmp_path, regime=regime),
    )
    assert shipped.interest > 0 and not [notice for notice in result.notices if "fail" in notice]
    expected = with_heat(shipped.basic, [getattr(shipped, risk) for risk in (*RISKS, "interest")])
    model.Inputs.regime_name = str(regime)
    assert [result.scr.basic, model.Portfolio.scr_basic(0)] == agrees([expected] * 2)
    outcome = cli(
        "run", tmp_path / "book.xlsx", "--model", tmp_path / "saved", "--regime", regime, "--out", tmp_path / "out"
    )
    assert outcome.code == 0 and "marked value" not in outcome.err
    (found,) = recalculate([tmp_path / "out" / "report.xlsx"], tmp_path)
    assert found["scr"] == agrees(result.scr.total) and "FAIL" not in found.values()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "message"),
    [
        ("False", "no correlation between the life sub-risks 1 and 8"),
        ("8 in (i, j)", r"corr_life\(8, 8\) is -0.9, but a risk with itself has 1"),
        ("i != j and 8 in (i, j)", "not positive semi-definite"),
        ("i < j", r"corr_life\(1, 2\) is -0.9, but corr_life\(2, 1\) is -0.25"),
    ],
)
def test_correlations_that_are_missing_or_impossible_stop_the_live_book_and_a_run(model, tmp_path, own, message):
    model.Regime.corr_life.formula = (
        f'lambda i, j: -0.9 if {own} else Inputs.regime().correlation("correlations", i, j)'
    )
    with pytest.raises(Exception, match=message):
        model.Portfolio.risk_life(0)
    with pytest.raises(tradlife.ModelError, match=message):
        saved_and_run(model, tmp_path)


@pytest.mark.parametrize("risk", [0, 8, 9])
def test_regime_gives_no_correlation_for_a_life_risk_that_it_does_not_know(risk):
    with pytest.raises(tradlife.ModelError, match=r"Regime\.corr_life"):
        read_regime("solvency2").correlation("correlations", 1, risk)


@pytest.mark.slow
def test_own_risk_without_a_code_is_listed_by_its_number(model, tmp_path):
    for each in (model.Capital.life_risks, model.Stress.stressed_mort_rate, model.Regime.corr_life):
        each.formula = each.formula.source.replace("LifeRiskID.HEAT", "8")
    del model.Enums.LifeRiskID.HEAT
    assert saved_and_run(model, tmp_path).scr_parts()["life_8"] == agrees(HEAT)
