"""The first sheets of report.xlsx: the position, the SCR and the run-off."""

from typing import Any

from tradlife.inputs.regime.schema import LIFE_RISKS
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.excel.symbolic.expression import total
from tradlife.outputs.labels import RATIOS, SCR_LABELS
from tradlife.outputs.lines import has_treaty, position_lines, scr_lines, uncharged_warning
from tradlife.outputs.terminal.summary import heading
from tradlife.valuation.result import Valuation

_S2603 = {
    **{"mortality": "R0100", "longevity": "R0200", "disability": "R0300", "lapse": "R0400", "lapse_up": "R0410"},
    **{"lapse_down": "R0420", "lapse_mass": "R0430", "expense": "R0500", "revision": "R0600", "catastrophe": "R0700"},
}
_S2601 = {"interest": "R0100", "equity": "R0200", "property": "R0300", "spread": "R0400"}
_S2601 |= {"concentration": "R0500", "currency": "R0600"}
_TOTALS = {"Basic SCR", "SCR", "Life SCR", "Market SCR"}
_Rows = list[tuple[str, str, Any]]
"""Each a code, a label and an expression."""


class Front:
    """Holds the expressions until the sheets of calculations have been laid out."""

    def __init__(self, workbook: Workbook, book: Any, scr: list[dict[str, Any]], valuation: Valuation) -> None:
        self._valuation, self.scr, subject = valuation, scr[0], heading(valuation)
        self._lines = {"scr" if line.name == "total" else line.name: line for line in position_lines([valuation])}
        self.position = {name: getattr(book, name)() for name in (*self._lines, "status")}
        """By defined name, each line of the balance sheet."""
        self.eligible = book.eligible_scr()
        self._modules = _modules(book, scr[0], valuation)
        self.runoff = {"BEL": [book.bel(t) for t in range(len(scr))]}
        self.runoff["Risk margin"] = [book.risk_margin(t) for t in range(len(scr))]
        for line in (line for line in scr_lines([valuation]) if line.depth == 0 or line.name in LIFE_RISKS):
            self.runoff[SCR_LABELS[line.name]] = [year[line.name] for year in scr]
        self._balance = workbook.sheet("Balance sheet", "Solvency balance sheet", subject)
        self._capital = workbook.sheet("SCR", "Solvency capital requirement", "On one page, with the templates' codes.")
        workbook.sheet("Charts", "Charts", subject)
        self._run_off = workbook.sheet("Run-off", "Run-off", "At the start of each year t.")
        for row, name in enumerate(self.position, HEADER_ROW + 1):
            workbook.define(name, f"{self._balance.prefix}$B${row + 1}")

    def expressions(self) -> list[Any]:
        """All that the sheets show."""
        modules = (row[2] for rows in self._modules.values() for row in rows)
        return [
            *self.position.values(),
            self.eligible,
            *modules,
            *(e for column in self.runoff.values() for e in column),
        ]

    def write(self, layout: Layout, verdict: str | None, passed: bool) -> None:
        """``verdict`` is the formula that sums up the checks, if there are any."""
        self._write_balance_sheet(self._balance, layout, verdict, passed)
        self._write_capital(self._capital, layout)
        self._write_runoff(self._run_off, layout)

    def _write_balance_sheet(self, sheet: Sheet, layout: Layout, verdict: str | None, passed: bool) -> None:
        sheet.cells.hide_gridlines(2)
        sheet.widths(32, 20, 14, 54)
        sheet.headers(HEADER_ROW, ["At the valuation date", "Amount"], figures=[1])
        for row, (name, expression) in enumerate(self.position.items(), HEADER_ROW + 1):
            line = self._lines.get(name)
            style = "result" if line and line.is_total else "formula"
            sheet.value(row, 0, line.label if line else "Status", style)
            layout.show(sheet, row, 1, expression, PERCENT if name in RATIOS else WHOLE if line else GENERAL, style)
            if name == "solvency_ratio" and (warning := uncharged_warning(self._valuation)):
                sheet.cells.merge_range(row, 2, row + 1, 3, "")
                sheet.value(row, 2, warning, "warning")
                sheet.cells.set_row(row, 30)
        top = HEADER_ROW + len(self.position) + 2
        if verdict:
            sheet.value(top - 1, 0, "Checks of the templates")
            sheet.check(top - 1, 1, verdict, "OK" if passed else "FAIL")
            top += 1
        sheet.headers(top, ["Simplified risk margins, as run", "Amount", "Error"], figures=[1, 2])
        margins = self._valuation.simplified_risk_margins
        for row, (name, margin) in enumerate(margins.items(), top + 1):
            sheet.value(row, 0, name.capitalize())
            sheet.value(row, 1, margin.value, "model", WHOLE)
            sheet.value(row, 2, margin.error, "model", "+0.0%;-0.0%;0.0%")
        sheet.legend(top + len(margins) + 2, layout.styles_used(checks=bool(verdict)))
        sheet.is_one_page = True

    def _write_capital(self, sheet: Sheet, layout: Layout) -> None:
        sheet.cells.hide_gridlines(2)
        sheet.widths(10, 44, 20)
        top = HEADER_ROW
        for header, rows in self._modules.items():
            sheet.headers(top, [*header, "Amount"], figures=[2])
            for row, (code, label, expression) in enumerate(rows, top + 1):
                style = "result" if label in _TOTALS else "formula"
                sheet.headers(row, [code, label], style=style)
                layout.show(sheet, row, 2, expression, WHOLE, style)
            top += len(rows) + 2
        sheet.is_one_page = True

    def _write_runoff(self, sheet: Sheet, layout: Layout) -> None:
        sheet.widths(6, *[15] * len(self.runoff))
        sheet.headers(HEADER_ROW, ["t", *self.runoff], figures=range(len(self.runoff) + 1))
        sheet.freeze(HEADER_ROW + 1, 1)
        for t, year in enumerate(zip(*self.runoff.values(), strict=True)):
            sheet.value(HEADER_ROW + 1 + t, 0, t, "text", GENERAL)
            for column, expression in enumerate(year, 1):
                layout.show(sheet, HEADER_ROW + 1 + t, column, expression, WHOLE)


