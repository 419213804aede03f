"""`specValSet` and its options."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any, Literal, overload

import numpy as np

from .._errors import ComputationError, InputError, InputTypeError, public, warn
from .._linalg.types import Array
from .._options import SPEC_VAL_SET
from .._options.checks import is_empty, real, scalar
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._search.run import CONVERGED, Run
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.system import System
from .._value_sets.plain_system import Perturbed, connected_part, plain_system, plain_systems
from .._value_sets.problem import ValueSet
from .._value_sets.search import CrissCross, Extreme
from .arguments import checked_nargout, dense_matrix, first_outputs, is_vector, require_shape
from .models import model_of, settings_for

SHORT_FORM = ("epsilon", "opts")
LONG_FORM = ("B", "C", "D", "E", *SHORT_FORM)
USAGE = "call specValSet(A, epsilon, opts) or specValSet(A, B, C, D, E, epsilon, opts)"


@overload
def specValSet(
    A: Any, epsilon: Sequence[float] | Array, opts: Any = ..., **options: Any
) -> Any: ...
@overload
def specValSet(
    A: Any,
    B: Any,
    C: Any,
    D: Any,
    E: Any,
    epsilon: Sequence[float] | Array,
    opts: Any = ...,
    **options: Any,
) -> Any: ...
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
        etas = specValSet(A, [1e-3, 1e-2, 1e-1])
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
        be given by keyword instead. ``[]`` is the identity for B, C and E, and zero for D. Beside
        a D of p rows and m columns, an empty B is ``eye(n, m)`` and an empty C ``eye(p, n)``. A
        1-D B is a column and a 1-D C a row. E must be invertible, and
        ``0 <= epsilon < 1 / norm(D)``. For a list of epsilons, `eta` and `loc` are arrays and
        `info` is a list, in the order given. For `opts`, see `specValSetOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    eta : float
        The abscissa or the radius. If no eigenvalue can be moved, it is that of the spectrum.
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
        If ``maxit`` or rounding errors kept the search from converging, or if a scalar D of 0
        decides the size of an empty B or C.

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
    if not settings.plotting:
        return first_outputs(count, *solve(A, given, settings))
    from .. import _plotting

    _plotting.require_matplotlib()
    sets: dict[float, tuple[Perturbed, list[complex]]] = {}
    outputs = solve(A, given, settings, sets)
    for epsilon, found in sets.items():
        _plotting.draw_value_sets({epsilon: found}, managed=True)
    return first_outputs(count, *outputs)


def solve(
    A: Any,
    given: dict[str, Any],
    settings: Struct,
    sets: dict[float, tuple[Perturbed, list[complex]]] | None = None,
) -> tuple[Any, Any, Any]:
    """eta, loc and info for the arguments by name. `sets` is filled with what a picture needs."""
    epsilons, is_list = _checked_epsilons(given["epsilon"])
    results = {}
    with single_blas_thread:
        system, D = checked_state_space(A, given, settings, SPEC_VAL_SET.function)
        _check_limit(epsilons, D)
        for epsilon, perturbed, extreme, search in _searches(system, D, epsilons, settings):
            results[epsilon] = float(extreme.eta), float(extreme.loc), _info(extreme, search)
            if sets is not None:
                sets[epsilon] = perturbed, search.path
    for epsilon, (_, _, info) in results.items():
        if info.halt_status != CONVERGED:
            warn(f"specValSet{f' at epsilon = {epsilon!r}' if is_list else ''}: {info.message}")
    if not is_list:
        return results[epsilons[0]]
    etas, locs, infos = zip(*(results[epsilon] for epsilon in epsilons), strict=True)
    return np.array(etas), np.array(locs), [info.copy() for info in infos]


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


def _checked_epsilons(value: Any) -> tuple[list[float], bool]:
    """The values, and whether they came as a list. An array of one entry is MATLAB's scalar."""
    value = scalar(value)
    if isinstance(value, np.ndarray) and value.size in value.shape:  # a row or a column too
        value = list(np.asarray(value).ravel())
    is_list = isinstance(value, list | tuple | range)
    entries = list(value) if is_list else [value]
    if not entries:
        raise InputError("badEpsilon", "epsilon is empty: give a number, or a list of numbers")
    for index, entry in enumerate(entries):
        if not 0 <= real(entry) < math.inf:
            name = f"epsilon[{index}]" if is_list else "epsilon"
            kind = "" if is_list else ", or a list of such numbers"
            raise InputError(
                "badEpsilon",
                f"{name} bounds a norm, so it must be a finite real number, 0 or more{kind}, "
                f"not {reprlib.repr(scalar(entry))}",
            )
    return [real(entry) for entry in entries], is_list


