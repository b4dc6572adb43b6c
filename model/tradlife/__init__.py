"""A life insurer's capital model that an actuary can read.

``open_model`` gives the live modelx model, to inspect and trace. ``value`` values a whole book, and
``change`` bridges two valuations.
"""

from tradlife.support.memory import collection_paused

with collection_paused():  # importing pandas makes many objects, and no garbage
    from tradlife.api.inspection import export, find_idx, open_model, to_frame
    from tradlife.api.monte_carlo import aggregate, simulate
    from tradlife.api.valuing import change, value
    from tradlife.errors import InputError, ModelError, Notice, OutputError, RunError, TradlifeError
    from tradlife.studies.change.result import Change
    from tradlife.valuation.result import Valuation
    from tradlife.version import __version__

__all__ = [
    "Change",
    "InputError",
    "ModelError",
    "Notice",
    "OutputError",
    "RunError",
    "TradlifeError",
    "Valuation",
    "__version__",
    "aggregate",
    "change",
    "export",
    "find_idx",
    "open_model",
    "simulate",
    "to_frame",
    "value",
]
