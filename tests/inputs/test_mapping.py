"""An extract read as it comes: Mapping, Status, and the rows reconciled."""

import csv
import subprocess
import sys
from pathlib import Path

import lifelib
import pandas as pd
import pytest

import tradlife
from books import ROOT, TERM, agrees, format_2, load, save, small_book
from spreadsheets import cells
from tradlife.inputs.extracts import table_file
from tradlife.inputs.read_book import read_book
from tradlife.support import paths

HEADER = ["Source", "Code", "Column", "Value"]
MAPPING = [
    *(
        ["NO", None, "Policy"],
        ["AGE", None, "IssueAge"],
        ["COVER", None, "SumAssured"],
        ["Duration", None, "DurationMonths"],
    ),
    *(["PLAN", "MPD", "Product", "TERM"], ["PLAN", "MPD", "PolType", 2], ["PLAN", "MPD", "LoanRate", 0.05]),
    *(["PLAN", "LTA", "Product", "TERM"], ["Sex", 1, "Sex", "M"], ["Sex", 2, "Sex", "F"]),
    *(["ST", "(blank)", "Status", "in force"], ["ST", "L", "Status", "lapsed"], ["ST", "D", "Status", "dead"]),
    *([None, None, "PolicyTerm", 10], [None, None, "AnnualPremium", 500]),
]
ROW = {"NO": "007", "PLAN": "mpd", "Sex": "01", "AGE": 55, "COVER": 1000, "Duration": 14, "ST": None}


def read(folder, *extract, more=()):
    pd.DataFrame(extract).to_csv(folder / "extract.csv", index=False)
    book = save(folder / "b.xlsx", format_2(PolicyData=None, Mapping=[HEADER, *MAPPING, *more]))
    return read_book(book, folder / "extract.csv")


def test_names_and_codes_become_ours_and_one_code_sets_several_columns(tmp_path):
    found = read(tmp_path, ROW, ROW | {"NO": "8", "PLAN": "LTA", "Sex": 2})
    expected = {"Policy": "007", "Product": "TERM", "PolType": 2, "LoanRate": 0.05, "Sex": "M", "DurationMonths": 14}
    assert {name: found.select(0)[name] for name in expected} == expected
    assert [found.select(1)[name] for name in ("Sex", "HasLoanRate", "PolicyTerm")] == ["F", False, 10]
    assert found.notices == () and list(found.column("plan")[1]) == ["mpd", "LTA"]


def test_a_policys_own_value_comes_before_its_codes_and_the_constant(tmp_path):
    found = read(tmp_path, ROW | {"LoanRate": 0.02, "PolicyTerm": 7}, ROW | {"NO": "8"})
    assert [found.policies.columns[name].tolist() for name in ("LoanRate", "PolicyTerm")] == [[0.02, 0.05], [7, 10]]
    assert found.notices == (
        "extract.csv: from row 2, a policy's own LoanRate is used, and not the one that its code sets",
    )


