"""A dict, Series or DataFrame that a formula looks into. Each number that is used becomes an input."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tradlife.outputs.excel.symbolic.expression import Expression, Untranslatable, concrete, where

HOLDERS = (dict, pd.Series, pd.DataFrame)
_MOST_KEYS = 60
_NONE: Any = object()


class Lookup:
    """Stands for a dict, Series or DataFrame. ``new_input`` makes an input from a name, a whole key and a value."""

    def __init__(self, name: str, holder: Any, new_input: Callable[[str, int | None, Any], Any]) -> None:
        self._name, self._holder, self._new_input = name, holder, new_input

    @property
    def loc(self) -> "Lookup":
        """The same lookup by label, which for a DataFrame is by row and then column."""
        return Lookup(self._name, self._holder.T, self._new_input) if isinstance(self._holder, pd.DataFrame) else self

    at = loc

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple) and isinstance(self._holder, pd.DataFrame):
            return self.loc[key[1]][key[0]]
        return self.get(key, _NONE)

    def __contains__(self, key: Any) -> bool:
        return _plain(key) in self._holder

    def get(self, key: Any, default: Any = None) -> Any:
        """The entry for a key. If the key is an editable input, the result chooses among all the entries."""
        if not isinstance(key, Expression) or key.fixed:
            return self._entry(_plain(key)) if default is _NONE or key in self else default
        if len(self._holder) > _MOST_KEYS:
            raise Untranslatable("an editable input picks among too many entries")
        found = "not listed" if default is _NONE else default
        for own in self._holder.keys():  # noqa: SIM118 (a Series gives its values)
            found = where(key == _plain(own), self._entry(own), found)
        return found

    def _entry(self, key: Any) -> Any:
        value = _plain(self._holder[key])
        if isinstance(value, HOLDERS):
            return Lookup(f"{self._name} {key}", value, self._new_input)
        if not isinstance(value, int | float):
            return value
        name, index = (self._name, key) if type(key) is int else (f"{self._name} {key}", None)
        return self._new_input(name, index, value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else concrete(value)
