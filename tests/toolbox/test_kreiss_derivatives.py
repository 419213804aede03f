"""Derivatives against closed forms, finite differences and invariances, and their warnings."""

import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize

from rostapy import (
    RostapyError,
    RostapyWarning,
    gallery,
    kreissConstant,
    kreissConstantDerivatives,
    kreissConstantDerivativesOptions,
    kreissConstantOptions,
)
from tests.cases import kreiss_case

JORDAN = np.array([[-1.0, 10.0], [0.0, -1.0]])
SPIN = np.array([[0.0, 1.0], [-1.0, 0.0]])
PAIRED = np.kron(JORDAN, np.eye(2)) + 5 * np.kron(np.eye(2), SPIN)
DISCRETE_JORDAN = np.array([[0.8, 3.0], [0.0, 0.8]])


def noise(n, seed, kind=float):
    parts = np.random.default_rng(seed).standard_normal((2, n, n))
    return parts[0] + 1j * parts[1] if kind is complex else parts[0]


def stable(n, seed, kind=float, discrete=False):
    A = noise(n, seed, kind) + 2 * np.triu(noise(n, seed + 1000, kind), 1)
    values = np.linalg.eigvals(A)
    return A / (1.1 * abs(values).max()) if discrete else A - (values.real.max() + 0.3) * np.eye(n)


def mixed(*blocks):
    """The block diagonal matrix in a basis that hides its blocks."""
    A = scipy.linalg.block_diag(*blocks)
    Q = np.linalg.qr(noise(len(A), 7))[0]
    return Q @ A @ Q.T


def assert_matches_differences(A, dA, opts=None, step=1e-6, scale=1.0):
    K, grad, hess = kreissConstantDerivatives(A, opts, nargout=3)
    assert K > 1
    (K_up, up), (K_down, down) = (
        kreissConstantDerivatives(A + h * dA, opts, nargout=2) for h in (step, -step)
    )
    assert np.vdot(grad, dA).real == pytest.approx((K_up - K_down) / (2 * step), rel=2e-6)
    change = hess(dA) * scale
    assert abs((up - down) * scale / (2 * step) - change).max() < 2e-6 * abs(change).max()
    return grad


@pytest.mark.parametrize("b", [2.01, 3.0, 10.0, 1e4, 1e9])
def test_jordan_block_has_the_derivatives_of_its_closed_form(b):
    K, grad, hess = kreissConstantDerivatives([[-1, b], [0, -1]], nargout=3)
    assert pytest.approx(b / 4 + 1 / b, rel=1e-13) == K
    assert grad[0, 1] == pytest.approx(1 / 4 - 1 / b**2, rel=1e-11)
    assert hess([[0, 1], [0, 0]])[0, 1] == pytest.approx(2 / b**3, rel=1e-7, abs=1e-13 / b)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize(("n", "seed"), [(3, 0), (4, 1), (6, 5), (9, 3), (30, 4)])
def test_derivatives_match_finite_differences(n, seed, kind, discrete):
    A = stable(n, seed, kind, discrete)
    dA = noise(n, 50, kind) * abs(A).max() / n
    grad = assert_matches_differences(A, dA, {"discrete_time": discrete})
    assert grad.dtype == kind


@pytest.mark.parametrize(
    ("A", "discrete", "is_real_peak"),
    [
        (JORDAN, False, True),
        (PAIRED, False, False),
        (DISCRETE_JORDAN, True, True),
        (-DISCRETE_JORDAN, True, True),
        (np.kron(DISCRETE_JORDAN, scipy.linalg.expm(SPIN)), True, False),
    ],
)
def test_real_matrix_takes_complex_directions_only_at_a_real_maximizer(A, discrete, is_real_peak):
    opts = {"discrete_time": discrete}
    assert (kreissConstant(A, opts, nargout=2)[1].imag == 0) == is_real_peak
    assert_matches_differences(A, noise(len(A), 1), opts)
    if is_real_peak:
        assert_matches_differences(A, noise(len(A), 1, complex), opts)
    else:
        with pytest.raises(RostapyError, match="conjugate pair"):
            kreissConstantDerivatives(A, opts, nargout=3)[2](noise(len(A), 1, complex))


