"""The holdings in report.xlsx: formulas all the way down for a short list, and values for a long one."""

from typing import Any

import pandas as pd

from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import TYPES
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.pages import Page
from tradlife.outputs.excel.sheets import HEADER_ROW, WHOLE, Workbook
from tradlife.outputs.excel.symbolic.expression import lift
from tradlife.outputs.excel.symbolic.translator import Node
from tradlife.valuation.position import holding_figures
from tradlife.valuation.result import Valuation
from tradlife.valuation.sums import Values

MOST_WITH_SEARCH, MOST_WITH_FORMULAS = 3_000, 30_000
"""The most payments for which spreads, and all else, are formulas. A holding that is no bond counts as one."""
_MOST_LISTED = 100_000
_FIGURES = {"value": ("Value", WHOLE), "duration": ("Duration", "0.00"), "spread": ("Spread", "0.000%")}
_FIGURES |= {"charge": ("Own charge", WHOLE), "currency_charge": ("Currency charge", WHOLE)}
_BY_NAME = Page((5,), "By name", "Concentration risk, name by name", keys=("Issuer", "Kind"))
_BY_BANK = Page((6,), "By bank", "Cash, bank by bank", keys=("Bank",))
_BY_STEP = Page((7,), "Bond discounting", "Discount factors for the steps at which bonds pay", keys=("Step",))


class ReportHoldings:
    """How much of a book's holdings the report works out itself."""

    def __init__(self, book: Book, valuation: Valuation) -> None:
        self._table, self._sums, given = valuation.holdings, valuation._sums, book.holdings.columns
        if self._table is not None and book.funds:
            self._table = self._table.copy()
            self._table.insert(len(self._table.columns) - len(_FIGURES), "Fund", given["Fund"])
        by_type = sorted(book.holding_ids(), key=lambda asset: list(TYPES).index(book.holding(asset, "Type")))
        self.rows = {asset: row for row, asset in enumerate(by_type)}
        """Each holding's row. They go type by type, so that a type's sum is one range."""
        terms = zip(*(given.get(name, ()) for name in ("Coupon", "Maturity", "ModDuration")), strict=True)
        self._size = sum(1 + int(years or duration or 0) * bool(coupon) for coupon, years, duration in terms)
        self._has_formulas = self._size <= MOST_WITH_FORMULAS and len(self.rows) <= MOST_WITH_FORMULAS // 10
        self._figures: dict[str, dict[str, Any]] = {}

    def taken_from_run(self) -> Values:
        """The cells whose values the report is to take as they are."""
        if self._table is None or (self._has_formulas and self._size <= MOST_WITH_SEARCH):
            return {}
        if self._has_formulas:
            return {("bond_spread", (asset,)): float(z) for asset, z in self._table["spread"].dropna().items()}
        return self._sums.over_holdings

    def translate(self, portfolio: Any) -> list[Any]:
        """The expressions that the sheet will show."""
        if self._has_formulas:
            self._figures = {asset: holding_figures(portfolio, asset) for asset in self.rows}
        return [figure for figures in self._figures.values() for figure in figures.values()]

    def page(self, node: Node) -> Page | None:
        """The page of a cell which is about one holding, name, bank or step."""
        first, order = next(iter(node.cell.parameters), ""), self.rows.__getitem__
        if node.cell.space._arguments:  # only an edit makes such a cell differ between views, and Today lists those
            return None
        if first == "asset" and node.cell.name.startswith("trial_"):
            return Page((4,), "Spread search", "Finding each bond's spread", keys=("Asset",), row_order=order)
        if first == "asset":
            return Page((3,), "By holding", "The cells of each holding", keys=("Asset",), row_order=order)
        return {"issuer": _BY_NAME, "bank": _BY_BANK, "step": _BY_STEP}.get(first)

    def add_sheet(self, workbook: Workbook) -> None:
        """Add the sheet Holdings in its place, to be filled later."""
        if self._table is None:
            return
        note = "Own charge is the loss under the holding's equity, property, spread or receivables shock, on its own."
        note += " In a fund, the policies bear some or all of it." * ("Fund" in self._table)
        if not self._has_formulas:
            note = "Values from the run: there are too many for formulas. Their sums are on the sheet Inputs."
            if len(self.rows) > _MOST_LISTED:
                note += f" These are the first {_MOST_LISTED:,}: holdings.csv has them all."
        elif self.taken_from_run():
            note += " Spreads are values from the run."
        workbook.sheet("Holdings", "The listed holdings", note)

    def write(self, layout: Layout) -> None:
        """Fill the sheet Holdings: a row for each holding, and their total."""
        if self._table is None:
            return
        sheet, table = layout.workbook.sheets["Holdings"], self._table.loc[list(self.rows)[:_MOST_LISTED]]
        texts = ["Asset", *(name for name in table.columns if name not in _FIGURES)]
        headers = [*texts, *(label for label, _ in _FIGURES.values())]
        sheet.widths(18, 12, 30, 6, 9, *[16] * ("Fund" in table), 15, 10, 10, 14, 16)
        sheet.headers(HEADER_ROW, headers, figures=range(len(texts), len(headers)))
        sheet.freeze(HEADER_ROW + 1, 1)
        for row, cells in enumerate(table.itertuples(name=None), HEADER_ROW + 1):
            sheet.headers(row, cells[: len(texts)], style="label")
            for column, (name, (_, number)) in enumerate(_FIGURES.items(), len(texts)):
                if pd.isna(cells[column]):
                    continue
                if self._has_formulas:
                    layout.show(sheet, row, column, lift(self._figures[cells[0]][name]), number)
                else:
                    sheet.value(row, column, cells[column], "model", number)
        last = HEADER_ROW + len(table)
        sheet.headers(last + 1, ["Total", *[""] * (len(headers) - 1)], style="result")
        for name in ("value", "currency_charge"):
            column = len(texts) + list(_FIGURES).index(name)
            cells_above = sheet.range(HEADER_ROW + 1, column, last, column)
            sheet.formula(last + 1, column, f"SUM({cells_above})", float(table[name].sum()), "result", WHOLE)
        sheet.cells.autofilter(HEADER_ROW, 0, last, len(headers) - 1)
