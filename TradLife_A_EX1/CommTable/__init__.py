# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""CommTable[sex, int_rate, table]: commutation functions, with deaths paid at the end of the year."""

from modelx.serialize.jsonvalues import *

def _formula(sex: str, int_rate: float, table: "int | str") -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def qx(x: int) -> float:
    """The chance of dying between ages x and x + 1: 1 from the table's last age on."""
    return 1.0 if x >= last_age() else MortTable[table, sex].rate(x)


def last_age() -> int:
    """The last age of the mortality table."""
    return MortTable[table, sex].last_age()


def lx(x: int) -> float:
    """Survivors at age x, out of 100,000 at the table's first age."""
    return 100_000.0 if x <= MortTable[table, sex].first_age() else lx(x - 1) * (1 - qx(x - 1))


def Dx(x: int) -> float:
    """Survivors discounted to age 0: l(x) v^x."""
    return lx(x) / (1 + int_rate) ** x


def Cx(x: int) -> float:
    """Deaths discounted to age 0: l(x) q(x) v^(x + 1)."""
    return Dx(x) * qx(x) / (1 + int_rate)


def Nx(x: int) -> float:
    """The sum of Dx from age x on."""
    return 0.0 if x > last_age() else Dx(x) + Nx(x + 1)


def Mx(x: int) -> float:
    """The sum of Cx from age x on."""
    return 0.0 if x > last_age() else Cx(x) + Mx(x + 1)


def life_annuity_due(x: int) -> float:
    """The value at age x of 1 at the start of each year for life: N(x) / D(x)."""
    return ops.ratio(Nx(x), Dx(x))


def life_assurance(x: int) -> float:
    """The value at age x of 1 at the end of the year of death: M(x) / D(x)."""
    return ops.ratio(Mx(x), Dx(x))


# ---------------------------------------------------------------------------
# References

MortTable = ("Interface", ("..", "MortTable"), "absolute")