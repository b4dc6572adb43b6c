"""A cell's precedents or dependents as a tree in the terminal."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tradlife.models.live.cells import CellIndex, space_arguments, space_name
from tradlife.support.text import printable

_MOST_BRANCHES = 30
_STEERING = {"horizon", "method", "check_stress", "stress_phase", "reconciliation", "includes", "stress_size"}
_STEERING |= {"lapse_size", "has_mass_lapse", "has_catastrophe", "has_extra_inflation"}
_STEERING |= {"year_len", "is_monthly", "is_given", "any_has", "any_priced", "any_unpriced", "margin_takes_shortcut"}
_STEERING |= {"is_over", "is_edited", "shortcut_fault", "gains_offset", "has_constant", "steps_per_year"}
_STEERING |= {"holding_type", "holding_issuer", "name_kind", "is_foreign"}
"""Cells that decide which formula applies, and would only clutter every level."""
_ONE_OF_MANY = ("asset", "issuer", "bank")
"""The parameters that name one holding or one name. In a sum over one of them, the largest terms are shown first."""
_INPUTS = ("record", "book", "regime", "forward_rates")


def show_trace(node: Any, space: Any, depth: int, dependents: bool) -> None:
    """Print a cell's precedents or dependents as a tree. Cells outside ``space`` are named with their own space."""
    tracer = _Tracer(space, dependents)
    for line in tracer.lines(node, depth):
        print(printable(line))
    if tracer.cuts:
        print("\n... marks a cell with more below it: raise --depth, or trace that cell.")


class _Tracer:
    def __init__(self, space: Any, dependents: bool) -> None:
        self.space, self.dependents, self.index = space, dependents, CellIndex(space.model)
        self.cuts = 0
        self._shown: dict[str, int] = {}
        """How many levels have been shown below each cell."""

    def lines(self, node: Any, depth: int, first: str = "", rest: str = "") -> Iterator[str]:
        name, branches = self._name(node), self._branches(node)
        line = f"{first}{name} = {_value(node.value)}"
        if not branches:
            yield line + "   (input)" * (not self.dependents and _is_input(node))
        elif self._shown.get(name, 0) >= max(depth, 1):
            self.cuts += self._shown[name] < sys.maxsize
            yield f"{line}   (see above)"
        elif depth == 0:
            self.cuts += 1
            yield f"{line}   ..."
        else:
            self._shown[name], cuts = depth, self.cuts
            yield line
            shown, left_out = branches[:_MOST_BRANCHES], len(branches[_MOST_BRANCHES:])
            for number, branch in enumerate(shown, 1):
                is_last = number == len(shown) and not left_out
                yield from self.lines(
                    branch, depth - 1, rest + ("`- " if is_last else "|- "), rest + ("   " if is_last else "|  ")
                )
            if left_out:
                yield f"{rest}`- and {left_out:,} more"
            if self.cuts == cuts:  # there is nothing more to show, however much depth is left next time
                self._shown[name] = sys.maxsize

    def _branches(self, node: Any) -> list[Any]:
        if _is_reference(node):
            return []
        found = node.succs if self.dependents else node.precedents
        figures = [branch for branch in found if _is_figure(branch)]
        if not _is_one_of_many(node) and figures and all(map(_is_one_of_many, figures)):
            figures.sort(key=lambda branch: -abs(branch.value) if isinstance(branch.value, float) else 0)
        return figures

    def _name(self, node: Any) -> str:
        cells = node.obj
        own = cells.name
        if not _is_reference(node):
            own = self.index.label(own, dict(zip(cells.parameters, node.args, strict=True)))
        parts, space = [own], cells.parent
        while space is not self.space and space is not self.space.model:
            arguments = space_arguments(space)
            parts.append(self.index.label(space_name(space), arguments, "[]") if arguments else space.name)
            space = space.parent.parent if arguments else space.parent
        return ".".join(reversed(parts))


def _is_reference(node: Any) -> bool:
    return type(node).__name__ == "ReferenceNode"


def _is_one_of_many(node: Any) -> bool:
    return not _is_reference(node) and any(name in _ONE_OF_MANY for name in node.obj.parameters)


def _is_figure(node: Any) -> bool:
    if not isinstance(node.value, int | float | str | np.ndarray | pd.Categorical | None) or node.obj.name in _STEERING:
        return False
    return not _is_reference(node) or isinstance(node.value, float)


def _is_input(node: Any) -> bool:
    return _is_reference(node) or node.obj.is_input(*node.args) or any(p.obj.name in _INPUTS for p in node.preds)


def _value(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fi":
        return f"{len(value):,} values, from {_value(value.min().item())} to {_value(value.max().item())}"
    if isinstance(value, np.ndarray | pd.Categorical):
        return f"{len(value):,} values"
    if isinstance(value, float):
        return f"{value:z,.2f}" if abs(value) >= 100 else f"{value:z.6g}"
    return str(value)
