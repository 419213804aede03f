"""The cost of `getStabRadBound` on a sparse system, at two orders."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from rostapy import getStabRadBound

from .measure import Table, in_fresh_process, peak_megabytes, timed

ORDERS = (10_000, 100_000)


def tables(args: argparse.Namespace) -> Iterator[Table]:
    table = Table("local_bounds", ["perturbation", "n", "radius", "seconds", "MB", "eigenproblems"])
    for kind in ("complex", "real"):
        small, large = (in_fresh_process(_measure, n, kind == "real") for n in ORDERS)
        for n, (radius, *cost) in zip(ORDERS, (small, large), strict=True):
            table.add(kind, n, f"{radius:.8g}", *cost)
        table.add(kind, "ratio", math.nan, large[1] / small[1], large[2] / small[2], math.nan)
    yield table


def chain(n: int) -> tuple[Any, Any, Any]:
    """Damped masses, tied to their neighbours and to the ground by springs that stiffen along
    the chain. Forces act on two masses, and the positions of two others are measured.
    """
    k = n // 2
    ground = 10 - 9 / (1 + np.arange(k) / 4)
    stiffness = scipy.sparse.diags([-1.0, 2 + ground, -1.0], [-1, 0, 1], (k, k))
    identity = scipy.sparse.identity(k)
    A = scipy.sparse.bmat([[None, identity], [-stiffness, -0.15 * stiffness]], "csc")
    B, C = np.zeros((n, 2)), np.zeros((2, n))
    B[[k, k + 2], [0, 1]] = C[[0, 1], [1, 3]] = 1
    return A, B, C


def _measure(n: int, real: bool) -> tuple[float, float, float, int]:
    """The radius, seconds, megabytes beyond the imports, and eigenproblems."""
    idle = peak_megabytes()
    A, B, C = chain(n)
    seconds, (result, info) = timed(
        lambda: getStabRadBound(A, B, C, [], real_frobenius_norm=real, nargout=2)
    )
    return result.epsilon, seconds, peak_megabytes() - idle, info.cost.eig_solves_right
