"""A cell's precedents or dependents as a tree in the terminal."""

import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property, partial
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradlife.engine.passes.totals import RunTotals
from tradlife.models.live.cells import CellIndex, is_item, space_arguments, space_name
from tradlife.models.plan import plan_of
from tradlife.support.text import printable
from tradlife.tabular import names

_MOST_BRANCHES, _MOST_POLICIES = 30, 3
_STEERING = {"horizon", "method", "check_stress", "stress_phase", "reconciliation", "includes", "stress_size"}
_STEERING |= {"lapse_size", "has_mass_lapse", "has_catastrophe", "has_extra_inflation"}
_STEERING |= {"year_len", "is_monthly", "is_given", "any_has", "any_priced", "any_unpriced", "margin_takes_shortcut"}
_STEERING |= {"is_over", "is_edited", "shortcut_fault", "gains_offset", "has_constant", "steps_per_year"}
_STEERING |= {"holding_type", "holding_issuer", "name_kind", "is_foreign", "is_extrapolated"}
_STEERING |= {"has_va", "has_savings", "has_paths", "is_gross", "has_overheads_loss", "liability_id", "market_shock"}
_STEERING |= {"any_bonus", "any_linked", "scenario", "moved", "start", "holding_fund", "is_on_path", "is_today"}
"""Cells that decide which formula applies, and would only clutter every level."""
_ONE_OF_MANY = ("asset", "issuer", "bank")
"""The parameters that name one holding or one name. In a sum over one of them, the largest terms are shown first."""
_INPUTS = ("record", "book", "regime", "forward_rates")
_VIEWS = {"with_va": "without_va()", "is_net": "net()", "on_paths": "central()"}
"""By parameter of Portfolio, the cell that gives the view in which it differs."""
_DEPTH = "... marks a cell with more below it: raise --depth, or trace that cell."
_LEFT_OUT = "A long list of branches is cut short: raise --width to see the others."
_LEFT_OUT_POLICIES = "Only the largest policies are shown: raise --width, or trace any other with --policy ID."
_FROM_A_RUN = (
    "(from a run) marks a sum over the policies, where the trace stops. An edit {}, so the book's totals come from a "
    "run, which cannot be traced. The edited cells are {}. Go on with --policy ID: tradlife run --per-policy FILE "
    "shows which policies are the largest."
)
_ON_PATHS = (
    "(from a run) marks a sum over the policies and a mean over the paths, where the trace stops. Go on along the "
    'central path, with a cell such as "central().bel(0)", or along one path, with --policy ID --economy path1.'
)


def show_trace(node: Any, space: Any, depth: int, dependents: bool, width: int | None = None) -> None:
    """Print a cell's precedents or dependents as a tree, and then why it stops where it does.

    Cells outside ``space`` are named with their own space. ``width`` is the most branches, or policies, of one cell.
    """
    tracer = _Tracer(space, dependents, width)
    for line in tracer.lines(node, depth):
        print(printable(line))
    for note in [_DEPTH] * bool(tracer.cuts) + list(tracer.notes):
        print(f"\n{textwrap.fill(printable(note), 100, break_on_hyphens=False)}")


class _Tracer:
    def __init__(self, space: Any, dependents: bool, width: int | None) -> None:
        self.space, self.dependents, self.width, self.index = space, dependents, width, CellIndex(space.model)
        self.cuts = 0
        self.notes: dict[str, None] = {}
        """Why the tree stops, apart from its depth."""
        self._shown: dict[str, int] = {}
        """How many levels have been shown below each cell."""

    def lines(self, node: Any, depth: int, first: str = "", rest: str = "", remark: str = "") -> Iterator[str]:
        name, branches = self._name(node), self._branches(node)
        line = f"{first}{name} = {_value(node.value)}{remark}"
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
            shown = self._cut_short(branches)
            for number, branch in enumerate(shown, 1):
                marks = ("`- ", "   ") if number == len(shown) else ("|- ", "|  ")
                indents = rest + marks[0], rest + marks[1]
                if isinstance(branch, str):
                    yield indents[0] + branch
                elif isinstance(branch, _Share):
                    yield from self._policy_lines(branch, depth - 1, *indents)
                else:
                    yield from self.lines(branch, depth - 1, *indents)
            if self.cuts == cuts:  # there is nothing more to show, however much depth is left next time
                self._shown[name] = sys.maxsize

    def _policy_lines(self, share: "_Share", depth: int, first: str, rest: str) -> Iterator[str]:
        cells, arguments = _of_policy(share.block.obj.parent, share.idx).cells[share.block.obj.name], share.block.args
        cells(*arguments)
        policy = self.space.model.Inputs.book().policies.columns["Policy"][share.idx]
        return self.lines(cells.node(*arguments), depth, first, rest, f"   (policy {policy})")

    def _cut_short(self, branches: list[Any]) -> list[Any]:
        """The branches that there is room for, and a line that counts the others."""
        are_policies = isinstance(branches[0], _Share)
        most = self.width or (_MOST_POLICIES if are_policies else _MOST_BRANCHES)
        if len(branches) <= most:
            return branches
        self.notes[_LEFT_OUT_POLICIES if are_policies else _LEFT_OUT] = None
        return [*branches[:most], f"and {len(branches) - most:,} more"]

    def _branches(self, node: Any) -> list[Any]:
        """What is shown below a node: other nodes, the policies of a block, or lines of text."""
        if _is_reference(node):
            return []
        if self.dependents:
            runs = [each.value for each in node.succs if isinstance(each.value, RunTotals)]
            return [*(self._stop("totals()", totals) for totals in runs), *_figures(node, node.succs)]
        if isinstance(node.value, np.ndarray) and node.value.dtype.kind in "fi" and (rows := _rows(node.obj.parent)):
            return [_Share(node, rows[place]) for place in np.argsort(-np.abs(node.value), kind="stable")]
        if (change := _change_by_policy(node)) is not None and (rows := _rows(node.obj.parent)):
            return [_Share(node, rows[place]) for place in np.argsort(-np.abs(change), kind="stable")]
        totals = next((each.value for each in node.preds if isinstance(each.value, RunTotals)), None)
        return [*(self._sums_from_a_run(node, totals) if totals else ()), *_figures(node, node.precedents)]

    def _sums_from_a_run(self, node: Any, totals: RunTotals) -> list[str]:
        """A line for each of a run's totals that a cell reads."""
        model, lines = self.space.model, []
        for name, given, named in _calls_of(totals, node):
            arguments = model.Totals.cells[name].formula.signature.bind(*given, **named).arguments
            value = _value(getattr(totals, name)(*given, **named))
            lines.append(self._stop(f"Totals.{self.index.label(name, arguments)} = {value}", totals))
        return list(dict.fromkeys(lines))

    def _stop(self, line: str, totals: RunTotals) -> str:
        """Mark a line as that of a run's totals, and note why the book has those."""
        why = "makes cash flows depend on interest rates" if totals.reactions else "does not suit a block of policies"
        self.notes[_FROM_A_RUN.format(why, self._edited) if totals.central() is totals else _ON_PATHS] = None
        return f"{line}   (from a run)"

    @cached_property
    def _edited(self) -> str:
        edited = {str(formula) for formula in plan_of(self.space.model).formulas() if formula.is_edited}
        return names.first_few(sorted(edited), 6)

    def _name(self, node: Any) -> str:
        cells = node.obj
        own = cells.name
        if not _is_reference(node):
            own = self.index.label(own, dict(zip(cells.parameters, node.args, strict=True)))
        parts, space = [own], cells.parent
        while space is not self.space and space is not self.space.model:
            arguments = space_arguments(space)
            if views := _views(space):
                return ".".join([*["Portfolio"] * (space_name(self.space) != "Portfolio"), *views, *reversed(parts)])
            parts.append(self.index.label(space_name(space), arguments, "[]") if arguments else space.name)
            space = space.parent.parent if arguments else space.parent
        return ".".join(reversed(parts))


