"""The cost of `stabilityRadius` at order 500, beside SLICOT's AB13DD where slycot is installed."""

from __future__ import annotations

import argparse
import functools
import importlib.util
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import threadpoolctl

from rostapy import gallery, stabilityRadius

from .measure import Table, domain, timed, unit

ORDER, FEW_PORTS = 500, 3


def slicot_norm(A: Any, B: Any, C: Any, discrete: bool) -> tuple[float, float]:
    """The seconds and the norm; NaN without slycot, which is under the GPL and no dependency."""
    if importlib.util.find_spec("slycot") is None:
        return math.nan, math.nan
    from slycot import ab13dd

    (n, m), p = B.shape, len(C)
    flags = "D" if discrete else "C", "I", "S", "Z"
    with threadpoolctl.threadpool_limits(1):
        return timed(lambda: ab13dd(*flags, n, m, p, A, np.eye(n), B, C, np.zeros((p, m)), 1e-8)[0])


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["time", "ports", "units", "eigenproblems", "certified", "ab13dd units", "difference"]
    table, rng = Table("stability_radius", header), np.random.default_rng(0)
    few = rng.standard_normal((ORDER, FEW_PORTS)), rng.standard_normal((FEW_PORTS, ORDER))
    for discrete, (B, C) in itertools.product((False, True), (few, (np.eye(ORDER),) * 2)):
        A = gallery.randomNonnormal(ORDER, discrete)
        solve = functools.partial(stabilityRadius, A, B, C, discrete_time=discrete, nargout=3)
        seconds, (radius, _, info) = timed(solve)
        other_seconds, norm = slicot_norm(A, B, C, discrete)
        table.add(
            domain(discrete),
            len(C),
            seconds / unit(ORDER),
            info.eig_count,
            info.certified,
            other_seconds / unit(ORDER),
            abs(norm * radius - 1),
        )
    yield table
