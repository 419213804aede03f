"""`kreissConstantBound` and its options."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, overload

from .._errors import public
from .._kreiss.local_bound.search import kreiss_bound
from .._options import BOUND
from .._options.companion import companion_of
from .._search.run import CONVERGED, UNSTABLE
from .._struct import Struct
from .arguments import (
    checked_nargout,
    first_outputs,
)
from .models import unpack
from .monitor import monitored, report
from .sparse_system import checked_operator
from .system import require_unstable_start


@overload
def kreissConstantBound(
    A: Any, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> float: ...
@overload
def kreissConstantBound(
    A: Any, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[float, complex]: ...
@overload
def kreissConstantBound(
    A: Any, opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[float, complex, Struct]: ...
@public
@BOUND.lists_info
def kreissConstantBound(A: Any, opts: Any = None, *, nargout: int = 1, **options: Any) -> Any:
    """A locally optimal lower bound on the Kreiss constant of a large sparse matrix.

    ::

        K = kreissConstantBound(A)
        K = kreissConstantBound(solver, order=n)
        K, z, info = kreissConstantBound(A, opts, nargout=3)

    The search needs only solves with ``z*E - A`` and finds its own starts. The highest peak that
    it finds is often the Kreiss constant, but nothing proves that: `kreissConstant` does, for the
    same matrix or solver, with more factorizations.

    Parameters
    ----------
    A : sparse matrix, array_like, model or callable
        A square matrix, real or complex; it is not modified. Or a shifted solver: ``A(z)`` returns
        two functions ``(solve, solve_adjoint)`` that take a complex vector b and return the
        solution of ``(z*E - A) x = b`` and of ``(z*E - A)^H x = b``. It may return the result of
        `scipy.sparse.linalg.splu` instead.
    opts : struct, dict or object with attributes, optional
        Options; see `kreissConstantBoundOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    K : float
        A lower bound on the Kreiss constant, at least 1; ``inf`` if the search met an unstable
        eigenvalue. A finite value does not prove that A is stable.
    z : complex
        Where that value is reached, in the upper half-plane for real A. It is ``inf`` if K is 1,
        and the eigenvalue if K is infinite.
    info : Struct
        The fields that `kreissConstant` gives, with ``upper = inf`` and ``certified = False``, and
        the numbers of ``factorizations`` and ``solves``.

    Raises
    ------
    RostapyError
        If A or an option cannot be used, or the shifted solver breaks its contract.

    Warns
    -----
    RostapyWarning
        If a limit or rounding stopped the search short of a local maximum.

    Examples
    --------
    >>> from rostapy import gallery, kreissConstantBound
    >>> K, z, info = kreissConstantBound(gallery.ginzburgLandau(700), nargout=3)
    >>> print(f"{K:.6f} at {z:.4f}, upper bound {info.upper}")
    8.064272 at 0.0310-0.6363j, upper bound inf
    """
    count = checked_nargout(nargout, 3)
    return first_outputs(count, *solve(*unpack(BOUND, A, opts, options)))


kreissConstantBoundOptions = companion_of(BOUND)


def solve(
    A: Any, settings: Struct, *, catches_interrupt: bool = False
) -> tuple[float, complex, Struct]:
    """K, z and info for a matrix or a shifted solver, not yet checked, and resolved options."""
    require_unstable_start(settings)
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        operator = checked_operator(A, settings)
        outcome = kreiss_bound(operator, settings.warm_start, run)
    # `report` warns of an uncertified result. A local optimum is all that was asked for here.
    as_asked = replace(outcome, certified=outcome.status in (CONVERGED, UNSTABLE))
    work = {"factorizations": operator.factorizations, "solves": operator.solves}
    info = report(BOUND, settings, run, as_asked, certified=False, method="local", **work)
    return float(outcome.value), complex(outcome.z), info
