import math
import pickle

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from rostapy import RostapyError, RostapyWarning, gallery, transientGrowth, transientGrowthOptions
from tests.brute_force import norm_at, transient_peak
from tests.cases import KREISS, kreiss_case

ROTATION = np.array([[0.0, 1.0], [-1.0, 0.0]])
SPRING = np.array([[0.0, 4.0], [-0.25, 0.0]])  # frequency 1; its norm swings between 1 and 4


def jordan_peak(coupling):
    """The peak for [[-1, b], [0, -1]] and its time."""
    t = math.sqrt(1 - 4 / coupling**2)
    return math.exp(-t) * (coupling * t + coupling) / 2, t


def certified(A, **options):
    peak, t, info = transientGrowth(A, nargout=3, **options)
    assert info.certified
    assert info.halt_status == 1
    assert info.lower <= peak <= info.upper
    return peak, t, info


def rotated(A):
    Q = np.linalg.qr(np.random.default_rng(0).standard_normal(np.shape(A)))[0]
    return Q @ A @ Q.T


@pytest.mark.parametrize("name", KREISS)
def test_the_peak_lies_between_the_bounds_of_the_kreiss_theorem(name):
    A, opts, case = kreiss_case(name)
    peak, _, info = certified(A, **opts)
    assert case["K"] * (1 - 1e-10) <= peak <= math.e * case["n"] * case["K"]
    assert info.upper <= info.lower * (1 + 1e-8)


@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
@pytest.mark.parametrize("coupling", [2.001, 10.0, 1e8])
def test_a_jordan_block_has_its_closed_form_at_any_scale(coupling, scale):
    peak, t, _ = certified(scale * gallery.jordan(2, -1, coupling))
    assert peak == pytest.approx(jordan_peak(coupling)[0], rel=1e-13)
    assert t * scale == pytest.approx(jordan_peak(coupling)[1], rel=1e-7)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([0, 8]), st.booleans(), st.booleans()
)
def test_brute_force_finds_the_same_peak(seed, n, spin, is_complex, discrete_time):
    rng = np.random.default_rng(seed)
    A, S = rng.standard_normal((2, n, n)) + (
        1j * rng.standard_normal((2, n, n)) if is_complex else 0
    )
    S = np.eye(n) + S / 3
    A = S @ (A + spin * (A - A.conj().T)) @ np.linalg.inv(S)
    values = np.linalg.eigvals(A)
    A = A * 0.98 / abs(values).max() if discrete_time else A - (values.real.max() + 0.1) * np.eye(n)
    peak, t, info = certified(A, discrete_time=discrete_time)
    assert transient_peak(A, 400 if discrete_time else 30, discrete_time, 6000) <= info.upper * (
        1 + 1e-11
    )
    assert norm_at(A, t, discrete_time) == pytest.approx(peak, rel=1e-10)


def test_a_late_second_peak_is_found_even_if_it_is_barely_higher():
    A = scipy.linalg.block_diag(gallery.jordan(2, -1, 10), 1e-7 * gallery.jordan(2, -1, 10 + 1e-6))
    peak, t, _ = certified(A)
    assert peak == pytest.approx(jordan_peak(10 + 1e-6)[0], rel=1e-12)
    assert t == pytest.approx(1e7 * jordan_peak(10)[1], rel=1e-6)


def test_a_stiff_mode_costs_no_digits():
    A = scipy.linalg.block_diag(gallery.jordan(2, -1, 10), -1e13)
    assert certified(A)[0] == pytest.approx(jordan_peak(10)[0], rel=1e-13)


@pytest.mark.parametrize(("fast", "swing"), [(ROTATION, 1), (SPRING, 4)])
def test_a_hundred_thousand_oscillations_before_the_peak_are_passed_over(fast, swing):
    slow = 2e-6 * gallery.jordan(2, -1, 10)
    peak, t, _ = certified(np.kron(slow, np.eye(2)) + np.kron(np.eye(2), fast))
    assert peak == pytest.approx(swing * jordan_peak(10)[0], rel=1e-8)
    assert t == pytest.approx(jordan_peak(10)[1] / 2e-6, rel=1e-3)


