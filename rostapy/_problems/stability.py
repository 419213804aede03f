"""Decide whether a matrix is stable, unstable, or has eigenvalues on the boundary.

Rounding puts a boundary eigenvalue a little to either side, while a badly scaled matrix can be
strictly stable at far less than eps norm(A). So each eigenvalue gets its own error bound, from
the residual of its eigenvectors and from a few units in the last place of each entry of A. One
that is within its bound of the boundary is on it. Those that cannot be told apart are judged
together, on their invariant subspace: there A is a multiple of the identity, or it is defective.
"""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .._linalg.basics import connected_sets, nearest_gaps, norm, shifted
from .._linalg.schur import split_off
from .._linalg.types import EPS, Array
from .kreiss import KreissProblem

# Eigenvalues farther inside than this, relative to the norm, need no closer look. Should one be
# wrong by that much, the line on the boundary finds a singular value lost in rounding.
SUSPECT = 1e-6
# The user's own rounding in building A is taken to be at most this many times ours.
SAFETY = 8.0
# A well-determined distance from the boundary, this small beside the gap to the next eigenvalue,
# is the trace of rounding in an earlier computation.
NEGLIGIBLE = 64 * EPS
# A bound above this, relative to the norm, is more likely a failure of first-order theory.
LOOSE = 1e-10
# Such an eigenvalue can reach the boundary only if sigma is lost in rounding all the way there.
# These fractions of its distance are looked at.
PATH = (1 / 2, 1 / 8, 1 / 64, 1 / 1024)


class Kind(enum.Enum):
    STABLE = enum.auto()
    BOUNDARY = enum.auto()  # semisimple eigenvalues on the boundary, and none beyond it
    DEFECTIVE = enum.auto()
    UNSTABLE = enum.auto()


@dataclass(frozen=True)
class Mode:
    """An eigenvalue, perhaps multiple, with its spectral projector X Y."""

    eigenvalue: complex
    error: float
    X: Array
    Y: Array

    @property
    def projector_norm(self) -> float:
        if len(self.Y) == 1:
            return norm(self.X) * norm(self.Y)
        left, right = np.linalg.qr(self.X)[1], np.linalg.qr(self.Y.T)[1]
        return float(np.linalg.norm(left @ right.T, 2))


@dataclass(frozen=True)
class Stability:
    """`sure` is False where a change of A at the level of rounding could alter the verdict."""

    kind: Kind
    eigenvalue: complex  # the one that decides
    modes: tuple[Mode, ...] = ()
    sure: bool = True


def classify(problem: KreissProblem) -> Stability:
    """The verdict on the problem's matrix, in the problem's own units."""
    values = problem.eigenvalues
    t = problem.geometry.coordinates(values)[0]
    size = norm(problem.schur.T) + problem.geometry.origin
    outermost = complex(values[np.lexsort((values.imag, t))[-1]])
    if t.max() < -SUSPECT * size:
        return Stability(Kind.STABLE, outermost)
    if _power_sums_grow(problem):
        return Stability(Kind.UNSTABLE, outermost)
    X, Y, errors = _eigenvectors(problem)
    negligible = abs(t) <= NEGLIGIBLE * np.minimum(nearest_gaps(values), abs(values).max())
    negligible |= (t > 0) & (t <= np.minimum(SAFETY * errors, 1e3 * EPS * size))
    if ((t > errors) & ~negligible).any():
        return Stability(Kind.UNSTABLE, outermost)

    doubtful = np.flatnonzero(_within_reach(problem, t, errors, size) | negligible)
    apart = abs(values[doubtful, None] - values[doubtful])
    modes: list[Mode] = []
    unresolved: list[int] = []
    for members in connected_sets(apart <= errors[doubtful, None] + errors[doubtful]):
        group = doubtful[members]
        if len(group) == 1:
            mode = Mode(complex(values[group[0]]), errors[group[0]], X[:, group], Y[group])
            distance, semisimple = 0.0, True
        else:
            mode, semisimple = _joint_mode(problem, group)
            distance = problem.geometry.locate(mode.eigenvalue)[0]
        if distance > mode.error:
            return Stability(Kind.UNSTABLE, outermost)
        # An error bound that wide does not put an eigenvalue on the boundary: it says nothing.
        is_on_boundary = -mode.error <= distance and mode.error <= SUSPECT * size
        if is_on_boundary and semisimple:
            modes.append(mode)
        elif is_on_boundary and _is_one_point(values[group], mode, size):
            return Stability(Kind.DEFECTIVE, mode.eigenvalue)
        else:
            unresolved.extend(group)
    if (t[unresolved] >= 0).any():
        return Stability(Kind.UNSTABLE, outermost, sure=False)
    if not modes:
        return Stability(Kind.STABLE, outermost)
    return Stability(Kind.BOUNDARY, outermost, tuple(modes), sure=not (t > errors).any())


