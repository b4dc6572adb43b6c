"""The report as a pack to sign."""

import datetime

import openpyxl
import pandas as pd
import pytest

import tradlife
from books import ONE_OF_EACH, TERM, agrees, insurer, regime_file, save
from spreadsheets import assert_same, cells, changed, recalculate


def cover(found):
    """By label in the first column, what stands beside it."""
    labels = {key[1][1:]: text for key, text in found.items() if key[0] == "Cover" and key[1][0] == "A"}
    return {text: found.get(("Cover", f"B{row}"), found.get(("Cover", f"D{row}"))) for row, text in labels.items()}


@pytest.mark.slow
def test_pack_opens_with_what_is_signed_and_has_every_study(cli, tmp_path):
    later = [policy | {"Duration": policy.get("Duration", 0) + 1, "Note": "x"} for policy in ONE_OF_EACH]
    opening = save(tmp_path / "opening.xlsx", insurer(StepsPerYear=12))
    save(tmp_path / "book.xlsx", insurer(*later, StepsPerYear=12, ValuationDate=datetime.date(2027, 9, 30)))
    (tmp_path / "run.toml").write_text('entity = "=Life & Co"\nbook = "book.xlsx"\nregime = "mine.toml"')
    regime_file(tmp_path, 'base = "solvency2"\nshocks.longevity = 0.3')
    studies = "--with-change", opening, "--with-sensitivity", "--with-regime", "solvency2-2027"
    result = cli("run", tmp_path, "--out", out := tmp_path / "out", *studies, "--json").json
    workbook, stored = openpyxl.load_workbook(report := out / "report.xlsx"), cells(report)
    assert workbook.sheetnames[0] == "Cover" and {"Change", "Sensitivities", "Regimes"} < set(workbook.sheetnames)
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.oddFooter.right.text for sheet in workbook)

    broken = changed(report, tmp_path / "broken.xlsx", {("BEL", "F9"): 0, ("Policies", "B5"): 5})
    found, found_broken = recalculate([report, broken], tmp_path)
    assert_same(found, stored)
    front = cover(found)
    assert [front[label] for label in ("Entity", "Valuation date", "Currency")] == ["=Life & Co", "2027-09-30", "EUR"]
    assert [front["Solvency ratio"], front["MCR cover"]] == agrees([result["solvency_ratio"], result["mcr_ratio"]])
    assert set(result["notices"]) < set(front) and result["notices"] and "Approved by" in front
    assert list(front.values()).count("OK") == 4 and list(cover(found_broken).values()).count("FAIL") == 2
    assert found["bel_from_flows"] == agrees(result["bel"])
    assert pd.read_csv(out / "change.csv")["solvency_ratio"].iloc[-1] == agrees(result["solvency_ratio"])
    parts = pd.read_csv(out / "change_own_funds.csv", index_col="part")
    assert front["Of which unexplained"] == agrees(parts.loc["unexplained", "own_funds"])
    assert front["Regime"] == "mine.toml, on solvency2. It sets shocks.longevity"


def test_studies_need_a_report_to_go_into(cli, book):
    outcome = cli("run", book, "--with-sensitivity")
    assert outcome.code == 2 and "give --out too" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "key", "row", "options"),
    [("compare", "regime", "solvency2-2027", {"regime": "solvency2-2027"}), ("sensitivity", "name", "base", {})],
)
def test_study_on_its_own_writes_a_table_a_chart_and_a_sheet(cli, book, tmp_path, command, key, row, options):
    out = tmp_path / "out"
    assert cli(command, book, "--out", out).code == 0
    assert sorted(file.name for file in out.iterdir()) == [f"{command}.{end}" for end in ("csv", "json", "png", "xlsx")]
    expected, table = tradlife.value(book, **options), pd.read_csv(out / f"{command}.csv", index_col=key)
    assert list(table.loc[row, ["risk_margin", "scr.total"]]) == agrees([expected.risk_margin, expected.scr.total])
    stored = cells(out / f"{command}.xlsx")
    assert_same(recalculate([out / f"{command}.xlsx"], tmp_path)[0], stored)
    assert agrees(expected.risk_margin) in stored.values()
    (out / "report.xlsx").touch()
    assert "report.xlsx is from an earlier run" in cli(command, book, "--out", out).err


@pytest.mark.slow
def test_columns_are_wide_enough_for_a_large_insurer(cli, tmp_path):
    """Excel shows #### for a figure that does not fit."""
    book = save(tmp_path / "b.xlsx", insurer(TERM | {"PolicyCount": 2e7}))
    assert cli("sensitivity", book, "--out", tmp_path / "out").code == 0
    sheet = openpyxl.load_workbook(tmp_path / "out" / "sensitivity.xlsx", data_only=True)["Sensitivities"]
    widths = {n: each.width for each in sheet.column_dimensions.values() for n in range(each.min, each.max + 1)}
    large = [cell for row in sheet for cell in row if cell.data_type == "n" and abs(cell.value or 0) > 1e9]
    assert large and all(widths[cell.column] > len(f"{cell.value:+,.0f}") for cell in large)
