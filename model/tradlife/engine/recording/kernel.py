"""Replays a tape in one fixed loop that Numba compiles. Nothing here depends on the model, so it is cached.

For each batch of policies, the tape is first cut down to what that batch needs: whatever is the same for all of them
becomes a constant, and so a choice that they all make alike, or a step past their end, costs nothing.
"""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import operations
from tradlife.engine.recording.operations import (
    ADD,
    COLUMN,
    CONSTANT,
    DIV,
    EACH,
    EQ,
    FLOOR,
    GROUP,
    LE,
    LT,
    MAX,
    MIN,
    MUL,
    MUL_BLANK,
    NE,
    NUMBER,
    RATIO,
    SQRT,
    SUB,
    SUM,
    TAKE,
    WHERE,
)
from tradlife.engine.recording.tape import Program

Floats = NDArray[np.float64]
LANES = 128
"""The policies that go through each operation together. More would not stay in the processor's nearest cache."""
_PLUS, _TIMES, _OVER, _FROM, _SPAN = range(GROUP + 1, GROUP + 6)
"""With a constant k: x + k, x * k, x / k and k - x. And the result that is a value's least and most."""


def _compiled(function: Any) -> Any:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # there is no folder that it can write to, so it is compiled in each run
        return numba.njit(function, nogil=True, error_model="numpy")


_apply: Any = numba.njit(operations.apply, error_model="numpy")
_limits: Any = numba.njit(operations.limits, error_model="numpy")


def replay(
    program: Program, constants: Floats, columns: Floats, groups: NDArray[np.intp], results: dict[int, Floats]
) -> None:
    """As ``numpy_replay.replay``."""
    code, tables, seeds = program.code, program.tables, program.seeds
    given = np.column_stack([columns.min(axis=1), columns.max(axis=1)])
    spans = np.tile([math.inf, -math.inf], (len(seeds), 1))
    arrays = columns, tables, groups, results[SUM], results[EACH], results[GROUP], spans
    if len(seeds):  # bounds on the term and the duration say little of their difference, so that is looked at
        wanted = np.column_stack([seeds, np.full(len(seeds), _SPAN), np.arange(len(seeds))]).astype(np.int32)
        _run(
            *_instructions(
                code, *_simplified(code[: seeds[-1] + 1], constants, tables, given, seeds[:0], spans), wanted
            ),
            *arrays,
        )
    _run(*_instructions(code, *_simplified(code, constants, tables, given, seeds, spans), program.results), *arrays)


@_compiled
def _simplified(code: Any, constants: Any, tables: Any, given: Any, seeds: Any, spans: Any) -> Any:
    """For each operation: the earliest with the same value, whether that is a constant, and if so which."""
    count, seed = len(code), 0
    same, is_constant = np.arange(count + 1, dtype=np.int32), np.zeros(count + 1, np.bool_)
    low, high = np.zeros(count + 1), np.zeros(count + 1)
    is_constant[count] = True
    for i in range(count):
        operation, a = code[i, 0], code[i, 1]
        least, most, alias, is_fixed = -math.inf, math.inf, -1, False
        if operation == CONSTANT:
            least, is_fixed = constants[a], True
        elif operation == COLUMN:
            least, most = given[a, 0], given[a, 1]
        elif operation == TAKE:
            a, start = same[a], code[i, 2]
            if is_constant[a]:
                least, is_fixed = tables[start + int(low[a])] if low[a] == low[a] else math.nan, True
            elif high[a] - low[a] < 2000 and start + low[a] >= 0 and start + high[a] < len(tables):
                entries = tables[start + int(low[a]) : start + int(high[a]) + 1]
                least, most = entries.min(), entries.max()
        else:
            a, b, c = same[a], same[code[i, 2]], same[code[i, 3]]
            x, y = low[a] if is_constant[a] else math.inf, low[b] if is_constant[b] else math.inf
            if is_constant[a] and is_constant[b] and is_constant[c]:
                least, is_fixed = _apply(operation, low[a], low[b], low[c]), True
            elif operation == WHERE and (x in (0, 1) or b == c or (is_constant[b] and is_constant[c] and y == low[c])):
                alias = c if x == 0 else b
            elif operation == MUL and (x == 0 or y == 0):
                least, is_fixed = 0.0, True
            elif operation == NUMBER or (y == 0 and operation in (ADD, SUB)) or (y == 1 and operation in (MUL, DIV)):
                alias = a
            elif (x == 0 and operation == ADD) or (x == 1 and operation == MUL):
                alias = b
            elif operation in (MIN, MAX) and (high[a] <= low[b] or high[b] <= low[a]):
                alias = a if (high[a] <= low[b]) == (operation == MIN) else b
            elif low[a] == low[a] and low[b] == low[b] and low[c] == low[c]:
                least, most = _limits(operation, low[a], high[a], low[b], high[b], low[c], high[c])
        if seed < len(seeds) and seeds[seed] == i:
            least, most = (least, most) if is_fixed else (spans[seed, 0], spans[seed, 1])
            seed += 1
        if alias >= 0:
            same[i] = alias
        elif is_fixed or least == most:
            low[i], high[i], is_constant[i] = least, least, True
        else:
            low[i], high[i] = (least, most) if least < most else (-math.inf, math.inf)
    return same, is_constant, low


