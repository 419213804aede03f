"""Sparse LU factors, and with them the checks of a mass matrix and the factor of a weight."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import generic_vector, norm, power_of_two
from ..._linalg.refinement import WORST_CONDITION
from ..._linalg.types import EPS, Array, Operator
from ..._system.weight import HERMITIAN_TOLERANCE
from .extended import SparseProduct, split

# A matrix that is singular to working precision shows it in the first step or two.
CONDITION_STEPS = 2
# SuperLU then keeps the pivots on the diagonal, so that its LU of W is L D L^H.
DIAGONAL_PIVOTS = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class Solves(NamedTuple):
    """The inverse of a matrix, and the adjoint of that inverse."""

    solve: Operator
    adjoint: Operator


def sparse_lu(M: Any, **options: Any) -> Any:
    """SuperLU's complex factors of a CSC matrix; None if a pivot is zero."""
    from scipy.sparse.linalg import splu

    try:
        return splu(M.astype(complex, copy=False), **options)
    except RuntimeError as error:
        if "alloc" in str(error).lower():
            raise MemoryError(f"the sparse LU factors do not fit in memory: {error}") from None
        return None


def solves_of(lu: Any) -> Solves:
    return Solves(lu.solve, lambda b: lu.solve(b, "H"))


def diagonal(entries: Array) -> Any:
    import scipy.sparse

    return scipy.sparse.dia_array((entries[None], [0]), shape=(len(entries),) * 2).tocsc()


def require_invertible(E: Any) -> None:
    """Refuse a singular mass matrix. One in mixed units is not singular, so it is scaled first."""
    from scipy.sparse.csgraph import structural_rank

    if E.diagonal().all() or structural_rank(E) == E.shape[0]:
        rows_scaled = _unit_rows(E)
        scaled = _unit_rows(rows_scaled.T).tocsc()
        if _inverse_norm(sparse_lu(scaled)) * abs(scaled).sum(axis=1).max() < WORST_CONDITION:
            return
    raise InputError(
        "singularE",
        "E is singular to working precision: eliminate the algebraic equations, so that it is "
        "invertible",
    )


def _unit_rows(M: Any) -> Any:
    return diagonal(1 / (abs(M) @ np.ones(M.shape[1]))) @ M


def _inverse_norm(lu: Any) -> float:
    """An estimate from below, by the power method."""
    if lu is None:
        return np.inf
    x = generic_vector(lu.shape[0])
    for solve in solves_of(lu) * CONDITION_STEPS:
        x = solve(x)
        size = norm(x)
        if not size < np.inf:
            return np.inf
        x /= size
    return size


@dataclass(frozen=True)
class Weight:
    """W = F^H F, with F a sparse triangular matrix whose columns are permuted."""

    W: SparseProduct
    F: Any
    inverse: Solves  # of F

    def norm(self, x: Array) -> tuple[float, float]:
        """sqrt(x^H W x) and its relative error, which covers a rounding of each entry of x.

        It comes from W itself, in extended precision, so that errors in F play no part.
        """
        unit = power_of_two(norm(self.F @ x))
        x = x / unit
        image, sizes = np.add(*self.W.times(split(x))), abs(x)
        square = float((x.conj() * image).real.sum())
        if not square > 0:
            return math.nan, math.inf
        error = sizes @ (self.W.rounding(sizes) + _sum_rounding(len(x)) * abs(image))
        return unit * math.sqrt(square), float(error) / square


def euclidean_norm(x: Array) -> tuple[float, float]:
    """`Weight.norm` for W = I. How BLAS rounds a long sum depends on the platform."""
    unit = power_of_two(norm(x))
    return unit * math.sqrt(np.square(x.view(float) / unit).sum()), _sum_rounding(len(x))


def _sum_rounding(n: int) -> float:
    """NumPy sums by halves, so that its error grows with log n."""
    return (2 + math.log2(n) / 4) * EPS


def factor_weight(W: Any) -> Weight:
    """Refuses a W that is not Hermitian positive definite."""
    entries = W.diagonal().real
    if not (entries > 0).all():
        raise _bad_weight("its diagonal is not positive")
    sizes = np.sqrt(entries)
    scaled = diagonal(1 / sizes) @ W @ diagonal(1 / sizes)
    if abs(scaled - scaled.conj().T).max() > HERMITIAN_TOLERANCE:
        raise _bad_weight("it is not Hermitian (symmetric): for the norm of F x, pass F^H F")
    scaled = ((scaled + scaled.conj().T) / 2).tocsc()
    lu = sparse_lu(scaled, permc_spec="MMD_AT_PLUS_A", **DIAGONAL_PIVOTS)
    if not (
        _inverse_norm(lu) < WORST_CONDITION
        and np.array_equal(lu.perm_r, lu.perm_c)
        and (lu.U.diagonal().real > 0).all()
    ):
        raise _bad_weight("x^H W x is not positive, to working precision, for every state x")
    upper = (diagonal(lu.U.diagonal().real ** -0.5) @ lu.U).tocsc()
    triangle = solves_of(sparse_lu(upper, permc_spec="NATURAL", **DIAGONAL_PIVOTS))
    order, back = np.array(lu.perm_c), np.argsort(lu.perm_c)
    inverse = Solves(
        lambda b: triangle.solve(b)[order] / sizes, lambda b: triangle.adjoint((b / sizes)[back])
    )
    return Weight(SparseProduct(W), upper[:, order] @ diagonal(sizes), inverse)


def _bad_weight(fault: str) -> InputError:
    return InputError(
        "weightNotPositiveDefinite", f"weight must be Hermitian positive definite, but {fault}"
    )
