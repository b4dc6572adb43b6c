"""The first sheets of report.xlsx: the position, the SCR and the run-off."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.lines import position_lines, scr_lines, uncharged_warning
from tradlife.outputs.terminal.summary import heading
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import SCR_PARTS, Valuation, parts_of


class _Row(NamedTuple):
    """A row of the sheet SCR. ``code`` is its row in a template."""

    code: str
    label: str
    expression: Any
    figure: Figure | None = None


class Front:
    """The first sheets of the report. It holds their expressions until the calculations have been laid out."""

    def __init__(self, workbook: Workbook, portfolio: Any, valuation: Valuation) -> None:
        self._valuation, subject, years = valuation, heading(valuation), range(len(valuation.runoff))
        self._lines = {line.flat_name: line for line in position_lines([valuation])}
        self.position = {name: line.read(portfolio) for name, line in self._lines.items()}
        """By defined name, each line of the balance sheet."""
        self.position["status"] = portfolio.status()
        self.eligible = portfolio.eligible_scr()
        capital = scr_lines([valuation])
        self.scr = {line.name: line.read(portfolio) for line in capital}
        self._modules = _modules(portfolio, capital)
        self.runoff = {
            "BEL": [portfolio.bel(t) for t in years],
            "Risk margin": [portfolio.risk_margin(t) for t in years],
        }
        for line in capital:
            if line.is_yearly and (line.depth == 0 or line.module == "life"):
                self.runoff[line.label] = [line.read(portfolio, t) for t in years]
        self._balance = workbook.sheet("Balance sheet", "Solvency balance sheet", subject)
        self._capital = workbook.sheet("SCR", "Solvency capital requirement", "On one page, with the templates' codes.")
        workbook.sheet("Charts", "Charts", subject)
        self._run_off = workbook.sheet("Run-off", "Run-off", "At the start of each year t.")
        for row, name in enumerate(self.position, HEADER_ROW + 1):
            workbook.define(name, f"{self._balance.prefix}$B${row + 1}")

    def expressions(self) -> list[Any]:
        """Every expression that the first sheets show."""
        modules = (row.expression for rows in self._modules.values() for row in rows)
        return [
            *self.position.values(),
            self.eligible,
            *self.scr.values(),
            *modules,
            *(e for column in self.runoff.values() for e in column),
        ]

    def write(self, layout: Layout, verdict: str | None, passed: bool) -> None:
        """Fill the sheets. ``verdict`` is the formula that sums up the checks, if there are any."""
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
            sheet.value(row, 0, line.indented if line else "Status", style)
            number = GENERAL if line is None else PERCENT if line.unit == "ratio" else WHOLE
            layout.show(sheet, row, 1, expression, number, style)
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
            for row, (code, label, expression, figure) in enumerate(rows, top + 1):
                style = "result" if figure and figure.is_total and label == figure.label else "formula"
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


def _modules(portfolio: Any, lines: list[Figure]) -> dict[tuple[str, str], list[_Row]]:
    """The tables of the sheet SCR, each by the code and the title of its template."""
    shown = {line.name: line for line in lines}

    def table(template: str, figures: Iterable[Figure], code: str, diversified: Any) -> list[_Row]:
        rows = [_Row(code, "Diversification", diversified)]
        for figure, entry in ((f, entry) for f in figures for entry in f.entries if entry.template == template):
            label = entry.label if template == "S.25.01" and figure.name != "deferred_tax" else figure.label
            if figure.name == "market" and "market" not in shown:
                label += " (interest rates only)"
            rows.append(_row(entry.row, label, figure, portfolio))
        return sorted(rows, key=lambda row: row.code)

    overall = table(
        "S.25.01", ({"market": SCR_PARTS["market"]} | shown).values(), "R0060", portfolio.diversified_basic()
    )
    modules = {
        ("S.25.01", "Solvency capital requirement"): overall,
        ("S.26.03", "Life underwriting risk"): table("S.26.03", lines, "R0800", portfolio.diversified_life()),
    }
    if "market" in shown:
        market = [*parts_of("market"), shown["market"]]
        modules["S.26.01", "Market risk"] = table("S.26.01", market, "R0700", portfolio.diversified_market())
    rows, place = overall, 0
    for line in lines:  # one that is in no template goes below the line above it
        if not line.entries:
            rows.insert(place := place + 1, _row("", line.label, line, portfolio))
        for each in modules.values():
            if line.name in (names := [row.figure and row.figure.name for row in each]):
                rows, place = each, names.index(line.name)
    return modules


def _row(code: str, label: str, figure: Figure, portfolio: Any) -> _Row:
    return _Row(code, f"    {label}" if figure.depth == 2 else label, figure.read(portfolio), figure)
