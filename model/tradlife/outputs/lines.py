"""The lines of the position and of the SCR, without those that a book does not have."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.outputs.labels import money, percent
from tradlife.valuation.figures import Figure
from tradlife.valuation.result import CAPITAL_LINES, FIGURES, Valuation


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


def regime_name(valuation: Valuation) -> str:
    """The name of a valuation's regime. One of the user's own goes by the whole name of its file."""
    file = str(valuation.record["inputs"]["regime"]["file"])
    return (
        file if Path(file).stem == valuation.regime and valuation.regime not in shipped_regimes() else valuation.regime
    )


def uncharged_warning(valuation: Valuation) -> str | None:
    """What goes beside a ratio that rests on assets whose risks the model cannot see."""
    if valuation.solvency_ratio is None or valuation.uncharged_assets <= 0:
        return None
    return (
        f"The ratio rests on {money(valuation.uncharged_assets)} of OtherAssets and AssetCashFlows, which carry no "
        "equity, spread or default charge. To have them charged, list the holdings."
    )
