"""The resolvent of a large system, from solves alone.

For any unit vector u, norm(R u) is at most norm(R). So a Lanczos iteration that is cut short gives
a lower bound that is true, if not sharp, and only the rounding in one solve has to be allowed for.
Beside an eigenvalue on the boundary the rounding in A itself counts too: it can put the eigenvalue
a little outside, and lift the values near it above those of the matrix that was meant.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._linalg.basics import generic_vector, norm
from ..._linalg.lanczos import Triplet, curvature_from_solves, smallest_triplet
from ..._linalg.types import EPS, ULPS, Array
from ..protocol import Resolvent, Singular, exactly_singular
from .accuracy import REFINED, CheckedSolves

# If the start vector lies in a cluster of singular values, Lanczos can stop before it finds the
# largest. These power steps first bring out a singular value that stands above the cluster.
# Empirical.
POWER_STEPS = 2
# Clustered singular values make full accuracy endless. It is approached by this factor a stage, and
# no stage is begun after this many solves. Empirical.
STAGE, MOST_SOLVES = 30.0, 120
# An eigenvalue whose depth is below this fraction of t is, seen from there, on the boundary.
SHALLOW = 0.01
# The user's rounding in building A is taken to be this many units in the last place, and
# as many more as an eigenvalue is seen to lie outside, up to where that counts as instability.
DATA_ULPS, MOST_ULPS = 2.0, 4 * ULPS
# Errors are estimated to first order, which says nothing once they are comparable to the value.
FIRST_ORDER = 0.5
# At any high peak, one step of inverse iteration points to the boundary. Later steps do so only
# if there is a mode.
MODE_STEPS = 3


class SparseResolvent(Resolvent):
    """One factorization a point."""

    finds_least = False

    def __init__(self, checked: CheckedSolves) -> None:
        self.checked, self.operator = checked, checked.operator
        self.geometry = self.operator.geometry
        self.size = checked.scale.size + self.geometry.origin
        self._attained = 0.0  # by the solves at the last point; Lanczos need not do better

    def singular(self, z: complex, accuracy: float, guess: Array | None = None) -> Singular:
        operator = self.operator
        if guess is not None and accuracy <= EPS:  # a last look must not miss another branch
            guess = guess + generic_vector(operator.n)
        limit = operator.solves + MOST_SOLVES
        found = self.rough(z, guess, 1 / STAGE**2, 0.0)
        goal = max(accuracy, REFINED, 0.0 if guess is None else self._attained)
        while found.sigma and found.error > goal and operator.solves < limit:
            found = smallest_triplet(operator.solve, operator.adjoint, found.u, found.error / STAGE)
        if found.sigma:
            curvature = curvature_from_solves(operator.solve, operator.adjoint, found)
            found, noise, reached = self.sharpen(z, found)
            slope = complex(np.vdot(found.u, found.v))
            noise += found.error
            return Singular(found.sigma, slope, *curvature, noise, found.u, found.v, reached)
        return exactly_singular(operator.n)

    def distance(self, z: complex) -> float:
        t = self.geometry.locate(z)[0]
        return t + self.geometry.drift(t, z)

    def rough(self, z: complex, guess: Array | None, accuracy: float, floor: float) -> Triplet:
        operator = self.operator
        operator.move_to(z)
        u = generic_vector(operator.n) if guess is None else guess
        for _ in range(POWER_STEPS):
            u = self.checked.power_step(u)[2]
            if not norm(u) > 0:
                return Triplet(0.0, u, u)
        return smallest_triplet(operator.solve, operator.adjoint, u, accuracy, floor)

    def sharpen(self, z: complex, found: Triplet) -> tuple[Triplet, float, float]:
        """A sharper triplet, the noise in its sigma, and a value that norm(R) is sure to reach."""
        operator, t = self.operator, self.distance(z)
        inherited = self._inherited(z, found)
        gain = self.checked.gain(found.u)
        if not (0 < gain.value < math.inf and gain.error < FIRST_ORDER):
            return found, 1.0, 0.0
        self._attained = gain.error
        error = gain.error + inherited
        reached = gain.value / (1 + error) if error < FIRST_ORDER else 0.0
        noise = error + gain.solve_error**2
        if not operator.has_entries and t > 0:
            noise += EPS * self.size / t  # the rounding of z in zE - A, which no solve reveals
        return replace(found, sigma=1 / gain.value), noise, reached

    def _inherited(self, z: complex, found: Triplet) -> float:
        """The relative error from rounding in A, unless v belongs to a plainly stable mode."""
        operator, reach = self.operator, SHALLOW * self.distance(z)
        eigenvalue, doubt = self._mode(z, found.v)
        outside = self.geometry.locate(eigenvalue)[0]
        if outside < -reach:
            return 0.0
        # Without the entries the error bound is too coarse to be charged on a mere suspicion.
        if not operator.has_entries and (doubt > reach or outside < -doubt):
            return 0.0
        one_ulp = self.checked.sensitivity(found.v, found.sigma * found.u)
        seen = max(outside, 0.0) / (abs(z - eigenvalue) or EPS * abs(z))
        return DATA_ULPS * one_ulp + min(seen, MOST_ULPS * one_ulp)

    def _mode(self, z: complex, x: Array) -> tuple[complex, float]:
        """The eigenvalue to which inverse iteration leads from x, and its last change."""
        estimates = []
        for _ in range(MODE_STEPS):
            image = self.operator.solve(x)
            estimates.append(z - 1 / (complex(np.vdot(x, image)) or math.inf))
            x = image / norm(image)
        return estimates[-1], abs(estimates[-1] - estimates[-2]) + EPS * abs(z)
