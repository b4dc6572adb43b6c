"""A file that a model reads for itself is an input of the run, like its workbook."""

import hashlib
import shutil

import pandas as pd
import pytest

import tradlife
from books import TERM, agrees, save, small_book
from tradlife.valuation.saved_model import load_model

LAPSES = "* Sensitivity.lapse"


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book(TERM))


def bel_with_lapses_times(factor, folder):
    lapses = [["Year", "Lapse"], *([year, factor * rate] for year, rate in enumerate([0.1, 0.07, 0.05]))]
    return agrees(tradlife.value(save(folder / "scaled.xlsx", small_book(TERM, AsmpByDuration=lapses))).bel)


def recorded(result):
    return {(each["file"], each["sha256"]) for role, each in result.record["inputs"].items() if "model file" in role}


def entry(file):
    return file.name, hashlib.sha256(file.read_bytes()).hexdigest()


@pytest.mark.slow
def test_change_to_an_attached_table_or_module_reaches_the_next_run(book, tmp_path, edited_model, live):
    folder = edited_model("Assumptions", LAPSES, f"{LAPSES} * table['factor'][0] * rules.FACTOR")
    model, table, rules = live(book, model=folder), tmp_path / "table.csv", tmp_path / "rules.py"
    rules.write_text("FACTOR = 1\n")
    model.Assumptions.new_pandas("table", str(table), pd.DataFrame({"factor": [2.0]}), file_type="csv")
    model.Assumptions.new_module("rules", "../rules.py", rules)
    model.write(folder)
    assert tradlife.value(book, model=folder).bel == bel_with_lapses_times(2, tmp_path)
    table.write_text(",factor\n0,3.0\n")
    assert tradlife.value(book, model=folder).bel == bel_with_lapses_times(3, tmp_path)
    rules.write_text("FACTOR = 0.5\n")
    result = tradlife.value(book, model=folder)
    assert result.bel == bel_with_lapses_times(1.5, tmp_path) and recorded(result) == {entry(table), entry(rules)}
    table.unlink()
    with pytest.raises(tradlife.InputError, match=r"table\.csv"):
        tradlife.value(book, model=folder)
    assert len(model.iospecs) == 2


@pytest.fixture
def reading(tmp_path, edited_model):
    """A model whose lapses are scaled by the number in a file beside it."""
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "TERM_factor.csv").write_text("2")
    read = 'float((_model.path.parent / "tables" / f"{product()}_factor.csv").read_text())'
    return edited_model("Assumptions", LAPSES, f"{LAPSES} * {read}")


def test_file_that_a_formula_reads_is_in_the_record_and_is_not_overwritten(cli, book, tmp_path, reading):
    file = tmp_path / "tables" / "TERM_factor.csv"
    for factor in (2, 3):
        file.write_text(str(factor))
        result = tradlife.value(book, model=reading)
        assert result.bel == bel_with_lapses_times(factor, tmp_path) and recorded(result) == {entry(file)}
    assert "is an input of this run" in cli("run", book, "--model", reading, "--per-policy", file).err
    assert file.read_text() == "3"


def test_workbook_that_a_formula_names_is_not_overwritten_by_an_export(book, tmp_path, edited_model, live):
    file = shutil.copy(book, tmp_path / "rates.xlsx")
    model = edited_model("Assumptions", LAPSES, f'{LAPSES} * (_model.path.parent / "rates.xlsx").exists()')
    with pytest.raises(tradlife.OutputError, match="is an input of this run"):
        tradlife.export(live(book, model=model), "T1", file)


@pytest.mark.slow
def test_same_model_beside_another_file_is_a_change_of_method(book, tmp_path, reading):
    runs = [tmp_path / "opening", tmp_path / "closing"]
    for run, factor in zip(runs, "23", strict=True):
        shutil.copytree(reading, run / "model")
        (shutil.copytree(tmp_path / "tables", run / "tables") / "TERM_factor.csv").write_text(factor)
        (run / "run.toml").write_text('format = 1\nbook = "../book.xlsx"\nmodel = "model"\n')
    change = tradlife.change(*runs)
    assert [change.opening.bel, change.closing.bel] == [bel_with_lapses_times(n, tmp_path) for n in (2, 3)]


def test_name_that_finds_no_file_gets_a_notice_and_a_reference_may_name_one(tmp_path, edited_model):
    (file := tmp_path / "rates [2026].xlsx").write_text("rates")
    edited_model("Sensitivity", "# References\n", f'# References\n\nrates_file = "{file.name}"\n')
    files = load_model(edited_model("Assumptions", LAPSES, f'{LAPSES} * len(product() + ".csv")')).files
    assert [source.path for source in files.sources.values()] == [file]
    assert [text.partition(",")[0] for text in files.notices] == ["Assumptions.lapse_rate_be names the file *.csv"]


def test_copy_whose_formula_still_reads_the_first_folders_file_gets_a_notice(tmp_path, edited_model):
    (file := tmp_path / "lapse.csv").write_text("2")
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * float(open({str(file)!r}).read())")
    assert load_model(model).files.notices == []
    copy = shutil.copytree(model, tmp_path / "next" / "model")
    own = shutil.copy(file, copy.parent)
    assert load_model(copy).files.notices == [f"the model reads {file}, and not {own} in its own working copy"]
