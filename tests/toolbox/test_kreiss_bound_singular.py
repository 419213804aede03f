"""`kreissConstantBound` with a singular E, and its forcing and response."""

import math

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from numpy.testing import assert_allclose

from rostapy import RostapyError, gallery, kreissConstant, kreissConstantBound
from tests.cases import public_file
from tests.descriptors import WEIGHTS, descriptor, reduced

# x3 = x2, which leaves a Jordan block whose K is 2.6 in the first two variables.
COUPLED, MASS = np.array([[-1.0, 4, 6], [0, -1, 0], [0, 1, -1]]), np.diag([1.0, 1, 0])


def solver_of(A, E):
    def solver(z):
        M = z * E - A
        return lambda b: np.linalg.solve(M, b), lambda b: np.linalg.solve(M.conj().T, b)

    return solver


def assert_directions(A, E, W, K, z, info, distance):
    """Both are consistent and of unit norm, and R takes the one to K / t times the other."""
    X, W = reduced(A, E, None)[0], np.eye(len(A)) if W is None else W
    for x in (info.forcing, info.response):
        assert np.vdot(x, W @ x) == pytest.approx(1)
        assert_allclose(X @ (X.conj().T @ x), x, atol=1e-9)
    response = np.linalg.solve(z * E - A, E @ info.forcing)
    assert_allclose(response * distance / K, info.response, atol=1e-4)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("index", [1, 2])
def test_the_bound_is_the_dense_constant(index, weight, discrete):
    seed = 1 + WEIGHTS.index(weight) % 3
    A, E, W = descriptor(
        index, weight, seed, is_complex=seed % 2 == discrete, symmetric=discrete, discrete=discrete
    )
    options = {"E": E, "weight": W, "discrete_time": discrete}
    K, z, info = kreissConstantBound(sp.csr_array(A), options, nargout=3)
    dense = kreissConstant(A, options, nargout=3)[2]
    assert dense.lower * (1 - 1e-7) <= K <= dense.upper
    assert_directions(A, E, W, K, z, info, abs(z) - 1 if discrete else z.real)


@pytest.mark.parametrize("weight", [[1, 1, 0], sp.csr_array([[1, 1, 0]]), MASS, [1, 0, 1]])
def test_a_semidefinite_weight_in_any_form(weight):
    K = kreissConstantBound(COUPLED, E=MASS, weight=weight)
    assert 2.6 * (1 - 1e-12) <= K <= 2.6


def test_a_solver_of_index_one():
    K, z, info = kreissConstantBound(solver_of(COUPLED, MASS), E=MASS, weight=MASS, nargout=3)
    assert pytest.approx(2.6, rel=1e-12) == K
    assert_directions(COUPLED, MASS, MASS, K, z, info, z.real)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("weighs_pressure", [False, True])
def test_a_large_saddle_point_with_a_closed_form(unit, weighs_pressure):
    """Each constraint ties a variable to a twin, and the mean of the two obeys y' = J y."""
    k = 300
    J = sp.block_diag([gallery.jordan(), sp.diags([-2.0, 0.5], [0, 1], shape=(k - 2, k - 2))])
    eye = sp.identity(k)
    A = sp.bmat([[J + eye, None, eye], [None, J - eye, -eye], [eye, -eye, None]])
    E = sp.block_diag([eye, eye, 0 * eye]) * unit
    weight = None if weighs_pressure else E  # the pressure is -y
    K, z = kreissConstantBound(A, E=E, weight=weight, nargout=2)
    assert 2.6 * (1 - 1e-10) <= K <= 2.6
    assert z * unit == pytest.approx(kreissConstant(gallery.jordan(), nargout=2)[1], rel=1e-4)


@pytest.mark.parametrize("gap", [2.0**-20, 2.0**-30, 2.0**-40])
def test_the_bound_stays_true_with_an_ill_conditioned_algebraic_block(gap):
    """Exactly, x3 = x1 and x4 = x2: the whole state has the norm of (x1, x2) times sqrt(2)."""
    A22 = np.array([[3, 5], [3, 5 + gap]])
    A = np.block([[gallery.jordan() - np.eye(2), np.eye(2)], [-A22, A22]])
    K = kreissConstantBound(A, E=np.diag([1, 1, 0, 0]))
    assert 2.6 * (1 - 1e-14 / gap) <= K <= 2.6


