"""The part of a model that a policy's recording runs, cut off from all else that could change its figures.

That part is the spaces of one policy and the tables that they refer to. It reaches the inputs, the regime and the
economy only through stand-ins, which log what it asks. So the part and the log are all that a recording depends on,
provided that no edit has a way round them, such as reading a file or the clock.
"""

import ast
import builtins
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from tradlife.engine.python_model.spaces import PLAIN, Space
from tradlife.engine.vocabulary import FUNCTIONS
from tradlife.inputs.book import Book
from tradlife.models.plan import Formula, Link, Module, Plan

OUTSIDE = ("Inputs", "Regime", "Economy", "Sensitivity", "Portfolio")
"""The spaces for which the part has stand-ins."""
_ARITHMETIC = {"math", "numpy", "pandas", "tradlife.ops"}
"""The modules of which an edit may use the functions in the vocabulary."""
_ONLY_AS_SHIPPED = {"tradlife.sources", "tradlife.checks"}
_BUILTINS = """
    abs all any bool dict divmod enumerate filter float frozenset int isinstance len list map max min next pow range
    reversed round set sorted str sum tuple zip ArithmeticError KeyError ValueError
"""
_METHODS = """
    append array at columns count endswith get iat iloc index item items keys loc lower mean rates searchsorted split
    startswith strip tolist upper values
"""
_ATTRIBUTES = {*_METHODS.split(), *(name for function in FUNCTIONS for _, name in function.places())}
_ATTRIBUTES |= {name for name in (*dir(math), *dir(Book)) if not name.startswith("_")}
"""Besides the model's own names, what an edit may ask of anything. None of these reads a file or a clock."""


def isolated(plan: Plan) -> Plan | None:
    """The part of a model that a recording runs, or None if it may depend on something that no log would show."""
    inside, pending = set[str](), ["Projection", "Totals"]
    while pending:
        if (name := pending.pop()) not in inside and name not in OUTSIDE:
            if name not in plan.children:  # a reference to the model itself
                return None
            inside.add(name)
            pending += ("".join(to.path[:1]) for _, to in _references(plan.children[name]) if type(to) is Link)
    part = Plan((), None, {}, {}, {name: space for name, space in plan.children.items() if name in inside})
    modules = {(name, module) for name, module in _references(part) if type(module) is Module}
    if any(module.source or module.name not in _ARITHMETIC | _ONLY_AS_SHIPPED for _, module in modules):
        return None
    barred = {name for name, module in modules if module.name in _ONLY_AS_SHIPPED}
    members = {
        name for space in plan.spaces() if space.path for name in (*space.cells, *space.children, *space.references)
    }
    members = (members | set(plan.children)) - barred
    edits = (formula for formula in set(part.formulas()) if formula.is_edited)
    return part if all(_stays_inside(formula, members, barred) for formula in edits) else None


def with_stand_ins(part: Plan, stand_in: Callable[[tuple[str, ...]], Any], outside: list[str]) -> Any:
    """A plain model of the part. In place of each space or cell outside it has what ``stand_in`` gives for its path."""

    def cut(space: Plan) -> Plan:
        links = {name: to for name, to in space.references.items() if type(to) is Link and to.path[0] in OUTSIDE}
        references = space.references | {name: stand_in(link.path) for name, link in links.items()}
        return replace(space, references=references, children={n: cut(each) for n, each in space.children.items()})

    model = Space(cut(replace(part, references={name: Link((name,), False) for name in outside})), None, {}, PLAIN)
    model._link()
    return model


def _references(space: Plan) -> Iterator[tuple[str, Any]]:
    return (reference for each in space.spaces() for reference in each.references.items())


def _stays_inside(formula: Formula, members: set[str], barred: set[str]) -> bool:
    """Whether all that a formula names is the model's own, or is known to be mere arithmetic."""
    names, attributes, modules, catches_all = _named_in(formula.source)
    own_builtins = {name for name in names if hasattr(builtins, name) and name not in members}
    return (
        not catches_all  # it would swallow a stand-in's refusal
        and not any(name in barred or (name.startswith("_") and name != "_") for name in names)
        and own_builtins <= set(_BUILTINS.split())
        and attributes <= members | _ATTRIBUTES
        and modules <= _ARITHMETIC
    )


@cache
def _named_in(source: str) -> tuple[set[str], set[str], set[str], bool]:
    """The names, the attributes and the imported modules in a formula, and whether it has a bare ``except``."""
    names, attributes, modules, catches_all = set(), set(), set(), False
    for node in ast.walk(ast.parse(source.strip())):
        match node:
            case ast.Name(name):
                names.add(name)
            case ast.Attribute(attr=name):
                attributes.add(name)
            case ast.Import(aliases):
                modules |= {alias.name for alias in aliases}
            case ast.ImportFrom(module, aliases):
                modules.add(str(module))
                attributes |= {alias.name for alias in aliases}
            case ast.ExceptHandler(None):
                catches_all = True
    return names, attributes, modules, catches_all
