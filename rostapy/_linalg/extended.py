"""Matrix products beyond working precision, from ordinary BLAS and so on every platform.

If all entries of two matrices are small multiples of one power of two, no operation in their
product rounds, in whatever order BLAS sums. Ozaki's scheme cuts each factor into such slices, of
20 to 26 bits each, and a remainder. Only the products that are tiny are rounded.

The error bounds leave out underflow, so callers scale their data to a size near 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .basics import shifted
from .types import EPS, Array

# The rounding left in `shifted_product`, as a fraction of a plain product's, up to order 5000.
GAIN = 1e-5
# Complex entries in about a megabyte.
SLAB_ENTRIES = 2**16


@dataclass(frozen=True)
class Extended:
    """A matrix that lies within `error` of the unrounded sum high + low, entry by entry."""

    high: Array
    low: Array
    error: Array

    @classmethod
    def of(cls, M: Array) -> Extended:
        return cls(M, np.zeros_like(M), np.zeros(M.shape))

    @property
    def uncertainty(self) -> Array:
        """How far the matrix can be from `high` alone."""
        return np.asarray(abs(self.low) + self.error)

    @property
    def T(self) -> Extended:
        return Extended(self.high.T, self.low.T, self.error.T)

    @property
    def H(self) -> Extended:
        return Extended(self.high.conj().T, self.low.conj().T, self.error.T)

    def scaled(self, powers: Array | float) -> Extended:
        """Times powers of two or their negatives, which is exact."""
        return Extended(self.high * powers, self.low * powers, self.error * abs(powers))

    def plus(self, term: Array, error: Array | float = 0.0) -> Extended:
        """The sum with a term that is itself known to within `error`."""
        high, lost = two_sum(self.high, term)
        low, dropped = two_sum(self.low, lost)
        return Extended(*two_sum(high, low), self.error + abs(dropped) + error)

    def settled(self) -> Extended:
        """With 0 for each entry that cannot be told from 0."""
        known = abs(self.high) > self.error
        error = np.where(known, self.error, self.uncertainty + abs(self.high))
        return Extended(self.high * known, self.low * known, error)


def two_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sum, and exactly what rounding took from it (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def powers_above(sizes: Array) -> Array:
    """The next power of two above each size, as far as it and its reciprocal are normal doubles."""
    return np.asarray(np.ldexp(1.0, np.clip(np.frexp(sizes)[1], -1022, 1022)))


def row_scales(M: Array) -> Array:
    """A column of powers of two that brings each row's largest entry just below 1."""
    return powers_above(abs(M).max(axis=1, keepdims=True))


def leading_part(M: Array, unit: Array | float) -> Array:
    """The nearest multiples of the power of two `unit`, for entries below 2^51 units."""
    anchor = unit * (1.5 * 2.0**52 * (1 + 1j if M.dtype.kind == "c" else 1))
    part = M + anchor
    part -= anchor
    return np.asarray(part)


def product_rounding(terms: int) -> float:
    """The error of a plain sum of real or complex products, over the sum of their moduli."""
    return (terms + 4) * EPS


def product(A: Extended, B: Extended, slices: int, start: Extended | None = None) -> Extended:
    """start + A B. Each slice adds 20 bits or more to a plain product, which is ``slices=0``.

    The cost is (slices + 1) (slices + 4) / 2 plain products at most, with the error bound.
    """
    columns = row_scales(B.high.T).T
    B = B.scaled(1 / columns)
    # The size of each term is moved into its left factor, so that the units do not matter.
    inner = row_scales(B.high + B.error)
    A, B = A.scaled(inner.T), B.scaled(1 / inner)
    rows, n = row_scales(A.high), len(inner)
    A, bits = A.scaled(1 / rows), (52 - n.bit_length()) // 2
    (left, left_rests), (right, right_rests) = _cut(A, slices, bits), _cut(B, slices, bits)
    total = Extended.of(np.zeros((len(rows), columns.size))) if start is None else start
    for order in range(slices):
        for L, R in zip(left[: order + 1], right[order::-1], strict=True):
            if L.any() and R.any():
                total = total.plus(L @ R * rows * columns)
    small = list(zip([*left, left_rests[-1]], right_rests[::-1], strict=True))
    error = product_rounding(n + slices) * _sum_of_products([(abs(L), abs(R)) for L, R in small])
    error += _sum_of_products([(A.error, abs(B.high) + B.error), (abs(A.high), B.error)])
    return total.plus(_sum_of_products(small) * rows * columns, error * rows * columns)


def _cut(M: Extended, count: int, bits: int) -> tuple[list[Array], list[Array]]:
    """The slices of a matrix with entries below 1, and what is left after 0, 1, ... of them."""
    slices, rests, low = [], [M.high], M.low
    for k in range(1, count + 1):
        slices.append(leading_part(rests[-1], 2.0 ** (-k * bits)))
        rest, low = two_sum(rests[-1] - slices[-1], low)
        rests.append(rest)
    return slices, rests


def _sum_of_products(pairs: list[tuple[Array, Array]]) -> Array:
    zero = np.zeros((len(pairs[0][0]), pairs[0][1].shape[1]))
    return sum((L @ R for L, R in pairs if L.any() and R.any()), zero)


def shifted_product(A: Array, z: complex, v: Array) -> Array:
    """(zI - A) v, without the error from cancellation."""
    M = shifted(A, complex(z))
    lost = two_sum(np.array(z), -A.diagonal())[1]
    # A few rows at a time, so that the temporaries stay in the cache.
    blocks = np.array_split(M.view(float), M.size // SLAB_ENTRIES + 1)
    sides = (np.ascontiguousarray(x).view(float) for x in (v.conj(), 1j * v.conj()))
    real, imaginary = (np.concatenate([_times_vector(M, x) for M in blocks]) for x in sides)
    return np.asarray(real + 1j * imaginary + lost * v)


def _times_vector(M: Array, x: Array) -> Array:
    """One slice and no error bound: this runs at every point, where `product` costs too much."""
    bits = (52 - len(x).bit_length()) // 2
    mantissas, exponents = np.frexp(x)
    terms = M * np.ldexp(x != 0, exponents, dtype=float)  # every term, to a factor of two
    x_high = np.ldexp(np.round(np.ldexp(mantissas, bits)), -bits)
    largest = np.frexp(abs(terms).max(axis=1, keepdims=True))[1]
    anchor = np.ldexp(0.75, largest + 53 - bits)
    high = terms + anchor
    high -= anchor
    terms -= high
    return np.asarray(high @ x_high + (high @ (mantissas - x_high) + terms @ mantissas))
