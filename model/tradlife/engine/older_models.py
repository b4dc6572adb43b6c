"""Supplies the cells that the package calls, and that a model saved by an earlier release lacks.

Such a cell is lent: this release's formula is run on the older model's own cells. Nothing is put into that model, so a
user's own cell of the same name still serves the user's formulas, and is never taken for ours.
"""

import operator
from collections.abc import Callable
from functools import cache
from types import CodeType
from typing import Any

from tradlife.engine.passes.totals import RunTotals
from tradlife.models.saved import releases
from tradlife.models.saved.members import Key, home_of
from tradlife.version import __version__

# A model of 0.1.0 is never given holdings, a treaty, tax, tiers or months. So these cells are nil, or one that it has.
_NIL: dict[str, Any] = {"any_has": False, "any_unpriced": False, "last_bond_flow": 0}
_NIL |= dict.fromkeys(["risk_default", "bond_flow", "step_reins_premiums", "step_recoveries"], 0.0)
_NIL |= dict.fromkeys(["eligible_restricted", "eligible_tier2", "eligible_tier3", "eligible_tier2_mcr"], 0.0)
# No older model is given a volatility adjustment, overheads or savings. So it has one view, and these are nil too.
_VIEWS = ("without_va", "net", "gross", "central", "runoff_basis")
_NIL |= dict.fromkeys(["has_va", "has_paths", "has_savings", "is_linked", "any_linked", "any_bonus", "is_gross"], False)
_NIL |= dict.fromkeys(["overhead_flow", "pv_overheads", "held_linked"], 0.0)
_SAME = {"risk_market": "risk_interest", "risk_life_gross": "risk_life"}
_SAME |= {"eligible_scr": "own_funds", "tier1_unrestricted": "own_funds"}
_SAME |= {"step_premiums": "premiums", "step_expenses": "expenses", "step_beg": "net_cf_beg", "step_net": "net_cf"}
_LENT_FIGURES = {*_SAME, "uncharged_assets", "eligible_mcr", "mcr_ratio", "bel_other"}
"""The cells of figures that are worked out for a model that lacks them. Any other such figure keeps its default."""

Branching = Callable[[Callable[[], Any]], Any]
"""Evaluates a function that may have an ``if``. A workbook gives one that keeps both branches for Excel."""


def completed(space: Any, name: str, release: str, branching: Branching = operator.call) -> Any:
    """The space of that name ("" for the model) with all the cells of this release. It may be plain or symbolic."""
    if release == __version__ or release not in releases.known():
        return space
    return _Completed(space, name, release, branching)


def lacks(space: Any, cell: str) -> bool:
    """Whether a space from ``completed`` has no figure to give for a cell."""
    return isinstance(space, _Completed) and cell not in _LENT_FIGURES and space._lent_code(cell) is not None


def add_reactions(portfolio: Any, totals: RunTotals) -> None:
    """0.1.0 has no cell for cash flows that change with interest rates, so their value is put into today's loss."""
    for shock, changes in totals.reactions.items():
        gain = sum(change * portfolio.zero_price(0, t, shock) for t, change in enumerate(changes))
        portfolio._values["interest_loss"][0, shock, 1] = portfolio.interest_loss(0, shock, 1) - gain


class _Completed:
    """A space of an older model, as ``completed`` gives it. Its own attributes start with _, which no cell's can."""

    def __init__(self, space: Any, name: str, release: str, branching: Branching) -> None:
        self._older, self._path, self._release, self._branching = space, name, release, branching

    def __getattr__(self, name: str) -> Any:
        if Key(name, "") in releases.shipped():
            return _Completed(getattr(self._older, name), name, self._release, self._branching)
        if (code := self._lent_code(name)) is None:
            return getattr(self._older, name)
        if name in _VIEWS:
            return lambda: self
        if name in _NIL:
            return lambda *_: _NIL[name]
        if name == "uncharged_assets":  # all the assets of 0.1.0 are
            return lambda: 0.0 if self.assets() is None else self.assets()
        if name in _SAME:
            return getattr(self._older, _SAME[name])
        exec(code, _Globals(self), defined := dict[str, Any]())
        return lambda *given, **named: self._branching(lambda: defined[name](*given, **named))

    def __getitem__(self, key: Any) -> "_Completed":
        return _Completed(self._older[key], self._path, self._release, self._branching)

    def _lent_code(self, name: str) -> CodeType | None:
        return _later_cell(Key(self._path, name), self._release)


class _Globals(dict[str, Any]):
    """The global names of a lent formula."""

    def __init__(self, space: _Completed) -> None:
        self._space = space

    def __missing__(self, name: str) -> Any:
        try:
            return getattr(self._space, name)
        except AttributeError:
            raise KeyError(name) from None


@cache
def _later_cell(key: Key, release: str) -> CodeType | None:
    """The code that defines a cell which this release has and that one did not."""
    home = home_of(releases.shipped(), key)
    if home is None or releases.shipped()[home].kind != "cell" or home_of(releases.shipped(release), key):
        return None
    return compile(releases.shipped()[home].text, f"<{home} of release {__version__}>", "exec")
