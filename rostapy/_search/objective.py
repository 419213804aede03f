"""A function to minimize over the points (t, y): sigma(t, y) / weight(t), with its derivatives.

sigma comes from a resolvent, so a local search is the same for every back end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._linalg.types import Array, Counts
from .._resolvent.protocol import Resolvent, Singular
from .._system.geometry import Geometry

# For real data the objective is even about the real axis, so a point this near it is put on it.
AXIS_SNAP = 1e-9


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


@dataclass(frozen=True, eq=False)
class Objective:
    """By default it is sigma itself. Its plane is the user's less `shift`, divided by `unit`."""

    resolvent: Resolvent
    geometry: Geometry
    counts: Counts
    real: bool
    size: float  # of the data, to which rounding errors are proportional
    unit: float
    shift: complex

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        self.counts.singular_values += 1
        return self.resolvent.singular(z, accuracy, guess)

    def screen(self, points: Array, level: float) -> Array:
        self.counts.singular_values += len(points)
        return self.resolvent.screen(points, level)

    def estimates(self, points: Array) -> Array:
        self.counts.singular_values += len(points)
        return self.resolvent.estimates(points)

    def weight(self, t: float) -> float:
        return 1.0

    def length(self, t: float, sigma: float) -> float:
        """A distance over which the objective changes markedly."""
        return sigma

    def model(self, sample: Sample) -> Quadratic:
        """The objective near a sample, in the coordinates of `advance` and of the line.

        Half of sigma squared stays smooth where sigma is 0.
        """
        dt, dy = sample.dt, sample.dy
        return Quadratic(dt, dy, sample.dtt + dt * dt, sample.dty + dt * dy, sample.dyy + dy * dy)

    def advance(self, sample: Sample, a: float) -> float:
        """The t at coordinate a from the sample."""
        return sample.t + a * sample.length

    def external_level(self, value: float) -> float:
        """A value of the objective in the user's units."""
        return value * self.unit

    def reported(self, value: float) -> float:
        """The user's quantity for a value of the objective."""
        return value * self.unit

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
