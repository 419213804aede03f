"""`getStabRadBound` and its options."""

from __future__ import annotations

import math
from typing import Any

from .._errors import public, warn
from .._options.companion import companion_of
from .._options.local_bounds import STAB_RAD_BOUND
from .._parallel.blas_threads import single_blas_thread
from .._perturbations.radius import RadiusSearch, Status
from .._struct import Struct
from .arguments import checked_nargout, first_outputs
from .local_problem import LocalProblem, bind

RADIUS_MESSAGES = {
    Status.UNSTABLE: "A is not stable",
    Status.NONE_FOUND: "no destabilizing perturbation of norm below 1 / norm(D) was found",
    Status.CONVERGED: "converged to a locally smallest destabilizing perturbation",
    Status.STALLED: "the search stalled short of its tolerances; epsilon is still an upper bound",
    Status.MAXIT: "maxit was reached; epsilon is still an upper bound",
}


@public
@STAB_RAD_BOUND.lists_info
def getStabRadBound(A: Any, *args: Any, nargout: int = 1, **options: Any) -> Any:
    """An upper bound on the complex or the real stability radius of a large system.

    ::

        result = getStabRadBound(A)
        result = getStabRadBound(A, real_frobenius_norm=True)
        result, info = getStabRadBound(A, B, C, D, opts, nargout=2)
        result, info = getStabRadBound(sys, opts, nargout=2)

    The radius is the least norm of a Delta for which ``A + B Delta inv(I - D Delta) C`` is not
    stable. The search is local: it returns one such Delta, and a smaller one may exist. The calls
    are those of ROSTAPACK 2.2.

    Parameters
    ----------
    A : array_like, sparse matrix, operator or model
        A square matrix, or a state-space model. Any matrix may also be a ``LinearOperator`` with
        an adjoint, a pair of 2-D arrays ``(U, V)`` for ``U @ V.conj().T``, or a tuple
        ``(fn, fn_adjoint, rows, cols, is_real)``.
    *args
        ``opts`` or ``B, C, D, opts``; `opts` may be left out. ``[]`` is the identity for B and C,
        and zero for D. For `opts`, see `getStabRadBoundOptions`.
    nargout : {1, 2}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    result : Struct
        ``epsilon`` is the bound and ``gain`` its reciprocal. The perturbation
        ``epsilon * U @ V.conj().T`` gives the eigenvalue ``z``, which lies ``f`` beyond the
        stability boundary. ``halt_status`` is 1 if the search converged, 2 if it stalled, 3 at
        ``maxit``, -1 if A is not stable (``epsilon`` is 0), and 0 if no perturbation was found
        (``epsilon`` is ``1 / norm(D)``, and ``z`` is NaN).
    info : Struct
        The work done, and why the search stopped.

    Raises
    ------
    RostapyError
        If an argument or an option cannot be used, or the eigensolver fails at every start.

    Warns
    -----
    RostapyWarning
        If ``halt_status`` is 2 or 3.

    Examples
    --------
    >>> from rostapy import getStabRadBound
    >>> result = getStabRadBound([[-1, 1.5], [0, -1]])
    >>> print(f"{result.epsilon:.10f} {result.halt_status}")
    0.5000000000 1
    """
    count = checked_nargout(nargout, 2)
    given = bind("getStabRadBound", ("opts",), args, options)
    with single_blas_thread:
        problem = LocalProblem.of(STAB_RAD_BOUND, A, given, options)
        settings, expansion = problem.settings, problem.expansion
        search = RadiusSearch(
            expansion, settings.maxit, settings.upperbound_opts.maxit, settings.contraction_opts.tol
        )
        found, status = search.solve(problem.start)
    epsilon = float(found.epsilon if found else problem.plant.limit)
    gain, message = 1 / epsilon if epsilon else math.inf, RADIUS_MESSAGES[status]
    if status == Status.STALLED and search.attempts.failed:
        message += ". The eigensolver did not converge at some steps: see eig_solver_opts"
    result = Struct(halt_status=int(status), epsilon=epsilon, gain=gain, **problem.witness(found))
    info = STAB_RAD_BOUND.make_info(
        iters_upperbound=len(search.growth),
        iters_frequency=len(expansion.path),
        iters_hec=len(search.rounds),
        **problem.work(search.attempts, message),
    )
    info.update(problem.extras(upperbound=search.growth, hec=search.rounds))
    if settings.print_level:
        print(f"getStabRadBound: epsilon = {epsilon:.15g} at z = {result.z:.6g}; {message}")
    if status in (Status.STALLED, Status.MAXIT):
        warn(f"getStabRadBound: {message}")
    return first_outputs(count, result, info)


getStabRadBoundOptions = companion_of(STAB_RAD_BOUND)
