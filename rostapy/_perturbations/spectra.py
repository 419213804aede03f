"""Three ways to find an outer eigenvalue of A + L R^H, with its eigenvectors.

`WholeSpectrum` computes every eigenvalue. `ShiftedSpectrum` follows one by shift-and-invert, with
the low-rank term added by Woodbury's formula. `ProductSpectrum` has only products with A.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._linalg.types import EPS, Array, Operator
from .._resolvent.sparse.factors import Solves
from .._resolvent.sparse.pencil import SparsePencil
from .arpack import Arpack
from .low_rank import LowRank
from .maps import generic_block
from .plant import Plant

# Up to this order, a dense eigenproblem at every step is about as cheap as two runs of ARPACK.
WHOLE_SPECTRUM_ORDER = 60
# Up to this order, A is made dense once, so that none of its eigenvalues is overlooked.
FULL_SURVEY_ORDER = 500
# Krylov dimensions: a shift beside the eigenvalue needs few vectors, and products alone need many.
SHIFTED_BASIS, PRODUCT_BASIS = 8, 30
# Restarts for a search that is one of several, and for which failure is therefore harmless.
TENTATIVE_RESTARTS = 15
# GMRES only suggests a start, so it gets this many cycles of `PRODUCT_BASIS` steps and no more.
GMRES_CYCLES = 10
# An eigenvector is refused if its residual, relative to the matrix, has lost half of the digits.
WORST_EIGEN_RESIDUAL = math.sqrt(EPS)


class Mode(NamedTuple):
    """An eigenvalue and its right and left eigenvectors. A guess may have None for those."""

    z: complex
    x: Any = None
    y: Any = None


class Spectrum(ABC):
    # Whether `solves` is accurate, and cheap enough to be used at many points.
    has_factors = True

    def __init__(self, plant: Plant, arpack: Arpack) -> None:
        self.plant, self.arpack = plant, arpack
        self.eigensolves = 0

    @cached_property
    def poles(self) -> Array:
        """The eigenvalues of A that were found, outermost first; one of each conjugate pair."""
        self.eigensolves += 1
        values = np.asarray(self._survey(), complex)
        if not len(values):
            raise self.arpack.failure()
        if self.plant.has_real_data:
            values = values.real + 1j * abs(values.imag)
        values = values[np.argsort(-self.plant.excess(values), kind="stable")]
        is_repeat = abs(np.diff(values)) <= WORST_EIGEN_RESIDUAL * abs(values[1:])
        return np.asarray(values[np.append(True, ~is_repeat)])

    def mode_of(self, pole: complex) -> Mode:
        """The eigenvectors of A for one of `poles`, by inverse iteration."""
        gap = WORST_EIGEN_RESIDUAL * (abs(pole) or self.plant.scale)
        solves = self.solves(pole + gap * self.plant.outward(pole))
        if solves is None:
            raise self.arpack.failure()
        x = y = generic_block(self.plant.n, 1)[:, 0] + 0j
        for _ in range(2):
            x, y = _unit(solves.solve(x)), _unit(solves.adjoint(y))
        return Mode(pole, x, y)

    @abstractmethod
    def _survey(self) -> Array: ...

    @abstractmethod
    def solves(self, z: complex) -> Solves | None:
        """With zI - A; None if that is singular."""

    @abstractmethod
    def follow(self, term: LowRank, guess: Mode) -> Mode:
        """An eigenvalue of A + term: the outermost, or else the one nearest to the guess."""

    def _products(self, term: LowRank) -> tuple[Operator, Operator]:
        A, (L, R) = self.plant.A, term
        Lh, Rh = L.conj().T, R.conj().T
        return (lambda x: A.times(x) + L @ (Rh @ x)), (lambda y: A.adjoint(y) + R @ (Lh @ y))

    def _checked(self, term: LowRank, z: complex, x: Array, y: Array) -> Mode:
        """ARPACK ran twice. In a real matrix, it may have found the two halves of a pair."""
        forward, backward = self._products(term)
        size = self.plant.scale + np.linalg.norm(term.U) * np.linalg.norm(term.V)
        allowed = max(WORST_EIGEN_RESIDUAL, self.arpack.tol) * size
        errors = [np.linalg.norm(backward(each) - np.conj(z) * each) for each in (y, y.conj())]
        if not max(np.linalg.norm(forward(x) - z * x), min(errors)) <= allowed:
            raise self.arpack.failure()
        return Mode(complex(z), x, y if errors[0] <= errors[1] else y.conj())

    def _one(self, apply: Operator, which: str, basis: int, start: Any) -> tuple[complex, Array]:
        values, vectors = self.arpack.solve(apply, self.plant.n, which, 1, basis, start)
        if not len(values):
            raise self.arpack.failure()
        return values[0], vectors[:, 0]

    @property
    def _outermost(self) -> str:
        return "LM" if self.plant.discrete else "LR"


class WholeSpectrum(Spectrum):
    @cached_property
    def _matrix(self) -> Array:
        return self.plant.A.dense()

    def _survey(self) -> Array:
        return np.linalg.eigvals(self._matrix)

    def solves(self, z: complex) -> Solves | None:
        return _dense_solves(self._matrix, z)

    def follow(self, term: LowRank, guess: Mode) -> Mode:
        from scipy.linalg import eig

        values, left, right = eig(self._matrix + term.U @ term.V.conj().T, left=True)
        k = np.argmax(self.plant.excess(values))
        return Mode(complex(values[k]), right[:, k], left[:, k])


class ShiftedSpectrum(Spectrum):
    @cached_property
    def _pencil(self) -> SparsePencil:
        return SparsePencil(self.plant.A.entries, self.plant.A.mass)

    def solves(self, z: complex) -> Solves | None:
        A, E = self.plant.A.entries, self.plant.A.mass
        if isinstance(A, np.ndarray):
            return _dense_solves(A, z)
        solves = self._pencil.factor(z)
        if solves is None or E is None:
            return solves
        return Solves(lambda b: solves.solve(E @ b), lambda b: E.conj().T @ solves.adjoint(b))

    def _survey(self) -> Array:
        plant, brief = self.plant, min(self.arpack.maxit, TENTATIVE_RESTARTS)
        if plant.n <= FULL_SURVEY_ORDER or isinstance(plant.A.entries, np.ndarray):
            return np.linalg.eigvals(plant.A.dense())
        found = []
        for arpack in (replace(self.arpack, maxit=brief), self.arpack):
            n, count = plant.n, arpack.count
            found = list(arpack.solve(plant.A.times, n, self._outermost, count, PRODUCT_BASIS)[0])
            for shift in (plant.point(0, each) for each in plant.real_frequencies):
                if (solves := self.solves(shift)) is None:
                    found.append(shift)
                else:
                    inverted = arpack.solve(solves.solve, n, "LM", count, PRODUCT_BASIS)[0]
                    found.extend(shift - 1 / inverted)
            if found:
                break
        return np.array(found)

    def follow(self, term: LowRank, guess: Mode) -> Mode:
        # The guess may be exact, and then the shifted matrix would be singular.
        gap = EPS**0.25 * abs(guess.z - self.poles[0]) + WORST_EIGEN_RESIDUAL * abs(guess.z)
        shift = guess.z + (gap + EPS * self.plant.scale) * self.plant.outward(guess.z)
        if (solves := self.solves(shift)) is None:
            raise self.arpack.failure()
        try:
            forward = _updated(solves.solve, term.U, term.V)
            backward = _updated(solves.adjoint, term.V, term.U)
        except np.linalg.LinAlgError:
            raise self.arpack.failure() from None
        inverted, x = self._one(forward, "LM", SHIFTED_BASIS, guess.x)
        y = self._one(backward, "LM", SHIFTED_BASIS, guess.y)[1]
        return self._checked(term, shift - 1 / inverted, x, y)


class ProductSpectrum(Spectrum):
    has_factors = False

    def _outer_pairs(self, apply: Operator) -> tuple[Array, Array]:
        n, count = self.plant.n, self.arpack.count
        return self.arpack.solve(apply, n, self._outermost, count, PRODUCT_BASIS)

    @cached_property
    def _right(self) -> tuple[Array, Array]:
        return self._outer_pairs(self.plant.A.times)

    @cached_property
    def _left(self) -> tuple[Array, Array]:
        return self._outer_pairs(self.plant.A.adjoint)

    def _survey(self) -> Array:
        return self._right[0]

    def mode_of(self, pole: complex) -> Mode:
        x, y = self._vector(*self._right, pole), self._vector(*self._left, pole.conjugate())
        return Mode(pole, x, y)

    def _vector(self, values: Array, vectors: Array, z: complex) -> Array:
        if not len(values):
            raise self.arpack.failure()
        if self.plant.has_real_data:
            values, vectors = np.append(values, values.conj()), np.hstack([vectors, vectors.conj()])
        return np.asarray(vectors[:, np.argmin(abs(values - z))])

    def solves(self, z: complex) -> Solves | None:
        A = self.plant.A
        return Solves(_gmres(A.times, z), _gmres(A.adjoint, z.conjugate()))

    def follow(self, term: LowRank, guess: Mode) -> Mode:
        forward, backward = self._products(term)
        z, x = self._one(forward, self._outermost, PRODUCT_BASIS, guess.x)
        y = self._one(backward, self._outermost, PRODUCT_BASIS, guess.y)[1]
        return self._checked(term, z, x, y)


def spectrum_of(plant: Plant, arpack: Arpack, sparse_mode: int) -> Spectrum:
    """`sparse_mode` is 0 for dense eigenvalues, 1 for ARPACK, and 2 to go by the order."""
    largest_whole = (math.inf, SHIFTED_BASIS, WHOLE_SPECTRUM_ORDER)[sparse_mode]
    if plant.n <= largest_whole:
        return WholeSpectrum(plant, arpack)
    return (ProductSpectrum if plant.A.entries is None else ShiftedSpectrum)(plant, arpack)


def _unit(x: Array) -> Array:
    return np.asarray(x / np.linalg.norm(x))


def _dense_solves(A: Array, z: complex) -> Solves | None:
    from scipy.linalg.lapack import zgetrf, zgetrs

    lu, pivots, zero_pivot = zgetrf(z * np.eye(len(A)) - A)
    if zero_pivot:
        return None
    return Solves(lambda b: zgetrs(lu, pivots, b)[0], lambda b: zgetrs(lu, pivots, b, trans=2)[0])


def _updated(solve: Operator, L: Array, R: Array) -> Operator:
    """From the inverse of S to that of S - L R^H."""
    solved, Rh = solve(L + 0j), R.conj().T
    gain = solved @ np.linalg.inv(np.eye(len(Rh)) - Rh @ solved)

    def updated(b: Array) -> Array:
        x = solve(b)
        return np.asarray(x + gain @ (Rh @ x))

    return updated


def _gmres(apply: Operator, z: complex) -> Operator:
    from scipy.sparse.linalg import LinearOperator, gmres

    def solve(block: Array) -> Array:
        shifted = LinearOperator((len(block),) * 2, lambda x: z * x - apply(x), dtype=complex)
        limits = {"restart": PRODUCT_BASIS, "maxiter": GMRES_CYCLES, "atol": 0.0}
        return np.column_stack([gmres(shifted, b, **limits)[0] for b in block.T])

    return solve
