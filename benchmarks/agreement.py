"""The paper's methods against `bracket` on seeded random matrices, from a lesser peak."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from rostapy import kreissConstant
from tests.random_systems import lesser_peak, several_peaks

from .measure import Table

COUNT = 200
METHODS = ("backtracking", "restarts", "trisection")


def tables(args: argparse.Namespace) -> Iterator[Table]:
    with ProcessPoolExecutor() as pool:
        runs = np.array(list(pool.map(_run, range(COUNT))))
    header = ["method", "matrices", "from a lesser peak", "largest difference"]
    table = Table("agreement", [*header, "intervals that miss", "certified"])
    for method, (started, error, missed, certified) in zip(
        METHODS, runs.transpose(1, 2, 0), strict=True
    ):
        counts = (int(each.sum()) for each in (missed, certified))
        table.add(method, COUNT, int(started.sum()), f"{error.max():.1e}", *counts)
    yield table


def _run(seed: int) -> list[tuple[bool, float, bool, bool]]:
    A, discrete = several_peaks(seed)
    expected, _, known = kreissConstant(A, discrete_time=discrete, nargout=3)
    start = lesser_peak(A, discrete, expected)
    rows = []
    for method in METHODS:
        opts = {"discrete_time": discrete, "method": method, "warm_start": start}
        K, _, info = kreissConstant(A, opts, nargout=3)
        rounding = expected / known.lower
        missed = not info.lower / rounding <= expected <= info.upper * rounding
        rows.append((start is not None, abs(K / expected - 1), missed, info.certified))
    return rows
