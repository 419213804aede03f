"""Sweeps in the calling process, on local workers and on the standard library's executors."""

import concurrent.futures
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import psutil
import pytest
import scipy.io
import scipy.sparse

import rostapy
from rostapy import (
    RostapyError,
    RostapyWarning,
    gallery,
    kreissConstant,
    kreissConstantOptions,
    kreissConstantSweep,
    kreissConstantSweepOptions,
)
from rostapy._parallel import processes
from rostapy._toolbox import kreiss_sweep
from tests.in_full import in_full

COUPLINGS = np.linspace(3, 12, 7)
EXPECTED = COUPLINGS / 4 + 1 / COUPLINGS
JORDANS = [np.array([[-1, b], [0, -1]]) for b in COUPLINGS]
CELLS = np.empty((1, len(JORDANS)), object)
CELLS[0, :] = JORDANS


def refilled():
    A = -np.eye(2)
    for A[0, 1] in COUPLINGS:
        yield A


@pytest.fixture
def started(monkeypatch):
    """The worker processes that are started."""
    children, start = [], subprocess.Popen

    def spy(*args, **kwargs):
        children.append(start(*args, **kwargs))
        return children[-1]

    monkeypatch.setattr(subprocess, "Popen", spy)
    return children


@pytest.fixture
def delivered(monkeypatch):
    """Starts workers at once, and lists the results that come back from them."""
    results, load = [], pickle.load

    def spy(pipe):
        if (result := load(pipe)) is not None:
            results.append(result)
        return result

    monkeypatch.setattr(kreiss_sweep, "LONG_ORDER", 0)
    monkeypatch.setattr(processes.pickle, "load", spy)
    return results


def until(is_done, matrices, kept):
    """Repeat the matrices until the workers have done their part, however slowly they start."""
    deadline = time.monotonic() + 60
    while not is_done():
        assert time.monotonic() < deadline
        for A in matrices:
            kept.append(A)
            yield A


@pytest.mark.parametrize(
    "make",
    [
        lambda: JORDANS,
        lambda: iter(JORDANS),
        lambda: np.array(JORDANS),
        lambda: [scipy.sparse.csr_array(A) for A in JORDANS],
        lambda: [A.tolist() for A in JORDANS],
        lambda: CELLS,
        refilled,
    ],
)
def test_any_iterable_gives_its_values_in_order(make, capfd):
    np.testing.assert_allclose(kreissConstantSweep(make()), EXPECTED, rtol=1e-13)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("empty", [[], iter(()), np.zeros((0, 3, 3)), np.zeros((0, 0))])
def test_no_matrices_give_empty_results(empty):
    K, z, info = kreissConstantSweep(empty, nargout=3)
    assert (K.shape, K.dtype, z.shape, z.dtype, info) == ((0,), float, (0,), complex, [])


def test_each_result_is_that_of_kreiss_constant_with_the_same_options():
    matrices = [gallery.randomNonnormal(4, True, seed) for seed in range(3)]
    opts = kreissConstantOptions(discrete_time=1, E=1.5 * np.eye(4), weight=np.diag([1, 9, 2, 50]))
    for A, K, z, info in zip(
        matrices, *kreissConstantSweep(matrices, opts, nargout=3), strict=True
    ):
        alone = kreissConstant(A, opts, nargout=3)
        assert in_full((float(K), complex(z), {name: info[name] for name in alone[2]})) == in_full(
            alone
        )
    assert kreissConstantSweepOptions() == kreissConstantOptions()


@pytest.mark.parametrize(
    ("matrices", "cure"),
    [
        (np.eye(3), "kreissConstant"),
        (scipy.sparse.identity(3), "kreissConstant"),
        (np.zeros((3, 3, 5)), "moveaxis"),
        (np.zeros((2, 2, 3, 3)), "reshape"),
        ("A.mat", "iterable"),
        ({"A": np.eye(2)}, "iterable"),
        (None, "iterable"),
    ],
)
def test_what_is_no_collection_of_matrices_is_refused(matrices, cure):
    with pytest.raises(RostapyError, match=cure) as caught:
        kreissConstantSweep(matrices)
    assert caught.value.identifier == "rostapy:kreissConstantSweep:notMatrices"


