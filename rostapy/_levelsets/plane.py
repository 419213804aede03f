"""The large eigenproblem of a 2D level-set test: on which lines may the level set have pairs?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._linalg.basics import balancing
from .._linalg.types import Array
from .._search.problem import Minimization
from . import dense
from .divide import sweep
from .pairs import PairPencil, Pairs

# The explicit inverse has norm 1 / eta, and its error meets eigenvalues whose condition is as
# large. It is used while the product stays below this.
INVERSE_ERROR = 1e-9
# The zone is widened by this factor: a pair begins inside it, but its eigenvalue is inexact.
# Empirical.
ZONE_MARGIN = 1.5


@dataclass(frozen=True)
class PlaneSpectrum:
    """Eigenvalues t of the pair pencil; all those near the zone, if it `is_complete`."""

    values: Array
    route: str  # how they were computed, in words
    is_complete: bool = True


def plane_spectrum(
    problem: Minimization,
    gamma: float,
    pairs: Pairs,
    solver: str,
    zone: tuple[float, float],
    focus: float,
    tick: Callable[[], None],
) -> PlaneSpectrum:
    """Solve for the lines in `zone`, with the dense pencil balanced for those near `focus`."""
    is_relative = problem.weight(0.0) == 0
    low, high = (zone[0] / ZONE_MARGIN, zone[1] * ZONE_MARGIN) if is_relative else zone
    if solver == "divide_and_conquer":
        if not low < high:
            return PlaneSpectrum(np.empty(0, complex), "divide and conquer")
        swept = sweep(
            lambda shift: PairPencil(problem, gamma, pairs, shift, shift),
            low,
            high,
            geometric=is_relative,
            tick=tick,
        )
        problem.counts.eigenproblems += swept.shifts
        return PlaneSpectrum(swept.eigenvalues, "divide and conquer", swept.is_complete)

    pencil = PairPencil(problem, gamma, pairs, 0.0, focus)
    X, Y = dense.linearization(pencil)
    problem.counts.eigenproblems += 1
    infinite = dense.infinite_count(pencil, pairs)
    try:
        if solver == "deflated":
            route = f"QZ with {infinite} infinite eigenvalues deflated"
            values = dense.by_qz(*dense.deflate(X, Y, infinite))
        elif pencil.degree == 1 and _inverse_is_accurate(problem, gamma, pairs, zone[0]):
            route = "the explicit inverse"
            values = np.linalg.eigvals(dense.explicit_inverse(Y, gamma, pairs) @ X).astype(complex)
        else:
            route, values = "QZ", dense.by_qz(X, Y)
    except np.linalg.LinAlgError:
        return PlaneSpectrum(np.empty(0, complex), "QZ", is_complete=False)
    return PlaneSpectrum(values[(values.real >= low) & (values.real <= high)], route)


def _inverse_is_accurate(problem: Minimization, gamma: float, pairs: Pairs, nearest: float) -> bool:
    if pairs.is_fixed:
        return False
    separation = pairs.eta * (1 - gamma * gamma)
    return problem.rounding(nearest, gamma * nearest) <= INVERSE_ERROR * separation**2


def ray_lines(problem: Minimization, gamma: float, y: float) -> Array:
    """The t, real or not, at which the level set meets the ray at angle y.

    A ring around the origin need not hold a radial pair, but it meets every ray.
    """
    turn = np.exp(1j * y)
    problem.counts.eigenproblems += 1
    at = []
    for t in (0.0, 1.0):
        M, N = problem.geometry.pencil(problem.A, t, *problem.blocks(gamma * problem.weight(t)))
        at.append(M - turn * N)
    d = balancing(abs(at[1]))
    return dense.by_qz(*(X * d / d[:, None] for X in (at[0], at[0] - at[1])))
