"""How far out a maximizer can lie, with inputs and outputs or in another norm than the 2-norm.

With w = 1 / z, z F(z) = P + w S + w^2 C A^2 (I - w A)^-1 B, where P = C B and S = C A B. So f tends
to norm(P) at infinity, which may be the supremum. The bounds here are convex in r = |w|, so one
radius decides for all larger |z|.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._linalg.types import EPS, Array
from ..._resolvent.measure import Measure
from ..._system.geometry import Geometry
from ..._system.standard_form import StandardForm

# The corners of a polygon around a circle of w. It overstates the first-order term by 0.5%.
CORNERS = 32


@dataclass(frozen=True)
class Expansion:
    """P and S, with bounds on their errors. The rest is at most bend r^2 / (1 - r size)."""

    P: Array
    P_error: float
    S: Array
    S_error: float
    size: float
    bend: float
    measure: Measure

    @staticmethod
    def of(form: StandardForm, measure: Measure) -> Expansion:
        A, one, C = form.A, np.eye(len(form.A)), measure.ports.C
        errors = np.zeros(A.shape) if form.uncertainty is None else form.uncertainty
        size = float(np.linalg.norm(A, 2) + np.linalg.norm(errors)) * (1 + 1e-12)
        square = size * size
        if form.uncertainty is None and not measure.ports.C_errors.any():
            rounding = len(A) * EPS * np.linalg.norm(abs(C) @ abs(A) @ abs(A))
            rows = np.linalg.norm(C @ A @ A, 2) + rounding
            square = min(square, float(rows / (np.linalg.norm(C, 2) or 1.0)) * (1 + 1e-12))
        terms = *measure.product(one, one), *measure.product(A, one, errors)
        return Expansion(*terms, size, measure.gain * square, measure)

    def radius(self, geometry: Geometry, goal: float) -> float:
        """One beyond which f is at most `goal`; inf if rounding hides it."""
        start, slope = (
            self.measure.size(self.P) + self.P_error,
            self.measure.size(self.S) + self.S_error,
        )
        r = min(
            1 / (2 * self.size) if self.size else 0.5, 0.5 if geometry.is_discrete else math.inf
        )
        while start < goal and r > 1e-290:
            if self._highest(geometry, r, start, slope, goal) < goal:
                return 1 / r
            r /= 4
        return math.inf

    def _highest(
        self, geometry: Geometry, r: float, start: float, slope: float, goal: float
    ) -> float:
        """A bound on f beyond the radius 1 / r. `start` and `slope` bound the norms of P and S."""
        P, S, size = self.P, self.S, self.measure.size
        rest = self.P_error + 2 * r * self.S_error + 4 * EPS * start
        rest += self.bend * r * r / (1 - r * self.size)
        if (plain := start + r * slope + rest) < goal:
            return plain
        if not geometry.is_discrete:
            # At the angle a from the real axis, f has the factor cos(a) against r |a| norm(S).
            return max(size(P + r * S), goal / 2) + r * slope * (r * slope / goal) + rest
        # f has the factor 1 - r, and the rest of the bound lies below its chord.
        rise = slope + rest / r
        if rise > start:
            turns = np.exp(2j * math.pi * np.arange(CORNERS) / CORNERS) / math.cos(
                math.pi / CORNERS
            )
            rise = (max(size(P + r * turn * S) for turn in turns) + rest - start) / r
        worst = min(max((rise - start) / (2 * rise), 0.0), r) if rise > 0 else 0.0
        return (1 - worst) * (start + worst * rise)
