"""An actuary's own columns of the bases, constants and tables reach formulas in every way of running."""

import datetime
import math

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

import tradlife
from books import ASSUMPTIONS, PRICING, TERM, agrees, flat_curve, rows, save, small_book
from spreadsheets import recalculate
from three_ways import assert_three_ways_agree, saved_and_run
from tradlife.inputs.read_book import read_book

POLICIES = [
    TERM | {"PolicyTerm": 2, "Duration": 0, "Region": "North"},
    TERM
    | {
        "Policy": "E1",
        "Product": "ENDW",
        "Sex": "F",
        "IssueAge": 55,
        "PolicyTerm": 1,
        "Duration": 0,
        "Region": "South",
    },
]
BY_AGE = [["Age", "M", "F"], *([age, age - 40, 2 * (age - 40)] for age in range(50, 58))]
TABLES = {
    "AssumptionTable": rows(ASSUMPTIONS | {"MedicalCost": 7}, {"Product": "ENDW", "MedicalCost": 11}),
    "ProductSpecTable": rows(PRICING | {"MedicalRuns": "Tapering"}),
    "AsmpByDuration": [["Year", "Lapse", "Tapering"], [0, 0.1, 1], [1, 0.07, 0.5]],
    "ConstParams": [["InflRate", 0.02], ["OtherAssets", 150_000], ["MedicalLoading", "25%"]],
    "Rates": [["Our tariff of medical fees"], [], *([None, *row] for row in BY_AGE)],
    "Regions": [["Region", "Factor"], ["North", 1.5], ["South", 1]],
} | flat_curve(0.03)
MEDICAL = """
def medical_pp(t):
    fee = Inputs.table("MedicalFees").loc[min(age(t), 57), sex()] * Inputs.table("Regions")["Factor"][field("Region")]
    return (field("MedicalCost") + fee) * (1 + Inputs.constant("MedicalLoading")) * by_duration("MedicalRuns").rate(t)
"""
MAINTENANCE = """
def exps_maint_pp(t):
    return premium_due(t) * field("ExpsMaintPrem") * Sensitivity.expense + exps_indexed_pp(t) + medical_pp(t)
"""


def name_fees(workbook):
    workbook.defined_names["MedicalFees"] = DefinedName("MedicalFees", attr_text="Rates!$B$3:$D$11")


def own_book(folder, name="b.xlsx", **tables):
    return save(folder / name, small_book(*POLICIES, **TABLES | tables), name_fees)


def medical_value(loading=0.25, fee_at_50=10):
    """By hand: T1 pays in two years, in the second if it neither died nor lapsed, and E1 in one."""
    term = (7 + fee_at_50 * 1.5) + (1 - 0.8 * 0.01 - 0.1) * (7 + 11 * 1.5) * 0.5 / 1.03
    return term * (1 + loading), (11 + 30) * (1 + loading)


@pytest.fixture
def edited(tmp_path, live):
    model = live(own_book(tmp_path), method="recursive")
    model.Assumptions.new_cells(formula=MEDICAL)
    model.Assumptions.exps_maint_pp.formula = MAINTENANCE
    return model


@pytest.mark.slow
def test_own_assumption_constant_and_table_give_the_same_figure_in_every_way(edited, tmp_path):
    result, plain = assert_three_ways_agree(edited, tmp_path, "T1"), tradlife.value(tmp_path / "b.xlsx")
    assert result.bel - plain.bel == agrees(sum(medical_value()))
    assert [n for n in result.notices if "MCRFloor" not in n] == []
    assert sum(name in " ".join(plain.notices) for name in ("MedicalCost", "MedicalLoading", "Regions")) == 3


@pytest.mark.slow
def test_they_are_inputs_of_the_review_workbook_which_follows_a_change_of_them(edited, tmp_path):
    review = tradlife.export(edited, "T1", tmp_path / "r.xlsx")
    workbook = openpyxl.load_workbook(review)
    assert {"MedicalCost", "MedicalLoading", "Regions_Factor_North"} <= set(workbook.defined_names)
    ((sheet, address),) = workbook.defined_names["MedicalLoading"].destinations
    workbook[sheet][address] = 0.5
    (fee,) = (cell for row in workbook["Lookups"].iter_rows(max_col=2) for cell in row if cell.value == 10)
    fee.value = 20
    workbook.save(tmp_path / "changed.xlsx")
    (found,) = recalculate([tmp_path / "changed.xlsx"], tmp_path)
    assert found["bel"] - edited.Projection[0].bel(0) == agrees(medical_value(0.5, 20)[0] - medical_value()[0])


