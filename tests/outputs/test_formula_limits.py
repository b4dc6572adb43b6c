"""An edited formula stays within what Excel can open and work out, and stays live."""

import itertools
import re

import pytest

import tradlife
from books import TERM, agrees, save, small_book
from spreadsheets import assert_same, cells, changed, recalculate
from tradlife.outputs.excel.formulas import formula_text
from tradlife.outputs.excel.symbolic.expression import reference

LARGE = '''def surr_benefit(t):
    """Too long, too deep, with too many arguments, and doubling in size with each line."""
    long = sum(sum_assured(t) / (1000 + n) for n in range(900)) / 1000
    deep = cash_value(t)
    for n in range(80):
        deep = ops.maximum(deep, sum_assured(t) * n / 10_000)
    wide = max(sum_assured(t) / (100 + n) for n in range(300))
    doubled = sum_assured(t) / 1e6
    for _ in range(40):
        doubled = doubled * (1 - doubled)
    return long + deep + wide + doubled
'''


def levels(formula):
    return max(itertools.accumulate({"(": 1, ")": -1}.get(letter, 0) for letter in formula))


@pytest.mark.slow
def test_formula_too_large_for_a_cell_is_split_and_follows_its_inputs(tmp_path, live):
    model = live(save(tmp_path / "b.xlsx", small_book(TERM | {"PolicyTerm": 2})), method="recursive")
    model.Contract.surr_benefit.formula = LARGE
    review = tradlife.export(model, "T1", tmp_path / "r.xlsx")
    formulas = [text for text in cells(review, formulas=True).values() if str(text).startswith("=")]
    assert max(map(len, formulas)) <= 8192 and max(map(levels, formulas)) <= 64
    assert max(flat.count(",") for text in formulas for flat in re.split("[()]", text)) < 255
    found, larger = recalculate([review, changed(review, tmp_path / "c.xlsx", {"SumAssured": 250_000})], tmp_path)
    assert_same(found, cells(review))
    model.Inputs.book_file = str(save(tmp_path / "b.xlsx", small_book(TERM | {"PolicyTerm": 2, "SumAssured": 250_000})))
    assert larger["pv_net_cf"] == agrees(model.Projection[0].pv_net_cf(0))


@pytest.mark.parametrize(
    ("base", "exponent", "text"),
    [
        (reference("A1", 0.9, False), reference("B1", 0, True), "IF(B1=0,1,A1^B1)"),
        (reference("A1", 0, True), reference("B1", 2.0, False), "IF(B1=0,1,A1^B1)"),
        (reference("A1", 0, True), 0, "IF(0=0,1,A1^0)"),
        (reference("A1", 0.9, False), reference("B1", 3, True), "A1^B1"),
        (1.05, reference("B1", 0.0, False), "1.05^B1"),
    ],
)
def test_power_is_guarded_wherever_it_could_be_zero_to_the_zero(base, exponent, text):
    """LibreOffice gives 1 for 0^0, as Python does, so only the text can show that Excel will too."""
    assert formula_text(base**exponent, str) == text
