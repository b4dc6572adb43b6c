"""Lays translated cells out on sheets: a column for each cell, and a row for each year or age."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from tradlife.errors import Notice
from tradlife.models.live.cells import CellIndex
from tradlife.outputs.excel.formulas import TooLarge, formula_text
from tradlife.outputs.excel.input_sheets import InputSheets, write_inputs
from tradlife.outputs.excel.leaves import Leaf, Leaves
from tradlife.outputs.excel.pages import Page
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, LEGEND, Sheet, Workbook, number_format
from tradlife.outputs.excel.symbolic.expression import Expression, lift, reference, total
from tradlife.outputs.excel.symbolic.translator import ROW, Cell, Node, Translator

_FIRST_ROW = HEADER_ROW + 2
_WIDTH = 18
_PARTS = "Parts"


@dataclass
class _Content:
    """A page's nodes. Several ItemSpaces on one page are blocks, one under another, with the same columns."""

    columns: dict[tuple[Any, ...], list[Node]] = field(default_factory=lambda: defaultdict(list))
    blocks: dict[Any, set[int]] = field(default_factory=lambda: defaultdict(set))
    single: list[Node] = field(default_factory=list)


class Layout:
    """Writes all that some expressions depend on, and then gives their formulas."""

    def __init__(
        self, workbook: Workbook, translator: Translator, leaves: Leaves, model: Any, in_months: bool = False
    ) -> None:
        self.workbook, self.index, self._translator = workbook, CellIndex(model), translator
        self._leaves, self._parts, self._in_months = leaves, 0, in_months
        self.marked: dict[str, str] = {}
        """Each cell that has a value in place of a formula, and why."""
        self.inputs = InputSheets()
        self.titles: dict[Any, str] = {}
        """By translated space, in their order, headings in place of the names of ItemSpaces."""
        self._places: dict[Any, tuple[Sheet, int, int, str]] = {}

    def write(self, roots: Iterable[Any], page_of: Callable[[Node], Page]) -> None:
        """Add the sheets of inputs and calculations."""
        nodes, used = reachable(roots)
        leaves = [leaf for leaf in self._leaves.found.values() if leaf in used]
        self.inputs = write_inputs(self.workbook, sorted(leaves, key=self._leaf_order), list(self._leaves.holding_rows))
        pages: dict[Page, _Content] = defaultdict(_Content)
        for node in nodes:
            content = pages[page_of(node)]
            if node.index is None:
                content.single.append(node)
            else:
                content.columns[node.cell.name, _others(node)].append(node)
                content.blocks[node.cell.space].add(node.index)
        numbers: dict[Node, str] = {}
        for page in sorted(pages, key=lambda page: (page.rank, page.name)):
            sheet = self.workbook.sheet(page.name, page.title, page.note)
            content = pages[page]
            if page.keys:
                numbers |= self._keyed(sheet, content.single, page)
            else:
                numbers |= self._list(sheet, content.single) if content.single else self._table(sheet, content, page)
        for node, (sheet, row, column, _) in self._places.items():
            if node.formula is None:
                self.marked.setdefault(f"{self.index.home(node.cell.live)}.{node.cell.name}", node.fault)
                sheet.value(row, column, node.value, "marked", numbers[node])
            else:
                sheet.formula(row, column, self.text(node.formula, sheet, row), node.value, number=numbers[node])

    def text(self, expression: Any, sheet: Sheet, row: int = 0) -> str:
        """An expression as a formula on a sheet."""

        def address(target: Any, local: bool = True) -> str:
            if target is ROW:
                return f"{'' if local else sheet.prefix}$A{row + 1}"
            if isinstance(target, Leaf):
                return self.inputs.addresses[target]
            home, _, _, cell = self._places[target]
            return cell if local and home is sheet else home.prefix + cell

        try:
            return formula_text(lift(expression), address)
        except TooLarge:
            return formula_text(expression, partial(address, local=False), partial(self._set_aside, sheet, row))

    def show_sum(self, sheet: Sheet, row: int, column: int, terms: list[Any], number: str) -> None:
        """Write the sum of some cells: as one range where they stand one under another."""
        places = [self._places[t.target][:3] for t in terms if isinstance(getattr(t, "target", None), Node)]
        home, top, left = places[0] if places else (sheet, 0, 0)
        if places == [(home, top + n, left) for n in range(len(terms))]:
            cells = home.prefix + home.range(top, left, top + len(terms) - 1, left)
            sheet.formula(row, column, f"SUM({cells})", sum(term.value for term in terms), number=number)
        else:
            self.show(sheet, row, column, total(terms), number)

    def show(self, sheet: Sheet, row: int, column: int, expression: Any, number: str, style: str = "formula") -> None:
        """Write an expression into a sheet that is laid out by hand."""
        if expression is None:
            sheet.value(row, column, None, style, number)
        else:
            sheet.formula(row, column, self.text(expression, sheet), lift(expression).value, style, number)

    def cell_at(self, sheet: Sheet, row: int, column: int, value: Any) -> Expression:
        """A reference to a cell of a sheet that is laid out by hand."""
        self._places[target := object()] = sheet, row, column, f"{xl_col_to_name(column)}{row + 1}"
        return reference(target, value, False)

    def styles_used(self, checks: bool) -> list[str]:
        """The styles that the legend has to explain."""
        is_used = {"check": checks, "marked": bool(self.marked)}
        return [style for style in LEGEND if is_used.get(style, True)]

    def announce_marked(self, where: str) -> None:
        """Name each cell that could not be translated."""
        for cell, fault in self.marked.items():
            warnings.warn(f"{cell} is a marked value in {where}, because {fault}", Notice, stacklevel=5)

    def write_sources(self) -> None:
        """Add a sheet with the Python formula of every cell that was used."""
        sheet = self.workbook.sheet("Formulas", "The model's formulas", "What the Excel formulas were translated from.")
        sheet.widths(14, 32, 125)
        sheet.headers(HEADER_ROW, ["Space", "Cell", "Python formula"])
        sheet.freeze(HEADER_ROW + 1, 2)
        cells = {(self.index.home(c.live), c.name): c for c in self._translator.used.values()}
        for row, ((home, name), cell) in enumerate(
            sorted(cells.items(), key=lambda item: self._order(item[1])), HEADER_ROW + 1
        ):
            source = cell.live.formula.source.strip()
            style = "marked" if f"{home}.{name}" in self.marked else "wrapped"
            sheet.value(row, 0, home, "wrapped")
            sheet.value(row, 1, name, style)
            sheet.value(row, 2, source, "code")
            sheet.cells.set_row(row, min(12 * len(source.splitlines()) + 8, 409))

    def _set_aside(self, owner: Sheet, owner_row: int, text: str, value: Any) -> str:
        if not self._parts:
            sheet = self.workbook.sheet(_PARTS, "Parts of long formulas", "Excel limits what one cell can hold.")
            sheet.widths(34, 18)
            sheet.headers(HEADER_ROW, ["Part of a formula in", "Value"], figures=[1])
            sheet.freeze(HEADER_ROW + 1, 1)
        self._parts += 1
        sheet, row = self.workbook.sheets[_PARTS], HEADER_ROW + self._parts
        sheet.value(row, 0, f"{owner.name}, row {owner_row + 1}")
        is_unused = isinstance(value, complex) or value != value  # on a branch that the model does not take
        sheet.formula(row, 1, text, "#NUM!" if is_unused else value)
        return f"{sheet.prefix}$B${row + 1}"

    def _table(self, sheet: Sheet, content: _Content, page: Page) -> dict[Node, str]:
        columns = sorted(_with_diagonals(content.columns).items(), key=lambda item: self._column_order(page, *item))
        blocks = sorted(content.blocks, key=self._block_order)
        stacked, rows, row = len(blocks) > 1 or blocks[0] in self.titles, {}, _FIRST_ROW
        for space in blocks:
            if stacked:
                label = self.titles.get(space) or self.index.label(space._name, space._arguments, "[]")
                sheet.headers(row, [label, *[""] * len(columns)], style="section")
                row += 1
            used, before = sorted(content.blocks[space]), None
            for i in used if self._in_months else range(used[0], used[-1] + 1):  # capital has a row for each year
                sheet.formula(row, 0, str(i) if before is None else f"A{row}+{i - before}", i)
                rows[space, i], before = row, i
                row += 1
        example = columns[0][1][0]
        numbers: dict[Node, str] = {}
        by_age = example.cell.parameters[example.position or 0] == "x"
        sheet.headers(HEADER_ROW, ["x" if by_age else "t"], figures=[0])
        sheet.value(HEADER_ROW + 1, 0, "Month" if self._in_months and not by_age else "", "docstring")
        for column, ((name, others), nodes) in enumerate(columns, 1):
            cell = nodes[0].cell
            heading = self.index.label(name, dict(zip(cell.parameters, others, strict=True))) if others[1:] else name
            numbers |= self._column(sheet, column, heading, {n: rows[n.cell.space, n.index or 0] for n in nodes})
        sheet.cells.set_column(0, 0, 6)
        _finish(sheet, [nodes[0].cell for _, nodes in columns], any(others[1:] for (_, others), _ in columns), 1)
        return numbers

    def _keyed(self, sheet: Sheet, nodes: list[Node], page: Page) -> dict[Node, str]:
        left = len(page.keys)
        numbers: dict[Node, str] = {}
        keys = sorted({node.arguments[:left] for node in nodes}, key=lambda key: page.row_order(*key))
        rows = {key: row for row, key in enumerate(keys, _FIRST_ROW)}
        sheet.widths(*[22] * left)
        sheet.headers(HEADER_ROW, page.keys)
        sheet.headers(HEADER_ROW + 1, [""] * left, style="docstring")
        for key, row in rows.items():
            sheet.headers(row, key, style="label")
        grouped: dict[tuple[Any, ...], list[Node]] = defaultdict(list)
        for node in nodes:
            grouped[node.cell.name, node.arguments[left:]].append(node)
        columns = sorted(grouped.items(), key=lambda item: (item[0][1], self._order(item[1][0].cell)))
        for column, ((name, others), members) in enumerate(columns, left):
            heading = f"{name}({', '.join(map(str, others))})" if others else name
            numbers |= self._column(sheet, column, heading, {node: rows[node.arguments[:left]] for node in members})
        _finish(sheet, [members[0].cell for _, members in columns], any(others for _, others in grouped), left)
        return numbers

    def _column(self, sheet: Sheet, column: int, heading: str, rows: dict[Node, int]) -> dict[Node, str]:
        """Head a column, and give its nodes their places. Returns their number format."""
        cell, letter = next(iter(rows)).cell, xl_col_to_name(column)
        sheet.value(HEADER_ROW, column, heading.replace("(", "\n("), "header", GENERAL)
        sheet.value(HEADER_ROW + 1, column, cell.docstring, "docstring")
        sheet.cells.set_column(column, column, max(_WIDTH, len(cell.name) + 3))
        self._places |= {node: (sheet, row, column, f"{letter}{row + 1}") for node, row in rows.items()}
        return dict.fromkeys(rows, number_format([node.value for node in rows], cell.unit))

    def _list(self, sheet: Sheet, single: list[Node]) -> dict[Node, str]:
        sheet.widths(56, 18, 100)
        sheet.headers(HEADER_ROW, ["Cell", "Value", "  Docstring"], figures=[1])
        sheet.freeze(HEADER_ROW + 1, 1)
        nodes = sorted(single, key=lambda node: (self._order(node.cell), str(node.arguments)))
        nodes.sort(key=lambda node: self._block_order(node.cell.space)[0])
        row, title = HEADER_ROW, None
        for node in nodes:
            if title != (title := self.titles.get(node.cell.space)):
                sheet.headers(row := row + 1, [title, "", ""], style="section")
            row += 1
            arguments = dict(zip(node.cell.parameters, node.arguments, strict=True))
            sheet.value(row, 0, self.index.label(node.cell.name, arguments) if arguments else node.cell.name)
            sheet.value(row, 2, node.cell.docstring, "meaning")
            self._places[node] = sheet, row, 1, f"$B${row + 1}"
        return {node: number_format([node.value], node.cell.unit) for node in nodes}

    def _block_order(self, space: Any) -> tuple[int, list[str]]:
        place = list(self.titles).index(space) if space in self.titles else -1
        return place, [str(argument) for argument in space._arguments.values()]

    def _order(self, cell: Cell) -> tuple[int, int]:
        return self.index.order(cell.live)

    def _column_order(self, page: Page, key: tuple[Any, ...], nodes: list[Node]) -> tuple[Any, ...]:
        places = [*page.first, None, *page.last]
        place = places.index(key[0] if key[0] in places else None)
        return place, self._order(nodes[0].cell), [(isinstance(a, str), a) for a in key[1]]

    def _leaf_order(self, leaf: Leaf) -> tuple[int, str]:
        return self.index.input_order(leaf.name), leaf.name


