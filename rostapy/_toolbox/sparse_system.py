"""The large system that A, E and weight describe together, kept sparse."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError
from .._resolvent.sparse.factors import diagonal
from .._resolvent.sparse.solves import ShiftedSolves
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.system import System
from .arguments import checked_shape, dense_matrix, is_sparse, require_shape
from .foreign import has_full, is_other_system


def is_solver(A: Any) -> bool:
    """Whether A is the user's function from z to solves, and not a matrix or a model."""
    return callable(A) and not (hasattr(A, "matvec") or has_full(A) or is_other_system(A))


def checked_operator(A: Any, settings: Struct) -> ShiftedSolves:
    """Check a matrix or a shifted solver, and the options E, weight and order."""
    if hasattr(A, "matvec"):
        raise InputTypeError(
            "notNumeric",
            "A is a linear operator, but products with A are not enough: pass a sparse matrix, or "
            "a function A(z) that returns (solve, solve_adjoint) for z*E - A",
        )
    given = {
        "A": None if is_solver(A) else _sparse_matrix(A, "A"),
        "E": None if settings.E is None else _sparse_matrix(settings.E, "E"),
        "weight": None if settings.weight is None else _sparse_weight(settings.weight),
    }
    n = _common_order(given, settings.get("order"))
    matrix, E, W = given.values()
    geometry = geometry_of(settings.discrete_time)
    return ShiftedSolves(System(A if matrix is None else matrix, geometry, E, W), n)


def _common_order(given: dict[str, Any], order: int | None) -> int:
    present = {name: matrix for name, matrix in given.items() if matrix is not None}
    if order is None and not present:
        raise InputError("missingOrder", "A is a shifted solver: give its order, as in order=1000")
    reason = "for the option order" if order else f"like {next(iter(present))}"
    n = order or next(iter(present.values())).shape[0]
    for name, matrix in present.items():
        require_shape(matrix, name, (n, n), reason)
    return int(n)


def _sparse_weight(value: Any) -> Any:
    """A row or a column is a diagonal."""
    W = _sparse_matrix(value, "weight", square=False)
    if 1 in W.shape:
        W = diagonal(W.toarray().ravel())
        W.eliminate_zeros()
    checked_shape(W.shape, "weight", square=True)
    return W


def _sparse_matrix(value: Any, name: str, *, square: bool = True) -> Any:
    """A finite CSC copy in double precision, with no zeros stored."""
    import scipy.sparse

    if not is_sparse(value):
        return scipy.sparse.csc_array(dense_matrix(value, name, np.inf, square=square))
    shape = checked_shape(value.shape, name, square=square)
    entries = value.reshape(shape).tocoo(copy=True)
    with np.errstate(over="ignore"):  # in double first: duplicate entries are summed
        data = entries.data.astype(complex if entries.dtype.kind == "c" else float)
    # SuperLU takes 32-bit indices, which older versions of SciPy do not convert for it.
    places = entries.row.astype(np.int32), entries.col.astype(np.int32)
    matrix = scipy.sparse.csc_array((data, places), shape=shape)
    if len(bad := np.flatnonzero(~np.isfinite(matrix.data))):
        place = [int(matrix.indices[bad[0]]), int(matrix.indptr.searchsorted(bad[0], "right")) - 1]
        kind = "NaN" if np.isnan(matrix.data[bad[0]]) else "Inf"
        raise InputError("notFinite", f"{name} holds {kind} at index {place}, and must be finite")
    matrix.eliminate_zeros()
    return matrix
