"""The summary and report.xlsx of books with a VA, overheads, savings business and paths."""

import warnings

import openpyxl
import pytest

import tradlife
from books import CASES, HOLDINGS, REGIMES, agrees, case, regime_file, save
from filled_templates import assert_savings_templates_agree, rules_of
from fund_books import IN_FUNDS, LINKED, PLAIN, book_without_funds, fund_book
from spreadsheets import assert_same, cells, changed, column, cover, place, recalculate
from tradlife.inputs.subject import Subject
from tradlife.outputs.excel import report_holdings
from tradlife.outputs.excel.report import report_bytes
from tradlife.outputs.terminal.summary import show_summary
from tradlife.valuation.valuation import prepare, run

PATHS = CASES / "paths.csv"
LEFT_OUT = "The BEL and the ratio leave out the time value of the guarantees"
NAMED = ("bel", "risk_margin", "technical_provisions", "assets", "own_funds", "solvency_ratio", "mcr")


def valued(book, by=None, **options):
    job = prepare(Subject(book, **options))
    return job, run(job, by=by)


def report(target, job, result):
    """Write a report, in which no cell may be a marked value."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        target.write_bytes(report_bytes(job, result))
    assert [str(each.message) for each in said if "report.xlsx" in str(each.message)] == []
    return target


def templates(found):
    """By template, row and column, the recalculated cells of the templates' sheets."""
    filled, codes = {}, {}
    for key, value in found.items():
        if isinstance(key, tuple) and key[0].startswith("S."):
            sheet, letter, row = key[0], key[1][0], key[1][1:]
            if str(value).startswith("C0"):
                codes[sheet, letter] = value
            elif letter > "B" and (sheet, f"A{row}") in found:
                filled[sheet, found[sheet, f"A{row}"], codes[sheet, letter]] = value
    return filled


def assert_report_agrees(file, found, job, figures):
    """A recalculated report has its stored values, passes its checks, and has a case's ``figures``."""
    assert_same(found, cells(file))
    assert "FAIL" not in found.values()
    assert {name: found[name] for name in NAMED} == agrees({name: figures[name] for name in NAMED})
    assert found["bel_from_flows"] == agrees(figures["bel"] - figures.get("time_value", 0))
    assert_savings_templates_agree(templates(found), rules_of(job), figures)
    for year in figures.get("runoff", []):
        for header, name in {"BEL": "bel", "Life SCR": "life"}.items():
            assert list(column(found, "Run-off", header, first_row=5).values())[year["t"]] == agrees(year[name])


def printed(capsys, result):
    """The summary's lines, with single spaces."""
    show_summary(result)
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.slow
def test_report_with_a_va_and_overheads_recalculates_to_the_separate_implementations_figures(tmp_path, capsys):
    path, expected = case("adjusted")
    runs = {regime: valued(path, regime=regime) for regime in REGIMES[:3]}
    files = [report(tmp_path / f"{regime}.xlsx", *runs[regime]) for regime in runs]
    for regime, file, found in zip(runs, files, recalculate(files, tmp_path), strict=True):
        figures, (job, result) = expected["book"][regime], runs[regime]
        assert_report_agrees(file, found, job, figures)
        assert {name: found[f"{name}_without_va"] for name in figures["without_va"]} == agrees(figures["without_va"])
        ratios = [figures["solvency_ratio"], figures["without_va"]["solvency_ratio"]]
        assert cover(found, "BC")["Solvency ratio"] == agrees(ratios)
        said = printed(capsys, result)
        assert "Solvency ratio {:.1%} {:.1%}".format(*ratios) in said and LEFT_OUT not in " ".join(said)


@pytest.mark.slow
@pytest.mark.parametrize("paths", [None, PATHS], ids=["central", "paths"])
def test_report_of_savings_recalculates_to_the_separate_implementations_figures(tmp_path, capsys, paths):
    (path, expected), file = case("savings"), tmp_path / "report.xlsx"
    figures, (job, result) = expected["book_with_paths" if paths else "book"]["solvency2"], valued(path, paths=paths)
    (found,) = recalculate([report(file, job, result)], tmp_path)
    assert_report_agrees(file, found, job, figures)
    front, said, basic = cover(found, "BCD"), printed(capsys, result), (figures["scr"], figures["scr_net"])
    shown = {"Future discretionary benefits": figures["discretionary_benefits"], "Basic SCR, gross": basic[0]["basic"]}
    shown |= {"Basic SCR, net of bonuses": basic[1]["basic"], "Absorbed by bonuses": figures["scr"]["absorbed"]}
    assert {label: front[label][0] for label in shown} == agrees(shown)
    assert f"Basic SCR {basic[0]['basic']:,.0f} {basic[1]['basic']:,.0f}" in said
    for line, label in {"with_profit": "With-profit", "unit_linked": "Unit-linked"}.items():
        row = [bel := figures["bel_by_line"][line]]
        if paths:
            row += [bel - expected["book"]["solvency2"]["bel_by_line"][line], result.time_value_by_line[line]["error"]]
        assert front[label] == agrees(row) and " ".join([label, *(f"{amount:,.0f}" for amount in row)]) in said
    if paths:
        assert front["Total"] == agrees([figures["bel"], figures["time_value"], result.time_value_error])
        assert front["Paths"] == ["paths.csv"] and f"of which time value {figures['time_value']:,.0f}" in said
    warned = {key[0] for key, text in found.items() if LEFT_OUT in str(text)}
    assert (warned, LEFT_OUT in " ".join(said)) == ((set(), False) if paths else ({"Cover", "Balance sheet"}, True))


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """A book with funds, a treaty, overheads and a VA, valued on paths."""
    return valued(save(tmp_path_factory.mktemp("funds") / "book.xlsx", fund_book()), "Product", paths=PATHS)


