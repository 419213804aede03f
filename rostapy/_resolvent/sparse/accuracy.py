"""How accurate the solves are: by iterative refinement, or without entries by their adjoints."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import norm
from ..._linalg.types import EPS, Array
from .pencil import SparsePencil
from .solves import Scale, ShiftedSolves
from .weight import euclidean_norm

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


@dataclass(frozen=True)
class CheckedSolves:
    """Each method works at the operator's present shift."""

    operator: ShiftedSolves
    scale: Scale

    @property
    def _rounding(self) -> float:
        """The rounding in zI - B, as a norm."""
        return EPS * (self.scale.size + abs(self.operator.z))

    def sensitivity(self, y: Array, x: Array) -> float:
        """How far rounding in the data can move y^H R x, to first order."""
        operator = self.operator
        if isinstance(operator.pencil, SparsePencil):
            left, right = operator.left(y), operator.right(operator.state(x))
            return operator.pencil.perturbation(operator.z, left, right)
        return self._rounding * norm(operator.solve(x)) * norm(operator.adjoint(y))

    def gain(self, u: Array) -> Gain:
        """norm(R u), which is at most norm(R) for any unit u, as exactly as it can be had.

        It may move the shift.
        """
        if not isinstance(self.operator.pencil, SparsePencil):
            return self._gain_by_adjoint(u)
        return self._gain_by_refinement(self.operator.pencil, u)

    def _gain_by_refinement(self, pencil: SparsePencil, u: Array) -> Gain:
        """Each residual follows from the last, so the rounding in adding up x never enters one.

        The refinement thus solves a system whose right-hand side is off by the residuals' own
        errors. No correction shows their effect, so one solve with the adjoint does.
        """
        start = self.operator.state(u)
        x = self.operator.right(start)
        image = self.operator.image(x)
        size = norm(image)
        if not 0 < size < math.inf:
            return Gain(size, math.inf, math.inf)
        left = abs(self.operator.left(image / size))
        residual, rounding = pencil.residual(self.operator.z, x, start)
        steps, total = [1.0], np.zeros_like(x)
        while True:
            correction = self.operator.apply(0, residual)
            total += correction
            steps.append(norm(self.operator.image(correction)) / size)
            if not steps[-1] <= CONTRACTION * steps[-2]:
                return Gain(size, math.inf, steps[1])
            noise = float(left @ rounding) / size
            if steps[-1] <= max(REFINED, noise) or len(steps) > MOST_REFINEMENTS:
                break
            change, more = pencil.residual(self.operator.z, correction, np.zeros_like(x))
            residual, rounding = residual + change, rounding + more
        length = self.operator.weight.norm if self.operator.weight else euclidean_norm
        doubt = 0.0
        if self.operator.equations:  # x is the response to the consistent state behind `start`
            start, slip = self.operator.equations.completed(start)
            doubt = norm(self.operator.image(slip)) / CONTRACTION
        (top, top_error), (bottom, bottom_error) = length(x + total), length(start)
        error = (steps[-1] + noise) * (size / top) + top_error + bottom_error + doubt / bottom
        return Gain(top / bottom, error, steps[1])

    def _gain_by_adjoint(self, u: Array) -> Gain:
        """With no entries to form a residual from, the solves can only check each other."""
        size, v, _, error = self.power_step(u)
        if self._rounding * size > DOUBTFUL:
            error += self._jitter(u, size * v)
        return Gain(size, error + 4 * EPS, error)

    def power_step(self, u: Array) -> tuple[float, Array, Array, float]:
        """norm(R u), the directions v of R u and of R^H v, and how far the two solves disagree."""
        v = self.operator.solve(u)
        size = norm(v)
        v /= size
        w = self.operator.adjoint(v)
        largest = norm(w)
        error = float(abs(np.vdot(w, u) / size - 1))
        rounding = self.operator.n * self._rounding * largest
        if not self.operator.has_entries and error > ADJOINT_TOLERANCE + rounding:
            raise InputError(
                "badSolver",
                f"solve and solve_adjoint disagree by {error:.1g} at z = {self.operator.z:.6g}: "
                "solve_adjoint must solve with the conjugate transpose of z*E - A, and both "
                "must be accurate",
            )
        return size, v, w / largest, error

    def _jitter(self, u: Array, v: Array) -> float:
        """The error in v = R u, measured by a solve at a shift just far enough to round anew."""
        z = self.operator.z
        h = (z + JITTER * (self.scale.size + abs(z))) - z
        expected = v - self.operator.solve(h * v)
        self.operator.move_to(z + h)
        return SPREAD * norm(self.operator.solve(u) - expected) / norm(v)
