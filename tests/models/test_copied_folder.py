"""A working copy that is copied values its own files."""

import shutil
import warnings
from contextlib import closing

import modelx as mx
import pytest

import tradlife
from books import TERM, save, small_book
from tradlife.support import paths

MODEL = paths.MODEL.name


def working_copy(folder, sum_assured, model=paths.MODEL):
    shutil.copytree(model, folder / MODEL)
    (folder / "data").mkdir()
    (folder / "run.toml").write_text(f'format = 1\nbook = "data/büch.xlsx"\nmodel = "{MODEL}"\n', encoding="utf-8")
    save(folder / "data" / "büch.xlsx", small_book(TERM | {"SumAssured": sum_assured}))
    return folder


def sum_assured_as_read(folder):
    with closing(mx.read_model(folder, name="Read")) as model:
        return model.Projection[0].sum_assured(0)


def save_book_as(folder, name):
    text = (file := folder / MODEL / "Inputs" / "__init__.py").read_text(encoding="utf-8")
    file.write_text(text.replace("book_file = None", f"book_file = {str(name)!r}"), encoding="utf-8")


@pytest.mark.slow
def test_model_that_was_opened_and_written_reads_the_workbook_of_the_copy_that_it_is_in(tmp_path, live, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = live(working_copy(tmp_path / "work", 1000).name)
    model.write(f"work/{MODEL}")
    later = working_copy(tmp_path / "next", 2000, tmp_path / "work" / MODEL)
    monkeypatch.chdir("work")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*full path")
        assert sum_assured_as_read(later / MODEL) == 2000

    monkeypatch.chdir(later)
    assert model.Projection[0].sum_assured(0) == 1000
    mx.write_model(model, elsewhere := tmp_path / "elsewhere" / "model")
    assert model.Projection[0].sum_assured(0) == sum_assured_as_read(elsewhere) == 1000


@pytest.mark.slow
def test_copy_that_was_saved_with_a_full_path_gets_a_notice_until_it_is_written_again(tmp_path, live):
    work = working_copy(tmp_path / "work", 1000)
    save_book_as(work, work / "data" / "büch.xlsx")
    later = working_copy(tmp_path / "next", 2000, work / MODEL)
    with pytest.warns(tradlife.Notice, match="full path .*work.*, so it reads that file and not .*next"):
        assert sum_assured_as_read(later / MODEL) == 1000
    with pytest.warns(tradlife.Notice, match="so a copy of its folder would still read that file"):
        live(work)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*full path")
        live(later).write(later / MODEL)
        assert sum_assured_as_read(later / MODEL) == 2000


def test_model_read_by_a_relative_path_does_not_take_the_workbook_of_a_new_working_directory(tmp_path, monkeypatch):
    save_book_as(working_copy(tmp_path / "work", 1000), "data/büch.xlsx")
    monkeypatch.chdir(tmp_path)
    with closing(mx.read_model(f"work/{MODEL}", name="Read")) as model:
        monkeypatch.chdir(working_copy(tmp_path / "next", 2000))
        with pytest.raises(Exception, match=r"set model\.path to the full path"):
            model.Inputs.book()
        model.path = tmp_path / "work" / MODEL
        monkeypatch.chdir(tmp_path)
        assert model.Projection[0].sum_assured(0) == 1000
