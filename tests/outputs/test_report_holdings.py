"""report.xlsx with holdings, a treaty and the templates, as LibreOffice recalculates it."""

import openpyxl
import pytest

import tradlife
from books import BOND, HOLDINGS, ONE_OF_EACH_SHAPE, agrees, case, insurer, regime_file, save
from spreadsheets import assert_same, cells, changed, column, recalculate
from tradlife.inputs.subject import Subject
from tradlife.outputs.excel import report_holdings
from tradlife.outputs.excel.report import report_bytes
from tradlife.valuation.valuation import prepare, run


def report(target, book, regime=None):
    job = prepare(Subject(book, regime=regime))
    target.write_bytes(report_bytes(job, valuation := run(job)))
    return valuation


def template_cells(found, code):
    """By row and column code."""
    sheet, columns, values = {key[1]: v for key, v in found.items() if key[0] == code}, {}, {}
    for row in range(1, 60):
        line = {letter: sheet[f"{letter}{row}"] for letter in "CDEFGHI" if f"{letter}{row}" in sheet}
        if str(sheet.get(f"A{row}")).startswith("R0") or sheet.get(f"A{row}") == "R1000":
            values |= {(code, sheet[f"A{row}"], columns[letter]): value for letter, value in line.items()}
        elif str(line.get("C")).startswith("C0"):
            columns = line
    return values


@pytest.mark.slow
@pytest.mark.filterwarnings("error:.*(marked value|templates fail)")
def test_report_recalculates_to_the_separate_implementations_figures(tmp_path):
    wanted = [("insurer", "solvency2"), ("insurer", "cnsf"), ("protection_insurer", "solvency2-2027")]
    files = [tmp_path / f"{n}.xlsx" for n in range(len(wanted))]
    results = [report(file, case(name)[0], regime) for file, (name, regime) in zip(files, wanted, strict=True)]
    for (name, regime), file, result, found in zip(wanted, files, results, recalculate(files, tmp_path), strict=True):
        figures = case(name)[1]["book"][regime]
        assert_same(found, cells(file))
        for key in ("recoverables", "risk_margin", "assets", "eligible_scr", "solvency_ratio"):
            assert found[key] == agrees(figures[key])
        assert set(column(found, "Checks", "Agree", first_row=5).values()) == {"OK", "Agree"}  # two tables
        expected = result.templates["value"].to_dict()
        on_sheets = {k: v for code in result.templates.index.unique(0) for k, v in template_cells(found, code).items()}
        assert on_sheets == {key: value if isinstance(value, str) else agrees(value) for key, value in expected.items()}


