"""The paper's table of results, and the cost of one 2D level-set test with each solver."""

from __future__ import annotations

import argparse
import functools
import math
import time
import tracemalloc
from collections.abc import Iterator

import numpy as np

from rostapy import gallery, kreissConstant, levelSetTest

from .measure import Table, domain, timed

# Each example with the paper's starts: for the two methods that optimize, and for trisection.
EXAMPLES = (
    (gallery.paperContinuous(), False, 6 + 6j, 1),
    (gallery.paperDiscrete(), True, -1 + 1j, 2),
)
ORDERS = (5, 7, 10, 14, 20, 28, 40)
SOLVERS = ("dense", "deflated", "divide_and_conquer")
# A solver is dropped once it has taken this many seconds: the next order takes eight times that.
BEARABLE = 4.0


def tables(args: argparse.Namespace) -> Iterator[Table]:
    yield _results()
    yield from _one_test()


def _results() -> Table:
    table = Table("paper", ["example", "method", "solver", "K", "tests", "restarts", "seconds"])
    runs = [(m, s) for m in ("backtracking", "restarts") for s in SOLVERS[::2]]
    for A, discrete, start, other_start in EXAMPLES:
        for method, solver in (*runs, ("trisection", "dense")):
            opts = {"discrete_time": discrete, "method": method, "eig_solver": solver}
            opts["warm_start"] = other_start if method == "trisection" else start
            seconds, (K, _, info) = timed(functools.partial(kreissConstant, A, opts, nargout=3))
            counts = info.level_set_tests, info.restarts
            table.add(domain(discrete), method, solver, f"{K:.15g}", *counts, seconds)
    return table


def _one_test() -> Iterator[Table]:
    """Fixed-distance pairs, for which all three solvers differ, at a level that has points."""
    costs = Table("one_test", ["time", "n", *(f"{s}, {x}" for s in SOLVERS for x in ("s", "MB"))])
    fits = Table("exponents", ["time", "solver", "of time", "of memory", "faster than dense from"])
    for discrete in (False, True):
        measured: dict[str, dict[int, tuple[float, float]]] = {solver: {} for solver in SOLVERS}
        for n in ORDERS:
            A = gallery.randomNonnormal(n, discrete, seed=1)
            gamma = 1.02 / kreissConstant(A, discrete_time=discrete)
            for solver, known in measured.items():
                is_twin = discrete and solver == "deflated"  # there is nothing to deflate
                if not is_twin and all(seconds < BEARABLE for seconds, _ in known.values()):
                    known[n] = _cost(A, gamma, discrete, solver)
            cells = (x for known in measured.values() for x in known.get(n, (math.nan, math.nan)))
            costs.add(domain(discrete), n, *cells)
        for solver, known in measured.items():
            if known:
                fits.add(
                    domain(discrete), solver, *_fit(known), _crossover(known, measured["dense"])
                )
    yield from (costs, fits)


def _cost(A: np.ndarray, gamma: float, discrete: bool, solver: str) -> tuple[float, float]:
    opts = {"discrete_time": discrete, "pairs": "fixed", "eig_solver": solver}
    call = functools.partial(levelSetTest, A, gamma, 1e-3, opts)
    tracemalloc.start()
    began = time.perf_counter()
    points = call()
    seconds, megabytes = time.perf_counter() - began, tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    if not len(points):
        raise AssertionError(f"{solver} missed the level set at order {len(A)}")
    # Tracing slows Python down, which matters unless the time is all in one LAPACK call.
    is_lapack = solver != "divide_and_conquer" and seconds > BEARABLE
    return seconds if is_lapack else timed(call)[0], megabytes


def _fit(known: dict[int, tuple[float, float]]) -> list[float]:
    """The exponents over the three largest orders."""
    orders = list(known)[-3:]
    return list(np.polyfit(np.log(orders), np.log([known[n] for n in orders]), 1)[0])


def _crossover(known: dict[int, tuple[float, float]], dense: dict[int, tuple[float, float]]) -> str:
    slower = [n for n in dense if n not in known or known[n][0] >= dense[n][0]]
    return next((f"n = {n}" for n in dense if n > max(slower, default=0)), "")
