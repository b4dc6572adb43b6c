"""A valuation as the terminal shows it."""

import textwrap
from typing import Any

import numpy as np

from tradlife.outputs.labels import COLUMN_LABELS, ROW_FIGURES, money, percent, row_lines
from tradlife.outputs.lines import (
    NET_ONLY,
    business_lines,
    line_headers,
    line_label,
    net_note,
    position_lines,
    ratio_warnings,
    regime_name,
    runoff_basis,
    scr_lines,
    written,
)
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.support.text import printable
from tradlife.valuation.curve_end import shares_in_words
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import Valuation, has_with_profit

_RUNOFF_YEARS = (0, 1, 2, 5, 10, 20, 30, 40, 60)
_CELL_TIMES = (0, 1, 2, 5, 10)
_MOST_GROUPS = 40


def show_summary(valuation: Valuation) -> None:
    """Print the position, the SCR, the risk margins, the run-off and any groups and cells."""
    print(printable(heading(valuation)))
    _show_position(valuation)
    _show_lines(valuation)
    show_rows(valuation.record["rows"])
    _show_scr(valuation)
    margins = valuation.simplified_risk_margins
    show_table(
        ["Risk margin", "Amount", "Error"],
        [
            Bold(["Exact", money(valuation.risk_margin), ""]),
            *([f"Simplified: {name}", money(m.value), percent(m.error, signed=True)] for name, m in margins.items()),
        ],
    )
    runoff = valuation.runoff[valuation.runoff.index.isin(_RUNOFF_YEARS)]
    show_table(
        ["Run-off", "In force", "BEL", "Life SCR", "SCR", "Risk margin"],
        (
            [f"Year {t}", *(money(row[name]) for name in ("in_force", "bel", "life", "total", "risk_margin"))]
            for t, row in runoff.iterrows()
        ),
    )
    if basis := runoff_basis(valuation):
        print(f"The run-off and the risk margin are {basis}.")
    past = valuation.record["past_last_rate"]
    if "curve" not in valuation.record["inputs"] and past["years"] > 1 and (shares := shares_in_words(past)):
        print(f"The scenario's last rate, of year {past['years'] - 1}, continues for {shares}.")
    _show_groups(valuation)
    _show_cells(valuation)


def heading(valuation: Valuation, with_regime: bool = True) -> str:
    """What was valued, and how."""
    record, name = valuation.record, regime_name(valuation)
    book, *others = (
        record["inputs"][role]["file"] for role in ("book", "policies", "assets") if role in record["inputs"]
    )
    files = " with ".join(filter(None, [book, " and ".join(others)]))
    how = [record["interest_rates"], f"{record['method']} method"]
    if with_regime:
        how.insert(0, name if name.startswith("regime") else f"regime {name}")
    if record["paths"]:
        how.append(record["paths"]["name"])
    if record["valuation_date"]:
        how.append(f"at {record['valuation_date']}")
    if record["steps_per_year"] > 1:
        how.append("monthly steps")
    if (model := record["model"])["edited"]:
        how.append(f"model of release {model['release']}" if model["edits"] == [] else "edited model")
    files = ", ".join(filter(None, [record["entity"], files]))
    return f"{files}: {valuation.policies:,} polic{'y' if valuation.policies == 1 else 'ies'}; {'; '.join(how)}"


def show_rows(rows: dict[str, Any]) -> None:
    """If any rows were left out, print how those read lead to those valued."""
    if rows["left_out"]:
        *lines, valued = ([label, *(money(part[name]) for name in ROW_FIGURES)] for label, part in row_lines(rows))
        show_table(["Rows", *ROW_FIGURES.values()], [*lines, Bold(valued)])


def show_uncharged(valuation: Valuation) -> None:
    """Say so if the ratio rests on assets that carry no charge, or leaves out the time value of guarantees."""
    for warning in ratio_warnings(valuation):
        print(textwrap.fill(warning, 100))


def _rows(valuation: Valuation, lines: list[Figure]) -> list[list[str]]:
    return [(Bold if line.is_total else list)([line.indented, written(valuation, line)]) for line in lines]


