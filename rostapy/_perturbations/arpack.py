"""ARPACK with seeded starts, returning the eigenvalues that converged."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import ComputationError
from .._linalg.types import Array, Operator
from .maps import generic_block

# The share of a generic vector in a warm start, which could otherwise span an invariant subspace.
GENERIC_SHARE = 1e-4


class NotConverged(ComputationError):
    """No eigenvalue was found with both its eigenvectors."""


@dataclass(frozen=True)
class Arpack:
    """The user's settings. `count` eigenvalues of A are asked for when choosing the starts."""

    maxit: int
    tol: float
    count: int
    krylov_dim: int | None

    def solve(
        self, apply: Operator, n: int, which: str, count: int, basis: int, start: Any = None
    ) -> tuple[Array, Array]:
        """Up to `count` eigenvalues and their vectors, from a Krylov space of order `basis`."""
        from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

        generic = generic_block(n, 2) @ np.array([1, 1j]) / np.sqrt(2 * n)
        count = min(count, n - 2)
        # Where SciPy has this argument, it draws the vectors for restarts from it.
        seed = {"rng": 0} if "rng" in inspect.signature(eigs).parameters else {}
        try:
            values, vectors = eigs(
                LinearOperator((n, n), apply, dtype=complex),
                count,
                which=which,
                v0=generic if start is None else start + GENERIC_SHARE * generic,
                ncv=min(n, max(self.krylov_dim or basis, 2 * count + 1)),
                maxiter=self.maxit,
                tol=self.tol,
                **seed,
            )
        except ArpackNoConvergence as partial:
            return partial.eigenvalues, partial.eigenvectors
        except ArpackError:
            return np.zeros(0, complex), np.zeros((n, 0), complex)
        return values, vectors

    def failure(self) -> NotConverged:
        return NotConverged(
            "eigsNotConverged",
            f"the eigensolver did not converge in {self.maxit} restarts: raise maxit or krylov_dim "
            "in eig_solver_opts, give A as a sparse matrix if it is an operator, or set "
            "sparse_mode to 0 for dense eigenvalues",
        )
