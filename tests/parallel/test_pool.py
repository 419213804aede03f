"""One map over threads and over a user's executor."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from rostapy import RostapyError
from rostapy._parallel.pool import Pool

PATIENCE = 60  # seconds after which a test fails, in place of hanging


@pytest.fixture(params=["caller", "threads", "executor"])
def pool(request):
    with ThreadPoolExecutor(2) as executor:
        arguments = {"caller": (), "threads": (3,), "executor": (None, executor)}[request.param]
        with Pool(*arguments) as pool:
            yield pool


class Stalled:
    """An executor that finishes only its first job."""

    def __init__(self):
        self.calls, self.futures = [], []

    def submit(self, function, *arguments):
        self.calls.append(arguments)
        self.futures.append(Future())
        if len(self.futures) == 1:
            self.futures[0].set_result(function(*arguments))
        return self.futures[-1]


def test_results_come_in_order_and_the_shared_argument_comes_first(pool):
    for count in range(20):
        assert list(pool.map(pow, range(count), 2)) == [2**k for k in range(count)]


def test_an_error_is_raised_in_its_turn_and_leaves_the_pool_usable(pool):
    results = pool.map(divmod, [1, 0, 2], 6)
    assert next(results) == (6, 0)
    with pytest.raises(ZeroDivisionError):
        next(results)
    assert list(pool.map(abs, [-1, -2])) == [1, 2]


def test_a_failed_job_of_a_stream_stops_no_other(pool):
    done = dict(pool.as_finished(divmod, enumerate(range(30)), 6))
    assert isinstance(done.pop(0).exception(), ZeroDivisionError)
    assert {k: each.result() for k, each in done.items()} == {k: divmod(6, k) for k in range(1, 30)}


def test_the_caller_and_the_same_threads_serve_every_map_and_end_with_the_block():
    def meet(barrier, _):
        barrier.wait(PATIENCE)
        return threading.current_thread()

    with Pool(3) as pool:
        seen = {each for _ in range(50) for each in pool.map(meet, range(3), threading.Barrier(3))}
    assert len(seen) == 3
    assert [each for each in seen if each.is_alive()] == [threading.current_thread()]


def test_closing_a_map_cancels_the_jobs_that_have_not_begun():
    pool, done = Pool(), []
    results = pool.map(done.append, range(5))
    next(results)
    results.close()
    assert (list(pool.map(abs, [-1])), done) == ([1], [0])


def test_equal_jobs_differ_for_an_executor_and_ctrl_c_in_a_wait_cancels_them(monkeypatch):
    def interrupted(futures, timeout, when):
        assert 0 < timeout <= 1
        raise KeyboardInterrupt

    monkeypatch.setattr("rostapy._parallel.pool.wait", interrupted)
    executor = Stalled()
    with pytest.raises(KeyboardInterrupt), Pool(executor=executor) as pool:
        list(pool.map(abs, [1, 1, 1]))
    assert len(set(executor.calls)) == 3
    assert [each.cancelled() for each in executor.futures] == [False, True, True]


def test_an_executor_that_was_shut_down_is_refused():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(RostapyError, match="takes no work"):
        next(Pool(executor=executor).map(abs, [1]))
