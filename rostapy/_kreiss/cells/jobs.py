"""What a worker does with its share of the points. These need no state of the search."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.batch import Batcher
from .taylor import port_taylor_bounds, taylor_bounds

# Empirical: a Taylor disc is tried if its radius is this many times the distance 1 / norm(R) that
# the slope test would reach.
TAYLOR_GAIN = 2.5


def examine(batcher: Any, seed: int, job: list[Any]) -> Array:
    """For each cell: a lower bound on f at its sample point, the cell's bound, and the noise."""
    cells, suits_taylor, moved, gains = job
    with np.errstate(all="ignore"):
        t, radii = cells.t, cells.radius
        batch = batcher.batch(t, cells.y, 1 - cells.limits / cells.goal, seed)
        found = batch.norms(cells.limits / t)
        low, high, noise = found if gains is None else found.at_least(cells.goal / 100 / t)
        noise = noise + moved
        bounds = cells.bounds(np.where(noise < 0.5, t * high / (1 - noise), np.inf))
        is_hopeful = (t * low < cells.goal) & ~(bounds <= cells.goal)
        is_hopeful &= (radii * low > TAYLOR_GAIN) | (gains is not None)
        if len(chosen := np.flatnonzero(suits_taylor & is_hopeful)):
            given = batch.take(chosen), radii[chosen], cells.table[1, chosen]
            if gains is None:
                by_series = taylor_bounds(*given, noise[chosen], cells.goal)
            else:
                by_series = port_taylor_bounds(*given, gains[0], cells.goal)
                by_series *= 1 + moved[chosen]
            bounds[chosen] = np.fmin(bounds[chosen], by_series)
        return np.array(
            [np.nan_to_num(t * low), bounds, np.nan_to_num(noise, nan=np.inf, posinf=np.inf)]
        )


def radial(batcher: Batcher, seed: int, job: list[Any]) -> Array:
    """Bounds on norm(N) from below and above, on its departure, and the noise."""
    radii, y, steps, projectors, accuracy, floors = job
    with np.errstate(all="ignore"):
        batch = batcher.batch(radii, y, accuracy, seed)
        departures = batch.departures(steps, projectors)
        low, high, noise = batch.norms(accuracy=float(accuracy[0])).at_least(floors)
        return np.array([radii * low, radii * high, departures, noise])