@pytest.mark.parametrize(
    "name",
    ["paper_continuous", "paper_discrete", "bidiagonal24", "decoy", "grcar50", "mass_and_weight"],
)
def test_reference_cases_match_differences_entry_by_entry(name):
    A, opts, _ = kreiss_case(name)
    step = {"paper_continuous": 1e-8, "decoy": 1e-9}.get(name, 1e-6)  # their peaks are narrow
    assert_matches_differences(A, A * noise(len(A), 2), opts, step, scale=abs(A * 1.0))


def test_badly_scaled_matrix_matches_differences_in_its_own_scaling():
    d = 10.0 ** np.array([0, 4, -5, 8, 2])
    sizes = d / d[:, None]
    assert_matches_differences(stable(5, 3) * sizes, noise(5, 4) * sizes, scale=sizes)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    ("of_A", "of_others"), [(float, float), (complex, complex), (float, complex), (complex, float)]
)
@pytest.mark.parametrize("given", [("E",), ("weight",), ("E", "weight")])
def test_derivatives_are_in_the_users_matrix_under_mass_and_weight(
    given, of_A, of_others, discrete
):
    F = np.eye(4) + 0.3 * noise(4, 5, of_others)
    both = {"E": 2 * np.eye(4) + 0.02 * noise(4, 6, of_others), "weight": F.conj().T @ F}
    opts = {"discrete_time": discrete, **{name: both[name] for name in given}}
    A = stable(4, 1, of_A, discrete) * (2 if "E" in given else 1)
    assert assert_matches_differences(A, noise(4, 8, of_A), opts).dtype == of_A


@pytest.mark.parametrize("scale", [1e-250, 1e-9, 1e9, 1e250])
def test_scaling_the_matrix_divides_the_gradient(scale):
    A, dA = stable(5, 0, complex), noise(5, 1, complex)
    _, grad, hess = kreissConstantDerivatives(A, nargout=3)
    _, scaled, scaled_hess = kreissConstantDerivatives(scale * A, nargout=3)
    np.testing.assert_allclose(scale * scaled, grad, rtol=1e-10)
    np.testing.assert_allclose(scale * scaled_hess(scale * dA), hess(dA), rtol=1e-6)


def test_a_large_imaginary_shift_changes_nothing():
    shifted = kreissConstantDerivatives(JORDAN + 1e12j * np.eye(2), nargout=2)[1]
    np.testing.assert_allclose(shifted, [[1.2, 0.24], [6, 1.2]], rtol=1e-11)


def test_hessian_is_symmetric_and_obeys_eulers_identity():
    A, X, Y = stable(6, 2, complex), noise(6, 1, complex), noise(6, 2, complex)
    _, grad, hess = kreissConstantDerivatives(A, nargout=3)
    assert np.vdot(hess(X), Y).real == pytest.approx(np.vdot(hess(Y), X).real, rel=1e-10)
    np.testing.assert_allclose(hess(A), -grad, rtol=1e-6)  # K(cA) = K(A)


def test_hessian_survives_pickle_and_a_later_change_of_the_matrix():
    A, dA = stable(4, 1), noise(4, 2)
    _, grad, hess = kreissConstantDerivatives(A, nargout=3)
    expected = hess(dA)
    A[:] = grad[:] = 0
    np.testing.assert_array_equal(hess(dA), expected)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(hess))(dA), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("dA", "cause"),
    [
        (np.eye(3), "sizeMismatch"),
        (np.ones(4), "notSquare"),
        ([[0, np.nan], [0, 0]], "notFinite"),
        ("dA", "notNumeric"),
    ],
)
@pytest.mark.parametrize("A", [JORDAN, -np.eye(2)])
def test_hessian_checks_its_direction(A, dA, cause):
    with pytest.raises(RostapyError, match="dA") as caught:
        kreissConstantDerivatives(A, nargout=3)[2](dA)
    assert caught.value.identifier == f"rostapy:kreissConstantDerivatives:{cause}"


def test_options_and_value_are_those_of_kreiss_constant():
    assert kreissConstantDerivativesOptions(tol=1e-6) == kreissConstantOptions(tol=1e-6)
    assert kreissConstantDerivatives(PAIRED) == kreissConstant(PAIRED)


