"""What the model calls to stay right after an edit: whether there is one, checks of the shortcut, and true totals."""

import warnings
from typing import Any

import numpy as np

from tradlife import ops
from tradlife.errors import ModelError, Notice
from tradlife.errors import ShortcutError as ShortcutError  # formulas raise it by this module's name
from tradlife.inputs.economy import economy
from tradlife.inputs.projected_doubts import check_reserves
from tradlife.models.live.policy_edits import has_policy_edits


def is_edited(projection: Any) -> bool:
    """Whether a formula of a policy's spaces is not as it was shipped, or a live policy has a typed value."""
    if not hasattr(projection, "_impl"):
        return any(formula.is_edited for formula in projection._plan.formulas())
    if has_policy_edits(projection._impl.interface.model):
        return True
    projection.pv_net_cf(0)  # so that modelx asks again once a value that feeds this one is typed over
    return any(cells.input_keys for cells in projection._impl.cells.values())


def typed_in_both(gross: Any, net: Any) -> None:
    """Refuse a value that is typed over a cell of only one of two live Portfolios: the gross one and the net one."""
    if not hasattr(gross, "_impl") or gross.run_totals is not None:  # a run has no typed values but its report's own
        return
    for name, cells in gross._impl.cells.items():
        if cells.input_keys != net._space._impl.cells[name].input_keys:
            raise ModelError(
                f"a value is typed over only one of Portfolio.{name} and Portfolio.net().{name}. So bonuses would "
                "seem to absorb the difference. Type a value in both, or change the formula, which both share"
            )


def shortcut_fault(projection: Any) -> str:
    """Why the recursive method cannot be used for a policy or a block of an edited model, or "" if it can."""
    from tradlife.engine.passes import live

    if hasattr(projection, "_impl"):
        return live.shortcut_fault(projection._impl.interface)
    return "" if projection.Inputs.book_method == "recursive" else "a nested run does not check it"


def reconcile(projection: Any) -> dict[str, Any]:
    """Compare the recursive losses with the nested ones at a few anchors, and say what was compared.

    If the model is edited and ``projection`` is the book's sample of policies, every policy is checked.
    """
    from tradlife.engine.passes import live, shortcut  # only here, as opening a model should be quick

    if hasattr(projection, "_impl") and isinstance(projection.idx, frozenset):
        model = projection._impl.interface.model
        if passes := live.edited_passes(model, projection.scen_id):
            return live.reconciled(model, passes)
    ids, anchors = np.atleast_1d(projection.policy_id()), shortcut.anchors_up_to(projection.horizon())
    if np.any((apart := shortcut.split(projection)) > shortcut.TOLERANCE):
        warnings.warn(shortcut.split_notice(ids[np.argmax(apart)]), Notice, stacklevel=2)
    largest = shortcut.check_policies(projection, anchors)
    return {"policies": sorted(ids.tolist()), "anchors": anchors, "largest_relative_gap": largest}


def totals(space: Any, rows: range, scen_id: int | str = 1) -> Any:
    """``Totals[rows, scen_id]``. Where an edit makes that block wrong for the book, the sums of its single policies."""
    from tradlife.engine.passes import live

    if hasattr(space, "_impl") and "paths" in economy(scen_id).words:
        return live.totals_on_paths(space.model, str(scen_id))
    found = block = space(rows, scen_id)
    is_whole_book = hasattr(space, "_impl") and len(rows) == len(space.model.spaces["Inputs"].book())
    if is_whole_book and (passes := live.edited_passes(space.model, scen_id)):
        found = live.totals(space.model, passes, block)
    found = ops.OneSpace(block) if found is block else found
    if is_whole_book:
        check_reserves(space.model.spaces["Inputs"].book(), found)
        vars(found)["pv_net_cf"] = live.WatchedValue(space.model, scen_id, found.pv_net_cf)
    return found


ops.SUCCESSORS["Totals"] = totals  # the Portfolio of every release refers to this module, so modelx imports it