def _modules(book: Any, scr: dict[str, Any], valuation: Valuation) -> dict[tuple[str, str], _Rows]:
    shown = {line.name for line in scr_lines([valuation])}
    apart = scr["basic"] - scr["market"] - scr["life"]
    overall = [
        ("R0010", "Market risk" + " (interest rates only)" * ("market" not in shown), scr["market"]),
        *[("R0020", "Counterparty default risk", scr["default"])] * ("default" in shown),
        ("R0030", "Life underwriting risk", scr["life"]),
        ("R0060", "Diversification", apart - scr["default"] if "default" in shown else apart),
        ("R0100", "Basic SCR", scr["basic"]),
        ("R0130", "Operational risk", scr["operational"]),
        *[("R0150", "Deferred tax", scr["deferred_tax"])] * ("deferred_tax" in shown),
        ("R0220", "SCR", scr["total"]),
    ]
    life = [(code, "    " * ("_" in name) + SCR_LABELS[name], scr[name]) for name, code in _S2603.items()]
    life += [
        ("R0800", "Diversification", scr["life"] - book.risk_life_undiversified(0)),
        ("R0900", "Life SCR", scr["life"]),
    ]
    life += [("", "    before reinsurance", book.risk_life_gross(0))] if has_treaty(valuation) else []
    modules = {("S.25.01", "Solvency capital requirement"): overall, ("S.26.03", "Life underwriting risk"): life}
    if "market" in shown:
        market = [(code, SCR_LABELS[name], scr[name]) for name, code in _S2601.items()]
        market.append(("R0700", "Diversification", scr["market"] - total(row[2] for row in market)))
        modules["S.26.01", "Market risk"] = [*market, ("R0800", "Market SCR", scr["market"])]
    return modules
