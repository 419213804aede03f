"""The batches and the bounds for C R B, against the definition."""

import math

import numpy as np
import pytest

from rostapy._kreiss.cells.far import Expansion
from rostapy._kreiss.cells.taylor import port_taylor_bounds
from rostapy._resolvent.measure import Measure
from rostapy._resolvent.ports import PortResolvent
from rostapy._resolvent.precise import Inverter
from rostapy._resolvent.precise_ports import PrecisePortResolvent
from rostapy._system.geometry import geometry_of
from rostapy._system.standard_form import standard_form
from rostapy._system.system import System
from tests.random_systems import gaussian, stable_matrix

T, Y = np.array([0.02, 0.1, 0.5, 3.0, 0.3]), np.array([0.0, 1.0, -2.0, 0.4, 3.0])
SLACK = 1 + 1e-9
# The order, the inputs, the outputs and the norm. Above order 24 the 2-norm uses solves.
SHAPES = [
    (4, 1, 1, 2),
    (5, 3, 2, 2),
    (5, 2, 3, 1),
    (5, 3, 2, math.inf),
    (26, 2, 1, 2),
    (26, 7, 9, 2),
]


@pytest.fixture(params=[False, True], ids=["continuous", "discrete"])
def discrete(request):
    return request.param


@pytest.fixture(params=SHAPES, ids=str)
def form(request, discrete):
    n, inputs, outputs, norm = request.param
    rng, is_complex = np.random.default_rng(n), inputs == 2
    B, C = gaussian(rng, (n, inputs), is_complex), gaussian(rng, (outputs, n), is_complex)
    A = stable_matrix(n, discrete, n, is_complex)
    return standard_form(System(A, geometry_of(discrete), B=B, C=C, norm=norm))


@pytest.fixture(params=["double", "more bits"])
def batch(request, form):
    resolvent = PortResolvent(form, Measure.of(form))
    if request.param == "more bits":
        resolvent = PrecisePortResolvent(Inverter(form, None, 80), Measure.of(form))
    with np.errstate(all="ignore"):  # as in the search
        yield resolvent.batcher.batch(T, Y, np.ones(len(T)), 0)


def resolvents(form, z):
    return np.linalg.inv(z[..., None, None] * np.eye(len(form.A)) - form.A)


def sizes(form, stack):
    return np.linalg.norm(form.ports.C @ stack @ form.ports.B, form.system.norm, axis=(-2, -1))


def test_norms_are_enclosed(form, batch):
    truth = sizes(form, resolvents(form, form.geometry.points(T, Y)))
    for found in (batch.norms(accuracy=1e-6), batch.norms(1.01 * truth)):
        assert (found.low <= truth * SLACK).all() and (truth <= found.high * SLACK).all()
        assert (found.high <= 1.01 * truth * SLACK).all() and (found.noise < 1e-6).all()


def test_both_rows_of_the_powers_are_bounded_as_points_drop_out(form, batch):
    step = power = resolvents(form, form.geometry.points(T, Y)) * T[:, None, None]
    powers = batch.powers(T)
    bounds = next(powers)
    for k in range(4):
        truth = np.linalg.norm(power, 2, axis=(1, 2)), sizes(form, power)
        assert (truth <= bounds * SLACK).all()
        wanted = np.arange(len(step)) != (1 if k % 2 == 0 else -1)
        bounds, step, power = powers.send(wanted), step[wanted], (power @ step)[wanted]


@pytest.mark.parametrize("room", [0.999, 1.5, 1e3])
def test_the_taylor_bound_holds_on_the_whole_disc(form, batch, room):
    """The norm is subharmonic, so the rim decides. Each height makes the true maximum 1."""
    z = form.geometry.points(T, Y)
    radii = 0.3 / np.linalg.norm(resolvents(form, z), 2, axis=(1, 2))
    rims = z[:, None] + radii[:, None] * np.exp(2j * math.pi * np.arange(24) / 24)
    heights = 1 / sizes(form, resolvents(form, rims)).max(axis=1)
    found = port_taylor_bounds(batch, radii, heights, Measure.of(form).gain, room)
    assert (found * SLACK >= 1).all()
    assert room < 1e3 or (found < room).all()


@pytest.mark.parametrize("excess", [1e-8, 1e-3, 0.1, 3])
def test_nothing_beyond_the_far_radius_is_above_the_goal(form, excess):
    goal = sizes(form, np.eye(len(form.A))) * (1 + excess)
    radius = Expansion.of(form, Measure.of(form)).radius(form.geometry, goal)
    assert radius < math.inf
    z = radius * np.outer([1, 1.5, 4, 100], np.exp(2j * math.pi * np.arange(36) / 36)).ravel()
    assert (form.geometry.coordinates(z)[0] * sizes(form, resolvents(form, z)) <= goal).all()


def test_a_goal_below_the_limit_at_infinity_has_no_far_radius(form):
    goal = 0.999 * sizes(form, np.eye(len(form.A)))
    assert Expansion.of(form, Measure.of(form)).radius(form.geometry, goal) == math.inf
