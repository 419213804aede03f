"""The reduced form of a descriptor system: its error bounds, and its inputs and outputs."""

import mpmath
import numpy as np
import pytest
import scipy.linalg

from rostapy import RostapyError
from rostapy._system.geometry import geometry_of
from rostapy._system.standard_form import standard_form
from rostapy._system.system import System
from tests.descriptor_systems import CORE, SEMI_A, SEMI_E, descriptor, mixing, weierstrass

CONTINUOUS = geometry_of(False)


def transfer(form, z):
    return form.ports.C @ np.linalg.solve(z * np.eye(len(form.A)) - form.matrix, form.ports.B)


@pytest.mark.parametrize(
    ("index", "has_zero_rows"), [(1, True), (1, False), (2, False), (3, False)]
)
def test_the_errors_cover_the_exact_reduced_matrix(index, has_zero_rows):
    rng = np.random.default_rng(index)
    A, E = weierstrass(CORE[False], index)
    n = len(A)
    # Integers keep the pencil exactly singular, and the triangular factors make it ill conditioned.
    P, Q = (
        (np.tril(rng.integers(-4, 5, (n, n)), -1) + np.eye(n))
        @ (np.triu(rng.integers(-4, 5, (n, n)), 1) + 3 * np.eye(n))
        for _ in range(2)
    )
    P[3:, :3] *= not has_zero_rows
    Q = Q * 2.0 ** rng.integers(-8, 8, n)
    form = standard_form(System(P @ A @ Q, CONTINUOUS, P @ E @ Q))
    assert (form.assumes == "") == has_zero_rows
    # The system that is assumed differs from this one by far less than a rounding.
    slack = 0 if has_zero_rows else 1e-20 * form.sensitivity
    # The form's basis is orthonormal, and upper triangular in the three states that it keeps.
    # Any state that leaves a basis can stand for the first of them, up to a sign.
    zeros = (form.basis != 0).argmax(axis=1)
    kept = [int(abs(form.basis[:, 0]).argmax()), *(list(zeros).index(k) for k in (1, 2))]
    with mpmath.workdps(60):
        X = (mpmath.matrix(Q.tolist()) ** -1)[:, :3]
        S = mpmath.matrix([list(X[i, :]) for i in kept]) ** -1
        S *= mpmath.cholesky(S.T * X.T * X * S).T ** -1
        S[:, 0] *= int(np.sign(form.basis[kept[0], 0]))
        exact = S**-1 * mpmath.matrix(CORE[False].tolist()) * S
        miss = np.array((exact - mpmath.matrix(form.matrix.tolist())).tolist(), float)
    assert (abs(miss) <= form.errors * (1 + 1e-15) + slack).all()
    assert form.errors.max() < 1e-15 * abs(form.matrix).max()


@pytest.mark.parametrize("index", [1, 2, 3])
@pytest.mark.parametrize("hidden_from", ["input", "output"])
def test_the_ports_give_the_transfer_function(index, hidden_from):
    rng = np.random.default_rng(index)
    A, E = weierstrass(CORE[False], index)
    P, Q = mixing(rng, len(A)), mixing(rng, len(A))
    B, C = rng.standard_normal((len(A), 2)), rng.standard_normal((4, len(A)))
    (B if hidden_from == "input" else C.T)[3:] = 0
    form = standard_form(System(P @ A @ Q, CONTINUOUS, P @ E @ Q, B=P @ B, C=C @ Q, norm=1))
    expected = C[:, :3] @ np.linalg.solve((1 + 2j) * np.eye(3) - CORE[False], B[:3])
    np.testing.assert_allclose(transfer(form, 1 + 2j), expected, atol=1e-12)
    assert "polynomial part" in form.assumes
    assert not form.doubt


@pytest.mark.parametrize("E", [None, np.array([[3.0, 1, 0], [0, 7, 1], [1, 0, 2]]), SEMI_E])
def test_ports_that_miss_the_algebraic_equations_need_no_assumption(E):
    B, C = np.array([[1.0], [2], [0]]), np.array([[1.0, 2, 3]])
    form = standard_form(System(SEMI_A, CONTINUOUS, E, B=B, C=C))
    expected = C @ np.linalg.solve(2j * (np.eye(3) if E is None else E) - SEMI_A, B)
    np.testing.assert_allclose(transfer(form, 2j), expected, rtol=1e-13)
    assert form.assumes == form.doubt == ""


@pytest.mark.parametrize("index", [1, 2, 3])
def test_a_polynomial_part_is_refused_with_its_degree(index):
    A, E, _ = descriptor(np.random.default_rng(index), CORE[False], index)
    with pytest.raises(RostapyError, match=f"polynomial part of degree {index - 1}"):
        standard_form(System(A, CONTINUOUS, E, B=np.eye(len(A)), C=np.eye(len(A))))


def test_a_dense_pencil_of_index_three_keeps_its_accuracy():
    rng = np.random.default_rng(0)
    core = rng.standard_normal((80, 80))
    A = scipy.linalg.block_diag(core, np.eye(30))
    E = scipy.linalg.block_diag(np.eye(80), *[np.eye(3, k=1)] * 10)
    P, Q = mixing(rng, 110), mixing(rng, 110)
    form = standard_form(System(P @ A @ Q, CONTINUOUS, P @ E @ Q, Q[:80].T @ Q[:80]))
    turn = Q[:80] @ form.basis
    np.testing.assert_allclose(turn @ form.matrix @ turn.T, core, atol=1e-9)
    assert form.errors.max() < 1e-15 * abs(form.matrix).max()
    assert not form.doubt


def test_rounding_left_in_a_constraint_is_no_pivot():
    # The constraint is x2 = x1 but for 1e-17 x3, and solving it for x3 would ruin the basis.
    A = np.array([[-1, 0, 5, 1], [0, -1, 0, -1], [0, 0, -2, 0], [1, -1, 1e-17, 0]])
    E = np.diag([1.0, 1, 1, 0])
    form = standard_form(System(A, CONTINUOUS, E, E))
    expected = scipy.linalg.svdvals([[-1, 5 / 2**0.5], [0, -2]])
    np.testing.assert_allclose(scipy.linalg.svdvals(form.matrix), expected, rtol=1e-13)
    assert form.assumes == form.doubt == ""


def test_an_ill_conditioned_mass_stays_invertible():
    for E in np.array([[1, 1], [1, 1 + 1e-13]]), np.eye(4) - 1e4 * np.eye(4, k=1):
        assert not standard_form(System(-np.eye(len(E)), CONTINUOUS, E)).is_reduced
