"""What the methods know of a quantity: the minimum over (t, y) of sigma(t, y) / weight(t).

sigma is the smallest singular value of a matrix that contains zI - A, and d(t) its minimum along
line t. A problem supplies sigma with its derivatives, the blocks of the pencil whose eigenvalues
are the crossings of a level with a line, and a lower bound on the objective between two lines.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from .._linalg.types import EPS, Array
from .._resolvent.dense import Singular
from .._system.geometry import Block, Geometry

# For real data the objective is even about the real axis, so a point this near it is put on it.
AXIS_SNAP = 1e-9


@dataclass
class Counts:
    """The work done so far, shared by all the problems of one call."""

    eigenproblems: int = 0
    singular_values: int = 0


@dataclass(frozen=True, slots=True)
class Sample:
    """The objective at one point. Derivatives are those of sigma, divided by sigma.

    They are taken along the normal and along the line in the local unit `length`, so that all of
    them are of moderate size at any scale.
    """

    t: float
    y: float
    z: complex
    sigma: float
    value: float
    noise: float  # estimate of the relative error in sigma
    length: float
    dt: float
    dy: float
    dtt: float
    dty: float
    dyy: float
    singular: Singular

    @property
    def ceiling(self) -> float:
        """What the objective is sure not to exceed here."""
        return self.value * (1 + self.noise) if self.sigma else math.inf


@dataclass(frozen=True, slots=True)
class Quadratic:
    """The relative change of an objective, to second order in a step (a, b)."""

    a: float
    b: float
    aa: float
    ab: float
    bb: float


class Problem(ABC):
    """A quantity to minimize. `A` is the user's matrix less `shift`, divided by `unit`."""

    A: Array
    geometry: Geometry
    counts: Counts
    real: bool
    size: float  # of the data, to which rounding errors are proportional
    finds_least: bool = True  # False where a guess can lead `singular` to a larger singular value
    unit: float = 1.0
    shift: complex = 0j

    @abstractmethod
    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular: ...

    @abstractmethod
    def screen(self, points: Array, level: float) -> Array:
        """sigma at many points: reliable near `level` or below, and rough far above it."""

    @abstractmethod
    def weight(self, t: float) -> float: ...

    @abstractmethod
    def length(self, t: float, sigma: float) -> float:
        """A distance over which the objective changes markedly."""

    @abstractmethod
    def blocks(self, level: float) -> tuple[Block, Block]:
        """G and Q of `Geometry.pencil` for the points where `level` is a singular value."""

    @abstractmethod
    def chord(self, a: float, floor_a: float, b: float, floor_b: float) -> float:
        """A lower bound on the objective for a <= t <= b, from lower bounds on d(a) and d(b).

        An infinite a or b stands for the end of the domain, and its floor is not used.
        """

    @abstractmethod
    def model(self, sample: Sample) -> Quadratic:
        """The objective near a sample, in the coordinates of `advance` and of the line."""

    @abstractmethod
    def advance(self, sample: Sample, a: float) -> float:
        """The t at coordinate a from the sample."""

    @abstractmethod
    def extrapolate(self, sample: Sample, slope: float, curvature: float, t: float) -> float:
        """A guess at d(t), from the derivatives of d at the sample's line, in its units."""

    @abstractmethod
    def span(self, goal: float) -> tuple[float, float]:
        """The least and the greatest t at which a line is of use in proving `goal`."""

    @abstractmethod
    def zone(self, gamma: float) -> tuple[float, float]:
        """The least and the greatest t at which the objective can be gamma or less."""

    @abstractmethod
    def floor_without_disc(self, gamma: float, radius: float) -> float:
        """A lower bound on the objective, given that it stays below gamma on no whole disc.

        The radius of the disc is `radius` times the weight at its centre.
        """

    @abstractmethod
    def disc_radius(self, gamma: float, floor: float) -> float:
        """A radius, as large as may be, at which `floor_without_disc` gives `floor` or more."""

    @property
    def regular_matrix(self) -> Array:
        """A, or a matrix as good for nominating lines, whose pair pencil is regular."""
        return self.A

    def sigma_floor(self, z: complex, accuracy: float) -> float:
        """sigma at one point, less its estimated error."""
        self.counts.singular_values += 1
        found = self.singular(z, accuracy, None)
        return found.sigma * (1 - found.noise)

    def nominating_length(self, t: float, gamma: float) -> float:
        """The scale on which an eigenvalue t of a 2D test at gamma counts as nearly real."""
        return self.length(t, gamma)

    def rounding(self, t: float, level: float) -> float:
        """The change in sigma, relative to `level`, that rounding in a pencil amounts to."""
        return EPS * (self.size + abs(t)) / level

    @abstractmethod
    def external_level(self, value: float) -> float:
        """A value of the objective in the user's units."""

    @abstractmethod
    def reported(self, value: float) -> float:
        """The user's quantity for a value of the objective."""

    def external(self, sample: Sample) -> complex:
        """The sample's point in the user's plane."""
        on_axis = self.real and sample.y in self.geometry.symmetry_axes
        return self.external_point(complex(sample.z.real) if on_axis else sample.z)

    def external_point(self, z: complex) -> complex:
        """A point of the problem's plane in the user's."""
        return z * self.unit + self.shift

    def locate(self, z: complex) -> tuple[float, float]:
        """The coordinates of a point of the user's plane."""
        return self.geometry.locate((z - self.shift) / self.unit)

    def fold(self, y: float, width: float = 0.0) -> float:
        """The principal value of y; for real data, in the upper half-plane."""
        y = math.remainder(y, self.geometry.period)
        if not self.real:
            return y
        for axis in self.geometry.symmetry_axes:
            if abs(abs(y) - axis) <= AXIS_SNAP * width:
                return axis
        return abs(y)

    def sample(self, t: float, y: float, accuracy: float, near: Sample | None = None) -> Sample:
        """Evaluate one point; `near` is a neighbour whose singular vector speeds that up."""
        geometry = self.geometry
        speed = geometry.speed(t)
        y = self.fold(y, near.length / speed if near else 0.0)
        z = geometry.point(t, y)
        self.counts.singular_values += 1
        found = self.singular(z, accuracy, near.singular.u if near else None)
        if found.sigma == 0:
            return Sample(t, y, z, 0.0, 0.0, found.noise, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, found)
        normal = geometry.normal(y)
        slope, twist = found.slope * normal, found.twist * normal * normal
        sigma = found.sigma - slope.real * geometry.drift(t, z)
        weight, length = self.weight(t), self.length(t, sigma)
        scale = length / sigma
        dt, dy = scale * slope.real, -scale * slope.imag
        turning = geometry.origin * length / speed  # the curvature of the line
        return Sample(
            t,
            y,
            z,
            sigma,
            sigma / weight if weight > 0 else math.inf,
            found.noise,
            length,
            dt,
            dy,
            scale * (scale * (found.bend + twist.real)),
            -scale * (scale * twist.imag) + turning * dy,
            scale * (scale * (found.bend - twist.real)) - turning * dt,
            found,
        )

    def along(self, sample: Sample, b: float) -> float:
        """The y at b lengths along the sample's line."""
        return sample.y + b * sample.length / self.geometry.speed(sample.t)
