"""Contours of pseudospectra, with the spectrum, the stability boundary and the numerical range."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._errors import warn
from .._linalg.types import Array
from .._parallel.blas_threads import single_blas_thread
from .._pseudospectra.grid import Grid
from .._pseudospectra.outline import range_outline
from .._pseudospectra.window import Box, spectrum
from .._system.standard_form import StandardForm
from .canvas import ACCENT, mark_spectrum, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The default contours enclose between these shares of the box, and are at most so many.
ENCLOSED_SHARES, MOST_CONTOURS = (0.01, 0.6), 7
# A box that is more slender than this is stretched to fill the axes.
MOST_SLENDER = 3.0
SQUARE_INCHES = 5.6
# The length of a long label, over the side of the box.
LABEL_SHARE = 0.1


def draw_pseudospectra(
    form: StandardForm,
    grid: Grid,
    levels: Array | None,
    axes: Axes | None = None,
    *,
    managed: bool = False,
) -> Figure:
    box = Box(grid.x[0], grid.x[-1], grid.y[0], grid.y[-1])
    shape = (box.top - box.bottom) / (box.right - box.left)
    is_to_scale, is_own = 1 / MOST_SLENDER <= shape <= MOST_SLENDER, axes is None
    if axes is None:
        (axes,) = new_figure(1, managed=managed)
    figure: Figure = axes.figure.figure
    with single_blas_thread:
        eigenvalues, outline = spectrum(form), range_outline(form, box)
    _draw_marks(axes, box, eigenvalues, outline, is_discrete=form.geometry.is_discrete)
    axes.set(xlim=box[:2], ylim=box[2:], xlabel="Re z", ylabel="Im z")
    axes.set_aspect("equal" if is_to_scale else "auto")
    axes.set_title(r"$\epsilon$-pseudospectra")
    if is_own:
        height = SQUARE_INCHES * (min(shape, 1.0) if is_to_scale else 0.7)
        figure.set_size_inches(SQUARE_INCHES + 0.8, height + 1.2)
        figure.legend(
            loc="outside lower center", ncols=3, fontsize=8, columnspacing=1, frameon=False
        )
    else:
        axes.legend(fontsize="x-small", framealpha=0.7, loc="upper left")
    levels = _round_levels(grid) if levels is None else _drawable(grid, levels)
    if len(levels):
        _draw_contours(axes, grid, levels, box, eigenvalues)
    return figure


def _round_levels(grid: Grid) -> Array:
    """Powers of ten if enough of them fit, or else finer steps."""
    low, high = np.quantile(grid.sigma, ENCLOSED_SHARES)
    low, high = max(low, grid.rounding), high if high > grid.rounding else grid.sigma.max()
    if not 0 < low < high - grid.rounding:
        warn("no contour is drawn: sigma varies by no more than rounding here; take a larger box")
        return np.empty(0)
    exponents = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for digits in ((1,), (1, 3), (1, 2, 5)):
        levels = np.array([float(f"{digit}e{k}") for k in exponents for digit in digits])
        levels = levels[(low <= levels) & (levels <= high)]
        if len(levels) >= (3 if len(digits) == 3 else 4):
            return levels[:: -math.ceil(len(levels) / MOST_CONTOURS)][::-1]
    step = 10.0 ** math.floor(math.log10((high - low) / 3))
    levels = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return levels[:: math.ceil(len(levels) / MOST_CONTOURS)]


def _drawable(grid: Grid, levels: Array) -> Array:
    """The user's levels, less those that would show nothing, or only noise."""
    low, high = grid.sigma.min(), grid.sigma.max()
    is_noise = levels < grid.rounding
    is_missed = ~is_noise & ((levels <= low) | (levels >= high))
    for is_lost, cause in (
        (is_noise, f"rounding errors in sigma may reach {grid.rounding:.1g}"),
        (is_missed, f"sigma is from {low:.3g} to {high:.3g} on this grid; change box or points"),
    ):
        if is_lost.any():
            listed = ", ".join(f"{level:g}" for level in levels[is_lost])
            warn(f"no contour is drawn for epsilon = {listed}: {cause}")
    return np.asarray(levels[~(is_noise | is_missed)])


