"""Large arguments that reach each worker of a Dask cluster once, and stay until the pool closes.

A job carries a ticket in place of such an argument. A worker that does not have the object says
so, and the job is sent again behind a task that unpickles the object there. The result of that
task keeps the object alive, so Dask's own bookkeeping lets go of it, even if the caller dies.

The pickle is itself the result of tasks, which Dask computes again after the loss of a worker.
Jobs do not depend on it: Dask would crowd them on the worker that has it, and drop the other
workers' copies whenever these were idle.
"""

from __future__ import annotations

import functools
import pickle
import threading
import traceback
import uuid
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from .threads import Task

# A smaller pickle costs less than the round trip that would fetch it.
RESIDENT_BYTES = 2**16
# Dask warns of a task above 10 MB, so a pickle goes in pieces.
PIECE_BYTES = 2**22


@dataclass(frozen=True)
class _Ticket:
    name: str


@dataclass(frozen=True)
class _Missing:
    """The answer of a worker that lacks the objects of these tickets."""

    address: str
    names: list[str]


class _Kept:
    """Keeps an object on its worker. If Dask moves this, the object does not go along."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, ()


_kept: weakref.WeakValueDictionary[str, _Kept] = weakref.WeakValueDictionary()
_unpacking = threading.Lock()


def _unpack(name: str, *pieces: bytes) -> _Kept:
    with _unpacking:
        kept = _kept.get(name)
        if kept is None:
            kept = _kept[name] = _Kept(pickle.loads(b"".join(pieces)))
        return kept


def _redeem(task: functools.partial[Any], after: Any, job: Any) -> Any:
    """Do the job, with objects for its tickets. `after` only makes Dask wait for `_unpack`."""
    from distributed import get_worker

    found = {each.name: _kept.get(each.name) for each in task.args if isinstance(each, _Ticket)}
    values = {name: kept.value for name, kept in found.items() if kept is not None}
    if len(values) < len(found):
        return _Missing(get_worker().address, [name for name in found if name not in values])
    shared = (values[each.name] if isinstance(each, _Ticket) else each for each in task.args)
    return task.func(*shared, job)


def _is_lost(error: BaseException | None) -> bool:
    """If a worker goes just as its result arrives, Dask's executor takes the result for an error.

    It then fails to unpack that, in its own code and not in the job's.
    """
    if not isinstance(error, ValueError | TypeError | AttributeError):
        return False
    frames = traceback.extract_tb(error.__traceback__)
    return bool(frames) and frames[-1].name == "_cascade_future"


def _cancel_attempt(reference: weakref.ref[Future[Any]], _: object) -> None:
    if attempt := reference():
        attempt.cancel()


class Residents:
    """The objects that one pool has sent through Dask's `executor`."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        # An object is held with its ticket, so that no other can take its id.
        self._tickets: dict[int, tuple[Any, _Ticket]] = {}
        self._pieces: dict[str, list[Any]] = {}
        self._keepers: list[Any] = []
        self._last: tuple[Any, Any] = None, None

    def submit(self, task: Task, job: Any, plainly: Callable[[Task, Any], Any]) -> Any:
        """A task whose shared arguments cannot be seen is submitted `plainly`."""
        if not isinstance(task, functools.partial):
            return plainly(task, job)
        if task is not self._last[0]:
            self._last = task, functools.partial(task.func, *map(self._stand_in, task.args))
        light = self._last[1]
        outcome: Future[Any] = Future()
        self._attempt(light, job, outcome, [])
        return outcome

    def close(self) -> None:
        """Dask forgets a result once nothing refers to its future."""
        self._tickets, self._pieces, self._keepers, self._last = {}, {}, [], (None, None)

    def _stand_in(self, value: Any) -> Any:
        from distributed.protocol.pickle import dumps

        if id(value) not in self._tickets:
            data = dumps(value)
            if len(data) < RESIDENT_BYTES:
                return value
            ticket = _Ticket(uuid.uuid4().hex)
            self._pieces[ticket.name] = [
                self._task(bytes, data[start : start + PIECE_BYTES])
                for start in range(0, len(data), PIECE_BYTES)
            ]
            self._tickets[id(value)] = value, ticket
        return self._tickets[id(value)][1]

    def _task(self, function: Callable[..., Any], *arguments: Any, **placement: Any) -> Any:
        options = {**self._executor._kwargs, **placement, "pure": False}
        return self._executor._client.submit(function, *arguments, **options)

    def _attempt(self, task: Task, job: Any, outcome: Future[Any], after: list[Any]) -> None:
        attempt = self._executor.submit(_redeem, task, after, job, pure=False)
        # Weakly, since a cycle would keep the result on the cluster until a garbage collection.
        outcome.add_done_callback(functools.partial(_cancel_attempt, weakref.ref(attempt)))
        attempt.add_done_callback(functools.partial(self._settle, task, job, outcome))

    def _settle(self, task: Task, job: Any, outcome: Future[Any], attempt: Future[Any]) -> None:
        if attempt.cancelled() or outcome.cancelled():
            outcome.cancel()
            return
        try:
            if _is_lost(attempt.exception()):
                self._attempt(task, job, outcome, [])
                return
            result = attempt.result()
            if isinstance(result, _Missing):
                there = {"workers": [result.address], "allow_other_workers": True}
                keepers = [
                    self._task(_unpack, name, *self._pieces[name], **there) for name in result.names
                ]
                self._keepers += keepers
                self._attempt(task, job, outcome, keepers)
            elif outcome.set_running_or_notify_cancel():
                outcome.set_result(result)
        except BaseException as error:  # this runs in Dask's thread, and the caller must hear
            if outcome.set_running_or_notify_cancel():
                outcome.set_exception(error)
