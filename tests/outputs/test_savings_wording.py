"""What is shown of a savings book says which basis it is on, and its tables account for the whole."""

import io

import pytest
from matplotlib.figure import Figure

import tradlife
from books import agrees, save
from savers import HOLDINGS, savers
from spreadsheets import cells, column
from tradlife.inputs.subject import Subject
from tradlife.outputs.charts import run_charts
from tradlife.outputs.excel.report import report_bytes
from tradlife.outputs.excel.study_sheets import Studies, study_bytes
from tradlife.outputs.terminal.change import details
from tradlife.outputs.terminal.studies import show_comparison
from tradlife.valuation.valuation import prepare, run


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    tables = savers() | {"Overheads": [["Year", "Amount"], [0, 500], [1, 400]]}
    job = prepare(Subject(path := save(tmp_path_factory.mktemp("savers") / "b.xlsx", tables)))
    return path, job, run(job)


def test_bars_of_the_cash_flows_add_up_to_the_net_flow_with_its_overheads(valued):
    run_charts.cash_flows(axes := Figure().subplots(), result := valued[2])
    assert sum(bars[0].get_height() for bars in axes.containers) == agrees(result.cash_flows["net_cf"][0])


def test_comparison_says_that_its_charges_are_gross_and_gives_the_net_basic_scr(valued, capsys):
    show_comparison([result := valued[2], result])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    net = result.scr.basic + result.scr.absorbed
    assert net < result.scr.basic - 1 and f"after bonuses respond {net:,.0f} {net:,.0f} 0" in lines
    assert "The charges are gross of what bonuses absorb." in lines


def test_sensitivities_of_a_with_profit_book_show_own_funds_and_not_the_gross_market_scr(valued):
    result = valued[2]
    found = cells(io.BytesIO(study_bytes(Studies(sensitivities={"base": result, "again": result}), result)))
    assert next(iter(column(found, "Sensitivities", "Own funds", first_row=5).values())) == agrees(result.own_funds)
    assert "Market SCR" not in found.values() and "Change in own funds" in found.values()


def test_sheet_of_holdings_names_each_ones_fund(valued):
    found = cells(io.BytesIO(report_bytes(*valued[1:])))
    assets, funds = (column(found, "Holdings", header, first_row=5) for header in ("Asset", "Fund"))
    expected = {holding["Asset"]: holding["Fund"] for holding in HOLDINGS if holding.get("Fund")}
    assert {assets[sheet, f"A{address[1:]}"]: fund for (sheet, address), fund in funds.items() if fund} == expected


def test_review_says_how_many_policies_its_figures_are_for_and_that_they_have_no_time_value(valued, cli, tmp_path):
    file = tmp_path / "review.xlsx"
    assert cli("export", valued[0], "--policy", "U1", "-o", file).code == 0
    summary = " ".join(str(text) for key, text in cells(file).items() if key[0] == "Summary")
    assert "stands for 2 policies" in summary and "has no time value" in summary


def test_own_funds_by_source_include_a_change_of_regime(valued, tmp_path):
    (closing := tmp_path / "run.toml").write_text(f"book = '{valued[0]}'\nregime = 'solvency-uk'")
    change = tradlife.change(valued[0], closing)
    totals = {line.label: line.figures[0][0] for line in details(change)[0].lines if line.is_total}
    move = change.closing.own_funds - change.opening.own_funds
    assert move > 1 and totals["Model and regime"] == agrees(move) and sum(totals.values()) == agrees(move)
