"""All eigenvalues of a pair pencil by dense methods, in O(n^6) time and O(n^4) memory."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from .._linalg.basics import power_of_two
from .._linalg.types import Array
from .pairs import PairPencil, Pairs


def linearization(pencil: PairPencil) -> tuple[Array, Array]:
    """X and Y such that X w = s Y w, of order 4n^2, or 6n^2 for a quadratic problem.

    Only the diagonal blocks of W meet s^2, so only those need a copy in the companion form.
    """
    T = [pencil.matrix(power) for power in range(pencil.degree + 1)]
    if pencil.degree == 1:
        return T[0], -T[1]
    used = np.asarray(T[2].any(axis=0))
    size = power_of_two(float(abs(T[1]).max()))
    pick, identity = size * np.eye(len(used))[used], size * np.eye(int(used.sum()))
    return (
        np.block([[T[0], 0 * pick.T], [0 * pick, identity]]),
        np.block([[-T[1], -T[2][:, used]], [pick, 0 * identity]]),
    )


def by_qz(X: Array, Y: Array) -> Array:
    """The finite eigenvalues."""
    alpha, beta = scipy.linalg.eigvals(X, Y, homogeneous_eigvals=True, check_finite=False)
    with np.errstate(all="ignore"):
        values = alpha / beta
    return np.asarray(values[np.isfinite(values)])


def infinite_count(pencil: PairPencil, pairs: Pairs) -> int:
    """The nullity of the leading coefficient: 2n^2 for continuous fixed-distance pairs.

    The other pencils, as `linearization` forms them, have no infinite eigenvalues.
    """
    return pencil.order**2 // 2 if pairs.is_fixed and pencil.degree == 1 else 0


def deflate(X: Array, Y: Array, count: int) -> tuple[Array, Array]:
    """A pencil that is smaller by `count` infinite eigenvalues, by unitary transformations.

    The left null vectors of Y give equations without s, and w is confined to their solutions.
    """
    if not count:
        return X, Y
    Q = scipy.linalg.qr(Y, pivoting=True, check_finite=False)[0].conj().T
    kept, constraints = Q[:-count], Q[-count:] @ X
    Z = scipy.linalg.qr(constraints.conj().T, check_finite=False)[0][:, count:]
    return kept @ X @ Z, kept @ Y @ Z


def explicit_inverse(Y: Array, gamma: float, pairs: Pairs) -> Array:
    """The inverse of the leading matrix for continuous variable-distance pairs: a polynomial in it.

    The vertical formula is in powers of the fixed-distance matrix, Y + i eta I.
    """
    identity, square = np.eye(len(Y)), 1 - gamma * gamma
    if pairs.shear:
        s = -1j * pairs.shear
        fixed, beta = Y - s * identity, s * s - 4 * square
        return np.asarray(identity / s - fixed / beta + fixed @ fixed / (s * beta))
    stretch = pairs.stretch
    omega = 1 / ((1 - stretch) * (1 + stretch) * square) ** 2
    return np.asarray(omega * (2 * (1 + stretch * stretch) * square * identity - Y @ Y) @ Y)
