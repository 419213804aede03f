"""What every back end offers: the norm of F(z) = C (zE - A)^-1 B, at one point or at many.

The norm is given as sigma = 1 / norm(F). With B = C = I that is the least singular value of zI - A.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._linalg.basics import generic_vector
from .._linalg.types import Array
from .batch import Batcher

# Accuracy to which a point is compared with a level before anyone looks closer.
SCREEN_ACCURACY = 1e-6


@dataclass(frozen=True)
class Singular:
    """sigma with its vectors and its derivatives, as `lanczos` defines them."""

    sigma: float
    slope: complex
    bend: float
    twist: complex
    noise: float  # estimate of the relative error in sigma
    u: Array
    v: Array
    reached: float = 0.0  # what norm(F) is sure to reach, where the back end knows that better


def exactly_singular(n: int) -> Singular:
    return Singular(0.0, 0j, 0.0, 0j, 1.0, generic_vector(n), generic_vector(n))


class Resolvent(Protocol):
    """A back end need only write `singular`. The other methods are there to be made faster."""

    finds_least: bool = True  # False where a guess can lead `singular` to a larger singular value

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        """sigma to this relative accuracy, if rounding allows. `guess` is u at a point nearby."""

    def screen(self, points: Array, level: float) -> Array:
        """sigma at many points: each on the right side of `level`, and rough far above it."""
        return np.array([self.singular(z, SCREEN_ACCURACY).sigma for z in points])

    def estimates(self, points: Array) -> Array:
        """Rough values of sigma at many points, never too small, to choose starts by."""
        return self.screen(points, 0.0)


class BatchResolvent(Resolvent, Protocol):
    """A back end that can also bound the norm from above, at many points at once."""

    @property
    def batcher(self) -> Batcher: ...
