"""How zE - A is factored: a plan that is made once, and then serves every z in any thread.

A narrow matrix goes to LAPACK. Any other goes to SuperLU, in one of two ways:

- A minimum degree order of the symmetric pattern, with the pivots on the diagonal. The fill is
  then small and the same at every z. A trial solve checks each factorization, and one that fails
  is replaced by one of the other kind. An unknown with no entry on the diagonal, such as a
  pressure, waits until its neighbours have filled one in.
- COLAMD with partial pivoting, where that fills less or the diagonal is mostly empty.

SciPy frees SuperLU's factors only in the thread that made them, so they must be dropped there.
"""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ..._linalg.basics import generic_vector
from ..._linalg.types import EPS, Array, Operator
from . import memory, ordering
from .band import Band
from .factors import Solves, solves_of, sparse_lu

# Factors with fewer entries a row than this have no dense blocks, and SuperLU's search for them
# takes more than half of its time and memory. A band of twice as many is narrow. Empirical.
THIN_FILL = 16
# The columns that SuperLU updates together in other factors.
SUPERLU_PANEL = 4
# The backward error, entry by entry, that a trial solve may have: what partial pivoting leaves.
TRIAL_BACKWARD_ERROR = 512 * EPS
# COLAMD's fill is known only by factoring, which is not risked beside more entries than this.
LARGEST_RIVAL_FILL = 2**24


class Pattern:
    """The entries of A and E at the places where either has one, column by column."""

    def __init__(self, A: Any, E: Any) -> None:
        self.n = n = A.shape[0]
        parts = A.tocoo(), E.tocoo()
        keys = [(M.col.astype(np.int64) * n + M.row)[M.data != 0] for M in parts]
        places, where = np.unique(np.concatenate(keys), return_inverse=True)
        self.columns, self.rows = (each.astype(np.intc) for each in np.divmod(places, n))
        self.A, self.E = (np.zeros(len(places), np.result_type(M.dtype, float)) for M in parts)
        np.add.at(self.A, where[: len(keys[0])], parts[0].data[parts[0].data != 0])
        np.add.at(self.E, where[len(keys[0]) :], parts[1].data[parts[1].data != 0])

    def permuted(self, order: Array | None) -> Pattern:
        if order is None:
            return self
        new, place = copy.copy(self), ordering.positions(order).astype(np.intc)
        rows, columns = place[self.rows], place[self.columns]
        by_column = np.lexsort((rows, columns))
        new.rows, new.columns, new.A, new.E = (
            each[by_column] for each in (rows, columns, self.A, self.E)
        )
        return new

    def band(self) -> Band:
        offsets = self.rows - self.columns
        return Band(self.n, int(offsets.max(initial=0)), -int(offsets.min(initial=0)))

    def far_point(self) -> complex:
        """A point of no special kind, at the size of the largest eigenvalues."""
        A, E = (float(abs(each).max(initial=0)) or 1.0 for each in (self.A, self.E))
        return complex(math.cos(1), math.sin(1)) * min(A / E, 1e300)


class Plan(ABC):
    """`fill` is the number of entries of one factorization. No order means the given one."""

    fill: int

    def __init__(self, pattern: Pattern, order: Array | None) -> None:
        self._pattern, self._order = pattern.permuted(order), order
        self._back = None if order is None else ordering.positions(order)

    def factor(self, z: complex) -> Solves | None:
        try:
            solves = self._factor(complex(z))
        except MemoryError:
            raise memory.too_large(self.fill) from None
        if solves is None or self._order is None:
            return solves
        return Solves(*map(self._unpermuted, solves))

    def _unpermuted(self, solve: Operator) -> Operator:
        return lambda b: solve(b[self._order])[self._back]

    @abstractmethod
    def _factor(self, z: complex) -> Solves | None:
        """For the permuted matrix."""


class BandPlan(Plan):
    def __init__(self, pattern: Pattern, order: Array | None) -> None:
        super().__init__(pattern, order)
        self._band = self._pattern.band()
        self._places = self._band.places(self._pattern.rows, self._pattern.columns)
        self.fill = self._band.height * pattern.n

    def _factor(self, z: complex) -> Solves | None:
        entries = np.zeros(self.fill, complex)
        with np.errstate(all="ignore"):
            values = z * self._pattern.E - self._pattern.A
        entries[self._places] = values
        return self._band.factor(entries) if np.isfinite(values).all() else None


