"""Whatever is done to a valid input, the outcome is a result or an input error: no traceback, and no NaN."""

import datetime
import io
import json
import os
import tempfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tradlife
from books import ONE_OF_EACH, ONE_OF_EACH_SHAPE, correlations, format_2, insurer, save, small_book
from policy_files import CSV_FILES
from tradlife.inputs.read_book import read_book
from tradlife.support import paths

EXAMPLES = int(os.environ.get("TRADLIFE_MUTATIONS", 60))
ODD_VALUES = st.sampled_from(
    [
        *(
            None,
            " ",
            "x",
            "#N/A",
            "=A1",
            "nan",
            "inf",
            "1,5",
            "1.000",
            "5%",
            "Total",
            "M",
            "TERM",
            "ANN",
            "Year",
            "Lapse",
        ),
        *(-1, -0.5, 0, 1e-300, 0.5, 1, 2, 20, 49, 70, 71, 200, 999, 1e15, 1e300, True, datetime.datetime(2020, 1, 1)),
    ]
)
PLACES = st.integers(0, 10_000)


def sound(folder, book, **options):
    with suppress(tradlife.InputError):
        json.dumps(
            tradlife.value(save(folder / "book.xlsx", book) if isinstance(book, dict) else book, **options).to_dict(),
            allow_nan=False,
        )


def full_book():
    extra = {"LifeCorr": correlations(), "LifeShocks": [["MORT", None, 0.1], ["LAPSE", "UP", 0.4]]}
    return small_book(
        PremiumWaiverCost=[[5, 0.01], [None, 0.02]], AssetCashFlows=[["Year", "CashFlow"], [3, 1000]], **extra
    )


def extract_book():
    dated = {"IssueAge": None, "DurationMonths": None, "BirthDate": "03/11/1964", "IssueDate": "20/05/2025"}
    more = [
        dated | {"MaturityDate": "2029-05-20"},
        {"BirthDate2": datetime.date(1968, 1, 1), **dated},
        {"Duration": 1.5},
        {},
    ]
    policies = [p | m | {"ST": "IF", "InstalmentPremium": 80} for p, m in zip(ONE_OF_EACH_SHAPE, more, strict=True)]
    mapping = [["Source", "Code", "Column", "Value"], ["ST", "IF", "Status", "active"], ["ST", "x", "Status", "dead"]]
    book = format_2(*policies, settings={"AgeBasis": "NEAREST", "DateFormat": "DMY"})
    return book | {"Mapping": [*mapping, ["ST", "IF", "Gen", 1], [None, None, "Segment", "INST"]]}


def changes_to(tables):
    change = st.tuples(st.sampled_from(tables), st.integers(0, 7), PLACES, PLACES, ODD_VALUES)
    return st.lists(change, min_size=1, max_size=2)


@pytest.mark.slow
@settings(max_examples=EXAMPLES)
@given(changes_to(list(full_book())))
def test_workbook_with_cells_rows_or_columns_changed(changes):
    sound_after(full_book(), changes)


@pytest.mark.slow
@settings(max_examples=EXAMPLES // 2)
@given(changes_to(["PolicyData", "Mapping", "ConstParams"]))
def test_monthly_extract_with_cells_rows_or_columns_changed(changes):
    sound_after(extract_book(), changes)


@pytest.mark.slow
@settings(max_examples=EXAMPLES // 2)
@given(changes_to(["Assets", "AssumptionTable", "ConstParams"]))
def test_holdings_and_treaty_with_cells_rows_or_columns_changed(changes):
    sound_after(insurer(Tier2=9000, TaxRate=0.2, DeferredTaxLiability=500, PriorPremiums=1000), changes)


def test_the_books_that_are_changed_are_valid_to_start_with(tmp_path):
    assert [len(read_book(save(tmp_path / "b.xlsx", book))) for book in (full_book(), extract_book())] == [4, 4]


def sound_after(book, changes):
    for name, kind, row, column, value in changes:
        if not (table := book[name]) or not table[0]:
            continue
        row, column = row % len(table), column % len(table[0])
        if kind == 0:
            del table[row]
        elif kind == 1:
            table.insert(row, list(table[row]))
        elif kind == 2:
            book[name] = [cells[:column] + cells[column + 1 :] for cells in table]
        elif kind == 3:
            del table[row:]
        else:
            table[row][column] = value
    with tempfile.TemporaryDirectory() as folder:
        sound(Path(folder), book)


def parquet():
    buffer = io.BytesIO()
    pd.DataFrame(list(ONE_OF_EACH)).to_parquet(buffer)
    return buffer.getvalue()


FILES = [
    *(
        ("policies", content)
        for content in (CSV_FILES["plain"], CSV_FILES["German"], CSV_FILES["UTF-16 with tabs"], parquet())
    ),
    ("curve", b"maturity,spot\n1,0.01\n2,0.02\n3,0.025\n"),
    ("regime", b'base = "solvency2-2027"\n[shocks]\nmortality = 0.2\ncatastrophe_by_age = { 50 = 0.1 }\n'),
    ("regime", (paths.REGIMES / "cnsf.toml").read_bytes()),
    ("book", b""),
]
ODD_BYTES = st.sampled_from([b"", b",", b";", b'"', b"\n", b"\0", b"\xff", b"-", b"9", b"e", b".", b"[", b"=", b" "])


@settings(max_examples=EXAMPLES)
@given(
    st.sampled_from(FILES),
    st.lists(st.tuples(PLACES, st.sampled_from([0, 1, 1, 9, 10_000]), ODD_BYTES), min_size=1, max_size=3),
)
@pytest.mark.slow
def test_file_with_bytes_changed(file, changes):
    with tempfile.TemporaryDirectory() as name:
        folder, (role, content) = Path(name), file
        content = bytearray(content or save(folder / "book.xlsx", small_book()).read_bytes())
        for place, length, replacement in changes:
            start = place % (len(content) + 1)
            content[start : start + length] = replacement
        (folder / "changed").write_bytes(content)
        sound(folder, **{"book": small_book(), role: folder / "changed"})
