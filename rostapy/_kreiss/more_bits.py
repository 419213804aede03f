"""The same problem on the multiprecision resolvent, for cells to close where doubles could not."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._linalg.types import EPS, Array
from .._resolvent.precise import WORD, Inverter, PreciseResolvent
from .._resolvent.precise_ports import PrecisePortResolvent
from .._search.newton import SEARCH_ACCURACY
from .._search.run import Event, Run
from .._search.search import Search
from .._system.stability import Stability
from .cells.search import CellSearch
from .problem import BoundaryLimit, KreissProblem
from .starts import scan, start_search

# Up to this order, more bits are taken unasked. A search then lasts a few minutes at most.
LARGEST_IN_BITS = 64
# Empirical: the evaluations that it may take, as a constant and as a number over the order cubed.
PRECISE_BUDGET, SMALL_PRECISE_BUDGET = 1e4, 1e8
# Empirical: the share of that budget for more digits than `boundary_tol` asks.
PRECISE_SHARE = 0.05


class PreciseSearch(CellSearch):
    """Cells on a budget. That ends a search along a curve of maximizers, or with too few bits."""

    problem: KreissProblem

    def close(self, enough: float = 0.0) -> None:
        budget = PRECISE_BUDGET + SMALL_PRECISE_BUDGET / (len(self.problem.A) ** 3 + 1000)
        if enough > self.tol:
            self.close_within(PRECISE_SHARE * budget)
        if not self.is_within(enough):
            self.close_within(budget)
        if not (self.is_lost or self.is_within(max(enough, self.working_tol))):
            self.run.stopped = (
                "the cells did not close in the work allowed to more bits, as happens along a "
                "curve of maximizers or with too few bits"
            )


def begin_precise(
    problem: KreissProblem,
    stability: Stability,
    run: Run,
    earlier: Search | None,
    *,
    tol: float,
    bits: int | None,
    warm_start: complex | None,
) -> Search:
    """The search, with its first local optimum. Without `bits`, each point finds its own."""
    run.record(Event("precision", f"{bits} bits" if bits else "more bits from here on"))
    inverter = Inverter(problem.form, stability.chain, bits)
    places = inverter.eigenvalue_places(_eigenvalue_bits(problem))
    boundary = problem.boundary and _sharpened(problem, problem.boundary, stability, places)
    resolvent = PreciseResolvent(inverter)
    if problem.measure:
        resolvent = PrecisePortResolvent(inverter, problem.measure)
    problem = replace(problem, resolvent=resolvent, boundary=boundary, precise_places=places)
    search = PreciseSearch(problem, run, tol)
    run.check_time()
    coarse = scan(problem)
    run.check_time()
    start_search(search, coarse, 1, None if earlier else warm_start)
    if earlier and earlier.best:
        start = problem.sample(earlier.best.t, earlier.best.y, SEARCH_ACCURACY)
        if start.value < search.least * (1 - tol):
            search.descend(start, is_restart=False)
    return search


def _eigenvalue_bits(problem: KreissProblem) -> int:
    """Enough for the spread of the entries, and for the n-th root that a Jordan block takes."""
    sizes = abs(problem.A[problem.A != 0])
    spread = math.log2(sizes.max(initial=1.0)) - math.log2(sizes.min(initial=1.0))
    return WORD * math.ceil((128 + spread + 4 * len(problem.A)) / WORD)


def _sharpened(
    problem: KreissProblem, boundary: BoundaryLimit, stability: Stability, places: Array
) -> BoundaryLimit:
    """With the true gap to the other eigenvalues. An exact chain has no error at its real modes."""
    values = np.array([mode.eigenvalue for mode in boundary.modes])
    t, y = places[:, sum(len(mode.Y) for mode in boundary.modes) :]
    gaps = np.maximum(abs(problem.geometry.points(t, y)[:, None] - values), -t[:, None])
    error = 4 * EPS * values.imag.any() if stability.chain else boundary.error
    return replace(boundary, gap=max(float(gaps.min(initial=problem.size)), 1e-300), error=error)
