"""What a worker does with its share of the points. These need no state of the search."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.batch import Batcher
from .cover import Cells
from .taylor import port_taylor_bounds, taylor_bounds

# Empirical: a Taylor disc is tried if its radius is this many times the distance 1 / norm(R) that
# the slope test would reach.
TAYLOR_GAIN = 2.5


def examine(batcher: Batcher, seed: int, job: list[Any]) -> Array:
    """For each cell: a lower bound on f at its sample point, the cell's bound, and the noise."""
    cells = job[0]
    with np.errstate(all="ignore"):
        batch = batcher.batch(cells.t, cells.y, 1 - cells.limits / cells.goal, seed)
        return np.array(tested(batch, *job)[:3])


def tested(
    batch: Any, cells: Cells, suits_taylor: Array, moved: Array, gains: Array | None
) -> tuple[Array, Array, Array, Array]:
    """As `examine`, and whether the tests have shown on the way that a cell holds no eigenvalue."""
    t, radii = cells.t, cells.radius
    found = batch.norms(cells.limits / t)
    low, high, noise = found if gains is None else found.at_least(cells.goal / 100 / t)
    noise = np.nan_to_num(noise + moved, nan=np.inf, posinf=np.inf)
    high = np.where(noise < 0.5, high / (1 - noise), np.inf)
    bounds, is_free = cells.bounds(t * high), (radii * high < 1) & (gains is None)
    is_hopeful = (t * low < cells.goal) & ~(bounds <= cells.goal)
    is_hopeful &= (radii * low > TAYLOR_GAIN) | (gains is not None)
    if len(chosen := np.flatnonzero(suits_taylor & is_hopeful)):
        given = batch.take(chosen), radii[chosen], cells.table[1, chosen]
        if gains is None:
            by_series = taylor_bounds(*given, noise[chosen], cells.goal)
        else:
            by_series = port_taylor_bounds(*given, gains[0], cells.goal) * (1 + moved[chosen])
        bounds[chosen] = np.fmin(bounds[chosen], by_series)
        is_free[chosen] |= by_series < np.inf
    return np.nan_to_num(t * low), bounds, noise, is_free


def radial(batcher: Batcher, seed: int, job: list[Any]) -> Array:
    """Bounds on norm(N) from below and above, on its departure, and the noise."""
    radii, y, steps, projectors, accuracy, floors = job
    with np.errstate(all="ignore"):
        batch = batcher.batch(radii, y, accuracy, seed)
        departures = batch.departures(steps, projectors)
        # Far from a projector the norm is of no use, and Lanczos may be slow to resolve it.
        wanted = float(accuracy[0]) if (departures < 0.5).any() else 0.1
        low, high, noise = batch.norms(accuracy=wanted).at_least(floors)
        return np.array([radii * low, radii * high, departures, noise])
