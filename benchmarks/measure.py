"""Clocks, the unit of time, and the tables that the benchmarks print."""

from __future__ import annotations

import csv
import functools
import math
import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import threadpoolctl

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
# A call is repeated, at most so often, until this many seconds have gone into it.
MOST_REPEATS, ENOUGH = 7, 2.0


@dataclass
class Table:
    name: str
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def add(self, *cells: Any) -> None:
        self.rows.append([short(cell) for cell in cells])
        print(self.name, *self.rows[-1], file=sys.stderr, flush=True)

    def show(self) -> None:
        rows = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        print(f"\n{self.name}")
        for row in rows:
            print("  ".join(map(str.ljust, row, widths)).rstrip(), flush=True)

    def record(self) -> None:
        with open(FIGURES / f"{self.name}.csv", "w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([self.header, *self.rows])


def short(cell: Any) -> str:
    """Three digits are all that a timing has; what was not measured stays empty."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{float(f'{cell:.3g}'):g}"
    return str(cell)


def timed(work: Callable[[], Any], enough: float = ENOUGH) -> tuple[float, Any]:
    """The least wall time of a few runs, and the result."""
    times: list[float] = []
    while len(times) < MOST_REPEATS and sum(times) < enough:
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


@functools.cache
def unit(n: int, is_complex: bool = False) -> float:
    """Seconds for one single-thread `eigvals` of a Gaussian matrix of order 2n."""
    rng = np.random.default_rng(0)
    M = rng.standard_normal((2 * n, 2 * n))
    M = M + 1j * rng.standard_normal(M.shape) if is_complex else M
    with threadpoolctl.threadpool_limits(1):
        return timed(lambda: np.linalg.eigvals(M))[0]


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts at the parent's value
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    import resource  # Windows lacks it, and the tests import this module

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """So that the peak memory is the function's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def domain(discrete_time: bool) -> str:
    return "discrete" if discrete_time else "continuous"
