"""The supervisory templates, and their identities. tests/model/test_cases.py checks them on every case."""

import csv

import pytest

import tradlife
from books import (
    BOND,
    FLAT,
    HOLDINGS,
    TERM,
    agrees,
    flat_curve,
    insurer,
    regime_file,
    rows,
    save,
    small_book,
)
from filled_templates import rules_of
from spreadsheets import assert_same, recalculate
from spreadsheets import cells as cells_of
from tradlife.inputs.subject import Subject
from tradlife.valuation.templates import as_table, fill_templates
from tradlife.valuation.templates.identities import failing, identities
from tradlife.valuation.valuation import prepare, run


def filled(book):
    job = prepare(Subject(book))
    return run(job).templates["value"].to_dict(), rules_of(job)


@pytest.mark.parametrize(
    "place",
    ["S.02.01 R0410 C0010", "S.12.01 R0080 C0150", "S.23.01 R0620 C0010", "S.26.01 R0120 C0040", "S.28.01 R0250 C0060"],
)
def test_a_wrong_cell_fails_an_identity(tmp_path, place):
    cells, rules = filled(save(tmp_path / "b.xlsx", insurer()))
    cells[tuple(place.split())] -= 5000
    assert failing(cells, *rules)


CELLS_OF_THE_POSITION = """
risk_life_sub risk_lapse risk_life risk_interest_sub risk_interest risk_equity risk_property risk_spread risk_currency
risk_concentration risk_market risk_default_type1 risk_default_type2 risk_default scr_basic op_on_provisions
op_on_premiums op_uncapped scr_operational scr_deferred_tax scr risk_margin technical_provisions recoverables assets
own_funds eligible_scr solvency_ratio mcr_provisions mcr_linear mcr_combined mcr mcr_ratio
"""


def test_each_check_fails_for_some_wrong_cell_and_no_sum_is_the_only_one_to_fail(tmp_path):
    holdings = (*HOLDINGS, BOND | {"Asset": "E2", "Type": "EQUITY2", "Nominal": None, "Coupon": None, "Maturity": None})
    tables = insurer(holdings=holdings, DeferredTaxLiability=900, TaxRate=0.25, Tier2=3000, PriorPremiums=1000)
    job = prepare(Subject(save(tmp_path / "b.xlsx", tables)))
    result, stresses, failed = run(job), job.life_stresses(), set()
    for name in CELLS_OF_THE_POSITION.split():
        for mistake in (lambda value: 10 * value + 1000, lambda value: -value - 1000):
            portfolio = job.plain_model(result._totals).Portfolio
            right = getattr(portfolio, name)
            vars(portfolio)[name] = lambda *given, right=right, mistake=mistake: mistake(right(*given))
            cells = as_table(fill_templates(portfolio, stresses, ()))["value"].to_dict()
            found = failing(cells, portfolio, stresses)
            assert not found or not all(each.is_sum for each in found), name
            failed |= {each.text for each in found}
    every = identities(result.templates["value"].to_dict(), *rules_of(job))
    assert [each.text for each in every if not each.is_sum and each.text not in failed] == []


def test_flat_basic_scr_is_checked_with_the_flat_correlations(tmp_path):
    job = prepare(Subject(save(tmp_path / "b.xlsx", small_book()), regime=regime_file(tmp_path, FLAT)))
    cells = run(job).templates["value"].to_dict()
    assert failing(cells, *rules_of(job)) == []
    cells["S.25.01", "R0100", "C0040"] += 1
    assert "aggregate" in {each.rule for each in failing(cells, *rules_of(job))}


@pytest.mark.slow
def test_market_risk_that_is_ten_times_too_large_gets_a_notice_and_fails_on_the_cover(cli, tmp_path, edited_model):
    model = edited_model("MarketRisk", "return ops.sqrt(ops.maximum(square", "return 10 * ops.sqrt(ops.maximum(square")
    book, said = save(tmp_path / "b.xlsx", insurer()), "checks of the templates fail: S.26.01 R0800 is the market"
    assert said in " ".join(cli("run", book, "--model", model, "--out", tmp_path / "out").err.split())
    assert any(said in notice for notice in tradlife.value(book, model=model).notices)
    (found,) = recalculate([report := tmp_path / "out" / "report.xlsx"], tmp_path)
    assert_same(found, cells_of(report))
    cover = {key[1]: value for key, value in found.items() if key[0] == "Cover"}
    row = next(place[1:] for place, text in cover.items() if str(text).endswith("of the templates hold"))
    assert cover[f"D{row}"] == "FAIL" and any(said in str(text) for text in cover.values())
    assert "R0230 must be supplied" in found["S.26.06", "A2"]


@pytest.mark.parametrize("prior", [None, 1000])
def test_rule_on_the_growth_of_premiums_is_claimed_only_if_those_of_the_year_before_are_given(tmp_path, prior):
    cells, rules = filled(save(tmp_path / "b.xlsx", insurer(TERM, holdings=None, treaty=None, PriorPremiums=prior)))
    assert ("BV652" in {each.rule for each in identities(cells, *rules)}) == (prior is not None)


def test_cash_flows_and_scenarios_of_one_year_of_cover(tmp_path):
    basis = {"Product": None, "BaseMort": 1, "ExpsMaintPol": 40, "QuotaShare": 0.25, "ReinsRate": 0.5}
    tables = (
        insurer(TERM | {"PolicyTerm": 1, "AnnualPremium": 300}) | flat_curve(0.025) | {"AssumptionTable": rows(basis)}
    )
    cells, _ = filled(save(tmp_path / "b.xlsx", tables))
    assert [cells["S.12.01", row, "C0060"] for row in ("R0230", "R0260", "R0270")] == agrees([1000 / 1.025, 40, 300])
    mortality = [cells["S.26.03", "R0100", column] for column in ("C0020", "C0030", "C0040", "C0070")]
    assert mortality == agrees([250 / 1.025 - 125, 1000 / 1.025 - 260, 287.5 / 1.025 - 125, 1150 / 1.025 - 260])


def test_book_without_assets_has_no_balance_sheet_and_a_regime_without_an_mcr_no_template_for_it(tmp_path):
    result = tradlife.value(save(tmp_path / "b.xlsx", small_book(ConstParams=None)), regime="cnsf")
    assert set(result.templates.index.unique("template")) == {
        "S.12.01",
        "S.25.01",
        *(f"S.26.0{n}" for n in (1, 2, 3, 6)),
    }


@pytest.mark.slow
def test_files_have_each_holding_and_each_cell_and_keep_text_as_text(cli, tmp_path):
    (tmp_path / "h.csv").write_text("Asset,Type,MarketValue,Issuer,CQS\n=1,CASH,900,=2+2,A\n@x,EQUITY2,100,-y,\n")
    book = save(tmp_path / "b.xlsx", insurer(TERM, treaty=None))
    assert cli("run", book, "--assets", tmp_path / "h.csv", "--out", tmp_path / "out").code == 0
    listed, cells = (
        list(csv.reader((tmp_path / "out" / f).read_text().splitlines())) for f in ("holdings.csv", "templates.csv")
    )
    assert listed[1:] == [
        ["'=1", "CASH", "'=2+2", "2", "EUR", "900.0", "", "", "", "0.0"],
        ["'@x", "EQUITY2", "'-y", "NR", "EUR", "100.0", "", "", "49.0", "0.0"],
    ]
    assert cells[0] == ["template", "row", "column", "value"] and ["S.26.02", "R0110", "C0020", "'=2+2"] in cells
    assert float(next(row[3] for row in cells if row[:2] == ["S.25.01", "R0060"])) < 0
