"""A batch that knows each resolvent only by its solves, one column for each point.

Norms come from Lanczos on R^H R, with the bound of `lanczos_bound`: it fails with probability RISK.
That bound needs no orthogonal basis, so three vectors a point are all that is stored.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._linalg.lanczos_bound import RISK, SEED
from .._linalg.types import EPS, Array
from .batch import Bounds, Columns, Powers, Projector
from .by_inverse import DEPARTURE_ACCURACY

# Empirical: random vectors in a bound on a power. More cost more solves, and overstate it less.
PROBES = 4
# The powers of one point share one RISK, so there are at most this many.
MOST_POWERS = 40
# A point above its limit gets this many steps all the same, so that its value can guide the search.
FEWEST_LANCZOS_STEPS = 3
# Only a limit inside a dense cluster of singular values needs more, and that point stays undecided.
MOST_LANCZOS_STEPS = 400


def column_norms(X: Array) -> Array:
    if X.shape[1] == 1:  # BLAS is several times faster on one long column
        return np.array([math.sqrt(np.vdot(X, X).real)])
    parts = np.ascontiguousarray(X).view(float)
    squares = np.einsum("ij,ij->j", parts, parts)
    return np.asarray(np.sqrt(squares[::2] + squares[1::2]))


def gaussian(shape: tuple[int, int], seed: int) -> Array:
    """Complex entries of variance 1."""
    parts = np.random.default_rng([SEED, seed]).standard_normal((shape[0], 2 * shape[1]))
    return parts.view(complex) / math.sqrt(2)


def probe_factor() -> float:
    return float((RISK / MOST_POWERS * math.factorial(PROBES)) ** (-0.5 / PROBES))


@dataclass(frozen=True)
class SolveBatch:
    columns: Columns
    seed: int

    def take(self, chosen: Array) -> SolveBatch:
        return SolveBatch(self.columns.take(chosen), self.seed)

    def norms(self, limits: Array | None = None, accuracy: float = 0.0) -> Bounds:
        return lanczos_bounds(self.columns, self.seed, limits, accuracy)

    def powers(self, radii: Array) -> Powers:
        """With p Gaussian columns G, norm(M) <= (risk p!)^(-1 / 2p) norm(M G, 'fro').

        That overstates a norm many times. So one direction, which the powers magnify most, is
        taken exactly, and G measures only what is orthogonal to it.
        """
        (n, m), each = self.columns.shape, PROBES + 1
        weights = np.full(each, probe_factor())
        G, weights[0] = gaussian((n, each), self.seed), 1.0
        U = np.repeat(G[:, :1], m, axis=1)
        for _ in range(2):
            U = self.columns.adjoint(U * radii)
            U *= 1 / column_norms(U)
        stack = G[:, None, :] - U[:, :, None] * (U.conj().T @ G)
        stack[:, :, 0] = U
        columns, radii = self.columns.take(np.repeat(np.arange(m), each)), radii.repeat(each)
        X = stack.reshape(n, -1)
        for _ in range(MOST_POWERS):
            X = columns.solve(X * radii)
            wanted = yield np.linalg.norm(column_norms(X).reshape(-1, each) * weights, axis=1)
            if not wanted.all():
                kept = np.flatnonzero(wanted.repeat(each))
                columns, radii, X = columns.take(kept), radii[kept], X[:, kept]

    def departures(self, steps: Array, projectors: Sequence[Projector] | None) -> Array:
        own = self.columns.coordinates
        factors = None if projectors is None else [(own(X), own(Y.conj().T)) for X, Y in projectors]
        departure = _Departure(self.columns, steps, factors)
        return lanczos_bounds(departure, self.seed, None, 4 * DEPARTURE_ACCURACY).high


@dataclass(frozen=True)
class _Departure:
    """N - X Z^H for each pair of `factors`, or N - N^2 without them, where N = step R."""

    columns: Columns
    steps: Array
    factors: list[Projector] | None

    @property
    def shape(self) -> tuple[int, int]:
        return self.columns.shape

    def solve(self, X: Array) -> Array:
        image = self.columns.solve(X) * self.steps
        if self.factors is None:
            return np.asarray(image - self.columns.solve(image) * self.steps)
        for j, (left, right) in enumerate(self.factors):
            image[:, j] -= left @ (right.conj().T @ X[:, j])
        return image

    def adjoint(self, X: Array) -> Array:
        image = self.columns.adjoint(X) * self.steps.conj()
        if self.factors is None:
            return np.asarray(image - self.columns.adjoint(image) * self.steps.conj())
        for j, (left, right) in enumerate(self.factors):
            image[:, j] -= right @ (left.conj().T @ X[:, j])
        return image

    def take(self, chosen: Array) -> _Departure:
        factors = self.factors and [self.factors[j] for j in chosen]
        return _Departure(self.columns.take(chosen), self.steps[chosen], factors)

    def rounding(self, U: Array, V: Array) -> Array:
        return np.zeros(U.shape[1])

    def coordinates(self, X: Array) -> Array:
        return self.columns.coordinates(X)


def deflated_norm(columns: Columns, u: Array, seed: int, accuracy: float) -> float:
    """An upper bound on the second singular value of R at one point: the norm of R (I - u u^H)."""
    rest = _Departure(columns, np.ones(1), [(columns.solve(u), u)])
    return float(lanczos_bounds(rest, seed, None, accuracy).high[0])


def lanczos_bounds(
    columns: Columns,
    seed: int,
    limits: Array | None,
    accuracy: float,
    most_steps: int = MOST_LANCZOS_STEPS,
) -> Bounds:
    """`Batch.norms` for the operators of these columns."""
    n, m = columns.shape
    enough = math.log(n / RISK) / 2
    start = gaussian((n, 1), seed)
    Q = np.repeat(start / np.linalg.norm(start), m, axis=1)
    V = columns.solve(Q)
    # This keeps R^H R near 1, where it cannot overflow.
    scales = np.maximum(abs(V).max(axis=0), 1e-150) * math.sqrt(n)
    low, high, rounding = np.zeros(m), np.full(m, np.inf), np.zeros(m)
    active, before, beta = np.arange(m), Q, np.zeros(m)
    alphas, betas = np.empty((0, m)), np.empty((0, m))
    pivot, logarithm = np.ones(m), np.zeros(m)  # of the Lanczos polynomial at the limit
    for step in range(1, most_steps + 1):
        shrink = 1 / scales[active]
        V *= shrink
        alpha, W = column_norms(V) ** 2, columns.adjoint(V)
        W *= shrink
        if step == 1:
            rounding = columns.rounding(W / column_norms(W), V / np.sqrt(alpha))
        W -= Q * alpha
        W -= before * beta
        if limits is not None:
            pivot = np.where(pivot > 0, (limits[active] * shrink) ** 2 - alpha - beta**2 / pivot, 0)
        beta = np.maximum(column_norms(W), EPS * EPS)
        alphas, betas = np.vstack([alphas, alpha]), np.vstack([betas, beta])
        is_broken = ~np.isfinite(beta)
        if limits is not None:
            logarithm += np.log(pivot / beta)
            is_done = np.where(pivot > 0, logarithm >= enough, step >= FEWEST_LANCZOS_STEPS)
        else:
            is_done = np.full(len(active), step < 12 or step % 4 == 0)
        is_done = (is_done | (step == most_steps)) & ~is_broken
        if is_done.any():
            ended = active[is_done]
            lower, upper = _top_eigenvalue(alphas[:, is_done], betas[:, is_done], enough)
            low[ended], high[ended] = np.sqrt(lower) * scales[ended], np.sqrt(upper) * scales[ended]
            if limits is None:
                is_done[is_done] = high[ended] <= low[ended] * (1 + max(accuracy, 4 * EPS))
        if (is_done | is_broken).all():
            break
        W *= 1 / beta
        before, Q = Q, W
        if (is_done | is_broken).any():
            kept = np.flatnonzero(~(is_done | is_broken))
            columns, active = columns.take(kept), active[kept]
            before, Q, alphas, betas = (
                np.take(M, kept, axis=1) for M in (before, Q, alphas, betas)
            )
            beta, pivot, logarithm = beta[kept], pivot[kept], logarithm[kept]
        V = columns.solve(Q)
    return Bounds(low, high, rounding * low + (8 + 2 * math.sqrt(n)) * EPS)


def _top_eigenvalue(alphas: Array, betas: Array, enough: float) -> tuple[Array, Array]:
    """The top Ritz value, and the place beyond it where the Lanczos polynomial is exp(enough).

    The polynomial's logarithm is convex in that of the distance, so Newton's method stays beyond.
    """
    k, m = alphas.shape
    T, rows = np.zeros((m, k, k)), np.arange(k)
    T[:, rows, rows], T[:, rows[1:], rows[:-1]] = alphas.T, betas[:-1].T
    values = np.linalg.eigvalsh(T)
    top = values[:, -1]
    gaps, target = top[:, None] - values, np.log(betas).sum(axis=0) + enough
    distance = np.exp(target / k)[:, None]
    for _ in range(8):
        factors = gaps + distance
        excess = np.log(factors).sum(axis=1) - target
        distance *= np.exp(-np.minimum(excess / (distance / factors).sum(axis=1), 40))[:, None]
    return np.maximum(top, 0), top + distance[:, 0]
