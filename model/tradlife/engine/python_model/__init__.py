"""A model as plain Python: the same formulas, without modelx's record of precedents."""
