"""`specValSet` and its options."""

from __future__ import annotations

import math
from typing import Any, Literal, overload

import numpy as np

from .._errors import InputError, InputTypeError, public, warn
from .._linalg.types import Array
from .._options import SPEC_VAL_SET, checked_argument
from .._options.checks import Unfit, is_empty, real
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._search.run import CONVERGED, Run
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.system import System
from .._value_sets.outward import Steps
from .._value_sets.plain_system import Perturbed, connected_part, plain_system
from .._value_sets.problem import ValueSet
from .._value_sets.search import NOTHING, CrissCross, Extreme
from .arguments import checked_nargout, dense_matrix, first_outputs, is_vector, require_shape
from .models import model_of, settings_for

SHORT_FORM = ("epsilon", "opts")
LONG_FORM = ("B", "C", "D", "E", *SHORT_FORM)
USAGE = "call specValSet(A, epsilon, opts) or specValSet(A, B, C, D, E, epsilon, opts)"


@overload
def specValSet(A: Any, *args: Any, nargout: Literal[1] = ..., **options: Any) -> float: ...
@overload
def specValSet(A: Any, *args: Any, nargout: Literal[2], **options: Any) -> tuple[float, float]: ...
@overload
def specValSet(
    A: Any, *args: Any, nargout: Literal[3], **options: Any
) -> tuple[float, float, Struct]: ...
@public
@SPEC_VAL_SET.lists_info
def specValSet(A: Any, *args: Any, nargout: int = 1, **options: Any) -> Any:
    """The abscissa or radius of a pseudospectrum or of a spectral value set.

    ::

        eta = specValSet(A, epsilon)
        eta = specValSet(A, epsilon, discrete_time=True)
        eta, loc, info = specValSet(A, epsilon, opts, nargout=3)
        eta, loc, info = specValSet(A, B, C, D, E, epsilon, opts, nargout=3)
        eta, loc, info = specValSet(sys, epsilon, opts, nargout=3)

    The set holds the eigenvalues of the pencils ``(A + B Delta inv(I - D Delta) C, E)`` for all
    complex Delta of 2-norm at most epsilon. eta is their largest real part or, in discrete time,
    their largest modulus. The calls are those of ROSTAPACK 2.2.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex, or a state-space model, which brings B, C, D, E and its
        time domain. No argument is modified.
    *args
        ``epsilon, opts`` or ``B, C, D, E, epsilon, opts``; `opts` may be left out, and each may
        be given by keyword instead. ``[]`` is the identity for B, C and E, and zero for D. A 1-D
        B is a column and a 1-D C a row. E must be invertible, and
        ``0 <= epsilon < 1 / norm(D)``. For `opts`, see `specValSetOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    eta : float
        The abscissa or the radius; ``-inf`` if ``ignore_unperturbable`` leaves no eigenvalue.
    loc : float
        The outermost point is ``eta + 1j*loc``, or ``eta * exp(1j*loc)`` in discrete time. For a
        real system it is in the upper half-plane.
    info : Struct
        The work done, and why the search stopped.

    Raises
    ------
    RostapyError
        If an argument or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If ``maxit`` or rounding errors kept the search from converging.

    Examples
    --------
    >>> from rostapy import specValSet
    >>> print(f"{specValSet([[-1, 8], [0, -1]], 1.0):.10f}")
    2.0000000000
    >>> eta, loc = specValSet([[0, 1], [-4, -1]], [0, 1], [1, 0], [], [], 0.5, nargout=2)
    >>> print(f"{eta:.6f} {loc:.6f}")
    -0.370901 1.932184
    """
    count = checked_nargout(nargout, 3)
    given = _bind(args, options)
    model = model_of(A)
    settings = settings_for(SPEC_VAL_SET, model, given.get("opts"), options)
    if model:
        A, given = model.A, given | model.arguments(given)
    if settings.plotting:
        from .. import _plotting

        _plotting.require_matplotlib()
    with single_blas_thread:
        system = _checked_system(A, given, settings)
        extreme, info, path = _solve(system, settings)
        if settings.plotting:
            _plotting.draw_value_set(system, path)
    if extreme.status != CONVERGED:
        warn(f"specValSet: {extreme.message}")
    return first_outputs(count, float(extreme.eta), float(extreme.loc), info)


