"""Replays a tape that has means over paths, in memory that does not grow with the policies times the paths.

The kernel is used four times for a batch. Its lanes are the policies, for what no path changes. They are the paths, for
what no policy changes. Then they are the paths again, for one policy at a time, whose own values are constants: that
gives its means. Last they are the policies, for the results.

The mean of a policy's value times a path's needs no third step. So a batch of fixed cash flows is run on no path.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.recording import kernel
from tradlife.engine.recording import operations as op
from tradlife.engine.recording.path_means import MEAN, PATH, POLICY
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
    of_columns = np.repeat([POLICY, PATH, MEAN], [len(columns), len(paths), len(sources)]).astype(np.uint8)
    depends = kernel.depends_on(program.code, same, is_constant, of_columns) * is_needed
    wanted = program.code[(depends == MEAN) & (program.code[:, OPERATION] == op.COLUMN), A]
    roots, copies = np.unique(same[sources[wanted - first_mean]], return_inverse=True)
    by_path = np.vstack([np.zeros((len(columns), paths.shape[1])), paths])
    means = _Batch(program, known, depends, columns, by_path, edges).means(roots)
    filled = np.zeros((len(given), len(groups)))
    filled[: len(columns)] = columns
    for found, of_variant in zip(results.values(), means, strict=True):
        filled[wanted] = of_variant[copies]
        kernel.run(program.code, program.tables, known, program.results, filled, groups, found)


@dataclass(frozen=True)
class _Batch:
    """Some policies on some sets of paths, which lie side by side in ``by_path``, between the ``edges``."""

    program: Program
    known: Any
    depends: Any
    by_policy: Floats
    by_path: Floats
    edges: Any

    def means(self, roots: Places) -> Floats:
        """For each set of paths and each of the places ``roots``, a row with each policy's mean."""
        means = np.ones((len(self.edges) - 1, len(roots), self.by_policy.shape[1]))
        code, depends, same = self.program.code[roots], self.depends, self.known[0]
        is_product = code[:, OPERATION] == op.MUL
        factors = np.where(is_product[:, None], same[code[:, [A, B]] * is_product[:, None]], roots[:, None])
        is_apart = (depends[factors] != POLICY | PATH).all(axis=1) & (depends[roots] == POLICY | PATH)
        for rows, places in ((~is_apart, roots), (is_apart, factors[:, 0]), (is_apart, factors[:, 1])):
            is_own, is_shared = rows & (depends[places] & PATH == 0), rows & (depends[places] == PATH)
            means[:, is_own] *= self._values(places[is_own], self.by_policy)
            sums = np.add.reduceat(self._values(places[is_shared], self.by_path), self.edges[:-1], axis=1)
            means[:, is_shared] *= (sums / np.diff(self.edges)).T[:, :, None]
        if (is_mixed := ~is_apart & (depends[roots] == POLICY | PATH)).any():
            means[:, is_mixed] = self._sums(roots[is_mixed]) / np.diff(self.edges)[:, None, None]
        return means

    def _sums(self, roots: Places) -> Floats:
        """The sums over each set of paths of values that differ by both policy and path, a policy at a time."""
        places, code = _on_paths(self.program.code, self.known[0], self.depends, roots)
        own = self._values(places[code[:, OPERATION] == op.CONSTANT], self.by_policy).T.copy()
        shared = self._values(places[code[:, OPERATION] == op.COLUMN], self.by_path)
        rows = np.argsort(places)[np.searchsorted(np.sort(places), roots)]  # where each root is in the code
        sums = kernel.sums_for_each(code, self.program.tables, own, shared, self.edges, kernel.as_results(rows, op.SUM))
        return sums.transpose(1, 2, 0)

    def _values(self, places: Places, columns: Floats) -> Floats:
        """For each of the places, a row with its value in each lane of the columns."""
        each, no_groups = np.zeros((len(places), columns.shape[1])), np.zeros(0, np.intp)
        if len(places):
            wanted = kernel.as_results(places, op.EACH)
            outputs = {op.SUM: np.zeros(0), op.EACH: each, op.GROUP: np.zeros((0, 0))}
            kernel.run(self.program.code, self.program.tables, self.known, wanted, columns, no_groups, outputs)
        return each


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
