"""`getStabRadBound`, `specValSetBound` and `convertDSS`."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from rostapy import (
    RostapyError,
    RostapyWarning,
    convertDSS,
    getStabRadBound,
    getStabRadBoundOptions,
    specValSet,
    specValSetBound,
    specValSetBoundOptions,
)

ROTATING = np.array([[-1.0, 100.0], [-1.0, -1.0]])
# The form of A and the sparse_mode that lead to each of the eigensolvers.
SOLVERS = {
    "whole": (np.asarray, 0),
    "dense shifts": (np.asarray, 1),
    "sparse shifts": (scipy.sparse.csr_array, 1),
    "products": (aslinearoperator, 1),
}


def system(seed, discrete=False, is_complex=False, n=10):
    rng = np.random.default_rng(seed)

    def draw(*shape):
        M = rng.standard_normal(shape)
        return M + 1j * rng.standard_normal(shape) if is_complex else M

    A = draw(n, n)
    values = np.linalg.eigvals(A)
    A = 0.9 * A / abs(values).max() if discrete else A - (values.real.max() + 0.3) * np.eye(n)
    return A, draw(n, 2), draw(3, n), draw(3, 2)


def check_witness(result, A, B, C, D, discrete=False, real=False):
    Delta = result.epsilon * result.U @ result.V.conj().T
    assert result.U.shape[1] == result.V.shape[1] == 1 + real
    assert np.isrealobj(Delta) or not real
    assert np.linalg.norm(Delta, "fro" if real else 2) == pytest.approx(result.epsilon, rel=1e-12)
    M = A + B @ Delta @ np.linalg.solve(np.eye(len(C)) - D @ Delta, C)
    assert abs(np.linalg.eigvals(M) - result.z).min() < 1e-9
    assert result.f == pytest.approx(abs(result.z) - 1 if discrete else result.z.real, abs=1e-15)
    return M


def raises(mnemonic, text, function, *args, **options):
    with pytest.raises(RostapyError, match=text) as caught:
        function(*args, **options)
    assert caught.value.identifier == f"rostapy:{function.__name__}:{mnemonic}"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_complex_bounds_agree_with_the_global_method(solver, discrete, is_complex):
    (A, *rest), (form, mode) = system(1, discrete, is_complex), SOLVERS[solver]
    opts = {"discrete_time": discrete, "sparse_mode": mode}
    radius = getStabRadBound(form(A), *rest, opts)
    check_witness(radius, A, *rest, discrete)
    assert radius.halt_status == 1 and radius.f >= 0 and radius.gain == 1 / radius.epsilon
    edge = specValSet(A, *rest, [], radius.epsilon, discrete_time=discrete)
    assert edge == pytest.approx(float(discrete), abs=1e-9)
    result = specValSetBound(form(A), *rest, 1.5 * radius.epsilon, opts)
    check_witness(result, A, *rest, discrete)
    eta = specValSet(A, *rest, [], result.epsilon, discrete_time=discrete)
    assert result.converged and result.svsar_lb == pytest.approx(eta, abs=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("discrete", [False, True])
def test_the_real_set_touches_the_boundary_at_the_real_radius(solver, discrete):
    (A, *rest), (form, mode) = system(2, discrete), SOLVERS[solver]
    opts = {"discrete_time": discrete, "sparse_mode": mode, "real_frobenius_norm": True}
    radius = getStabRadBound(form(A), *rest, opts)
    result = specValSetBound(form(A), *rest, radius.epsilon, opts)
    for each in radius, result:
        check_witness(each, A, *rest, discrete, real=True)
        assert abs(each.f) < 1e-9
    assert specValSet(A, *rest, [], radius.epsilon, discrete_time=discrete) > discrete - 1e-9


@pytest.mark.parametrize("coupling", [1.0, 2.0, 100.0])
@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
def test_a_real_2x2_matrix_loses_its_trace_or_its_determinant(coupling, scale):
    A = scale * np.array([[-1, coupling], [-1, -1]])
    radius = min(abs(np.trace(A)) / math.sqrt(2), np.linalg.svd(A)[1][-1])
    found = getStabRadBound(A, real_frobenius_norm=True).epsilon
    assert found == pytest.approx(radius, rel=1e-10, abs=0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_crossing_at_frequency_zero_is_found_behind_the_leading_eigenvalues(solver):
    pairs = [[[-0.5, k], [-k, -0.5]] for k in range(3, 7)]
    A, (form, mode) = scipy.linalg.block_diag(*pairs, [[-2, 50], [0, -3]]), SOLVERS[solver]
    result = getStabRadBound(form(A), real_frobenius_norm=True, sparse_mode=mode)
    assert result.epsilon == pytest.approx(np.linalg.svd(A)[1][-1], rel=1e-9)
    assert abs(result.z) < 1e-9


def test_a_large_symmetric_pencil_has_the_radius_of_its_closed_form():
    n = 600
    A = scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (n, n))
    E = scipy.sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], (n, n))
    least = 4 * math.sin(math.pi / (2 * n + 2)) ** 2
    assert getStabRadBound(A).epsilon == pytest.approx(least, rel=1e-8)
    assert specValSetBound(A, 1e-4).svsar_lb == pytest.approx(1e-4 - least, rel=1e-8)
    model = SimpleNamespace(A=A, B=[], C=[], D=[], E=E)
    assert getStabRadBound(model).epsilon == pytest.approx(least, rel=1e-8)
    assert getStabRadBound(A + 2 * least * scipy.sparse.identity(n)).halt_status == -1


@pytest.mark.parametrize(
    "form",
    [
        scipy.sparse.coo_matrix,
        aslinearoperator,
        np.ndarray.tolist,
        lambda M: [M],
        lambda M: (1j * M, 1j * np.eye(M.shape[1])),
        lambda M: (lambda X, flag: (M if flag else M.conj().T) @ X, *M.shape, False),
        lambda M: (lambda X: M @ X, lambda X: M.conj().T @ X, *M.shape, False),
    ],
)
def test_every_form_of_the_matrices_gives_the_same_radius(form):
    matrices = system(3, is_complex=True, n=4)
    expected = getStabRadBound(*matrices).epsilon
    assert getStabRadBound(*map(form, matrices)).epsilon == pytest.approx(expected, rel=1e-10)


def test_arpack_gives_the_same_bits_on_every_run():
    A, *rest = system(4)
    first, second = (getStabRadBound(A, *rest, sparse_mode=1) for _ in range(2))
    assert first.epsilon == second.epsilon and np.array_equal(first.U, second.U)


def test_an_unstable_matrix_has_radius_zero():
    result = getStabRadBound(np.diag([-1.0, 0.5]))
    assert (result.halt_status, result.epsilon, result.gain, result.z) == (-1, 0, math.inf, 0.5)


@pytest.mark.parametrize("mode", [0, 1])
def test_a_system_that_feedback_cannot_move_keeps_its_abscissa(mode):
    A, (B, C) = -np.diag(np.arange(1.0, 11)), np.eye(10)[1:3]
    result = getStabRadBound(A, B, C, [], sparse_mode=mode)
    assert (result.halt_status, result.epsilon) == (0, math.inf)
    assert specValSetBound(A, B, C, 0, 0.1, sparse_mode=mode).svsar_lb == pytest.approx(-1)


def test_a_gain_that_peaks_at_infinity_gives_the_reciprocal_of_d():
    result = getStabRadBound(-1, 1, -1, 2)
    assert (result.halt_status, result.epsilon) == (0, 0.5)


def test_a_given_start_leads_to_its_own_local_optimum():
    A = np.diag([-1.0, -2 + 5j])
    B = np.diag([1.0, 4.0])
    assert getStabRadBound(A, B, [], []).epsilon == pytest.approx(0.5)
    start = {"U": [1, 0], "V": [1, 0], "epsilon": 3}
    assert getStabRadBound(A, B, [], [], initial_perturbation=start).epsilon == pytest.approx(1)
    second = specValSetBound(A, B, [], [], 1, initial_perturbation={"kth_eigenvalue": 2})
    assert second.z == pytest.approx(2 + 5j)


def test_the_optional_outputs_are_eigenvectors_and_iterates(capsys):
    matrices = system(1)
    opts = {"left_eigenvector": True, "record_level": 1, "count_multiplies": True}
    result, info = getStabRadBound(*matrices, opts, nargout=2)
    M, x, y = check_witness(result, *matrices), result.x, result.y
    assert np.allclose(M @ x, result.z * x) and np.allclose(y.conj() @ M, result.z * y.conj())
    assert np.vdot(y, x) == pytest.approx(result.absyhx)
    assert min(step.epsilon for step in info.hec) == result.epsilon
    assert set(info.multiplies) == set("ABCD") and not capsys.readouterr().out
    specValSetBound([[-1]], 0.25, print_level=1)
    assert "-0.75" in capsys.readouterr().out


def test_a_run_that_is_cut_short_warns_and_still_gives_a_bound():
    matrices = system(1, is_complex=True)
    with pytest.warns(RostapyWarning, match="maxit"):
        radius = getStabRadBound(*matrices, maxit=0)
    with pytest.warns(RostapyWarning, match="maxit"):
        result = specValSetBound(*matrices, 0.1, expansion_opts={"maxit": 0})
    assert (radius.halt_status, result.halt_status, result.converged) == (3, 0, False)
    check_witness(radius, *matrices)
    check_witness(result, *matrices)


def test_the_default_options_can_be_changed_and_passed_back():
    opts = getStabRadBoundOptions()
    opts.expansion_opts.line_search_opts.maxit = 3
    assert getStabRadBoundOptions().expansion_opts.line_search_opts.maxit == 10
    assert getStabRadBound(ROTATING, opts).epsilon == pytest.approx(20 / 101)
    assert specValSetBound(ROTATING, 20 / 101, specValSetBoundOptions()).f == pytest.approx(0)
    raises("misspeltOption", "maxit", getStabRadBound, ROTATING, expansion_opts={"maxitt": 1})
    raises("badOption", "tol", getStabRadBound, ROTATING, contraction_opts={"tol": -1})
    raises("badOption", "convertDSS", getStabRadBound, ROTATING, E=np.eye(2))


@pytest.mark.parametrize("epsilon", [0, -1, math.nan, math.inf, 1j, 0.5, 3])
def test_epsilon_out_of_range_is_refused(epsilon):
    raises("badEpsilon", "epsilon must be", specValSetBound, -1, 1, 1, 2, epsilon)


def test_real_perturbations_need_real_data_and_a_direction():
    real = {"real_frobenius_norm": True}
    raises("complexData", "C is complex", getStabRadBound, ROTATING, [], [1j, 0], [], real)
    raises("scalarPerturbation", "two inputs", getStabRadBound, ROTATING, [1, 0], [1, 0], [], real)


@pytest.mark.parametrize(
    ("mnemonic", "text", "B"),
    [
        ("sizeMismatch", "B must be 2x3", aslinearoperator(np.eye(3))),
        ("sizeMismatch", "returned the shape", (lambda X, flag: X[:1], 2, 2, True)),
        ("sizeMismatch", "factor V", (np.ones((2, 1)), np.ones((2, 2)))),
        ("badOperator", "2x3 matrix", (lambda X, flag: ROTATING @ X, 2, 3, True)),
        ("badOperator", "not its adjoint", (lambda X, flag: ROTATING @ X, 2, 2, True)),
        ("badOperator", "declared real", (lambda X, flag: 1j * X, 2, 2, True)),
        ("badOperator", "rmatvec", LinearOperator((2, 2), lambda x: x)),
        ("notFinite", "NaN", (lambda X, flag: math.nan * X, 2, 2, True)),
        ("notNumeric", "bare function", lambda X: X),
    ],
)
def test_a_faulty_operator_is_named(mnemonic, text, B):
    raises(mnemonic, text, getStabRadBound, ROTATING, B, [], [])


def test_an_eigensolver_that_does_not_converge_is_named():
    A = aslinearoperator(scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (2000, 2000)))
    opts = {"eig_solver_opts": {"maxit": 1}}
    raises("eigsNotConverged", "did not converge", getStabRadBound, A, opts)
    raises("eigsNotConverged", "did not converge", specValSetBound, A, 0.1, opts)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("reorder", [False, True])
def test_convert_dss_divides_by_e(is_complex, reorder):
    E, (A, B, _, _) = system(5, is_complex=is_complex)[0], system(6, is_complex=True)
    dense = convertDSS(E, A, B, reorder, nargout=2)
    handles = convertDSS(scipy.sparse.csr_array(E), A, B, reorder, nargout=2)
    for M, quotient, (fn, adjoint, rows, columns, real) in zip((A, B), dense, handles, strict=True):
        assert np.allclose(E @ quotient, M) and not real
        assert np.allclose(fn(np.eye(columns)), quotient)
        assert np.allclose(adjoint(np.eye(rows)), quotient.conj().T)
    assert np.allclose(convertDSS(E) @ E, np.eye(len(E)))


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_convert_dss_refuses_a_singular_e_but_not_a_badly_scaled_one(form):
    for E in [[1.0, 0], [0, 0]], [[1.0, 2], [2, 4]]:
        raises("singularMass", "singular", convertDSS, form(E))
    E = form(np.diag([1, 1e-30]))
    assert getStabRadBound(convertDSS(E, -E)).epsilon == pytest.approx(1)
    raises("sizeMismatch", "like E", convertDSS, E, np.eye(3))
