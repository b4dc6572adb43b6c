"""What an analysis of change gives."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tradlife.valuation import result
from tradlife.valuation.result import FORMAT_VERSION, Valuation

STEPS = ("opening", "method", "assumptions", "rates", "in_force", "new_business", "closing")
FIGURES = {figure.flat_name: figure for figure in (result.FIGURES[name] for name in result.BRIDGED)}


@dataclass(frozen=True, eq=False)
class Change:
    """The bridge between two valuations. A figure that does not exist is NaN here, and null in JSON."""

    steps: pd.DataFrame
    """A row for each step, with the position after it."""
    in_force: dict[str, float]
    """The BEL's move in the step in_force: ``interest``, ``cash_flows`` and ``experience``."""
    restarting: float
    """The in-force's interest that comes of the curve, inflation and improvement counting from the new date."""
    policies: pd.DataFrame
    """Opening, left, changed, new and closing: their rows, and their PolicyCount and sum assured."""
    months: int
    """The time that has passed, as the model's steps count it."""
    opening: Valuation = field(repr=False)
    closing: Valuation = field(repr=False)
    notices: tuple[str, ...] = field(repr=False)
    experience: pd.DataFrame = field(repr=False)
    """Deaths, surrenders and other changes: the exits expected and actual, and what they did to the BEL and cash."""
    cash: pd.DataFrame = field(repr=False)
    """The policies' cash of the period, by item: as expected, as estimated from what they did, and from Actuals."""
    own_funds: dict[str, dict[str, float]] | None = field(repr=False)
    """The parts of the move in own funds in the last three steps, and with a VA in rates. None without assets."""
    reported: pd.DataFrame | None = field(repr=False)
    """With ``reported``: each opening figure as it was reported, as it is now, and by how much it is restated."""
    markets: dict[str, float] | None = field(default=None, repr=False)
    """For a book with funds, the parts of what markets did to own funds: on the holdings, and on the policies."""
    funds: pd.DataFrame | None = field(default=None, repr=False)
    """For each opening fund, its holdings' return by cause and in all, and the return that its units were given."""

    @property
    def moves(self) -> pd.DataFrame:
        """What each step after the opening adds."""
        return self.steps.diff().iloc[1:]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tradlife change --json`` prints."""
        after, moved = _by_row(self.steps), _by_row(self.moves)
        return {
            "format_version": FORMAT_VERSION,
            "steps": [{"step": step, **figures, "change": moved.get(step)} for step, figures in after.items()],
            "in_force": self.in_force,
            "restarting": self.restarting,
            "policies": self.policies.to_dict("index"),
            "experience": _by_row(self.experience),
            "cash": _by_row(self.cash),
            "own_funds": self.own_funds,
            "markets": self.markets,
            "funds": None if self.funds is None else _by_row(self.funds),
            "reported": None if self.reported is None else _by_row(self.reported),
            "months": self.months,
            **{
                side: {"regime": v.regime, "record": v.record}
                for side, v in (("opening", self.opening), ("closing", self.closing))
            },
            "notices": list(self.notices),
        }


def _by_row(table: pd.DataFrame) -> dict[Any, Any]:
    return table.astype(object).where(table.notna(), None).to_dict("index")
