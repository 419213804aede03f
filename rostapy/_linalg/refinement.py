"""Linear systems and Cholesky factors to about twice the working precision, with error bounds.

Let R be an approximate inverse of E, and G = I - R E. If X has the residual r = B - E X, then the
correction d = R r leaves the error e = G (d + e). Each step of iterative refinement thus gains a
factor of about cond(E) eps, provided that r is computed accurately. And once some u >= 0 satisfies
|G| (|d| + u) <= u, entry by entry, it is a bound on |e|.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from .basics import norm
from .extended import Extended, product, product_rounding, row_scales
from .types import EPS, Array

# Callers try these numbers of slices a product in turn, until the result `is_accurate`.
SLICES = (2, 4)
# Each slice is asked for this much accuracy beyond a double: less than the 20 bits that it has.
SLICE_GAIN = 2.0**-13
# An entry below this fraction of the largest in both its row and its column need not be right to
# its own last place. One that cancels to 0 never is.
SMALL_ENTRY = 2.0**-10
# A matrix is singular to working precision where a step may gain less than one digit.
WORST_CONDITION = 0.1 / EPS
# At one digit a step, this many give all the digits of two doubles.
MOST_CORRECTIONS = 32
# Up to this condition number a plain product shows G well enough for one step to suffice.
BENIGN = 1e3


def is_accurate(M: Extended) -> bool:
    """Whether `high` is right to a unit in the last place, of which rounding to it takes half."""
    return bool((M.error <= EPS / 2 * _sizes(M.high)).all())


def _sizes(M: Array) -> Array:
    size = abs(M)
    beside = np.minimum(size.max(axis=1, keepdims=True), size.max(axis=0))
    return np.asarray(np.maximum(size, SMALL_ENTRY * beside))


@dataclass(frozen=True)
class Inverse:
    """The inverse of rows * E * columns, from an approximate inverse R of the well-scaled E."""

    E: Extended
    R: Array
    rows: Array | float = 1.0
    columns: Array | float = 1.0

    @cached_property
    def condition(self) -> float:
        return float(abs(self.R).sum(axis=0).max() * abs(self.E.high).sum(axis=0).max())

    @cached_property
    def defect(self) -> Extended:
        """G = I - R E."""
        identity = Extended.of(np.eye(len(self.R)))
        return product(Extended.of(-self.R), self.E, int(self.condition > BENIGN), identity)

    def matrix(self) -> Array:
        """The inverse itself, after one step of refinement."""
        R = self.R + self.defect.high @ self.R
        return np.asarray(R / np.transpose(self.columns) / np.transpose(self.rows))

    def solve(self, B: Extended, slices: int) -> Extended:
        """The inverse times B. The error is infinite if the refinement does not converge."""
        B = B.scaled(1 / self.rows)
        units = row_scales(B.high.T).T
        X = self._refine(B.scaled(1 / units), slices)
        return X.scaled(units).scaled(1 / np.transpose(self.columns))

    def _refine(self, residual: Extended, slices: int) -> Extended:
        G, step = abs(self.defect.high) + self.defect.uncertainty, self.R @ residual.high
        X = Extended.of(step)
        for _ in range(MOST_CORRECTIONS):
            residual = product(self.E, Extended.of(-step), slices, residual)
            step = self.R @ residual.high
            X = X.plus(step)
            rounding = abs(residual.low) + product_rounding(len(G)) * abs(residual.high)
            # Further steps shrink the first part of the error, but not the second.
            passing, lasting = G @ abs(step) + abs(self.R) @ rounding, abs(self.R) @ residual.error
            if not (passing > lasting + EPS * SLICE_GAIN**slices * _sizes(X.high)).any():
                break
        return Extended(X.high, X.low, X.error + _enclosure(G, passing + lasting))


def _enclosure(G: Array, b: Array) -> Array:
    """A bound on every e >= 0 with e <= b + G e."""
    u = 2 * b
    for _ in range(MOST_CORRECTIONS):
        image = b + G @ u
        if not (image > u).any():
            return np.asarray(image)
        u = b + image
    return np.full(b.shape, np.inf)


def invert(E: Array) -> Inverse | None:
    """None if E is singular to working precision. A matrix in mixed units is not."""
    rows = row_scales(E)
    columns = row_scales((E / rows).T).T
    scaled = E / rows / columns
    # Elimination makes the residual small on one side only: for the transpose, that of R E.
    R = np.empty_like(scaled)
    try:
        equations, unknowns = _block_triangular_order(scaled.T)
        R.T[np.ix_(unknowns, equations)] = np.linalg.inv(scaled.T[np.ix_(equations, unknowns)])
    except np.linalg.LinAlgError:
        return None
    inverse = Inverse(Extended.of(scaled), R, rows, columns)
    return inverse if inverse.condition < WORST_CONDITION else None


def _block_triangular_order(M: Array) -> tuple[Array, Array]:
    """Orders of the rows and the columns in which pivoting keeps the inverse's zeros exact."""
    linked, natural = M != 0, np.arange(len(M))
    if linked.diagonal().all() and np.array_equal(linked, linked.T):  # no block feeds another
        return natural, natural
    from scipy.sparse import csgraph, csr_matrix

    matched = csgraph.maximum_bipartite_matching(csr_matrix(linked), perm_type="row")
    if (matched < 0).any():
        raise np.linalg.LinAlgError("singular by its pattern of zeros")
    # The search numbers a component only after all those that it leads to.
    labels = csgraph.connected_components(csr_matrix(linked[matched]), connection="strong")[1]
    order = np.argsort(-labels, kind="stable")
    return matched[order], order


@dataclass(frozen=True)
class Factor:
    """An upper triangular F for which (I + U) F is the exact Cholesky factor; |U| <= misfit."""

    F: Extended
    inverse: Array  # in working precision
    misfit: Array

    @property
    def norm_error(self) -> float:
        """The most by which taking norm(F x) as the norm changes that of a matrix, relatively."""
        return 2 * norm(self.misfit)

    def divide(self, B: Extended, slices: int) -> Extended:
        """B F^-1."""
        return Inverse(self.F.T, self.inverse.T).solve(B.T, slices).T


def cholesky(W: Extended, slices: int) -> Factor | None:
    """None unless the Hermitian W is positive definite to working precision.

    Newton's method: if W = F^H (I + U + U^H) F with U upper triangular, (I + U) F is a better F.
    """
    try:
        F = Extended.of(scipy.linalg.cholesky(W.high, check_finite=False))
    except np.linalg.LinAlgError:
        return None
    identity, sizes = np.eye(len(F.high)), np.sqrt(abs(W.high.diagonal()))
    upper, before = np.triu(1 - identity / 2), np.inf
    for _ in range(MOST_CORRECTIONS):
        inverse = scipy.linalg.solve_triangular(F.high, identity, check_finite=False)
        if not norm(sizes[:, None] * inverse) < WORST_CONDITION**0.5:
            return None
        residual = product(F.H.scaled(-1.0), F, slices, W)
        U = upper * (inverse.conj().T @ residual.high @ inverse)
        np.fill_diagonal(U, U.diagonal().real)
        if not EPS * SLICE_GAIN**slices < norm(U) < before / 2:
            break
        before, F = norm(U), F.plus(U @ F.high)
        F = Extended(F.high, F.low, np.zeros(W.high.shape))  # the next residual judges this very F
    doubt = residual.uncertainty + product_rounding(2 * len(U)) * abs(residual.high)
    # Doubled for the terms of second order, and for the error in the inverse.
    return Factor(F, inverse, 2 * (abs(U) + upper * (abs(inverse).T @ doubt @ abs(inverse))))
