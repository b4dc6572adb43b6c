"""Guards a run of an edited model against a fault of the recorder: a few policies are also valued in plain Python."""

from contextlib import suppress

import numpy as np

from tradlife.engine.passes.replay import Rows
from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.single_cells import forget_policies
from tradlife.engine.recording.tape import Floats
from tradlife.errors import TradlifeError
from tradlife.support.memory import collection_paused

_POLICIES = 4


def differences(passes: Passes, sample: Rows, values: Floats, rounding: Floats) -> list[str]:
    """A notice if a policy alone has another pv_net_cf(0) than its ``values`` in the run, by more than ``rounding``."""
    model = instantiate(passes.plan)
    for row in np.unique(sample[np.linspace(0, len(sample) - 1, _POLICIES).astype(int)]).tolist():
        # An error in a value that no result depends on does not stop a run.
        with suppress(TradlifeError), formulas_running(), collection_paused():
            alone = float(model.Projection[row, passes.scenario].pv_net_cf(0))
            forget_policies(model)
            if abs(alone - values[row]) > rounding[row]:
                return [
                    f"do not rely on this run: policy {passes.book.policies.columns['Policy'][row]} has a pv_net_cf(0) "
                    f"of {values[row]:,.2f} in it, but of {alone:,.2f} alone. Either an edit gives another value each "
                    "time, or tradlife has recorded it wrongly. Write the edit in another way, and report the fault"
                ]
    return []
