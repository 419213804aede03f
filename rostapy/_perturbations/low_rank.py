"""Arithmetic on matrices U V^H, which are never formed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._linalg.types import Array


class LowRank(NamedTuple):
    U: Array
    V: Array

    def between(self, b: Array, c: Array) -> complex:
        """b^H U V^H c."""
        return complex((b.conj() @ self.U) @ (self.V.conj().T @ c))


class Span:
    """Several matrices as small `cores` in common orthonormal bases, which keep their norms."""

    def __init__(self, matrices: Sequence[LowRank]) -> None:
        from scipy.linalg import qr

        self._left, left = qr(np.hstack([M.U for M in matrices]), mode="economic")
        self._right, right = qr(np.hstack([M.V for M in matrices]), mode="economic")
        cuts = np.cumsum([M.U.shape[1] for M in matrices])[:-1]
        pairs = zip(np.hsplit(left, cuts), np.hsplit(right, cuts), strict=True)
        self.cores = np.array([U @ V.conj().T for U, V in pairs])

    def direction(self, weights: Any, rank: int) -> LowRank:
        """A linear combination, cut to this rank and scaled to Frobenius norm 1."""
        U, values, Vh = np.linalg.svd(np.tensordot(weights, self.cores, 1), full_matrices=False)
        values = values[:rank] / values[0] if values[0] else np.ones(len(values[:rank]))
        scaled = U[:, :rank] * (values / np.linalg.norm(values))
        return LowRank(self._left @ scaled, self._right @ Vh[:rank].conj().T)


def unit_and_norm(M: LowRank, rank: int) -> tuple[LowRank, float]:
    """The direction of M and its Frobenius norm. A zero matrix gets an arbitrary direction."""
    span = Span([M])
    return span.direction([1.0], rank), float(np.linalg.norm(span.cores))


def parts(x: Array) -> Array:
    """The real and the imaginary part of a vector, as two columns."""
    return np.column_stack([x.real, x.imag])


def outer(b: Array, c: Array, real: bool) -> LowRank:
    """b c^H, or its real part."""
    return LowRank(parts(b), parts(c)) if real else LowRank(b[:, None], c[:, None])
