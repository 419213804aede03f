"""Sparse matrices from lists of positions and values, as several formats store them."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, warn
from .variable import SPARSE, Variable, damaged

MIRRORS: dict[str, Any] = {
    "general": None,
    "symmetric": np.positive,
    "skew-symmetric": np.negative,
    "hermitian": np.conj,
}


def assembled(
    shape: tuple[int, ...],
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    symmetry: str = "general",
) -> Any:
    """Indices start at 0. Entries at one position are added, as MATLAB's `sparse` adds them."""
    import scipy.sparse

    if mirror := MIRRORS[symmetry]:
        off = rows != columns
        unfit = rows[~off & (mirror(values) != values) & ~np.isnan(values)] + 1
        if unfit.size:
            raise damaged(f"the entry at ({unfit[0]}, {unfit[0]}) is not {symmetry}")
        rows, columns = rows.astype(np.int64), columns.astype(np.int64)
        both = np.intersect1d((rows * shape[0] + columns)[off], (columns * shape[0] + rows)[off])
        if both.size:
            row, column = divmod(int(both[0]), shape[0])
            raise InputError(
                "repeatedEntry",
                f"the entry at ({row + 1}, {column + 1}) is given together with its mirror image; "
                f"list a {symmetry} matrix in one triangle",
            )
        rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        values = np.r_[values, mirror(values[off])]
    return scipy.sparse.coo_array((values, (rows, columns)), shape=shape).tocsc()


def listed(
    rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: tuple[int, ...] | None
) -> Variable:
    """With no declared shape, the smallest square matrix that holds the entries."""
    reach = (int(rows.max(initial=0)) + 1, int(columns.max(initial=0)) + 1)
    size = shape or (max(reach),) * 2

    def read() -> Any:
        if shape is None and reach != size:
            warn(
                f"the file gives no size, and its entries reach row {reach[0]} and column "
                f"{reach[1]}; the matrix is taken to be {size[0]}x{size[1]}"
            )
        return assembled(size, rows, columns, values)

    return Variable(SPARSE, size, read)


def checked_sparse(matrix: Any) -> Any:
    """SciPy's compiled routines trust the indices, and crash on those of a damaged file."""
    import scipy.sparse

    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise damaged("the index pointers of a sparse matrix decrease")
    return scipy.sparse.csc_array(matrix)
