"""The options `horizon` and `times`."""

import json
import math

import numpy as np
import pytest

from rostapy import RostapyError, RostapyWarning, transientGrowth
from rostapy._cli import main
from rostapy._growth import peak as peak_module
from tests.growth.test_norms import exact_norms, propagator, random_matrix, sampled_norms
from tests.growth.test_rounding import assert_holds, butterworth
from tests.toolbox.test_transient_growth import SPRING, certified, jordan_peak

JORDAN = [[-1, 10], [0, -1]]
all_norms = pytest.mark.parametrize("p", [1, 2, math.inf])


def shear_norm(b, p):
    """Of [[1, b], [0, 1]]."""
    return b / 2 + np.hypot(b / 2, 1) if p == 2 else 1 + b


@all_norms
@pytest.mark.parametrize(("rate", "horizon"), [(-1, 0.3), (0, 1e9 / 7), (1, 65.1), (1, 690)])
def test_a_rising_curve_peaks_at_the_horizon(p, rate, horizon):
    peak, t, info = certified([[rate, 10], [0, rate]], horizon=horizon, norm=p)
    right = math.exp(rate * horizon) * shear_norm(10 * horizon, p)
    assert peak == pytest.approx(right, rel=1e-12)
    assert_holds(info, right)
    assert t == info.times[-1] == horizon


@all_norms
def test_a_defective_matrix_has_a_peak_up_to_a_step(p):
    peak, t, _ = certified([[1, 1], [0, 1]], horizon=12345, norm=p, discrete_time=True)
    assert (peak, t) == (pytest.approx(shear_norm(12345, p), rel=1e-14), 12345)


@pytest.mark.parametrize("horizon", [0.99, 1e300, math.inf])
def test_a_horizon_after_the_peak_changes_nothing(horizon):
    assert certified(JORDAN, horizon=horizon)[:2] == pytest.approx(jordan_peak(10), rel=1e-7)


def test_nothing_grows_in_no_time():
    assert certified([[5.0]], horizon=0)[:2] == (1, 0)


def test_a_growing_spring_peaks_in_its_last_swing():
    rate, horizon = 1e-5, 10000 * math.pi + 3
    _, t, info = certified(SPRING + rate * np.eye(2), horizon=horizon)
    assert t == pytest.approx(10000.5 * math.pi, abs=1e-3)
    assert info.lower == pytest.approx(4 * math.exp(rate * t), rel=1e-8)


@all_norms
@pytest.mark.parametrize("discrete_time", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_no_sample_up_to_the_horizon_beats_the_peak(seed, discrete_time, p):
    A = random_matrix(seed, discrete_time, (0.3, 0.01, -0.05)[seed // 2])
    horizon = 11 + 9 * seed if discrete_time else 0.7 + 3.3 * seed
    peak, t, info = certified(A, horizon=horizon, norm=p, discrete_time=discrete_time)
    assert sampled_norms(A, horizon, discrete_time, p).max() <= info.upper * (1 + 1e-11)
    assert 0 <= t <= info.times.max() <= horizon
    reached = propagator(A, t, discrete_time) @ info.initial_state
    assert np.linalg.norm(reached, p) == pytest.approx(peak, rel=1e-10)


def test_a_large_unstable_matrix_is_certified_just_after_a_square():
    A = 3 * np.eye(70) + np.eye(70, k=1)
    peak, _, _ = certified(A, horizon=33, norm=1, discrete_time=True)
    assert peak == pytest.approx(4.0**33, rel=1e-13)


def test_a_horizon_is_certified_where_squares_lose_their_digits():
    A = butterworth(8, 0.01)
    info = certified(A, horizon=150, norm=1, discrete_time=True)[2]
    assert_holds(info, exact_norms(A, 150, 1).max())


def test_a_peak_that_overflows_is_infinite_and_not_certified():
    with pytest.warns(RostapyWarning, match="overflows"):
        peak, _, info = transientGrowth([[1.0]], horizon=800, nargout=3)
    assert peak == info.upper == math.inf
    assert 1e150 < info.lower < math.inf
    assert not info.certified


@all_norms
@pytest.mark.parametrize("rate", [-2, 0, 2])
def test_the_curve_is_at_exactly_the_times_asked_for(p, rate):
    A, times = [[rate, 10], [0, rate]], np.array([math.pi, 0, 300.1, 1e-20, 0.1, math.pi])
    peak, _, info = transientGrowth(A, times=times[:, None], norm=p, nargout=3)
    assert info.times.tolist() == times.tolist()
    right = np.exp(rate * times) * shear_norm(10 * times, p)
    assert info.norms == pytest.approx(right, rel=1e-11, abs=0)
    assert peak == transientGrowth(A, norm=p)


def test_the_curve_may_overflow_and_underflow():
    for rate, right in (2, math.inf), (-2, 0):
        assert transientGrowth([[rate]], times=1e4, nargout=3)[2].norms.tolist() == [right]


def test_the_curve_is_in_the_norm_of_the_weight_and_goes_beyond_the_horizon():
    E, F = np.array([[2.0, 1.0], [1.0, 3.0]]), np.diag([1.0, 4.0])
    info = certified(E @ JORDAN, E=E, weight=F @ F, times=[3, 0.5], horizon=1)[2]
    assert info.norms == pytest.approx(np.exp(-info.times) * shear_norm(2.5 * info.times, 2))


def test_the_curve_is_accurate_where_squares_lose_their_digits():
    A, times = butterworth(8, 0.01), [400, 3, 187]
    info = certified(A, times=times, norm=1, discrete_time=True)[2]
    assert info.norms == pytest.approx(exact_norms(A, 400, 1)[times], rel=1e-8)


def test_a_curve_that_rounding_spoils_gets_a_warning(monkeypatch):
    monkeypatch.setattr(peak_module, "LARGEST_PRECISE", 0)
    monkeypatch.setattr(peak_module, "LARGEST_PRECISE_IF_USELESS", 0)
    with pytest.warns(RostapyWarning, match="info.norms"):
        transientGrowth(butterworth(8, 0.01), times=400, horizon=1, discrete_time=True)


@pytest.mark.parametrize(
    "options",
    [
        *({"horizon": bad} for bad in (-1, math.nan, "long", [1, 2], 1j)),
        *({"times": bad} for bad in ([1, -1], [math.nan], math.inf, "1", np.ones((2, 2)), [1j])),
        {"times": [[1], [2, 3]]},
        {"times": 1e300},
        {"times": [1, 2.5], "discrete_time": True},
        {"horizon": 2.5, "discrete_time": True},
    ],
)
def test_a_bad_time_is_refused_by_name(options):
    with pytest.raises(RostapyError, match=f"option {next(iter(options))}") as caught:
        transientGrowth(JORDAN, **options)
    assert caught.value.identifier.endswith("badOption")


def test_the_command_line_takes_them(tmp_path, capsys):
    np.savetxt(path := tmp_path / "A.txt", [[0, 1], [0, 0]])
    flags = "--norm", "inf", "--horizon", "4", "--times", "2,0.5", "--json"
    assert main(["transient", str(path), *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["peak"], result["times"], result["norms"]) == (5, [2, 0.5], [3, 1.5])
