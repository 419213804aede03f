"""A queue of jobs that the calling thread works through, with the help of other threads."""

from __future__ import annotations

import os
import queue
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

Task = Callable[[Any], Any]

# No wait is longer than this. On Windows, a wait without a time-out ignores Ctrl-C.
POLL_SECONDS = 0.05


def available_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Threads:
    """At most `cores` threads, of which the caller's is one."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(max(cores - 1, 1), thread_name_prefix="rostapy")
        self._helpers: list[Future[bool]] = []

    def capacity(self) -> int:
        return self._cores

    def submit(self, task: Task, job: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._jobs.put((future, task, job))
        self._call_for_help()
        return future

    def work_here(self) -> bool:
        """Do the next job in this thread; False if none is waiting."""
        try:
            future, task, job = self._jobs.get_nowait()
        except queue.Empty:
            return False
        if claim(future):
            try:
                future.set_result(self._do(task, job))
            except BaseException as error:
                future.set_exception(error)
                if not isinstance(error, Exception):  # Ctrl-C must not wait for this job's turn
                    raise
        return True

    def close(self, *, at_once: bool) -> None:
        """A thread cannot be stopped, so its job is waited for, unless Ctrl-C was pressed."""
        self._threads.shutdown(wait=False)
        if not at_once:
            while wait(self._helpers, POLL_SECONDS).not_done:
                pass
            self._threads.shutdown()

    def _do(self, task: Task, job: Any) -> Any:
        return task(job)

    def _call_for_help(self) -> None:
        if self._cores > 1 and self._jobs.qsize() > 1:  # a single job is left to the caller
            self._helpers = [each for each in self._helpers if not each.done()]
            self._helpers.append(self._threads.submit(self.work_here))


def claim(future: Future[Any]) -> bool:
    """Mark a job as begun, as that of a lost worker already is; False if it was cancelled."""
    return future.running() or future.set_running_or_notify_cancel()
