"""Replays a tape with loops that Numba compiles. Nothing here depends on the model, so Numba can cache them.

The tape is an array with a row for each operation: OPERATION, and its operands A, B and C. An operation is known by
its place, which is the number of its row, and its operands are earlier places. So ``0.9 * x + x`` is:

    place  OPERATION  A  B
    0      COLUMN     0        x is the policies' column 0
    1      CONSTANT   0        0.9 is the constant 0
    2      MUL        0  1
    3      ADD        2  0

A batch of policies takes three stages. ``_simplified`` finds what is the same for all of them, so that a choice that
they all make alike, or a step past their end, costs nothing. ``_instructions`` keeps what the results still need, and
puts registers for places. ``_run`` takes the policies through those instructions, LANES at a time.
"""

import math
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import operations as op
from tradlife.engine.recording import strands
from tradlife.engine.recording.kernel_cache import cached
from tradlife.engine.recording.strands import WIDTH, get, put, repeated
from tradlife.engine.recording.tape import KIND, OPERATION, PLACE, SLOT, A, B, C, Floats, Program

LANES = 128
"""The policies that go through each operation together. More would not stay in the processor's nearest cache."""
PATH_LANES = 336
"""The paths that do. They hold fewer registers, so more of them fit, and 1,000 take three turns."""
_TARGET = C + 1
"""An instruction is a row like the tape's, with one more column: the register that it fills, or its result's slot."""
_LEAST, _MOST = 0, 1
"""The columns of an array of bounds."""
_PLUS, _TIMES, _OVER, _FROM, _PLUS_MULTIPLE, _PLUS_PRODUCT = range(op.GROUP + 1, op.GROUP + 7)
"""Instructions with a constant k: x + k, x * k, x / k, k - x, x + y * k, and x + y * z * k where k is 1 or -1."""
_SUM_PRODUCT, _SPAN = range(_PLUS_PRODUCT + 1, _PLUS_PRODUCT + 3)
"""More kinds of result: the sum of x * y, and a value's bounds."""
_NONE, _NO_GROUPS = np.zeros((0, 2)), np.zeros(0, np.intp)


def _compiled(function: Any) -> Any:
    return cached(numba.njit(function, nogil=True, error_model="numpy"))


def _inlined(function: Any) -> Any:
    """Compile a function that makes no array. Counting the references to those that it is given would be slow."""
    options: dict[str, Any] = {"forceinline": True, "_nrt": False, "error_model": "numpy"}
    return numba.njit(function, **options)


_apply: Any = numba.njit(op.apply, error_model="numpy")
_limits: Any = numba.njit(op.limits, error_model="numpy")


def replay(
    program: Program, constants: Floats, columns: Floats, groups: NDArray[np.intp], results: dict[int, Floats]
) -> None:
    """Fill ``results``, which has an array for SUM, EACH and GROUP. ``columns`` has a row for each of the tape's."""
    known = simplified(program, constants, columns, bounds_of(columns))
    run(program.code, program.tables, known, program.results, columns, groups, results)


def bounds_of(columns: Floats) -> Floats:
    """The least and the most of each column."""
    return np.column_stack([columns.min(axis=1), columns.max(axis=1)])


def as_results(places: Any, kind: int) -> NDArray[np.int32]:
    """The rows that ask for the values at some places. Their slots are in the order given."""
    rows = np.column_stack([places, np.full(len(places), kind), np.arange(len(places))])
    return rows[np.argsort(places, kind="stable")].astype(np.int32)


def simplified(program: Program, constants: Floats, columns: Floats, given: Floats) -> Any:
    """What ``_simplified`` knows of a batch whose columns have the ``given`` bounds."""
    code, tables, seeds = program.code, program.tables, program.seeds
    spans = np.tile([math.inf, -math.inf], (len(seeds), 1))
    if len(seeds):  # bounds on the term and the duration say little of their difference, so a short run measures it
        start = _simplified(code[: seeds[-1] + 1], constants, tables, given, seeds[:0], spans)
        outputs = np.zeros(0), _NONE, _NONE, spans
        _run(*_instructions(code, *start, as_results(seeds, _SPAN)), columns, tables, _NO_GROUPS, outputs)
    return _simplified(code, constants, tables, given, seeds, spans)


