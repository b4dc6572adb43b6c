"""Paths are read or generated for a book, or refused with their file, row and cause."""

import json
import math
import zipfile

import numpy as np
import pandas as pd
import pytest

import tradlife
from books import CASES, ROOT, rows
from guarantees import BLACK_SCHOLES, HULL_WHITE, linked_book
from tradlife import InputError
from tradlife.inputs.paths.read_paths import read_paths
from tradlife.inputs.run_file import subject_of
from tradlife.valuation.record import input_paths, run_record
from tradlife.valuation.valuation import prepare

FILE = CASES / "paths.csv"
TABLE = pd.read_csv(FILE)


def paths_of(book, paths=None, **options):
    return prepare(subject_of(book, paths=paths, **options)).paths


def plain_draws(drift=0.0, rate=0.02, years=10, count=500):
    """A set from an insurer's own generator, with equities of volatility 15% and certain rates."""
    logs = np.random.default_rng(5).normal(rate + drift - 0.15**2 / 2, 0.15, (count, years)).cumsum(axis=1)
    index = pd.MultiIndex.from_product([range(count), range(1, years + 1)], names=["Path", "Year"])
    return pd.DataFrame({"Equity": np.exp(logs).ravel()}, index).reset_index().eval(f"Deflator = exp(-{rate} * Year)")


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    return linked_book(tmp_path_factory.mktemp("linked") / "b.xlsx")


def test_file_gives_a_row_for_each_path_and_a_column_for_each_year_from_0():
    paths = read_paths(FILE)
    assert (len(paths), paths.years, paths.notices) == (8, 40, ())
    assert paths.deflator[0, :3].tolist() == [1, 0.97530991, 0.94269047] and paths.bond[0, 3] == 1.11423417
    assert paths.table().reset_index().equals(TABLE)


WITH_START = pd.concat([TABLE.query("Year == 1").assign(Year=0, Deflator=1, Equity=1, Property=1, Bond=1), TABLE])
FORMS = {
    "shuffled.csv": lambda file: TABLE.sample(frac=1, random_state=1).to_csv(file, index=False),
    "european.csv": lambda file: TABLE.to_csv(file, sep=";", decimal=",", index=False, encoding="utf-8-sig"),
    "unicode.txt": lambda file: TABLE.to_csv(file, sep="\t", index=False, encoding="utf-16"),
    "titled.csv": lambda file: file.write_text("Our scenario set\n\n" + FILE.read_text()),
    "named.csv": lambda file: TABLE.assign(Path=[f"S{9 - n}" for n in TABLE.Path]).to_csv(file, index=False),
    "trials.csv": lambda file: WITH_START.rename(columns={"Path": "TRIAL"}).to_csv(file, index=False),
    "set.xlsx": lambda file: TABLE.to_excel(file, index=False),
    "set.parquet": lambda file: TABLE.to_parquet(file),
}


@pytest.mark.parametrize("name", FORMS)
def test_any_form_of_the_file_gives_the_same_paths(tmp_path, name):
    FORMS[name](tmp_path / name)
    assert read_paths(tmp_path / name).table().reset_index().equals(TABLE)


def test_mapping_reads_another_generators_columns(tmp_path):
    theirs = TABLE.assign(Equity=TABLE.Equity * 100, Deflator=1 / TABLE.Deflator, Year=TABLE.Year * 12)
    theirs.set_axis(["Run", "Month", "Cash", "STOXX", "Property", "Bond"], axis=1).to_csv(tmp_path / "p", index=False)
    pairs = {"Run": "Path", "Month / 12": "Year", "1 / Cash": "Deflator", "STOXX / 100": "Equity"}
    mapping = rows(*({"Source": source, "Column": column, "Table": "Paths"} for source, column in pairs.items()))
    found = paths_of(linked_book(tmp_path / "b.xlsx", Mapping=mapping), tmp_path / "p")
    assert found.table().reset_index().to_numpy() == pytest.approx(TABLE.to_numpy(), rel=1e-12)
    assert not any("not used" in notice for notice in found.notices)


