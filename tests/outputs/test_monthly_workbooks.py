"""Both workbooks in months, recalculated by LibreOffice."""

import warnings

import openpyxl
import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH_SHAPE, agrees, format_2, rows, save
from spreadsheets import assert_same, cells, changed, column, recalculate


def export(model, policy, folder, anchor=0):
    """A notice, such as of a cell that could not be translated, fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", tradlife.Notice)
        return tradlife.export(model, policy, folder / f"{policy}.xlsx", anchor)


@pytest.mark.slow
def test_every_formula_recalculates_and_follows_its_inputs(tmp_path, live):
    model = live(save(tmp_path / "b.xlsx", format_2(*ONE_OF_EACH_SHAPE)), method="recursive")
    files = [export(model, policy["Policy"], tmp_path, 5 * n) for n, policy in enumerate(ONE_OF_EACH_SHAPE)]
    changes = {0: {"LoanRate": 0.12}, 2: {"PremFreq": 2}, 3: {"BenefitGrowth": 0.08}}
    edited = [changed(files[idx], tmp_path / f"changed{idx}.xlsx", change) for idx, change in changes.items()]
    found = recalculate([*files, *edited], tmp_path)
    for file, recalculated in zip(files, found, strict=False):
        assert_same(recalculated, cells(file))
        assert recalculated["Checks", "B4"] == "OK"
    policies = [policy | changes.get(idx, {}) for idx, policy in enumerate(ONE_OF_EACH_SHAPE)]
    expected = tradlife.value(save(tmp_path / "c.xlsx", format_2(*policies)), per_policy=True).per_policy
    for idx, recalculated in zip(changes, found[len(files) :], strict=True):
        figures = expected[["bel", "risk_margin_standalone"]].iloc[idx].tolist()
        assert [recalculated["bel"], recalculated["risk_margin"]] == agrees(figures)


@pytest.mark.slow
def test_reviewer_gets_a_row_for_each_year_and_the_live_model_keeps_its_method(tmp_path, live):
    model = live(save(tmp_path / "b.xlsx", format_2(*ONE_OF_EACH_SHAPE)))
    review, policy = export(model, "endowment", tmp_path), model.Projection[2]
    stored = cells(review)
    assert model.Inputs.method == "nested" and openpyxl.load_workbook(review).sheetnames[:3] == [
        "Summary",
        "Checks",
        "Years",
    ]
    premiums = [sum(policy.premiums(t) for t in range(start, start + 12)) for start in (0, 12, 24)]
    assert list(column(stored, "Years", "Premiums", 5).values()) == agrees(premiums)
    assert list(column(stored, "Capital", "t").values()) == [0, 12, 24]
    assert cells(review, formulas=True)["Years", "E5"].startswith("=SUM(Projection!")


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1, 12])
def test_select_rates_and_a_scale_are_live_too(tmp_path, live, steps):
    basis = ASSUMPTIONS | {"BaseMort": "soa:2360 select", "MortImprove": "soa:3608", "MortBaseYear": 2020}
    policy = ONE_OF_EACH_SHAPE[1] | {"DurationMonths": 12}
    book = save(tmp_path / "b.xlsx", format_2(policy, settings={"StepsPerYear": steps}, AssumptionTable=rows(basis)))
    review = export(live(book, method="recursive"), "joint", tmp_path)
    (recalculated,) = recalculate([review], tmp_path)
    assert_same(recalculated, cells(review))
    assert recalculated["bel"] == agrees(tradlife.value(book).bel)


@pytest.mark.slow
def test_report_of_a_monthly_book_recalculates(cli, tmp_path):
    outcome = cli("run", save(tmp_path / "b.xlsx", format_2(*ONE_OF_EACH_SHAPE)), "--out", tmp_path, "--json")
    (recalculated,) = recalculate([tmp_path / "report.xlsx"], tmp_path)
    assert_same(recalculated, cells(tmp_path / "report.xlsx"))
    assert recalculated["solvency_ratio"] == agrees(outcome.json["solvency_ratio"]) and "Notice" not in outcome.err
