"""The sparse resolvent as an operator, against dense linear algebra."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from rostapy._linalg.multiprecision import balls, rounded, working_precision
from rostapy._struct import Struct
from rostapy._toolbox.sparse_system import checked_operator
from tests.descriptors import WEIGHTS, descriptor, reduced

Z = 0.7 + 0.4j
STRUCTURES = [(index, weight, False) for index in (1, 2) for weight in WEIGHTS]
STRUCTURES.append((2, "energy", True))


def operator_of(A, E=None, W=None):
    return checked_operator(A, Struct(E=E, weight=W, discrete_time=False))


def assert_is_the_reduced_resolvent(operator, A, E, W):
    X, B = reduced(A, E, W)
    Q, eye = operator.image(X + 0j), np.eye(operator.n, dtype=complex)
    R = Q @ np.linalg.solve(Z * np.eye(len(B)) - B, Q.conj().T)
    assert operator.move_to(Z)
    assert_allclose(Q.conj().T @ Q, np.eye(len(B)), atol=1e-10)
    assert_allclose(operator.solve(eye), R, atol=1e-10)
    assert_allclose(operator.adjoint(eye), R.conj().T, atol=1e-10)
    assert_allclose(operator.project(eye), Q @ Q.conj().T, atol=1e-10)
    assert_allclose(operator.consistent(eye), X @ Q.conj().T, atol=1e-10)
    assert_allclose(operator.solve(eye[1]), R[:, 1], atol=1e-10)
    adjoint = operator.state_adjoint(np.eye(len(A), dtype=complex))
    assert_allclose(adjoint, operator.state(eye).conj().T, atol=1e-10)
    assert operator.norm_error < 1e-10


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("index", "weight", "symmetric"), STRUCTURES)
def test_the_operator_is_the_resolvent_on_the_consistent_states(
    index, weight, symmetric, is_complex
):
    system = descriptor(index, weight, 1, is_complex=is_complex, symmetric=symmetric)
    assert_is_the_reduced_resolvent(operator_of(*system), *system)


def test_a_solver_of_index_one_gives_the_same_operator():
    A, E, W = descriptor(1, "differential", 2, is_complex=True)

    def solver(z):
        M = z * E - A
        return lambda b: np.linalg.solve(M, b), lambda b: np.linalg.solve(M.conj().T, b)

    assert_is_the_reduced_resolvent(operator_of(solver, E, W), A, E, W)


@pytest.mark.parametrize(("index", "weight", "symmetric"), STRUCTURES)
def test_forks_and_pickles_give_the_same_bits(index, weight, symmetric):
    operator = operator_of(*descriptor(index, weight, 3, symmetric=symmetric))
    u, shifts = np.arange(operator.n) + 1j, [Z, 2 * Z, 3 * Z]

    def results(each, z):
        each.move_to(z)
        return np.r_[each.solve(u), each.adjoint(u), each.project(u), each.consistent(u)]

    expected = [results(operator, z) for z in shifts]
    with ThreadPoolExecutor(2) as pool:
        assert_array_equal(list(pool.map(lambda z: results(operator.fork(), z), shifts)), expected)
    assert operator.z == shifts[-1]
    assert_array_equal(results(pickle.loads(pickle.dumps(operator)), shifts[-1]), expected[-1])


@pytest.mark.parametrize("case", ["plain", "weight", "diagonal", "energy", "saddle"])
def test_the_range_pair_covers_the_numerical_range(case):
    A, E, W = descriptor(2, "energy", 4, is_complex=True, symmetric=True)
    M, eye = E + np.eye(len(A)), np.eye(len(A))
    choices = {
        "plain": (None, None),
        "weight": (None, M),
        "diagonal": (M * eye, M),
        "energy": (M, M),
    }
    E, W = choices.get(case, (E, W))
    G, M = (each.toarray() for each in operator_of(A, E, W).range_pair())
    B = reduced(A, E, W)[1] if case == "saddle" else np.linalg.solve(eye if E is None else E, A)
    if case != "saddle" and W is not None:
        F = scipy.linalg.cholesky(W)
        B = F @ B @ np.linalg.inv(F)
    for turn in np.exp(1j * np.arange(6)):
        outer = scipy.linalg.eigvalsh(turn * G + (turn * G).conj().T, M)[-1]
        inner = scipy.linalg.eigvalsh(turn * B + (turn * B).conj().T)[-1]
        assert outer >= inner if case == "saddle" else outer == pytest.approx(inner)


@pytest.mark.parametrize(("index", "weight"), [(1, "energy"), (2, "energy"), (2, "none")])
def test_there_is_no_range_pair_where_the_algebraic_part_does_work(index, weight):
    assert operator_of(*descriptor(index, weight, 5)).range_pair() is None


def test_the_norm_error_covers_the_error_in_the_factor_of_a_weight():
    assert operator_of(-sp.identity(3)).norm_error == 0
    W = scipy.linalg.hilbert(8)
    operator = operator_of(-np.eye(8), None, W)
    X = operator.state(np.eye(8, dtype=complex)).real
    with working_precision(200):
        gram = rounded(balls(X.T) * balls(W) * balls(X))
    error = np.linalg.norm(gram - np.eye(8), 2)
    assert error <= operator.norm_error < 1e-4
