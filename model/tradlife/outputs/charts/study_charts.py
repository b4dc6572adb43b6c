"""The charts of change, sensitivity and compare, as PNG files."""

import textwrap

import numpy as np
from matplotlib.ticker import PercentFormatter

from tradlife.outputs.charts.palette import BLUE, GREEN, GREY, ORANGE, RED, SKY
from tradlife.outputs.charts.run_charts import caption, label_above, new_chart, png, short
from tradlife.outputs.labels import RATIOS, percent, points
from tradlife.outputs.lines import regime_name
from tradlife.outputs.terminal.change import FIGURE_LABELS, STEP_LABELS, in_a_sentence, own_funds_parts
from tradlife.studies.change.result import Change
from tradlife.valuation.result import Valuation

_GOOD_IF_UP = ("own_funds", "solvency_ratio")


def waterfall(change: Change, name: str) -> bytes:
    """One figure, from the opening to the closing. A move is green where it helps."""
    levels, is_ratio, labels = change.steps[name].to_numpy(), name in RATIOS, list(STEP_LABELS.values())[1:]
    if name == "own_funds" and change.own_funds:
        parts = own_funds_parts(change, "closing")
        levels, labels = np.append(levels[:-1], levels[-2] + np.cumsum([*parts.values()])), [*labels[:-1], *parts]
    figure, axes = new_chart(f"How the {in_a_sentence(FIGURE_LABELS[name])} moved", caption(change.closing))
    level, move = (percent, points) if is_ratio else (short, lambda x: f"+{short(x)}" if x > 0 else short(x))
    for position, amount in ((0, levels[0]), (len(levels), levels[-1])):
        axes.bar(position, amount, color=BLUE)
        label_above(axes, level(amount), position, max(amount, 0) if levels.max() > 0 else amount)
    for position, amount in enumerate(np.diff(levels), 1):
        colour = GREEN if (amount > 0) == (name in _GOOD_IF_UP) else RED
        axes.bar(position, amount, bottom=levels[position - 1], color=colour)
        label_above(
            axes, move(amount if is_ratio else round(amount)), position, levels[position - 1 : position + 1].max()
        )
    axes.hlines(levels, np.arange(len(levels)) - 0.4, np.arange(len(levels)) + 1.4, color=GREY, linewidth=0.6)
    dates = [f"\n{v.record['valuation_date'] or ''}" for v in (change.opening, change.closing)]
    steps = [textwrap.fill(label, 11) for label in labels]
    if len(labels) >= len(STEP_LABELS):
        axes.tick_params(axis="x", labelsize=8)
    axes.set_xticks(range(len(levels) + 1), [f"Opening{dates[0]}", *steps, f"Closing{dates[1]}"])
    low, high = levels.min(), levels.max()
    if 0 < 3 * (high - low) < low:  # or the moves would be too small to see
        axes.set_ylim(low - 0.6 * (high - low), high + 0.25 * (high - low))
        axes.set_xlabel("The axis does not start at 0.", fontsize=9, color=GREY)
    else:
        axes.use_sticky_edges = False
        axes.margins(y=0.08)
    if is_ratio:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        axes.yaxis.set_major_formatter("{x:,.0f}")
    return png(figure)


def waterfalls(change: Change) -> dict[str, bytes]:
    """By file name, a waterfall for each figure that exists at every step."""
    return {f"change_{name}.png": waterfall(change, name) for name in FIGURE_LABELS if change.steps[name].notna().all()}


def tornado(valuations: dict[str, Valuation]) -> bytes:
    """What each sensitivity does to the ratio, or without one to the SCR."""
    base, *others = valuations.values()
    has_ratio = all(v.solvency_ratio is not None for v in valuations.values())
    before, *after = ((v.solvency_ratio or 0) if has_ratio else v.scr.total for v in (base, *others))
    title = f"the solvency ratio of {percent(before)}" if has_ratio else f"the SCR of {short(before)}"
    figure, axes = new_chart(f"Sensitivity of {title}", caption(base))
    figure.set_figheight(1.4 + 0.3 * len(others))
    axes.lines[0].remove()
    moves = np.array(after) - before
    bars = axes.barh(range(len(moves)), moves, color=[GREEN if (move > 0) == has_ratio else RED for move in moves])
    axes.bar_label(bars, [points(move) if has_ratio else short(move) for move in moves], padding=3, fontsize=9)
    axes.set_yticks(range(len(moves)), list(valuations)[1:], parse_math=False)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.invert_yaxis()
    axes.grid(visible=False)
    axes.use_sticky_edges = False
    axes.margins(x=0.12, y=0.02)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    return png(figure)


def regimes(valuations: list[Valuation]) -> bytes:
    """Own funds, the SCR and the risk margin under each regime."""
    figure, axes = new_chart("The position under each regime", caption(valuations[0]).rpartition(", ")[0])
    series: dict[str, tuple[list[float | None], str]] = {
        "Own funds": ([v.own_funds for v in valuations], BLUE),
        "SCR": ([v.scr.total for v in valuations], SKY),
        "Risk margin": ([v.risk_margin for v in valuations], ORANGE),
    }
    shown = {label: pair for label, pair in series.items() if pair[0][0] is not None}
    for place, (label, (amounts, colour)) in enumerate(shown.items()):
        positions = np.arange(len(valuations)) + (place - (len(shown) - 1) / 2) * 0.26
        bars = axes.bar(positions, np.array(amounts), 0.24, color=colour, label=label)
        axes.bar_label(bars, [short(amount or 0) for amount in amounts], padding=3, fontsize=9)
    labels = [f"{regime_name(v)}\nratio {percent(v.solvency_ratio)}" for v in valuations]
    axes.set_xticks(range(len(valuations)), labels, parse_math=False)
    axes.margins(y=0.15)
    axes.legend(frameon=False, ncols=3)
    return png(figure)
