"""The forcing and the response of a large system, in the user's coordinates."""

from __future__ import annotations

import numpy as np

from ..._linalg.basics import generic_vector, norm, normalized
from ..._linalg.types import EPS, Array
from ..._resolvent.sparse.solves import ShiftedSolves

Directions = tuple[Array, Array]


def for_user(operator: ShiftedSolves, u: Array, v: Array, *, real: bool) -> Directions | None:
    """Consistent states of unit norm, turned so that the largest entry of the forcing is positive.

    R u is a positive multiple of v. They are made `real` on request, and None if they overflow.
    """
    states = operator.consistent(np.column_stack([u, v]))
    largest = states[abs(states[:, 0]).argmax(), 0]
    states = states * (abs(largest) / largest)
    forcing, response = (x / norm(operator.image(x)) for x in (states.real if real else states).T)
    return (forcing, response) if np.isfinite([forcing, response]).all() else None


def at_infinity(operator: ShiftedSolves) -> Directions | None:
    """There R is a multiple of the identity, so any consistent state will do."""
    u = operator.project(operator.image(generic_vector(operator.pencil.n).real + 0j))
    return for_user(operator, u, u, real=False)


def at_eigenvalue(operator: ShiftedSolves, z: complex, *, real: bool) -> Directions | None:
    """The left and the right eigenvector, by inverse iteration from just beside it."""
    operator.move_to(z + EPS**0.5 * operator.geometry.locate(z)[0] + 4 * EPS * abs(z))
    u = v = generic_vector(operator.n)
    for _ in range(2):
        u, v = normalized(operator.adjoint(u)), normalized(operator.solve(v))
    return for_user(operator, u, v * np.exp(1j * np.angle(np.vdot(v, u))), real=real)
