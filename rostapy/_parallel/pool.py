"""Map a pure function over jobs, on local threads, local processes or a user's executor.

::

    with Pool(workers, executor) as pool:
        for jobs in rounds:
            results = list(pool.map(function, jobs, shared))  # function(shared, job) for each

Whoever does the work, a job is a `Future`. So waiting, cancelling and the limit on BLAS are all
here, and the kinds of workers differ only in how a job reaches them.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from .blas_threads import single_blas_thread
from .executor import UserExecutor
from .threads import POLL_SECONDS, Threads, available_cores

Result = TypeVar("Result")

# Unfinished jobs for each core: enough that none idles while another is on a slow job.
JOBS_A_CORE = 4


class Pool:
    """The executor if there is one, or else `workers` local cores, all of them for None.

    `local` makes the local workers from their number. They start when there is work for them, and
    stay until the block is left. ``Pool()`` works in the calling thread, and needs no block.
    """

    def __init__(
        self,
        workers: int | None = 1,
        executor: Any = None,
        local: Callable[[int], Threads] = Threads,
    ) -> None:
        self.cores, self.executor = workers or available_cores(), executor
        self._workers = local(self.cores) if executor is None else UserExecutor(executor, workers)

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        self._workers.close(at_once=kind is KeyboardInterrupt)

    def map(
        self, function: Callable[..., Result], jobs: Iterable[Any], *shared: Any
    ) -> Generator[Result, None, None]:
        """``function(*shared, job)`` for each job, in order. The error of a job is raised.

        That, or closing the generator, cancels the jobs that have not begun. A large shared
        object goes to each Dask worker only once, so it must not change while the pool is open.
        """
        task = functools.partial(_run, function, *shared)
        futures: list[Future[Result]] = []
        try:
            futures.extend(self._workers.submit(task, job) for job in jobs)
            for future in futures:
                yield self._first_done([future]).result()
        finally:
            _cancel(futures)

    def as_finished(
        self, function: Callable[..., Result], jobs: Iterable[tuple[int, Any]], *shared: Any
    ) -> Generator[tuple[int, Future[Result]], None, None]:
        """As `map`, for a long stream of numbered jobs, which is read only a little ahead.

        Each number comes back with its future once that is done, so a failed job stops no other.
        """
        task = functools.partial(_run, function, *shared)
        numbers: dict[Future[Result], int] = {}
        try:
            for number, job in jobs:
                numbers[self._workers.submit(task, job)] = number
                while len(numbers) >= JOBS_A_CORE * self._workers.capacity():
                    yield numbers.pop(done := self._first_done(numbers)), done
            while numbers:
                yield numbers.pop(done := self._first_done(numbers)), done
        finally:
            _cancel(numbers)

    def _first_done(self, futures: Collection[Future[Result]]) -> Future[Result]:
        # `wait` misses a future that was cancelled in a queue, so each is asked directly.
        while not (done := next((each for each in futures if each.done()), None)):
            if not self._workers.work_here():
                wait(futures, POLL_SECONDS, FIRST_COMPLETED)
        return done


def _run(function: Callable[..., Result], *arguments: Any) -> Result:
    """A worker limits BLAS itself: it may be in another process, or have a limit of its own."""
    with single_blas_thread:
        return function(*arguments)


def _cancel(futures: Iterable[Future[Any]]) -> None:
    for future in futures:
        future.cancel()
