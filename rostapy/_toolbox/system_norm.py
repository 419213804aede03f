"""`kreissSystemNorm` and its options."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._errors import InputError, public, warn
from .._linalg.basics import norm
from .._options import SYSTEM_NORM
from .._options.checks import is_empty
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._struct import Struct
from .._system.balancing import in_balanced_units
from .._system.geometry import geometry_of
from .._system.standard_form import StandardForm, standard_form
from .._system.system import System
from .arguments import checked_nargout, dense_matrix, first_outputs, require_shape
from .kreiss_constant import solve
from .models import model_of, options_after, settings_for

# The search forms the squares of K and of 1 / K, which must stay well within the range of doubles.
WIDEST_GAIN = 1e100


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
    A : array_like, sparse matrix or model
        A square matrix, real or complex. A model brings B and C, and `opts` then comes second.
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
    return first_outputs(count, *solve(checked_ports(A, B, C, settings), settings, SYSTEM_NORM))


kreissSystemNormOptions = companion_of(SYSTEM_NORM)


def checked_ports(A: Any, B: Any, C: Any, settings: Struct) -> StandardForm:
    """Check the matrices, and fold E into A and B."""
    if B is None or C is None:
        raise InputError("noInput", "B and C are needed: for the whole state, use kreissConstant")
    matrix = dense_matrix(A, "A", settings.max_order, square=True)
    inputs, outputs = (dense_matrix(M, x, settings.max_order) for M, x in ((B, "B"), (C, "C")))
    outputs = outputs.T if np.ndim(C) == 1 else outputs
    require_shape(inputs, "B", (len(matrix), inputs.shape[1]), "to have a row for each state")
    require_shape(outputs, "C", (len(outputs), len(matrix)), "to have a column for each state")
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