@pytest.mark.slow
def test_report_follows_a_change_to_a_holding_or_a_parameter_and_its_checks_can_fail(tmp_path):
    settings = {"Tier2": 90_000, "TaxRate": 0.2, "DeferredTaxLiability": 4000}
    listed = [BOND | {"ModDuration": 4.0}, *HOLDINGS[1:]]
    report(original := tmp_path / "r.xlsx", save(tmp_path / "b.xlsx", insurer(holdings=listed, **settings)))
    stored = cells(original)
    rows = {asset: key[1][1:] for key, asset in column(stored, "Holding inputs", "Asset").items()}
    letters = {
        stored["Holding inputs", f"{letter}4"]: letter
        for letter in "BCDEFG"
        if ("Holding inputs", f"{letter}4") in stored
    }

    def place(asset, name):
        return "Holding inputs", letters[name] + rows[asset]

    # The equity takes its name to step 5, and the duration takes the bond to another row of the table.
    typed = {place("E1", "MarketValue"): 70_000, place("C1", "MarketValue"): 500, place("B1", "ModDuration"): 11}
    typed |= {"shock_property": 0.3, "SymmetricAdjustment": -0.05, "TaxRate": 0.01}
    files = [
        changed(original, tmp_path / "c.xlsx", typed),
        changed(original, tmp_path / "w.xlsx", {("S.02.01", "C7"): 1}),
    ]
    files.append(changed(original, tmp_path / "p.xlsx", {place("B1", "MarketValue"): 30_000}))
    found, wrong, repriced = recalculate(files, tmp_path)
    moves = {"E1": {"MarketValue": 70_000}, "C1": {"MarketValue": 500}, "B1": {"ModDuration": 11}}
    moved = insurer(
        holdings=[row | moves.get(row["Asset"], {}) for row in listed],
        **settings | {"TaxRate": 0.01},
        SymmetricAdjustment=-0.05,
    )
    rerun = tradlife.value(
        save(tmp_path / "b.xlsx", moved), regime=regime_file(tmp_path, 'base = "solvency2"\nmarket.property = 0.3')
    )
    assert [found["scr"], found["solvency_ratio"]] == agrees([rerun.scr.total, rerun.solvency_ratio])
    verdict = next(
        ("Balance sheet", f"B{key[1][1:]}") for key, text in stored.items() if text == "Checks of the templates"
    )
    assert (found[verdict], wrong[verdict]) == ("OK", "FAIL")
    cheap = tradlife.value(save(tmp_path / "b.xlsx", insurer(holdings=[BOND | {"MarketValue": 30_000}])))
    assert list(column(repriced, "Holdings", "Spread", first_row=5).values())[1] == agrees(
        cheap.holdings.loc["B1", "spread"]
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error:.*(marked value|templates fail)")
def test_longer_lists_have_fewer_formulas_and_the_same_figures(tmp_path, monkeypatch):
    """With every other bond abroad and each of its own issuer, sums are too long for one cell."""
    many = [BOND | {"Asset": n, "Issuer": None, "Maturity": 2, "Currency": ("EUR", "USD")[n % 2]} for n in range(260)]
    book, files = save(tmp_path / "b.xlsx", insurer(holdings=[*HOLDINGS, *many])), []
    for name in ("", "MOST_WITH_SEARCH", "MOST_WITH_FORMULAS"):
        if name:
            monkeypatch.setattr(report_holdings, name, 10)
        files.append(tmp_path / f"r{name}.xlsx")
        result = report(files[-1], book)
    for file, found, is_live in zip(files, recalculate(files, tmp_path), ("SD", "D", ""), strict=True):
        assert_same(found, cells(file))
        assert found["solvency_ratio"] == agrees(result.solvency_ratio)
        sheets = openpyxl.load_workbook(file, read_only=True).sheetnames
        assert ("Spread search" in sheets, "By holding" in sheets) == ("S" in is_live, "D" in is_live)
        assert list(column(found, "Holdings", "Own charge", first_row=5).values())[1] == agrees(
            result.holdings.loc["B1", "charge"]
        )


@pytest.mark.slow
def test_report_of_a_book_without_holdings_warns_beside_the_ratio_and_has_no_idle_sheet(book, tmp_path):
    report(tmp_path / "r.xlsx", book)
    found = cells(tmp_path / "r.xlsx")
    row = next(key[1][1:] for key, text in found.items() if key[0] == "Balance sheet" and text == "Solvency ratio")
    assert "carry no equity, spread or default charge" in found["Balance sheet", f"C{row}"]
    assert not {"Holdings", "Market and default", "Gross life"} & {key[0] for key in found}


@pytest.mark.slow
@pytest.mark.filterwarnings("error:.*(marked value|checks fail)")
def test_review_workbook_of_a_reinsured_policy_follows_its_treaty(tmp_path, live):
    book = save(tmp_path / "b.xlsx", insurer(ONE_OF_EACH_SHAPE[1], StepsPerYear=12))
    review = tradlife.export(live(book, method="recursive"), "joint", tmp_path / "r.xlsx")
    same, found = recalculate(
        [review, changed(review, tmp_path / "c.xlsx", {"QuotaShare": 0.8, "ReinsRate": 1.1})], tmp_path
    )
    assert_same(same, cells(review))
    other = insurer(ONE_OF_EACH_SHAPE[1], treaty={"QuotaShare": 0.8, "ReinsRate": 1.1}, StepsPerYear=12)
    rerun = tradlife.value(save(book, other), per_policy=True).per_policy.loc["joint"]
    assert [found[name] for name in ("bel", "pv_reins", "risk_life")] == agrees(
        list(rerun[["bel", "pv_reins", "life_standalone"]])
    )
