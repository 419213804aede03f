"""Local processes that help the caller through its queue of jobs.

They are fresh interpreters that exchange pickles with it over pipes. `multiprocessing` and
loky do not fit a library call: they fork a threaded process or run the user's script again, or
leave tracker processes behind, and neither may be used inside a daemonic worker.

The caller never waits for a process to start. It works through the jobs itself, starts processes
once the work in sight would pay for them, and hands jobs only to those that have reported ready.
The jobs of a process that is lost go back in the queue.
"""

from __future__ import annotations

import collections
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from .._errors import warn
from .interpreter import NO_WINDOW, find_python
from .threads import Task, Threads, claim

# About what it takes to start Python and import SciPy. Each process needs this much work in sight.
START_SECONDS = 0.5
# The pipes are set aside before any import can print into one. On Windows, loading a library can
# also hang while a thread reads standard input. Ctrl-C is the caller's to handle.
BOOTSTRAP = f"""
import sys
sys.path[:] = sys.argv[1:]
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
jobs, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
from {__name__} import serve
serve(jobs, results)
"""
# Idle BLAS threads cost start-up time and memory. Apple's Accelerate has no limit but its variable.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def _send(message: Any, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve(jobs: IO[bytes], results: IO[bytes]) -> None:
    """The life of a worker: report ready, then apply each task to its job."""
    pickle.load(jobs)  # a sample task: loading it does the slow imports
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(jobs))
        finally:  # the caller is gone, however it ended
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        _send(None, results)
        while True:
            task, job = waiting.get()
            _send(task(job), results)
    finally:  # an orderly exit would wait for the listener's hold on the pipe
        os._exit(1)


class Processes(Threads):
    """At most `cores` processes, of which the caller's is one. Tasks must pickle, and not raise.

    `total` is the number of jobs to come, where known. `is_long` tells whether a job takes long
    enough to start processes at once, before any job has been timed.
    """

    def __init__(self, cores: int, total: int, is_long: Callable[[Any], bool]) -> None:
        super().__init__(cores)
        self._total, self._is_long = total, is_long
        self._submitted, self._timed, self._seconds = 0, 0, 0.0
        self._started = 0
        self._children: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._losses: list[str] = []

    def close(self, *, at_once: bool) -> None:
        """End every process, whatever it is doing."""
        losses = self._losses.copy()
        for process, _ in self._children:
            process.kill()
            self._jobs.put(None)
        for process, feeder in self._children:
            feeder.join()
            with contextlib.suppress(OSError), process:  # closes the pipes
                pass
            process.wait()
        if losses:
            warn(
                f"{len(losses)} of {self._started} worker processes failed ({losses[0]}); the "
                "others did their work. Set workers=1 to start none"
            )

    def _call_for_help(self) -> None:
        """Only count the job: whether a process pays is decided when the caller begins one."""
        self._submitted += 1

    def _do(self, task: Task, job: Any) -> Any:
        self._grow(task, job)
        began = time.perf_counter()
        result = task(job)
        self._timed += 1
        self._seconds += time.perf_counter() - began
        return result

    def _grow(self, task: Task, job: Any) -> None:
        count = max(self._total, self._submitted)
        in_sight = count * self._seconds / max(self._timed, 1)
        worthwhile = count if self._is_long(job) else int(in_sight / START_SECONDS)
        for _ in range(min(self._cores - 1, worthwhile, self._jobs.qsize()) - self._started):
            self._started += 1
            try:
                self._start(task)
            except (OSError, RuntimeError) as error:
                self._losses.append(str(error))

    def _start(self, task: Task) -> None:
        process = subprocess.Popen(
            [find_python(), "-c", BOOTSTRAP, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if sys.__stderr__ is None else None,
            env={**os.environ, **ONE_THREAD},
            creationflags=NO_WINDOW,
        )
        feeder = threading.Thread(target=self._feed, args=(process, task), daemon=True)
        feeder.start()
        self._children.append((process, feeder))

    def _feed(self, process: subprocess.Popen[bytes], sample: Task) -> None:
        assert process.stdin and process.stdout
        held: collections.deque[Any] = collections.deque()
        try:
            _send(sample, process.stdin)
            pickle.load(process.stdout)
            while True:
                # While there are jobs for all, the process gets a second one, so that it does not
                # idle while this thread waits for the GIL.
                while len(held) < 1 + (self._jobs.qsize() >= self._cores):
                    try:
                        entry = self._jobs.get(block=not held)
                    except queue.Empty:
                        break
                    if entry is None:
                        return
                    if claim(entry[0]):
                        held.append(entry)
                        _send(entry[1:], process.stdin)
                result = pickle.load(process.stdout)
                held.popleft()[0].set_result(result)
        except Exception:  # whatever broke the exchange, the jobs must not be lost with it
            process.kill()
            self._losses.append(f"exit status {process.wait()}")
            for entry in held:
                self._jobs.put(entry)
