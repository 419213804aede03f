"""The three methods of the paper, each by its own 2D tests."""

import math
import tracemalloc

import numpy as np
import pytest

from rostapy import RostapyError, RostapyWarning, gallery, kreissConstant
from tests.cases import KREISS, STRICTLY_STABLE, kreiss_case
from tests.random_systems import lesser_peak, several_peaks

METHODS = ["backtracking", "restarts", "trisection"]
SOLVERS = ["dense", "deflated", "divide_and_conquer"]
STARTS = {"paper_continuous": 6 + 6j, "paper_discrete": -1 + 1j}
SMALL = [name for name in STRICTLY_STABLE if KREISS[name]["n"] <= 10 and name not in STARTS]


@pytest.fixture
def no_bracket(monkeypatch):
    monkeypatch.delattr("rostapy._kreiss.bracket.search.Bracket.close")


@pytest.mark.usefixtures("no_bracket")
@pytest.mark.parametrize("solver", ["dense", "divide_and_conquer"])
@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize("name", STARTS)
def test_the_papers_examples_are_reached_by_restarting(name, method, solver):
    A, opts, case = kreiss_case(name)
    K, _, info = kreissConstant(
        A, opts, method=method, eig_solver=solver, warm_start=STARTS[name], nargout=3
    )
    assert pytest.approx(case["K"], rel=1e-11) == K and info.certified
    minima = [entry.value for entry in info.history if entry.kind == "minimizer"]
    tests = [entry for entry in info.history if entry.kind == "test"]
    assert minima[0] < 0.99 * K and minima == sorted(minima)
    assert info.restarts == len(minima) - 1 and info.level_set_tests == len(tests)
    assert all(0 < test.gamma < 1 and test.eta > 0 for test in tests)
    assert tests[-1].outcome.startswith("no points")


@pytest.mark.usefixtures("no_bracket")
@pytest.mark.parametrize(("name", "start"), [("paper_continuous", 1), ("paper_discrete", 2)])
def test_trisection_beats_the_accuracy_in_the_paper(name, start):
    A, opts, case = kreiss_case(name)
    K, _, info = kreissConstant(A, opts, method="trisection", warm_start=start, tol=1e-7, nargout=3)
    assert pytest.approx(case["K"], rel=1e-7) == K and info.lower <= case["K"] <= info.upper
    assert all(entry.kind == "test" for entry in info.history)


@pytest.mark.filterwarnings("ignore:.*rounding errors keep")
@pytest.mark.usefixtures("no_bracket")
@pytest.mark.parametrize("solver", ["dense", "divide_and_conquer"])
@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize("name", SMALL)
def test_small_reference_cases_are_met(name, method, solver):
    A, opts, case = kreiss_case(name)
    K, _, info = kreissConstant(A, opts, method=method, eig_solver=solver, nargout=3)
    rtol = max(case["rtol"], 1e-11)
    assert pytest.approx(case["K"], rel=rtol) == K
    assert info.lower * (1 - rtol) <= case["K"] <= info.upper * (1 + rtol) < 1.0001 * K


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [1, 2, 4, 5, 8, 9, 10, 14, 15, 17, 21, 22, 23])
def test_random_matrices_agree_with_bracket_from_a_lesser_peak(seed, method):
    A, discrete = several_peaks(seed)
    expected = kreissConstant(A, discrete_time=discrete)
    start = lesser_peak(A, discrete, expected)
    K, _, info = kreissConstant(
        A, discrete_time=discrete, method=method, warm_start=start, nargout=3
    )
    assert pytest.approx(expected, rel=1e-8 if method == "trisection" else 1e-11) == K
    assert info.lower * (1 - 1e-13) <= expected <= info.upper
    assert start is None or method == "trisection" or info.restarts > 0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("method", "orientation"),
    [("backtracking", o) for o in ("horizontal", "vertical", 0.7, -1.2)]
    + [(m, o) for m in METHODS[1:] for o in ("horizontal", "vertical")],
)
def test_every_orientation_and_solver_leaves_the_lesser_peak(method, orientation, solver):
    A = np.kron(np.diag([1, 0]), gallery.jordan(2, -1, 10))
    A = A + np.kron(np.diag([0, 1]), gallery.jordan(2, -0.1 + 9j, 1.01))
    K = kreissConstant(A, method=method, orientation=orientation, eig_solver=solver, warm_start=1)
    assert pytest.approx(10.1 / 4 + 1 / 10.1, rel=1e-8) == K


