"""Numba's cache of compiled loops, made safe: one that is damaged or cannot be written only slows a run."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize

_Entries: Any = caching.CompileResultCacheImpl
_Files: Any = caching.FunctionCache
_dumps: Any = serialize.dumps
"""Numba gives these no types."""


class _Checked(_Entries):  # type: ignore[misc]
    """Stores machine code with zlib, which notices damage that would otherwise be run."""

    def reduce(self, compiled: Any) -> bytes:
        return zlib.compress(_dumps(super().reduce(compiled)))

    def rebuild(self, context: Any, content: bytes) -> Any:
        return super().rebuild(context, pickle.loads(zlib.decompress(content)))


class _Cache(_Files):  # type: ignore[misc]
    """Takes an entry that cannot be read as missing, and goes on without one that cannot be saved."""

    _impl_class = _Checked

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can fail in any way
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index first, which may be damaged and not writable
            super().save_overload(signature, compiled)


def cached(loop: Any) -> Any:
    """A function of Numba's, with the cache. Without a folder to write to, it is compiled in each run."""
    with suppress(RuntimeError):
        loop._cache = _Cache(loop.py_func)
    return loop
