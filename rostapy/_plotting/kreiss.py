"""The three panels that show a Kreiss constant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._kreiss.problem import KreissProblem
from .._linalg.types import EPS, Array, Counts
from .._parallel.blas_threads import single_blas_thread
from .._struct import Struct
from .._system.standard_form import StandardForm
from .canvas import new_figure
from .growth import draw_growth
from .landscape import draw_landscape
from .ratio import draw_ratio, ratio_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The range of epsilon takes in local maxima above this fraction of K. Lower ones would stretch it.
NOTABLE = 0.5


def draw_result(
    form: StandardForm,
    K: float,
    z: complex,
    info: Struct,
    panels: Sequence[Axes | None] = (),
    *,
    managed: bool = False,
) -> Figure:
    """Draw into the `panels` given, or else in a new figure, pyplot's if `managed`."""
    if not any(panels) and form.is_plain:
        panels = new_figure(3, managed=managed)
    elif not any(panels):
        first, last = new_figure(2, managed=managed)
        panels = first, None, last
    landscape, ratio, growth = panels
    geometry = form.geometry
    # If z is infinity or an eigenvalue, K is a limit, and the points of the search are no peaks.
    is_interior = math.isfinite(K) and 4 * EPS * geometry.origin < geometry.locate(z)[0] < math.inf
    path, values = _maximizers(info.history if is_interior else [])
    with single_blas_thread:
        lower_peaks = np.empty(0, complex)
        if ratio is not None:
            # A maximizer at distance t from the boundary, of value v, belongs to epsilon = t / v.
            epsilons = (geometry.coordinates(path)[0] / values)[values > NOTABLE * K]
            if is_interior:
                epsilons = np.append(epsilons, geometry.locate(z)[0] / K)
            curve = ratio_curve(form, K, epsilons)
            draw_ratio(ratio, form, K, curve)
            lower_peaks = curve.points[curve.lower_peaks(K)]
        if landscape is not None:
            problem = KreissProblem.of(form, Counts())
            draw_landscape(landscape, problem, K, z, path, lower_peaks, is_interior=is_interior)
            if remarks := _remarks(info):
                landscape.set_title(f"{landscape.get_title()} ({remarks})")
        if growth is not None:
            draw_growth(growth, form, K)
    return next(filter(None, panels)).figure.figure  # the second step leaves a subfigure


def _remarks(info: Struct) -> str:
    applies = {
        "not certified": not info.certified,
        "verified": info.verified,
        "drawn in doubles": any(each.kind == "precision" for each in info.history),
    }
    return ", ".join(remark for remark, is_so in applies.items() if is_so)


def _maximizers(history: list[Struct]) -> tuple[Array, Array]:
    """The local maximizers in the order found, and their values. K >= 1, so lower ones go."""
    found = [each for each in history if each.kind == "minimizer" and 1 < each.value < math.inf]
    return np.array([each.z for each in found], complex), np.array([each.value for each in found])
