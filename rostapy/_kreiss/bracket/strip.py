"""The strip next to eigenvalues on the boundary, where no line test can go.

With spectral projectors P_j, R(z) is the sum of the P_j / (z - lambda_j) and of a stable part.
The nearest lambda_j is at least t from z, and any other at least half its own separation, so

    t norm(R(z)) <= max norm(P_j) + t (sum 2 norm(P_j) / sep_j + sup norm(R_stable)).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..._linalg.basics import nearest_gaps, norm
from ..._linalg.types import EPS
from ..._system.stability import Mode
from ..._system.standard_form import StandardForm
from ..._system.system import System
from ..problem import KreissProblem
from .lines import floor_of_line


def with_slope(problem: KreissProblem) -> KreissProblem:
    """The problem with that slope, which costs an eigenproblem."""
    boundary = problem.boundary
    if boundary is None or boundary.slope < math.inf:
        return problem
    values = np.array([mode.eigenvalue for mode in boundary.modes])
    sizes = np.array([max(mode.projector_norm, 1.0) for mode in boundary.modes])
    with np.errstate(divide="ignore", over="ignore"):
        slope = float((2 * sizes / nearest_gaps(values)).sum())
    slope = max(slope + _stable_part(problem, boundary.modes), 1 / problem.size)
    return replace(problem, boundary=replace(boundary, slope=slope))


def _stable_part(problem: KreissProblem, modes: tuple[Mode, ...]) -> float:
    """A bound on R(z) (I - P), which is the same for a matrix that has those modes moved inward."""
    whole = Mode(0j, 0.0, np.hstack([m.X for m in modes]), np.vstack([m.Y for m in modes]))
    if len(whole.Y) == len(problem.A):
        return 0.0
    # No farther than the slowest stable mode: a large change would swamp that in rounding.
    geometry = problem.geometry
    depths = np.sort(-geometry.coordinates(problem.form.eigenvalues)[0])
    depth = min(2 * float(depths[len(whole.Y)]), 0.5)
    if not depth > 0:  # it is lost in rounding
        return math.inf
    normals = [geometry.normal(geometry.locate(mode.eigenvalue)[1]) for mode in modes]
    moves = -depth * np.repeat(normals, [len(mode.Y) for mode in modes])
    change = (whole.X * moves) @ whole.Y
    if problem.real and norm(change.imag) <= math.sqrt(EPS) * norm(change):
        change = change.real
    noise = EPS + max(mode.noise for mode in modes)
    if not noise < 1:
        return math.inf
    uncertainty = EPS * abs(problem.A) + noise * depth * (abs(whole.X) @ abs(whole.Y))
    if problem.form.uncertainty is not None:
        uncertainty += problem.form.uncertainty
    moved = System(problem.A + change, geometry)
    stable = KreissProblem.of(StandardForm(moved, moved.A, uncertainty), problem.counts)
    t, y = stable.geometry.coordinates(stable.form.eigenvalues)
    if t.max() >= 0:
        return math.inf
    floor = floor_of_line(stable, 0.0, float(y[t.argmax()])).floor * stable.unit
    return max(whole.projector_norm, 1.0) / floor if floor > 0 else math.inf
