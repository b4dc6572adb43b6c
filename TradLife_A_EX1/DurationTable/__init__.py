# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""DurationTable[name]: one column of AsmpByDuration, or a constant typed in place of its name."""

from modelx.serialize.jsonvalues import *

def _formula(column: "str | float") -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def rate(y: int) -> float:
    """The rate in policy year y. The last row continues."""
    return Inputs.book().by_duration(column).rate(y)


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")