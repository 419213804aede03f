"""The smallest singular value of M, and its derivatives in a shift, from solves with M alone.

Throughout, M v = sigma u. Adding h I to M changes sigma, to second order, by

    Re(slope h) + (bend |h|^2 + Re(twist h^2)) / (2 sigma).

This is the paper's second-derivative theorem for [0 M; M^H 0], with one factor conjugated. With
a_k = u^H v_k, b_k = u_k^H v and r_k = sigma / sigma_k over the other singular triplets,

    slope = u^H v,
    bend  = |slope|^2 / 2 - sum (|a_k|^2 + |b_k|^2) r_k^2 / (1 - r_k^2),
    twist = -slope^2 / 2 - 2 sum a_k b_k r_k / (1 - r_k^2).

`curvature_from_svd` takes the sums as they stand; `curvature_from_solves` as linear systems.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .basics import across, adjoint_times, norm
from .types import Array, Operator

Curvature = tuple[float, complex]  # bend and twist

# Up to this order a full SVD is cheaper than the Python overhead of a Lanczos iteration. Empirical.
LARGEST_DENSE = 24
# A singular value this close to the smallest is a copy of it, and does not bend it.
LEAST_GAP = 1e-10
# The Krylov basis is kept and reorthogonalized, so it is restarted at this size.
LARGEST_BASIS = 120
MOST_RESTARTS = 8  # a cap for clusters; the error that is left is reported
# Early Ritz values overstate the gap to the next singular value; this factor allows for that.
# Empirical.
GAP_SAFETY = 100.0
# From a generic start, this many steps magnify a singular value of R that is sqrt(2) times all
# that was seen more than a thousandfold, so it cannot stay hidden.
SCREEN_STEPS = 6
# Curvature only steers Newton's method and the planning of lines: three digits are plenty.
# Empirical.
CURVATURE_ACCURACY, CURVATURE_STEPS = 1e-3, 25


@dataclass(frozen=True)
class Triplet:
    """M v = sigma u, with an estimate of the relative error that the iteration left."""

    sigma: float
    u: Array
    v: Array
    error: float = 0.0


def smallest_triplet(
    solve: Operator, solve_adjoint: Operator, start: Array, accuracy: float, floor: float = 0.0
) -> Triplet:
    """Lanczos on R^H R, R = M^-1, from a guess at u. The sigma found is never too small.

    Given a `floor`, it stops as soon as sigma is plainly above it. The error is estimated from the
    gap between Ritz values, which can overlook a singular value close to the one found. Where sigma
    has to be bounded from below, use `lanczos_bound`.
    """
    for _ in range(MOST_RESTARTS):
        u, error = _lanczos(solve, solve_adjoint, start, accuracy, floor)
        if error is None or error <= accuracy:
            break
        start = u
    return triplet_of(solve, u, error or 0.0)


def triplet_of(solve: Operator, u: Array, error: float) -> Triplet:
    """The triplet of a left singular vector; its sigma is 0 if the solve overflows."""
    v = solve(u)
    size = norm(v)
    if not 0 < size < math.inf:
        return Triplet(0.0, u, u)
    return Triplet(1 / size, u, v / size, error)


def extend_basis(known: Array, w: Array) -> tuple[float, float]:
    """Make w, the image of the last row, orthogonal to all rows in place; return alpha and beta."""
    overlap = adjoint_times(known.T, w)
    w -= overlap @ known
    w -= adjoint_times(known.T, w) @ known
    return overlap[-1].real, norm(w)


def _lanczos(
    solve: Operator, solve_adjoint: Operator, start: Array, accuracy: float, floor: float
) -> tuple[Array, float | None]:
    """A Ritz vector and its error; None for the error where going on is pointless."""
    steps = min(len(start), LARGEST_BASIS)
    basis = np.empty((steps, len(start)), complex)
    alpha, beta = np.empty(steps), np.empty(steps)
    basis[0] = start / norm(start)
    scale = 0.0
    for k in range(steps):
        image = solve(basis[k])
        scale = scale or norm(image)  # keeps R^H R near 1, where it cannot overflow
        if not 0 < scale < math.inf:
            return start, None
        w = solve_adjoint(image / scale) / scale
        known = basis[: k + 1]
        alpha[k], beta[k] = extend_basis(known, w)
        values, vectors, _ = lapack.dstev(alpha[: k + 1], beta[: max(k, 1)])
        residual = beta[k] * abs(vectors[k, k]) / values[k]
        gap = 1 - values[k - 1] / values[k]
        error = min(residual, GAP_SAFETY * residual**2 / gap) if gap > 0 else residual
        if k + 1 >= SCREEN_STEPS and 0 < 2 * values[k] * (scale * floor) ** 2 < 1:
            return vectors[:, k] @ known, None
        if not error > accuracy or k + 1 == steps:
            break
        basis[k + 1] = w / beta[k]
    return vectors[:, k] @ known, float(error)


def curvature_from_svd(slope: complex, a: Array, b: Array, ratios: Array) -> Curvature:
    """Bend and twist from the other singular triplets; `ratios` holds sigma / sigma_k."""
    weights = ratios / np.maximum(1 - ratios * ratios, LEAST_GAP)
    wa, wb = weights * a, weights * b
    squares = np.vdot(a, ratios * wa) + np.vdot(b, ratios * wb)
    return abs(slope) ** 2 / 2 - float(squares.real), -(slope**2) / 2 - 2 * complex(a @ wb)


def curvature_from_solves(solve: Operator, solve_adjoint: Operator, triplet: Triplet) -> Curvature:
    """Bend and twist through S = sigma R - v u^H, whose singular values are the ratios r_k."""
    sigma, u, v = triplet.sigma, triplet.u, triplet.v

    def rest(x: Array) -> Array:
        return across(v, sigma * solve(x))

    def rest_adjoint(x: Array) -> Array:
        return across(u, sigma * solve_adjoint(x))

    slope = complex(np.vdot(u, v))
    a, b = rest_adjoint(u - slope.conjugate() * v), rest(v - slope * u)
    wa = conjugate_gradients(lambda x: x - rest_adjoint(rest(x)), a)
    wb = conjugate_gradients(lambda x: x - rest(rest_adjoint(x)), b)
    squares = np.vdot(a, wa) + np.vdot(b, wb)
    return abs(slope) ** 2 / 2 - float(squares.real), -(slope**2) / 2 - 2 * complex(np.vdot(u, wb))


def conjugate_gradients(apply: Operator, b: Array) -> Array:
    """SciPy's `cg` costs more per call than all the solves here do at moderate orders."""
    x, residual, direction = np.zeros_like(b), b, b
    size = first = np.vdot(b, b).real
    for _ in range(CURVATURE_STEPS):
        if not size > CURVATURE_ACCURACY**2 * first:
            break
        image = apply(direction)
        stiffness = np.vdot(direction, image).real
        if not stiffness > LEAST_GAP * size:
            break
        step = size / stiffness
        x, residual = x + step * direction, residual - step * image
        size, previous = np.vdot(residual, residual).real, size
        direction = residual + size / previous * direction
    return x