def test_change_to_one_of_them_changes_the_records_hash_and_is_an_assumption_in_the_analysis(edited, tmp_path):
    before = saved_and_run(edited, tmp_path)
    fees = [["Our tariff"], [], *([None, *row] for row in [BY_AGE[0], [50, 20, 20], *BY_AGE[2:]])]
    constants = [*TABLES["ConstParams"][:2], ["MedicalLoading", 0.5]]
    later = own_book(tmp_path, "later.xlsx", Rates=fees, ConstParams=constants)
    change = tradlife.change(tmp_path / "b.xlsx", later, model=tmp_path / "saved")
    assert change.closing.record["inputs"]["book"]["sha256"] != before.record["inputs"]["book"]["sha256"]
    assert change.moves.loc["assumptions", "bel"] == agrees(sum(medical_value(0.5, 20)) - sum(medical_value()))
    assert change.moves["bel"].drop("assumptions").tolist() == agrees([0] * 5)


def test_values_keep_their_kinds(tmp_path):
    constants = [["Owner", " Pricing "], ["Count", 3], ["Since", datetime.datetime(2020, 1, 1)], ["Tier2", 5]]
    bases = rows(ASSUMPTIONS | {"CITable": 2}, {"Product": "ENDW", "Cap": 9, "Note": "x"})
    bands = [[None, 2030, "Word"], ["007", 1, "a"], [0.5, None, None], ["8", "2,5", "b"]]
    book = read_book(own_book(tmp_path, ConstParams=constants, AssumptionTable=bases, Bands=bands))
    assert [book.constant(name) for name, _ in constants] == ["Pricing", 3.0, datetime.datetime(2020, 1, 1), 0]
    assert book.has_constant("Owner") and not book.has_constant("Other")
    term, endowment = book.select(0), book.select(1)
    assert [type(endowment[name]) for name in ("CITable", "Cap")] == [int, float]
    assert math.isnan(term["Cap"]) and (term["Note"], endowment["Note"]) == ("", "x")
    assert book.table("Bands").fillna(-1).to_dict() == {
        2030: {"007": 1, 0.5: -1, 8: 2.5},
        "Word": {"007": "a", 0.5: "", 8: "b"},
    }


TIED = rows(ASSUMPTIONS, {"Product": "TERM", "Cost": 1}, {"Product": "TERM", "Cost": 2})
FAULTS = {
    "tie": (
        {"AssumptionTable": TIED},
        lambda b: b.select(0)["Cost"],
        "AssumptionTable row 4: Cost 2 ties with 1 in row 3",
    ),
    "in both": (
        {"ProductSpecTable": rows(PRICING | {"MedicalCost": 1})},
        lambda b: b.select(0)["MedicalCost"],
        "ProductSpecTable has a column MedicalCost too",
    ),
    "no column": ({}, lambda b: b.select(0)["MedicalCots"], "did you mean 'MedicalCost'"),
    "no constant": (
        {},
        lambda b: b.constant("MedicalLoad"),
        "which b.xlsx does not have; did you mean 'MedicalLoading'",
    ),
    "blank constant": (
        {"ConstParams": [["InflRate", 0], ["Own", None]]},
        lambda b: b.constant("Own"),
        "row 2: Own is blank",
    ),
    "twice": ({"ConstParams": [["Own", 1], ["Own", 2]]}, lambda b: b.constant("Own"), "row 2: Own is given twice"),
    "no table": ({}, lambda b: b.table("MedicalFee"), "did you mean 'MedicalFees'"),
    "same key": (
        {"T": [["K", "V"], [1, 2], [1, 3]]},
        lambda b: b.table("T"),
        "T row 3: an earlier row has the key 1 too",
    ),
    "error": ({"T": [["K", "V"], [1, "#N/A"]]}, lambda b: b.table("T"), "T row 2: V #N/A is an Excel error"),
    "one column": ({"T": [["K"], [1]]}, lambda b: b.table("T"), "T: it needs a row of headers"),
    "gap by year": (
        {"AsmpByDuration": [["Year", "Lapse", "Own"], [0, 0.1, 1], [1, 0.1, None]]},
        lambda b: b.by_duration("Own"),
        "AsmpByDuration row 3: Own is blank",
    ),
}


@pytest.mark.parametrize(("tables", "ask", "message"), FAULTS.values(), ids=FAULTS)
def test_fault_in_an_own_input_is_raised_only_when_a_formula_asks_for_it(tmp_path, tables, ask, message):
    book = read_book(own_book(tmp_path, **tables))
    with pytest.raises(tradlife.TradlifeError, match=message):
        ask(book)


def test_table_is_not_taken_from_a_workbook_that_has_changed_since_the_book_was_read(tmp_path):
    book = read_book(own_book(tmp_path))
    own_book(tmp_path, Regions=[["Region", "Factor"], ["North", 9]])
    with pytest.raises(tradlife.InputError, match="has changed since it was read"):
        book.table("Regions")
