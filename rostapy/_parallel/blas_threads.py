"""Hold BLAS to one thread during a call, and leave it as it was found.

The cores go to whole eigenproblems, which scale where LAPACK's own threads do not. One thread also
makes the rounding, and so the result, independent of the number of cores.

Some libraries have one limit for the process, as OpenBLAS usually does. The first of several
overlapping calls lowers that, and the last restores it. Others have a limit for each thread, as MKL
does, and there each thread lowers and restores its own.
"""

from __future__ import annotations

import functools
import threading
from typing import Any


@functools.cache
def _libraries() -> list[Any]:
    import threadpoolctl

    return list(threadpoolctl.ThreadpoolController().select(user_api="blas").lib_controllers)


def _set_threads(library: Any, count: int) -> None:
    """Set the limit from whichever thread this is, and claim no control over the library.

    threadpoolctl 3.8 gives OpenBLAS to the first thread that sets its limit, and silently ignores
    the others. Through its public setter the last call could not restore what the first had
    lowered, and the user's own limits would stop working. Older versions have that setter alone.
    """
    getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


def _threads_elsewhere(library: Any) -> int:
    """The limit that a new thread sees."""
    seen: list[int] = []
    thread = threading.Thread(target=lambda: seen.append(library.num_threads))
    thread.start()
    thread.join()
    return seen[0]


@functools.cache
def _is_shared(library: Any) -> bool:
    """Whether all threads have one limit, which must now be above 1.

    This is tried out, since it depends on the library, its build and threadpoolctl's version.
    """
    count, before = library.num_threads, _threads_elsewhere(library)
    try:
        _set_threads(library, 1)
        return _threads_elsewhere(library) != before
    finally:
        _set_threads(library, count)


class _Hold:
    """The calls that are under way, and the limits that the first of them lowered."""

    def __init__(self, *, shared: bool) -> None:
        self._shared = shared
        self._calls = 0
        self._lowered: list[tuple[Any, int]] = []

    def acquire(self) -> None:
        if self._calls == 0:
            for library in _libraries():
                count = library.num_threads or 1
                if count > 1 and _is_shared(library) == self._shared:
                    self._lowered.append((library, count))
                    _set_threads(library, 1)
        self._calls += 1

    def release(self) -> None:
        self._calls -= 1
        while self._calls == 0 and self._lowered:
            library, count = self._lowered.pop()
            if library.num_threads == 1:  # any other limit is one that the user has set since
                _set_threads(library, count)


class _ThreadHold(_Hold, threading.local):
    """The same, with separate attributes in each thread."""


class _SingleBlasThread:
    """A context that any number of threads may be inside, each any number of times."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holds = _Hold(shared=True), _ThreadHold(shared=False)

    def __enter__(self) -> None:
        with self._lock:
            for hold in self._holds:
                hold.acquire()

    def __exit__(self, *error: object) -> None:
        with self._lock:
            for hold in self._holds:
                hold.release()


single_blas_thread = _SingleBlasThread()
