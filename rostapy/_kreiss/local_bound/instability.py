"""Evidence of an eigenvalue in the unstable region.

A huge resolvent norm is none, and nor is a tiny residual: a stable matrix that is far from normal
has both. What it lacks is a pole. Two-sided Rayleigh quotient iteration is Newton's method for a
pole of y^H R(z) x. With all n poles at least t away, its steps stay longer than about t / n, while
at an eigenvalue they fall to the level of rounding. So an eigenvalue is accepted when the step is
far below t / n, and when rounding in the entries of A cannot have carried it over the boundary.
"""

from __future__ import annotations

import math

import numpy as np

from ..._linalg.basics import generic_vector, normalized
from ..._linalg.types import EPS, ULPS, Array
from ..._resolvent.sparse.accuracy import CheckedSolves
from ..._resolvent.sparse.pencil import SparsePencil
from ..._search.run import Run
from ..._system.geometry import Geometry

# A defective eigenvalue is approached only linearly, hence so many shifts.
MOST_SHIFTS = 60
INVERSE_STEPS = 4  # at each shift, as a solve costs far less than a factorization
# The iteration is given up once this many steps have failed to shrink by this factor.
MOST_STALLS, SHRINKING = 2, 0.8
# How far below t / n the last step must be.
LAST_STEP = 1e-3
# A shift that makes the matrix exactly singular is moved by this fraction of t.
NUDGE = 1e-7


class Unstable(Exception):
    """An eigenvalue was found in the unstable region."""

    def __init__(self, eigenvalue: complex) -> None:
        super().__init__(eigenvalue)
        self.eigenvalue = eigenvalue


def check_exposed(pencil: SparsePencil, geometry: Geometry) -> None:
    """Raise `Unstable` for an eigenvalue that can be read off the diagonal."""
    with np.errstate(all="ignore"):  # an algebraic equation has an infinite one
        values = pencil.exposed_eigenvalues()
    values = values[np.isfinite(values)]
    excess = geometry.coordinates(values)[0] - ULPS * EPS * abs(values)
    if (excess > 0).any():
        raise Unstable(complex(values[excess.argmax()]))


def chase(checked: CheckedSolves, z: complex, run: Run) -> None:
    """Raise `Unstable` if the iteration from z converges to an unstable eigenvalue."""
    operator, geometry = checked.operator, checked.operator.geometry
    x = y = generic_vector(operator.n)
    shortest, stalls = math.inf, 0
    for _ in range(MOST_SHIFTS):
        run.check_time()
        found = iterate(checked, z, x, y)
        if found is None:
            z += NUDGE * geometry.locate(z)[0]
            found = iterate(checked, z, x, y)
        if found is None:
            return
        x, y, step, rounding, residual = found
        z -= step
        t = geometry.locate(z)[0]
        if not t > 0:
            return
        has_converged = abs(step) <= max(LAST_STEP * t / operator.n, ULPS * rounding)
        if has_converged and t > ULPS * (rounding + residual):
            raise Unstable(z)
        stalls += not abs(step) < SHRINKING * shortest
        shortest = min(shortest, abs(step))
        if stalls == MOST_STALLS:
            return


def iterate(
    checked: CheckedSolves, z: complex, x: Array, y: Array
) -> tuple[Array, Array, complex, float, float] | None:
    """Better vectors, z less their eigenvalue, and its errors from rounding and from residual."""
    operator = checked.operator
    if not operator.move_to(z):
        return None
    for _ in range(INVERSE_STEPS):
        x = normalized(operator.solve(x))
    for _ in range(INVERSE_STEPS):
        y = normalized(operator.adjoint(y))
    image = operator.solve(x)
    overlap, quotient = complex(np.vdot(y, x)), complex(np.vdot(y, image))
    if not (overlap and 0 < abs(quotient) < math.inf):
        return None
    step = overlap / quotient
    condition = abs(step) / abs(overlap)
    rounding = condition * checked.sensitivity(y, step * x) + EPS * abs(z)
    return x, y, step, rounding, condition * float(abs(y) @ abs(step * image - x))