def _draw_contours(axes: Axes, grid: Grid, levels: Array, box: Box, eigenvalues: Array) -> None:
    from matplotlib import colormaps

    # Between grid points, the logarithm of sigma is much nearer to linear than sigma is.
    heights = np.log10(np.maximum(grid.sigma, levels[0] / 100))
    colors = colormaps["viridis"](np.linspace(0, 0.75, len(levels)))
    lines = axes.contour(
        grid.x, grid.y, heights, np.log10(levels), colors=colors, linewidths=1.2, linestyles="solid"
    )
    labels = dict(zip(np.log10(levels), map(_label, levels), strict=True))
    taken = _in_box(eigenvalues, box)
    places: list[tuple[float, float]] = []
    for pieces in lines.allsegs:
        # A label cuts a gap, which would swallow a short piece, so it goes on the longest.
        piece = max(pieces, key=len, default=np.empty((0, 2)))
        if len(piece):
            spots = _in_box(piece[:, 0] + 1j * piece[:, 1], box)
            k = _clearest(spots, taken)
            taken = np.append(taken, spots[k])
            places.append((piece[k, 0], piece[k, 1]))
    axes.clabel(lines, fmt=labels, fontsize="small", inline_spacing=2, manual=places)


def _clearest(spots: Array, taken: Array) -> int:
    """The point of a curve that is furthest from other marks, from the frame and from kinks."""
    to_frame = 0.5 - np.maximum(abs(spots.real), abs(spots.imag))
    room = np.minimum(abs(spots[:, None] - taken).min(axis=1), 2 * to_frame)
    lengths = np.append(0, np.cumsum(abs(np.diff(spots))))
    before, after = (np.interp(lengths + way * LABEL_SHARE / 2, lengths, spots) for way in (-1, 1))
    return int(np.argmax(room * abs(after - before) ** 4))


def _in_box(z: Array, box: Box) -> Array:
    """Coordinates in which the box is the unit square around 0."""
    x, y = (
        (z.real - box.left) / (box.right - box.left),
        (z.imag - box.bottom) / (box.top - box.bottom),
    )
    return np.asarray(x - 0.5 + 1j * (y - 0.5))


def _count_in_view(z: Array, box: Box) -> int:
    return int((abs(_in_box(z, box).view(float)).reshape(-1, 2) <= 0.5).all(axis=1).sum())


def _label(level: float) -> str:
    digits, exponent = f"{level:.5e}".split("e")
    if -3 < int(exponent) < 4:
        return f"{level:g}"
    factor = "" if float(digits) == 1 else rf"{float(digits):g}{{\times}}"
    return f"${factor}10^{{{int(exponent)}}}$"


def _draw_marks(
    axes: Axes, box: Box, eigenvalues: Array, outline: Array, *, is_discrete: bool
) -> None:
    mark_spectrum(axes, eigenvalues.real, eigenvalues.imag)
    axes.lines[-1].set_zorder(3)
    if (inside := _count_in_view(eigenvalues, box)) < len(eigenvalues):
        axes.lines[-1].set_label(f"eigenvalues ({inside} of {len(eigenvalues)} in view)")
    if is_discrete:
        boundary = np.exp(1j * np.linspace(-math.pi, math.pi, 1441))
    else:
        boundary = 1j * np.array([box.bottom, box.top])
    for z, label, color, style in (
        (outline, "numerical range", "gray", "--"),
        (boundary, "stability boundary", ACCENT, "-"),
    ):
        is_seen = _count_in_view(np.linspace(z[:-1], z[1:], 100).ravel(), box) > 0
        shown = label if is_seen else f"{label} (out of view)"
        axes.plot(z.real, z.imag, style, color=color, linewidth=0.9, label=shown)
