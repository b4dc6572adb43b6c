"""The lines of the position and of the SCR, without those that a book does not have."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tradlife.inputs.layout.constants import TIERS
from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.inputs.regime.schema import LIFE_RISKS, MARKET_RISKS
from tradlife.outputs.labels import POSITION_LABELS, RATIOS, SCR_LABELS, money, percent
from tradlife.valuation.result import Valuation


class Line(NamedTuple):
    """``name`` is a field of Scr or of Valuation. A line at ``depth`` 2 is a detail of the one above it."""

    name: str
    depth: int = 0
    is_total: bool = False

    @property
    def label(self) -> str:
        """With its indent."""
        return " " * (0, 2, 6)[self.depth] + (SCR_LABELS | POSITION_LABELS)[self.name]


def figure(valuation: Valuation, name: str) -> float | None:
    """The figure of a line."""
    found: float | None = getattr(valuation.scr if name in SCR_LABELS else valuation, name)
    return found


def written(valuation: Valuation, name: str) -> str:
    """The same as text."""
    return (percent if name in RATIOS else money)(figure(valuation, name))


def position_lines(valuations: Sequence[Valuation]) -> list[Line]:
    """From the assets down to the ratios."""
    has_tiers = any(v.record["parameters"].get(name, {}).get("value") for v in valuations for name in TIERS)
    has_cover = any(v.mcr_ratio is not None for v in valuations)
    return [
        Line("assets"),
        *_present(valuations, ["recoverables"], 1),
        *map(Line, ("bel", "risk_margin", "technical_provisions")),
        *_present(valuations, ["other_liabilities"], 0),
        Line("own_funds", is_total=True),
        *[Line("eligible_scr")] * has_tiers,
        Line("total", is_total=True),
        Line("solvency_ratio", is_total=True),
        *[Line("eligible_mcr")] * (has_tiers and has_cover),
        Line("mcr"),
        *[Line("mcr_ratio")] * has_cover,
    ]


def scr_lines(valuations: Sequence[Valuation]) -> list[Line]:
    """From the sub-risks down to the SCR."""
    lines: list[Line] = []
    for name in LIFE_RISKS:
        lines += [Line(name, 1), *(Line(f"lapse_{shock}", 2) for shock in ("up", "down", "mass") if name == "lapse")]
    lines += [Line("life", is_total=True), *[Line("life_gross", 2)] * any(map(has_treaty, valuations))]
    market = _present(valuations, MARKET_RISKS[1:], 1)
    lines += [Line("interest", int(bool(market))), Line("interest_up", 2), Line("interest_down", 2)]
    lines += [*market, Line("market", is_total=True)] if market else []
    if default := _present(valuations, ["default_type1", "default_type2"], 1):
        lines += [*default, Line("default", is_total=True)]
    tax = _present(valuations, ["deferred_tax"], 0)
    return [*lines, Line("basic", is_total=True), Line("operational"), *tax, Line("total", is_total=True)]


def regime_name(valuation: Valuation) -> str:
    """A regime of the user's own goes by the whole name of its file."""
    file = str(valuation.record["inputs"]["regime"]["file"])
    return (
        file if Path(file).stem == valuation.regime and valuation.regime not in shipped_regimes() else valuation.regime
    )


def has_treaty(valuation: Valuation) -> bool:
    """Whether any policy is reinsured."""
    return "reins_premiums" in valuation.cash_flows


def uncharged_warning(valuation: Valuation) -> str | None:
    """What goes beside a ratio that rests on assets whose risks the model cannot see."""
    if valuation.solvency_ratio is None or valuation.uncharged_assets <= 0:
        return None
    return (
        f"The ratio rests on {money(valuation.uncharged_assets)} of OtherAssets and AssetCashFlows, which carry no "
        "equity, spread or default charge. To have them charged, list the holdings."
    )


def _present(valuations: Sequence[Valuation], names: Sequence[str], depth: int) -> list[Line]:
    return [Line(name, depth) for name in names if any(figure(valuation, name) for valuation in valuations)]