def run(code: Any, tables: Floats, known: Any, wanted: Any, columns: Floats, groups: Any, results: Any) -> None:
    """Fill ``results`` with the values that are ``wanted``, from what is ``known`` of the batch."""
    outputs = results[op.SUM], results[op.EACH], results[op.GROUP], _NONE
    _run(*_instructions(code, *known, wanted), columns, tables, groups, outputs)


def sums_for_each(code: Any, tables: Floats, constants: Floats, columns: Floats, edges: Any, wanted: Any) -> Floats:
    """For each row of constants and each stretch of lanes between the ``edges``, the sums that are ``wanted``."""
    sums, given, no_seeds = np.zeros((len(constants), len(edges) - 1, len(wanted))), bounds_of(columns), edges[:0]
    for own, found in zip(constants, sums, strict=True):
        known = _simplified(code, own, tables, given, no_seeds, _NONE)
        _sum_stretches(*_instructions(code, *known, wanted), columns, edges, tables, found)
    return sums


@_compiled
def _sum_stretches(rows: Any, numbers: Any, used: int, columns: Any, edges: Any, tables: Any, sums: Any) -> None:
    r, none, no_groups = _registers(used, PATH_LANES), np.zeros((0, 2)), np.zeros(0, np.intp)
    for n in range(len(sums)):
        first, end = np.intp(edges[n]), np.intp(edges[n + 1])
        _run_lanes(rows, numbers, r, columns, first, end, tables, no_groups, (sums[n], none, none, none))


@_compiled
def needed(code: Any, same: Any, is_constant: Any, results: Any, sources: Any, first_mean: int) -> Any:
    """Whether the results need each place. From ``first_mean`` on, a column needs its place among the ``sources``."""
    is_needed = np.zeros(len(code), np.bool_)
    for place in results[:, PLACE]:
        is_needed[same[place]] = True
    for place in range(len(code) - 1, -1, -1):
        if is_needed[place] and not is_constant[place]:
            operation = code[place, OPERATION]
            if operation == op.COLUMN and code[place, A] >= first_mean:
                is_needed[same[sources[code[place, A] - first_mean]]] = True
            for column, first in ((A, op.TAKE), (B, op.ADD), (C, op.WHERE)):
                if operation >= first:
                    is_needed[same[code[place, column]]] = True
    return is_needed


@_compiled
def depends_on(code: Any, same: Any, is_constant: Any, of_columns: Any) -> Any:
    """For each place, the bits of all the columns that it still depends on in this batch."""
    bits = np.zeros(len(code), np.uint8)
    for place in range(len(code)):
        operation = code[place, OPERATION]
        if is_constant[place] or same[place] != place:
            continue
        if operation == op.COLUMN:
            bits[place] = of_columns[code[place, A]]
        for column, first in ((A, op.TAKE), (B, op.ADD), (C, op.WHERE)):
            if operation >= first:
                bits[place] |= bits[same[code[place, column]]]
    return bits