def test_unmapped_codes_are_listed_once_with_their_counts_over_the_whole_file(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_BATCH_ROWS", 3)
    plans = ["MPD", "XA", "YB", "XA", "XA", "LTA"]
    extract = [ROW | {"NO": n, "PLAN": plan} for n, plan in enumerate(plans)]
    with pytest.raises(tradlife.InputError) as raised:
        read(tmp_path, *extract, ROW | {"PLAN": "OLD", "ST": "L"}, ROW | {"NO": "s", "ST": "Z"})
    assert sorted(raised.value.problems) == [
        "extract.csv, from row 3: Mapping has no row for PLAN XA (3 rows) and YB (1 row)",
        "extract.csv, from row 9: Mapping has no row for ST Z (1 row)",
    ]


@pytest.mark.parametrize(
    ("row", "more", "message"),
    [
        ({k: v for k, v in ROW.items() if k != "ST"}, [], "Mapping reads ST, but the columns are NO, PLAN"),
        (ROW | {"IssueAge": 50}, [], "Mapping renames AGE to IssueAge, but there is such a column already"),
        (ROW, [["Sex", 1, "PolType", 3]], "row 2: its codes set PolType to both 2 and, by Sex, 3"),
        (ROW, [["PLAN", "MPD", "PolType", 1]], "Mapping row 17: an earlier row gives PolType from the same place"),
        (ROW, [["PLAN", None, "Gen", 1]], "Mapping row 17: it has the Value 1, but no Code"),
        (ROW, [["PLAN", "MPD", None, 1]], "Mapping row 17: Column is blank"),
        (ROW, [[None, None, "PremFreqq", 12]], "PremFreqq looks like a mistyped PremFreq"),
        (ROW | {"ST": "D"}, [], "none of its 1 rows is in force"),
    ],
)
def test_fault_in_a_mapping_is_named(tmp_path, row, more, message):
    with pytest.raises(tradlife.InputError, match=message):
        read(tmp_path, row, more=more)


STATUSES = {"Active": 100, "In-Force": 200, "LAPSED": 400, "Death": 800, "lapsed": 1600, "Matured": 3200}
WITH_STATUS = [TERM | {"Policy": None, "Status": s, "SumAssured": a, "PolicyCount": 2} for s, a in STATUSES.items()]


@pytest.mark.slow
def test_rows_not_in_force_are_left_out_and_reconciled_everywhere(cli, tmp_path):
    junk = {"IssueAge": "n/a", "Sex": None}
    book = save(tmp_path / "b.xlsx", format_2(*(p | (junk if p["Status"] == "Death" else {}) for p in WITH_STATUS)))
    result = cli("run", book, "--out", tmp_path / "out", "--json").json
    assert result["bel"] == agrees(tradlife.value(book, pd.DataFrame(WITH_STATUS[:2])).bel)

    def line(count, amount):
        return {"rows": count, "sum_assured": amount, "sum_assured_times_count": 2 * amount}

    left_out = {"lapsed": line(2, 2000), "dead": line(1, 800), "matured": line(1, 3200)}
    expected = {"read": line(6, 6300), "left_out": left_out, "valued": line(2, 300)}
    assert result["record"]["rows"] == cli("check", book, "--json").json["rows"] == expected
    assert (result["record"]["policies_read"], result["record"]["policies_valued"]) == (6, 2)
    assert "Left out: lapsed 2 2,000 4,000" in " ".join(cli("check", book).out.split())
    report = cells(tmp_path / "out" / "report.xlsx")
    assert [report["Policies", f"{column}6"] for column in "ABC"] == ["Left out: lapsed", 2, 2000]


@pytest.mark.parametrize(
    ("status", "message"), [("Pending", r"Status Pending \(1 row\) is not known"), (None, "Status is blank")]
)
def test_unknown_status_is_an_error(tmp_path, status, message):
    with pytest.raises(tradlife.InputError, match=message):
        read_book(save(tmp_path / "b.xlsx", format_2(*WITH_STATUS, WITH_STATUS[0] | {"Status": status})))


def test_paid_up_policy_is_worth_one_whose_premiums_are_over(tmp_path):
    endowment = TERM | {"Product": "ENDW", "DurationMonths": 40, "PremFreq": 12, "AnnualPremium": 900}
    policies = endowment | {"Status": "Paid-up"}, endowment | {"Policy": "T2", "Status": "active", "PremTerm": 3}
    result = tradlife.value(save(tmp_path / "b.xlsx", format_2(*policies)), per_policy=True)
    assert result.cash_flows["premiums"].sum() == 0 and result.per_policy["bel"].nunique() == 1


def test_format_1_leaves_the_new_names_to_the_user_and_says_how_to_turn_them_on(tmp_path, live):
    own = {"LoanRate": 0.05, "Sex2": "F", "IssueDate": "never", "Status": "Lapsed", "DurationMonths": 7}
    constants = [["InflRate", 0.02], ["OtherAssets", 150_000], ["StepsPerYear", 12]]
    book = save(tmp_path / "own.xlsx", small_book(TERM | own, ConstParams=constants, Mapping=[HEADER, *MAPPING]))
    result, plain = tradlife.value(book, by="LoanRate"), tradlife.value(save(tmp_path / "b.xlsx", small_book(TERM)))
    assert (result.bel, result.scr, result.risk_margin) == (plain.bel, plain.scr, plain.risk_margin)
    assert sum("add Format with the value 2" in notice for notice in result.notices) == 3
    assert any("To have LoanRate, Sex2, IssueDate, Status and DurationMonths read" in n for n in result.notices)
    assert live(book).Projection[0].field("LoanRate") == 0.05


def test_format_2_book_that_uses_nothing_new_keeps_its_figures(book, tmp_path):
    same = tradlife.value(save(tmp_path / "2.xlsx", format_2(settings={"StepsPerYear": None, "ValuationDate": None})))
    assert same.runoff.equals(tradlife.value(book).runoff)


BASICLIFE = Path(lifelib.__file__).parent / "libraries" / "basiclife"


@pytest.mark.parametrize(
    ("model", "more"),
    [
        ("BasicTerm_S", [["point_id", None, "Policy"]]),
        pytest.param("BasicTerm_SE", [], marks=pytest.mark.slow),
        pytest.param(
            "BasicTermASL_ME",
            [["payment_freq", None, "PremFreq"], ["payment_term", None, "PremTerm"]],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_lifelibs_model_points_run_as_they_are(tmp_path, model, more):
    mapping = [HEADER, ["age_at_entry", None, "IssueAge"], [None, None, "Product", "TERM"], *more]
    tables = load(paths.INSURER / "book.xlsx") | {"Mapping": mapping}
    tables["ConstParams"].append(["ValuationDate", "2021-12-31"])
    points = BASICLIFE / model / "model_point_table.xlsx"
    result, theirs = tradlife.value(save(tmp_path / "b.xlsx", tables), points), pd.read_excel(points)
    assert result.policies == 10_000 and result.runoff["in_force"][0] == theirs["policy_count"].sum()
    assert result.record["rows"]["valued"]["sum_assured"] == theirs["sum_assured"].sum()


def test_second_sample_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_insurer.py", tmp_path], check=True)
    assert load(tmp_path / "book.xlsx") == load(paths.INSURER / "book.xlsx")
    files = sorted(paths.INSURER.glob("*.csv"))
    assert len(files) == 5 and all(file.read_text() == (tmp_path / file.name).read_text() for file in files)


@pytest.mark.parametrize("date", ["2026-06-30", "2026-09-30"])
def test_init_gives_the_second_sample_whose_extracts_tie_back(cli, tmp_path, date):
    assert cli("init", tmp_path, "--sample", "insurer").code == 0
    extract = tmp_path / f"extract_{date}.csv"
    checked = cli("check", tmp_path / "book.xlsx", "--policies", extract, "--json").json
    in_force = [row for row in csv.DictReader(extract.read_text().splitlines()) if row["STAT_CD"] == "IF"]
    assert (checked["valuation_date"], checked["policies"]) == (date, len(in_force))
    assert checked["rows"]["valued"]["sum_assured"] == agrees(sum(float(row["CURR_BEN"]) for row in in_force))
    assert set(checked["rows"]["left_out"]) == {"lapsed", "surrendered", "dead", "matured"}


def test_amounts_that_the_whole_file_and_its_parts_read_differently_are_an_error(tmp_path):
    """Only the row that is left out shows that 1.500 has a thousands separator."""
    policies = [TERM | {"Status": "active", "SumAssured": "1.500"}, TERM | {"Status": "dead", "SumAssured": "2.000,50"}]
    pd.DataFrame(policies).to_csv(tmp_path / "p.csv", index=False)
    with pytest.raises(
        tradlife.InputError, match=r"adds up to 3,500\.50, but that of the rows valued and left out to 2,002"
    ):
        read_book(save(tmp_path / "b.xlsx", format_2()), tmp_path / "p.csv")
