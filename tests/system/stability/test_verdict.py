"""Stable, unstable or on the boundary: against exact arithmetic and known spectra."""

import math
import warnings

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

from rostapy import RostapyError, RostapyWarning, gallery, kreissConstant, transientGrowth
from tests.exact_arithmetic import butterworth, has_roots_inside, precise_gain
from tests.random_systems import QUICK, SEEDS, gaussian, stabilized, unitary

ROTATION = np.array([[0.0, 1.0], [-1.0, 0.0]])


def quietly(A, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RostapyWarning)
        return kreissConstant(A, nargout=3, **options)


def integer_similarity(rng, J):
    """S J S^-1 with no rounding: S is a product of integer shears."""
    A = np.array(J, complex if np.iscomplexobj(J) else float)
    for _ in range(2 * len(A)):
        i, j = rng.permutation(len(A))[:2]
        A[i] += A[j]
        A[:, j] -= A[:, i]
    return A


def test_a_stable_filter_is_not_certified_unstable():
    info = quietly(butterworth(16, analog=True)[::-1, ::-1])[2]
    assert info.lower <= 3.62890761820825e28 * (1 + 1e-7) and info.upper >= 3.62890761820825e28


@settings(QUICK, max_examples=60)
@given(st.integers(2, 24), st.floats(-2, -0.1), st.booleans(), st.booleans())
def test_a_companion_form_is_infinite_exactly_when_its_polynomial_is_unstable(
    order, log_cutoff, discrete, is_chebyshev
):
    design = (scipy.signal.cheby1, 1) if is_chebyshev else (scipy.signal.butter,)
    a = design[0](order, *design[1:], 10**log_cutoff, analog=not discrete)[1]
    A = scipy.linalg.companion(a)
    K, z, info = quietly(A, discrete_time=discrete, tol=1e-3, maxit=30, precision="double")
    assert (math.inf > K) == has_roots_inside([1, *-A[0]], discrete) and info.assumes == ""
    if math.inf == K:
        assert info.certified
    elif K > 1:
        with mpmath.workdps(120):
            value = precise_gain(mpmath.matrix(A.tolist()), z, discrete)
        assert info.lower * (1 - 1e-13) <= value <= info.upper * (1 + 1e-13)


@QUICK
@given(SEEDS, st.booleans(), st.booleans(), st.booleans())
def test_exact_data_is_defective_exactly_when_it_has_a_jordan_block(
    seed, discrete, is_pair, is_defective
):
    block = ROTATION if is_pair else np.array([[float(discrete)]])
    J = np.kron(np.eye(2), block) + is_defective * np.eye(2 * len(block), k=len(block))
    J = scipy.linalg.block_diag(J, -0.5, -0.25)
    A = integer_similarity(np.random.default_rng(seed), J)
    K, _, info = quietly(A, discrete_time=discrete, maxit=0)
    assert (math.inf == K) == is_defective and info.assumes == ""
    assert info.certified or not is_defective


def test_complex_exact_data_has_its_eigenvalue_and_not_the_conjugate():
    rng = np.random.default_rng(0)
    K, z, _ = quietly(integer_similarity(rng, [[-2j, 1, 0], [0, -2j, 0], [0, 0, -1]]))
    assert (K, z) == (math.inf, -2j)
    K, z, info = quietly([[1 - 2j, 2], [-1, -2 - 2j]])  # its projector is [2 2; -1 -1]
    assert (K, z, info.assumes) == (pytest.approx(10**0.5, rel=1e-14), -2j, "")


def test_roots_mirrored_about_the_boundary_are_unstable():
    e = 2.0**-60  # the eigenvalues are 2^-30 and its negative, which rounding could merge
    A = scipy.linalg.companion(np.convolve([1, 0, -e], [1, 1]))
    K, z, info = quietly(A)
    assert (K, info.certified) == (math.inf, True) and z == pytest.approx(2.0**-30)


@QUICK
@given(SEEDS, st.integers(2, 4), st.booleans())
def test_a_rounded_jordan_block_is_judged_as_it_is_stored(seed, n, discrete):
    Q = unitary(np.random.default_rng(seed), n, is_complex=False)
    A = Q @ gallery.jordan(n, float(discrete), 1) @ Q.T
    K, _, info = quietly(A, discrete_time=discrete, maxit=0)
    with mpmath.workdps(100):
        values = mpmath.eig(mpmath.matrix(A.tolist()), right=False)
        beyond = max(abs(z) - 1 if discrete else z.real for z in values)
    assert info.assumes == ""
    assert abs(beyond) < 1e-40 or (math.inf == K) == (beyond > 0)


