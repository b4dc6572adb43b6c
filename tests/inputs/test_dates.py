"""Dates as people have them, and the ages, durations and terms that follow from them."""

import calendar
import datetime
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import tradlife
from books import format_2, save
from tradlife.inputs.extracts import table_file
from tradlife.inputs.read_book import read_book
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

PLAIN = {"Policy": "P1", "Product": "TERM", "Sex": "M", "SumAssured": 1000}
DATED = PLAIN | {"BirthDate": date(1968, 11, 3), "IssueDate": date(2024, 2, 29), "MaturityDate": date(2034, 2, 28)}
DERIVED = {"IssueAge": 55, "DurationMonths": 32, "PolicyTerm": 10}


def derived(book, idx=0):
    return {name: book.select(idx)[name] for name in DERIVED}


def read(folder, *policies, **settings):
    return read_book(save(folder / "b.xlsx", format_2(*policies, settings=settings)))


def written(pattern, policy=DATED):
    return {name: value.strftime(pattern) if isinstance(value, date) else value for name, value in policy.items()}


@pytest.fixture
def monthly(tmp_path):
    return save(tmp_path / "book.xlsx", format_2(PolicyData=None))


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%y", "%d/%m/%y", "%Y/%m/%d", "%d%b%Y"),
        *("%d %B %Y", "%b %d, %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM", "%Y-%m-%d 00:00:00.000"),
    ],
)
def test_date_written_as_text(monthly, tmp_path, pattern):
    pd.DataFrame([written(pattern)]).to_csv(tmp_path / "p.csv", index=False)
    assert derived(read_book(monthly, tmp_path / "p.csv")) == DERIVED


@pytest.mark.parametrize(
    "convert",
    [lambda d: d, pd.Timestamp, lambda d: pd.Timestamp(d, tz="Asia/Tokyo"), lambda d: int(f"{d:%Y%m%d}")],
)
def test_date_in_parquet(monthly, tmp_path, convert):
    policy = {name: convert(value) if isinstance(value, date) else value for name, value in DATED.items()}
    pd.DataFrame([policy]).to_parquet(tmp_path / "p.parquet")
    assert derived(read_book(monthly, tmp_path / "p.parquet")) == DERIVED


@pytest.mark.parametrize(("epoch", "serial"), [(None, 45351), (CALENDAR_MAC_1904, 43889)])
def test_excel_dates_of_both_epochs_with_or_without_their_format(tmp_path, epoch, serial):
    tables = format_2(DATED, DATED | {"Policy": "P2", "IssueDate": serial})
    found = read_book(save(tmp_path / "b.xlsx", tables, epoch and (lambda book: setattr(book, "epoch", epoch))))
    assert derived(found) == derived(found, 1) == DERIVED and f"{serial} is 2024-02-29" in found.notices[0]


def test_other_names_for_dates_are_known(tmp_path):
    for birth, issue in (("DOB", "StartDate"), ("Date of birth", "inception_date")):
        names = {"BirthDate": birth, "IssueDate": issue, "MaturityDate": "Expiry Date"}
        assert derived(read(tmp_path, {names.get(name, name): value for name, value in DATED.items()})) == DERIVED


UNCLEAR = PLAIN | {"IssueAge": 55, "PolicyTerm": 10, "IssueDate": "03/04/2026"}


def test_day_and_month_are_told_from_the_whole_file_even_a_late_row_that_is_left_out(monthly, tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 2)
    policies = [UNCLEAR | {"Policy": n, "Status": "active"} for n in range(4)]
    for last, months in (("13/04/2020", 6), ("04/13/2020", 7)):
        pd.DataFrame([*policies, UNCLEAR | {"IssueDate": last, "Status": "dead"}]).to_csv(
            tmp_path / "p.csv", index=False
        )
        assert derived(read_book(monthly, tmp_path / "p.csv"))["DurationMonths"] == months


def test_dates_that_do_not_tell_need_a_date_format(tmp_path):
    with pytest.raises(tradlife.InputError, match=r"IssueDate '03/04/2026' could have the day .* give DateFormat"):
        read(tmp_path, UNCLEAR)
    for date_format, months in (("DMY", 6), ("dd/mm/yyyy", 6), ("%m/%d/%Y", 7)):
        assert derived(read(tmp_path, UNCLEAR, DateFormat=date_format))["DurationMonths"] == months


