"""`kreissSystemNorm` and its options."""

from __future__ import annotations

import math
from typing import Any

from .._errors import InputError, public, warn
from .._linalg.basics import norm
from .._linalg.types import Array
from .._options import SYSTEM_NORM
from .._options.checks import is_empty
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._resolvent.transfer import WIDEST_GAIN
from .._struct import Struct
from .._system.balancing import in_balanced_units
from .._system.geometry import geometry_of
from .._system.standard_form import StandardForm, standard_form
from .._system.system import System
from .arguments import (
    checked_nargout,
    dense_matrix,
    first_outputs,
    is_sparse,
    is_vector,
    require_shape,
)
from .kreiss_constant import solve
from .large_path import Result, by_cheaper_path
from .models import model_of, options_after, settings_for

# On the sparse path, B and C are held as dense matrices.
MOST_PORTS = 200


@public
@SYSTEM_NORM.lists_info
def kreissSystemNorm(
    A: Any, B: Any = None, C: Any = None, opts: Any = None, *, nargout: int = 1, **options: Any
) -> Any:
    """The Kreiss system norm of Apkarian and Noll: its global value, with bounds.

    ::

        K = kreissSystemNorm(A, B, C)
        K = kreissSystemNorm(model)
        K, z, info = kreissSystemNorm(A, B, C, opts, nargout=3)

    K is the supremum of ``t * norm(C * inv(z*E - A) * B)`` over the unstable region, where t is the
    distance of z from the stability boundary. The largest norm that the impulse response
    ``C * expm(t*A) * B``, or ``C * A^k * B``, ever reaches lies between K and ``e*n*K``.

    Parameters
    ----------
    A : array_like, sparse matrix, model or callable
        A square matrix, real or complex. A model brings B and C, and `opts` then comes second.
        A large sparse matrix is solved with sparse LU factors, for up to 200 inputs and outputs.
        Or a shifted solver, as for `kreissConstantBound`, with the option ``order``.
    B, C : array_like or sparse matrix
        The input and output matrices. A vector is one input, or one output.
    opts : struct, dict or object with attributes, optional
        Options; see `kreissSystemNormOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    K : float
        The norm; ``inf`` if A is unstable or has a defective eigenvalue on the stability boundary.
        That is not certified if B and C may hide the eigenvalue.
    z : complex
        Where K is reached, in the upper half-plane for real data. It is ``inf`` if K is the limit
        for large z, which is ``norm(C * B)``, and an eigenvalue if K is infinite or is the limit
        at that eigenvalue.
    info : Struct
        The bounds ``lower`` and ``upper``, whether they are ``certified``, and the work done.

    Raises
    ------
    RostapyError
        If a matrix or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If the result is not certified, or if a model's D is not zero. D is left out.

    Examples
    --------
    >>> from rostapy import kreissSystemNorm
    >>> K, z, info = kreissSystemNorm([[-1, 10], [0, -1]], [0, 1], [1, 0], nargout=3)
    >>> print(f"{K:.10f} at {z.real:.6f}, certified: {info.certified}")
    2.5000000000 at 1.000000, certified: True
    """
    count = checked_nargout(nargout, 3)
    if model := model_of(A):
        opts = options_after(opts, B=B, C=C)
        A, B, C = model.matrices("ABC")
        if not is_empty(model.D) and dense_matrix(model.D, "D", math.inf).any():
            warn("kreissSystemNorm: the model's D is left out, as it would make the norm infinite")
    settings = settings_for(SYSTEM_NORM, model, opts, options)
    return first_outputs(count, *system_norm(A, B, C, settings))


kreissSystemNormOptions = companion_of(SYSTEM_NORM)


def system_norm(
    A: Any, B: Any, C: Any, settings: Struct, *, catches_interrupt: bool = False
) -> Result:
    """K, z and info for matrices that are not yet checked, and resolved options."""
    if B is None or C is None:
        raise InputError("noInput", "B and C are needed: for the whole state, use kreissConstant")

    def dense(settings: Struct) -> Result:
        form = checked_ports(A, B, C, settings)
        return solve(form, settings, SYSTEM_NORM, catches_interrupt=catches_interrupt)

    def ports(n: int) -> tuple[Array, Array] | None:
        if settings.E is None and all(_is_identity(M, n) for M in (B, C)):
            return None
        for name, M in (("B", B), ("C", C)):
            shape: Any = getattr(M, "shape", ())
            if len(shape) == 2 and min(shape) > MOST_PORTS:
                raise InputError(
                    "tooLarge",
                    f"{name} is {shape[0]}x{shape[1]}, but the sparse path takes at most "
                    f"{MOST_PORTS} inputs and outputs, unless B and C are both the identity",
                )
        return _checked_pair(B, C, n, math.inf)

    return by_cheaper_path(
        SYSTEM_NORM, A, settings, dense, ports, catches_interrupt=catches_interrupt
    )


def _is_identity(M: Any, n: int) -> bool:
    is_square = is_sparse(M) and M.shape == (n, n)
    return bool(is_square and M.count_nonzero() == n and (M.diagonal() == 1).all())


def _checked_pair(B: Any, C: Any, n: int, max_order: float) -> tuple[Array, Array]:
    inputs, outputs = (dense_matrix(M, name, max_order) for M, name in ((B, "B"), (C, "C")))
    outputs = outputs.T if is_vector(C) else outputs
    require_shape(inputs, "B", (n, inputs.shape[1]), "to have a row for each state")
    require_shape(outputs, "C", (len(outputs), n), "to have a column for each state")
    return inputs, outputs


def checked_ports(A: Any, B: Any, C: Any, settings: Struct) -> StandardForm:
    """Check the matrices, and fold E into A and B."""
    matrix = dense_matrix(A, "A", settings.max_order, square=True)
    inputs, outputs = _checked_pair(B, C, len(matrix), settings.max_order)
    E = settings.E
    if E is not None:
        E = dense_matrix(E, "E", settings.max_order, square=True)
        require_shape(E, "E", matrix.shape, "like A")
    geometry = geometry_of(settings.discrete_time)
    system = System(matrix, geometry, E, None, inputs, outputs, settings.norm)
    with single_blas_thread:
        form = standard_form(in_balanced_units(system))
    assert form.ports
    b, c = norm(form.ports.B), norm(form.ports.C)
    if b and c and not 1 / WIDEST_GAIN < b * c < WIDEST_GAIN:
        raise InputError(
            "overflow" if b * c > 1 else "underflow",
            f"B and C are too {'large' if b * c > 1 else 'small'} to compute with: rescale them, "
            "since K is proportional to each",
        )
    return form
