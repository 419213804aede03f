"""`kreissConstantBound` with a user's shifted solver in place of the matrix."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator, splu

from rostapy import RostapyError, gallery, kreissConstantBound
from tests.cases import KREISS, kreiss_case

JORDAN = gallery.jordan()  # K = 2.6


def by_superlu(A, E=None):
    E = sp.identity(A.shape[0]) if E is None else sp.csc_array(E)
    return lambda z: splu(sp.csc_array(z * E - sp.csc_array(A)))


def inverse(z):
    return np.linalg.inv(z * np.eye(2) - JORDAN)


@pytest.mark.parametrize("name", KREISS)
def test_reference_values_are_reached_from_solves_alone(name):
    A, options, case = kreiss_case(name)
    K = kreissConstantBound(by_superlu(A, options.get("E")), options, order=case["n"])
    shortfall = 1e-6 if case["boundary"] else 1e-7
    assert case["K"] * (1 - shortfall) <= K <= case["K"] * (1 + case["rtol"])


@pytest.mark.parametrize("scale", [1e-60, 1e60])
def test_the_scale_is_found_from_solves_alone(scale):
    assert kreissConstantBound(by_superlu(scale * JORDAN), order=2) == pytest.approx(2.6, rel=1e-12)


def test_a_solver_may_overwrite_its_input_and_share_its_storage():
    R, out, counts = np.empty((2, 2), complex), np.empty(2, complex), [0, 0]

    def apply(M, b):
        counts[1] += 1
        np.dot(M, b, out=out)
        b[:] = math.nan
        return out

    def solver(z):
        counts[0] += 1
        R[:] = inverse(z)
        return lambda b: apply(R, b), lambda b: apply(R.conj().T, b)

    K, _, info = kreissConstantBound(solver, order=2, nargout=3)
    assert pytest.approx(2.6, rel=1e-12) == K
    assert [info.factorizations, info.solves] == counts


def test_instability_is_found_from_solves_alone():
    A = gallery.ginzburgLandau(300)
    K, z = kreissConstantBound(by_superlu(A), order=300, nargout=2)
    assert math.isinf(K)
    assert abs(np.linalg.eigvals(A.toarray()) - z).min() < 1e-6 < z.real


def test_a_shift_that_hits_an_eigenvalue_exactly_is_no_error():
    solver = by_superlu(np.diag([2.0, -1.0]))
    K, z = kreissConstantBound(solver, order=2, warm_start=2, nargout=2)
    assert (K, z) == (math.inf, pytest.approx(2))


@pytest.mark.parametrize(
    ("solver", "complaint"),
    [
        (lambda z: inverse(z), "two functions"),
        (lambda z: inverse(z).dot, "two functions"),
        (lambda z: None, "two functions"),
        (lambda z: (lambda b: None,) * 2, "array of length 2"),
        (lambda z: (lambda b: (b, 0),) * 2, "not tuple"),
        (lambda z: (lambda b: b[:1],) * 2, r"shape \(1,\)"),
        (lambda z: (lambda b: (inverse(z) @ b).real,) * 2, "complex128"),
        (lambda z: (lambda b: b * math.nan,) * 2, "must be finite"),
        (lambda z: ((-inverse(z)).dot, (-inverse(z)).conj().T.dot), "Check the sign"),
        (by_superlu(JORDAN, np.diag([2.0, 3.0])), "pass the option E"),
        (lambda z: (inverse(z).dot, inverse(z).dot), "conjugate transpose"),
        (lambda z: (inverse(z).dot, inverse(z).T.dot), "conjugate transpose"),
    ],
)
def test_a_solver_that_breaks_its_contract_is_told_how(solver, complaint):
    with pytest.raises(RostapyError, match=complaint) as caught:
        kreissConstantBound(solver, order=2)
    assert caught.value.identifier == "rostapy:kreissConstantBound:badSolver"


def test_the_solvers_own_error_reaches_the_caller():
    def solver(z):
        raise RuntimeError("no licence for the mesh")

    with pytest.raises(RuntimeError, match="no licence"):
        kreissConstantBound(solver, order=2)


def test_the_order_is_needed_unless_a_matrix_shows_it():
    solver = by_superlu(JORDAN)
    assert kreissConstantBound(solver, weight=np.eye(2)) == pytest.approx(2.6, rel=1e-12)
    with pytest.raises(RostapyError, match="give its order"):
        kreissConstantBound(solver)
    with pytest.raises(RostapyError, match="E must be 3x3 for the option order"):
        kreissConstantBound(solver, order=3, E=np.eye(2))


def test_an_operator_with_products_only_is_refused():
    with pytest.raises(TypeError, match="products with A are not enough"):
        kreissConstantBound(aslinearoperator(JORDAN))