@pytest.mark.parametrize(
    ("A", "discrete"),
    [([[-1, 1], [0, -1]], False), (-3, False), (0, True), ([[0, 1.5], [0, 0]], True)],
)
def test_strictly_dissipative_matrix_has_zero_derivatives(A, discrete):
    K, grad, hess = kreissConstantDerivatives(A, discrete_time=discrete, nargout=3)
    assert K == 1
    assert not grad.any()
    assert not hess(np.ones(grad.shape)).any()


@pytest.mark.parametrize("excess", [1e-3, 1e-4, 2e-5])
def test_a_peak_barely_above_one_has_the_derivatives_of_its_closed_form(excess):
    """K = b/4 + 1/b is 1 + excess^2 / 8, and the peak is as flat as that is small."""
    b = 2 + excess
    _, grad, hess = kreissConstantDerivatives([[-1, b], [0, -1]], nargout=3)
    assert grad[0, 1] == pytest.approx(1 / 4 - 1 / b**2, rel=1e-4)
    assert hess([[0, 1], [0, 0]])[0, 1] == pytest.approx(2 / b**3, rel=2e-4)


@pytest.mark.parametrize("coupling", [12, 16, 20])
def test_the_hessian_of_a_full_matrix_with_a_huge_K_agrees_with_60_digits(coupling):
    """A Jordan block of order 8, hidden by an orthogonal matrix that causes no rounding."""
    J, Q = gallery.jordan(8, -1, coupling), scipy.linalg.hadamard(16) / 4
    A = Q @ scipy.linalg.block_diag(J, -2 * np.eye(8)) @ Q.T
    hess = kreissConstantDerivatives(A, tol=1e-4, nargout=3)[2]
    with mpmath.workdps(60):

        def gain(t, shift):
            M = (t - shift) * mpmath.eye(8) - mpmath.matrix(J.tolist())
            return t / min(mpmath.svd_r(M, compute_uv=False))

        h = mpmath.mpf(10) ** -15
        t = mpmath.findroot(lambda t: (gain(t + h, 0) / gain(t - h, 0) - 1) / h, 0.14, tol=1e-40)
        # As the maximizer follows the shift s, K'' = f_ss - f_st^2 / f_tt.
        ss, st, tt = (mpmath.diff(gain, (t, 0), n, h=h) for n in ((0, 2), (1, 1), (2, 0)))
        exact = float(ss - st**2 / tt)
    assert np.trace(hess(np.eye(16))) == pytest.approx(exact, rel=1e-4)


def test_barely_dissipative_matrix_has_a_gradient_but_no_hessian():
    A = [[-1, 2], [0, -1]]
    assert not kreissConstantDerivatives(A, nargout=2)[1].any()
    with pytest.warns(RostapyWarning, match="not twice differentiable"):
        kreissConstantDerivatives(A, nargout=3)


@pytest.mark.parametrize(
    ("A", "discrete", "reason"),
    [
        ([[2, 1], [0, -3]], False, "unstable"),
        ([[0, 1], [0, 0]], False, "unstable"),
        ([[0, 3], [0, -1]], False, "limit"),
        ([[1, 3], [0, 0.5]], True, "limit"),
        ([[np.exp(2j), 3], [0, 0.5]], True, "limit"),
    ],
)
def test_derivatives_are_nan_where_no_point_reaches_k(A, discrete, reason):
    with pytest.warns(RostapyWarning, match=reason):
        _, grad, hess = kreissConstantDerivatives(A, discrete_time=discrete, nargout=3)
    assert np.isnan(grad).all()
    assert np.isnan(hess(np.eye(2))).all()


def test_boundary_eigenvalue_beside_a_higher_peak_leaves_that_peaks_gradient():
    with pytest.warns(RostapyWarning, match="while A stays stable"):
        grad = kreissConstantDerivatives(scipy.linalg.block_diag(JORDAN, 0), nargout=2)[1]
    np.testing.assert_allclose(grad, [[1.2, 0.24, 0], [6, 1.2, 0], [0, 0, 0]], atol=1e-11)


def test_undamped_rotation_warns_of_the_boundary():
    with pytest.warns(RostapyWarning, match="on the stability boundary"):
        assert not kreissConstantDerivatives(SPIN, nargout=2)[1].any()


