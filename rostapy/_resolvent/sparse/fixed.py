"""Matrices that do not depend on z: factored once, and shared by every shift."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..._linalg.basics import generic_vector, norm
from ..._linalg.extended import powers_above
from ..._linalg.refinement import WORST_CONDITION
from ..._linalg.types import Array, Operator
from .factors import diagonal, sparse_lu

# A matrix that is singular to working precision shows it in the first step or two.
CONDITION_STEPS = 2


class Factored:
    """The inverse of a sparse matrix. Its factors are made on first use, and are not pickled."""

    def __init__(self, M: Any, **options: Any) -> None:
        self.M, self._options = M.tocsc(), options

    def __getstate__(self) -> dict[str, Any]:
        return {"M": self.M, "_options": self._options}

    @cached_property
    def lu(self) -> Any:
        """None if the matrix is exactly singular."""
        from scipy.sparse.csgraph import structural_rank

        M = self.M
        M.indices, M.indptr = (each.astype(np.int32, copy=False) for each in (M.indices, M.indptr))
        if M.diagonal().all() or structural_rank(M) == M.shape[0]:
            return sparse_lu(M, **self._options)
        return None

    def solve(self, b: Array) -> Array:
        return np.asarray(self.lu.solve(b))

    def adjoint(self, b: Array) -> Array:
        return np.asarray(self.lu.solve(b, "H"))

    def inverse_norm(self, size: int | None = None) -> float:
        """An estimate from below, by the power method: of a leading block, if `size` is given."""
        if self.lu is None:
            return np.inf
        x = np.array(generic_vector(self.M.shape[0]))
        rest = slice(size or len(x), None)
        x[rest] = 0
        for solve in (self.solve, self.adjoint) * CONDITION_STEPS:
            x = solve(x)
            x[rest] = 0
            if not 0 < (length := norm(x)) < np.inf:
                return np.inf
            x /= length
        return length


class Equilibrated:
    """`Factored` after scaling the rows and columns: a matrix in mixed units is not singular."""

    def __init__(self, M: Any) -> None:
        self._rows = row_scales(M)
        M = diagonal(self._rows) @ M
        self._columns = row_scales(M.T)
        self._scaled = Factored(M @ diagonal(self._columns))

    def is_invertible(self) -> bool:
        """To working precision."""
        size = float(abs(self._scaled.M).sum(axis=1).max())
        return self._scaled.inverse_norm() * size < WORST_CONDITION

    def solve(self, b: Array) -> Array:
        return scale_rows(self._columns, self._scaled.solve(scale_rows(self._rows, b)))


def row_scales(M: Any) -> Array:
    """Powers of two that bring the sum of the moduli in each row near 1; 1 for a row of zeros."""
    sums = abs(M) @ np.ones(M.shape[1])
    return 1 / powers_above(np.where(sums > 0, sums, 0.5))


def scale_rows(scales: Array, X: Array) -> Array:
    return np.asarray((X.T * scales).T)


def placed(X: Array, rows: Array | slice, n: int) -> Array:
    """X as those rows of n, with zeros in the others."""
    whole = np.zeros((n, *X.shape[1:]), complex)
    whole[rows] = X
    return whole


def by_columns(function: Operator, X: Array, n: int) -> Array:
    """A function from vectors to vectors of length n, on a vector or on each column."""
    if X.ndim == 1:
        return function(X)
    return np.array([function(x) for x in X.T], complex).reshape(-1, n).T


def occupied_rows(M: Any) -> Array:
    """Whether each row has an entry other than zero."""
    return np.asarray((M != 0).sum(axis=1)).ravel() > 0


def are_equal(M: Any, N: Any) -> bool:
    return not (M != N).nnz
