"""Transient growth, between the bounds of the Kreiss matrix theorem."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._growth.peak import transient_growth
from .._linalg.types import Array
from .._parallel.blas_threads import single_blas_thread
from .._search.run import Run
from .._system.standard_form import StandardForm
from .canvas import ACCENT, CURVE, add_legend, mark_top, new_figure, norm_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The legend shows four digits of the peak. The limit on samples keeps a picture quick to draw.
TOL, MOST_SAMPLES = 1e-4, 3000
# Points on the curve. Each costs O(n^3), so a large matrix gets fewer.
POINTS, POINTS_WHEN_LARGE, LARGE_ORDER = 256, 64, 150
# Up to this many discrete steps get a dot each. More would run together.
FEW_STEPS = 64
# The room that e n K may take above the curve, over the curve's own height.
MOST_HEADROOM = 0.25


def draw_transient(form: StandardForm, *, managed: bool = False, **when: Any) -> Figure:
    """The curve alone, in a figure of its own."""
    (axes,) = new_figure(1, managed=managed)
    with single_blas_thread:
        draw_growth(axes, form, math.inf, **when)
    return axes.figure.figure


def draw_growth(axes: Axes, form: StandardForm, K: float, **when: Any) -> None:
    """`when` holds the user's horizon and times, if any."""
    n, discrete_time = len(form.A), form.geometry.is_discrete
    points = POINTS if n < LARGE_ORDER else POINTS_WHEN_LARGE
    run = Run(maxit=MOST_SAMPLES)
    growth = transient_growth(form, run, TOL, TOL, points, **when)
    shown = np.argsort(growth.times, kind="stable")
    if "times" not in when:
        shown = shown[growth.times[shown] <= growth.span]
    label = norm_label("A^k" if discrete_time else "e^{tA}", form.system.norm)
    style = ".-" if "times" in when or (discrete_time and growth.span <= FEW_STEPS) else "-"
    axes.plot(growth.times[shown], growth.norms[shown], style, color=CURVE, label=label)
    axes.set(yscale="log", xlabel="k" if discrete_time else "t", ylabel=label)
    axes.set_title("Transient growth")
    if math.isfinite(K):
        _draw_bounds(axes, growth.norms[shown], K, math.e * n * K)
    peak = growth.outcome.value
    if growth.t < math.inf:
        name = "peak" if growth.outcome.certified else "highest seen"
        mark_top(axes, growth.t, peak, f"{name} {peak:.4g}")
    elif peak < math.inf:
        axes.set_title(f"Transient growth: {peak:.4g} in the limit")
    add_legend(axes)


def _draw_bounds(axes: Axes, norms: Array, K: float, ceiling: float) -> None:
    """The curve sets the scale. The ceiling is in view only where that takes little room."""
    high = max(float(norms.max()), K)
    is_near = ceiling <= (1 + MOST_HEADROOM) * high
    axes.axhspan(K, ceiling, color=ACCENT, alpha=0.06, linewidth=0)
    axes.axhline(K, color=ACCENT, linestyle="--", linewidth=1, label="K")
    label = f"e n K = {ceiling:.3g}" + ("" if is_near else ", off the scale")
    axes.axhline(ceiling, color=ACCENT, linestyle=":", linewidth=1, label=label)
    axes.set(yscale="linear", ylim=(0, 1.08 * (ceiling if is_near else high)))
