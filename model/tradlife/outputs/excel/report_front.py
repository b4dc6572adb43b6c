"""The first sheets of report.xlsx: the position, the SCR and the run-off."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook, lines_needed
from tradlife.outputs.excel.symbolic.expression import lift
from tradlife.outputs.lines import (
    GROSS_NOTE,
    NET_ONLY,
    business_lines,
    line_headers,
    line_label,
    net_note,
    position_lines,
    ratio_warnings,
    runoff_basis,
    scr_lines,
)
from tradlife.outputs.terminal.summary import heading
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import SCR_PARTS, Valuation, has_with_profit, parts_of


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
        self.position = self._position(portfolio)
        """By defined name, each line of the balance sheet."""
        self._without_va = self._position(portfolio.without_va()) if portfolio.has_va() else {}
        self._by_line = {name: _line(portfolio, line) for name, line in business_lines(valuation).items()}
        self.named: dict[str, Any] = {}
        """The value of each cell of these sheets that has a defined name, for the cover."""
        self.eligible = portfolio.eligible_scr()
        capital = scr_lines([valuation])
        self.scr = {line.name: line.read(portfolio) for line in capital}
        self._modules = _modules(portfolio, capital)
        self._net = _modules(portfolio.net(), capital) if has_with_profit(valuation) else {}
        basis = portfolio.runoff_basis()
        self.runoff = {"BEL": [basis.bel(t) for t in years], "Risk margin": [basis.risk_margin(t) for t in years]}
        for line in capital:
            if line.is_yearly and (line.depth == 0 or line.module == "life"):
                self.runoff[line.label] = [line.read(basis, t) for t in years]
        self._balance = workbook.sheet("Balance sheet", "Solvency balance sheet", subject)
        note = "On one page, with the templates' codes." + f" {net_note(valuation)}" * bool(self._net)
        self._capital = workbook.sheet("SCR", "Solvency capital requirement", note)
        gross, differs = f" {GROSS_NOTE}" * bool(self._net), runoff_basis(valuation)
        workbook.sheet("Charts", "Charts", f"{subject}.{gross}" + f" The run-off is {differs}." * bool(differs))
        note = ", ".join(filter(None, ["At the start of each year t", differs]))
        self._run_off = workbook.sheet("Run-off", "Run-off", f"{note}.{gross}")
        for row, (name, expression) in enumerate(self.position.items(), HEADER_ROW + 1):
            self._define(name, self._balance, row, 1, expression)

    def _position(self, view: Any) -> dict[str, Any]:
        return {name: line.read(view) for name, line in self._lines.items()} | {"status": view.status()}

    def _define(self, name: str, sheet: Sheet, row: int, column: int, expression: Any) -> None:
        name = sheet.workbook.define(name, sheet.prefix + xl_rowcol_to_cell(row, column, True, True))
        self.named[name] = lift(expression).value

    def expressions(self) -> list[Any]:
        """Every expression that the first sheets show."""
        modules = (row.expression for rows in self._modules.values() for row in rows)
        net = (row.expression for rows in self._net.values() for row in rows if self._has_net(row))
        return [
            *self.position.values(),
            self.eligible,
            *self.scr.values(),
            *modules,
            *net,
            *self._without_va.values(),
            *(e for figures in self._by_line.values() for e in figures.values()),
            *(e for column in self.runoff.values() for e in column),
        ]

    def write(self, layout: Layout, verdict: str | None, passed: bool) -> None:
        """Fill the sheets. ``verdict`` is the formula that sums up the checks, if there are any."""
        self._write_balance_sheet(self._balance, layout, verdict, passed)
        self._write_capital(self._capital, layout)
        self._write_runoff(self._run_off, layout)

    def _write_balance_sheet(self, sheet: Sheet, layout: Layout, verdict: str | None, passed: bool) -> None:
        sheet.cells.hide_gridlines(2)
        headers = ["With the VA", "Without the VA"] if self._without_va else ["Amount"]
        sheet.widths(32, 20, *((20, 20, 20) if self._without_va or self._by_line else (14, 36)))
        sheet.headers(HEADER_ROW, ["At the valuation date", *headers], figures=[1, 2])
        for row, (name, expression) in enumerate(self.position.items(), HEADER_ROW + 1):
            line = self._lines.get(name)
            style = "result" if line and line.is_total else "formula"
            sheet.value(row, 0, line.indented if line else "Status", style)
            number = GENERAL if line is None else PERCENT if line.unit == "ratio" else WHOLE
            layout.show(sheet, row, 1, expression, number, style)
            if self._without_va:
                layout.show(sheet, row, 2, self._without_va[name], number, style)
                self._define(f"{name}_without_va", sheet, row, 2, self._without_va[name])
            if name == "solvency_ratio" and (warning := "\n".join(ratio_warnings(self._valuation))):
                left, right = len(headers) + 1, max(sheet.cells.given_widths)
                width = sum(sheet.cells.given_widths[column] for column in range(left, right + 1))
                sheet.cells.merge_range(row, left, row + 1, right, "")
                sheet.value(row, left, warning, "warning")
                sheet.cells.set_row(row, 15 * max(lines_needed(warning, int(width)) - 1, 2))
        top = HEADER_ROW + len(self.position) + 2
        if verdict:
            sheet.value(top - 1, 0, "Checks of the templates")
            sheet.check(top - 1, 1, verdict, "OK" if passed else "FAIL")
            top += 1
        if self._by_line:
            top = self._write_lines(sheet, layout, top) + 1
        sheet.headers(top, ["Simplified risk margins, as run", "Amount", "Error"], figures=[1, 2])
        margins = self._valuation.simplified_risk_margins
        for row, (name, margin) in enumerate(margins.items(), top + 1):
            sheet.value(row, 0, name.capitalize())
            sheet.value(row, 1, margin.value, "model", WHOLE)
            sheet.value(row, 2, margin.error, "model", "+0.0%;-0.0%;0.0%")
        sheet.is_one_page = True

    def _write_lines(self, sheet: Sheet, layout: Layout, top: int) -> int:
        """Write the BEL by line of business, and return the row below the table."""
        errors = self._valuation.time_value_by_line
        sheet.headers(top, line_headers(self._valuation), figures=[1, 2, 3])
        for row, (line, figures) in enumerate(self._by_line.items(), top + 1):
            sheet.value(row, 0, line_label(self._valuation, line))
            for column, (name, expression) in enumerate(figures.items(), 1):
                layout.show(sheet, row, column, expression, WHOLE)
                self._define(f"{name}_of_{line}", sheet, row, column, expression)
            if errors:
                sheet.value(row, 3, errors[line]["error"], "model", WHOLE)
        return top + len(self._by_line) + 1

    def _has_net(self, row: _Row) -> bool:
        """Whether a row of the sheet SCR is part of the basic SCR, and so is found net of bonuses too."""
        return bool(self._net) and (row.figure is None or row.figure.name in (*self._valuation.scr_net, NET_ONLY))

    def _write_capital(self, sheet: Sheet, layout: Layout) -> None:
        sheet.cells.hide_gridlines(2)
        headers = ["Gross", "Net"] if self._net else ["Amount"]
        sheet.widths(10, 44, *[20] * len(headers))
        top = HEADER_ROW
        for header, rows in self._modules.items():
            sheet.headers(top, [*header, *headers], figures=[2, 3])
            for row, (code, label, expression, figure) in enumerate(rows, top + 1):
                style = "result" if figure and figure.is_total and label == figure.label else "formula"
                sheet.headers(row, [code, label, *[""] * len(headers)], style=style)
                if not (self._net and figure and figure.name == NET_ONLY):
                    layout.show(sheet, row, 2, expression, WHOLE, style)
                if self._has_net(rows[row - top - 1]):
                    layout.show(sheet, row, 3, net := self._net[header][row - top - 1].expression, WHOLE, style)
                    if figure and figure.name == "basic":
                        self._define("scr_basic", sheet, row, 2, expression)
                        self._define("scr_basic_net", sheet, row, 3, net)
                elif figure and figure.name == "absorbed":
                    self._define("scr_absorbed", sheet, row, 2, expression)
            top += len(rows) + 2
        sheet.is_one_page = True

    def _write_runoff(self, sheet: Sheet, layout: Layout) -> None:
        sheet.widths(6, *[12] * len(self.runoff))
        sheet.is_one_page_wide = True
        sheet.headers(HEADER_ROW, ["t", *self.runoff], figures=range(len(self.runoff) + 1))
        sheet.cells.set_row(HEADER_ROW, 30)
        sheet.freeze(HEADER_ROW + 1, 1)
        for t, year in enumerate(zip(*self.runoff.values(), strict=True)):
            sheet.value(HEADER_ROW + 1 + t, 0, t, "text", GENERAL)
            for column, expression in enumerate(year, 1):
                layout.show(sheet, HEADER_ROW + 1 + t, column, expression, WHOLE)


def _line(portfolio: Any, line: Figure) -> dict[str, Any]:
    """A line's BEL, and with paths its time value."""
    bel = line.read(portfolio)
    return {"bel": bel} | ({"time_value": bel - line.read(portfolio.central())} if portfolio.has_paths() else {})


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
