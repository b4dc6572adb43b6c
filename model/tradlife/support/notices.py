"""Prints a command's notices, and remembers them for the cover of its report."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tradlife.support.text import printable

_printed: dict[str, None] = {}


@contextmanager
def printing_notices(category: type[Warning]) -> Iterator[None]:
    """Print each different warning once, on standard error, as a notice. No filter hides one of ``category``."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in _printed:
            _printed[str(message)] = None
            print(f"Notice: {printable(str(message))}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", category)
            warnings.showwarning = show
            yield
    finally:
        _printed.clear()


def printed_notices() -> list[str]:
    """The notices that the running command has printed so far. Outside a command there are none."""
    return list(_printed)
