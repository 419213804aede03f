"""The one construction, against the pencils as the paper prints them."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

from rostapy._levelsets import dense
from rostapy._levelsets.pairs import PairPencil, fixed_pairs, variable_pairs
from rostapy._system.geometry import DISC, HALF_PLANE
from tests.random_systems import gaussian, problem_of

n, g, eta = 3, 0.4, 0.03
RNG = np.random.default_rng(0)
A = gaussian(RNG, (n, n), True)
A = (A - 1j * np.diag(A.diagonal().imag)) / abs(A.real).max() * 1.5  # the problem's own units
W = gaussian(RNG, (2 * n, 2 * n), True)
ONE, ZERO, BIG = np.eye(n), np.zeros((n, n)), np.eye(2 * n)
C = np.block([[ONE, -g * ONE], [g * ONE, -ONE]])

CONTINUOUS = {
    "fixed horizontal": (fixed_pairs(eta, 0), lambda x: x + eta),
    "fixed vertical": (fixed_pairs(eta, np.pi / 2), lambda x: x + 1j * eta),
    "fixed oblique": (fixed_pairs(eta, -0.7), lambda x: x + eta * np.exp(-0.7j)),
    "variable vertical": (variable_pairs(eta, g, vertical=True), lambda x: x + 1j * eta * x),
    "variable horizontal": (
        variable_pairs(eta, g, vertical=False),
        lambda x: x + eta * x / (1 + g),
    ),
}
DISCRETE = {
    "fixed": (fixed_pairs(eta, 0), lambda r: r + eta),
    "variable": (variable_pairs(eta, g, vertical=False), lambda r: r + eta * (r - 1) / (1 + g)),
}


def pencil_of(pairs, geometry=HALF_PLANE, matrix=A, centre=0.0, focus=None):
    problem = replace(problem_of(matrix, geometry.is_discrete), A=matrix)
    return PairPencil(problem, g, pairs, centre, focus)


def hamiltonian(z):
    level = g * z.real * ONE
    return np.block([[A - z * ONE, level], [-level, np.conj(z) * ONE - A.conj().T]])


def symplectic(r):
    level = g * (r - 1) * ONE
    return np.block([[A, level], [ZERO, r * ONE]]), np.block([[r * ONE, ZERO], [level, A.conj().T]])


def assert_form(pencil, s, expected):
    powers = range(pencil.degree + 1)
    kronecker = sum(s**k * pencil.matrix(k) for k in powers) @ W.ravel("F")
    assert kronecker == pytest.approx(expected.ravel("F"))
    assert sum(s**k * pencil.apply(k, W) for k in powers) == pytest.approx(expected)


@pytest.mark.parametrize("centre", [0.0, 0.3])
@pytest.mark.parametrize("kind", CONTINUOUS)
def test_continuous_pencils_are_their_sylvester_forms(kind, centre):
    pairs, partner = CONTINUOUS[kind]
    expected = hamiltonian(0.8 + 0j) @ W + W @ hamiltonian(partner(0.8) + 0j).conj().T
    assert_form(pencil_of(pairs, centre=centre), 0.8 - centre, expected)


@pytest.mark.parametrize("centre", [0.0, 0.3])
@pytest.mark.parametrize("kind", DISCRETE)
def test_discrete_pencils_are_their_generalized_sylvester_forms(kind, centre):
    pairs, partner = DISCRETE[kind]
    (M, N), (K, L) = symplectic(1.8), symplectic(partner(1.8))
    expected = M @ W @ K.conj().T - N @ W @ L.conj().T
    assert_form(pencil_of(pairs, DISC, centre=centre), 0.8 - centre, expected)


def test_the_fixed_distance_matrix_is_the_papers_and_has_half_rank():
    A2 = dense.linearization(pencil_of(fixed_pairs(eta, 0.3)))[1]
    assert pytest.approx(np.kron(BIG, C) + np.kron(C, BIG)) == A2
    assert np.linalg.matrix_rank(A2) == 2 * n * n


@pytest.mark.parametrize("focus", [None, 1e-4])
@pytest.mark.parametrize("vertical", [False, True])
def test_the_explicit_inverses_invert(vertical, focus):
    pairs = variable_pairs(eta, g, vertical=vertical)
    B2 = dense.linearization(
        pencil_of(pairs, matrix=A * [1, 8, 64] / [[1], [8], [64]], focus=focus)
    )[1]
    assert dense.explicit_inverse(B2, g, pairs) @ B2 == pytest.approx(np.eye(4 * n * n), abs=1e-8)


def test_deflation_halves_the_pencil_and_keeps_its_finite_eigenvalues():
    pairs = fixed_pairs(eta, 0.3)
    pencil = pencil_of(pairs)
    X, Y = dense.linearization(pencil)
    kept = dense.by_qz(*dense.deflate(X, Y, dense.infinite_count(pencil, pairs)))
    everything = scipy.linalg.eigvals(X, Y)
    finite = everything[np.argsort(abs(everything))[: 2 * n * n]]
    assert len(kept) == 2 * n * n and abs(finite[:, None] - kept).min(axis=1).max() < 1e-9


def test_the_trimmed_linearization_solves_the_quadratic_problem():
    pencil = pencil_of(DISCRETE["variable"][0], DISC)
    values = dense.by_qz(*dense.linearization(pencil))
    assert len(values) == 6 * n * n
    for s in values:
        singular = scipy.linalg.svdvals(sum(s**k * pencil.matrix(k) for k in range(3)))
        assert singular[-1] < 1e-12 * singular[0]


@pytest.mark.parametrize("geometry", [HALF_PLANE, DISC])
def test_the_sylvester_solver_inverts_the_pencil(geometry):
    pencil = pencil_of(fixed_pairs(eta, 0), geometry, centre=0.3, focus=0.3)
    assert pencil.solver()(pencil.apply(0, W)) == pytest.approx(W)


@pytest.mark.parametrize("geometry", [HALF_PLANE, DISC])
def test_horizontal_and_radial_pairs_keep_real_matrices_real(geometry):
    for pairs, _ in DISCRETE.values():
        assert not any(
            map(np.iscomplexobj, dense.linearization(pencil_of(pairs, geometry, A.real)))
        )
