"""Excel refuses to open a workbook with a name that it could take for a reference."""

import io

import openpyxl
import pytest

from tradlife.outputs.excel.sheets import Workbook


def names_in_file(*wanted):
    workbook = Workbook("Names")
    workbook.sheet("Inputs", "Inputs")
    for name in wanted:
        workbook.define(name, "Inputs!$A$1")
    return set(openpyxl.load_workbook(io.BytesIO(workbook.content())).defined_names)


@pytest.mark.parametrize("name", ["C1_Loading", "R2D2", "r1c1_x", "RC3_rate", "Q4_Loading", "XFD9", "c", "RC", "True"])
def test_name_that_starts_like_a_reference_gets_a_prefix(name):
    assert names_in_file(name) == {f"input_{name}"}


def test_other_names_stay_as_they_are():
    assert names_in_file("Rate1", "CoCRate", "risk_margin") == {"Rate1", "CoCRate", "risk_margin"}


def test_long_names_fit_excels_255_characters_and_stay_apart():
    assert [len(name) <= 255 for name in names_in_file("x" * 300, "x" * 301)] == [True, True]
