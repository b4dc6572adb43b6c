"""Where batches are valued: in threads or processes on this machine, or on a Dask cluster.

Results always come back in the order of the batches, so the figures do not depend on who did the work.
"""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from tradlife.engine.passes.batches import Batch, Order, run_task
from tradlife.errors import InputError, RunError
from tradlife.version import __version__

_BATCHES_FOR_A_PROCESS = 3
"""Starting a process takes about as long as this many batches."""

Mapper = Callable[[Order, Iterable[Batch]], Iterator[Any]]


@dataclass
class Pool:
    """Threads or processes on this machine that can be given tasks. It can work on ``size`` of them at once."""

    executor: Any
    size: int

    def share(self, content: bytes) -> Any:
        """What to give to tasks in place of something large that they all need."""
        return content

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Start a task."""
        return self.executor.submit(function, *arguments)

    def result(self, task: Any) -> Any:
        """Wait for a task's result."""
        while True:
            with suppress(TimeoutError):
                return task.result(timeout=0.2)  # on Windows, Ctrl-C cannot break into an endless wait


@dataclass(frozen=True)
class Workers:
    """Where the user wants batches valued. With neither a count nor a scheduler, a large book uses every core."""

    count: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None and self.scheduler is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        if self.count is not None and self.count < 1:
            raise InputError(f"workers is {self.count}, but it must be at least 1")

    @contextmanager
    def mapper(self, batches: int, in_python: bool) -> Iterator[Mapper]:
        """A function that carries out an order on each batch. No worker of ours outlives the context.

        Threads share the compiled kernel, but work that is ``in_python`` needs a process for each core.
        """
        if self.scheduler is not None:
            from tradlife.engine.passes.cluster import connect

            with connect(self.scheduler) as cluster:
                yield partial(_elsewhere, cluster)
        elif (count := min(self.count or _cores(batches, in_python), batches)) == 1:
            yield lambda order, each: map(order.carry_out, each)
        elif in_python:
            with _processes(count) as pool:
                yield partial(_elsewhere, pool)
        else:
            threads = ThreadPoolExecutor(count)
            try:
                yield lambda order, each: _spread(Pool(threads, count), ((order.carry_out, batch) for batch in each))
            finally:
                threads.shutdown(cancel_futures=True)


def _cores(batches: int, in_python: bool) -> int:
    if batches < (2 * _BATCHES_FOR_A_PROCESS if in_python else 2):
        return 1
    from loky import cpu_count

    return int(min(cpu_count(), batches // (_BATCHES_FOR_A_PROCESS if in_python else 1)))


def _elsewhere(pool: Pool, order: Order, batches: Iterable[Batch]) -> Iterator[Any]:
    shared = pool.share(pickle.dumps(order))
    return _spread(pool, ((run_task, __version__, shared, pickle.dumps(batch)) for batch in batches))


def _spread(pool: Pool, tasks: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
    """Yield the tasks' results in order. Only a few for each worker are under way at once, to keep memory flat."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(pool.submit(*task))
        while len(pending) > 3 * max(pool.size, 1):
            yield pool.result(pending.popleft())
    while pending:
        yield pool.result(pending.popleft())


@contextmanager
def _processes(count: int) -> Iterator[Pool]:
    """A pool of processes. loky starts each afresh, as Windows must, without running the user's script again."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    executor = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(os.getpid(),))
    try:
        yield Pool(executor, count)
    except BrokenProcessPool:
        advice = "It may have run out of memory: try fewer workers"
        raise RunError(f"a worker process died, so there is no result. {advice}") from None
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    finally:
        executor.shutdown()


def _start_worker(parent: int) -> None:
    """Make a worker leave Ctrl-C to its parent, and end when the parent ends, even if that is killed."""
    import psutil

    def follow() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
