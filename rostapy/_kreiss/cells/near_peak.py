"""Bounds on norm(R) around one point, at a cost that does not depend on the order.

Most cells crowd around the peak, where the singular vectors of M = zI - A hardly move. Two small
bases hold them nearly: V for the right ones and U for the left. For unit vectors v and u from
those, let rho = |u^H M v| and let e^2 be the mean square of M v - rho u and M^H u - rho v.
If the second smallest singular value is at least s > rho, Temple's inequality gives

    rho - e^2 / (s - rho) <= sigma <= norm(M v).

s is bounded once, at the centre, and changes no faster than z. The bases are made by solves at the
centre, so M V and M^H U are known without any product with A.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._linalg.types import EPS, Array, Operator
from ..._resolvent.batch import Bounds, SolveBatcher
from ..._resolvent.by_solves import column_norms, deflated_norm
from ..._search.newton import valley
from ..._search.objective import Sample

# Empirical: the most vectors in each basis. They set the cost of every cell near the peak.
MOST_BASIS = 20
# Empirical: the bases grow until the bound loses this fraction of what a peak's curvature gives.
CURVATURE_SHARE = 0.02
# Singular values that are nearer together than this leave too small a disc to be of use.
LEAST_SEPARATION = 1.01


class _Basis(NamedTuple):
    """Orthonormal vectors, and their images under M at the centre, or under its adjoint."""

    vectors: Array
    images: Array

    def extended(self, residual: Array, solve: Operator) -> _Basis:
        """With the direction that would remove the residual at the centre.

        Orthogonalizing magnifies the error of a solve, so the new vector is solved for again.
        """
        image = residual
        for _ in range(2 if self.vectors.size else 1):
            vector = solve(image)
            overlaps = self.vectors.conj().T @ vector
            vector, image = vector - self.vectors @ overlaps, image - self.images @ overlaps
            size = column_norms(vector)
            vector, image = vector / size, image / size
        if self.vectors.size and not size[0] > 0.5:
            raise np.linalg.LinAlgError("the basis holds that direction already")
        return _Basis(np.hstack([self.vectors, vector]), np.hstack([self.images, image]))


class NearPeak:
    """`reach` is the distance from the centre within which it can give upper bounds."""

    def __init__(self, batcher: SolveBatcher, centre: Sample, tol: float, seed: int) -> None:
        self.cost = batcher.model_cost
        z, u, v = centre.z, centre.singular.u, centre.singular.v
        columns = batcher.columns(z, u, v, centre.sigma * tol / 30)
        empty = _Basis(np.empty((len(u), 0)), np.empty((len(u), 0)))
        right = empty.extended(columns.coordinates(u[:, None]), columns.solve)
        left = empty.extended(right.vectors, columns.adjoint)
        self._sigma = float(column_norms(left.images)[0])
        self._rounding = float(columns.rounding(left.vectors, right.vectors)[0])
        self._second = _second_singular_value(batcher, centre, seed)
        self.reach = self._second - LEAST_SEPARATION * self._sigma
        self._sides: list[Array] = []
        self._use(right, left)
        if not self.reach > 0:
            return
        steps = self.reach / 3 * np.array([0, 1, 1j, -1, -1j])
        curvature = np.clip(min(valley(centre)[2], centre.dyy - centre.dy**2), 0, 1)
        fall = curvature * np.minimum(abs(steps / centre.t), 1) ** 2 / 2
        allowed = self._sigma * (tol / 50 + CURVATURE_SHARE * fall)
        for _ in range(MOST_BASIS - 1):
            residuals = self._triplets(steps)[2]
            squares = sum(column_norms(each) ** 2 for each in residuals) / 2
            excess = np.nan_to_num(squares / (self.reach / 2) / allowed)
            if excess.max() < 1:
                break
            worst = [excess.argmax()]
            try:
                right, left = (
                    right.extended(residuals[0][:, worst], columns.solve),
                    left.extended(residuals[1][:, worst], columns.adjoint),
                )
            except np.linalg.LinAlgError:
                break
            self._use(right, left)
        # Only norms of combinations matter from here on, and a triangular factor keeps those.
        self._sides = [np.asarray(np.linalg.qr(side, mode="r")) for side in self._sides]

    def _use(self, right: _Basis, left: _Basis) -> None:
        pairs = (right, left), (left, right)
        self._sides = [np.hstack([own.images, own.vectors, other.vectors]) for own, other in pairs]
        self._grams = [
            own.images.conj().T @ np.hstack([own.images, own.vectors]) for own, _ in pairs
        ]

    def _triplets(self, steps: Array) -> tuple[Array, Array, list[Array]]:
        """norm(M v), rho, and the two residuals by columns."""
        k = len(self._grams[0])
        a, b = map(self._least_vector, self._grams, (steps, steps.conj()))
        right, left = self._sides
        image = right[:, : 2 * k] @ np.vstack([a, a * steps])
        u = right[:, 2 * k :] @ b
        overlap = np.einsum("ij,ij->j", u.conj(), image)
        back = left @ np.vstack([b, b * steps.conj(), -a * overlap.conj()])
        return column_norms(image), abs(overlap), [image - u * overlap, back]

    def _least_vector(self, gram: Array, steps: Array) -> Array:
        """The coefficients that make (M + step) v least, by inverse iteration with squaring."""
        k = len(gram)
        cross = steps[:, None, None] * gram[:, k:]
        G = gram[:, :k] + cross + cross.conj().transpose(0, 2, 1)
        G[:, range(k), range(k)] += (abs(steps) ** 2 + EPS * self._second**2)[:, None]
        G = np.linalg.inv(G)
        separation = 2 * math.log(max(self._second / self._sigma, LEAST_SEPARATION))
        for _ in range(max(math.ceil(math.log2(24 / separation)), 2)):
            G *= (1 / abs(G[:, 0, 0]))[:, None, None]
            G = G @ G
        vectors = np.ascontiguousarray(G[:, :, 0].T)
        return np.asarray(vectors / column_norms(vectors))

    def norms(self, steps: Array) -> Bounds:
        """Bounds on norm(R) at these distances from the centre. The upper ones may be inf."""
        most, rho, residuals = self._triplets(steps)
        room = self._second - abs(steps) - rho
        least = rho - sum(column_norms(each) ** 2 for each in residuals) / (2 * room)
        high = np.where((room > 0) & (least > 0), 1 / least, np.inf)
        k = len(self._grams[0])
        rounding = 2 * self._rounding + 4 * EPS * k * (abs(steps) + self._sigma)
        return Bounds(np.nan_to_num(1 / most), high, rounding / most)


def _second_singular_value(batcher: SolveBatcher, centre: Sample, seed: int) -> float:
    """A lower bound. Two digits will do, so the solves need not be refined."""
    u, v = centre.singular.u, centre.singular.v
    columns = batcher.columns(centre.z, u, v, centre.sigma / 100)
    own_u, own_v = columns.coordinates(u[:, None]), columns.coordinates(v[:, None])
    second = 1 / deflated_norm(columns, own_u, seed, 0.02)
    return second * (1 - float(columns.rounding(own_u, own_v)[0]) / centre.sigma)