def test_a_fast_oscillation_that_outlives_the_peak_by_far_is_passed_over():
    A = scipy.linalg.block_diag(gallery.jordan(2, -1, 10), 1e6 * SPRING @ np.diag([2, 0.5]))
    peak, _, _ = certified(A - np.diag([0, 0, 1e-3, 1e-3]), tol=1e-7)
    assert peak == pytest.approx(jordan_peak(10)[0], rel=1e-7)


def test_a_high_peak_in_a_rotated_basis_keeps_its_digits():
    A = gallery.jordan(6, -1, 12)
    peak, _, _ = certified(rotated(A))
    assert peak > 4e4
    assert peak == pytest.approx(transient_peak(A, 20, False), rel=1e-9)


def test_a_peak_beyond_the_largest_double_is_not_certified():
    with pytest.warns(RostapyWarning, match="could not be followed"):
        info = transientGrowth(gallery.jordan(4, -1, 1e110), nargout=3)[2]
    assert (info.halt_status, info.upper) == (2, math.inf)


def test_a_barely_damped_oscillator_peaks_in_its_first_swing():
    peak, t, _ = certified(SPRING - 1e-6 * np.eye(2))
    assert peak == pytest.approx(4 * math.exp(-1e-6 * math.pi / 2), rel=1e-10)
    assert t == pytest.approx(math.pi / 2, rel=1e-5)


def test_the_initial_state_grows_by_the_peak_in_the_users_coordinates():
    A, opts, _ = kreiss_case("mass_and_weight")
    peak, t, info = certified(A, **opts)
    x, W = info.initial_state, opts["weight"]
    later = scipy.linalg.expm(t * np.linalg.solve(opts["E"], A)) @ x
    assert x @ W @ x == pytest.approx(1, rel=1e-12)
    assert math.sqrt(later @ W @ later) == pytest.approx(peak, rel=1e-10)


@pytest.mark.parametrize("name", ["random_complex6", "paper_discrete"])
def test_the_curve_is_the_norm_at_its_times(name):
    A, opts, _ = kreiss_case(name)
    peak, t, info = certified(A, **opts)
    assert info.times[0] == 0
    assert (np.diff(info.times) > 0).all()
    assert np.diff(info.times[info.times <= t]).max() <= max(t / 8, opts["discrete_time"])
    expected = [norm_at(A, each, opts["discrete_time"]) for each in info.times]
    assert info.norms == pytest.approx(expected, rel=1e-10)
    X = np.linalg.matrix_power(A, int(t)) if opts["discrete_time"] else scipy.linalg.expm(t * A)
    assert np.linalg.norm(X @ info.initial_state) == pytest.approx(peak, rel=1e-10)


@pytest.mark.parametrize(
    ("A", "discrete_time"),
    [
        (-3, False),
        (0, False),
        (0, True),
        (ROTATION, False),
        (rotated(np.kron(np.diag([1, math.pi, 7**0.5]), ROTATION)), False),
        (rotated(scipy.linalg.block_diag(ROTATION, -1)), False),
        ([[-1, 2], [0, -1]], False),
        (scipy.linalg.expm(ROTATION), True),
        (np.eye(3), True),
    ],
)
def test_no_growth_is_one_at_time_zero(A, discrete_time):
    peak, t, _ = certified(A, discrete_time=discrete_time)
    assert (peak, t) == (1, 0)


@pytest.mark.parametrize(
    ("A", "discrete_time"),
    [
        ([[1e-9, 1], [0, -1]], False),
        ([[0, 1], [0, 0]], False),
        ([[2, 1], [-1, 0]], True),
        (-1.5, True),
        (1e200 * np.ones((2, 2)), True),
    ],
)
@pytest.mark.filterwarnings("ignore:.*did you mean discrete_time")
def test_instability_is_an_infinite_peak(A, discrete_time):
    peak, t, info = transientGrowth(A, discrete_time=discrete_time, nargout=3)
    assert (peak, t, info.halt_status, info.lower) == (math.inf, math.inf, -1, math.inf)
    assert np.linalg.norm(info.initial_state) == pytest.approx(1)
    assert np.isfinite(info.norms).all()


def test_a_supremum_in_the_limit_has_infinite_time():
    peak, t, info = certified([[0, 3], [0, -1]])
    assert (peak, t) == (pytest.approx(math.sqrt(10), rel=1e-13), math.inf)
    assert info.initial_state == pytest.approx(np.array([1, 3]) / math.sqrt(10))


