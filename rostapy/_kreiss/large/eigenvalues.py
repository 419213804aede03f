"""Follow a guess at an eigenvalue, and take the projector of one that is on the boundary."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._linalg.basics import generic_vector, norm
from ..._linalg.types import EPS, TINY, ULPS, Array
from ..._resolvent.by_solves import gaussian
from ..._resolvent.sparse.accuracy import CheckedSolves
from ..._resolvent.sparse.pencil import SparsePencil
from ..._search.run import Run
from ..._system.stability import Mode
from ..local_bound.instability import chase, iterate

# Rayleigh quotient iteration gains digits so fast that a guess which needs more shifts was none.
MOST_RAYLEIGH_SHIFTS = 8
# A projector is taken at a shift this many times the eigenvalue's error away.
MODE_OFFSET = 1e3
# The vectors of a projector are dense, so its rank is limited.
MOST_RANK = 128
SUBSPACE_STEPS = 3


def settle(checked: CheckedSolves, guess: complex, run: Run) -> tuple[complex, float] | None:
    """An eigenvalue near the guess, and its error. Raises `Unstable` for an unstable one."""
    operator, z = checked.operator, guess
    x = y = generic_vector(operator.n)
    for _ in range(MOST_RAYLEIGH_SHIFTS):
        run.check_time()
        found = iterate(checked, z, x, y)
        if found is None:  # z is an eigenvalue to every digit
            z += 4 * EPS * (abs(z) or checked.scale.size)
            found = iterate(checked, z, x, y)
        if found is None:
            return None
        x, y, step, rounding, residual = found
        z, error = z - step, ULPS * (rounding + residual)
        t = operator.geometry.locate(z)[0]
        if t > error:
            chase(checked, z, run)
            return None
        if residual <= rounding or abs(step) + error < -t / MODE_OFFSET:
            return z, error
    return None


def boundary_mode(checked: CheckedSolves, near: complex, error: float) -> Mode | None:
    """The semisimple eigenvalue there, put on the boundary; None if it seems to be none."""
    operator, geometry = checked.operator, checked.operator.geometry
    y = geometry.locate(near)[1]
    for axis in geometry.symmetry_axes:
        y = axis if abs(abs(y) - axis) <= error else y
    p = geometry.point(0.0, y)
    p = complex(p.real) if y in geometry.symmetry_axes else p
    error = max(error, EPS * abs(p), TINY * checked.scale.size)
    operator.move_to(p + MODE_OFFSET * error * geometry.normal(y))
    h = operator.z - p

    def basis(solve: Any, count: int) -> Array:
        Q = gaussian((operator.n, count), 0)
        for _ in range(SUBSPACE_STEPS):
            Q = np.linalg.qr(np.nan_to_num(solve(Q) * abs(h)))[0]
        return Q

    # The graph of a chain knows the rank, where rounding cannot tell a slow mode from a still one.
    known = closed_classes(operator.pencil, geometry.is_discrete) if p == geometry.origin else None
    rank = count = 1
    while rank == count < min(MOST_RANK, operator.n, math.inf if known is None else known + 1):
        count = min(2 * count, operator.n)
        Q = basis(operator.solve, count)
        values = np.linalg.eigvals(np.nan_to_num(h * Q.conj().T @ operator.solve(Q)))
        rank = int((abs(values) > 1 / MODE_OFFSET).sum())
    if not (0 < rank < MOST_RANK and known in (None, rank)):
        return None
    X, Y = basis(operator.solve, rank), basis(operator.adjoint, rank).conj().T
    Y = np.linalg.pinv(Y @ X, 0.0) @ Y
    move = abs(h) * float(
        np.linalg.norm(np.nan_to_num(h * Y @ operator.solve(X)) - np.eye(rank), 2)
    )
    mode = Mode(p, max(error, move), X, Y)
    return (
        Mode(p, mode.error, X, Y, _projector_noise(checked, mode)) if move <= ULPS * error else None
    )


def _projector_noise(checked: CheckedSolves, mode: Mode) -> float:
    """What a change in the last digits of the entries does to X and Y, tried with two changes."""
    operator, X, Y = checked.operator, mode.X, mode.Y
    worst = ULPS * EPS * norm(abs(Y) @ abs(X))
    h = operator.z - mode.eigenvalue
    for solve, own, other in ((operator.solve, X, Y), (operator.adjoint, Y.conj().T, X.conj().T)):
        sizes = EPS * (checked.scale.size + abs(mode.eigenvalue)) * abs(own)
        for signs in (1.0, gaussian(own.shape, 1)):
            change = solve(sizes * signs - own @ (other @ (sizes * signs)))
            worst = max(worst, ULPS * norm(change - own @ (other @ change)) / norm(own))
        again = abs(h) * solve(own)
        worst = max(worst, 2 * norm(again - own @ (other @ again)) / norm(own))
    noise = 2 * worst + operator.norm_error
    return noise if noise < 0.5 else math.inf


def closed_classes(pencil: Any, discrete_time: bool) -> int | None:
    """How many closed classes the matrix has as a Markov chain; None if it is none."""
    from scipy.sparse.csgraph import connected_components

    if not (
        isinstance(pencil, SparsePencil) and pencil.E is None and is_positive(pencil, discrete_time)
    ):
        return None
    counts = []
    for M in (pencil.A.real.tocsr(), pencil.A.real.T.tocsr()):
        ones = np.ones(M.shape[0])
        slack = (ULPS / 2 + np.sqrt(np.diff(M.indptr))) * EPS * (abs(M) @ ones)
        excess = M @ ones - discrete_time
        if (excess <= slack).all():
            count, labels = connected_components(M, connection="strong")
            rows, columns = M.nonzero()
            is_left = np.append(
                rows[labels[rows] != labels[columns]], np.flatnonzero(excess < -slack)
            )
            counts.append(int(count) - len(np.unique(labels[is_left])))
    return max(counts, default=None)


def is_positive(pencil: SparsePencil, discrete_time: bool) -> bool:
    """Whether A is nonnegative, or in continuous time is so off its diagonal."""
    A = pencil.A
    allowed = 0 if discrete_time else np.count_nonzero(A.diagonal().real < 0)
    return not A.data.imag.any() and np.count_nonzero(A.data.real < 0) == allowed
