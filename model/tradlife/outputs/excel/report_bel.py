"""The sheet of report.xlsx that rebuilds the BEL from the cash flows, at their times, and the curve."""

from typing import Any

from tradlife.engine.older_models import completed
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import AMOUNT, GENERAL, HEADER_ROW, RATE, WHOLE, Workbook
from tradlife.valuation.result import Valuation

_TOP = HEADER_ROW + 4
_NOTE = "Before reinsurance. The flows are values from the run, and the rates are those of the sheet {}."


class BelSheet:
    """The sheet BEL. ``portfolio`` is Portfolio on symbols, and ``live`` is the model's own."""

    def __init__(self, workbook: Workbook, portfolio: Any, live: Any, valuation: Valuation) -> None:
        self._valuation, self._steps = valuation, valuation.record["steps_per_year"]
        self._live, self._has_overheads = live, "overheads" in valuation.cash_flows
        curve, page = (portfolio.economy(), "Liability curve") if portfolio.has_va() else (portfolio, "Discounting")
        self.rates = [curve.disc_rate(year) for year in valuation.runoff.index]
        title = "The BEL from its cash flows" + ", on the central path" * (valuation.time_value is not None)
        self._sheet = workbook.sheet("BEL", title, _NOTE.format(page))

    def write(self, layout: Layout) -> tuple[str, bool]:
        """Fill the sheet. Returns the address of its check, and whether that is passed."""
        sheet, k, discount, total = self._sheet, self._steps, 1.0, 0.0
        benefits = "Benefits and other flows" if "other" in self._valuation.cash_flows else "Benefits"
        headers = ["Month" if k > 1 else "Year", "Starts at, in years", "Forward rate", "Discount to its start"]
        headers += ["Discount to its end", "Premiums, at the start", "Expenses, at the start"]
        headers += [f"{benefits}, at the start", f"{benefits}, at the end"]
        headers += [*["Overheads, at the start"] * self._has_overheads, "Value of outgo less income"]
        last = len(headers) - 1
        sheet.headers(_TOP, headers, range(len(headers)))
        sheet.cells.set_row(_TOP, 46)
        sheet.widths(8, *[11] * 4, *[14] * (last - 4))
        sheet.cells.freeze_panes(_TOP + 1, 1)
        sheet.cells.repeat_rows(_TOP)
        for step in range(k * len(self.rates)):
            row, n, rate = _TOP + 1 + step, _TOP + 2 + step, self.rates[step // k]
            premiums, expenses, at_start, at_end, *overheads = flows = self._flows(step)
            start, discount = discount, discount / (1 + rate.value) ** (1 / k)
            total += (value := (expenses + at_start + sum(overheads) - premiums) * start + at_end * discount)
            sheet.value(row, 0, step, "text", GENERAL)
            sheet.formula(row, 1, f"A{n}/{k}", step / k, number="0.00")
            layout.show(sheet, row, 2, rate, "0.000%")
            sheet.formula(row, 3, f"E{n - 1}" if step else "1", start, number=RATE)
            sheet.formula(row, 4, f"D{n}/(1+C{n})^(1/{k})" if k > 1 else f"D{n}/(1+C{n})", discount, number=RATE)
            for column, amount in enumerate(flows, 5):
                sheet.value(row, column, amount, "model", WHOLE)
            outgo = f"G{n}+H{n}+J{n}" if overheads else f"G{n}+H{n}"
            sheet.formula(row, last, f"({outgo}-F{n})*D{n}+I{n}*E{n}", value, number=WHOLE)
        size = float(self._valuation.cash_flows[["premiums", "claims", "expenses"]].abs().to_numpy().sum())
        allowed, first = float(f"{1e-9 * size + 1e-6:.1g}"), HEADER_ROW + 1
        stated, formula, bel = "The BEL of the balance sheet", "bel", self._valuation.bel
        if (time_value := self._valuation.time_value) is not None:
            stated, formula, bel = f"{stated}, less its time value", "bel-time_value", bel - time_value
        passed = abs(total - bel) <= allowed
        for offset, label in enumerate(["The BEL from these flows", stated, "They agree"]):
            sheet.value(HEADER_ROW + offset, 0, label)
        sheet.formula(HEADER_ROW, 5, f"SUM({sheet.range(_TOP + 1, last, row, last)})", total, "result", AMOUNT)
        sheet.formula(HEADER_ROW + 1, 5, formula, bel, number=AMOUNT)
        sheet.check(
            HEADER_ROW + 2, 5, f'IF(ABS(F{first}-F{first + 1})<={allowed:f},"OK","FAIL")', "OK" if passed else "FAIL"
        )
        sheet.workbook.define("bel_from_flows", f"{sheet.prefix}$F${first}")
        return f"{sheet.prefix}$F${first + 2}", passed

    def _flows(self, step: int) -> list[float]:
        """A step's premiums and expenses, its benefits at the start and at the end, and any overheads."""
        totals = completed(self._valuation._totals, "Totals", self._valuation.record["model"]["release"])
        premiums, expenses = totals.step_premiums(step), totals.step_expenses(step)
        at_start = totals.step_beg(step) + totals.step_reins_premiums(step)
        at_end = totals.step_net(step) - totals.step_beg(step) - totals.step_recoveries(step)
        overheads = [self._live.overhead_flow(step)] if self._has_overheads else []
        return [premiums, expenses, premiums - expenses - at_start, 0.0 - at_end, *overheads]
