"""The Kreiss objective of a large system, and the best lower bound that its points have given.

For any unit vector u, t norm(R(z) u) is at most K. So a Lanczos iteration that is cut short
costs sharpness and never truth, and only the rounding in one solve has to be allowed for. Beside
an eigenvalue on the boundary the rounding in A itself counts too: it can put the eigenvalue a
little outside, and lift the values near it above the K of the matrix that was meant.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._linalg.basics import generic_vector, norm
from ..._linalg.lanczos import Triplet, curvature_from_solves, smallest_triplet
from ..._linalg.types import EPS, Array
from ..._resolvent.dense import Singular, exactly_singular
from ..._resolvent.sparse.solves import Resolvent
from ..._search.objective import Counts
from ..._system.geometry import Geometry
from ..problem import KreissProblem

# Lanczos takes a start that lies in a cluster for converged. These power steps first bring out a
# singular value that stands above the cluster.
POWER_STEPS = 2
# Clustered singular values make full accuracy endless. It is approached by this factor a stage,
# and no stage is begun after this many solves.
STAGE = 30.0
MOST_SOLVES = 120
FINEST = 1e-14
# An eigenvalue whose depth is below this fraction of t is, seen from there, on the boundary.
SHALLOW = 0.01
# Nearer to the boundary than this, relative to the norm, a probe may be lost in rounding.
CLOSE = 1e-10
# An eigenvalue counts as unstable only if it lies farther outside than a change of this many
# units in the last place of each entry could move it.
UNSTABLE_ULPS = 8.0
# The user's rounding in building A is taken to be this many units in the last place, and
# as many more as an eigenvalue is seen to lie outside, up to where that counts as instability.
DATA_ULPS, MOST_ULPS = 2.0, 4 * UNSTABLE_ULPS
# Errors are estimated to first order, which says nothing once they are comparable to the value.
FIRST_ORDER = 0.5
# At any high peak, one step of inverse iteration points to the boundary. Later steps do so only
# if there is a mode.
MODE_STEPS = 3
# In discrete time a far shift must also be well outside the unit circle.
FAR_IN_RADII = 16.0


@dataclass(frozen=True)
class Witness:
    """A value that K is sure to reach, and where."""

    value: float = 1.0
    z: complex = complex(math.inf)


class SparseKreissProblem(KreissProblem):
    """The coordinates and the local model of `KreissProblem`, with solves in place of a matrix.

    `before` is called ahead of each point. `after` is called with z and its `pole`.
    """

    def __init__(
        self,
        operator: Resolvent,
        geometry: Geometry,
        counts: Counts,
        before: Callable[[], None],
        after: Callable[[complex, complex], None],
    ) -> None:
        self.operator, self.geometry, self.counts = operator, geometry, counts
        self._before, self._after = before, after
        self.boundary = None
        self.best = Witness()
        self._attained = 0.0  # by the solves at the last point; Lanczos need not do better
        self.failure: complex | None = None  # a point at which the solves broke down

    def calibrate(self) -> bool:
        """Learn the size of the system, and whether it is real; False if the solves are noise."""
        is_usable = self.operator.calibrate(FAR_IN_RADII * self.geometry.origin)
        self.real, self.size = self.operator.real, self.operator.size + self.geometry.origin
        return is_usable

    def probe(self, z: complex, accuracy: float) -> tuple[Triplet, float]:
        """A rough triplet, rougher still far below the best value, and the error in its sigma."""
        self.counts.singular_values += 1
        t = self._distance(z)
        found = self._rough(z, None, accuracy, t / self.best.value)
        noise = 0.0
        if found.sigma and (t > self.best.value * found.sigma or t < CLOSE * self.size):
            found, noise = self._sharpen(z, found)
        self._report(z, found)
        return found, noise

    def singular(self, z: complex, accuracy: float, guess: Array | None) -> Singular:
        operator = self.operator
        if guess is not None and accuracy <= EPS:  # a last look must not miss another branch
            guess = guess + generic_vector(operator.n)
        limit = operator.solves + MOST_SOLVES
        found = self._rough(z, guess, 1 / STAGE**2, 0.0)
        goal = max(accuracy, FINEST, 0.0 if guess is None else self._attained)
        while found.sigma and found.error > goal and operator.solves < limit:
            found = smallest_triplet(operator.solve, operator.adjoint, found.u, found.error / STAGE)
        result = exactly_singular(operator.n)
        if found.sigma:
            curvature = curvature_from_solves(operator.solve, operator.adjoint, found)
            found, noise = self._sharpen(z, found)
            slope = complex(np.vdot(found.u, found.v))
            result = Singular(found.sigma, slope, *curvature, noise + found.error, found.u, found.v)
        self._report(z, found)
        return result

    def _distance(self, z: complex) -> float:
        t = self.geometry.locate(z)[0]
        return t + self.geometry.drift(t, z)

    def _rough(self, z: complex, guess: Array | None, accuracy: float, floor: float) -> Triplet:
        self._before()
        operator = self.operator
        operator.move_to(z)
        u = generic_vector(operator.n) if guess is None else guess
        for _ in range(POWER_STEPS):
            u = operator.power_step(u)[2]
            if not norm(u) > 0:
                return Triplet(0.0, u, u)
        return smallest_triplet(operator.solve, operator.adjoint, u, accuracy, floor)

    def _sharpen(self, z: complex, found: Triplet) -> tuple[Triplet, float]:
        """Sharpen sigma, keep the bound that it proves, and say how noisy the objective is."""
        operator, t = self.operator, self._distance(z)
        inherited = self._inherited(z, found)
        gain = operator.gain(found.u)
        if not (0 < gain.value < math.inf and gain.error < FIRST_ORDER):
            return found, 1.0
        self._attained = gain.error
        error = gain.error + inherited
        value = t * gain.value / (1 + error)
        if self.best.value < value < math.inf and error < FIRST_ORDER:
            self.best = Witness(value, z)
        noise = error + gain.solve_error**2
        if not operator.has_entries and t > 0:
            noise += EPS * self.size / t  # the rounding of z in zE - A, which no solve reveals
        return replace(found, sigma=1 / gain.value), noise

    def _inherited(self, z: complex, found: Triplet) -> float:
        """The relative error from rounding in A, unless v belongs to a plainly stable mode."""
        operator, reach = self.operator, SHALLOW * self._distance(z)
        eigenvalue, doubt = self._mode(z, found.v)
        outside = self.geometry.locate(eigenvalue)[0]
        if outside < -reach:
            return 0.0
        # Without the entries the error bound is too coarse to be charged on a mere suspicion.
        if not operator.has_entries and (doubt > reach or outside < -doubt):
            return 0.0
        one_ulp = operator.sensitivity(found.v, found.sigma * found.u)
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

    def _report(self, z: complex, found: Triplet) -> None:
        if not found.sigma and self._distance(z) > CLOSE * self.size:
            self.failure = z
        self._after(z, pole(z, found))


def pole(z: complex, found: Triplet) -> complex:
    """Where sigma, continued linearly from z, vanishes: an estimate of an eigenvalue."""
    return z - found.sigma / (complex(np.vdot(found.u, found.v)) or EPS)
