"""A working copy's edits are found, saved or not, and shown to a reviewer."""

import pytest

import tradlife
from spreadsheets import cells
from tradlife.models.live.edits import live_difference
from tradlife.models.saved.edits import saved_difference
from tradlife.models.saved.folder import files_in, sha256

LAPSES = "def lapse_rate_be(t):\n    # flat\n    return cut * rates[sex()]"


def test_every_kind_of_edit_is_found_live_and_in_the_saved_files(book, live, tmp_path):
    model = live(book, regime="cnsf", scenario=2)
    assert live_difference(model).is_shipped and live_difference(model).is_saved
    model.Assumptions.cut, model.Assumptions.rates = 0.5, {"M": 0.1, "F": 0.2}
    model.Assumptions.lapse_rate_be.formula = LAPSES
    model.Projection.claims_death.formula = "lambda t: 0.0"
    model.Contract.pension.allow_none = True
    model.Sensitivity.expense = 1.1
    model.Regime.shock_mortality = 0.3
    model.new_space("Mine").new_cells("one", formula="def one(): return 1")
    model.Mine.MortTable = model.MortTable
    del model.Profit.cells["profit_bef_tax"]
    expected = {
        **dict.fromkeys(["Assumptions.cut", "Assumptions.rates", "Mine", "Mine.one", "Mine.MortTable"], "added"),
        **dict.fromkeys(["Assumptions.lapse_rate_be", "Projection.claims_death", "Contract.pension"], "changed"),
        **{
            "Sensitivity.expense": "changed",
            "Regime.shock_mortality[...]": "added",
            "Profit.profit_bef_tax": "removed",
        },
    }
    assert not live_difference(model).is_saved
    model.write(tmp_path / "saved")
    for found in (live_difference(model), saved_difference(tmp_path / "saved")):
        assert {str(edit.key): edit.change for edit in found.edits} == expected and found.is_saved


def test_diff_sets_formula_against_formula(cli, edited_model):
    model = edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse / 2")
    lines = [line.strip() for line in cli("diff", model).out.splitlines() if "Sensitivity.lapse" in line]
    assert [(line[0], line.endswith("/ 2, 0.0)")) for line in lines] == [("-", False), ("+", True)]
    document = cli("diff", model, "--json").json
    (edit,) = document["edits"]
    assert edit["name"] == "Assumptions.lapse_rate_be" and edit["yours"].replace(" / 2", "") == edit["release"]
    assert document["sha256"] == sha256(files_in(model))


def test_line_endings_are_no_edit_and_a_later_release_is_refused(cli, edited_model):
    model = edited_model("Inputs", "book_file = None", 'book_file = "mine.xlsx"')
    for file in model.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert saved_difference(model).is_shipped
    edited_model("Inputs", f'release = "{tradlife.__version__}"', 'release = "9.0.0"')
    assert "made from release 9.0.0" in cli("diff", model).err and not saved_difference(model).is_shipped


@pytest.mark.slow
def test_both_workbooks_list_the_edits_with_the_hash(cli, book, edited_model, tmp_path):
    model = edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse / 2")
    digest = cli("run", book, "--model", model, "--out", tmp_path / "out", "--json").json["record"]["model"]["sha256"]
    cli("export", book, "--model", model, "--policy", "T1", "-o", tmp_path / "review.xlsx")
    for file, front in ((tmp_path / "out" / "report.xlsx", "Cover"), (tmp_path / "review.xlsx", "Summary")):
        found = cells(file)
        assert found["Edits", "A5"] == "Assumptions.lapse_rate_be" and found["Edits", "B5"] == "cell, changed"
        assert "lapse / 2" in found["Edits", "D5"] and "lapse / 2" not in found["Edits", "C5"]
        assert any(
            f"with 1 edit: see the sheet Edits. SHA-256 {digest}" in str(v) for k, v in found.items() if k[0] == front
        )