@_compiled
def _simplified(code: Any, constants: Any, tables: Any, given: Any, seeds: Any, spans: Any) -> Any:
    """For each place: the earliest with the same value in this batch, whether that is a constant, and if so which.

    ``given`` has the bounds of the columns, and ``spans`` those of the ``seeds``. The arrays that it returns end in
    a spare constant, which is what an absent operand, -1, points to.
    """
    count, seed = len(code), 0
    same, is_constant = np.arange(count + 1, dtype=np.int32), np.zeros(count + 1, np.bool_)
    low, high = np.zeros(count + 1), np.zeros(count + 1)
    is_constant[count] = True
    for i in range(count):
        operation, a = code[i, OPERATION], code[i, A]
        least, most, alias, is_fixed = -math.inf, math.inf, -1, False
        if operation == op.CONSTANT:
            least, is_fixed = constants[a], True
        elif operation == op.COLUMN:
            least, most = given[a, _LEAST], given[a, _MOST]
        elif operation == op.TAKE:
            a, start = same[a], code[i, B]
            if is_constant[a]:
                least, is_fixed = tables[start + int(low[a])] if low[a] == low[a] else math.nan, True
            elif high[a] - low[a] < 2000 and start + low[a] >= 0 and start + high[a] < len(tables):
                entries = tables[start + int(low[a]) : start + int(high[a]) + 1]
                least, most = entries.min(), entries.max()
        else:
            a, b, c = same[a], same[code[i, B]], same[code[i, C]]
            x, y = low[a] if is_constant[a] else math.inf, low[b] if is_constant[b] else math.inf
            unit = 1 if operation in (op.MUL, op.DIV) else 0
            is_either = b == c or (is_constant[b] and is_constant[c] and y == low[c])
            if is_constant[a] and is_constant[b] and is_constant[c]:
                least, is_fixed = _apply(operation, low[a], low[b], low[c]), True
            elif operation == op.WHERE and (x in (0, 1) or is_either):
                alias = c if x == 0 else b
            elif operation == op.MUL and (x == 0 or y == 0):
                least, is_fixed = 0.0, True
            elif operation == op.NUMBER or (operation in (op.ADD, op.SUB, op.MUL, op.DIV) and y == unit):
                alias = a
            elif operation in (op.ADD, op.MUL) and x == unit:
                alias = b
            elif operation in (op.MIN, op.MAX) and (high[a] <= low[b] or high[b] <= low[a]):
                alias = a if (high[a] <= low[b]) == (operation == op.MIN) else b
            elif low[a] == low[a] and low[b] == low[b] and low[c] == low[c]:
                least, most = _limits(operation, low[a], high[a], low[b], high[b], low[c], high[c])
        if seed < len(seeds) and seeds[seed] == i:
            least, most = (least, most) if is_fixed else (spans[seed, _LEAST], spans[seed, _MOST])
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
    """The instructions that the results need, the constant of each, and the number of registers that they use.

    It goes from the end of the tape back. A value takes a register where it is last read, and gives it up where it is
    worked out. So a place that has no register when it is reached is not needed.
    """
    count = len(same) - 1
    rows, numbers = np.empty((count + len(results), _TARGET + 1), np.uint32), np.empty(count + len(results))
    register, pool = np.full(count, -1, np.int32), np.arange(count, dtype=np.int32)  # pool[taken:] are free
    first, result, taken, used = len(rows), len(results) - 1, 0, 0
    place = count - 1
    while place >= 0:
        is_result = result >= 0 and results[result, PLACE] == place
        if is_result:
            operation, target, number = results[result, KIND], results[result, SLOT], 0.0
            a, b, c, result = same[place], -1, -1, result - 1
            if operation != _SPAN and is_constant[a] and value[a] == 0:
                continue
            if operation == op.SUM and register[a] < 0 and code[a, OPERATION] == op.MUL and not is_constant[a]:
                x, y = same[code[a, A]], same[code[a, B]]
                if not is_constant[x] and not is_constant[y]:
                    operation, a, b = _SUM_PRODUCT, x, y
        else:
            target, place = register[place], place - 1
            if target < 0:
                continue
            operation, a, b, c, number = _instruction(code, same, is_constant, value, register, place + 1)
        first -= 1
        rows[first, OPERATION], rows[first, _TARGET], numbers[first] = operation, target, number
        for column in range(A, C + 1):
            if (source := a if column == A else b if column == B else c) >= 0:
                if register[source] < 0:
                    register[source], taken = pool[taken], taken + 1
                rows[first, column] = register[source]
        used = max(used, taken)
        if not is_result:
            taken -= 1
            pool[taken] = target
    return rows[first:], numbers[first:], used


