"""Batches for a large system: one sparse factorization a point, and Lanczos on its solves."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._linalg.basics import norm
from ..._linalg.lanczos_bound import RISK
from ..._linalg.types import EPS, Array
from ..batch import Bounds, Columns
from ..by_solves import MOST_LANCZOS_STEPS, SolveBatch, column_norms, gaussian, lanczos_bounds
from ..ports import Coupling, PortColumns, SolvePortBatch
from .pencil import SparsePencil
from .solves import ShiftedSolves

# Empirical: a batch holds factors with this many entries in all, if that is more than one point.
BATCH_FILL, MOST_FACTORS = 1e6, 32
# Empirical: a cell that Lanczos has not decided in this many steps is cheaper to cut. The second is
# over the root of its margin, since cutting a small cell does not take its limit out of a cluster.
SPARSE_LANCZOS_STEPS, STEPS_BY_MARGIN = 40, 8.0
# Refinement ends at a correction this small. What is left is about its square.
SMALL_CORRECTION, MOST_SPARSE_CORRECTIONS = 1e-6, 6
# Empirical: the steps of inverse iteration in a search for an eigenvalue near a point.
FEWEST_POWER_STEPS, MOST_POWER_STEPS = 4, 60


@dataclass(frozen=True)
class SparseColumns:
    """`points` has the solves for each column, and `size` bounds the norm of the operator."""

    points: tuple[ShiftedSolves, ...]
    size: float
    adjoint_pencil: SparsePencil | None = None  # given if the solves are to be refined

    @property
    def shape(self) -> tuple[int, int]:
        return self.points[0].n, len(self.points)

    def _each(self, X: Array, solve: Callable[[ShiftedSolves, Array], Array]) -> Array:
        if len(set(map(id, self.points))) == 1 and self.adjoint_pencil is None:
            return np.ascontiguousarray(solve(self.points[0], X))
        points = self.points * X.shape[1] if len(self.points) == 1 else self.points
        return np.column_stack([solve(*each) for each in zip(points, X.T.copy(), strict=True)])

    def solve(self, X: Array) -> Array:
        if self.adjoint_pencil is None:
            return self._each(X, ShiftedSolves.solve)
        return self._each(X, lambda at, u: at.image(self._refined(at, 0, at.source(u))))

    def adjoint(self, X: Array) -> Array:
        def refined(at: ShiftedSolves, v: Array) -> Array:
            return at.source_adjoint(self._refined(at, 1, at.coimage(v)))

        return self._each(X, ShiftedSolves.adjoint if self.adjoint_pencil is None else refined)

    def _refined(self, at: ShiftedSolves, which: int, b: Array) -> Array:
        pencil: Any = (at.pencil, self.adjoint_pencil)[which]
        x, z = at.apply(which, b), (at.z, at.z.conjugate())[which]
        for _ in range(MOST_SPARSE_CORRECTIONS):
            correction = at.apply(which, b + pencil.residual(z, x, np.zeros_like(x))[0])
            x += correction
            if norm(correction) <= SMALL_CORRECTION * norm(x):
                return x
        return x * np.nan

    def take(self, chosen: Array) -> SparseColumns:
        return replace(self, points=tuple(self.points[k] for k in chosen))

    def rounding(self, U: Array, V: Array) -> Array:
        return np.array([self._error(*each) for each in zip(self.points, U.T, V.T, strict=True)])

    def _error(self, at: ShiftedSolves, u: Array, v: Array) -> float:
        """From the residual of R u, weighted by R^H v. Without entries, from the norm alone."""
        pencil = at.pencil
        if not isinstance(pencil, SparsePencil):
            return 4 * EPS * (self.size + abs(at.z))
        b = at.source(np.ascontiguousarray(u))
        x, y = at.apply(0, b), at.left(np.ascontiguousarray(v))
        right, left = norm(at.image(x)), norm(at.source_adjoint(y))
        residual = b + pencil.A @ x - at.z * (x if pencil.E is None else pencil.E @ x)
        error = abs(np.vdot(y, residual)) + pencil.perturbation(at.z, y, x)
        if self.adjoint_pencil is not None:
            error = error * SMALL_CORRECTION + float(abs(y) @ pencil.residual(at.z, x, 0 * x)[1])
        return (error / right + at.norm_error) / left

    def coordinates(self, X: Array) -> Array:
        return np.asarray(X, complex)


@dataclass(frozen=True)
class SparseBatch(SolveBatch):
    """Where rounding comes near a point's margin, its solves are refined."""

    columns: SparseColumns
    margins: Array
    source: SparseBatcher

    def take(self, chosen: Array) -> SparseBatch:
        return replace(self, columns=self.columns.take(chosen), margins=self.margins[chosen])

    def norms(
        self, limits: Array | None = None, accuracy: float = 0.0, coupling: Coupling | None = None
    ) -> Bounds:
        steps = STEPS_BY_MARGIN / math.sqrt(max(self.margins.min(), EPS))
        most_steps = int(np.clip(steps, SPARSE_LANCZOS_STEPS, MOST_LANCZOS_STEPS))

        def bounds(columns: Columns, limits: Array | None) -> Bounds:
            ported = coupling and PortColumns(columns, coupling)
            found = lanczos_bounds(ported or columns, self.seed, limits, accuracy, most_steps)
            return ported.checked(found) if ported else found

        found = bounds(self.columns, limits)
        is_felt = (10 * found.noise > self.margins) & (found.noise < 0.25)
        again = np.flatnonzero(is_felt & (limits is None or 2 * found.high > limits))
        if len(again) and self.source.operator.has_entries:
            columns = replace(self.columns.take(again), adjoint_pencil=self.source.adjoint_pencil)
            # z itself is rounded on a circle, which no refinement mends.
            z = np.array([abs(at.z) * at.geometry.origin for at in columns.points])
            low, high, noise = bounds(columns, None if limits is None else limits[again])
            found.low[again], found.high[again] = low, high
            found.noise[again] = np.fmin(
                found.noise[again], noise + EPS * z / np.maximum(z - 1, EPS)
            )
        return found

    def isolation(self, radii: Array) -> tuple[Array, Array, Array]:
        """Whether each disc is free of eigenvalues; and a guess at the nearest, with its residual.

        An eigenvalue in the disc would keep norm((r R)^m x) above the component of x along its left
        eigenvector. For a Gaussian x, the square of that is below RISK with probability RISK.
        """
        n, m = self.columns.shape
        z = np.array([at.z for at in self.columns.points])
        is_free, guesses, residuals = np.zeros(m, bool), z * np.nan, np.full(m, np.inf)
        X = np.repeat(gaussian((n, 1), self.seed + 2), m, axis=1)
        heights, active = np.log(column_norms(X)) - math.log(RISK) / 2, np.arange(m)
        X *= 1 / column_norms(X)
        for step in range(1, MOST_POWER_STEPS + 1):
            images = self.columns.take(active).solve(X)
            sizes = column_norms(images)
            images *= 1 / sizes
            overlaps = np.einsum("ij,ij->j", images.conj(), X)
            guesses[active] = z[active] - overlaps / sizes
            residuals[active] = np.sqrt(np.maximum(1 - abs(overlaps) ** 2, EPS)) / sizes
            falls = -np.log(radii[active] * sizes)
            heights[active] -= falls
            is_free[active] = (heights[active] < 0) & np.isfinite(falls)
            is_open = (step < FEWEST_POWER_STEPS) | (
                falls * (MOST_POWER_STEPS - step) > heights[active]
            )
            kept = np.flatnonzero(is_open & ~is_free[active] & np.isfinite(falls))
            if not len(kept):
                break
            active, X = active[kept], np.take(images, kept, axis=1)
        return is_free, guesses, residuals


