"""Fingerprints of plain data: texts that are equal only for values that no formula can tell apart."""

import datetime
import hashlib
from dataclasses import fields, is_dataclass
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np
import pandas as pd

_SHOWN_IN_FULL = {type(None), bool, int, float, str, bytes, range, datetime.date, datetime.datetime, datetime.time}
_SHOWN_IN_FULL |= {pd.Timestamp, type(pd.NA), type(pd.NaT)}


class NotPlain(Exception):
    """A value may hold more than its fingerprint could show."""


def fingerprint(value: Any) -> str:
    """A value's fingerprint. It is a SHA-256 unless the value is short, and raises NotPlain unless it is plain data."""
    text = _text(value)
    return text if len(text) < 64 else hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _text(value: Any) -> str:
    if type(value) in _SHOWN_IN_FULL:
        return repr(value)
    return f"{type(value).__name__}({','.join(map(_text, _parts(value)))})"


def _parts(value: Any) -> Any:
    """All that a value is made of. A subclass may hold more than its base, so types are matched exactly."""
    kind = type(value)
    is_ours = str(getattr(value, "__module__", "")).startswith("tradlife.")
    if kind in (tuple, list) or (is_ours and isinstance(value, tuple)):
        return value
    if kind is dict:
        return value.items()
    if kind in (set, frozenset):
        return sorted(map(_text, value))
    if kind is np.ndarray or isinstance(value, np.generic):
        content = value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).hexdigest()
        return str(value.dtype), value.shape, content
    if isinstance(value, pd.Index):
        return repr(value.dtype), list(value.names), value.tolist()
    if kind is pd.Series:
        return repr(value.dtype), value.name, value.index, value.tolist()
    if kind is pd.DataFrame:
        return value.index, value.columns, [(repr(column.dtype), column.tolist()) for _, column in value.items()]
    if is_ours and is_dataclass(kind) and value.__dataclass_params__.frozen and value.__dataclass_params__.eq:
        return (getattr(value, field.name) for field in fields(value))
    if is_ours and kind is FunctionType and "<" not in value.__qualname__:  # so it is no lambda and no inner function
        return value.__module__, value.__qualname__
    if kind is partial:
        return value.func, value.args, value.keywords
    raise NotPlain(kind.__name__)