specValSetOptions = companion_of(SPEC_VAL_SET)


def _bind(args: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    """The arguments after A, by name. Those given by keyword are taken out of `keywords`."""
    is_short = len(args) <= len(SHORT_FORM) and "epsilon" not in keywords
    given = dict(zip(SHORT_FORM if is_short else LONG_FORM, args, strict=False))
    for name in LONG_FORM:
        if name in given and name in keywords:
            raise InputTypeError("badArguments", f"{name} is given twice: {USAGE}")
        if name in keywords:
            given[name] = keywords.pop(name)
    if len(args) > len(LONG_FORM) or "epsilon" not in given:
        fault = "there are too many arguments" if "epsilon" in given else "epsilon is missing"
        raise InputTypeError("badArguments", f"{fault}: {USAGE}")
    return given


def _nonnegative(value: Any) -> float:
    if not 0 <= real(value) < math.inf:
        raise Unfit("one finite real number, 0 or more")
    return real(value)


def _checked_system(A: Any, given: dict[str, Any], settings: Struct) -> Perturbed:
    geometry, max_order = geometry_of(settings.discrete_time), settings.max_order
    A = dense_matrix(A, "A", max_order, square=True)
    epsilon = checked_argument("epsilon", given["epsilon"], _nonnegative, "badEpsilon")
    B, C, D, E = (
        None if is_empty(given.get(name)) else dense_matrix(given[name], name, max_order)
        for name in "BCDE"
    )
    if B is None and C is None and D is None and E is None:
        return plain_system(System(A, geometry), None, epsilon)
    n = len(A)
    B = np.eye(n) if B is None else B
    C = np.eye(n) if C is None else C.T if is_vector(given["C"]) else C
    require_shape(B, "B", (n, B.shape[1]), "to fit A")
    require_shape(C, "C", (len(C), n), "to fit A")
    if E is not None:
        require_shape(E, "E", (n, n), "like A")
    if D is not None:
        D = D.T if is_vector(given["D"]) and len(C) == 1 else D
        _check_feedthrough(D, (len(C), B.shape[1]), epsilon)
    return plain_system(System(A, geometry, E, B=B, C=C), D, epsilon)


def _check_feedthrough(D: Array, shape: tuple[int, int], epsilon: float) -> None:
    if D.size > 1 or D.any():  # a single 0 fits any system, as in MATLAB's ss
        require_shape(D, "D", shape, "to fit C and B")
    size = float(np.linalg.norm(D, 2))
    if not epsilon * size < 1 - 1e-15:
        raise InputError(
            "badEpsilon",
            f"epsilon must be below 1 / norm(D) = {1 / size:.16g}, where the set becomes "
            f"unbounded, not {epsilon!r}",
        )


def _solve(system: Perturbed, settings: Struct) -> tuple[Extreme, Struct, list[complex]]:
    run = Run(maxit=settings.maxit)
    part = connected_part(system) if settings.ignore_unperturbable else system
    if part is None:
        return NOTHING, _info(NOTHING, run, Steps(), 0), []
    problem = ValueSet.of(part, run.counts)
    search = CrissCross(problem, run, settings.tol, part.open_loop)
    extreme = search.solve(poles_only=settings.ignore_unperturbable, warm_start=settings.warm_start)
    return extreme, _info(extreme, run, search.steps, search.stand_offs), search.path


def _info(extreme: Extreme, run: Run, steps: Steps, stand_offs: int) -> Struct:
    return SPEC_VAL_SET.make_info(
        iters=run.iters,
        eig_count=run.counts.eigenproblems,
        svd_count=run.counts.singular_values,
        brk_steps=steps.bisected,
        root_steps=steps.bisected + steps.fitted,
        full_steps=steps.fitted,
        hr_problems=steps.examined + bool(steps.searches),
        hr_solves=steps.searches,
        n_perts=stand_offs,
        rand_pushes=0,
        halt_status=extreme.status,
        message=extreme.message,
    )
