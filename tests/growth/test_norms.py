"""The peak in the 1-norm and the inf-norm."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg

from rostapy import transientGrowth
from rostapy._growth import peak as peak_module
from rostapy._growth.flows.flow import Flow
from rostapy._growth.norms import InducedNorm
from rostapy._growth.phases import phase_free_bound
from rostapy._system.geometry import geometry_of
from rostapy._system.standard_form import standard_form
from rostapy._system.survey import survey
from rostapy._system.system import System
from tests.growth.test_rounding import assert_holds, butterworth
from tests.toolbox.test_transient_growth import ROTATION, SPRING, certified

both_norms = pytest.mark.parametrize("p", [1, math.inf])


def exact_norms(A, steps, p):
    """Of the powers of a real matrix up to `steps`, with no rounding but the last."""
    entries = np.array([[Fraction(x) for x in row] for row in np.asarray(A, float).tolist()])
    scale = max(x.denominator for x in entries.ravel())
    M = np.array([[int(x * scale) for x in row] for row in entries], object)
    X, norms = np.eye(len(M), dtype=int).astype(object), []
    for k in range(steps + 1):
        norms.append(abs(X).sum(axis=int(p != 1)).max() / scale**k)
        X = X @ M
    return np.array(norms)


def sampled_norms(A, end, discrete_time, p, count=2000):
    step = A if discrete_time else scipy.linalg.expm(A * end / count)
    powers = [np.eye(len(A))]
    for _ in range(end if discrete_time else count):
        powers.append(powers[-1] @ step)
    return np.linalg.norm(powers, p, (1, 2))


def random_matrix(seed, discrete_time, rate):
    """Real or complex, with `rate` as the exponent of its slowest mode."""
    rng = np.random.default_rng(seed)
    n = 2 + seed % 5
    A = rng.standard_normal((n, n)) + (1j * rng.standard_normal((n, n)) if seed % 3 == 0 else 0)
    A = A + 2 * np.triu(A, 1)
    values = np.linalg.eigvals(A)
    if discrete_time:
        return A * math.exp(rate) / abs(values).max()
    return A + (rate - values.real.max()) * np.eye(n)


def propagator(A, t, discrete_time):
    return np.linalg.matrix_power(A, int(t)) if discrete_time else scipy.linalg.expm(t * A)


@both_norms
@pytest.mark.parametrize("b", [1.01, -10.0, 1e8, 6 + 8j])
def test_a_jordan_block_has_its_closed_form(p, b):
    peak, t, info = certified([[-1, b], [0, -1]], norm=p)
    assert peak == pytest.approx(abs(b) * math.exp(1 / abs(b) - 1), rel=1e-13)
    assert t == pytest.approx(1 - 1 / abs(b), rel=1e-6)
    assert abs(info.initial_state) == pytest.approx([float(p != 1), 1])


@pytest.mark.parametrize("discrete_time", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_no_sample_beats_the_peak_and_the_transpose_has_it_too(seed, discrete_time):
    A, peaks = random_matrix(seed, discrete_time, -0.1), []
    for M, p in (A, 1), (A.T, math.inf):
        peak, t, info = certified(M, norm=p, discrete_time=discrete_time)
        assert sampled_norms(M, 40, discrete_time, p).max() <= info.upper * (1 + 1e-11)
        assert np.linalg.norm(info.initial_state, p) == pytest.approx(1, rel=1e-14)
        reached = propagator(M, t, discrete_time) @ info.initial_state
        assert np.linalg.norm(reached, p) == pytest.approx(peak, rel=1e-10)
        peaks.append(peak)
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-8)


def test_the_higher_of_two_peaks_beside_a_kink_is_placed():
    blocks = [[-1, 10], [0, -1]], 1.001 * np.array([[-1, 10.00001], [0, -1]])
    peak, t, _ = certified(scipy.linalg.block_diag(*blocks), norm=1)
    assert peak == pytest.approx(10.00001 * math.exp(1 / 10.00001 - 1), rel=1e-12)
    assert t == pytest.approx((1 - 1 / 10.00001) / 1.001, rel=1e-6)


@both_norms
def test_the_distance_from_a_chord_is_bounded_where_this_norm_most_exceeds_the_2_norm(p):
    A = -np.eye(50)
    A[0, 1:] = 100.0
    A = A.T if p == 1 else A
    flow = Flow(survey(standard_form(System(A, geometry_of(False), norm=p))))
    level = flow.first + 8
    strayed = flow.at(2 ** (level - 1)) - (flow.at(0) + flow.at(2**level)) / 2
    assert np.linalg.norm(strayed, p) <= flow.deviation(0, level) < 3 * np.linalg.norm(strayed, p)


@both_norms
@pytest.mark.parametrize("is_real", [False, True])
@pytest.mark.parametrize("pairs", [1, 2])
def test_no_phases_beat_the_phase_free_bound(p, pairs, is_real):
    rng, identity = np.random.default_rng(pairs), np.eye(5)
    halves = rng.standard_normal((pairs, 5, 10)).view(complex)
    parts = [(identity, X, identity) for X in (*halves, *halves.conj())]
    bound = phase_free_bound(parts, InducedNorm(p, 5), 0.0, 0, is_real=is_real)
    sums = 2 * np.tensordot(np.exp(2j * math.pi * rng.random((20000, pairs))), halves, 1).real
    seen = np.linalg.norm(sums, p, (1, 2)).max()
    assert seen <= bound <= seen * (1.001 if is_real or pairs == 1 else 1.5)


@both_norms
@pytest.mark.parametrize("copies", [1, 7])
@pytest.mark.parametrize("damping", [0.0, 1e-7])
def test_undamped_and_lightly_damped_springs_swing_to_their_amplitude(p, damping, copies):
    A = np.kron(np.eye(copies), SPRING - damping * np.eye(2))
    peak, _, _ = certified(A, norm=p)
    assert peak == pytest.approx(math.sqrt(17) * math.exp(-damping * math.atan(4)), rel=1e-8)


@both_norms
def test_coupled_springs_with_no_common_period_are_certified(p):
    S = np.eye(4) + np.arange(16).reshape(4, 4) * 0.3 % 1
    A = S @ scipy.linalg.block_diag(SPRING, math.sqrt(2) * ROTATION) @ np.linalg.inv(S)
    _, _, info = certified(A, norm=p)
    assert sampled_norms(A, 1000, False, p, 10000).max() <= info.upper


@both_norms
def test_a_population_over_its_dominant_eigenvalue_peaks_as_its_exact_powers_do(p):
    A = scipy.io.loadmat(Path(__file__).parents[1] / "data" / "model_population.mat")["A"]
    norms = exact_norms(A, 100, p)
    peak, t, info = certified(A, norm=p, discrete_time=True)
    assert (peak, t) == (pytest.approx(norms.max(), rel=1e-13), norms.argmax())
    assert_holds(info, norms.max())


@pytest.mark.parametrize("fast", [1.0, 1e12])
def test_a_chain_never_grows_in_one_norm_and_approaches_its_limit_in_the_other(fast):
    Q = np.array([[-3.0, 3.0], [1.0, -1.0]]) * fast
    assert certified(Q, norm=math.inf)[:2] == (1, 0)
    peak, t, info = certified(Q, norm=1)
    assert (peak, t) == (pytest.approx(1.5, rel=1e-13), math.inf)
    assert info.assumes == ""


def test_a_periodic_chain_reaches_its_peak():
    P = [[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]]
    assert certified(P, norm=1, discrete_time=True)[:2] == (pytest.approx(2), 1)


def test_sums_that_exceed_one_by_rounding_are_declared():
    peak, _, info = certified([[0.1, 0.9], [0.2, 0.8]], norm="inf", discrete_time=True)
    assert peak == 1
    assert "no state grow" in info.assumes


@both_norms
def test_a_mass_matrix_leaves_the_states_as_they_are(p):
    E = np.array([[2.0, 1.0], [1.0, 3.0]])
    peak, _, info = certified(E @ [[-1, 10], [0, -1]], E=E, norm=p)
    assert peak == pytest.approx(10 * math.exp(-0.9), rel=1e-13)
    assert info.initial_state == pytest.approx([float(p != 1), 1])


@both_norms
@pytest.mark.parametrize(("order", "largest_precise"), [(8, 64), (4, 0)])
def test_a_filter_whose_squares_lose_their_digits(monkeypatch, p, order, largest_precise):
    monkeypatch.setattr(peak_module, "LARGEST_PRECISE", largest_precise)
    A = butterworth(order, 0.01)
    _, _, info = certified(A, norm=p, discrete_time=True, tol=1e-8 if largest_precise else 1e-4)
    assert_holds(info, exact_norms(A, 300, p).max())


def test_the_state_for_an_infinite_peak_most_excites_the_unstable_mode():
    A = [[2, -9], [0, -1]]  # the left eigenvector is (1, -3)
    assert transientGrowth(A, norm=1, nargout=3)[2].initial_state == pytest.approx([0, 1])
    assert transientGrowth(A, norm="inf", nargout=3)[2].initial_state == pytest.approx([1, -1])


def test_a_sum_that_overflows_is_no_error():
    peak = transientGrowth([[1e308, 1e308], [0, 0]], norm="inf", discrete_time=True)
    assert peak == math.inf
