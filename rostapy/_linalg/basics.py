"""Small dense helpers that are safe at any scale."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from scipy.linalg import blas, get_lapack_funcs

from .types import Array


def norm(array: Array) -> float:
    """The Frobenius norm, with no overflow or underflow on the way."""
    nrm2 = blas.dznrm2 if array.dtype.kind == "c" else blas.dnrm2
    return float(nrm2(array.ravel(order="K")))


def norm_bound(M: Array) -> float:
    """An upper bound on the 2-norm, at the cost of a pass over the entries."""
    sizes = abs(M)
    return min(norm(M), math.sqrt(sizes.sum(axis=0).max()) * math.sqrt(sizes.sum(axis=1).max()))


def normalized(vector: Array) -> Array:
    return vector / norm(vector)


def across(direction: Array, vector: Array) -> Array:
    """The part of the vector that is orthogonal to a unit vector."""
    return np.asarray(vector - np.vdot(direction, vector) * direction)


def adjoint_times(M: Any, x: Array) -> Array:
    """M^H x for a dense or a sparse M, and a vector or columns x, without a copy of M."""
    return np.asarray(M.T @ x.conj()).conj()


def power_of_two(size: float) -> float:
    """A power of two near `size`: dividing by it changes no digit."""
    return math.ldexp(1.0, max(math.frexp(size)[1] - 1, -1022)) if size > 0 else 1.0


def shifted(A: Array, z: complex) -> Array:
    """zI - A, as a new array."""
    M = np.negative(A, dtype=np.result_type(A, z), order="C")
    M.ravel()[:: len(A) + 1] += z
    return M


def nearest_gaps(values: Array) -> Array:
    """The distance from each value to the nearest other one; infinite if it is alone."""
    apart = abs(values[:, None] - values)
    np.fill_diagonal(apart, math.inf)
    return np.asarray(apart.min(axis=1))


def balancing(A: Array, *, overwrite: bool = False) -> Array:
    """Powers of two d for which ``A * d / d[:, None]`` has rows and columns of like norm."""
    (gebal,) = get_lapack_funcs(("gebal",), (A,))
    return np.asarray(gebal(A, scale=1, permute=0, overwrite_a=overwrite)[3])


def triangular_order(A: Array) -> Array:
    """An order of the states in which A is upper triangular, as far as one can make it so."""
    (gebal,) = get_lapack_funcs(("gebal",), (A,))
    _, low, high, swaps, _ = gebal(A, scale=0, permute=1)
    order = np.arange(len(A))
    for k in [*range(len(A) - 1, high, -1), *range(low)]:
        other = int(swaps[k]) - 1
        order[k], order[other] = order[other], order[k]
    return order


def is_positive_definite(H: Array) -> bool:
    """Whether Cholesky's method succeeds, a test that diagonal scaling does not disturb."""
    (potrf,) = get_lapack_funcs(("potrf",), (H,))
    return bool(potrf(H)[1] == 0)


@functools.lru_cache(maxsize=8)
def generic_vector(n: int, seed: int = 0) -> Array:
    """A fixed complex unit vector with no structure, to start Krylov methods from."""
    vector = np.random.default_rng(seed).standard_normal(2 * n).view(complex)
    vector /= norm(vector)
    vector.flags.writeable = False
    return vector
