"""A newcomer's slips at a quarter-end each get one message that says what to mend."""

import pandas as pd
import pytest

from books import CASES, MONTHLY, TERM, format_2, save
from savers import LINKED, SHARING, savers
from tradlife import InputError
from tradlife.inputs.paths.read_paths import read_paths
from tradlife.inputs.read_book import read_book


def test_regime_that_notepad_saved_as_text_is_pointed_to(cli, book, tmp_path):
    (tmp_path / "mine.toml.txt").write_text('base = "solvency2"')
    outcome = cli("check", book, "--regime", tmp_path / "mine.toml")
    assert outcome.code == 2 and "There is mine.toml.txt: Notepad adds .txt" in outcome.err


@pytest.mark.parametrize(
    ("line", "advice"),
    [("paths = 1,000", "nothing between its thousands"), ('policy = "x.csv"', "did you mean policies?")],
)
def test_slip_in_a_run_file_gets_advice(cli, book, line, advice):
    book.with_name("run.toml").write_text(f'book = "book.xlsx"\n{line}')
    assert advice in cli("check", book.parent).err


@pytest.mark.parametrize(("year", "advice"), [("Year + 2026", "calendar years, such as 2027"), ("Year * 12", "months")])
def test_paths_whose_years_are_counted_in_another_way_get_one_fault(year, advice):
    with pytest.raises(InputError, match=advice) as refusal:
        read_paths(pd.read_csv(CASES / "paths.csv").eval(f"Year = {year}"))
    assert len(refusal.value.problems) == 1


@pytest.mark.parametrize(
    ("name", "columns", "is_doubted"),
    [
        ("extract_2026-06-30.csv", {}, True),
        ("IF20260831.csv", {}, True),
        ("extract_2026-09-25.csv", {}, False),
        ("extract_2026-10-02.csv", {}, False),
        ("batch_20259999.csv", {}, False),
        ("extract_2026-06-30.csv", {"ValuationDate": MONTHLY["ValuationDate"]}, False),
    ],
)
def test_extract_that_is_named_after_an_earlier_period_gets_a_notice(tmp_path, name, columns, is_doubted):
    pd.DataFrame([TERM | {"DurationMonths": 3} | columns]).to_csv(extract := tmp_path / name, index=False)
    notices = read_book(save(tmp_path / "b.xlsx", format_2()), extract).notices
    assert any("Is it an earlier extract?" in notice for notice in notices) == is_doubted


@pytest.mark.parametrize(("given", "is_doubted"), [({}, True), ({"Bonus": 0}, False), ({"Duration": 0}, False)])
def test_with_profit_policies_in_force_without_a_column_of_bonuses_get_a_notice(tmp_path, given, is_doubted):
    sharing = {name: value for name, value in SHARING.items() if name != "Bonus"} | given
    notices = read_book(save(tmp_path / "b.xlsx", savers(LINKED, sharing))).notices
    assert any("there is no column Bonus" in notice for notice in notices) == is_doubted
