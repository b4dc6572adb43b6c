"""Workbooks whose Excel formulas are translated from the formulas of the model."""
