"""The Kreiss constant as a problem: 1 / K is the infimum of smin(zI - A) / t over t > 0."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._linalg.basics import norm, power_of_two, shifted
from .._linalg.schur import Schur, schur_form
from .._linalg.types import Array
from .._problems import chords
from .._resolvent.dense import LARGEST_DENSE, DenseResolvent, SchurResolvent, Singular
from .._search.objective import Counts, Problem, Quadratic, Sample
from .._system.geometry import Block, Geometry

# A step in log t is cut to this, so that a wild model cannot overflow.
LONGEST_STEP = 5.0
# A change of A by this much of d(0) moves the lines that a 2D test nominates by 2% at most.
REGULARIZATION = 2e-4
# The two constants of the theorem on the width of a peak.
PEAK_FALL, WIDEST_PEAK = 2.0, 0.05


@dataclass(frozen=True)
class BoundaryLimit:
    """What holds next to boundary eigenvalues: t norm(R(z)) <= limit + slope t."""

    limit: float  # the largest norm of their spectral projectors
    y: float  # where on the boundary that limit is reached
    slope: float
    noise: float  # relative error of the limit
    error: float  # how far from the boundary rounding may have put an eigenvalue
    least_t: float  # nearer than this, that shows

    @property
    def is_orthogonal(self) -> bool:
        """Whether every projector has norm 1, to rounding."""
        return self.limit <= 1 + 1e-10

    def bound(self, t: float) -> float:
        """A lower bound on the objective below line t."""
        return 1 / (self.limit * (1 + self.noise) + self.slope * t) if t > 0 else 0.0

    def reach(self, goal: float) -> float:
        """The farthest t below which the bound proves `goal`, with a little to spare."""
        room = 1 / max(goal, 1e-300) - self.limit * (1 + self.noise)
        return max(0.99 * room / self.slope if room > 0 else 0.0, self.least_t)


class KreissProblem(Problem):
    """One matrix in one time domain.

    `omega` bounds from above how far the numerical range leaves the stable region, and `boundary` is
    set where there are eigenvalues on the boundary; both are filled in as they become known.
    """

    def __init__(
        self, A: Array, geometry: Geometry, counts: Counts, uncertainty: Array | None = None
    ) -> None:
        if geometry.origin == 0:  # K is blind to scale and to imaginary shifts
            self.shift = _common_frequency(A)
            A = -shifted(A, self.shift) if self.shift else A
            self.unit = power_of_two(float(max(abs(A.real).max(), abs(A.imag).max())))
        self.A = A / self.unit
        self.uncertainty = None if uncertainty is None else uncertainty / self.unit
        self.has_underflow = self.unit > 1 and bool((lost := self.A * self.unit != A).any())
        if self.has_underflow:
            known = 0.0 if self.uncertainty is None else self.uncertainty
            self.uncertainty = known + lost * sys.float_info.min
        self.geometry = geometry
        self.counts = counts
        self.real = A.dtype.kind == "f"
        self.size = norm(self.A) + geometry.origin
        self.omega = self.size
        self.finds_least = len(A) <= LARGEST_DENSE
        self.distance_to_instability = 0.0  # a lower bound on d(0)
        self.boundary: BoundaryLimit | None = None

    @cached_property
    def schur(self) -> Schur:
        return schur_form(self.A)

    @cached_property
    def eigenvalues(self) -> Array:
        return self.schur.T.diagonal().copy()

    @cached_property
    def resolvent(self) -> DenseResolvent:
        if len(self.A) <= LARGEST_DENSE:
            return DenseResolvent(self.A)
        return SchurResolvent(self.A, self.schur)

    @cached_property
    def regular_matrix(self) -> Array:
        """A singular A gives every circle's pencil the eigenvalues 0 and infinity, which pair."""
        if not self.geometry.origin:
            return self.A
        U, s, V_adjoint = np.linalg.svd(self.A)
        lift = np.maximum(REGULARIZATION * self.distance_to_instability - s, 0)
        return np.asarray(self.A + (U * lift) @ V_adjoint)

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        found = self.resolvent.singular(z, accuracy, guess)
        if found.sigma == 0 or (self.uncertainty is None and self.boundary is None):
            return found
        inherited = 0.0
        if self.uncertainty is not None:
            inherited += float(abs(found.u) @ self.uncertainty @ abs(found.v)) / found.sigma
        if self.boundary:  # an eigenvalue that rounding has moved changes the points beside it
            inherited += self.boundary.error / max(self.geometry.locate(z)[0], 1e-300)
        return replace(found, noise=found.noise + inherited)

    def screen(self, points: Array, level: float) -> Array:
        self.counts.singular_values += len(points)
        return self.resolvent.screen(points, level)

    def sigma_floor(self, z: complex, accuracy: float) -> float:
        if not isinstance(self.resolvent, SchurResolvent):
            return super().sigma_floor(z, accuracy)
        self.counts.singular_values += 1
        return self.resolvent.floor(z, accuracy)

    def estimates(self, points: Array) -> Array:
        """Rough sigma at many points."""
        self.counts.singular_values += len(points)
        return self.resolvent.estimates(points)

    def weight(self, t: float) -> float:
        return t

    def length(self, t: float, sigma: float) -> float:
        return t or sigma

    def blocks(self, level: float) -> tuple[Block, Block]:
        return level, level

    def chord(self, a: float, floor_a: float, b: float, floor_b: float) -> float:
        if a == -math.inf:
            if b == 0:
                return math.inf
            return self.boundary.bound(b) if self.boundary else 0.0
        if b == math.inf:
            return chords.tail(a, floor_a, self.omega)
        return max(
            chords.three_lines(self.geometry, a, floor_a, b, floor_b),
            chords.concavity(a, floor_a, b, floor_b),
        )

    def model(self, sample: Sample) -> Quadratic:
        """log(sigma / t) in (log t, y): peaks near and far from the boundary then look alike."""
        dt, dy = sample.dt, sample.dy
        return Quadratic(
            dt - 1, dy, sample.dtt + dt - dt * dt, sample.dty - dt * dy, sample.dyy - dy * dy
        )

    def advance(self, sample: Sample, a: float) -> float:
        t = sample.t * math.exp(min(max(a, -LONGEST_STEP), LONGEST_STEP))
        # Far beyond the norm of A the objective is 1 to rounding.
        return min(max(t, self.boundary.least_t if self.boundary else 0.0), 1e16 * self.size)

    def extrapolate(self, sample: Sample, slope: float, curvature: float, t: float) -> float:
        if t <= 0 or sample.t <= 0:
            return sample.sigma
        a = math.log(t / sample.t)
        bending = max(curvature + slope - slope * slope, 0.0)
        if a < 0 and slope + bending * a < 0:  # d increases with t, so it levels off instead
            a = -slope / bending if bending else 0.0
        guess = sample.sigma * math.exp(min(slope * a + bending * a * a / 2, 600))
        return min(guess, sample.sigma + abs(t - sample.t))

    def span(self, goal: float) -> tuple[float, float]:
        return (self.boundary.reach(goal) if self.boundary else 0.0), math.inf

    def zone(self, gamma: float) -> tuple[float, float]:
        """From d(0) <= d(t) and t - omega <= d(t)."""
        return self.distance_to_instability / gamma, self.omega / (1 - gamma)

    def floor_without_disc(self, gamma: float, radius: float) -> float:
        """A peak is never narrow: within r t of the maximizer, K falls by 2 r^2 at most.

        That is the Schwarz-Pick lemma for v^H R(z) u, which K / t bounds. For larger discs there
        is the paper's argument, that sigma has Lipschitz constant 1.
        """
        by_width = gamma * (1 - PEAK_FALL * radius * radius) if radius <= WIDEST_PEAK else 0.0
        return max(by_width, gamma - radius * (1 + gamma), 0.0)

    def disc_radius(self, gamma: float, floor: float) -> float:
        return min(math.sqrt((1 - floor / gamma) / PEAK_FALL), WIDEST_PEAK)

    def external_level(self, value: float) -> float:
        return value

    def reported(self, value: float) -> float:
        return 1 / value if value > 0 else math.inf


def _common_frequency(A: Array) -> complex:
    """An imaginary shift that the whole diagonal shares, where subtracting it is exact."""
    if A.dtype.kind != "c":
        return 0j
    parts = A.diagonal().imag
    middle = float(parts[np.argmax(abs(parts))])
    exact = (np.sign(parts) == np.sign(middle)).all() and abs(middle) / 2 <= abs(parts).min()
    return complex(0, middle) if exact else 0j
