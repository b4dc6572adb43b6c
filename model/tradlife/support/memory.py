"""Keeps Python's handling of memory from slowing work that makes millions of objects, in long chains of calls."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def make_full_collections_rare() -> None:
    """Make full garbage collections rare: each walks every object, which would take half of a live model's time."""
    young, middle, full = gc.get_threshold()
    gc.set_threshold(young, middle, max(full, 1000))


@contextmanager
def collection_paused() -> Iterator[None]:
    """Hold off the search for unreachable cycles. Everything else is still freed at once."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def with_roomy_stack(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Wrap a function so that the calls under it share one large piece of Python's stack.

    Python takes its stack from the system 16 KB at a time, and gives each piece back as soon as it is empty. Chains of
    cells cross those edges all the time, which can be a third of their cost. A frame that claims 4 MB, and never
    touches them, gets a piece of 8 MB.
    """

    @wraps(function)
    def call(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        return function(*arguments, **named)

    call.__code__ = call.__code__.replace(co_stacksize=2**19)  # type: ignore[attr-defined]
    return call
