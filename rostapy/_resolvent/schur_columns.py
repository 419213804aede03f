"""Solves at many points through one Schur form."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._linalg.basics import norm
from .._linalg.extended import GAIN, shifted_product
from .._linalg.schur import ShiftSolver
from .._linalg.types import EPS, Array
from .._system.geometry import Geometry
from .batch import Columns
from .by_solves import SolveBatch, column_norms

# Each step of refinement gains as many digits as the first solve had, which are at least two.
MOST_SCHUR_CORRECTIONS = 6
# Refinement ends at a correction this small, beside the solution.
LAST_CORRECTION = 1e-8
# Empirical: a batch has this many points at least, and more while its vectors fit in the cache.
BATCH_COLUMNS, COLUMN_ENTRIES = 128, 2**15
# At about this order a point costs as much in a batch as in the small model of a peak.
MODEL_ORDER = 100


@dataclass(frozen=True)
class SchurBatcher:
    geometry: Geometry
    solver: ShiftSolver
    A: Array
    uncertainty: Array | None

    @property
    def size(self) -> int:
        return max(BATCH_COLUMNS, COLUMN_ENTRIES // len(self.A))

    @property
    def model_cost(self) -> float:
        return min((MODEL_ORDER / len(self.A)) ** 2, 1.0)

    def at(self, z: Array) -> SchurColumns:
        return SchurColumns(self, z, self.solver.kernel.pivots(z))

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> SolveBatch:
        return SolveBatch(self.at(self.geometry.points(t, y)), seed)

    def columns(self, z: complex, u: Array, v: Array, noise: float) -> Columns:
        rough = self.at(np.array([z]))
        return rough if rough.rounding(u[:, None], v[:, None])[0] < noise else RefinedColumns(rough)

    def inherited(self, U: Array, V: Array) -> Array | float:
        """The error in each sigma from those in A, for vectors in the original coordinates."""
        if self.uncertainty is None:
            return 0.0
        return np.asarray((abs(U) * (self.uncertainty @ abs(V))).sum(axis=0))


@dataclass(frozen=True)
class SchurColumns:
    """In the coordinates of Q, or in the original ones if A was balanced."""

    source: SchurBatcher
    z: Array
    pivots: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.pivots), len(self.z)

    def solve(self, X: Array, *, adjoint: bool = False) -> Array:
        solver = self.source.solver
        solve = solver.kernel.solve if solver.d is None else solver.solve
        return solve(self.pivots, X, adjoint=adjoint)

    def adjoint(self, X: Array) -> Array:
        return self.solve(X, adjoint=True)

    def take(self, chosen: Array) -> SchurColumns:
        return replace(self, z=self.z[chosen], pivots=np.take(self.pivots, chosen, axis=1))

    def own_rounding(self, U: Array, V: Array) -> Array:
        solver = self.source.solver
        gain = 1.0 if solver.d is None else column_norms(U * solver.d) * column_norms(V / solver.d)
        return np.asarray((solver.kernel.rounding + EPS * abs(self.z)) * gain)

    def rounding(self, U: Array, V: Array) -> Array:
        source = self.source
        if source.solver.d is None and source.uncertainty is not None:
            return self.own_rounding(U, V) + norm(source.uncertainty)
        return self.own_rounding(U, V) + source.inherited(U, V)

    def coordinates(self, X: Array) -> Array:
        solver = self.source.solver
        return solver.turned(X) if solver.d is None else np.asarray(X, complex)


@dataclass(frozen=True)
class RefinedColumns:
    """One point, in the original coordinates, with the error of the Schur form taken out."""

    rough: SchurColumns

    @property
    def shape(self) -> tuple[int, int]:
        return self.rough.shape

    def solve(self, X: Array, *, adjoint: bool = False) -> Array:
        source, pivots, z = self.rough.source, self.rough.pivots, complex(self.rough.z[0])
        A, z = (source.A.conj().T, z.conjugate()) if adjoint else (source.A, z)
        image = source.solver.solve(pivots, X, adjoint=adjoint)
        for _ in range(MOST_SCHUR_CORRECTIONS):
            residual = X - np.column_stack([shifted_product(A, z, x) for x in image.T])
            correction = source.solver.solve(pivots, residual, adjoint=adjoint)
            image += correction
            # What is left is the error of the first solve times this last change.
            if (column_norms(correction) <= LAST_CORRECTION * column_norms(image)).all():
                return image
        return image * np.nan

    def adjoint(self, X: Array) -> Array:
        return self.solve(X, adjoint=True)

    def take(self, chosen: Array) -> RefinedColumns:
        return RefinedColumns(self.rough.take(chosen))

    def rounding(self, U: Array, V: Array) -> Array:
        source, sizes = self.rough.source, abs(V)
        residual = (
            GAIN * EPS * (abs(U) * (abs(source.A) @ sizes + abs(self.rough.z) * sizes)).sum(0)
        )
        return residual + LAST_CORRECTION * self.rough.own_rounding(U, V) + source.inherited(U, V)

    def coordinates(self, X: Array) -> Array:
        return np.asarray(X, complex)
