"""Several valuations side by side, with their differences from the first."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from tradlife.outputs.labels import POSITION_LABELS, SCR_LABELS, signed
from tradlife.outputs.lines import Line, figure, position_lines, regime_name, scr_lines, written
from tradlife.outputs.terminal.summary import heading, show_uncharged
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.support.text import printable
from tradlife.valuation.result import FORMAT_VERSION, Valuation

_SENSITIVE = {"bel": "BEL", "total": "SCR", "risk_margin": "Risk margin", "solvency_ratio": "Ratio"}
_WITH_HOLDINGS = {"assets": "Assets", "bel": "BEL", "market": "Market SCR"} | _SENSITIVE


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
    """A column for each regime, and after each but the first, its difference from the first."""
    first, *others = valuations
    print(printable(heading(first, with_regime=False)))
    rows: list[list[str]] = []
    for line in compared_lines(valuations):
        row = [line.label, _cells(first, first, line.name)[0]]
        row += [cell for other in others for cell in _cells(other, first, line.name)]
        rows.append(Bold(row) if line.is_total else row)
    rows.append(["Status", first.status or "n/a", *(cell for other in others for cell in (other.status or "n/a", ""))])
    show_table(compared_headers(valuations), rows)
    show_uncharged(first)


def show_sensitivity(valuations: dict[str, Valuation]) -> None:
    """A row for each change, and a second table of their differences from the base."""
    base = valuations["base"]
    print(printable(heading(base)))
    columns = sensitive_figures(base)
    for position, title in enumerate(("Sensitivity", "Change from base")):
        rows = [
            [label, *(_cells(valuation, base, name)[position] for name in columns)]
            for label, valuation in list(valuations.items())[position:]
        ]
        show_table([title, *columns.values()], rows)
    show_uncharged(base)


def compared_lines(valuations: list[Valuation]) -> list[Line]:
    """The position, with the SCR's parts in their place."""
    position = position_lines(valuations)
    ratios = position.index(Line("total", is_total=True)) + 1
    capital = [line for line in scr_lines(valuations) if line.depth < 2 or line.name == "life_gross"]
    return [*position[: ratios - 1], *capital, *position[ratios:]]


def compared_headers(valuations: list[Valuation]) -> list[str]:
    """Each regime, and after all but the first, its difference."""
    first, *others = map(regime_name, valuations)
    return ["", first, *(header for other in others for header in (other, "Difference"))]


def sensitive_figures(base: Valuation) -> dict[str, str]:
    """The names and labels of those that a table of sensitivities shows."""
    return _SENSITIVE if base.holdings is None else _WITH_HOLDINGS


def study_table(entries: list[dict[str, Any]], key: str) -> pd.DataFrame:
    """A row for each entry of a JSON document, with its figures under their dotted keys."""
    return pd.json_normalize([{k: v for k, v in entry.items() if k != "record"} for entry in entries]).set_index(key)


def _difference(valuation: Valuation, first: Valuation, name: str) -> float | None:
    after, before = figure(valuation, name), figure(first, name)
    return None if after is None or before is None else after - before


def _cells(valuation: Valuation, first: Valuation, name: str) -> tuple[str, str]:
    difference = _difference(valuation, first, name)
    return written(valuation, name), signed(name, difference)


def _entry(valuation: Valuation, first: Valuation) -> dict[str, Any]:
    differences = {name: _difference(valuation, first, name) for name in POSITION_LABELS}
    scr = {name: _difference(valuation, first, name) for name in SCR_LABELS}
    figures = {name: figure(valuation, name) for name in POSITION_LABELS}
    return figures | {
        "scr": asdict(valuation.scr),
        "status": valuation.status,
        "uncharged_assets": valuation.uncharged_assets,
        "difference": differences | {"scr": scr},
    }
