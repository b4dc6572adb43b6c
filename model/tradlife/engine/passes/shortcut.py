"""Guards the recursive shortcut against edits to the model that break its premise."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial, reduce
from itertools import product
from typing import Any

import numpy as np

from tradlife.engine.passes import spot_check
from tradlife.engine.passes.figures import Policy
from tradlife.engine.passes.reuse import ROUND_YEARS
from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.functions import maximum
from tradlife.engine.recording.operations import EACH
from tradlife.engine.recording.single_cells import forget_policies
from tradlife.errors import ModelError, ShortcutError
from tradlife.inputs.regime.schema import stress_name
from tradlife.models.plan import Plan
from tradlife.support.memory import collection_paused, with_roomy_stack

TOLERANCE = 1e-9
"""The largest gap that is only rounding, as a share of a policy's size."""
_LONG, _FIVE_YEARS = 180, 12 * ROUND_YEARS
_SKIPPED = (
    "Projection.is_exposed says that this stress cannot touch the policy. Change it to match the edit, or if the "
    "model was saved by 0.1.0 or 0.2.0, carry your edits onto a new one with tradlife upgrade."
)
_BROKEN = (
    "An edit to the model has broken the recursive shortcut. It needs cash flows in proportion to the in-force, "
    "and rates that depend on the anchor only as Projection.unit_first and unit_later say.\n"
    'Run with --method nested (for a live policy, Inputs.method = "nested").'
)


@with_roomy_stack
def check_book(passes: Passes, is_recursive: bool, is_edited: bool) -> tuple[dict[str, Any] | None, list[str]]:
    """Check the shortcut, on every policy if the model is edited. Gives what was compared, or None, and any notice."""
    if not is_recursive and not is_edited:
        return None, []
    ids, sample = passes.book.policies.columns["Policy"], np.array(sorted(passes.book.varied_sample()))
    anchors = anchors_up_to(int(passes.horizons[sample].max())) if is_recursive or may_skip(passes.plan) else []
    compared: dict[str, Any] = {"policies": sorted(ids[sample].tolist()), "anchors": anchors}
    found = passes.run(partial(_figures, anchors, is_edited), "Checking", rows=None if is_edited else sample)[0]
    apart, gaps = found.each["unstressed value"], found.each["loss"]
    if gaps.max() > TOLERANCE:
        with formulas_running():
            check_policies(instantiate(passes.plan).Projection[int(gaps.argmax()), passes.scenario], anchors)
    compared |= {"largest_relative_gap": float(gaps.max()), "policies_checked": found.policies}
    notices = [split_notice(ids[int(apart.argmax())])] if apart.max() > TOLERANCE else []
    if is_edited:
        notices += spot_check.differences(passes, sample, found.each["value"], TOLERANCE * found.each["size"])
    return compared if is_recursive else None, notices


def _figures(anchors: Sequence[int], is_edited: bool, policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    """A policy's gaps. The shipped formulas are not checked under a stress to which the whole book is not exposed."""
    projection = policy.projection
    stresses = [each for each in projection.stresses() if is_edited or projection.is_exposed(each[0]) is not False]
    if is_edited:
        yield from ((EACH, "value", projection.pv_net_cf(0)), (EACH, "size", size(projection)))
    yield EACH, "unstressed value", split(projection)
    gaps = (abs(used - nested) for *_, used, nested in losses(projection, anchors, stresses))
    yield EACH, "loss", reduce(maximum, gaps, 0.0) / size(projection)


def may_skip(plan: Plan) -> bool:
    """Whether a model may skip a stress that an edit makes bite, as its is_exposed is older or the user's own."""
    formula = plan.children["Projection"].cells["is_exposed"]
    return formula.is_edited or "is_edited()" not in formula.source


@with_roomy_stack
def check_policy(passes: Passes, row: int, method: str) -> None:
    """Fail if a method, on one policy alone, would not give the losses that the nested projections define."""
    plan = passes.plan.with_references("Inputs", method=method, book_method=method)
    with formulas_running(f"policy {passes.book.policies.columns['Policy'][row]}: "), collection_paused():
        model = instantiate(plan)
        projection = model.Projection[row, passes.scenario]
        check_policies(projection, anchors_up_to(projection.horizon()))
        forget_policies(model)


def check_policies(projection: Any, anchors: Sequence[int]) -> float:
    """The largest gap between the methods, for a policy or a block. It fails if that is more than rounding."""
    ids, largest = np.atleast_1d(projection.policy_id()), 0.0
    for t, risk, shock, on, used, nested in losses(projection, anchors, projection.stresses()):
        gap = np.atleast_1d(np.nan_to_num(abs(used - nested) / size(projection)))  # a book run reports NaN itself
        if (largest := max(largest, float(gap.max()))) > TOLERANCE:
            worst = int(gap.argmax())
            skipped = not np.broadcast_to(projection.is_exposed(risk), gap.shape)[worst]
            raise (ModelError if skipped else ShortcutError)(
                f"policy {ids[worst]} loses {np.broadcast_to(nested, gap.shape)[worst]:,.2f}{on} under the "
                f"{stress_name(risk, shock)} stress at t = {t} by the nested method, but the run would use "
                f"{np.broadcast_to(used, gap.shape)[worst]:,.2f}.\n{_SKIPPED if skipped else _BROKEN}"
            )
    return largest


def anchors_up_to(horizon: int) -> list[int]:
    """The times at which the methods are compared. In a long monthly book, the last stays the same for five years."""
    halfway = horizon // 2 if horizon < _LONG else horizon // _FIVE_YEARS * _FIVE_YEARS // 2
    return sorted({min(t, horizon) for t in (0, 2, halfway)})


def losses(
    projection: Any, anchors: Sequence[int], stresses: Sequence[tuple[int, int]]
) -> Iterator[tuple[int, int, int, str, Any, Any]]:
    """Each loss as a run would use it, and by definition.

    The nested projection is run even for a stress that the model would skip as not touching the policy, so an
    edit that creates a new exposure is caught too.
    """
    pairs = [(projection.stress_loss, projection.loss_nested, "")]
    if projection.Inputs.book().is_given("Treaty"):
        pairs.append((projection.reins_loss, projection.reins_loss_nested, " on its treaty"))
    for t, (risk, shock), (used, nested, on) in product(anchors, stresses, pairs):
        yield t, risk, shock, on, used(t, risk, shock), nested(t, risk, shock)


def size(projection: Any) -> Any:
    """A policy's size, against which a gap is measured: its sum assured times its count, plus its value."""
    return projection.policy_count() * projection.sum_assured(0) + abs(projection.pv_net_cf(0)) + 1


def split(projection: Any) -> Any:
    """The gap between the unstressed inner projection and the outer one."""
    return abs(projection.InnerProj[0].pv_net_cf(0) - projection.pv_net_cf(0)) / size(projection)


def split_notice(policy: str) -> str:
    """The notice for a policy whose unstressed inner projection differs from its outer one."""
    return (
        f"policy {policy}: the unstressed InnerProj differs from Projection, so the BEL and the SCR rest on different "
        "formulas. If an edit was meant for both, make it in BaseProj or Assumptions"
    )
