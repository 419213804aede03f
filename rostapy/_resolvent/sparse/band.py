"""LAPACK's LU for tridiagonal and band matrices.

SciPy's Python wrappers of these routines hold the GIL, so that threads would take turns. They are
called through the pointers that `scipy.linalg.cython_lapack` exports, which releases it.
"""

from __future__ import annotations

import ctypes
import functools
from typing import Any

import numpy as np

from ..._linalg.types import Array
from .factors import Solves


@functools.cache
def _routine(name: str) -> tuple[Any, Any]:
    """The function, and the type of its integers."""
    from scipy.linalg import cython_lapack

    capsule = cython_lapack.__pyx_capi__[name]
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )(capsule)
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )(capsule, signature)
    arguments = [ctypes.c_void_p] * (signature.count(b",") + 1)
    integer = np.int64 if b"64" in signature.rsplit(b",", 1)[1] else np.intc
    return ctypes.CFUNCTYPE(None, *arguments)(address), integer


def _lapack(name: str, *arguments: Any) -> int:
    """Call a routine with integers, letters and arrays in Fortran's order; return its `info`."""
    function, integer = _routine(name)
    held = [
        np.array(each, integer) if isinstance(each, int) else np.asarray(each)
        for each in (*arguments, 0)
    ]
    function(*(each.ctypes.data for each in held))
    return int(held[-1])


class Band:
    """The storage of matrices of order n with `below` and `above` diagonals beside the main one."""

    def __init__(self, n: int, below: int, above: int) -> None:
        self.n, self.below, self.above = n, below, above
        self.is_tridiagonal = max(below, above) <= 1
        self.height = 4 if self.is_tridiagonal else 2 * below + above + 1

    def places(self, rows: Array, columns: Array) -> Array:
        """Where these entries lie in a flat array of `height * n`, which leaves room for fill."""
        rows, columns = rows.astype(np.intp), columns.astype(np.intp)
        if self.is_tridiagonal:
            return np.asarray((columns - rows + 1) * self.n + np.minimum(rows, columns))
        return columns * self.height + (self.below + self.above + rows - columns)

    def factor(self, entries: Array) -> Solves | None:
        """Overwrites the flat complex array. None if a pivot is zero."""
        n = self.n
        kind = "zgt" if self.is_tridiagonal else "zgb"
        pivots = np.empty(n, _routine(kind + "trf")[1])
        shape: tuple[int, ...]
        factors: tuple[Any, ...]
        if self.is_tridiagonal:
            shape, factors = (n,), (*entries.reshape(4, n), pivots)
            info = _lapack("zgttrf", n, *factors)
        else:
            shape, factors = (n, self.below, self.above), (entries, self.height, pivots)
            info = _lapack("zgbtrf", n, *shape, *factors)

        def solve(form: bytes, b: Array) -> Array:
            x = np.array(b, complex, order="F")
            if x.ndim not in (1, 2) or len(x) != n:
                raise ValueError(f"a right-hand side of shape {x.shape} for order {n}")
            _lapack(kind + "trs", form, *shape, x.size // n, *factors, x, n)
            return x

        if info:
            return None
        return Solves(functools.partial(solve, b"N"), functools.partial(solve, b"C"))
