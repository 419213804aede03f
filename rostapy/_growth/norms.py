"""The norm in which growth is measured: that which the vector 2-, 1- or inf-norm induces."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._linalg.basics import norm, power_of_two
from .._linalg.types import EPS, Array


def two_norm(M: Array) -> float:
    """By the Gram matrix, which is cheaper than an SVD and as good for the top singular value."""
    size = norm(M)
    if not 0 < size < math.inf:
        return 0.0 if size == 0 else math.inf
    scale = power_of_two(size)
    M = M / scale
    gram = M @ M.conj().T if len(M) <= M.shape[1] else M.conj().T @ M
    return scale * math.sqrt(np.linalg.eigvalsh(gram)[-1])


@dataclass(frozen=True)
class InducedNorm:
    """The p-norm of matrices with n columns."""

    p: float
    n: int

    def __call__(self, M: Array) -> float:
        if self.p == 2:
            return two_norm(M)
        largest = float(self._sums(M).max())
        return largest if largest >= 0 else math.inf

    @property
    def stretch(self) -> float:
        """The most by which it exceeds the 2-norm, in which errors and remainders are bounded."""
        return 1.0 if self.p == 2 else math.sqrt(self.n)

    @property
    def rounding(self) -> float:
        """The relative error of a sum of n moduli."""
        return 0.0 if self.p == 2 else (self.n + 2) * EPS

    def worst_state(self, X: Array) -> Array:
        """A vector of unit norm that X stretches most."""
        if self.p == 2:
            return np.asarray(np.linalg.svd(X / norm(X))[2][0].conj())
        k = np.argmax(self._sums(X))
        return np.eye(self.n)[k] if self.p == 1 else _signs(X[k]).conj()

    def rate(self, A: Array, X: Array) -> float:
        """The rate at which log norm(X) grows if X' = A X.

        At a kink it is some number between the rates to the left and to the right.
        """
        if self.p == 2:
            u = np.linalg.svd(X)[0][:, 0]
            return float(np.vdot(u, A @ u).real)
        k = np.argmax(self._sums(X))
        line, change = (X[:, k], A @ X[:, k]) if self.p == 1 else (X[k], A[k] @ X)
        return float(np.vdot(_signs(line) * (line != 0), change).real / abs(line).sum())

    def _sums(self, M: Array) -> Array:
        return np.asarray(abs(M).sum(axis=0 if self.p == 1 else 1))


def _signs(x: Array) -> Array:
    """Numbers of modulus 1 with the phases of x; 1 where x is 0."""
    return np.exp(1j * np.angle(x)) if x.dtype.kind == "c" else np.where(x < 0, -1.0, 1.0)
