"""The Kreiss constant as a problem: 1 / K is the infimum of smin(zI - A) / t over t > 0."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._linalg.basics import norm
from .._linalg.types import EPS, TINY, Array, Counts
from .._resolvent.dense import dense_resolvent
from .._resolvent.measure import Measure
from .._resolvent.ports import PortResolvent
from .._resolvent.protocol import BatchResolvent, Singular
from .._search.objective import Objective, Quadratic, Sample
from .._search.problem import Minimization
from .._system.stability import Mode
from .._system.standard_form import StandardForm
from .bracket import chords
from .cells.far import Expansion

# A step in log t is cut to this, so that a wild model cannot overflow.
LONGEST_STEP = 5.0
# A change of A by this much of d(0) moves the lines that a 2D test nominates by 2% at most.
REGULARIZATION = 2e-4
# The two constants of the theorem on the width of a peak.
PEAK_FALL, WIDEST_PEAK = 2.0, 0.05


@dataclass(frozen=True, eq=False)
class BoundaryLimit:
    """What holds next to eigenvalues on the boundary, where t norm(R(z)) tends to `limit`."""

    modes: tuple[Mode, ...]
    ceilings: Array  # upper bounds on the limit at each
    limit: float  # the largest norm of their spectral projectors
    y: float  # where on the boundary that limit is reached
    noise: float  # relative error of the limit
    error: float  # how far from the boundary rounding may have put an eigenvalue
    gap: float  # from these to the nearest other computed eigenvalue
    slope: float = math.inf  # t norm(R(z)) <= limit + slope t, where that has been worked out

    @staticmethod
    def of(
        modes: tuple[Mode, ...], sizes: Array, errors: Array, y: float, error: float, gap: float
    ) -> BoundaryLimit:
        """From the limit at each mode, and the absolute errors of those."""
        limit = max(float(sizes.max()), 1e-150)  # B and C may hide every such mode
        noise = max(float((sizes + errors).max()) - limit, float(errors[sizes.argmax()])) / limit
        return BoundaryLimit(modes, sizes + errors, limit, y, noise + 4 * EPS, error, gap)

    @cached_property
    def scale(self) -> float:
        """The distance over which f may double, or a guess at that."""
        if self.slope < math.inf:
            return self.limit / self.slope
        return self.gap / max(1.0, *(mode.projector_norm for mode in self.modes))

    @cached_property
    def least_t(self) -> float:
        """Coming nearer gains t / scale and loses error / t: no use in passing their balance."""
        blur = self.error + EPS * max(abs(mode.eigenvalue) for mode in self.modes)
        return max(math.sqrt(blur * self.scale) / 3, 100 * blur, EPS * self.scale, TINY)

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


class KreissObjective(Objective):
    """sigma / t, for any resolvent."""

    @property
    def least_t(self) -> float:
        """No local search goes nearer to the boundary."""
        return 0.0

    def weight(self, t: float) -> float:
        return t

    def length(self, t: float, sigma: float) -> float:
        return t or sigma

    def model(self, sample: Sample) -> Quadratic:
        """log(sigma / t) in (log t, y): peaks near and far from the boundary then look alike."""
        dt, dy = sample.dt, sample.dy
        return Quadratic(
            dt - 1, dy, sample.dtt + dt - dt * dt, sample.dty - dt * dy, sample.dyy - dy * dy
        )

    def advance(self, sample: Sample, a: float) -> float:
        t = sample.t * math.exp(min(max(a, -LONGEST_STEP), LONGEST_STEP))
        # Far beyond the norm of A the objective is 1 to rounding.
        return min(max(t, self.least_t), 1e16 * self.size)

    def external_level(self, value: float) -> float:
        return value

    def reported(self, value: float) -> float:
        return 1 / value if value > 0 else math.inf


class CoveredProblem(KreissObjective, ABC):
    """What the cell method asks of a problem."""

    resolvent: BatchResolvent
    boundary: BoundaryLimit | None

    @property
    def least_t(self) -> float:
        return self.boundary.least_t if self.boundary else 0.0

    @property
    @abstractmethod
    def at_infinity(self) -> tuple[float, float]:
        """The limit of f there, and its relative error."""

    @property
    @abstractmethod
    def gain(self) -> float | None:
        """A bound on f over t times the 2-norm of R; None if they are the same."""

    @property
    @abstractmethod
    def has_ports(self) -> bool: ...

    @property
    @abstractmethod
    def pole_places(self) -> Array:
        """t and y of eigenvalues, by rows. They guide searches, and prove nothing."""

    @property
    @abstractmethod
    def poles(self) -> Array:
        """The same as points."""

    @abstractmethod
    def region(self, goal: float) -> tuple[float, float]:
        """The greatest t and |y| that need be searched for a maximizer above the goal."""

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        found = super().singular(z, accuracy, guess)
        if found.sigma == 0 or self.boundary is None:
            return found
        # An eigenvalue that rounding has moved changes the points beside it.
        moved = self.boundary.error / max(self.geometry.locate(z)[0], 1e-300)
        return replace(found, noise=found.noise + moved)


@dataclass(frozen=True, eq=False)
class KreissProblem(CoveredProblem, Minimization):
    """That of a dense system, with what is known of it."""

    resolvent: BatchResolvent
    form: StandardForm
    omega: float  # how far the numerical range may leave the stable region
    boundary: BoundaryLimit | None = None  # where there are eigenvalues on the boundary
    distance_to_instability: float = 0.0  # a lower bound on d(0)
    measure: Measure | None = None  # unless it is the 2-norm of R itself
    precise_places: Array | None = None  # `pole_places`, where they are known from more bits

    @staticmethod
    def of(form: StandardForm, counts: Counts, omega: float | None = None) -> KreissProblem:
        frame = form.geometry, counts, form.real, form.size or 1.0, form.unit, form.shift
        omega = form.size if omega is None else omega
        measure = None if form.is_plain else Measure.of(form)
        resolvent = PortResolvent(form, measure) if measure else dense_resolvent(form)
        return KreissProblem(resolvent, *frame, form.A, form, omega, measure=measure)

    @cached_property
    def at_infinity(self) -> tuple[float, float]:
        if not (self.measure and self.form.ports):
            return 1.0, 0.0
        one = np.eye(len(self.A))
        product, error = self.measure.product(one, one)
        size = max(self.measure.size(product), 1e-150)
        return size, error / size

    @cached_property
    def is_positive(self) -> bool:
        """Whether |F(z)| <= F(Re z), or F(|z|), entry by entry. Then a maximizer is real."""
        form, A = self.form, self.A
        if not form.real or form.system.E is not None or form.F is not None or form.is_reduced:
            return False
        negative = np.count_nonzero(A < 0)
        allowed = 0 if self.geometry.is_discrete else np.count_nonzero(A.diagonal() < 0)
        return negative == allowed and not any((M < 0).any() for M in form.ports or ())

    @property
    def gain(self) -> float | None:
        return self.measure.gain if self.measure else None

    @property
    def has_ports(self) -> bool:
        return self.form.ports is not None

    def region(self, goal: float) -> tuple[float, float]:
        """A maximizer is at v^H A v for its own vector v, moved outward by t / K^2."""
        if self.measure:
            farthest = side = Expansion.of(self.form, self.measure).radius(self.geometry, goal)
        else:
            farthest = self.omega / (1 - goal**-2) * (1 + 1e-6)
            sizes = abs(self.A - self.A.conj().T) / 2
            if self.form.uncertainty is not None:
                sizes += self.form.uncertainty + self.form.uncertainty.T
            side = min(norm(sizes), sizes.sum(axis=0).max()) * (1 + 1e-6) + EPS * self.omega
        return farthest, 0.0 if self.is_positive else math.pi if self.geometry.is_discrete else side

    @cached_property
    def pole_places(self) -> Array:
        if self.precise_places is not None:
            return self.precise_places
        modes = self.boundary.modes if self.boundary else ()
        inner = stable_eigenvalues(self.form, modes)
        return np.array(self.geometry.coordinates(np.append([m.eigenvalue for m in modes], inner)))

    @cached_property
    def poles(self) -> Array:
        return self.geometry.points(*self.pole_places)

    @cached_property
    def regular_matrix(self) -> Array:
        """A singular A gives every circle's pencil the eigenvalues 0 and infinity, which pair."""
        if not self.geometry.is_discrete:
            return self.A
        U, s, V_adjoint = np.linalg.svd(self.A)
        lift = np.maximum(REGULARIZATION * self.distance_to_instability - s, 0)
        return np.asarray(self.A + (U * lift) @ V_adjoint)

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


def stable_eigenvalues(form: StandardForm, modes: tuple[Mode, ...]) -> Array:
    """The computed ones but for the modes. One that rounding has put outside is mirrored inward."""
    t, y = form.geometry.coordinates(form.eigenvalues)
    rest = np.argsort(-t, kind="stable")[sum(len(mode.Y) for mode in modes) :]
    mirrored = form.geometry.points(-np.minimum(abs(t) + EPS * form.size, 1.0), y)
    return np.where(t < 0, form.eigenvalues, mirrored)[rest]
