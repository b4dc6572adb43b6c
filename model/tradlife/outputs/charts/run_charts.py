"""The charts of a run, as PNG files."""

import io
from collections.abc import Callable
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tradlife.outputs.charts.palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, RISK_COLOURS, SKY
from tradlife.outputs.labels import percent
from tradlife.outputs.lines import ratio_warnings, regime_name, runoff_basis, scr_lines
from tradlife.support.text import printable
from tradlife.valuation import figures
from tradlife.valuation.curves import CURVES
from tradlife.valuation.result import Valuation, has_treaty, has_with_profit


def new_chart(title: str, subtitle: str) -> tuple[Figure, Axes]:
    """A chart of amounts. No window opens, and pyplot's state is left alone."""
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    axes = figure.subplots()
    figure.suptitle(title, x=0.01, ha="left", fontsize=14, fontweight="bold")
    axes.set_title(printable(subtitle), loc="left", fontsize=10, color=GREY, parse_math=False)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda amount, _: short(amount)))
    axes.axhline(0, color=GREY, linewidth=0.8)
    tidy(axes)
    return figure, axes


def tidy(axes: Axes) -> None:
    """Give a chart a light grid, and no box."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)


def png(figure: Figure) -> bytes:
    """The chart as a file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()


def caption(valuation: Valuation) -> str:
    """What a chart is of."""
    record = valuation.record
    whose = record["entity"] or record["inputs"]["book"]["file"]
    return ", ".join(filter(None, [whose, record["valuation_date"], record["currency"], regime_name(valuation)]))


def render(valuation: Valuation, draw: Callable[[Axes, Valuation], str]) -> bytes:
    """A chart as a PNG file. ``draw`` is one of CHARTS, each of which draws and then gives its title."""
    figure, axes = new_chart("", caption(valuation))
    figure.texts[0].set_text(draw(axes, valuation))
    return png(figure)


def scr_waterfall(axes: Axes, valuation: Valuation) -> str:
    """How the SCR builds up from the sub-risks, through diversification."""
    steps = _scr_steps(valuation)
    level = top = 0.0
    for position, (label, amount, colour) in enumerate(steps):
        start = level - amount if colour == BLUE else level  # a total stands on the modules before it
        start = 0.0 if label in ("Basic SCR", "SCR") else start
        level = start + amount
        top = max(top, level)
        axes.bar(position, amount, bottom=start, color=colour)
        label_above(axes, short(amount), position, max(start, level), 9 if len(steps) < 17 else 7.5)
    axes.set_xticks(range(len(steps)), [step[0] for step in steps], rotation=35, ha="right")
    axes.set_ylim(0, top * 1.08 or 1)
    return "How the SCR builds up"


def _scr_steps(valuation: Valuation) -> list[tuple[str, float, str]]:
    """Each bar's label, amount and colour. Totals are blue."""
    scr, lines = valuation.scr, {line.name: line for line in scr_lines([valuation]) if line.is_yearly}

    def closed(parts: list[figures.Figure], name: str) -> list[tuple[str, float, str]]:
        """The bars of a module: its parts, what aggregation takes away, and its total."""
        bars, whole = [(part.label, part.of(valuation), SKY) for part in parts], lines[name].of(valuation)
        return [
            *bars,
            ("Diversification", whole - sum(bar[1] for bar in bars), GREEN),
            (lines[name].label, whole, BLUE),
        ]

    life = [risk for risk in valuation._life_risks if risk.of(valuation) or "market" not in lines]
    market = [line for line in lines.values() if line.module == "market"]
    steps = closed(life, "life")
    steps += closed(market, "market") if "market" in lines else [(lines["interest"].label, scr.interest, SKY)]
    if scr.default:
        steps.append(("Default", scr.default, SKY))
    steps.append(("Diversification", scr.basic - (scr.life + scr.market + scr.default), GREEN))
    for line in list(lines.values())[list(lines).index("basic") :]:
        amount = line.of(valuation)
        steps.append((line.label, amount, BLUE if line.is_total else GREEN if amount < 0 else SKY))
    return steps


def runoff(axes: Axes, valuation: Valuation) -> str:
    """The life sub-risks year by year, stacked, and their aggregate."""
    table = valuation.runoff
    below = np.zeros(len(table))
    for risk, colour in zip(valuation._life_risks, cycle(RISK_COLOURS)):
        if table[risk.name].any():
            axes.bar(table.index, table[risk.name], bottom=below, width=0.9, color=colour, label=risk.label)
            below = below + table[risk.name].to_numpy()
    axes.plot(table.index, table["life"], color="black", marker=".", label="Life SCR, after diversification")
    axes.set_ylim(0, below.max() * 1.05 or 1)
    _years(axes, below)
    if basis := ", ".join(filter(None, ["gross of bonuses" * has_with_profit(valuation), runoff_basis(valuation)])):
        axes.set_xlabel(f"{axes.get_xlabel()}. The charges are {basis}")
    return "Run-off of the life sub-risks"


