"""The gain norm(G) at a frequency y, with its slope and an estimate of its rounding error.

Let G w = gain u for unit vectors w and u, and let x = R B w and p = R^H C^H u, where R is the
resolvent. To first order, a change dA of A changes the gain by Re p^H dA x. A change of z acts as
dA = -dz E, which gives the slope.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .._linalg.basics import adjoint_times, generic_vector, norm, norm_bound
from .._linalg.extended import Extended, product
from .._linalg.lanczos import LARGEST_DENSE, smallest_triplet
from .._linalg.refinement import MOST_CORRECTIONS, SLICES
from .._linalg.types import EPS, ULPS, Array
from .._system.stability.separation import separates
from .plant import Plant

# Lanczos is run far beyond the accuracy of a double. Its residual is then so small that two
# singular values that it takes for one agree to twelve digits.
SETTLED_LANCZOS = 1e-22


@dataclass(frozen=True)
class Gain:
    """G(y) input = value * output. The true gain is within `error` of `value`."""

    y: float
    value: float
    error: float
    slope: float
    input: Array
    output: Array

    @property
    def low(self) -> float:
        return max(self.value - self.error, 0.0)

    @property
    def high(self) -> float:
        return self.value + self.error


def constant_gain(D: Array, y: float) -> Gain:
    """The gain where G is D alone."""
    value, w, u = _top_triplet(D)
    return Gain(y, value, ULPS * EPS * value, 0.0, w, u)


def _top_triplet(G: Array) -> tuple[float, Array, Array]:
    if not np.isfinite(G).all():
        return math.inf, generic_vector(G.shape[1]), generic_vector(len(G))
    U, values, Vh = np.linalg.svd(G, full_matrices=False)
    return float(values[0]), Vh[0].conj(), U[:, 0]


def _gain(
    plant: Plant, y: float, top: tuple[float, Array, Array], error: float, turn: complex
) -> Gain:
    """`turn` is p^H E x. The error also covers a peak that lies between two doubles."""
    value, w, u = top
    slope = (-1j * plant.geometry.normal(y) * turn).real
    spacing = ULPS * math.ulp(y)
    # The tangent bounds a concave peak. The last term takes over where the peak is too narrow.
    error += abs(slope) * spacing + value * ULPS * EPS
    error += value * (spacing / max(plant.reach(y), spacing)) ** 4
    if not math.isfinite(value + error + slope):
        return Gain(y, value if math.isfinite(value) else 0.0, math.inf, 0.0, w, u)
    return Gain(y, value, error, slope, w, u)


class SchurGains:
    """By triangular solves, in O(n^2) operations for each input."""

    def __init__(self, plant: Plant) -> None:
        self.plant, T, Q = plant, plant.schur.T, plant.schur.right
        self._B, self._C = Q.conj().T @ plant.B, plant.C @ Q
        self._shifted = np.asfortranarray(-T)
        self._has_D = bool(plant.D.any())
        rounding = ULPS * EPS
        self._A_error = rounding * (norm(T) + plant.geometry.origin) + plant.A_error
        self._B_error = rounding * norm(plant.B) + plant.B_error
        self._C_error = rounding * norm(plant.C)

    def are_reliable(self) -> bool:
        """Whether rounding moves no pole to the boundary, which first-order errors presume."""
        return separates(self.plant.schur, self.plant.geometry, 0.0, self._A_error)

    def _solve(self, X: Array, trans: int = 0) -> Array:
        solution, zero_pivot = lapack.ztrtrs(self._shifted, X, trans=trans)
        return np.asarray(solution * math.nan if zero_pivot else solution)

    def _apply(self, w: Array) -> Array:
        image = self._C @ self._solve(self._B @ w)
        return np.asarray(image + self.plant.D @ w if self._has_D else image)

    def _apply_adjoint(self, u: Array) -> Array:
        image = adjoint_times(self._B, self._solve(adjoint_times(self._C, u), 2))
        return image + adjoint_times(self.plant.D, u) if self._has_D else image

    def at(self, y: float) -> Gain:
        plant, (outputs, inputs) = self.plant, self.plant.D.shape
        np.fill_diagonal(self._shifted, plant.point(y) - plant.poles)
        left_over = 0.0
        if inputs <= LARGEST_DENSE:
            top = _top_triplet(self._C @ self._solve(self._B) + plant.D)
        elif outputs <= LARGEST_DENSE:
            top = _top_triplet(self._solve(self._C.conj().T, 2).conj().T @ self._B + plant.D)
        else:
            start = generic_vector(inputs)
            found = smallest_triplet(self._apply, self._apply_adjoint, start, SETTLED_LANCZOS)
            top = 1 / found.sigma if found.sigma else math.inf, found.u, found.v
            left_over = found.error * top[0]
        x, p = self._solve(self._B @ top[1]), self._solve(adjoint_times(self._C, top[2]), 2)
        error = (self._A_error * norm(x) + self._B_error) * norm(p) + self._C_error * norm(x)
        return _gain(plant, y, top, error + left_over, complex(np.vdot(p, x)))

    def responses(self, places: Array) -> tuple[Array, Array, Array]:
        """For one generic input and output: rough gains, and x and p by columns."""
        plant, solver = self.plant, self.plant.schur.solver
        w, u = (generic_vector(k) for k in plant.D.shape[::-1])
        pivots, ones = (
            solver.kernel.pivots(plant.geometry.points(0.0, places)),
            np.ones(len(places)),
        )
        X = solver.solve(pivots, np.outer(plant.B @ w, ones))
        P = solver.solve(pivots, np.outer(adjoint_times(plant.C, u), ones), adjoint=True)
        gains = abs(plant.C @ X + (plant.D @ w)[:, None])
        return np.hypot.reduce(gains, axis=0), X * math.sqrt(len(w)), P * math.sqrt(len(u))


def refined_gain(plant: Plant, y: float) -> Gain:
    """From the stored matrices, by iterative refinement with residuals in extended precision."""
    stored, geometry, n = plant.stored, plant.geometry, len(plant.A)
    E, z = np.eye(n) if stored.E is None else stored.E, plant.point(y)
    off_circle = geometry.drift(0.0, z) * z
    multiple = Extended.of(z * np.eye(n)).plus(-off_circle * np.eye(n))
    if stored.E is not None:
        multiple = product(multiple, Extended.of(E), SLICES[-1])
    M = multiple.plus(-stored.A)
    B, C, D = stored.B, stored.C, plant.D
    slices = SLICES[-1] if n <= LARGEST_DENSE else SLICES[0]
    lu, pivots, zero_pivot = lapack.zgetrf(M.high)

    def solved(sources: Array, trans: int) -> tuple[Extended, Array, Array]:
        """The solution, its last correction, and the error of the last residual."""
        negated, wanted = (M.H if trans else M).scaled(-1.0), Extended.of(sources.astype(complex))
        X, size = Extended.of(lapack.zgetrs(lu, pivots, wanted.high, trans=trans)[0]), math.inf
        for _ in range(MOST_CORRECTIONS):
            residual = product(negated, X, slices, wanted)
            step = lapack.zgetrs(lu, pivots, residual.high, trans=trans)[0]
            X = Extended.of(X.high).plus(X.low).plus(step)
            size, before = norm(step), size
            if not EPS**1.5 * norm(X.high) < size < before / 2:
                break
        has_converged = not zero_pivot and size <= ULPS * EPS * norm(X.high)
        return X, step if has_converged else step * math.inf, residual.uncertainty

    X, step, doubt = solved(B, 0)
    G = product(Extended.of(C.astype(complex)), X, slices, Extended.of(D.astype(complex)))
    top = _top_triplet(G.high)
    left = lapack.zgetrs(lu, pivots, C.conj().T.astype(complex), trans=2)[0]
    error = norm_bound(G.uncertainty + 2 * (abs(C) @ abs(step) + abs(left.T) @ doubt))
    p = solved(adjoint_times(C, top[2])[:, None], 2)[0].high[:, 0]
    return _gain(plant, y, top, error, complex(np.vdot(p, E @ (X.high @ top[1]))))
