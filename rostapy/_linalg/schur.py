"""The complex Schur form, and solves with it for many shifts at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from .basics import balancing, norm
from .types import Array

# Balancing is not unitary and can do harm, so it is used only where it shrinks the norm this much.
# Empirical.
BALANCING_GAIN = 8.0
# Rows solved one by one between two matrix products. Empirical.
BLOCK = 48


@dataclass(frozen=True)
class Schur:
    """A = right @ T @ left, T upper triangular, left the inverse of right."""

    T: Array
    right: Array
    scaling: Array | None  # the diagonal in right = D Q; None where right is unitary

    @property
    def left(self) -> Array:
        adjoint = self.right.conj().T
        return adjoint if self.scaling is None else adjoint / self.scaling / self.scaling


def schur_form(A: Array) -> Schur:
    """Computed in real arithmetic for real A."""
    d = balancing(A)
    balanced = A * d / d[:, None]
    worthwhile = BALANCING_GAIN * norm(balanced) < norm(A)
    T, Q = scipy.linalg.schur(balanced if worthwhile else A, check_finite=False)
    if T.dtype.kind != "c":
        T, Q = _triangularize(T, Q)
    return Schur(T, d[:, None] * Q, d) if worthwhile else Schur(T, Q, None)


def _triangularize(T: Array, Q: Array) -> tuple[Array, Array]:
    """Rotate all 2x2 blocks [a b; c a] at once; `rsf2csf` loops over them in Python."""
    k = np.flatnonzero(T.diagonal(-1))
    T, Q = T.astype(complex), Q.astype(complex)
    if len(k):
        b, c = T[k, k + 1].real, T[k + 1, k].real
        cosine = np.sign(b) * np.sqrt(abs(b) / (abs(b) + abs(c)))
        sine = 1j * np.sqrt(abs(c) / (abs(b) + abs(c)))
        imaginary = 1j * np.sqrt(abs(b)) * np.sqrt(abs(c))
        real = T[k, k].real
        for M, s in ((T, sine), (Q, sine), (T.T, -sine)):
            first, second = M[:, k], M[:, k + 1]
            M[:, k], M[:, k + 1] = cosine * first + s * second, s * first + cosine * second
        T[k, k], T[k + 1, k + 1], T[k + 1, k] = real + imaginary, real - imaginary, 0
    return T, Q


def solve_shifts(T: Array, shifts: Array, B: Array) -> Array:
    """Column j is (shifts[j] I - T)^-1 B[:, j], for upper triangular T."""
    return solve_with_pivots(T, 1 / (shifts - T.diagonal()[:, None]), B)


def solve_with_pivots(T: Array, pivots: Array, B: Array) -> Array:
    """The same, given each 1 / (shift - T[i, i]). A zero there skips equation i."""
    X = np.array(B, dtype=complex, order="C")
    for end in range(len(T), 0, -BLOCK):
        begin = max(end - BLOCK, 0)
        block, part = np.ascontiguousarray(T[begin:end, begin:end]), X[begin:end]
        for i in range(end - begin - 1, -1, -1):
            row = part[i]
            row += block[i, i + 1 :] @ part[i + 1 :]
            row *= pivots[begin + i]
        X[:begin] += T[:begin, begin:end] @ part
    return X


def split_off(schur: Schur, chosen: Array) -> tuple[Array, Array, Array]:
    """The part of A with the chosen eigenvalues: A X = X S, Y A = S Y and Y X = I.

    Returns S, X and Y. The spectral projector is X Y.
    """
    m = int(chosen.sum())
    identity = np.eye(len(chosen), dtype=complex)
    T, Z = scipy.linalg.lapack.ztrsen(chosen.astype(np.int32), schur.T, identity, job="N")[:2]
    rows = Z[:, :m].conj().T
    if m < len(T):
        coupling, scale, _ = scipy.linalg.lapack.ztrsyl(T[:m, :m], T[m:, m:], T[:m, m:], isgn=-1)
        rows = rows + (coupling / scale) @ Z[:, m:].conj().T
    return T[:m, :m], schur.right @ Z[:, :m], rows @ schur.left