def changed(row, column, value, table=TABLE):
    table = table.reset_index(drop=True).astype(object)
    table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (TABLE[:-2], "p.csv: path 8 has no row for year 39 and 40. Every path needs every year from 1 to the last"),
        (TABLE.query("Year != 5"), "path 1 has no row for year 5, and 7 more of the 8 paths have gaps"),
        (pd.concat([TABLE, TABLE[41:42]]), "p.csv row 322 (path 2, year 2): an earlier row has this path and year"),
        (changed(44, "Equity", 0), "p.csv row 46 (path 2, year 5): Equity 0 is not positive"),
        (changed(3, "Deflator", -0.9), "row 5 (path 1, year 4): Deflator -0.9 is not positive"),
        (changed(3, "Bond", None), "row 5: Bond is blank"),
        (changed(3, "Bond", "nan"), "row 5: Bond 'nan' is not a number"),
        (changed(3, "Year", 3.5), "row 5: Year 3.5 is not a whole number"),
        (changed(1, "Bond", 1.1, WITH_START), "row 3 (path 2, year 0): Bond 1.1 is not 1"),
        (TABLE.assign(Equity=TABLE.Equity - 1), "look like rates or returns"),
        (TABLE.assign(Bond=TABLE.Bond * 100), "give Mapping a row for Paths from Bond / 100 to Bond"),
        (
            TABLE.assign(Equity=TABLE.Equity / TABLE.groupby("Path").Equity.shift(fill_value=1)),
            "Equity seems to hold each year's own factor",
        ),
        (TABLE.drop(columns="Deflator"), "column Deflator is missing"),
        (TABLE.drop(columns="Equity"), "p.csv: column Equity is missing, and the fund F holds that class"),
        (TABLE[:40], "it needs at least 2 paths"),
        (TABLE[:0], "it needs at least 2 paths"),
    ],
)
def test_broken_file_is_refused_with_its_place_and_cause(tmp_path, linked, table, fault):
    table.to_csv(tmp_path / "p.csv", index=False)
    with pytest.raises(InputError) as error:
        paths_of(linked, tmp_path / "p.csv")
    assert fault in str(error.value) and len(error.value.problems) == 1


@pytest.mark.parametrize(
    ("table", "notice"),
    [
        (plain_draws(), None),
        (plain_draws().assign(Property=lambda t: 1.2**t.Year), None),
        (plain_draws(drift=0.04), "fails the martingale test for Equity by over four standard errors: at year 10"),
        (
            plain_draws(rate=0.03),
            f"for Deflator by over four standard errors: at year 10, its mean is {math.e**-0.1:.4f}",
        ),
        (plain_draws(years=9), "ends at 9 years, and 1 of the 1 policies with a fund run longer, for up to 10 years"),
        (plain_draws().assign(Inflation=1), "Inflation is not used"),
    ],
)
def test_doubtful_set_gets_one_notice_and_a_sound_one_none(linked, table, notice):
    assert [notice in text for text in paths_of(linked, table).notices] == [True] * bool(notice)


def test_book_without_funds_says_that_paths_change_nothing(book):
    found = tradlife.value(book, paths=FILE)
    assert found.bel == pytest.approx(tradlife.value(book).bel, rel=1e-12)
    assert any("the paths change nothing" in notice for notice in found.notices)


@pytest.mark.parametrize(
    ("constants", "options", "fault"),
    [
        ({}, {}, "b.xlsx, ConstParams: to generate paths it needs MeanReversion, RateVolatility and EquityVolatility"),
        (HULL_WHITE | {"MeanReversion": None}, {}, "it needs MeanReversion."),
        (HULL_WHITE | {"EquityVolatility": 18}, {}, "EquityVolatility 18 is outside 0 to 1; write 18% as 0.18"),
        (HULL_WHITE | {"RateVolatility": 0.2}, {}, "it is absolute, so write 80 bp as 0.008"),
        (
            HULL_WHITE | {"EquityPropertyCorrelation": 0.8, "PropertyRateCorrelation": -0.5},
            {},
            "PropertyRateCorrelation must be from -0.12 to 0.92, and it is -0.5",
        ),
        (HULL_WHITE, {"paths": 1}, "paths is 1: give a file, or a count from 2 to 100,000"),
        (HULL_WHITE, {"paths": 10.5}, "paths is 10.5"),
        (HULL_WHITE, {"paths": True}, "paths is True"),
        (HULL_WHITE, {"seed": -1}, "seed is -1"),
    ],
)
def test_paths_are_not_generated_from_missing_or_impossible_values(tmp_path, constants, options, fault):
    with pytest.raises(InputError) as error:
        paths_of(linked_book(tmp_path / "b.xlsx", constants), **{"paths": 10} | options)
    assert fault in str(error.value)


