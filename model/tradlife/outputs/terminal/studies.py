"""Several valuations side by side, with their differences from the first."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tradlife.outputs.labels import signed
from tradlife.outputs.lines import GROSS_NOTE, NET_ONLY, all_lines, regime_name, written
from tradlife.outputs.terminal.summary import heading, show_uncharged
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.support.text import printable
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import (
    FIGURES,
    FORMAT_VERSION,
    POSITION,
    SCR_PARTS,
    SENSITIVE,
    Valuation,
    has_with_profit,
)

_FIRST_KEYS = (
    *("assets", "bel", "risk_margin", "technical_provisions", "own_funds", "mcr", "solvency_ratio", "recoverables"),
    *("other_liabilities", "eligible_scr", "eligible_mcr", "mcr_ratio", "life_gross"),
)
"""The keys that 0.2.0 put first in an entry, in its order. Other figures follow them."""
_DETAILS = ("bel_by_line", "scr_net", "without_va")
"""The groups of figures that an entry has too, with no differences."""


class _WithoutVa(Figure):
    """The line of a figure on the basic curve."""

    def of(self, valuation: Any) -> Any:
        return valuation.without_va[self.flat_name]


class _NetOfBonuses(Figure):
    """The line of a part of the SCR with bonuses that respond."""

    def of(self, valuation: Any) -> Any:
        return valuation.scr_net[self.name]


def comparison_document(valuations: list[Valuation]) -> dict[str, Any]:
    """What ``tradlife compare --json`` prints."""
    entries = [{"regime": v.regime} | _entry(v, valuations[0]) | {"record": v.record} for v in valuations]
    notices = dict.fromkeys(notice for valuation in valuations for notice in valuation.notices)
    return {"format_version": FORMAT_VERSION, "regimes": entries, "notices": list(notices)}


def sensitivity_document(valuations: dict[str, Valuation]) -> dict[str, Any]:
    """What ``tradlife sensitivity --json`` prints."""
    base = valuations["base"]
    entries = [{"name": name} | _entry(valuation, base) for name, valuation in valuations.items()]
    return {
        "format_version": FORMAT_VERSION,
        "regime": base.regime,
        "sensitivities": entries,
        "record": base.record,
        "notices": list(base.notices),
    }


def show_comparison(valuations: list[Valuation]) -> None:
    """Print a column for each regime, and after each but the first, its difference from the first."""
    first, *others = valuations
    print(printable(heading(first, with_regime=False)))
    for other in others:
        if (rates := other.record["interest_rates"]) != first.record["interest_rates"]:
            print(printable(f"Under {regime_name(other)}: {rates}"))
    rows: list[list[str]] = []
    for line in compared_lines(valuations):
        row = [line.indented, written(first, line)]
        row += [cell for other in others for cell in _cells(other, first, line)]
        rows.append(Bold(row) if line.is_total else row)
    rows.append(["Status", first.status or "n/a", *(cell for other in others for cell in (other.status or "n/a", ""))])
    show_table(compared_headers(valuations), rows)
    if any(map(has_with_profit, valuations)):
        print(GROSS_NOTE)
    show_uncharged(first)


def show_sensitivity(valuations: dict[str, Valuation]) -> None:
    """Print a row for each sensitivity, and a second table of their differences from the base."""
    base = valuations["base"]
    print(printable(heading(base)))
    columns = sensitive_figures(base)
    for position, title in enumerate(("Sensitivity", "Change from base")):
        rows = [
            [label, *(_cells(valuation, base, figure)[position] for figure in columns)]
            for label, valuation in list(valuations.items())[position:]
        ]
        show_table([title, *(figure.heading for figure in columns)], rows)
    show_uncharged(base)


def compared_lines(valuations: list[Valuation]) -> list[Figure]:
    """The lines of a comparison: the position, with the SCR's parts in their place but not their single shocks."""
    lines = [line for line in all_lines(valuations) if not (line.depth == 2 and line.is_yearly)]
    if all(valuation.without_va for valuation in valuations):
        ratio = _WithoutVa("without the VA", "", None, unit="ratio", depth=1, name="solvency_ratio")
        lines.insert([line.name for line in lines].index(ratio.name) + 1, ratio)
    if any(map(has_with_profit, valuations)) and NET_ONLY in (names := [line.name for line in lines]):
        # The life SCR above is gross of bonuses, so the one without the treaty needs the net one beside it.
        place = names.index(NET_ONLY)
        lines[place] = replace(lines[place], label=f"net of bonuses, {lines[place].label}")
        lines.insert(place, _NetOfBonuses("net of bonuses", "", None, depth=2, name="life"))
    if any(map(has_with_profit, valuations)):  # the net basic SCR is what moves the SCR
        net = _NetOfBonuses("after bonuses respond", "", None, depth=2, name="basic")
        lines.insert([line.name for line in lines].index(net.name) + 1, net)
    return lines


