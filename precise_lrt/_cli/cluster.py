"""A Dask cluster as an executor that fails, instead of waiting for ever, if the cluster is lost."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from precise_lrt._cli.output import note
from precise_lrt._common.extras import import_extra
from precise_lrt._errors import ParameterError, WorkerError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5


class _MonitoredExecutor(Executor):
    """Fails its futures once the scheduler is gone, or has had no worker for `patience` seconds."""

    def __init__(self, client: Any, address: str, patience: int) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._executor = client.get_executor(pure=False)
        self._futures: list[Future[Any]] = []
        self._failure: WorkerError | None = None
        self.finished = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if self._failure:
            raise self._failure
        self._futures.append(self._executor.submit(fn, *args, **kwargs))
        return self._futures[-1]

    def _has_workers(self) -> bool:
        try:
            if self._client.status == "running":
                return bool(self._client.nthreads(callback_timeout=6 * _CONNECT_SECONDS))
        except Exception:  # Dask has many ways to say that the scheduler is gone.
            pass
        raise WorkerError(f"the Dask cluster at {self._address} was closed, or cannot be reached")

    def _wait_for_failure(self) -> None:
        deadline = None
        while not self.finished.wait(_POLL_SECONDS):
            if self._has_workers():
                deadline = None
            elif deadline is None:
                note(f"the scheduler has no workers; waiting up to {self._patience} s")
                deadline = time.monotonic() + self._patience
            elif time.monotonic() > deadline:
                raise WorkerError(
                    f"the Dask scheduler at {self._address} has no workers; start some, or give a "
                    "longer --wait"
                )

    def _watch(self) -> None:
        try:
            self._wait_for_failure()
        except WorkerError as error:
            self._failure = error
        # `submit` may be about to add a future, so keep failing them until the run has ended.
        while self._failure and not self.finished.wait(_POLL_SECONDS / 5):
            for future in self._futures:
                with suppress(InvalidStateError):
                    future.set_exception(self._failure)


@contextmanager
def cluster(address: str, patience: int) -> Iterator[Executor]:
    distributed = import_extra("distributed", "dask")
    # Dask logs a traceback for each job that a lost worker takes with it.
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ParameterError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        executor = _MonitoredExecutor(client, address, patience)
        try:
            yield executor
        finally:
            executor.finished.set()
            with suppress(Exception):
                client.close(timeout=2)
    finally:
        logging.disable(before)
