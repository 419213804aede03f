"""Remove a mass matrix and a weight from a system.

With W = F^H F, the state F x of ``E x' = A x`` obeys a system with matrix F E^-1 A F^-1, and its
Euclidean norm is the weighted norm of x. Forming that matrix in double precision would cost
as many digits as E and W have in their condition numbers. So E^-1 A, the Cholesky factor F and
their products are carried to about twice as many digits, and only the result is rounded. A bound
on each entry's error travels with it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._linalg.basics import power_of_two
from .._linalg.extended import Extended, powers_above, product
from .._linalg.refinement import SLICES, Factor, Inverse, cholesky, invert, is_accurate
from .._linalg.types import Array

# Assembly leaves a weight unsymmetric by rounding, also in single precision; more is a mistake.
HERMITIAN_TOLERANCE = 1e-6


class Stored(NamedTuple):
    """The user's matrices as they were given, free of any rounding of ours."""

    A: Array
    E: Array | None = None
    W: Array | None = None


@dataclass(frozen=True)
class StandardForm:
    """The matrix ``F E^-1 A F^-1``; a factor that was not given is None."""

    A: Array
    uncertainty: Array | None = None  # bound on the rounding error in each entry of A
    E_inverse: Array | None = None
    F: Array | None = None
    F_inverse: Array | None = None
    norm_error: float = 0.0  # relative error of the norm that F defined before it was rounded
    stored: Stored | None = None  # None where A is the user's own

    def part(self, members: Array) -> StandardForm:
        """The form of a diagonal block that no matrix links to the other states."""

        def cut(M: Any) -> Any:
            return M if M is None else M[np.ix_(members, members)]

        matrices = self.A, self.uncertainty, self.E_inverse, self.F, self.F_inverse
        A, uncertainty, E_inverse, F, F_inverse = map(cut, matrices)
        stored = self.stored and Stored(*map(cut, self.stored))
        return StandardForm(A, uncertainty, E_inverse, F, F_inverse, self.norm_error, stored)

    def magnified(self, sizes: Array) -> Array:
        """What changes of these sizes in the entries of the user's A can do to those of this A."""
        for left in (self.E_inverse, self.F):
            sizes = sizes if left is None else abs(left) @ sizes
        return sizes if self.F_inverse is None else np.asarray(sizes @ abs(self.F_inverse))


def standard_form(A: Array, E: Array | None, W: Array | None) -> StandardForm:
    """Refuses a singular E, and a W that is not Hermitian positive definite."""
    if E is None and W is None:
        return StandardForm(A)
    with np.errstate(over="ignore", invalid="ignore"):
        mass = None if E is None else invert_mass(E)
        for slices in SLICES:
            M = Extended.of(A) if mass is None else mass.solve(Extended.of(A), slices)
            F = F_inverse = None
            norm_error = 0.0
            if W is not None:
                factor, sizes = _factor_weight(W, slices)
                M = _similar(factor, M.scaled(sizes[:, None] / sizes), slices)
                F, F_inverse = factor.F.high * sizes, factor.inverse / sizes[:, None]
                norm_error = factor.norm_error
            if is_accurate(M):
                break
        M, E_inverse = M.settled(), None if mass is None else mass.matrix()
    if not (np.isfinite(M.high).all() and np.isfinite(M.uncertainty).all()):
        raise InputError("overflow", "A overflows when E and weight are applied: rescale them")
    matrix = np.ascontiguousarray(M.high)
    return StandardForm(matrix, M.uncertainty, E_inverse, F, F_inverse, norm_error, Stored(A, E, W))


def invert_mass(E: Array) -> Inverse:
    """Refuses a singular E."""
    inverse = invert(E)
    if inverse is None:
        raise InputError(
            "singularE",
            "E is singular to working precision: it must be invertible, so eliminate the "
            "algebraic equations first",
        )
    return inverse


def _similar(factor: Factor, X: Extended, slices: int) -> Extended:
    """F X F^-1, with an error that holds for the exact Cholesky factor."""
    unit = power_of_two(float(abs(X.high).max()))
    M = factor.divide(product(factor.F, X.scaled(1 / unit), slices), slices)
    # The exact factor is (I + U) F, which changes M by U M - M U to first order.
    drift = factor.misfit @ abs(M.high) + abs(M.high) @ factor.misfit
    return Extended(M.high, M.low, M.error + drift).scaled(unit)


def _factor_weight(W: Array, slices: int) -> tuple[Factor, Array]:
    """The factor of W with its diagonal scaled to about 1, and the scales of its columns."""
    sizes = np.sqrt(abs(W.diagonal()))
    if (abs(W - W.conj().T) > HERMITIAN_TOLERANCE * np.outer(sizes, sizes)).any():
        raise InputError(
            "weightNotPositiveDefinite",
            "weight must be Hermitian positive definite, but it is not Hermitian (symmetric): "
            "for the norm of F x, pass F^H F",
        )
    sizes = powers_above(sizes) / 2
    half = W / sizes / sizes[:, None] / 2
    factor = cholesky(Extended.of(half).plus(half.conj().T), slices)
    if factor is None:
        raise InputError(
            "weightNotPositiveDefinite",
            "weight is not positive definite to working precision: x^H W x must be positive "
            "for every state x",
        )
    return factor, sizes
