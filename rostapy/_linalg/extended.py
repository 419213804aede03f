"""A singular value beyond working precision, from singular vectors at working precision.

Re u^H M v is stationary at the singular vectors, so their errors enter it squared. What remains
is the cancellation in M v. Splitting M and v into leading bits and a remainder (Ozaki's scheme)
makes the leading product exact in ordinary BLAS, on every platform.
"""

from __future__ import annotations

import numpy as np

from .basics import norm, shifted
from .types import Array

# The rounding that is left, as a fraction of that of a plain product, up to order 5000.
GAIN = 1e-5


def refined_sigma(A: Array, z: complex, u: Array, v: Array) -> float:
    """The singular value of zI - A to which u and v belong."""
    M = shifted(A, complex(z))
    diagonal, entries = M.diagonal(), -A.diagonal()
    part = diagonal - z  # Knuth's two-sum recovers what rounding took from the diagonal
    lost = (z - (diagonal - part)) + (entries - part)
    pairs = M.view(float)
    real = _product(pairs, np.ascontiguousarray(v.conj()).view(float))
    imaginary = _product(pairs, np.ascontiguousarray(1j * v.conj()).view(float))
    return float(np.vdot(u, real + 1j * imaginary + lost * v).real) / (norm(u) * norm(v))


def _product(M: Array, x: Array) -> Array:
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
