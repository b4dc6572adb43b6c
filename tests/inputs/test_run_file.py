"""A run file says what to value."""

import pandas as pd
import pytest

import tradlife
from books import ONE_OF_EACH, agrees, format_2, regime_file, save, small_book

RUN = """\
entity = "Société Vie"
date = 2026-12-31
currency = "eur"
book = 'data\\book.xlsx'
policies = "data/two.csv"
scenario = 2
regime = "solvency2-2027"
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    save(tmp_path / "data" / "book.xlsx", small_book())
    pd.DataFrame(ONE_OF_EACH[:2]).to_csv(tmp_path / "data" / "two.csv", index=False)
    (tmp_path / "run.toml").write_text(RUN, encoding="utf-8")
    return tmp_path


def by_arguments(folder, **options):
    given = {"regime": "solvency2-2027", "scenario": 2} | options
    return tradlife.value(folder / "data" / "book.xlsx", folder / "data" / "two.csv", **given)


def test_file_and_its_folder_value_what_it_names(cli, folder, live):
    expected = by_arguments(folder)
    for named in (folder, folder / "run.toml"):
        assert (
            tradlife.value(named).risk_margin == cli("run", named, "--json").json["risk_margin"] == expected.risk_margin
        )
    assert live(folder).Portfolio.bel() == agrees(expected.bel)
    record = tradlife.value(folder).record
    assert [record[key] for key in ("entity", "valuation_date", "currency")] == ["Société Vie", "2026-12-31", "EUR"]
    assert record["inputs"]["run file"]["file"] == "run.toml"


def test_options_override_it_even_with_their_defaults(cli, folder):
    expected = by_arguments(folder, regime="cnsf", scenario=1).risk_margin
    assert cli("run", folder, "--regime", "cnsf", "--scenario", 1, "--json").json["risk_margin"] == expected
    assert tradlife.value(folder, regime="cnsf", scenario=1).risk_margin == expected
    (folder / "data" / "two.csv").unlink()
    assert tradlife.value(folder, pd.DataFrame(ONE_OF_EACH)).policies == 4


@pytest.mark.slow
def test_every_command_takes_it(cli, folder):
    bel = by_arguments(folder).bel
    assert "two.csv: no problems in 2 policies" in cli("check", folder).out
    assert [r["regime"] for r in cli("compare", folder, "--regime", "cnsf", "--json").json["regimes"]] == [
        "solvency2-2027",
        "cnsf",
    ]
    assert cli("sensitivity", folder, "--json").json["sensitivities"][0]["bel"] == agrees(bel)
    assert cli("simulate", folder, "--simulations", 20_000, "--json").json["record"]["policies_valued"] == 2
    assert f"{bel:,.2f}" in cli("trace", folder, "bel(0)", "--depth", 0).out
    assert "no policy 'E1'" in cli("export", folder, "--policy", "E1", "-o", folder / "r.xlsx").err


def test_working_copy_is_valued_with_its_own_model_and_regime(cli, tmp_path):
    cli("init", work := tmp_path / "work")
    before = cli("run", work, "--json").json
    assert before["record"]["model"] | {"sha256": 0} == {
        "edited": False,
        "release": tradlife.__version__,
        "edits": [],
        "sha256": 0,
    }
    regime_file(work, 'base = "solvency2"\n[risk_margin]\ncoc_rate = 0.03', "regime.toml")
    assert tradlife.value(work).risk_margin == agrees(before["risk_margin"] / 2)


def test_edited_model_beside_the_workbook_gets_a_notice_unless_it_is_used(cli, book, edited_model, live):
    model = edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * 0.5")
    notice = "the model edited beside book.xlsx has edits to Assumptions.lapse_rate_be, but this run uses the shipped"
    assert notice in cli("check", book).err and any(notice in text for text in tradlife.value(book).notices)
    with pytest.warns(tradlife.Notice, match=notice):
        live(book)
    assert "beside" not in cli("check", book, "--model", model).err
    edited_model("Assumptions", "* Sensitivity.lapse * 0.5", "* Sensitivity.lapse")
    assert "beside" not in cli("check", book).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('book = "none.xlsx"', "run.toml: book is 'none.xlsx', but there is no "),
        ('book = "book.xlsx"\npolices = "p.csv"', "polices is not a key of this file; did you mean policies?"),
        ('book = "book.xlsx"\n[report]\nx = 1', "report is not a key of this file"),
        ('book = "book.xlsx"\nregime = "solvency3"', "nor is it one of cnsf"),
        ('book = "C:\\Users\\book.xlsx"', "Write a path with forward slashes, or in single quotes"),
        ('book = "data\\new.xlsx"', "a backslash has made a control character"),
        ('book = "book.xlsx"\nmodel = ""', "names nothing"),
        ('book = "book.xlsx"\nscenario = "two"', "scenario is 'two'"),
        ('book = "book.xlsx"\ndate = "31/12/2026"', "write it as 2026-12-31"),
        ('book = "book.xlsx"\ndate = "2026-12-31"', "date is 2026-12-31, but that of the book is 2026-09-30"),
        ('book = "book.xlsx"\ncurrency = "euros"', "not a code of three letters"),
        ('base = "solvency2"', "this is not a run file"),
        ("book = book.xlsx", "Put text in straight double quotes"),
        ('format = 2\nbook = "book.xlsx"', "format is 2"),
        ('format = "1"\nbook = "book.xlsx"', "reads format 1; write it without quotes"),
        ('book = "book.xlsx"\nufr = 0.033', "run.toml: it has ufr for a curve file, but no curve is named"),
        (None, "this folder has no run.toml, so name a workbook or a run file. It has book.xlsx"),
    ],
)
def test_bad_run_file_names_its_key_and_the_cause(cli, tmp_path, text, message):
    save(tmp_path / "book.xlsx", format_2())
    if text:
        (tmp_path / "run.toml").write_text(text)
    outcome = cli("check", tmp_path)
    assert outcome.code == 2 and message in outcome.err


def test_edited_regime_beside_the_workbook_gets_a_notice_unless_it_is_used(cli, book, tmp_path):
    own = regime_file(tmp_path, 'base = "solvency2"\nshocks.mortality = 0.15\nshocks.longevity = 0.3', "regime.toml")
    assert (
        "regime.toml beside the workbook sets shocks.longevity, but this run uses solvency2" in cli("check", book).err
    )
    for regime in (own, regime_file(tmp_path, 'base = "regime.toml"\nshocks.longevity = 0.1')):
        assert "beside" not in cli("check", book, "--regime", regime).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('book = "my\xa0book.xlsx"', "which has a non-breaking space (U+00A0), and no file has that name"),
        ('book = "book.xlsx\u200b"', "which has a zero width space (U+200B)"),
        ('book = "book.xlsx\t"', "which has a tab (U+0009)"),
        ('book = "book.xlsx"\nregime = "cnsf\u202f"', "which has a narrow non-breaking space (U+202F)"),
        ('book\xa0= "book.xlsx"', "at line 1, column 5 there is a non-breaking space (U+00A0)"),
        ("model = 'a\\b'\nbook =\xa0'a\\book.xlsx'", "at line 2, column 7 there is a non-breaking space (U+00A0)"),
        ('book = "book.xlsx"\xa0', "at line 1, column 19 there is a non-breaking space (U+00A0)"),
        ("book = 'a\\book.xlsx'\nscenario 2", "Expected '=' after a key"),
    ],
)
def test_character_that_cannot_be_seen_is_named_and_no_backslash_is_blamed(cli, tmp_path, book, text, message):
    (tmp_path / "run.toml").write_text(text, encoding="utf-8")
    outcome = cli("check", tmp_path)
    assert outcome.code == 2 and message in outcome.err
    assert "slash" not in outcome.err and "quotes" not in outcome.err


def test_file_whose_name_has_a_non_breaking_space_is_read(cli, tmp_path, book):
    book.rename(tmp_path / "my\xa0book.xlsx")
    (tmp_path / "run.toml").write_text('book = "my\xa0book.xlsx"', encoding="utf-8")
    assert cli("check", tmp_path, "--json").json["policies"] == 4


def test_non_breaking_space_is_named_in_a_regime_file_too(cli, tmp_path, book):
    regime = regime_file(tmp_path, 'base = "solvency2"\nshocks.longevity =\xa00.3')
    assert "line 2, column 19 there is a non-breaking space" in cli("check", book, "--regime", regime).err


def test_run_file_that_notepad_saved_as_txt_is_read_by_that_name_and_pointed_out_otherwise(cli, folder):
    saved = (folder / "run.toml").rename(folder / "run.toml.txt")
    assert cli("check", saved, "--json").json["entity"] == "Société Vie"
    for named in (folder, folder / "run.toml"):
        outcome = cli("check", named)
        assert outcome.code == 2 and "There is run.toml.txt: Notepad adds .txt" in outcome.err


def test_regime_that_notepad_saved_as_txt_is_pointed_out(cli, tmp_path, book):
    regime_file(tmp_path, 'base = "solvency2"', "mine.toml.txt")
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nregime = "mine.toml"')
    assert "Rename that file to mine.toml" in cli("check", tmp_path).err


@pytest.mark.parametrize(
    ("lines", "options", "to_take_out"),
    [
        ('curve = "c.csv"', ["--scenario", 2], "curve"),
        ("scenario = 2", ["--curve", "c.csv"], "scenario"),
        ('curve = "c.csv"\nscenario = 2', [], "curve or scenario"),
    ],
)
def test_scenario_against_a_curve_names_the_run_file(cli, tmp_path, book, monkeypatch, lines, options, to_take_out):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.csv").write_text("1,0.02\n")
    (tmp_path / "june.toml").write_text(f'book = "book.xlsx"\n{lines}')
    outcome = cli("check", "june.toml", *options)
    assert outcome.code == 2 and "june.toml: scenario 2 was asked for, but the curve c.csv replaces" in outcome.err
    assert f"take the line for {to_take_out} out" in outcome.err
