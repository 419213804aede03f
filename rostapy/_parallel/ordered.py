"""Spread independent jobs over local threads or over a user's executor."""

from __future__ import annotations

import contextlib
import os
import uuid
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, TypeVar

from .blas_threads import single_blas_thread

Job = TypeVar("Job")
Result = TypeVar("Result")


def available_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def _threads(count: int) -> Iterator[Any]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(count, thread_name_prefix="rostapy")
    try:
        yield pool
    except KeyboardInterrupt:
        pool.shutdown(wait=False)
        raise
    except BaseException:
        pool.shutdown()
        raise
    pool.shutdown()


def _run(function: Callable[[Job], Result], job: Job, _tag: str = "") -> Result:
    """A worker limits BLAS itself: it may be in another process, or have a limit of its own.

    Dask merges calls with equal arguments, and cancelling one then cancels the other. A unique
    tag keeps them apart.
    """
    with single_blas_thread:
        return function(job)


def ordered_map(
    function: Callable[[Job], Result], jobs: Sequence[Job], workers: int, executor: Any
) -> Generator[Result, None, None]:
    """Results in the order of the jobs. Closing the generator cancels those not yet begun."""
    if executor is None and min(workers, len(jobs)) <= 1:
        yield from (_run(function, job) for job in jobs)
        return
    with _threads(workers) if executor is None else contextlib.nullcontext(executor) as pool:
        futures = [pool.submit(_run, function, job, uuid.uuid4().hex) for job in jobs]
        try:
            for future in futures:
                yield future.result()
        finally:
            for future in futures:
                future.cancel()
