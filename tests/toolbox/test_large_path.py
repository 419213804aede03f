"""The sparse path as a user meets it: its choice, its limits, solvers, workers and stops."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

from rostapy import RostapyError, RostapyWarning, kreissConstant
from rostapy._toolbox import large_path
from rostapy._toolbox.kreiss_constant import KREISS, solve_any, unpack
from tests.descriptor_systems import JORDAN
from tests.known_peaks import encloses, jordan
from tests.planted import planted

LOOPBACK = "127.0.0.1"
ORDER, K = 60, 4.0
A = planted(jordan(K, 0.05, 2.0, False), False, n=ORDER)[0]
FORCED = {"max_order": 1, "tol": 1e-3}


class OneStore:
    """A shifted solver that keeps one set of factors and one array for its results."""

    def __init__(self, matrix, before=lambda: None):
        self.matrix, self.before = scipy.sparse.csc_array(matrix), before
        self.result = np.empty(matrix.shape[0], complex)

    def __call__(self, z):
        self.before()
        one = scipy.sparse.identity(len(self.result))
        self.factors = scipy.sparse.linalg.splu(scipy.sparse.csc_matrix(z * one - self.matrix))
        return (lambda b: self.solve(b, "N")), (lambda b: self.solve(b, "H"))

    def solve(self, b, how):
        self.result[:], b[:] = self.factors.solve(b, how), np.nan
        return self.result


def bits(matrix=A, **options):
    value, z, info = kreissConstant(matrix, FORCED, nargout=3, **options)
    assert info.certified
    return value, z, info.lower, info.upper, info.response.tobytes(), repr(info.history)


@pytest.fixture(scope="module")
def serial():
    return bits(workers=1)


@pytest.fixture
def paths(monkeypatch):
    """The paths that calls take, in order."""
    taken, sparse, dense = [], large_path._by_sparse_path, large_path.by_cheaper_path

    def by_sparse(*given):
        taken.append("sparse")
        return sparse(*given)

    def by_cheaper(table, matrix, settings, solve, **options):
        return dense(
            table, matrix, settings, lambda s: taken.append("dense") or solve(s), **options
        )

    monkeypatch.setattr(large_path, "_by_sparse_path", by_sparse)
    monkeypatch.setattr("rostapy._toolbox.kreiss_constant.by_cheaper_path", by_cheaper)
    return taken


def test_the_path_follows_the_order_and_the_storage(paths):
    large = scipy.sparse.block_diag([JORDAN, -scipy.sparse.identity(2000)])
    assert [kreissConstant(M, tol=1e-3) for M in (large, A, A.toarray())] == pytest.approx(
        [2.6, K, K]
    )
    assert paths == ["sparse", "dense", "dense"]


@pytest.mark.parametrize("reason", ["too dear", "budget spent", "singular E", "option"])
def test_the_dense_path_takes_over(paths, monkeypatch, reason):
    monkeypatch.setattr(large_path, "LEAST_SPARSE_ORDER", 2)
    if reason != "too dear":
        monkeypatch.setattr(large_path, "FEWEST_POINTS", 0)
    matrix, options, expected = A, {"method": "bracket"} if reason == "option" else {}, K
    if reason == "singular E":  # with no row of zeros; the third state is zero
        P, expected = np.array([[1.0, 0, 1], [0, 1, 1], [1, 1, 1]]), 2.6
        matrix = scipy.sparse.csc_array(P) @ scipy.sparse.block_diag([JORDAN, [[1]]])
        options = {"E": scipy.sparse.csc_array(P * [1, 1, 0])}
    info = kreissConstant(matrix, options, tol=1e-3, nargout=3)[2]
    assert info.certified and encloses(info, expected)
    assert paths == ["sparse"] * (reason != "option") + ["dense"]


def test_the_order_limit_is_named_and_can_be_lifted():
    with pytest.raises(RostapyError, match="raise the option max_sparse_order"):
        kreissConstant(A, FORCED, max_sparse_order=ORDER - 1)
    assert kreissConstant(A, FORCED, max_sparse_order=ORDER) == pytest.approx(K)


@pytest.mark.parametrize(
    "option",
    [{"method": "bracket"}, {"norm": 1}, {"precision": 100}, {"verify": True}, {"plotting": True}],
)
def test_options_of_the_dense_path_are_refused_by_name(option):
    for matrix, more in ((A, FORCED), (OneStore(A), {"order": ORDER})):
        with pytest.raises(RostapyError, match=f"{next(iter(option))}.* needs the dense path"):
            kreissConstant(matrix, more, **option)


def test_a_solver_may_reuse_its_storage():
    info = kreissConstant(OneStore(A), order=ORDER, tol=1e-6, workers=2, nargout=3)[2]
    assert info.certified and encloses(info, K)


def test_a_solver_shows_an_unstable_mode():
    solver = OneStore(planted([[1e-4 - 2j]], False, n=ORDER)[0])
    assert kreissConstant(solver, order=ORDER, nargout=2) == pytest.approx((np.inf, 1e-4 - 2j))


def test_threads_take_turns_with_a_solver_also_beside_modes_near_the_boundary():
    matrix = np.array([[-1e-7, 3], [0, -1]])
    solver = OneStore(matrix, lambda: time.sleep(1e-4))  # which lets another thread run
    with ThreadPoolExecutor(2) as executor:
        assert bits(solver, order=2, executor=executor) == bits(solver, order=2)


def test_threads_and_processes_give_the_serial_bits(serial):
    assert bits(workers=2) == serial
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert bits(executor=executor) == serial


def test_a_cluster_that_loses_a_worker_gives_the_serial_bits(serial, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host=LOOPBACK,
            dashboard_address=None,
            # Even with no dashboard the scheduler serves HTTP, by default on a fixed port.
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):

        def close_one_midway(level, bar, run, event):
            if event.kind == "round" and run.iters == 4:
                busiest = max(cluster.workers.values(), key=lambda w: w.state.executed_count)
                assert busiest.state.executed_count
                cluster.sync(busiest.close)

        monkeypatch.setattr("rostapy._toolbox.monitor._show", close_one_midway)
        assert bits(executor=client.get_executor()) == serial
        assert len(client.nthreads()) == 1


@pytest.mark.parametrize("stop", ["interrupted", "max_time"])
@pytest.mark.parametrize("share", [0.0, 0.3, 0.95])
def test_a_stop_returns_the_bounds_so_far(monkeypatch, stop, share):
    calls, options = [], {"order": 2, "tol": 1e-3, "max_time": 1e6}
    matrix = jordan(K, 1.0, 0.5, False)
    kreissConstant(OneStore(matrix, lambda: calls.append(0)), options)
    left = iter(range(int(share * len(calls)), -len(calls), -1))

    def count_down():
        if next(left) == 0:
            if stop == "interrupted":
                raise KeyboardInterrupt
            monkeypatch.setattr("rostapy._search.run.Run.time_left", -1.0)

    given = unpack(KREISS, OneStore(matrix, count_down), options, {})
    with pytest.warns(RostapyWarning, match=stop):
        info = solve_any(*given, catches_interrupt=True)[2]  # as the command line calls it
    assert encloses(info, K) and not info.certified
    assert share < 0.9 or info.lower == pytest.approx(K)