def compared_headers(valuations: list[Valuation]) -> list[str]:
    """The headers of a comparison: each regime, and after all but the first, its difference."""
    first, *others = map(regime_name, valuations)
    return ["", first, *(header for other in others for header in (other, "Difference"))]


def sensitive_figures(base: Valuation) -> list[Figure]:
    """The columns of a table of sensitivities. A book with holdings has the assets and the market SCR too.

    One on paths has the time value. A with-profit book has its own funds in place of the market SCR, which is gross of
    bonuses, and so may fall as the SCR rises.
    """
    third = "own_funds" if has_with_profit(base) else "market"
    names = SENSITIVE if base.holdings is None else ("assets", "bel", third, *SENSITIVE)
    figures = FIGURES | {"solvency_ratio": replace(FIGURES["solvency_ratio"], short="Ratio")}
    figures["time_value"] = replace(FIGURES["time_value"], short="Time value")
    columns = list(dict.fromkeys(names))
    if base.time_value is not None:
        columns.insert(columns.index("bel") + 1, "time_value")
    return [figures[name] for name in columns]


def study_table(entries: list[dict[str, Any]], key: str) -> pd.DataFrame:
    """A row for each entry of a JSON document, with its figures under their dotted keys.

    The columns of 0.2.0 come first, so that a workbook which links to them finds each in its place.
    """
    table = pd.json_normalize([{k: v for k, v in entry.items() if k != "record"} for entry in entries]).set_index(key)
    parts = [f"scr.{name}" for name in SCR_PARTS]
    parts = parts[: parts.index("scr.deferred_tax") + 1]
    first = [*_FIRST_KEYS, "status", "uncharged_assets", *parts]
    first += [f"difference.{name}" for name in (*_FIRST_KEYS, *parts)]
    return table[[*dict.fromkeys([*first, *table.columns])]]


def _difference(valuation: Valuation, first: Valuation, figure: Figure) -> float | None:
    after, before = figure.of(valuation), figure.of(first)
    return None if after is None or before is None else after - before


def _cells(valuation: Valuation, first: Valuation, figure: Figure) -> tuple[str, str]:
    return written(valuation, figure), signed(figure.name, _difference(valuation, first, figure))


def _entry(valuation: Valuation, first: Valuation) -> dict[str, Any]:
    figures = {name: figure.of(valuation) for name, figure in POSITION.items()}
    moves = {name: _difference(valuation, first, f) for name, f in POSITION.items() if f.line is not None}
    parts, before = valuation.scr_parts(), first.scr_parts()
    scr = {name: part - before.get(name, 0.0) for name, part in parts.items()}
    entry = {name: figures[name] for name in _FIRST_KEYS} | {"scr": parts, "status": valuation.status}
    entry |= figures | {"difference": {name: moves[name] for name in _FIRST_KEYS} | {"scr": scr} | moves}
    return entry | {name: getattr(valuation, name) for name in _DETAILS}
