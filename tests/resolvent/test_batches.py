"""One suite for every source of batches, against inverses and SVDs of the definition."""

import pickle
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
import scipy.sparse

from rostapy._resolvent.by_solves import deflated_norm
from rostapy._resolvent.dense import DenseResolvent, SchurResolvent
from rostapy._resolvent.sparse.batch import SparseBatcher
from rostapy._resolvent.sparse.solves import ShiftedSolves
from rostapy._system.system import System
from tests.known_peaks import mixed
from tests.random_systems import form_of, gaussian, point, stable_matrix

T, Y = np.array([0.02, 0.1, 0.5, 3.0, 0.3]), np.array([0.0, 1.0, -2.0, 0.4, 3.0])
SLACK = 1 + 1e-10


def graded():
    scales = np.geomspace(1, 1e3, 12)
    return stable_matrix(2, False, 12) * scales / scales[:, None]


def clustered():
    """Singular values of R that agree to several digits, which Lanczos is slow to tell apart."""
    return mixed([np.array([[-0.5, 2 + 1e-4 * k], [0, -0.5]]) for k in range(14)])


MATRICES = {
    "real": lambda: (stable_matrix(0, False, 7, False), False),
    "complex": lambda: (stable_matrix(1, True, 28, True), True),
    "graded": lambda: (graded(), False),
    "clustered": lambda: (clustered(), False),
    "lower triangular": lambda: (np.eye(5, k=-1) - 0.4 * np.eye(5), True),
}


def sparse_resolvent(form):
    system = System(scipy.sparse.csc_array(form.A), form.geometry, None, None)
    operator = ShiftedSolves(system, len(form.A))
    return SimpleNamespace(batcher=SparseBatcher(operator, np.linalg.norm(form.A, 2)))


@pytest.fixture(params=[DenseResolvent, SchurResolvent, sparse_resolvent])
def kind(request):
    return request.param


@pytest.fixture(params=MATRICES)
def form(request):
    return form_of(*MATRICES[request.param]())


@pytest.fixture
def batch(kind, form):
    with np.errstate(all="ignore"):  # as in the search
        margin = 1e-3 if kind is sparse_resolvent else 1.0  # it sets how long Lanczos may go on
        yield kind(form).batcher.batch(T, Y, np.full(len(T), margin), 0)


@pytest.fixture
def R(form):
    z = point(T, Y, form.geometry.is_discrete)
    return np.linalg.inv(z[:, None, None] * np.eye(len(form.A)) - form.A)


def norms(stack):
    return np.linalg.norm(stack, 2, axis=(1, 2))


def assert_encloses(bounds, truth):
    assert (bounds.low <= truth * SLACK).all()
    assert (truth <= bounds.high * SLACK).all()


@pytest.mark.parametrize("accuracy", [0.3, 1e-3, 1e-9])
def test_norms_are_enclosed_to_the_accuracy_asked_for(batch, R, accuracy):
    bounds = batch.norms(accuracy=accuracy)
    assert_encloses(bounds, norms(R))
    assert (bounds.high <= bounds.low * (1 + accuracy) * SLACK).all()


@pytest.mark.parametrize("factor", [0.5, 1 - 1e-6, 1 + 1e-6, 1.05, 10])
def test_norms_are_put_on_the_right_side_of_a_limit(batch, R, factor):
    limits = factor * norms(R)
    bounds = batch.norms(limits)
    assert_encloses(bounds, norms(R))
    assert (bounds.high <= limits * SLACK if factor > 1 else bounds.low * SLACK >= limits).all()


def test_powers_are_bounded_as_points_drop_out(batch, R):
    step = power = R * T[:, None, None]
    powers = batch.powers(T)
    bounds = next(powers)
    for k in range(8):
        assert (norms(power) <= bounds * SLACK).all()
        wanted = np.arange(len(step)) != (1 if k % 3 == 0 else -1)
        bounds, step, power = powers.send(wanted), step[wanted], (power @ step)[wanted]