def _finish(sheet: Sheet, cells: list[Cell], has_arguments: bool, frozen: int) -> None:
    sheet.cells.set_row(HEADER_ROW, 45 if has_arguments else 18)
    sheet.cells.set_row(HEADER_ROW + 1, 11 * math.ceil(max(len(cell.docstring) for cell in cells) / 20) + 6)
    sheet.freeze(_FIRST_ROW, frozen)


def reachable(roots: Iterable[Any]) -> tuple[list[Node], set[Leaf]]:
    """The cells and the inputs that some expressions depend on."""
    seen: dict[Any, None] = {}
    pending = [ref for root in roots if isinstance(root, Expression) for ref in root.targets()]
    while pending:
        ref = pending.pop()
        if ref not in seen:
            seen[ref] = None
            if isinstance(ref, Node) and ref.formula is not None:
                pending += ref.formula.targets()
    return [ref for ref in seen if isinstance(ref, Node)], {ref for ref in seen if isinstance(ref, Leaf)}


def _others(node: Node) -> tuple[Any, ...]:
    """A node's arguments, with "t" for the one that picks its row."""
    return tuple(["t" if i == node.position else a for i, a in enumerate(node.arguments)])


def _with_diagonals(columns: dict[tuple[Any, ...], list[Node]]) -> dict[tuple[Any, ...], list[Node]]:
    """Gather values such as f(3, 3) and f(4, 4), each alone in its column, into one column f(t, t)."""
    gathered: dict[tuple[Any, ...], list[Node]] = defaultdict(list)
    for (name, others), nodes in columns.items():
        if name == "pv_first_year" and others[0] % 12 == 0:  # the years from whole-year anchors follow each other
            others = ("start of year", "t")
        elif len(nodes) == 1:
            times = [
                p in ("anchor", "start") and a == nodes[0].index
                for p, a in zip(nodes[0].cell.parameters, others, strict=True)
            ]
            others = tuple("t" if is_time else a for is_time, a in zip(times, others, strict=True))
        gathered[name, others] += nodes
    return gathered
