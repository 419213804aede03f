"""Sparse LU factors."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..._linalg.types import Array, Operator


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
