"""One suite for every back end of the resolvent protocol, against an SVD of the definition."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from rostapy._resolvent.dense import DenseResolvent, SchurResolvent
from rostapy._resolvent.measure import Measure
from rostapy._resolvent.ports import PortResolvent
from rostapy._resolvent.precise import Inverter, PreciseResolvent
from rostapy._resolvent.precise_ports import PrecisePortResolvent
from rostapy._resolvent.sparse.accuracy import CheckedSolves
from rostapy._resolvent.sparse.resolvent import SparseResolvent
from rostapy._resolvent.sparse.solves import ShiftedSolves
from rostapy._resolvent.transfer import TransferResolvent
from rostapy._system.geometry import HALF_PLANE
from rostapy._system.standard_form import standard_form
from rostapy._system.system import System
from rostapy._value_sets.plain_system import plain_system
from tests.random_systems import gaussian, stable_matrix

POINTS = np.array([0.3 + 0.2j, 0.05 - 1j, 2.0 + 0j])


def sparse(system, A):
    E, W = (M if M is None else scipy.sparse.csc_array(M) for M in (system.E, system.W))
    operator = ShiftedSolves(System(A, HALF_PLANE, E, W), len(system.A))
    return SparseResolvent(CheckedSolves(operator, operator.calibrate())), 1.0


def by_callback(system):
    def solver(z):
        E = np.eye(len(system.A)) if system.E is None else system.E
        inverse = np.linalg.inv(z * E - system.A)
        return inverse.dot, inverse.conj().T.dot

    return sparse(system, solver)


def dense(kind, form):
    return kind(form), form.unit


def precise(form):
    return PreciseResolvent(Inverter(form, None, None))


def ported(form):
    return PortResolvent(form, Measure.of(form))


def precise_ported(form):
    return PrecisePortResolvent(Inverter(form, None, None), Measure.of(form))


# Those that have B and C, with their norms.
PORT_NORMS = {"transfer": 2, "ports": 2, "ports, 1": 1, "ports, inf": np.inf, "precise ports": 1}
BACK_ENDS = {
    "dense": lambda system: dense(DenseResolvent, standard_form(system)),
    "Schur": lambda system: dense(SchurResolvent, standard_form(system)),
    "precise": lambda system: dense(precise, standard_form(system)),
    "sparse": lambda system: sparse(system, scipy.sparse.csc_array(system.A)),
    "user's solver": by_callback,
    "transfer": lambda system: dense(TransferResolvent, plain_system(system, None, 1.0).form),
    **dict.fromkeys(
        ("ports", "ports, 1", "ports, inf"), lambda system: dense(ported, standard_form(system))
    ),
    "precise ports": lambda system: dense(precise_ported, standard_form(system)),
}


@pytest.fixture(params=[(5, True, False), (30, False, False), (30, True, True)], ids=str)
def system(request, name):
    n, is_complex, has_mass = request.param
    rng = np.random.default_rng(n)
    A, E, W = stable_matrix(n, False, n, is_complex), None, None
    if has_mass:
        E, F = (np.eye(n) + gaussian(rng, (n, n), is_complex) / n for _ in range(2))
        A, W = E @ A, F.conj().T @ F
    if name not in PORT_NORMS:
        return System(A, HALF_PLANE, E, W)
    B, C = gaussian(rng, (n, 1 + 2 * is_complex), is_complex), gaussian(rng, (2, n), is_complex)
    return System(A, HALF_PLANE, E, B=B, C=C, norm=PORT_NORMS[name])


@pytest.fixture(params=BACK_ENDS)
def name(request):
    return request.param


@pytest.fixture
def back_end(name, system):
    """The resolvent, and its sigma by definition. Both work in the back end's own units."""
    resolvent, unit = BACK_ENDS[name](system)
    identity = np.eye(len(system.A))
    E = identity if system.E is None else system.E
    F = identity if system.W is None else scipy.linalg.cholesky(system.W)
    B, C = (E @ np.linalg.inv(F), F) if system.B is None else (system.B, system.C)

    def sigma(z):
        return (
            1 / np.linalg.norm(C @ np.linalg.solve(z * unit * E - system.A, B), system.norm) / unit
        )

    return resolvent, sigma


@pytest.mark.parametrize("z", POINTS)
def test_sigma_is_within_its_stated_error(back_end, z):
    resolvent, sigma = back_end
    found = resolvent.singular(z, 1e-12)
    assert abs(found.sigma / sigma(z) - 1) <= found.noise + 1e-13 and found.noise < 1e-9


@pytest.mark.parametrize("direction", [1, 1j, 0.6 + 0.8j])
def test_derivatives_match_differences(back_end, direction):
    (resolvent, sigma), z, h = back_end, POINTS[0], 1e-4
    before, here, after = (sigma(z + step * direction) for step in (-h, 0, h))
    found = resolvent.singular(z, 1e-14)
    second = (found.bend + (found.twist * direction**2).real) / found.sigma
    assert (found.slope * direction).real == pytest.approx((after - before) / (2 * h), abs=1e-6)
    assert second == pytest.approx((after - 2 * here + before) / h**2, rel=1e-2, abs=1e-3)


def test_a_guess_from_nearby_leads_to_the_same_value(back_end):
    (resolvent, sigma), z = back_end, POINTS[0]
    guess = resolvent.singular(z + 0.01, 1e-8).u
    assert resolvent.singular(z, 1e-12, guess).sigma == pytest.approx(sigma(z), rel=1e-9)


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_a_screened_value_is_on_the_right_side_of_the_level(back_end, factor):
    resolvent, sigma = back_end
    for z in POINTS:
        level = factor * sigma(z)
        assert (resolvent.screen(np.array([z]), level)[0] < level) == (factor > 1)


def test_estimates_are_never_too_small(back_end):
    resolvent, sigma = back_end
    ratios = resolvent.estimates(POINTS) / np.array([sigma(z) for z in POINTS])
    assert (ratios > 1 - 1e-10).all() and (ratios < 20).all()
