"""The charts of a valuation on paths, as PNG files."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tradlife.inputs.paths.martingale import MOST_ERRORS
from tradlife.outputs.charts.palette import BLUE, GREY, ORANGE, RED, SKY
from tradlife.outputs.charts.run_charts import caption, new_chart, png, short, tidy
from tradlife.studies.path_evidence import PathEvidence
from tradlife.support.text import printable

_FAN_TITLES = {"rates": "Interest rates on the paths", "bonuses": "Bonuses on the paths"}
CHART_NAMES = ("martingale_tests.png", "convergence.png", *(f"fan_{name}.png" for name in _FAN_TITLES))


def path_charts(evidence: PathEvidence) -> dict[str, bytes]:
    """By file name, each chart that the book has."""
    charts = {"martingale_tests.png": martingale(evidence), "convergence.png": convergence(evidence)}
    return charts | {f"fan_{name}.png": fan(evidence, name) for name in evidence.fans}


def martingale(evidence: PathEvidence) -> bytes:
    """For the deflator and each index, the mean that should be 1, within the band that passes."""
    tests = {str(asset): table.droplevel("asset") for asset, table in evidence.martingale.groupby("asset", sort=False)}
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    figure.suptitle("Martingale tests, before the fit", x=0.01, ha="left", fontsize=14, fontweight="bold")
    note = f"{_caption(evidence)}\nEach mean should be 1. It passes within the band of {MOST_ERRORS} standard errors."
    figure.supxlabel(printable(note), x=0.01, ha="left", fontsize=10, color=GREY, parse_math=False)
    for place, (asset, table) in enumerate(tests.items(), 1):
        axes, reach = figure.add_subplot(1 + (len(tests) > 2), min(len(tests), 2), place), MOST_ERRORS * table["error"]
        axes.fill_between(table.index, 1 - reach, 1 + reach, color=SKY, alpha=0.3, linewidth=0)
        axes.axhline(1, color=GREY, linewidth=0.8)
        axes.plot(table.index, table["mean"], ".-", color=BLUE)
        if len(failed := table[table["fails"]]):
            axes.plot(failed.index, failed["mean"], "X", color=RED, label="Fails")
            axes.legend(frameon=False)
        what = f"Deflator over {evidence.tested_curve}" if asset == "deflator" else f"Deflator times {asset.title()}"
        axes.set_title(f"{what}, by year", loc="left", fontsize=10)
        low, high = axes.get_ylim()
        axes.set_ylim(max(min(low, 0.998), 0), min(max(high, 1.002), max(2, 1.1 * table["mean"].max())))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        tidy(axes)
    return png(figure)


def convergence(evidence: PathEvidence) -> bytes:
    """The time value as more of the paths are used. The BEL is that on the central path, plus this."""
    table, run = evidence.convergence, evidence.valuation
    figure, axes = new_chart("How the BEL converges", _caption(evidence))
    axes.errorbar(table.index, table["time_value"], 2 * table["error"], fmt="o-", color=BLUE, capsize=4)
    axes.axhline(run.time_value or 0, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_xticks(table.index, [f"{count:,}" for count in table.index])
    axes.set_xlim(0, 1.05 * table.index[-1])
    axes.set_ylabel("BEL less that on the central path")
    axes.set_xlabel(
        f"Paths used. Each bar reaches two standard errors either way. On all the paths, the time value is "
        f"{short(run.time_value or 0)}, with an error of {short(run.time_value_error or 0)}.",
        wrap=True,
    )
    return png(figure)


def fan(evidence: PathEvidence, name: str) -> bytes:
    """A yearly rate on the central path, within its percentiles over the paths."""
    table = evidence.fans[name].table
    figure, axes = new_chart(_FAN_TITLES[name], _caption(evidence))
    for low, high, alpha, label in (("p5", "p95", 0.25, "90%"), ("p25", "p75", 0.6, "50%")):
        axes.fill_between(table.index, table[low], table[high], color=SKY, alpha=alpha, lw=0, label=f"{label} of paths")
    axes.plot(table.index, table["median"], ".-", color=BLUE, label="Median")
    axes.plot(table.index, table["central"], "--", color=ORANGE, label="Central path")
    _in_percent_by_year(axes, np.asarray(table.index))
    axes.set_xlabel(printable(evidence.fans[name].subject), parse_math=False, wrap=True)
    axes.legend(frameon=False, loc="upper left")
    return png(figure)


def _in_percent_by_year(axes: Axes, years: np.ndarray) -> None:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda rate, _: f"{round(rate * 100, 6):zg}%"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(0.5, years[-1] + 0.5)


def _caption(evidence: PathEvidence) -> str:
    return f"{caption(evidence.valuation)}, {evidence.valuation.record['paths']['name']}"
