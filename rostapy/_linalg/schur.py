"""The complex Schur form, and solves with it for many shifts at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from .basics import balancing, norm
from .multishift import MOST_CONDITION, MultiShift
from .types import Array

# Balancing is not unitary and can do harm, so it is used only where it shrinks the norm this much.
# Empirical.
BALANCING_GAIN = 8.0
# Rows solved one by one between two matrix products. Empirical.
BLOCK = 48


@dataclass(frozen=True)
class ShiftSolver:
    """Solves at many shifts with A = D Q T Q^H D^-1. `d` is the diagonal of D, as a column."""

    kernel: MultiShift
    Q: Array
    d: Array | None

    def turned(self, X: Array, *, back: bool = False) -> Array:
        """Q^H X, or Q X."""
        X, Q = np.ascontiguousarray(X, complex), self.Q
        if Q.dtype.kind == "c":
            return np.asarray(Q @ X if back else (Q.T @ X.conj()).conj())
        return np.asarray((Q if back else Q.T) @ X.view(float)).view(complex)

    def solve(self, pivots: Array, X: Array, *, adjoint: bool = False) -> Array:
        """As the kernel's, in the coordinates of A."""
        d = 1.0 if self.d is None else self.d if adjoint else 1 / self.d
        image = self.kernel.solve(pivots, self.turned(X * d), adjoint=adjoint)
        return self.turned(image, back=True) / d


@dataclass(frozen=True)
class Schur:
    """A = right @ T @ left, T upper triangular, left the inverse of right."""

    T: Array
    right: Array
    scaling: Array | None  # the diagonal in right = D Q; None where right is unitary
    real_form: tuple[Array, Array] | None = None  # T and Q of the real Schur form, for real A

    @cached_property
    def solver(self) -> ShiftSolver:
        d = None if self.scaling is None else self.scaling[:, None]
        if self.real_form and (kernel := MultiShift(self.real_form[0])).condition <= MOST_CONDITION:
            return ShiftSolver(kernel, self.real_form[1], d)
        return ShiftSolver(MultiShift(self.T), self.right if d is None else self.right / d, d)

    @property
    def left(self) -> Array:
        adjoint = self.right.conj().T
        return adjoint if self.scaling is None else adjoint / self.scaling / self.scaling


def schur_form(A: Array, *, balances: bool = True) -> Schur:
    """Computed in real arithmetic for real A."""
    d = balancing(A)
    balanced = A * d / d[:, None]
    worthwhile = balances and BALANCING_GAIN * norm(balanced) < norm(A)
    T, Q = scipy.linalg.schur(balanced if worthwhile else A, check_finite=False)
    real_form = None if T.dtype.kind == "c" else (T, Q)
    T, Q = _triangularize(T, Q) if real_form else (T, Q)
    return Schur(T, d[:, None] * Q, d, real_form) if worthwhile else Schur(T, Q, None, real_form)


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


def solve_with_pivots(T: Array, pivots: Array, B: Array) -> Array:
    """Column j is (z_j I - T)^-1 B[:, j], given each 1 / (z_j - T[i, i]). A zero skips row i."""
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
