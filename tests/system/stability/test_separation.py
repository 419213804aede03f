"""The few points that stand for a whole line, against a fine grid."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from rostapy._linalg.schur import Schur
from rostapy._system.geometry import geometry_of
from rostapy._system.stability.separation import sample_places, separates
from tests.random_systems import QUICK, SEEDS, gaussian, point


def triangular(seed, n, discrete):
    rng = np.random.default_rng(seed)
    depths = 10 ** rng.uniform(-3, -0.1, n) * rng.choice([-1, -1, 1], n)
    values = point(depths, rng.uniform(-3, 3, n) * rng.choice([0.01, 1]), discrete)
    return np.diag(values) + np.triu(gaussian(rng, (n, n), True), 1) * rng.choice([0.003, 0.1]) / n


def highest(T, y, discrete):
    R = np.linalg.inv(point(0, y, discrete)[:, None, None] * np.eye(len(T)) - T)
    return np.linalg.norm(R, 2, axis=(1, 2)).max()


def fine_grid(T, discrete):
    t, y = geometry_of(discrete).coordinates(T.diagonal())
    return np.append(y + t * np.linspace(-4, 4, 17)[:, None], np.linspace(-3.2, 3.2, 200))


@QUICK
@given(SEEDS, st.integers(1, 8), st.booleans())
def test_the_samples_see_half_of_the_maximum(seed, n, discrete):
    T = triangular(seed, n, discrete)
    places = sample_places(T.diagonal(), geometry_of(discrete), 0.0)
    assert highest(T, places, discrete) >= highest(T, fine_grid(T, discrete), discrete) / 2


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("n", [3, 30])
def test_a_line_separates_until_the_perturbation_can_reach_it(n, discrete):
    T = triangular(n, n, discrete)
    distance = 1 / highest(T, fine_grid(T, discrete), discrete)
    assert separates(Schur(T, np.eye(len(T)), None), geometry_of(discrete), 0.0, distance / 100)
    assert not separates(Schur(T, np.eye(len(T)), None), geometry_of(discrete), 0.0, distance)


def test_eigenvalues_far_from_the_line_do_not_make_a_nonnormal_matrix_safe():
    T = scipy.linalg.toeplitz(-np.eye(40)[0], [-1, 3, *[0] * 38]).astype(complex)
    assert not separates(Schur(T, np.eye(len(T)), None), geometry_of(False), 0.0, 1e-15)
