# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""A life insurer's capital model. Start at Projection[0] for a policy, or at Portfolio for the book.

"A path through the model" in docs/spyder.md lists the cells from one policy's mortality to the ratio, and then
those that savings business adds.

To read a formula:

ops.where, ops.minimum, ops.maximum    are Excel's IF, MIN and MAX. ops.ratio(a, b) is a / b, or 0 where b is 0
ops.each(Space, x), ops.at(cell, x)    are Space[x] and cell(x)
field("Name")                          is the policy's value in that column of the workbook
if any_..., if Inputs.is_given(...)    only skip work for a feature that is absent, so read the branch that has it
0.0 * x                                is 0, for each policy that x has

A formula means what it gives for one policy, in plain Python. A book run, Portfolio and the Excel workbooks all give
that figure. The shipped formulas use ops so that they also serve a block, such as Projection[range(100)]. Yours need
not. Amount, Rate, Count, Years, Flag and Code in annotations stand for a plain value for one policy, and for an array
of such values for a block.
"""

from modelx.serialize.jsonvalues import *

_name = "TradLife_A_EX1"

_allow_none = False

_spaces = [
    "Enums",
    "Inputs",
    "Regime",
    "Sensitivity",
    "Extrapolation",
    "MortTable",
    "SelectTable",
    "MortScale",
    "DurationTable",
    "CommTable",
    "Policy",
    "Timing",
    "Benefits",
    "Lives",
    "Units",
    "Bonuses",
    "Pricing",
    "Contract",
    "Inflation",
    "Assumptions",
    "Stress",
    "Reinsurance",
    "Rates",
    "Paths",
    "Economy",
    "BaseProj",
    "PV",
    "Profit",
    "Capital",
    "Recursive",
    "Projection",
    "Totals",
    "Overheads",
    "Holdings",
    "Bonds",
    "Funds",
    "InterestRisk",
    "Concentration",
    "MarketRisk",
    "DefaultRisk",
    "Absorption",
    "OwnFunds",
    "Disclosure",
    "Lines",
    "SimpleMargins",
    "Revaluation",
    "Portfolio",
    "Allocation",
    "Movement",
    "PolicyMovement"
]

# ---------------------------------------------------------------------------
# References

ops = ("Module", "tradlife.ops")

LifeRiskID = ("Interface", (".", "Enums", "LifeRiskID"), "None")

LapseShockID = ("Interface", (".", "Enums", "LapseShockID"), "None")