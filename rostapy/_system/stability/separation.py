"""Proofs, in double precision, that rounding carries no eigenvalue across a line.

The computed Schur form T is exact for a matrix within delta of A. If delta norm(R(z)) < 1 on a
whole line, where R is the resolvent of T, then no matrix between the two has an eigenvalue on it.
So A has as many eigenvalues beyond the line as T has.

A few points stand for the whole line. Let theta be the phase, along the line, of the Blaschke
product whose zeros are the eigenvalues. It grows by 2 pi for each of them. By the Bernstein-Szego
inequality for rational functions, norm(R) is at least its maximum times cos(h / 2), where h is the
difference in theta from the maximizer.
"""

from __future__ import annotations

import math

import numpy as np

from ..._linalg.basics import norm_bound
from ..._linalg.lanczos import LARGEST_DENSE
from ..._linalg.lanczos_bound import RISK
from ..._linalg.schur import Schur
from ..._linalg.types import EPS, ULPS, Array
from ..geometry import Geometry

# With samples this far apart in theta, the highest has at least half of the maximum.
PHASE_STEP = 4 * math.pi / 3
# After this many solves, the bound that allows for an unlucky start is within a factor of four.
POWER_SOLVES = 10
POINTS_AT_ONCE = 512  # limits the memory of the solves


def separates(schur: Schur, geometry: Geometry, t: float, delta: float) -> bool:
    """Whether no matrix within `delta` of the Schur form has an eigenvalue on line t."""
    T = schur.T
    depths = abs(geometry.coordinates(T.diagonal())[0] - t)
    if not depths.min() > 2 * delta:
        return False
    y = sample_places(T.diagonal(), geometry, t)
    if schur.real_form:  # the resolvent's norm is even in y
        y = y[max(np.searchsorted(y, 0) - 1, 0) :]
    points = geometry.points(t, y)
    if len(T) > LARGEST_DENSE:
        delta += schur.solver.kernel.rounding
    parts = np.array_split(points, len(points) // POINTS_AT_ONCE + 1)
    with np.errstate(all="ignore"):
        return all(_norms_are_below(schur, part, 1 / (2 * delta)) for part in parts)


def sample_places(eigenvalues: Array, geometry: Geometry, t: float) -> Array:
    """Values of y on line t that are at most PHASE_STEP apart in theta, or neighbouring doubles."""
    distances, centres = geometry.coordinates(eigenvalues)
    widths = abs(distances - t)
    is_circle = geometry.is_discrete
    if is_circle:
        widths = widths / (2 + distances + t)

    def phases(y: Array) -> Array:
        apart = y[:, None] - centres
        if not is_circle:
            return np.asarray(2 * np.arctan2(apart, widths).sum(axis=1))
        turns = np.round(apart / (2 * math.pi))
        apart = np.tan(apart / 2 - math.pi * turns)
        return np.asarray(2 * (np.arctan2(apart, widths) + math.pi * turns).sum(axis=1))

    # On a line, theta changes by less than 2 beyond these ends, and R vanishes at infinity.
    low, high = (centres.min() - widths.sum(), centres.max() + widths.sum())
    y = np.unique(np.append(centres, (-math.pi, math.pi) if is_circle else (low, high)))
    theta = phases(y)
    while True:
        middles = (y[:-1] + y[1:]) / 2
        wide = np.flatnonzero(
            (np.diff(theta) > PHASE_STEP) & (y[:-1] < middles) & (middles < y[1:])
        )
        if not len(wide):
            return y
        y = np.insert(y, wide + 1, middles[wide])
        theta = np.insert(theta, wide + 1, phases(middles[wide]))


def _norms_are_below(schur: Schur, points: Array, limit: float) -> bool:
    """k steps of the power method magnify a Gaussian vector by at least sqrt(RISK) norm(R)^k."""
    T, n = schur.T, len(schur.T)
    if n <= LARGEST_DENSE:
        inverses = np.linalg.inv(points[:, None, None] * np.eye(n) - T)
        return bool((np.linalg.norm(inverses / limit, axis=(1, 2)) < 1).all())
    start = np.random.default_rng(1).standard_normal(2 * n).view(complex) / math.sqrt(2 * RISK)
    kernel = schur.solver.kernel
    X, pivots = np.repeat(start[:, None], len(points), axis=1), kernel.pivots(points)
    for step in range(POWER_SOLVES):
        X = kernel.solve(pivots, X, adjoint=step % 2 == 1) / limit
        undecided = ~(np.linalg.norm(X, axis=0) < 1)
        if not undecided.any():
            return True
        X, pivots = X[:, undecided], pivots[:, undecided]
    return False


def has_eigenvalue_outside(schur: Schur, geometry: Geometry, delta: float) -> bool:
    """Whether every matrix within `delta` of the Schur form is unstable."""
    T = schur.T
    t = np.unique(geometry.coordinates(T.diagonal())[0].clip(min=0))[::-1]
    if not t[0] > 2 * delta:
        return False
    ends = np.append(t, 0.0)
    widest = int(np.argmax(ends[:-1] - ends[1:]))
    lines = dict.fromkeys(float(ends[k] + ends[k + 1]) / 2 for k in (0, widest))
    return _power_sums_grow(T, geometry, delta) or any(
        separates(schur, geometry, line, delta) for line in lines
    )


def _power_sums_grow(T: Array, geometry: Geometry, delta: float) -> bool:
    """Whether the trace of a power, or of an exponential, exceeds n: stability forbids that.

    Traces are well conditioned even where no single eigenvalue is.
    """
    values, n, radius = T.diagonal(), len(T), norm_bound(abs(T)) + delta
    k = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24])
    with np.errstate(all="ignore"):
        if geometry.is_discrete:
            sums, largest = (values ** k[:, None]).sum(axis=1), radius**k
        else:
            sums, largest = np.exp(k[:, None] * values / radius).sum(axis=1), np.exp(k)
        return bool((abs(sums) > n * (1 + k * largest * (delta / radius + ULPS * EPS))).any())
