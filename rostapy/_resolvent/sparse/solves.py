"""The resolvent of B = F E^-1 A F^-1 as an operator, with W = F^H F.

    R(z) = (zI - B)^-1 = F (zE - A)^-1 E F^-1,

so B is never formed, and Lanczos on R^H R is Lanczos in the inner product of W. Nor is a product
with B needed: at a shift s far outside the spectrum, s R(s) - I is B / s to first order. That
gives the size of B from solves alone, so a matrix and a user's solver are treated alike.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import adjoint_times, generic_vector, norm, power_of_two
from ..._linalg.types import EPS, Array, Operator
from ..._system.system import System
from .factors import Solves, factor_weight, require_invertible
from .pencil import CallbackPencil, Pencil, SparsePencil

# A shift is far when norm(B) / s is in this range: small, and yet well above rounding.
FAR = (1e-3, 0.2)
# The search for it rises by this factor a step, and stays inside the range of doubles.
LEAP, SHIFT_RANGE = 128.0, (1e-300, 1e307)
SIZE_STEPS = 3  # of the power method: only the order of magnitude of norm(B) is needed
# In discrete time a far shift must also be well outside the unit circle.
FAR_IN_RADII = 16.0


class Scale(NamedTuple):
    """What solves at a far shift tell of B."""

    size: float  # an estimate of its norm
    far: float  # a shift well beyond that
    real: bool


class ShiftedSolves:
    """R(z) at one z at a time, so that one set of factors is held."""

    def __init__(self, system: System, n: int) -> None:
        """Refuses a singular E, and a weight that is not positive definite."""
        A, E, self.n, self.geometry = system.A, system.E, n, system.geometry
        if E is not None:
            require_invertible(E)
        self.pencil: Pencil = CallbackPencil(A, n, E) if callable(A) else SparsePencil(A, E)
        self.weight = None if system.W is None else factor_weight(system.W)
        self.factorizations = self.solves = 0
        self.z = complex(math.nan)
        self.has_entries = not callable(A)
        self._factors: Solves | None = None

    def move_to(self, z: complex) -> bool:
        """Whether zE - A could be factored."""
        if z != self.z:
            self.z, self._factors = complex(z), None
            self.factorizations += 1
            self._factors = self.pencil.factor(self.z)
        return self._factors is not None

    def solve(self, u: Array) -> Array:
        return self.image(self.right(self.state(u)))

    def adjoint(self, v: Array) -> Array:
        y = self.left(v)
        y = y if self.pencil.E is None else adjoint_times(self.pencil.E, y)
        return self.weight.inverse.adjoint(y) if self.weight else y

    def state(self, u: Array) -> Array:
        return self.weight.inverse.solve(u) if self.weight else u

    def image(self, x: Array) -> Array:
        return self.weight.F @ x if self.weight else x

    def right(self, x: Array) -> Array:
        return self.apply(0, x if self.pencil.E is None else self.pencil.E @ x)

    def left(self, v: Array) -> Array:
        return self.apply(1, adjoint_times(self.weight.F, v) if self.weight else v)

    def apply(self, which: int, b: Array) -> Array:
        self.solves += 1
        return self._factors[which](b) if self._factors else np.full(self.n, complex(math.nan))

    def calibrate(self) -> Scale | None:
        """None if E and W are so ill-conditioned that rounding leaves nothing of a solve."""
        least = FAR_IN_RADII * self.geometry.origin
        guess = self.pencil.scale if isinstance(self.pencil, SparsePencil) else 1.0
        middle, floor = math.sqrt(FAR[0] * FAR[1]), max(least, SHIFT_RANGE[0])
        s, has_risen, is_noise = max(guess / middle, floor), False, False
        while s < SHIFT_RANGE[1]:
            s = power_of_two(s)
            ratio = self._departure(s)
            if not ratio <= FAR[1]:
                # Once A is below the rounding in s E, only noise can keep s R(s) from I.
                is_noise |= ratio < math.inf and EPS * s > guess
                s, has_risen = s * LEAP, True
            elif ratio < FAR[0] and s > floor and not (has_risen and ratio > FAR[0] / LEAP):
                s = max(s * max(ratio / middle, LEAP**-2), floor)
            else:
                # Only B = 0 leaves no trace at the lowest shift, and any scale suits it.
                size, far = (ratio * s, s) if ratio > EPS or least else (middle, 1.0)
                image = self.solve(generic_vector(self.n).real + 0j)
                return Scale(size, far, real=not image.imag.any())
        if self.has_entries and is_noise:
            return None
        if self.has_entries:
            raise InputError("overflow", "z*E - A overflows: rescale A, E and weight")
        raise InputError(
            "badSolver",
            "the shifted solver does not solve (z*E - A) x = b: z * solve(E b) must be finite "
            "and tend to b as z grows. Check the sign, and pass the option E if there is one",
        )

    def _departure(self, s: float) -> float:
        """The norm of s R(s) - I, by the power method; NaN where the solves fail."""
        self.move_to(s)
        x, size = generic_vector(self.n), math.nan
        steps: tuple[Operator, ...] = (self.solve, self.adjoint) * SIZE_STEPS
        for solve in steps:
            x = s * solve(x) - x
            size = norm(x)
            if not EPS < size <= FAR[1]:
                break
            x /= size
        return size
