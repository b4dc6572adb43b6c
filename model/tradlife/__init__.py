"""A life insurer's capital model that an actuary can read.

``open_model`` gives the live modelx model, to inspect and trace. ``value`` values a whole book.
"""

from tradlife.errors import InputError, ModelError, Notice, OutputError, RunError, TradlifeError
from tradlife.inspection import export, find_idx, to_frame
from tradlife.monte_carlo import aggregate, simulate
from tradlife.running.live import open_model
from tradlife.running.result import Valuation
from tradlife.running.valuation import value
from tradlife.version import __version__

__all__ = [
    "InputError",
    "ModelError",
    "Notice",
    "OutputError",
    "RunError",
    "TradlifeError",
    "Valuation",
    "__version__",
    "aggregate",
    "export",
    "find_idx",
    "open_model",
    "simulate",
    "to_frame",
    "value",
]
