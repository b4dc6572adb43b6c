"""Whether the formulas that project a policy have been edited, in a live model."""

import sys
from typing import Any

from tradlife.models.live.cells import live_spaces
from tradlife.models.saved.releases import has_shipped


def has_policy_edits(model: Any) -> bool:
    """Whether Projection, a space inside it or a base of theirs has a formula that no release has shipped."""
    outer = model.spaces["Projection"]
    for space in {home for heir in (outer, *live_spaces(outer)) for home in (heir, *heir.bases)}:
        formulas = {name: cells.formula for name, cells in space._impl.cells.items() if cells.is_defined()}
        formulas |= {"_formula": space.formula} if space.formula else {}
        if not all(has_shipped(space.name, name, formula.source) for name, formula in formulas.items()):
            return True
    return False


def calling_model() -> Any:
    """The live model whose formula is being worked out, or None."""
    modelx = sys.modules.get("modelx")
    running = modelx.core.mxsys.executor.callstack if modelx else ()
    return running[-1][0].model.interface if running else None


def skipped_stresses() -> list[str]:
    """A notice if the live model that is calling is an edited copy of 0.1.0 or 0.2.0.

    The single policies of such a copy skip stresses without calling the package, so they cannot be checked.
    """
    if (model := calling_model()) is None or "Recursive" in model.spaces or not has_policy_edits(model):
        return []
    return [
        "this edited model was saved by 0.1.0 or 0.2.0. Its live policies take the disability, lapse or revision loss "
        "as 0 where Projection.is_exposed says so, even if an edit makes that stress bite. A run, Portfolio and export "
        "check for this, and tradlife upgrade mends it"
    ]
