"""Matrices that are known by their products, and perhaps by their entries."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import ComputationError
from .._linalg.types import Array, Operator

# Power steps for a norm that only sets a scale.
SCALING_STEPS = 4
# With at most this many rows or columns, the 2-norm comes from a dense SVD.
NARROW_SIDE = 32


def generic_block(rows: int, columns: int) -> Array:
    """Real columns of no special kind, the same on every run."""
    return np.random.default_rng(0).standard_normal((rows, columns))


@dataclass(eq=False)
class Map:
    """A linear map on blocks of columns. With `entries`, it is ``inv(mass) @ entries``."""

    shape: tuple[int, int]
    is_real: bool
    forward: Operator
    backward: Operator
    entries: Any = None
    mass: Any = None
    products: int = 0

    @classmethod
    def of(cls, M: Any) -> Map:
        adjoint = M.conj().T
        return cls(M.shape, M.dtype.kind != "c", M.__matmul__, adjoint.__matmul__, M)

    @classmethod
    def identity(cls, n: int) -> Map:
        return cls((n, n), True, np.asarray, np.asarray)

    def times(self, X: Array) -> Array:
        return self._applied(self.forward, X)

    def adjoint(self, X: Array) -> Array:
        return self._applied(self.backward, X)

    def _applied(self, function: Operator, X: Array) -> Array:
        block = X.reshape(len(X), -1)
        self.products += block.shape[1]
        return function(block).reshape(-1, *X.shape[1:])

    def dense(self) -> Array:
        rows, columns = self.shape
        M = self.times(np.eye(columns)) if columns <= rows else self.adjoint(np.eye(rows)).conj().T
        return M.real if self.is_real else M

    @cached_property
    def scale(self) -> float:
        """A rough estimate of the 2-norm, from below."""
        x, size = generic_block(self.shape[1], 1), 0.0
        for _ in range(SCALING_STEPS):
            y = self.times(x / np.linalg.norm(x))
            size = float(np.linalg.norm(y))
            if size == 0:
                break
            x = self.adjoint(y / size)
        return size

    def two_norm(self) -> float:
        from scipy.sparse.linalg import ArpackError, LinearOperator, svds

        if min(self.shape) <= NARROW_SIDE or isinstance(self.entries, np.ndarray):
            return float(np.linalg.norm(self.dense(), 2))
        if self.scale == 0:
            return 0.0
        operator = LinearOperator(self.shape, self.times, self.adjoint, dtype=complex)
        start = generic_block(min(self.shape), 1)[:, 0]
        try:
            return float(svds(operator, 1, v0=start, return_singular_vectors=False)[0])
        except ArpackError as error:
            raise ComputationError(
                "eigsNotConverged", f"the eigensolver did not converge on the norm of D: {error}"
            ) from None
