"""Invariances of K, and the theorems that bound it, on seeded random matrices."""

import math

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from rostapy import kreissConstant
from tests.cases import METHODS
from tests.random_systems import QUICK, SEEDS, gain, point, stable_matrix, unitary

DOMAINS = st.booleans()
ORDERS = st.sampled_from([None, None, None, 30])  # 30 takes the Schur and Lanczos path


def same_K(A, B, discrete):
    K = kreissConstant(A, discrete_time=discrete)
    return kreissConstant(B, discrete_time=discrete) == pytest.approx(K, rel=1e-9)


@QUICK
@given(SEEDS, DOMAINS, ORDERS)
def test_unitary_similarity_leaves_K(seed, discrete, n):
    A = stable_matrix(seed, discrete, n)
    Q = unitary(np.random.default_rng(seed), len(A))
    assert same_K(A, Q @ A @ Q.conj().T, discrete)


@QUICK
@given(SEEDS, DOMAINS, ORDERS)
def test_transposition_leaves_K(seed, discrete, n):
    A = stable_matrix(seed, discrete, n)
    assert same_K(A, A.T, discrete) and same_K(A, A.conj().T, discrete)


@QUICK
@given(SEEDS, st.floats(-100, 100), st.floats(-50, 50))
def test_scaling_and_imaginary_shifts_leave_continuous_K(seed, exponent, shift):
    A = stable_matrix(seed, False)
    assert same_K(A, 10**exponent * (A + 1j * shift * np.eye(len(A))), False)


@QUICK
@given(SEEDS, st.floats(-math.pi, math.pi))
def test_rotation_leaves_discrete_K(seed, angle):
    A = stable_matrix(seed, True)
    assert same_K(A, np.exp(1j * angle) * A, True)


@QUICK
@given(st.lists(SEEDS, min_size=2, max_size=3), DOMAINS, st.booleans())
def test_block_diagonal_takes_the_largest_K(seeds, discrete, is_hidden):
    blocks = [stable_matrix(seed, discrete) for seed in seeds]
    A = scipy.linalg.block_diag(*blocks)
    rng = np.random.default_rng(seeds[0])
    Q = unitary(rng, len(A)) if is_hidden else rng.permutation(np.eye(len(A)))
    largest = max(kreissConstant(block, discrete_time=discrete) for block in blocks)
    K = kreissConstant(Q @ A @ Q.conj().T, discrete_time=discrete)
    assert pytest.approx(largest, rel=1e-9) == K


@QUICK
@given(SEEDS, DOMAINS, st.sampled_from([1e-8, 1e-3, 0.3]), st.sampled_from(METHODS))
def test_no_sampled_point_beats_upper(seed, discrete, tol, method):
    A = stable_matrix(seed, discrete)
    _, z, info = kreissConstant(A, discrete_time=discrete, method=method, tol=tol, nargout=3)
    rng = np.random.default_rng(seed)
    points = point(10 ** rng.uniform(-3, 2, 3000), rng.uniform(-4, 4, 3000), discrete)
    if np.isfinite(z):
        points = np.append(points, z + 1e-3 * (abs(z) - discrete) * np.exp(1j * np.arange(6)) / 50)
    assert gain(A, points, discrete).max() <= info.upper


@QUICK
@given(SEEDS, DOMAINS)
def test_the_kreiss_matrix_theorem_holds(seed, discrete):
    A = stable_matrix(seed, discrete)
    step = A if discrete else scipy.linalg.expm(0.05 * A)
    powers = [np.eye(len(A))]
    for _ in range(4000):
        powers.append(step @ powers[-1])
    peak = np.linalg.svd(powers, compute_uv=False).max()
    K = kreissConstant(A, discrete_time=discrete)
    assert K * (1 - 1e-4) <= peak <= math.e * len(A) * K
