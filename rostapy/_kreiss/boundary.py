"""The limit of t norm(R(z)) at eigenvalues on the boundary: the norm of a spectral projector."""

from __future__ import annotations

import numpy as np

from .._linalg.types import EPS
from .._system.stability import Mode
from .problem import BoundaryLimit, KreissProblem, stable_eigenvalues


def boundary_limit(problem: KreissProblem, modes: tuple[Mode, ...]) -> BoundaryLimit:
    values = np.array([mode.eigenvalue for mode in modes])
    sizes = np.array([max(mode.projector_norm, 1.0) for mode in modes])
    limit = float(sizes.max())
    tied = values[sizes >= limit * (1 - 1e-12)]
    y = problem.fold(problem.geometry.locate(complex(tied[np.argmax(tied.imag)]))[1], 1e-4)
    offsets = abs(problem.geometry.coordinates(values)[0])
    error = float(max(offsets.max(), *(mode.error for mode in modes)))
    noises = np.array([mode.noise for mode in modes])
    noise = max(float((sizes * (1 + noises)).max()) / limit - 1, float(noises[sizes.argmax()]))
    gap = abs(stable_eigenvalues(problem.form, modes)[:, None] - values).min(initial=problem.size)
    return BoundaryLimit(
        modes, limit, y, noise + 4 * EPS, error, max(float(gap), EPS * problem.size)
    )
