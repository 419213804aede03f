"""The limit of f at eigenvalues on the boundary: the norm of a spectral projector, or of C P B."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._linalg.basics import nearest_gaps, norm, shifted
from .._linalg.types import EPS, ULPS, Array
from .._system.stability import Mode, Stability
from .problem import BoundaryLimit, KreissProblem, stable_eigenvalues


def boundary_limit(problem: KreissProblem, stability: Stability) -> BoundaryLimit:
    modes = stability.modes
    values = np.array([mode.eigenvalue for mode in modes])
    gap = abs(stable_eigenvalues(problem.form, modes)[:, None] - values).min(initial=problem.size)
    gap = max(float(gap), EPS * problem.size)
    if problem.measure is None:
        sizes = np.array([max(mode.projector_norm, 1.0) for mode in modes])
        errors = sizes * np.array([mode.noise for mode in modes])
    else:
        gaps = np.minimum(nearest_gaps(values), gap)
        measured = [_measured(problem, stability, *each) for each in zip(modes, gaps, strict=True)]
        modes, (sizes, errors) = (
            tuple(x[0] for x in measured),
            np.array([x[1:] for x in measured]).T,
        )
    tied = values[sizes >= sizes.max() * (1 - 1e-12)]
    y = problem.fold(problem.geometry.locate(complex(tied[np.argmax(tied.imag)]))[1], 1e-4)
    offsets = abs(problem.geometry.coordinates(values)[0])
    error = float(max(offsets.max(), *(mode.error for mode in modes)))
    return BoundaryLimit.of(modes, sizes, errors, y, error, gap)


def _measured(
    problem: KreissProblem, stability: Stability, mode: Mode, gap: float
) -> tuple[Mode, float, float]:
    """The mode with the error of its whole projector as its noise, norm(C P B), and its error."""
    assert problem.measure
    sizes = abs(mode.X) @ abs(mode.Y)
    errors = mode.noise * sizes if stability.chain else _projector_errors(problem, mode, gap)
    residue, error = problem.measure.product(mode.X, mode.Y, errors)
    noise = max(mode.noise, norm(errors) / mode.projector_norm)
    error += problem.measure.gain * mode.noise * mode.projector_norm
    return replace(mode, noise=noise), problem.measure.size(residue), error


def _projector_errors(problem: KreissProblem, mode: Mode, gap: float) -> Array:
    """With D the reduced resolvent, residuals U and V of X and Y change P by D U Y + X V D."""
    A, X, Y, p = problem.A, mode.X, mode.Y, mode.eigenvalue
    rest = np.eye(len(A)) - X @ Y
    try:
        D = 2 * abs(rest @ np.linalg.solve(shifted(A, p) + gap * X @ Y, rest))
    except np.linalg.LinAlgError:
        return np.full(A.shape, np.inf)
    entries = EPS * (abs(A) + abs(p) * np.eye(len(A)))
    entries += 0.0 if problem.form.uncertainty is None else problem.form.uncertainty
    U, V = abs(A @ X - p * X) + entries @ abs(X), abs(Y @ A - p * Y) + abs(Y) @ entries
    drift = abs(Y @ X - np.eye(len(Y))) + ULPS * EPS * abs(Y) @ abs(X)
    return np.asarray(D @ U @ abs(Y) + abs(X) @ (V @ D + drift @ abs(Y)))
