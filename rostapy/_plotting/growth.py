"""Transient growth, between the bounds of the Kreiss matrix theorem."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .._growth.peak import transient_growth
from .._search.run import Run
from .._system.standard_form import StandardForm
from .canvas import ACCENT, CURVE, add_legend, mark_top, norm_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The legend shows four digits of the peak. The limit on samples keeps a picture quick to draw.
TOL, MOST_SAMPLES = 1e-4, 3000
# Points on the curve. Each costs O(n^3), so a large matrix gets fewer.
POINTS, POINTS_WHEN_LARGE, LARGE_ORDER = 256, 64, 150
# Up to this many discrete steps get a dot each. More would run together.
FEW_STEPS = 64


def draw_growth(axes: Axes, form: StandardForm, K: float) -> None:
    n, discrete_time = len(form.A), form.geometry.is_discrete
    points = POINTS if n < LARGE_ORDER else POINTS_WHEN_LARGE
    run = Run(maxit=MOST_SAMPLES)
    growth = transient_growth(form, run, TOL, TOL, points)
    shown = growth.times <= growth.span
    label = norm_label("A^k" if discrete_time else "e^{tA}", form.system.norm)
    style = ".-" if discrete_time and growth.span <= FEW_STEPS else "-"
    axes.plot(growth.times[shown], growth.norms[shown], style, color=CURVE, label=label)
    axes.set(yscale="log", xlabel="k" if discrete_time else "t", ylabel=label)
    axes.set_title("Transient growth")
    if math.isfinite(K):
        ceiling = math.e * n * K
        axes.axhspan(K, ceiling, color=ACCENT, alpha=0.06, linewidth=0)
        axes.axhline(K, color=ACCENT, linestyle="--", linewidth=1, label="K")
        axes.axhline(ceiling, color=ACCENT, linestyle=":", linewidth=1, label="e n K")
        axes.set_ylim(max(float(growth.norms[shown].min()), 0.1) / 1.5, 1.5 * ceiling)
    peak = growth.outcome.value
    if growth.t < math.inf:
        name = "peak" if growth.outcome.certified else "highest seen"
        mark_top(axes, growth.t, peak, f"{name} {peak:.4g}")
    elif peak < math.inf:
        axes.set_title(f"Transient growth: {peak:.4g} in the limit")
    add_legend(axes)
