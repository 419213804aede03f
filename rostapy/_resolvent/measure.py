"""The size of F = C R B in the 1-norm, the 2-norm or the inf-norm, with its derivatives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._linalg.types import EPS, Array
from .._system.standard_form import Ports, StandardForm
from .by_inverse import frobenius, two_norms
from .protocol import Singular


@dataclass(frozen=True, eq=False)
class Measure:
    ports: Ports
    norm: float

    @staticmethod
    def of(form: StandardForm) -> Measure:
        one, zero = np.eye(len(form.A)), np.zeros(form.A.shape)
        return Measure(form.ports or Ports(one, one, zero, zero), form.system.norm)

    @cached_property
    def gain(self) -> float:
        """norm(C X B) is at most this times the 2-norm of X."""
        B, C, B_errors, C_errors = self.ports
        b, c = (
            np.linalg.norm(M, 2) + np.linalg.norm(dM) for M, dM in ((B, B_errors), (C, C_errors))
        )
        terms = {1: len(C), 2: 1, math.inf: B.shape[1]}[self.norm]
        return float(b * c * math.sqrt(terms) * (1 + 1e-12))

    def size(self, F: Array) -> float:
        return float(np.linalg.norm(F, self.norm)) if np.isfinite(F).all() else math.inf

    def upper(self, stack: Array) -> Array:
        """A cheap upper bound on the norm of each matrix."""
        if self.norm == 2:
            return frobenius(stack.astype(complex))
        return np.asarray(abs(stack).sum(axis=1 if self.norm == 1 else 2).max(axis=1))

    def bounds(self, stack: Array, limits: Array | None, accuracy: float) -> tuple[Array, Array]:
        if self.norm != 2:
            sizes = self.upper(stack)
            return np.nan_to_num(sizes), np.nan_to_num(sizes, nan=np.inf, posinf=np.inf)
        is_wide = stack.shape[2] > stack.shape[1]
        return two_norms(stack.transpose(0, 2, 1) if is_wide else stack, limits, accuracy)

    def product(self, X: Array, Y: Array, errors: Array | float = 0.0) -> tuple[Array, float]:
        """C X Y B, and a bound on its error. `errors` bound those of the entries of X Y."""
        B, C, B_errors, C_errors = self.ports
        rounding = (4 + math.sqrt(len(B))) * EPS
        left, right = abs(C) @ abs(X), abs(Y) @ abs(B)
        change = (rounding * left + C_errors @ abs(X)) @ right + left @ (abs(Y) @ B_errors)
        if np.ndim(errors):
            change = change + abs(C) @ errors @ abs(B)
        return (C @ X) @ (Y @ B), self.size(change)


def vectors(F: Array, norm: float) -> tuple[Array, Array, Array]:
    """A unit input that F magnifies most, its output of unit norm, and the functional of that.

    The last has norm 1 in the dual norm, and its inner product with the output is 1.
    """
    if norm == 2:
        V, _, U_adjoint = np.linalg.svd(F, full_matrices=False)
        return U_adjoint[0].conj(), V[:, 0], V[:, 0]
    M = F if norm == 1 else F.conj().T
    unit = np.eye(M.shape[1], dtype=complex)[np.argmax(abs(M).sum(axis=0))]
    signs = np.exp(1j * np.angle(M @ unit))
    w, dual = (unit, signs) if norm == 1 else (signs, unit)
    size = np.linalg.norm(F @ w, norm)
    return w, F @ w / size if size else dual / np.linalg.norm(dual, norm), dual


def singular_of(F: Array, second: Array, third: Array, sigma: float, norm: float) -> Singular:
    """From sigma^k C R^k B for k = 1, 2, 3, where sigma = 1 / norm(C R B). Its noise is 0.

    At z + sigma h the first of these is F - h second + h^2 third, to second order. A 1-norm has
    kinks where the largest column changes, or an entry is 0. They are all valleys, so the
    derivatives of the present branch can only understate the norm nearby.
    """
    w, y, dual = vectors(F, norm)
    slope = complex(dual.conj() @ second @ w)
    if norm == 2:
        V, s, U_adjoint = np.linalg.svd(F, full_matrices=False)
        rows, columns = y.conj() @ second, second @ w
        row, column = (U_adjoint.conj() @ rows)[1:], (columns @ V.conj())[1:]
        weights = 1 / np.maximum(1 - s[1:] ** 2, EPS)
        squares = (weights - 1) @ (abs(row) ** 2 + abs(column) ** 2)
        squares += np.vdot(rows, rows).real + np.vdot(columns, columns).real - 2 * abs(slope) ** 2
        bend = abs(slope) ** 2 / 2 - squares
        twist = slope**2 / 2 - 2 * (weights * s[1:]) @ (row * column)
    else:
        entries, changes = (M @ w if norm == 1 else dual.conj() @ M for M in (F, second))
        used = abs(entries) > EPS
        turned, sizes = changes[used] * abs(entries[used]) / entries[used], abs(entries[used])
        bend = abs(slope) ** 2 - (abs(turned) ** 2 / sizes).sum() / 2
        twist = (turned**2 / sizes).sum() / 2
    twist += slope**2 - 2 * (dual.conj() @ third @ w)
    return Singular(sigma, slope, float(bend), complex(twist), 0.0, w, y)