def test_bare_digits_follow_a_date_format(tmp_path):
    for pattern, date_format in (("%y%m%d", "yymmdd"), ("%d%m%Y", "ddmmyyyy")):
        assert derived(read(tmp_path, written(pattern), DateFormat=date_format)) == DERIVED


def test_two_digit_birth_year_is_never_in_the_future(tmp_path):
    born = [("01-Jan-66", "01-Jan-26"), ("01-Dec-26", "01-Dec-86"), ("01-Jan-24", "01-Jan-74")]
    policies = [PLAIN | {"Policy": b, "Product": "WL", "BirthDate": b, "IssueDate": i, "Duration": 1} for b, i in born]
    assert read(tmp_path, *policies).policies.columns["IssueAge"].tolist() == [60, 60, 50]


@pytest.mark.parametrize(
    ("columns", "settings", "expected"),
    [
        ({"IssueDate": date(2026, 9, 30), "MaturityDate": date(2036, 9, 30)}, {}, (57, 1, 10)),
        ({"IssueDate": date(2026, 10, 1), "MaturityDate": date(2036, 9, 30)}, {}, (57, 0, 10)),
        ({"IssueDate": date(2026, 8, 31), "MaturityDate": date(2036, 8, 31)}, {}, (57, 2, 10)),
        ({"IssueDate": date(2024, 5, 2)}, {"AgeBasis": "NEAREST"}, (55, 29, 10)),
        ({"IssueDate": date(2024, 5, 3)}, {"AgeBasis": "nearest"}, (56, 29, 10)),
        ({"IssueDate": date(2021, 6, 1), "MaturityDate": date(2026, 10, 15)}, {}, (52, 60, 5)),
        ({"IssueDate": date(2021, 9, 30), "MaturityDate": None, "PolicyTerm": 5}, {}, (52, 60, 5)),
        ({"Duration": 2.54}, {}, (55, 30, 10)),
        ({"Duration": 0.01}, {}, (55, 1, 10)),
        ({"Product": "WL", "MaturityDate": "31/12/9999"}, {}, (55, 32, 16)),
    ],
)
def test_age_duration_and_term(tmp_path, columns, settings, expected):
    assert tuple(derived(read(tmp_path, DATED | columns, **settings)).values()) == expected


def test_plain_column_wins_and_a_notice_counts_the_rows_that_disagree(tmp_path):
    both = DATED | {"IssueAge": 56, "Duration": 2.6, "PolicyTerm": 10, "PremFreq": 12}
    both |= {"AnnualPremium": 100, "InstalmentPremium": 8.33}
    assert read(tmp_path, both).notices == ()
    odd = both | {"IssueAge": 58, "Duration": 5, "PolicyTerm": 12, "AnnualPremium": 110}
    found = read(tmp_path, both, odd | {"Policy": "P2"}, odd | {"Policy": "P3"})
    assert derived(found, 1) == {"IssueAge": 58, "DurationMonths": 60, "PolicyTerm": 12}
    assert found.select(1)["AnnualPremium"] == 110
    for plain, notice in zip(("IssueAge", "PolicyTerm", "Duration", "AnnualPremium"), found.notices, strict=True):
        assert f"2 policies, from P2 on, have values of {plain} and" in notice


def test_term_that_is_far_from_whole_years_gets_a_notice(tmp_path):
    assert "over a month from whole years" in read(tmp_path, DATED | {"MaturityDate": date(2034, 5, 31)}).notices[0]


def test_extract_may_carry_its_date_which_must_agree_with_the_workbooks(tmp_path):
    policy = DATED | {"ValuationDate": "30/06/2026"}
    assert derived(read(tmp_path, policy, ValuationDate=None))["DurationMonths"] == 29
    with pytest.raises(tradlife.InputError, match="it is dated 2026-06-30, but the ValuationDate in ConstParams is"):
        read(tmp_path, policy)