@pytest.mark.parametrize(
    "options",
    [
        {"tol": -1},
        {"discrete": True},
        {"warm_start": -1},
        {"E": np.ones((2, 3))},
        {"E": np.ones((2, 2)), "weight": [1, -1]},
        {"weight": -np.eye(2)},
        {"E": np.eye(2), "weight": np.eye(3)},
        {"nargout": 4},
    ],
)
def test_bad_option_is_refused_before_a_matrix_is_read(options):
    matrices = iter(JORDANS)
    with pytest.raises(RostapyError):
        kreissConstantSweep(matrices, **options)
    assert next(matrices) is JORDANS[0]


def test_bad_matrices_give_nan_and_the_rest_are_kept(tmp_path):
    matrices = [JORDANS[0], np.ones((2, 3)), [[np.nan]], "A", -np.eye(3), JORDANS[1]]
    with pytest.warns(RostapyWarning, match=r"4 of 6 .* index 1, 2, 3, 4") as given:
        K, z, info = kreissConstantSweep(matrices, E=np.eye(2), nargout=3)
    assert [each.filename for each in given] == [__file__]
    np.testing.assert_allclose(K[[0, 5]], EXPECTED[:2])
    assert np.isnan(K[1:5]).all() and np.isnan(z[1:5]).all()
    assert [each.identifier for each in info[1:5]] == [
        f"rostapy:kreissConstantSweep:{cause}"
        for cause in ("notSquare", "notFinite", "notNumeric", "sizeMismatch")
    ]
    assert [each.halt_status for each in info] == [1, 0, 0, 0, 0, 1]
    assert all(list(each) == list(info[0]) for each in info)
    scipy.io.savemat(tmp_path / "sweep.mat", {"info": info})
    saved = scipy.io.loadmat(tmp_path / "sweep.mat", simplify_cells=True)["info"]
    assert "2x3" in saved[1]["error"]


@pytest.mark.parametrize("threads", [0, 4])
def test_warnings_stay_with_their_matrix_and_are_summed_up_once(threads):
    matrices = [[[0.5]], JORDANS[0]] * 20
    with concurrent.futures.ThreadPoolExecutor(threads or 1) as pool:
        with pytest.warns(RostapyWarning, match="20 of 40") as given:
            state = warnings.filters[:], warnings.showwarning
            info = kreissConstantSweep(matrices, executor=pool if threads else None, nargout=3)[2]
            assert (warnings.filters, warnings.showwarning) == state
        assert pool.submit(abs, -1).result() == 1
    assert len(given) == 1
    assert ["discrete_time=True" in each.warning for each in info] == [True, False] * 20


@pytest.mark.parametrize("threads", [0, 2])
def test_input_is_read_only_a_little_ahead(threads, monkeypatch):
    solved, ahead, solve = [], [], kreiss_sweep._solve_one
    monkeypatch.setattr(kreiss_sweep, "_solve_one", lambda *job: solved.append(0) or solve(*job))

    def matrices():
        for count in range(60):
            ahead.append(count - len(solved))
            yield JORDANS[0]

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        options = {"executor": pool} if threads else {"workers": 1}
        assert len(kreissConstantSweep(matrices(), options)) == 60
    assert max(ahead) <= 8


def test_progress_and_printing_count_every_matrix(capsys):
    kreissConstantSweep(JORDANS, progress=True, print_level=1)
    shown = capsys.readouterr()
    assert "7/7" in shown.err
    assert shown.out.count("converged") == 7


def test_one_worker_or_one_matrix_starts_no_process(started, delivered):
    kreissConstantSweep(JORDANS, workers=1)
    kreissConstantSweep(JORDANS[:1], workers=4)
    assert not started


def test_sweep_too_short_to_pay_for_a_process_starts_none(started, monkeypatch):
    ticks = iter(np.arange(0, 1, 0.005))
    monkeypatch.setattr(processes.time, "perf_counter", lambda: next(ticks))
    kreissConstantSweep(JORDANS, workers=4)
    assert not started


