"""Markov chains, and the nearby matrices that `info.assumes` names."""

import math

import mpmath
import numpy as np
import pytest
import scipy.linalg

from rostapy import transientGrowth
from tests.growth.test_rounding import assert_holds, exact, two_norm
from tests.toolbox.test_transient_growth import ROTATION, SPRING, certified, rotated

FAST = 2.0**17


def generator(rates):
    return rates - np.diag(rates.sum(axis=1))


def epidemic(size, reproduction):
    i = np.arange(size + 1.0)
    return generator(np.diag((reproduction * i * (size - i))[:-1], 1) + np.diag(size * i[1:], -1))


def stiff_rates(rng, n):
    linked = (rng.random((n, n)) < 0.3) | np.eye(n, k=1, dtype=bool)
    return 10 ** rng.uniform(-8, 8, (n, n)) * linked * (1 - np.eye(n))


def ideal_generator(rates, leaks):
    M = exact(rates)
    for i, leak in enumerate(leaks):
        M[i, i] = -sum(M[i, :]) - leak
    return M


def norms_at_doublings(M):
    X, norms = mpmath.expm(M * 2.0**-30), []
    for _ in range(130):
        norms.append(two_norm(X))
        X = X * X
    return norms


@pytest.mark.parametrize(
    ("A", "discrete_time"),
    [
        (generator(np.diag([1.0, 1, 1], 1) + np.diag([FAST, FAST, 0], -1)).T, False),
        (epidemic(47, 4), False),
        (epidemic(50, 4), False),
        (epidemic(120, 30), False),
        (np.array([[1 - 2.0**-46, 2.0**-46], [0, 1]]), True),
    ],
)
def test_a_chain_with_one_absorbing_state_reaches_the_root_of_its_order(A, discrete_time):
    peak, t, info = certified(A, discrete_time=discrete_time)
    assert (peak, t) == (pytest.approx(math.sqrt(len(A)), rel=1e-12), math.inf)
    assert_holds(info, math.sqrt(len(A)))
    assert info.assumes == ""


@pytest.mark.parametrize("kind", ["irreducible", "reducible", "leaking", "weighted"])
@pytest.mark.parametrize("seed", range(3))
def test_a_stiff_chain_has_the_growth_of_the_one_with_exact_sums(seed, kind):
    rng, n = np.random.default_rng(seed), 5
    rates, leaks = stiff_rates(rng, n), np.zeros(n)
    rates[-1, 0] = 1e-3
    if kind == "reducible":
        rates[[1, -1]] = 0
    if kind == "leaking":
        rates[-1], leaks[-1] = 0, 1e-9
    scales = rng.uniform(1, 3, n) if kind == "weighted" else np.ones(n)
    options = {"weight": np.diag(scales**2)} if kind == "weighted" else {}
    A = generator(rates) - np.diag(leaks)
    peak, t, info = certified(A.T if seed % 2 else A, **options)
    with mpmath.workdps(80):
        M, F = ideal_generator(rates, leaks), exact(np.diag(scales))
        M = F * (M.T if seed % 2 else M) * F**-1
        norms = norms_at_doublings(M)
        reached = norms[-1] if t == math.inf else two_norm(mpmath.expm(M * t))
    assert max(norms) <= info.upper * (1 + 1e-14)
    assert peak == pytest.approx(reached, rel=1e-7 if options else 1e-12)
    assert info.lower <= reached * (1 + 1e-14)


def test_sums_that_are_off_by_rounding_are_declared():
    peak, _, info = certified([[0.1, 0.9], [0.3, 0.7]], discrete_time=True)
    assert "Markov chain" in info.assumes
    assert peak == pytest.approx(np.linalg.norm([[0.1, 0.9], [0.3, 0.7]], 2), rel=1e-13)


def test_a_periodic_chain_assumes_nothing():
    P = np.array([[0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0.25, 0.75, 0, 0]])
    peak, _, info = certified(P, discrete_time=True)
    assert (peak, info.assumes) == (pytest.approx(math.sqrt(2), rel=1e-13), "")


@pytest.mark.parametrize("slow", [1.0, 1e-4, 1e-8])
def test_the_bounds_hold_for_the_matrix_with_its_eigenvalue_on_the_boundary(slow):
    A = rotated(scipy.linalg.block_diag([[0, 3 * slow], [0, -slow]], [[-1, 1], [-1, -1]]))
    info = transientGrowth(A, nargout=3)[2]
    with mpmath.workdps(60):
        values, left, right = mpmath.eig(exact(A), left=True)
        k = min(range(4), key=lambda j: abs(values[j]))
        limit = two_norm(right[:, k] * left[k, :] / (left[k, :] * right[:, k])[0])
    assert "within rounding" in info.assumes
    assert_holds(info, limit)


def test_a_period_that_rounding_could_feign_is_declared():
    S = np.random.default_rng(1).standard_normal((5, 5))
    A = S @ scipy.linalg.block_diag(ROTATION, 2 * ROTATION, 0) @ np.linalg.inv(S)
    assert "commensurate" in certified(A)[2].assumes
    assert certified(scipy.linalg.block_diag(SPRING, 2 * SPRING))[2].assumes == ""
