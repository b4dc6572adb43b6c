"""The sheet that shows a monthly policy's review workbook a year to a row."""

from typing import Any

import pandas as pd

from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.sheets import AMOUNT, GENERAL, HEADER_ROW, RATE, Sheet
from tradlife.outputs.excel.symbolic.expression import lift
from tradlife.outputs.labels import COLUMN_LABELS
from tradlife.valuation.columns import FLOWS, flow_names, with_other_flows

NAME, TITLE = "Years", "The monthly projection, a year to a row"
NOTE = "Cash flows are sums of twelve months. The other columns are as at the start of the year."
_VALUES = {"pv_net_cf": "Value of net cash flows", "risk_life": "Life SCR", "risk_margin": "Risk margin"}


def savings_of(live: Any) -> dict[str, str]:
    """The cell that has a policy's units or its bonuses, with its label. A plain policy has neither."""
    if live.any_linked():
        return {"units": "Units of one policy"}
    return {"bonus": "Bonuses of one policy"} if live.any_bonus() else {}


def write_years(sheet: Sheet, layout: Layout, policy: Any, live: Any) -> None:
    """Fill the sheet Years. ``policy`` is the ``live`` Projection as translated, whose cells have been laid out."""
    last_step, steps_per_year, has_treaty = live.proj_len(), live.year_len(), live.any_has("Treaty")
    at_start = savings_of(live) | _VALUES
    flows = {name: FLOWS[name].label for name in sorted(flow_names(has_treaty), key=lambda name: name == "net_cf")}
    values = pd.DataFrame(
        {name: [lift(getattr(policy, name)(t)).value for t in range(last_step + 1)] for name in flows}
    )
    other = [COLUMN_LABELS["other"]] if "other" in with_other_flows(values) else []
    headers = ["Year", "From month t", "Age", "In force", *flows.values(), *other, *at_start.values()]
    sheet.widths(6, 9, 6, 12, *[16] * (len(headers) - 4))
    sheet.headers(HEADER_ROW, headers, figures=range(len(headers)))
    sheet.cells.set_row(HEADER_ROW, 32)
    sheet.freeze(HEADER_ROW + 1, 1)
    for year, start in enumerate(range(0, last_step + 1, steps_per_year)):
        row, steps = HEADER_ROW + 1 + year, range(start, min(start + steps_per_year, last_step + 1))
        sheet.formula(row, 0, f"A{row}+1" if year else "0", year)
        sheet.formula(row, 1, f"{steps_per_year}*A{row + 1}", start)
        layout.show(sheet, row, 2, policy.age(start), GENERAL)
        layout.show(sheet, row, 3, policy.pols_if(start), RATE)
        for column, name in enumerate(flows, 4):
            layout.show_sum(sheet, row, column, [getattr(policy, name)(t) for t in steps], AMOUNT)
        if other:
            sums = {name: values[name].iloc[list(steps)].sum() for name in flows}
            *parts, net = (
                layout.cell_at(sheet, row, column, float(sums[name])) for column, name in enumerate(flows, 4)
            )
            for name, part in zip(flows, parts, strict=False):
                net = net - part if FLOWS[name].sign > 0 else net + part
            layout.show(sheet, row, 4 + len(flows), net, AMOUNT)
        for column, name in enumerate(at_start, 4 + len(flows) + len(other)):
            layout.show(sheet, row, column, getattr(policy, name)(start), AMOUNT)
