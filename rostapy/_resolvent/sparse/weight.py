"""The factor of a sparse weight, and the norm that it defines."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._linalg.basics import norm, power_of_two
from ..._linalg.refinement import WORST_CONDITION
from ..._linalg.types import EPS, Array
from ..._system.weight import HERMITIAN_TOLERANCE
from .extended import SparseProduct, split
from .factors import diagonal
from .fixed import Factored, occupied_rows, placed, scale_rows

# SuperLU then keeps the pivots on the diagonal, so that its LU of W is L D L^H.
DIAGONAL_PIVOTS = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class Weight:
    """W = F^H F. On the support of W, F is a sparse triangular matrix with permuted columns."""

    def __init__(self, W: Any, *, may_vanish: bool) -> None:
        """Refuses a W that is not Hermitian positive definite, but for zeros if it `may_vanish`."""
        self.support = np.flatnonzero(occupied_rows(W) | occupied_rows(W.T) | (not may_vanish))
        entries = W.diagonal().real[self.support]
        if not (len(entries) and (entries > 0).all()):
            raise bad_weight("its diagonal is not positive")
        self.sizes = np.sqrt(entries)
        select = diagonal(np.ones(W.shape[0]))[self.support]
        scaling = diagonal(1 / self.sizes) @ select
        scaled = scaling @ W @ scaling.T
        self.asymmetry = float(abs(scaled - scaled.conj().T).max())
        if self.asymmetry > HERMITIAN_TOLERANCE:
            raise bad_weight("it is not Hermitian (symmetric): for the norm of F x, pass F^H F")
        self.scaled = (scaled + scaled.conj().T) / 2  # on the support, with a unit diagonal
        factored = Factored(self.scaled, permc_spec="MMD_AT_PLUS_A", **DIAGONAL_PIVOTS)
        lu = factored.lu
        if not (
            factored.inverse_norm() < WORST_CONDITION
            and np.array_equal(lu.perm_r, lu.perm_c)
            and (lu.U.diagonal().real > 0).all()
        ):
            fault = "x^H W x is not positive, to working precision, for every state x"
            hint = ". A sparse weight may be singular only through rows and columns of zeros"
            raise bad_weight(fault + hint * may_vanish)
        upper = (diagonal(lu.U.diagonal().real ** -0.5) @ lu.U).tocsc()
        self._order, self._back = np.array(lu.perm_c), np.argsort(lu.perm_c)
        self.W, self.F = SparseProduct(W), upper[:, self._order] @ diagonal(self.sizes) @ select
        self._triangle = Factored(upper, permc_spec="NATURAL", **DIAGONAL_PIVOTS)

    def solve(self, U: Array) -> Array:
        """The X with F X = U that is zero off the support."""
        X = scale_rows(1 / self.sizes, self._triangle.solve(U)[self._order])
        return X if len(X) == self.F.shape[1] else placed(X, self.support, self.F.shape[1])

    def adjoint(self, Y: Array) -> Array:
        """The adjoint of `solve`."""
        return self._triangle.adjoint(scale_rows(1 / self.sizes, Y[self.support])[self._back])

    def misfit(self, u: Array) -> Array:
        """F^-H W F^-1 u - u, which an exact factor would make zero."""
        return self.adjoint(np.add(*self.W.times(split(self.solve(u))))) - u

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


def bad_weight(fault: str) -> InputError:
    return InputError(
        "weightNotPositiveDefinite", f"weight must be Hermitian positive definite, but {fault}"
    )


def is_positive_definite(H: Any) -> bool:
    """For a Hermitian matrix, by the signs in its L D L^H factors."""
    if not (H.diagonal().real > 0).all():
        return False
    lu = Factored(H, permc_spec="MMD_AT_PLUS_A", **DIAGONAL_PIVOTS).lu
    is_symmetric = lu is not None and np.array_equal(lu.perm_r, lu.perm_c)
    return is_symmetric and bool((lu.U.diagonal().real > 0).all())
