"""The resolvent at many points at once: what the cell method asks of a back end."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from .._linalg.types import Array

Projector = tuple[Array, Array]  # X and Y of X Y
# It yields one value a point. It is sent a mask of the points that are still wanted.
Powers = Generator[Array, Array, None]


class Bounds(NamedTuple):
    """A norm lies between `low` and `high`, apart from a relative rounding error of `noise`."""

    low: Array
    high: Array
    noise: Array

    def at_least(self, floor: Array) -> Bounds:
        """With `high` raised to a floor that does no harm, beside which its error is smaller."""
        high = np.maximum(self.high, floor)
        noise = np.where(high > self.high, self.noise * (self.high / high), self.noise)
        return Bounds(self.low, high, noise)


class Batch(Protocol):
    """R at some points. Its bounds may rest on a random vector, which the batch's seed fixes."""

    def take(self, chosen: Array) -> Batch:
        """The batch of the points with these indices."""

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        """Bounds on norm(R): on one side of `limits` if those are given, or else this accurate."""

    def powers(self, radii: Array) -> Powers:
        """Upper bounds on norm((r R)^k) for k = 1, 2, and so on."""

    def departures(self, steps: Array, projectors: Sequence[Projector] | None) -> Array:
        """With N = step R, upper bounds on norm(N - P), or without projectors on norm(N - N^2)."""


class Columns(Protocol):
    """Solves in orthonormal coordinates of the back end's own choice, column j at point j."""

    @property
    def shape(self) -> tuple[int, int]:
        """The order and the number of points. With one point, a solve takes any columns."""

    def solve(self, X: Array) -> Array: ...

    def adjoint(self, X: Array) -> Array: ...

    def take(self, chosen: Array) -> Columns: ...

    def rounding(self, U: Array, V: Array) -> Array:
        """The error in each sigma, given unit vectors near the singular ones: R u is along v."""

    def coordinates(self, X: Array) -> Array:
        """States, by columns, in the coordinates of the solves."""


class Batcher(Protocol):
    """The source of a back end's batches. It can be pickled, and used by several threads."""

    @property
    def size(self) -> int:
        """The points in a batch that is efficient and still short."""

    def batch(self, t: Array, y: Array, margins: Array, seed: int) -> Batch:
        """A relative rounding error well below a point's margin need not be estimated closely."""


@runtime_checkable
class SolveBatcher(Batcher, Protocol):
    """A source whose points are dear enough for a small model of the peak to pay."""

    @property
    def model_cost(self) -> float:
        """The cost of a point of that model, over that of a point of a batch."""

    def columns(self, z: complex, u: Array, v: Array, noise: float) -> Columns:
        """Solves at one point, whose error in sigma is below `noise` if that can be had.

        u and v are its singular vectors.
        """
