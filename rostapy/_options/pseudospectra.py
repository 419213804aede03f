"""Options of `pseudospectra` and `plotPseudospectra`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from . import checks, common
from .table import Option, Table

# Points on a side. A square grid of this many takes about a gigabyte to compute.
MOST_GRID_POINTS = 4096
# Beyond this, the width of a box or the modulus of a corner could overflow.
LARGEST_SIDE = 1e307


def _vector(value: Any) -> Any:
    """A flat copy; empty for anything but a row or a column of finite real numbers."""
    try:
        numbers = np.asarray(value)
    except (TypeError, ValueError):
        return np.empty(0)
    is_vector = numbers.dtype.kind in "iuf" and np.squeeze(numbers).ndim <= 1
    is_fit = is_vector and not np.ma.is_masked(value) and np.isfinite(numbers).all()
    return numbers.astype(float).ravel() if is_fit else np.empty(0)


def _box(value: Any) -> Any:
    box = _vector(value)
    if not (len(box) == 4 and (box[::2] < box[1::2]).all() and abs(box).max() <= LARGEST_SIDE):
        raise checks.Unfit("[xmin, xmax, ymin, ymax], finite, with xmin < xmax and ymin < ymax")
    return box


def _points(value: Any) -> int | tuple[int, ...]:
    counts = _vector(value)
    is_fit = (counts >= 2) & (counts <= MOST_GRID_POINTS) & (counts == counts.round())
    if not (len(counts) in (1, 2) and is_fit.all()):
        raise checks.Unfit(f"an integer from 2 to {MOST_GRID_POINTS}, or two such as [nx, ny]")
    return int(counts[0]) if len(counts) == 1 else tuple(map(int, counts))


def _levels(value: Any) -> Any:
    levels = np.unique(_vector(value))
    if not (len(levels) and levels[0] > 0):
        raise checks.Unfit("a vector of positive epsilons (10**k for each exponent k of EigTool)")
    return levels


PSEUDOSPECTRA = Table(
    "pseudospectra",
    (
        replace(
            common.DISCRETE_TIME,
            doc="The stability boundary is the unit circle, not the imaginary axis. This changes "
            "the default box and the picture, and not sigma at a given point.",
        ),
        Option(
            "box",
            None,
            _box,
            "``[xmin, xmax, ymin, ymax]``. By default, a box around the eigenvalues, with the "
            "stability boundary and the numerical range where they are near.",
        ),
        Option("points", 100, _points, "Grid points on each side, or ``[nx, ny]``."),
        common.MASS,
        common.WEIGHT,
        common.TWO_NORM,
        replace(common.TOL, default=1e-3, doc="Bound on the relative error of each value."),
        common.MAX_ORDER,
        common.WORKERS,
        common.EXECUTOR,
        common.PROGRESS,
        Option("plotting", False, checks.logical, "Draw the grid as ``plotPseudospectra`` does."),
    ),
    {},
)
PSEUDOSPECTRA_PLOT = Table(
    "plotPseudospectra",
    (
        *(each for each in PSEUDOSPECTRA.options if each.name != "plotting"),
        Option(
            "levels",
            None,
            _levels,
            "The epsilons whose contours are drawn, not their logarithms. By default, round "
            "numbers that suit the grid.",
        ),
        Option(
            "plotting",
            False,
            checks.logical,
            "Make the figure through pyplot, so that ``pyplot.show()`` displays it.",
        ),
    ),
    {},
)
