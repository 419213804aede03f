"""Run a stream of jobs on a pool, reading only a little ahead of the results."""

from __future__ import annotations

import concurrent.futures
import math
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

from .._errors import InputError
from .ordered import available_cores

# Unfinished jobs for each core: enough that none idles while another is on a slow job.
JOBS_A_CORE = 4
# A cluster can grow, so it is asked for its size again after this long.
RECOUNT_SECONDS = 2.0


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs can run at once."""

    def submit(self, index: int, job: Any) -> None: ...

    def take(self) -> tuple[int, Any]:
        """The index and the result of any job that was submitted, once it is finished."""

    def close(self) -> None:
        """Give up the unfinished jobs."""


def as_finished(pool: Pool, jobs: Iterable[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
    """The result of each numbered job, with its number, in the order in which they finish."""
    unfinished = 0
    for index, job in jobs:
        pool.submit(index, job)
        unfinished += 1
        while unfinished >= JOBS_A_CORE * pool.capacity():
            yield pool.take()
            unfinished -= 1
    for _ in range(unfinished):
        yield pool.take()


def _apply(function: Callable[[Any], Any], job: Any, tag: str) -> Any:
    """The tag makes each call unique: Dask merges equal calls, even with those it is forgetting."""
    return function(job)


class ExecutorPool:
    """A user's executor, which is left running. A job that it fails has the error as its result."""

    def __init__(self, function: Callable[[Any], Any], executor: Any, cores: int | None) -> None:
        self._function, self._executor = function, executor
        self._cores = cores or 1
        self._recount_at = math.inf if cores else -math.inf
        self._futures: dict[concurrent.futures.Future[Any], int] = {}
        self._has_worked = False

    def capacity(self) -> int:
        if time.monotonic() > self._recount_at:
            self._cores = _cores_of(self._executor)
            self._recount_at = time.monotonic() + RECOUNT_SECONDS
        return self._cores

    def submit(self, index: int, job: Any) -> None:
        try:
            future = self._executor.submit(_apply, self._function, job, uuid.uuid4().hex)
        except Exception as error:
            if not self._has_worked:
                raise InputError(
                    "badOption", f"option executor takes no work ({error}): pass a running one"
                ) from error
            future = concurrent.futures.Future()
            future.set_exception(error)
        if not isinstance(future, concurrent.futures.Future):
            raise InputError(
                "badOption",
                "option executor must be a concurrent.futures.Executor: for Dask, pass "
                "client.get_executor(), not the client",
            )
        self._has_worked = True
        self._futures[future] = index

    def take(self) -> tuple[int, Any]:
        # `wait` misses a future that was cancelled in the queue, so `done` has the last word.
        while not (future := next((each for each in self._futures if each.done()), None)):
            concurrent.futures.wait(self._futures, 1.0, concurrent.futures.FIRST_COMPLETED)
        index = self._futures.pop(future)
        try:
            return index, future.result()
        except Exception as error:
            return index, error

    def close(self) -> None:
        for future in self._futures:
            future.cancel()


def _cores_of(executor: Any) -> int:
    """The interface has no word for size, so ask in the standard library's way, then in Dask's."""
    try:
        cores = getattr(executor, "_max_workers", 0) or sum(executor._client.nthreads().values())
    except Exception:  # another kind of executor, or a scheduler that is out of reach
        cores = 0
    return int(cores) or available_cores()
