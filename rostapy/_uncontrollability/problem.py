"""The distance to uncontrollability as a problem: the minimum of smin([zI - A, B]).

d(x)^2 - x^2 is concave here as it is for the Kreiss constant, and a minimizer z = u^H A u lies in
the numerical range of A. There is no resolvent, so Hadamard's theorem has no counterpart.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._kreiss.bracket.chords import concave_square
from .._linalg.basics import norm, power_of_two, shifted
from .._linalg.lanczos import curvature_from_svd
from .._linalg.types import EPS, Array, Counts
from .._resolvent.protocol import Resolvent, Singular, exactly_singular
from .._search.objective import Sample
from .._search.problem import Minimization
from .._system.geometry import HALF_PLANE, Block

# A dip may be far wider than it is deep: eigenvalues this near the axis, relative to the width of
# the numerical range, nominate lines whatever the level. Empirical.
WIDE_DIP = 0.02


@dataclass(frozen=True, eq=False)
class _Compound(Resolvent):
    """sigma is the smallest singular value of [zI - A, B]."""

    A: Array
    B: Array
    size: float

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        n = len(self.A)
        U, s, V_adjoint = np.linalg.svd(
            np.hstack([shifted(self.A, z), self.B]), full_matrices=False
        )
        if s[-1] == 0:
            return exactly_singular(n)
        u, v = U[:, -1], V_adjoint[-1, :n].conj()
        a, b = (V_adjoint[:, :n] @ u).conj(), (v.conj() @ U).conj()
        bend, twist = curvature_from_svd(complex(a[-1]), a[:-1], b[:-1], s[-1] / s[:-1])
        bend += max(1 - norm(a) ** 2, 0.0)  # the part of u along the null vectors
        noise = 2 * EPS * (self.size + abs(z)) / float(s[-1])
        return Singular(float(s[-1]), complex(a[-1]), bend, twist, noise, u, v)

    def screen(self, points: Array, level: float) -> Array:
        stacks = (np.hstack([shifted(self.A, z), self.B]) for z in points)
        return np.array([np.linalg.svd(M, compute_uv=False)[-1] for M in stacks])


@dataclass(frozen=True, eq=False)
class UncontrollabilityProblem(Minimization):
    """The pair is turned so that B is diagonal: B B^H / gamma then harms only its own rows."""

    B: Array
    ends: tuple[float, float]  # of the numerical range of A, along the real axis

    @staticmethod
    def of(A: Array, B: Array, counts: Counts) -> UncontrollabilityProblem:
        n = len(A)
        shift = complex((A.diagonal() / n).sum())
        A = -shifted(A, shift if A.dtype.kind == "c" else shift.real)
        unit = power_of_two(float(max(abs(A).max(), abs(B).max())))
        U, gains, _ = np.linalg.svd(B / unit, full_matrices=B.shape[1] < n)
        A, B = U.conj().T @ (A / unit) @ U, np.eye(n, len(gains)) * gains
        size, ends = norm(A) + norm(gains), np.linalg.eigvalsh((A + A.conj().T) / 2)
        frame = HALF_PLANE, counts, A.dtype.kind == "f", size, unit, shift
        return UncontrollabilityProblem(
            _Compound(A, B, size), *frame, A, B, (float(ends[0]), float(ends[-1]))
        )

    @property
    def state_size(self) -> float:
        """The size of the user's A alone."""
        return norm(self.A) + abs(self.shift) / self.unit

    def nominating_length(self, t: float, gamma: float) -> float:
        return max(gamma, WIDE_DIP * (self.ends[1] - self.ends[0]))

    def blocks(self, level: float) -> tuple[Block, Block]:
        gains = self.B.sum(axis=1)
        return np.diag((level - gains) * (level + gains) / level), level

    def rounding(self, t: float, level: float) -> float:
        return EPS * (self.size + abs(t) + float(self.B[0, 0]) ** 2 / level) / level

    def chord(self, a: float, floor_a: float, b: float, floor_b: float) -> float:
        """Toward an end of the numerical range, the slope of d^2 - x^2 is bounded by its limit."""
        if a == -math.inf or b == math.inf:
            floor, room = (
                (floor_b, b - self.ends[0]) if b < math.inf else (floor_a, self.ends[1] - a)
            )
            return math.sqrt(max((floor - room) * (floor + room), 0)) if room > 0 else floor
        if a == b:
            return min(floor_a, floor_b)
        x = min(max((a + b - (floor_b - floor_a) * (floor_b + floor_a) / (b - a)) / 2, a), b)
        return math.sqrt(max(concave_square(a, floor_a, b, floor_b, x), 0))

    def extrapolate(self, sample: Sample, slope: float, curvature: float, t: float) -> float:
        a = (t - sample.t) / sample.length
        square = 1 + 2 * slope * a + min(slope * slope + curvature, 1.0) * a * a
        return sample.sigma * math.sqrt(max(square, 0))

    def span(self, goal: float) -> tuple[float, float]:
        return self.ends

    def zone(self, gamma: float) -> tuple[float, float]:
        return self.ends[0] - 2 * gamma, self.ends[1] + 2 * gamma

    def floor_without_disc(self, gamma: float, radius: float) -> float:
        """sigma^2 exceeds its minimum by at most the squared distance from the minimizer."""
        return math.sqrt(max((gamma - radius) * (gamma + radius), 0))

    def disc_radius(self, gamma: float, floor: float) -> float:
        return math.sqrt((gamma - floor) * (gamma + floor))
