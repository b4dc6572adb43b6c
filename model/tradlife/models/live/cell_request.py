"""Finds the cell that a user has typed, such as ``InnerProj[0, MORT].claims(3)``. Nothing typed is run as code."""

import ast
from typing import Any

from tradlife.errors import InputError, ModelError
from tradlife.inputs.economy import MARKET_SHOCKS
from tradlife.models.live.cells import TEXT_PARAMETERS, CellIndex, space_name
from tradlife.models.live.model import own_errors
from tradlife.tabular import names

_FORM = 'write it like "risk_life_sub(0, LAPSE)" or "InnerProj[0, MORT].claims(3)", with an odd id in single quotes'


def find_node(space: Any, text: str) -> Any:
    """The modelx node of a cell of the space, of a space inside it, or of another space of the model."""
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(f"{text!r} is not a cell; {_FORM}") from None
    call = tree if isinstance(tree, ast.Call) else ast.Call(tree, [], [])
    cells = _member(space, call.func)
    arguments = _called(cells, call, space)
    return cells.node(*arguments)


def _check_holding(cells: Any, arguments: tuple[Any, ...]) -> None:
    """Refuse a cell of a bond, a name, a bank, a fund or a shock for anything else, as it would fail obscurely."""
    book, first = cells.parent, cells.parameters[:1]
    if first == ("issuer",) and arguments not in book.single_names():
        typed = names.fold(arguments[0])
        alike = [f'("{name}", {kind})' for name, kind in book.single_names() if names.fold(name) == typed]
        advice = f"did you mean {names.listed(alike, 'or')}?" if alike else "cash and GOV have none"
        raise InputError(f"concentration risk has no name {arguments[0]!r} of the kind {arguments[1]}; {advice}")
    if "market" in cells.parameters and (market := arguments[cells.parameters.index("market")]) not in MARKET_SHOCKS:
        raise InputError(f"{market!r} is no market shock; they are {names.listed(MARKET_SHOCKS)}")
    if first == ("fund",) and arguments[0] != "":
        book.model.Inputs.book().fund(arguments[0], "IsLinked")  # it names the funds that there are
    if first == ("bank",) and arguments[0] not in book.bank_accounts():
        raise InputError(f"there is no CASH whose Issuer is {arguments[0]!r}")
    is_of_bonds = cells.name.startswith("spread_") or (first == ("asset",) and cells.name in book.model.Bonds.cells)
    if first == ("asset",) and is_of_bonds and (kind := book.holding_type(arguments[0])) not in book.bond_types():
        raise InputError(f"{cells.name} is for bonds, and {arguments[0]} is {kind}")


def _called(cells: Any, call: ast.Call, space: Any) -> tuple[Any, ...]:
    """Work a cell out for the arguments that were typed, and give those."""
    text = ast.unparse(call)
    if type(cells).__name__ != "Cells" or call.keywords:
        raise InputError(f"{text.removesuffix('()')!r} is not a cell; {_FORM}")
    typed = [_argument(space, a) for a in call.args]
    if "market" in cells.parameters[: len(typed)]:  # up and down are also the codes of other shocks
        place = cells.parameters.index("market")
        typed[place] = ast.unparse(call.args[place]).strip("'").lower()
    if typed and cells.parameters and cells.parameters[0] in TEXT_PARAMETERS:  # an id may look like a number or a code
        typed[0] = typed[0] if isinstance(typed[0], str) else ast.unparse(call.args[0])
    arguments = _bind(cells.name, cells.formula, typed)
    try:
        with own_errors():
            _check_holding(cells, arguments)
            cells(*arguments)
    except ModelError as error:  # most often a time or a code that the cell does not take
        raise InputError(f"{text} cannot be worked out. {error}") from None
    return arguments


def _member(space: Any, tree: ast.expr) -> Any:
    if isinstance(tree, ast.Call):  # a cell that gives a space, such as net()
        cells = _member(space, tree.func)
        arguments = _called(cells, tree, space)
        found: Any = getattr(cells(*arguments), "_space", None)
        if not hasattr(found, "_impl"):
            raise InputError(f"{ast.unparse(tree)} is not a space, so no cell can follow it; {_FORM}")
        return found._impl.interface
    if isinstance(tree, ast.Subscript):
        parent = _member(space, tree.value)
        keys = tree.slice.elts if isinstance(tree.slice, ast.Tuple) else [tree.slice]
        if type(parent).__name__ == "Cells" or parent.formula is None:
            raise InputError(f"{parent.name} takes no [ ]; {_FORM}")
        return parent(*_bind(parent.name, parent.formula, [_argument(space, key) for key in keys]))
    if isinstance(tree, ast.Attribute):
        owner, name = _member(space, tree.value), tree.attr
        members = _members(owner)
    elif isinstance(tree, ast.Name):
        owner, name = space, tree.id
        members = {**space.model.spaces, **_members(space)}
    else:
        raise InputError(f"{ast.unparse(tree)!r} is not a cell; {_FORM}")
    if name not in members:
        meant = names.mistyped(name, members) or names.resembled(name, members)
        hint = f"; did you mean {meant}?" if meant else ""
        if owner.name == "Portfolio" and name in _members(space.model.Projection):
            hint = "; for a policy's, add --policy ID"
        elif name == "bel":
            hint = "; a policy's BEL is the negative of pv_net_cf"
        raise InputError(f"{space_name(owner)} has no cell or space {name}{hint}")
    return members[name]


def _members(owner: Any) -> dict[str, Any]:
    return {**getattr(owner, "cells", {}), **getattr(owner, "named_spaces", {})}


def _argument(space: Any, tree: ast.expr) -> Any:
    """A typed argument: a number, a text, or a word, which is a code such as LAPSE or else a text without quotes."""
    if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Add):  # an economy, such as 1+va
        return ast.unparse(tree).replace(" ", "")
    if isinstance(tree, ast.Name | ast.Attribute):
        word = tree.id if isinstance(tree, ast.Name) else tree.attr
        codes = {name: code for enum in CellIndex(space.model).codes.values() for name, code in enum.items()}
        return codes.get(word.upper(), word)
    try:
        value = ast.literal_eval(tree)
    except ValueError:
        value = None
    if not isinstance(value, int | float | str):
        raise InputError(f"{ast.unparse(tree)!r} is not a number, a text or a code such as LAPSE; put a text in quotes")
    return value


def _bind(name: str, formula: Any, arguments: list[Any]) -> tuple[Any, ...]:
    try:
        bound = formula.signature.bind(*arguments)
    except TypeError:
        raise InputError(f"{name} takes {names.listed(formula.parameters) or 'no argument'}") from None
    bound.apply_defaults()
    for parameter, value in bound.arguments.items():
        if formula.signature.parameters[parameter].annotation is int and not isinstance(value, int):
            raise InputError(f"{name}: {parameter} is {value!r}, but it must be a whole number or a code such as LAPSE")
    return tuple(bound.args)
