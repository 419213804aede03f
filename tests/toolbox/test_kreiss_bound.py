"""`kreissConstantBound` against reference values, closed forms and the dense solver."""

import math
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sp

from rostapy import (
    RostapyError,
    RostapyWarning,
    gallery,
    kreissConstant,
    kreissConstantBound,
    kreissConstantBoundOptions,
)
from rostapy._linalg.multiprecision import balls, rounded, working_precision
from rostapy._options import BOUND, resolve
from rostapy._resolvent.sparse.pencil import SparsePencil
from rostapy._toolbox.kreiss_bound import solve
from tests.cases import KREISS, kreiss_case, public_file
from tests.stored_data import (
    BITS,
    conditioned,
    exact_form,
    exact_gain,
    kreiss_of_order_two,
    positive,
)

JORDAN = gallery.jordan()  # K = 2.6


def tridiagonal(n, below, on, above):
    return sp.diags([below, on, above], [-1, 0, 1], shape=(n, n), format="csr")


def disguised(A):
    """The same matrix in another orthonormal basis, so that no eigenvalue can be read off."""
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal(np.shape(A)))[0]
    return Q @ A @ Q.T


@pytest.mark.parametrize("name", KREISS)
def test_reference_values_are_reached_and_not_exceeded(name):
    A, options, case = kreiss_case(name)
    K, info = kreissConstantBound(sp.csr_array(A), options, nargout=3)[::2]
    shortfall = 1e-6 if case["boundary"] else 1e-8
    assert case["K"] * (1 - shortfall) <= K <= case["K"] * (1 + case["rtol"])
    assert info.halt_status == 1


def test_tolosa_peak_is_found_far_from_the_rightmost_eigenvalues():
    K, z = kreissConstantBound(scipy.io.mmread(public_file("tols1090.mtx")), nargout=2)
    assert (K, z) == (pytest.approx(519.82949, rel=1e-8), pytest.approx(1349.9, rel=1e-3))


