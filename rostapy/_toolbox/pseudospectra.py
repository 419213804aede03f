"""`pseudospectra`, `plotPseudospectra` and their options."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from .._errors import InputError, InputTypeError, public, warn
from .._linalg.types import Array
from .._options import PSEUDOSPECTRA, PSEUDOSPECTRA_PLOT
from .._options.companion import companion_of
from .._options.pseudospectra import LARGEST_SIDE
from .._parallel.blas_threads import single_blas_thread
from .._parallel.pool import Pool
from .._plotting import draw_pseudospectra, require_matplotlib
from .._pseudospectra.grid import Grid, sigma_grid
from .._pseudospectra.window import Box, default_box
from .._struct import Struct
from .._system.standard_form import StandardForm
from .arguments import checked_nargout, first_outputs
from .models import unpack
from .monitor import BAR_DELAY, progress_bar
from .system import checked_system

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@overload
def pseudospectra(
    A: Any, opts: Any = None, *, nargout: Literal[1] = ..., **options: Any
) -> Array: ...
@overload
def pseudospectra(
    A: Any, opts: Any = None, *, nargout: Literal[2], **options: Any
) -> tuple[Array, Array]: ...
@overload
def pseudospectra(
    A: Any, opts: Any = None, *, nargout: Literal[3], **options: Any
) -> tuple[Array, Array, Array]: ...
@public
def pseudospectra(A: Any, opts: Any = None, *, nargout: int = 1, **options: Any) -> Any:
    """The smallest singular value of zI - A on a grid in the complex plane.

    ::

        sigma = pseudospectra(A)
        sigma, x, y = pseudospectra(A, opts, nargout=3)
        sigma, x, y = pseudospectra(A, box=[-1, 3, -3, 3], points=200, nargout=3)

    The epsilon-pseudospectrum is where sigma is at most epsilon. The error of each value is at
    most ``tol * sigma``, plus rounding of about ``1e-13 * (norm(A, 'fro') + abs(z))``. With `E`
    or a weight ``W = F^H F``, the matrix ``F inv(E) A inv(F)`` takes the place of A.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        See `pseudospectraOptions`.
    nargout : {1, 2, 3}
        How many outputs to return.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    sigma : ndarray
        ``sigma[j, k]`` belongs to ``z = x[k] + 1j*y[j]``, as ``contour(x, y, sigma)`` expects.
    x, y : ndarray
        The real and the imaginary parts, evenly spaced and ascending.

    Raises
    ------
    RostapyError
        If A or an option cannot be used.

    Warns
    -----
    RostapyWarning
        If rounding leaves the algebraic equations of a singular E in doubt.

    Examples
    --------
    >>> from rostapy import pseudospectra
    >>> sigma, x, y = pseudospectra([[1, 0], [0, 5]], box=[0, 4, 0, 4], points=[5, 2], nargout=3)
    >>> print(x, sigma[0])
    [0. 1. 2. 3. 4.] [1. 0. 1. 2. 1.]
    """
    count = checked_nargout(nargout, 3)
    A, settings = unpack(PSEUDOSPECTRA, A, opts, options)
    if settings.plotting:
        require_matplotlib()
    form = checked_system(A, settings)
    grid = solve(form, settings)
    if settings.plotting:
        draw_pseudospectra(form, grid, None, managed=True)
    return first_outputs(count, grid.sigma, grid.x, grid.y)


@public
def plotPseudospectra(
    A: Any, opts: Any = None, *, axes: Axes | None = None, **options: Any
) -> Figure:
    """Draw the pseudospectra of a matrix.

    ::

        figure = plotPseudospectra(A)
        figure = plotPseudospectra(A, box=[-1, 3, -3, 3], levels=[1e-6, 1e-4, 1e-2])
        figure = plotPseudospectra(A, opts, axes=ax)

    Each contour of the grid of `pseudospectra` is labelled with its epsilon. The eigenvalues, the
    stability boundary and the boundary of the numerical range are drawn with them.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        See `plotPseudospectraOptions`.
    axes : matplotlib.axes.Axes, optional
        Your own axes. No figure is then made.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `axes`.

    Raises
    ------
    RostapyError
        If A, an option or the axes cannot be used, or if matplotlib is not installed.

    Warns
    -----
    RostapyWarning
        If one of ``levels`` has no contour on the grid, or is below the rounding errors.

    Examples
    --------
    >>> from rostapy import plotPseudospectra
    >>> figure = plotPseudospectra([[-1, 10], [0, -1]], levels=[0.1, 1])
    >>> sorted(label.get_text() for label in figure.axes[0].texts)
    ['0.1', '1']
    """
    A, settings = unpack(PSEUDOSPECTRA_PLOT, A, opts, options)
    require_matplotlib()
    from matplotlib.axes import Axes

    if not isinstance(axes, Axes | None):
        raise InputTypeError(
            "badAxes", f"axes must be one matplotlib Axes, not {type(axes).__name__}"
        )
    form = checked_system(A, settings)
    grid = solve(form, settings)
    return draw_pseudospectra(form, grid, settings.levels, axes, managed=settings.plotting)


pseudospectraOptions = companion_of(PSEUDOSPECTRA)
plotPseudospectraOptions = companion_of(PSEUDOSPECTRA_PLOT)


def solve(form: StandardForm, settings: Struct) -> Grid:
    """The grid for resolved options."""
    if not abs(form.matrix).max() < LARGEST_SIDE / 4 / len(form.matrix):
        raise InputError("overflow", "the pseudospectra of A may overflow: rescale it")
    if form.doubt:
        warn(f"{form.doubt}, so the pseudospectra may be those of another system")
    with contextlib.ExitStack() as stack:
        bar = progress_bar(stack, settings, unit="point", delay=BAR_DELAY, leave=False)
        stack.enter_context(single_blas_thread)
        pool = stack.enter_context(Pool(settings.workers, settings.executor))

        def advance(done: int, total: int) -> None:
            if bar is not None:
                bar.total = total
                bar.update(done - bar.n)

        box = default_box(form) if settings.box is None else Box(*settings.box)
        columns, rows = np.broadcast_to(settings.points, 2).tolist()
        return sigma_grid(form, box, (columns, rows), settings.tol, pool, advance)