@_compiled
def _instructions(code: Any, same: Any, is_constant: Any, value: Any, results: Any) -> Any:
    """What the results need, with each value in a register that is used again once it is done with."""
    count = len(same) - 1
    last_use, needed = np.full(count + 1, -1, np.int32), len(results)
    for row in range(len(results)):
        last_use[same[results[row, 0]]] = 2 * results[row, 0] + 1  # just after the operation at that place
    for i in range(count - 1, -1, -1):
        if last_use[i] >= 0:
            needed += 1
            operation = code[i, 0]
            operands = (
                0 if is_constant[i] or operation < TAKE else 1 if operation < ADD else 2 if operation < WHERE else 3
            )
            for position in range(1, operands + 1):
                last_use[same[code[i, position]]] = max(last_use[same[code[i, position]]], 2 * i)
    rows, numbers = np.zeros((needed, 5), np.uint32), np.zeros(needed)
    register, free = np.full(count + 1, -1, np.int32), np.empty(needed + 1, np.int32)
    made = used = spare = result = 0
    operands_now = np.empty(3, np.int32)
    for moment in range(2 * count):
        i, target, number = moment // 2, -1, 0.0
        if moment % 2 == 0:
            if last_use[i] < 0 or is_constant[i]:
                continue
            operation = code[i, 0]
            operands = 0 if operation < TAKE else 1 if operation < ADD else 2 if operation < WHERE else 3
            for position in range(operands):
                operands_now[position] = same[code[i, position + 1]]
            number = code[i, 1] if operation == COLUMN else code[i, 2] if operation == TAKE else 0
            operation = MUL if operation == MUL_BLANK else operation
            a, b = operands_now[0], operands_now[1]
            if operation in (ADD, SUB, MUL, DIV) and is_constant[b] and not (operation == DIV and value[b] == 0):
                number, operands = -value[b] if operation == SUB else value[b], 1
                operation = _TIMES if operation == MUL else _OVER if operation == DIV else _PLUS
            elif operation in (ADD, SUB, MUL) and is_constant[a]:
                number, operands, operands_now[0] = value[a], 1, b
                operation = _TIMES if operation == MUL else _FROM if operation == SUB else _PLUS
        elif result < len(results) and results[result, 0] == i:
            operands, operands_now[0] = 1, same[i]
        else:
            continue
        is_idle = moment % 2 == 1 and is_constant[same[i]] and value[same[i]] == 0 and results[result, 1] != _SPAN
        for position in range(0 if is_idle else operands + 1 - moment % 2):
            place = operands_now[position] if position < operands else i
            if register[place] < 0:
                spare, used = (spare - 1, used) if spare else (-1, used + 1)
                register[place], spare = free[spare] if spare >= 0 else used - 1, max(spare, 0)
                if position < operands:  # a constant, at its first use
                    rows[made, 0], rows[made, 1], numbers[made] = CONSTANT, register[place], value[place]
                    made += 1
            target = register[place]
        if moment % 2 == 0:
            rows[made, 0], rows[made, 1], numbers[made] = operation, target, number
            for position in range(operands):
                rows[made, position + 2] = register[operands_now[position]]
            made += 1
        while moment % 2 and result < len(results) and results[result, 0] == i:
            if not is_idle:
                rows[made, 0], rows[made, 1], rows[made, 2] = results[result, 1], results[result, 2], target
                made += 1
            result += 1
        for position in range(operands):
            place = operands_now[position]
            if last_use[place] == moment and register[place] >= 0:
                free[spare], register[place] = register[place], -1
                spare += 1
    return rows[:made], numbers[:made], used


