"""Remove a mass matrix and a weight from a system.

With W = F^H F, the state F x of ``E x' = A x`` obeys a system with matrix F E^-1 A F^-1, and its
Euclidean norm is the weighted norm of x. Forming that matrix costs digits, so a first-order
bound on each entry's error travels with it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.linalg

from .._errors import InputError
from .basics import norm
from .types import EPS, Array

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
    norm_error: float = 0.0  # relative error of the norm that the computed F defines
    stored: Stored | None = None  # None where A is the user's own


def standard_form(A: Array, E: Array | None, W: Array | None) -> StandardForm:
    """Refuses a singular E, and a W that is not Hermitian positive definite."""
    if E is None and W is None:
        return StandardForm(A)
    stored, error = Stored(A, E, W), np.zeros(A.shape)
    E_inverse = F = F_inverse = None
    norm_error = 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        if E is not None:
            A, E_inverse, error = solve_mass(E, A)
        if W is not None:
            F, F_inverse, norm_error = _factor_weight(W)
            error = abs(F) @ (error + EPS * abs(A)) @ abs(F_inverse)
            A = scipy.linalg.solve_triangular(F, (F @ A).T, trans="T", check_finite=False).T
    if not (np.isfinite(A).all() and np.isfinite(error).all()):
        raise InputError("overflow", "A overflows when E and weight are applied: rescale them")
    return StandardForm(np.ascontiguousarray(A), error, E_inverse, F, F_inverse, norm_error, stored)


def solve_mass(E: Array, A: Array) -> tuple[Array, Array, Array]:
    """E^-1 A, E^-1, and a bound on the error in each entry of the first."""
    rows = _row_scales(E)
    columns = _row_scales((E / rows).T)
    scaled = E / rows / columns.T  # a mass matrix in mixed units is not a singular one
    try:
        inverse = np.linalg.inv(scaled)
    except np.linalg.LinAlgError:
        inverse = np.full(E.shape, np.inf)
    if not abs(inverse).sum(axis=0).max() * abs(scaled).sum(axis=0).max() < 0.1 / EPS:
        raise InputError(
            "singularE",
            "E is singular to working precision: it must be invertible, so eliminate the "
            "algebraic equations first",
        )
    X = np.linalg.solve(scaled, A / rows) / columns
    inverse = inverse / columns / rows.T
    return X, inverse, abs(inverse) @ (abs(A - E @ X) + EPS * (abs(E) @ abs(X)))


def _row_scales(M: Array) -> Array:
    return np.asarray(np.ldexp(1.0, np.frexp(abs(M).max(axis=1, keepdims=True))[1]))


def _factor_weight(W: Array) -> tuple[Array, Array, float]:
    sizes = np.sqrt(abs(W.diagonal()))
    if (abs(W - W.conj().T) > HERMITIAN_TOLERANCE * np.outer(sizes, sizes)).any():
        raise InputError(
            "weightNotPositiveDefinite",
            "weight must be Hermitian positive definite, but it is not Hermitian (symmetric): "
            "for the norm of F x, pass F^H F",
        )
    try:
        F = scipy.linalg.cholesky(W / 2 + W.conj().T / 2)
        F_inverse = scipy.linalg.solve_triangular(F, np.eye(len(W)))
        error = EPS * norm(sizes[:, None] * F_inverse) ** 2
    except np.linalg.LinAlgError:
        error = np.inf
    if not error < 0.1:
        raise InputError(
            "weightNotPositiveDefinite",
            "weight is not positive definite to working precision: x^H W x must be positive "
            "for every state x",
        )
    return F, F_inverse, error
