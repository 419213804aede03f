"""Doubles to and from python-flint's matrices. A double is a fraction, so it converts exactly.

python-flint is imported on first use. Its working precision is global to the process, so it is
set only inside `working_precision`, which admits one thread at a time and restores it.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from .types import Array

_precision_lock = threading.RLock()


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[Any]:
    """The `flint` module, set to this many bits."""
    import flint

    with _precision_lock:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield flint
        finally:
            flint.ctx.prec = before


def balls(A: Array) -> Any:
    """The matrix as complex balls of radius 0."""
    import flint

    return flint.acb_mat(A.tolist())


def narrow_balls(A: Array) -> Any:
    """`balls`, but real where A is, which makes products four times cheaper."""
    return balls(A) if A.dtype.kind == "c" else balls(A).real


def adjoint(M: Any) -> Any:
    return (M.conjugate() if hasattr(M, "conjugate") else M).transpose()


def rounded(M: Any) -> Array:
    """The midpoints of a matrix of balls, as complex doubles."""
    return np.array(list(map(complex, M.entries()))).reshape(M.nrows(), M.ncols())


def fractions(A: Array) -> Any:
    """A real matrix as exact fractions."""
    import flint

    entries = [flint.fmpq(*x.as_integer_ratio()) for x in A.ravel().tolist()]
    return flint.fmpq_mat(len(A), A.shape[1], entries)
