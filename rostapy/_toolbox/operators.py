"""Read a matrix in any of ROSTAPACK's forms: entries, two factors, or functions."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError
from .._linalg.types import EPS, Array, Operator
from .._options import checked_argument
from .._options.checks import integer, logical
from .._perturbations.maps import Map, generic_block
from .arguments import checked_shape, dense_matrix, is_sparse, require_shape
from .foreign import has_full

HANDLE_FORMS = "(fn, rows, cols, is_real) or (fn, fn_adjoint, rows, cols, is_real)"


class KnownProduct:
    """A function handle that remembers its map, so that a sparse pencil can still be factored."""

    def __init__(self, whole: Map) -> None:
        self.whole = whole

    def __call__(self, X: Any) -> Array:
        return self.whole.times(np.asarray(X))


def stored_matrix(value: Any, name: str) -> Any:
    """A finite copy in double precision, which is sparse if the value is."""
    if not is_sparse(value) or value.ndim == 1:
        return dense_matrix(value, name, math.inf)
    import scipy.sparse

    checked_shape(value.shape, name, square=False)
    M = scipy.sparse.csc_array(value.astype(np.result_type(value.dtype, float)))
    if not np.isfinite(M.data).all():
        raise InputError("notFinite", f"{name} holds NaN or Inf: every entry must be finite")
    return M.astype(complex) if M.data.imag.any() else M.real.astype(float)


def map_of(value: Any, name: str) -> Map:
    if hasattr(value, "matvec"):
        (rows, columns), is_real = value.shape, np.dtype(value.dtype).kind != "c"
        return _from_functions(name, value.matmat, value.rmatmat, rows, columns, is_real)
    if _is_function(value):
        raise InputTypeError(
            "notNumeric", f"{name} is a bare function: give a LinearOperator, or {HANDLE_FORMS}"
        )
    if isinstance(value, list | tuple) and value:
        if _is_function(value[0]):
            return _from_handles(name, value)
        # Nested lists are rows of numbers; a cell holds arrays that have two indices.
        if len(value) <= 2 and all(len(getattr(each, "shape", ())) == 2 for each in value):
            return map_of(value[0], name) if len(value) == 1 else _from_factors(name, *value)
    return Map.of(stored_matrix(value, name))


def _is_function(value: Any) -> bool:
    return callable(value) and not (has_full(value) or hasattr(value, "matvec"))


def _from_factors(name: str, left: Any, right: Any) -> Map:
    U, V = map_of(left, f"the factor U of {name}"), map_of(right, f"the factor V of {name}")
    require_shape(V, f"the factor V of {name}", (V.shape[0], U.shape[1]), "to fit U in U V^H")
    return Map(
        (U.shape[0], V.shape[0]),
        U.is_real and V.is_real,
        lambda X: U.times(V.adjoint(X)),
        lambda Y: V.times(U.adjoint(Y)),
    )


def _from_handles(name: str, cell: Any) -> Map:
    if len(cell) not in (4, 5) or not all(map(callable, cell[:-3])):
        raise InputTypeError("badOperator", f"{name} starts with a function: give {HANDLE_FORMS}")
    fn = cell[0]
    rows, columns = (checked_argument(f"the size of {name}", k, integer(1)) for k in cell[-3:-1])
    is_real = checked_argument(f"is_real of {name}", cell[-1], logical)
    if isinstance(fn, KnownProduct):
        require_shape(fn.whole, name, (rows, columns), "as its cell says")
        return replace(fn.whole, products=0)
    pair = cell[:2] if len(cell) == 5 else (lambda X: fn(X, True), lambda X: fn(X, False))
    return _from_functions(name, pair[0], pair[1], rows, columns, is_real)


def _from_functions(
    name: str, forward: Operator, backward: Operator, rows: int, columns: int, is_real: bool
) -> Map:
    checked_shape((rows, columns), name, square=False)
    found = Map(
        (rows, columns),
        is_real,
        _held_to_contract(forward, name, rows, is_real),
        _held_to_contract(backward, f"the adjoint of {name}", columns, is_real),
    )
    block = generic_block(rows + columns, 2)
    X, Y = block[:columns], block[columns:]
    try:
        image, coimage = found.times(X), found.adjoint(Y)
    except InputError:
        raise
    except (ValueError, TypeError, NotImplementedError) as error:
        raise InputError(
            "badOperator",
            f"{name} must multiply blocks of columns as a {rows}x{columns} matrix, and so must its "
            f"adjoint (rmatvec), but a trial gave {error!r}",
        ) from error
    size = np.linalg.norm(image) * np.linalg.norm(Y) + np.linalg.norm(coimage) * np.linalg.norm(X)
    if np.linalg.norm(Y.T @ image - coimage.conj().T @ X) > math.sqrt(EPS) * size:
        raise InputError("badOperator", f"the adjoint given for {name} is not its adjoint")
    return found


def _held_to_contract(function: Operator, name: str, rows: int, is_real: bool) -> Operator:
    def product(X: Array) -> Array:
        if is_real and np.iscomplexobj(X):  # a real solver may refuse complex columns
            both = product(np.hstack([X.real, X.imag]))
            return both[:, : X.shape[1]] + 1j * both[:, X.shape[1] :]
        # Both copies are needed: the function may overwrite X, and reuse the array it returns.
        Y = np.array(function(np.array(X, float if is_real else complex)))
        if Y.shape != (rows, X.shape[1]) and not (Y.shape == (rows,) and X.shape[1] == 1):
            raise InputError(
                "sizeMismatch",
                f"{name} must map a {len(X)}x{X.shape[1]} block to a {rows}x{X.shape[1]} block, "
                f"but it returned the shape {Y.shape}",
            )
        if not np.isfinite(Y).all() and np.isfinite(X).all():
            raise InputError("notFinite", f"a product with {name} holds NaN or Inf")
        if is_real and Y.imag.any():
            raise InputError("badOperator", f"{name} is declared real, but a product is complex")
        return (Y.real if is_real else Y).reshape(rows, -1)

    return product
