"""A run's figures and cash flows for each group of policies."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError, Notice
from tradlife.inputs.book import Book
from tradlife.tabular import names
from tradlife.valuation.columns import flow_names, with_other_flows

_MOST_WITH_FLOWS = 1000


class Grouping:
    """The groups by one or more columns, in order: numbers, then text, then the blank one."""

    def __init__(self, book: Book, by: str | Sequence[str], figures: Iterable[str]) -> None:
        """A column that has the name of one of the ``figures`` is given another."""
        flows = flow_names(book.is_given("Treaty"))
        columns = dict(book.column(name) for name in _column_names(book, by))
        ranks, labels = zip(*map(_ranked, columns.values()), strict=True)
        self.codes = np.zeros(len(book), dtype=np.intp)
        """Each policy's group."""
        for rank, distinct in zip(ranks, labels, strict=True):
            self.codes = pd.factorize(self.codes * len(distinct) + rank, sort=True)[0]
        examples = np.empty(self.codes.max() + 1, dtype=np.intp)
        examples[self.codes] = np.arange(len(book))
        taken = {"t", "policies", "time_value", "time_value_error", *figures, *flows}
        self.keys = {
            f"{name} (group)" if name in taken else name: distinct[rank[examples]]
            for name, rank, distinct in zip(columns, ranks, labels, strict=True)
        }
        """By the name of its column, each group's label."""
        self._count = len(examples)
        self.flows = flows if self._count <= _MOST_WITH_FLOWS else []
        """The cells of Totals that each group has by year."""
        if not self.flows:
            message = f"cash flows are given for at most {_MOST_WITH_FLOWS:,} groups, and there are {self._count:,}"
            warnings.warn(message, Notice, stacklevel=4)

    def sums(self, figures: Mapping[Any, Any]) -> pd.DataFrame:
        """A row for each group. Those of the ``figures`` whose keys are names are its columns."""
        columns = {name: values for name, values in figures.items() if isinstance(name, str)}
        return pd.DataFrame({"policies": np.bincount(self.codes)} | columns, _index(self.keys))

    def cash_flows(self, figures: Mapping[Any, Any], years: int) -> pd.DataFrame | None:
        """A row for each group and year, from the ``figures`` whose keys are a name and a year."""
        if not self.flows:
            return None
        return with_other_flows(self.by_time(figures, self.flows, "t", years))

    def by_time(self, figures: Mapping[Any, Any], wanted: Sequence[str], time: str, count: int) -> pd.DataFrame:
        """A row for each group and each of ``count`` times, from the ``figures`` whose keys are a name and a time."""
        columns = {name: np.column_stack([figures[name, t] for t in range(count)]).ravel() for name in wanted}
        keys = {f"{name} (group)" if name == time else name: labels.repeat(count) for name, labels in self.keys.items()}
        return pd.DataFrame(columns, _index(keys | {time: np.tile(np.arange(count), self._count)}))


def _column_names(book: Book, by: str | Sequence[str]) -> list[str]:
    """The columns that ``by`` names. Commas part several names, unless a column has a comma in its own."""
    own = set(map(names.fold, (name for name in book.other_columns if "," in name)))
    typed = [by] if isinstance(by, str) else by
    found = [name.strip() for text in typed for name in ([text] if names.fold(text) in own else text.split(","))]
    if not found:
        raise InputError("by names no column")
    return found


def _ranked(values: Any) -> tuple[Any, Any]:
    """Each policy's place among the column's labels, and the labels in order."""
    codes, distinct = pd.factorize(values)
    labels = distinct.tolist()
    order = [*sorted(range(len(labels)), key=lambda code: (isinstance(labels[code], str), labels[code])), len(labels)]
    return np.argsort(order)[codes], np.array([*labels, "(blank)"], dtype=object)[order]


def _index(keys: dict[str, Any]) -> "pd.Index[Any]":
    levels: list[pd.Index[Any]] = [pd.Index(labels, name=name, dtype=labels.dtype) for name, labels in keys.items()]
    if len(levels) == 1:
        return levels[0]
    codes, distinct = zip(*(level.factorize() for level in levels), strict=True)
    return pd.MultiIndex(distinct, codes, names=list(keys))
