"""The cost of `kreissConstantBound` on the Ginzburg-Landau operator."""

from __future__ import annotations

import argparse
import math
import statistics
import timeit
from collections.abc import Iterator

import scipy.sparse.linalg  # noqa: F401 (loaded here, so that no measurement includes it)

from rostapy import gallery, kreissConstantBound
from rostapy._resolvent.sparse.pencil import SparsePencil

from .measure import Table, in_fresh_process, peak_megabytes, timed

ORDERS = (100_000, 1_000_000)
REPEATS = 5


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["n", "K", "seconds", "MB", "time in LU factorizations", "factorizations", "solves"]
    table = Table("large_sparse", header)
    small, large = (in_fresh_process(_measure, n) for n in ORDERS)
    for n, (K, seconds, megabytes, one, *counts) in zip(ORDERS, (small, large), strict=True):
        table.add(n, f"{K:.6f}", seconds, megabytes, seconds / one, *counts)
    table.add("ratio", math.nan, large[1] / small[1], large[2] / small[2], *[math.nan] * 3)
    yield table


def _measure(n: int) -> tuple[float, float, float, float, int, int]:
    """K, seconds, megabytes beyond the imports, seconds for one factorization, and the counts."""
    idle = peak_megabytes()
    A = gallery.ginzburgLandau(n)
    seconds, (K, z, info) = timed(lambda: kreissConstantBound(A, nargout=3))
    megabytes = peak_megabytes() - idle
    pencil = SparsePencil(A.tocsc(), None)
    pencil.factor(z)  # the first factorization also chooses the ordering
    one = statistics.median(timeit.repeat(lambda: pencil.factor(z), number=1, repeat=REPEATS))
    return K, seconds, megabytes, one, info.factorizations, info.solves