@pytest.mark.parametrize("index", [1, 2])
def test_an_unstable_mode_is_returned_with_its_vectors(index):
    A, E, W = descriptor(index, "full", 7)
    A = A + 0.3 * E
    K, z, info = kreissConstantBound(A, E=E, weight=W, nargout=3)
    assert math.inf == K and z.real > 0
    assert_allclose(A @ info.response, z * E @ info.response, atol=1e-8)
    X, B = reduced(A, E, W)
    left = X.conj().T @ W @ info.forcing
    assert np.linalg.norm(left) == pytest.approx(1)
    assert_allclose(left.conj() @ B, z * left.conj(), atol=1e-8)


@pytest.mark.parametrize("corner", [0.0, -1.0])
def test_a_system_without_growth(corner):
    A = np.array([[corner + 1, 1], [1, 1]])  # x2 = -x1, and x1' = corner x1
    K, _, info = kreissConstantBound(A, E=np.diag([1, 0]), nargout=3)
    assert K == 1
    assert_allclose(abs(info.forcing @ [1, -1]), math.sqrt(2))


def test_directions_with_an_invertible_mass_matrix():
    A, E, W = gallery.jordan() + 2j * np.eye(2), np.array([[2, 0.1], [0, 1]]), np.diag([1.0, 3])
    K, z, info = kreissConstantBound(A, E=E, weight=[1, 3], nargout=3)
    assert_directions(A, E, W, K, z, info, z.real)


@pytest.mark.parametrize(
    ("A", "E", "weight", "cause", "reason"),
    [
        (COUPLED, np.ones((3, 3)), None, "singularE", "rows and columns of zeros"),
        (gallery.jordan(), [[0.1, 0.3], [0.7, 2.1]], None, "singularE", "working precision"),
        (COUPLED, [[1, 0, 1], [0, 1, 0], [0, 0, 0]], None, "singularE", "it has 1 and 0"),
        (np.ones((3, 3)), np.diag([1, 0, 0]), None, "singularE", "neither"),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], MASS, None, "singularE", "index is above 2"),
        ([[0, 1, 0], [0, 0, 0], [1, 0, 0]], MASS, None, "singularE", "left free"),
        (COUPLED, np.zeros((3, 3)), None, "noFiniteEigenvalue", "E is zero"),
        ([[1, 1], [1, 0]], np.diag([1, 0]), None, "noFiniteEigenvalue", "only consistent"),
        (COUPLED, MASS, [0, 1, 1], "weightNotPositiveDefinite", "on a consistent state"),
        (COUPLED, MASS, [1, 1, -1], "weightNotPositiveDefinite", "diagonal"),
        (COUPLED, np.eye(3), [1, 1, 0], "weightNotPositiveDefinite", "diagonal"),
        (COUPLED, MASS, [1, 1], "sizeMismatch", "weight"),
        (solver_of(COUPLED, MASS), MASS, None, "singularE", "weight must be zero"),
        (
            solver_of([[-1, 4, 1], [0, -1, 0], [1, 0, 0]], MASS),
            MASS,
            MASS,
            "singularE",
            "index must be 1",
        ),
    ],
)
def test_other_structures_are_refused_with_the_reason(A, E, weight, cause, reason):
    with pytest.raises(RostapyError, match=reason) as caught:
        kreissConstantBound(A, E=E, weight=weight)
    assert caught.value.identifier == f"rostapy:kreissConstantBound:{cause}"


def test_incompressible_flow_in_the_energy_norm():
    flow = scipy.io.loadmat(public_file("cavity_Re500.mat"))
    K = kreissConstantBound(flow["A"], E=flow["E"], weight=flow["E"])
    assert pytest.approx(1.0009975914, abs=1e-9) == K
