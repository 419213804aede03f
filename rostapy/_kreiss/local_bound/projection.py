"""Where to look next: the peaks of a small problem that interpolates the large one.

Let the orthonormal columns of X span the singular vectors seen so far. The projection of the
resolvent at a far shift s defines a small matrix H by X^H R(s) X = (sI - H)^-1. If u and
R(z) u lie in the span, then R(z) u = X (zI - H)^-1 X^H u: H has the peaks that were seen, and
its eigenvalues point to others. It also has false peaks and false unstable eigenvalues. Each
costs one probe, whose vectors then remove it. No value is ever taken from H.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ..._linalg.basics import adjoint_times, norm, shifted
from ..._linalg.types import EPS, Array, Counts
from ..._resolvent.sparse.solves import ShiftedSolves
from ..._search.newton import minimize
from ..._system.geometry import Geometry
from ..._system.numerical_range import first_look
from ..._system.standard_form import StandardForm, standard_form
from ..._system.system import System
from ..problem import KreissProblem
from ..starts import scan

# The basis is most of the memory that the method needs.
MOST_VECTORS = 128
# A vector that the basis holds to this accuracy adds only noise.
DEPENDENT = 1e-10
# One that keeps this much of its length needs no second pass of Gram-Schmidt.
ONE_PASS = 0.7
# Local searches on the small problem, each time that it has grown. Empirical.
MOST_STARTS = 10
START_ACCURACY = 1e-4  # its peaks only suggest where to probe
# The rounding in an eigenvalue of H, relative to the norm: the far shift costs two digits.
NOISE = 256 * EPS
# An unstable eigenvalue can first show as a stable one of H, so this many are looked at too.
# Empirical.
OUTERMOST = 4


@dataclass(frozen=True)
class Suggestions:
    """Points of the unstable region, the most promising first."""

    peaks: list[tuple[float, complex]]  # K and z, once the unstable eigenvalues are reflected
    unstable: list[complex]  # eigenvalues
    outermost: list[complex]  # mirror images of the least stable of the other eigenvalues


class Projection:
    """The basis, by rows, and the far resolvent projected on it."""

    def __init__(self, operator: ShiftedSolves, far_shift: float) -> None:
        self.operator, self._shift = operator, far_shift
        capacity = min(operator.n, MOST_VECTORS)
        self._basis = np.empty((capacity, operator.n), complex)
        self._far = np.empty((capacity, capacity), complex)
        self._projected = self.count = 0

    @property
    def has_grown(self) -> bool:
        return self.count > self._projected

    def add(self, vector: Array) -> None:
        """Extend the basis by a unit vector, if there is room and it is new."""
        if self.count == len(self._basis):
            return
        known = self._basis[: self.count]
        for _ in range(2):
            vector = self.operator.project(vector - adjoint_times(known.T, vector) @ known)
            if (size := norm(vector)) > ONE_PASS:
                break
        if size > DEPENDENT:
            self._basis[self.count] = vector / size
            self.count += 1

    def matrix(self) -> Array:
        """H, at the price of one factorization and two solves for each new vector."""
        operator, k, s = self.operator, self.count, self._shift
        operator.move_to(s)
        for j in range(self._projected, k):
            known = self._basis[: j + 1]
            self._far[: j + 1, j] = adjoint_times(known.T, s * operator.solve(known[j]))
            self._far[j, : j + 1] = adjoint_times(known.T, s * operator.adjoint(known[j])).conj()
        self._projected = k
        return s * shifted(np.linalg.inv(self._far[:k, :k]), 1.0)


def suggestions(H: Array, geometry: Geometry, size: float, *, real: bool) -> Suggestions:
    """The places that H points to. `size` is that of the large problem."""
    T = scipy.linalg.schur(H, output="complex")[0]
    t, y = geometry.coordinates(T.diagonal())
    order, noise = np.argsort(-t, kind="stable"), NOISE * size
    unstable = [complex(T[k, k]) for k in order if t[k] > noise]
    inside = [geometry.point(-t[k], y[k]) for k in order if t[k] < -noise]
    depths = np.maximum(abs(t), noise)
    depths = np.where(t > 0, depths / (1 + geometry.origin * depths), depths)
    np.fill_diagonal(T, geometry.points(-depths, y))
    peaks = _peaks(standard_form(System(T, geometry)), real)
    return Suggestions(peaks, unstable, inside[:OUTERMOST])


def _peaks(form: StandardForm, real: bool) -> list[tuple[float, complex]]:
    excursion = first_look(form)
    if excursion.omega == 0 or excursion.is_rounding:
        return []
    small = KreissProblem.of(form, Counts(), excursion.omega)
    coarse = scan(small)
    starts = coarse.starts
    if real:  # the basis knows only the upper half-plane
        upper = [(t, y) for t, y in starts if _height(small, t, y) > -t * small.unit]
        starts = upper or starts
    starts = starts[:MOST_STARTS] + _ridge_tops(small, coarse.hints)
    if excursion.start:
        starts.append(excursion.start)
    found = (minimize(small, small.sample(*start, START_ACCURACY)) for start in starts)
    peaks = [(1 / each.value, small.external(each)) for each in found if 0 < each.value < 1]
    return sorted(peaks, key=lambda peak: -peak[0])


def _height(small: KreissProblem, t: float, y: float) -> float:
    return small.external_point(small.geometry.point(t, y)).imag


def _ridge_tops(
    small: KreissProblem, hints: list[tuple[float, float]]
) -> list[tuple[float, float]]:
    """The rows of the scan that stand above their neighbours: peaks can share a frequency."""
    rows = [hint for hint in hints if hint[0] > 0]
    t, y = np.array(rows).T
    values = np.pad(small.estimates(small.geometry.points(t, y)) / t, 1, constant_values=np.inf)
    return [row for k, row in enumerate(rows) if values[k + 1] <= min(values[k], values[k + 2])]
