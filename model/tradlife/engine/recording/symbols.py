"""Stand-ins for values that differ by policy. Python's operators on them add to a tape."""

import math
import operator
import struct
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from tradlife import ops
from tradlife.engine.python_model.compiling import TildeOnCondition
from tradlife.engine.python_model.spaces import Symbolic
from tradlife.engine.recording import operations as op
from tradlife.engine.recording.kinds import (
    ANY_NUMPY,
    BLANK,
    BOOL,
    FLOAT,
    INT,
    MAYBE_NUMPY,
    NUMPY,
    WHOLE,
    either_kind,
    flags_of,
)
from tradlife.engine.recording.tape import Bounds, Tape
from tradlife.engine.vocabulary import OPERATORS

_KINDS: dict[type, int] = {float: FLOAT, int: INT, bool: BOOL}
_OPERATORS = {operation: function for function, operation in OPERATORS.values()} | {op.RATIO: ops.ratio}
_packed = struct.Struct("4i").pack
_LARGEST_WHOLE, _SMALL = 2**52, 2**31
"""Floats hold every whole number up to 2^53. A tape keeps to half of that, so a small one can be added unchecked."""


class Unrecordable(Symbolic):
    """A formula does something that no tape can hold. A formula's own ``except`` cannot catch it."""

    def __init__(self, cause: str, recorder: Any = None) -> None:
        self.cause, self.recorder = cause, recorder
        self.cell: Any = None


