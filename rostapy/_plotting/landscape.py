"""The function whose supremum is K, over the unstable region, with the spectrum beside it."""

from __future__ import annotations

import cmath
import math
from typing import TYPE_CHECKING

import numpy as np

from .._kreiss.problem import KreissProblem
from .._linalg.types import Array
from .canvas import (
    add_legend,
    mark_lower_peaks,
    mark_path,
    mark_spectrum,
    mark_top,
    norm_label,
    rough_sigmas,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Grid points in t and in y, and colour bands: enough for the contours to look smooth.
ROWS, COLUMNS, BANDS = 40, 81, 20
# Narrow peaks stand beside the outermost eigenvalues, so this many get a column of their own.
OWN_COLUMNS = 20
# A peak nearer to the boundary than this fraction of the width needs a logarithmic axis.
VISIBLE = 0.04


class _Chart:
    """The window in (t, y), in the user's units, and how a point of it is put on the axes."""

    def __init__(self, problem: KreissProblem, z: complex, path: Array, is_interior: bool) -> None:
        self.geometry = geometry = problem.geometry
        self.is_real = problem.real
        self.is_disc = geometry.is_discrete
        self.spectrum = problem.form.eigenvalues * problem.unit + problem.shift
        t, y = geometry.coordinates(self.spectrum)
        self.outer = y[np.argsort(-t, kind="stable")][:OWN_COLUMNS]
        self.peaks = geometry.coordinates(np.append(path, z) if cmath.isfinite(z) else path)
        extent = 1.0 if self.is_disc else float(max(abs(t).max(), np.ptp(y) / 2)) or problem.unit
        # The scale of what is to be seen: that of the peak, if there is one off the boundary.
        self.scale = geometry.locate(z)[0] if is_interior else extent / 4
        self.far = max(3 * self.scale, 3 * self.peaks[0].max(initial=0.0), extent / 3)
        self.depth = max(-float(t.min()), 0.0)
        self.is_log = self.scale < VISIBLE * (self.far + (1.0 if self.is_disc else self.depth))
        self.is_plane = self.is_disc and not self.is_log
        marks = np.append(y, self.peaks[1])
        pad = max(0.15 * float(np.ptp(marks)), 2 * self.scale)
        self.sides = (-math.pi, math.pi) if self.is_disc else (marks.min() - pad, marks.max() + pad)

    def grid(self) -> tuple[Array, Array]:
        t = np.linspace(self.far / ROWS**2, self.far, ROWS)
        if self.is_log:
            t = np.append(self.scale / 1e3, np.geomspace(self.scale / 30, self.far, ROWS))
        beside = self.peaks[1][-1:, None] + self.scale * np.linspace(-3, 3, 13)
        low, high = self.sides
        y = np.concatenate([np.linspace(low, high, COLUMNS), self.outer, beside.ravel()])
        y = np.unique(y.clip(low, high))
        if self.is_real:
            y = np.union1d(y[y >= 0], -y[y >= 0])
        t, y = np.meshgrid(np.union1d(t, [self.scale]), y)
        return t, y

    def place(self, z: Array) -> tuple[Array, Array]:
        return (z.real, z.imag) if self.is_plane else self.geometry.coordinates(z)

    def frame(self, axes: Axes) -> None:
        if self.is_plane:
            circle = self.geometry.points(0.0, np.linspace(-math.pi, math.pi, 200))
            axes.plot(circle.real, circle.imag, color="gray", linewidth=0.8)
            axes.set_aspect("equal")
        else:
            axes.axvline(0, color="gray", linewidth=0.8)
            left = max(self.depth * (2 if self.is_log else 1.1), self.scale / 3)
            if self.is_log:
                _log_axis(axes, self.scale / 2, max(left, self.far))
            axes.set(xlim=(-left, self.far), ylim=self.sides)
        is_unrolled = self.is_disc and not self.is_plane
        axes.set_xlabel("|z| - 1" if is_unrolled else "Re z")
        axes.set_ylabel("arg z" if is_unrolled else "Im z")


def _log_axis(axes: Axes, near: float, far: float) -> None:
    """Logarithmic on both sides of the boundary, with few enough ticks to read."""
    first, last = math.floor(math.log10(near)), math.floor(math.log10(far))
    axes.set_xscale("symlog", linthresh=10.0**first)
    stride = (last - first) // 3 + 1
    ticks = 10.0 ** np.arange(last, first + stride // 2 - 1, -stride)
    axes.set_xticks([*-ticks, 0, *ticks[::-1]])
    axes.tick_params(axis="x", labelsize="small")


def draw_landscape(
    axes: Axes,
    problem: KreissProblem,
    K: float,
    z: complex,
    path: Array,
    lower_peaks: Array,
    *,
    is_interior: bool,
) -> None:
    """`path` holds the local maximizers in the order in which they were found.

    The window takes them in, and the `lower_peaks` that the ratio's panel shows.
    """
    from matplotlib.ticker import MaxNLocator

    chart = _Chart(problem, z, np.append(lower_peaks, path), is_interior)
    t, y = chart.grid()
    points = chart.geometry.points(t, y)
    with np.errstate(divide="ignore", over="ignore"):
        heights = t / problem.unit / rough_sigmas(problem, (points - problem.shift) / problem.unit)
    if chart.is_real:  # of two estimates of one value, the higher is the better
        heights = np.maximum(heights, heights[::-1])
    # An infinite K has poles, which would leave no colours for the rest.
    top = K if math.isfinite(K) else float(np.quantile(heights.clip(max=1e300), 0.95))
    bands = axes.contourf(
        *((points.real, points.imag) if chart.is_plane else (t, y)),
        heights.clip(max=top),
        levels=np.linspace(0, top, BANDS + 1),
        cmap="YlGnBu",
    )
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, top))
    bar = axes.figure.colorbar(bands, ax=axes, ticks=ticks[ticks <= top], format="%g")
    size = norm_label("(zI - A)^{-1}", problem.form.system.norm)
    bar.set_label(f"{'(|z| - 1)' if chart.is_disc else 'Re z'} {size}")
    chart.frame(axes)
    mark_spectrum(axes, *chart.place(chart.spectrum))
    if len(path) > 1:
        mark_path(axes, *chart.place(path), "restarts")
    mark_lower_peaks(axes, *chart.place(lower_peaks))
    if cmath.isfinite(z):
        label = "maximizer" if math.isfinite(K) else "unstable eigenvalue"
        mark_top(axes, *chart.place(np.array([z])), label)
    axes.set_title(f"K = {K:.8g}" + ("" if cmath.isfinite(z) else ", reached at infinity"))
    add_legend(axes, "best" if chart.is_plane else "lower left")
