"""`stabilityRadius` against reference values, closed forms and a sweep polished in more bits."""

import json
import math
from types import SimpleNamespace

import flint
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from scipy.optimize import minimize_scalar

from rostapy import RostapyError, RostapyWarning, stabilityRadius, stabilityRadiusOptions
from rostapy._cli import main
from rostapy._linalg.multiprecision import balls, rounded, working_precision
from rostapy._options import STABILITY_RADIUS, resolve
from rostapy._radius import search
from rostapy._radius.level_test import LevelTest
from rostapy._toolbox.stability_radius import solve
from tests.cases import DATA, table, variables

CASES = table("stability_radius")
BOTH = pytest.mark.parametrize("discrete", [False, True])


def filled(A, B=(), C=(), D=(), E=()):
    A, eye = np.asarray(A), np.eye(len(A))
    A, B, C, E = (
        np.asarray(M.toarray() if hasattr(M, "toarray") else M) if np.size(M) else eye
        for M in (A, B, C, E)
    )
    D = np.asarray(D) if np.size(D) else np.zeros((len(C), B.shape[1]))
    return [M + 0.0 for M in (A, B, C, D, E)]


def point(y, discrete):
    return np.exp(1j * y) if discrete else 1j * y


def gains(system, y, discrete):
    A, B, C, D, E = system
    X = np.linalg.solve(point(y, discrete)[:, None, None] * E - A, B[None])
    return np.linalg.norm(C @ X + D, 2, axis=(1, 2))


def precise_gain(system, y, discrete):
    with working_precision(300):
        A, B, C, D, E = map(balls, system)
        z = flint.acb(0, y).exp() if discrete else flint.acb(0, y)
        return np.linalg.norm(rounded(C * (E * z - A).solve(B) + D), 2)


def swept_norm(system, discrete):
    """The highest gains of a grid that is fine beside each pole, polished in 300 bits."""
    poles = scipy.linalg.eigvals(system[0], system[4])
    poles = np.log(poles[poles != 0]) if discrete else poles
    spread = np.tan(np.linspace(-1.56, 1.56, 61))
    y = np.unique((poles.imag[:, None] + poles.real[:, None] * spread).ravel())
    y = y[np.append(True, np.diff(y) > 1e-6 * abs(poles.real).min())]
    values = gains(system, y, discrete)
    tops = 1 + np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] >= values[2:]))
    best = np.linalg.norm(system[3], 2)
    for k in tops[np.argsort(-values[tops])[:3]]:
        found = minimize_scalar(
            lambda s, k=k: -precise_gain(system, y[k - 1] + s * (y[k + 1] - y[k - 1]), discrete),
            bounds=(0, 1),
            options={"xatol": 1e-7},
        )
        best = max(best, -found.fun)
    return best


def certified(*system, discrete=False, **options):
    radius, frequency, info = stabilityRadius(*system, discrete_time=discrete, nargout=3, **options)
    assert info.certified
    assert info.lower <= radius <= info.upper <= info.lower * (1 + 1e-8)
    return radius, frequency, info


def assert_agrees_with_sweep(system, discrete):
    _, frequency, info = certified(*system, discrete=discrete)
    assert swept_norm(system, discrete) * info.lower <= 1
    if frequency < math.inf:
        assert precise_gain(system, frequency, discrete) * info.upper >= 1
    else:
        assert np.linalg.norm(system[3], 2) * info.upper >= 1


def assert_destabilizes(system, radius, frequency, Delta, discrete):
    A, B, C, D, E = system
    assert np.linalg.norm(Delta, 2) == pytest.approx(radius, rel=1e-13)
    loop = np.eye(len(D)) - D @ Delta
    if frequency == math.inf:
        assert np.linalg.svd(loop, compute_uv=False)[-1] < 1e-13
        return
    values = scipy.linalg.eigvals(A + B @ Delta @ np.linalg.solve(loop, C), E)
    assert abs(values - point(frequency, discrete)).min() < 1e-9 * abs(values).max()


