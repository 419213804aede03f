"""The two time domains, as two families of lines.

A point has coordinates (t, y): t is its distance from the stability boundary, and y its place on
the line Re z = t, or on the circle |z| = 1 + t. All that differs between continuous and discrete
time is here.

`pencil(A, t, G, Q)` has an eigenvalue at the image of y, iy or exp(iy), exactly when

    (zI - A) v = G u  and  (zI - A)^H u = Q v

can be solved at z = point(t, y). With G = Q = level, that says that level is a singular value of
zI - A: these are the paper's Hamiltonian matrix and symplectic pencil.
"""

from __future__ import annotations

import cmath
import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from .._linalg.types import Array

Block = float | Array  # a number stands for that multiple of the identity


def two_by_two(n: int, *blocks: Block) -> Array:
    """The matrix of order 2n with these four blocks, row by row."""
    M = np.zeros((2 * n, 2 * n), np.result_type(float, *blocks))
    for (row, column), block in zip(((0, 0), (0, n), (n, 0), (n, n)), blocks, strict=True):
        if isinstance(block, np.ndarray):
            M[row : row + n, column : column + n] = block
        elif block:
            first = 2 * n * row + column
            M.ravel()[first : first + n * (2 * n + 1) : 2 * n + 1] = block
    return M


class Geometry(ABC):
    """A family of lines that fills the unstable region."""

    name: str
    is_discrete: bool
    origin: float  # t + origin is the paper's x or r
    period: float  # of y
    symmetry_axes: tuple[float, ...]  # the y at which z is real

    @abstractmethod
    def point(self, t: float, y: float) -> complex: ...

    @abstractmethod
    def points(self, t: float | Array, y: Array) -> Array: ...

    @abstractmethod
    def coordinates(self, z: Array) -> tuple[Array, Array]:
        """t and y of each point; t is negative in the stable region."""

    @abstractmethod
    def normal(self, y: float) -> complex:
        """dz/dt."""

    @abstractmethod
    def speed(self, t: float) -> float:
        """|dz/dy|."""

    @abstractmethod
    def height(self, t: float) -> float:
        """The harmonic function of t in which Hadamard's theorem interpolates."""

    @abstractmethod
    def drift(self, t: float, z: complex) -> float:
        """How far rounding has moved z = point(t, y) off its line, outward."""

    @abstractmethod
    def pencil(self, A: Array, t: float, G: Block, Q: Block) -> tuple[Array, Array | None]:
        """M and N of the pencil M - lambda N; None stands for the identity."""

    def locate(self, z: complex) -> tuple[float, float]:
        """t and y of one point."""
        t, y = self.coordinates(np.array([z], complex))
        return float(t[0]), float(y[0])

    def separation(self, y: float, other: float) -> float:
        """The distance between two values of y, the short way round."""
        return abs(math.remainder(y - other, self.period))


class HalfPlane(Geometry):
    """Continuous time: z = t + iy."""

    name = "continuous"
    is_discrete = False
    origin = 0.0
    period = math.inf
    symmetry_axes = (0.0,)

    def point(self, t: float, y: float) -> complex:
        return complex(t, y)

    def points(self, t: float | Array, y: Array) -> Array:
        return t + 1j * y

    def coordinates(self, z: Array) -> tuple[Array, Array]:
        return z.real, z.imag

    def normal(self, y: float) -> complex:
        return 1 + 0j

    def speed(self, t: float) -> float:
        return 1.0

    def height(self, t: float) -> float:
        return t

    def drift(self, t: float, z: complex) -> float:
        return 0.0

    def pencil(self, A: Array, t: float, G: Block, Q: Block) -> tuple[Array, None]:
        n = len(A)
        H = two_by_two(n, A, G, -Q, -A.conj().T)
        diagonal = H.ravel()[:: 2 * n + 1]
        diagonal[:n] -= t
        diagonal[n:] += t
        return H, None


class Disc(Geometry):
    """Discrete time: z = (1 + t) exp(iy)."""

    name = "discrete"
    is_discrete = True
    origin = 1.0
    period = 2 * math.pi
    symmetry_axes = (0.0, math.pi)

    # From this distance on, the rounding of z is below 1e-14 of t.
    NEGLIGIBLE_DRIFT = 0.02

    def point(self, t: float, y: float) -> complex:
        return cmath.rect(1 + t, y)

    def points(self, t: float | Array, y: Array) -> Array:
        return np.asarray((1 + t) * np.exp(1j * y))

    def coordinates(self, z: Array) -> tuple[Array, Array]:
        return abs(z) - 1, np.angle(z)

    def normal(self, y: float) -> complex:
        return cmath.rect(1, y)

    def speed(self, t: float) -> float:
        return 1 + t

    def height(self, t: float) -> float:
        return math.log1p(t)

    def drift(self, t: float, z: complex) -> float:
        if t >= self.NEGLIGIBLE_DRIFT:
            return 0.0
        excess = Fraction(z.real) ** 2 + Fraction(z.imag) ** 2 - (1 + Fraction(t)) ** 2
        return float(excess) / (2 + 2 * t)

    def pencil(self, A: Array, t: float, G: Block, Q: Block) -> tuple[Array, Array]:
        n, r = len(A), self.speed(t)  # the circle's radius
        return two_by_two(n, A, G, 0.0, r), two_by_two(n, r, 0.0, Q, A.conj().T)


HALF_PLANE = HalfPlane()
DISC = Disc()


def geometry_of(discrete_time: bool) -> Geometry:
    return DISC if discrete_time else HALF_PLANE
