"""Guards the recursive shortcut against edits to the model that break its premise."""

import warnings
from typing import Any

import numpy as np

from tradlife.errors import ModelError, Notice
from tradlife.inputs.regime_schema import stress_name

_TOLERANCE = 1e-9
"""Of a policy's size: its sum assured and value, times its count."""


def reconcile(projection: Any) -> dict[str, Any]:
    """Compare a block's recursive losses with the nested ones at a few anchors, and say what was compared.

    The nested projection is run for every stress, even one that the model would skip as not touching
    a policy, so an edit that creates a new exposure is caught too.
    """
    anchors = sorted({min(t, projection.horizon()) for t in (0, 2, projection.horizon() // 2)})
    ids = np.atleast_1d(projection.policy_id())
    size = projection.policy_count() * projection.sum_assured(0) + abs(projection.pv_net_cf(0)) + 1
    gap = abs(projection.InnerProj[0].pv_net_cf(0) - projection.pv_net_cf(0)) / size
    if np.any(gap > _TOLERANCE):
        warnings.warn(
            f"policy {ids[np.argmax(gap)]}: the unstressed InnerProj differs from Projection, so the BEL and the "
            "SCR rest on different formulas. If an edit was meant for both, make it in BaseProj or Assumptions",
            Notice,
            stacklevel=2,
        )
    largest = 0.0
    for t in anchors:
        for risk, shock in projection.stresses():
            used, nested = projection.stress_loss(t, risk, shock), projection.loss_nested(t, risk, shock)
            gap = np.atleast_1d(np.nan_to_num(abs(used - nested) / size))  # a book run reports NaN itself
            largest = max(largest, float(gap.max()))
            if largest > _TOLERANCE:
                worst = int(gap.argmax())
                skipped = not np.broadcast_to(projection.is_exposed(risk), gap.shape)[worst]
                raise ModelError(
                    f"policy {ids[worst]} loses {np.broadcast_to(nested, gap.shape)[worst]:,.2f} under the "
                    f"{stress_name(risk, shock)} stress at t = {t} by the nested method, but the run would use "
                    f"{np.broadcast_to(used, gap.shape)[worst]:,.2f}.\n{_SKIPPED if skipped else _BROKEN}"
                )
    return {"policies": sorted(ids.tolist()), "anchors": anchors, "largest_relative_gap": largest}


_SKIPPED = "Projection.is_exposed says that this stress cannot touch the policy. Change it to match the edit."
_BROKEN = (
    "An edit to the model has broken the recursive shortcut. It needs cash flows in proportion to the in-force, "
    "and rates that depend on the anchor only as Projection.unit_first and unit_later say.\n"
    'Run with --method nested (in a live model, Inputs.book_method = "nested").'
)
