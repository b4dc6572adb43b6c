# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""MortTable[table, sex]: one column of the workbook's MortalityTables."""

from modelx.serialize.jsonvalues import *

def _formula(table: "int | str", sex: str) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def rate(x: int) -> float:
    """The rate at age x as the workbook has it: 0 past the table's end, not a number below its start."""
    return Inputs.book().age_table(table, sex).rate(x)


def first_age() -> int:
    """The first age that has a rate."""
    return Inputs.book().age_table(table, sex).first_age


def last_age() -> int:
    """The first age with a rate of 1, else the last age that has a rate. Nobody outlives it."""
    return Inputs.book().age_table(table, sex).last_age


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")