"""A formula of release 0.1.0 may charge a year's amount every month, so monthly runs of its upgrade name it."""

import zipfile

import pytest

import tradlife
from books import TERM, agrees, format_2, save, small_book
from tradlife.support import paths

MODEL = paths.MODEL.name
EXPENSES = '''def exps_maint_pp(t):
    """{}"""
    return exps_indexed_pp(t) + handling(t){}'''


@pytest.mark.slow
def test_monthly_runs_name_each_carried_formula_until_it_is_edited_or_checked(cli, tmp_path, live):
    with zipfile.ZipFile(paths.RELEASES / "0.1.0.zip") as archive:
        archive.extractall(old := tmp_path / "old" / MODEL)
    policy = TERM | {"PolicyTerm": 1}
    yearly, monthly = save(tmp_path / "y.xlsx", small_book(policy)), save(tmp_path / "m.xlsx", format_2(policy))
    first = live(yearly, model=old)
    first.Assumptions.new_cells("handling", "lambda t: 15.0")
    first.Assumptions.exps_maint_pp.formula = EXPENSES.format("Expenses.", "")
    first.write(old)

    def said(book):
        result = tradlife.value(book, model=new)
        assert set(result.record["model"]["edits"]) == {"Assumptions.exps_maint_pp", "Assumptions.handling"}
        return " ".join(notice for notice in result.notices if "written for yearly" in notice)

    new = tmp_path / "new"
    both = "Assumptions.exps_maint_pp and Assumptions.handling"
    assert f"written for yearly steps: {both}" in cli("upgrade", old, new).err
    assert both in said(monthly) and not said(yearly)
    with pytest.warns(tradlife.Notice, match=both):
        model = live(monthly, model=new)

    model.Assumptions.exps_maint_pp.formula = EXPENSES.format("Only the docstring is new.", "")
    model.write(new / MODEL)
    assert both in said(monthly)
    model.Assumptions.exps_maint_pp.formula = EXPENSES.format("Expenses.", " / year_len()")
    model.write(new / MODEL)
    assert "for Assumptions.handling were" in said(monthly)
    assert model.Projection[0].exps_maint_pp(0) == agrees((40 + 15) / 12)
    model.Inputs.yearly_formulas = None
    model.write(new / MODEL)
    assert not said(monthly)
