"""Sylvester equations, factored once and solved for many right-hand sides at O(n^3) each."""

from __future__ import annotations

import numpy as np
import scipy.linalg
from scipy.linalg import blas, lapack

from .types import Array, Operator

# A singular equation is replaced by a regular one this near it, as LAPACK's own solvers do.
LEAST_PIVOT = 1e-13


def sylvester_solver(M: Array, K: Array) -> Operator:
    """Solves M W + W K^H = Y, from two Schur forms (Bartels and Stewart)."""
    (S, U), (T, V) = (scipy.linalg.schur(X.astype(complex), output="complex") for X in (M, K))
    U_adjoint, V_adjoint = U.conj().T, V.conj().T

    def solve(Y: Array) -> Array:
        X, scale, _ = lapack.ztrsyl(S, T, U_adjoint @ Y @ V, tranb="C")
        return np.asarray(U @ X @ V_adjoint / scale)

    return solve


def generalized_sylvester_solver(M: Array, N: Array, K: Array, L: Array) -> Operator:
    """Solves M W K^H - N W L^H = Y, from two QZ forms, one column at a time."""
    S, T, Q, Z = scipy.linalg.qz(M, N, output="complex")
    F, G, P, V = scipy.linalg.qz(K, L, output="complex")
    F, G, Q_adjoint, V_adjoint = F.conj(), G.conj(), Q.conj().T, V.conj().T

    pivots = F.diagonal()[:, None] * S.diagonal() - G.diagonal()[:, None] * T.diagonal()
    least = LEAST_PIVOT * abs(pivots).max()
    pivots[abs(pivots) < least] = least

    def solve(Y: Array) -> Array:
        columns = (Q_adjoint @ Y @ P).T.copy()
        for j in range(len(S) - 1, -1, -1):
            known = columns[j + 1 :]
            rest = columns[j] - S @ (F[j, j + 1 :] @ known) + T @ (G[j, j + 1 :] @ known)
            triangle = F[j, j] * S - G[j, j] * T
            np.fill_diagonal(triangle, pivots[j])
            columns[j] = blas.ztrsv(triangle, rest)
        return np.asarray(Z @ columns.T @ V_adjoint)

    return solve
