"""`plotKreiss`, and the same picture from a result that is already there."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputTypeError, public
from .._kreiss.problem import KreissProblem
from .._linalg.types import EPS, Array
from .._options import KREISS, resolve
from .._parallel.ordered import single_blas_thread
from .._search.objective import Counts
from .._struct import Struct
from .._system.geometry import geometry_of
from .._system.standard_form import StandardForm
from .._toolbox.kreiss_constant import solve
from .._toolbox.system import checked_system
from .canvas import new_figure, require_matplotlib
from .growth import draw_growth
from .landscape import draw_landscape
from .ratio import draw_ratio

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A lesser local maximum widens the window of the ratio only if it is this high, beside K.
NOTABLE = 0.5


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
    dashed; and the transient growth, whose peak lies between K and ``e*n*K``.

    Parameters
    ----------
    A : array_like or sparse matrix
        A square matrix, real or complex. It is not modified.
    opts : struct, dict or object with attributes, optional
        The options of `kreissConstant`. With ``plotting`` true the figure is made through
        pyplot, so that ``pyplot.show()`` displays it; otherwise pyplot is left alone.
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
    settings = resolve(KREISS, opts, options)
    require_matplotlib()
    own = {"landscape_axes": landscape_axes, "ratio_axes": ratio_axes, "growth_axes": growth_axes}
    given = [_checked_axes(name, axes) for name, axes in own.items() if axes is not None]
    form = checked_system(A, settings)
    K, z, info = solve(form, Struct(settings, plotting=False))
    if not given:
        return draw_result(form, settings, K, z, info, managed=settings.plotting)
    _draw_panels(list(own.values()), form, settings.discrete_time, K, z, info)
    return given[0].figure.figure  # the second step leads from a subfigure to its figure


def draw_result(
    form: StandardForm,
    settings: Struct,
    K: float,
    z: complex,
    info: Struct,
    *,
    managed: bool = False,
) -> Figure:
    """The three panels for what `kreissConstant` found; `managed` makes it a pyplot figure."""
    figure, panels = new_figure(3, managed=managed)
    _draw_panels([*panels], form, settings.discrete_time, K, z, info)
    return figure


def _checked_axes(name: str, axes: Any) -> Axes:
    from matplotlib.axes import Axes

    if not isinstance(axes, Axes):
        raise InputTypeError(
            "badAxes", f"{name} must be one matplotlib Axes, not {type(axes).__name__}"
        )
    return axes


def _draw_panels(
    panels: list[Axes | None],
    form: StandardForm,
    discrete_time: bool,
    K: float,
    z: complex,
    info: Struct,
) -> None:
    landscape, ratio, growth = panels
    geometry = geometry_of(discrete_time)
    # Otherwise z is infinity or an eigenvalue, and a search has only slid toward a limit.
    is_interior = math.isfinite(K) and 4 * EPS * geometry.origin < geometry.locate(z)[0] < math.inf
    path, values = _maximizers(info.history if is_interior else [])
    with single_blas_thread:
        if landscape is not None:
            problem = KreissProblem(form.A, geometry, Counts())
            draw_landscape(landscape, problem, K, z, path, is_interior=is_interior)
            if not info.certified:
                landscape.set_title(f"{landscape.get_title()} (not certified)")
        if ratio is not None:
            # A maximizer at distance t from the boundary, of value v, belongs to epsilon = t / v.
            epsilons = (geometry.coordinates(path)[0] / values)[values > NOTABLE * K]
            if is_interior:
                epsilons = np.append(epsilons, geometry.locate(z)[0] / K)
            draw_ratio(ratio, form.A, discrete_time, K, epsilons)
        if growth is not None:
            draw_growth(growth, form, discrete_time, K)


def _maximizers(history: list[Struct]) -> tuple[Array, Array]:
    """The local maximizers in the order found, and their values. Those below 1 lead nowhere."""
    found = [each for each in history if each.kind == "minimizer" and 1 < each.value < math.inf]
    return np.array([each.z for each in found], complex), np.array([each.value for each in found])
