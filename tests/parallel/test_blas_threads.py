"""BLAS runs on one thread during a call, and has the user's own limit before and after it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rostapy._parallel import blas_threads
from rostapy._parallel.pool import Pool

# A fresh process, since threadpoolctl remembers which thread has set a limit before.
PRELUDE = """
import threading
from concurrent.futures import ThreadPoolExecutor
import scipy.linalg
from threadpoolctl import threadpool_info, threadpool_limits
from rostapy import kreissConstant

def threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

class Call(ThreadPoolExecutor):
    '''A call in a thread of its own, which waits in the middle until it is told to finish.'''

    def __init__(self):
        super().__init__(1)
        self.inside, self.go = threading.Event(), threading.Event()
        self.caller = ThreadPoolExecutor(1)
        self.K = self.caller.submit(kreissConstant, [[-1, 10], [0, -1]], executor=self)
        assert self.inside.wait(120)

    def submit(self, *job):
        self.inside.set()
        assert self.go.wait(120)
        self.seen = threads()
        return super().submit(*job)

    def finish(self):
        self.go.set()
        assert abs(self.K.result() - 2.6) < 1e-12
        return self.seen  # its thread stays alive, and so would keep any control that it had

def overlap():
    first, second = Call(), Call()
    assert [first.finish(), second.finish()] == [{1}, {1}]
    return first, second

with threadpool_limits(3):
    if threads() != {3}:
        print("no control")
        raise SystemExit
"""
SCENARIOS = {
    "overlapping calls": """
limits = threadpool_limits(3)
with threadpool_limits(limits=None):  # gives up this thread's control of OpenBLAS
    pass
calls = overlap()
assert threads() == {3}, threads()
with threadpool_limits(2):
    assert threads() == {2}, threads()
assert threads() == {3}, threads()
""",
    "inside the user's limit": """
before = threads()
with threadpool_limits(3):
    calls = overlap()
    assert threads() == {3}, threads()
    kreissConstant([[-1, 10], [0, -1]])
    assert threads() == {3}, threads()
assert threads() == before, threads()
""",
    "a limit that begins and ends during a call": """
with threadpool_limits(3):
    call = Call()
    with threadpool_limits(2):
        assert threads() == {2}, threads()
    call.finish()
    assert threads() == {3}, threads()
""",
    "a limit that is set during a call and kept": """
with threadpool_limits(3):
    call = Call()
    threadpool_limits(2)
    call.finish()
    assert threads() == {2}, threads()
""",
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_users_limit_is_in_force_after(name):
    command = [sys.executable, "-c", PRELUDE + SCENARIOS[name]]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    if "no control" in done.stdout:
        pytest.skip("the threads of this BLAS cannot be set")
    assert done.returncode == 0, done.stderr


class LimitForEachThread(threading.local):
    """A stand-in for MKL."""

    num_threads = 4

    def set_num_threads(self, count):
        self.num_threads = count


@pytest.fixture
def library(monkeypatch):
    library = LimitForEachThread()
    monkeypatch.setattr(blas_threads, "_libraries", lambda: [library])
    return library


def test_a_worker_with_a_limit_of_its_own_lowers_and_restores_it(library):
    library.set_num_threads(3)
    with ThreadPoolExecutor(1) as pool, blas_threads.single_blas_thread:
        assert list(Pool(1, pool).map(lambda _: library.num_threads, [0, 1])) == [1, 1]
        assert pool.submit(lambda: library.num_threads).result() == 4
        assert library.num_threads == 1
    assert library.num_threads == 3


def test_the_limit_is_restored_by_the_outermost_call_even_after_an_error(library):
    with pytest.raises(ZeroDivisionError), blas_threads.single_blas_thread:
        with blas_threads.single_blas_thread:
            pass
        assert library.num_threads == 1
        raise ZeroDivisionError
    assert library.num_threads == 4