@pytest.mark.parametrize("n", [2, 5, 30])
@pytest.mark.parametrize("join", [scipy.linalg.block_diag, mixed])
def test_ring_of_maximizers_warns_and_keeps_finite_derivatives(n, join):
    A = join((3 if n < 10 else 1.2) * np.eye(n, k=1))
    with pytest.warns(RostapyWarning, match="ring"):
        _, grad, hess = kreissConstantDerivatives(A, discrete_time=True, nargout=3)
    up, down = (kreissConstant(A * (1 + h), discrete_time=True) for h in (1e-6, -1e-6))
    assert np.vdot(grad, A) == pytest.approx((up - down) / 2e-6, rel=1e-6)
    assert np.isfinite(hess(noise(n, 0))).all()


@pytest.mark.parametrize("join", [scipy.linalg.block_diag, mixed])
def test_multiple_singular_value_warns(join):
    with pytest.warns(RostapyWarning, match="multiple"):
        kreissConstantDerivatives(join(JORDAN, JORDAN), nargout=2)


LARGE = gallery.randomNonnormal(20, seed=1)
FLAT = np.array([[-1e-4, 5.0], [0.0, -1.0]])
TIES = {
    "distances": (JORDAN, 7 * JORDAN, False),
    "close distances": (JORDAN, 1.02 * JORDAN, False),
    "far distances": (JORDAN, 1e4 * JORDAN, False),
    "frequencies": (JORDAN, JORDAN + 9j * np.eye(2), False),
    "close frequencies": (JORDAN, JORDAN + 0.02j * np.eye(2), False),
    "real and paired": (JORDAN, PAIRED, False),
    "flat peaks": (FLAT, 3 * FLAT + 1j * np.eye(2), False),
    "large": (LARGE, 3 * LARGE, False),
    "large on one line": (LARGE + 1j * np.eye(20), LARGE - 30j * np.eye(20), False),
    "opposite": (DISCRETE_JORDAN, -DISCRETE_JORDAN, True),
    "turned": (DISCRETE_JORDAN, np.exp(0.3j) * DISCRETE_JORDAN, True),
}


@pytest.mark.parametrize("join", [scipy.linalg.block_diag, mixed])
@pytest.mark.parametrize("name", TIES)
def test_tied_maximizers_warn(name, join):
    first, second, discrete = TIES[name]
    with pytest.warns(RostapyWarning, match="tied"):
        kreissConstantDerivatives(join(first, second), discrete_time=discrete, nargout=2)


@pytest.mark.parametrize("name", TIES)
def test_a_slightly_lower_peak_gives_no_warning_and_no_gradient(name):
    first, second, discrete = TIES[name]
    lower = (
        second * (1 - 1e-6) if discrete else second - 1e-6 * abs(second).max() * np.eye(len(second))
    )
    A, n = scipy.linalg.block_diag(first, lower), len(first)
    grad = kreissConstantDerivatives(A, discrete_time=discrete, nargout=2)[1]
    assert abs(grad[n:, n:]).max() < 1e-12 * abs(grad).max()


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_tie_between_unrelated_peaks_warns(seed, discrete):
    first, base = stable(4, seed, complex, discrete), DISCRETE_JORDAN if discrete else JORDAN
    K = kreissConstant(first, discrete_time=discrete)
    assert K > 1

    def second(b):
        return base * [[1, b], [1, 1]]

    b = scipy.optimize.brentq(
        lambda b: kreissConstant(second(b), discrete_time=discrete) - K, 1e-3, 1e3, xtol=1e-14
    )
    with pytest.warns(RostapyWarning, match="tied"):
        kreissConstantDerivatives(mixed(first, second(b)), discrete_time=discrete, nargout=2)


@pytest.mark.parametrize("method", ["restarts", "trisection"])
def test_other_methods_give_the_same_gradient_and_see_ties(method):
    grad = kreissConstantDerivatives(JORDAN, method=method, tol=1e-4, nargout=2)[1]
    np.testing.assert_allclose(grad, [[1.2, 0.24], [6, 1.2]], rtol=1e-10)
    with pytest.warns(RostapyWarning, match="tied"):
        kreissConstantDerivatives(mixed(JORDAN, 7 * JORDAN), method=method, tol=1e-4, nargout=2)
