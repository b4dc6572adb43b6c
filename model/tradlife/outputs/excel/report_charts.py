"""The native Excel charts of report.xlsx. They follow the workbook's formulas."""

from itertools import cycle
from typing import Any

from tradlife.outputs.charts.palette import BLUE, ORANGE, RED, RISK_COLOURS, SKY
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.report_front import Front
from tradlife.outputs.excel.sheets import HEADER_ROW, WHOLE, Sheet
from tradlife.outputs.lines import position_lines, scr_lines
from tradlife.valuation.result import Valuation

_NOT_CHARTED = ("default_type1", "default_type2", "basic")
_COVER = ("assets", "bel", "risk_margin", "other_liabilities", "scr")
_FLOWS = {"premiums": BLUE, "claims": ORANGE, "expenses": RED, "net_cf": "#000000", "overheads": SKY}
_CHART_ROWS = 18
_DATA_ROW = HEADER_ROW + 2 * _CHART_ROWS + 1


def write_charts(sheet: Sheet, layout: Layout, front: Front, valuation: Valuation) -> None:
    """Write four charts, above the two small tables that the first and the last one draw on."""
    sheet.cells.hide_gridlines(2)
    sheet.widths(26, 16, 4, 26, 16, *[9] * 10)
    sheet.value(_DATA_ROW, 14, "")  # so that the page is as wide as the charts
    parts = (line for line in scr_lines([valuation]) if line.depth < 2 and line.name not in _NOT_CHARTED)
    charges, position = [(line.label, front.scr[line.name]) for line in parts], front.position
    lines = {line.flat_name: line for line in position_lines([valuation])}
    cover = [(lines[name].label, position[name]) for name in _COVER if position.get(name) is not None]
    columns = [list(front.runoff).index(risk.label) + 1 for risk in valuation._life_risks]
    if front.eligible is not None:
        cover.append(("Surplus", front.eligible - position["scr"]))
    charts = [
        _bars(sheet, layout, 0, "The SCR and its parts", charges),
        _by_year(
            sheet.workbook.sheets["Run-off"],
            "Run-off of the life sub-risks",
            len(valuation.runoff),
            dict(zip(columns, cycle(RISK_COLOURS))),
            "column",
        ),
        _by_year(
            sheet.workbook.sheets["Cash flows"],
            "Best-estimate cash flows",
            len(valuation.cash_flows),
            {n: _FLOWS[name] for n, name in enumerate(valuation.cash_flows, 1) if name in _FLOWS},
            "line",
        ),
        _bars(sheet, layout, 3, "Assets against what they must cover", cover),
    ]
    for place, chart in enumerate(charts):
        chart.set_size({"width": 630, "height": 20 * _CHART_ROWS - 10})
        chart.set_y_axis(
            {
                "num_format": WHOLE,
                "line": {"none": True},
                "major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}},
            }
        )
        sheet.cells.insert_chart(HEADER_ROW + place // 2 * _CHART_ROWS, 0, chart, {"x_offset": place % 2 * 640})
    sheet.cells.print_area(0, 0, _DATA_ROW - 2, 14)
    sheet.is_one_page = True


def _bars(sheet: Sheet, layout: Layout, left: int, title: str, bars: list[tuple[str, Any]]) -> Any:
    sheet.value(_DATA_ROW, left, "Chart data", "header")
    sheet.value(_DATA_ROW, left + 1, "Amount", "header", WHOLE)
    for row, (label, expression) in enumerate(bars, _DATA_ROW + 1):
        sheet.value(row, left, label)
        layout.show(sheet, row, left + 1, expression, WHOLE)
    chart = _chart(sheet, {"type": "column"}, title)
    first, last = _DATA_ROW + 1, _DATA_ROW + len(bars)
    chart.add_series(
        {
            "categories": [sheet.name, first, left, last, left],
            "values": [sheet.name, first, left + 1, last, left + 1],
            "fill": {"color": SKY},
            "points": [
                {"fill": {"color": BLUE}} if label == "Assets" or label.endswith("SCR") else None for label, _ in bars
            ],
            "gap": 50,
        }
    )
    chart.set_legend({"none": True})
    chart.set_x_axis({"label_position": "low"})
    return chart


def _by_year(source: Sheet, title: str, years: int, colours: dict[int, str], kind: str) -> Any:
    chart = _chart(source, {"type": kind} | ({"subtype": "stacked"} if kind == "column" else {}), title)
    first, last = HEADER_ROW + 1, HEADER_ROW + years
    for column, colour in colours.items():
        look = (
            {"fill": {"color": colour}, "gap": 15} if kind == "column" else {"line": {"color": colour, "width": 1.75}}
        )
        ranges = {"categories": [source.name, first, 0, last, 0], "values": [source.name, first, column, last, column]}
        chart.add_series({"name": [source.name, HEADER_ROW, column]} | ranges | look)
    step = 10 if years > 20 else 1
    chart.set_x_axis(
        {"name": "Years from the valuation date", "interval_unit": step, "interval_tick": step, "label_position": "low"}
    )
    chart.set_legend({"position": "bottom"})
    return chart


def _chart(sheet: Sheet, kind: dict[str, str], title: str) -> Any:
    chart = sheet.workbook.xlsx.add_chart(kind)
    chart.set_title({"name": title, "name_font": {"size": 12}})
    return chart
