# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What-if changes to the best estimate. Contract premiums and cash values do not move with them.

mortality, lapse, expense    factors on the rates and on expenses other than commission
rates                        added to every forward rate
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# References

mortality = 1.0

lapse = 1.0

expense = 1.0

rates = 0.0