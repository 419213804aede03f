"""A batch that holds each resolvent as a matrix. That is cheapest at small orders.

The norm comes from repeated squaring of G = R^H R. If G has trace 1, its largest eigenvalue lies
between the squared Frobenius norm and that norm itself, and each squaring halves the distance at
least. This is several times faster than an SVD a point, and involves no chance.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._linalg.basics import norm
from .._linalg.types import EPS, Array
from .._system.geometry import Geometry
from .batch import Bounds, Powers, Projector

# Entries in one batch of matrices, about a megabyte, which stays in the cache.
BATCH_ENTRIES = 2**16
# Even equal singular values are resolved to rounding by this many squarings.
MOST_SQUARINGS = 52
# A departure from a projector enters a bound squared, or as a small correction.
DEPARTURE_ACCURACY = 0.05


def frobenius(stack: Array) -> Array:
    """The Frobenius norm of each matrix, for entries whose squares are in range."""
    parts = np.ascontiguousarray(stack).view(float).reshape(len(stack), -1)
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", parts, parts)))


def two_norms(stack: Array, limits: Array | None, accuracy: float) -> tuple[Array, Array]:
    """Lower and upper bounds on the 2-norm of each matrix, as `Batch.norms` describes."""
    parts = np.ascontiguousarray(stack).view(float).reshape(len(stack), -1)
    scales = np.maximum(abs(parts).max(axis=1), np.finfo(float).tiny)
    M = stack * (1 / scales)[:, None, None]
    sizes = frobenius(M)
    low, high = np.zeros(len(M)), np.nan_to_num(scales * sizes, nan=np.inf, posinf=np.inf)
    active = np.flatnonzero((high > 0) & (high < np.inf))
    if limits is not None:
        active = active[high[active] >= limits[active]]
    M = M[active] * (1 / sizes[active])[:, None, None]
    G, exponent = M.conj().transpose(0, 2, 1) @ M, 0.5
    for _ in range(MOST_SQUARINGS):
        if not len(active):
            break
        sizes = frobenius(G)
        shrink = sizes**exponent
        high[active] = upper = high[active] * shrink
        low[active] = lower = upper * shrink
        is_open = upper > lower * (1 + max(accuracy, EPS))
        if limits is not None:
            is_open &= (upper >= limits[active]) & (lower < limits[active])
        active, G = active[is_open], G[is_open] * (1 / sizes[is_open])[:, None, None]
        G, exponent = G @ G, exponent / 2
    return low, high


@dataclass(frozen=True)
class InverseBatch:
    """`errors` bounds the error of each matrix of `R`, as a norm."""

    R: Array
    errors: Array

    def take(self, chosen: Array) -> InverseBatch:
        return InverseBatch(self.R[chosen], self.errors[chosen])

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        low, high = two_norms(self.R, limits, accuracy)
        noise = self.errors / np.maximum(low, high / np.sqrt(self.R.shape[1]))
        return Bounds(low, high, noise + (8 + self.R.shape[1]) * EPS)

    def powers(self, radii: Array) -> Powers:
        power = step = self.R * radii[:, None, None]
        while True:
            wanted = yield frobenius(power)
            step = step[wanted]
            power = power[wanted] @ step

    def departures(self, steps: Array, projectors: Sequence[Projector] | None) -> Array:
        N = self.R * steps[:, None, None]
        other = N @ N if projectors is None else np.array([X @ Y for X, Y in projectors])
        return two_norms(N - other, None, DEPARTURE_ACCURACY)[1]


@dataclass(frozen=True)
class InverseBatcher:
    """One LU factorization a point. `order` makes A as triangular as it can be."""

    geometry: Geometry
    A: Array
    uncertainty: Array | None
    order: Array

    @property
    def size(self) -> int:
        return max(BATCH_ENTRIES // self.A.size, 1)

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> InverseBatch:
        n, z, back = len(self.A), self.geometry.points(t, y), np.argsort(self.order)
        M = np.empty((len(z), n, n), complex)
        M[:] = -self.A[np.ix_(self.order, self.order)]
        M.reshape(len(z), -1)[:, :: n + 1] += z[:, None]
        R = _inverses(M)
        if (self.order != np.arange(n)).any():
            M, R = (X[:, back[:, None], back] for X in (M, R))
        sizes = frobenius(R)
        inherited = 0.0 if self.uncertainty is None else norm(self.uncertainty)
        noise = (2 * EPS * (norm(self.A) + abs(z)) + inherited) * sizes
        errors = noise * sizes
        # Entry by entry, the error of a badly scaled or triangular matrix is often far smaller.
        if len(close := np.flatnonzero(~(noise * math.sqrt(n) < margins / 20))):
            M, magnitudes = M[close], abs(R[close])
            entries = EPS * (abs(M) + abs(z[close])[:, None, None] * np.eye(n))
            entries += 0.0 if self.uncertainty is None else self.uncertainty
            residuals = abs(M @ R[close] - np.eye(n)) + entries @ magnitudes
            errors[close] = np.fmin(_largest(magnitudes @ residuals), errors[close])
        return InverseBatch(R, errors)


def _largest(stack: Array) -> Array:
    """A bound on the 2-norm of each nonnegative matrix."""
    return np.asarray(
        np.sqrt(stack.sum(axis=1).max(axis=1)) * np.sqrt(stack.sum(axis=2).max(axis=1))
    )


def _inverses(stack: Array) -> Array:
    """NaN for a matrix that is singular to working precision."""
    try:
        return np.linalg.inv(stack)
    except np.linalg.LinAlgError:
        if len(stack) == 1:
            return stack * np.nan
        return np.concatenate([_inverses(half) for half in np.array_split(stack, 2)])