def random_system(seed, discrete, n=None, ports=None, damping=None):
    """The seed also decides whether it is complex, and whether it has D and E."""
    rng = np.random.default_rng(seed)
    n = n or rng.integers(1, 9)
    m, p = ports or rng.integers(1, 4, 2)

    def draw(*shape):
        return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if seed % 2 else 0)

    A, damping = draw(n, n), damping or 10 ** rng.uniform(-6, -0.1)
    values = np.linalg.eigvals(A)
    if discrete:
        A = A * (1 - damping) / abs(values).max()
    else:
        A = A - (values.real.max() + damping) * np.eye(n)
    E = np.eye(n) + (seed // 2 % 2) * draw(n, n) / n
    return [E @ A, draw(n, m), draw(p, n), (seed // 4 % 2) * 3 * draw(p, m), E]


def structure(frequencies, damping):
    return scipy.linalg.block_diag(*([[0, 1], [-w * w, -2 * damping * w]] for w in frequencies))


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    case = CASES[name]
    data, discrete = variables(case), case["discrete_time"]
    names = case.get("variables") or dict(zip("ABCDE", "ABCDE", strict=True))
    given = [data[names[each]] if names[each] else [] for each in "ABCDE"]
    radius, frequency, info = certified(*given, discrete=discrete)
    assert radius == pytest.approx(case["radius"], rel=case["rtol"], abs=0)
    assert info.hinf_norm == 1 / radius
    assert frequency == pytest.approx(float(case["frequency"]), abs=1e-6)
    given[0] = given[0].toarray() if hasattr(given[0], "toarray") else given[0]
    assert_destabilizes(filled(*given), radius, frequency, info.Delta, discrete)


@BOTH
@pytest.mark.parametrize("seed", range(16))
def test_random_systems_agree_with_a_polished_sweep(seed, discrete):
    system = random_system(seed, discrete)
    assert_agrees_with_sweep(system, discrete)
    radius, frequency, info = certified(*system, discrete=discrete)
    assert_destabilizes(system, radius, frequency, info.Delta, discrete)


@BOTH
@pytest.mark.parametrize("ports", [(26, 2), (2, 26), (26, 27)])
def test_no_frequency_beats_the_bound_with_many_ports(ports, discrete):
    system = random_system(4, discrete, 32, ports, 0.05)
    radius, frequency, info = certified(*system, discrete=discrete)
    assert gains(system, np.linspace(0, 8, 200), discrete).max() * info.lower <= 1
    assert_destabilizes(system, radius, frequency, info.Delta, discrete)


@BOTH
@pytest.mark.parametrize("in_more_bits", [False, True])
@pytest.mark.parametrize("seed", [4, 6, 7, 15])
def test_the_level_sets_alone_find_the_peak(monkeypatch, seed, in_more_bits, discrete):
    system = random_system(seed, discrete, 4, damping=0.3)
    monkeypatch.setattr(search, "FIRST_CLIMBS", 0)
    if in_more_bits:
        monkeypatch.setattr(search, "MOST_TEST_ROUNDING", 0.0)
    assert_agrees_with_sweep(system, discrete)


@pytest.mark.parametrize("damping", [0.3, 1e-4, 1e-8, 1e-11])
def test_an_oscillator_has_its_closed_form(damping):
    radius = certified(structure([1.0], damping), [0, 1], [1, 0])[0]
    assert radius == pytest.approx(2 * damping * math.sqrt(1 - damping**2), rel=1e-9, abs=0)


def test_a_needle_at_the_nyquist_frequency():
    radius, frequency, _ = certified(-1 + 2.0**-40, discrete=True)
    assert (radius, frequency) == (2.0**-40, math.pi)


def test_a_large_structure_with_modes_over_four_decades():
    rng, modes = np.random.default_rng(0), np.geomspace(1, 1e4, 40)
    system = filled(structure(modes, 1e-5), rng.normal(size=(80, 2)), rng.normal(size=(2, 80)))
    highest = gains(system, modes, False).max()
    assert certified(*system)[0] * highest == pytest.approx(1, rel=1e-6)


def test_no_lower_bound_is_claimed_where_doubles_cannot_see_the_poles():
    A = 4 * np.eye(40, k=1) - np.eye(40)
    with pytest.warns(RostapyWarning, match="rounding"):
        radius, _, info = stabilityRadius(A, np.eye(40)[-1], np.eye(40)[0], nargout=3)
    assert (radius, info.lower) == (pytest.approx(4.0**-39, rel=1e-12, abs=0), 0)


def test_a_lightly_damped_structure():
    rng = np.random.default_rng(0)
    A = structure(np.geomspace(1, 1e3, 8), 1e-7)
    assert_agrees_with_sweep(filled(A, rng.normal(size=(16, 2)), rng.normal(size=(2, 16))), False)


@pytest.mark.parametrize("width", [1e-5, 1e-9])
@pytest.mark.parametrize("height", [0.5, 0.9, 2.0])
def test_a_needle_beside_a_nearly_cancelled_pole(width, height):
    A = scipy.linalg.block_diag(-1, [[-width, 3], [-3, -width]])
    Q = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    B, C = np.array([[1], [1], [0]]), np.array([[1, 2 * height * width, 0]])
    assert_agrees_with_sweep(filled(Q @ A @ Q.T, Q @ B, C @ Q.T), False)


@pytest.mark.parametrize(("kind", "order", "cutoff"), [("low", 8, 1e4), ("high", 6, 1e-3)])
def test_a_butterworth_filter_is_flat_at_1(kind, order, cutoff):
    system = scipy.signal.tf2ss(*scipy.signal.butter(order, cutoff, kind, analog=True))
    assert certified(*system)[0] == pytest.approx(1, rel=1e-10)


def test_a_narrow_digital_filter_in_companion_form():
    system = filled(*scipy.signal.tf2ss(*scipy.signal.cheby1(6, 1, 0.02)))
    assert_agrees_with_sweep(system, True)


def test_all_pass_systems():
    assert certified(-1, 1, -2, 1)[0] == pytest.approx(1, rel=1e-14)
    assert certified(0.5, 1, 0.75, -0.5, discrete=True)[0] == pytest.approx(1, rel=1e-14)
    assert certified(np.eye(3, k=1), [0, 0, 1], [1, 0, 0], discrete=True)[0] == pytest.approx(1)


def test_a_gain_that_vanishes_at_the_frequency_of_every_pole():
    radius, frequency, _ = certified([[-1, 1], [0, -1]], [0, 1], [-1, 1])  # s / (s + 1)^2
    assert (radius, frequency) == pytest.approx((2, 1))


def test_a_peak_at_infinity_at_a_large_order():
    rates = np.geomspace(1e-2, 1e2, 40)
    radius, frequency, _ = certified(np.diag(-rates), rates / 40, -np.ones(40), 2)
    assert (radius, frequency) == (0.5, math.inf)


def test_a_radius_far_below_the_rounding_of_the_matrix():
    A = 100 * np.eye(10, k=1) - np.eye(10)
    expected = 1 / precise_gain(filled(A), 0.0, False)
    assert certified(A)[0] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("time", "gain"), [(2.0**200, 2.0**-300), (2.0**-200, 2.0**300)])
def test_units_do_not_matter(time, gain):
    A, B, C, D, E = system = random_system(6, False, 5, damping=0.01)
    radius, frequency, _ = certified(*system)
    d = 2.0 ** np.array([[-60], [0], [45], [10], [-20]])
    scaled = time * A * d / d.T, time * B * d, gain * C / d.T, gain * D, E * d / d.T
    found, place, _ = certified(*scaled)
    assert (found * gain, place / time) == pytest.approx((radius, frequency), rel=1e-9)


def test_a_zero_transfer_function():
    for system in (
        (np.diag([-1, -2]), [1, 0], [0, 1]),
        ([[-2, 1], [1, -2]], [1, 1], [1, -1]),
        ([[-2, 1j], [1j, -2]], [1, 1], [1, -1]),
        (-np.eye(2), [0, 0], [1, 1]),
    ):
        radius, _, info = certified(*system)
        assert (radius, info.hinf_norm, info.Delta.size) == (math.inf, 0, 0)
        assert certified(*system, 4)[0] == 0.25


def test_a_transfer_function_that_cancels_at_a_large_order_is_not_certified():
    A = np.eye(32, k=1) + np.eye(32, k=-1) - 3 * np.eye(32)
    with pytest.warns(RostapyWarning, match="not certified"):
        info = stabilityRadius(A, np.ones(32), np.arange(32) - 15.5, nargout=3)[2]
    assert info.lower > 100
    assert info.upper == math.inf


@pytest.mark.parametrize(
    ("A", "discrete", "frequency"),
    [
        ([[1, 5], [0, -1]], False, 0),
        ([[0, 2], [-2, 0]], False, 2),
        ([[0, 1], [0, 0]], False, 0),
        ([[-1, 0], [3, 0.5]], True, math.pi),
    ],
)
def test_the_radius_is_0_unless_A_is_strictly_stable(A, discrete, frequency):
    radius, place, info = certified(A, discrete=discrete)
    assert (radius, info.hinf_norm, info.halt_status, info.assumes) == (0, math.inf, -1, "")
    assert place == pytest.approx(frequency)
    assert not info.Delta.any()


def test_an_eigenvalue_within_rounding_of_the_boundary_is_declared():
    radius, _, info = certified([[0.1, 0.9], [0.7, 0.3]], discrete=True)
    assert radius == 0
    assert "within rounding" in info.assumes


def test_hidden_modes():
    with pytest.warns(RostapyWarning, match="B and C hide"):
        assert stabilityRadius(np.diag([1, -2]), [0, 1], [1, 1]) == 0
    slow = 2.0**-30  # the mode of [1, -1], which B does not drive
    A = np.array([[-1 - slow, -1 + slow], [-1 + slow, -1 - slow]])
    assert certified(A, [1, 1], [1, 0])[0] == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize("limit", [{"maxit": 0}, {"max_time": 0}])
def test_a_limit_returns_the_bounds_so_far(limit):
    system = random_system(0, False, 6)
    with pytest.warns(RostapyWarning, match=next(iter(limit))):
        info = stabilityRadius(*system, limit, nargout=3)[2]
    assert (info.halt_status, info.certified, info.lower) == (3, False, 0)
    assert stabilityRadius(*system) <= info.upper


def test_ctrl_c_returns_the_bounds_so_far_only_where_asked(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(LevelTest, "crossings", interrupt)
    with pytest.raises(KeyboardInterrupt):
        stabilityRadius(-2)
    with pytest.warns(RostapyWarning, match="interrupted"):
        radius, _, info = solve(-2, {}, resolve(STABILITY_RADIUS, None, {}), catches_interrupt=True)
    assert (radius, info.lower, info.halt_status) == (2, 0, 3)


def test_call_forms():
    opts = stabilityRadiusOptions({"discrete_time": True})
    model = SimpleNamespace(A=0.5, B=2, C=1, D=0, dt=0.1)
    assert stabilityRadius(0.5, opts) == stabilityRadius(0.5, [], [], [], [], opts) == 0.5
    assert stabilityRadius(model) == stabilityRadius(0.5, 2, 1, opts) == 0.25
    assert stabilityRadius(0.5, B=2, opts=opts) == 0.25


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((-np.eye(2), np.ones((3, 1)), []), "B"),
        ((-np.eye(2), [], [], [], np.diag([1, 0])), "E is singular"),
        ((-1, 1, 1, math.nan), "D"),
        ((-1, 1e200, 1e200), "too large"),
        ((-1, 1, 1, 0, 1, {}, 1), "too many"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(RostapyError, match=cause):
        stabilityRadius(*arguments)


def test_the_subcommand(capsys):
    case = CASES["complex_discrete_DE"]
    flags = [word for name in "BCDE" for word in (f"--{name}", name)]
    assert main(["stabilityradius", str(DATA / case["file"]), *flags, "--discrete", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["certified"]
    assert found["hinf_norm"] * case["radius"] == pytest.approx(1, rel=1e-10)
