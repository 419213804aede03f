"""Figures, and the marks that several pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from .._errors import MissingDependencyError, install_hint
from .._linalg.types import Array
from .._search.objective import Objective

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Three panels of this size fit across a laptop screen.
PANEL_INCHES = (4.8, 4.2)
CURVE, ACCENT, PATH = "tab:blue", "tab:red", "tab:orange"
# Points estimated at once. This bounds the memory: each needs a few vectors, or a small matrix.
CHUNK = 1024


def require_matplotlib() -> None:
    """Fail now, and not after a long run, if nothing can be drawn."""
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError as error:
        raise MissingDependencyError(
            "missingDependency",
            f"pictures need matplotlib ({error}): {install_hint('matplotlib>=3.7')}",
        ) from None


def new_figure(panels: int, *, managed: bool) -> list[Axes]:
    """A row of axes. Only a managed figure is known to pyplot, whose `show` then displays it."""
    size = PANEL_INCHES[0] * panels, PANEL_INCHES[1]
    if managed:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained")
    else:
        from matplotlib.figure import Figure

        figure = Figure(figsize=size, layout="constrained")
    return [figure.add_subplot(1, panels, k + 1) for k in range(panels)]


def rough_sigmas(problem: Objective, points: Array) -> Array:
    """sigma on a grid of any shape, never too small."""
    chunks = np.array_split(points.ravel(), points.size // CHUNK + 1)
    return np.concatenate([problem.estimates(chunk) for chunk in chunks]).reshape(points.shape)


def mark_spectrum(axes: Axes, x: Array, y: Array) -> None:
    axes.plot(x, y, ".", color="black", markersize=5 if len(x) < 60 else 2.5, label="eigenvalues")


def mark_path(axes: Axes, x: Array, y: Array, label: str) -> None:
    axes.plot(x, y, "o-", color=PATH, markersize=4, linewidth=1, label=label)


def mark_top(axes: Axes, x: Array | float, y: Array | float, label: str) -> None:
    axes.plot(x, y, "*", color=ACCENT, markeredgecolor="white", markersize=13, label=label)


def mark_lower_peaks(axes: Axes, x: Array, y: Array) -> None:
    if len(x):
        label = "lower peak" + "s" * (len(x) > 1)
        axes.plot(x, y, "D", color="white", markeredgecolor=ACCENT, markersize=6, label=label)


def add_legend(axes: Axes, place: Literal["best", "lower left"] = "best") -> None:
    axes.legend(fontsize="small", framealpha=0.7, loc=place)


def norm_label(operand: str, norm: float) -> str:
    """Only a norm other than the 2-norm is named."""
    return rf"$\Vert {operand} \Vert" + ("$" if norm == 2 else "_1$" if norm == 1 else r"_\infty$")
