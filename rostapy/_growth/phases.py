"""A bound on nu, the largest norm of the sum of exp(i phi_c) X_c over all phases phi_c.

In the 2-norm, with X_c = L_c R_c and any positive scales d_c,

    nu <= norm([d_1 L_1, d_2 L_2, ...]) norm([R_1 / d_1; R_2 / d_2; ...]).

With factors from the SVD that is exact for parts that act on orthogonal spaces, and for one
conjugate pair. These are the usual cases late on, when few modes are left.

In the inf-norm each row is a problem of its own, and in the 1-norm each column. Only the difference
of the phases of its two largest parts is searched. The other parts are added by their moduli. That
is exact for one conjugate pair too, and for pairs that act on separate states. A real matrix
has its inf-norm at a vector s of signs, so the largest sum of |X_c s| over c bounds it too. That
is exact for any number of pairs, and is used where all s can be tried.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from .._linalg.basics import norm
from .._linalg.types import EPS, Array
from .._system.numerical_range import top_eigenpair
from .norms import InducedNorm

Part = tuple[Array, Array, Array]  # X_c as a product, whose outer factors are orthonormal

# What is below this, beside the largest part, is bounded by its norm alone.
FADED = 1e-12
# Arcs of the unit circle at first. Each halving gains a factor of four, so these reach rounding.
FIRST_ARCS, ARC_HALVINGS = 8, 24
# Up to this order all vectors of signs are tried. There are then 2048, apart from their negatives.
LARGEST_BY_SIGNS = 12


def phase_free_bound(
    parts: Sequence[Part], measure: InducedNorm, goal: float, rescalings: int, *, is_real: bool
) -> float:
    """`is_real` says that only the phases which make the sum real need be covered.

    In the 2-norm, the scales are improved until the bound is below `goal`, or for so many steps.
    """
    if measure.p == 2:
        return _by_scales(parts, goal, rescalings)
    if measure.p == 1:
        parts = [(right.T, core.T, left.T) for left, core, right in parts]
    method = _by_signs if is_real and measure.n <= LARGEST_BY_SIGNS else _by_rows
    bound = method(parts, measure.n) * (1 + measure.rounding)
    return bound if bound >= 0 else math.inf


def _by_signs(parts: Sequence[Part], n: int) -> float:
    signs = np.array([(1.0, *rest) for rest in itertools.product((1.0, -1.0), repeat=n - 1)]).T
    return float(np.max(sum(abs(left @ core @ (right @ signs)) for left, core, right in parts)))


def _by_rows(parts: Sequence[Part], n: int) -> float:
    largest, sizes, total = np.zeros((2, n, n), complex), np.zeros((2, n)), np.zeros(n)
    for left, core, right in parts:
        X = left @ core @ right
        sums = abs(X).sum(axis=1)
        total += sums
        rows = np.flatnonzero(sums > sizes.min(axis=0))
        lesser = sizes[:, rows].argmin(axis=0)
        largest[lesser, rows], sizes[lesser, rows] = X[rows], sums[rows]
    if not np.isfinite(total).all():
        return math.inf
    return _over_circle(largest[0], largest[1], total - sizes.sum(axis=0), total)


def _over_circle(P: Array, Q: Array, rest: Array, ceilings: Array) -> float:
    """A bound on rest + sum(abs(P + z Q)) over the rows and over |z| = 1.

    That is convex in z, and an arc lies in the triangle of its ends and their tangents. Arcs that
    may hold the maximum are halved. A flat function would keep them all, so their number is capped.
    """
    n, half = len(P), math.pi / FIRST_ARCS
    rows = np.repeat(np.arange(n), FIRST_ARCS)
    middles = np.tile(2 * half * np.arange(FIRST_ARCS), n)
    seen = 0.0
    for _ in range(ARC_HALVINGS):
        corners = np.exp(-1j * half), np.exp(1j * half), 1 / math.cos(half)
        turned = np.exp(1j * middles)[:, None] * Q[rows]
        values = rest[rows] + np.array([abs(P[rows] + z * turned).sum(axis=1) for z in corners])
        seen = max(seen, float(values[:2].max()))
        bounds = np.minimum(values.max(axis=0), ceilings[rows])
        is_open = bounds > seen * (1 + FADED)
        if not 0 < is_open.sum() <= FIRST_ARCS * n:
            break
        half /= 2
        rows, middles = np.repeat(rows[is_open], 2), middles[is_open]
        middles = np.add.outer(middles, [-half, half]).ravel()
    return max(seen * (1 + FADED), float(bounds.max()))


def _factors(parts: Sequence[Part]) -> tuple[list[Array], list[Array], float]:
    """L and R of each part that still matters, and a bound on all that was left out."""
    least = FADED * max(norm(core) for _, core, _ in parts)
    lefts, rights, faded = [], [], 0.0
    for left, core, right in parts:
        if norm(core) <= least * len(core):
            faded += norm(core)
            continue
        U, s, V_adjoint = np.linalg.svd(core)
        roots = np.sqrt(s[s > least])
        faded += s[len(roots) :].max(initial=0.0)
        lefts.append(left @ (U[:, : len(roots)] * roots))
        rights.append((roots[:, None] * V_adjoint[: len(roots)]) @ right)
    return lefts, rights, faded


def _by_scales(parts: Sequence[Part], goal: float, rescalings: int) -> float:
    lefts, rights, faded = _factors(parts)
    if not lefts:
        return faded
    L, R = np.hstack(lefts), np.vstack(rights)
    group = np.repeat(np.arange(len(rights)), [len(each) for each in rights])
    grams = L.conj().T @ L, R @ R.conj().T
    bound, stride = math.inf, 0.25
    logs = direction = np.zeros(len(rights))
    for _ in range(rescalings + 1):
        trial = logs + stride * direction
        d = np.exp(trial)[group]
        (a, p), (b, q) = (
            top_eigenpair(grams[0] * d * d[:, None]),
            top_eigenpair(grams[1] / d / d[:, None]),
        )
        if (product := math.sqrt(a) * math.sqrt(b)) < bound:
            # At the best scales each group has the same share in both top eigenvectors.
            shares = [np.bincount(group, abs(x) ** 2) + EPS for x in (p, q)]
            bound, logs, direction = product, trial, np.log(shares[1] / shares[0]).clip(-6, 6)
        else:
            stride /= 3
        if bound + faded <= goal or abs(direction).max() < 1e-6:
            break
    return bound + faded
