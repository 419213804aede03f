"""Check matrix arguments and shape outputs, in the same way for every public function."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError
from .._linalg.types import Array
from .._options.checks import real
from .foreign import entries_of, has_full, rounded


def is_sparse(value: Any) -> bool:
    """Whether this is a SciPy sparse matrix, without importing `scipy.sparse` to find out."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def dense_matrix(value: Any, name: str, max_order: float, *, square: bool = False) -> Array:
    """A finite 2-D copy in double precision; real if it has no imaginary part.

    A scalar is 1x1 and a vector a column. The shape is judged before anything is made dense.
    """
    is_packed = is_sparse(value) or (has_full(value) and hasattr(value, "shape"))
    array: Any = value if is_packed else _as_array(value, name)
    shape = checked_shape(array.shape, name, square=square)
    if min(shape) > max_order or shape[0] * shape[1] > 2 * max_order**2:
        raise InputError(
            "tooLarge",
            f"{name} is {shape[0]}x{shape[1]}, beyond the limit of order {max_order} for dense "
            "methods: raise the option max_order. If it is sparse, kreissConstant and "
            "kreissConstantBound take it at any order",
        )
    if is_sparse(array):  # in double first: duplicate entries are summed, and integers overflow
        array = array.astype(np.result_type(array.dtype, float)).toarray()
    elif is_packed:
        array = _as_array(array, name)
    return finite_doubles(array.reshape(shape), name)


def checked_shape(shape: tuple[int, ...], name: str, *, square: bool) -> tuple[int, int]:
    """The shape as rows and columns, if it is that of a matrix with at least one entry."""
    if 0 in shape:
        raise InputError("empty", f"{name} is empty: it needs at least one row and one column")
    rows, columns = (*shape, 1, 1)[:2]
    if len(shape) > 2 or (square and rows != columns):
        kind = "a square matrix" if square else "a matrix"
        found = "x".join(map(str, shape)) if len(shape) > 1 else f"a vector of length {rows}"
        raise InputError(
            "notSquare" if square else "notMatrix", f"{name} must be {kind}, but it is {found}"
        )
    return rows, columns


def finite_doubles(array: Array, name: str) -> Array:
    """A C-ordered copy as float64, or as complex128 if an imaginary part is not zero."""
    with np.errstate(over="ignore"):
        array = np.array(array, dtype=complex if array.dtype.kind == "c" else float, order="C")
    if not np.isfinite(array).all():
        place = tuple(int(index) for index in np.argwhere(~np.isfinite(array))[0])
        kind = "NaN" if np.isnan(array[place]) else "Inf"
        raise InputError(
            "notFinite", f"{name} holds {kind} at index {list(place)}: every entry must be finite"
        )
    if np.iscomplexobj(array) and not array.imag.any():
        return np.ascontiguousarray(array.real)
    return array


def is_vector(value: Any) -> bool:
    """Whether a matrix that has passed `dense_matrix` was given with one index."""
    return bool((value if is_sparse(value) else _as_array(value, "")).ndim == 1)


def has_complex_type(value: Any) -> bool:
    """Whether a matrix that has passed `dense_matrix` was given as complex numbers."""
    return bool(np.iscomplexobj(value if is_sparse(value) else _as_array(value, "")))


def _as_array(value: Any, name: str) -> Array:
    if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InputError("notFinite", f"{name} has masked entries: fill them first")
    entries = entries_of(value, name)
    try:
        array = np.asarray(entries)
    except (ValueError, TypeError) as error:
        raise InputTypeError(
            "notNumeric", f"{name} must be a numeric matrix with rows of equal length: {error}"
        ) from None
    if array.dtype.kind in "biufc":
        return array
    if array.dtype.kind == "O":
        array = np.array([rounded(each, name) for each in array.flat], complex).reshape(array.shape)
        return array if array.imag.any() else array.real
    held = "text" if array.dtype.kind in "US" else f"{array.dtype} entries"
    cure = "; to read a file, use loadMatrix" if isinstance(value, str) else ""
    raise InputTypeError("notNumeric", f"{name} must be a numeric matrix, not {held}{cure}")


def require_shape(matrix: Any, name: str, shape: tuple[int, int], reason: str) -> None:
    """Refuse a matrix that does not fit the others."""
    if matrix.shape != shape:
        raise InputError(
            "sizeMismatch",
            f"{name} must be {shape[0]}x{shape[1]} {reason}, "
            f"but it is {matrix.shape[0]}x{matrix.shape[1]}",
        )


def checked_nargout(nargout: Any, most: int) -> int:
    """The number of outputs asked for. Checked first, so that no long run is lost to it."""
    if real(nargout) not in range(1, most + 1):
        raise InputError("badNargout", f"nargout must be from 1 to {most}, not {nargout!r}")
    return int(real(nargout))


def first_outputs(count: int, *outputs: Any) -> Any:
    """One value, or a tuple of the first `count`, as in the MATLAB Engine for Python."""
    return outputs[0] if count == 1 else outputs[:count]
