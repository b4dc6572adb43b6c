"""A figure is declared once, and every output has it."""

import csv
import json
import re
from dataclasses import fields
from itertools import pairwise
from operator import attrgetter

import openpyxl
import pytest

import tradlife
from books import ONE_OF_EACH, agrees, insurer, save, small_book
from fund_books import fund_book
from tradlife.inputs.subject import Subject
from tradlife.valuation.result import FIGURES, SCR_PARTS, Scr, Valuation
from tradlife.valuation.templates.parts import NET
from tradlife.valuation.valuation import prepare

WITH_EVERY_LINE = {"Tier2": 3000, "OtherLiabilities": 700, "DeferredTaxLiability": 900, "TaxRate": 0.25}
WITH_EVERY_LINE |= {"VAScenario": None}  # so that the run-off starts from the position


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def labelled(sheet):
    """Each text of a sheet that has a number to its right, with that number."""
    pairs = (pair for row in sheet.values for pair in pairwise(cell for cell in row if cell is not None))
    return [(text.strip(), value) for text, value in pairs if isinstance(text, str) and isinstance(value, int | float)]


def in_template(sheet, code, column):
    """The value in a row of a template's sheet, under the column's code in the nearest header above it."""
    for row in sheet.values:
        if column in row:
            place = row.index(column)
        if row[0] == code:
            return row[place]
    raise KeyError(code)


def printed(text, label):
    """The first word after a label that starts a line."""
    return re.search(rf"(?m)^\W*{re.escape(label)}  +(\S+)", text)[1]


def test_every_number_of_a_valuation_is_declared_and_has_a_line_of_its_own():
    numbers = [f.name for kind in (Scr, Valuation) for f in fields(kind) if "float" in str(f.type).partition(",")[0]]
    assert sorted(numbers) == sorted([*FIGURES, "time_value_error"])  # no cell of Portfolio has the sampling error
    lines = [figure.line for figure in FIGURES.values() if figure.line is not None]
    assert len(set(lines)) == len(lines)


@pytest.mark.slow
def test_every_declared_figure_reaches_every_output(tmp_path, cli):
    book, out = save(tmp_path / "b.xlsx", fund_book(settings=WITH_EVERY_LINE)), tmp_path / "out"
    summary = cli("run", book, "--out", out, "--with-sensitivity", "--with-regime", "solvency2-2027").out
    comparison = cli("compare", book, "--regime", "solvency2", "--regime", "solvency2-2027").out
    result, portfolio = tradlife.value(book), prepare(Subject(book)).plain_model().Portfolio
    run, compared, sensitive = (
        json.loads((out / f"{n}.json").read_text()) for n in ("results", "compare", "sensitivity")
    )
    entries = run, compared["regimes"][0], sensitive["sensitivities"][0]
    rows = [{row["figure"]: row["value"] for row in table(out / "summary.csv")}]
    rows += [table(out / name)[0] for name in ("compare.csv", "sensitivity.csv")]
    report = openpyxl.load_workbook(out / "report.xlsx", data_only=True)
    in_report = [
        pair
        for name in report.sheetnames
        for pair in labelled(report[name])
        if name in ("Balance sheet", "SCR", "Charts")
    ]

    for name, figure in FIGURES.items():
        if name == "time_value":  # it needs paths: see tests/outputs/test_report_savings.py
            assert result.time_value is None and figure.label not in summary
            continue
        key, is_part = f"scr.{name}" if name in SCR_PARTS else name, name in SCR_PARTS
        arguments = (0, attrgetter(figure.code)(portfolio)) if figure.code else (0,) if is_part else ()
        expected = getattr(portfolio, figure.cell)(*arguments)  # from one block of policies, and not from a run
        found = [attrgetter(key)(result), *((entry["scr"] if is_part else entry)[name] for entry in entries)]
        found += [float(row[key]) for row in rows]
        if is_part:
            found.append(float(table(out / "runoff.csv")[0][name]))
        for entry in figure.entries:
            for column in entry.columns.split():
                filled = [result.templates.loc[(entry.template, entry.row, column), "value"]]
                filled.append(in_template(report[entry.template], entry.row, column))
                view = portfolio.net() if column == NET.get(entry.template) else portfolio
                assert filled == agrees([getattr(view, figure.cell)(*arguments)] * 2), name
        assert found == agrees([expected] * len(found)), name
        if figure.line is None:
            continue
        text = f"{expected:.1%}" if figure.unit == "ratio" else f"{round(expected):,}"
        assert printed(summary, figure.label) == text, name
        assert figure.entries or (figure.label, agrees(expected)) in in_report, name
        if not (is_part and figure.depth == 2):  # a comparison leaves out the single shocks
            label = "net of bonuses, " * (name == "life_gross") + figure.label
            assert printed(comparison, label) == text, name
            assert (label, agrees(expected)) in labelled(report["Regimes"]), name

    # The life SCR without the treaty is net of bonuses, so a comparison puts it below the net life SCR.
    net = portfolio.net().risk_life(0)
    assert net < portfolio.risk_life(0) - 1 and printed(comparison, "net of bonuses") == f"{net:,.0f}"
    labels = [cell.value.strip() for cell in report["Regimes"]["A"] if cell.value]
    assert labels[labels.index("Life SCR") + 1 :][:2] == ["net of bonuses", "net of bonuses, before reinsurance"]
    assert [float(row["scr_net.life"]) for row in rows] == agrees([net] * 3)


def test_results_list_a_life_risk_that_the_model_adds(tmp_path, edited_model, cli):
    edited_model("Enums/LifeRiskID", "CAT = 7", "CAT = 7\n\nRIOT = 8")
    edited_model("Capital", "LifeRiskID.CAT + 1", "LifeRiskID.RIOT + 1")
    edited_model(
        "Regime",
        'return Inputs.regime().correlation("corr',
        'return 0.0 if (i == 8) != (j == 8) else Inputs.regime().correlation("corr',
    )
    model = edited_model(
        "Stress",
        "    if includes(risk, LifeRiskID.MORT):\n",
        "    if risk == LifeRiskID.RIOT:\n        q = q * 1.15\n    if includes(risk, LifeRiskID.MORT):\n",
    )
    book = save(tmp_path / "b.xlsx", small_book())
    result = tradlife.value(book, model=model, by="Product", per_policy=True)
    like_mortality = tradlife.value(book, per_policy=True)  # whose shock is 15% too
    assert like_mortality.scr.mortality > 0
    assert result.runoff["life_riot"].tolist() == agrees(like_mortality.runoff["mortality"].tolist())
    assert result.per_policy["life_riot"].tolist() == agrees(like_mortality.per_policy["mortality"].tolist())
    assert result.groups["life_riot"].sum() == agrees(like_mortality.scr.mortality)
    assert printed(cli("run", book, "--model", model).out, "RIOT") == f"{round(like_mortality.scr.mortality):,}"


@pytest.mark.parametrize("idx", range(len(ONE_OF_EACH)))
def test_a_policys_bel_is_the_value_of_its_claims_and_expenses_less_its_premiums_whatever_is_ceded(tmp_path, idx):
    policy = prepare(Subject(save(tmp_path / "b.xlsx", insurer()))).plain_model().Projection[idx]
    assert policy.bel(1) == agrees(policy.pv_claims(1) + policy.pv_expenses(1) - policy.pv_premiums(1))
