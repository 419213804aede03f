"""The cost of large sparse systems, in parts that can each be run and recorded alone."""

from __future__ import annotations

import argparse
import functools
import math
import os
import statistics
import sys
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import scipy.io
import scipy.sparse
from scipy.sparse.linalg import splu

from rostapy import gallery, kreissConstant, kreissConstantBound
from rostapy._resolvent.sparse.pencil import SparsePencil

from .measure import Table, in_fresh_process, peak_megabytes

ORDERS = (100_000, 1_000_000)
REPEATS = 5
OPERATOR_TOL, CYLINDER_TOL = 1e-6, 1e-3
COST_HEADER = [
    "n",
    "K",
    "certified",
    "seconds",
    "time in plain LUs",
    "time in tuned LUs",
    "factorizations",
    "MB",
]


class Cost(NamedTuple):
    """Of one call. The memory is that beyond the imports, and the last two are seconds an LU."""

    n: int
    K: float
    info: Any
    seconds: float
    megabytes: float
    plain: float
    tuned: float

    def row(self) -> tuple[Any, ...]:
        times = self.seconds, self.seconds / self.plain, self.seconds / self.tuned
        result = f"{self.K:.6f}", "yes" if self.info.certified else "no"
        return self.n, *result, *times, self.info.svd_count, self.megabytes


def tables(args: argparse.Namespace) -> Iterator[Table]:
    for name in args.part or PARTS:
        yield from PARTS[name]()


def _bound() -> Iterator[Table]:
    header = ["n", "K", "seconds", "MB", "time in LU factorizations", "factorizations", "solves"]
    table = Table("large_sparse", header)
    small, large = (in_fresh_process(_of_operator, kreissConstantBound, n, {}) for n in ORDERS)
    for n, K, info, seconds, megabytes, _, tuned in (small, large):
        counts = info.factorizations, info.solves
        table.add(n, f"{K:.6f}", seconds, megabytes, seconds / tuned, *counts)
    ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
    table.add("ratio", math.nan, *ratios, *[math.nan] * 3)
    yield table


def _operator() -> Iterator[Table]:
    table = Table("large_operator", COST_HEADER)
    table.add(*_certified(ORDERS[0]).row())
    yield table


def _cylinder() -> Iterator[Table]:
    folder = os.environ.get("ROSTAPY_PUBLIC_MATRICES")
    if not folder or not (path := Path(folder) / "cylinder_Re40.mat").exists():
        print("skipped: no cylinder_Re40.mat in ROSTAPY_PUBLIC_MATRICES", file=sys.stderr)
        return
    table = Table("large_cylinder", COST_HEADER)
    table.add(*in_fresh_process(_of_flow, path).row())
    yield table


def _million() -> Iterator[Table]:
    table = Table("large_million", COST_HEADER)
    small, large = map(_certified, ORDERS)
    table.add(*small.row())
    table.add(*large.row())
    ratios = large.info.svd_count / small.info.svd_count, large.megabytes / small.megabytes
    table.add("ratio", "", "", large.seconds / small.seconds, "", "", *ratios)
    yield table


def _dask() -> Iterator[Table]:
    table = Table("large_dask", ["n", "certified", "1 worker, s", "2 workers, s", "ratio"])
    A = gallery.ginzburgLandau(ORDERS[0])
    (one, serial), (two, parallel) = (_on_cluster(A, count) for count in (1, 2))
    if (serial.lower, serial.upper) != (parallel.lower, parallel.upper):
        raise AssertionError("the bounds depend on the number of workers")
    table.add(A.shape[0], "yes" if parallel.certified else "no", one, two, one / two)
    yield table


PARTS = {
    "bound": _bound,
    "operator": _operator,
    "cylinder": _cylinder,
    "million": _million,
    "dask": _dask,
}


@functools.cache  # two parts need the smaller order
def _certified(n: int) -> Cost:
    return in_fresh_process(_of_operator, kreissConstant, n, {"tol": OPERATOR_TOL})


def _of_operator(function: Callable[..., Any], n: int, options: dict[str, Any]) -> Cost:
    idle = peak_megabytes()
    return _cost(function, gallery.ginzburgLandau(n), options, idle)


def _of_flow(path: Path) -> Cost:
    idle = peak_megabytes()
    flow = scipy.io.loadmat(path)
    options = {"E": flow["E"], "weight": flow["E"], "tol": CYLINDER_TOL}
    return _cost(kreissConstant, flow["A"], options, idle)


def _cost(function: Callable[..., Any], A: Any, options: dict[str, Any], idle: float) -> Cost:
    seconds, (K, z, info) = _once(function, A, **options)
    megabytes = peak_megabytes() - idle
    n, E = A.shape[0], options.get("E")
    shifted = (z * (scipy.sparse.identity(n) if E is None else E) - A).tocsc()
    pencil = SparsePencil(*(M if M is None else scipy.sparse.csc_array(M) for M in (A, E)))
    pencil.factor(z)  # the first factorization also chooses the ordering
    plain, tuned = (
        statistics.median(timeit.repeat(factor, number=1, repeat=REPEATS))
        for factor in (lambda: splu(shifted), lambda: pencil.factor(z))
    )
    return Cost(n, K, info, seconds, megabytes, plain, tuned)


def _once(function: Callable[..., Any], A: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = function(A, nargout=3, **options)
    return time.perf_counter() - began, result


def _on_cluster(A: Any, count: int) -> tuple[float, Any]:
    """Seconds and `info`. Starting the workers does not count, but sending them the matrix does."""
    from dask.distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # else it serves HTTP on port 8787
    )
    with cluster, Client(cluster) as client:
        seconds, result = _once(kreissConstant, A, tol=OPERATOR_TOL, executor=client.get_executor())
    return seconds, result[2]
