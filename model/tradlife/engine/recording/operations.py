"""The operations of a tape. Each takes up to three earlier ones, and every value is a float.

A condition is 1 or 0. Where Python would raise an error, the value is NaN, which even comparisons and choices pass
on. A policy whose result is NaN is then worked out in plain Python, which gives the error itself.

The two functions here are compiled into the kernel as well, so they must be plain arithmetic.
"""

import math

import numpy as np

CONSTANT, COLUMN = 0, 1
"""The first operand of CONSTANT or COLUMN is a position among the tape's constants, or among its columns."""
TAKE = 2
"""TAKE gives the entry of the tape's tables at the first operand plus the second, which is a plain number."""
NUMBER, ISNAN, FLOOR, TRUNC, RINT, ABS, SQRT, EXP, LOG, LOG10, LOG2, LOG1P, EXPM1, SIN, COS, ATAN, TANH, ERF = range(
    3, 21
)
ADD, SUB, MUL, MUL_BLANK, DIV, RATIO, FLOORDIV, MOD, POW, ROUND, MIN, MAX, LT, LE, EQ, NE = range(21, 37)
"""MUL_BLANK is MUL where an operand may be a blank cell, so that not even 0 times it is 0. ROUND takes 10^digits."""
WHERE = 37
SUM, EACH, GROUP = 38, 39, 40
"""What becomes of a result: it is added over the policies, kept for each, or added by group."""


def apply(operation: int, a: float, b: float, c: float) -> float:
    """The value of an operation on single numbers."""
    if operation == ISNAN:
        return 1.0 if a != a else 0.0
    if operation == WHERE:
        return b if a == 1 else c if a == 0 else math.nan
    if a != a or b != b:
        return math.nan
    if operation == NUMBER:
        return a
    if operation == ADD:
        return a + b
    if operation == SUB:
        return a - b
    if operation in (MUL, MUL_BLANK):
        return a * b
    if operation in (DIV, FLOORDIV, MOD) and b == 0:
        return math.nan
    if operation in (DIV, RATIO):
        return a / b if b != 0 else a * 0
    if operation == MIN:
        return min(a, b)
    if operation == MAX:
        return max(a, b)
    if LT <= operation <= NE:
        holds = a < b if operation == LT else a <= b if operation == LE else a == b if operation == EQ else a != b
        return 1.0 if holds else 0.0
    if operation == ABS:
        return abs(a)
    if operation == ROUND:  # as Python does it, on the exact product: a tie that only rounding made is none
        scaled = a * b
        if abs(scaled - np.rint(scaled)) != 0.5:
            return float(np.rint(scaled)) / b
        big_a, big_b = a * 134217729.0, b * 134217729.0
        high_a, high_b = big_a - (big_a - a), big_b - (big_b - b)
        lost = high_a * high_b - scaled + high_a * (b - high_b) + (a - high_a) * high_b + (a - high_a) * (b - high_b)
        return (scaled + 0.5 if lost > 0 else scaled - 0.5 if lost < 0 else float(np.rint(scaled))) / b
    if operation == FLOORDIV:
        value = a // b
    elif operation == MOD:
        value = a % b
    elif operation == POW:
        value = np.float64(a) ** b
    elif operation == FLOOR:
        value = np.floor(a)
    elif operation == TRUNC:
        value = np.trunc(a)
    elif operation == RINT:
        value = np.rint(a)
    elif operation == SQRT:
        value = np.sqrt(a)
    elif operation == EXP:
        value = np.exp(a)
    elif operation == LOG:
        value = np.log(a)
    elif operation == LOG10:
        value = np.log10(a)
    elif operation == LOG2:
        value = np.log2(a)
    elif operation == LOG1P:
        value = np.log1p(a)
    elif operation == EXPM1:
        value = np.expm1(a)
    elif operation == SIN:
        value = np.sin(a)
    elif operation == COS:
        value = np.cos(a)
    elif operation == ATAN:
        value = np.arctan(a)
    elif operation == TANH:
        value = np.tanh(a)
    else:
        value = math.erf(a)
    return float(value) if abs(value) < math.inf else math.nan


def limits(
    operation: int, low_a: float, high_a: float, low_b: float, high_b: float, low_c: float, high_c: float
) -> tuple[float, float]:
    """The least and the most that an operation can give, from its operands' bounds. They are infinite if unknown."""
    low, high = -math.inf, math.inf
    if operation == ADD:
        low, high = low_a + low_b, high_a + high_b
    elif operation == SUB:
        low, high = low_a - high_b, high_a - low_b
    elif operation == MUL and abs(low_a) + abs(high_a) + abs(low_b) + abs(high_b) < math.inf:
        corners = low_a * low_b, low_a * high_b, high_a * low_b, high_a * high_b
        low, high = min(corners), max(corners)
    elif operation in (DIV, RATIO) and (low_b > 0 or high_b < 0) and abs(low_b) + abs(high_b) < math.inf:
        corners = low_a / low_b, low_a / high_b, high_a / low_b, high_a / high_b
        low, high = min(corners), max(corners)
    elif operation == MIN:
        low, high = min(low_a, low_b), min(high_a, high_b)
    elif operation == MAX:
        low, high = max(low_a, low_b), max(high_a, high_b)
    elif operation == WHERE:
        low, high = min(low_b, low_c), max(high_b, high_c)
    elif operation == NUMBER:
        low, high = low_a, high_a
    elif operation == FLOOR:
        low, high = np.floor(low_a), np.floor(high_a)
    elif operation == TRUNC:
        low, high = np.trunc(low_a), np.trunc(high_a)
    elif operation == RINT:
        low, high = np.rint(low_a), np.rint(high_a)
    elif operation == ABS:
        low, high = max(low_a, -high_a, 0.0), max(-low_a, high_a)
    elif operation == ISNAN:
        low, high = 0.0, 1.0
    elif LT <= operation <= NE:
        apart = high_a < low_b or high_b < low_a
        always = (
            high_a < low_b if operation == LT else high_a <= low_b if operation == LE else apart and operation == NE
        )
        never = low_a >= high_b if operation == LT else low_a > high_b if operation == LE else apart and operation == EQ
        low, high = 1.0 if always else 0.0, 0.0 if never else 1.0
        if abs(low_a) + abs(high_a) + abs(low_b) + abs(high_b) == math.inf:  # one of them may be NaN
            low, high = -math.inf, math.inf
    return (low, high) if low <= high else (-math.inf, math.inf)
