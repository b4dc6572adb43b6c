"""report.xlsx: a book's workbook, whose aggregation LibreOffice recalculates."""

import zipfile

import openpyxl
import pytest

import tradlife
from books import FLAT, ONE_OF_EACH, REGIMES, Text, agrees, case, regime_file, save, small_book
from spreadsheets import assert_same, cells, changed, column, recalculate
from tradlife.inputs.subject import Subject
from tradlife.outputs.excel.report import report_bytes
from tradlife.valuation.valuation import prepare, run

S2603 = {"R0100": "mortality", "R0200": "longevity", "R0300": "disability", "R0400": "lapse", "R0410": "lapse_up"}
S2603 |= {"R0420": "lapse_down", "R0430": "lapse_mass", "R0500": "expense", "R0600": "revision"}
S2603 |= {"R0700": "catastrophe", "R0900": "life"}
S2501 = {"R0010": "interest", "R0030": "life", "R0100": "basic", "R0130": "operational", "R0220": "total"}


def report(target, book, regime=None, by=None):
    job = prepare(Subject(book, regime=regime))
    target.write_bytes(report_bytes(job, run(job, by=by)))
    return target


def template(found, rows):
    return {found["SCR", f"A{row}"]: found["SCR", f"C{row}"] for row in rows}


@pytest.mark.slow
def test_report_recalculates_to_the_separate_implementations_figures(tmp_path):
    path, expected = case("protection")
    files = [report(tmp_path / f"{regime}.xlsx", path, regime) for regime in REGIMES]
    for regime, file, found in zip(REGIMES, files, recalculate(files, tmp_path), strict=True):
        figures = expected["book"][regime]
        assert_same(found, cells(file))
        for name in ("bel", "risk_margin", "technical_provisions", "assets", "own_funds", "solvency_ratio"):
            assert found[name] == agrees(figures[name])
        assert found["mcr"] == figures.get("mcr", "n/a")
        overall, life, scr = template(found, range(5, 11)), template(found, range(13, 25)), figures["scr"]
        assert overall.pop("R0060") == agrees(scr["basic"] - scr["life"] - scr["interest"])
        assert life.pop("R0800") == agrees(scr["life"] - sum(life[f"R0{n}00"] for n in range(1, 8)))
        assert overall == agrees({code: scr[name] for code, name in S2501.items()})
        assert life == agrees({code: scr[name] for code, name in S2603.items()})
        assert list(column(found, "Run-off", "SCR", first_row=5).values())[10] == agrees(figures["runoff"][4]["total"])


@pytest.mark.slow
def test_report_follows_a_change_to_its_inputs(tmp_path):
    book = save(tmp_path / "book.xlsx", small_book())
    typed = {"coc_rate": 0.03, "corr_long_laps": 0.5, "OtherAssets": 110_000, "op_cap": 0.01}
    original = report(tmp_path / "report.xlsx", book)
    flat = report(tmp_path / "flat.xlsx", save(book, small_book(ConstParams=None)), regime_file(tmp_path, FLAT))
    found, found_flat = recalculate([changed(original, tmp_path / "changed.xlsx", typed), flat], tmp_path)
    regime = (
        'base = "solvency2"\nrisk_margin.coc_rate = 0.03\ncorrelations.longevity.lapse = 0.5\noperational.cap = 0.01'
    )
    save(book, small_book(ConstParams=[["InflRate", 0.02], ["OtherAssets", 110_000]]))
    rerun = tradlife.value(book, regime=regime_file(tmp_path, regime))
    assert [found[name] for name in ("scr", "risk_margin", "solvency_ratio")] == agrees(
        [rerun.scr.total, rerun.risk_margin, rerun.solvency_ratio]
    )
    assert found["status"] == rerun.status
    assert_same(found_flat, cells(flat))
    assert found_flat["solvency_ratio"] == "n/a"


@pytest.mark.slow
def test_report_has_charts_groups_and_a_record_and_keeps_text_as_text(cli, tmp_path):
    labels = [Text("=1+1"), "{=2}", "<r>x</r>", "http://example.invalid"]
    policies = (policy | {"Policy": label, "Team": label} for policy, label in zip(ONE_OF_EACH, labels, strict=True))
    outcome = cli("run", save(tmp_path / "=b.xlsx", small_book(*policies)), "--by", "team", "--out", tmp_path / "out")
    own_column, no_floor = (line for line in outcome.err.splitlines() if "Notice" in line)
    assert "the column Team" in own_column and "no MCRFloor" in no_floor
    file = tmp_path / "out" / "report.xlsx"
    workbook = openpyxl.load_workbook(file)
    groups = [row[0] for row in workbook["Groups"].iter_rows(min_row=5, max_row=8)]
    assert {(c.value.strip(), c.data_type, c.hyperlink) for c in groups} == {(label, "s", None) for label in labels}
    record = {row[0].value: row[1] for row in workbook["Record"]}
    assert (record["inputs.book.file"].value, record["inputs.book.file"].data_type) == ("=b.xlsx", "s")
    assert len([name for name in zipfile.ZipFile(file).namelist() if name.startswith("xl/charts/chart")]) == 4
