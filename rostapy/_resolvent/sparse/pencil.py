"""The pencil zE - A, known by its entries or only by the user's solver for it."""

from __future__ import annotations

import math
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import InputError, InputTypeError
from ..._linalg.extended import two_sum
from ..._linalg.types import EPS, Array, Operator
from . import memory
from .extended import SparseProduct, scalar_product, split
from .factors import Solves, diagonal, solves_of
from .lu import Plan, plan_for


class Pencil(ABC):
    """A source of solves with zE - A. None stands for E = I."""

    def __init__(self, n: int, E: Any) -> None:
        self.n, self.E = n, E

    @abstractmethod
    def factor(self, z: complex) -> Solves | None:
        """None where zE - A is singular. The solves take a vector, or an array of columns."""


class SparsePencil(Pencil):
    """One sparse LU factorization a point, from any thread. Drop the solves in that same thread."""

    def __init__(self, A: Any, E: Any) -> None:
        super().__init__(A.shape[0], E)
        self.A = A
        self._mass = diagonal(np.ones(self.n)) if E is None else E
        self._planned: Plan | None = None
        self._planning = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.A, self.E)

    @property
    def _plan(self) -> Plan:
        with self._planning:
            if self._planned is None:
                self._planned = plan_for(self.A, self._mass)
            return self._planned

    @property
    def fill(self) -> int:
        """The number of entries of one factorization."""
        return self._plan.fill

    def copies_that_fit(self) -> int:
        """How many factorizations may be under way at once; at least 1.

        Half of the memory is left to others, and SuperLU needs twice the room while it works.
        """
        copies = memory.memory_limit() / (4 * memory.BYTES_AN_ENTRY * self.fill)
        return max(1, int(min(copies, sys.maxsize)))

    @property
    def scale(self) -> float:
        """A first guess at the size of the eigenvalues."""
        return float(abs(self.A).max()) / float(abs(self._mass).max())

    def factor(self, z: complex) -> Solves | None:
        return self._plan.factor(z)

    @cached_property
    def _products(self) -> tuple[SparseProduct, SparseProduct]:
        return SparseProduct(self.A), SparseProduct(self._mass)

    def perturbation(self, z: complex, left: Array, right: Array) -> float:
        """How far a unit in the last place of each entry can move left^H (zE - A) right."""
        (A, E), x = self._products, abs(right)
        return EPS * float(abs(left) @ (A.magnitudes @ x + abs(z) * (E.magnitudes @ x)))

    def residual(self, z: complex, x: Array, start: Array) -> tuple[Array, Array]:
        """E start - (zE - A) x in extended precision, and the error in each of its entries."""
        (A, E), parts = self._products, split(x)
        high, low = scalar_product(z, parts)
        rest, lost = two_sum(start, -high)
        small = lost - low
        if self.E is not None:
            rest, remainder = E.times(split(rest))
            small = remainder + self.E @ small
        high, low = A.times(parts)
        residual, sizes = (high + rest) + (low + small), abs(x)
        error = A.rounding(sizes) + E.rounding(abs(start) + 2 * abs(z) * sizes)
        return residual, error + EPS * abs(residual)

    def exposed_eigenvalues(self) -> Array:
        """Those that a permutation to block triangular form leaves alone on the diagonal."""
        from scipy.sparse.csgraph import connected_components

        A, E = self._products
        labels = connected_components(A.magnitudes + E.magnitudes, connection="strong")[1]
        # Where E has a zero there, the eigenvalue is infinite.
        alone = (np.bincount(labels)[labels] == 1) & (self._mass.diagonal() != 0)
        return np.asarray(self.A.diagonal()[alone] / self._mass.diagonal()[alone], complex)


class CallbackPencil(Pencil):
    """The user's function from z to its solves, held to its contract.

    The solves are good until the next call of `factor`.
    """

    def __init__(self, solver: Callable[[complex], Any], n: int, E: Any) -> None:
        super().__init__(n, E)
        self._solver = solver

    def factor(self, z: complex) -> Solves | None:
        given = _unless_singular(lambda: (self._solver(z),))
        if given is None:
            return None
        (solves,) = given
        if callable(getattr(solves, "solve", None)) and not isinstance(solves, tuple):
            solves = solves_of(solves)
        if not (
            isinstance(solves, tuple | list) and len(solves) == 2 and all(map(callable, solves))
        ):
            raise InputTypeError(
                "badSolver",
                "the shifted solver A(z) must return two functions, (solve, solve_adjoint), or "
                f"the result of scipy.sparse.linalg.splu, not {type(solves).__name__}",
            )
        return Solves(self._checked(solves[0], "solve"), self._checked(solves[1], "solve_adjoint"))

    def _checked(self, function: Operator, name: str) -> Operator:
        def solve(b: Array) -> Array:
            if b.ndim == 2:
                return np.array([solve(column) for column in b.T], complex).reshape(b.T.shape).T
            # Both copies are needed: a solver may overwrite b, and reuse the array it returns.
            given = _unless_singular(lambda: (function(np.array(b, complex)),))
            if given is None:
                return np.full(self.n, complex(math.nan))
            (x,) = given
            if not (isinstance(x, np.ndarray) and x.shape in ((self.n,), (self.n, 1))):
                found = f"shape {x.shape}" if isinstance(x, np.ndarray) else type(x).__name__
                raise InputError(
                    "badSolver",
                    f"{name} must return one array of length {self.n}, the order, not {found}",
                )
            if x.dtype != complex:
                raise InputError(
                    "badSolver",
                    f"{name} must return complex128 entries, not {x.dtype}: z and the right-hand "
                    "side are complex, also for real A",
                )
            return np.array(x).ravel()

        return solve


def _unless_singular(call: Callable[[], tuple[Any]]) -> tuple[Any] | None:
    """None if the call reports a singular matrix in the way that NumPy or SuperLU does."""
    try:
        return call()
    except (np.linalg.LinAlgError, RuntimeError) as error:
        if "singular" not in str(error).lower():
            raise
        return None
