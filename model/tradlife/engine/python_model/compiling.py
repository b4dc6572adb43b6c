"""A formula's source as code, with ``~`` on a condition refused, and with chains of cells kept off C's stack."""

import ast
import linecache
import re
import textwrap
from collections.abc import Callable
from functools import cache
from types import CodeType
from typing import Any

from tradlife.errors import ModelError
from tradlife.models.plan import Formula

FORMULAS: dict[str, Formula] = {}
"""Each compiled formula, by the file name that its code has in a traceback."""
_TAKE_ALL = ("sum", "fsum", "prod", "min", "max", "sorted", "list", "tuple")
"""The functions that use up a generator, and so give the same for a list."""
_NEEDS_REWRITING = re.compile(rf"~|\b({'|'.join(_TAKE_ALL)}) *\(")


class TildeOnCondition(ModelError):
    """A formula has ~ on a condition. For one policy, ~True is -2 and ~False is -1, and both count as true."""

    def __init__(self, *_: object) -> None:
        super().__init__("~ does not mean `not`: it makes any condition true. In place of ~x, write (not x)")


def invert(value: Any) -> Any:
    """``~value``, which is refused if the value is a condition."""
    if isinstance(value, bool):
        raise TildeOnCondition
    return ~value


def helper_call(name: str, at: ast.AST, *arguments: ast.expr) -> ast.Call:
    """A call of one of our own functions, in the place of some node."""
    return ast.copy_location(ast.Call(ast.copy_location(ast.Name(name, ast.Load()), at), list(arguments), []), at)


class Rewriter(ast.NodeTransformer):
    """Rewrites each ``~`` of a formula as a call of ``_invert``, which the code then needs among its globals."""

    def visit_Call(self, node: ast.Call) -> ast.expr:
        """Give ``sum`` and its like a list for a generator, each level of which would take some of C's small stack."""
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [ast.GeneratorExp() as terms, *_]):
                if name in _TAKE_ALL:
                    node.args[0] = ast.copy_location(ast.ListComp(terms.elt, terms.generators), terms)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        return helper_call("_invert", node, node.operand) if isinstance(node.op, ast.Invert) else node


@cache
def plain_code(formula: Formula) -> CodeType:
    """A formula's code for values that are plain numbers."""
    return compiled(formula, Rewriter().visit if _NEEDS_REWRITING.search(formula.source) else None)


def compiled(formula: Formula, rewrite: Callable[[ast.AST], Any] | None) -> CodeType:
    """The code of the function that the formula defines."""
    source, file = textwrap.dedent(formula.source).strip() + "\n", f"<{formula} {len(FORMULAS)}>"
    FORMULAS[file] = formula
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    module = compile(rewrite(ast.parse(source)) if rewrite else source, file, "exec", dont_inherit=True)
    return [constant for constant in module.co_consts if isinstance(constant, CodeType)][-1]
