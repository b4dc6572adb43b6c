# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Named codes for risks, lapse shocks, interest shocks and rate bases."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = [
    "LifeRiskID",
    "LapseShockID",
    "InterestShockID",
    "RateBasisID"
]