@pytest.mark.parametrize("method", METHODS)
def test_a_ring_of_maximizers_is_found_from_a_lesser_peak(method):
    A = np.zeros((4, 4))
    A[:2, :2], A[2, 3] = [[0.99, 0.06], [0, 0.99]], 6.1
    K = kreissConstant(A, discrete_time=True, method=method, warm_start=1.01)
    assert pytest.approx(6.1 / 4 + 1 / 6.1, rel=1e-8) == K


@pytest.mark.parametrize("method", METHODS)
def test_special_values_and_a_start_above_one_are_handled(method):
    assert kreissConstant([[-1, 1], [0, -1]], method=method) == 1
    assert kreissConstant([[2, 1], [0, -1]], method=method) == math.inf
    K = kreissConstant(gallery.jordan(), method=method, warm_start=0.01 + 500j)
    assert pytest.approx(2.6, rel=1e-8) == K


@pytest.mark.parametrize(
    ("A", "options", "words"),
    [
        ([[0, 3], [0, -1]], {}, "boundary.*bracket"),
        (gallery.jordan(41, -1, 1.2), {}, "bracket.*max_dense_order"),
        (gallery.jordan(5), {"max_dense_order": 4, "eig_solver": "deflated"}, "order 100"),
        (gallery.jordan(), {"orientation": 0.5}, "only fixed-distance"),
    ],
)
def test_input_outside_the_assumptions_is_refused_with_the_reason(A, options, words):
    with pytest.raises(RostapyError, match=words):
        kreissConstant(A, method="restarts", **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_on_the_tests_leaves_true_bounds(method):
    A, opts, case = kreiss_case("paper_continuous")
    with pytest.warns(RostapyWarning, match="maxit"):
        info = kreissConstant(A, opts, method=method, warm_start=6 + 6j, maxit=1, nargout=3)[2]
    assert info.level_set_tests == 1 and info.lower <= case["K"] <= info.upper


@pytest.mark.parametrize("method", METHODS)
def test_a_failed_arnoldi_run_never_counts_as_no_eigenvalues(method, monkeypatch):
    monkeypatch.setattr("rostapy._levelsets.divide.dominant_eigenvalues", lambda *_: iter(()))
    with pytest.warns(RostapyWarning, match="not certified"):
        info = kreissConstant(
            gallery.jordan(), method=method, eig_solver="divide_and_conquer", nargout=3
        )[2]
    assert info.upper > 2.6 * 1.01 and "eigensolver failed" in info.history[-1].outcome


def test_a_failed_arnoldi_run_is_retried(monkeypatch):
    from rostapy._levelsets import divide

    real = divide.dominant_eigenvalues
    monkeypatch.setattr(divide, "dominant_eigenvalues", lambda *a: real(*a) if a[2] else iter(()))
    options = {"method": "restarts", "eig_solver": "divide_and_conquer"}
    assert kreissConstant(gallery.jordan(), options, nargout=3)[2].certified


def test_a_spectrum_that_lacks_the_known_minimizer_is_not_trusted(monkeypatch):
    monkeypatch.setattr("rostapy._levelsets.dense.by_qz", lambda X, Y: np.array([-1.0 + 0j]))
    with pytest.warns(RostapyWarning, match="not certified"):
        info = kreissConstant(gallery.jordan(), method="restarts", nargout=3)[2]
    assert info.history[1].outcome.startswith("not trusted")


def test_divide_and_conquer_forms_no_matrix_of_order_four_n_squared():
    A = gallery.randomNonnormal(24)
    tracemalloc.start()
    try:
        K = kreissConstant(A, method="restarts", eig_solver="divide_and_conquer")
        assert tracemalloc.get_traced_memory()[1] < 8 * (4 * 24**2) ** 2 / 3
    finally:
        tracemalloc.stop()
    assert pytest.approx(kreissConstant(A), rel=1e-11) == K
