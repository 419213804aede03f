"""A spectral value set, with the course of the search for its outermost point."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .._linalg.types import Array, Counts
from .._parallel.blas_threads import single_blas_thread
from .._value_sets.plain_system import Perturbed
from .._value_sets.problem import ValueSet
from .canvas import (
    ACCENT,
    CURVE,
    add_legend,
    mark_path,
    mark_spectrum,
    mark_top,
    new_figure,
    rough_sigmas,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Grid points along each side. A point costs O(n^2), so a large matrix gets a coarser grid.
SIDE, SIDE_WHEN_LARGE, LARGE_ORDER = 91, 51, 100


def draw_value_sets(
    sets: Mapping[float, tuple[Perturbed, list[complex]]], *, managed: bool = False
) -> Figure:
    """A panel for each epsilon."""
    panels = new_figure(len(sets), managed=managed)
    with single_blas_thread:
        for axes, (epsilon, (system, path)) in zip(panels, sets.items(), strict=True):
            _draw_set(axes, system, path)
            if len(sets) > 1:
                axes.set_title(f"{axes.get_title()}\n$\\epsilon$ = {epsilon:g}")
    return panels[0].figure.figure


def _draw_set(axes: Axes, system: Perturbed, path: list[complex]) -> None:
    """`path` leads from an eigenvalue to the outermost point, if there is one."""
    problem, discrete_time = ValueSet.of(system, Counts()), system.form.geometry.is_discrete
    spectrum, course = problem.form.eigenvalues * problem.unit, np.array(path, complex)
    if path and system.epsilon:
        _fill_set(axes, problem, _grid(problem, course / problem.unit))
    mark_spectrum(axes, spectrum.real, spectrum.imag)
    title = "radius" if discrete_time else "abscissa"
    if path:
        eta = abs(path[-1]) if discrete_time else path[-1].real
        title += f" {eta:.8g}"
        if discrete_time:
            circle = eta * np.exp(1j * np.linspace(-math.pi, math.pi, 200))
            axes.plot(circle.real, circle.imag, "--", color=ACCENT, linewidth=1)
            axes.set_aspect("equal")
        else:
            axes.axvline(eta, linestyle="--", color=ACCENT, linewidth=1)
        mark_path(axes, course.real, course.imag, "search")
        mark_top(axes, path[-1].real, path[-1].imag, "outermost point")
    axes.set(xlabel="Re z", ylabel="Im z", title=f"Spectral value set: {title}")
    add_legend(axes)


def _grid(problem: ValueSet, course: Array) -> Array:
    side = SIDE if len(problem.A) < LARGE_ORDER else SIDE_WHEN_LARGE
    marks = np.concatenate(
        [problem.form.eigenvalues, course, course.conj() if problem.real else []]
    )
    if problem.geometry.is_discrete:
        marks = np.append(marks, abs(course[-1]) * np.array([1 + 1j, -1 - 1j]))
        pad = 0.05 * abs(course[-1])
    else:
        extent = max(np.ptp(marks.real), np.ptp(marks.imag))
        pad = max(1.3 * (course[-1] - course[0]).real, 0.1 * extent)
    pad = max(pad, 1e-12 * abs(marks).max(), 1e-300)
    x, y = (np.linspace(p.min() - pad, p.max() + pad, side) for p in (marks.real, marks.imag))
    return np.asarray(x + 1j * y[:, None])


def _fill_set(axes: Axes, problem: ValueSet, grid: Array) -> None:
    depths = np.log(np.clip(_sigmas(problem, grid) / problem.level, 1e-3, 1e3))
    if depths.min() < 0 < depths.max():
        x, y = grid.real * problem.unit, grid.imag * problem.unit
        axes.contourf(x, y, depths, levels=[-10, 0], colors=CURVE, alpha=0.15)
        axes.contour(x, y, depths, levels=[0], colors=CURVE, linewidths=1)


def _sigmas(problem: ValueSet, grid: Array) -> Array:
    """Rough values, made exact on both sides of the boundary until it stops moving."""
    sigmas = rough_sigmas(problem, grid)
    is_exact = np.zeros(grid.shape, bool)
    todo = sigmas == sigmas.min()
    while todo.any():
        sigmas[todo] = problem.screen(grid[todo], 2 * problem.level)
        is_exact |= todo
        inside = np.pad(sigmas <= problem.level, 1, mode="edge")
        around = np.lib.stride_tricks.sliding_window_view(inside, (3, 3))
        todo = around.any(axis=(2, 3)) & ~around.all(axis=(2, 3)) & ~is_exact
    return sigmas
