"""The bound of a Taylor disc, against the norms of R and of its cube on the rim."""

import numpy as np
import pytest

from rostapy._kreiss.cells.taylor import taylor_bounds
from rostapy._resolvent.dense import DenseResolvent, SchurResolvent
from tests.known_peaks import coordinates, with_maximizer
from tests.random_systems import form_of, point, stable_matrix

SHARES, HEIGHTS = (x.ravel() for x in np.meshgrid([0.1, 0.4, 0.6, 0.85], [0.02, 0.2, 2.0]))


def disc_bounds(A, discrete, kind, t, y, radii, heights, noise=0.0, goal=np.inf):
    form, ones = form_of(A, discrete), np.ones(len(radii))
    t, radii, heights = (x * ones / form.unit for x in (t, radii, heights))
    y = (y - form.shift.imag) * ones / form.unit
    with np.errstate(all="ignore"):
        batch = kind(form).batcher.batch(t, y, ones, 0)
        return taylor_bounds(batch, radii, heights, noise * ones, goal)


def rim_values(A, z, radii, heights):
    """The lesser of t norm(R) and 2 t^3 norm(R^3), each at its largest on the rim."""
    rim = z + radii[:, None] * np.exp(2j * np.pi * np.arange(32) / 32)
    R = np.linalg.inv(rim[..., None, None] * np.eye(len(A)) - A)
    first, third = (np.linalg.norm(M, 2, axis=(2, 3)).max(axis=1) for M in (R, R @ R @ R))
    return np.minimum(heights * first, 2 * heights**3 * third)


@pytest.mark.parametrize("kind", [DenseResolvent, SchurResolvent])
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_dominates_the_rim(kind, seed):
    discrete, t, y = seed % 2 == 1, 0.05, seed / 2
    A, z = stable_matrix(seed, discrete), point(t, y, discrete)
    radii = SHARES * abs(np.linalg.eigvals(A) - z).min()
    bounds = disc_bounds(A, discrete, kind, t, y, radii, HEIGHTS * radii)
    assert np.isfinite(bounds).any()
    assert (bounds >= rim_values(A, z, radii, HEIGHTS * radii)).all()


def test_the_bound_is_exact_for_a_single_pole():
    A = np.array([[-0.5]])
    bounds = disc_bounds(A, False, DenseResolvent, 0.5, 0.0, SHARES, HEIGHTS * SHARES)
    assert bounds == pytest.approx(rim_values(A, 0.5, SHARES, HEIGHTS * SHARES), rel=1e-12)


def test_the_bound_allows_for_a_pole_that_rounding_has_moved():
    A, noise, heights = np.array([[-0.5]]), 0.1, HEIGHTS * SHARES
    bounds = disc_bounds(A, False, DenseResolvent, 0.5, 0.0, SHARES, heights, noise)
    assert np.isfinite(bounds).any()
    assert (bounds >= rim_values(A + noise, 0.5, SHARES, heights) * (1 - 1e-12)).all()


@pytest.mark.parametrize("kind", [DenseResolvent, SchurResolvent])
def test_a_disc_that_holds_an_eigenvalue_gets_no_bound(kind):
    A, radii = np.diag([-0.5, -3.0, -4.0]), np.array([1.001, 1.5, 10.0])
    assert np.isinf(disc_bounds(A, False, kind, 0.5, 0.0, radii, 1e-9 * radii)).all()


@pytest.mark.parametrize("seed", range(0, 28, 3))
def test_no_disc_around_the_maximizer_is_excluded(seed):
    A, discrete, K, z = with_maximizer(seed)
    t, y = coordinates(z, discrete)
    radii = t * np.array([1e-3, 0.1, 0.5, 1.0])
    assert (disc_bounds(A, discrete, DenseResolvent, t, y, radii, t) >= K * (1 - 1e-9)).all()
