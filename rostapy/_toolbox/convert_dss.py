"""`convertDSS`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, public
from .._linalg.types import EPS, Array
from .._options import checked_argument
from .._options.checks import is_empty, logical
from .._perturbations.maps import Map
from .arguments import checked_nargout, checked_shape, first_outputs, is_sparse, require_shape
from .operators import KnownProduct, map_of, stored_matrix


@public
def convertDSS(
    E: Any, A: Any = None, B: Any = None, use_permutations: Any = True, *, nargout: int = 1
) -> Any:
    """Turn ``E x' = A x + B u`` into ``x' = A2 x + B2 u``, with one factorization of E.

    ::

        A2 = convertDSS(E, A)
        A2, B2 = convertDSS(E, A, B, nargout=2)

    Parameters
    ----------
    E : array_like or sparse matrix
        An invertible matrix.
    A, B : array_like, sparse matrix or operator, optional
        In any form that `getStabRadBound` takes. ``[]`` is the identity.
    use_permutations : bool
        Whether to reorder the columns of a sparse E so that its factors stay sparse.
    nargout : {1, 2}
        How many outputs to return.

    Returns
    -------
    A2, B2 : ndarray or tuple
        ``inv(E) @ A`` and ``inv(E) @ B``. For a sparse E they are not formed: each is a tuple
        ``(fn, fn_adjoint, rows, cols, is_real)``, for `getStabRadBound` and `specValSetBound`.

    Raises
    ------
    RostapyError
        If E is singular to working precision, or the sizes do not fit.

    Examples
    --------
    >>> from rostapy import convertDSS
    >>> convertDSS([[2, 0], [0, 4]], [[-2, 2], [0, -8]]).tolist()
    [[-1.0, 1.0], [0.0, -2.0]]
    """
    count = checked_nargout(nargout, 2)
    reorder = is_empty(use_permutations) or checked_argument(
        "use_permutations", use_permutations, logical
    )
    E = stored_matrix(E, "E")
    n = checked_shape(E.shape, "E", square=True)[0]
    A, B = (Map.identity(n) if is_empty(M) else map_of(M, k) for k, M in (("A", A), ("B", B)))
    require_shape(A, "A", (n, n), "like E")
    require_shape(B, "B", (n, B.shape[1]), "to fit E")
    inverse = _inverse(E, reorder)
    if not is_sparse(E):
        return first_outputs(count, *(inverse.times(M.dense()) for M in (A, B)[:count]))
    return first_outputs(count, _handles(E, inverse, A), _handles(E, inverse, B))


def _inverse(E: Any, reorder: bool) -> Map:
    """The rows are scaled first, so that the units of the equations cannot make E singular."""
    import scipy.sparse
    from scipy.linalg import get_lapack_funcs
    from scipy.sparse.linalg import splu

    singular = InputError("singularMass", "E is singular to working precision")
    rows = np.asarray(abs(E).sum(axis=1)).reshape(-1, 1)
    if not rows.all():
        raise singular
    scaled, is_real = (E.multiply(1 / rows) if is_sparse(E) else E / rows), E.dtype.kind != "c"
    if is_sparse(E):
        try:
            lu = splu(scipy.sparse.csc_matrix(scaled), "COLAMD" if reorder else "NATURAL")
        except RuntimeError as error:
            raise (singular if "singular" in str(error) else error) from None
    else:
        factor, substitute = get_lapack_funcs(("getrf", "getrs"), (scaled,))
        lu, pivots, zero_pivot = factor(scaled)
        if zero_pivot:
            raise singular

    def solve(X: Array, adjoint: bool) -> Array:
        if is_real and np.iscomplexobj(X):
            return solve(X.real, adjoint) + 1j * solve(X.imag, adjoint)
        if is_sparse(E):
            return np.asarray(lu.solve(X.astype(E.dtype), "H" if adjoint else "N"))
        return np.asarray(substitute(lu, pivots, X, trans=2 * adjoint)[0])

    bare = Map(E.shape, is_real, lambda X: solve(X, False), lambda X: solve(X, True))
    with np.errstate(all="ignore"):
        if not bare.scale * EPS < 1:
            raise singular
    return Map(E.shape, is_real, lambda X: solve(X / rows, False), lambda X: solve(X, True) / rows)


def _handles(E: Any, inverse: Map, M: Map) -> tuple[Any, ...]:
    whole = Map(
        M.shape,
        inverse.is_real and M.is_real,
        lambda X: inverse.times(M.times(X)),
        lambda Y: M.adjoint(inverse.adjoint(Y)),
    )
    if is_sparse(M.entries) and M.mass is None:
        whole.entries, whole.mass = M.entries, E
    return KnownProduct(whole), whole.adjoint, *whole.shape, whole.is_real
