"""Edits that do not fit what is being valued, such as a death benefit that was written before there were bonuses.

Such a formula gives a figure, and no error. It is told by its text: it lacks what the shipped one uses for a feature.
"""

import ast
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from tradlife.inputs.book import Book
from tradlife.models.saved import releases
from tradlife.models.saved.edits import Difference, Edit
from tradlife.models.saved.members import Members, home_of, lineage
from tradlife.tabular import names


class _Feature(NamedTuple):
    """What a run may have, and the ``cells`` through which shipped formulas allow for it.

    An ``amount`` is a cell that every formula which led to it must still lead to, through any number of others.
    """

    label: str
    cells: str
    amount: str = ""


FEATURES = {
    "Units": _Feature(
        "unit-linked policies",
        "units_on_death units_at_maturity units_paid_out unit_growth is_linked any_linked bel_linked premiums_linked "
        "op_on_linked held_at_risk mcr_on_savings bel_other",
        "units",
    ),
    "Bonuses": _Feature("bonuses", "bonus bonus_declared", "bonus"),
    "WithProfit": _Feature(
        "the losses that bonuses absorb",
        "net gross scr_absorbed margin_absorbed book_loss_guaranteed lapse_counts rise_counts mcr_on_savings bel_other",
    ),
    "Funds": _Feature("what market shocks do to the funds", "market_loss liability_loss has_savings forward_rates"),
    "Overheads": _Feature("overheads", "pv_overheads overheads_loss overhead_flow liability_flow is_overheads"),
    "VA": _Feature("the VA", "has_va va_rates forward_rates liability_factor liability_step_price projection_id"),
    "Paths": _Feature("the paths", "has_paths deflator_move path_mean central time_value projection_id"),
}
"""What a run may have that formulas must allow for. All but the last two are named as in ``Book.features``."""
_IN_NAMED_ECONOMIES = ("WithProfit", "Funds", "VA", "Paths")
_TAKE_AN_ECONOMY = ("forward_rates", "is_on_path", "each", "economy", "Economy", "Projection", "Totals", "Overheads")


def features_of(book: Book, has_va: bool, has_paths: bool) -> list[str]:
    """Those of FEATURES that a run has."""
    has = [*book.features(), *["VA"] * has_va, *["Paths"] * has_paths]
    return [name for name in FEATURES if name in has]


def unfit_edits(found: Difference, features: Collection[str]) -> list[str]:
    """A notice for each edited formula that is likely to be wrong in a run with these features."""
    if not features or not found.edits or not releases.takes_va(found.release):
        return []
    edits = [edit for edit in found.edits if edit.after is not None and edit.after.kind == "cell"]
    model = _Uses(releases.shipped(found.release), edits)
    said = []
    for edit in edits:
        if lost := {FEATURES[name].label: cell for name in features if (cell := model.lost(edit, FEATURES[name]))}:
            said.append(
                f"your formula for {edit.key} may leave out {names.listed(lost)}, and the figures would then be wrong: "
                f"unlike the shipped one, it does not use {names.listed(dict.fromkeys(lost.values()))}. tradlife diff "
                "shows both"
            )
        if set(features) & set(_IN_NAMED_ECONOMIES) and _reads_scen_id(edit, found.release):
            said.append(
                f'your formula for {edit.key} may take scen_id for a number, but it is also a text such as "1+va" '
                'or "1+equity1", and the figures would then be wrong. The number is Inputs.Economy[scen_id].scenario()'
            )
        if "Overheads" in features and _misses_overheads(edit, found.release):
            said.append(f"{edit.key} does not reach the overheads. Make that edit to Inflation.{edit.key.name} instead")
    return said


class _Uses:
    """The names that the cells of an edited model use."""

    def __init__(self, shipped: Members, edits: list[Edit]) -> None:
        cells = [(key, member) for key, member in shipped.items() if member.kind == "cell"]
        cells += [(edit.key, edit.after) for edit in edits if edit.after]
        self._policy_spaces = {*lineage(shipped, "Projection"), "Projection.InnerProj", "Projection.UnitProj"}
        self._own = {edit.key.name: _names_in(edit.after.text) for edit in edits if edit.after and not edit.before}
        self._of_policy: dict[str, frozenset[str]] = {}
        """An edited cell counts with what it used before too, so that the cells which call it are not blamed."""
        for key, member in cells:
            if key.space in self._policy_spaces:
                self._of_policy[key.name] = self._of_policy.get(key.name, frozenset()) | _names_in(member.text)

    def lost(self, edit: Edit, feature: _Feature) -> str:
        """A cell by which the shipped formula allows for a feature, if the edited one has no such cell. Else ""."""
        if edit.before is None or edit.after is None:
            return ""
        theirs, ours = _names_in(edit.before.text), _names_in(edit.after.text)
        wanted = [cell for cell in feature.cells.split() if cell in theirs and cell != edit.key.name]
        if wanted and not _reached(ours, self._own) & set(wanted):
            return wanted[0]
        if edit.key.space not in self._policy_spaces or edit.key.name == feature.amount:
            return ""
        others = self._of_policy | {edit.key.name: frozenset[str]()}
        return feature.amount if feature.amount in _reached(theirs, others) - _reached(ours, others) else ""


def _reached(start: Collection[str], uses: Mapping[str, frozenset[str]]) -> set[str]:
    found, pending = set(start), list(start)
    while pending:
        pending += (new := uses.get(pending.pop(), frozenset()) - found)
        found |= new
    return found


@lru_cache(maxsize=4096)
def _names_in(text: str) -> frozenset[str]:
    """The names and attributes in a formula, without its own variables."""
    nodes = list(ast.walk(ast.parse(text)))
    own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    return frozenset(_name(node) for node in nodes if isinstance(node, ast.Attribute) or _name(node) not in {"", *own})


def _name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _reads_scen_id(edit: Edit, release: str) -> bool:
    """Whether a formula of a policy does more with scen_id than hand it to what takes the name of an economy."""
    shipped = releases.shipped(release)
    of_the_book = {*lineage(shipped, "Portfolio"), "Portfolio.Gross", "Allocation"} - {*lineage(shipped, "Projection")}
    if edit.key.space in of_the_book or edit.after is None:
        return False
    before = set(_own_uses_of_scen_id(edit.before.text)) if edit.before else set()
    return bool(set(_own_uses_of_scen_id(edit.after.text)) - before)


def _own_uses_of_scen_id(text: str) -> Iterator[str]:
    tree, handed_on = ast.parse(text), set[ast.AST]()
    for node in ast.walk(tree):  # a call comes before its arguments
        if isinstance(node, ast.Call) and _name(node.func) in _TAKE_AN_ECONOMY:
            handed_on.update(node.args)
        elif isinstance(node, ast.Subscript) and _name(node.value) in _TAKE_AN_ECONOMY:
            handed_on.update(getattr(node.slice, "elts", [node.slice]))
        for child in ast.iter_child_nodes(node):
            if _name(child) == "scen_id" and child not in handed_on and not ast.unparse(child).startswith("Portfolio."):
                yield ast.unparse(node)


def _misses_overheads(edit: Edit, release: str) -> bool:
    """Whether an edit overrides, for the policies alone, a cell that they share with the overheads."""
    home = home_of(releases.shipped(release), edit.key)
    return home is not None and home.space == "Inflation" and edit.key.space not in ("Inflation", "Overheads")
