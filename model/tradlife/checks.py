"""What a live model calls to check the recursive shortcut."""

import warnings
from typing import Any

import numpy as np

from tradlife.errors import Notice


def reconcile(projection: Any) -> dict[str, Any]:
    """Compare the recursive losses with the nested ones at a few anchors, and say what was compared.

    Given a sample of an edited model's policies, it checks them all.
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