@pytest.mark.parametrize("n", [2, 6, 300])
def test_a_computed_unitary_matrix_is_one_by_an_assumption_that_is_stated(n):
    Q = unitary(np.random.default_rng(n), n)
    for A in (Q, Q @ Q.conj().T):
        K, _, info = kreissConstant(A, discrete_time=True, nargout=3)
        assert (K, info.certified) == (1, True) and "last digits" in info.assumes


@pytest.mark.parametrize("function", [kreissConstant, transientGrowth])
def test_only_a_matrix_that_misses_the_boundary_needs_an_assumption(function):
    A = stabilized(gaussian(np.random.default_rng(0), (8, 8), False), False, 0)
    assert "within rounding" in function(A, nargout=3)[2].assumes
    for exact in ([[0, 1], [-16, 0]], [[0, 3], [0, -1]], ROTATION, gallery.jordan()):
        assert function(exact, nargout=3)[2].assumes == ""


@pytest.mark.parametrize("seed", range(4))
def test_the_norm_of_a_sensitive_projector_is_not_overstated(seed):
    rng = np.random.default_rng(seed)
    Q = unitary(rng, 4, is_complex=False)
    A = Q @ (np.triu(gaussian(rng, (4, 4), False), 1) * 1e-3 - np.diag([0, 1e-7, 1, 2])) @ Q.T
    K, z, info = quietly(A, maxit=0)
    with mpmath.workdps(60):
        values, left, right = mpmath.eig(mpmath.matrix(A.tolist()), left=True)
        k = max(range(4), key=lambda k: values[k].real)
        x, y = right[:, k], left[k, :]
        limit = float(mpmath.norm(x) * mpmath.norm(y) / abs((y * x)[0]))
    assert math.inf == K or z != 0 or info.lower <= limit
    assert limit * 0.5 <= info.upper


@pytest.mark.parametrize(
    ("A", "discrete", "words"),
    [
        ([[0.6667, 0.1667, 0.1667], [0.5, 0.25, 0.25], [0.1, 0.2, 0.7]], True, "4 digits"),
        (np.float32([[0.1, 0.9], [0.6, 0.4000001]]), True, "single precision"),
        ([[1e-17, 3], [0, -1]], False, "double precision"),
        (butterworth(14, analog=False), True, "double precision"),
    ],
)
@pytest.mark.parametrize("function", [kreissConstant, transientGrowth])
def test_an_instability_that_the_digits_could_explain_gives_a_warning(function, A, discrete, words):
    with pytest.warns(RostapyWarning, match=f"{words}.* could explain"):
        value, _, info = function(A, discrete_time=discrete, nargout=3)
    assert (value, info.certified) == (math.inf, True)


def test_a_plain_instability_of_typed_data_gives_no_warning():
    assert kreissConstant([[0.6667, 0.3433], [0.5, 0.5]], discrete_time=True) == math.inf


def test_a_large_triangular_matrix_has_its_eigenvalues_exactly():
    A = -np.eye(400) + 1.5 * np.eye(400, k=1)
    assert quietly(A, maxit=0)[0] < math.inf
    A[200, 200] = 1e-30
    K, z, info = quietly(A)
    assert (K, info.certified) == (math.inf, True) and z == pytest.approx(1e-30)


def test_nothing_is_certified_where_neither_doubles_nor_fractions_can_decide(monkeypatch):
    monkeypatch.setattr("rostapy._system.stability.exact.MOST_WORK", 0)
    for order in (14, 30):
        with pytest.warns(RostapyWarning, match="stability in doubt"):
            info = kreissConstant(butterworth(order, False), discrete_time=True, nargout=3)[2]
        assert not info.certified and (info.lower, info.upper) != (math.inf, math.inf)


def test_a_multiple_eigenvalue_far_outside_gives_no_warning():
    A = scipy.linalg.companion(np.poly([2.5] * 3))
    assert kreissConstant(A, discrete_time=True) == math.inf


