"""The algebraic equations of a sparse system, recognized by the rows and columns of zeros in E.

With those rows and columns last, and E11 invertible, the system is

    E11 x1' = A11 x1 + A12 x2,    0 = A21 x1 + A22 x2.

It has index 1 if A22 is invertible. It is a saddle point, of index 2, if A22 = 0 and
S = [[E11, A12], [A21, 0]] is invertible: then also A21 x1' = 0, and that determines x2.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import norm, power_of_two
from ..._linalg.types import EPS, Array
from .extended import SparseProduct, split
from .fixed import Equilibrated, occupied_rows, placed

# Refinement of the algebraic variables ends sooner, once a correction fails to halve.
COMPLETION_STEPS = 8
OTHER_STRUCTURES = "The dense method of kreissConstant takes any structure"


class Partition(NamedTuple):
    """The differential and the algebraic equations, and the two kinds of variables."""

    rows: tuple[Array, Array]
    columns: tuple[Array, Array]

    def block(self, M: Any, i: int, j: int) -> Any:
        """Counted from 1, as in the formulas."""
        return M[:, self.columns[j - 1]][self.rows[i - 1]].tocsc()


def partition_of(E: Any) -> Partition | None:
    """None for an invertible E. Refuses one that is singular in any other way than by zeros."""
    rows, columns = ((np.flatnonzero(m), np.flatnonzero(~m)) for m in map(occupied_rows, (E, E.T)))
    parts = Partition(rows, columns)
    if not len(rows[0]):
        raise InputError("noFiniteEigenvalue", "E is zero, so no equation is a differential one")
    if len(rows[0]) != len(columns[0]) or not Equilibrated(parts.block(E, 1, 1)).is_invertible():
        raise InputError(
            "singularE",
            "E is singular to working precision, and not just through equally many rows and "
            f"columns of zeros (it has {len(rows[1])} and {len(columns[1])}): write each algebraic "
            f"equation as a row of zeros, and each algebraic variable as a column. "
            f"{OTHER_STRUCTURES}",
        )
    return parts if len(rows[1]) else None


class _Elimination:
    """x -> S^-1 M x, refined with residuals in extended precision."""

    def __init__(self, S: Any, inverse: Equilibrated, M: Any) -> None:
        self._inverse, self._size = inverse, S.shape[0]
        self._residual = SparseProduct(blocks([[M, -S]]))

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """The result, and the last correction, which stands for its error."""
        y, last = np.zeros(self._size, complex), np.inf
        for _ in range(COMPLETION_STEPS):
            step = self._inverse.solve(np.add(*self._residual.times(split(np.r_[x, y]))))
            y, size = y + step, norm(step)
            if not EPS * norm(y) < size < last / 2:
                break
            last = size
        return y, step


class IndexOne:
    """A22 is invertible."""

    def __init__(self, A: Any, parts: Partition) -> None:
        self.parts, self._A = parts, A
        A22 = parts.block(A, 2, 2)
        inverse = Equilibrated(A22)
        if not inverse.is_invertible():
            raise InputError(
                "singularE",
                "where E has its rows and columns of zeros, the block of A must be invertible "
                "(index 1) or zero (a saddle point), but it is neither, to working precision. "
                f"{OTHER_STRUCTURES}",
            )
        self._algebraic = _Elimination(A22, inverse, -parts.block(A, 2, 1))

    def completed(self, x: Array) -> tuple[Array, Array]:
        """The consistent state y with (zE - A)^-1 E (y - x) = 0, and a sample of its error."""
        first, second = self.parts.columns
        y = x.astype(complex)
        y[second], error = self._algebraic(y[first])
        return y, placed(error, second, len(x))

    def constraints(self, support: Array) -> tuple[Any, Array]:
        """G and the variables of its first columns: the consistent states are its null vectors."""
        return self._A[self.parts.rows[1]], np.arange(self._A.shape[0])


class SaddlePoint:
    """A22 is zero."""

    def __init__(self, A: Any, E: Any, parts: Partition) -> None:
        self.parts, self._E11 = parts, parts.block(E, 1, 1)
        self._A11, self._A12, self._A21 = (parts.block(A, *at) for at in ((1, 1), (1, 2), (2, 1)))
        # Scaling the three blocks alike changes only the unit of x2.
        mass, self._unit, height = (
            power_of_two(float(abs(M).max())) for M in (self._E11, self._A12, self._A21)
        )
        self._mass, A21 = self._E11 / mass, self._A21 / height
        S = blocks([[self._mass, self._A12 / self._unit], [A21, None]])
        self._inverse = Equilibrated(S)
        if not self._inverse.is_invertible():
            raise InputError(
                "singularE",
                "the system is a saddle point, but [[E11, A12], [A21, 0]] is singular to working "
                "precision: the index is above 2, a constraint is redundant, or a variable is left "
                "free. If that is the mean pressure, delete one pressure and its equation",
            )
        if A21.shape[0] == A21.shape[1]:
            raise InputError("noFiniteEigenvalue", "the only consistent state is 0")
        self._drift = _Elimination(S, self._inverse, blocks([[0 * self._mass], [-A21]]))
        self._pressure = _Elimination(S, self._inverse, blocks([[-self._A11], [0 * A21]]))

    def is_symmetric(self) -> bool:
        """Whether A12 is a rounded multiple of A21^H: x2 then does no work in the norm of E."""
        mirror = self._A21.conj().T.tocsc()
        at = np.unravel_index(abs(mirror).argmax(), mirror.shape)
        misfit = abs(self._A12 - mirror * (self._A12[at] / mirror[at]))
        return bool((misfit - 4 * EPS * abs(self._A12)).max() <= 0)

    def constrained(self, X: Array) -> Array:
        """X with x1 moved along E11^-1 A12 until A21 x1 = 0, and with x2 = 0."""
        first, n = self.parts.columns[0], len(X)
        solved = self._inverse.solve(placed(self._mass @ X[first], slice(len(first)), n))
        return placed(solved[: len(first)], first, n)

    def completed(self, x: Array) -> tuple[Array, Array]:
        """As `IndexOne.completed`. The drift is kept apart, since x2 can magnify its rounding."""
        first, second = self.parts.columns
        k, x1 = len(first), x[first].astype(complex)
        drift, slip = (each[:k] for each in self._drift(x1))
        x2, doubt = (each[k:] for each in np.add(self._pressure(x1), self._pressure(drift)))
        y, error = placed(x1 + drift, first, len(x)), placed(slip, first, len(x))
        y[second] = x2 / self._unit
        error[second] = (abs(doubt) + abs(self._pressure(slip)[0][k:])) / self._unit
        return y, error

    def constraints(self, support: Array) -> tuple[Any, Array]:
        """As `IndexOne.constraints`. If x2 is in the support, the last columns are those of x1'."""
        first, second = self.parts.columns
        if not np.isin(second, support).any():
            return self._A21, first
        rows = [
            [self._A21, None, None],
            [self._A11, self._A12, -self._E11],
            [None, None, self._A21],
        ]
        return blocks(rows), np.r_[first, second]


def equations_of(A: Any, E: Any, parts: Partition) -> IndexOne | SaddlePoint:
    """Refuses any other structure."""
    return IndexOne(A, parts) if parts.block(A, 2, 2).count_nonzero() else SaddlePoint(A, E, parts)


def blocks(rows: list[list[Any]]) -> Any:
    import scipy.sparse

    M = scipy.sparse.csc_array(scipy.sparse.bmat(rows))
    M.eliminate_zeros()
    return M
