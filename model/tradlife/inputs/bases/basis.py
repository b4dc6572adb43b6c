"""Joins each policy to its rows of ProductSpecTable and AssumptionTable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.inputs.bases.keyed import KeyedTable
from tradlife.inputs.layout import KEYS
from tradlife.inputs.policies.policies import Policies
from tradlife.tabular import limits, names

Basis = dict[str, Any]
MOST_BASES = 10_000
"""The most distinct sets of Product, PolType, Gen and Sex."""


@dataclass
class Bases:
    """One set of values for each Product, PolType, Gen and Sex in the book, and each policy's choice."""

    values: list[Basis]
    choice: NDArray[np.int16]

    @cached_property
    def examples(self) -> NDArray[np.intp]:
        """For each basis, the position of a policy that has it."""
        return _examples(self.choice, len(self.values))

    def of(self, position: int) -> Basis:
        """The basis of the policy at a position."""
        return self.values[int(self.choice[position])]

    def per_policy(self, number: Callable[[Basis], float | None]) -> NDArray[np.float32]:
        """A number for each policy from its basis: NaN where there is none."""
        return np.array([number(basis) for basis in self.values], dtype=np.float32)[self.choice]


def resolve_bases(policies: Policies, tables: list[KeyedTable]) -> Bases:
    """Look up the keyed tables once for each distinct key in the book."""
    for position, name in enumerate(KEYS[1:], 1):
        in_rows = {key[position] for table in tables for key in table.keys} - {None}
        in_policies = set(policies.columns[name].categories)
        if in_rows and name not in policies.given:
            policies.table.notice(f"there is no {name} column, so basis rows with a {name} apply to no policy")
        elif in_rows - in_policies and in_policies - in_rows:
            unknown, unused = (
                names.listed(sorted(map(str, odd))[:10]) for odd in (in_policies - in_rows, in_rows - in_policies)
            )
            policies.table.notice(
                f"{name} {unknown} is in no basis row, while the rows for {name} {unused} apply to no policy"
            )
    columns = [policies.columns[name] for name in (*KEYS, "Sex")]
    codes = [column.codes.astype(np.intp) + 1 for column in columns]
    combined = np.ravel_multi_index(codes, [len(column.categories) + 1 for column in columns])
    choice, distinct = pd.factorize(combined)
    advice = "; PolType and Gen are for a few variants of each product"
    limits.check(len(distinct), MOST_BASES, policies.table.where, "sets of Product, PolType, Gen and Sex", advice)
    values = []
    for example in _examples(choice, len(distinct)):
        *key, sex = (None if pd.isna(column[example]) else column[example] for column in columns)
        basis: Basis = {"key": tuple(key), "Sex": sex}
        if key[0] is not None:
            for table in tables:
                basis |= table.resolve(tuple(key))
            for valuation, pricing in (("MortTableVal", "MortTablePrem"), ("IntRateVal", "IntRatePrem")):
                basis[valuation] = basis[pricing] if basis[valuation] is None else basis[valuation]
        values.append(basis)
    return Bases(values, choice.astype(np.int16))


def _examples(choice: NDArray[Any], count: int) -> NDArray[np.intp]:
    examples = np.empty(count, dtype=np.intp)
    examples[choice] = np.arange(len(choice))
    return examples
