"""What a singular E adds to the cost of `kreissConstant`, at order 500."""

from __future__ import annotations

import argparse
import functools
from collections.abc import Iterator

import numpy as np
import scipy.linalg

from rostapy import gallery, kreissConstant

from .measure import Table, timed, unit

ORDER, ALGEBRAIC = 500, 60


def mixed_system(core: np.ndarray, index: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Dense A, E and weight with the Kreiss constant of `core`, and no zeros to give that away."""
    rng = np.random.default_rng(index)
    P, Q = (np.linalg.qr(rng.standard_normal((ORDER, ORDER)))[0] for _ in range(2))
    A = scipy.linalg.block_diag(core, np.eye(ALGEBRAIC))
    E = scipy.linalg.block_diag(np.eye(len(core)), *[np.eye(index, k=1)] * (ALGEBRAIC // index))
    return P @ A @ Q, P @ E @ Q, Q[: len(core)].T @ Q[: len(core)]


def tables(args: argparse.Namespace) -> Iterator[Table]:
    header = ["index", "reduced form (units)", "extra (units)", "relative error", "certified"]
    table = Table("descriptor", header)
    core = gallery.randomNonnormal(ORDER - ALGEBRAIC)
    plain, expected = timed(functools.partial(kreissConstant, core))
    for index in (1, 2, 3):
        A, E, W = mixed_system(core, index)
        seconds, (K, _, info) = timed(
            functools.partial(kreissConstant, A, E=E, weight=W, nargout=3)
        )
        costs = plain / unit(ORDER), (seconds - plain) / unit(ORDER)
        table.add(index, *costs, abs(K / expected - 1), "yes" if info.certified else "no")
    yield table
