"""Check a weight W and factor it as F^H F, on all states or on the consistent ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._linalg.basics import is_positive_definite, power_of_two
from .._linalg.extended import Extended, powers_above, product
from .._linalg.refinement import Factor, cholesky
from .._linalg.types import EPS, ULPS, Array

# Assembly leaves a weight unsymmetric by rounding, also in single precision; more is a mistake.
HERMITIAN_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Weight:
    """The factor of W with its diagonal scaled to about 1, and the scales of its columns."""

    factor: Factor
    sizes: Array

    @property
    def F(self) -> Array:
        return np.asarray(self.factor.F.high * self.sizes)

    @property
    def F_inverse(self) -> Array:
        return np.asarray(self.factor.inverse / self.sizes[:, None])

    def similar(self, X: Extended, slices: int) -> Extended:
        """F X F^-1, with an error that holds for the exact Cholesky factor."""
        factor, X = self.factor, X.scaled(self.sizes[:, None] / self.sizes)
        unit = power_of_two(float(abs(X.high).max()))
        M = factor.divide(product(factor.F, X.scaled(1 / unit), slices), slices)
        # The exact factor is (I + U) F, which changes M by U M - M U to first order.
        drift = factor.misfit @ abs(M.high) + abs(M.high) @ factor.misfit
        return Extended(M.high, M.low, M.error + drift).scaled(unit)


def definite_weight(W: Array, slices: int) -> Weight:
    """Refuses a W that is not Hermitian positive definite."""
    _require_hermitian(W)
    weight = _factored(Extended.of(W), slices)
    if weight is None:
        raise InputError(
            "weightNotPositiveDefinite",
            "weight is not positive definite to working precision: x^H W x must be positive "
            "for every state x",
        )
    return weight


def require_semidefinite(W: Array) -> None:
    """Refuse a W that is plainly not Hermitian positive semidefinite."""
    _require_hermitian(W)
    sizes = np.sqrt(abs(W.diagonal()))
    sizes = np.maximum(sizes, HERMITIAN_TOLERANCE * sizes.max() or 1.0)
    if not is_positive_definite(W / sizes / sizes[:, None] + HERMITIAN_TOLERANCE * np.eye(len(W))):
        raise InputError(
            "weightNotPositiveDefinite",
            "weight is not positive semidefinite: x^H W x is negative for some x",
        )


def weight_on(basis: Extended, sizes: Array, W: Array | None, slices: int) -> Weight:
    """The weight of the coordinates in a basis, whose entries are right to rounding of `sizes`."""
    image = basis if W is None else product(Extended.of(W), basis, slices)
    gram = product(basis.H, image, slices)
    weight = _factored(gram, slices)
    if W is not None:
        # What rounding in W and in the basis could make of a weight of zero.
        floor = abs(W.diagonal()) @ (ULPS * EPS * abs(basis.high) ** 2 + (ULPS * EPS * sizes) ** 2)
        if weight is None or not is_positive_definite(gram.high - np.diag(floor)):
            raise InputError(
                "weightNotPositiveDefinite",
                "weight vanishes on a consistent state, to working precision: x^H W x must be "
                "positive for every x other than 0 that satisfies the algebraic equations",
            )
    if weight is None:
        raise InputError(
            "singularE",
            "the consistent states cannot be told apart in the Euclidean norm, to working "
            "precision: rescale the states, or give a weight that suits their units",
        )
    return weight


def _require_hermitian(W: Array) -> None:
    sizes = np.sqrt(abs(W.diagonal()))
    if (abs(W - W.conj().T) > HERMITIAN_TOLERANCE * np.outer(sizes, sizes)).any():
        raise InputError(
            "weightNotPositiveDefinite",
            "weight must be Hermitian positive definite, but it is not Hermitian (symmetric): "
            "for the norm of F x, pass F^H F",
        )


def _factored(W: Extended, slices: int) -> Weight | None:
    sizes = powers_above(np.sqrt(abs(W.high.diagonal()))) / 2
    half = W.scaled(1 / sizes).scaled(0.5 / sizes[:, None])
    hermitian = half.plus(half.H.high, half.H.error)
    factor = cholesky(hermitian.plus(half.H.low) if half.low.any() else hermitian, slices)
    return None if factor is None else Weight(factor, sizes)
