"""Joins each policy to its rows of ProductSpecTable and AssumptionTable."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.inputs.keyed import KEYS, KeyedTable
from tradlife.inputs.policies import Policies
from tradlife.inputs.table import Floats

Basis = dict[str, Any]


@dataclass
class Bases:
    """One set of values for each Product, PolType, Gen and Sex in the book, and each policy's choice."""

    values: list[Basis]
    choice: NDArray[np.intp]

    def of(self, position: int) -> Basis:
        """The basis of the policy at a position."""
        return self.values[int(self.choice[position])]

    def per_policy(self, number: Callable[[Basis], float | None]) -> Floats:
        """A number for each policy from its basis: NaN where there is none."""
        return np.array([number(basis) for basis in self.values], dtype=float)[self.choice]


def resolve_bases(policies: Policies, tables: list[KeyedTable]) -> Bases:
    """Look up the keyed tables once for each distinct key in the book."""
    for position, name in enumerate(KEYS):
        keyed_on_it = any(key[position] is not None for table in tables for key in table.keys)
        if keyed_on_it and name not in policies.table.columns:
            policies.table.notice(f"there is no {name} column, so basis rows with a {name} apply to no policy")
    columns = [policies.columns[name] for name in (*KEYS, "Sex")]
    codes = [column.codes.astype(np.intp) + 1 for column in columns]
    combined = np.ravel_multi_index(codes, [len(column.categories) + 1 for column in columns])
    _, examples, choice = np.unique(combined, return_index=True, return_inverse=True)
    values = []
    for example in examples:
        *key, sex = (None if pd.isna(column[example]) else column[example] for column in columns)
        basis: Basis = {"key": tuple(key), "Sex": sex}
        if key[0] is not None:
            for table in tables:
                basis |= table.resolve(tuple(key))
            for valuation, pricing in (("MortTableVal", "MortTablePrem"), ("IntRateVal", "IntRatePrem")):
                basis[valuation] = basis[pricing] if basis[valuation] is None else basis[valuation]
        values.append(basis)
    return Bases(values, choice)
