"""`specValSetBound` and its options."""

from __future__ import annotations

import math
from typing import Any

from .._errors import public, warn
from .._options import checked_argument
from .._options.checks import between
from .._options.companion import companion_of
from .._options.local_bounds import SPEC_VAL_SET_BOUND
from .._parallel.blas_threads import single_blas_thread
from .._perturbations.abscissa import AbscissaSearch
from .._perturbations.expansion import Halt
from .._struct import Struct
from .arguments import checked_nargout, first_outputs
from .local_problem import LocalProblem, bind, require_admissible

EXPANSION_MESSAGES = {
    Halt.MAXIT: "expansion_opts.maxit was reached; svsar_lb is still a lower bound",
    Halt.STATIONARY: "converged to a stationary point",
    Halt.NO_GAIN: "no step along the gradient moves the eigenvalue outward",
    Halt.ROUNDING: "any further gain is lost in rounding",
    Halt.EIGENSOLVER: "the eigensolver did not converge; svsar_lb is still a lower bound",
}


@public
@SPEC_VAL_SET_BOUND.lists_info
def specValSetBound(A: Any, *args: Any, nargout: int = 1, **options: Any) -> Any:
    """A lower bound on the abscissa or radius of a spectral value set of a large system.

    ::

        result = specValSetBound(A, epsilon)
        result, info = specValSetBound(A, B, C, D, epsilon, opts, nargout=2)
        result, info = specValSetBound(sys, epsilon, opts, nargout=2)

    The set holds the eigenvalues of ``A + B Delta inv(I - D Delta) C`` for all Delta of norm at
    most epsilon. The search is local: it returns one point of the set, and there may be others
    farther out. The calls are those of ROSTAPACK 2.2.

    Parameters
    ----------
    A : array_like, sparse matrix, operator or model
        A square matrix, which need not be stable, or a state-space model. Every matrix may have
        any of the forms that `getStabRadBound` takes.
    *args
        ``epsilon, opts`` or ``B, C, D, epsilon, opts``, with ``0 < epsilon < 1 / norm(D)``;
        `opts` may be left out. ``[]`` is the identity for B and C, and zero for D. For `opts`,
        see `specValSetBoundOptions`.
    nargout : {1, 2}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    result : Struct
        The perturbation ``epsilon * U @ V.conj().T`` gives the eigenvalue ``z``, which lies ``f``
        beyond the stability boundary. The bound ``svsar_lb`` is its real part or, in discrete
        time, its modulus. ``converged`` is true if ``halt_status`` is 1 (a stationary point), 4
        (no step gains) or 5 (the gain is lost in rounding), and false if it is 0 (out of steps)
        or 7 (the eigensolver did not converge).
    info : Struct
        The work done, and why the search stopped.

    Raises
    ------
    RostapyError
        If an argument or an option cannot be used, or the eigensolver fails at every start.

    Warns
    -----
    RostapyWarning
        If ``converged`` is false.

    Examples
    --------
    >>> from rostapy import specValSetBound
    >>> print(f"{specValSetBound([[-1, 8], [0, -1]], 1.0).svsar_lb:.10f}")
    2.0000000000
    """
    count = checked_nargout(nargout, 2)
    given = bind("specValSetBound", ("epsilon", "opts"), args, options)
    epsilon = checked_argument("epsilon", given.epsilon, between(0, math.inf), "badEpsilon")
    with single_blas_thread:
        problem = LocalProblem.of(SPEC_VAL_SET_BOUND, A, given, options)
        require_admissible(problem.plant, epsilon, "epsilon")
        search = AbscissaSearch(problem.expansion, epsilon)
        found, halt = search.solve(problem.start)
    z, message, path = found.mode.z, EXPANSION_MESSAGES[halt], problem.expansion.path
    result = Struct(
        halt_status=int(halt),
        converged=halt not in (Halt.MAXIT, Halt.EIGENSOLVER),
        svsar_lb=abs(z) if problem.plant.discrete else z.real,
        epsilon=epsilon,
        **problem.witness(found),
    )
    info = SPEC_VAL_SET_BOUND.make_info(iters=len(path), **problem.work(search.attempts, message))
    info.update(problem.extras(expansion=path))
    if problem.settings.print_level:
        print(f"specValSetBound: {result.svsar_lb:.15g} at z = {result.z:.6g}; {message}")
    if not result.converged:
        warn(f"specValSetBound: {message}")
    return first_outputs(count, result, info)


specValSetBoundOptions = companion_of(SPEC_VAL_SET_BOUND)
