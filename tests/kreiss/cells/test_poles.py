"""Whatever is cleared beside a pole holds no value above the goal."""

import numpy as np
import pytest

from rostapy._kreiss.cells.poles import Poles, Radial, Ring
from rostapy._system.geometry import geometry_of
from rostapy._system.stability import Mode
from tests.random_systems import gain, gaussian, point

PLACE = 0.7
pytestmark = pytest.mark.parametrize("discrete", [False, True])


def with_pole(seed, discrete, depth=0.0):
    """A matrix with an eigenvalue `depth` inside the boundary at PLACE, and that one's mode."""
    rng = np.random.default_rng(seed)
    n = 2 + seed % 2
    values = point(-rng.uniform(0.02, 0.3, n), PLACE + rng.uniform(-0.5, 0.5, n), discrete)
    values[0] = point(-depth, PLACE, discrete)
    V = np.eye(n) + 0.5 * gaussian(rng, (n, n), True)
    W = np.linalg.inv(V)
    return V * values @ W, Mode(values[0], 0.0, V[:, :1], W[:1])


def poles_of(A, discrete, goal):
    def sample(radii, y, projectors):
        z = point(radii, y, discrete)[:, None, None]
        N = (z - point(0, y, discrete)[:, None, None]) * np.linalg.inv(z * np.eye(len(A)) - A)
        other = N @ N if projectors is None else np.array([X @ Y for X, Y in projectors])
        return Radial(*(np.linalg.norm(M, 2, axis=(1, 2)) for M in (N, N - other)), 0 * radii)

    return Poles(geometry_of(discrete), sample, goal)


def highest(A, discrete, inner, outer):
    """Over arcs around the pole, with the angles crowded near the normal."""
    angles = np.geomspace(1e-4, 1.5, 50)
    steps = np.outer(np.geomspace(inner, outer, 5), np.exp(1j * np.r_[0, angles, -angles]))
    z = point(0, PLACE, discrete) + steps * geometry_of(discrete).normal(PLACE)
    return gain(A, z, discrete).max()


@pytest.mark.parametrize("excess", [1e-6, 1e-3, 3e-2])
def test_a_half_disc_holds_nothing_above_the_goal(discrete, excess):
    for seed in range(12):
        A, mode = with_pole(seed, discrete)
        goal = mode.projector_norm * (1 + excess)
        with np.errstate(all="ignore"):
            (ring,) = poles_of(A, discrete, goal).half_discs(
                [mode],
                np.array([mode.projector_norm * (1 + mode.noise)]),
                np.array([PLACE]),
                np.ones(1),
            )
        assert ring.inner == 0
        assert highest(A, discrete, ring.outer / 30, ring.outer) <= goal


def test_a_half_disc_is_not_cleared_at_a_goal_that_its_arc_exceeds(discrete):
    """The highest point of an arc is off the normal, by a term of the second order."""
    for seed in range(12):
        A, mode = with_pole(seed, discrete)
        for radius in (1e-3, 1e-2):
            goal = highest(A, discrete, radius, radius) * (1 - 1e-10)
            poles = poles_of(A, discrete, goal)
            with np.errstate(all="ignore"):
                rings = poles.half_discs(
                    [mode],
                    np.array([mode.projector_norm * (1 + mode.noise)]),
                    np.array([PLACE]),
                    np.array([radius]),
                )
            assert all(ring.outer < radius for ring in rings)


def test_a_goal_below_the_limit_clears_no_half_disc(discrete):
    A, mode = with_pole(0, discrete)
    poles = poles_of(A, discrete, mode.projector_norm * (1 - 1e-9))
    assert (
        poles.half_discs(
            [mode],
            np.array([mode.projector_norm * (1 + mode.noise)]),
            np.array([PLACE]),
            np.ones(1),
        )
        == []
    )


@pytest.mark.parametrize(("inner", "outer"), [(1e-5, 4e-5), (1e-4, 3e-4), (3e-3, 3.001e-3)])
def test_a_ring_is_cleared_above_its_highest_value_and_not_below(discrete, inner, outer):
    stretch = Ring(PLACE, inner, outer)
    for seed in range(8):
        A = with_pole(seed, discrete, depth=1e-8)[0]
        top = highest(A, discrete, inner, outer)
        with np.errstate(all="ignore"):
            above, below = (
                poles_of(A, discrete, top * factor).rings([stretch]) for factor in (1.1, 1 - 1e-10)
            )
        assert above == [stretch]
        assert stretch not in below
        for ring in below:
            assert highest(A, discrete, ring.inner, ring.outer) < top


def test_a_peak_between_two_samples_is_not_cleared(discrete):
    """Along the normal, f rises away from the near pole and then falls, as the far one is felt."""
    near, far = point(np.array([-1e-7, -0.1]), PLACE, discrete)
    A = np.array([[near, 0.3], [0, far]])
    radii = np.geomspace(1e-5, 1e-3, 400)
    values = gain(A, point(radii, PLACE, discrete), discrete)
    best = radii[values.argmax()]
    poles = poles_of(A, discrete, values.max() * (1 - 1e-9))
    with np.errstate(all="ignore"):
        rings = poles.rings([Ring(PLACE, best / 1.9, best * 1.9)])
    assert rings
    assert not any(ring.inner <= best <= ring.outer for ring in rings)