class Failure:
    """Stands for the value of a branch that raises an error."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


def sound(value: Any) -> Any:
    """A value as it is. If it is a Failure, its error is raised."""
    if value.__class__ is Failure:
        raise value.error
    return value


class Symbol:
    """A value that differs by policy. Whatever would need the value itself ends the recording of the cell."""

    __slots__ = ()
    __array_ufunc__ = None
    tape: Tape

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise Unrecordable("it needs the value itself of something that differs by policy", self.tape.recorder)

    __hash__ = __str__ = __repr__ = __format__ = __float__ = __int__ = __index__ = __array__ = _refuse

    def __iter__(self) -> NoReturn:
        raise Unrecordable("it has a loop whose length differs by policy")

    def __bool__(self) -> bool:
        condition = self if self.__class__ is Number and self.kind == BOOL else truth(self)
        return condition if type(condition) is bool else self.tape.recorder.decide(condition)


def _quick(operation: int, swapped: bool = False) -> Any:
    """The method for an arithmetic operator, with a short way for floats, which are most of the work."""
    unit = 1 if operation in (op.MUL, op.DIV) else 0
    is_turned, is_product = swapped and operation in (op.SUB, op.DIV), operation == op.MUL

    def apply(self: "Number", other: Any) -> Any:
        kind, tape = other.__class__, self.tape
        if self.kind:
            if kind is int and self.kind == INT and unit == 0 and not is_turned and -_SMALL < other < _SMALL:
                return Number(tape, self.place, INT, self.offset + (other if operation == op.ADD else -other))
        elif kind is Number and not other.kind:
            return _float(tape, operation, self.place, other.place)
        elif kind is float or kind is int:
            if other == unit and not is_turned:
                return self
            if other == 0 and is_product:
                return 0.0
            if is_turned:
                return _float(tape, operation, tape.constant(other), self.place)
            return _float(tape, operation, self.place, tape.constant(other))
        return arithmetic(operation, other, self) if swapped else arithmetic(operation, self, other)

    return apply


def _float(tape: Tape, operation: int, a: int, b: int, c: int = -1) -> "Number":
    """Record an operation whose value is a plain float."""
    found: Number | None = tape.floats.get(key := _packed(operation, a, b, c))
    if found is None:
        found = tape.floats[key] = Number(tape, tape.length)
        tape.length += 1
        tape.code.frombytes(key)
    return found


def _either_way(function: Callable[..., Any], operation: Any) -> tuple[Any, Any]:
    return lambda self, other: function(operation, self, other), lambda self, other: function(operation, other, self)


class Number(Symbol):
    """The value at a place of the tape. A whole number keeps apart what has been added to it, as ``offset``.

    So the ages of all the years are one operation, and so is the time left to maturity.
    """

    __slots__ = ("kind", "offset", "place", "tape")

    def __init__(self, tape: Tape, place: int, kind: int = FLOAT, offset: int = 0) -> None:
        self.tape, self.place, self.kind, self.offset = tape, place, kind, offset

    __add__, __radd__ = _quick(op.ADD), _quick(op.ADD, True)
    __sub__, __rsub__ = _quick(op.SUB), _quick(op.SUB, True)
    __mul__, __rmul__ = _quick(op.MUL), _quick(op.MUL, True)
    __truediv__, __rtruediv__ = _quick(op.DIV), _quick(op.DIV, True)
    __floordiv__, __rfloordiv__ = _either_way(lambda *a: arithmetic(*a), op.FLOORDIV)
    __mod__, __rmod__ = _either_way(lambda *a: arithmetic(*a), op.MOD)
    __pow__, __rpow__ = _either_way(lambda *a: arithmetic(*a), op.POW)
    __lt__, __gt__ = _either_way(lambda *a: compare(*a), op.LT)
    __le__, __ge__ = _either_way(lambda *a: compare(*a), op.LE)
    __eq__, __ne__ = _either_way(lambda *a: compare(*a), op.EQ)[0], _either_way(lambda *a: compare(*a), op.NE)[0]
    __and__, __rand__ = _either_way(lambda *a: logical(*a), operator.and_)
    __or__, __ror__ = _either_way(lambda *a: logical(*a), operator.or_)
    __xor__, __rxor__ = _either_way(lambda *a: logical(*a), operator.xor)
    __hash__ = Symbol._refuse

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self * 1

    def __abs__(self) -> Any:
        return unary(op.ABS, self, INT if self.kind & WHOLE else FLOAT)

    def __invert__(self) -> Any:
        if self.kind & BOOL and self.kind & NUMPY:
            return Number(self.tape, self.tape.add(op.EQ, self.place, self.tape.constant(0)), self.kind)
        if self.kind & BOOL and not self.kind & MAYBE_NUMPY:
            raise TildeOnCondition
        raise Unrecordable("it uses ~ on a number")

    def bounds(self) -> Bounds:
        """The bounds of the number over the whole book."""
        low, high, risky = self.tape.bounds(self.place)
        return Bounds(low + self.offset, high + self.offset, risky)


def kind_of(value: Any) -> int | None:
    """The kind of a number or a condition, plain or a symbol. It is None for anything that a tape cannot hold."""
    kind = value.kind if value.__class__ is Number else _KINDS.get(value.__class__)
    if kind is None and value.__class__ is np.ndarray and not value.ndim:  # as np.where gives for one policy
        value = value[()]
    if kind is None and isinstance(value, np.bool_ | np.integer | np.floating):
        kind = _KINDS[value.item().__class__] | NUMPY
    if kind is None or value.__class__ is Number:
        return kind
    if kind & INT and abs(value) > _LARGEST_WHOLE:
        return None
    return kind | BLANK if value != value else kind


def _exact(value: Any) -> Any:
    """A value whose last digits matter, kept within the whole numbers that a float holds.

    If the book's bounds pass those, the cell is not recorded. If there are no bounds, a value that passes them is NaN,
    so that its policy is worked out in plain Python.
    """
    if value.__class__ is not Number:
        return value
    tape, room = value.tape, _LARGEST_WHOLE - abs(value.offset)
    low, high, _ = tape.bounds(value.place)
    if -room <= low and high <= room:
        return value
    if high - low < math.inf or value.kind & BLANK:  # a NaN would be taken for a blank
        raise Unrecordable("it works with whole numbers that may have more than 15 digits")
    fits = tape.add(op.LE, tape.add(op.ABS, value.place), tape.constant(room))
    return Number(tape, tape.add(op.WHERE, fits, value.place, tape.constant(math.nan)), value.kind, value.offset)


def place_of(tape: Tape, value: Any, as_number: bool = True) -> int:
    """The place of a value on the tape, with its offset added. A condition counts as 1 or 0 only ``as_number``."""
    if value.__class__ is not Number:
        return tape.constant(float(value))
    if value.offset:
        return tape.add(op.ADD, value.place, tape.constant(value.offset))
    return tape.add(op.NUMBER, value.place) if value.kind & BOOL and as_number else value.place


def arithmetic(operation: int, a: Any, b: Any) -> Any:
    """Record one of Python's arithmetic operators, or RATIO."""
    tape, first, second = (a if isinstance(a, Symbol) else b).tape, kind_of(a), kind_of(b)
    if first is None or second is None:
        return tape.recorder.tabulate(_OPERATORS[operation], (a, b))
    flags = flags_of(first, second)
    if first & second & BOOL and flags & ANY_NUMPY:
        raise Unrecordable("it does arithmetic on two conditions from NumPy or pandas, for which True + True is True")
    if operation == op.POW:
        return _power(tape, a, b, first, second)
    is_whole = first & WHOLE and second & WHOLE and operation not in (op.DIV, op.RATIO)
    if is_whole and (found := _whole(tape, operation, a, b, INT | flags)) is not None:
        return _exact(found)
    if not is_whole and operation in (op.FLOORDIV, op.MOD):  # what is a float here may be whole for some policies
        a = _exact(a)
    constant, other = (b, a) if a.__class__ is Number else (a, b)
    if operation == op.MUL and not (flags & BLANK or is_whole or constant.__class__ is Number) and constant in (0, 1):
        return Number(tape, place_of(tape, other), flags) if constant else np.float64(0) if flags & NUMPY else 0.0
    operation = op.MUL_BLANK if operation == op.MUL and flags & BLANK else operation
    place = tape.add(operation, place_of(tape, a), place_of(tape, b))
    return _exact(Number(tape, place, INT | flags)) if is_whole else Number(tape, place, FLOAT | flags)