def test_ginzburg_landau_of_order_100000_needs_no_dense_array():
    n = 100_000
    A = gallery.ginzburgLandau(n)
    tracemalloc.start()
    try:
        K, z = kreissConstantBound(A, nargout=2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (K, z) == (pytest.approx(7.371338, abs=5e-7), pytest.approx(0.03705 - 0.63136j, 1e-4))
    assert peak < n * n  # a dense array of single bytes


def chain_of_masses(m=40):
    rng = np.random.default_rng(1)
    stiffness = tridiagonal(m, -30.0, 60.0, -30.0).toarray()
    damping = np.diag(rng.uniform(0, 0.1, m))
    return np.block([[np.zeros((m, m)), np.eye(m)], [-stiffness, -damping]])


def random_sparse(n=90):
    rng = np.random.default_rng(2)
    S = rng.standard_normal((n, n)) * (rng.random((n, n)) < 3 / n)
    return S - (np.linalg.eigvals(S).real.max() + 0.01) * np.eye(n)


def upwind_step(n=70):
    growth = 0.04 * np.exp(-(np.linspace(-3, 3, n) ** 2))
    return tridiagonal(n, 0.35, 0.6, 0.05).toarray() + np.diag(growth)


@pytest.mark.parametrize(
    ("A", "discrete"),
    [
        (chain_of_masses(), False),
        (random_sparse(), False),
        (upwind_step(), True),
        (gallery.randomNonnormal(60, True), True),
        (gallery.orrSommerfeld(50, 2000), False),
    ],
)
def test_other_systems_reach_the_value_of_the_dense_solver(A, discrete):
    K, z = kreissConstantBound(sp.csc_array(A), discrete_time=discrete, nargout=2)
    assert pytest.approx(kreissConstant(A, discrete_time=discrete, tol=1e-3), rel=1e-9) == K
    t = abs(z) - 1 if discrete else z.real
    assert t / scipy.linalg.svdvals(z * np.eye(len(A)) - A)[-1] == pytest.approx(K, rel=1e-9)


@pytest.mark.parametrize("scale", [1e-250, 3e-9, 7e11, 1e250])
def test_the_bound_is_free_of_scale(scale):
    K, z = kreissConstantBound(scale * JORDAN, nargout=2)
    assert (K, z / scale) == (pytest.approx(2.6, rel=1e-13), pytest.approx(13 / 12, rel=1e-6))


def test_a_narrow_spectrum_far_up_the_imaginary_axis_is_found():
    A = gallery.ginzburgLandau(700) + 1e4j * sp.identity(700)
    assert kreissConstantBound(A) == pytest.approx(8.0642717, rel=1e-7)


def test_a_slow_peak_is_found_beside_a_fast_mode():
    A = sp.block_diag([1e-8 * JORDAN, [[-1e8]]])
    assert kreissConstantBound(A) == pytest.approx(2.6, rel=1e-12)


def test_a_faint_peak_is_found_among_many_normal_modes():
    A = sp.block_diag([tridiagonal(1000, 1.0, -2.0, 1.0), gallery.jordan(2, -1, 2.5)])
    assert kreissConstantBound(A) == pytest.approx(2.5 / 4 + 1 / 2.5, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_a_markov_generator_stays_below_its_limit_wherever_rounding_puts_zero(seed):
    rates = np.random.default_rng(seed).random((6, 6)) ** 6
    A = rates - np.diag(rates.sum(axis=1))
    stationary = scipy.linalg.null_space(A.T, rcond=1e-12)[:, 0]
    limit = math.sqrt(6) * np.linalg.norm(stationary) / abs(stationary.sum())
    K = kreissConstantBound(A)
    assert limit * (1 - 1e-6) <= K <= kreissConstant(A) * (1 + 1e-12)


@pytest.mark.parametrize("ulps", [-12, 0, 4, 12])
def test_an_eigenvalue_rounded_over_the_circle_does_not_lift_the_bound(ulps):
    # For [1 b; 0 0], K is the norm of the spectral projector, sqrt(1 + b^2).
    A = disguised([[1, 3.0], [0, 0]]) * (1 + ulps * np.finfo(float).eps)
    assert 1 - 1e-6 < kreissConstantBound(A, discrete_time=True) / math.sqrt(10) <= 1 + 1e-13


@pytest.mark.filterwarnings("ignore:.*lower bound")
@pytest.mark.parametrize("seed", range(6))
def test_a_point_within_rounding_of_a_boundary_eigenvalue_proves_nothing(seed):
    """The stored eigenvalue lies a few units in the last place outside the circle."""
    P = np.random.default_rng(seed).dirichlet(np.ones(8), 8)
    A = P * (1 + (4 + seed) * np.finfo(float).eps)
    starts = 1 + np.arange(1, 20) * np.finfo(float).eps
    for start in starts[2 + seed : 7 + seed]:
        K = kreissConstantBound(A, discrete_time=True, warm_start=start, maxit=6)
        assert math.sqrt(8) >= K  # no Markov chain has more


@pytest.mark.filterwarnings("ignore:.*rounding")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("coupling", [1e4, 1e7])
def test_cancellation_in_the_solves_does_not_lift_the_bound(coupling, seed):
    Q = conditioned(np.random.default_rng(seed), 2, 1)
    A = Q @ np.array([[-1, coupling], [0, -3]]) @ Q.T
    assert 1 - 1e-5 < kreissConstantBound(A) / kreiss_of_order_two(A) <= 1 + 1e-15


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_for_the_stored_E_and_weight(seed):
    rng = np.random.default_rng(seed)
    E, W = conditioned(rng, 2, 1e3), positive(rng, 2, 1e8)
    F = scipy.linalg.cholesky(W)
    A = E @ np.linalg.solve(F, np.array([[-1, 10], [0, -3.0]]) @ F)
    K, z = kreissConstantBound(A, E=E, weight=W, nargout=2)
    assert (1 - 1e-7) * kreiss_of_order_two(A, E, W) < K <= exact_gain(exact_form(A, E, W), z)


@pytest.mark.filterwarnings("ignore:.*lower bound")
@pytest.mark.parametrize("seed", range(3))
def test_solves_that_E_and_weight_turn_to_noise_still_give_a_true_bound(seed):
    rng = np.random.default_rng(seed)
    E, W = conditioned(rng, 6, 1e13), positive(rng, 6, 1e13)
    A = E @ (np.eye(6, k=1) - 3 * np.eye(6))
    K, z, info = kreissConstantBound(A, E=E, weight=W, nargout=3)
    assert info.halt_status == 2 if K == 1 else exact_gain(exact_form(A, E, W), z) >= K


@pytest.mark.parametrize("has_mass", [False, True])
def test_the_residual_has_more_bits_than_a_double_in_any_units(has_mass):
    rng, n, z = np.random.default_rng(0), 30, 0.3 - 1.7j
    units = 10 ** rng.uniform(-20, 20, n)
    A, E = (
        (np.eye(n) + M * (abs(M) > 1)) * units[:, None] / units for M in rng.normal(size=(2, n, n))
    )
    E = E if has_mass else np.eye(n)
    start = units * (1 + 1j)
    x = np.linalg.solve((z * E - A) / units[:, None] * units, E @ start / units) * units
    pencil = SparsePencil(sp.csc_array(A), sp.csc_array(E) if has_mass else None)
    residual, error = pencil.residual(z, x, start)
    with working_precision(BITS):
        a, e, b, y, r = map(balls, (A, E, start[:, None], x[:, None], residual[:, None]))
        assert (abs(rounded(e * b - (e * z - a) * y - r).ravel()) <= error).all()
    assert (error <= 1e-20 * (abs(A) @ abs(x) + abs(E) @ (abs(start) + abs(z * x)))).all()


@pytest.mark.parametrize(
    ("A", "discrete"),
    [(-1, False), (0, False), (1j, False), (0, True), (1, True), (sp.csr_array((50, 50)), False)],
)
def test_normal_matrices_give_one_at_infinity(A, discrete):
    assert kreissConstantBound(A, discrete_time=discrete, nargout=2) == (1, math.inf)


@pytest.mark.parametrize("discrete", [False, True])
def test_sparse_complex_mass_and_weight_match_the_dense_solver(discrete):
    n = 30
    rng = np.random.default_rng(3)
    E = tridiagonal(n, 0.2j, 1.0, 0.3) @ sp.diags(rng.uniform(0.5, 2, n))
    F = sp.diags(10 ** rng.uniform(-1, 1, n)) + sp.csr_array(0.1j * (rng.random((n, n)) < 0.05))
    A, W = E @ gallery.randomNonnormal(n, discrete), F.conj().T @ F
    options = {"E": E, "weight": W, "discrete_time": discrete}
    assert kreissConstantBound(A, options) == pytest.approx(kreissConstant(A, options), rel=1e-10)


def test_mass_and_weight_of_a_large_system_stay_sparse():
    n = 4000
    F = tridiagonal(n, 0.0, 2.0, 1.0)
    A = gallery.ginzburgLandau(n)
    # F^H A F with E = W = F^H F is A itself, in the state F x.
    system, W = F.T @ A @ F, F.T @ F
    tracemalloc.start()
    try:
        K = kreissConstantBound(system, E=W, weight=W)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert pytest.approx(kreissConstantBound(A), rel=1e-8) == K
    assert peak < n * n * 8  # a dense array of doubles


@pytest.mark.parametrize(
    ("A", "discrete"),
    [
        (np.array([[2.0]]), False),
        (gallery.jordan(200, 0.1), False),
        (np.array([[1e-6, 5], [-5, 1e-6]]), False),
        (gallery.ginzburgLandau(300).toarray(), False),
        (gallery.orrSommerfeld(60, 6000), False),
        (1.04 * gallery.randomNonnormal(150, True), True),
    ],
)
def test_instability_is_reported_with_an_unstable_eigenvalue(A, discrete):
    K, z, info = kreissConstantBound(A, discrete_time=discrete, nargout=3)
    assert (K, info.halt_status) == (math.inf, -1)
    assert abs(z) > 1 if discrete else z.real > 0
    assert abs(np.linalg.eigvals(A) - z).min() < 1e-6


def test_a_defective_unstable_eigenvalue_is_reported():
    K, z = kreissConstantBound(disguised(gallery.jordan(3, 1.0)), nargout=2)
    assert (K, z) == (math.inf, pytest.approx(1, abs=1e-3))


def test_a_huge_constant_is_not_instability():
    # The corner entry of the resolvent gives t 2^99 / (1 + t)^100, at t = 1/99.
    K, _, info = kreissConstantBound(gallery.jordan(100, -1, 2), nargout=3)
    corner = 2.0**99 / 99 / (100 / 99) ** 100
    assert corner < K < 2 * corner
    assert info.halt_status == 1


@pytest.mark.parametrize("A", [gallery.jordan(400, -1, 10), disguised(gallery.jordan(3, 0.0))])
def test_overflow_and_a_defective_boundary_eigenvalue_give_a_finite_bound_and_a_warning(A):
    with pytest.warns(RostapyWarning, match="K may be infinite"):
        K, _, info = kreissConstantBound(A, nargout=3)
    assert 1e6 < K < math.inf
    assert info.halt_status == 2


def test_info_has_the_fields_of_kreiss_constant_and_claims_only_a_lower_bound(tmp_path):
    K, _, info = kreissConstantBound(JORDAN, nargout=3)
    shared = set(kreissConstant(JORDAN, nargout=3)[2])
    assert set(info) == shared | {"factorizations", "solves"}
    assert (info.lower, info.upper, info.certified) == (K, math.inf, False)
    assert "lower bound" in info.message
    assert pickle.loads(pickle.dumps(info)).solves == info.solves
    scipy.io.savemat(tmp_path / "info.mat", {"info": info})


def test_every_run_gives_the_same_bits():
    first, second = (kreissConstantBound(random_sparse(), nargout=2) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("limit", [{"maxit": 0}, {"maxit": 3}, {"max_time": 0}])
def test_a_limit_gives_the_bound_so_far_and_a_warning(limit):
    with pytest.warns(RostapyWarning, match="was reached.*lower bound"):
        K, _, info = kreissConstantBound(JORDAN, limit, nargout=3)
    assert (info.halt_status, info.iters) == (3, limit.get("maxit", 0))
    assert 2 < K < 2.6 if info.iters else K == 1


def test_an_interrupt_can_end_the_search_with_the_bound_so_far():
    shifts = []

    def solver(z):
        shifts.append(z)
        if len(shifts) > 8:
            raise KeyboardInterrupt
        R = np.linalg.inv(z * np.eye(2) - JORDAN)
        return R.dot, R.conj().T.dot

    settings = resolve(BOUND, None, {"order": 2})
    with pytest.warns(RostapyWarning, match="interrupted"):
        assert 2 < solve(solver, settings, catches_interrupt=True)[0] <= 2.6
    with pytest.raises(KeyboardInterrupt):
        solve(solver, settings)


def test_a_warm_start_is_climbed_first():
    with pytest.warns(RostapyWarning, match="maxit"):
        K = kreissConstantBound(gallery.paperContinuous(), warm_start=15.0, maxit=8)
    assert pytest.approx(127371.79, rel=1e-7) == K


@pytest.mark.parametrize("dtype", [np.int8, np.float32, np.complex64])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_any_format_and_dtype_is_taken_and_left_alone(form, dtype):
    A = sp.coo_matrix(JORDAN.astype(dtype)).asformat(form)
    assert kreissConstantBound(A) == pytest.approx(2.6, rel=1e-13)
    assert (A.format, A.dtype) == (form, dtype)
    np.testing.assert_array_equal(A.toarray(), JORDAN)


def test_duplicate_entries_are_summed_without_overflow():
    entries = np.array([-1, 100, 100, -1], np.int8)
    A = sp.coo_matrix((entries, ([0, 0, 0, 1], [0, 1, 1, 1])))
    assert kreissConstantBound(A) == pytest.approx(200 / 4 + 1 / 200, rel=1e-13)
    assert A.data.tolist() == [-1, 100, 100, -1]


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    ("name", "matrix", "cause"),
    [
        ("A", [[1.0, 2, 3]], "notSquare"),
        ("A", np.zeros((0, 0)), "empty"),
        ("A", [[-1, math.nan], [0, -1]], "notFinite"),
        ("E", [[1, math.inf], [0, 1]], "notFinite"),
        ("E", np.eye(3), "sizeMismatch"),
        ("weight", [[1.0, 1], [0, 1]], "weightNotPositiveDefinite"),
        ("weight", [[1.0, 2], [2, 1]], "weightNotPositiveDefinite"),
        ("weight", [[1.0, 1], [1, 1]], "weightNotPositiveDefinite"),
        ("weight", [[-1.0, 0], [0, 1]], "weightNotPositiveDefinite"),
    ],
)
def test_bad_matrices_get_the_identifiers_of_kreiss_constant(name, matrix, cause, form):
    options = {"A": JORDAN, name: form(np.array(matrix))}
    A = options.pop("A")
    for function in (kreissConstant, kreissConstantBound):
        with pytest.raises(RostapyError, match=name) as caught:
            function(A, options)
        assert caught.value.identifier == f"rostapy:{function.__name__}:{cause}"


def test_mixed_units_do_not_make_mass_or_weight_singular():
    D = np.diag([1e-12, 1e12])
    assert kreissConstantBound(D @ JORDAN, E=D) == pytest.approx(2.6, rel=1e-12)
    A = np.linalg.inv(D) @ JORDAN @ D
    assert kreissConstantBound(A, weight=D @ D) == pytest.approx(2.6, rel=1e-12)


def test_options_are_checked_and_those_of_siblings_ignored():
    options = kreissConstantBoundOptions(discrete_time=1, method="trisection")
    assert (options.discrete_time, options.order, "method" in options) == (True, [], False)
    with pytest.raises(RostapyError, match="warm_start must lie outside"):
        kreissConstantBound(JORDAN, options, warm_start=0.5)