def test_local_workers_give_the_serial_bits_and_leave_nothing_behind(started, delivered):
    matrices = [
        gallery.randomNonnormal(30),
        gallery.orrSommerfeld(30),
        [[0.5]],
        gallery.companion(),
    ]
    before = set(threading.enumerate()), dict(os.environ), psutil.Process().children()
    kept = []
    with pytest.warns(RostapyWarning, match="discrete_time=True"):
        stream = until(lambda: len(delivered) >= 12, matrices, kept)
        K, z, info = kreissConstantSweep(stream, workers=3, nargout=3)
        serial = kreissConstantSweep(matrices, workers=1, nargout=3)
    rounds = len(kept) // len(matrices)
    assert K.tobytes() == serial[0].tobytes() * rounds
    assert z.tobytes() == serial[1].tobytes() * rounds
    assert in_full(info) == in_full(serial[2] * rounds)
    assert len(started) == 2
    assert set(threading.enumerate()) <= before[0]
    assert (dict(os.environ), psutil.Process().children()) == before[1:]


def test_sweep_survives_the_loss_of_a_local_worker(started, delivered):
    def matrices():
        yield from until(lambda: delivered, JORDANS, [])
        started[0].kill()
        yield from JORDANS * 10

    with pytest.warns(RostapyWarning, match="1 of 1 worker processes failed"):
        K = kreissConstantSweep(matrices(), workers=2)
    np.testing.assert_allclose(K, np.resize(EXPECTED, len(K)), rtol=1e-13)


def test_caller_does_the_work_if_no_process_can_start(delivered, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.warns(RostapyWarning, match="worker processes failed"):
        np.testing.assert_allclose(kreissConstantSweep(JORDANS, workers=2), EXPECTED)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_error_of_the_iterable_passes_through_and_ends_the_workers(error, started, delivered):
    def matrices():
        yield from until(lambda: started, JORDANS, [])
        raise error

    with pytest.raises(error):
        kreissConstantSweep(matrices(), workers=2)
    assert started[0].returncode is not None


SCRIPT = """
import multiprocessing, os, pickle, time, rostapy
print("once")
multiprocessing.current_process().daemon = True  # multiprocessing now refuses to have children
vars(os).pop("fork", None)
delivered, load = [], pickle.load
pickle.load = lambda pipe: delivered.append(load(pipe)) or delivered[-1]
def matrices():
    while len(delivered) < 3:
        yield [[-1, 4], [0, -1]]
print(*set(rostapy.kreissConstantSweep(matrices(), workers=2).round(12).tolist()))
"""


@pytest.mark.parametrize("source", ["script.py", "-"])
def test_workers_serve_an_unguarded_daemonic_script_without_fork(source, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, source],
        input=SCRIPT,
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(rostapy.__file__).parents[1])},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.stdout.split(), done.stderr) == (["once", "1.25"], "")


def test_process_pool_serves_a_sweep_and_the_lines_of_one_matrix(monkeypatch):
    A = gallery.randomNonnormal(30)
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        jobs, submit = [], pool.submit
        monkeypatch.setattr(pool, "submit", lambda *job: jobs.append(job) or submit(*job))
        spread = kreissConstant(A, executor=pool, nargout=3)
        assert jobs
        swept = kreissConstantSweep([A, A], executor=pool)
    assert in_full(spread) == in_full(kreissConstant(A, workers=1, nargout=3))
    assert swept.tolist() == [spread[0]] * 2


def test_results_are_kept_when_the_executor_stops_midway():
    pool = concurrent.futures.ThreadPoolExecutor(1)

    def matrices():
        yield from JORDANS[:3]
        pool.shutdown()
        yield JORDANS[3]

    with pytest.warns(RostapyWarning, match="1 of 4 .* shutdown"):
        K = kreissConstantSweep(matrices(), executor=pool)
    np.testing.assert_allclose(K, [*EXPECTED[:3], np.nan])
    with pytest.raises(RostapyError, match="takes no work"):
        kreissConstantSweep(JORDANS, executor=pool)
