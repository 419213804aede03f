"""The resolvent of B = F E^-1 A F^-1 as an operator, with W = F^H F.

    R(z) = (zI - B)^-1 = F (zE - A)^-1 E F^-1,

so B is never formed, and Lanczos on R^H R is Lanczos in the inner product of W. Nor is a product
with B needed: at a shift s far outside the spectrum, s R(s) - I is B / s to first order. That
gives the size of B from solves alone, so a matrix and a user's solver are treated alike.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import generic_vector, norm, power_of_two
from ..._linalg.types import EPS, Array, Operator
from .factors import Solves, Weight, euclidean_norm
from .pencil import Pencil, SparsePencil

# A shift is far when norm(B) / s is in this range: small, and yet well above rounding.
FAR = (1e-3, 0.2)
# The search for it rises by this factor a step, and stays inside the range of doubles.
LEAP = 128.0
SHIFTS = (1e-300, 1e307)
SIZE_STEPS = 3
# Each step of iterative refinement gains as many digits as the first solve had.
MOST_REFINEMENTS = 8
# While the corrections shrink by this factor, all that would follow add up to less than the last.
CONTRACTION = 0.5
# A correction this small leaves nothing that a further one could change in the value.
REFINED = 1e-14
# Solves that are each other's adjoints to fewer digits than this are mistaken, or too rough.
ADJOINT_TOLERANCE = 1e-3
# The bound on a user's solve from norms alone is hopeless for badly scaled systems. Where it is
# above this, the error is measured: by a relative change of the shift, times a safety factor.
DOUBTFUL, JITTER, SPREAD = 1e-6, 16 * EPS, 4.0


@dataclass(frozen=True)
class Gain:
    """norm(R u) for a unit vector u, and its relative error: as it is left, and in one solve."""

    value: float
    error: float
    solve_error: float


class Resolvent:
    """R(z) at one z at a time, so that one set of factors is held."""

    def __init__(self, pencil: Pencil, weight: Weight | None) -> None:
        self.pencil, self.weight, self.n = pencil, weight, pencil.n
        self.factorizations = self.solves = 0
        self.z = complex(math.nan)
        self.size = self.far = 0.0  # an estimate of norm(B), and a shift well beyond that
        self.real = False
        self.has_entries = isinstance(pencil, SparsePencil)
        self._factors: Solves | None = None

    def move_to(self, z: complex) -> bool:
        """Whether zE - A could be factored."""
        if z != self.z:
            self.z, self._factors = complex(z), None
            self.factorizations += 1
            self._factors = self.pencil.factor(self.z)
        return self._factors is not None

    def solve(self, u: Array) -> Array:
        return self._image(self._right(self._state(u)))

    def adjoint(self, v: Array) -> Array:
        y = self._left(v)
        y = y if self.pencil.E is None else _adjoint_product(self.pencil.E, y)
        return self.weight.inverse.adjoint(y) if self.weight else y

    def _state(self, u: Array) -> Array:
        return self.weight.inverse.solve(u) if self.weight else u

    def _image(self, x: Array) -> Array:
        return self.weight.F @ x if self.weight else x

    def _right(self, x: Array) -> Array:
        return self._apply(0, x if self.pencil.E is None else self.pencil.E @ x)

    def _left(self, v: Array) -> Array:
        return self._apply(1, _adjoint_product(self.weight.F, v) if self.weight else v)

    def _apply(self, which: int, b: Array) -> Array:
        self.solves += 1
        return self._factors[which](b) if self._factors else np.full(self.n, complex(math.nan))

    def sensitivity(self, y: Array, x: Array) -> float:
        """How far rounding in the data can move y^H R x, to first order."""
        if isinstance(self.pencil, SparsePencil):
            return self.pencil.perturbation(self.z, self._left(y), self._right(self._state(x)))
        return EPS * (self.size + abs(self.z)) * norm(self.solve(x)) * norm(self.adjoint(y))

    def gain(self, u: Array) -> Gain:
        """norm(R u), which is at most norm(R) for any unit u, as exactly as it can be had.

        It may move the shift.
        """
        if not isinstance(self.pencil, SparsePencil):
            return self._gain_by_adjoint(u)
        return self._gain_by_refinement(self.pencil, u)

    def _gain_by_refinement(self, pencil: SparsePencil, u: Array) -> Gain:
        """Each residual follows from the last, so the rounding in adding up x never enters one.

        The refinement thus solves a system whose right-hand side is off by the residuals' own
        errors. No correction shows their effect, so one solve with the adjoint does.
        """
        start = self._state(u)
        x = self._right(start)
        image = self._image(x)
        size = norm(image)
        if not 0 < size < math.inf:
            return Gain(size, math.inf, math.inf)
        left = abs(self._left(image / size))
        residual, rounding = pencil.residual(self.z, x, start)
        steps, total = [1.0], np.zeros_like(x)
        while True:
            correction = self._apply(0, residual)
            total += correction
            steps.append(norm(self._image(correction)) / size)
            if not steps[-1] <= CONTRACTION * steps[-2]:
                return Gain(size, math.inf, steps[1])
            noise = float(left @ rounding) / size
            if steps[-1] <= max(REFINED, noise) or len(steps) > MOST_REFINEMENTS:
                break
            change, more = pencil.residual(self.z, correction, np.zeros_like(x))
            residual, rounding = residual + change, rounding + more
        length = self.weight.norm if self.weight else euclidean_norm
        (top, top_error), (bottom, bottom_error) = length(x + total), length(start)
        error = (steps[-1] + noise) * (size / top) + top_error + bottom_error
        return Gain(top / bottom, error, steps[1])

    def _gain_by_adjoint(self, u: Array) -> Gain:
        """With no entries to form a residual from, the solves can only check each other."""
        size, v, _, error = self.power_step(u)
        if EPS * (self.size + abs(self.z)) * size > DOUBTFUL:
            error += self._jitter(u, size * v)
        return Gain(size, error + 4 * EPS, error)

    def power_step(self, u: Array) -> tuple[float, Array, Array, float]:
        """norm(R u), the directions v of R u and of R^H v, and how far the two solves disagree."""
        v = self.solve(u)
        size = norm(v)
        v /= size
        w = self.adjoint(v)
        largest = norm(w)
        error = float(abs(np.vdot(w, u) / size - 1))
        rounding = self.n * EPS * (self.size + abs(self.z)) * largest
        if not self.has_entries and error > ADJOINT_TOLERANCE + rounding:
            raise InputError(
                "badSolver",
                f"solve and solve_adjoint disagree by {error:.1g} at z = {self.z:.6g}: "
                "solve_adjoint must solve with the conjugate transpose of z*E - A, and both "
                "must be accurate",
            )
        return size, v, w / largest, error

    def _jitter(self, u: Array, v: Array) -> float:
        """The error in v = R u, measured by a solve at a shift just far enough to round anew."""
        z = self.z
        h = (z + JITTER * (self.size + abs(z))) - z
        expected = v - self.solve(h * v)
        self.move_to(z + h)
        return SPREAD * norm(self.solve(u) - expected) / norm(v)

    def calibrate(self, least: float) -> bool:
        """Find `size`, a `far` shift of at least `least`, and whether B is real.

        False if E and W are so ill-conditioned that rounding leaves nothing of a solve.
        """
        guess = self.pencil.scale if isinstance(self.pencil, SparsePencil) else 1.0
        middle, floor = math.sqrt(FAR[0] * FAR[1]), max(least, SHIFTS[0])
        s, has_risen, is_noise = max(guess / middle, floor), False, False
        while s < SHIFTS[1]:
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
                self.size, self.far = (ratio * s, s) if ratio > EPS or least else (middle, 1.0)
                self.real = not self.solve(generic_vector(self.n).real + 0j).imag.any()
                return True
        if self.has_entries and is_noise:
            return False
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


def _adjoint_product(M: Any, x: Array) -> Array:
    return np.asarray(M.T @ x.conj()).conj()
