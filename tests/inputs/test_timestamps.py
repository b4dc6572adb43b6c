"""Dates that databases and Parquet files give with a time of day, or as a filler."""

import datetime

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import tradlife
from books import BOND, TERM, format_2, insurer, save
from tradlife.inputs.read_book import read_book
from tradlife.tabular.dates import DateReader

DATED = {"Product": "WL", "Sex": "M", "SumAssured": 1000, "BirthDate": "1970-03-01", "IssueDate": "2024-10-01"}


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "b.xlsx", format_2(PolicyData=None))


def from_parquet(book, name, cells, kind, **options):
    columns = {key: [value] * len(cells) for key, value in DATED.items()} | {name: pa.array(cells, kind)}
    parquet.write_table(pa.table(columns), book.with_name("p.parquet"), store_schema=False, **options)
    return read_book(book, book.with_name("p.parquet"))


@pytest.mark.parametrize(
    "text",
    [
        "2026-09-30-00.00.00.000000",
        "2026-09-30-14.25.59",
        "30-SEP-26 12.00.00.000000 AM",
        "30-SEP-2026 03.15.00.000000000 PM +01:00",
        "30-SEP-26 12.00.00.000000000 AM EUROPE/LONDON",
        "30.09.26 00:00:00,000000000",
        "2026-09-30 00:00:00+02",
        "2026-09-30 00:00:00.123456-05",
        "2026-09-30 00:00:00+05:30",
        "2026-09-30T00:00:00+0200",
        "2026-09-30 00:00:00 CEST",
        "2026-09-30 00:00:00.0000000 +02:00",
        "30SEP2026:00:00:00",
        "30. 09. 2026",
        "30.09.26",
    ],
)
def test_timestamp_of_a_database_gives_its_day(text):
    year, month, day = DateReader("DMY").read(text)
    assert (year % 100, month, day) == (26, 9, 30)


@pytest.mark.parametrize("text", ["0001-01-01", "0001-01-01-00.00.00.000000", "01/01/0001", "infinity", "-infinity"])
def test_databases_filler_is_no_date(text):
    assert DateReader().read(text) is None


@pytest.mark.parametrize(
    ("cell", "kind", "options"),
    [
        (datetime.date(1, 1, 1), pa.date32(), {}),
        (datetime.datetime(1, 1, 1), pa.timestamp("us"), {}),
        (datetime.datetime(1, 1, 1), pa.timestamp("us"), {"use_deprecated_int96_timestamps": True}),
        (datetime.datetime(9999, 12, 31), pa.timestamp("us"), {"use_deprecated_int96_timestamps": True}),
        (datetime.datetime(9999, 12, 31, 23), pa.timestamp("us", "UTC"), {}),
    ],
)
def test_filler_in_parquet_leaves_whole_life_cover_without_an_end(book, cell, kind, options):
    end = cell.replace(year=2034, month=10, day=1)
    found = from_parquet(book, "MaturityDate", [cell, end], kind, **options)
    assert found.policies.columns["PolicyTerm"].tolist() == [71 - 54, 10]


def test_lowest_date_in_parquet_is_no_date_of_issue_and_no_early_year_gets_a_century(book):
    with pytest.raises(tradlife.InputError, match="it has no IssueDate"):
        from_parquet(book, "IssueDate", [datetime.date(1, 1, 1)], pa.date32())
    with pytest.raises(tradlife.InputError, match="is not a date from 1880 to 2200"):
        from_parquet(book, "IssueDate", [datetime.date(24, 10, 1)], pa.date32())


ISSUES, MONTHS = ["2024-10-01", "2026-01-01", "2026-07-01"], [24, 9, 3]
"""A day earlier, each would have begun one more month by the end of September."""


@pytest.mark.parametrize("zone", ["Europe/Rome", "Europe/London", "Asia/Kolkata", "Australia/Sydney", "America/Lima"])
@pytest.mark.parametrize("form", ["UTC", "INT96", "own zone", "text"])
def test_local_midnights_keep_their_day_however_they_are_stored(book, zone, form):
    moments = pd.to_datetime(ISSUES).tz_localize(zone).tz_convert("UTC")
    cells = [moment.strftime("%Y-%m-%d %H:%M:%S+00") for moment in moments] if form == "text" else list(moments)
    kind = pa.string() if form == "text" else pa.timestamp("us", zone if form == "own zone" else "UTC")
    if form == "own zone":
        found = read_book(book, pd.DataFrame([DATED] * 3).assign(IssueDate=moments.tz_convert(zone)))
    else:
        found = from_parquet(book, "IssueDate", cells, kind, use_deprecated_int96_timestamps=form == "INT96")
    assert found.policies.columns["DurationMonths"].tolist() == MONTHS
    assert any("local midnights" in n for n in found.notices) == (form != "own zone" and zone != "America/Lima")


@pytest.mark.parametrize("times", [["12:00Z"] * 3, ["23:59:59"] * 3, ["09:00Z", "14:30Z", "22:00Z"], ["17:00"] * 3])
def test_real_times_of_day_move_no_date(book, times):
    days = ["2024-09-30", "2025-12-31", "2026-06-30"]
    issues = [f"{day} {time}" for day, time in zip(days, times, strict=True)]
    found = read_book(book, pd.DataFrame([DATED] * 3).assign(IssueDate=issues))
    assert found.policies.columns["DurationMonths"].tolist() == [months + 1 for months in MONTHS]


def test_dates_of_an_extract_and_of_holdings_are_local_midnights_too(tmp_path):
    book = save(tmp_path / "b.xlsx", insurer(TERM | {"ValuationDate": "2026-09-29T22:00:00Z"}, holdings=None))
    bond = BOND | {"Maturity": None, "MaturityDate": "2030-09-29 22:00:00", "ValuationDate": "2026-09-29T22:00:00Z"}
    assert read_book(book, asset_file=pd.DataFrame([bond])).holding("B1", "Maturity") == 4


def test_months_last_day_stays_the_valuation_date_whatever_its_time(tmp_path):
    stamp = {"ValuationDate": "2026-09-30T17:00:00Z"}
    book = read_book(save(tmp_path / "b.xlsx", insurer(TERM | stamp, holdings=[BOND | stamp], ValuationDate=None)))
    assert book.settings.valuation_date == book.holdings.date == datetime.date(2026, 9, 30)
