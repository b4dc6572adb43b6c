"""Parquet as databases and clusters write it."""

from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, TERM, agrees, rows, save, small_book
from policy_files import content
from tradlife.inputs.read_book import read_book

POLICIES = pd.DataFrame(ONE_OF_EACH)


@pytest.mark.parametrize(
    "key", [pa.array([Decimal(2)], pa.decimal128(38, scale)) for scale in (0, 3, 10)] + [[b"2"], ["2.0000000000"]]
)
def test_key_of_any_type_picks_its_basis(tmp_path, key):
    bases = rows(ASSUMPTIONS, {"PolType": 2, "MortFactor": 3})
    book = save(tmp_path / "b.xlsx", small_book(AssumptionTable=bases))
    table = pa.Table.from_pylist([TERM | {"Product": b"TERM", "Policy": Decimal("70.000")}])
    parquet.write_table(table.append_column("PolType", [key]), tmp_path / "p.parquet")
    found = read_book(book, tmp_path / "p.parquet").select(0)
    assert (found["MortFactor"], found["Product"], found["Policy"]) == (3, "TERM", "70")


@pytest.fixture
def parts(tmp_path):
    folder = tmp_path / "extract"
    folder.mkdir()
    for number, part in enumerate((POLICIES[:0], POLICIES[:1], POLICIES[1:].iloc[:, ::-1])):
        part.to_parquet(folder / f"part-{number}.parquet")
    for name in ("_SUCCESS", ".part-0.parquet.crc"):
        (folder / name).touch()
    return folder


def test_folder_of_parts_is_one_table_whose_hash_follows_every_part(book, parts):
    assert content(book, parts) == content(book)
    before = read_book(book, parts).sources["policies"].sha256
    POLICIES[:1].assign(SumAssured=1).to_parquet(parts / "part-1.parquet")
    assert read_book(book, parts).sources["policies"].sha256 != before


def test_partitions_give_their_columns(book, tmp_path, live):
    POLICIES.to_parquet(tmp_path / "extract", partition_cols=["Product", "Segment"])
    expected = tradlife.value(book)
    assert tradlife.value(book, tmp_path / "extract").scr.lapse_mass == agrees(expected.scr.lapse_mass)
    assert live(book, tmp_path / "extract").Portfolio.bel(0) == agrees(expected.bel)


def test_nothing_is_written_into_the_folder(cli, book, parts):
    assert "is an input" in cli("run", book, "--policies", parts, "--per-policy", parts / "each.parquet").err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda f: POLICIES[1:].assign(Sex=[*"FXM"]).to_parquet(f / "part-2.parquet"),
            r"extract part-2.parquet row 2 \(policy E1\): Sex 'X'",
        ),
        (
            lambda f: POLICIES[2:3].to_parquet(f / "part-3.parquet"),
            "part-3.parquet row 1 .* already in part-2.parquet row 2",
        ),
        (
            lambda f: POLICIES.drop(columns="Duration").to_parquet(f / "part-2.parquet"),
            "only one of part-0.parquet and part-2.parquet has Duration",
        ),
        (lambda f: (f / "more.csv").write_text("Policy"), "Parquet files only, and more.csv is not one"),
        (
            lambda f: (f / "part-1.parquet").write_bytes(b"PAR1 cut"),
            "extract, part-1.parquet: the Parquet file is damaged",
        ),
        (lambda f: (f / "_delta_log").mkdir(), "is a Delta table"),
        (lambda f: [part.unlink() for part in f.glob("part*")], "it has no Parquet files"),
        (lambda f: [part.unlink() for part in f.glob("part-[12]*")], "the book is empty"),
    ],
)
def test_fault_in_a_folder_names_the_part(book, parts, change, message):
    change(parts)
    with pytest.raises(tradlife.InputError, match=message):
        read_book(book, parts)
