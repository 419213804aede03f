"""Sparse products with about 25 bits more than a double, in memory proportional to the nonzeros.

Write each entry of x as a power of two times a mantissa, and move the powers into the columns of
M, so that its entries have the sizes of the terms of M x. Then cut the mantissas and each row to
their leading bits. The product of those parts is exact, as in `extended`, and what is left is so
small that its rounding hardly matters.
"""

from __future__ import annotations

import sys
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._linalg.extended import leading_part, powers_above
from ..._linalg.types import EPS, Array

# Two factors of this many bits leave room in a double for the sums of a complex product.
BITS = 25
# The rounding that a term leaves, relative to the sum of the moduli in its row. The factor covers
# the two remainders, and sizes that were rounded up to powers of two.
TERM_ROUNDING = 8 * EPS * 2.0**-BITS


class Split(NamedTuple):
    """The vector scale * (high + low), where the entries of `high` have BITS bits."""

    scale: Array
    high: Array
    low: Array


def split(x: Array) -> Split:
    scale = powers_above(abs(x) + sys.float_info.min)
    mantissas = x * (1 / scale)
    high = leading_part(mantissas, 2.0**-BITS)
    return Split(scale, high, mantissas - high)


def scalar_product(z: complex, x: Split) -> tuple[Array, Array]:
    """z x, as an exact part and a small rounded one."""
    scale, high, low = split(np.array(z, complex))
    sizes = scale * x.scale
    return high * x.high * sizes, (low * x.high + (high + low) * x.low) * sizes


class SparseProduct:
    """Accurate products with one CSC matrix."""

    def __init__(self, M: Any) -> None:
        self.M, self.magnitudes = M, abs(M)

    @cached_property
    def _row_rounding(self) -> Array:
        return TERM_ROUNDING * (np.bincount(self.M.indices, minlength=self.M.shape[0]) + 4)

    def times(self, x: Split) -> tuple[Array, Array]:
        """M x, as an exact part and a small rounded one."""
        M = self.M
        units = powers_above(self.magnitudes @ x.scale) * 2.0**-BITS
        terms = M.data * np.repeat(x.scale, np.diff(M.indptr))
        leading = leading_part(terms, units[M.indices])
        terms -= leading
        high, low = (type(M)((data, M.indices, M.indptr), M.shape) for data in (leading, terms))
        return high @ x.high, high @ x.low + low @ (x.high + x.low)

    def rounding(self, sizes: Array) -> Array:
        """The error in `times`, entry by entry, for a vector whose entries have these moduli."""
        return np.asarray(self._row_rounding * (self.magnitudes @ sizes))
