"""Cells that are blank or 0 where that is more likely a loss than meant, and a Format that is too new."""

import pandas as pd
import pytest

import tradlife
from books import TERM, format_2, save, small_book
from tradlife.inputs.read_book import read_book

FILLED = TERM | {"Policy": None, "Duration": 3, "PolicyCount": 2, "PremFreq": 12, "AnnualPremium": 900}
FILLED |= {"PremTerm": 8, "DisabBenefit": 500, "Segment": "INST", "Gen": 1}


def notices(book, *policies):
    return read_book(book, pd.DataFrame(policies)).notices


@pytest.mark.parametrize("column", sorted(FILLED.keys() - TERM.keys()))
def test_one_blank_cell_in_a_filled_column_gets_a_notice(book, column):
    (notice,) = notices(book, *[FILLED] * 11, FILLED | {column: None})
    assert f"policy 12 has a blank {column}, though others have one" in notice


def test_blank_duration_gets_a_notice_however_many_there_are_unless_the_months_are_given(book, tmp_path):
    new = FILLED | {"Duration": None, "Product": "ENDW"}
    assert "3 policies, from 2 on, have a blank Duration" in notices(book, FILLED, new, new, new)[0]
    monthly = save(tmp_path / "m.xlsx", format_2())
    assert notices(monthly, FILLED, new | {"DurationMonths": 5}) == ()
    assert "policy 2 has a blank Duration" in notices(monthly, new | {"DurationMonths": 5}, new)[0]


def test_column_that_only_some_policies_use_gets_no_notice(book):
    plain, pension = FILLED | {"DisabBenefit": None}, {"Product": "ANN", "PremFreq": None, "AnnualPremium": None}
    assert notices(book, FILLED, plain, plain, plain | pension | {"PremTerm": None}) == ()


def test_premium_with_no_benefit_gets_a_notice(book):
    (notice,) = notices(book, FILLED | {"SumAssured": 0}, FILLED | {"SumAssured": 0, "DisabBenefit": 0})
    assert "policy 2 has a premium but no benefit" in notice


def test_second_age_of_0_without_a_second_sex_is_a_single_life(tmp_path):
    assert not read_book(save(tmp_path / "b.xlsx", format_2(TERM | {"IssueAge2": 0}))).is_given("Sex2")


@pytest.mark.parametrize("format", [4, "4", 2.5, 30])
def test_workbook_of_a_later_format_is_refused_by_itself(cli, tmp_path, format):
    book = save(tmp_path / "b.xlsx", format_2(TERM | {"Product": "UL"}, settings={"Format": format}))
    outcome = cli("run", book)
    assert outcome.code == 2 and "Product" not in outcome.err
    assert f"b.xlsx, ConstParams row 4: Format is {format}, but tradlife {tradlife.__version__} reads" in outcome.err


@pytest.mark.parametrize("format", [1, "A4"])
def test_format_1_or_a_constant_of_the_users_own_by_that_name_is_read_as_before(tmp_path, format):
    assert read_book(save(tmp_path / "b.xlsx", small_book(ConstParams=[["Format", format]]))).settings.format == 1
