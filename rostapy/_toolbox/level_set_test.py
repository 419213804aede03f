"""`levelSetTest` and its options."""

from __future__ import annotations

import math
from typing import Any, Literal, overload

from .._errors import InputError, public, warn
from .._kreiss.pairs.level_set import LevelSet, level_set
from .._levelsets.pairs import fixed_pairs, variable_pairs
from .._linalg.types import Array, Counts
from .._options import LEVEL_SET, checked_argument, checks
from .._options.companion import companion_of
from .._parallel.blas_threads import single_blas_thread
from .._search.run import CONVERGED, ROUNDING
from .._struct import Struct
from .arguments import checked_nargout, first_outputs
from .models import unpack
from .pair_options import pair_angle, require_affordable
from .system import checked_system

# Beyond this, in units of the norm of A, the pencil would overflow.
LONGEST_PAIRS = 1e100


@overload
def levelSetTest(
    A: Any, gamma: float, eta: float, opts: Any = ..., *, nargout: Literal[1] = ..., **options: Any
) -> Array: ...
@overload
def levelSetTest(
    A: Any, gamma: float, eta: float, opts: Any = ..., *, nargout: Literal[2], **options: Any
) -> tuple[Array, Struct]: ...
@public
@LEVEL_SET.lists_info
def levelSetTest(
    A: Any, gamma: float, eta: float, opts: Any = None, *, nargout: int = 1, **options: Any
) -> Any:
    """One 2D level-set test of Mitchell's paper: are there points where K's inverse is gamma?

    ::

        points = levelSetTest(A, gamma, eta)
        points, info = levelSetTest(A, gamma, eta, opts, nargout=2)

    The objective is ``smin(z*I - A) / Re(z)``, or ``smin(z*I - A) / (abs(z) - 1)`` in discrete
    time; its minimum is 1/K. Any point found shows that ``K >= 1/gamma``. If a variable-distance
    test finds none, then ``1/K > gamma - eta/2``.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A strictly stable square matrix.
    gamma : float
        The level, between 0 and 1.
    eta : float
        The distance within a pair. With ``pairs='fixed'`` it is eta itself. With
        ``pairs='variable'`` it is ``t*eta`` for vertical pairs and ``t*eta/(1 + gamma)`` for the
        others, at distance t from the stability boundary.
    opts : struct, dict or object with attributes, optional
        Options; see `levelSetTestOptions`.
    nargout : {1, 2}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    points : ndarray
        Complex points on the level set or below it, paired or not; empty if none was found.
    info : Struct
        The real ``eigenvalues`` of the large pencil, and the ``upper`` bound proved, if any.

    Raises
    ------
    RostapyError
        If an argument or an option cannot be used, or A is not strictly stable.

    Examples
    --------
    This matrix has K = 2.6, so the level 1/2.5 is reached and the level 1/2.7 is not.

    >>> from rostapy import levelSetTest
    >>> A = [[-1, 10], [0, -1]]
    >>> len(levelSetTest(A, 1 / 2.5, 0.01)) > 0
    True
    >>> points, info = levelSetTest(A, 1 / 2.7, 0.01, nargout=2)
    >>> len(points), round(info.upper, 3)
    (0, 2.7)
    """
    count = checked_nargout(nargout, 2)
    A, settings = unpack(LEVEL_SET, A, opts, options)
    gamma = checked_argument("gamma", gamma, checks.between(0, 1))
    eta = checked_argument("eta", eta, checks.between(0, math.inf))
    angle = pair_angle(settings, is_fixed=settings.pairs == "fixed")
    form = checked_system(A, settings, reduces=False)
    require_affordable(len(form.A), settings)
    counts = Counts()
    with single_blas_thread:
        if settings.pairs == "fixed":
            pairs = fixed_pairs(eta / form.unit, angle)
        else:
            pairs = variable_pairs(eta, gamma, vertical=angle != 0)
        if not pairs.eta < LONGEST_PAIRS:
            raise InputError("badArgument", f"eta = {eta:g} is far wider than any level set of A")
        found = level_set(form, gamma, pairs, settings.eig_solver, counts)
    message = f"{_summary(found)} ({found.route})"
    if not found.is_trusted:
        warn(f"levelSetTest: {message}")
    info = LEVEL_SET.make_info(
        eigenvalues=found.eigenvalues,
        levels=found.levels,
        upper=found.upper * (1 + form.norm_error),
        halt_status=CONVERGED if found.is_trusted else ROUNDING,
        message=message,
        eig_count=counts.eigenproblems,
        svd_count=counts.singular_values,
    )
    return first_outputs(count, found.points, info)


levelSetTestOptions = companion_of(LEVEL_SET)


def _summary(found: LevelSet) -> str:
    if len(found.points):
        return f"{len(found.points)} points found"
    if found.is_trusted:
        return "no points"
    return "no points, but the eigenvalues cannot be trusted at this eta: try a larger one"
