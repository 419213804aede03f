"""Collect the warnings of one thread, while other threads may be collecting theirs.

`warnings.catch_warnings` swaps state that all threads share, so two that overlap lose warnings
and restore the wrong state. Here the first thread to enter swaps it, and the last to leave
restores it.
"""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any

from .._errors import RostapyWarning

_lock = threading.Lock()
_records: dict[int, list[str]] = {}
_swap = contextlib.ExitStack()


@contextlib.contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """The text of each warning that this thread gives inside the block, which is not shown."""
    thread = threading.get_ident()
    with _lock:
        if not _records:
            _divert()
        _records[thread] = []
    try:
        yield _records[thread]
    finally:
        with _lock:
            del _records[thread]
            if not _records:
                _swap.close()


def _divert() -> None:
    _swap.enter_context(warnings.catch_warnings())
    show = warnings.showwarning

    def route(message: Warning | str, *details: Any, **more: Any) -> None:
        record = _records.get(threading.get_ident())
        if record is None:
            show(message, *details, **more)
        else:
            record.append(str(message))

    warnings.showwarning = route
    for category in (RostapyWarning, RuntimeWarning):
        warnings.simplefilter("always", category)
