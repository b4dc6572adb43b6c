"""The lines of the position and of the SCR, without those that a book does not have."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.outputs.labels import money, percent
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import CAPITAL_LINES, FIGURES, LINES, Valuation

GROSS_NOTE = "The charges are gross of what bonuses absorb."
NET_ONLY = "life_gross"
"""The one line of the SCR that is found only with bonuses that respond."""


def written(valuation: Valuation, figure: Figure) -> str:
    """A figure of a valuation as text."""
    return (percent if figure.unit == "ratio" else money)(figure.of(valuation))


def all_lines(valuations: Sequence[Valuation]) -> list[Figure]:
    """The figures that any of the valuations shows, in order: the balance sheet, the SCR's parts, and the ratios."""
    figures = FIGURES | {risk.name: risk for valuation in valuations for risk in valuation._life_risks}
    shown = {name: f for name, f in figures.items() if f.line is not None and any(map(f.is_shown, valuations))}
    alone = {name: replace(f, depth=0) for name, f in shown.items() if f.module and f.module not in shown}
    return sorted((shown | alone).values(), key=lambda figure: figure.line or 0)


def position_lines(valuations: Sequence[Valuation]) -> list[Figure]:
    """The lines of the position, from the assets down to the ratios."""
    return [figure for figure in all_lines(valuations) if figure.line not in CAPITAL_LINES]


def scr_lines(valuations: Sequence[Valuation]) -> list[Figure]:
    """The lines of the SCR, from the sub-risks down to their total."""
    return [*(figure for figure in all_lines(valuations) if figure.line in CAPITAL_LINES), FIGURES["total"]]


def business_lines(valuation: Valuation) -> dict[str, Figure]:
    """The lines of business that have a BEL. A book with neither savings nor paths has no need of their table."""
    shown = {name: line for name, line in LINES.items() if valuation.bel_by_line[name]}
    return shown if set(shown) - {"other"} or valuation.time_value is not None else {}


def line_headers(valuation: Valuation) -> list[str]:
    """The headers of the table of the lines of business."""
    on_paths = [] if valuation.time_value is None else ["of which time value", "Standard error"]
    return ["Line of business", "BEL", *on_paths]


def line_label(valuation: Valuation, name: str) -> str:
    """The label of a line of business."""
    return LINES[name].label + " and overheads" * (name == "other" and "overheads" in valuation.cash_flows)


def net_note(valuation: Valuation) -> str:
    """What gross and net charges are, and if one is larger net than gross, why."""
    note = "Gross charges hold future bonuses as they were, and net ones let them absorb the loss."
    gross = valuation.scr_parts()
    if any(net > 1.05 * gross[name] + 1 for name, net in valuation.scr_net.items()):
        note += " A net charge is the larger where its shock raises the bonuses, as higher rates do."
    return note


def runoff_basis(valuation: Valuation) -> str:
    """How the basis of the run-off and the risk margin differs from that of the position, or "" if it does not."""
    differences = {"without the VA": valuation.without_va, "on the central path": valuation.time_value}
    return " and ".join(words for words, figure in differences.items() if figure is not None)


def regime_name(valuation: Valuation) -> str:
    """The name of a valuation's regime."""
    return regime_label(valuation.regime, str(valuation.record["inputs"]["regime"]["file"]))


def regime_label(name: str, file: str) -> str:
    """A regime as it is shown. One of the user's own goes by the whole name of its file."""
    return file if Path(file).stem == name and name not in shipped_regimes() else name


def ratio_warnings(valuation: Valuation) -> list[str]:
    """All that must be said beside the solvency ratio."""
    return [warning for warning in (uncharged_warning(valuation), time_value_warning(valuation)) if warning]


def time_value_warning(valuation: Valuation) -> str | None:
    """What goes beside the ratio of a book with guarantees that is valued on the central path alone."""
    if valuation.time_value is not None or not business_lines(valuation) or not valuation._totals.pols_guaranteed():
        return None
    figures = "The BEL leaves" if valuation.solvency_ratio is None else "The BEL and the ratio leave"
    return (
        f"{figures} out the time value of the guarantees. The book is valued on the central path alone: "
        "--paths adds the time value."
    )


def uncharged_warning(valuation: Valuation) -> str | None:
    """What goes beside a ratio that rests on assets whose risks the model cannot see."""
    if valuation.solvency_ratio is None or valuation.uncharged_assets <= 0:
        return None
    return (
        f"The ratio rests on {money(valuation.uncharged_assets)} of OtherAssets and AssetCashFlows, which carry no "
        "equity, spread or default charge. To have them charged, list the holdings."
    )
