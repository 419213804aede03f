"""The cost of `kreissConstantBound` on the Ginzburg-Landau operator, as ratios within one run.

    python -m benchmarks.large_sparse [SMALL LARGE]

Each order runs in a fresh process, so that the peak memory is its own. The exit status is 1 if a
target is missed.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import statistics
import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor

import scipy.sparse.linalg  # noqa: F401 (loaded here, so that no measurement includes it)

from rostapy import gallery, kreissConstantBound
from rostapy._linalg.sparse_pencil import SparsePencil

ORDERS = (100_000, 1_000_000)
MOST_FACTORIZATIONS = 500
# Allowed growth of time and memory, over the growth of the order.
MOST_GROWTH = 1.5
REPEATS = 5


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(n: int) -> tuple[float, float, float]:
    """Seconds, megabytes beyond those of the imports, and seconds for one factorization."""
    idle = peak_megabytes()
    A = gallery.ginzburgLandau(n)
    began, cpu = time.perf_counter(), time.process_time()
    K, z, info = kreissConstantBound(A, nargout=3)
    seconds, megabytes = time.perf_counter() - began, peak_megabytes() - idle
    cpu = time.process_time() - cpu
    pencil = SparsePencil(A.tocsc(), None)
    pencil.factor(z)  # the first factorization picks the settings of all later ones
    one = statistics.median(timeit.repeat(lambda: pencil.factor(z), number=1, repeat=REPEATS))
    print(
        f"n = {n}: K >= {K:.8f} at {z:.5f}, {info.factorizations} factorizations, "
        f"{info.solves} solves, {seconds:.1f} s ({cpu:.1f} s of CPU), {megabytes:.0f} MB, "
        f"one LU {one:.3f} s",
        flush=True,
    )
    return seconds, megabytes, one


def in_fresh_process(n: int) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, n).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("small", type=int, nargs="?", default=ORDERS[0])
    parser.add_argument("large", type=int, nargs="?", default=ORDERS[1])
    orders = parser.parse_args()
    small, large = in_fresh_process(orders.small), in_fresh_process(orders.large)
    growth = MOST_GROWTH * orders.large / orders.small
    ratios = [
        (
            f"time at n = {orders.small}, in factorizations",
            small[0] / small[2],
            MOST_FACTORIZATIONS,
        ),
        ("time, large over small", large[0] / small[0], growth),
        ("memory, large over small", large[1] / small[1], growth),
    ]
    for name, ratio, most in ratios:
        print(f"{name}: {ratio:.1f} (at most {most:g}) {'ok' if ratio <= most else 'MISSED'}")
    return int(any(ratio > most for _, ratio, most in ratios))


if __name__ == "__main__":
    sys.exit(main())
