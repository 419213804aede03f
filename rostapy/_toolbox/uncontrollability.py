"""`distanceToUncontrollability` and its options."""

from __future__ import annotations

from typing import Any, Literal, overload

from .._errors import InputTypeError, public
from .._options import UNCONTROLLABILITY, resolve
from .._options.companion import companion_of
from .._struct import Struct
from .._uncontrollability.problem import UncontrollabilityProblem
from .._uncontrollability.solver import Choice, distance_to_uncontrollability
from .arguments import checked_nargout, dense_matrix, first_outputs, require_shape
from .foreign import entries_of
from .models import Model, model_of, options_after
from .monitor import monitored, report
from .pair_options import require_affordable


@overload
def distanceToUncontrollability(
    A: Any, B: Any = ..., opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> float: ...
@overload
def distanceToUncontrollability(
    A: Any, B: Any = ..., opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[float, complex]: ...
@overload
def distanceToUncontrollability(
    A: Any, B: Any = ..., opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[float, complex, Struct]: ...
@public
@UNCONTROLLABILITY.lists_info
def distanceToUncontrollability(
    A: Any, B: Any = None, opts: Any = None, *, nargout: int = 1, **options: Any
) -> Any:
    """The distance from ``x' = A x + B u`` to the nearest uncontrollable system, with bounds.

    ::

        tau = distanceToUncontrollability(A, B)
        tau, z, info = distanceToUncontrollability(A, B, opts, nargout=3)
        tau, z, info = distanceToUncontrollability(sys, opts, nargout=3)

    tau is the minimum over complex z of the smallest singular value of ``[A - z*I, B]``. It is
    the same in discrete time.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix of order n, or a state-space model, which brings B.
    B : array_like or sparse matrix
        A matrix with n rows. A vector is a column.
    opts : struct, dict or object with attributes, optional
        Options; see `distanceToUncontrollabilityOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    tau : float
        The distance in the spectral norm; 0 if the pair is uncontrollable to rounding.
    z : complex
        Where it is reached: the uncontrollable mode of the nearest system.
    info : Struct
        The bounds ``lower`` and ``upper``, whether they are ``certified``, and the work done.

    Raises
    ------
    RostapyError
        If A, B or an option cannot be used.

    Examples
    --------
    The double integrator has ``tau = sqrt(3)/2``.

    >>> from rostapy import distanceToUncontrollability
    >>> round(distanceToUncontrollability([[0, 1], [0, 0]], [0, 1]), 10)
    0.8660254038
    """
    count = checked_nargout(nargout, 3)
    if model := model_of(A):
        opts = options_after(opts, B=B)
        A, B = pair_of(model)
    elif B is None:
        entries_of(A, "A")  # a transfer function has an error of its own
        raise InputTypeError("badArguments", "B is missing: pass A and B, or a state-space model")
    return first_outputs(count, *solve(A, B, resolve(UNCONTROLLABILITY, opts, options)))


distanceToUncontrollabilityOptions = companion_of(UNCONTROLLABILITY)


def pair_of(model: Model) -> list[Any]:
    """A and B of a model. The distance is not defined for one with an E."""
    model.require_no_mass()
    return model.matrices("AB")


def solve(
    A: Any, B: Any, settings: Struct, *, catches_interrupt: bool = False
) -> tuple[float, complex, Struct]:
    """tau, z and info for resolved options."""
    state = dense_matrix(A, "A", settings.max_order, square=True)
    inputs = dense_matrix(B, "B", settings.max_order)
    require_shape(inputs, "B", (len(state), inputs.shape[1]), "to have as many rows as A")
    if settings.method != "bracket":
        require_affordable(len(state), settings)
    choice = Choice(
        settings.method,
        settings.eig_solver,
        settings.tol,
        settings.warm_start,
        settings.max_dense_order,
    )
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        problem = UncontrollabilityProblem.of(state, inputs, run.counts)
        outcome = distance_to_uncontrollability(problem, choice, run)
    info = report(UNCONTROLLABILITY, settings, run, outcome)
    return float(outcome.value), complex(outcome.z), info