def cash_flows(axes: Axes, valuation: Valuation) -> str:
    """What the policies bring in and pay out each year."""
    table = valuation.cash_flows
    axes.bar(table.index, table["premiums"], color=BLUE, label="Premiums")
    axes.bar(table.index, -table["claims"], color=ORANGE, label="Claims")
    axes.bar(table.index, -table["expenses"], bottom=-table["claims"], color=RED, label="Expenses and commissions")
    outgo = table["claims"] + table["expenses"]
    if "overheads" in table:
        axes.bar(table.index, -table["overheads"], bottom=-outgo, color=SKY, label="Overheads")
        outgo = outgo + table["overheads"]
    if has_treaty(valuation):
        paid = table["reins_premiums"] - table["reins_recoveries"]
        below = np.where(paid > 0, -outgo, table["premiums"])
        axes.bar(table.index, -paid, bottom=below, color=PINK, label="Reinsurance, net")
    if "other" in table:
        axes.plot(table.index, table["other"], color=GREY, linestyle="--", label="Other, added by an edit")
    axes.plot(table.index, table["net_cf"], color="black", marker=".", label="Net cash flow")
    from_assets = table["asset_flow"] + table.get("bond_flow", 0)
    if len(assets := from_assets[from_assets != 0]):
        axes.plot(assets.index, assets, "D", color=GREEN, markersize=4, label="Asset cash flows")
    _years(axes, table.abs().sum(axis="columns").to_numpy())
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))  # the flows may fill every corner
    return "Best-estimate cash flows"


def balance_sheet(axes: Axes, valuation: Valuation) -> str:
    """The assets, and what takes them up. Side by side, since the BEL or the surplus may be negative."""
    steps = [("BEL", valuation.bel, ORANGE), ("Risk margin", valuation.risk_margin, PINK)]
    if valuation.other_liabilities:
        steps.append(("Other liabilities", valuation.other_liabilities, GREY))
    steps.append(("SCR", valuation.scr.total, SKY))
    if valuation.assets is not None and valuation.own_funds is not None and valuation.eligible_scr is not None:
        surplus, idle = valuation.eligible_scr - valuation.scr.total, valuation.own_funds - valuation.eligible_scr
        if round(idle):
            steps.append(("Not eligible", idle, GREY))
        steps.append(("Surplus", surplus, GREEN) if surplus >= 0 else ("Shortfall", surplus, RED))
        steps.append(("Assets", valuation.assets, BLUE))
    level = 0.0
    for position, (label, amount, colour) in enumerate(steps):
        start = 0.0 if label == "Assets" else level
        level = start + amount
        axes.bar(position, amount, bottom=start, color=colour, width=0.7)
        label_above(axes, short(amount), position, max(start, level))
    axes.set_xticks(range(len(steps)), [step[0] for step in steps])
    axes.use_sticky_edges = False
    axes.margins(y=0.08)
    if warnings := ratio_warnings(valuation):
        axes.set_xlabel("\n".join(warning.partition(". ")[0] for warning in warnings), fontsize=9, color=GREY)
    if valuation.assets is None:
        return "What the assets must cover (none were given)"
    return f"Assets against what they must cover: solvency ratio {percent(valuation.solvency_ratio)}"


def curves(axes: Axes, valuation: Valuation) -> str:
    """Today's spot rates, as they are and shocked. Those with the VA are dashed."""
    table = valuation.curves.dropna(axis="columns").head(max(len(valuation.cash_flows), 30))
    for place, (name, colour) in enumerate(zip(table.columns, cycle((BLUE, RED, GREEN)))):
        axes.plot(table.index, table[name], "--" if place > 2 else "-", color=colour, label=CURVES[name])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda rate, _: f"{round(rate * 100, 6):zg}%"))
    axes.set_xlim(0, len(table))
    axes.set_xlabel(printable(f"Maturity in years. {valuation.record['interest_rates']}"), parse_math=False, wrap=True)
    axes.legend(ncols=len(table.columns) // 3, edgecolor="white", framealpha=1)
    return "Spot rates, and the interest shocks"


CHARTS = {
    "scr_waterfall.png": scr_waterfall,
    "runoff.png": runoff,
    "cash_flows.png": cash_flows,
    "balance_sheet.png": balance_sheet,
    "curves.png": curves,
}


def _years(axes: Axes, sizes: np.ndarray) -> None:
    """Label the years, and leave off a tail that is too small to see."""
    visible = np.flatnonzero(sizes > sizes.max() / 1000)
    axes.set_xlim(-0.8, (visible[-1] if len(visible) else len(sizes)) + 1.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel("Years from the valuation date")
    axes.legend(frameon=False)


def label_above(axes: Axes, text: str, x: float, y: float, size: float = 9) -> None:
    """Write a figure over a bar."""
    axes.annotate(text, (x, y), xytext=(0, 3), textcoords="offset points", ha="center", fontsize=size)


def short(amount: float) -> str:
    """An amount to three significant figures, such as 1.25m."""
    rounded = float(f"{round(amount, 6):.3g}")
    size, unit = next(((s, u) for s, u in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if abs(rounded) >= s), (1, ""))
    return f"{rounded / size:zg}{unit}"