@pytest.mark.slow
def test_every_view_follows_a_change_to_the_inputs(tmp_path, everything):
    original = report(tmp_path / "report.xlsx", *everything)
    shares = next(holding for holding in HOLDINGS if holding["Type"] == "EQUITY1")
    stored = cells(original)
    row = next(key[1][1:] for key, text in stored.items() if key[0] == "Holding inputs" and text == shares["Asset"])
    value = next(key for key in column(stored, "Holding inputs", "MarketValue") if key[1][1:] == row)
    typed = {"coc_rate": 0.03, "corr_long_laps": 0.5, "TaxRate": 0.1, value: 77_000}
    found, found_changed = recalculate([original, changed(original, tmp_path / "changed.xlsx", typed)], tmp_path)
    assert_same(found, stored)
    assert "FAIL" not in [*found.values(), *found_changed.values()]

    holdings = [each | {"MarketValue": 77_000} if each is shares else each for each in HOLDINGS + IN_FUNDS]
    book = save(tmp_path / "book.xlsx", fund_book(holdings=holdings, settings={"TaxRate": 0.1}))
    regime = regime_file(
        tmp_path, 'base = "solvency2"\nrisk_margin.coc_rate = 0.03\ncorrelations.longevity.lapse = 0.5'
    )
    rerun = tradlife.value(book, regime=regime, paths=PATHS)
    for values, result in ((found, everything[1]), (found_changed, rerun)):
        numbers = {key: amount for key, amount in result.templates["value"].items() if not isinstance(amount, str)}
        assert {key: amount for key, amount in templates(values).items() if key in numbers} == agrees(numbers)
        assert {name: values[f"{name}_without_va"] for name in result.without_va} == agrees(result.without_va)
        assert list(column(values, "Run-off", "SCR", first_row=5).values()) == agrees(list(result.runoff["total"]))

    overheads = [(900 - 100 * year) * 1.02**year for year in range(6)]
    assert list(column(found, "Cash flows", "Overheads", first_row=5).values())[:6] == agrees(overheads)
    assert list(column(found, "Groups", "Product", first_row=5).values())[-2:] == ["(overheads)", "Total"]
    assert list(column(found, "Groups", "BEL", first_row=5).values())[-1] == agrees(found["bel"])
    *errors, whole = column(found, "Groups", "Its standard error", first_row=5).values()
    assert whole == agrees(everything[1].time_value_error) and whole < sum(errors)


@pytest.mark.slow
def test_what_moves_a_fund_is_not_editable_because_its_policies_would_not_follow(tmp_path, everything):
    workbook = openpyxl.load_workbook(report(tmp_path / "report.xlsx", *everything))
    editable = {row[0].value: row[3].value == "yes" for row in workbook["Inputs"] if row[3].value}
    shocks = [name for name in editable if name.startswith(("shock_eq", "shock_prop", "shock_curr", "spread_", "Symm"))]
    assert len(shocks) > 6 and not any(map(editable.get, shocks)) and editable["coc_rate"]
    sheet = workbook["Holding inputs"]
    values = next(cell.column for cell in sheet[4] if cell.value == "MarketValue")
    looks = {row[0].value: row[values - 1].fill.fgColor.rgb for row in sheet.iter_rows(min_row=6)}
    open_look = workbook["Inputs"][place(workbook.defined_names["coc_rate"])[1]].fill.fgColor.rgb
    assert open_look in looks.values() and open_look not in [looks[each["Asset"]] for each in IN_FUNDS]


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["MOST_WITH_SEARCH", "MOST_WITH_FORMULAS"])
def test_long_list_of_holdings_gives_every_view_the_runs_figures(tmp_path, everything, monkeypatch, limit):
    monkeypatch.setattr(report_holdings, limit, 0)
    stored, result = cells(report(tmp_path / "report.xlsx", *everything)), everything[1]
    assert {name: stored[f"{name}_without_va"] for name in result.without_va} == agrees(result.without_va)
    assert stored["scr_basic_net"] == agrees(result.scr_net["basic"]) and "FAIL" not in stored.values()
    assert not [key for key in stored if key[0] == "Spread search"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "tables",
    [
        fund_book(LINKED | {"SumAssured": 0, "MaturityGuarantee": 0}, PLAIN, settings={"StepsPerYear": 12}),
        book_without_funds(PLAIN | {"Product": "ENDW"}, bonus_rate=0.01),
    ],
    ids=["monthly units without a floor", "bonuses without a fund"],
)
def test_savings_without_a_guarantee_on_a_fund_have_no_time_value_to_warn_of(tmp_path, capsys, tables):
    job, result = valued(save(tmp_path / "book.xlsx", tables))
    stored = cells(report(tmp_path / "report.xlsx", job, result))
    assert [stored["bel_from_flows"], stored["solvency_ratio"]] == agrees([result.bel, result.solvency_ratio])
    assert "FAIL" not in stored.values()
    assert LEFT_OUT not in " ".join([*printed(capsys, result), *map(str, stored.values())])