def _power_sums_grow(problem: KreissProblem) -> bool:
    """Whether the trace of a power, or of an exponential, exceeds n: stability forbids that.

    Traces are well conditioned even where no single eigenvalue is.
    """
    values, n = problem.eigenvalues, len(problem.A)
    sizes = abs(problem.schur.T)
    radius = min(
        norm(sizes), math.sqrt(sizes.sum(axis=0).max()) * math.sqrt(sizes.sum(axis=1).max())
    )
    change = n * EPS * radius
    if problem.uncertainty is not None:  # in the coordinates of the Schur form
        d = np.ones(n) if problem.schur.scaling is None else problem.schur.scaling
        change += norm(problem.uncertainty * d / d[:, None])
    radius += change
    k = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24])
    with np.errstate(all="ignore"):
        if problem.geometry.origin:
            sums, largest = (values ** k[:, None]).sum(axis=1), radius**k
        else:
            sums, largest = np.exp(k[:, None] * values / radius).sum(axis=1), np.exp(k)
        return bool((abs(sums) > n * (1 + SUSPECT + SAFETY * k * largest * change / radius)).any())


def _eigenvectors(problem: KreissProblem) -> tuple[Array, Array, Array]:
    """X and Y with Y[j] @ X[:, j] = 1, and the first-order error bound of each eigenvalue."""
    schur, values = problem.schur, problem.eigenvalues
    found, left, right = scipy.linalg.eig(schur.T, left=True, check_finite=False)
    order = np.empty(len(values), int)
    order[np.argsort(values, kind="stable")] = np.argsort(found, kind="stable")
    left, right = left[:, order].conj().T, right[:, order]
    X, Y = schur.right @ right, left @ schur.left
    overlaps = np.einsum("ji,ij->j", left, right)
    spoilt = np.einsum("ji,ij->j", abs(Y), _defect(problem, X, X * values))
    with np.errstate(all="ignore"):
        errors = np.where(spoilt == 0, 0.0, np.fmin(spoilt / abs(overlaps), 2 * problem.size))
        return X, Y / overlaps[:, None], errors


def _defect(problem: KreissProblem, X: Array, image: Array) -> Array:
    """By how much, entry by entry, A X may differ from `image`."""
    wobble = EPS * abs(problem.A)
    if problem.shift:
        wobble = wobble + EPS * abs(problem.shift / problem.unit) * np.eye(len(X))
    if problem.uncertainty is not None:
        wobble = wobble + problem.uncertainty
    return np.asarray(SAFETY * (abs(problem.A @ X - image) + wobble @ abs(X)))


def _within_reach(problem: KreissProblem, t: Array, errors: Array, size: float) -> Array:
    """Which eigenvalues rounding can carry to the boundary."""
    reach = t >= -errors
    y = problem.geometry.coordinates(problem.eigenvalues)[1]
    for fraction in PATH:
        check = np.flatnonzero(reach & (t < -LOOSE * size))
        if len(check):
            sigmas = problem.estimates(problem.geometry.points(fraction * t[check], y[check]))
            inherited = 0.0 if problem.uncertainty is None else norm(problem.uncertainty)
            reach[check] = sigmas <= SAFETY * (EPS * size + inherited)
    return np.asarray(reach)


def _joint_mode(problem: KreissProblem, group: Array) -> tuple[Mode, bool]:
    """The mode of a cluster of eigenvalues, and whether A acts on it as a number."""
    S, X, Y = split_off(problem.schur, np.isin(np.arange(len(problem.A)), group))
    mean = complex(S.diagonal().mean())
    spoilt = abs(Y) @ _defect(problem, X, X @ S)
    error = float(np.linalg.norm(spoilt, 2))
    return Mode(mean, error, X, Y), norm(shifted(S, mean)) <= error


def _is_one_point(values: Array, mode: Mode, size: float) -> bool:
    """Whether the cluster is what rounding makes of one Jordan block: a regular star."""
    spread = (values - mode.eigenvalue) / size
    return bool(abs((spread**2).sum()) <= 4 * mode.error / size)
