"""tradlife export: a policy's workbook, whose formulas LibreOffice recalculates."""

import re
import warnings
import zipfile

import openpyxl
import pytest

import tradlife
from books import ONE_OF_EACH, PRICING, REGIMES, TERM, Text, agrees, case, regime_file, rows, save, slow, small_book
from spreadsheets import assert_same, cells, changed, column, recalculate

OUTPUTS = ("pv_net_cf", "risk_life", "risk_margin")
# The tests' lives end at 70, so older policies make smaller workbooks.
POLICIES = [
    policy | {"Policy": f"{policy['Product']}-{duration}", "IssueAge": 62, "Duration": duration, "PremFreq": 12}
    | {"PolicyTerm": policy.get("PolicyTerm") and 6, "PremTerm": policy.get("PremTerm") and 4}
    for policy in ONE_OF_EACH
    for duration in (0, 2)
]  # fmt: skip


def outputs(model, idx=0):
    return [model.Projection[idx].cells[name](0) for name in OUTPUTS]


def export_quietly(model, *arguments, **options):
    """A notice, such as of a cell that could not be translated, fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", tradlife.Notice)
        return tradlife.export(model, *arguments, **options)


@pytest.mark.slow
@pytest.mark.parametrize("regime", REGIMES)
def test_every_formula_recalculates_to_the_models_value(tmp_path, live, regime):
    model = live(save(tmp_path / "book.xlsx", small_book(*POLICIES)), regime=regime, method="recursive")
    files = [
        export_quietly(model, p["Policy"], tmp_path / f"{p['Policy']}.xlsx", anchor=p["Duration"]) for p in POLICIES
    ]
    for idx, (file, found) in enumerate(zip(files, recalculate(files, tmp_path), strict=True)):
        assert_same(found, cells(file))
        assert [found[name] for name in OUTPUTS] == agrees(outputs(model, idx))
        assert found["Checks", "B4"] == "OK"
        margins = column(found, "Capital", "risk_margin").values()
        assert list(margins)[-2] == agrees(model.Projection[idx].risk_margin(len(margins) - 2))


@pytest.mark.slow
def test_long_policy_recalculates_to_the_separate_implementations_figures(cli, tmp_path):
    path, expected = case("mixed")
    said = cli("export", path, "--policy", "P00006", "--anchor", 3, "-o", tmp_path / "r.xlsx").err.splitlines()
    assert said.pop().startswith("Wrote") and all(line.startswith("Notice: mixed.xlsx, PolicyData") for line in said)
    (found,), policy = recalculate([tmp_path / "r.xlsx"], tmp_path), expected["policies_solvency2"][5]
    assert [found[name] for name in OUTPUTS] == agrees(
        [*(policy["at"]["0"][n] for n in OUTPUTS[:2]), policy["risk_margin"]]
    )
    assert next(iter(column(found, "Inner base", "pv_net_cf").values())) == agrees(policy["at"]["3"]["pv_net_cf"])


@pytest.mark.slow
def test_changed_input_recalculates_to_the_model_run_with_that_change(book, tmp_path, live):
    review = export_quietly(live(book), "T1", tmp_path / "review.xlsx")
    stored = cells(review)
    lapses, deaths = list(column(stored, "By year", "Lapse")), list(column(stored, "By age", "table 1 (M)"))
    heavier = small_book()
    heavier["MortalityTables"][2 + 3][1] = 0.05
    first = ONE_OF_EACH[0]
    changes = [
        ({"SumAssured": 180_000}, small_book(first | {"SumAssured": 180_000}), ""),
        ({"shock_mortality": 0.4}, small_book(), "shocks.mortality = 0.4"),
        ({"coc_rate": 0.045, "margin_decay": 0.9}, small_book(), "[risk_margin]\ncoc_rate = 0.045\ndecay = 0.9"),
        ({lapses[2]: 0.3}, small_book(AsmpByDuration=[["Year", "Lapse"], [0, 0.1], [1, 0.07], [2, 0.3]]), ""),
        ({deaths[3]: 0.05}, heavier, ""),
        ({"IntRatePrem": 0.04}, small_book(ProductSpecTable=rows(PRICING | {"IntRatePrem": 0.04})), ""),
        ({"DisabBenefit": 0, "corr_mort_laps": 0.25}, small_book(TERM), "correlations.mortality.lapse = 0.25"),
        ({"HasAnnualPremium": True, "AnnualPremium": 900}, small_book(first | {"AnnualPremium": 900}), ""),
    ]
    files = [changed(review, tmp_path / f"{n}.xlsx", typed) for n, (typed, _, _) in enumerate(changes)]
    *results, misused = recalculate([*files, changed(review, tmp_path / "term.xlsx", {"PolicyTerm": 12})], tmp_path)
    for found, (typed, tables, regime) in zip(results, changes, strict=True):
        rerun = tradlife.value(
            save(book, tables), regime=regime_file(tmp_path, f'base = "solvency2"\n{regime}'), per_policy=True
        )
        bel, life, margin = rerun.per_policy.loc["T1", ["bel", "life_standalone", "risk_margin_standalone"]]
        assert [found[name] for name in OUTPUTS] == agrees([-bel, life, margin]), typed
        assert found["risk_margin"] != agrees(stored["risk_margin"])
        assert (found["Checks", "B4"], found["Checks", "B5"]) == ("OK", len(typed))
    assert misused["Checks", "B4"] == "FAIL"


@pytest.mark.slow
def test_checks_fail_when_a_formula_is_typed_over(book, tmp_path, live):
    review = export_quietly(live(book), "T1", tmp_path / "review.xlsx")
    cell = list(column(cells(review), "Inner mortality", "claims_death"))[2]
    other = list(column(cells(review), "Capital", "risk_life"))[2]
    files = [changed(review, tmp_path / f"{n}.xlsx", {place: 1}) for n, place in enumerate((cell, other))]
    assert [found["Checks", "B4"] for found in recalculate(files, tmp_path)] == ["FAIL", "FAIL"]


@pytest.mark.slow
def test_edit_in_a_saved_model_changes_the_workbooks_formula(cli, book, tmp_path, edited_model, live):
    model = edited_model(
        "BaseProj", "return deaths * policy.death_benefit(t)", "return deaths * policy.death_benefit(t) * 1.0625"
    )
    assert "Notice" not in cli("export", book, "--policy", "T1", "--model", model, "-o", tmp_path / "r.xlsx").err
    assert all(
        f.endswith("*1.0625") for f in column(cells(tmp_path / "r.xlsx", True), "Projection", "claims_death").values()
    )
    (found,) = recalculate([tmp_path / "r.xlsx"], tmp_path)
    assert [found[name] for name in OUTPUTS] == agrees(outputs(live(book, model=model)))


UNSAVED = '''def surr_benefit(t):
    """A rule in plain Python."""
    if age(t) > 55 and not is_annuity():
        return min(cash_value(t), cap) + abs(-t) ** 2 - -2 ** 2
    elif sum_assured(t) > 150_000 or t % 3 == 1:
        return sum(cash_value(s) for s in range(t + 1)) / (t // 2 + 1)
    return max(is_maturing(t), 0.5) * (10 - (3 - t))
'''


@pytest.mark.slow
def test_unsaved_edits_and_plain_python_are_translated(book, tmp_path, live):
    model = live(book)
    model.Projection.cap = 300.0
    model.Contract.surr_benefit.formula = UNSAVED
    model.Regime.shock_mortality = 0.25
    model.Projection[0].mort_factor[4] = 3.0
    review = export_quietly(model, "T1", tmp_path / "review.xlsx")
    larger = changed(
        review, tmp_path / "larger.xlsx", {"SumAssured": 200_000, "Projection_cap": 100, "shock_mortality": 0.3}
    )
    found, found_larger = recalculate([review, larger], tmp_path)
    assert_same(found, cells(review))
    assert [found[name] for name in OUTPUTS] == agrees(outputs(model))
    model.Inputs.book_file = str(save(tmp_path / "b.xlsx", small_book(ONE_OF_EACH[0] | {"SumAssured": 200_000})))
    model.Projection.cap, model.Regime.shock_mortality = 100.0, 0.3
    model.Projection[0].mort_factor[4] = 3.0
    assert [found_larger[name] for name in OUTPUTS] == agrees(outputs(model))


@pytest.mark.parametrize(
    "body",
    [
        "import math; return math.gamma(1 + cash_value_rate(t))",
        *slow("return float(f'{cash_value(t):.3g}')", "return 7.0 if isinstance(cash_value(t), float) else 8.0"),
    ],
)
def test_formula_without_an_excel_form_is_a_marked_value_with_a_notice(book, tmp_path, live, body):
    model = live(book, method="recursive")
    model.Contract.surr_benefit.formula = f"def surr_benefit(t):\n    {body}"
    with pytest.warns(tradlife.Notice, match=r"Contract\.surr_benefit is a marked value"):
        workbook = openpyxl.load_workbook(tradlife.export(model, "T1", tmp_path / "r.xlsx"))
    cell = workbook["Contract"][list(column(cells(tmp_path / "r.xlsx"), "Contract", "surr_benefit"))[3][1]]
    assert cell.value == agrees(model.Projection[0].surr_benefit(3)) and cell.fill.fgColor.rgb == "FFFFC7CE"


@pytest.mark.slow
def test_edit_that_breaks_the_shortcut_is_flagged_and_shows_the_nested_figures(cli, book, tmp_path, edited_model, live):
    model = edited_model(
        "BaseProj", "= pols_if_beg1(t) * lapse_rate(t)", "= pols_if_beg1(t) * lapse_rate(t) * 0.9 ** (t - t0)"
    )
    said = cli("export", book, "--policy", "T1", "--model", model, "-o", tmp_path / "r.xlsx").err
    assert "breaks the recursive shortcut" in said
    stored = cells(tmp_path / "r.xlsx")
    assert stored["Checks", "B4"] == "OK" and stored["risk_margin"] == agrees(outputs(live(book, model=model))[2])
    (found,) = recalculate([changed(tmp_path / "r.xlsx", tmp_path / "larger.xlsx", {"SumAssured": 200_000})], tmp_path)
    larger = live(save(tmp_path / "b.xlsx", small_book(ONE_OF_EACH[0] | {"SumAssured": 200_000})), model=model)
    assert found["risk_life"] == agrees(larger.Projection[0].risk_life(0)) != stored["risk_life"]
    assert found["Checks", "B4"] == "FAIL"  # the risk margin has not followed


@pytest.mark.slow
def test_workbook_is_one_that_an_auditor_would_accept(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", small_book(ONE_OF_EACH[0] | {"Policy": Text("=1+1")})))
    review = export_quietly(model, "=1+1", tmp_path / "review.xlsx")
    workbook, stored = openpyxl.load_workbook(review), cells(review)
    every = [cell for sheet in workbook for row in sheet for cell in row if cell.value is not None]
    formulas = [cell for cell in every if cell.data_type == "f"]
    assert stored["Policy"] == "=1+1" and "=1+1" not in {cell.value for cell in formulas}
    assert {c.parent.title for c in every if c.data_type in "nb"} == {"Inputs", "By age", "By year", "Checks"}
    assert all((cell.parent.title, cell.coordinate) in stored for cell in formulas)
    assert max(len(cell.value) for cell in formulas) < 200
    functions = {name for cell in formulas for name in re.findall(r"([A-Z_.]+)\(", cell.value)}
    assert functions <= {"IF", "AND", "MIN", "MAX", "SQRT", "ABS", "SUMPRODUCT", "COUNTIF", "ISERROR"}
    assert not [name for name in zipfile.ZipFile(review).namelist() if "vba" in name or "external" in name]
    assert all(sheet.freeze_panes for sheet in workbook.worksheets[2:])
    editable = {row[0]: row[3] for row in workbook["Inputs"].values}
    assert (editable["SumAssured"], editable["PolicyTerm"]) == ("yes", "not editable")
    assert [len(column(stored, "Projection", name)) for name in ("pols_if", "premiums")] == [12, 11]
    assert len(column(stored, "Commutation", "qx")) == 2 * 21  # ages 50 to 70, on the pricing and the valuation basis
    headers = dict(zip(*workbook["Projection"].iter_rows(min_row=4, max_row=5, values_only=True), strict=True))
    assert headers["premiums"] == model.BaseProj.premiums.doc
    sources = {row[1]: row[2] for row in workbook["Formulas"].values}
    assert sources["claims_death"] == model.BaseProj.claims_death.formula.source.strip()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--policy", "T9", "-o", "r.xlsx"], "there is no policy 'T9'"),
        (["--policy", "T1", "--anchor", 11, "-o", "r.xlsx"], "anchor 11 is outside"),
        (["--policy", "T1", "-o", "r.csv"], "must end in .xlsx"),
        (["--policy", "T1", "-o", "book.xlsx"], "is an input of this run"),
        (["--policy", "T1", "-o", "book.xlsx/r.xlsx"], "book.xlsx"),
    ],
)
def test_bad_request_changes_no_file(cli, book, monkeypatch, options, message):
    monkeypatch.chdir(book.parent)
    before = book.read_bytes()
    outcome = cli("export", book, *options)
    assert outcome.code == 2 and message in outcome.err
    assert list(book.parent.iterdir()) == [book] and book.read_bytes() == before


@pytest.mark.slow
def test_workbook_that_is_open_in_excel_is_left_intact(cli, book, tmp_path, monkeypatch):
    (tmp_path / "r.xlsx").write_bytes(b"the old one")

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("pathlib.Path.replace", locked)
    outcome = cli("export", book, "--policy", "T1", "-o", tmp_path / "r.xlsx")
    assert outcome.code == 2 and "If it is open in Excel, close it" in outcome.err
    assert (tmp_path / "r.xlsx").read_bytes() == b"the old one" and len(list(tmp_path.iterdir())) == 2
