"""The views of Portfolio in report.xlsx: net of what bonuses absorb, without the VA, and on the central path.

Each view is a block of rows on the sheets of calculations. A cell that no view can change is written once.
"""

from collections.abc import Callable, Iterator
from functools import partial
from types import CodeType, SimpleNamespace
from typing import Any

from tradlife.engine.older_models import completed
from tradlife.inputs.economy import economy
from tradlife.models.live.cells import space_arguments
from tradlife.outputs.excel.leaves import VIEW_WORDS, Leaves
from tradlife.outputs.excel.symbolic.expression import concrete
from tradlife.outputs.excel.symbolic.translator import Translator
from tradlife.valuation.sums import Values, View, views

_OF_THE_VIEW = {"with_va", "is_net", "on_paths", "_space", "Gross"}
"""The names through which a formula of Portfolio can tell which view it is in."""
_OF_OVERHEADS = ("pv_overheads", "overheads_loss")


class ReportViews:
    """The distinct views of a live model's Portfolio, each on symbols. The first is the position as it is reported."""

    def __init__(self, model: Any, translator: Translator, leaves: Leaves, release: str) -> None:
        self._leaves = leaves
        reported = translator.space(model.Portfolio)
        self.spaces = views(completed(reported, "Portfolio", release)) | {(): reported}
        others = [*self.spaces.values()][1:]
        self.titles: dict[Any, str] = {}
        """By translated space, the heading of its block of rows. A book with one view has none."""
        if not others:
            return
        for space in self.spaces.values():
            self.titles[space] = self.titles[space.Gross] = _title(space)
        for name in _same_in_every_view(model.Portfolio):
            for space in others:
                space._names[name] = partial(_call, reported, name)
        inputs = translator.space(model.Inputs)
        inputs._names["forward_rates"] = partial(self._forward_rates, model.Inputs, inputs._names["forward_rates"])

    def take_from_run(self, of_views: dict[View, Values], of_holdings: Values) -> None:
        """Make some cells inputs. The live model is told their values, or it would work them out again."""
        names = {name for values in (*of_views.values(), of_holdings) for name, _ in values}
        for view, space in self.spaces.items():
            for (name, arguments), value in (of_views.get(view, {}) | of_holdings).items():
                space._live.cells[name][arguments] = value
        shared = {name for name, _ in of_holdings}
        for space in self.spaces.values():
            for name in names:
                space._names[name] = self._as_input(self.spaces[()] if name in shared else space, name)

    def _as_input(self, space: Any, name: str) -> Callable[..., Any]:
        live, leaves = space._live.cells[name], self._leaves
        words = "".join(f", {word}" for word in _words(space) if word != "net" or name not in _OF_OVERHEADS)

        def cell(*given: Any, **named: Any) -> Any:
            bound = live.formula.signature.bind(*given, **named)
            bound.apply_defaults()
            arguments = tuple(map(concrete, bound.args))
            value = live(*arguments)
            if name == "risk_interest_sub":
                label = f"loss interest_{'up' if arguments[1] == space._live.InterestShockID.UP else 'down'}{words}"
                return leaves.get("total", label, "On the policies and assets together.", value, True, arguments[0])
            if name in _OF_OVERHEADS:
                return leaves.get("total", name + words, live.doc, value, True, arguments[0])
            if name == "bond_spread":
                return leaves.get("holding", "Spread", "From the run.", value, False, leaves.holding_rows[arguments[0]])
            return leaves.get("Book totals", " ".join(map(str, [name, *arguments])) + words, live.doc, value, False)

        return cell

    def _forward_rates(self, inputs: Any, basic: Callable[..., Any], scen_id: Any) -> Any:
        """Stands in for Inputs.forward_rates, so that each curve has a column of its own."""
        if not (words := economy(scen_id := concrete(scen_id)).words):
            return basic(scen_id)
        rates = inputs.forward_rates(scen_id)
        name = "IntRate with the VA" if {*words} == {"va"} else f"IntRate {scen_id}"

        def rate(year: Any) -> Any:
            year = min(concrete(year), len(rates.rates) - 1)
            meaning = "The one-year forward rate from time t. The last one continues."
            return self._leaves.get("year", name, meaning, rates.rate(year), False, year)

        return SimpleNamespace(rate=rate)


def _call(space: Any, name: str, *arguments: Any, **named: Any) -> Any:
    return space._names[name](*arguments, **named)


def _words(space: Any) -> list[str]:
    """What sets a view apart from the reported position."""
    given = space_arguments(space._live)
    differs = {"without_va": not given.get("with_va", True), "central": not given.get("on_paths", True)}
    return ["net"] * bool(given.get("is_net")) + [VIEW_WORDS[name] for name, is_so in differs.items() if is_so]


def _title(space: Any) -> str:
    text = ", ".join(_words(space)) or "as reported"
    return text[0].upper() + text[1:]


def _same_in_every_view(portfolio: Any) -> set[str]:
    """The cells that do not lead, by any chain of formulas, to the view's arguments."""
    uses = {name: set(_names_in(cell.formula.func.__code__)) for name, cell in portfolio.cells.items()}
    varying = set(_OF_THE_VIEW)
    while more := {name for name, used in uses.items() if name not in varying and used & varying}:
        varying |= more
    return set(uses) - varying


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