def _split(tape: Tape, value: Any) -> tuple[int | None, int]:
    """A whole number as a place, if it has one, and an offset."""
    if value.__class__ is not Number:
        return None, int(value)
    return tape.add(op.NUMBER, value.place) if value.kind & BOOL else value.place, value.offset


def _whole(tape: Tape, operation: int, a: Any, b: Any, kind: int) -> Any:
    """Record arithmetic on whole numbers so that the offset stays apart, or give None if it cannot."""
    (x, i), (y, j) = _split(tape, a), _split(tape, b)
    if operation in (op.ADD, op.SUB):
        offset = i + j if operation == op.ADD else i - j
        if operation == op.SUB and x == y and kind == INT:
            return offset
        if y is None or (x is None and operation == op.ADD):
            return Number(tape, x if y is None else y, kind, offset)  # type: ignore[arg-type]
        return Number(tape, tape.add(operation, tape.constant(0) if x is None else x, y), kind, offset)
    if operation == op.MUL and x is None:
        x, i, y, j = y, j, x, i
    if x is None or y is not None or kind & BLANK:
        return None
    if operation == op.MUL:
        if j == 0 and kind == INT:
            return 0
        return Number(tape, x if j == 1 else tape.add(op.MUL, x, tape.constant(j)), kind, i * j)
    if j <= 0:
        return None
    shifted = tape.add(op.ADD, x, tape.constant(i % j)) if i % j else x
    quotient = x if j == 1 else tape.add(op.FLOOR, tape.add(op.DIV, shifted, tape.constant(j)))
    if operation == op.FLOORDIV:
        return Number(tape, quotient, kind, i // j)
    rest = tape.add(op.SUB, shifted, tape.add(op.MUL, quotient, tape.constant(j)))
    tape.promise(rest, Bounds(0, j - 1, tape.bounds(x).risky))
    return Number(tape, rest, kind)


def _power(tape: Tape, a: Any, b: Any, first: int, second: int) -> Any:
    """Record a power. They are slow, so that of a basis's rate, or of a constant by a whole number, is a table."""
    if b.__class__ is not Number:
        entries = tape.entries(a.place)
        if entries and tape.is_column(entries[0]) and not first & BLANK:
            return tape.recorder.tabulate(operator.pow, (a, b))
        if b == 2 and not (first & WHOLE and not second & WHOLE) and not first & BOOL:
            return a * a
    elif a.__class__ is not Number and second & ~ANY_NUMPY in (INT, BOOL) and b.bounds().high - b.bounds().low < 3000:
        return tape.recorder.tabulate(operator.pow, (a, b), ("power", a, type(a)))
    is_whole = first & WHOLE and second & WHOLE and b.__class__ is not Number and b >= 0
    place, flags = tape.add(op.POW, place_of(tape, a), place_of(tape, b)), flags_of(first, second)
    return _exact(Number(tape, place, INT | flags)) if is_whole else Number(tape, place, FLOAT | flags)


def unary(operation: int, x: Number, kind: int = FLOAT, flags: int | None = None) -> Any:
    """Record a function of one number. Its result has the operand's flags, unless others are given."""
    inherited = flags_of(x.kind) if flags is None else flags
    found = Number(x.tape, x.tape.add(operation, place_of(x.tape, x)), kind | inherited)
    return _exact(found) if kind == INT else found


def compare(operation: int, a: Any, b: Any) -> Any:
    """Record LT, LE, EQ or NE. Whole numbers that give the same answer for the whole book give a plain one."""
    if a.__class__ is Number and b.__class__ is int and a.kind == INT:  # such as the horizon and t, over and over
        key = operation, a.place, b - a.offset
        if (known := a.tape.conditions.get(key)) is None:
            known = a.tape.conditions[key] = _compare(operation, a, b)
        return known
    return _compare(operation, a, b)


def _compare(operation: int, a: Any, b: Any) -> Any:
    tape, first, second = (a if isinstance(a, Symbol) else b).tape, kind_of(a), kind_of(b)
    if first is None or second is None:
        if operation in (op.EQ, op.NE) and (isinstance(a, str | None) or isinstance(b, str | None)):
            return operation == op.NE
        return tape.recorder.tabulate(_OPERATORS[operation], (a, b))
    flags = flags_of(first, second)
    if flags & BLANK:
        x, y = place_of(tape, a), place_of(tape, b)
        is_blank = tape.add(op.MAX, tape.add(op.ISNAN, x), tape.add(op.ISNAN, y))
        place = tape.add(op.WHERE, is_blank, tape.constant(operation == op.NE), tape.add(operation, x, y))
        return Number(tape, place, BOOL | flags & ~BLANK)
    if not (first & WHOLE and second & WHOLE):
        return Number(tape, tape.add(operation, place_of(tape, a), place_of(tape, b)), BOOL | flags)
    is_turned = a.__class__ is not Number
    gap = _whole(tape, op.SUB, *((b, a) if is_turned else (a, b)), INT)
    low, high, risky = (gap, gap, False) if type(gap) is int else gap.bounds()
    ends: tuple[float, float, float, float] = (0, 0, low, high) if is_turned else (low, high, 0, 0)
    always, ever = op.limits(operation, *ends, 0, 0) if low < high else (op.apply(operation, ends[0], ends[2], 0),) * 2
    if always == ever and not risky and not flags & MAYBE_NUMPY:
        return np.bool_(always) if flags & NUMPY else bool(always)
    if type(gap) is int:
        return Number(tape, tape.constant(always), BOOL | flags)
    tape.uses[gap.place] += 1
    operands = gap.place, tape.constant(-gap.offset)
    return Number(tape, tape.add(operation, *(operands[::-1] if is_turned else operands)), BOOL | flags)


def truth(value: Any) -> Any:
    """``bool(value)``, as a condition."""
    if value.__class__ is not Number:
        return value.tape.recorder.tabulate(bool, (value,), "bool") if isinstance(value, Symbol) else bool(value)
    found = value if value.kind & BOOL else compare(op.NE, value, 0)
    return Number(found.tape, found.place, BOOL) if found.__class__ is Number else bool(found)


def logical(function: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """Record ``&``, ``|`` or ``^``."""
    tape, first, second = (a if isinstance(a, Symbol) else b).tape, kind_of(a) or 0, kind_of(b) or 0
    if not first & second & BOOL:
        return tape.recorder.tabulate(function, (a, b))
    kind = BOOL | flags_of(first, second)
    for constant, other in ((a, b), (b, a)):
        if constant.__class__ is bool and function is not operator.xor and kind == BOOL:
            return other if constant == (function is operator.and_) else constant
    operation = op.MIN if function is operator.and_ else op.MAX if function is operator.or_ else op.NE
    return Number(tape, tape.add(operation, place_of(tape, a, False), place_of(tape, b, False)), kind)


def extreme(operation: int, a: Any, b: Any) -> Any:
    """Record MIN or MAX of two numbers, of which one is a symbol. A NaN on either side is passed on."""
    if a.__class__ is Number and not a.kind and (other := _plain_place(a.tape, b)) >= 0:
        return _float(a.tape, operation, a.place, other)
    tape, first, second = (a if isinstance(a, Symbol) else b).tape, kind_of(a), kind_of(b)
    if first is None or second is None:
        return tape.recorder.tabulate(min if operation == op.MIN else max, (a, b))
    kind = either_kind(first, second)
    x, y = place_of(tape, a, not kind & BOOL), place_of(tape, b, not kind & BOOL)
    return Number(tape, tape.add(operation, x, y), kind)


def _plain_place(tape: Tape, value: Any) -> int:
    """The place of a plain float on the tape, or -1 for any other value."""
    if value.__class__ is Number:
        return -1 if value.kind else value.place
    return tape.constant(value) if value.__class__ is float and value == value else -1


def choose(condition: Number, if_true: Any, if_false: Any) -> Any:
    """Record a choice between two values, either of which may be a Failure."""
    tape, x, y = condition.tape, _plain_place(condition.tape, if_true), _plain_place(condition.tape, if_false)
    if x >= 0 and y >= 0:
        return if_true if x == y else _float(tape, op.WHERE, condition.place, x, y)
    if if_true is if_false or (if_true.__class__ is Failure and if_false.__class__ is Failure):
        return if_true
    first, second = kind_of(if_true), kind_of(if_false)
    if if_true.__class__ is Failure and second is not None:
        if_true, first = math.nan, second
    elif if_false.__class__ is Failure and first is not None:
        if_false, second = math.nan, first
    if first is None or second is None:
        return tape.recorder.choose_objects(condition, if_true, if_false)
    kind = either_kind(first, second)
    x, y = place_of(tape, if_true, not kind & BOOL), place_of(tape, if_false, not kind & BOOL)
    if x == y and first == second:
        return if_true
    return Number(tape, tape.add(op.WHERE, condition.place, x, y), kind)
