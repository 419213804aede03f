"""The reference's stabilityRadius alone, against closed forms and the definition."""

import math

import numpy as np
import pytest
import scipy.linalg

import rostapy
from tests.crossvalidation.shared import SMALLEST, ports, small

EMPTY = np.zeros((0, 0))


@pytest.fixture
def solve(run_m):
    def run(*matrices, **opts):
        arrays = [np.atleast_2d(each) * 1.0 for each in matrices]
        return run_m("stabilityRadius", *arrays, {"tol": 1e-8, **opts}, count=3)

    return run


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_a_resonance_has_its_closed_form_in_any_unit_of_time(solve, unit):
    A, B = unit * np.array([[0, 1], [-1, -0.2]]), [[0], [unit]]
    radius, frequency, info = solve(A, B, [1, 0], 0, EMPTY)
    assert radius == pytest.approx(0.2 * math.sqrt(0.99), rel=1e-13)
    assert frequency / unit == pytest.approx(math.sqrt(0.98), rel=1e-7)  # a flat peak
    assert info.certified
    assert info.lower < radius == info.upper


@pytest.mark.parametrize("discrete_time", [False, True])
def test_a_peak_that_no_start_climbs_is_found_by_the_level_sets(solve, discrete_time):
    # One channel peaks at 1, at frequency 0. The other, 1.01 * 1100 s / ((s + 100)(s + 1000)),
    # peaks at 1.01 between its two real poles.
    A = scipy.linalg.block_diag(-1, [[0, 1], [-1e5, -1100]])
    B, C, D = (
        np.array([[1, 0], [0, 0], [0, 1]]),
        np.array([[1, 0, 0], [0, 0, 1111]]),
        np.zeros((2, 2)),
    )
    peak = math.sqrt(1e5)
    if discrete_time:  # s = (z - 1) / (z + 1)
        R = np.linalg.inv(np.eye(3) - A)
        A, B, C, D, peak = 2 * R - np.eye(3), 2 * R @ B, C @ R, C @ R @ B, 2 * math.atan(peak)
    system = A, B, C, D, EMPTY
    radius, frequency, info = solve(*system, discrete_time=discrete_time)
    assert (radius, frequency) == (pytest.approx(1 / 1.01, rel=1e-10), pytest.approx(peak))
    assert info.certified
    radius, _, info = solve(*system, discrete_time=discrete_time, maxit=0.0)
    assert radius == pytest.approx(1)
    assert (info.halt_status, info.lower, info.certified) == (3, 0, False)


@pytest.mark.parametrize("name", SMALLEST)
def test_the_perturbation_puts_an_eigenvalue_at_the_frequency(solve, name):
    (A, discrete_time), (B, C) = small(name), ports(3)
    D, E = np.array([[0.3, -0.2], [0.1, 0.5]]), np.eye(3) + 0.2 * np.tri(3)
    radius, frequency, info = solve(E @ A, B, C, D, E, discrete_time=discrete_time)
    Delta = np.reshape(info.Delta, (2, 2))
    assert np.linalg.norm(Delta, 2) == pytest.approx(radius, rel=1e-13)
    closed = E @ A + B @ Delta @ np.linalg.solve(np.eye(2) - D @ Delta, C)
    z = np.exp(1j * frequency) if discrete_time else 1j * frequency
    assert abs(scipy.linalg.eigvals(closed, E) - z).min() < 1e-10


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (([[1, 0], [0, -1]], [[0], [1]], [0, 1], 0, EMPTY), (0, 0, -1)),
        (([[0, 2], [-2, 0]],), (0, 2, -1)),
        ((-1, 1, -1, 2, EMPTY), (0.5, math.inf, 1)),
        ((-1, 0, 1, 0, EMPTY), (math.inf, 0, 1)),
    ],
)
def test_special_values(solve, system, expected):
    radius, frequency, info = solve(*system)
    assert (radius, frequency, info.halt_status) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("system", "reason"),
    [((-1, 1), "call it with"), ((-1, 1, 1, 0, 0), "singular"), ((-1, 1, 1, [1, 2], 1), "D is 1")],
)
def test_bad_input_is_refused(solve, system, reason):
    with pytest.raises(rostapy.RostapyError, match=reason):
        solve(*system)
