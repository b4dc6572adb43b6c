"""Policy columns that the model does not use, and words where it expects numbers."""

import pandas as pd
import pytest

import tradlife
from books import ONE_OF_EACH, TERM, save, small_book
from spreadsheets import cells
from tradlife.inputs.read_book import read_book

OWN = {"Duration": 1, "Status": "Lapsed", "PremiumPayingTerm": 5, "EscalationRate": 0.03}
NAMED = "does not use the columns Status, PremiumPayingTerm and EscalationRate"


@pytest.fixture
def own(tmp_path):
    return save(tmp_path / "own.xlsx", small_book(TERM | OWN | {"PolicyTerm": 3}))


@pytest.mark.parametrize("command", ["check", "run", "compare", "sensitivity", "simulate --simulations 10000"])
def test_command_names_the_unused_columns_once_and_its_results_keep_that(cli, own, command):
    outcome = cli(*command.split(), own, "--json")
    (notice,) = [notice for notice in outcome.json["notices"] if "Status" in notice]
    assert NAMED in notice and outcome.err.count(notice) == 1


@pytest.mark.slow
def test_trace_and_the_review_workbook_name_them_too(cli, own, tmp_path):
    assert NAMED in cli("trace", own, "--policy", "T1", "age(0)").err
    assert NAMED in cli("export", own, "--policy", "T1", "-o", tmp_path / "r.xlsx").err
    assert any(NAMED in str(text) for text in cells(tmp_path / "r.xlsx").values())


def test_column_that_an_edited_formula_reads_is_not_called_unused(cli, own, edited_model):
    model = edited_model("Policy", 'record()["SumAssured"]', 'record()["SumAssured"] * (1 + field("EscalationRate"))')
    for command in (["check"], ["trace", "--policy", "T1"]):
        said = cli(*command, own, *["age(0)"] * (len(command) > 1), "--model", model).err
        assert "does not use the columns Status and PremiumPayingTerm, so" in said


@pytest.mark.parametrize(
    ("column", "advice"),
    [
        ("MonthlyPremium", "multiply it by 12 to get AnnualPremium"),
        ("quarterly_prem", "multiply it by 4 to get AnnualPremium"),
        ("InstalmentPremium", "multiply it by the instalments in a year"),
        ("SinglePremium", "only where PremTerm is 1"),
        ("DurationM", "DurationM is not Duration, which is in whole years"),
        ("duration_mth", "divide months by 12"),
        ("IssueDate", "work out Duration from them"),
        ("PolicyStatus", "Every row is valued as in force"),
    ],
)
def test_column_that_needs_working_on_is_never_just_to_be_renamed(book, column, advice):
    said = read_book(book, pd.DataFrame([TERM | {column: 1}])).notices[-1]
    assert advice in said and "give it that name" not in said


@pytest.mark.parametrize(
    ("column", "advice"),
    [
        ("PremiumPayingTerm", "if it holds PremTerm (years of premiums)"),
        ("Premium", "if it holds AnnualPremium (the actual yearly premium of one policy)"),
    ],
)
def test_column_that_may_be_a_known_one_comes_with_that_ones_meaning(book, column, advice):
    assert advice in read_book(book, pd.DataFrame([TERM | {column: 1}])).notices[-1]


def test_issue_date_is_no_mistyped_issue_age(book):
    with pytest.raises(tradlife.InputError) as raised:
        read_book(book, pd.DataFrame([TERM]).rename(columns={"IssueAge": "issue_date"}))
    (problem,) = raised.value.problems
    assert "IssueAge is missing" in problem and "work out IssueAge and Duration" in problem
    assert "mistyped" not in problem


def test_frequency_may_be_a_word(book):
    typed = ["Monthly", "quarterly", " Half-Yearly", "ANNUAL", "M", 12, "4", None, "Single"]
    found = read_book(book, pd.DataFrame([TERM | {"Policy": n, "PremFreq": word} for n, word in enumerate(typed)]))
    assert found.policies.columns["PremFreq"].tolist() == [12, 4, 2, 1, 12, 12, 4, 1, 1]
    assert found.policies.columns["PremTerm"].tolist() == [10] * 8 + [1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"PremFreq": "biannual"}, "PremFreq 'biannual' is not a number, monthly, quarterly"),
        ({"PremFreq": "S"}, "PremFreq 'S' is not a number"),
        ({"PremFreq": "single", "PremTerm": 5}, "PremFreq says single, but PremTerm is 5"),
    ],
)
def test_frequency_that_is_unclear_is_refused(book, columns, message):
    with pytest.raises(tradlife.InputError, match=rf"row 1 \(policy T1\): {message}"):
        read_book(book, pd.DataFrame([TERM | columns]))


@pytest.mark.parametrize(
    ("columns", "notice"),
    [
        ({}, "brings no premium"),
        ({"PremTerm": 1}, "a single premium, which is counted as still to come"),
        ({"PremTerm": 1, "AnnualPremium": 90_000}, "a single premium, which is counted as still to come"),
    ],
)
def test_new_annuity_says_what_becomes_of_its_premium_and_one_in_force_does_not(book, columns, notice):
    annuity = ONE_OF_EACH[3] | {"DeferPeriod": 0} | columns
    (said,) = read_book(book, pd.DataFrame([annuity | {"Duration": 0}])).notices
    assert "policy A1 has Duration 0" in said and notice in said
    assert read_book(book, pd.DataFrame([annuity])).notices == ()