@_inlined
def _instruction(code: Any, same: Any, is_constant: Any, value: Any, register: Any, place: int) -> Any:
    """What works out a place: an operation, the places of its three operands or -1, and its constant.

    A product that nothing later needs is worked out within the sum that it is a term of, which saves storing it.
    """
    operation = op.MUL if code[place, OPERATION] == op.MUL_BLANK else code[place, OPERATION]
    if is_constant[place]:
        return op.CONSTANT, -1, -1, -1, value[place]
    if operation == op.COLUMN:
        return operation, -1, -1, -1, float(code[place, A])
    a = np.intp(same[code[place, A]])
    if operation < op.ADD:
        return operation, a, -1, -1, float(code[place, B])  # for TAKE, where its table starts
    b = np.intp(same[code[place, B]])
    if operation == op.WHERE:
        return operation, a, b, np.intp(same[code[place, C]]), 0.0
    if is_constant[b] and operation in (op.DIV, op.RATIO) and value[b] != 0:
        return _OVER, a, -1, -1, value[b]
    if operation not in (op.ADD, op.SUB, op.MUL):
        return operation, a, b, -1, 0.0
    sign = -1.0 if operation == op.SUB else 1.0
    if is_constant[b]:
        return _TIMES if operation == op.MUL else _PLUS, a, -1, -1, sign * value[b]
    if is_constant[a]:
        return _TIMES if operation == op.MUL else _FROM if operation == op.SUB else _PLUS, b, -1, -1, value[a]
    if operation == op.ADD and (register[b] >= 0 or code[b, OPERATION] != op.MUL):
        a, b = b, a
    if operation == op.MUL or register[b] >= 0 or code[b, OPERATION] != op.MUL:
        return operation, a, b, -1, 0.0
    y, z = np.intp(same[code[b, A]]), np.intp(same[code[b, B]])
    if is_constant[y] or is_constant[z]:
        return _PLUS_MULTIPLE, a, z if is_constant[y] else y, -1, sign * value[y if is_constant[y] else z]
    return _PLUS_PRODUCT, a, y, z, sign


@_compiled
def _run(rows: Any, numbers: Any, used: int, columns: Any, tables: Any, groups: Any, outputs: Any) -> None:
    """Carry out the instructions on all the lanes of the columns."""
    _run_lanes(rows, numbers, _registers(used, LANES), columns, 0, columns.shape[1], tables, groups, outputs)


@_compiled
def _registers(used: int, lanes: int) -> Any:
    """Room for some registers, each of which starts a line of the processor's cache."""
    room = np.empty((used + 2) * lanes)
    skipped = (-room.ctypes.data % 64) // 8
    return room[skipped : skipped + (used + 1) * lanes].reshape(used + 1, lanes)


