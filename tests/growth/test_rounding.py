"""Peaks that squaring in double precision cannot follow, and plateaus, against exact values."""

import math

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.signal

from rostapy import RostapyWarning, gallery, transientGrowth
from rostapy._growth import peak as peak_module
from tests.toolbox.test_transient_growth import certified, jordan_peak, rotated


@pytest.fixture(autouse=True)
def _eighty_digits():
    with mpmath.workdps(80):
        yield


def exact(A):
    return mpmath.matrix(np.asarray(A).tolist())


def two_norm(M):
    return np.linalg.norm(np.array(M.tolist(), complex), 2)


def highest_power(M, steps):
    X, norms = M**0, []
    for _ in range(steps):
        norms.append(two_norm(X))
        X = M * X
    return max(norms), int(np.argmax(norms))


def highest_exponential(M, end):
    """The best of forty even times, improved by a local search."""
    h = end / 40
    k = highest_power(mpmath.expm(M * h), 40)[1]
    found = scipy.optimize.minimize_scalar(
        lambda s: -two_norm(mpmath.expm(M * (s * h))), bracket=(k - 1, k, k + 1), tol=1e-7
    )
    return -found.fun


def butterworth(order, cutoff, analog=False):
    return scipy.linalg.companion(scipy.signal.butter(order, cutoff, analog=analog)[1])


def assert_holds(info, right):
    assert info.lower * (1 - 1e-14) <= right <= info.upper * (1 + 1e-14)


@pytest.mark.parametrize(
    "A",
    [
        butterworth(8, 0.01),
        butterworth(6, 0.02).T,
        1j * butterworth(7, 0.98),
        rotated(gallery.jordan(7, 0.5, 8)),
        rotated(gallery.jordan(7, 0.5, 30)),
    ],
)
def test_powers_are_followed_across_a_high_peak(A):
    right, when = highest_power(exact(A), 300)
    peak, k, info = certified(A, discrete_time=True)
    assert (peak, k) == (pytest.approx(right, rel=1e-9), when)
    assert_holds(info, right)


@pytest.mark.parametrize("seed", range(6))
def test_seeded_filters_have_the_peak_of_their_exact_powers(seed):
    rng = np.random.default_rng(seed)
    order, cutoff = rng.integers(3, 8), rng.uniform(0.03, 0.2)
    A = scipy.linalg.companion(scipy.signal.cheby1(order, 1, cutoff)[1])
    assert_holds(certified(A, discrete_time=True)[2], highest_power(exact(A), 200)[0])


@pytest.mark.parametrize(
    ("A", "end"),
    [
        (100 * (butterworth(6, 0.01) - np.eye(6)), 4),
        (rotated(gallery.jordan(4, -1, 1e3)), 10),
        (butterworth(5, 0.01, analog=True), 1500),
    ],
)
def test_an_exponential_is_followed_across_a_high_peak(A, end):
    assert_holds(certified(A)[2], highest_exponential(exact(A), end))


@pytest.mark.parametrize("phase", [1, 1j])
def test_the_rounding_in_E_and_the_weight_is_removed(phase):
    E, W = rotated(np.diag([1, 1e-4, 1e-9])), rotated(np.diag([1e-10, 1, 1e-3]))
    A, W = phase * E @ gallery.jordan(3, 0.6, 2), (W + W.T) / 2
    F = mpmath.cholesky(exact(W)).T
    right = highest_power(F * exact(E) ** -1 * exact(A) * F**-1, 40)[0]
    assert_holds(certified(A, E=E, weight=W, discrete_time=True)[2], right)


@pytest.fixture
def _every_order_is_large(monkeypatch):
    monkeypatch.setattr(peak_module, "LARGEST_PRECISE", 0)
    monkeypatch.setattr(peak_module, "LARGEST_PRECISE_IF_USELESS", 0)


@pytest.mark.usefixtures("_every_order_is_large")
def test_a_large_continuous_filter_is_stepped_to_its_peak():
    A = 100 * (butterworth(6, 0.01) - np.eye(6))
    with pytest.warns(RostapyWarning, match="rounding"):
        peak, _, info = transientGrowth(A, nargout=3)
    right = highest_exponential(exact(A), 4)
    assert peak == pytest.approx(right, rel=1e-2)
    assert_holds(info, right)


@pytest.mark.usefixtures("_every_order_is_large")
def test_a_large_filter_is_stepped_to_its_peak():
    A = butterworth(8, 0.01)
    with pytest.warns(RostapyWarning, match="rounding"):
        peak, _, info = transientGrowth(A, discrete_time=True, nargout=3)
    right = highest_power(exact(A), 300)[0]
    assert peak == pytest.approx(right, rel=1e-3)
    assert_holds(info, right)


def test_a_large_full_matrix_is_squared_in_its_schur_form():
    A = rotated(scipy.linalg.block_diag(gallery.jordan(5, -1, 20), -np.eye(65)))
    peak, _, _ = certified(A, tol=1e-7)
    assert peak == pytest.approx(highest_exponential(exact(gallery.jordan(5, -1, 20)), 9), rel=1e-7)


@pytest.mark.parametrize("masses", [2, 10])
def test_free_masses_approach_the_norm_of_their_projector(masses):
    """The centre of mass obeys [0 1; 0 -1], and is orthogonal to the other modes."""
    eye = np.eye(masses)
    D = np.diff(eye, axis=0)
    peak, t, info = certified(np.block([[0 * eye, eye], [-D.T @ D / 4, -eye]]))
    assert (peak, t) == (pytest.approx(math.sqrt(2), rel=1e-12), math.inf)
    assert_holds(info, math.sqrt(2))


@pytest.mark.parametrize("slow", [1e-3, 1e-9, 1e-20])
def test_a_bump_that_barely_rises_above_a_plateau_is_found(slow):
    right = jordan_peak(10)[0]
    plateau = [[-1e-40, math.sqrt((right * (1 - 1e-7)) ** 2 - 1)], [0, -1]]
    A = scipy.linalg.block_diag(plateau, slow * gallery.jordan(2, -1, 10))
    peak, t, _ = certified(A)
    assert peak == pytest.approx(right, rel=1e-8)
    assert t * slow == pytest.approx(jordan_peak(10)[1], rel=1e-3)