def _show_position(valuation: Valuation) -> None:
    lines, headers = position_lines([valuation]), ["Amount"]
    rows = _rows(valuation, lines)
    if (basic := valuation.without_va) is not None:
        headers = ["With the VA", "Without the VA"]
        for row, line in zip(rows, lines, strict=True):
            if line.flat_name in basic:
                row.append((percent if line.unit == "ratio" else money)(basic[line.flat_name]))
    show_table(["Solvency position", *headers], [*rows, ["Status", valuation.status or "n/a"]])
    show_uncharged(valuation)
    if valuation.assets is None:
        print("There is no ratio without assets: list the holdings, or give OtherAssets or AssetCashFlows.")
    elif valuation.solvency_ratio is None:
        print("There is no ratio because the SCR is 0.")


def _show_lines(valuation: Valuation) -> None:
    """Print the BEL by line of business, and with paths its time value."""
    if not (lines := business_lines(valuation)):
        return
    rows, total = {name: [valuation.bel_by_line[name]] for name in lines}, [valuation.bel]
    if (by_line := valuation.time_value_by_line) is not None:
        rows = {name: [*row, by_line[name]["value"], by_line[name]["error"]] for name, row in rows.items()}
        total += [valuation.time_value or 0.0, valuation.time_value_error or 0.0]
    shown = [[line_label(valuation, name), *map(money, row)] for name, row in rows.items()]
    show_table(line_headers(valuation), [*shown, Bold(["Total", *map(money, total)])])


def _show_scr(valuation: Valuation) -> None:
    lines = scr_lines([valuation])
    rows = _rows(valuation, lines)
    if has_with_profit(valuation):
        for row, line in zip(rows, lines, strict=True):
            if line.name == NET_ONLY:
                row.insert(1, "")
            elif line.name in valuation.scr_net:
                row.append(money(valuation.scr_net[line.name]))
        show_table(["Capital requirement", "Gross", "Net"], rows)
        print(net_note(valuation).replace(". ", ".\n"))
    else:
        show_table(["Capital requirement", "Amount"], rows)
    benefit = valuation.diversification
    print(f"Diversification saves {percent(benefit.life)} within life, and {percent(benefit.overall)} overall.")


def _show_cells(valuation: Valuation) -> None:
    """Print the first values of each cell that was asked for."""
    if not valuation._cells:
        return
    rows = []
    for cell in valuation._cells:
        values = np.atleast_1d(valuation.cells[cell.asked])
        step = "month" if cell.is_of_policies and valuation.record["steps_per_year"] > 1 else "year"
        places = 0 if np.abs(values).max() >= 1000 else 4
        shown = [f"{values[t]:z,.{places}f}" if t < len(values) else "" for t in _CELL_TIMES]
        rows.append([f"{cell.label}, by {step}" if cell.has_t else cell.label, *shown])
    show_table(["Cell", *(f"t = {t}" for t in _CELL_TIMES)], rows)
    if any(cell.is_of_policies for cell in valuation._cells):
        print("A sum is over the rows of the book, even of a rate or an amount per policy.")
    print("--out and --json have every t.")


def _show_groups(valuation: Valuation) -> None:
    if (groups := valuation.groups) is None:
        return
    columns = ["policies", "bel", "life_share", "risk_margin_share"]
    count = int((groups["policies"] > 0).sum())  # any row after those is the overheads'
    shown = groups[columns].iloc[[*range(min(count, _MOST_GROUPS)), *range(count, len(groups))]]
    labels = (", ".join(map(str, key)) for key in shown.index.to_frame().itertuples(index=False))
    rows = [[label, *map(money, row)] for label, row in zip(labels, shown.itertuples(index=False), strict=True)]
    show_table(
        [", ".join(map(str, groups.index.names)), *(COLUMN_LABELS[name] for name in columns)],
        [*rows, Bold(["Total", *map(money, groups[columns].sum())])],
    )
    if has_with_profit(valuation):
        print("The life SCR that is shared out is the net one.")
    if count > _MOST_GROUPS:
        print(f"These are the first {_MOST_GROUPS} of {count:,} groups. --out and --json have them all.")
