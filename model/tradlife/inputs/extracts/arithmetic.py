"""The arithmetic that a row of Mapping may do on columns, such as ``EXPIRY_AGE - IssueAge``.

A formula is parsed, and its tree is worked out here. Nothing in it is ever run as code.
"""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tradlife.tabular.table import Bounds, Mask, Table, Unreadable, show

_LONGEST = 300
_TOKEN = re.compile(r"\[(?P<quoted>[^\[\]]+)\]|(?P<sign>[-+*/(),\[\]])|(?P<word>[^-+*/(),\[\]]+)")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*(%?)")
_ANY_NUMBER = Bounds(-np.inf, np.inf)
_OPERATORS: dict[type, Any] = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide}
_FUNCTIONS: dict[str, tuple[int, Any]] = {
    "abs": (1, np.abs),
    "round": (1, lambda x: np.trunc(x + np.copysign(0.5, x))),  # halves go away from 0, as in Excel
    "min": (2, np.minimum),
    "max": (2, np.maximum),
}
_ALLOWED = "it may have columns, numbers, + - * /, brackets, abs(x), round(x), min(x, y) and max(x, y)"


@dataclass(frozen=True)
class Formula:
    """Arithmetic on the ``columns`` that it names."""

    text: str
    columns: tuple[str, ...]
    _tree: ast.expr = field(compare=False)

    @property
    def is_copy(self) -> bool:
        """Whether the formula is just one column, whose cells are then taken as they are, text too."""
        return isinstance(self._tree, ast.Name)

    def cells(self, table: Table, operands: Mapping[str, "pd.Series[Any]"]) -> Any:
        """The result for each row of the table, which is blank where an operand is.

        A row that cannot be worked out gets an unreadable cell, so that it is a fault only if that row is valued.
        """
        if self.is_copy:
            return operands[self.columns[0]].to_numpy(dtype=object)
        given = table.with_columns(operands).unchecked()
        numbers = [given.numbers(name, _ANY_NUMBER) for name in self.columns]
        table.findings.notices += given.findings.notices
        with np.errstate(all="ignore"):
            results = np.broadcast_to(_value(self._tree, numbers.__getitem__), len(table))
            whole = np.round(results)
            results = np.where(abs(results - whole) <= 1e-12 * abs(whole), whole, results)  # 0.07 * 100 is 7
        cells = results.astype(object)
        cells[~np.isfinite(results)] = Unreadable(f"= {self.text}", "divides by 0")
        cells[np.any([given.blank(name) for name in self.columns], axis=0)] = None
        for name, values in zip(self.columns, numbers, strict=True):
            for row in np.flatnonzero(np.isnan(values) & ~given.blank(name)):
                cause = f"cannot be worked out, as {name} {show(operands[name].iloc[row])} is not a clear number"
                cells[row] = Unreadable(f"= {self.text}", cause)
        return cells

    def announce_gaps(self, operands: Table, rows: Mask, column: str) -> None:
        """Say where one blank loses an amount that is there: the first operand's, or in a sum any of them."""
        blank, is_sum = np.array([operands.blank(name) for name in self.columns]), "+" in self.text
        if len(lost := np.flatnonzero(rows & blank.any(axis=0) & ~(blank.all(axis=0) if is_sum else blank[0]))):
            empty = self.columns[int(blank[:, lost[0]].argmax())]
            operands.notice(
                f"from {operands.place(operands.row_numbers[lost[0]])}, {self.text} gives no {column} where {empty} is "
                "blank" + f". If a blank means 0, add a row to Mapping with the Column {empty} and the Value 0" * is_sum
            )


def parse(text: str) -> Formula:
    """A name that has a sign or a bracket in it goes in square brackets. Raises ValueError with the cause."""
    text, columns, parts = text.strip().removeprefix("=").strip(), list[str](), []
    if len(text) > _LONGEST:
        raise ValueError(f"it is over {_LONGEST} characters long")
    plain = text.translate(str.maketrans("\u2212\u2013\u00d7\u00f7", "--*/"))
    for token in _TOKEN.finditer(plain):
        word = (token["word"] or "").strip()
        if token["sign"]:
            parts.append(token["sign"])
        elif number := _NUMBER.fullmatch(word):
            parts.append(repr(float(number[1]) / (100 if number[2] else 1)))
        elif word.lower() in _FUNCTIONS and plain[token.end() :].startswith("("):
            parts.append(word.lower())
        elif name := word or text[token.start() : token.end()].strip("[] "):
            columns += [] if name in columns else [name]
            parts.append(f"_{columns.index(name)}")
    try:
        tree = ast.parse(" ".join(parts), mode="eval").body
        with np.errstate(all="ignore"):
            _value(tree, lambda _: 1.0)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(_ALLOWED) from None
    if not columns:
        raise ValueError("it names no column")
    return Formula(text, tuple(columns), tree)


def _value(node: ast.expr, column: Callable[[int], Any]) -> Any:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.Name(id=name):
            return column(int(name.removeprefix("_")))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, column)
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_value(left, column), _value(right, column))
        case ast.Call(func=ast.Name(id=name), args=arguments) if len(arguments) == _FUNCTIONS.get(name, (None,))[0]:
            return _FUNCTIONS[name][1](*(_value(argument, column) for argument in arguments))
    raise ValueError
