"""A value that remembers how it was worked out, as a tree of operations.

A cell's Python formula is run as it stands, on these in place of numbers.
"""

import math
import operator
from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Decimal
from functools import reduce
from typing import Any

from tradlife.engine.vocabulary import FUNCTIONS, OPERATORS

REFERENCE, LITERAL = "reference", "literal"
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
OPERATIONS: dict[str, Callable[..., Any]] = {
    **{sign: function for sign, (function, _) in OPERATORS.items()},
    **{function.name: function.plain for function in FUNCTIONS if function.excel},
    **{"and": operator.and_, "or": operator.or_, "not": operator.not_, "if": lambda test, a, b: a if test else b},
    **{"min": lambda *parts: min(parts), "max": lambda *parts: max(parts), "sum": lambda *parts: sum(parts)},
    **{"negative": operator.neg, "count": int, "round": lambda x, digits: _round_half_up(x, digits)},
}
"""Every operation that a tree can hold, and what it means. ``count`` is 1 for True and 0 for False."""
_MOST_BRANCHES, _MOST_OPERANDS = 6, 30
_JUST_UNDER_ONE = 0.999999999999
_MOST_ADDED, _MOST_CHAINED = 12, 200
"""More references than _MOST_ADDED are one SUM. More terms than _MOST_CHAINED are grouped, to keep trees low."""
_decisions: list[dict[Any, bool]] = []
"""For each formula being run, the way taken at each condition that is not fixed."""


class Untranslatable(Exception):
    """The formula does something that no tree of operations can express."""


class _Fork(BaseException):
    """Unwinds a formula that has met an undecided condition. A formula's own ``except`` cannot catch it."""

    def __init__(self, condition: "Expression") -> None:
        self.condition = condition


def _operator(operation: str, swapped: bool = False) -> Any:
    def apply(self: "Expression", other: Any) -> Any:
        if is_blank(other):
            return operation == "!=" if operation in COMPARISONS else other
        a, b = (lift(other), self) if swapped else (self, lift(other))
        if operation == "*" and (_is_one(a) or _is_one(b)):
            kept = b if _is_one(a) else a
            if not isinstance(kept.value, bool | str):
                return kept
        if operation == "/" and _is_one(b) and not isinstance(a.value, bool | str):
            return a
        if operation in COMPARISONS and isinstance(a.value, bool) != isinstance(b.value, bool):
            a, b = _numeric(a), _numeric(b)
        return call(operation, a, b)

    return apply


class Expression:
    """An operation on its operands, a literal, or a reference to a ``target``.

    It is ``fixed`` if no input that may change affects it.
    """

    __slots__ = ("fixed", "operands", "operation", "target", "value")

    def __init__(
        self, operation: str, operands: tuple["Expression", ...], value: Any, fixed: bool, target: Any = None
    ) -> None:
        self.operation, self.operands, self.value, self.fixed, self.target = operation, operands, value, fixed, target

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __pow__, __rpow__ = _operator("**"), _operator("**", True)
    __mod__, __rmod__ = _operator("%"), _operator("%", True)
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")
    __eq__, __ne__ = _operator("=="), _operator("!=")

    def __neg__(self) -> "Expression":
        return call("negative", self)

    def __abs__(self) -> "Expression":
        return call("abs", self)

    def __invert__(self) -> "Expression":
        return call("not", self)

    def __round__(self, digits: Any = None) -> "Expression":
        """Excel rounds a half away from 0. Where the model's value goes the other way, it is nudged off the half."""
        wanted = round(self.value, None if digits is None else concrete(digits))
        return rounded(self, digits or 0, wanted)

    def __floordiv__(self, other: Any) -> "Expression":
        quotient: Expression = self / other
        return quotient if isinstance(quotient.value, int) else call("floor", quotient)

    def __rfloordiv__(self, other: Any) -> "Expression":
        return lift(other) // self

    def __and__(self, other: Any) -> "Expression":
        return _logical("and", self, other)

    def __or__(self, other: Any) -> "Expression":
        return _logical("or", self, other)

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        if self.fixed:
            return bool(self.value)
        decided = _decisions[-1].get(self.identity())
        if decided is None:
            raise _Fork(self)
        return decided

    def __index__(self) -> int:
        return operator.index(concrete(self))

    def __hash__(self) -> int:
        return hash(concrete(self))

    def __float__(self) -> float:
        raise Untranslatable("it passes a value to a function that cannot be translated")

    def parts(self) -> list["Expression"]:
        """The expression and all that it is made of, once each, with operands before what uses them."""
        found: dict[int, Expression] = {}

        def visit(part: Expression) -> None:
            for operand in part.operands:
                if id(operand) not in found:
                    visit(operand)
            found[id(part)] = part

        visit(self)
        return list(found.values())

    def targets(self) -> list[Any]:
        """The inputs and cells that the expression refers to."""
        return [part.target for part in self.parts() if part.operation == REFERENCE]

    def identity(self) -> tuple[Any, ...]:
        """A key that is equal for two expressions that are the same formula: the list of their distinct operations."""
        steps: dict[tuple[Any, ...], int] = {}
        numbers: dict[int, int] = {}
        for part in self.parts():
            own = repr(part.value) if part.operation == LITERAL else id(part.target)
            step = part.operation, own, *[numbers[id(operand)] for operand in part.operands]
            numbers[id(part)] = steps.setdefault(step, len(steps))
        return tuple(steps)