@_compiled
def _run_lanes(
    rows: Any, numbers: Any, r: Any, columns: Any, first: int, end: int, tables: Any, groups: Any, outputs: Any
) -> None:
    """Carry out the instructions on some lanes. ``r[a, i]`` is register a of lane i, which has a policy or a path.

    Each branch is ``operations.apply`` as a loop that the processor can do several lanes at a time, the most common
    first. Adding ``x - x`` passes on a NaN or an infinity in x as a NaN. Sums are kept in strands, in an order that no
    processor changes.
    """
    sums, each, by_group, spans = outputs
    partial = np.zeros((len(sums), WIDTH))
    for start in range(first, end, r.shape[1]):
        real = min(r.shape[1], end - start)
        whole, lanes = real - real % WIDTH, real + -real % WIDTH
        for k in range(len(rows)):
            operation, a, b, c = rows[k, OPERATION], rows[k, A], rows[k, B], rows[k, C]
            d, number = rows[k, _TARGET], numbers[k]
            if operation == op.MUL:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) * get(r, b, i))
            elif operation == op.ADD:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) + get(r, b, i))
            elif operation == op.SUB:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) - get(r, b, i))
            elif operation == _TIMES:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) * repeated(number))
            elif operation == _PLUS:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) + repeated(number))
            elif operation == _FROM:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, repeated(number) - get(r, a, i))
            elif operation == _PLUS_MULTIPLE:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) + get(r, b, i) * repeated(number))
            elif operation == _PLUS_PRODUCT:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, get(r, a, i) + get(r, b, i) * get(r, c, i) * repeated(number))
            elif operation == op.MIN:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, strands.least(get(r, a, i), get(r, b, i)))
            elif operation == op.MAX:
                for i in range(0, lanes, WIDTH):
                    put(r, d, i, strands.most(get(r, a, i), get(r, b, i)))
            elif operation == op.SUM:
                total = repeated(0.0)
                for i in range(0, whole, WIDTH):
                    total = total + get(r, a, i)
                put(partial, d, 0, get(partial, d, 0) + total)
                for i in range(whole, real):
                    partial[d, 0] += r[a, i]
            elif operation == _SUM_PRODUCT:
                total = repeated(0.0)
                for i in range(0, whole, WIDTH):
                    total = total + get(r, a, i) * get(r, b, i)
                put(partial, d, 0, get(partial, d, 0) + total)
                for i in range(whole, real):
                    partial[d, 0] += r[a, i] * r[b, i]
            elif operation == _OVER:
                for i in range(lanes):
                    r[d, i] = r[a, i] / number
            elif operation == op.WHERE:
                for i in range(lanes):
                    x, y, z = r[a, i], r[b, i], r[c, i]
                    r[d, i] = (y if x != 0 else z) + (x - x)
            elif operation in (op.DIV, op.RATIO):
                by_zero = math.nan if operation == op.DIV else 0.0
                for i in range(lanes):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = x * by_zero if y == 0 else x / y
            elif operation in (op.LT, op.LE, op.EQ, op.NE):
                below, equal = 0.0 if operation == op.EQ else 1.0, 1.0 if operation in (op.LE, op.EQ) else 0.0
                above = 1.0 if operation == op.NE else 0.0
                for i in range(lanes):
                    x, y = r[a, i], r[b, i]
                    r[d, i] = below if x < y else above if x > y else equal if x == y else math.nan
            elif operation == op.TAKE:
                for i in range(lanes):
                    x = r[a, i]
                    r[d, i] = tables[np.uint32(x + number if x == x else len(tables) - 1)]
            elif operation == op.CONSTANT:
                for i in range(lanes):
                    r[d, i] = number
            elif operation == op.FLOOR:
                for i in range(lanes):
                    r[d, i] = np.floor(r[a, i]) + (r[a, i] - r[a, i])
            elif operation == op.SQRT:
                for i in range(lanes):
                    r[d, i] = np.sqrt(r[a, i]) + (r[a, i] - r[a, i])
            elif operation == op.COLUMN:  # spare lanes repeat the last one, so that they too pick inside the tables
                for i in range(0, whole, WIDTH):
                    put(r, d, i, get(columns, int(number), start + i))
                for i in range(whole, lanes):
                    r[d, i] = columns[int(number), start + min(i, real - 1)]
            elif operation == op.EACH:
                for i in range(real):
                    each[d, start + i] = r[a, i]
            elif operation == op.GROUP:
                for i in range(real):
                    by_group[d, groups[start + i]] += r[a, i]
            elif operation == _SPAN:
                least, most, lost = spans[d, _LEAST], spans[d, _MOST], 0.0
                for i in range(lanes):
                    least, most, lost = min(least, r[a, i]), max(most, r[a, i]), lost + r[a, i] * 0
                spans[d, _LEAST], spans[d, _MOST] = (least, most) if lost == 0 else (-math.inf, math.inf)
            else:
                for i in range(lanes):
                    r[d, i] = _apply(operation, r[a, i], r[b, i] if operation >= op.ADD else 0.0, 0.0)
    for d in range(len(sums)):
        sums[d] += partial[d].sum()
