"""The smallest singular value of zI - A, at the cost that the accuracy asked for needs.

Both back ends work with the inverse. An SVD of zI - A itself loses eps norm(A) / sigma, while LU
on the original A respects its scaling. Each result carries an estimate of its own rounding
error, and one that falls short is refined in extended precision.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from .._linalg.basics import (
    adjoint_times,
    generic_vector,
    norm,
    normalized,
    shifted,
    triangular_order,
)
from .._linalg.extended import GAIN, shifted_product
from .._linalg.lanczos import (
    LARGEST_DENSE,
    Curvature,
    Triplet,
    curvature_from_solves,
    curvature_from_svd,
    smallest_triplet,
)
from .._linalg.lanczos_bound import bounded_triplet, compared_triplet
from .._linalg.types import EPS, Array, Operator
from .._system.standard_form import StandardForm
from .batch import Batcher
from .by_inverse import InverseBatcher
from .by_solves import column_norms
from .protocol import SCREEN_ACCURACY, BatchResolvent, Singular, exactly_singular
from .schur_columns import SchurBatcher

# Power steps in a rough estimate. Where a peak is high, the gap is wide and these are plenty.
# Empirical.
ESTIMATE_STEPS = 2
# The curvature is of the order of the squared slope, and an SVD gives it only to eps.
SMALL_SLOPE = 1e-6


class DenseResolvent(BatchResolvent):
    """One LU factorization a point."""

    def __init__(self, form: StandardForm) -> None:
        self.form, self.A = form, form.A
        A, self.size = form.A, norm(form.A)
        # In another order, pivoting would mix the rows of a triangular matrix and lose digits.
        self._order = triangular_order(A)
        self._back = np.argsort(self._order)
        is_ordered = (np.diff(self._order) > 0).all()
        self._ordered = A if is_ordered else A[np.ix_(self._order, self._order)]

    @cached_property
    def batcher(self) -> Batcher:
        return InverseBatcher(self.form.geometry, self.A, self.form.uncertainty, self._order)

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        """`guess` is u at a point nearby. It saves time, but may lead to a larger singular value.

        Without a guess, or at full accuracy, none is overlooked and `noise` bounds the error of
        the iteration. Other values are good for steering a search, and as upper bounds on sigma.
        """
        n, order, back = len(self.A), self._order, self._back
        lu, pivots, info = lapack.zgetrf(shifted(self._ordered, z), overwrite_a=True)
        if info:
            return exactly_singular(n)

        def solve(x: Array) -> Array:
            return np.asarray(lapack.zgetrs(lu, pivots, x[order])[0][back])

        def solve_adjoint(x: Array) -> Array:
            return np.asarray(lapack.zgetrs(lu, pivots, x[order], trans=2)[0][back])

        curvature = None
        with np.errstate(over="ignore", invalid="ignore"):
            if n <= LARGEST_DENSE:
                triplet, curvature = _from_inverse(lapack.zgetri(lu, pivots)[0][back][:, back])
            else:
                triplet = _by_lanczos(solve, solve_adjoint, n, accuracy, guess)
        if triplet.sigma == 0:
            return exactly_singular(n)
        rounding = EPS * (self.size + abs(z))
        image = None
        if rounding > accuracy * triplet.sigma:
            # Solves give the small entries of u and v their own digits, which scaled input needs.
            with np.errstate(all="ignore"):
                u = normalized(solve_adjoint(normalized(solve(triplet.u))))
                v = normalized(solve(u))
                if not norm(v) < math.inf:
                    return exactly_singular(n)
                triplet, image = replace(triplet, u=u, v=v), shifted_product(self.A, z, v)
                rounding = EPS * float(abs(u) @ (abs(self.A) @ abs(v) + abs(z) * abs(v)))
                # Pivoting can do more harm than that. A step of refinement shows how much.
                rounding = max(triplet.sigma * norm(solve(triplet.sigma * u - image)), rounding)
            if abs(np.vdot(u, v)) < SMALL_SLOPE:
                curvature = None
        curvature = curvature or curvature_from_solves(solve, solve_adjoint, triplet)
        return self._finish(triplet, curvature, rounding, image)

    def _finish(
        self, triplet: Triplet, curvature: Curvature, rounding: float, image: Array | None
    ) -> Singular:
        """`rounding` is the first-order estimate of the absolute error in sigma.

        `image` is (zI - A) v in extended precision. Re u^H (zI - A) v is stationary at the singular
        vectors, so it gives a sigma that their errors enter only squared.
        """
        sigma, u, v = triplet.sigma, triplet.u, triplet.v
        noise = rounding / sigma if rounding < math.inf else math.inf
        if image is not None:
            better = float(np.vdot(u, image).real) / (norm(u) * norm(v))
            first_order = max(noise, abs(better / sigma - 1))
            noise = 4 * first_order * first_order + GAIN * first_order
            sigma, noise = (better, noise) if noise < first_order else (sigma, first_order)
        noise += triplet.error + (8 + 2 * math.sqrt(len(u))) * EPS
        if self.form.uncertainty is not None:
            noise += float(abs(u) @ self.form.uncertainty @ abs(v)) / sigma
        return Singular(sigma, complex(np.vdot(u, v)), *curvature, noise, u, v)

    def estimates(self, points: Array) -> Array:
        n = len(self.A)
        try:
            R = np.linalg.inv(points[:, None, None] * np.eye(n) - self._ordered)
            return np.asarray(1 / np.linalg.svd(R, compute_uv=False)[:, 0])
        except np.linalg.LinAlgError:
            return np.array([self.singular(z, 1.0).sigma for z in points])

    def screen(self, points: Array, level: float) -> Array:
        return self.estimates(points)


def _by_lanczos(
    solve: Operator, solve_adjoint: Operator, n: int, accuracy: float, guess: Array | None
) -> Triplet:
    if guess is None or accuracy <= EPS:
        return bounded_triplet(solve, solve_adjoint, n, accuracy)
    return smallest_triplet(solve, solve_adjoint, guess, accuracy)


def _from_inverse(R: Array) -> tuple[Triplet, Curvature]:
    if not norm(R) < math.inf:
        return Triplet(0.0, R[0], R[0]), (0.0, 0j)
    V, s, U_adjoint, _ = lapack.zgesvd(R, overwrite_a=True)
    overlaps = U_adjoint @ V
    return Triplet(1 / float(s[0]), U_adjoint[0].conj(), V[:, 0]), curvature_from_svd(
        complex(overlaps[0, 0]), overlaps[0, 1:], overlaps[1:, 0], s[1:] / s[0]
    )


class SchurResolvent(DenseResolvent):
    """Two triangular solves a Lanczos step, and LU where the Schur form is too inaccurate."""

    finds_least = False

    def __init__(self, form: StandardForm) -> None:
        super().__init__(form)
        self._schur = schur = form.schur
        self._work = np.asfortranarray(-schur.T)
        self._rounding = EPS * norm(schur.T)

    def _solves(self, z: complex) -> tuple[Operator, Operator]:
        """In Schur coordinates where those are unitary, and otherwise in the original ones."""
        work, right, d = self._work, self._schur.right, self._schur.scaling
        np.fill_diagonal(work, z - self._schur.T.diagonal())
        if d is None:
            return lambda x: blas.ztrsv(work, x), lambda x: blas.ztrsv(work, x, trans=2)
        return (
            lambda x: right @ blas.ztrsv(work, adjoint_times(right, x / d / d)),
            lambda x: right @ blas.ztrsv(work, adjoint_times(right, x), trans=2) / d / d,
        )

    def _triplet(self, z: complex, accuracy: float, guess: Array | None) -> tuple[Triplet, float]:
        """The triplet in the coordinates of `_solves`, and the rounding in its sigma."""
        if guess is not None and self._schur.scaling is None:
            guess = adjoint_times(self._schur.right, guess)
        with np.errstate(over="ignore", invalid="ignore"):
            triplet = _by_lanczos(*self._solves(z), len(self.A), accuracy, guess)
        return triplet, self._absolute_rounding(z, triplet)

    def _absolute_rounding(self, z: complex, triplet: Triplet) -> float:
        d = self._schur.scaling
        gain = 1.0 if d is None else norm(d * triplet.u) * norm(triplet.v / d)
        return gain * (self._rounding + EPS * abs(z))

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        triplet, rounding = self._triplet(z, accuracy, guess)
        if not rounding < math.sqrt(accuracy) / 2 * triplet.sigma:
            return super().singular(z, accuracy, guess)
        curvature = curvature_from_solves(*self._solves(z), triplet)
        if self._schur.scaling is None:
            Q = self._schur.right
            triplet = Triplet(triplet.sigma, Q @ triplet.u, Q @ triplet.v, triplet.error)
        is_rough = rounding > accuracy * triplet.sigma
        image = shifted_product(self.A, z, triplet.v) if is_rough else None
        return self._finish(triplet, curvature, rounding, image)

    def estimates(self, points: Array) -> Array:
        columns = self.batcher.at(points)
        X = np.repeat(generic_vector(len(self.A))[:, None], len(points), axis=1)
        with np.errstate(all="ignore"):
            for solve in (columns.solve, columns.adjoint) * ESTIMATE_STEPS:
                X = solve(X)
                largest = abs(X).max(axis=0)
                X *= 1 / largest
                sizes = column_norms(X)
                X *= 1 / sizes
            return np.asarray(np.nan_to_num(1 / (largest * sizes), posinf=np.inf))

    @cached_property
    def batcher(self) -> SchurBatcher:
        form = self.form
        return SchurBatcher(form.geometry, self._schur.solver, form.A, form.uncertainty)

    def screen(self, points: Array, level: float) -> Array:
        values = np.empty(len(points))
        for index, z in enumerate(points):
            with np.errstate(over="ignore", invalid="ignore"):
                triplet = compared_triplet(*self._solves(z), len(self.A), SCREEN_ACCURACY, level)
            sigma, rounding = triplet.sigma, self._absolute_rounding(z, triplet)
            if not rounding < min(math.sqrt(SCREEN_ACCURACY) * sigma, abs(sigma - level)):
                sigma = super().singular(z, EPS).sigma
            values[index] = sigma
        return values


def dense_resolvent(form: StandardForm) -> BatchResolvent:
    """The cheapest back end for zI - A."""
    return DenseResolvent(form) if len(form.A) <= LARGEST_DENSE else SchurResolvent(form)
