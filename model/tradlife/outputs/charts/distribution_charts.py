"""The charts of Monte Carlo results and of a calibration."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from tradlife.outputs.charts.palette import BLUE, GREEN, GREY, ORANGE, RED, SKY
from tradlife.outputs.charts.run_charts import new_chart, png, short, tidy
from tradlife.outputs.labels import DRIVER_LABELS
from tradlife.outputs.terminal.distributions import basic_label, shown_drivers
from tradlife.studies.calibration.shocks import LEVEL, Calibration
from tradlife.studies.internal_model.aggregation import Aggregation
from tradlife.studies.internal_model.internal_model import Simulation

_AMOUNTS = FuncFormatter(lambda amount, _: short(amount))


def histogram(result: Aggregation) -> bytes:
    """The simulated loss, with the mean, the VaR and the TVaR marked."""
    distribution, settings = result._distribution, result.simulation
    low, high = distribution.quantile(0.001), max(result.var, result.tvar)
    margin = 0.15 * (high - low) or 1
    figure, axes = new_chart(
        "Distribution of the loss", f"{settings['simulations']:,} simulations; copula: {result.copula}"
    )
    chances = distribution.sample.weights / len(distribution.totals)
    heights, edges = np.histogram(distribution.totals, 120, (low, high + margin), weights=chances)
    axes.bar(edges[:-1], heights, np.diff(edges), align="edge", color=np.where(edges[1:] > result.var, RED, SKY))
    marks = [("Mean", result.mean, GREY, ":"), (f"VaR {100 * settings['var_level']:g}%", result.var, RED, "-")]
    marks.append((f"TVaR {100 * settings['tvar_level']:g}%", result.tvar, ORANGE, "--"))
    if isinstance(result, Simulation):
        marks.append(
            (f"Standard formula's {basic_label(result).replace('Basic', 'basic')}", result.standard_basic, BLUE, "-.")
        )
    for label, value, colour, style in marks:
        axes.axvline(value, color=colour, linestyle=style, label=f"{label}: {short(value)}")
    axes.xaxis.set_major_formatter(_AMOUNTS)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
    axes.set(xlabel="Loss", ylabel="Share of years")
    axes.legend(loc="upper right", framealpha=1)
    return png(figure)


def allocation(result: Simulation) -> bytes:
    """Each driver's charge, its loss alone, and its share of the internal-model SCR."""
    figure, axes = new_chart("Capital by risk", "The Euler shares sum to the internal-model SCR")
    bars = {"standard_formula": ("Standard formula, alone", SKY), "standalone": ("Driver alone", BLUE)}
    bars["scr"] = "Euler share", GREEN
    table = result.allocation.loc[shown_drivers(result)]
    places = np.arange(len(table))
    for offset, (column, (label, colour)) in enumerate(bars.items(), -1):
        axes.bar(places + 0.27 * offset, table[column], 0.27, color=colour, label=label)
    axes.set_xticks(places, [DRIVER_LABELS[name] for name in table.index], rotation=35, ha="right")
    axes.legend(frameon=False)
    return png(figure)


def proxy_errors(result: Simulation) -> bytes:
    """The proxy's error against the full loss, on revaluations that it was not fitted to."""
    figure, axes = new_chart(
        "Error of the proxy", f"On fresh full revaluations: {result.proxy['error']:.2%} of the SCR"
    )
    for kind, colour in (("random", BLUE), ("tail", RED)):
        rows = result.validation.loc[[kind]]
        axes.scatter(rows["full"], rows["proxy"] - rows["full"], s=18, color=colour, label=f"{kind.title()} scenarios")
    axes.xaxis.set_major_formatter(_AMOUNTS)
    axes.set(xlabel="Loss by full revaluation", ylabel="Proxy less full revaluation")
    axes.legend(loc="upper left", framealpha=1)
    return png(figure)


def lee_carter(result: Calibration) -> bytes:
    """The rates against the fit, b, k with its forecast, and the catastrophe shock."""
    model, figure = result.model, Figure(figsize=(11, 7.5), layout="constrained")
    figure.suptitle(
        f"Lee-Carter fit: {model.variance_explained:.1%} of variance explained",
        x=0.01,
        ha="left",
        fontsize=14,
        fontweight="bold",
    )
    rates, response, trend, shock = figure.subplots(2, 2).flat
    for year, colour in ((model.k.index[0], ORANGE), (model.k.index[-1], BLUE)):
        rates.semilogy(result.observed[year], ".", color=colour, label=f"{year}, observed")
        rates.semilogy(model.rates(model.k[year]), color=colour, label=f"{year}, fitted")
    response.plot(model.b, color=BLUE)
    _draw_trend(trend, result)
    if (catastrophe := result.catastrophe()) is None:
        shock.set_visible(False)
    else:
        shock.plot(100 * catastrophe, color=RED)
    titles = (
        "Death rates",
        "b: how each age follows k",
        "k and its forecast",
        f"Catastrophe shock from {result.pandemic_year}, %",
    )
    for axes, title in zip((rates, response, trend, shock), titles, strict=True):
        tidy(axes)
        axes.set_title(title, loc="left")
        axes.set_xlabel("Year" if axes is trend else "Age")
    rates.legend(frameon=False)
    return png(figure)


def _draw_trend(axes: Axes, result: Calibration) -> None:
    model = result.model
    ahead = np.arange(max(10, (result.pandemic_year or 0) - model.k.index[-1]) + 1)
    years, spread = model.k.index[-1] + ahead, model.deviation(ahead, LEVEL)
    axes.plot(model.k, color=BLUE, marker=".", label="Fitted")
    axes.plot(years, model.forecast(years), color=BLUE, linestyle="--", label="Trend")
    axes.fill_between(
        years,
        model.forecast(years) - spread,
        model.forecast(years) + spread,
        color=SKY,
        alpha=0.3,
        label="0.5% to 99.5%",
    )
    if result.pandemic_year is not None:
        axes.plot(
            result.pandemic_year,
            model.forecast(result.pandemic_year) + result.delta_k,
            "o",
            color=RED,
            label=f"{result.pandemic_year}: trend + Δk",
        )
    axes.legend(frameon=False)
