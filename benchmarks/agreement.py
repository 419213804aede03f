"""The other methods against `bracket` on seeded random matrices.

Small matrices with several peaks start every method from a lesser one. Larger ones, which the
paper's methods cannot afford, compare `cells` alone.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from rostapy import gallery, kreissConstant
from tests.random_systems import lesser_peak, several_peaks

from .measure import Table

COUNT = 200
METHODS = ("cells", "backtracking", "restarts", "trisection")
# The larger matrices take these orders in turn, each in both time domains.
ORDERS = (10, 20, 40, 70, 120)

Comparison = tuple[bool, float, bool, bool]  # the columns of the table, for one matrix


def tables(args: argparse.Namespace) -> Iterator[Table]:
    with ProcessPoolExecutor() as pool:
        small = np.array(list(pool.map(_small, range(COUNT))))
        larger = np.array(list(pool.map(_larger, range(COUNT))))
    names = (*METHODS, f"cells, n = {ORDERS[0]} to {ORDERS[-1]}")
    runs = np.concatenate([small, larger], axis=1)
    header = ["method", "matrices", "from a lesser peak", "largest difference"]
    table = Table("agreement", [*header, "intervals that miss", "certified"])
    for method, (started, error, missed, certified) in zip(
        names, runs.transpose(1, 2, 0), strict=True
    ):
        counts = (int(each.sum()) for each in (missed, certified))
        table.add(method, COUNT, int(started.sum()), f"{error.max():.1e}", *counts)
    yield table


def _small(seed: int) -> list[Comparison]:
    return _compare(*several_peaks(seed), METHODS, from_lesser_peak=True)


def _larger(seed: int) -> list[Comparison]:
    discrete = bool(seed % 2)
    A = gallery.randomNonnormal(ORDERS[seed // 2 % len(ORDERS)], discrete, seed)
    return _compare(A, discrete, ("cells",), from_lesser_peak=False)


def _compare(
    A: np.ndarray, discrete: bool, methods: tuple[str, ...], *, from_lesser_peak: bool
) -> list[Comparison]:
    opts = {"discrete_time": discrete, "workers": 1}
    expected, _, known = kreissConstant(A, opts, method="bracket", nargout=3)
    start = lesser_peak(A, discrete, expected) if from_lesser_peak else None
    rows = []
    for method in methods:
        K, _, info = kreissConstant(A, opts, method=method, warm_start=start, nargout=3)
        rounding = expected / known.lower
        missed = not info.lower / rounding <= expected <= info.upper * rounding
        rows.append((start is not None, abs(K / expected - 1), missed, info.certified))
    return rows
