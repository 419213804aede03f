"""Cells where no eigenvalue is known beforehand, and every point costs a factorization.

The test by the width of a peak presumes that K is finite. So a cell here gets a bound only once it,
or a cell that it was cut from, is shown to hold no eigenvalue. When all are closed, A is stable.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.sparse.batch import SparseBatcher
from ..._search.newton import SEARCH_ACCURACY
from ..._search.run import Run
from ..._system.stability import Mode
from ..cells.cover import Cells
from ..cells.jobs import tested
from ..cells.search import CellSearch
from .eigenvalues import boundary_mode, settle
from .problem import LargeProblem

# The bound of a cell of which it is known only that it holds no eigenvalue.
NO_EIGENVALUE = 1e300
# Until a value above 1 is known, cells go no farther out than this many times omega.
FIRST_REACH = 4.0
# Empirical: a best point is polished once its cell is so small that it must be this near a peak.
POLISH_MARGIN = 0.1
# Empirical: a guess at an eigenvalue is followed if its residual is this part of its distance.
CONVINCING = 0.05


class OnBoundary(Exception):
    """An eigenvalue was found on the boundary. Without a `mode`, it cannot be dealt with."""

    def __init__(self, eigenvalue: complex, mode: Mode | None) -> None:
        super().__init__(eigenvalue)
        self.eigenvalue, self.mode = eigenvalue, mode


class LargeSearch(CellSearch):
    problem: LargeProblem

    def __init__(self, problem: LargeProblem, run: Run, tol: float) -> None:
        super().__init__(problem, run, tol)
        self.witness: tuple[float, float, float] | None = None  # the highest f, at this t and y
        self.stops_at_boundary = True
        self._reach = 0.0  # of the cells so far, in t
        self._is_ripe = False  # whether the round's best point is worth polishing
        self._convincing = CONVINCING
        self._followed: list[tuple[complex, float]] = []

    def floor(self) -> float:
        floor = super().floor()
        if floor and not self.problem.has_ports:  # a maximizer beyond the cells limits K
            omega = self.problem.resolvent.extent.omega
            floor = min(floor, math.sqrt(max(1 - omega / self._reach, 0.0)))
        return floor if floor > 2 / NO_EIGENVALUE else 0.0

    def close_within(self, budget: float, *, despite_loss: bool = False) -> None:
        super().close_within(budget, despite_loss=despite_loss)
        if self._open is not None and not len(self._open) and not self.is_lost:
            self._is_ripe = True
            self._polish()
            settled, rest = self._settled, super()._region()
            self._settled = max(self._settled, settled)
            if (rest.table[1] > self._reach).any():
                rest.table[0] = self._reach
                rest.table[4] = NO_EIGENVALUE  # it is outside the numerical range
                self._open = rest  # first, as Ctrl-C may come between the two
                self._reach = float(rest.table[1, 0])
                self.close_within(budget)

    def _region(self) -> Cells:
        cells = super()._region()
        if not self.problem.has_ports:
            cells.table[1] = cells.table[1].clip(
                max=FIRST_REACH * self.problem.resolvent.extent.omega
            )
        self._reach = float(cells.table[1].max(initial=0.0))
        return cells

    def _outside_rings(self, cells: Cells) -> Cells:
        """The region shrinks as the best value grows."""
        self._settled = max(self._settled, self.goal)
        return super()._outside_rings(cells[cells.table[0] < self.problem.region(self.goal)[0]])

    def _map(self, function: Any, count: int, *columns: Any) -> list[Array]:
        return super()._map(functools.partial(_in_turn, function), count, *columns)

    def _may_close(self, cells: Cells) -> Array:
        return np.asarray(cells.table[4] < math.inf)

    def _examined(self, cells: Cells, *given: Any) -> tuple[Array, Array, Array]:
        is_inside = cells.table[0] <= self.problem.resolvent.extent.omega
        unproved = (cells.table[4] == math.inf) & is_inside
        low, bounds, noise, x, y, residuals = self._map(
            _examine, len(cells), cells, *given, unproved
        )
        self._chances += 1
        top = np.argmax(low / (1 + noise))
        self._is_ripe = bool(
            1 - max(cells.width_test[top], cells.limits[top] / cells.goal) < POLISH_MARGIN
        )
        self._note_guesses(cells, x + 1j * y, residuals, bounds == math.inf)
        return low, bounds, noise

    def _note_guesses(self, cells: Cells, guesses: Array, residuals: Array, is_open: Array) -> None:
        """Keep the guesses as guides, and follow the best one that may not be stable."""
        problem = self.problem
        t, y = problem.geometry.coordinates(guesses)
        y = abs(y) if problem.real else y
        depths = np.minimum(
            np.maximum(-t, 0) + residuals, 1 if problem.geometry.is_discrete else np.inf
        )
        known = np.isfinite(depths + y)
        problem.guides.extend(zip((-depths[known]).tolist(), y[known].tolist(), strict=True))
        ratios = residuals / abs(guesses - problem.geometry.points(cells.t, cells.y))
        is_new = is_open & known & (t > -residuals)
        for z, error in self._followed:
            is_new &= abs(guesses - z) > 4 * residuals + error
        ratios = np.where(is_new, ratios, np.inf)
        if ratios.min() < self._convincing and not self.follow(complex(guesses[ratios.argmin()])):
            self._convincing = float(ratios.min()) / 2

    def follow(self, guess: complex) -> bool:
        """Whether it leads to a stable eigenvalue. Any other kind ends this search."""
        checked, geometry = self.problem.resolvent.checked, self.problem.geometry
        if (found := settle(checked, guess, self.run)) is None:
            return False
        z, error = found
        t, y = geometry.locate(z)
        modes = self.problem.boundary.modes if self.problem.boundary else ()
        is_new = all(abs(z - mode.eigenvalue) > error + mode.error for mode in modes)
        if t >= -error and is_new and self.stops_at_boundary:
            raise OnBoundary(z, boundary_mode(checked, z, error))
        self._followed.append(found)
        self.problem.guides.append((min(t, 0.0), abs(y) if self.problem.real else y))
        return True

    def note(self, t: float, y: float, value: float) -> None:
        """Take a value that f is sure to reach."""
        if value > self._seen:
            self._seen, self.witness = value, (value, t, y)

    def _climb(self, t: float, y: float, value: float) -> None:
        self.note(t, y, value)
        self._polish()

    def _polish(self) -> None:
        if self._is_ripe and self.witness and self.witness[0] * self.target > 1 + SEARCH_ACCURACY:
            self._is_ripe = False
            self.descend(self.problem.sample(*self.witness[1:], SEARCH_ACCURACY))


def _in_turn(function: Any, batcher: SparseBatcher, seed: int, job: list[Any]) -> Any:
    with batcher.in_turn():
        return function(batcher, seed, job)


def _examine(batcher: SparseBatcher, seed: int, job: list[Any]) -> Array:
    """`jobs.examine`, and for each cell a guess at an eigenvalue, with the residual of that."""
    cells, unproved = job[0], job[-1]
    with np.errstate(all="ignore"):
        batch = batcher.batch(cells.t, cells.y, 1 - cells.limits / cells.goal, seed)
        low, bounds, noise, is_free = tested(batch, *job[:-1])
        guesses, residuals = np.full(len(cells), complex(math.nan)), np.full(len(cells), np.inf)
        if len(chosen := np.flatnonzero(unproved & ~is_free)):
            found = batch.take(chosen).isolation(cells.radius[chosen])
            is_free[chosen], guesses[chosen], residuals[chosen] = found
        is_free = is_free & (noise < 0.5) | ~unproved
        bounds = np.where(is_free, np.fmin(bounds, NO_EIGENVALUE), np.inf)
        return np.array([low, bounds, noise, guesses.real, guesses.imag, residuals])