def is_blank(value: Any) -> bool:
    """Whether a value is a plain NaN, as a blank cell of the input is."""
    return isinstance(value, float) and value != value


def reference(target: Any, value: Any, fixed: bool) -> Expression:
    """An expression that refers to an input, or to another cell."""
    return Expression(REFERENCE, (), value, fixed, target)


def lift(value: Any) -> Expression:
    """A literal as an expression. None is a figure that does not exist."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, str | None) or (isinstance(value, int | float) and math.isfinite(value)):
        return Expression(LITERAL, (), value, True)
    raise Untranslatable(f"it uses a {type(value).__name__}, which cannot be translated")


def concrete(value: Any) -> Any:
    """The plain value of an expression that decides which cell is meant, and so must not change."""
    if not isinstance(value, Expression):
        return value
    if not value.fixed:
        raise Untranslatable("an editable input decides which cell or entry it uses")
    return value.value


def call(operation: str, *arguments: Any) -> Expression:
    """The expression for one of OPERATIONS on the arguments."""
    operands = tuple([lift(argument) for argument in arguments])
    try:
        value = OPERATIONS[operation](*[operand.value for operand in operands])
    except (ArithmeticError, ValueError):  # on a branch that the model does not take
        value = math.nan
    return Expression(operation, operands, value, all(operand.fixed for operand in operands))


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """The expression for a choice, or the chosen value if the condition is a plain one."""
    if not isinstance(condition, Expression):
        return if_true if condition else if_false
    if condition.fixed and (is_blank(if_true) or is_blank(if_false)):
        return if_true if condition.value else if_false
    return call("if", condition, if_true, if_false)


def rounded(x: Expression, digits: Any, wanted: float) -> Expression:
    """The expression for ROUND, nudged off a half if that is needed to give the ``wanted`` value."""
    plain = call("round", x, digits)
    found = plain if math.isclose(plain.value, wanted, rel_tol=1e-14) else call("round", x * _JUST_UNDER_ONE, digits)
    found.value = wanted if math.isclose(found.value, wanted, rel_tol=1e-14) else found.value
    return found


def _round_half_up(x: float, digits: int) -> float:
    """Round as Excel does, on the first 15 figures."""
    return float(Decimal(f"{x:.15g}").scaleb(digits).to_integral_value(ROUND_HALF_UP).scaleb(-digits))


def extreme(operation: str) -> Callable[..., Any]:
    """A stand-in for Python's min or max that takes expressions."""

    def apply(*arguments: Any) -> Any:
        values = list(arguments[0]) if len(arguments) == 1 else arguments
        if not any(isinstance(value, Expression) for value in values):
            return OPERATIONS[operation](*values)
        parts = [_numeric(lift(value)) for value in values]
        while len(parts) > _MOST_OPERANDS:
            parts = [call(operation, *parts[i : i + _MOST_OPERANDS]) for i in range(0, len(parts), _MOST_OPERANDS)]
        return call(operation, *parts)

    return apply


def total(terms: Iterable[Any], start: Any = 0) -> Any:
    """A stand-in for Python's sum that takes expressions, and leaves out the leading 0."""
    parts = [*([start] if isinstance(start, Expression) or start else []), *terms]
    if len(parts) > _MOST_ADDED and all(_is_number_by_reference(part) for part in parts):
        return call("sum", *parts)
    while len(parts) > _MOST_CHAINED and any(isinstance(part, Expression) for part in parts):
        parts = [reduce(operator.add, parts[i : i + _MOST_OPERANDS]) for i in range(0, len(parts), _MOST_OPERANDS)]
    return reduce(operator.add, parts) if parts else start


def every_branch(run: Callable[[], Any], taken: dict[Any, bool] | None = None) -> Any:
    """The result of a formula. Where it branches on what is not fixed, it is run both ways, and joined by a choice."""
    taken = taken or {}
    _decisions.append(taken)
    try:
        return run()
    except _Fork as fork:
        condition = fork.condition
    finally:
        _decisions.pop()
    if len(taken) >= _MOST_BRANCHES:
        raise Untranslatable("it branches or loops on editable inputs too often")
    return where(condition, *[every_branch(run, taken | {condition.identity(): way}) for way in (True, False)])


def _is_one(x: Expression) -> bool:
    return x.operation == LITERAL and x.value == 1 and x.value is not True


def _is_number_by_reference(x: Any) -> bool:
    return isinstance(x, Expression) and x.operation == REFERENCE and type(x.value) in (int, float)


def _numeric(x: Expression) -> Expression:
    """Python treats True as 1 beside a number. A tree spells that out."""
    return call("count", x) if isinstance(x.value, bool) else x


def _logical(operation: str, a: Expression, b: Any) -> Expression:
    if not isinstance(a.value, bool) or not isinstance(lift(b).value, bool):
        raise Untranslatable("it uses & or | on numbers")
    return call(operation, a, b)
