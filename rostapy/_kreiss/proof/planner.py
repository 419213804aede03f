"""Choose cells that the checker will accept. Nothing here needs to be trusted."""

from __future__ import annotations

import math

import numpy as np

from ..._linalg.types import Array
from ..._resolvent.batch import Batch, Batcher
from ..._search.run import Run
from ..._system.geometry import Geometry
from ..cells.cover import Cells
from .checker import Cell, NotProved

# Along a curve of maximizers the cells never end. Other matrices need a few thousand.
MOST_PROOF_CELLS = 50_000
# Empirical: each term costs the checker two products, so a cell that needs more is cut instead.
FEW_TERMS = 12
# The norms of powers are predicted only this well.
TAYLOR_MARGIN = 0.9


def plan(
    batcher: Batcher,
    geometry: Geometry,
    rectangle: tuple[float, float, float],
    goal: float,
    run: Run,
) -> Array:
    """A row for each `Cell`, in the batcher's units. Each is predicted to bound K by `goal`."""
    top, least_y, most_y = rectangle
    table = np.array([[0.0, top, least_y, most_y, math.inf]]).T
    cells, accepted, count = Cells(table, geometry, goal, has_slope=False), [], 0
    while len(cells):
        count += len(cells)
        if count > 2 * MOST_PROOF_CELLS:
            raise NotProved("the objective is too flat, as it is along a curve of maximizers")
        if cells.is_unresolved.any():
            raise NotProved("a peak is too narrow for the coordinates of a double")
        parts = []
        for first in range(0, len(cells), batcher.size):
            run.check_time()
            parts.append(_terms(batcher, cells[first : first + batcher.size], goal))
        terms = np.concatenate(parts)
        accepted.append(np.vstack([cells.table[:4], cells.t, cells.y, terms])[:, terms >= 0])
        cells = cells[terms < 0].halved()
    return np.hstack(accepted).T


def _terms(batcher: Batcher, cells: Cells, goal: float) -> Array:
    """`Cell.terms` for each cell, or -1 if neither test excludes it."""
    t, limits = cells.t, goal * cells.width_test
    batch = batcher.batch(t, cells.y, 1 - cells.width_test, 0)
    low, high, noise = batch.norms(limits / t)
    if (t * low > goal * (1 + noise)).any():  # no cell around that point would ever be accepted
        raise NotProved("K of the matrix as stored seems to exceed the upper bound")
    terms = np.where(t * high * (1 + noise) < limits, 0, -1)
    # The first term alone is the Lipschitz bound, which serves far from the spectrum.
    is_hopeful = (cells.table[0] == 0) | (cells.radius * low < 1)
    is_hopeful &= (terms < 0) & (cells.table[1] * low < goal)
    if len(chosen := np.flatnonzero(is_hopeful)):
        terms[chosen] = _taylor_terms(batch.take(chosen), cells[chosen], goal)
    return terms


def _taylor_terms(batch: Batch, cells: Cells, goal: float) -> Array:
    # The checker takes the arc for the chord.
    a, b = cells.table[:2]
    stretch = np.sqrt((1 + cells.t) * (1 + b)) if cells.geometry.is_discrete else 1.0
    radii = np.hypot(np.maximum(b - cells.t, cells.t - a), stretch * cells.half_width)
    room, powers = TAYLOR_MARGIN * goal * radii / b, batch.powers(radii)
    terms, active = np.full(len(cells), -1), np.arange(len(cells))
    norms = next(powers)
    total, most = norms, FEW_TERMS + 2 * math.log2(goal)
    for count in range(1, math.ceil(most)):
        is_proved = total < room[active] * (1 - norms / TAYLOR_MARGIN)
        terms[active[is_proved]] = count
        is_open = ~is_proved & (total < room[active])
        if not is_open.any():
            break
        norms = powers.send(is_open)
        active, total = active[is_open], total[is_open] + norms
    return terms


def in_user_units(rows: Array, unit: float, shift: float) -> list[Cell]:
    """Neighbours share their ends, so rounding these opens no gap between them."""
    scaled = rows[:, :6] * unit + shift * np.array([0, 0, 1, 1, 0, 1])
    return [
        Cell._make([*row, int(terms)])
        for row, terms in zip(scaled.tolist(), rows[:, 6], strict=True)
    ]