@dataclass(frozen=True)
class SparsePortBatch(SolvePortBatch):
    states: SparseBatch

    def take(self, chosen: Array) -> SparsePortBatch:
        return SparsePortBatch(self.states.take(chosen), self.coupling)

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        return self.states.norms(limits, accuracy, self.coupling)

    def isolation(self, radii: Array) -> tuple[Array, Array, Array]:
        return self.states.isolation(radii)


@dataclass(frozen=True)
class SparseBatcher:
    """`norm_bound` is that of the operator. With a `coupling`, the norms are those of C R B."""

    operator: ShiftedSolves
    norm_bound: float
    coupling: Coupling | None = None
    model_cost: float = 0.0
    _turns: Any = field(default_factory=threading.RLock, init=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return SparseBatcher, (self.operator, self.norm_bound, self.coupling)

    @cached_property
    def size(self) -> int:
        pencil = self.operator.pencil
        fill = pencil.fill if isinstance(pencil, SparsePencil) else math.inf
        return int(np.clip(BATCH_FILL / fill, 1, MOST_FACTORS))

    @cached_property
    def adjoint_pencil(self) -> SparsePencil:
        pencil: Any = self.operator.pencil
        return SparsePencil(*(M if M is None else M.conj().T.tocsc() for M in (pencil.A, pencil.E)))

    @contextlib.contextmanager
    def in_turn(self) -> Iterator[None]:
        """A user's solves are good only until the next call, so threads take turns with them."""
        with contextlib.nullcontext() if self.operator.has_entries else self._turns:
            yield

    def at(self, points: Array) -> SparseColumns:
        own = self.operator
        operators = tuple(own.fork() if own.has_entries else own for _ in points)
        for operator, z in zip(operators, points.tolist(), strict=True):
            operator.move_to(z)
        return SparseColumns(operators, self.norm_bound)

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> SparseBatch | SparsePortBatch:
        batch = SparseBatch(self.at(self.operator.geometry.points(t, y)), seed, margins, self)
        return SparsePortBatch(batch, self.coupling) if self.coupling else batch

    def columns(self, z: complex, u: Array, v: Array, noise: float) -> Columns:
        """These use the operator itself, which has just been at the peak."""
        self.operator.move_to(z)
        rough = SparseColumns((self.operator,), self.norm_bound)
        if not self.operator.has_entries or rough.rounding(u[:, None], v[:, None])[0] < noise:
            return rough
        return replace(rough, adjoint_pencil=self.adjoint_pencil)