@pytest.mark.parametrize("has_projectors", [False, True])
def test_departures_are_bounded_closely(batch, R, has_projectors):
    rng, n, steps = np.random.default_rng(0), R.shape[1], T * np.exp(1j * Y)
    pairs = [(gaussian(rng, (n, 2), True) / n, gaussian(rng, (2, n), True)) for _ in T]
    N = R * steps[:, None, None]
    truth = norms(N - (np.array([X @ Z for X, Z in pairs]) if has_projectors else N @ N))
    found = batch.departures(steps, pairs if has_projectors else None)
    assert (truth <= found * SLACK).all()
    assert (found <= 2 * truth).all()


def test_a_part_of_a_batch_has_the_chosen_points(batch, R):
    chosen = np.array([3, 0, 3])
    assert_encloses(batch.take(chosen).norms(accuracy=1e-6), norms(R)[chosen])


def test_a_pickled_batcher_gives_the_same_bounds(kind, form):
    batcher = kind(form).batcher
    first, second = (
        each.batch(T, Y, T, 3).norms(accuracy=0.01).high
        for each in (batcher, pickle.loads(pickle.dumps(batcher)))
    )
    assert first == pytest.approx(second, rel=1e-9)


@pytest.mark.parametrize("margin", [1.0, 0.0])
@pytest.mark.parametrize("seed", range(3))
def test_the_noise_covers_the_rounding(kind, margin, seed):
    form = form_of(mixed([np.eye(5, k=1) - 1e-3 * np.eye(5)], seed=seed))
    t = np.array([0.003, 0.01, 0.03]) / form.unit
    with np.errstate(all="ignore"):
        low, high, noise = kind(form).batcher.batch(t, 0 * t, margin + 0 * t, 0).norms(None, 1e-14)
    with mpmath.workdps(40):
        inverses = [(x * mpmath.eye(5) - mpmath.matrix(form.A.tolist())) ** -1 for x in t.tolist()]
        truth = norms(np.array([M.tolist() for M in inverses], complex))
    assert (noise < 0.5).all()
    assert (low * (1 - noise) <= truth).all()
    assert (truth * (1 - noise) <= high).all()


def test_a_point_at_an_eigenvalue_gets_no_bound_and_spoils_no_other(kind):
    form = form_of(np.array([[1.5, 1.0], [0, 0.5]]), True)
    with np.errstate(all="ignore"):
        batch = kind(form).batcher.batch(np.array([0.5, 1.0]), np.zeros(2), np.ones(2), 0)
        high = batch.norms(accuracy=1e-9).high
    assert not high[0] < 1e14
    assert high[1] == pytest.approx(1 / np.linalg.norm(2 * np.eye(2) - form.A, -2))


@pytest.mark.parametrize("factor", [0.05, 1.001, 3.0])
def test_a_disc_is_called_free_only_if_it_holds_no_eigenvalue(form, factor):
    z = point(T, Y, form.geometry.is_discrete)
    distances = abs(z[:, None] - np.linalg.eigvals(form.A)).min(axis=1)
    batch = sparse_resolvent(form).batcher.batch(T, Y, np.ones(len(T)), 0)
    assert (batch.isolation(factor * distances)[0] == (factor < 1)).all()


@pytest.mark.parametrize("kind", [SchurResolvent, sparse_resolvent])
@pytest.mark.parametrize("noise", [np.inf, 0.0])
def test_the_columns_of_one_point_solve_and_bound_the_second_singular_value(kind, form, R, noise):
    V, sizes, U_adjoint = np.linalg.svd(R[1])
    u, z = U_adjoint[0].conj(), point(T[1], Y[1], form.geometry.is_discrete)
    columns = kind(form).batcher.columns(z, u, V[:, 0], noise)
    X, own = gaussian(np.random.default_rng(0), (len(u), 2), True), columns.coordinates
    for solve, M in ((columns.solve, R[1]), (columns.adjoint, R[1].conj().T)):
        assert solve(own(X)) == pytest.approx(own(M @ X), abs=1e-10 * sizes[0])
    assert sizes[1] / SLACK <= deflated_norm(columns, own(u[:, None]), 0, 0.02) <= 1.03 * sizes[1]
