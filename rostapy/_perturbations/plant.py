"""The system, its time domain, and the kind of perturbation that acts on it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._linalg.types import Array
from .maps import Map


@dataclass(frozen=True, eq=False)
class Plant:
    """A + B Delta inv(I - D Delta) C, with Delta real if `real`. None stands for D = 0."""

    A: Map
    B: Map
    C: Map
    D: Map | None
    discrete: bool
    real: bool

    @property
    def n(self) -> int:
        return self.A.shape[0]

    @property
    def has_real_data(self) -> bool:
        return all(M is None or M.is_real for M in (self.A, self.B, self.C, self.D))

    @property
    def rank(self) -> int:
        """An optimal perturbation needs no higher rank."""
        return 2 if self.real else 1

    @property
    def scale(self) -> float:
        """The size of the largest eigenvalues, roughly."""
        return self.A.scale or 1.0

    @cached_property
    def limit(self) -> float:
        """1 / norm(D), the size of Delta at which I - D Delta can be singular."""
        size = self.D.two_norm() if self.D else 0.0
        return 1 / size if size else math.inf

    def excess(self, z: Any) -> Any:
        """How far z lies beyond the stability boundary."""
        return abs(z) - 1 if self.discrete else z.real

    def outward(self, z: complex) -> complex:
        """The direction in which the excess grows."""
        return z / abs(z) if self.discrete and z else 1.0

    def frequency(self, z: complex) -> float:
        return cmath.phase(z) if self.discrete else z.imag

    def point(self, excess: float, frequency: float) -> complex:
        if not self.discrete:
            return complex(excess, frequency)
        return (1 + excess) * (-1 + 0j if frequency == math.pi else cmath.rect(1, frequency))

    @property
    def real_frequencies(self) -> tuple[float, ...]:
        """Those at which the boundary meets the real axis."""
        return (0.0, math.pi) if self.discrete else (0.0,)

    def fed_through(self, X: Array) -> Any:
        return self.D.times(X) if self.D else 0.0

    def fed_back(self, Y: Array) -> Any:
        return self.D.adjoint(Y) if self.D else 0.0
