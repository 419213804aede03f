"""`stabilityRadius` and its options."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np

from .._errors import InputTypeError, public
from .._options import STABILITY_RADIUS
from .._options.companion import companion_of
from .._radius.solver import stability_radius
from .._struct import Struct
from .._system.standard_form import regular_form
from .arguments import checked_nargout, first_outputs
from .models import model_of, settings_for
from .monitor import monitored, report
from .spec_val_set import checked_state_space

RADIUS_ARGUMENTS = ("B", "C", "D", "E", "opts")
RADIUS_USAGE = "call stabilityRadius(A, opts) or stabilityRadius(A, B, C, D, E, opts)"


@overload
def stabilityRadius(A: Any, *args: Any, nargout: Literal[1] = ..., **options: Any) -> float: ...
@overload
def stabilityRadius(
    A: Any, *args: Any, nargout: Literal[2], **options: Any
) -> tuple[float, float]: ...
@overload
def stabilityRadius(
    A: Any, *args: Any, nargout: Literal[3], **options: Any
) -> tuple[float, float, Struct]: ...
@public
@STABILITY_RADIUS.lists_info
def stabilityRadius(A: Any, *args: Any, nargout: int = 1, **options: Any) -> Any:
    """The complex stability radius and the H-infinity norm, with bounds.

    ::

        radius = stabilityRadius(A)
        radius, frequency, info = stabilityRadius(A, opts, nargout=3)
        radius, frequency, info = stabilityRadius(A, B, C, D, E, opts, nargout=3)
        radius, frequency, info = stabilityRadius(sys, opts, nargout=3)

    The radius is the least 2-norm of a complex Delta for which the pencil
    ``(A + B Delta inv(I - D Delta) C, E)`` is not stable, or not defined. Its reciprocal is the
    H-infinity norm of ``C inv(zE - A) B + D``. For A alone, it is the distance to instability.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex, or a state-space model, which brings B, C, D, E and its
        time domain. No argument is modified.
    *args
        ``opts`` or ``B, C, D, E, opts``. Those after C may be left out, and each may be given by
        keyword instead. ``[]`` is the identity for B, C and E, and zero for D, as in `specValSet`.
        E must be invertible. For `opts`, see `stabilityRadiusOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    radius : float
        0 if A is not stable, and ``inf`` if the transfer function is zero.
    frequency : float
        The gain peaks at ``1j*frequency``, or at ``exp(1j*frequency)`` in discrete time. It is
        ``inf`` if the peak is the limit ``norm(D)``, and not negative for a real system. If A is
        not stable, it is the frequency of an eigenvalue that makes it so.
    info : Struct
        The bounds, whether they are ``certified``, ``hinf_norm``, ``Delta`` and the work done.

    Raises
    ------
    RostapyError
        If an argument or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If the result is not certified, or if B and C hide the modes that make A unstable.

    Examples
    --------
    >>> from rostapy import stabilityRadius
    >>> radius, frequency, info = stabilityRadius([[0, 1], [-1, -1]], [0, 1], [1, 0], nargout=3)
    >>> print(f"{radius:.8f} {frequency:.6f} {info.hinf_norm:.8f} {info.certified}")
    0.86602540 0.707107 1.15470054 True
    """
    count = checked_nargout(nargout, 3)
    given = _bind(args, options)
    model = model_of(A)
    settings = settings_for(STABILITY_RADIUS, model, given.get("opts"), options)
    if model:
        A, given = model.A, given | model.arguments(given)
    return first_outputs(count, *solve(A, given, settings))


stabilityRadiusOptions = companion_of(STABILITY_RADIUS)


def _bind(args: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any]:
    """The arguments after A, by name. Those given by keyword are taken out of `keywords`."""
    if len(args) > len(RADIUS_ARGUMENTS):
        raise InputTypeError("badArguments", f"there are too many arguments: {RADIUS_USAGE}")
    names = RADIUS_ARGUMENTS[: len(args)]
    if args and (isinstance(args[-1], Mapping) or (len(args) == 1 and "C" not in keywords)):
        names = (*names[:-1], "opts")
    given = dict(zip(names, args, strict=True))
    for name in RADIUS_ARGUMENTS:
        if name in given and name in keywords:
            raise InputTypeError("badArguments", f"{name} is given twice: {RADIUS_USAGE}")
        if name in keywords:
            given[name] = keywords.pop(name)
    return given


def solve(
    A: Any, given: dict[str, Any], settings: Struct, *, catches_interrupt: bool = False
) -> tuple[float, float, Struct]:
    """The radius, the frequency and info for resolved options. `given` may hold B, C, D and E."""
    system, D = checked_state_space(A, given, settings, STABILITY_RADIUS.function)
    if system.B is None:
        system = replace(system, B=np.eye(len(system.A)), C=np.eye(len(system.A)))
    D = np.zeros((len(system.C), system.B.shape[1])) if D is None else D
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        found = stability_radius(regular_form(system), D, run, settings.tol)
    radius = float(found.outcome.value)
    own = {"hinf_norm": 1 / radius if radius else math.inf, "Delta": found.Delta}
    info = report(STABILITY_RADIUS, settings, run, found.outcome, **own)
    return radius, float(found.frequency), info
