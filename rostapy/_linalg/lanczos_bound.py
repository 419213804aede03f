"""The smallest singular value of M with an error bound that holds however the others cluster.

Lanczos on H = R^H R, R = M^-1, approaches the largest eigenvalue from below. The gap between its
Ritz values says nothing of an eigenvalue that it has not found yet: two that nearly coincide look
like one, somewhere between them, for many steps.

The bound here uses the Lanczos polynomial instead. After k steps from the unit vector q, the next
Lanczos vector is p(H) q, where

    p(x) = prod (x - theta_j) / prod beta_j

over the Ritz values theta_j and the off-diagonal entries beta_j. That vector has norm 1, so
|c p(lambda)| <= 1, where c is the component of q along the eigenvector of the largest eigenvalue
lambda. If q is a normalized complex Gaussian vector, |c|^2 < RISK / n has probability below RISK.
And p increases beyond the largest Ritz value. So p(tau) >= sqrt(n / RISK) at a tau out there shows
that lambda <= tau. A start from the vector of a neighbouring point would give no such bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from .basics import generic_vector, norm
from .lanczos import Triplet, extend_basis, triplet_of
from .types import EPS, Array, Operator

# The probability that a random start is too nearly orthogonal to a singular vector to show it.
RISK = 1e-12
# The start must be independent of the matrix, and people make matrices from the seeds 0, 1, 2...
SEED = 0x6B7265697373
# The Ritz values are themselves rounded by about this much, so no closer bound means anything.
RITZ_ROUNDING = 4 * EPS
# Ritz values cost more than a step once there are many, so the steps between tests grow by this.
# Empirical.
TEST_SPACING = 1.25


@dataclass(frozen=True)
class _Ritz:
    """The state of the iteration, for H divided by `scale` squared."""

    values: Array  # ascending
    beta: Array
    scale: float
    order: int

    @property
    def sigma(self) -> float:
        """The estimate, which is never too small."""
        return 1 / self.scale / math.sqrt(self.values[-1])

    def is_within(self, error: float) -> bool:
        """Whether the true value is at least the estimate divided by 1 + error."""
        if not error > 0:
            return False
        top = self.values[-1]
        distances = top * error * (2 + error) + (top - self.values)
        return bool(np.log(distances / self.beta).sum() >= math.log(self.order / RISK) / 2)


def bounded_triplet(solve: Operator, solve_adjoint: Operator, n: int, accuracy: float) -> Triplet:
    """The least triplet. The true sigma is between sigma (1 - error) and sigma, but for RISK."""
    accuracy = max(accuracy, RITZ_ROUNDING)
    u = _iterate(solve, solve_adjoint, n, lambda ritz: ritz.is_within(accuracy))
    return triplet_of(solve, u, accuracy)


def compared_triplet(
    solve: Operator, solve_adjoint: Operator, n: int, accuracy: float, level: float
) -> Triplet:
    """A triplet whose sigma is on the same side of `level` as the least singular value is.

    Up to sqrt(2) times the level, sigma is also iterated until it changes by less than `accuracy`.
    That is no bound on its error, and none is reported.
    """
    previous = math.inf

    def is_settled(ritz: _Ritz) -> bool:
        nonlocal previous
        sigma = ritz.sigma
        is_steady, previous = previous <= sigma * (1 + accuracy), sigma
        if sigma < level:
            return is_steady
        if not is_steady and sigma < math.sqrt(2) * level:
            return False
        return level <= 0 or ritz.is_within(max(sigma / level - 1, RITZ_ROUNDING))

    return triplet_of(solve, _iterate(solve, solve_adjoint, n, is_settled), math.nan)


def _iterate(
    solve: Operator, solve_adjoint: Operator, n: int, is_settled: Callable[[_Ritz], bool]
) -> Array:
    """The top Ritz vector. A restart would void the bound, so this may take all n steps."""
    start = generic_vector(n, SEED)
    scale = norm(solve(start))  # keeps H near 1, where it cannot overflow
    if not 0 < scale < math.inf:
        return start
    basis, alpha, beta = np.empty((min(n, 32), n), complex), np.empty(n), np.empty(n)
    basis[0], next_test = start, 3.0
    for k in range(1, n + 1):
        w = solve_adjoint(solve(basis[k - 1]) / scale) / scale
        alpha[k - 1], beta[k - 1] = extend_basis(basis[:k], w)
        if not math.isfinite(beta[k - 1]):
            return start
        # Either way the Krylov space is invariant, and so holds every eigenvector that q has.
        if k == n or beta[k - 1] == 0:
            break
        if k >= next_test:
            next_test = TEST_SPACING * k
            values = lapack.dsterf(alpha[:k], beta[: k - 1])[0]
            if is_settled(_Ritz(values, beta[:k], scale, n)):
                break
        if k == len(basis):
            basis = np.concatenate([basis, np.empty_like(basis[: n - k])])
        basis[k] = w / beta[k - 1]
    return np.asarray(lapack.dstev(alpha[:k], beta[: max(k - 1, 1)])[1][:, -1] @ basis[:k])
