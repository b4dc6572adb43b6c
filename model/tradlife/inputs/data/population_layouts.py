"""The layouts in which deaths and exposures come, each brought to one row for every year and age."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tradlife.tabular import names
from tradlife.tabular.files import decode
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.plain_file import plain_grid
from tradlife.tabular.table import is_blank
from tradlife.tabular.workbook import is_workbook

KEYS = ["Year", "Age"]
_ACROSS = {"Year": re.compile(r"X?([12]\d{3})(?:\.0)?[+-]?"), "Age": re.compile(r"X?(1?\d?\d)(?:\.0|\D.*)?")}
_FEWEST_ACROSS = 3


def long_grid(content: bytes, name: str, findings: Findings, what: str) -> Grid:
    """The file's rows. A matrix of ages and years is unfolded, with its values in a column ``what``."""
    grid = _spaced_grid(content, name, findings) or plain_grid(content, name, findings, KEYS)
    for top, score in enumerate(grid.header_scores(KEYS)):
        if score == len(KEYS):
            break
        for key, pattern in _ACROSS.items():
            if across := _counting_columns(grid.rows[top][1], pattern):
                return _unfolded(grid, top, key, across, what)
    return grid


def _spaced_grid(content: bytes, name: str, findings: Findings) -> Grid | None:
    """The rows of a file in the Human Mortality Database's layout, which spaces separate. Any other gives None."""
    lines = [] if is_workbook(content) else decode(content, name, findings.notices).splitlines()
    if not any(line.lower().split()[:2] == ["year", "age"] and "\t" not in line for line in lines[:30]):
        return None
    rows: list[tuple[int, list[Any]]] = [(n, line.split()) for n, line in enumerate(lines, 1) if line.strip()]
    return Grid(name, rows, findings, ".", ragged_is_fault=True)


def _counting_columns(headers: list[Any], pattern: re.Pattern[str]) -> list[int]:
    """The positions of headers that are years, or ages, if they mostly count on by one."""
    found = {i: int(match[1]) for i, cell in enumerate(headers) if (match := pattern.fullmatch(str(cell).strip()))}
    steps = sum(abs(after - before) == 1 for before, after in pairwise(found.values()))
    return list(found) if steps >= max(_FEWEST_ACROSS - 1, len(found) / 2) else []


def _unfolded(grid: Grid, top: int, key: str, across: list[int], what: str) -> Grid:
    number, headers = grid.rows[top]
    down = next(other for other in KEYS if other != key)
    beside = list(range(across[0]))
    if stray := [cell for i, cell in enumerate(headers) if i > across[0] and i not in across and not is_blank(cell)]:
        grid.findings.notices.append(f"{grid.where}: left out the columns {names.listed(stray)}")
    labels = [headers[i] for i in beside]
    if not any(names.fold(label) == names.fold(down) for label in labels):
        labels[-1:] = [down] if labels else []
    rows = [*grid.rows[:top], (number, [*labels, key, what])]
    for number, cells in grid.rows[top + 1 :]:
        if grid.ragged_is_fault and not across[-1] < len(cells) <= len(headers):
            grid.findings.problems.append(
                f"{grid.where} row {number}: has {len(cells)} values, but the header has {len(headers)}"
            )
        elif cells != headers and not (beside and names.fold(cells[beside[-1]]) in ("total", "all", "allages")):
            rows += [(number, [*cells[: across[0]], str(headers[i]).strip().lstrip("X"), cells[i]]) for i in across]
    return replace(grid, rows=rows)
