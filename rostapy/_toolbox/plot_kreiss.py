"""`plotKreiss`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._errors import InputError, InputTypeError, public
from .._options import KREISS
from .._plotting import draw_result, require_matplotlib
from .kreiss_constant import solve
from .models import unpack
from .system import checked_system

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@public
def plotKreiss(
    A: Any,
    opts: Any = None,
    *,
    landscape_axes: Axes | None = None,
    ratio_axes: Axes | None = None,
    growth_axes: Axes | None = None,
    **options: Any,
) -> Figure:
    """Compute the Kreiss constant and draw it in three ways.

    ::

        figure = plotKreiss(A)
        figure = plotKreiss(A, opts)
        figure = plotKreiss(A, opts, ratio_axes=ax)

    The panels show the function whose supremum is K, with the spectrum, the maximizer and the
    path of the restarts; the pseudospectral abscissa, or radius less 1, over epsilon, with K
    dashed; and the transient growth, whose peak lies between K and ``e*n*K``. With `norm` 1 or
    ``inf`` the second panel is left out.

    Parameters
    ----------
    A : array_like, sparse matrix or model
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        The options of `kreissConstant`. With ``plotting`` true the figure is made through
        pyplot, so that ``pyplot.show()`` displays it; otherwise pyplot is left alone.
        ``precision`` and ``verify`` apply to K; the curves are drawn in double precision.
    landscape_axes, ratio_axes, growth_axes : matplotlib.axes.Axes, optional
        Your own axes. If any is given, only those panels are drawn, and no figure is made.
    **options
        Options by keyword. They override `opts`.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds the first axes given.

    Raises
    ------
    RostapyError
        If A, an option or an axes cannot be used, or if matplotlib is not installed.

    Examples
    --------
    >>> from rostapy import plotKreiss
    >>> figure = plotKreiss([[-1, 10], [0, -1]])
    >>> figure.axes[0].get_title()
    'K = 2.6'
    """
    A, settings = unpack(KREISS, A, opts, options)
    require_matplotlib()
    from matplotlib.axes import Axes

    own = {"landscape_axes": landscape_axes, "ratio_axes": ratio_axes, "growth_axes": growth_axes}
    for name, axes in own.items():
        if not isinstance(axes, Axes | None):
            raise InputTypeError(
                "badAxes", f"{name} must be one matplotlib Axes, not {type(axes).__name__}"
            )
    if ratio_axes is not None and settings.norm != 2:
        raise InputError(
            "badOption",
            f"ratio_axes shows 2-norm pseudospectra, not those of norm = {settings.norm}",
        )
    form = checked_system(A, settings)
    return draw_result(form, *solve(form, settings), list(own.values()), managed=settings.plotting)
