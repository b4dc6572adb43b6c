"""A Dask cluster as a pool of workers. Dask itself runs a lost worker's tasks again."""

import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from tradlife.engine.passes.workers import Pool
from tradlife.errors import InputError, RunError

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 30
_POLL_SECONDS = 1


class _Cluster(Pool):
    """A pool whose ``executor`` is Dask's client, and whose ``size`` is its workers' threads at the last count."""

    def __init__(self, client: Any, address: str) -> None:
        self.executor, self._address = client, address
        self.size = self._count_threads()

    def share(self, content: bytes) -> Any:
        with warnings.catch_warnings():  # Dask advises scattering it, but then a lost worker would lose it
            warnings.simplefilter("ignore", UserWarning)
            return self.submit(zlib.decompress, zlib.compress(content, 1))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._running().submit(function, *arguments, pure=False)

    def result(self, task: Any) -> Any:
        last_seen = time.monotonic()
        while True:
            try:
                return task.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                self.size = self._count_threads()
            if self.size:
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                raise RunError(
                    f"the scheduler at {self._address} has had no worker for {_SECONDS_WITHOUT_WORKERS} seconds, so "
                    f"there is no result. Start one with: dask worker {self._address}"
                )

    def _count_threads(self) -> int:
        return sum(self._running().nthreads(callback_timeout=_CONNECT_SECONDS).values())

    def _running(self) -> Any:
        if self.executor.status != "running":
            raise ConnectionError
        return self.executor


@contextmanager
def connect(address: str) -> Iterator[_Cluster]:
    """Connect to a Dask scheduler. Leaving the context cancels whatever tasks of ours it still has."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask: install tradlife's extra [dask]") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
    try:
        yield _Cluster(client, address)
    except KilledWorker:
        raise RunError("one batch made several workers die, so there is no result. See the workers' logs") from None
    except ModuleNotFoundError as error:
        raise RunError(f"a worker lacks {error.name}; install the same tradlife on all of them") from None
    except (OSError, CancelledError):
        raise RunError(f"the connection to the scheduler at {address} was lost, so there is no result") from None
    finally:
        client.close(timeout=_CONNECT_SECONDS)