def test_the_digits_of_E_count_too():
    A, E = [[1, 1, 0], [0, 1, 1], [1, 0, 1]], (np.eye(3) + 1 / 3).round(3)
    with pytest.warns(RostapyWarning, match="could explain"):
        assert kreissConstant(A, E=E, discrete_time=True) == math.inf


@pytest.mark.parametrize("A", [[[1e-200, 1e200], [-1e200, 0]], [[-1e200, 1], [0, 1e-200]]])
def test_an_instability_is_not_lost_to_underflow(A):
    assert quietly(A)[0] == math.inf


@QUICK
@given(SEEDS)
def test_a_triangular_matrix_in_any_order_keeps_its_digits(seed):
    rng = np.random.default_rng(seed)
    T = np.triu(gaussian(rng, (8, 8), True), 1) - np.diag(10 ** rng.uniform(-4, 2, 8))
    order = rng.permutation(8)
    K, z, info = quietly(T[np.ix_(order, order)], maxit=0)
    with mpmath.workdps(60):
        value = precise_gain(mpmath.matrix(T.tolist()), z)
    assert pytest.approx(value, rel=1e-12) == K and info.lower <= value * (1 + 1e-14)


@pytest.mark.parametrize(
    ("A", "options"),
    [
        (1e-161 * gallery.jordan(2, -1, 100), {"E": 1e161 * np.eye(2)}),
        (1e-170 * np.diag([1, -1]), {"E": 1e170 * np.eye(2)}),
        ([[0, 1e-200], [0, 0]], {"weight": np.diag([1e-200, 1e200])}),
    ],
)
def test_a_matrix_that_E_or_the_weight_make_underflow_is_refused(A, options):
    with pytest.raises(RostapyError, match="underflows"):
        kreissConstant(A, options)


def test_one_entry_that_E_makes_underflow_still_decides_stability():
    assert quietly([[2.0**-600, 0], [1, -1]], E=np.diag([2.0**600, 1]))[0] == math.inf


@pytest.mark.filterwarnings("ignore:.*not certified")
def test_a_beat_between_frequencies_that_round_to_one_double_is_not_lost():
    slow = 1j * np.eye(2) + 2.0**-58 * np.array([[0, 16], [-1, 0]])  # its norm swings up to 4
    A = scipy.linalg.block_diag(slow, gallery.jordan(2, -1, 8))
    assert transientGrowth(A, maxit=300, nargout=3)[2].upper >= 4


def test_a_solve_with_E_that_underflows_on_its_way_is_refused():
    s = 2.0**600
    with pytest.raises(RostapyError, match="underflows"):
        kreissConstant(np.array([[0, 1], [0, -1]]) / s, E=[[s, 1], [s, -1]])


def test_the_diagonal_of_a_triangular_matrix_is_never_rounded_to_stability():
    assert quietly([[-1e20, 1], [0, 1e-17]])[0] == math.inf


@pytest.mark.parametrize("function", [kreissConstant, transientGrowth])
@pytest.mark.parametrize("form", ["plain", "mass", "descriptor"])
def test_a_fast_mode_does_not_put_a_slow_unstable_one_on_the_boundary(function, form):
    """The determinant shows an odd number of positive eigenvalues, whatever the last digits."""
    A = np.array([[-3, 1, 0, -2], [-2, -7, -4, -4], [-3, 3, -2, 4], [0, 1, 4, -1]])
    masses = np.array([1e-20, 1, 1, 1])
    if form == "descriptor":
        A = np.array([[-1, -2, -3, 0], [2, -5, -2, 2], [0, 0, -6, 1], [0, 1, 0, -5], [0, 4, 3, 0]])
        A, masses = np.column_stack([A, [4, 0, -3, 4, -1]]), np.append(masses, 0)
    assert np.linalg.det(-A) < -1
    A, E = (A / masses[:, None], None) if form == "plain" else (A, np.diag(masses))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RostapyWarning)
        value, _, info = function(A, E=E, nargout=3, maxit=20)
    assert info.upper == math.inf and not info.assumes
    assert form == "descriptor" or (info.certified and value == math.inf)


def test_a_fast_mode_does_not_put_an_unstable_oscillation_on_the_boundary():
    """The eigenvalues 0.9 +- 1.7e9i stay unstable under relative changes of 1e-11 (Routh)."""
    K, _, info = quietly([[1, 2, -1e9], [-2e18, -1e19, -1e18], [3e9, -2, 1]])
    assert math.inf == K and info.certified and not info.assumes
