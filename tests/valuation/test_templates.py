"""The supervisory templates, and their identities. tests/model/test_cases.py checks them on every case."""

import csv

import pytest

import tradlife
from books import (
    TERM,
    agrees,
    flat_curve,
    insurer,
    rows,
    save,
    small_book,
)
from filled_templates import failing
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare, run


def filled(book):
    job = prepare(Subject(book))
    return run(job).templates["value"].to_dict(), job.plain_model().Regime


@pytest.mark.parametrize(
    "place",
    ["S.02.01 R0410 C0010", "S.12.01 R0080 C0150", "S.23.01 R0620 C0010", "S.26.01 R0120 C0040", "S.28.01 R0250 C0060"],
)
def test_a_wrong_cell_fails_an_identity(tmp_path, place):
    cells, regime = filled(save(tmp_path / "b.xlsx", insurer()))
    cells[tuple(place.split())] -= 5000
    assert failing(cells, regime)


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