DEFERRED = {"Product": "ANN", "Duration": 1, "PayFreq": 1, "DeferPeriod": 5, "AnnualPremium": 1}
JOINT = {"Sex2": "F", "IssueAge2": 55, "AnnualPremium": 1}


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"BirthDate": date(2025, 1, 1)}, {}, "BirthDate 2025-01-01 is after its IssueDate, 2024-02-29"),
        ({"IssueDate": "soon"}, {}, "IssueDate 'soon' is not a date"),
        ({"IssueDate": 2024}, {}, "IssueDate 2024 is not a date"),
        ({"IssueDate": "30/02/2024"}, {}, "IssueDate '30/02/2024' is not a date: there is no such day"),
        ({"IssueDate": "02/29/2024"}, {"DateFormat": "DMY"}, "IssueDate '02/29/2024' is not a date with the day first"),
        ({"IssueDate": None, "IssueAge": 55, "PolicyTerm": 10}, {}, "it has no IssueDate, Duration or DurationMonths"),
        ({"BirthDate": None}, {}, "it has no IssueAge or BirthDate"),
        ({"MaturityDate": date(2026, 9, 29)}, {}, "its MaturityDate 2026-09-29 is before the ValuationDate"),
        ({"MaturityDate": None, "PolicyTerm": 2}, {}, "it has run 32 months, past its PolicyTerm of 2 years"),
        ({}, {"StepsPerYear": 1}, "its duration is 2.667 years, which is not whole years; for that, set StepsPerYear"),
        ({"Product": "ENDW", "LoanRate": 0.05, "AnnualPremium": 1}, {}, "LoanRate is for TERM only, and this is ENDW"),
        ({"Product": "WL", "BenefitGrowth": 0.02, "AnnualPremium": 1}, {}, "BenefitGrowth is for TERM and ANN only"),
        ({"GuaranteePeriod": 5, "AnnualPremium": 1}, {}, "GuaranteePeriod is for ANN only"),
        (JOINT | {"Product": "ANN"}, {}, "Sex2 is for TERM only"),
        ({"Sex2": "F", "AnnualPremium": 1}, {}, "it has a Sex2, but no IssueAge2 or BirthDate2"),
        ({"BirthDate2": date(1970, 1, 1)}, {}, "it has a second life's age or date of birth, but no Sex2"),
        ({"LoanRate": 0, "BenefitGrowth": 0.02, "AnnualPremium": 1}, {}, "it has both a BenefitGrowth and a LoanRate"),
        ({"LoanRate": 0.05}, {}, "premiums are still due, and with its LoanRate the model cannot price them"),
        ({"LoanRate": 5, "AnnualPremium": 1}, {}, "LoanRate 5 is outside 0 to 1; write 3% as 0.03"),
    ],
)
def test_fault_is_named_once_with_its_file_and_row(cli, tmp_path, columns, settings, message):
    outcome = cli("run", save(tmp_path / "b.xlsx", format_2(DATED | columns, settings=settings)))
    assert outcome.code == 2 and outcome.err.startswith(f"Error: b.xlsx, PolicyData row 2 (policy P1): {message}")


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        (JOINT | {"IssueAge2": 40}, {}, "(policy P1, second life): age 42 (IssueAge 40 + Duration 2) is below"),
        (
            {"BirthDate": "13/01/1969", "IssueDate": "01/13/2024"},
            {},
            "the day first, as in '13/01/1969', and the month",
        ),
        ({}, {"ValuationDate": None}, "it has an IssueDate, so ConstParams needs a ValuationDate"),
        ({}, {"ValuationDate": "03/04/2026"}, "ValuationDate '03/04/2026' could have the day or the month first"),
        ({}, {"StepsPerYear": 4}, "StepsPerYear 4 is not 1 or 12"),
        ({}, {"StepsPerYear": None, "StepPerYear": 12}, "StepPerYear looks like a mistyped StepsPerYear"),
        ({}, {"AgeBasis": "NEXT"}, "AgeBasis 'NEXT' is not LAST or NEAREST"),
        ({"LoanRte": 0.05}, {}, "LoanRte looks like a mistyped LoanRate"),
    ],
)
def test_other_fault_is_named(cli, tmp_path, columns, settings, message):
    outcome = cli("check", save(tmp_path / "b.xlsx", format_2(DATED | columns, settings=settings)))
    assert outcome.code == 2 and message in outcome.err


