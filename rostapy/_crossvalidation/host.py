"""The script of the Python process in which oct2py, and through it Octave, runs.

oct2py is kept out of the caller's process. Importing it starts an Octave, prints if that fails,
changes the environment, and has Octave evaluate the names of the current, the temporary and its
own folder as code. It also swallows Ctrl-C, and starts a new Octave when one is killed. Here the
folders have plain names, nobody reads what is printed, and a user's own session is out of reach.

Pickles arrive on standard input: first the module search path, then one request a call. Each is
answered by a pair (kind, content). When the input closes, also because the caller was killed,
this process ends all that it started and removes its current folder.

It imports nothing of rostapy.
"""

from __future__ import annotations

import _thread
import contextlib
import gc
import importlib.util
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
from typing import Any, BinaryIO

# What may not stand between Octave's double quotes, or in an argument of addpath.
UNSAFE = frozenset('"\\' + os.pathsep)
# Ample for the main thread to notice the end, or for a killed process to go.
GRACE_SECONDS = 2.0


def is_plain(path: str) -> bool:
    """Whether oct2py can safely paste this path into Octave code."""
    text = os.path.splitdrive(path)[1].replace(os.sep, "/")
    return text.isascii() and text.isprintable() and UNSAFE.isdisjoint(text)


def _listen(source: BinaryIO, requests: queue.Queue[Any]) -> None:
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(source))
    # The main thread does the ending, so that it cannot start another Octave meanwhile.
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:  # on Windows no signal wakes a thread that waits, be it for a request or for a pipe
        _thread.interrupt_main(signal.SIGTERM)
        requests.put(None)
        time.sleep(GRACE_SECONDS)
        _end()


def _end(*_: object) -> None:
    """Kill outright: a busy Octave ignores a polite request, or answers it with a dump file."""
    terminal = getattr(sys.modules.get("ptyprocess"), "PtyProcess", ())
    # An Octave that is still starting cannot be reached through oct2py.
    for each in gc.get_objects():
        if issubclass(type(each), subprocess.Popen):
            with contextlib.suppress(Exception):
                each.kill()
                each.wait(GRACE_SECONDS)
        elif issubclass(type(each), terminal):
            with contextlib.suppress(Exception):
                if each.isalive():
                    os.killpg(each.pid, signal.SIGKILL)
                    os.waitpid(each.pid, 0)
    with contextlib.suppress(OSError):  # Windows does not remove the current folder
        os.chdir(os.path.dirname(sys.argv[1]))
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def _start(search_path: list[str]) -> Any:
    """The session that importing oct2py opens."""
    sys.path[:] = [os.getcwd(), *search_path]
    for package in ("oct2py", "octave_kernel"):
        spec = importlib.util.find_spec(package)
        if spec and spec.submodule_search_locations:
            folder = os.path.realpath(spec.submodule_search_locations[0])
            if not is_plain(folder):
                shutil.copytree(folder, package)
                importlib.invalidate_caches()
    import oct2py

    # Where the import could not start Octave, a second try tells why.
    return getattr(oct2py, "octave", None) or oct2py.Oct2Py()


def _builtin(value: Any) -> Any:
    """Without oct2py's classes, whose unpickling would import it in the caller's process."""
    if isinstance(value, dict):
        return {name: _builtin(each) for name, each in value.items()}
    if isinstance(value, list) or getattr(value, "dtype", None) == "O":
        return [_builtin(each) for each in getattr(value, "flat", value)]
    return value


def _serve() -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    signal.signal(signal.SIGTERM, _end)
    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    octave = None
    while (request := requests.get()) is not None:
        try:
            if octave is None:
                octave, answer = _start(request), ("done", None)
            else:
                reply = octave.feval("rostapyCall", *request, plot_backend="inline", verbose=False)
                answer = ("done", _builtin(reply))
        except Exception as error:
            answer = (type(error).__name__, str(error))  # type: ignore[assignment]
        pickle.dump(answer, sink)
        sink.flush()


if __name__ == "__main__":
    try:
        _serve()
    finally:
        _end()
