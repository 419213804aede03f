"""`transientGrowth` and its options."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from .._errors import InputError, public, warn
from .._growth.peak import transient_growth
from .._linalg.types import Array
from .._options import TRANSIENT
from .._options.companion import companion_of
from .._plotting import draw_transient, require_matplotlib
from .._search.run import UNSTABLE
from .._struct import Struct
from .._system.standard_form import StandardForm
from .arguments import checked_nargout, first_outputs
from .models import unpack
from .monitor import monitored, report
from .system import checked_system, warn_of_other_domain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Evenly spaced times in the curve of `info`: enough to plot, and about as costly as the search.
CURVE_POINTS = 64


@overload
def transientGrowth(
    A: Any, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> float: ...
@overload
def transientGrowth(
    A: Any, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[float, float]: ...
@overload
def transientGrowth(
    A: Any, opts: Any = ..., *, nargout: Literal[3], **options: Any
) -> tuple[float, float, Struct]: ...
@public
@TRANSIENT.lists_info
def transientGrowth(A: Any, opts: Any = None, *, nargout: int = 1, **options: Any) -> Any:
    """The largest norm that ``expm(t*A)``, or ``A^k``, ever reaches: its value, with bounds.

    ::

        peak = transientGrowth(A)
        peak = transientGrowth(A, discrete_time=True)
        peak = transientGrowth(A, norm=1, horizon=50)
        peak, t, info = transientGrowth(A, opts, nargout=3)

    The peak is the most by which any initial state is amplified, in the 2-norm or in that of the
    option ``weight`` or ``norm``. Growth of energy is the square of the peak in the 2-norm. Over
    all time, the peak lies between the Kreiss constant K and ``e*n*K``.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        Options; see `transientGrowthOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    peak : float
        The supremum over all time; ``inf`` if A is unstable or has a defective eigenvalue on the
        stability boundary. With the option ``horizon``, the maximum up to that time, for any A.
    t : float
        The time, or the number of steps, at which the peak is reached. It is 0 if no state ever
        grows, and ``inf`` if the peak is infinite or is reached only in the limit.
    info : Struct
        The bounds ``lower`` and ``upper``, whether they are ``certified``, the worst
        ``initial_state``, and the curve as ``times`` and ``norms``.

    Raises
    ------
    RostapyError
        If A or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If the result is not certified.

    Examples
    --------
    >>> from rostapy import transientGrowth
    >>> peak, t, info = transientGrowth([[-1, 10], [0, -1]], nargout=3)
    >>> print(f"{peak:.8f} at {t:.6f}, certified: {info.certified}")
    3.71595523 at 0.979796, certified: True
    """
    count = checked_nargout(nargout, 3)
    A, settings = unpack(TRANSIENT, A, opts, options)
    if settings.plotting:
        require_matplotlib()
    outputs = solve(A, settings)
    if settings.plotting:
        draw(A, settings)
    return first_outputs(count, *outputs)


def draw(A: Any, settings: Struct) -> Figure:
    """The curve, at more times than `info` holds."""
    form = checked_system(A, settings)
    return draw_transient(form, managed=settings.plotting, **_checked_times(settings))


def solve(
    A: Any, settings: Struct, *, catches_interrupt: bool = False
) -> tuple[float, float, Struct]:
    """The peak, its time and info for resolved options."""
    with monitored(settings, catches_interrupt=catches_interrupt) as run:
        form = checked_system(A, settings)
        tols, when = (settings.tol, settings.boundary_tol), _checked_times(settings)
        growth = transient_growth(form, run, *tols, CURVE_POINTS, **when)
    outcome = growth.outcome
    if outcome.status == UNSTABLE:
        warn_of_other_domain(form, outcome.z)
    if growth.curve_error > settings.tol:
        size = (
            f"by {growth.curve_error:.0e} of their size" if growth.curve_error < 1 else "entirely"
        )
        warn(f"transientGrowth: some of info.norms may be wrong {size}, because of rounding")
    state, curve = _users_state(form, growth.state), {"times": growth.times, "norms": growth.norms}
    info = report(TRANSIENT, settings, run, outcome, form, initial_state=state, **curve)
    return float(outcome.value), float(growth.t), info


transientGrowthOptions = companion_of(TRANSIENT)


def _checked_times(settings: Struct) -> dict[str, Any]:
    """The options that hold times. In discrete time they count steps."""
    when = {name: settings[name] for name in ("horizon", "times") if settings[name] is not None}
    for name, times in when.items():
        broken = np.extract(times != np.floor(times), times)
        if settings.discrete_time and len(broken):
            raise InputError(
                "badOption",
                f"option {name} counts whole steps in discrete time, so it cannot be {broken[0]}",
            )
    return when


def _users_state(form: StandardForm, state: Array) -> Array:
    """The state in the user's coordinates, turned so that its largest entry is positive."""
    state = form.users_states(state)
    largest = state[np.argmax(abs(state))]
    return np.asarray(state * (abs(largest) / largest))