class _Share(NamedTuple):
    """One policy's entry in the node of a block."""

    block: Any
    idx: int


def _views(space: Any) -> list[str]:
    """The calls that lead from the reported book to a view of it, such as net(). Any other space has none."""
    if space_name(space) != "Portfolio" or not is_item(space) or space.scen_id != space.parent.scen_id:
        return []
    arguments = space_arguments(space)
    return [call for name, call in _VIEWS.items() if name in arguments and arguments[name] != space.parent.refs[name]]


def _change_by_policy(node: Any) -> Any:
    """For a total that sets one cell in two economies against each other, each policy's part of it. Else None."""
    if space_name(node.obj.parent) != "Totals":
        return None
    blocks = [each for each in node.preds if isinstance(each.value, np.ndarray)]
    if len(blocks) != 2 or len({(each.obj.name, each.args) for each in blocks}) != 1:
        return None
    return blocks[0].value - blocks[1].value


def _figures(node: Any, branches: list[Any]) -> list[Any]:
    """Those of a node's branches that are worth showing."""
    figures = [branch for branch in branches if _is_figure(branch)]
    if not _is_one_of_many(node) and figures and all(map(_is_one_of_many, figures)):
        figures.sort(key=lambda branch: -abs(branch.value) if isinstance(branch.value, float) else 0)
    return figures


def _rows(space: Any) -> range | None:
    """The policies of the block that a space belongs to, if it belongs to one."""
    if space is space.model:
        return None
    idx = space_arguments(space).get("idx")
    return idx if isinstance(idx, range) else _rows(space.parent)


def _of_policy(space: Any, idx: int) -> Any:
    """The space of one policy that answers to a space of its block."""
    if is_item(space):
        arguments = space_arguments(space)
        if "idx" in arguments:
            return space.parent(**arguments | {"idx": idx})
        return _of_policy(space.parent, idx)(**arguments)
    return _of_policy(space.parent, idx).named_spaces[space.name]


def _calls_of(totals: RunTotals, node: Any) -> list[tuple[str, tuple[Any, ...], dict[str, Any]]]:
    """The calls that a node's formula makes of a run's totals. modelx cannot see them, so it is run again."""
    calls, space, before = [], node.obj.parent, dict(vars(totals))

    def noted(name: str, cell: Any, *given: Any, **named: Any) -> Any:
        calls.append((name, given, named))
        return cell(*given, **named)

    cells = {name for name, _ in totals.values} - set(totals.refusals)
    vars(totals).update({name: partial(noted, name, getattr(totals, name)) for name in cells})
    try:
        FunctionType(node.obj.formula.func.__code__, {**space.refs, **space.named_spaces, **space.cells})(*node.args)
    finally:
        vars(totals).clear()
        vars(totals).update(before)
    return calls


def _is_reference(node: Any) -> bool:
    return type(node).__name__ == "ReferenceNode"


def _is_one_of_many(node: Any) -> bool:
    return not _is_reference(node) and any(name in _ONE_OF_MANY for name in node.obj.parameters)


def _is_figure(node: Any) -> bool:
    if not isinstance(node.value, int | float | str | np.ndarray | pd.Categorical | None) or node.obj.name in _STEERING:
        return False
    if _is_reference(node):
        return isinstance(node.value, float)
    return (node.obj.name, space_name(node.obj.parent)) != ("has", "Economy")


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
