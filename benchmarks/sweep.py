"""The gain of a sweep from a second core, start-up included."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Iterator

import numpy as np

from rostapy import gallery, kreissConstantSweep

from .measure import Table, timed

COUNT, ORDER, ROUNDS = 200, 50, 3


def tables(args: argparse.Namespace) -> Iterator[Table]:
    matrices = [gallery.randomNonnormal(ORDER, seed=seed) for seed in range(COUNT)]
    table = Table("sweep", ["1 core, s", "2 cores, s", "ratio"])
    for _ in range(ROUNDS):
        calls = (functools.partial(kreissConstantSweep, matrices, workers=k) for k in (1, 2))
        (one, serial), (two, parallel) = map(timed, calls)
        np.testing.assert_array_equal(serial, parallel)
        table.add(one, two, one / two)
    yield table