@pytest.mark.parametrize(
    ("A", "discrete_time", "peak", "t"),
    [
        (SPRING, False, 4, math.pi / 2),
        (scipy.linalg.block_diag(SPRING, -0.01), False, 4, math.pi / 2),
        (scipy.linalg.block_diag(SPRING, 0.25 * SPRING.T / 2), False, 4, None),
        ([[1, 3], [0, 0]], True, math.sqrt(10), 1),
        ([[0, 2, 0], [0, 0, 3], [1 / 6, 0, 0]], True, 6, 2),
        (scipy.linalg.block_diag(gallery.jordan(2, -1, 30), SPRING), False, *jordan_peak(30)),
    ],
)
def test_a_peak_that_is_reached_on_the_boundary_has_finite_time(A, discrete_time, peak, t):
    found, when, _ = certified(A, discrete_time=discrete_time)
    assert found == pytest.approx(peak, rel=1e-10)
    assert norm_at(np.array(A), when, discrete_time) == pytest.approx(peak, rel=1e-10)
    assert t is None or when == pytest.approx(t, rel=1e-6)


def test_three_commensurate_frequencies_are_searched_over_their_period():
    S = np.random.default_rng(1).standard_normal((5, 5))
    A = S @ scipy.linalg.block_diag(2 * ROTATION, 3 * ROTATION, 0) @ np.linalg.inv(S)
    assert certified(A)[0] == pytest.approx(transient_peak(A, 2 * math.pi, False), rel=1e-9)


def test_an_irrational_turn_is_followed_to_the_boundary_tolerance():
    peak, t, info = certified(scipy.linalg.expm(SPRING), discrete_time=True)
    assert info.upper == pytest.approx(4, rel=1e-9)
    assert 4 / 1.001 <= peak <= 4
    assert t == int(t)


def test_many_undamped_modes_leave_honest_bounds():
    S = np.random.default_rng(2).standard_normal((10, 10))
    A = S @ np.kron(np.diag(np.sqrt([1, 2, 3, 5, 7])), ROTATION) @ np.linalg.inv(S)
    with pytest.warns(RostapyWarning, match="maxit = 400"):
        peak, _, info = transientGrowth(A, maxit=400, nargout=3)
    assert (info.halt_status, info.certified) == (3, False)
    assert peak <= transient_peak(A, 500, False, 5000) <= info.upper < 2 * peak


@pytest.mark.parametrize("limit", [{"maxit": 0}, {"maxit": 5}, {"max_time": 0}])
def test_a_spent_budget_is_reported_with_bounds_that_hold(limit):
    with pytest.warns(RostapyWarning, match="not certified"):
        info = transientGrowth(gallery.jordan(2, -1, 10), limit, nargout=3)[2]
    assert info.halt_status == 3
    assert info.lower <= jordan_peak(10)[0] <= info.upper


def test_options_and_info_have_their_fields():
    assert transientGrowthOptions() == {
        "discrete_time": False,
        "E": [],
        "weight": [],
        "norm": 2,
        "horizon": math.inf,
        "times": [],
        "tol": 1e-8,
        "boundary_tol": 1e-3,
        "maxit": 100000,
        "max_time": math.inf,
        "max_order": 5000,
        "plotting": False,
    }
    assert set(pickle.loads(pickle.dumps(transientGrowth(-1, nargout=3)[2]))) == {
        *("lower", "upper", "certified", "halt_status", "message", "assumes", "iters"),
        *("initial_state", "times", "norms"),
    }


@pytest.mark.parametrize(
    ("A", "options", "mnemonic"),
    [
        (np.ones((2, 3)), {}, "notSquare"),
        (SPRING, {"E": np.zeros((2, 2))}, "noFiniteEigenvalue"),
        (SPRING, {"weight": np.eye(3)}, "sizeMismatch"),
        (SPRING, {"max_order": 1}, "tooLarge"),
        (SPRING, {"tol": 0}, "badOption"),
    ],
)
def test_bad_input_is_named(A, options, mnemonic):
    with pytest.raises(RostapyError) as caught:
        transientGrowth(A, options)
    assert caught.value.identifier == f"rostapy:transientGrowth:{mnemonic}"


def test_the_wrong_time_domain_is_pointed_out():
    with pytest.warns(RostapyWarning, match="discrete_time=True"):
        assert transientGrowth([[0.5, 4], [0, 0.5]]) == np.inf