def test_bond_index_has_the_mean_duration_of_the_funds_bonds(tmp_path):
    bonds = [{"MarketValue": 30, "ModDuration": 4, "Fund": "F"}, {"MarketValue": 15, "Maturity": 10, "Fund": "F"}]
    holdings = [{"Type": "GOV"} | bond for bond in (*bonds, {"MarketValue": 99, "ModDuration": 30})]
    found = paths_of(linked_book(tmp_path / "b.xlsx", HULL_WHITE | {"EquityVolatility": None}, holdings=holdings), 4)
    assert (found.generator.bond_term, found.classes, found.years) == (pytest.approx(6), ("bond",), 10)


def test_run_file_names_paths_and_options_override_it(tmp_path):
    linked_book(tmp_path / "b.xlsx", BLACK_SCHOLES)
    (tmp_path / "own.csv").write_bytes(FILE.read_bytes())
    (tmp_path / "run.toml").write_text('format = 1\nbook = "b.xlsx"\npaths = 40\nseed = 7\n')
    (tmp_path / "own.toml").write_text('format = 1\nbook = "b.xlsx"\npaths = "own.csv"\n')
    made = {"name": "40 paths from seed 7", "count": 40, "years": 10, "seed": 7, "constants": BLACK_SCHOLES}
    assert run_record(prepare(subject_of(tmp_path)), 1, None)["paths"] == made | {"bond_term": 1}
    assert paths_of(tmp_path, "1,000", seed=0).name == "1,000 paths from seed 0" and paths_of(tmp_path, "0") is None
    assert tmp_path / "own.csv" in input_paths(prepare(subject_of(tmp_path / "own.toml")))
    with pytest.warns(tradlife.Notice, match="seed 7 is not used, because no paths are generated"):
        assert len(paths_of(tmp_path, FILE)) == 8


def test_check_reads_the_paths(cli, linked):
    assert "Paths: 40 paths from seed 3, 10 years" in cli("check", linked, "--paths", 40, "--seed", 3).out
    found = cli("check", linked, "--paths", FILE, "--json").json
    assert (found["paths"]["count"], found["paths"]["years"]) == (8, 40)


def test_live_model_has_the_paths_of_a_run_whatever_its_what_ifs(live, linked):
    model, of_run = live(linked, paths=12, seed=4), paths_of(linked, 12, seed=4)
    model.Sensitivity.rates = 0.01
    assert model.Inputs.path_set().table().equals(of_run.table())
    model.Inputs.seed = 5
    assert model.Inputs.path_set().name == "12 paths from seed 5"


def test_saved_model_names_its_paths_from_its_own_folder_and_is_not_edited(tmp_path, live, cli):
    (tmp_path / "own.csv").write_bytes(FILE.read_bytes())
    book = linked_book(tmp_path / "b.xlsx")
    live(book, paths=tmp_path / "own.csv").write(tmp_path / "saved")
    assert '\npaths = "own.csv"' in (tmp_path / "saved/Inputs/__init__.py").read_text()
    found = cli("run", book, "--model", tmp_path / "saved", "--json")
    assert "saved with paths = 'own.csv'" in found.err and not found.json["record"]["model"]["edited"]


def test_model_of_an_earlier_release_refuses_paths(tmp_path, book):
    zipfile.ZipFile(ROOT / "data/releases/0.2.0.zip").extractall(tmp_path / "old")
    for call in (tradlife.value, tradlife.open_model):
        with pytest.raises(InputError, match="the run has paths, and this model has no cells for that"):
            call(book, paths=FILE, model=tmp_path / "old")


@pytest.mark.slow
def test_out_keeps_generated_paths_that_give_the_same_figures(tmp_path, cli, linked):
    kept = tmp_path / "generated_paths.csv"
    first = cli("run", linked, "--paths", 100, "--out", tmp_path, "--json").json
    again = cli("run", linked, "--paths", kept, "--out", tmp_path, "--json")
    assert read_paths(kept).table().equals(paths_of(linked, 100).table()) and "earlier run" not in again.err
    assert again.json | {"record": None} == first | {"record": None}
    assert json.loads((tmp_path / "results.json").read_text())["record"]["inputs"]["paths"]["file"] == kept.name


def test_too_few_paths_get_a_notice_and_no_martingale_test(tmp_path):
    (notice,) = paths_of(linked_book(tmp_path / "b.xlsx"), 2).notices
    assert "2 paths are too few for the time value or its standard error" in notice
