"""The back end for C R B, and for R in the 1-norm or the inf-norm. It wraps one for R itself.

Its batches give `norms` of F = C R B. Their `powers` have two rows: the 2-norms of (r R)^k, which
bound a remainder, and the norms of C (r R)^k B. Their `departures` are those of R.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.linalg import lapack

from .._linalg.basics import adjoint_times, generic_vector, norm, shifted, triangular_order
from .._linalg.lanczos import LARGEST_DENSE
from .._linalg.types import EPS, Array
from .._system.standard_form import StandardForm
from .batch import Batch, Batcher, Bounds, Columns, Powers, Projector
from .by_inverse import InverseBatch, InverseBatcher, frobenius
from .by_solves import PROBES, SolveBatch, column_norms, gaussian, lanczos_bounds, probe_factor
from .measure import Measure, singular_of, vectors
from .protocol import BatchResolvent, Singular, exactly_singular
from .schur_columns import SchurBatcher
from .transfer import NO_GAIN


class PortBatch(Batch, Protocol):
    def state_noise(self) -> Array:
        """The relative error in the 2-norm of R, as far as `powers` leaves it out."""


def no_gain(inputs: int, outputs: int) -> Singular:
    return Singular(NO_GAIN, 0j, 0.0, 0j, math.inf, generic_vector(inputs), generic_vector(outputs))


class PortResolvent(BatchResolvent):
    """One LU factorization a point. The vectors of a `Singular` are an input and an output."""

    def __init__(self, form: StandardForm, measure: Measure) -> None:
        self.form, self.measure = form, measure
        self._order = triangular_order(form.A)
        self.finds_least = len(form.A) <= LARGEST_DENSE or measure.norm != 2

    @cached_property
    def batcher(self) -> Batcher:
        form = self.form
        if self.finds_least:
            states = InverseBatcher(form.geometry, form.A, form.uncertainty, self._order)
            return InversePortBatcher(states, self.measure)
        schur = SchurBatcher(form.geometry, form.schur.solver, form.A, form.uncertainty)
        return SchurPortBatcher(schur, Coupling.of(self.measure, schur.at(np.ones(1, complex))))

    def estimates(self, points: Array) -> Array:
        t, y = self.form.geometry.coordinates(points)
        parts = np.array_split(np.arange(len(t)), len(t) // self.batcher.size + 1)
        with np.errstate(all="ignore"):
            batches = (self.batcher.batch(t[k], y[k], np.ones(len(k)), 0) for k in parts if len(k))
            sizes = np.concatenate([batch.norms(accuracy=0.5).low for batch in batches])
            return np.asarray(np.minimum(1 / sizes, NO_GAIN))

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        (B, C, B_errors, C_errors), order = self.measure.ports, self._order
        M, back = shifted(self.form.A, z), np.argsort(order)
        lu, pivots, zero_pivot = lapack.zgetrf(M[np.ix_(order, order)], overwrite_a=True)

        def solve(X: Array, trans: int = 0) -> Array:
            return np.asarray(lapack.zgetrs(lu, pivots, X[order], trans=trans)[0][back])

        with np.errstate(all="ignore"):
            X = solve(B)
            size = math.inf if zero_pivot else self.measure.size(C @ X)
            if not 1 / NO_GAIN < size < math.inf:
                return exactly_singular(len(M)) if size > 1 else no_gain(B.shape[1], len(C))
            X /= size
            twice = solve(X) / size
            found = singular_of(
                C @ X, C @ twice, C @ solve(twice) / size, 1 / size, self.measure.norm
            )
            w, _, dual = vectors(C @ X, self.measure.norm)
            x, left = X @ w, abs(solve(C.conj().T @ dual, 2))
            entries = EPS * (abs(M) + abs(z) * self.form.geometry.origin * np.eye(len(M)))
            entries += 0.0 if self.form.uncertainty is None else self.form.uncertainty
            residual = M @ x - B @ w / size
            noise = left @ (abs(residual) + entries @ abs(x) + B_errors @ abs(w) / size)
            noise += abs(dual) @ (EPS * abs(C) + C_errors) @ abs(x)
            if not norm(solve(residual)) < norm(x) / 4:
                noise = math.inf
        return replace(found, noise=float(noise) + (8 + 2 * math.sqrt(len(M))) * EPS)


@dataclass(frozen=True)
class InversePortBatcher:
    states: InverseBatcher
    measure: Measure

    @property
    def size(self) -> int:
        return self.states.size

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> InversePortBatch:
        """The error of F comes from the residual of R B, entry by entry."""
        states, (B, C, B_errors, C_errors) = self.states, self.measure.ports
        batch, z = states.batch(t, y, margins, seed), states.geometry.points(t, y)[:, None, None]
        X = batch.R @ B
        entries = EPS * abs(states.A) + (0.0 if states.uncertainty is None else states.uncertainty)
        residuals = abs(z * X - states.A @ X - B) + entries @ abs(X) + EPS * abs(z * X) + B_errors
        errors = abs(C @ batch.R) @ residuals + (EPS * abs(C) + C_errors) @ abs(X)
        is_linear = batch.errors < frobenius(batch.R) / 4
        errors = np.where(is_linear, self.measure.upper(errors), np.inf)
        return InversePortBatch(batch, self.measure, C @ X, errors)


@dataclass(frozen=True)
class InversePortBatch:
    """`errors` bounds the error of each matrix of `F`, as a norm."""

    states: InverseBatch
    measure: Measure
    F: Array
    errors: Array

    def take(self, chosen: Array) -> InversePortBatch:
        states = self.states.take(chosen)
        return replace(self, states=states, F=self.F[chosen], errors=self.errors[chosen])

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        low, high = self.measure.bounds(self.F, limits, accuracy)
        rounding = (8 + len(self.measure.ports.B)) * EPS
        return with_errors(low, high, self.errors + rounding * high)

    def state_noise(self) -> Array:
        return self.states.norms(accuracy=1.0).noise

    def powers(self, radii: Array) -> Powers:
        power = step = self.states.R * radii[:, None, None]
        B, C = self.measure.ports[:2]
        while True:
            wanted = yield np.array([frobenius(power), self.measure.upper(C @ power @ B)])
            step = step[wanted]
            power = power[wanted] @ step

    def departures(self, steps: Array, projectors: Sequence[Projector] | None) -> Array:
        return _departures(self.states, steps, projectors)


def with_errors(low: Array, high: Array, errors: Array) -> Bounds:
    """Bounds with absolute errors. Beside a zero of F, those may exceed the norm itself."""
    top = np.maximum(high, np.maximum(errors, np.finfo(float).tiny))
    return Bounds(np.maximum(low - errors, 0), top, np.where(top < np.inf, errors / top, np.inf))


def _departures(states: Batch, steps: Array, projectors: Sequence[Projector] | None) -> Array:
    """With the rounding of R, which the noise of F does not show."""
    _, high, noise = states.norms(accuracy=0.5)
    slack = np.where(noise < 0.5, noise * high * abs(steps), np.inf)
    return np.asarray(states.departures(steps, projectors) + slack)


@dataclass(frozen=True)
class Coupling:
    """B and C in the coordinates of some solves, dense or sparse, and the norms of their errors."""

    B: Array
    C: Array
    B_error: float
    C_error: float

    @staticmethod
    def of(measure: Measure, columns: Columns) -> Coupling:
        B, C, B_errors, C_errors = measure.ports
        errors = (4 * EPS * norm(M) + norm(dM) for M, dM in ((B, B_errors), (C, C_errors)))
        return Coupling(columns.coordinates(B), columns.coordinates(C.conj().T).conj().T, *errors)


@dataclass(frozen=True)
class SchurPortBatcher:
    states: SchurBatcher
    coupling: Coupling

    @property
    def size(self) -> int:
        return self.states.size

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> SolvePortBatch:
        return SolvePortBatch(self.states.batch(t, y, margins, seed), self.coupling)


@dataclass(frozen=True)
class SolvePortBatch:
    """In the 2-norm, from solves alone."""

    states: SolveBatch
    coupling: Coupling

    def take(self, chosen: Array) -> SolvePortBatch:
        return SolvePortBatch(self.states.take(chosen), self.coupling)

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        ported = PortColumns(self.states.columns, self.coupling)
        return ported.checked(lanczos_bounds(ported, self.states.seed, limits, accuracy))

    def state_noise(self) -> Array:
        return self.states.norms(np.zeros(self.states.columns.shape[1])).noise

    def powers(self, radii: Array) -> Powers:
        """With few inputs, each has its own column. With many, random mixtures stand for them."""
        B, factor = self.coupling.B, 1.0
        if B.shape[1] > PROBES:
            B, factor = B @ gaussian((B.shape[1], PROBES), self.states.seed + 1), probe_factor()
        each, own = B.shape[1], self.states.powers(radii)
        columns = self.states.columns.take(np.repeat(np.arange(len(radii)), each))
        X, radii, sizes = np.tile(B, len(radii)), radii.repeat(each), next(own)
        while True:
            X = columns.solve(X * radii)
            outputs = np.linalg.norm(column_norms(self.coupling.C @ X).reshape(-1, each), axis=1)
            wanted = yield np.array([sizes, factor * outputs])
            kept = np.flatnonzero(wanted.repeat(each))
            columns, radii, X = columns.take(kept), radii[kept], X[:, kept]
            try:
                sizes = own.send(wanted)
            except StopIteration:
                return

    def departures(self, steps: Array, projectors: Sequence[Projector] | None) -> Array:
        return _departures(self.states, steps, projectors)


@dataclass(frozen=True)
class PortColumns:
    """C R B, from the solves of R."""

    states: Columns
    coupling: Coupling

    @property
    def shape(self) -> tuple[int, int]:
        return self.coupling.B.shape[1], self.states.shape[1]

    def solve(self, X: Array) -> Array:
        return self.coupling.C @ self.states.solve(self.coupling.B @ X)

    def adjoint(self, X: Array) -> Array:
        B, C = self.coupling.B, self.coupling.C
        return adjoint_times(B, self.states.adjoint(adjoint_times(C, X)))

    def take(self, chosen: Array) -> PortColumns:
        return PortColumns(self.states.take(chosen), self.coupling)

    def checked(self, found: Bounds) -> Bounds:
        """Bounds from Lanczos, with errors that hold also where C R B is 0 or has underflowed."""
        errors = found.noise * found.low
        if len(faint := np.flatnonzero(~(errors < np.inf) | (found.low < 1 / NO_GAIN))):
            sizes = self.coupling.B.shape[1], len(self.coupling.C)
            U, V = (np.repeat(generic_vector(k)[:, None], len(faint), axis=1) for k in sizes)
            errors[faint] = math.prod(sizes) * self.take(faint)._errors(U, V)[0]
        return with_errors(found.low, found.high, errors)

    def rounding(self, U: Array, V: Array) -> Array:
        errors, sizes = self._errors(U, V)
        return np.asarray(errors / sizes / sizes)

    def _errors(self, U: Array, V: Array) -> tuple[Array, Array]:
        """The error in each v^H C R B u, and the norm of C R B u."""
        B, C = self.coupling.B, self.coupling.C
        sources = np.asarray(B @ U, complex)
        right, left = self.states.solve(sources), self.states.adjoint(adjoint_times(C, V))
        x, y = column_norms(right), column_norms(left)
        own = self.states.rounding(left / y, right / x)
        errors = own * x * y + self.coupling.C_error * x + self.coupling.B_error * y
        is_linear = own * x < column_norms(sources) / 4
        return np.where(is_linear, errors, np.inf), column_norms(C @ right)

    def coordinates(self, X: Array) -> Array:
        return np.asarray(X, complex)