def months_on(start, months):
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def projected(folder, valuation, *policies):
    book = save(folder / "b.xlsx", format_2(*policies, settings={"ValuationDate": valuation}))
    return prepare(Subject(book)).plain_model().Projection


ISSUES = st.dates(date(2023, 1, 1), date(2026, 12, 31)) | st.sampled_from([date(2024, 2, 29), date(2025, 1, 31)])
DAYS_OF_2026 = st.dates(date(2026, 1, 1), date(2026, 12, 31))


@given(ISSUES, DAYS_OF_2026, st.integers(50 * 365 + 20, 60 * 365))
def test_policy_given_by_dates_equals_the_same_one_given_in_months(tmp_path, issue, valuation, days_old):
    born, endowment = issue - datetime.timedelta(days_old), PLAIN | {"Product": "ENDW", "PremFreq": 4}
    by_dates = {"BirthDate": born, "IssueDate": issue, "MaturityDate": months_on(issue, 60)}
    in_months = {"Policy": "P2", "IssueAge": sum(months_on(born, 12 * n) <= issue for n in range(1, 99))}
    in_months |= {"DurationMonths": sum(months_on(issue, n) <= valuation for n in range(99)), "PolicyTerm": 5}
    projection = projected(tmp_path, valuation, endowment | by_dates, endowment | in_months)
    assert projection[0].pv_net_cf(0) == projection[1].pv_net_cf(0)


@given(ISSUES, DAYS_OF_2026, DAYS_OF_2026, st.sampled_from([1, 2, 4, 12]))
def test_valued_on_any_two_days_no_premium_is_counted_twice_or_missed(tmp_path, issue, first, second, frequency):
    policy = PLAIN | {"IssueAge": 55, "PolicyTerm": 5, "IssueDate": issue, "PremFreq": frequency}
    due = [months_on(issue, n) for n in range(0, 60, 12 // frequency)]
    for valuation in (first, second):
        projection = projected(tmp_path, valuation, policy | {"InstalmentPremium": 12})[0]
        to_come = sum(projection.premium_due(t) for t in range(projection.proj_len() + 1))
        assert to_come == pytest.approx(12 * sum(day > valuation for day in due), rel=1e-12)


@pytest.mark.parametrize(
    ("columns", "settings", "notice"),
    [
        ({"PremTerm": 1, "PremFreq": 12, "DurationMonths": 3}, {}, "instalments are still to come"),
        ({"Product": "ANN", "DurationMonths": 3}, {}, "no PayFreq, so the pension is paid once a year"),
        ({"Product": "ANN", "Duration": 1, "PayFreq": "monthly"}, {"StepsPerYear": 1}, "but steps are yearly"),
        ({"DurationMonths": -3}, {}, "not yet issued, and valued as new business today"),
        ({"Duration": 0, "IssueDate": date(2026, 7, 1)}, {}, "used though the months are known"),
        ({"InstalmentPremium": 10}, {}, "an InstalmentPremium but no PremFreq"),
        ({"LoanRate": 0, "AnnualPremium": 1}, {}, "For level cover, leave it blank"),
        ({"Product": "ANN", "Duration": 1, "PayFreq": 1, "GuaranteePeriod": 60}, {}, "is it in months?"),
        ({"Status": "active", "Duration": 1}, {}, "no premium though some are still due, so the model prices it"),
        ({"Product": "ANN", "Duration": 1, "PayFreq": 1, "Status": "Deferred"}, {}, "is valued as in payment"),
        (DEFERRED | {"Status": "In payment"}, {}, "the pension has not started"),
        ({"VestingDate": "2040-01-01", "Duration": 1}, {}, "for one that is not, work out DeferPeriod"),
        (DATED | {"Product": "WL", "PolicyTerm": None}, {}, "whole-life cover or its pension ends then"),
    ],
)
def test_timing_that_is_seldom_meant_gets_a_notice(tmp_path, columns, settings, notice):
    (said,) = read(tmp_path, PLAIN | {"IssueAge": 55, "PolicyTerm": 10} | columns, **settings).notices
    assert notice in said
