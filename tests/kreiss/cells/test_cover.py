"""A cell that holds a maximizer never gets a bound below K, and the cells tile what they claim."""

import numpy as np
import pytest

from rostapy._kreiss.cells import cover
from rostapy._kreiss.cells.cover import Cells, peak_width
from rostapy._system.geometry import geometry_of
from tests.known_peaks import coordinates, with_maximizer
from tests.random_systems import gain, point

both_domains = pytest.mark.parametrize("discrete", [False, True])


def cells_around(t, y, discrete, goal, count=1000):
    """Cells of all shapes that hold (t, y). Many have it at a corner, or touch the boundary."""
    rng = np.random.default_rng(0)
    sides = 10 ** rng.uniform(-3, 0.7, (4, count)) * (rng.random((4, count)) < 0.6)
    sides[1] += 1e-6
    across = np.minimum(sides[2:] * t / (1 + t), np.pi) if discrete else sides[2:] * t
    ends = np.maximum(t * (1 - sides[0]), 0), t * (1 + sides[1]), y - across[0], y + across[1]
    return Cells(np.vstack([*ends, np.full(count, np.inf)]), geometry_of(discrete), goal)


def grid_of(cells):
    """Points of each cell, by columns, with its corners among them."""
    a, b, c, d = cells.table[:4]
    s, r = (x.reshape(-1, 1) for x in np.meshgrid(*[np.linspace(0, 1, 7)] * 2))
    return point(a + s * (b - a), c + r * (d - c), cells.geometry.is_discrete)


def least_bound(objective, K, t, y, discrete):
    """The least bound over K, for both shapes of cell. No cell may be below its limit either."""
    least = np.inf
    for goal in (K, min(K, 1.2)):
        cells = cells_around(t, y, discrete, goal)
        values = objective(point(cells.t, cells.y, discrete))
        with np.errstate(all="ignore"):
            least = min(least, cells.bounds(values).min() / K)
            assert (values >= cells.limits * (1 - 1e-9)).all()
    return least


@pytest.mark.parametrize("seed", range(0, 28, 3))
def test_no_cell_around_the_maximizer_of_a_matrix_is_excluded(seed):
    A, discrete, K, z = with_maximizer(seed)
    least = least_bound(lambda z: gain(A, z, discrete), K, *coordinates(z, discrete), discrete)
    assert least >= 1 - 1e-9


@both_domains
@pytest.mark.parametrize("t", [1e-3, 0.5, 20.0])
def test_the_peak_width_holds_for_the_narrowest_peak(discrete, t):
    """A pole on the boundary has the greatest curvature that Bonk's theorem allows."""
    K, pole = 1e6, point(0, 1.0, discrete)

    def objective(z):
        return K * coordinates(z, discrete)[0] / abs(z - pole)

    assert least_bound(objective, K, t, 1.0, discrete) >= 1 - 1e-9


def test_the_peak_width_is_that_of_bonks_extremal_function():
    rho = np.linspace(0, 0.57, 20)
    slope = (1 - 3**0.5 * rho) / (1 - rho / 3**0.5) ** 3
    assert peak_width(rho) == pytest.approx((1 - rho**2) * slope)


def test_the_peak_width_is_exactly_zero_where_it_says_nothing():
    """A rounding error here would exclude cells once K is above 1e16."""
    assert not peak_width(np.array([0.58, 0.9, 1.0])).any()


@both_domains
@pytest.mark.parametrize("K", [1.001, 1.2])
@pytest.mark.parametrize("t", [1e-2, 3.0])
def test_the_slope_test_is_sharp_for_the_maximizers_own_vector(monkeypatch, discrete, K, t):
    """The norm of (zI - A) v depends only on v^H A v and on the rest of A v."""
    monkeypatch.setattr(cover, "peak_width", np.zeros_like)  # which holds only for all of R
    centre, rest = point(t - t / K**2, 1.0, discrete), t / K * np.sqrt(1 - K**-2)

    def objective(z):
        return coordinates(z, discrete)[0] / np.hypot(abs(z - centre), rest)

    assert least_bound(objective, K, t, 1.0, discrete) == pytest.approx(1, abs=1e-9)


@both_domains
@pytest.mark.parametrize("goal", [1.1, 5.0])
def test_a_cell_lies_within_its_radius(discrete, goal):
    cells = cells_around(0.7, 2.0, discrete, goal)
    distances = abs(grid_of(cells) - point(cells.t, cells.y, discrete))
    assert distances.max(axis=0) == pytest.approx(cells.radius, rel=1e-6)


@both_domains
@pytest.mark.parametrize("y", [-3.1, 0.0, 2.9, 3.1])
def test_a_cell_lies_between_its_distances_from_a_boundary_point(discrete, y):
    cells = cells_around(0.4, 3.0, discrete, 2.0)
    cells = cells[cells.table[3] <= np.pi]
    distances, (near, far) = abs(grid_of(cells) - point(0, y, discrete)), cells.distances(y)
    assert (near <= distances + 1e-12).all()
    assert (distances <= far + 1e-12).all()


@both_domains
@pytest.mark.parametrize("goal", [1.0001, 1.3, 5.0])
def test_two_halves_make_up_their_cell_and_keep_its_bound(discrete, goal):
    cells = cells_around(0.3, -1.0, discrete, goal).bounded(np.arange(1000.0))
    first, second = np.hsplit(cells.halved().table, 2)
    assert (first[[0, 2, 4]] == cells.table[[0, 2, 4]]).all()
    assert (second[[1, 3, 4]] == cells.table[[1, 3, 4]]).all()
    cut_in_t = (first[1] == second[0]) & (first[3] == second[3]) & (first[2] == second[2])
    cut_in_y = (first[3] == second[2]) & (first[1] == second[1]) & (first[0] == second[0])
    assert (cut_in_t | cut_in_y).all()


def test_a_value_that_is_not_a_number_excludes_nothing():
    cells = cells_around(1.0, 0.0, False, 2.0)
    with np.errstate(all="ignore"):
        for value in (np.nan, np.inf):
            assert np.isinf(cells.bounded(cells.bounds(np.full(1000, value))).table[4]).all()
