"""The default method: the cheaper of cells and lines first, and then the other if that fails.

Each has a weakness that the other lacks. Cells pile up along a curve of maximizers, which a line
follows at no cost if the curve runs parallel to the boundary. Lines pile up where the objective is
flat in t, as it is beside an eigenvalue near the boundary.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from .._linalg.basics import nearest_gaps
from .._search.newton import valley
from .._search.run import Run
from .._search.search import Search
from .bracket.kreiss import KreissBracket
from .cells.search import CellSearch
from .problem import KreissProblem

# Empirical: from this order on, cells are the cheaper method at an ordinary peak.
CELLS_FROM_ORDER = 40
# Empirical: if A had to be balanced, each resonance raises that order by this much.
ORDER_PER_RESONANCE = 3
# Empirical: a peak with less curvature than this, in local units, is flat in that direction.
FLAT_PEAK = 0.02
# Cells grow as the root of the flatness, and at a large order lines cost about seven covers.
FLATTER_IF_LARGE = 50.0
# Empirical: at a small order, lines get this many estimates before cells are tried.
FIRST_ESTIMATES = 400
# Empirical: the evaluations allowed to cells, as a constant and as a number over the order squared.
# That is a few seconds at a small order, and ten eigenproblems' time or more at a large one.
CELL_BUDGET, SMALL_ORDER_BUDGET = 2e4, 2e7
# Empirical: the share of that budget for more digits than `boundary_tol` asks.
SHARE_FOR_DIGITS = 0.1


def prefers_cells(problem: KreissProblem) -> bool:
    """Each eigenvalue that is nearer to the boundary than to its neighbours needs its own cells."""
    if problem.boundary or len(problem.A) < CELLS_FROM_ORDER:
        return bool(problem.boundary)
    if problem.form.schur.scaling is None:  # balancing makes each cell's solves three times dearer
        return True
    is_isolated = 2 * abs(problem.pole_places[0]) < nearest_gaps(problem.poles)
    count = is_isolated.sum() / (2 if problem.real else 1)
    return bool(len(problem.A) >= CELLS_FROM_ORDER + ORDER_PER_RESONANCE * count)


class AutoSearch(Search):
    """`hints` are those of `Bracket`."""

    problem: KreissProblem

    def __init__(
        self, problem: KreissProblem, run: Run, tol: float, hints: list[tuple[float, float]]
    ) -> None:
        super().__init__(problem, run, tol)
        self._hints, self.rival = hints, 1.0
        self._searches: list[Search] = []

    def floor(self) -> float:
        return max((search.floor() for search in self._searches), default=0.0)

    def risk(self) -> float:
        return sum(search.risk() for search in self._searches)

    def needs_bits(self) -> bool:
        return all(search.needs_bits() for search in self._searches)

    def method(self) -> str:
        if not self._searches:
            return "cells" if prefers_cells(self.problem) else "bracket"
        return max(self._searches, key=lambda search: search.floor()).method()

    def close(self, enough: float = 0.0) -> None:
        along_t, along_y = self._curvatures()
        is_large = prefers_cells(self.problem)
        flat = FLAT_PEAK / (FLATTER_IF_LARGE if is_large else 1.0)
        is_ring = along_y < flat * min(along_t, 1.0) and not self.problem.is_positive
        if is_ring or not (is_large or along_t < FLAT_PEAK):
            lines = self._bracket(enough)
            if self._finishes(lines, lambda: lines.close_within(FIRST_ESTIMATES), enough):
                return
        cells = CellSearch(self.problem, self.run, self.tol)
        budget = CELL_BUDGET + SMALL_ORDER_BUDGET / (len(self.problem.A) ** 2 + 16)
        if self._finishes(cells, lambda: cells.close_within(SHARE_FOR_DIGITS * budget), enough):
            return
        if self._finishes(cells, lambda: cells.close_within(budget), enough):
            return
        lines = self._bracket(enough)
        self._finishes(lines, lines.close, enough)

    def _curvatures(self) -> tuple[float, float]:
        """Those of the best peak along t and along its line; infinite where there is none."""
        best = self.best
        if best is None or not 0 < best.value <= self.target or self.problem.boundary:
            return math.inf, math.inf
        if best.value < 1e-140:  # the curvatures have underflowed
            return math.inf, math.inf
        return valley(best)[2], best.dyy - best.dy**2

    def _bracket(self, enough: float) -> KreissBracket:
        earlier = (each for each in self._searches if isinstance(each, KreissBracket))
        tol = max(self.tol, enough)
        return next(earlier, None) or KreissBracket(self.problem, self.run, tol, self._hints)

    def _finishes(self, search: Search, work: Callable[[], None], enough: float) -> bool:
        """Let a search work from the best point so far, and say whether the bound is now closed."""
        if search not in self._searches:
            self._searches.append(search)
        search.adopt(self)
        try:
            work()
        finally:
            self.adopt(search)
        tol = max(self.working_tol, enough)
        return self.is_within(tol) or tol >= 1
