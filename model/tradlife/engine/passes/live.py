"""The book of a live model whose formulas have been edited.

A live model takes the whole book as one block of arrays, on which an edited formula may fail or mean something
else. So its totals come from passes over a copy of it as it stands, and the block is used only if it agrees.
"""

import warnings
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from tradlife.engine.passes import reactions
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.shortcut import check_book, check_policy
from tradlife.engine.passes.totals import RunTotals, book_totals
from tradlife.engine.passes.workers import Workers
from tradlife.engine.python_model.spaces import Space, watched, worked_out
from tradlife.errors import ModelError, Notice, ShortcutError
from tradlife.inputs.economy import Economy, economy
from tradlife.models.plan import Plan, plan_of, release_of
from tradlife.models.saved import releases


def edited_passes(model: Any, scenario: int | str) -> Passes | None:
    """The passes over a live model's book, or None if all its formulas are as they were shipped."""
    plan = plan_of(model)
    return _passes(model, plan, scenario) if any(formula.is_edited for formula in plan.formulas()) else None


def totals_on_paths(model: Any, scen_id: str) -> RunTotals:
    """A live book's totals in an economy with all the paths. A block could not hold every policy on every path."""
    scenario, words = economy(scen_id)
    paths = model.spaces["Inputs"]._impl.namespace.path_set()
    passes = _passes(model, plan_of(model), Economy(scenario, tuple(w for w in words if w != "paths")).name)
    passes = replace(passes, plan=passes.plan.with_references("Inputs", paths=paths, seed=None), paths=paths)
    with watched() as used:
        (found,) = book_totals(_nested(passes) if _book_fault(model) else passes)
    _depend_on(model, passes, used)
    _announce(list(passes.notices))
    return found


def _passes(model: Any, plan: Plan, scenario: int | str) -> Passes:
    inputs = model.spaces["Inputs"]._impl.namespace  # through which modelx notes what is used
    loaded = {"book": {(): inputs.book()}, "regime": {(): inputs.regime()}}
    if inputs.curve_file is not None and releases.takes_va(release_of(plan)):
        loaded["curve"] = {(): inputs.curve()}
    basic = economy(scenario).scenario
    plan = plan.with_typed("Inputs", **loaded, forward_rates={(basic,): inputs.forward_rates(basic)})
    plan = plan.with_references("Inputs", method=inputs.book_method)
    return Passes(plan, inputs.book(), scenario, Workers(1))


def reconciled(model: Any, passes: Passes) -> dict[str, Any]:
    """Check the shortcut on every policy of a live model. Gives what was compared, or under "fault" why it fails."""
    is_recursive = passes.plan.children["Inputs"].references["method"] == "recursive"
    with watched() as used:
        try:
            compared, notices = check_book(passes, is_recursive, is_edited=True)
        except ShortcutError as error:
            compared, notices = {"fault": str(error)}, check_book(_nested(passes), False, is_edited=True)[1]
            cause = str(error).partition("\n")[0]
            notices.insert(0, f"an edit breaks the recursive shortcut, so the book is nested, which is slower: {cause}")
    _depend_on(model, passes, used)
    _announce(notices)
    return compared or {}


def shortcut_fault(projection: Any) -> str:
    """Why an edit breaks the shortcut for a live policy, or for the book of a live block. It is "" if none does."""
    model = projection.model
    if not (passes := edited_passes(model, projection.scen_id)):
        return ""
    if not isinstance(projection.idx, Integral):
        return _book_fault(model)
    try:
        check_policy(passes, int(projection.idx), "recursive")
    except ShortcutError as error:
        return str(error)
    except ModelError:  # the live formulas will meet it too, and say where
        pass
    return ""


def totals(model: Any, passes: Passes, block: Any) -> Any:
    """The book's totals: the live ``block`` if it is right, as that can be traced, or else the sums of the passes."""
    if is_broken := _book_fault(model):
        passes = _nested(passes)
    with watched() as used:
        found = reactions.with_reactions(passes, book_totals(passes)[0])
    _depend_on(model, passes, used)
    _announce(list(passes.notices))
    if found.reactions:
        is_older = "behaviour_loss" not in passes.plan.children["Portfolio"].cells
        _announce([_OLDER if is_older else reactions.NOTICE])
    return block if not (is_broken or found.reactions) and _agrees(block, found) else found


def _book_fault(model: Any) -> str:
    return str(model.spaces["Portfolio"].reconciliation().get("fault", ""))


def _nested(passes: Passes) -> Passes:
    return replace(passes, plan=passes.plan.with_references("Inputs", method="nested", book_method="nested"))


class WatchedValue:
    """Stands in for pv_net_cf of a live book's totals, and checks an edited Portfolio.bel whenever it starts afresh.

    modelx keeps the totals after an edit to that cell or to what it adds, because they depend on neither.
    """

    def __init__(self, model: Any, scenario: int | str, pv_net_cf: Any) -> None:
        self._model, self._scenario, self._pv_net_cf = model, scenario, pv_net_cf

    def __call__(self, t: int = 0) -> Any:
        bel = self._model.spaces["Portfolio"].cells["bel"]
        is_due = len(bel) == 0 and not releases.has_shipped("Portfolio", "bel", bel.formula.source)
        if is_due and (passes := edited_passes(self._model, self._scenario)):
            book_totals(_nested(passes) if _book_fault(self._model) else passes)
        return self._pv_net_cf(t)

    def __reduce__(self) -> tuple[Any, ...]:  # Spyder pickles a cell's value to show it
        return str, ("pv_net_cf",)


_OLDER = (
    "an edit makes cash flows depend on interest rates, but the live Portfolio of a model saved by 0.1.0 takes them "
    "as fixed. tradlife run gives the right interest charge"
)


def _agrees(block: Any, found: RunTotals) -> bool:
    rounding = 1e-12 * sum(np.abs(found.values[name, ()]).max() for name in ("pv_net_cf", "capital_at_risk")) + 1e-9
    with suppress(Exception), np.errstate(all="ignore"):  # an edited formula can fail on arrays in any way
        for (name, stress), values in found.values.items():
            cell = block._impl.interface.cells[name]
            for t in range(len(values) - 1, -1, -1):
                arguments = (t, *stress) if cell.parameters[:1] in (("t",), ("step",)) else stress
                if not abs(cell(*arguments) - values[t]) <= rounding:
                    return False
        return True
    return False


def _depend_on(model: Any, passes: Passes, used: list[Any]) -> None:
    """Use in the live model what the passes used in its copy, so that modelx sees any later change to it.

    A change to any formula of a policy's spaces deletes their ItemSpaces, so one of each is enough.
    """
    policy = model.spaces["Projection"][0, passes.scenario]
    policy.InnerProj[0], policy.UnitProj[0, 0, "later"], model.spaces["Totals"][0, passes.scenario]
    for copy in used:
        for name, plan in passes.plan.children.items():
            if name not in ("Projection", "Totals", "Portfolio"):
                _use(model.spaces[name], getattr(copy, name), plan)


def _use(live: Any, copy: Space, plan: Plan) -> None:
    live = live._impl.interface
    for name in plan.references:
        getattr(live._impl.namespace, name)
    for (name, arguments), _ in worked_out(copy):
        with suppress(Exception):  # a value for another curve, say, which the live model need not have
            live.cells[name](*arguments)
    for key, item in copy._items.items():
        _use(live(*key), item, plan)
    for name, child in plan.children.items():
        _use(live.named_spaces[name], getattr(copy, name), child)


def _announce(notices: list[str]) -> None:
    for text in notices:
        warnings.warn(text, Notice, stacklevel=2)
