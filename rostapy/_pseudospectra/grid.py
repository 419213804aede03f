"""The smallest singular value of zI - A on a grid.

Above a small order, one Schur form serves all points, and Lanczos runs on a batch of them at once.
It stops on a bound that holds however the singular values cluster. A point that it leaves open
gets an SVD. The batches are fixed by the grid alone, so the workers do not change the result.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._linalg.basics import norm, power_of_two
from .._linalg.lanczos import LARGEST_DENSE
from .._linalg.schur import schur_form
from .._linalg.types import EPS, Array
from .._parallel.pool import Pool
from .._resolvent.by_solves import MOST_LANCZOS_STEPS, lanczos_bounds
from .._resolvent.schur_columns import BATCH_COLUMNS, COLUMN_ENTRIES, SchurBatcher
from .._system.standard_form import StandardForm
from .window import Box

# The absolute error in sigma, over norm(A, 'fro') + |z|: eps times the condition number that a
# block of the solves may have, rounded up.
GRID_ROUNDING = 1e-13
# Lanczos steps for each row of A. Beyond about this many, an SVD would have been cheaper.
STEPS_A_ROW = 0.75


@dataclass(frozen=True, eq=False)
class Grid:
    """``sigma[j, k]`` belongs to ``x[k] + 1j * y[j]``. `rounding` is its absolute error."""

    sigma: Array
    x: Array
    y: Array
    rounding: float


def sigma_grid(
    form: StandardForm,
    box: Box,
    points: tuple[int, int],
    tol: float,
    pool: Pool,
    advance: Callable[[int, int], None],
) -> Grid:
    """`advance` is told how many points are done, and of how many."""
    x, y = _spaced(box.left, box.right, points[0]), _spaced(box.bottom, box.top, points[1])
    heights, rows = np.unique(abs(y) if form.real else y, return_inverse=True)
    z = (x + 1j * heights[:, None]).ravel()
    unit = power_of_two(float(abs(form.matrix).max()))
    A, sigma = form.matrix / unit, abs(z)
    size = norm(A) * unit
    rounding = GRID_ROUNDING * size + GRID_ROUNDING * float(sigma.max())
    near = np.flatnonzero(EPS * sigma < size)  # elsewhere A is lost beside z
    batcher = None
    if len(A) > LARGEST_DENSE:
        # Balancing would magnify the rounding by the range of its scales.
        batcher = SchurBatcher(form.geometry, schur_form(A, balances=False).solver, A, None)
    # Points end after very different numbers of steps, so a batch is on average half full.
    step = max(2 * BATCH_COLUMNS, COLUMN_ENTRIES // max(len(A), LARGEST_DENSE))
    parts = [near[start : start + step] for start in range(0, len(near), step)]
    results = pool.map(_sigmas, (z[part] / unit for part in parts), A, batcher, tol)
    with contextlib.closing(results):
        for count, (part, values) in enumerate(zip(parts, results, strict=True), 1):
            sigma[part] = values * unit
            advance(min(count * step, len(near)), len(near))
    return Grid(sigma.reshape(len(heights), -1)[rows], x, y, rounding)


def _spaced(low: float, high: float, count: int) -> Array:
    """Unlike `linspace`, exactly symmetric if the ends are, so that mirror images coincide."""
    values = (low + high) / 2 + (high - low) / 2 * (np.arange(1 - count, count, 2) / (count - 1))
    values[[0, -1]] = low, high
    return values


def _sigmas(A: Array, batcher: SchurBatcher | None, tol: float, z: Array) -> Array:
    identity = np.eye(len(A))
    if batcher is None:
        return np.asarray(np.linalg.svd(z[:, None, None] * identity - A, compute_uv=False)[:, -1])
    steps = min(int(STEPS_A_ROW * len(A)), MOST_LANCZOS_STEPS)
    with np.errstate(all="ignore"):
        low, high, _ = lanczos_bounds(batcher.at(z), 0, None, tol, steps)
        # There is no lower bound only where a solve overflows: at an eigenvalue, to rounding.
        sigma = np.where(low > 0, 1 / low, 0.0)
        is_open = (sigma > EPS) & ~(high <= low * (1 + tol))
    for k in np.flatnonzero(is_open):
        sigma[k] = np.linalg.svd(z[k] * identity - A, compute_uv=False)[-1]
    return sigma
