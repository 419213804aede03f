"""Where to start: a coarse scan of the Kreiss objective, guided by the spectrum.

Nothing depends on the scan being right. A peak that it misses is found by the global method,
at the price of more work.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._linalg.types import Array
from .._search.newton import SEARCH_ACCURACY
from .._search.search import Search
from .problem import KreissProblem

# Rows of the scan are this factor apart in t, where there are not too many of them. Empirical.
ROW_RATIO, MOST_ROWS = 5.0, 10
# A further start is followed if its value is within this factor of the best minimum. Empirical.
PROMISING_START = 2.0


@dataclass(frozen=True)
class Scan:
    """Points (t, y): the most promising starts, best first, and the lowest point of each row."""

    starts: list[tuple[float, float]]
    hints: list[tuple[float, float]]
    below_one: tuple[float, float] | None = None  # a point where the objective is sure to be so


def scan(problem: KreissProblem) -> Scan:
    geometry = problem.geometry
    t, y = problem.pole_places
    keep = np.argsort(-t, kind="stable")
    keep = keep[y[keep] >= 0] if problem.real else keep
    boundary = problem.boundary
    least = max(boundary.scale / 100, boundary.least_t) if boundary else 1e-300
    depths, y = np.maximum(-t[keep], least), y[keep]
    count = min(max(len(t) // 8, 6), 48)
    columns = _frequencies(problem, depths, y, count)
    rows = _distances(depths[0], problem.omega)
    rows = np.maximum(rows, least) if problem.boundary else np.append(0.0, rows)
    # A lightly damped mode has a narrow peak of its own, which no fixed grid would meet.
    own_t, own_y = 2 * depths[: 4 * count], y[: 4 * count]
    all_t = np.concatenate([np.repeat(rows, len(columns)), own_t])
    all_y = np.concatenate([np.tile(columns, len(rows)), own_y])
    sigmas = problem.estimates(geometry.points(all_t, all_y))
    table = sigmas[: len(rows) * len(columns)].reshape(len(rows), -1)
    hints = list(zip(rows.tolist(), columns[table.argmin(axis=1)].tolist(), strict=True))

    usable = np.flatnonzero((all_t > 0) & (sigmas > 0))
    starts: list[tuple[float, float]] = []
    for k in usable[np.argsort(sigmas[usable] / all_t[usable], kind="stable")][: 4 * count]:
        start = float(all_t[k]), float(all_y[k])
        width = start[0] / geometry.speed(start[0])
        if all(geometry.separation(start[1], other[1]) > width for other in starts):
            starts.append(start)
    return Scan(starts, hints)


def _frequencies(problem: KreissProblem, depths: Array, y: Array, count: int) -> Array:
    """Those of the eigenvalues nearest the boundary, a spread of the rest, and the real axis."""
    chosen = list(problem.geometry.symmetry_axes) if problem.real else []
    spread = np.sort(y)[np.linspace(0, len(y) - 1, count // 2).round().astype(int)]
    for depth, frequency in zip(depths[: 4 * count].tolist(), y.tolist(), strict=False):
        if len(chosen) >= count:
            break
        if all(abs(frequency - other) > depth / 4 for other in chosen):
            chosen.append(frequency)
    return np.unique(np.concatenate([chosen, spread]))


def _distances(depth: float, omega: float) -> Array:
    low = min(depth, omega) / 4
    high = max(omega, 4 * depth)
    count = min(math.ceil((math.log(high) - math.log(low)) / math.log(ROW_RATIO)) + 1, MOST_ROWS)
    return np.exp(np.linspace(math.log(low), math.log(high), count))


def start_search(search: Search, coarse: Scan, count: int, warm_start: complex | None) -> None:
    """Minimize from the user's start and `count` others, and make sure of a value below 1."""
    problem = search.problem
    assert isinstance(problem, KreissProblem)
    if warm_start is not None:
        t, y = problem.locate(warm_start)
        search.start_at(max(t, problem.least_t), y)
    far = 1 / problem.at_infinity[0]
    for k, (t, y) in enumerate(coarse.starts[:count]):
        start = problem.sample(t, y, SEARCH_ACCURACY)
        if start.value < (far if k == 0 else min(far, PROMISING_START * search.least)):
            search.descend(start, is_restart=False)
    if not search.least < 1 and coarse.below_one:
        search.start_at(max(coarse.below_one[0], problem.least_t), coarse.below_one[1])