def checked_state_space(
    A: Any, given: dict[str, Any], settings: Struct, function: str
) -> tuple[System, Array | None]:
    """The system, and its feedthrough."""
    geometry, max_order = geometry_of(settings.discrete_time), settings.max_order
    A = dense_matrix(A, "A", max_order, square=True)
    B, C, D, E = (
        None if is_empty(given.get(name)) else dense_matrix(given[name], name, max_order)
        for name in "BCDE"
    )
    if B is None and C is None and D is None and E is None:
        return System(A, geometry), None
    n = len(A)
    if B is not None:
        require_shape(B, "B", (n, B.shape[1]), "to fit A")
    if C is not None:
        C = C.T if is_vector(given["C"]) else C
        require_shape(C, "C", (len(C), n), "to fit A")
    if E is not None:
        require_shape(E, "E", (n, n), "like A")
    if D is not None:
        D = _fitted_feedthrough(D, B, C, is_vector(given["D"]))
    p, m = (n, n) if D is None else D.shape
    if D is not None and _is_single_zero(D) and n > 1:
        _warn_of_sizes(B, C, n, function)
    B, C = np.eye(n, m) if B is None else B, np.eye(p, n) if C is None else C
    return System(A, geometry, E, B=B, C=C), D


def _is_single_zero(D: Array) -> bool:
    return D.size == 1 and not D.any()


def _fitted_feedthrough(D: Array, B: Array | None, C: Array | None, is_1d: bool) -> Array | None:
    """None for a single 0 beside several inputs or outputs, which MATLAB's ss takes too."""
    inputs, outputs = None if B is None else B.shape[1], None if C is None else len(C)
    if is_1d and (outputs == 1 or (outputs is None and inputs == D.size)):
        D = D.T
    shape = outputs or len(D), inputs or D.shape[1]
    if _is_single_zero(D) and shape != D.shape:
        return None
    require_shape(D, "D", shape, "to fit C and B")
    return D


def _warn_of_sizes(B: Array | None, C: Array | None, n: int, function: str) -> None:
    taken = [f"B as eye({n}, 1)"] * (B is None) + [f"C as eye(1, {n})"] * (C is None)
    if taken:
        warn(
            f"{function}: D = 0 is 1x1, so this call takes the empty {' and '.join(taken)}, as "
            f"ROSTAPACK does: for the {n}x{n} identity, pass [] for D"
        )


def _check_limit(epsilons: list[float], D: Array | None) -> None:
    size = 0.0 if D is None else float(np.linalg.norm(D, 2))
    if not max(epsilons) * size < 1 - 1e-15:
        raise InputError(
            "badEpsilon",
            f"epsilon must be below 1 / norm(D) = {1 / size:.16g}, where the set becomes "
            f"unbounded, not {max(epsilons)!r}",
        )


def _searches(
    system: System, D: Array | None, epsilons: list[float], settings: Struct
) -> Iterator[tuple[float, Perturbed, Extreme, CrissCross]]:
    """One for each distinct epsilon, in rising order, so that neighbours share a Schur form."""
    distinct, poles_only = sorted(set(epsilons)), settings.ignore_unperturbable
    problem = spectrum = None
    for epsilon, whole in zip(distinct, plain_systems(system, D, distinct), strict=True):
        run, part = Run(maxit=settings.maxit), connected_part(whole) if poles_only else whole
        if part is not None:
            problem = ValueSet.of(part, run.counts, problem)
            search = CrissCross(problem, run, settings.tol, part.open_loop)
            try:
                extreme = search.solve(poles_only=poles_only, warm_start=settings.warm_start)
            except np.linalg.LinAlgError as error:
                raise ComputationError(
                    "eigensolverFailed",
                    f"the eigensolver failed at epsilon = {epsilon:g} ({error}). This happens "
                    "where epsilon norm(B) norm(C) and norm(A) are very many orders of magnitude "
                    "apart: bring them nearer",
                ) from None
        if part is None or search.has_stayed:  # then every eigenvalue counts, in the part or not
            spectrum = spectrum or ValueSet.of(plain_system(system, None, 0.0), run.counts)
            search = CrissCross(spectrum, run, settings.tol)
            extreme = search.stay()
        yield epsilon, whole, extreme, search


def _info(extreme: Extreme, search: CrissCross) -> Struct:
    run, steps = search.run, search.steps
    return SPEC_VAL_SET.make_info(
        iters=run.iters,
        eig_count=run.counts.eigenproblems,
        svd_count=run.counts.singular_values,
        brk_steps=steps.bisected,
        root_steps=steps.bisected + steps.fitted,
        full_steps=steps.fitted,
        hr_problems=steps.examined + bool(steps.searches),
        hr_solves=steps.searches,
        n_perts=search.stand_offs,
        rand_pushes=0,
        halt_status=extreme.status,
        message=extreme.message,
    )
