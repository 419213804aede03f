"""`kreissConstant` and its options."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any, Literal, overload

from .._errors import InputError, public
from .._kreiss.auto import CELLS_FROM_ORDER
from .._kreiss.methods import begin
from .._kreiss.more_bits import begin_precise
from .._kreiss.pairs.kreiss import begin_pairs
from .._kreiss.solver import Method, kreiss_constant
from .._options import KREISS, Table
from .._options.companion import companion_of
from .._search.run import UNSTABLE
from .._struct import Struct
from .._system.standard_form import StandardForm
from .arguments import checked_nargout, first_outputs
from .large_path import Result, by_cheaper_path
from .models import unpack
from .monitor import monitored, report
from .pair_options import pair_angle, require_affordable
from .system import checked_system, require_unstable_start, warn_of_other_domain


@overload
def kreissConstant(
    A: Any, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> float: ...
@overload
def kreissConstant(
    A: Any, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[float, complex]: ...
@overload
def kreissConstant(
    A: Any, opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[float, complex, Struct]: ...
@public
@KREISS.lists_info
def kreissConstant(A: Any, opts: Any = None, *, nargout: int = 1, **options: Any) -> Any:
    """The Kreiss constant of a matrix: its global value, with bounds.

    ::

        K = kreissConstant(A)
        K = kreissConstant(A, discrete_time=True)
        K, z, info = kreissConstant(A, opts, nargout=3)

    K is the supremum of ``Re(z) * norm(inv(z*I - A))`` over ``Re(z) > 0`` or, in discrete time,
    of ``(abs(z) - 1) * norm(inv(z*I - A))`` over ``abs(z) > 1``. The largest norm that
    ``expm(t*A)``, or ``A^k``, ever reaches lies between K and ``e*n*K``.

    Parameters
    ----------
    A : array_like, sparse matrix, model or callable
        A square matrix, real or complex. It is not modified. A large sparse one is solved with
        sparse LU factors, and above ``max_order`` is never made dense. Or a shifted solver, as
        for `kreissConstantBound`, with the option ``order``.
    opts : struct, dict or object with attributes, optional
        Options; see `kreissConstantOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    K : float
        The Kreiss constant; ``inf`` if A is unstable or has a defective eigenvalue on the
        stability boundary.
    z : complex
        Where K is reached, in the upper half-plane for real A. It is ``inf`` if K = 1 is reached
        in the limit of large z, and an eigenvalue if K is infinite or is the limit at that
        eigenvalue.
    info : Struct
        The bounds ``lower`` and ``upper``, whether they are ``certified``, the ``risk`` that
        chance made ``upper`` wrong, and the work done.

    Raises
    ------
    RostapyError
        If A or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If the result is not certified, or if A is unstable but stable in the other time domain.

    Examples
    --------
    >>> from rostapy import kreissConstant
    >>> K, z, info = kreissConstant([[-1, 10], [0, -1]], nargout=3)
    >>> print(f"{K:.10f} at {z.real:.6f}, certified: {info.certified}")
    2.6000000000 at 1.083333, certified: True
    """
    count = checked_nargout(nargout, 3)
    A, settings = unpack(KREISS, A, opts, options)
    return first_outputs(count, *solve_any(A, settings))


kreissConstantOptions = companion_of(KREISS)


def solve_any(A: Any, settings: Struct, *, catches_interrupt: bool = False) -> Result:
    """K, z and info for a matrix or a shifted solver, not yet checked, and resolved options."""

    def dense(settings: Struct) -> Result:
        form = checked_system(A, settings)
        if settings.plotting:
            return solve_and_draw(form, settings)
        return solve(form, settings, catches_interrupt=catches_interrupt)

    return by_cheaper_path(KREISS, A, settings, dense, catches_interrupt=catches_interrupt)


def solve_and_draw(form: StandardForm, settings: Struct) -> tuple[float, complex, Struct]:
    """`solve`, with the figure that the option `plotting` asks for."""
    if not settings.plotting:
        return solve(form, settings)
    from .. import _plotting

    _plotting.require_matplotlib()
    result = solve(form, settings)
    _plotting.draw_result(form, *result, managed=True)
    return result


def solve(
    form: StandardForm, settings: Struct, table: Table = KREISS, *, catches_interrupt: bool = False
) -> tuple[float, complex, Struct]:
    """K, z and info for a checked system and resolved options."""
    require_unstable_start(settings)
    if settings.norm != 2 and (settings.verify or settings.method not in ("auto", "cells")):
        cause = "verify" if settings.verify else f"method '{settings.method}'"
        raise InputError("badOption", f"{cause} is for the 2-norm only, not norm = {settings.norm}")
    method = _method(settings, len(form.matrix))
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        outcome = kreiss_constant(form, method, run)
        if settings.verify:
            from .._kreiss.proof.verify import verified

            outcome = verified(form, outcome, run, settings.tol)
    if settings.method == "auto" and not outcome.method:  # no search was needed
        is_large = len(form.matrix) >= CELLS_FROM_ORDER or not form.is_plain
        outcome = replace(outcome, method="cells" if is_large else "bracket")
    if outcome.status == UNSTABLE:
        warn_of_other_domain(form, outcome.z)
    return float(outcome.value), complex(outcome.z), report(table, settings, run, outcome, form)


def _method(settings: Struct, order: int) -> Method:
    shared = {name: settings[name] for name in ("method", "tol", "warm_start")}
    splits = settings.method in ("auto", "cells", "bracket")
    if splits:
        start: Any = functools.partial(begin, **shared)
    else:
        require_affordable(order, settings)
        start = functools.partial(
            begin_pairs,
            solver=settings.eig_solver,
            angle=pair_angle(settings, is_fixed=settings.method == "backtracking"),
            **shared,
        )
    method = Method(start, splits, settings.tol, settings.boundary_tol)
    bits = None if isinstance(settings.precision, str) else settings.precision
    if settings.method in ("auto", "cells") and settings.precision != "double":
        refine = functools.partial(
            begin_precise, tol=settings.tol, bits=bits, warm_start=settings.warm_start
        )
        return replace(method, refine=refine, is_precise=bits is not None)
    if bits:
        raise InputError(
            "badOption",
            f"method '{settings.method}' works in double precision only: for precision = {bits}, "
            "use method 'auto' or 'cells'",
        )
    return method
