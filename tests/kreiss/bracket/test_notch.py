"""The notch against the weighted resolvent, formed from its definition."""

import numpy as np
import pytest

from rostapy import kreissConstant
from rostapy._kreiss.bracket.notch import focus
from rostapy._levelsets.line import LineTest, line_spectra
from tests.random_systems import gain, gaussian, point, problem_of

KINDS = [(discrete, kind) for discrete in (False, True) for kind in ("complex", "axis", "pair")]


def lightly_damped(discrete, kind):
    """One mode 1e-6 from the boundary, with a long flat stretch beside it."""
    for seed in range(100):
        rng = np.random.default_rng(seed)
        value = point(-1e-6, 0 if kind == "axis" else 1.1, discrete)
        T = np.diag(np.array([value, *point(-rng.uniform(0.3, 0.9, 4), 0, discrete)]))
        if kind == "pair":
            T[:2, :2] = [[value.real, value.imag], [-value.imag, value.real]]
        V = np.eye(5) + 0.5 * gaussian(rng, (5, 5), kind == "complex")
        A = V @ (T if kind == "complex" else T.real) @ np.linalg.inv(V)
        z = kreissConstant(A, discrete_time=discrete, tol=1e-3, nargout=2)[1]
        if abs(z - value) < 5e-3:
            return A, z
    raise AssertionError("no such matrix")


def notch_of(discrete, kind):
    A, z = lightly_damped(discrete, kind)
    problem = problem_of(A, discrete)
    return focus(problem, problem.sample(*problem.locate(z), 1e-14))


def phi(notch, z):
    return np.prod((z[:, None] - notch.zeros) / (z[:, None] - notch.poles), axis=1)


def weighted(notch, t, y):
    """The singular values of F / mu along line t."""
    A, mu, z = notch.problem.A, notch.least(np.array(t)), notch.problem.geometry.points(t, y)
    P = notch.basis @ notch.basis.conj().T
    weights = phi(notch, z)[:, None, None] / mu * P + notch.headroom * (np.eye(len(A)) - P)
    F = np.linalg.solve(z[:, None, None] * np.eye(len(A)) - A, weights)
    return np.linalg.svd(F, compute_uv=False)


@pytest.mark.parametrize(("discrete", "kind"), KINDS)
def test_mu_is_the_least_modulus_of_phi(discrete, kind):
    notch = notch_of(discrete, kind)
    for t in notch.anchor.t * np.array([0.3, 1, 10]):
        y = notch.anchor.y + t * np.linspace(-1, 1, 20001)
        least = abs(phi(notch, notch.problem.geometry.points(t, y))).min()
        assert notch.least(np.array(t)) == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize(("discrete", "kind"), KINDS)
def test_the_small_system_finds_the_crossings_of_the_weighted_resolvent(discrete, kind):
    notch = notch_of(discrete, kind)
    t, level = notch.anchor.t, 1.1 * notch.anchor.sigma
    A, G, Q = notch.system(t, level)
    assert np.iscomplexobj(A) == (kind == "complex")
    (spectrum,) = line_spectra([LineTest(notch.problem.geometry, A, t, G, Q, notch.anchor.y)])
    found = spectrum.near_axis(0.0)
    assert len(found) >= 2
    assert abs(weighted(notch, t, found) * level - 1).min(axis=1).max() < 1e-6
    assert not notch.is_clear(notch.anchor, level, spectrum, 0.0)


@pytest.mark.parametrize(("discrete", "kind"), KINDS)
def test_the_chord_is_true_and_far_sharper_than_the_plain_one(discrete, kind):
    notch = notch_of(discrete, kind)
    anchor, problem = notch.anchor, notch.problem
    a, b = anchor.t / 1.2, anchor.t * 1.2
    y = anchor.y + anchor.t * np.linspace(-3, 3, 6001)
    floor_a, floor_b = (1 / weighted(notch, t, y).max() for t in (a, b))
    bound = notch.chord(a, floor_a, b, floor_b, anchor.value * (1 - 2e-3))
    assert problem.chord(a, floor_a, b, floor_b) < anchor.value * (1 - 1e-2)
    assert anchor.value * (1 - 2e-3) <= bound <= anchor.value


@pytest.mark.parametrize(("discrete", "kind"), KINDS)
def test_a_flat_stretch_is_certified_alike_with_and_without_it(discrete, kind, monkeypatch):
    A, z = lightly_damped(discrete, kind)
    K, _, info = kreissConstant(A, discrete_time=discrete, nargout=3)
    monkeypatch.setattr("rostapy._kreiss.bracket.kreiss.focus", lambda *_: None)
    plain = kreissConstant(A, discrete_time=discrete, nargout=3)[2]
    assert gain(A, z, discrete) == pytest.approx(K, rel=1e-10)
    assert info.certified and info.lower <= plain.upper and plain.lower <= info.upper