@_compiled
def _run(
    rows: Any,
    numbers: Any,
    used: int,
    columns: Any,
    tables: Any,
    groups: Any,
    sums: Any,
    each: Any,
    by_group: Any,
    spans: Any,
) -> None:
    count = columns.shape[1]
    room = np.empty((used + 2) * LANES)
    skipped = (-room.ctypes.data % 64) // 8  # so that each register starts a line of the cache
    r = room[skipped : skipped + (used + 1) * LANES].reshape(used + 1, LANES)
    partial = np.zeros((len(sums), 8))
    for start in range(0, count, LANES):
        real = min(LANES, count - start)
        for k in range(len(rows)):
            operation, d, a, b, c, number = rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3], rows[k, 4], numbers[k]
            if operation == MUL:
                for i in range(LANES):
                    r[d, i] = r[a, i] * r[b, i]
            elif operation == ADD:
                for i in range(LANES):
                    r[d, i] = r[a, i] + r[b, i]
            elif operation == SUB:
                for i in range(LANES):
                    r[d, i] = r[a, i] - r[b, i]
            elif operation == _TIMES:
                for i in range(LANES):
                    r[d, i] = r[a, i] * number
            elif operation == _PLUS:
                for i in range(LANES):
                    r[d, i] = r[a, i] + number
            elif operation == _FROM:
                for i in range(LANES):
                    r[d, i] = number - r[a, i]
            elif operation == _OVER:
                for i in range(LANES):
                    r[d, i] = r[a, i] / number
            elif operation == MIN:
                for i in range(LANES):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = x if (x < y) | (x != x) else y
            elif operation == MAX:
                for i in range(LANES):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = x if (x > y) | (x != x) else y
            elif operation == WHERE:
                for i in range(LANES):
                    x, y, z = r[a, i], r[b, i], r[c, i]
                    r[d, i] = (y if x != 0 else z) + (x - x)
            elif operation in (DIV, RATIO):
                by_zero = math.nan if operation == DIV else 0.0
                for i in range(LANES):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = x * by_zero if y == 0 else x / y
            elif operation in (LT, LE, EQ, NE):
                below, equal = 0.0 if operation == EQ else 1.0, 1.0 if operation in (LE, EQ) else 0.0
                above = 1.0 if operation == NE else 0.0
                for i in range(LANES):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = below if x < y else above if x > y else equal if x == y else math.nan
            elif operation == SUM:  # in eight strands, in an order that no processor changes
                if real == LANES:
                    for j in range(8):
                        x = r[a, j]
                        for i in range(8, LANES, 8):
                            x += r[a, i + j]
                        partial[d, j] += x
                else:
                    partial[d, 0] += r[a, :real].sum()
            elif operation == TAKE:
                for i in range(LANES):
                    x = r[a, i]
                    r[d, i] = tables[np.uint32(x + number if x == x else len(tables) - 1)]
            elif operation == CONSTANT:
                for i in range(LANES):
                    r[d, i] = number
            elif operation == FLOOR:
                for i in range(LANES):
                    r[d, i] = np.floor(r[a, i]) + (r[a, i] - r[a, i])
            elif operation == SQRT:
                for i in range(LANES):
                    r[d, i] = np.sqrt(r[a, i]) + (r[a, i] - r[a, i])
            elif operation == COLUMN:  # spare lanes repeat the last policy, so that they too pick inside the tables
                for i in range(LANES):
                    r[d, i] = columns[int(number), start + min(i, real - 1)]
            elif operation == EACH:
                for i in range(real):
                    each[d, start + i] = r[a, i]
            elif operation == GROUP:
                for i in range(real):
                    by_group[d, groups[start + i]] += r[a, i]
            elif operation == _SPAN:
                least, most, lost = spans[d, 0], spans[d, 1], 0.0
                for i in range(LANES):
                    least, most, lost = min(least, r[a, i]), max(most, r[a, i]), lost + r[a, i] * 0
                spans[d, 0], spans[d, 1] = (least, most) if lost == 0 else (-math.inf, math.inf)
            else:
                for i in range(LANES):
                    r[d, i] = _apply(operation, r[a, i], r[b, i] if operation >= ADD else 0.0, 0.0)
    for d in range(len(sums)):
        sums[d] += partial[d].sum()
