"""Hand jobs to a user's executor, which is left running.

Dask's workers keep the large shared arguments. No other executor can be told to let go of an
object, so there they go with each job: by reference to threads, and as a pickle to processes.
"""

from __future__ import annotations

import math
import sys
import time
import uuid
from concurrent.futures import Future
from typing import Any

from .._errors import InputError
from .resident import Residents
from .threads import Task, available_cores

# A cluster can grow, so it is asked for its size again after this long. Asking is a round trip.
RECOUNT_SECONDS = 2.0


class UserExecutor:
    """`cores` is the size of the executor, or None to ask it."""

    def __init__(self, executor: Any, cores: int | None) -> None:
        self._executor, self._cores = executor, cores or 1
        self._recount_at = math.inf if cores else -math.inf
        self._has_worked = False
        self._residents = Residents(executor) if _is_dask(executor) else None

    def capacity(self) -> int:
        if time.monotonic() > self._recount_at:
            self._cores = _cores_of(self._executor)
            self._recount_at = time.monotonic() + RECOUNT_SECONDS
        return self._cores

    def submit(self, task: Task, job: Any) -> Future[Any]:
        """An executor that refuses the first job is a bad option; a later refusal fails one job."""
        try:
            if self._residents:
                future = self._residents.submit(task, job, self._submit_whole)
            else:
                future = self._submit_whole(task, job)
        except Exception as error:
            if not self._has_worked:
                raise InputError(
                    "badOption", f"option executor takes no work ({error}): pass a running one"
                ) from error
            future = Future()
            future.set_exception(error)
        if not isinstance(future, Future):
            raise InputError(
                "badOption",
                "option executor must be a concurrent.futures.Executor: for Dask, pass "
                "client.get_executor(), not the client",
            )
        self._has_worked = True
        return future

    def _submit_whole(self, task: Task, job: Any) -> Any:
        return self._executor.submit(_tagged, task, job, uuid.uuid4().hex)

    def work_here(self) -> bool:
        """The user has chosen where the work is done, so the caller does none."""
        return False

    def close(self, *, at_once: bool) -> None:
        """The executor is the user's to shut down."""
        if self._residents:
            self._residents.close()


def _is_dask(executor: Any) -> bool:
    module = sys.modules.get("distributed.cfexecutor")
    return module is not None and isinstance(executor, module.ClientExecutor)


def _tagged(task: Task, job: Any, tag: str) -> Any:
    """The tag keeps calls apart. Dask merges equal calls, and cancelling one then cancels both."""
    return task(job)


def _cores_of(executor: Any) -> int:
    """The interface has no word for size, so ask in the standard library's way, then in Dask's."""
    try:
        cores = getattr(executor, "_max_workers", 0) or sum(executor._client.nthreads().values())
    except Exception:  # another kind of executor, or a scheduler that is out of reach
        cores = 0
    return int(cores) or available_cores()
