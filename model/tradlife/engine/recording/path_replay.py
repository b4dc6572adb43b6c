"""Replays a tape that has means over paths, in memory that does not grow with the policies times the paths.

The kernel is used four times for a batch. Its lanes are the policies, for what no path changes. They are the paths, for
what no policy changes. Then they are the paths again, for one policy at a time, whose own values are constants: that
gives its means. Last they are the policies, for the results.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import kernel
from tradlife.engine.recording import operations as op
from tradlife.engine.recording.path_means import PATH, POLICY
from tradlife.engine.recording.tape import OPERATION, A, B, C, Floats, Program

Places = NDArray[np.intp]


def replay(
    program: Program, constants: Floats, columns: Floats, groups: Places, results: dict[int, dict[int, Floats]]
) -> None:
    """Fill the ``results`` of some variants, by their numbers, as ``kernel.replay`` does. Only their paths differ."""
    assert program.paths is not None
    each, sources = [program.paths.values[variant] for variant in results], program.paths.means
    paths, edges = np.hstack(each), np.cumsum([0, *(values.shape[1] for values in each)]).astype(np.int32)
    unknown = np.tile([-math.inf, math.inf], (len(sources), 1))
    given = np.vstack([kernel.bounds_of(columns), kernel.bounds_of(paths), unknown])
    same, is_constant, _ = known = kernel.simplified(program, constants, columns, given)
    first_mean = len(columns) + len(paths)
    is_needed = kernel.needed(program.code, same, is_constant, program.results, sources, first_mean)
    depends = np.where(is_constant[:-1] | ~is_needed, 0, program.paths.depends)
    wanted = program.code[is_needed & ~is_constant[:-1] & (program.code[:, OPERATION] == op.COLUMN), A]
    wanted = wanted[wanted >= first_mean]
    filled = np.zeros((len(given), len(groups)))
    filled[: len(columns)] = columns
    roots, copies = np.unique(same[sources[wanted - first_mean]], return_inverse=True)
    by_path = np.vstack([np.zeros((len(columns), paths.shape[1])), paths])
    for found, means in zip(
        results.values(), _means(program, known, depends, roots, columns, by_path, edges), strict=True
    ):
        filled[wanted] = means[copies]
        kernel.run(program.code, program.tables, known, program.results, filled, groups, found)


def _means(
    program: Program, known: Any, depends: Any, roots: Places, by_policy: Floats, by_path: Floats, edges: Any
) -> Floats:
    """For each set of paths between the ``edges`` and each of the ``roots``, a row with each policy's mean."""
    means, sizes = np.empty((len(edges) - 1, len(roots), by_policy.shape[1])), np.diff(edges)[:, None, None]
    if not len(roots):
        return means
    places, code = _on_paths(program.code, known[0], depends, roots)
    is_own, is_of_path = code[:, OPERATION] == op.CONSTANT, code[:, OPERATION] == op.COLUMN
    own = _values(program, known, places[is_own], by_policy)
    of_paths = _values(program, known, places[is_of_path], by_path)
    rows = np.argsort(places)[np.searchsorted(np.sort(places), roots)]  # where each root is in the code
    means[:, is_own[rows]] = own[code[rows[is_own[rows]], A]]
    shared = of_paths[code[rows[is_of_path[rows]], A]]
    means[:, is_of_path[rows]] = np.add.reduceat(shared, edges[:-1], axis=1).T[:, :, None] / sizes
    if len(mixed := np.flatnonzero(~is_own[rows] & ~is_of_path[rows])):
        results = kernel.as_results(rows[mixed], op.SUM)
        sums = kernel.sums_for_each(code, program.tables, own.T.copy(), of_paths, edges, results)
        means[:, mixed] = sums.transpose(1, 2, 0) / sizes
    return means


def _on_paths(code: Any, same: Any, depends: Any, roots: Places) -> tuple[Places, Any]:
    """The places and the code of what differs by both policy and path.

    What it reads of the policy becomes a constant, and what it reads of the path a column. Each comes just before its
    first use, and a weighted value just after that value, so that few registers are held at once.
    """
    inside = np.flatnonzero(depends == POLICY | PATH)
    operations = code[inside, OPERATION]
    is_read = np.column_stack([operations >= op.TAKE, operations >= op.ADD, operations == op.WHERE])
    operands = np.where(is_read, same[np.where(is_read, code[inside, A:], 0)], -1)
    turn = np.full(len(code) + 1, math.inf)
    turn[roots], turn[inside] = roots, inside
    is_weighted = np.isin(inside, roots) & (operations == op.MUL) & (depends[operands[:, 1]] == PATH)
    is_weighted &= depends[operands[:, 0]] == POLICY | PATH
    turn[inside[is_weighted]] = operands[is_weighted, 0] + 0.5
    is_outside = is_read & (depends[operands] != POLICY | PATH)
    np.minimum.at(turn, operands[is_outside], np.broadcast_to(turn[inside, None] - 0.25, operands.shape)[is_outside])
    places = np.flatnonzero(turn < math.inf)
    places = places[np.argsort(turn[places], kind="stable")]
    row_of = np.full(len(code) + 1, -1)
    row_of[places] = np.arange(len(places))
    found = np.full((len(places), C + 1), -1, dtype=np.int32)
    found[row_of[inside], OPERATION], found[row_of[inside], A:] = operations, row_of[operands]
    picks = inside[operations == op.TAKE]
    found[row_of[picks], B] = code[picks, B]  # where its table starts
    for operation, is_one in ((op.CONSTANT, depends[places] & PATH == 0), (op.COLUMN, depends[places] == PATH)):
        found[is_one, OPERATION], found[is_one, A] = operation, np.arange(is_one.sum())
    return places, found


def _values(program: Program, known: Any, places: Places, columns: Floats) -> Floats:
    """For each of the places, a row with its value in each lane of the columns."""
    each, no_groups = np.zeros((len(places), columns.shape[1])), np.zeros(0, np.intp)
    outputs = {op.SUM: np.zeros(0), op.EACH: each, op.GROUP: np.zeros((0, 0))}
    kernel.run(program.code, program.tables, known, kernel.as_results(places, op.EACH), columns, no_groups, outputs)
    return each
