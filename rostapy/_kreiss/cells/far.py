"""How far out a maximizer can lie, with inputs and outputs or in another norm than the 2-norm.

With w = 1 / z, z F(z) = P + w S + w^2 C A^2 (I - w A)^-1 B, where P = C B and S = C A B. So f tends
to norm(P) at infinity, which may be the supremum. The bounds here are convex in r = |w|, so one
radius decides for all larger |z|.
"""

from __future__ import annotations

import math

import numpy as np

from ..._linalg.types import EPS, Array
from ..._resolvent.measure import Measure
from ..._system.standard_form import StandardForm

# The corners of a polygon around a circle of w. It overstates the first-order term by 0.5%.
CORNERS = 32


def far_radius(form: StandardForm, measure: Measure, goal: float) -> float:
    """A radius beyond which f is at most `goal`; inf if rounding hides it."""
    A, one, C = form.A, np.eye(len(form.A)), measure.ports.C
    (P, P_error), (S, S_error) = measure.product(one, one), measure.product(A, one, _errors(form))
    size = float(np.linalg.norm(A, 2) + np.linalg.norm(_errors(form))) * (1 + 1e-12)
    bend = measure.gain * size * size
    if form.uncertainty is None and not measure.ports.C_errors.any():
        rows = np.linalg.norm(C @ A @ A, 2) + len(A) * EPS * np.linalg.norm(
            abs(C) @ abs(A) @ abs(A)
        )
        bend = min(bend, measure.gain * float(rows / (np.linalg.norm(C, 2) or 1.0)) * (1 + 1e-12))
    start, slope = measure.size(P) + P_error, measure.size(S) + S_error
    turns = np.exp(2j * math.pi * np.arange(CORNERS) / CORNERS) / math.cos(math.pi / CORNERS)
    turns = turns[: CORNERS // 2 + 1] if form.real else turns

    def clears(r: float) -> bool:
        rest = P_error + 2 * r * S_error + 4 * EPS * start + bend * r * r / (1 - r * size)
        if start + r * slope + rest < goal:
            return True
        if not form.geometry.is_discrete:
            # At the angle a from the real axis, f has the factor cos(a) against r |a| norm(S).
            top = max(measure.size(P + r * S), goal / 2)
            return top + (r * slope) ** 2 / goal + rest < goal
        # f has the factor 1 - r, and the rest of the bound lies below its chord.
        rise = slope + rest / r
        if rise > start:
            rise = (max(measure.size(P + r * turn * S) for turn in turns) + rest - start) / r
        worst = min(max((rise - start) / (2 * rise), 0.0), r) if rise > 0 else 0.0
        return (1 - worst) * (start + worst * rise) < goal

    r = min(1 / (2 * size) if size else 0.5, 0.5 if form.geometry.is_discrete else math.inf)
    while start < goal and r > 1e-290:
        if clears(r):
            return 1 / r
        r /= 4
    return math.inf


def _errors(form: StandardForm) -> Array:
    return np.zeros(form.A.shape) if form.uncertainty is None else form.uncertainty