class PivotedPlan(Plan):
    """Partial pivoting, with the columns in the given order."""

    def __init__(self, pattern: Pattern, order: Array | None, fill: int) -> None:
        super().__init__(pattern, order)
        self.fill = fill
        starts = np.searchsorted(self._pattern.columns, np.arange(pattern.n + 1))
        self._starts = starts.astype(np.intc)

    def _matrix(self, z: complex) -> Any:
        import scipy.sparse

        pattern = self._pattern
        with np.errstate(all="ignore"):
            values = z * pattern.E - pattern.A
        return scipy.sparse.csc_array((values, pattern.rows, self._starts), (pattern.n,) * 2)

    def _lu(self, M: Any, columns: str = "NATURAL", threshold: float = 1.0) -> Any:
        panel = 1 if self.fill < THIN_FILL * self._pattern.n else SUPERLU_PANEL
        try:
            return sparse_lu(
                M, permc_spec=columns, diag_pivot_thresh=threshold, relax=1, panel_size=panel
            )
        except SystemError:  # SuperLU's count of the bytes that it lacks has overflowed
            raise MemoryError from None

    def _factor(self, z: complex) -> Solves | None:
        lu = self._lu(self._matrix(z))
        return None if lu is None else solves_of(lu)

    def probe(self, columns: str = "NATURAL", threshold: float = 1.0) -> Array | None:
        """Measure `fill` by one factorization, and return the order that it took."""
        lu = self._lu(self._matrix(self._pattern.far_point()), columns, threshold)
        if lu is None:
            return None
        self.fill = int(lu.nnz)
        return ordering.positions(np.array(lu.perm_c))


class DiagonalPlan(PivotedPlan):
    """Pivots on the diagonal, at each z where a trial solve shows that to be accurate."""

    @cached_property
    def _trial(self) -> Array:
        return generic_vector(self._pattern.n)

    @cached_property
    def _diagonal_entries(self) -> int:
        return int(np.count_nonzero(self._pattern.rows == self._pattern.columns))

    def _factor(self, z: complex) -> Solves | None:
        M = self._matrix(z)
        is_whole = np.count_nonzero(M.diagonal()) == self._diagonal_entries
        lu = self._lu(M, threshold=0.0) if is_whole else None
        if lu is None or not self._is_accurate(M, lu.solve):
            del lu
            lu = self._lu(M, "COLAMD")
        return None if lu is None else solves_of(lu)

    def _is_accurate(self, M: Any, solve: Operator) -> bool:
        x = solve(self._trial)
        with np.errstate(all="ignore"):
            error = abs(M @ x - self._trial) / (abs(M) @ abs(x) + abs(self._trial))
        return bool((error <= TRIAL_BACKWARD_ERROR).all())


def plan_for(A: Any, E: Any) -> Plan:
    """Refuses a pencil whose factors will not fit in memory."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    pattern = Pattern(A, E)
    n = pattern.n
    if pattern.band().is_tridiagonal:
        return BandPlan(pattern, None)
    graph = ordering.graph_of(n, pattern.rows, pattern.columns)
    # SciPy's Cuthill-McKee takes time quadratic in the degree of a node.
    has_hubs = ordering.hubs(graph).any()
    narrow = np.arange(n) if has_hubs else reverse_cuthill_mckee(graph, symmetric_mode=True)
    given, best = pattern.band().height, pattern.permuted(narrow).band().height
    if min(given, best) <= 2 * THIN_FILL:
        plan = BandPlan(pattern, None if given <= best else narrow)
        if memory.fits(plan.fill):
            return plan
    order, bound = ordering.minimum_degree(graph), ordering.envelope(graph, narrow)
    if not memory.fits(bound) and not memory.fits(bound := ordering.count_fill(graph, order)):
        order, triangular = ordering.block_triangular(n, pattern.rows, pattern.columns)
        if triangular < bound and memory.fits(triangular):
            return PivotedPlan(pattern, order, int(triangular))
        raise memory.too_large(min(bound, triangular))
    try:
        return _least_fill(pattern, graph, order)
    except MemoryError:
        raise memory.too_large(ordering.count_fill(graph, order)) from None


def _least_fill(pattern: Pattern, graph: Any, order: Array) -> Plan:
    plans: list[Plan] = []
    if np.count_nonzero(pattern.rows == pattern.columns) == pattern.n:
        diagonal = DiagonalPlan(pattern, order, THIN_FILL * pattern.n)
        diagonal.probe(threshold=0.0)
        is_symmetric = graph.nnz == len(pattern.rows)
        is_worth_a_rival = THIN_FILL * pattern.n < diagonal.fill < LARGEST_RIVAL_FILL
        if is_symmetric or not is_worth_a_rival or ordering.hubs(graph).any():
            return diagonal
        plans.append(diagonal)
    elif (delayed := ordering.zeros_delayed(pattern.rows, pattern.columns, order)) is not None:
        plans.append(saddle := DiagonalPlan(pattern, delayed, THIN_FILL * pattern.n))
        if saddle.probe(threshold=0.0) is None:
            plans.clear()
        elif graph.nnz == len(pattern.rows):
            return saddle
    pivoted = PivotedPlan(pattern, None, THIN_FILL * pattern.n)
    columns = pivoted.probe("COLAMD")
    if columns is not None or not plans:
        plans.append(PivotedPlan(pattern, order if columns is None else columns, pivoted.fill))
    return min(plans, key=lambda plan: plan.fill)
