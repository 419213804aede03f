"""A grid of `pseudospectra` against an SVD at each point, both on one core."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Iterator

import numpy as np
import threadpoolctl

from rostapy import gallery, pseudospectra, pseudospectraOptions
from rostapy._pseudospectra.grid import GRID_ROUNDING

from .measure import Table, timed

GRID_ORDER, GRID_POINTS, SAMPLED_POINTS = 500, 100, 12


def tables(args: argparse.Namespace) -> Iterator[Table]:
    table = Table("pseudospectra", ["matrix", "SVDs over grid", "error over bound"])
    n = min(GRID_ORDER, args.largest)
    random = gallery.randomNonnormal(n)
    matrices = {
        "random": random,
        "Grcar": gallery.grcar(n),
        "random, complex": random + 1j * gallery.randomNonnormal(n, seed=1),
    }
    for name, A in matrices.items():
        grid = functools.partial(pseudospectra, A, points=GRID_POINTS, workers=1, nargout=3)
        seconds, (sigma, x, y) = timed(grid)
        j, k = np.random.default_rng(0).integers(GRID_POINTS, size=(2, SAMPLED_POINTS))
        z = x[k] + 1j * y[j]
        shifted = z[:, None, None] * np.eye(n) - A
        with threadpoolctl.threadpool_limits(1):
            sampled, values = timed(functools.partial(np.linalg.svd, shifted, compute_uv=False))
        exact = values[:, -1]
        bound = pseudospectraOptions().tol * exact + GRID_ROUNDING * (np.linalg.norm(A) + abs(z))
        error = float((abs(sigma[j, k] - exact) / bound).max())
        table.add(name, sampled / SAMPLED_POINTS * sigma.size / seconds, error)
    yield table
